// Each parent, and the machine itself, is a level: a layered drawing of its children, which is laid
// out before the level round it. Children lie in the odd rows, and labels in the even ones. An
// arrow that crosses a parent's edge runs to the top or bottom row inside, and goes on from there
// outside.
#include "film/diagram_layout.h"

#include "film/layers.h"
#include "runtime/base/unicode.h"

#include <ctype.h>
#include <string.h>

#define LEAF_HEIGHT 28
#define TITLE_HEIGHT 24
#define PADDING 8
#define PORT_PITCH 12
#define START_LENGTH 20
#define LOOP_WIDTH 20
#define CURVE_STEPS 10
#define LONGEST_NAME 20
#define LONGEST_LABEL 40
#define LONGEST_UNBROKEN 18
#define MOST_LABEL_LINES 4
#define MOST_LABELLED_ARROWS 80

// The part of an arrow that lies in one level, from the top down.
typedef struct {
    int arrow;
    int ends[2];          // children; NO_CHILD for the level's own edge
    int inner[2];         // the strands that go on inside those, or -1
    int level, label_row; // the row is -1 unless it has the label
    int first_bend, bend_count;
    double end_x[2];
} Strand;

typedef struct {
    bool is_shown;
    int rank, vertex; // in its parent's level
    int loop;         // among the arrows, or -1
    double name_width;
    Box box;                // within its parent's at first
    LayeredGraph layers;    // of its own level
    double *tops, *bottoms; // of that level's rows
} Place;

typedef struct {
    Heap *heap;
    const MachineClass *class;
    const State *states;
    int count;
    Canvas *canvas;
    Place *places; // at NO_PARENT too, for the machine
    const char **names;
    ARRAY(Strand) strands;
    DiagramLayout layout;
} Drafter;

static bool is_shown(const MachineClass *class, int number) {
    const State *state = &class->states.items[number];
    bool shown = !class->template_name || number == 0 || state->own_count ||
                 state->parent != NO_PARENT || state_is_parent(state);
    for (size_t at = 0; !shown && at < class->transition_count; at++) {
        shown = class->actions.items[at].to == number;
    }
    return shown;
}

size_t diagram_state_count(const MachineClass *class) {
    size_t count = 0;
    for (size_t at = 0; at < class->states.count; at++) {
        count += is_shown(class, (int)at);
    }
    return count;
}

// ---- Texts

// On one line, with runs of space made one.
static const char *shortened(Heap *heap, const char *text, size_t size, size_t longest) {
    Buffer out = {0};
    size_t length = 0;
    for (const char *at = text; at < text + size;) {
        const char *start = at;
        utf8_next(&at);
        bool is_space = isspace((unsigned char)*start);
        if (is_space && start > text && isspace((unsigned char)start[-1])) {
            continue;
        }
        if (++length == longest && at < text + size) {
            buffer_add(heap, &out, "…");
            break;
        }
        buffer_append(heap, &out, is_space ? " " : start, (size_t)(at - start));
    }
    return buffer_text(&out);
}

static Box measure(const Drafter *drafter, const char *text, double size) {
    Box box = {0};
    while (*text) {
        size_t bytes = strcspn(text, "\n");
        const char *line = heap_format(drafter->heap, "%.*s", (int)bytes, text);
        box.width =
            greater(box.width, drafter->canvas ? canvas_measure(drafter->canvas, line, size).width
                                               : 0.6 * size * (double)utf8_length(line, bytes));
        box.height += FONT_LINE_HEIGHT * size;
        text += bytes + (text[bytes] != '\0');
    }
    return box;
}

