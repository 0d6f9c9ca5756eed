// Overall equipment effectiveness, and the three factors whose product it is.
#include "stats/gathering.h"

#include <string.h>

typedef struct Output {
    double ideal, good; // the seconds that all its parts, and the good ones, would ideally take
    bool *is_stop;      // by state
} Output;

static bool *find_stops(World *world, const MachineClass *class, const List *names) {
    bool *is_stop = HEAP_ARRAY(world->heap, bool, class->states.count);
    for (size_t at = 0; at < names->count; at++) {
        const char *name = text_of(world, names->slots[at])->bytes;
        size_t state = 0;
        while (state < class->states.count && strcmp(class->states.items[state].name, name) != 0) {
            state++;
        }
        if (state == class->states.count) {
            world_fail(world, "%s has no state \"%.200s\"", class->name, name);
        }
        is_stop[state] = true;
    }
    return is_stop;
}

static void count_output(Call *call) {
    World *world = call->world;
    double ideal = take_number(call);
    bool is_good = take_bool(call);
    if (ideal < 0) {
        world_fail(world, "the ideal time for a part is negative");
    }
    if (!world->group->on_done) {
        world_fail(world, "only a machine's action can count its output");
    }
    Figures *figures = figures_of(world);
    if (!figures) {
        return;
    }
    const Machine *machine = CONTAINER_OF(world->group, Machine, tasks);
    if (!figures->outputs) {
        figures->outputs = HEAP_ARRAY(world->heap, Output, world->simulation->machines.count);
    }
    Output *output = &figures->outputs[machine->number];
    if (!output->is_stop) {
        output->is_stop = find_stops(world, machine->class, list_of(world, *call->next));
    }
    if (figures_are_counting(figures)) {
        output->ideal += ideal;
        output->good += is_good ? ideal : 0;
    }
}

void effectiveness_list(Figures *figures, const Machine *machine,
                        const struct MachineClock *clock) {
    const Output *output = figures->outputs ? &figures->outputs[machine->number] : NULL;
    if (!output || !output->is_stop) {
        return;
    }
    double planned = 0, running = 0;
    for (size_t state = 0; state < machine->class->states.count; state++) {
        bool is_stop = output->is_stop[state];
        double open = machines_open_seconds(clock, machine, state, !is_stop);
        planned += open;
        running += is_stop ? 0 : open;
    }
    const struct {
        const char *measure;
        double value;
    } rows[] = {
        {"mean_oee", output->good / planned},
        {"mean_availability", running / planned},
        {"mean_performance", output->ideal / running},
        {"mean_quality", output->good / output->ideal},
    };
    for (size_t at = 0; at < COUNT_OF(rows); at++) {
        figures_add(figures, (Figure){machine_name(machine), rows[at].measure, FIGURE_SERIES,
                                      rows[at].value, NAN});
    }
}

static const Builtin entries[] = {
    {"count_output(number ideal, bool good, text[] stops)",
     "Counts a part that this machine could at best have made in `ideal` seconds, for its OEE. "
     "The states in `stops` are its loss of availability.",
     .call = count_output, .effects = EFFECT_CHANGES, TRIED},
};
const BuiltinTable effectiveness_builtins = {"Figures", entries, COUNT_OF(entries), NULL};
