// Tells a condition when something that it read has changed, so that nothing is polled.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/base/tick.h"

typedef struct World World;

// Stands beside something that can change. It must not move while it is watched.
typedef struct {
    struct Watch *first;
} Signal;

typedef struct Observer {
    void (*wake)(struct Observer *observer);
    struct Watch *watches;
    Tick horizon;    // time alone changes nothing that it read before this
    bool continuous; // it read something that is moving
} Observer;

// Makes world->observer, which is not NULL, watch the signal.
void observer_watch(World *world, Signal *signal);
void observer_drop_watches(World *world, Observer *observer);
// Goes through an observer's `watches`, and gives the signal of each. NULL after the last.
const Signal *watch_next(const struct Watch **watch);
// Wakes the watchers, once: they watch again when they read again.
void signal_wake_watchers(Signal *signal);

static inline void observer_reset(World *world, Observer *observer) {
    if (observer->watches) {
        observer_drop_watches(world, observer);
    }
    observer->horizon = TICK_NEVER;
    observer->continuous = false;
}

static inline void signal_notify(Signal *signal) {
    if (signal->first) {
        signal_wake_watchers(signal);
    }
}
