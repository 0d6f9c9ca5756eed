// The rules of global control, stated as plainly as can be: every tenth of a second, look at every
// action again after every step. It shares nothing with the scheduler.
#include "tests/unit/robustness/sketch.h"

#include <string.h>

enum { MOST_STEPS_AN_INSTANT = 60, NOBODY = -1 };

// What an action will send and assign, worked out before either lands.
typedef struct {
    int message, global;
} Parcel;

typedef struct {
    int state, x;
    const Rule *committed; // it waits to send `parcel`
    Parcel parcel;
    int committed_at;
    int unused_raises[EVENTS];
    bool done;
} Agent;

typedef struct {
    const Rule *rule; // NULL once it has ended
    int next_deed;
    int left; // of its wait
    int wait_number;
    bool paused;
} Chore;

typedef struct {
    Heap *heap;
    const Sketch *sketch;
    int now, global, waits_begun;
    Agent agents[MACHINES];
    int timer_starts[RULES], offer_starts[RULES];
    bool is_spent[RULES]; // an AT is taken once
    struct {
        int messages[2], count;
    } buffers[CHANNELS];
    ARRAY(Chore) chores;
    Buffer story;
} Model;

#define EACH_RULE(rule, model)                      \
    for (const Rule *rule = (model)->sketch->rules; \
         rule < (model)->sketch->rules + (model)->sketch->rule_count; rule++)

static Agent *agent_of(Model *model, const Rule *rule) {
    return &model->agents[rule->machine];
}

// ---- Tasks

static bool has_chores(const Model *model, int machine) {
    ARRAY_EACH (const Chore, chore, model->chores) {
        if (chore->rule && chore->rule->machine == machine) {
            return true;
        }
    }
    return false;
}

static void run_chore(Model *model, Chore *chore) {
    while (chore->next_deed < DEEDS) {
        Deed deed = chore->rule->deeds[chore->next_deed++];
        if (deed.kind == DEED_WAIT) {
            chore->left = deed.number;
            chore->wait_number = model->waits_begun++;
            return;
        }
        for (int machine = 0; machine < MACHINES && deed.kind == DEED_RAISE; machine++) {
            model->agents[machine].unused_raises[deed.number]++;
        }
        model->global =
            (model->global * (deed.kind == DEED_DOUBLE ? 2 : 1) + (deed.kind == DEED_COUNT)) %
            VALUES;
    }
    int machine = chore->rule->machine;
    chore->rule = NULL;
    model->agents[machine].done = !has_chores(model, machine);
}

static void control_chores(Model *model, const Rule *rule) {
    ARRAY_EACH (Chore, chore, model->chores) {
        if (chore->rule && chore->rule->machine == rule->machine) {
            chore->paused = rule->effect == DO_PAUSE;
            chore->rule = rule->effect == DO_STOP ? NULL : chore->rule;
        }
    }
}

static Chore *first_due_chore(Model *model) {
    Chore *first = NULL;
    ARRAY_EACH (Chore, chore, model->chores) {
        if (chore->rule && !chore->left && (!first || chore->wait_number < first->wait_number)) {
            first = chore;
        }
    }
    return first;
}

// ---- What is enabled

static bool is_listening(Model *model, const Rule *rule) {
    return !agent_of(model, rule)->committed && agent_of(model, rule)->state == rule->from;
}

static bool condition_holds(const Model *model, const Rule *rule, int x) {
    switch (rule->test) {
    case IF_OWN_IS_NOT:
        return x != rule->operand;
    case IF_GLOBAL_IS:
        return model->global == rule->operand;
    case IF_MACHINE_AT_FIRST:
        return model->agents[rule->operand].state == 0;
    default:
        return true;
    }
}

static Parcel parcel_of(Model *model, const Rule *rule) {
    const Agent *agent = agent_of(model, rule);
    Parcel fresh = {rule->effect == DO_SEND ? agent->x : model->global,
                    (model->global + 1) % VALUES};
    return agent->committed ? agent->parcel : fresh;
}

static bool offers(Model *model, const Rule *rule, int channel) {
    const Agent *agent = agent_of(model, rule);
    return rule_sends(rule) && rule->target == channel &&
           (agent->committed == rule || (rule->on == ON_NOTHING && is_listening(model, rule) &&
                                         condition_holds(model, rule, agent->x)));
}

