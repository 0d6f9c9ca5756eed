#include "runtime/physics/distance_constraints.h"

#include "runtime/base/elementary.h"

// Constraints that are alike and share no vertex. They start at vertices `stride` apart.
typedef struct ConstraintRun {
    ConstraintRole role;
    double length;
    int first, count, stride;
    int span; // from a constraint's first vertex to its second
} ConstraintRun;

typedef double Two __attribute__((vector_size(2 * sizeof(double))));

static void add_row(Heap *heap, DistanceConstraints *constraints, ConstraintRun run, int row_start,
                    int end) {
    run.count = (end - run.first + run.stride - 1) / run.stride;
    run.first += row_start;
    if (run.count > 0) {
        ARRAY_PUSH(heap, constraints->runs, run);
    }
}

// Every other constraint along a line goes first, and then those between them, so no end is
// favoured.
static void add_constraints(Heap *heap, DistanceConstraints *constraints, int columns,
                            ConstraintRole role, int right, int up, double length) {
    int rows = (int)constraints->vertex_count / columns,
        end = right > 0 ? columns - right : columns;
    ConstraintRun run = {role, length, .first = right < 0, .stride = up ? 1 : 2 * right,
                         .span = up * columns + right};
    for (int pass = 0; pass < 2; pass++) {
        for (int row = 0; row + up < rows; row++) {
            if (up && row / up % 2 == pass) {
                add_row(heap, constraints, run, row * columns, end);
            }
            for (int k = 0; !up && k < right; k++) {
                run.first = pass * right + k;
                add_row(heap, constraints, run, row * columns, end);
            }
        }
    }
}

// With a spare vertex, so that they can be taken two at a time.
static VertexVectors vectors_make(Heap *heap, size_t count) {
    VertexVectors vectors;
    for (int axis = 0; axis < 3; axis++) {
        vectors.along[axis] = HEAP_ARRAY(heap, double, count + 1);
    }
    return vectors;
}

DistanceConstraints distance_constraints_make(Heap *heap, int columns, int rows, double across,
                                              double up) {
    size_t count = (size_t)columns * (size_t)rows;
    DistanceConstraints constraints = {.vertex_count = count};
    constraints.positions = vectors_make(heap, count);
    constraints.previous = vectors_make(heap, count);
    constraints.accelerations = vectors_make(heap, count);
    constraints.inverse_masses = HEAP_ARRAY(heap, double, count);
    add_constraints(heap, &constraints, columns, CONSTRAINT_BEND, 2, 0, 2 * across);
    add_constraints(heap, &constraints, columns, CONSTRAINT_BEND, 0, 2, 2 * up);
    add_constraints(heap, &constraints, columns, CONSTRAINT_SHEAR, 1, 1,
                    portable_hypot(across, up));
    add_constraints(heap, &constraints, columns, CONSTRAINT_SHEAR, -1, 1,
                    portable_hypot(across, up));
    add_constraints(heap, &constraints, columns, CONSTRAINT_STRETCH, 1, 0, across);
    add_constraints(heap, &constraints, columns, CONSTRAINT_STRETCH, 0, 1, up);
    return constraints;
}

static inline Two load(const double *first, ptrdiff_t stride) {
    return (Two){first[0], first[stride]};
}

static inline void store(double *first, ptrdiff_t stride, Two values) {
    first[0] = values[0];
    first[stride] = values[1];
}

void distance_constraints_predict(const DistanceConstraints *constraints, double seconds) {
    for (int axis = 0; axis < 3; axis++) {
        double *positions = constraints->positions.along[axis],
               *previous = constraints->previous.along[axis];
        const double *accelerations = constraints->accelerations.along[axis];
        for (size_t i = 0; i < constraints->vertex_count; i += 2) {
            Two position = load(positions + i, 1), moved = position - load(previous + i, 1);
            store(positions + i, 1,
                  position + moved + load(accelerations + i, 1) * (seconds * seconds));
            store(previous + i, 1, position);
        }
    }
}

// The stretch is taken from the squares of the lengths, which is right to first order and needs no
// root. With a stride of 0, the two constraints are one.
static inline void project_two(const DistanceConstraints *constraints, ptrdiff_t a, ptrdiff_t b,
                               ptrdiff_t stride, double rest, double compliance) {
    double *x = constraints->positions.along[0], *y = constraints->positions.along[1],
           *z = constraints->positions.along[2];
    Two ax = load(x + a, stride), ay = load(y + a, stride), az = load(z + a, stride);
    Two bx = load(x + b, stride), by = load(y + b, stride), bz = load(z + b, stride);
    Two free_a = load(constraints->inverse_masses + a, stride),
        free_b = load(constraints->inverse_masses + b, stride);
    Two dx = bx - ax, dy = by - ay, dz = bz - az, square = dx * dx + dy * dy + dz * dz;
    Two share = (square - rest) / ((square + rest) * (free_a + free_b + compliance));
    Two share_a = share * free_a, share_b = share * free_b;
    store(x + a, stride, ax + dx * share_a);
    store(y + a, stride, ay + dy * share_a);
    store(z + a, stride, az + dz * share_a);
    store(x + b, stride, bx - dx * share_b);
    store(y + b, stride, by - dy * share_b);
    store(z + b, stride, bz - dz * share_b);
}

static inline void project_run(const DistanceConstraints *constraints, const ConstraintRun *run,
                               ptrdiff_t stride, double compliance) {
    double rest = run->length * run->length;
    ptrdiff_t a = run->first, last = a + (run->count - 1) * stride;
    for (; a < last; a += 2 * stride) {
        project_two(constraints, a, a + run->span, stride, rest, compliance);
    }
    if (a == last) {
        project_two(constraints, a, a + run->span, 0, rest, compliance);
    }
}

INLINE_CALLS void distance_constraints_project(const DistanceConstraints *constraints,
                                               const double compliance[CONSTRAINT_ROLES]) {
    ARRAY_EACH (const ConstraintRun, run, constraints->runs) {
        double soft = compliance[run->role] + 1e-30;
        if (run->stride == 1) { // as a constant, it lets neighbours load together
            project_run(constraints, run, 1, soft);
        } else {
            project_run(constraints, run, run->stride, soft);
        }
    }
}
