#include "stats/time_series.h"

#include "stats/gathering.h"

enum {
    MAX_ENTRIES = 60000,
    MAX_MACHINES = 100,
    MAX_LENGTHS = 40,
    MAX_SLICE_WIDTH = 2000,
    MESSAGE_ROOM = 60,
};

static bool take_entry(TimeSeries *time_series) {
    if (time_series->entries == MAX_ENTRIES) {
        time_series->full_at = tick_min(time_series->full_at, time_series->simulation->world.now);
        return false;
    }
    time_series->entries++;
    return true;
}

static void fill_slices(const Settings *settings, Lane *lane, Tick until) {
    double scale = TIME_SERIES_SLICES / (double)tick_max(settings->end - settings->start, 1);
    double from = (double)(lane->present.time - settings->start) * scale;
    double to = lesser((double)(until - settings->start) * scale, TIME_SERIES_SLICES);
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

void time_series_note(TimeSeries *time_series, Lane *lane, double value) {
    if (!lane || value == lane->present.value) {
        return;
    }
    const World *world = &time_series->simulation->world;
    fill_slices(&world->settings, lane, world->now);
    lane->present.value = value;
    Change *last = &lane->changes.items[lane->changes.count - 1];
    if (last->time == world->now) {
        last->value = value;
    } else if (take_entry(time_series)) {
        ARRAY_PUSH(world->heap, lane->changes, lane->present);
    }
}

static Lane *add_lane(TimeSeries *time_series, const char *name, const Machine *machine,
                      size_t *count) {
    const World *world = &time_series->simulation->world;
    size_t width = machine ? 2 * machine->class->states.count : 2;
    if (*count == (machine ? MAX_MACHINES : MAX_LENGTHS) ||
        (machine && time_series->slice_width + width > MAX_SLICE_WIDTH)) {
        time_series->left_out++;
        return NULL;
    }
    ++*count;
    time_series->slice_width += width;
    Lane *lane = HEAP_NEW(world->heap, Lane);
    *lane = (Lane){.name = name,
                   .machine = machine,
                   .present = {world->settings.start, machine ? machine_phase(machine) : 0},
                   .width = width,
                   .slices = HEAP_ARRAY(world->heap, double, width *TIME_SERIES_SLICES)};
    ARRAY_PUSH(world->heap, lane->changes, lane->present);
    ARRAY_PUSH(world->heap, time_series->lanes, lane);
    return lane;
}

Lane *time_series_add_length(TimeSeries *time_series, const char *name) {
    return add_lane(time_series, name, NULL, &time_series->length_count);
}

Lane *time_series_add_senders(TimeSeries *time_series, const char *channel) {
    Lane *lane = add_lane(time_series, channel, NULL, &time_series->senders_count);
    if (lane) {
        lane->is_of_senders = true;
    }
    return lane;
}

static void hear_change(StateReader *reader, const StateChange *change) {
    TimeSeries *time_series = CONTAINER_OF(reader, TimeSeries, reader);
    time_series_note(time_series, time_series->machine_lanes[change->machine->number], change->to);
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
    TimeSeries *time_series = CONTAINER_OF(monitor, TimeSeries, monitor);
    World *world = &time_series->simulation->world;
    const Channel *channel = port->channel;
    time_series_note(time_series, time_series->channel_lanes[channel->number],
                     (double)channel->count);
    if (!name_is_private(channel->name) && take_entry(time_series)) {
        const char *text = port->sends ? message_text(world, channel, message) : NULL;
        ARRAY_PUSH(world->heap, time_series->passages, (Passage){world->now, port, text});
    }
}

// Machines that take in work come first, since a shop's many sources must not use up the lanes.
static void add_machine_lanes(TimeSeries *time_series) {
    const Simulation *simulation = time_series->simulation;
    for (int serving = 1; serving >= 0; serving--) {
        ARRAY_EACH (const Machine, machine, simulation->machines) {
            bool is_next = simulation->machines.count > MAX_MACHINES
                               ? class_serves(machine->class) == serving
                               : serving;
            if (is_next && !name_is_private(machine_name(machine))) {
                time_series->machine_lanes[machine->number] = add_lane(
                    time_series, machine_name(machine), machine, &time_series->machine_count);
            }
        }
    }
}

TimeSeries *time_series_open(Figures *figures) {
    Simulation *simulation = figures->simulation;
    Heap *heap = figures_heap(figures);
    TimeSeries *time_series = HEAP_NEW(heap, TimeSeries);
    *time_series = (TimeSeries){
        .reader = {.changed = hear_change},
        .monitor = {.sent = hear_passage, .received = hear_passage},
        .simulation = simulation,
        .full_at = TICK_NEVER,
        .machine_lanes = HEAP_ARRAY(heap, Lane *, simulation->machines.count),
        .channel_lanes = HEAP_ARRAY(heap, Lane *, simulation->channels.count),
    };
    add_machine_lanes(time_series);
    ARRAY_EACH (const Channel, channel, simulation->channels) {
        if (channel->capacity && !name_is_private(channel->name)) {
            time_series->channel_lanes[channel->number] =
                time_series_add_length(time_series, channel->name);
        }
    }
    recorder_add_reader(recorder_of(simulation), &time_series->reader);
    simulation_add_monitor(simulation, &time_series->monitor);
    return figures->time_series = time_series;
}

void time_series_close(TimeSeries *time_series) {
    const World *world = &time_series->simulation->world;
    ARRAY_EACH (Lane *, lane, time_series->lanes) {
        fill_slices(&world->settings, *lane, world->now);
    }
}
