#include "runtime/base/box_tree.h"

enum { MAX_UNEVEN_DEPTH = 48 };

// Moves to the front the items that lie before the middle of the longest side, and counts them.
static size_t partition(const Bounds *boxes, uint32_t *items, size_t count) {
    Bounds centres = BOUNDS_EMPTY;
    for (size_t i = 0; i < count; i++) {
        centres = bounds_with_point(centres, bounds_centre(boxes[items[i]]));
    }
    int axis = vec3_greatest_axis(bounds_size(centres));
    double middle = vec3_along(bounds_centre(centres), axis);
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t item = items[i];
        if (vec3_along(bounds_centre(boxes[item]), axis) < middle) {
            items[i] = items[front];
            items[front++] = item;
        }
    }
    return front;
}

static Bounds build(BoxTree *tree, const Bounds *boxes, uint32_t *items, size_t count, int depth) {
    BoxNode *node = &tree->items[tree->count++];
    *node = (BoxNode){.box = boxes[items[0]], .item = items[0]};
    if (count > 1) {
        size_t front = depth < MAX_UNEVEN_DEPTH ? partition(boxes, items, count) : 0;
        front = front && front < count ? front : count / 2;
        Bounds first = build(tree, boxes, items, front, depth + 1);
        node->box =
            bounds_union(first, build(tree, boxes, items + front, count - front, depth + 1));
    }
    node->after = (uint32_t)tree->count;
    return node->box;
}

BoxTree box_tree_build(Heap *heap, const Bounds *boxes, size_t count) {
    BoxTree tree = {0};
    if (count) {
        tree.items = HEAP_ARRAY(heap, BoxNode, 2 * count);
        uint32_t *items = HEAP_ARRAY(heap, uint32_t, count);
        for (size_t i = 0; i < count; i++) {
            items[i] = (uint32_t)i;
        }
        build(&tree, boxes, items, count, 0);
        heap_free(heap, items);
    }
    return tree;
}

typedef struct {
    Vec3 middle, half;
    double margin;
} Line;

// This is the separating axis test. The caller has already compared the line's bounding box with
// the box, so only the three axes across the line remain.
static bool line_meets(const Line *line, Bounds box) {
    Vec3 size = vec3_sub(bounds_grown(box, line->margin).max, bounds_centre(box));
    Vec3 gap = vec3_cross(line->half, vec3_sub(line->middle, bounds_centre(box)));
    Vec3 run = vec3(fabs(line->half.x), fabs(line->half.y), fabs(line->half.z));
    return fabs(gap.x) <= size.y * run.z + size.z * run.y &&
           fabs(gap.y) <= size.x * run.z + size.z * run.x &&
           fabs(gap.z) <= size.x * run.y + size.y * run.x;
}

// Searches on from node `*at` for an item that overlaps `box`, and also `line` unless that is NULL.
static inline bool next_item(const BoxTree *tree, const Bounds *box, const Line *line, size_t *at,
                             uint32_t *item) {
    while (*at < tree->count) {
        const BoxNode *node = &tree->items[*at];
        if (!bounds_meet(&node->box, box) || (line && !line_meets(line, node->box))) {
            *at = node->after;
        } else if (node->after == ++*at) {
            *item = node->item;
            return true;
        }
    }
    return false;
}

void box_tree_visit(const BoxTree *tree, const Bounds *box,
                    void (*visit)(void *context, uint32_t item), void *context) {
    size_t at = 0;
    for (uint32_t item; next_item(tree, box, NULL, &at, &item);) {
        visit(context, item);
    }
}

static void search(Heap *heap, const BoxTree *tree, Bounds box, const Line *line, BoxItems *found) {
    found->count = 0;
    size_t at = 0;
    for (uint32_t item; next_item(tree, &box, line, &at, &item);) {
        ARRAY_PUSH(heap, *found, item);
    }
}

void box_tree_find(Heap *heap, const BoxTree *tree, Bounds box, BoxItems *found) {
    search(heap, tree, box, NULL, found);
}

void box_tree_find_along(Heap *heap, const BoxTree *tree, Vec3 from, Vec3 to, double margin,
                         BoxItems *found) {
    Line line = {vec3_lerp(from, to, 0.5), vec3_scale(vec3_sub(to, from), 0.5), margin};
    search(heap, tree, bounds_of_path(from, to, margin), &line, found);
}
