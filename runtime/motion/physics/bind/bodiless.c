// The warning for a velocity or a force on an actor that has no body to feel it. It waits until
// time passes, so that a script may set the two in either order.
#include "runtime/motion/physics/bind/state.h"

static bool moves_a_body(const Physics *physics, AttributeId attribute) {
    return attribute == physics->ids.velocity || attribute == physics->ids.spin ||
           attribute == physics->ids.force || attribute == physics->ids.torque;
}

void bodiless_note(Physics *physics, Actor *actor, AttributeId attribute) {
    if (!physics->has_warned_of_bodiless && moves_a_body(physics, attribute) &&
        !actor_actor(physics->world, actor, "body")) {
        ARRAY_PUSH(physics->world->heap, physics->bodiless, (Bodiless){actor->handle, attribute});
        physics->stirred = true;
    }
}

// Cloth starts with its velocity, and a flight reports its own.
static bool has_no_effect(Physics *physics, Actor *actor, AttributeId attribute) {
    World *world = physics->world;
    return actor_in_scene(world, actor) && !actor_actor(world, actor, "body") &&
           !controller_of(actor) && !attribute_is_scripted(actor, ATTRIBUTE_POSITION) &&
           !vec3_is_zero(actor_read_vec(world, actor, attribute));
}

void bodiless_warn(Physics *physics) {
    World *world = physics->world;
    ARRAY_EACH (const Bodiless, noted, physics->bodiless) {
        Actor *actor = actor_find(world, noted->actor);
        if (actor && has_no_effect(physics, actor, noted->attribute)) {
            const Place *outer = world->place;
            world->place = actor_cell(actor, noted->attribute)->place;
            bool turns =
                noted->attribute == physics->ids.spin || noted->attribute == physics->ids.torque;
            world_warn(world, "'%s' has no body, so its %s does nothing; give it body = %s()",
                       actor->name, world->bytecode->attributes.items[noted->attribute].name,
                       turns ? "RIGID" : "PARTICLE");
            world->place = outer;
            physics->has_warned_of_bodiless = true;
            break;
        }
    }
    physics->bodiless.count = 0;
}