// The guard, or with none the operation. A long one is broken at the space nearest its middle.
static const char *label_of(Heap *heap, const Action *action) {
    bool has_guard = action->trigger != TRIGGER_NONE || action->condition.form != THUNK_ABSENT;
    if (!has_guard && action->operation == OPERATION_NONE) {
        return "";
    }
    SourceSpan span = has_guard ? action->guard_span : action->operation_span;
    char *label =
        heap_format(heap, "%s%s", has_guard ? "" : "/ ",
                    shortened(heap, span.source->text + span.offset, span.length, LONGEST_LABEL));
    size_t size = strlen(label);
    for (size_t away = 0; size > LONGEST_UNBROKEN && away < size / 3; away++) {
        char *at =
            label[size / 2 + away] == ' ' ? &label[size / 2 + away] : &label[size / 2 - away];
        if (*at == ' ') {
            *at = '\n';
            break;
        }
    }
    return label;
}

static void add_label(Heap *heap, DiagramArrow *arrow, const char *label) {
    int lines = *arrow->label != '\0';
    for (const char *at = arrow->label; *at; at++) {
        lines += *at == '\n';
    }
    bool is_full = strstr(arrow->label, "\n…");
    if (*label && !is_full) {
        arrow->label = heap_format(heap, "%s%s%s", arrow->label, lines ? "\n" : "",
                                   lines < MOST_LABEL_LINES ? label : "…");
    }
}

static void gather_arrows(Drafter *drafter) {
    DiagramLayout *layout = &drafter->layout;
    for (size_t at = 0; at < drafter->class->transition_count; at++) {
        const Action *action = &drafter->class->actions.items[at];
        size_t number = 0;
        while (number < layout->arrows.count &&
               (layout->arrows.items[number].from != action->from ||
                layout->arrows.items[number].to != action->to)) {
            number++;
        }
        if (number == layout->arrows.count) {
            ARRAY_PUSH(drafter->heap, layout->arrows,
                       (DiagramArrow){.from = action->from, .to = action->to, .label = ""});
        }
        add_label(drafter->heap, &layout->arrows.items[number], label_of(drafter->heap, action));
        if (action->from == action->to) {
            drafter->places[action->from].loop = (int)number;
        }
    }
    ARRAY_EACH (DiagramArrow, arrow, layout->arrows) {
        arrow->label = layout->arrows.count > MOST_LABELLED_ARROWS ? "" : arrow->label;
        arrow->label_box = measure(drafter, arrow->label, DIAGRAM_LABEL_SIZE);
    }
}

// ---- Ranks and strands

// The child of the level that is or holds the state, or NO_CHILD.
static int child_towards(const Drafter *drafter, int level, int state) {
    STATE_EACH_OUTWARD (at, drafter->states, state) {
        if (drafter->states[at].parent == level) {
            return at;
        }
    }
    return NO_CHILD;
}

static bool is_child(const Drafter *drafter, int level, int state) {
    return drafter->states[state].parent == level && drafter->places[state].is_shown;
}

static int first_of(const Drafter *drafter, int level) {
    return level == NO_PARENT ? child_towards(drafter, level, 0)
                              : drafter->states[level].first_child;
}

// Children are taken breadth first from the first one, and each lies below those before it to which
// it is joined. So the usual way through a machine leads down, and only the ways back lead up.
static void rank_children(const Drafter *drafter, int level) {
    int *queue = HEAP_ARRAY(drafter->heap, int, (size_t)drafter->count);
    int *turn = HEAP_ARRAY(drafter->heap, int, (size_t)drafter->count); // from 1
    int queued = 1, next_root = 0, lowest = 0;
    queue[0] = first_of(drafter, level);
    turn[queue[0]] = 1;
    for (int at = 0; at < queued; at++) {
        Place *place = &drafter->places[queue[at]];
        ARRAY_EACH (const DiagramArrow, arrow, drafter->layout.arrows) {
            int from = child_towards(drafter, level, arrow->from),
                to = child_towards(drafter, level, arrow->to);
            int other = from == queue[at] ? to : to == queue[at] ? from : NO_CHILD;
            if (other == NO_CHILD) {
                continue;
            }
            if (turn[other] && turn[other] <= at && drafter->places[other].rank >= place->rank) {
                place->rank = drafter->places[other].rank + 1;
            } else if (!turn[other] && other == to) {
                queue[queued++] = other;
                turn[other] = queued;
            }
        }
        lowest = place->rank > lowest ? place->rank : lowest;
        for (; at + 1 == queued && next_root < drafter->count; next_root++) {
            if (is_child(drafter, level, next_root) && !turn[next_root]) {
                queue[queued++] = next_root;
                turn[next_root] = queued;
            }
        }
    }
    drafter->places[level].layers.row_count = 2 * lowest + 3;
}

