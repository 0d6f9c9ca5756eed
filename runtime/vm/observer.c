#include "runtime/vm/world.h"

typedef struct Watch {
    struct Watch *next;
    struct Watch **link; // what points at it in the signal's list; NULL once it has fired
    struct Watch *next_of_observer;
    Observer *observer;
    const Signal *signal;
} Watch;

void observer_watch(World *world, Signal *signal) {
    Observer *observer = world->observer;
    // One observer reads at a time, so a repeated read finds its own watch at the front.
    if (signal->first && signal->first->observer == observer) {
        return;
    }
    Watch *watch = world->spare_watches;
    if (watch) {
        world->spare_watches = watch->next_of_observer;
    } else {
        watch = HEAP_NEW(world->heap, Watch);
    }
    *watch = (Watch){signal->first, &signal->first, observer->watches, observer, signal};
    if (watch->next) {
        watch->next->link = &watch->next;
    }
    signal->first = observer->watches = watch;
}

void observer_drop_watches(World *world, Observer *observer) {
    while (observer->watches) {
        Watch *watch = observer->watches;
        observer->watches = watch->next_of_observer;
        if (watch->link) {
            *watch->link = watch->next;
            if (watch->next) {
                watch->next->link = watch->link;
            }
        }
        watch->next_of_observer = world->spare_watches;
        world->spare_watches = watch;
    }
}

const Signal *watch_next(const Watch **watch) {
    const Watch *present = *watch;
    *watch = present ? present->next_of_observer : NULL;
    return present ? present->signal : NULL;
}

void signal_wake_watchers(Signal *signal) {
    Watch *watch = signal->first;
    signal->first = NULL;
    for (; watch; watch = watch->next) {
        watch->link = NULL;
        watch->observer->wake(watch->observer);
    }
}
