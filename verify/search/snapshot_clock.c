// The times that the scheduler remembers. It only ever compares them, so a state keeps their order
// as ages: 0 is this instant, and age n is put back as 2n ticks ago.
#include "esm/channel.h"
#include "verify/search/snapshot.h"

#define LONG_AGO (-TICK_NEVER)
#define END_OF_PART UINT64_MAX

static void survey_ports(Snapshot *snapshot, Port *ports, int count, size_t *queue_of,
                         bool *hears_reports) {
    for (Port *port = ports; port < ports + count && port->channel; port++) {
        *hears_reports |= !port->sends && port->channel->has_reports;
        if (!port->channel->queued) {
            continue;
        }
        size_t *queue = &queue_of[2 * port->channel->number + port->sends];
        if (!*queue) {
            ARRAY_PUSH(snapshot->heap, snapshot->queues, (Ports){0});
            *queue = snapshot->queues.count;
        }
        ARRAY_PUSH(snapshot->heap, snapshot->queues.items[*queue - 1], port);
    }
}

bool clock_survey(Snapshot *snapshot) {
    Simulation *simulation = snapshot->simulation;
    size_t *queue_of = HEAP_ARRAY(snapshot->heap, size_t, 2 * simulation->channels.count);
    ARRAY_EACH (Machine, machine, simulation->machines) {
        bool hears_reports = false;
        // The scheduler's list of them would only grow.
        machine->has_spent_report = true;
        ARRAY_EACH (const Action, action, machine->class->actions) {
            ActionState *state = action_state(machine, action);
            if (action->is_report) {
                ARRAY_PUSH(snapshot->heap, snapshot->reports, (MachineAction){machine, action});
            } else if (action->trigger == TRIGGER_AT) {
                ARRAY_PUSH(snapshot->heap, snapshot->alarms, (MachineAction){machine, action});
            }
            if (state->sources) {
                survey_ports(snapshot, state->sources, state->source_count, queue_of,
                             &hears_reports);
            }
            if (state->targets) {
                survey_ports(snapshot, state->targets, state->target_count, queue_of,
                             &hears_reports);
            }
        }
        if (hears_reports) {
            ARRAY_PUSH(snapshot->heap, snapshot->report_hearers, machine);
        }
    }
    heap_free(snapshot->heap, queue_of);
    return snapshot->queues.count || snapshot->reports.count || snapshot->alarms.count ||
           snapshot->chooser->milestones->count;
}

static Tick *taken_at(const MachineAction *named) {
    return &action_state(named->machine, named->action)->taken_at;
}

bool report_is_spent(const MachineAction *report) {
    return machine_is_at_source(report->machine, report->action) && *taken_at(report) != TICK_NEVER;
}

// One for each earlier instant, at or after `time`, in which a spent report was delivered.
static uint64_t report_age(const Snapshot *snapshot, Tick time) {
    uint64_t age = 0;
    for (Tick later = snapshot->simulation->world.now;; age++) {
        Tick latest = LONG_AGO;
        ARRAY_EACH (const MachineAction, report, snapshot->reports) {
            if (report_is_spent(report) && *taken_at(report) < later) {
                latest = tick_max(latest, *taken_at(report));
            }
        }
        if (latest == LONG_AGO || latest < time) {
            return age;
        }
        later = latest;
    }
}

// A blocked machine takes its old places again in the states that its action does not leave.
static bool holds_place(const Port *port) {
    const Machine *machine = port->machine;
    const Action *blocked = machine->blocked_on ? machine->blocked_on->action : NULL;
    return port->linked || (blocked && machine_is_at_source(machine, port->action) &&
                            !action_leaves(machine->states, blocked, port->action->from) &&
                            (!port->sends || port->action->trigger == TRIGGER_NONE));
}

// Newest first. Ports that wait in declaration order share an age, as they might have come at once.
static void encode_queue(Snapshot *snapshot, const Ports *queue) {
    Words *words = &snapshot->words;
    size_t first = words->count;
    for (size_t at = 0; at < queue->count; at++) {
        if (!holds_place(queue->items[at])) {
            continue;
        }
        snapshot_put(snapshot, at);
        for (size_t to = words->count - 1;
             to > first && queue->items[words->items[to - 1]]->since <= queue->items[at]->since;
             to--) {
            words->items[to] = words->items[to - 1];
            words->items[to - 1] = at;
        }
    }
    uint64_t age = 0;
    uint64_t newer = UINT32_MAX;
    for (size_t at = first; at < words->count; at++) {
        uint64_t number = words->items[at];
        const Port *port = queue->items[number];
        age += port->since < snapshot->simulation->world.now && (age == 0 || number > newer);
        words->items[at] = age << 32 | number << 1 | port->linked;
        newer = number;
    }
    snapshot_put(snapshot, END_OF_PART);
}

static const uint64_t *decode_queue(const Ports *queue, Tick now, const uint64_t *run) {
    PortList *list = port_list(queue->items[0]);
    while (list->first) {
        port_unlink(list, list->first);
    }
    for (; *run != END_OF_PART; run++) {
        Port *port = queue->items[(uint32_t)*run >> 1];
        port->since = now - 2 * (Tick)(*run >> 32);
        if (*run & 1) {
            port_link(list, port);
        }
    }
    return run + 1;
}

void clock_encode(Snapshot *snapshot) {
    Tick now = snapshot->simulation->world.now;
    snapshot_put(snapshot, (uint64_t)now);
    ARRAY_EACH (const MachineAction, alarm, snapshot->alarms) {
        snapshot_put(snapshot, *taken_at(alarm) == now && !alarm->action->first.effects);
    }
    ARRAY_EACH (const MachineAction, report, snapshot->reports) {
        snapshot_put(snapshot, report_is_spent(report) ? report_age(snapshot, *taken_at(report))
                                                       : END_OF_PART);
    }
    ARRAY_EACH (Machine *, hearer, snapshot->report_hearers) {
        snapshot_put(snapshot, report_age(snapshot, (*hearer)->listening_since));
    }
    ARRAY_EACH (const Ports, queue, snapshot->queues) {
        encode_queue(snapshot, queue);
    }
}

void clock_decode(Snapshot *snapshot, const uint64_t *run) {
    Tick now = snapshot->simulation->world.now = (Tick)*run++;
    ARRAY_EACH (const MachineAction, alarm, snapshot->alarms) {
        *taken_at(alarm) = *run++ ? now : TICK_NEVER;
    }
    ARRAY_EACH (const MachineAction, report, snapshot->reports) {
        *taken_at(report) = *run == END_OF_PART ? TICK_NEVER : now - 2 * (Tick)*run;
        run++;
    }
    ARRAY_EACH (Machine *, hearer, snapshot->report_hearers) {
        (*hearer)->listening_since = now - 2 * (Tick)*run++ - 1;
    }
    ARRAY_EACH (const Ports, queue, snapshot->queues) {
        run = decode_queue(queue, now, run);
    }
}

void clock_age(Snapshot *snapshot) {
    ARRAY_EACH (const MachineAction, report, snapshot->reports) {
        *taken_at(report) -= report_is_spent(report);
    }
    ARRAY_EACH (Machine *, hearer, snapshot->report_hearers) {
        (*hearer)->listening_since--;
    }
    ARRAY_EACH (const Ports, queue, snapshot->queues) {
        ARRAY_EACH (Port *, port, *queue) {
            (*port)->since -= holds_place(*port);
        }
    }
}
