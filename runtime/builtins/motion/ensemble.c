#include "runtime/builtins/motion/ensemble.h"

typedef struct {
    Ensemble *ensemble;
    size_t part;
    bool is_vec;
} EnsembleMember;

static void tell_ensemble(World *world, Activity *activity, ActivityNews news) {
    if (news == ACTIVITY_STOPPED || news == ACTIVITY_ENDED) {
        heap_free(world->heap, ((Ensemble *)activity)->storage);
    }
}

Ensemble *ensemble_begin(Task *task, Tick duration, Perform *perform, Heap *storage, void *data,
                         int part_count) {
    Ensemble *ensemble = HEAP_NEW(storage, Ensemble);
    *ensemble = (Ensemble){.activity.tell = tell_ensemble,
                           .task = task,
                           .duration = duration,
                           .perform = perform,
                           .storage = storage,
                           .data = data,
                           .parts = HEAP_ARRAY(storage, Vec3, part_count),
                           .seconds = -1};
    // A task tells its newest activities first, so the motions end while the ensemble still lives.
    task_add_activity(task, &ensemble->activity);
    return ensemble;
}

static void read_part(World *world, const Motion *motion, double seconds, Value *out) {
    const EnsembleMember *member = motion->data;
    Ensemble *ensemble = member->ensemble;
    if (ensemble->epoch != world->epoch || ensemble->seconds != seconds) {
        ensemble->perform(world, ensemble, seconds);
        ensemble->epoch = world->epoch;
        ensemble->seconds = seconds;
    }
    Vec3 part = ensemble->parts[member->part];
    if (member->is_vec) {
        slots_set_vec(out, part);
    } else {
        out->number = part.x;
    }
}

void ensemble_join(World *world, Ensemble *ensemble, Actor *actor, AttributeId attribute) {
    bool is_vec = type_width(world->bytecode->attributes.items[attribute].type) == 3;
    Motion *motion =
        motion_begin(world, ensemble->task, actor, attribute, is_vec ? ALL_COMPONENTS : 1,
                     ensemble->duration, read_part, sizeof(EnsembleMember));
    *(EnsembleMember *)motion->data = (EnsembleMember){ensemble, ensemble->joined++, is_vec};
}
