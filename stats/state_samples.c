#include "stats/state_samples.h"

#include "runtime/base/spelling.h"

#include <string.h>

bool machine_answers_to(const Machine *machine, const char *name) {
    size_t length = strlen(name);
    const char *own = machine_name(machine);
    return strncmp(own, name, length) == 0 && strchr("[.", own[length]);
}

const Machine *machine_answering_to(Simulation *simulation, const char *name) {
    Speller speller = speller_for(name);
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        if (machine_answers_to(machine, name)) {
            return machine;
        }
        speller_try(&speller, machine->parent ? machine_name(machine) : machine->class->name);
    }
    world_fail(&simulation->world, "there is no machine '%s'%s", name, speller_hint(&speller));
}

Tick history_time(const StateSamples *history, int64_t moment) {
    return history->simulation->world.settings.start + moment * history->spacing;
}

// The number of samples taken so far. Each is taken in the middle of the time that it stands for.
static int64_t moments_past(const StateSamples *history) {
    const World *world = &history->simulation->world;
    return (world->now - world->settings.start + history->spacing / 2) / history->spacing;
}

const uint32_t *track_at(const Track *track, int64_t moment) {
    return moment < track->filled ? track->ring + moment % HISTORY_MOMENTS * track->width
                                  : track->present;
}

static void fill(Track *track, int64_t until) {
    if (track->filled < until - HISTORY_MOMENTS) {
        track->filled = until - HISTORY_MOMENTS;
    }
    for (; track->filled < until; track->filled++) {
        memcpy(track->ring + track->filled % HISTORY_MOMENTS * track->width, track->present,
               track->width * sizeof *track->ring);
    }
}

void history_catch_up(StateSamples *history) {
    ARRAY_EACH (Track, track, history->tracks) {
        fill(track, moments_past(history));
    }
}

static void hear_change(StateReader *reader, const StateChange *change) {
    StateSamples *history = CONTAINER_OF(reader, StateSamples, reader);
    Track *track = history->track_of[change->machine->number];
    if (!track) {
        return;
    }
    fill(track, moments_past(history));
    if (track->members > 1) {
        track->present[change->from / 2]--;
        track->present[change->to / 2]++;
    } else {
        track->present[TRACK_STATE] = (uint32_t)change->to / 2;
        track->present[TRACK_BLOCKED] = (uint32_t)change->to % 2;
    }
}

static void close_history(void *memory) {
    StateSamples *history = memory;
    recorder_remove_guest(history->recorder, &history->reader);
    heap_close(&history->storage);
}

// What is known of a class while the tracks are laid out.
typedef struct {
    uint32_t chosen;
    bool merged;
    Track *track;
} ClassPlan;

static ClassPlan *plan_of(ClassPlan *plans, const Machine *machine) {
    return &plans[machine->class - machine->simulation->program->classes.items];
}

// Merges the largest families until the tracks fit.
static void merge_families(ClassPlan *plans, size_t count, size_t tracks, size_t most_tracks) {
    while (tracks > most_tracks) {
        ClassPlan *largest = NULL;
        for (ClassPlan *plan = plans; plan < plans + count; plan++) {
            if (!plan->merged && plan->chosen > (largest ? largest->chosen : 1)) {
                largest = plan;
            }
        }
        if (!largest) {
            return;
        }
        largest->merged = true;
        tracks -= largest->chosen - 1;
    }
}

static Track *add_track(StateSamples *history, const Machine *machine, const ClassPlan *plan) {
    Heap *heap = &history->storage;
    Track track = {machine_name(machine), machine->class, 1, 2, .filled = history->first};
    if (plan->merged) {
        track.name = heap_format(heap, "%s × %u", machine->class->name, plan->chosen);
        track.members = plan->chosen;
        track.width = machine->class->states.count;
    }
    track.present = HEAP_ARRAY(heap, uint32_t, track.width);
    track.ring = HEAP_ARRAY(heap, uint32_t, track.width * HISTORY_MOMENTS);
    ARRAY_PUSH(heap, history->tracks, track);
    return &history->tracks.items[history->tracks.count - 1];
}

static void follow(StateSamples *history, const Machine *machine, ClassPlan *plan,
                   size_t most_tracks) {
    if (!plan->merged || !plan->track) {
        if (history->tracks.count == most_tracks) {
            history->left_out++;
            return;
        }
        plan->track = add_track(history, machine, plan);
    }
    history->track_of[machine->number] = plan->track;
    if (plan->merged) {
        plan->track->present[machine->state]++;
    } else {
        plan->track->present[TRACK_STATE] = (uint32_t)machine->state;
        plan->track->present[TRACK_BLOCKED] = machine->blocked >= 0;
    }
}

typedef ARRAY(const Machine *) MachineList;

// A machine whose name starts with "_" is shown only when it is asked for by that name.
static bool is_backstage(const Machine *machine, const char *asked_for) {
    return machine->class->name[0] == '_' &&
           !(asked_for && strstr(asked_for, machine->class->name));
}

// Lists the machines in the order of the names, and each only once.
static MachineList choose_machines(Heap *heap, Simulation *simulation, const List *names) {
    MachineList chosen = {0};
    bool *taken = HEAP_ARRAY(heap, bool, simulation->machines.count + 1);
    for (size_t index = 0; index < (names ? names->count : 1); index++) {
        const char *name = names ? text_bytes(&simulation->world, names->slots[index]) : NULL;
        if (name) {
            machine_answering_to(simulation, name);
        }
        ARRAY_EACH (const Machine, machine, simulation->machines) {
            if (!taken[machine->number] && !is_backstage(machine, name) &&
                (!name || machine_answers_to(machine, name))) {
                taken[machine->number] = true;
                ARRAY_PUSH(heap, chosen, machine);
            }
        }
    }
    return chosen;
}

StateSamples *history_open(Simulation *simulation, const List *names, Tick span,
                           size_t most_tracks) {
    Heap *owner = simulation->world.heap;
    // The recorder comes first, so that a heap that closes frees it last.
    Recorder *recorder = recorder_of(simulation);
    StateSamples *history = heap_alloc_finalized(owner, sizeof *history, close_history);
    history->reader.changed = hear_change;
    history->recorder = recorder;
    history->simulation = simulation;
    history->span = span;
    // The ring reaches a little further back than the span, whose ends fall within moments.
    history->spacing = span / (HISTORY_MOMENTS - 4) + 1;
    history->first = moments_past(history);
    history->storage = heap_open(owner->allocator);
    history->storage.failures_to = owner;
    history->track_of = HEAP_ARRAY(&history->storage, Track *, simulation->machines.count + 1);
    ARRAY_RESERVE(&history->storage, history->tracks, most_tracks);

    Heap *scratch = heap_scratch(owner);
    MachineList chosen = choose_machines(scratch, simulation, names);
    size_t class_count = simulation->program->classes.count;
    ClassPlan *plans = HEAP_ARRAY(scratch, ClassPlan, class_count);
    ARRAY_EACH (const Machine *, machine, chosen) {
        plan_of(plans, *machine)->chosen++;
    }
    merge_families(plans, class_count, chosen.count, most_tracks);
    ARRAY_EACH (const Machine *, machine, chosen) {
        follow(history, *machine, plan_of(plans, *machine), most_tracks);
    }
    heap_free(owner, scratch);
    recorder_add_guest(recorder, &history->reader);
    return history;
}