static int row_of(const Drafter *drafter, const Strand *strand, int end) {
    int child = strand->ends[end];
    return child != NO_CHILD ? 2 * drafter->places[child].rank + 1
           : end             ? drafter->places[strand->level].layers.row_count
                             : -1;
}

// Adds the strand from `upper` down to `lower`, and those inside it. Either may be NO_CHILD.
static int add_strand(Drafter *drafter, int arrow, int level, int upper, int lower) {
    Strand strand = {
        .arrow = arrow,
        .level = level,
        .label_row = -1,
        .inner = {-1, -1},
        .ends = {child_towards(drafter, level, upper), child_towards(drafter, level, lower)}};
    if (strand.ends[0] != upper) {
        strand.inner[0] = add_strand(drafter, arrow, strand.ends[0], upper, NO_CHILD);
    }
    if (strand.ends[1] != lower) {
        strand.inner[1] = add_strand(drafter, arrow, strand.ends[1], NO_CHILD, lower);
    }
    ARRAY_PUSH(drafter->heap, drafter->strands, strand);
    return (int)drafter->strands.count - 1;
}

static int common_level(const Drafter *drafter, const DiagramArrow *arrow) {
    STATE_EACH_OUTWARD (at, drafter->states, arrow->from) {
        if (state_holds(drafter->states, at, arrow->to)) {
            return at;
        }
    }
    return NO_PARENT;
}

static bool leads_up(const Drafter *drafter, const DiagramArrow *arrow) {
    int level = common_level(drafter, arrow);
    return level != arrow->from && level != arrow->to &&
           drafter->places[child_towards(drafter, level, arrow->from)].rank >
               drafter->places[child_towards(drafter, level, arrow->to)].rank;
}

// The label stands in the outermost strand, next to the source.
static void add_strands(Drafter *drafter, const DiagramArrow *arrow) {
    int level = common_level(drafter, arrow);
    int from = arrow->from == level ? NO_CHILD : arrow->from,
        to = arrow->to == level ? NO_CHILD : arrow->to;
    bool is_up = leads_up(drafter, arrow);
    int number = add_strand(drafter, (int)(arrow - drafter->layout.arrows.items), level,
                            is_up ? to : from, is_up ? from : to);
    Strand *strand = &drafter->strands.items[number];
    strand->label_row = is_up ? row_of(drafter, strand, 1) - 1 : row_of(drafter, strand, 0) + 1;
}

// ---- One level

static int add_vertex(const Drafter *drafter, LayeredGraph *layers, LayerVertex vertex) {
    ARRAY_PUSH(drafter->heap, layers->vertices, vertex);
    return (int)layers->vertices.count - 1;
}

static double bend_x(const Drafter *drafter, const Strand *strand, int end) {
    return drafter->places[strand->level]
        .layers.vertices.items[strand->first_bend + end * (strand->bend_count - 1)]
        .x;
}

static bool has_start_mark(const Drafter *drafter, int state) {
    return drafter->class->is_nested && first_of(drafter, drafter->states[state].parent) == state;
}

static void size_leaf(const Drafter *drafter, int state) {
    int ports[2] = {0};
    ARRAY_EACH (const Strand, strand, drafter->strands) {
        ports[0] += strand->ends[0] == state;
        ports[1] += strand->ends[1] == state;
    }
    Place *place = &drafter->places[state];
    place->box.width = greater(greater(place->name_width + 24, 52),
                               LEAF_HEIGHT + PORT_PITCH * (greater(ports[0], ports[1]) - 1));
    place->box.height = LEAF_HEIGHT;
}

