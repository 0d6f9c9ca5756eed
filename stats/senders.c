// The queue of machines that wait to send on a channel with no buffer.
#include "esm/step.h"
#include "stats/gathering.h"
#include "stats/time_series.h"

typedef struct SenderQueue {
    Level length;
    double sent;
    double waited, longest_wait; // in ticks
    uint64_t look;               // the last look at a machine that found it in this queue
    bool has_asked_for_lane;
    Lane *lane;
} SenderQueue;

void senders_open(Figures *figures) {
    size_t count = figures->simulation->channels.count;
    figures->sender_queues = HEAP_ARRAY(figures_heap(figures), SenderQueue, count);
    for (size_t at = 0; at < count; at++) {
        figures->sender_queues[at].length = level_from(figures->from);
    }
}

// A report is a standing offer, and nobody waits for it to be taken.
static bool can_queue(const Port *port) {
    return !port->channel->capacity && !port->action->is_report;
}

bool senders_may_include(const Machine *machine) {
    ARRAY_EACH (const Action, action, machine->class->actions) {
        const ActionState *state = action_state(machine, action);
        for (int at = 0; at < state->target_count; at++) {
            if (can_queue(&state->targets[at])) {
                return true;
            }
        }
    }
    return false;
}

static void change_length(Figures *figures, const Channel *channel, double by) {
    SenderQueue *queue = &figures->sender_queues[channel->number];
    level_set(&queue->length, figures_now(figures), queue->length.value + by);
    // Only a channel on which somebody has waited gets a chart.
    if (figures->time_series && !queue->has_asked_for_lane && !name_is_private(channel->name)) {
        queue->has_asked_for_lane = true;
        queue->lane = time_series_add_senders(figures->time_series, channel->name);
    }
    time_series_note(figures->time_series, queue->lane, queue->length.value);
}

static void leave(Figures *figures, Waits *waits, size_t at) {
    change_length(figures, waits->items[at].channel, -1);
    waits->items[at] = waits->items[--waits->count];
}

static void join(Figures *figures, Waits *waits, const Channel *channel) {
    figures->sender_queues[channel->number].look = figures->looks;
    ARRAY_EACH (const Wait, wait, *waits) {
        if (wait->channel == channel) {
            return;
        }
    }
    ARRAY_PUSH(figures_heap(figures), *waits, (Wait){channel, figures_now(figures)});
    change_length(figures, channel, 1);
}

void senders_look_at(Figures *figures, const Machine *machine, Waits *waits) {
    figures->looks++;
    STATE_EACH_ACTION (action, machine_state(machine)) {
        const ActionState *state = action_state(machine, action);
        for (Port *port = state->targets; port && port < state->targets + state->target_count;
             port++) {
            if (can_queue(port) && port_is_offering(port)) {
                join(figures, waits, port->channel);
            }
        }
    }
    for (size_t at = waits->count; at--;) {
        if (figures->sender_queues[waits->items[at].channel->number].look != figures->looks) {
            leave(figures, waits, at);
        }
    }
}

void senders_note_sent(Figures *figures, const Port *sender, Waits *waits) {
    if (!can_queue(sender)) {
        return;
    }
    double wait = 0;
    for (size_t at = waits->count; at--;) {
        if (waits->items[at].channel == sender->channel) {
            wait = (double)(figures_now(figures) - waits->items[at].since);
            leave(figures, waits, at);
        }
    }
    if (figures_are_counting(figures)) {
        SenderQueue *queue = &figures->sender_queues[sender->channel->number];
        queue->sent++;
        queue->waited += wait;
        queue->longest_wait = greater(queue->longest_wait, wait);
    }
}

void senders_list(Figures *figures, const Channel *channel) {
    const SenderQueue *queue = &figures->sender_queues[channel->number];
    Level length = level_closed(queue->length, figures_now(figures));
    figures_add_of_channel(figures, channel, "mean_senders_waiting",
                           length.area / TICKS_PER_SECOND / figures_span(figures));
    figures_add_of_channel(figures, channel, "max_senders_waiting", length.most);
    figures_add_of_channel(figures, channel, "mean_sender_wait",
                           queue->waited / TICKS_PER_SECOND / queue->sent);
    figures_add_of_channel(figures, channel, "max_sender_wait",
                           queue->sent > 0 ? queue->longest_wait / TICKS_PER_SECOND : NAN);
}
