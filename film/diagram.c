// A machine's states on a ring, with the present one lit and the last move marked.
#include "runtime/base/elementary.h"
#include "runtime/builtins/stage/overlay.h"
#include "stats/state_samples.h"

#define MAX_STATES 24
#define TEXT_SIZE 15
#define NODE_HEIGHT 30
#define HEADING_HEIGHT 26
#define LOOP_HEIGHT 18
#define CURVE_STEPS 48

typedef struct {
    Monitor monitor;
    const Machine *machine;
    const Action *last_move; // to another state
} Follower;

typedef struct {
    Canvas *canvas;
    Box nodes[MAX_STATES];
    Point centre;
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
    if (machine->class->states.count > MAX_STATES) {
        world_fail(world, "a diagram shows up to %d states, and %s has %zu", MAX_STATES,
                   machine_name(machine), machine->class->states.count);
    }
    if (world->filming && !actor->is_prototype) {
        Follower *follower = heap_alloc_finalized(world->heap, sizeof *follower, close_follower);
        *follower = (Follower){.monitor.acted = note_action, .machine = machine};
        actor->data = follower;
        simulation_add_monitor(world->simulation, &follower->monitor);
    }
}

static Point middle_of(Box box) {
    return point(box.x + box.width / 2, box.y + box.height / 2);
}

// Nodes have round ends.
static bool near_node(Box node, Point at) {
    Point middle = middle_of(node);
    double straight = (node.width - node.height) / 2;
    return portable_hypot(greater(fabsf(at.x - middle.x) - straight, 0), at.y - middle.y) <
           node.height / 2 + 3;
}

// Draws the part of a cubic curve that lies outside both nodes, with a head at its end.
static void paint_arrow(Canvas *canvas, const Point controls[4], Box from, Box to, Srgba color) {
    Point points[CURVE_STEPS];
    size_t count = 0;
    for (int step = 0; step < CURVE_STEPS; step++) {
        double s = (double)step / CURVE_STEPS;
        double weights[] = {(1 - s) * (1 - s) * (1 - s), 3 * s * (1 - s) * (1 - s),
                            3 * s * s * (1 - s), s * s * s};
        Point at = {0};
        for (int control = 0; control < 4; control++) {
            at = point(at.x + weights[control] * controls[control].x,
                       at.y + weights[control] * controls[control].y);
        }
        if (!near_node(from, at) && !near_node(to, at)) {
            points[count++] = at;
        }
    }
    if (count < 2) {
        return;
    }
    Point tip = points[--count];
    while (count > 1 &&
           portable_hypot(tip.x - points[count - 1].x, tip.y - points[count - 1].y) < 6) {
        count--;
    }
    Vec3 back = vec3_unit(vec3(points[count - 1].x - tip.x, points[count - 1].y - tip.y, 0));
    Point head[] = {tip,
                    point(tip.x + 10 * back.x + 4.5 * back.y, tip.y + 10 * back.y - 4.5 * back.x),
                    point(tip.x + 10 * back.x - 4.5 * back.y, tip.y + 10 * back.y + 4.5 * back.x)};
    canvas_line(canvas, points, count, 1.8, color);
    canvas_polygon(canvas, head, COUNT_OF(head), color);
}

// Each move bows to its left, which parts it from the move back. A loop points away from the ring.
static void paint_move(const Diagram *diagram, int from, int to, Srgba color) {
    Point a = middle_of(diagram->nodes[from]);
    Point b = middle_of(diagram->nodes[to]);
    Point controls[4] = {a, a, b, b};
    if (from == to) {
        double rise = (NODE_HEIGHT / 2.0 + LOOP_HEIGHT) / 0.75;
        rise *= a.y > diagram->centre.y + 1 ? -1 : 1;
        controls[1] = point(a.x - 40, a.y - rise);
        controls[2] = point(a.x + 40, a.y - rise);
    } else {
        Vec3 left = vec3_scale(vec3_unit(vec3(b.y - a.y, a.x - b.x, 0)), 17);
        controls[1] = point(lerp(a.x, b.x, 0.3) + left.x, lerp(a.y, b.y, 0.3) + left.y);
        controls[2] = point(lerp(a.x, b.x, 0.7) + left.x, lerp(a.y, b.y, 0.7) + left.y);
    }
    paint_arrow(diagram->canvas, controls, diagram->nodes[from], diagram->nodes[to], color);
}

