// The constraints of a grid of vertices, and the inner loops of its small steps. Each coordinate
// has an array of its own, so that the processor works on two vertices at once.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/maths.h"

typedef enum {
    CONSTRAINT_STRETCH,
    CONSTRAINT_SHEAR,
    CONSTRAINT_BEND,
    CONSTRAINT_ROLES
} ConstraintRole;

// A vector for each vertex, row by row.
typedef struct {
    double *along[3];
} VertexVectors;

typedef struct {
    size_t vertex_count;
    VertexVectors positions, previous; // the latter a small step ago
    VertexVectors accelerations;
    double *inverse_masses; // 0 where it is pinned, else 1
    ARRAY(struct ConstraintRun) runs;
} DistanceConstraints;

static inline Vec3 vertex_get(const VertexVectors *vectors, size_t vertex) {
    return vec3(vectors->along[0][vertex], vectors->along[1][vertex], vectors->along[2][vertex]);
}
static inline void vertex_set(const VertexVectors *vectors, size_t vertex, Vec3 value) {
    vectors->along[0][vertex] = value.x;
    vectors->along[1][vertex] = value.y;
    vectors->along[2][vertex] = value.z;
}

// The spacings are the rest lengths. The arrays belong to `heap`.
DistanceConstraints distance_constraints_make(Heap *heap, int columns, int rows, double across,
                                              double up);
// Moves the vertices on as if nothing held them.
void distance_constraints_predict(const DistanceConstraints *constraints, double seconds);
// Moves each pair of vertices towards its rest length once: all the way at a compliance of 0.
void distance_constraints_project(const DistanceConstraints *constraints,
                                  const double compliance[CONSTRAINT_ROLES]);
