#include "runtime/builtins/motion/move.h"

#include "runtime/vm/forms.h"

void move_curve(World *world, const Motion *motion, double seconds, Value *out) {
    (void)world;
    const Tween *move = motion->data;
    double whole = tick_to_seconds(motion->duration);
    slots_set_vec(out, seconds >= whole
                           ? move->to
                           : vec3_lerp(move->from, move->to, move->ease(seconds / whole)));
}

Tween move_plan(World *world, Actor *actor, AttributeId attribute, Vec3 goal, bool is_relative,
                Ease *ease) {
    const AttributeInfo *info = &world->bytecode->attributes.items[attribute];
    Value present[3];
    actor_read(world, actor, attribute, present);
    if (value_is_none(present[0])) {
        world_fail(world, "%s.%s has no value to move from", actor->name, info->name);
    }
    Vec3 from = type_width(info->type) == 3 ? slots_vec(present) : vec3(present[0].number, 0, 0);
    Vec3 to = is_relative ? vec3_add(from, goal) : goal;
    if (!vec3_is_finite(vec3_scale(vec3_sub(to, from), 2))) { // some eases overshoot
        fail_not_finite(world);
    }
    return (Tween){from, to, ease};
}

static void move(Call *call) {
    World *world = call->world;
    AttributeId attribute = call->detail >> MOVE_ATTRIBUTE_SHIFT;
    Actor *actor = take_actor(call);
    Vec3 goal = take_vec(call);
    Tick duration = duration_from_seconds(world, take_number(call));
    Tween path = move_plan(world, actor, attribute, goal, call->detail & MOVE_IS_RELATIVE,
                           ease_named(world, take_text(call)));
    Task *task = task_wait(world, duration);
    Motion *motion = motion_begin(world, task, actor, attribute, call->detail & MOVE_COMPONENTS,
                                  duration, move_curve, sizeof path);
    *(Tween *)motion->data = path;
}

const Builtin form_move = {"(actor, vec goal, over, ease)", .call = move,
                           .effects = EFFECT_WAITS | EFFECT_CHANGES | EFFECT_SCENE, TRIED,
                           DELAY(2)};