static bool accepts(Model *model, const Rule *rule, int channel, int message) {
    return rule_receives(rule) && rule->source == channel && is_listening(model, rule) &&
           (rule->on == ON_RECEIVE ? condition_holds(model, rule, message)
                                   : message == rule->wanted &&
                                         condition_holds(model, rule, agent_of(model, rule)->x));
}

static int waiting_since(Model *model, const Rule *rule, bool sends) {
    const Agent *agent = agent_of(model, rule);
    return sends && agent->committed ? agent->committed_at
                                     : model->offer_starts[rule - model->sketch->rules];
}

// Rules come in order of declaration, so of equals the first is kept.
static const Rule *longer_waiting(Model *model, const Rule *best, const Rule *rule, bool sends) {
    return !best || waiting_since(model, rule, sends) < waiting_since(model, best, sends) ? rule
                                                                                          : best;
}

static const Rule *next_receiver(Model *model, int channel, int message, int sender) {
    const Rule *best = NULL;
    EACH_RULE(rule, model) {
        if (rule->machine != sender && accepts(model, rule, channel, message)) {
            best = longer_waiting(model, best, rule, false);
        }
    }
    return best;
}

static const Rule *partner_of_sender(Model *model, const Rule *rule) {
    return next_receiver(model, rule->target, parcel_of(model, rule).message, rule->machine);
}

static bool can_send(Model *model, const Rule *rule) {
    int capacity = model->sketch->channels[rule->target].capacity;
    return capacity ? model->buffers[rule->target].count < capacity
                    : partner_of_sender(model, rule) != NULL;
}

static const Rule *next_sender(Model *model, int channel) {
    const Rule *best = NULL;
    EACH_RULE(rule, model) {
        if (offers(model, rule, channel) && can_send(model, rule)) {
            best = longer_waiting(model, best, rule, true);
        }
    }
    return best;
}

static bool is_buffered(const Model *model, int channel) {
    return model->sketch->channels[channel].capacity > 0;
}

// Whose message a receiving action would take in a rendezvous now, if any.
static const Rule *partner_of_receiver(Model *model, const Rule *receiver) {
    if (model->sketch->channels[receiver->source].shared) {
        const Rule *first = next_sender(model, receiver->source);
        return first && partner_of_sender(model, first) == receiver ? first : NULL;
    }
    EACH_RULE(rule, model) {
        if (offers(model, rule, receiver->source) &&
            accepts(model, receiver, receiver->source, parcel_of(model, rule).message)) {
            return rule;
        }
    }
    return NULL;
}

static bool can_receive(Model *model, const Rule *rule) {
    if (!is_buffered(model, rule->source)) {
        return partner_of_receiver(model, rule) != NULL;
    }
    int head = model->buffers[rule->source].messages[0];
    return model->buffers[rule->source].count &&
           next_receiver(model, rule->source, head, NOBODY) == rule;
}

static bool is_enabled(Model *model, const Rule *rule) {
    const Agent *agent = agent_of(model, rule);
    if (rule_sends(rule) && offers(model, rule, rule->target)) {
        return next_sender(model, rule->target) == rule;
    }
    if (!is_listening(model, rule)) {
        return false;
    }
    if (rule_receives(rule)) {
        return can_receive(model, rule);
    }
    int timer_start = model->timer_starts[rule - model->sketch->rules];
    return condition_holds(model, rule, agent->x) &&
           (rule->on == ON_NOTHING || (rule->on == ON_DONE && agent->done) ||
            (rule->on == ON_EVENT && agent->unused_raises[rule->source]) ||
            (rule->on == ON_AFTER && model->now >= timer_start + rule->source) ||
            (rule->on == ON_AT && model->now == rule->source &&
             !model->is_spent[rule - model->sketch->rules]));
}

// ---- Steps

// A machine has one place in the line at each end of a channel.
static bool stand_in_one_line(const Rule *a, const Rule *b) {
    bool both_offer = a->on == ON_NOTHING && b->on == ON_NOTHING && rule_sends(a) && rule_sends(b);
    return a->machine == b->machine &&
           (both_offer ? a->target == b->target
                       : rule_receives(a) && rule_receives(b) && a->source == b->source);
}

