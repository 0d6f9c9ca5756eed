// Opening a simulation, finding its parts, and telling of its failure.
#include "esm/scheduler.h"

#include <stdio.h>
#include <string.h>

Simulation *simulation_new(Heap *heap, const Program *program, const RunOptions *options) {
    Simulation *simulation = HEAP_NEW(heap, Simulation);
    simulation->program = program;
    simulation->options = *options;
    simulation->instant = 1;
    simulation->forced = TICK_NEVER;
    simulation->world = (World){.heap = heap,
                                .simulation = simulation,
                                .raise = instant_raise,
                                .filming = options->filming,
                                .reporter = options->reporter,
                                .printer = options->printer};
    return simulation;
}

static void tell_removal(World *world, const Actor *actor) {
    MONITORS_TELL(world->simulation, removed, actor);
}

void simulation_add_monitor(Simulation *simulation, Monitor *monitor) {
    simulation->world.tell_removal = tell_removal;
    Monitor **link = &simulation->monitors;
    while (*link) {
        link = &(*link)->next;
    }
    monitor->next = NULL;
    *link = monitor;
}

static void report_failure(const Simulation *simulation) {
    const World *world = &simulation->world;
    const Reporter *reporter = &world->reporter;
    const char *message = world->heap->error.message;
    Place place = world->place ? *world->place : (Place){0};
    if (!simulation->started || !place.source) {
        report(reporter, SEVERITY_ERROR, place, "%s", message);
        return;
    }
    const char *name = world->group->name;
    report(reporter, SEVERITY_ERROR, place, "%s (%s%s%sat time %.10g, seed %llu)", message,
           name ? "in " : "", name ? name : "", name ? ", " : "", tick_to_seconds(world->now),
           (unsigned long long)world->seed);
    if (world->group->on_done) {
        const Machine *machine = CONTAINER_OF(world->group, Machine, tasks);
        while (machine->parent && machine->class->place.source->built_in) {
            machine = machine->parent;
        }
        if (place.source->built_in || machine->class->template_name) {
            report(reporter, SEVERITY_NOTE, machine->class->place, "%s is declared here",
                   machine_name(machine));
        }
    }
    for (size_t at = 1; at < simulation->looping.count; at++) {
        report(reporter, SEVERITY_NOTE, simulation->looping.items[at], "this is part of the loop");
    }
}

bool simulation_try(Simulation *simulation, void (*body)(void *context), void *context) {
    if (heap_try(simulation->world.heap, body, context)) {
        return true;
    }
    if (!simulation->already_reported) {
        report_failure(simulation);
    }
    return false;
}

Machine *machine_named(Simulation *simulation, const char *name) {
    ARRAY_EACH (Machine, machine, simulation->machines) {
        if (strcmp(machine_name(machine), name) == 0) {
            return machine;
        }
    }
    return NULL;
}

Event *event_named(Simulation *simulation, const char *name) {
    World *world = &simulation->world;
    int number = text_of(world, text_from(world, name))->event;
    return number < 0 ? NULL : &simulation->events.items[number];
}
