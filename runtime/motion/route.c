#include "runtime/motion/route.h"

#include "runtime/base/elementary.h"

// A route may run along an outline, so only what lies deeper than this is inside.
#define SKIN 1e-7

typedef struct {
    Vec3 corners[FOOTPRINT_SIDES];
    Vec3 normals[FOOTPRINT_SIDES]; // of the side from each corner to the next
    Bounds bounds;
} RouteOutline;

typedef struct {
    Vec3 at;
    const RouteOutline *outline; // NULL for the two ends
    int corner, previous;
    double distance;
    bool done;
} RouteNode;

typedef struct {
    RouteOutline *outlines;
    int outline_count;
    ARRAY(RouteNode) nodes; // the start, the goal, and the corners that lie in the open
} Graph;

static Vec3 ring_direction(int i) {
    double angle = 2 * PI * i / FOOTPRINT_SIDES;
    return vec3(portable_cos(angle), 0, portable_sin(angle));
}

static Vec3 flat(Vec3 point) {
    return vec3(point.x, 0, point.z);
}

void footprint_add(Footprint *footprint, const Vec3 *points, size_t count) {
    for (int i = 0; count && i < FOOTPRINT_SIDES; i++) {
        Vec3 direction = ring_direction(i),
             farthest = footprint->filled ? footprint->farthest[i] : points[0];
        for (size_t k = 0; k < count; k++) {
            farthest =
                vec3_dot(vec3_sub(points[k], farthest), direction) > 0 ? points[k] : farthest;
        }
        footprint->farthest[i] = flat(farthest);
    }
    footprint->filled |= count > 0;
}

static RouteOutline outline_of(const Footprint *footprint, double clearance) {
    RouteOutline outline = {.bounds = BOUNDS_EMPTY};
    // The corners stand a little further out, so that the sides between them keep the clearance.
    double margin = clearance / portable_cos(2 * PI / FOOTPRINT_SIDES) + 100 * SKIN;
    for (int i = 0; i < FOOTPRINT_SIDES; i++) {
        outline.corners[i] = vec3_add_scaled(footprint->farthest[i], ring_direction(i), margin);
        outline.bounds = bounds_with_point(outline.bounds, outline.corners[i]);
    }
    for (int i = 0; i < FOOTPRINT_SIDES; i++) {
        Vec3 side = vec3_sub(outline.corners[(i + 1) % FOOTPRINT_SIDES], outline.corners[i]);
        outline.normals[i] = vec3_unit(vec3(side.z, 0, -side.x));
    }
    return outline;
}

// Clips the segment by each side in turn, and sees whether any of it is left.
static bool crosses(const RouteOutline *outline, Vec3 a, Vec3 b) {
    Bounds box = outline->bounds;
    if (greater(a.x, b.x) < box.min.x || lesser(a.x, b.x) > box.max.x ||
        greater(a.z, b.z) < box.min.z || lesser(a.z, b.z) > box.max.z) {
        return false;
    }
    double enter = 0;
    double leave = 1;
    for (int i = 0; i < FOOTPRINT_SIDES && enter < leave; i++) {
        double out_a = vec3_dot(vec3_sub(a, outline->corners[i]), outline->normals[i]) + SKIN;
        double out_b = vec3_dot(vec3_sub(b, outline->corners[i]), outline->normals[i]) + SKIN;
        if (out_a > 0 && out_b > 0) {
            return false;
        }
        if (out_a > 0) {
            enter = greater(enter, out_a / (out_a - out_b));
        } else if (out_b > 0) {
            leave = lesser(leave, out_a / (out_a - out_b));
        }
    }
    return enter < leave;
}

// The first obstacle in the way, or -1.
static int blocker(const Graph *graph, Vec3 a, Vec3 b) {
    for (int i = 0; i < graph->outline_count; i++) {
        if (crosses(&graph->outlines[i], a, b)) {
            return i;
        }
    }
    return -1;
}

// A shortest route only grazes corners, which rules out most pairs cheaply.
static bool grazes(const RouteNode *node, Vec3 line) {
    if (!node->outline) {
        return true;
    }
    const Vec3 *normals = node->outline->normals;
    Vec3 before = normals[(node->corner + FOOTPRINT_SIDES - 1) % FOOTPRINT_SIDES];
    return vec3_dot(before, line) * vec3_dot(normals[node->corner], line) <= SKIN;
}

