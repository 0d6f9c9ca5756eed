#include "tests/unit/robustness/sketch.h"

#include "runtime/base/random.h"

typedef struct {
    Random random;
    Sketch sketch;
    int senders[CHANNELS], receivers[CHANNELS]; // of those that are not shared
} Drawing;

static int below(Drawing *drawing, int bound) {
    return (int)(random_unit(&drawing->random) * bound);
}

// -1 if the machine may not use the channel that is drawn.
static int draw_channel(Drawing *drawing, const int *owners, int machine) {
    int channel = below(drawing, CHANNELS);
    return drawing->sketch.channels[channel].shared || owners[channel] == machine ? channel : -1;
}

static void draw_guard(Drawing *drawing, Rule *rule) {
    static const On triggers[] = {ON_NOTHING, ON_NOTHING, ON_EVENT,   ON_MATCH,
                                  ON_RECEIVE, ON_RECEIVE, ON_RECEIVE, ON_AFTER,
                                  ON_AFTER,   ON_AT,      ON_DONE};
    do {
        rule->on = triggers[below(drawing, COUNT_OF(triggers))];
        rule->source = rule_receives(rule)
                           ? draw_channel(drawing, drawing->receivers, rule->machine)
                       : rule->on == ON_EVENT ? below(drawing, EVENTS)
                       : rule->on == ON_AT    ? below(drawing, END_TIME + 1)
                                              : below(drawing, 6);
    } while (rule->source < 0);
    rule->wanted = below(drawing, VALUES);
    rule->test = below(drawing, 3) ? IF_ALWAYS : (If)(1 + below(drawing, 3));
    rule->operand = below(drawing, rule->test == IF_MACHINE_AT_FIRST ? MACHINES : VALUES);
}

static void draw_effect(Drawing *drawing, Rule *rule) {
    static const Do effects[] = {DO_SEND,  DO_SEND,  DO_SEND,  DO_SEND_GLOBAL, DO_NOTHING,
                                 DO_COUNT, DO_MIX,   DO_TASK,  DO_TASK,        DO_TASK,
                                 DO_STOP,  DO_PAUSE, DO_RESUME};
    do {
        rule->effect = effects[below(drawing, COUNT_OF(effects))];
        rule->target = draw_channel(drawing, drawing->senders, rule->machine);
    } while (rule_sends(rule) && rule->target < 0);
    for (int at = 0; at < DEEDS; at++) {
        Deed *deed = &rule->deeds[at];
        deed->kind = below(drawing, DEED_COUNT + 1);
        deed->number = deed->kind == DEED_WAIT ? 1 + below(drawing, 5) : below(drawing, EVENTS);
    }
}

// An instant that never ends leaves nothing to compare, so such actions are kept rare.
static bool may_spin(const Rule *rule) {
    bool is_hasty = rule->on == ON_NOTHING || (rule->on == ON_AFTER && rule->source == 0) ||
                    (rule->on == ON_DONE && rule->effect == DO_TASK);
    return is_hasty && rule->to <= rule->from;
}

Sketch sketch_at_random(uint64_t seed) {
    Drawing drawing = {.random = random_stream(seed, "sketch")};
    Sketch *sketch = &drawing.sketch;
    for (int channel = 0; channel < CHANNELS; channel++) {
        sketch->channels[channel].capacity = below(&drawing, 2) * (1 + below(&drawing, 2));
        sketch->channels[channel].shared = below(&drawing, 3) == 0;
        drawing.senders[channel] = below(&drawing, MACHINES);
        drawing.receivers[channel] =
            (drawing.senders[channel] + 1 + below(&drawing, MACHINES - 1)) % MACHINES;
    }
    for (int machine = 0; machine < MACHINES; machine++) {
        int states = 1 + below(&drawing, STATES);
        for (int at = 0; at < RULES / MACHINES; at++) {
            Rule *rule = &sketch->rules[sketch->rule_count++];
            do {
                *rule =
                    (Rule){.machine = machine, .from = at % states, .to = below(&drawing, states)};
                draw_guard(&drawing, rule);
                draw_effect(&drawing, rule);
            } while (may_spin(rule) && below(&drawing, 12));
        }
    }
    return *sketch;
}