static void add_child(const Drafter *drafter, LayeredGraph *layers, int state) {
    Place *place = &drafter->places[state];
    LayerVertex vertex = {.row = 2 * place->rank + 1,
                          .left = place->box.width / 2 + PADDING +
                                  (has_start_mark(drafter, state) ? START_LENGTH - 4 : 0),
                          .right = place->box.width / 2 + PADDING,
                          .height = place->box.height};
    if (place->loop >= 0) {
        Box label = drafter->layout.arrows.items[place->loop].label_box;
        vertex.right += LOOP_WIDTH + label.width;
        vertex.height = greater(vertex.height, label.height);
    }
    place->vertex = add_vertex(drafter, layers, vertex);
}

// How far from the middle of its child the strand goes on inside.
static double end_offset(const Drafter *drafter, const Strand *strand, int end) {
    return strand->inner[end] < 0
               ? 0
               : bend_x(drafter, &drafter->strands.items[strand->inner[end]], !end) -
                     drafter->places[strand->ends[end]].box.width / 2;
}

static void add_bends(const Drafter *drafter, LayeredGraph *layers, Strand *strand) {
    Box label = drafter->layout.arrows.items[strand->arrow].label_box;
    int last = strand->ends[0] == NO_CHILD ? -1 : drafter->places[strand->ends[0]].vertex;
    double offset = end_offset(drafter, strand, 0);
    bool is_long = row_of(drafter, strand, 1) - row_of(drafter, strand, 0) > 2;
    strand->first_bend = (int)layers->vertices.count;
    for (int row = row_of(drafter, strand, 0) + 1; row < row_of(drafter, strand, 1); row++) {
        bool has_label = row == strand->label_row;
        int bend = add_vertex(drafter, layers,
                              (LayerVertex){.row = row,
                                            .left = PADDING,
                                            .right = PADDING + (has_label ? label.width + 2 : 0),
                                            .height = has_label ? label.height : 0,
                                            .is_bend = is_long});
        if (last >= 0) {
            ARRAY_PUSH(drafter->heap, layers->links, (LayerLink){last, bend, offset, 0});
        }
        strand->bend_count++;
        last = bend;
        offset = 0;
    }
    if (strand->ends[1] != NO_CHILD) {
        ARRAY_PUSH(drafter->heap, layers->links,
                   (LayerLink){last, drafter->places[strand->ends[1]].vertex, 0,
                               end_offset(drafter, strand, 1)});
    }
}

typedef struct {
    double *x, wanted;
} StrandEnd;

// Spreads the strands that end on one side of the child, each as near as it can be to its next
// bend.
static void place_ends(const Drafter *drafter, int child, int end) {
    Box box = drafter->places[child].box;
    StrandEnd *ends = HEAP_ARRAY(drafter->heap, StrandEnd, drafter->strands.count);
    size_t count = 0;
    ARRAY_EACH (Strand, strand, drafter->strands) {
        if (strand->ends[end] == child && strand->inner[end] >= 0) {
            strand->end_x[end] = box.x + box.width / 2 + end_offset(drafter, strand, end);
        } else if (strand->ends[end] == child) {
            StrandEnd next = {&strand->end_x[end], bend_x(drafter, strand, end)};
            size_t to = count++;
            for (; to > 0 && ends[to - 1].wanted > next.wanted; to--) {
                ends[to] = ends[to - 1];
            }
            ends[to] = next;
        }
    }
    double least = box.x + LEAF_HEIGHT / 2.0;
    double pitch = lesser(PORT_PITCH, (box.width - LEAF_HEIGHT) / greater((double)count - 1, 1));
    for (size_t at = 0; at < count; at++) {
        double most = box.x + box.width - LEAF_HEIGHT / 2.0 - pitch * (double)(count - 1 - at);
        double x = ends[at].wanted;
        // It keeps to its own side of the strands that go on inside.
        ARRAY_EACH (const Strand, through, drafter->strands) {
            if (through->ends[end] == child && through->inner[end] >= 0) {
                x = ends[at].wanted > bend_x(drafter, through, end)
                        ? greater(x, through->end_x[end] + pitch)
                        : lesser(x, through->end_x[end] - pitch);
            }
        }
        x = clamp(x, least, greater(least, most));
        ARRAY_EACH (const Strand, through, drafter->strands) {
            bool is_taken = through->ends[end] == child && through->inner[end] >= 0 &&
                            fabs(through->end_x[end] - x) < pitch / 2;
            x = is_taken ? lesser(through->end_x[end] + pitch, box.x + box.width - PADDING) : x;
        }
        *ends[at].x = x;
        least = lesser(x + pitch, box.x + box.width - PADDING);
    }
}

