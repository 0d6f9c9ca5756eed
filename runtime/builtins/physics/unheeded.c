#include "runtime/builtins/physics/unheeded.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/reading.h"

typedef struct {
    Value actor;
    AttributeId attribute;
} GivenAttribute;

struct Unheeded {
    ARRAY(GivenAttribute) notes; // since the last step
    bool has_warned;
};

Unheeded *unheeded_new(Heap *heap) {
    return HEAP_NEW(heap, Unheeded);
}

static bool is_drive(const Physics *physics, AttributeId attribute) {
    return attribute == physics->ids.motor_speed || attribute == physics->ids.joint_torque ||
           attribute == physics->ids.joint_stiffness;
}

// What the attribute needs and the actor lacks, or NULL.
static const char *remedy(Physics *physics, Actor *actor, AttributeId attribute) {
    bool pushes = attribute == physics->ids.velocity || attribute == physics->ids.force;
    bool turns = attribute == physics->ids.spin || attribute == physics->ids.torque ||
                 is_drive(physics, attribute) || attribute == physics->ids.ball_torque;
    if (!pushes && !turns && attribute != physics->ids.joint) {
        return NULL;
    }
    const Actor *body = actor_actor(physics->world, actor, "body");
    bool is_particle = body && actor_is_made_by(body, "PARTICLE");
    if ((body && actor_is_made_by(body, "RIGID")) ||
        (pushes ? is_particle : !turns && !is_particle)) {
        return NULL;
    }
    return pushes ? "PARTICLE" : "RIGID";
}

void unheeded_note(Physics *physics, Actor *actor, AttributeId attribute) {
    if (!physics->unheeded->has_warned && remedy(physics, actor, attribute)) {
        ARRAY_PUSH(physics->world->heap, physics->unheeded->notes,
                   (GivenAttribute){actor->handle, attribute});
        physics->stirred = true;
    }
}

// Cloth starts with its velocity, a JOIN has a motor, and a flight reports its own velocity.
static bool has_no_effect(Physics *physics, Actor *actor, AttributeId attribute) {
    World *world = physics->world;
    Value value[3];
    actor_read(world, actor, attribute, value);
    bool is_given = attribute == physics->ids.joint ? !value_is_none(*value)
                    : is_drive(physics, attribute)  ? value->number != 0
                                                    : !vec3_is_zero(slots_vec(value));
    return is_given && remedy(physics, actor, attribute) && actor_in_scene(world, actor) &&
           !controller_of(actor) && !attribute_is_scripted(actor, ATTRIBUTE_POSITION);
}

static void warn(Physics *physics, Actor *actor, AttributeId attribute) {
    World *world = physics->world;
    const Actor *body = actor_actor(world, actor, "body");
    const SourceSpan *outer = world->span;
    world->span = actor_cell(actor, attribute)->span;
    world_warn(world, "'%s' has %s%s body, so its %s does nothing; give it body = %s()",
               actor->name, body ? "a " : "no", body ? body->constructor->name : "",
               world->bytecode->attributes.items[attribute].name,
               remedy(physics, actor, attribute));
    world->span = outer;
}

void unheeded_warn(Physics *physics) {
    ARRAY_EACH (const GivenAttribute, noted, physics->unheeded->notes) {
        Actor *actor = actor_find(physics->world, noted->actor);
        if (actor && has_no_effect(physics, actor, noted->attribute)) {
            warn(physics, actor, noted->attribute);
            physics->unheeded->has_warned = true;
            break;
        }
    }
    physics->unheeded->notes.count = 0;
}
