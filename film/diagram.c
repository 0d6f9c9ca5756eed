// DIAGRAM: a machine's states, with the present one lit and the last move marked.
#include "film/diagram_layout.h"
#include "runtime/base/elementary.h"
#include "runtime/builtins/stage/overlay.h"
#include "stats/state_samples.h"

#define HEADING_HEIGHT 26
#define HEAD_LENGTH 8
// With no size given, a diagram shrinks to these, but only as far as its labels stay easy to read.
#define USUAL_WIDTH 420
#define USUAL_HEIGHT 400
#define LEAST_USUAL_SCALE 0.85
#define MOST_USUAL_SCALE 1.3

typedef struct {
    Monitor monitor;
    const Machine *machine;
    const Action *last_move; // to another state
    DiagramLayout layout;    // empty until the first frame, which brings the font
} Follower;

typedef struct {
    Canvas *canvas;
    Point origin;
    double scale;
} Diagram;

static void note_action(Monitor *monitor, const Machine *machine, const Action *action) {
    Follower *follower = (Follower *)monitor;
    if (machine == follower->machine && action->from != action->to) {
        follower->last_move = action;
    }
}

static void monitor_detach(Simulation *simulation, const Monitor *monitor) {
    for (Monitor **link = &simulation->monitors; *link; link = &(*link)->next) {
        if (*link == monitor) {
            *link = monitor->next;
            return;
        }
    }
}

static void close_follower(void *memory) {
    Follower *follower = memory;
    monitor_detach(follower->machine->simulation, &follower->monitor);
}

static void open_diagram(World *world, Actor *actor) {
    const Machine *machine =
        machine_answering_to(world->simulation, actor_text(world, actor, "machine"));
    if (diagram_state_count(machine->class) > MAX_DIAGRAM_STATES) {
        world_fail(world, "a diagram shows up to %d states, and %s has %zu", MAX_DIAGRAM_STATES,
                   machine_name(machine), diagram_state_count(machine->class));
    }
    overlay_length(world, actor, "width", 1);
    overlay_length(world, actor, "height", 1);
    if (world->filming && !actor->is_prototype) {
        Follower *follower = heap_alloc_finalized(world->heap, sizeof *follower, close_follower);
        *follower = (Follower){.monitor.acted = note_action, .machine = machine};
        actor->data = follower;
        simulation_add_monitor(world->simulation, &follower->monitor);
    }
}

static Point placed(const Diagram *diagram, double x, double y) {
    return point(diagram->origin.x + diagram->scale * x, diagram->origin.y + diagram->scale * y);
}

static void paint_box(const Diagram *diagram, Box box, double inset, double radius, Srgba color) {
    Point corner = placed(diagram, box.x + inset, box.y + inset);
    canvas_box(diagram->canvas,
               (Box){corner.x, corner.y, diagram->scale * (box.width - 2 * inset),
                     diagram->scale * (box.height - 2 * inset)},
               diagram->scale * (radius - inset), color);
}

static void paint_node(const Diagram *diagram, const Machine *machine, const DiagramNode *node) {
    const State *state = &machine->states[node->state];
    bool is_lit = state_holds(machine->states, node->state, machine->state);
    Srgba ink = is_lit ? PANEL : INK;
    if (state_is_parent(state)) {
        Srgba ground =
            state->depth % 2 ? (Srgba){0.1F, 0.12F, 0.16F, 1} : (Srgba){0.15F, 0.17F, 0.22F, 1};
        paint_box(diagram, node->box, 0, 10, is_lit ? ACCENT : (Srgba){0.36F, 0.4F, 0.47F, 1});
        paint_box(diagram, node->box, 1.5, 10, ground);
        ink = is_lit ? ACCENT : INK;
    } else {
        paint_box(diagram, node->box, 0, node->box.height, is_lit ? ACCENT : RULING);
    }
    canvas_text(diagram->canvas, node->name, placed(diagram, node->name_at.x, node->name_at.y),
                ALIGN_CENTRE, DIAGRAM_NAME_SIZE * diagram->scale, ink);
}