// The further that links reach sideways below a row, the more room their curves get.
static double gap_below(const LayeredGraph *layers, int row) {
    double gap = 0;
    ARRAY_EACH (const LayerLink, link, layers->links) {
        const LayerVertex *upper = &layers->vertices.items[link->upper],
                          *lower = &layers->vertices.items[link->lower];
        double slack = (lesser(upper->left, upper->right) + lesser(lower->left, lower->right)) / 2;
        double reach = fabs(upper->x + link->upper_offset - lower->x - link->lower_offset) - slack;
        gap = upper->row == row ? greater(gap, clamp(12 + 0.25 * reach, 12, 34)) : gap;
    }
    return gap;
}

static void stack_rows(const Drafter *drafter, int level) {
    Place *place = &drafter->places[level];
    const LayeredGraph *layers = &place->layers;
    place->tops = HEAP_ARRAY(drafter->heap, double, (size_t)layers->row_count);
    place->bottoms = HEAP_ARRAY(drafter->heap, double, (size_t)layers->row_count);
    double y = 0;
    for (int row = 0; row < layers->row_count; row++) {
        place->tops[row] = place->bottoms[row] = y;
        ARRAY_EACH (const LayerVertex, vertex, layers->vertices) {
            if (vertex->row == row) {
                place->bottoms[row] = greater(place->bottoms[row], y + vertex->height);
            }
        }
        y = place->bottoms[row] + greater(gap_below(layers, row), level == NO_PARENT ? 1 : 5);
    }
    place->box.height = y;
}

static void lay_out_level(Drafter *drafter, int level) {
    Place *place = &drafter->places[level];
    LayeredGraph *layers = &place->layers;
    if (level != NO_PARENT) {
        add_vertex(drafter, layers,
                   (LayerVertex){.left = place->name_width + 2 * PADDING,
                                 .height = TITLE_HEIGHT,
                                 .is_first = true});
    }
    for (int child = 0; child < drafter->count; child++) {
        if (is_child(drafter, level, child)) {
            if (state_is_parent(&drafter->states[child])) {
                lay_out_level(drafter, child);
            } else {
                size_leaf(drafter, child);
            }
            add_child(drafter, layers, child);
        }
    }
    ARRAY_EACH (Strand, strand, drafter->strands) {
        if (strand->level == level) {
            add_bends(drafter, layers, strand);
        }
    }
    place->box.width = layers_place(drafter->heap, layers) + 4;
    stack_rows(drafter, level);
    for (int child = 0; child < drafter->count; child++) {
        if (is_child(drafter, level, child)) {
            Box *box = &drafter->places[child].box;
            const LayerVertex *vertex = &layers->vertices.items[drafter->places[child].vertex];
            box->x = vertex->x - box->width / 2;
            box->y = (place->tops[vertex->row] + place->bottoms[vertex->row] - box->height) / 2;
            place_ends(drafter, child, 0);
            place_ends(drafter, child, 1);
        }
    }
}

// ---- The whole

