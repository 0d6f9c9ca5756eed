// The threads of a grid of knots, and the inner loops of its small steps. Each coordinate has an
// array of its own, so that the processor works on two knots at once.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/maths.h"

typedef enum { THREAD_STRETCH, THREAD_SHEAR, THREAD_BEND, THREAD_ROLES } ThreadRole;

// A vector for each knot, row by row.
typedef struct {
    double *along[3];
} KnotVectors;

typedef struct {
    size_t knot_count;
    KnotVectors positions, previous; // the latter a small step ago
    KnotVectors accelerations;
    double *freedoms; // 0 where it is pinned, else 1
    ARRAY(struct ThreadRun) runs;
} Threads;

static inline Vec3 knot_get(const KnotVectors *vectors, size_t knot) {
    return vec3(vectors->along[0][knot], vectors->along[1][knot], vectors->along[2][knot]);
}
static inline void knot_set(const KnotVectors *vectors, size_t knot, Vec3 value) {
    vectors->along[0][knot] = value.x;
    vectors->along[1][knot] = value.y;
    vectors->along[2][knot] = value.z;
}

// The spacings are the rest lengths. The arrays belong to `heap`.
Threads threads_make(Heap *heap, int columns, int rows, double across, double up);
// Moves the knots on as if nothing held them.
void threads_drift(const Threads *threads, double seconds);
// Draws each thread once towards its rest length. A softness of 0 takes it all the way.
void threads_pull(const Threads *threads, const double softness[THREAD_ROLES]);
