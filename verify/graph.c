#include "verify/graph.h"

#include "esm/step.h"
#include "runtime/base/intern_table.h"

#include <ctype.h>
#include <string.h>

// A larger family is drawn as one machine.
#define MAX_MEMBERS_APART 6
#define MAX_LABEL_LINE 36
#define CHANNEL_COLOR "#c2571a"

typedef struct {
    Heap *heap;
    Buffer *out;
    const Simulation *simulation;
    const Machine **first_of_class;
    InternTable channels, links;
} Drawing;

static size_t class_number(const Drawing *drawing, const Machine *machine) {
    return (size_t)(machine->class - drawing->simulation->program->classes.items);
}

static size_t members_of(const Drawing *drawing, const Machine *machine) {
    return drawing->simulation->blocks[class_number(drawing, machine)].count;
}

static bool is_gathered(const Drawing *drawing, const Machine *machine) {
    return members_of(drawing, machine) > MAX_MEMBERS_APART;
}

// The machine that stands for this one in the drawing.
static const Machine *stand_in(const Drawing *drawing, const Machine *machine) {
    return is_gathered(drawing, machine) ? drawing->first_of_class[class_number(drawing, machine)]
                                         : machine;
}

// Writes text inside a quoted label. Runs of space become one, and a long text is broken or cut.
static void put_text(const Drawing *drawing, const char *text, size_t size) {
    size_t column = 0, lines = 1;
    for (size_t at = 0; at < size; at++) {
        bool is_space = isspace((unsigned char)text[at]);
        if (is_space && column > MAX_LABEL_LINE) {
            buffer_add(drawing->heap, drawing->out, ++lines > 3 ? " ..." : "\\n");
            column = 0;
            size = lines > 3 ? 0 : size;
        } else if (!is_space || (column && !isspace((unsigned char)text[at - 1]))) {
            buffer_add(drawing->heap, drawing->out, strchr("\"\\", text[at]) ? "\\" : "");
            buffer_append(drawing->heap, drawing->out, is_space ? " " : text + at, 1);
            buffer_add(drawing->heap, drawing->out, text[at] == '&' ? "amp;" : "");
            column++;
        }
    }
}

static void put_source(const Drawing *drawing, SourceSpan span) {
    put_text(drawing, span.source->text + span.offset, span.length);
}

// With `gathered`, its indices are left out.
static void put_name(const Drawing *drawing, const char *name, bool gathered) {
    while (*name) {
        size_t size = gathered ? strcspn(name, "0123456789") : strlen(name);
        bool is_index = size && name[size - 1] == '[';
        size_t digits = strspn(name + size, "0123456789");
        put_text(drawing, name, is_index ? size : size + digits);
        name += size + digits;
    }
}

// Graphviz joins only nodes, so a parent's arrows are aimed at a dot in its box, and cut off at
// the box's edge unless their other end lies inside.
static void draw_action(const Drawing *drawing, const Machine *machine, const Action *action) {
    bool has_guard = action->trigger != TRIGGER_NONE || action->condition.form != THUNK_ABSENT;
    const State *states = machine->states;
    buffer_printf(drawing->heap, drawing->out, "    s%d_%d -> s%d_%d [", machine->number,
                  action->from, machine->number, action->to);
    if (state_is_parent(&states[action->from]) && !state_holds(states, action->from, action->to)) {
        buffer_printf(drawing->heap, drawing->out, "ltail=cluster_%d_%d, ", machine->number,
                      action->from);
    }
    if (state_is_parent(&states[action->to]) && !state_holds(states, action->to, action->from)) {
        buffer_printf(drawing->heap, drawing->out, "lhead=cluster_%d_%d, ", machine->number,
                      action->to);
    }
    buffer_add(drawing->heap, drawing->out, "label=\" ");
    if (has_guard) {
        put_source(drawing, action->guard_span);
    }
    if (action->operation != OPERATION_NONE) {
        buffer_add(drawing->heap, drawing->out, has_guard ? " \\n / " : "/ ");
        put_source(drawing, action->operation_span);
    }
    buffer_add(drawing->heap, drawing->out, " \"];\n");
}

