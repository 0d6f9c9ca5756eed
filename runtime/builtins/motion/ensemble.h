// Motions of many attributes that one calculation gives together, as a pose of a figure does.
#pragma once

#include "runtime/scene/motion.h"

typedef struct Ensemble Ensemble;

// Fills ensemble->parts, in the order in which they joined.
typedef void Perform(World *world, Ensemble *ensemble, double seconds);

struct Ensemble {
    Activity activity;
    Task *task;
    Tick duration;
    Perform *perform;
    Heap *storage; // ends with the ensemble
    void *data;
    Vec3 *parts; // a number is held in x
    size_t joined;
    uint64_t epoch; // in which `parts` were filled, for the time `seconds`
    double seconds;
};

// `task` has just begun to wait for `duration`, and the ensemble ends with that wait. It takes over
// `storage`, a scratch heap of the world's that holds `data`.
Ensemble *ensemble_begin(Task *task, Tick duration, Perform *perform, Heap *storage, void *data,
                         int part_count);
// The attribute is a number or a vec.
void ensemble_join(World *world, Ensemble *ensemble, Actor *actor, AttributeId attribute);
