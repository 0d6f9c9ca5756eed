// Listens to a run, and measures its channels.
#include "stats/gathering.h"

#include <string.h>

typedef struct ChannelGauge {
    Level length;
    double received;
    double waited, longest_wait; // in ticks
    Tick *sent_at;               // a ring, with an entry for each message in the buffer
    size_t room, head;
} ChannelGauge;

static Figures *figures_behind(Monitor *monitor) {
    return CONTAINER_OF(monitor, Figures, monitor);
}

static void hear_change(StateReader *reader, const StateChange *change) {
    Figures *figures = CONTAINER_OF(reader, Figures, reader);
    machines_add_time(figures, change->machine, change->from);
    lookouts_note_step(figures, change->machine);
}

static void hear_arrived(Monitor *monitor, Tick now) {
    lookouts_catch_up(figures_behind(monitor), now);
}

static void hear_settled(Monitor *monitor, Tick now) {
    (void)now;
    lookouts_look(figures_behind(monitor));
}

static void grow_ring(Heap *heap, ChannelGauge *gauge) {
    size_t room = gauge->room ? 2 * gauge->room : 4;
    gauge->sent_at = heap_resize(heap, gauge->sent_at, room, sizeof(Tick));
    memcpy(gauge->sent_at + gauge->room, gauge->sent_at, gauge->head * sizeof(Tick));
    gauge->room = room;
}

static void change_queued(Figures *figures, const Channel *channel, double by) {
    if (figures->queued && !name_is_private(channel->name)) {
        curve_note(figures, figures->queued, figures->queued->value + by);
    }
}

static void hear_sent(Monitor *monitor, const Port *sender, const Value *message) {
    Figures *figures = figures_behind(monitor);
    const Channel *channel = sender->channel;
    if (channel->capacity) {
        ChannelGauge *gauge = &figures->channels[channel->number];
        if (channel->count > gauge->room) {
            grow_ring(figures_heap(figures), gauge);
        }
        gauge->sent_at[(gauge->head + channel->count - 1) & (gauge->room - 1)] =
            figures_now(figures);
        level_set(&gauge->length, figures_now(figures), (double)channel->count);
        change_queued(figures, channel, 1);
    } else {
        lookouts_note_sent(figures, sender);
    }
    if (channel->type == TYPE_ACTOR) {
        parts_note_sent(figures, *message);
    }
}

static void hear_received(Monitor *monitor, const Port *receiver, const Value *message) {
    (void)message;
    Figures *figures = figures_behind(monitor);
    const Channel *channel = receiver->channel;
    ChannelGauge *gauge = &figures->channels[channel->number];
    double wait = 0;
    if (channel->capacity) {
        wait = (double)(figures_now(figures) - gauge->sent_at[gauge->head]);
        gauge->head = (gauge->head + 1) & (gauge->room - 1);
        level_set(&gauge->length, figures_now(figures), (double)channel->count);
        change_queued(figures, channel, -1);
    }
    if (figures_are_counting(figures)) {
        gauge->received++;
        gauge->waited += wait;
        gauge->longest_wait = greater(gauge->longest_wait, wait);
    }
}

static void hear_removed(Monitor *monitor, const Actor *actor) {
    parts_note_removed(figures_behind(monitor), actor);
}

Figures *figures_open(Simulation *simulation, Tick warmup) {
    World *world = &simulation->world;
    Figures *figures = HEAP_NEW(world->heap, Figures);
    *figures = (Figures){
        .reader = {.changed = hear_change},
        .recorder = recorder_of(simulation),
        .monitor = {.sent = hear_sent,
                    .received = hear_received,
                    .removed = hear_removed,
                    .arrived = hear_arrived,
                    .settled = hear_settled},
        .simulation = simulation,
        .from = world->settings.start + warmup,
        .first_counted = world->settings.start + warmup + (warmup > 0),
        .channels = HEAP_ARRAY(world->heap, ChannelGauge, simulation->channels.count),
        .first_spawned = world->scene->made,
    };
    for (size_t at = 0; at < simulation->channels.count; at++) {
        figures->channels[at].length = level_from(figures->from);
    }
    machines_open(figures);
    senders_open(figures);
    lookouts_open(figures);
    recorder_add_reader(figures->recorder, &figures->reader);
    simulation_add_monitor(simulation, &figures->monitor);
    return figures;
}

Figures *figures_of(World *world) {
    Monitor *monitor = world->simulation->monitors;
    while (monitor && monitor->sent != hear_sent) {
        monitor = monitor->next;
    }
    if (monitor) {
        return figures_behind(monitor);
    }
    Simulation *simulation = world->simulation;
    bool is_read = simulation->started && world_module(world, &figure_reader_module);
    return is_read ? figures_open(simulation, simulation->options.warmup) : NULL;
}

bool name_is_private(const char *name) {
    return *name == '_' || strstr(name, "._");
}

double figures_span(const Figures *figures) {
    return tick_to_seconds(tick_max(figures_now(figures) - figures->from, 0));
}

void figures_add(Figures *figures, Figure figure) {
    figure.value = isfinite(figure.value) ? figure.value : NAN;
    ARRAY_PUSH(figures->list_heap, figures->list, figure);
}

void figures_add_of_channel(Figures *figures, const Channel *channel, const char *measure,
                            double value) {
    figures_add(figures, (Figure){channel->name, measure, FIGURE_CHANNEL, value, NAN});
}

static void list_channel(Figures *figures, const Channel *channel) {
    const ChannelGauge *gauge = &figures->channels[channel->number];
    Level length = level_closed(gauge->length, figures_now(figures));
    double span = figures_span(figures);
    const struct {
        const char *measure;
        double value;
    } rows[] = {
        {"throughput", gauge->received / span},
        {"mean_length", length.area / TICKS_PER_SECOND / span},
        {"max_length", length.most},
        {"mean_wait", gauge->waited / TICKS_PER_SECOND / gauge->received},
        {"max_wait", gauge->received > 0 ? gauge->longest_wait / TICKS_PER_SECOND : NAN},
    };
    for (size_t at = 0; at < COUNT_OF(rows); at++) {
        figures_add_of_channel(figures, channel, rows[at].measure, rows[at].value);
    }
    if (!channel->capacity) {
        senders_list(figures, channel);
    }
}

bool figures_want(const Figures *figures, const char *subject) {
    return !figures->wanted || !strcmp(figures->wanted, subject);
}

FigureList figures_list(Figures *figures) {
    return figures_list_of(figures, figures_heap(figures), NULL);
}

FigureList figures_list_of(Figures *figures, Heap *heap, const char *subject) {
    figures->list_heap = heap;
    figures->wanted = subject && strchr(subject, '*') ? NULL : subject;
    figures->list = (FigureList){0};
    machines_list(figures);
    ARRAY_EACH (const Channel, channel, figures->simulation->channels) {
        if (!name_is_private(channel->name) && figures_want(figures, channel->name)) {
            list_channel(figures, channel);
        }
    }
    families_list(figures);
    parts_list(figures);
    series_list(figures);
    if (figures->simulation->locked_up) {
        figures_add(figures, (Figure){LOCK_UP_SUBJECT, LOCK_UP_MEASURE, FIGURE_RUN, 1, 0});
    }
    return figures->list;
}