static void put_state_label(const Drawing *drawing, const MachineClass *class, const State *state) {
    buffer_add(drawing->heap, drawing->out, "label=\"");
    put_text(drawing, state->name, strlen(state->name));
    STATE_EACH_HOOK (hook, class, state) {
        buffer_add(drawing->heap, drawing->out,
                   hook->kind == ACTION_ENTRY ? "\\nentry / " : "\\nexit / ");
        put_source(drawing, hook->operation_span);
    }
    buffer_add(drawing->heap, drawing->out, "\"");
}

static void draw_states(const Drawing *drawing, const Machine *machine, int parent);

// The dot stands for the parent itself, and points to the first child.
static void draw_parent(const Drawing *drawing, const Machine *machine, int number) {
    static const char *const dots[] = {
        [HISTORY_NONE] = "shape=point, width=0.1, fillcolor=\"#34506e\"",
        [HISTORY_SHALLOW] = "shape=circle, width=0.3, fixedsize=true, fontsize=10, label=\"H\"",
        [HISTORY_DEEP] = "shape=circle, width=0.3, fixedsize=true, fontsize=10, label=\"H*\""};
    const State *state = &machine->states[number];
    int own = machine->number;
    buffer_printf(drawing->heap, drawing->out, "    subgraph cluster_%d_%d {\n    graph [", own,
                  number);
    put_state_label(drawing, machine->class, state);
    buffer_printf(drawing->heap, drawing->out,
                  ", fontname=Helvetica, fontsize=12, color=\"#34506e\", fillcolor=\"%s\"];\n"
                  "    s%d_%d [%s];\n",
                  state->depth % 2 ? "#f4f6f9" : "#e4eaf2", own, number, dots[state->history]);
    draw_states(drawing, machine, number);
    buffer_printf(drawing->heap, drawing->out, "    s%d_%d -> s%d_%d [style=dashed", own, number,
                  own, state->first_child);
    if (state_is_parent(&machine->states[state->first_child])) {
        buffer_printf(drawing->heap, drawing->out, ", lhead=cluster_%d_%d", own,
                      state->first_child);
    }
    buffer_add(drawing->heap, drawing->out, "];\n    }\n");
}

static void draw_states(const Drawing *drawing, const Machine *machine, int parent) {
    for (int at = 0; at < (int)machine->class->states.count; at++) {
        const State *state = &machine->states[at];
        if (state->parent == parent && state_is_parent(state)) {
            draw_parent(drawing, machine, at);
        } else if (state->parent == parent) {
            buffer_printf(drawing->heap, drawing->out, "    s%d_%d [", machine->number, at);
            put_state_label(drawing, machine->class, state);
            buffer_printf(drawing->heap, drawing->out, "%s%s%s];\n",
                          state->hook_count ? ", shape=box, style=\"rounded,filled\"" : "",
                          at == machine->state ? ", fillcolor=\"#cfe3f7\", penwidth=2" : "",
                          state->is_rest ? ", peripheries=2" : "");
        }
    }
}

static void draw_machine(const Drawing *drawing, const Machine *machine) {
    const MachineClass *class = machine->class;
    buffer_printf(drawing->heap, drawing->out, "  subgraph cluster_%d {\n    label=\"",
                  machine->number);
    put_name(drawing, machine_name(machine), is_gathered(drawing, machine));
    if (is_gathered(drawing, machine)) {
        buffer_printf(drawing->heap, drawing->out, " (%zu)", members_of(drawing, machine));
    }
    buffer_printf(drawing->heap, drawing->out, "%s%s\";\n", class->template_name ? ": " : "",
                  class->template_name ? class->template_name : "");
    draw_states(drawing, machine, NO_PARENT);
    for (size_t at = 0; at < class->transition_count; at++) {
        draw_action(drawing, machine, &class->actions.items[at]);
    }
    buffer_add(drawing->heap, drawing->out, "  }\n");
}

static bool is_new(const Drawing *drawing, InternTable *table, const uint64_t *key, size_t count,
                   uint32_t *number) {
    size_t known = table->ends.count;
    *number = intern_table_number(drawing->heap, table, key, count);
    return *number == known;
}

