#include "runtime/scene/motion.h"

void motion_read(World *world, const Motion *motion, Value *out) {
    Tick elapsed = tick_max(0, tick_min(world->now, motion->paused_at) - motion->began);
    if (motion->paused_at == TICK_NEVER && elapsed < motion->duration) {
        world_depend_on_time(world);
        world->scene->motion_end = tick_min(
            world->scene->motion_end, motion->began + tick_min(motion->duration, TICK_NEVER / 2));
    }
    motion->curve(world, motion, tick_to_seconds(tick_min(elapsed, motion->duration)), out);
}

// Leaves the present value in the components that it still drives.
static void settle(World *world, const Motion *motion, Actor *actor) {
    ARRAY_EACH (Cell, cell, actor->cells) {
        if (cell->motions[0] != motion && cell->motions[1] != motion &&
            cell->motions[2] != motion) {
            continue;
        }
        Value last[3];
        slots_copy(last, cell->value, 3);
        motion_read(world, motion, last);
        for (int part = 0; part < 3; part++) {
            if (cell->motions[part] == motion) {
                cell->motions[part] = NULL;
                cell->value[part] = last[part];
            }
        }
    }
}

static void hear(World *world, Activity *activity, ActivityNews news) {
    Motion *motion = CONTAINER_OF(activity, Motion, activity);
    Actor *actor = actor_find(world, motion->actor);
    AttributeId attribute = motion->attribute;
    if (news == ACTIVITY_PAUSED) {
        motion->paused_at = world->now;
    } else if (news == ACTIVITY_RESUMED) {
        motion->began += world->now - motion->paused_at;
        motion->paused_at = TICK_NEVER;
    } else if (news == ACTIVITY_HURRIED) {
        motion->began = world->now - motion->duration;
    } else {
        if (actor) {
            settle(world, motion, actor);
        }
        heap_free(world->heap, motion);
    }
    if (actor) {
        actor_signal(world, actor, attribute);
    }
}

Motion *motion_begin(World *world, Task *task, Actor *actor, AttributeId attribute,
                     unsigned components, Tick duration, MotionCurve *curve, size_t data_size) {
    Value present[3];
    actor_read(world, actor, attribute, present);
    Motion *motion = heap_alloc(world->heap, 1, sizeof *motion + data_size);
    *motion = (Motion){.activity.tell = hear,
                       .curve = curve,
                       .actor = actor->handle,
                       .attribute = attribute,
                       .began = world->now,
                       .duration = duration,
                       .paused_at = TICK_NEVER,
                       .data = motion + 1};
    task_add_activity(task, &motion->activity);

    // Modules are told first, while the attribute still reads its present value: the curve has no
    // data yet.
    Cell *cell = actor_take_over(world, actor, attribute);
    slots_copy(cell->value, present, 3);
    cell->span = world->span;
    actor_announce(world, actor, attribute);
    cell = actor_take_over(world, actor, attribute);
    for (int part = 0; part < type_width(world->bytecode->attributes.items[attribute].type);
         part++) {
        if (components >> part & 1) {
            cell->motions[part] = motion;
        }
    }
    world->epoch++;
    return motion;
}