// Spreads the nodes on an ellipse, just wide enough to leave room for the arrows. Gives the bounds.
static Box lay_out(Diagram *diagram, const MachineClass *class, const char **names) {
    size_t count = class->states.count;
    double widest = 0;
    for (size_t state = 0; state < count; state++) {
        names[state] =
            canvas_shorten(diagram->canvas, class->states.items[state].name, TEXT_SIZE, 150);
        double width = canvas_measure(diagram->canvas, names[state], TEXT_SIZE).width + 24;
        diagram->nodes[state] = (Box){0, 0, greater(width, 52), NODE_HEIGHT};
        widest = greater(widest, diagram->nodes[state].width);
    }
    double radius = count > 1 ? 0.5 / portable_sin(PI / (double)count) : 0;
    double pitch = count > 8 ? NODE_HEIGHT + 34 : NODE_HEIGHT + 54;
    double across =
        lesser(radius * (widest + 52), (panel_room(diagram->canvas->width) - widest) / 2);
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t state = 0; state < count; state++) {
        double turn = (2 * (double)state - 1) * PI / (double)count;
        Box *node = &diagram->nodes[state];
        node->x = across * portable_sin(turn) - node->width / 2;
        node->y = -radius * pitch * portable_cos(turn) - node->height / 2;
        bounds = bounds_with_point(bounds, vec3(node->x, node->y, 0));
        bounds = bounds_with_point(bounds, vec3(node->x + node->width, node->y + node->height, 0));
    }
    ARRAY_EACH (const Action, action, class->actions) {
        Point at = middle_of(diagram->nodes[action->from]);
        if (action->from == action->to) {
            double rise = (NODE_HEIGHT / 2.0 + LOOP_HEIGHT) * (at.y > 1 ? 1 : -1);
            bounds = bounds_with_point(bounds, vec3(at.x, at.y + rise, 0));
        }
    }
    return (Box){bounds.min.x, bounds.min.y, bounds.max.x - bounds.min.x,
                 bounds.max.y - bounds.min.y};
}

static void paint_diagram(World *world, Actor *actor, Canvas *canvas) {
    const Follower *follower = actor->data;
    const Machine *machine = follower->machine;
    const MachineClass *class = machine->class;
    Diagram diagram = {.canvas = canvas};
    const char *names[MAX_STATES];
    Box drawing = lay_out(&diagram, class, names);
    const char *title = canvas_shorten(canvas, machine_name(machine), 17, 400);
    Box box = canvas_panel(canvas, overlay_spot(world, actor),
                           greater(drawing.width, canvas_measure(canvas, title, 17).width),
                           drawing.height + HEADING_HEIGHT, PANEL);
    canvas_text(canvas, title, point(box.x, box.y + 7), ALIGN_LEFT, 17, INK);
    diagram.centre = point(box.x + (box.width - drawing.width) / 2 - drawing.x,
                           box.y + HEADING_HEIGHT - drawing.y);
    for (size_t state = 0; state < class->states.count; state++) {
        diagram.nodes[state].x += diagram.centre.x;
        diagram.nodes[state].y += diagram.centre.y;
    }

    bool drawn[MAX_STATES][MAX_STATES] = {0};
    const Action *last = follower->last_move;
    ARRAY_EACH (const Action, action, class->actions) {
        if (!drawn[action->from][action->to]) {
            drawn[action->from][action->to] = true;
            bool is_last = last && last->from == action->from && last->to == action->to;
            paint_move(&diagram, action->from, action->to, is_last ? ACCENT : FAINT_INK);
        }
    }
    for (size_t state = 0; state < class->states.count; state++) {
        bool lit = (int)state == machine->state;
        canvas_box(canvas, diagram.nodes[state], NODE_HEIGHT, lit ? ACCENT : RULING);
        canvas_text(canvas, names[state], middle_of(diagram.nodes[state]), ALIGN_CENTRE, TEXT_SIZE,
                    lit ? PANEL : INK);
    }
}

static const Kind diagram_kind = {
    .appear = overlay_appear,
    .detail = &(const Overlay){paint_diagram, .is_panel = true, .open = open_diagram}};

static const Builtin entries[] = {
    {"DIAGRAM(text machine, text place = \"top left\")",
     "The named machine's states and moves, with the present state lit.", .kind = &diagram_kind},
};
const BuiltinTable diagram_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