static void paint_arrow(const Diagram *diagram, const DiagramArrow *arrow, Srgba color) {
    Canvas *canvas = diagram->canvas;
    size_t count = arrow->points.count;
    Point *points = HEAP_ARRAY(canvas->heap, Point, count);
    for (size_t at = 0; at < count; at++) {
        points[at] = placed(diagram, arrow->points.items[at].x, arrow->points.items[at].y);
    }
    if (arrow->from == DIAGRAM_START) {
        Point start = arrow->points.items[0];
        paint_box(diagram, (Box){start.x - 3, start.y - 3, 6, 6}, 0, 3, color);
    }
    // The line ends under the head, so that the tip stays sharp.
    double length = HEAD_LENGTH * diagram->scale;
    Point tip = points[count - 1];
    while (count > 2 &&
           portable_hypot(tip.x - points[count - 2].x, tip.y - points[count - 2].y) < length) {
        count--;
    }
    Vec3 back = vec3_scale(
        vec3_unit(vec3(points[count - 2].x - tip.x, points[count - 2].y - tip.y, 0)), length);
    points[count - 1] = point(tip.x + 0.8 * back.x, tip.y + 0.8 * back.y);
    Point head[] = {tip, point(tip.x + back.x + 0.45 * back.y, tip.y + back.y - 0.45 * back.x),
                    point(tip.x + back.x - 0.45 * back.y, tip.y + back.y + 0.45 * back.x)};
    canvas_line(canvas, points, count, 1.6 * diagram->scale, color);
    canvas_polygon(canvas, head, COUNT_OF(head), color);
    if (*arrow->label) {
        Box label = arrow->label_box;
        canvas_text(canvas, arrow->label, placed(diagram, label.x, label.y + label.height / 2),
                    ALIGN_LEFT, DIAGRAM_LABEL_SIZE * diagram->scale, color);
    }
}

static double scale_of(World *world, Actor *actor, const Canvas *canvas,
                       const DiagramLayout *layout) {
    double frame = 2 * PANEL_PADDING;
    double scale =
        lesser((overlay_length(world, actor, "width", INFINITY) - frame) / layout->width,
               (overlay_length(world, actor, "height", INFINITY) - frame - HEADING_HEIGHT) /
                   layout->height);
    if (isinf(scale)) {
        scale = clamp(lesser(USUAL_WIDTH / layout->width, USUAL_HEIGHT / layout->height),
                      LEAST_USUAL_SCALE, MOST_USUAL_SCALE);
    }
    double most = lesser(panel_room(canvas->width) / layout->width,
                         (panel_room(canvas->height) - HEADING_HEIGHT) / layout->height);
    return lesser(greater(scale, 0.05), most);
}

static void paint_diagram(World *world, Actor *actor, Canvas *canvas) {
    Follower *follower = actor->data;
    const Machine *machine = follower->machine;
    if (!follower->layout.nodes.count) {
        follower->layout = diagram_lay_out(heap_scratch(world->heap), machine->class, canvas);
    }
    const DiagramLayout *layout = &follower->layout;
    Diagram diagram = {.canvas = canvas, .scale = scale_of(world, actor, canvas, layout)};
    double width = diagram.scale * layout->width;
    const char *title =
        canvas_shorten(canvas, machine_name(machine), 17,
                       overlay_length(world, actor, "width", 400) - 2 * PANEL_PADDING);
    Box box = canvas_panel(canvas, overlay_spot(world, actor),
                           greater(width, canvas_measure(canvas, title, 17).width),
                           diagram.scale * layout->height + HEADING_HEIGHT, PANEL);
    canvas_text(canvas, title, point(box.x, box.y + 7), ALIGN_LEFT, 17, INK);
    diagram.origin = point(box.x + (box.width - width) / 2, box.y + HEADING_HEIGHT);
    ARRAY_EACH (const DiagramNode, node, layout->nodes) {
        paint_node(&diagram, machine, node);
    }
    const Action *last = follower->last_move;
    ARRAY_EACH (const DiagramArrow, arrow, layout->arrows) {
        bool is_last = last && last->from == arrow->from && last->to == arrow->to;
        paint_arrow(&diagram, arrow, is_last ? ACCENT : FAINT_INK);
    }
}

static const Kind diagram_kind = {
    .appear = overlay_appear,
    .detail = &(const Overlay){paint_diagram, .is_panel = true, .open = open_diagram}};

static const Builtin entries[] = {
    {"DIAGRAM(text machine, text place = \"top left\", number width = NONE, number height = NONE)",
     "The named machine's states and moves, with the present state lit. It is scaled to fit a "
     "width or a height.",
     .kind = &diagram_kind},
};
const BuiltinTable diagram_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