// The channels of a family are drawn as one if a gathered machine uses any.
static void draw_port(Drawing *drawing, const Port *port, const Words *gathered) {
    const Channel *channel = port->channel;
    const Machine *machine = stand_in(drawing, port->machine);
    bool is_one = words_contain(gathered, (uintptr_t)channel->span);
    uint64_t key[] = {(uintptr_t)channel->span, is_one ? 0 : (uint64_t)channel->number};
    uint32_t number, link;
    if (is_new(drawing, &drawing->channels, key, COUNT_OF(key), &number)) {
        buffer_printf(drawing->heap, drawing->out, "  c%u [label=\"", number);
        put_name(drawing, channel->name, is_one);
        if (channel->capacity) {
            buffer_printf(drawing->heap, drawing->out, "\\nholds %zu", channel->capacity);
        }
        buffer_add(drawing->heap, drawing->out, channel->shared ? "\\nshared\"];\n" : "\"];\n");
    }
    uint64_t ends[] = {number, (uint64_t)machine->number, port->sends};
    if (!is_new(drawing, &drawing->links, ends, COUNT_OF(ends), &link)) {
        return;
    }
    if (port->sends) {
        buffer_printf(drawing->heap, drawing->out, "  s%d_%d -> c%u [ltail=cluster_%d];\n",
                      machine->number, port->action->from, number, machine->number);
    } else {
        buffer_printf(drawing->heap, drawing->out, "  c%u -> s%d_%d [lhead=cluster_%d];\n", number,
                      machine->number, port->action->from, machine->number);
    }
}

static void draw_channels(Drawing *drawing) {
    ARRAY(const Port *) ports = {0};
    Words gathered = {0};
    ARRAY_EACH (const Machine, machine, drawing->simulation->machines) {
        ARRAY_EACH (const Action, action, machine->class->actions) {
            const ActionState *state = action_state(machine, action);
            for (int at = 0; at < state->source_count + state->target_count; at++) {
                const Port *port = at < state->source_count
                                       ? &state->sources[at]
                                       : &state->targets[at - state->source_count];
                if (!port->channel) {
                    continue;
                }
                ARRAY_PUSH(drawing->heap, ports, port);
                if (is_gathered(drawing, machine) &&
                    !words_contain(&gathered, (uintptr_t)port->channel->span)) {
                    ARRAY_PUSH(drawing->heap, gathered, (uintptr_t)port->channel->span);
                }
            }
        }
    }
    ARRAY_EACH (const Port *, port, ports) {
        draw_port(drawing, *port, &gathered);
    }
}

void graph_write(Heap *heap, Buffer *out, const Simulation *simulation) {
    Drawing drawing = {.heap = heap,
                       .out = out,
                       .simulation = simulation,
                       .first_of_class =
                           HEAP_ARRAY(heap, const Machine *, simulation->program->classes.count)};
    buffer_add(
        heap, out,
        "digraph machines {\n"
        "  graph [compound=true, fontname=\"Helvetica-Bold\", fontsize=14, labeljust=l,\n"
        "         style=\"rounded,filled\", fillcolor=\"#f4f6f9\", color=\"#8794a3\", pad=0.2];\n"
        "  node [fontname=Helvetica, fontsize=12, style=filled, fillcolor=white, "
        "color=\"#34506e\"];\n"
        "  edge [fontname=Helvetica, fontsize=10, color=\"#34506e\", arrowsize=0.8];\n");
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        const Machine **first = &drawing.first_of_class[class_number(&drawing, machine)];
        *first = *first ? *first : machine;
        if (stand_in(&drawing, machine) == machine) {
            draw_machine(&drawing, machine);
        }
    }
    buffer_add(heap, out,
               "  node [shape=box, fillcolor=\"#fdebdc\", color=\"" CHANNEL_COLOR
               "\", height=0.3];\n"
               "  edge [color=\"" CHANNEL_COLOR "\", penwidth=2];\n");
    draw_channels(&drawing);
    buffer_add(heap, out, "}\n");
}
