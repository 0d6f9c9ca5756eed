// Opening a simulation, finding its parts, and telling of its failure.
#include "esm/scheduler.h"

#include <stdio.h>
#include <string.h>

Simulation *simulation_new(Heap *heap, const Program *program, const RunOptions *options) {
    Simulation *simulation = HEAP_NEW(heap, Simulation);
    simulation->program = program;
    simulation->options = *options;
    simulation->instant.number = 1;
    simulation->next_picture = -TICK_NEVER;
    simulation->world = (World){.heap = heap,
                                .simulation = simulation,
                                .hooks.raise = instant_raise,
                                .filming = options->filming,
                                .reporter = options->reporter,
                                .printer = options->printer};
    scene_open(&simulation->world, &program->bytecode);
    scheduler_open(simulation);
    return simulation;
}

static void tell_removal(World *world, const Actor *actor) {
    MONITORS_TELL(world->simulation, removed, actor);
}

void simulation_add_monitor(Simulation *simulation, Monitor *monitor) {
    simulation->world.scene->tell_removal = tell_removal;
    Monitor **link = &simulation->monitors;
    while (*link) {
        link = &(*link)->next;
    }
    monitor->next = NULL;
    *link = monitor;
}

// The declaration in the script that the running library code belongs to, or nowhere.
static SourceSpan instance_span(const Simulation *simulation, const char **name) {
    const TaskGroup *group = simulation->world.group;
    const MachineClass *classes = simulation->program->classes.items;
    const MachineClass *class =
        simulation->building ? &classes[simulation->building->owner] : classes;
    if (group && group->on_done) {
        class = CONTAINER_OF(group, Machine, tasks)->class;
    }
    while (class != classes && (class->span.source->is_library || !class->template_name)) {
        class = &classes[class->parent];
    }
    *name = class->name;
    return class->span;
}

// What arises in the library is told at the script's call or declaration that led there.
static SourceSpan blamed_span(const World *world, SourceSpan inner, SourceSpan instance) {
    if (!inner.source || !inner.source->is_library) {
        return inner;
    }
    SourceSpan caller = vm_calling_span(world);
    return caller.source ? caller : instance.source ? instance : inner;
}

static void warn(Call *call) {
    World *world = call->world;
    const char *name;
    SourceSpan span = blamed_span(world, *world->span, instance_span(world->simulation, &name));
    report(&world->reporter, SEVERITY_WARNING, span, "%.1000s", take_text(call));
}

static const Builtin entries[] = {
    {"warn(text message)", "Gives a warning with the line, and lets the run go on.", .call = warn,
     .effects = EFFECT_CHANGES, SAFE},
};
const BuiltinTable warning_builtins = {"Text", entries, COUNT_OF(entries), NULL};

static void report_failure(const Simulation *simulation) {
    const World *world = &simulation->world;
    const Reporter *reporter = &world->reporter;
    const char *message = world->heap->error.message;
    SourceSpan inner = world->span ? *world->span : (SourceSpan){0};
    const char *instance_name = NULL;
    SourceSpan instance = inner.source ? instance_span(simulation, &instance_name) : inner;
    SourceSpan span = blamed_span(world, inner, instance);
    if (simulation->started && span.source) {
        const char *name = world->group->name;
        report(reporter, SEVERITY_ERROR, span, "%s (%s%s%sat time %.10g, seed %llu)", message,
               name ? "in " : "", name ? name : "", name ? ", " : "", tick_to_seconds(world->now),
               (unsigned long long)world->seed);
    } else {
        report(reporter, SEVERITY_ERROR, span, "%s", message);
    }
    if (span.source != inner.source) {
        report(reporter, SEVERITY_NOTE, inner, "it arose here, in the library");
    } else if (instance.source) {
        report(reporter, SEVERITY_NOTE, instance, "%s is declared here", instance_name);
    }
    for (size_t at = 1; at < simulation->instant.looping.count; at++) {
        report(reporter, SEVERITY_NOTE, simulation->instant.looping.items[at],
               "this is part of the loop");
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