static const char *trigger_text(Heap *heap, const Rule *rule) {
    switch (rule->on) {
    case ON_EVENT:
        return heap_format(heap, "E%d", rule->source);
    case ON_MATCH:
        return heap_format(heap, "MATCH(C%d, %d)", rule->source, rule->wanted);
    case ON_RECEIVE:
        return heap_format(heap, "RECEIVE(C%d, x)", rule->source);
    case ON_AFTER:
        return heap_format(heap, "AFTER(%g)", rule->source / 10.0);
    case ON_AT:
        return heap_format(heap, "AT(%g)", rule->source / 10.0);
    case ON_DONE:
        return "DONE";
    default:
        return NULL;
    }
}

static const char *guard_text(Heap *heap, const Rule *rule) {
    const char *trigger = trigger_text(heap, rule);
    if (rule->test == IF_ALWAYS) {
        return trigger ? trigger : "TRUE";
    }
    return heap_format(heap,
                       rule->test == IF_OWN_IS_NOT  ? "%s%sx != %d"
                       : rule->test == IF_GLOBAL_IS ? "%s%sg == %d"
                                                    : "%s%sM%d == \"s0\"",
                       trigger ? trigger : "", trigger ? " && " : "", rule->operand);
}

static const char *task_text(Heap *heap, const Rule *rule) {
    Buffer text = {0};
    for (const Deed *deed = rule->deeds; deed < rule->deeds + DEEDS; deed++) {
        if (deed->kind == DEED_WAIT) {
            buffer_printf(heap, &text, "wait(0.%d); ", deed->number);
        } else if (deed->kind == DEED_RAISE) {
            buffer_printf(heap, &text, "raise(E%d); ", deed->number);
        } else if (deed->kind != DEED_NONE) {
            buffer_printf(heap, &text, "g = (g %s) %% %d; ",
                          deed->kind == DEED_DOUBLE ? "* 2" : "+ 1", VALUES);
        }
    }
    return heap_format(heap, "{ %s}", buffer_text(&text));
}

static const char *effect_text(Heap *heap, const Rule *rule) {
    switch (rule->effect) {
    case DO_COUNT:
        return heap_format(heap, "x = (x + 1) %% %d", VALUES);
    case DO_MIX:
        return heap_format(heap, "[x = g, g = (x + 1) %% %d]", VALUES);
    case DO_SEND:
        return heap_format(heap, "C%d = x", rule->target);
    case DO_SEND_GLOBAL:
        return heap_format(heap, "[g = (g + 1) %% %d, C%d = g]", VALUES, rule->target);
    case DO_TASK:
        return task_text(heap, rule);
    case DO_STOP:
        return "stop()";
    case DO_PAUSE:
        return "pause()";
    case DO_RESUME:
        return "resume()";
    default:
        return "NO_TASK";
    }
}

const char *sketch_script(Heap *heap, const Sketch *sketch) {
    Buffer text = {0};
    buffer_printf(heap, &text, "TIME_INTERVAL(0, %g) VAR(g = 0)", END_TIME / 10.0);
    for (int event = 0; event < EVENTS; event++) {
        buffer_printf(heap, &text, " DEF_EVENT(E%d)", event);
    }
    for (int channel = 0; channel < CHANNELS; channel++) {
        buffer_printf(heap, &text, " DEF_CHANNEL(C%d, %d, %s)", channel,
                      sketch->channels[channel].capacity,
                      sketch->channels[channel].shared ? "TRUE" : "FALSE");
    }
    const Rule *rule = sketch->rules;
    for (int machine = 0; machine < MACHINES; machine++) {
        buffer_printf(heap, &text, "\n%sDEF_ESM(M%d, \"s0\") BEGIN_ESM(M%d) VAR(x = %d)",
                      machine ? "END_ESM " : "", machine, machine, machine % VALUES);
        for (; rule < sketch->rules + sketch->rule_count && rule->machine == machine; rule++) {
            buffer_printf(heap, &text, "\nACTION(M%d, \"s%d\", %s, %s, \"s%d\")", machine,
                          rule->from, guard_text(heap, rule), effect_text(heap, rule), rule->to);
        }
    }
    buffer_add(heap, &text, "\nEND_ESM AT_END { print(g");
    for (int machine = 0; machine < MACHINES; machine++) {
        buffer_printf(heap, &text, ", M%d.x", machine);
    }
    buffer_add(heap, &text, "); }\n");
    return text.items;
}

int sketch_line(const Sketch *sketch, int rule) {
    return 3 + sketch->rules[rule].machine + rule;
}
