// Follows what can change without a step of its machine: whether it waits to send, and whether it
// is closed. Both rest on conditions, which are read at the end of an instant if they may have
// changed.
#include "esm/step.h"
#include "stats/gathering.h"

typedef struct Lookout {
    Observer observer;
    Figures *figures;
    const Machine *machine; // NULL where there is nothing to follow
    bool is_listed;
    bool is_stale; // otherwise it is listed only because time may change a condition
    Waits waits;
} Lookout;

static void wake(Observer *observer) {
    Lookout *lookout = CONTAINER_OF(observer, Lookout, observer);
    lookout->is_stale = true;
    if (!lookout->is_listed) {
        lookout->is_listed = true;
        // There is room for all, so a step never fails here.
        lookout->figures->listed[lookout->figures->listed_count++] = lookout;
    }
}

void lookouts_open(Figures *figures) {
    size_t count = figures->simulation->machines.count;
    figures->lookouts = HEAP_ARRAY(figures_heap(figures), Lookout, count);
    figures->listed = HEAP_ARRAY(figures_heap(figures), Lookout *, count);
    ARRAY_EACH (const Machine, machine, figures->simulation->machines) {
        if (machine->class->closings.count || senders_may_include(machine)) {
            figures->lookouts[machine->number] =
                (Lookout){.observer = {.wake = wake, .horizon = TICK_NEVER},
                          .figures = figures,
                          .machine = machine};
            lookouts_note_step(figures, machine);
        }
    }
}

void lookouts_note_step(Figures *figures, const Machine *machine) {
    Lookout *lookout = &figures->lookouts[machine->number];
    if (lookout->machine) {
        wake(&lookout->observer);
    }
}

void lookouts_note_sent(Figures *figures, const Port *sender) {
    senders_note_sent(figures, sender, &figures->lookouts[sender->machine->number].waits);
}

static bool is_closed(World *world, const Machine *machine) {
    ARRAY_EACH (const Entry, closing, machine->class->closings) {
        if (vm_run(world, *closing, machine->self)->number != 0) {
            return true;
        }
    }
    return false;
}

// Reading a condition here must not use up random numbers or the budget of instructions.
static void look(Lookout *lookout) {
    Figures *figures = lookout->figures;
    World *world = &figures->simulation->world;
    Random *random = world->random, draws = {lookout->machine->seed};
    int64_t fuel = world->fuel, spare_fuel = world->vm.spare_fuel;
    observer_reset(world, &lookout->observer);
    scene_observe(world, &lookout->observer);
    world->random = &draws;
    senders_look_at(figures, lookout->machine, &lookout->waits);
    machines_note_hours(figures, lookout->machine, is_closed(world, lookout->machine));
    world->observer = NULL;
    world->random = random;
    world->fuel = fuel;
    world->vm.spare_fuel = spare_fuel;
    lookout->is_stale = lookout->observer.continuous;
}

// A condition of CLOSED may name a time that fell between two instants. It is read as of that time,
// before anything else has changed.
void lookouts_catch_up(Figures *figures, Tick now) {
    World *world = &figures->simulation->world;
    for (size_t at = 0; at < figures->listed_count; at++) {
        Lookout *lookout = figures->listed[at];
        while (!lookout->is_stale && lookout->observer.horizon < now) {
            world_show_time(world, lookout->observer.horizon);
            look(lookout);
            world_show_time(world, now);
        }
    }
}

void lookouts_look(Figures *figures) {
    size_t kept = 0;
    for (size_t at = 0; at < figures->listed_count; at++) {
        Lookout *lookout = figures->listed[at];
        if (lookout->is_stale || lookout->observer.horizon <= figures_now(figures)) {
            look(lookout);
        }
        lookout->is_listed = lookout->is_stale || lookout->observer.horizon < TICK_NEVER;
        if (lookout->is_listed) {
            figures->listed[kept++] = lookout;
        }
    }
    figures->listed_count = kept;
}