static bool search(Graph *graph) {
    RouteNode *goal = &graph->nodes.items[1];
    RouteNode *current = &graph->nodes.items[0];
    current->distance = 0;
    while (current && current != goal) {
        current->done = true;
        RouteNode *next = NULL;
        double next_estimate = INFINITY;
        ARRAY_EACH (RouteNode, node, graph->nodes) {
            if (node->done) {
                continue;
            }
            Vec3 line = vec3_sub(node->at, current->at);
            if (grazes(current, line) && grazes(node, line) &&
                current->distance + vec3_length(line) < node->distance &&
                blocker(graph, current->at, node->at) < 0) {
                node->distance = current->distance + vec3_length(line);
                node->previous = (int)(current - graph->nodes.items);
            }
            double estimate = node->distance + vec3_distance(node->at, goal->at);
            if (estimate < next_estimate) {
                next_estimate = estimate;
                next = node;
            }
        }
        current = next;
    }
    return current == goal;
}

// With as much of the clearance as leaves both places outside. False if even none does.
static bool outline_clear_of(const Footprint *obstacle, double clearance, Vec3 a, Vec3 b,
                             RouteOutline *outline) {
    for (int tenths = 10; tenths >= 0; tenths--) {
        *outline = outline_of(obstacle, clearance * tenths / 10);
        if (!crosses(outline, a, a) && !crosses(outline, b, b)) {
            return true;
        }
    }
    return false;
}

Route route_plan(Heap *heap, Vec3 from, Vec3 to, const Footprint *obstacles, int count,
                 double clearance, bool strict) {
    Heap *scratch = heap_scratch(heap);
    Graph graph = {.outlines = HEAP_ARRAY(scratch, RouteOutline, count)};
    for (int i = 0; i < count; i++) {
        if (outline_clear_of(&obstacles[i], clearance, flat(from), flat(strict ? from : to),
                             &graph.outlines[graph.outline_count])) {
            graph.outline_count++;
        } else if (strict) {
            heap_fail(heap, "the start lies in the obstacle '%s'", obstacles[i].name);
        }
    }
    int holder = blocker(&graph, flat(to), flat(to));
    if (holder >= 0) {
        heap_fail(heap, "the goal is within the clearance of the obstacle '%s'",
                  obstacles[holder].name);
    }
    ARRAY_PUSH(scratch, graph.nodes, (RouteNode){.at = flat(from)});
    ARRAY_PUSH(scratch, graph.nodes, (RouteNode){.at = flat(to), .distance = INFINITY});
    for (int i = 0; i < graph.outline_count; i++) {
        for (int k = 0; k < FOOTPRINT_SIDES; k++) {
            Vec3 corner = graph.outlines[i].corners[k];
            if (blocker(&graph, corner, corner) < 0) {
                ARRAY_PUSH(scratch, graph.nodes,
                           (RouteNode){corner, &graph.outlines[i], k, 0, INFINITY, false});
            }
        }
    }
    // Where the search fails, the goal keeps the start as the node before it.
    if (!search(&graph) && strict) {
        holder = blocker(&graph, flat(from), flat(to));
        if (holder < 0) {
            heap_fail(heap, "the start and the goal are too far apart to measure");
        }
        heap_fail(heap,
                  "no way leads to the goal with a clearance of %g: '%s' and its neighbours "
                  "close it off",
                  clearance, obstacles[holder].name);
    }
    const RouteNode *nodes = graph.nodes.items;
    size_t length = 1;
    for (int i = 1; i != 0; i = nodes[i].previous) {
        length++;
    }
    Route route = {HEAP_ARRAY(heap, Vec3, length), length, length};
    route.items[0] = from;
    for (int i = 1; i != 0; i = nodes[i].previous) {
        double height = i == 1 ? to.y : lerp(from.y, to.y, nodes[i].distance / nodes[1].distance);
        route.items[--length] = vec3(nodes[i].at.x, height, nodes[i].at.z);
    }
    heap_free(heap, scratch);
    return route;
}
