// What a script may know of the study that it is in, and ask of it.
#include "runtime/base/spelling.h"
#include "stats/gathering.h"

#include <string.h>

static void require(Call *call) {
    if (!take_bool(call)) {
        call->world->simulation->is_ruled_out = true;
        world_fail(call->world, "the parameters do not meet this requirement");
    }
}

static void warmup_time(Call *call) {
    give_number(call, tick_to_seconds(call->world->simulation->options.warmup));
}

static void replication(Call *call) {
    give_number(call, greater((double)call->world->simulation->options.replication, 1));
}

static const Builtin entries[] = {
    {"REQUIRE(bool condition)",
     "A condition on PARAMs. A study leaves out the designs that fail it; a single run is an "
     "error.",
     .call = require, .effects = EFFECT_DECLARES, TRIED, .traits = TRAIT_COMES_FIRST},
    {"number warmup_time", "The seconds that --warmup leaves out of the figures.",
     .call = warmup_time, SAFE, RANGE(0, MAX_SECONDS)},
    {"number replication", "The number of this replication, from 1.", .call = replication, SAFE,
     RANGE(1, 1e7), .traits = TRAIT_WHOLE},
};
const BuiltinTable study_builtins = {"Figures", entries, COUNT_OF(entries), NULL};

bool program_has_requirements(const Program *program) {
    ARRAY_EACH (const Instruction, instruction, program->bytecode.code) {
        if (instruction->op == OP_NATIVE && instruction->builtin->call == require) {
            return true;
        }
    }
    return false;
}

// A script that reads its figures has them gathered in every run, so that it is the same story with
// and without a study.
typedef struct {
    Monitor monitor;
    World *world;
    Map missed; // the figures that a warning has named
} FigureReader;

static void start_gathering(Monitor *monitor, Tick now) {
    (void)now;
    figures_of(CONTAINER_OF(monitor, FigureReader, monitor)->world);
    monitor->arrived = NULL;
}

static void open_reader(World *world, void *state) {
    FigureReader *reader = state;
    *reader = (FigureReader){.monitor.arrived = start_gathering, .world = world};
    simulation_add_monitor(world->simulation, &reader->monitor);
}

const Module figure_reader_module = {.state_size = sizeof(FigureReader), .open = open_reader};

// Tallies, levels and parts have no figures until their first observation.
static bool may_come_later(const char *subject, const char *measure) {
    static const char *const statistics[] = {"mean", "sd",  "min", "max",  "p50",
                                             "p90",  "p95", "p99", "count"};
    size_t size = strcspn(measure, "_");
    bool found = (!strcmp(subject, PARTS_SUBJECT) && !strcmp(measure, "throughput")) ||
                 (!strcmp(subject, LOCK_UP_SUBJECT) && !strcmp(measure, LOCK_UP_MEASURE));
    for (size_t at = 0; at < COUNT_OF(statistics); at++) {
        found |= strlen(statistics[at]) == size && !strncmp(statistics[at], measure, size);
    }
    return found;
}

static void tell_missing(Figures *figures, Heap *heap, const char *subject, const char *measure) {
    World *world = &figures->simulation->world;
    FigureReader *reader = world_module(world, &figure_reader_module);
    const char *name = heap_format(heap, "%s.%s", subject, measure);
    bool is_wrong = !may_come_later(subject, measure);
    if (!is_wrong && (!figures->simulation->finished || !strcmp(subject, LOCK_UP_SUBJECT) ||
                      map_get(&reader->missed, name))) {
        return;
    }
    Speller speller = speller_for(name);
    FigureList all = figures_list_of(figures, heap, NULL);
    ARRAY_EACH (const Figure, figure, all) {
        speller_try(&speller, heap_format(heap, "%s.%s", figure->subject, figure->measure));
    }
    if (is_wrong) {
        world_fail(world, "there is no figure '%.200s'%s", name, speller_hint(&speller));
    }
    map_put(world->heap, &reader->missed, heap_format(world->heap, "%s", name), reader);
    world_warn(world, "the run has had no figure '%.200s'%s", name, speller_hint(&speller));
}

static void read_figure(Call *call) {
    enum { FUEL_A_READING = 200 };
    World *world = call->world;
    const char *subject = take_text(call), *measure = take_text(call);
    double otherwise = take_number(call), value = NAN;
    Figures *figures = figures_of(world);
    world_depend_on_time(world);
    world->fuel -= FUEL_A_READING;
    if (figures) {
        Heap *heap = heap_scratch(world->heap);
        FigureList list = figures_list_of(figures, heap, subject);
        bool found = false;
        ARRAY_EACH (const Figure, figure, list) {
            if (!strcmp(figure->subject, subject) && !strcmp(figure->measure, measure)) {
                found = true;
                value = figure->value;
            }
        }
        if (!found) {
            tell_missing(figures, heap, subject, measure);
        }
        heap_free(world->heap, heap);
    }
    give_number(call, isnan(value) ? otherwise : value);
}

static const Builtin reading_entries[] = {
    {"number figure(text subject, text measure, number otherwise = 0)",
     "A figure of this run so far, after the warm-up; `otherwise` while there is nothing to "
     "measure.",
     .call = read_figure, .effects = EFFECT_READS | EFFECT_SCENE, TRIED},
};
const BuiltinTable figure_reading_builtins = {"Figures", reading_entries, COUNT_OF(reading_entries),
                                              &figure_reader_module};