static void add_nodes(Drafter *drafter, int level) {
    for (int child = 0; child < drafter->count; child++) {
        if (!is_child(drafter, level, child)) {
            continue;
        }
        Place *place = &drafter->places[child];
        Box *box = &place->box;
        box->x += drafter->places[level].box.x;
        box->y += drafter->places[level].box.y;
        Point name_at = state_is_parent(&drafter->states[child])
                            ? point(box->x + PADDING + 2 + place->name_width / 2,
                                    box->y + TITLE_HEIGHT / 2.0 + 2)
                            : point(box->x + box->width / 2, box->y + box->height / 2);
        ARRAY_PUSH(drafter->heap, drafter->layout.nodes,
                   (DiagramNode){child, *box, drafter->names[child], name_at});
        add_nodes(drafter, child);
    }
}

static void add_curve(Heap *heap, DiagramArrow *arrow, Point a, Point b, Point c, Point d) {
    for (int step = 0; step <= CURVE_STEPS; step++) {
        double s = (double)step / CURVE_STEPS, r = 1 - s;
        ARRAY_PUSH(heap, arrow->points,
                   point(r * r * (r * a.x + 3 * s * b.x) + s * s * (3 * r * c.x + s * d.x),
                         r * r * (r * a.y + 3 * s * b.y) + s * s * (3 * r * c.y + s * d.y)));
    }
}

// Goes down to the point, upright at both ends.
static void descend_to(Heap *heap, DiagramArrow *arrow, double x, double y) {
    Point last = arrow->points.count ? arrow->points.items[arrow->points.count - 1] : point(x, -1);
    if (fabs(last.x - x) > 0.01) {
        double middle = (last.y + y) / 2;
        arrow->points.count--;
        add_curve(heap, arrow, last, point(last.x, middle), point(x, middle), point(x, y));
    } else if (y > last.y + 0.01) {
        ARRAY_PUSH(heap, arrow->points, point(x, y));
    }
}

static void trace_strand(const Drafter *drafter, const Strand *strand) {
    Heap *heap = drafter->heap;
    DiagramArrow *arrow = &drafter->layout.arrows.items[strand->arrow];
    const Place *level = &drafter->places[strand->level];
    Box frame = level->box;
    if (strand->inner[0] >= 0) {
        trace_strand(drafter, &drafter->strands.items[strand->inner[0]]);
    }
    if (strand->ends[0] != NO_CHILD) {
        Box box = drafter->places[strand->ends[0]].box;
        descend_to(heap, arrow, frame.x + strand->end_x[0], box.y + box.height);
        descend_to(heap, arrow, frame.x + strand->end_x[0],
                   frame.y + level->bottoms[row_of(drafter, strand, 0)]);
    }
    for (int at = 0; at < strand->bend_count; at++) {
        const LayerVertex *bend = &level->layers.vertices.items[strand->first_bend + at];
        double top = frame.y + level->tops[bend->row], bottom = frame.y + level->bottoms[bend->row];
        descend_to(heap, arrow, frame.x + bend->x, top);
        descend_to(heap, arrow, frame.x + bend->x, bottom);
        if (bend->row == strand->label_row) {
            arrow->label_box.x = frame.x + bend->x + 5;
            arrow->label_box.y = (top + bottom - arrow->label_box.height) / 2;
        }
    }
    if (strand->ends[1] == NO_CHILD) {
        descend_to(heap, arrow, frame.x + bend_x(drafter, strand, 1), frame.y + frame.height);
        return;
    }
    descend_to(heap, arrow, frame.x + strand->end_x[1],
               frame.y + level->tops[row_of(drafter, strand, 1)]);
    descend_to(heap, arrow, frame.x + strand->end_x[1], drafter->places[strand->ends[1]].box.y);
    if (strand->inner[1] >= 0) {
        trace_strand(drafter, &drafter->strands.items[strand->inner[1]]);
    }
}

