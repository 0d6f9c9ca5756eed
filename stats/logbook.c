#include "stats/logbook.h"

#include "stats/gathering.h"

enum {
    MAX_ENTRIES = 60000,
    MAX_MACHINES = 100,
    MAX_LENGTHS = 40,
    MAX_SLICE_WIDTH = 2000,
    MESSAGE_ROOM = 60,
};

static Logbook *logbook_behind(Monitor *monitor) {
    return CONTAINER_OF(monitor, Logbook, monitor);
}

static bool take_entry(Logbook *logbook) {
    if (logbook->entries == MAX_ENTRIES) {
        logbook->full_at = tick_min(logbook->full_at, logbook->simulation->world.now);
        return false;
    }
    logbook->entries++;
    return true;
}

static void fill_slices(const Settings *settings, Lane *lane, Tick until) {
    double scale = LOGBOOK_SLICES / (double)tick_max(settings->end - settings->start, 1);
    double from = (double)(lane->present.time - settings->start) * scale;
    double to = lesser((double)(until - settings->start) * scale, LOGBOOK_SLICES);
    double value = lane->present.value;
    for (size_t at = (size_t)from; from < to; at++) {
        double *slice = lane->slices + at * lane->width;
        double share = lesser(to, (double)at + 1) - from;
        if (lane->machine) {
            slice[(size_t)value] += share;
        } else {
            slice[0] += share * value;
            slice[1] = greater(slice[1], value);
        }
        from = (double)at + 1;
    }
    lane->present.time = until;
}

void logbook_note(Logbook *logbook, Lane *lane, double value) {
    if (!lane || value == lane->present.value) {
        return;
    }
    const World *world = &logbook->simulation->world;
    fill_slices(&world->settings, lane, world->now);
    lane->present.value = value;
    Change *last = &lane->changes.items[lane->changes.count - 1];
    if (last->time == world->now) {
        last->value = value;
    } else if (take_entry(logbook)) {
        ARRAY_PUSH(world->heap, lane->changes, lane->present);
    }
}

static Lane *add_lane(Logbook *logbook, const char *name, const Machine *machine, size_t *count) {
    const World *world = &logbook->simulation->world;
    size_t width = machine ? 2 * machine->class->states.count : 2;
    if (*count == (machine ? MAX_MACHINES : MAX_LENGTHS) ||
        (machine && logbook->slice_width + width > MAX_SLICE_WIDTH)) {
        logbook->left_out++;
        return NULL;
    }
    ++*count;
    logbook->slice_width += width;
    Lane *lane = HEAP_NEW(world->heap, Lane);
    *lane = (Lane){.name = name,
                   .machine = machine,
                   .present = {world->settings.start, machine ? machine_phase(machine) : 0},
                   .width = width,
                   .slices = HEAP_ARRAY(world->heap, double, width *LOGBOOK_SLICES)};
    ARRAY_PUSH(world->heap, lane->changes, lane->present);
    ARRAY_PUSH(world->heap, logbook->lanes, lane);
    return lane;
}

Lane *logbook_add_length(Logbook *logbook, const char *name) {
    return add_lane(logbook, name, NULL, &logbook->length_count);
}

Lane *logbook_add_senders(Logbook *logbook, const char *channel) {
    Lane *lane = add_lane(logbook, channel, NULL, &logbook->senders_count);
    if (lane) {
        lane->is_of_senders = true;
    }
    return lane;
}

static void hear_blocked(Monitor *monitor, const Machine *machine) {
    Logbook *logbook = logbook_behind(monitor);
    logbook_note(logbook, logbook->machine_lanes[machine->number], machine_phase(machine));
}

static void hear_acted(Monitor *monitor, const Machine *machine, const Action *action) {
    (void)action;
    hear_blocked(monitor, machine);
}

static const char *message_text(World *world, const Channel *channel, const Value *message) {
    Buffer text = {0};
    slots_format(world, &text, channel->type, message);
    int size = text.count < MESSAGE_ROOM ? (int)text.count : MESSAGE_ROOM;
    while ((buffer_text(&text)[size] & 0xc0) == 0x80) {
        size--;
    }
    const char *cut = heap_format(world->heap, "%.*s%s", size, buffer_text(&text),
                                  (size_t)size < text.count ? "…" : "");
    heap_free(world->heap, text.items);
    return cut;
}

static void hear_passage(Monitor *monitor, const Port *port, const Value *message) {
    Logbook *logbook = logbook_behind(monitor);
    World *world = &logbook->simulation->world;
    const Channel *channel = port->channel;
    logbook_note(logbook, logbook->channel_lanes[channel->number], (double)channel->count);
    if (!name_is_private(channel->name) && take_entry(logbook)) {
        const char *text = port->sends ? message_text(world, channel, message) : NULL;
        ARRAY_PUSH(world->heap, logbook->passages, (Passage){world->now, port, text});
    }
}

Logbook *logbook_open(Figures *figures) {
    Simulation *simulation = figures->simulation;
    Heap *heap = figures_heap(figures);
    Logbook *logbook = HEAP_NEW(heap, Logbook);
    *logbook = (Logbook){
        .monitor = {.acted = hear_acted,
                    .blocked = hear_blocked,
                    .sent = hear_passage,
                    .received = hear_passage},
        .simulation = simulation,
        .full_at = TICK_NEVER,
        .machine_lanes = HEAP_ARRAY(heap, Lane *, simulation->machines.count),
        .channel_lanes = HEAP_ARRAY(heap, Lane *, simulation->channels.count),
    };
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        if (!name_is_private(machine_name(machine))) {
            logbook->machine_lanes[machine->number] =
                add_lane(logbook, machine_name(machine), machine, &logbook->machine_count);
        }
    }
    ARRAY_EACH (const Channel, channel, simulation->channels) {
        if (channel->capacity && !name_is_private(channel->name)) {
            logbook->channel_lanes[channel->number] = logbook_add_length(logbook, channel->name);
        }
    }
    simulation_add_monitor(simulation, &logbook->monitor);
    return figures->logbook = logbook;
}

void logbook_close(Logbook *logbook) {
    const World *world = &logbook->simulation->world;
    ARRAY_EACH (Lane *, lane, logbook->lanes) {
        fill_slices(&world->settings, *lane, world->now);
    }
}
