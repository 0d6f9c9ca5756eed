// A motion drives one attribute as a function of its own elapsed time, while a task waits. It
// follows the task through pause, resume and stop, and leaves its last value behind. A later motion
// or an assignment takes the attribute over.
#pragma once

#include "runtime/scene/actor.h"

// Writes all of the attribute's slots. It may be asked for any time, in any order.
typedef void MotionCurve(World *world, const Motion *motion, double seconds, Value *out);

struct Motion {
    Activity activity;
    MotionCurve *curve;
    Value actor;
    AttributeId attribute;
    Tick began, duration;
    Tick paused_at; // TICK_NEVER while it runs
    void *data;     // the curve's own, zeroed at first
};

#define ALL_COMPONENTS 7U

// `components` is a set of bits: x is 1. Read the attribute's present value first.
Motion *motion_begin(World *world, Task *task, Actor *actor, AttributeId attribute,
                     unsigned components, Tick duration, MotionCurve *curve, size_t data_size);
void motion_read(World *world, const Motion *motion, Value *out);