static void complete(Model *model, const Rule *taken) {
    Agent *agent = agent_of(model, taken);
    EACH_RULE(rule, model) {
        bool enters = rule->machine == taken->machine && taken->from != taken->to;
        if (enters || rule == taken) {
            model->timer_starts[rule - model->sketch->rules] = model->now;
        }
        if (enters || stand_in_one_line(rule, taken)) {
            model->offer_starts[rule - model->sketch->rules] = model->now;
        }
    }
    agent->state = taken->to;
    agent->committed = NULL;
    buffer_printf(model->heap, &model->story, "%g %d\n", model->now / 10.0,
                  sketch_line(model->sketch, (int)(taken - model->sketch->rules)));
}

static void operate(Model *model, const Rule *rule) {
    Agent *agent = agent_of(model, rule);
    int next_x = (agent->x + 1) % VALUES;
    if (rule_sends(rule)) {
        agent->parcel = parcel_of(model, rule);
        agent->committed = rule;
        agent->committed_at = model->now;
        return;
    }
    if (rule->effect == DO_COUNT) {
        agent->x = next_x;
    } else if (rule->effect == DO_MIX) {
        agent->x = model->global;
        model->global = next_x;
    } else if (rule->effect == DO_TASK) {
        agent->done = false;
        ARRAY_PUSH(model->heap, model->chores, (Chore){.rule = rule});
        run_chore(model, &model->chores.items[model->chores.count - 1]);
    } else if (rule->effect != DO_NOTHING) {
        control_chores(model, rule);
    }
    complete(model, rule);
}

static void receive(Model *model, const Rule *rule, int message) {
    if (rule->on == ON_RECEIVE) {
        agent_of(model, rule)->x = message;
    }
    operate(model, rule);
}

// `receiver` is NULL for a buffer.
static void send(Model *model, const Rule *rule, const Rule *receiver) {
    Parcel parcel = parcel_of(model, rule);
    if (rule->effect == DO_SEND_GLOBAL) {
        model->global = parcel.global;
    }
    complete(model, rule);
    if (receiver) {
        receive(model, receiver, parcel.message);
    } else {
        model->buffers[rule->target].messages[model->buffers[rule->target].count++] =
            parcel.message;
    }
}

static void take(Model *model, const Rule *rule) {
    Agent *agent = agent_of(model, rule);
    if (rule_sends(rule) && offers(model, rule, rule->target)) {
        send(model, rule, is_buffered(model, rule->target) ? NULL : partner_of_sender(model, rule));
    } else if (rule_receives(rule) && !is_buffered(model, rule->source)) {
        send(model, partner_of_receiver(model, rule), rule);
    } else if (rule_receives(rule)) {
        int *messages = model->buffers[rule->source].messages;
        int head = messages[0];
        messages[0] = messages[1];
        model->buffers[rule->source].count--;
        receive(model, rule, head);
    } else {
        if (rule->on == ON_EVENT) {
            agent->unused_raises[rule->source]--;
        }
        agent->done &= rule->on != ON_DONE;
        model->is_spent[rule - model->sketch->rules] = true;
        operate(model, rule);
    }
}

static bool take_first_enabled(Model *model) {
    EACH_RULE(rule, model) {
        if (is_enabled(model, rule)) {
            take(model, rule);
            return true;
        }
    }
    return false;
}

const char *model_story(Heap *heap, const Sketch *sketch) {
    Model model = {.heap = heap, .sketch = sketch};
    for (int machine = 0; machine < MACHINES; machine++) {
        model.agents[machine].x = machine % VALUES;
    }
    for (; model.now <= END_TIME; model.now++) {
        for (Chore *due = first_due_chore(&model); due; due = first_due_chore(&model)) {
            run_chore(&model, due);
        }
        for (int steps = 0; take_first_enabled(&model); steps++) {
            if (steps == MOST_STEPS_AN_INSTANT) {
                return NULL;
            }
        }
        for (Agent *agent = model.agents; agent < model.agents + MACHINES; agent++) {
            memset(agent->unused_raises, 0, sizeof agent->unused_raises);
        }
        ARRAY_EACH (Chore, chore, model.chores) {
            chore->left -= !chore->paused;
        }
    }
    buffer_printf(heap, &model.story, "%d", model.global);
    for (int machine = 0; machine < MACHINES; machine++) {
        buffer_printf(heap, &model.story, " %d", model.agents[machine].x);
    }
    buffer_add(heap, &model.story, "\n");
    return model.story.items;
}
