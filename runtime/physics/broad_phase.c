#include "runtime/physics/broad_phase.h"

#include <stdlib.h>

static int compare_boxes(const void *first, const void *second) {
    const BroadPhaseBox *a = first, *b = second;
    return a->key != b->key ? (a->key < b->key ? -1 : 1) : (a->id < b->id ? -1 : 1);
}

// As bounds_meet, without the branches that the processor would often guess wrong here.
static inline bool meet_evenly(const Bounds *a, const Bounds *b) {
    return (a->min.x <= b->max.x) & (b->min.x <= a->max.x) & (a->min.y <= b->max.y) &
           (b->min.y <= a->max.y) & (a->min.z <= b->max.z) & (b->min.z <= a->max.z);
}

// Sweeps along the axis on which the boxes lie farthest apart.
void broad_phase_pairs(BroadPhaseBoxes *boxes, void (*visit)(void *context, uint32_t a, uint32_t b),
                       void *context) {
    if (boxes->count < 2) {
        return;
    }
    Vec3 sum = {0}, squares = {0};
    ARRAY_EACH (BroadPhaseBox, box, *boxes) {
        Vec3 centre = vec3_add(box->bounds.min, box->bounds.max);
        sum = vec3_add(sum, centre);
        squares = vec3_add(squares, vec3_mul(centre, centre));
    }
    int axis =
        vec3_greatest_axis(vec3_add_scaled(squares, vec3_mul(sum, sum), -1 / (double)boxes->count));
    ARRAY_EACH (BroadPhaseBox, box, *boxes) {
        box->key = vec3_along(box->bounds.min, axis);
    }
    qsort(boxes->items, boxes->count, sizeof *boxes->items, compare_boxes);
    const BroadPhaseBox *end = boxes->items + boxes->count;
    for (const BroadPhaseBox *a = boxes->items; a < end; a++) {
        double limit = vec3_along(a->bounds.max, axis);
        for (const BroadPhaseBox *b = a + 1; b < end && b->key <= limit; b++) {
            if (meet_evenly(&a->bounds, &b->bounds) && !(a->passive && b->passive)) {
                visit(context, a->id < b->id ? a->id : b->id, a->id < b->id ? b->id : a->id);
            }
        }
    }
}