static void trace_arrow(const Drafter *drafter, const Strand *outermost) {
    DiagramArrow *arrow = &drafter->layout.arrows.items[outermost->arrow];
    trace_strand(drafter, outermost);
    Point *points = arrow->points.items;
    size_t swaps = leads_up(drafter, arrow) ? arrow->points.count / 2 : 0;
    for (size_t at = 0; at < swaps; at++) {
        Point first = points[at];
        points[at] = points[arrow->points.count - 1 - at];
        points[arrow->points.count - 1 - at] = first;
    }
}

// A loop hangs on the right of its state, and the mark of a start on the left.
static void add_side_arrows(Drafter *drafter, const DiagramNode *node) {
    Box box = node->box;
    double middle = box.y + box.height / 2;
    int loop = drafter->places[node->state].loop;
    if (loop >= 0) {
        DiagramArrow *arrow = &drafter->layout.arrows.items[loop];
        double x = box.x + box.width - (state_is_parent(&drafter->states[node->state]) ? 0 : 2);
        add_curve(drafter->heap, arrow, point(x, middle - 6), point(x + 25, middle - 20),
                  point(x + 25, middle + 20), point(x, middle + 6));
        arrow->label_box.x = box.x + box.width + LOOP_WIDTH + 3;
        arrow->label_box.y = middle - arrow->label_box.height / 2;
    }
    if (has_start_mark(drafter, node->state)) {
        DiagramArrow mark = {.from = DIAGRAM_START, .to = node->state, .label = ""};
        double y = box.y + LEAF_HEIGHT / 2.0;
        ARRAY_PUSH(drafter->heap, mark.points, point(box.x - START_LENGTH + 4, y));
        ARRAY_PUSH(drafter->heap, mark.points, point(box.x, y));
        ARRAY_PUSH(drafter->heap, drafter->layout.arrows, mark);
    }
}

DiagramLayout diagram_lay_out(Heap *heap, const MachineClass *class, Canvas *canvas) {
    static const char *const histories[] = {
        [HISTORY_NONE] = "", [HISTORY_SHALLOW] = " (H)", [HISTORY_DEEP] = " (H*)"};
    Drafter drafter = {.heap = heap,
                       .class = class,
                       .states = class->states.items,
                       .count = (int)class->states.count,
                       .canvas = canvas,
                       .places = HEAP_ARRAY(heap, Place, class->states.count + 1) + 1,
                       .names = HEAP_ARRAY(heap, const char *, class->states.count)};
    for (int at = 0; at < drafter.count; at++) {
        const State *state = &drafter.states[at];
        drafter.names[at] = heap_format(
            heap, "%s%s", shortened(heap, state->name, strlen(state->name), LONGEST_NAME),
            histories[state->history]);
        drafter.places[at] =
            (Place){.is_shown = is_shown(class, at),
                    .loop = -1,
                    .name_width = measure(&drafter, drafter.names[at], DIAGRAM_NAME_SIZE).width};
    }
    gather_arrows(&drafter);
    for (int level = NO_PARENT; level < drafter.count; level++) {
        if (level == NO_PARENT || state_is_parent(&drafter.states[level])) {
            rank_children(&drafter, level);
        }
    }
    ARRAY_EACH (const DiagramArrow, arrow, drafter.layout.arrows) {
        if (arrow->from != arrow->to) {
            add_strands(&drafter, arrow);
        }
    }
    lay_out_level(&drafter, NO_PARENT);
    add_nodes(&drafter, NO_PARENT);
    ARRAY_EACH (const Strand, strand, drafter.strands) {
        if (strand->label_row >= 0) {
            trace_arrow(&drafter, strand);
        }
    }
    ARRAY_EACH (const DiagramNode, node, drafter.layout.nodes) {
        add_side_arrows(&drafter, node);
    }
    drafter.layout.width = drafter.places[NO_PARENT].box.width;
    drafter.layout.height = drafter.places[NO_PARENT].box.height;
    return drafter.layout;
}
