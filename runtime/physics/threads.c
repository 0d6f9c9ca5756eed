#include "runtime/physics/threads.h"

// Threads that are alike and share no knot. They start at knots `stride` apart.
typedef struct ThreadRun {
    ThreadRole role;
    double length;
    int first, count, stride;
    int span; // from a thread's first knot to its second
} ThreadRun;

typedef double Two __attribute__((vector_size(2 * sizeof(double))));

static void add_row(Heap *heap, Threads *threads, ThreadRun run, int row_start, int end) {
    run.count = (end - run.first + run.stride - 1) / run.stride;
    run.first += row_start;
    if (run.count > 0) {
        ARRAY_PUSH(heap, threads->runs, run);
    }
}

// Every other thread along a line goes first, and then those between them, so no end is favoured.
static void add_threads(Heap *heap, Threads *threads, int columns, ThreadRole role, int right,
                        int up, double length) {
    int rows = (int)threads->knot_count / columns, end = right > 0 ? columns - right : columns;
    ThreadRun run = {role, length, .first = right < 0, .stride = up ? 1 : 2 * right,
                     .span = up * columns + right};
    for (int pass = 0; pass < 2; pass++) {
        for (int row = 0; row + up < rows; row++) {
            if (up && row / up % 2 == pass) {
                add_row(heap, threads, run, row * columns, end);
            }
            for (int k = 0; !up && k < right; k++) {
                run.first = pass * right + k;
                add_row(heap, threads, run, row * columns, end);
            }
        }
    }
}

// With a spare knot, so that they can be taken two at a time.
static KnotVectors vectors_make(Heap *heap, size_t count) {
    KnotVectors vectors;
    for (int axis = 0; axis < 3; axis++) {
        vectors.along[axis] = HEAP_ARRAY(heap, double, count + 1);
    }
    return vectors;
}

Threads threads_make(Heap *heap, int columns, int rows, double across, double up) {
    size_t count = (size_t)columns * (size_t)rows;
    Threads threads = {.knot_count = count};
    threads.positions = vectors_make(heap, count);
    threads.previous = vectors_make(heap, count);
    threads.accelerations = vectors_make(heap, count);
    threads.freedoms = HEAP_ARRAY(heap, double, count);
    add_threads(heap, &threads, columns, THREAD_BEND, 2, 0, 2 * across);
    add_threads(heap, &threads, columns, THREAD_BEND, 0, 2, 2 * up);
    add_threads(heap, &threads, columns, THREAD_SHEAR, 1, 1, hypot(across, up));
    add_threads(heap, &threads, columns, THREAD_SHEAR, -1, 1, hypot(across, up));
    add_threads(heap, &threads, columns, THREAD_STRETCH, 1, 0, across);
    add_threads(heap, &threads, columns, THREAD_STRETCH, 0, 1, up);
    return threads;
}

static inline Two load(const double *first, ptrdiff_t stride) {
    return (Two){first[0], first[stride]};
}

static inline void store(double *first, ptrdiff_t stride, Two values) {
    first[0] = values[0];
    first[stride] = values[1];
}

void threads_drift(const Threads *threads, double seconds) {
    for (int axis = 0; axis < 3; axis++) {
        double *positions = threads->positions.along[axis],
               *previous = threads->previous.along[axis];
        const double *accelerations = threads->accelerations.along[axis];
        for (size_t i = 0; i < threads->knot_count; i += 2) {
            Two position = load(positions + i, 1), moved = position - load(previous + i, 1);
            store(positions + i, 1,
                  position + moved + load(accelerations + i, 1) * (seconds * seconds));
            store(previous + i, 1, position);
        }
    }
}

// The stretch is taken from the squares of the lengths, which is right to first order and needs no
// root. With a stride of 0, the two threads are one.
static inline void pull_two(const Threads *threads, ptrdiff_t a, ptrdiff_t b, ptrdiff_t stride,
                            double rest, double softness) {
    double *x = threads->positions.along[0], *y = threads->positions.along[1],
           *z = threads->positions.along[2];
    Two ax = load(x + a, stride), ay = load(y + a, stride), az = load(z + a, stride);
    Two bx = load(x + b, stride), by = load(y + b, stride), bz = load(z + b, stride);
    Two free_a = load(threads->freedoms + a, stride), free_b = load(threads->freedoms + b, stride);
    Two dx = bx - ax, dy = by - ay, dz = bz - az, square = dx * dx + dy * dy + dz * dz;
    Two share = (square - rest) / ((square + rest) * (free_a + free_b + softness));
    Two share_a = share * free_a, share_b = share * free_b;
    store(x + a, stride, ax + dx * share_a);
    store(y + a, stride, ay + dy * share_a);
    store(z + a, stride, az + dz * share_a);
    store(x + b, stride, bx - dx * share_b);
    store(y + b, stride, by - dy * share_b);
    store(z + b, stride, bz - dz * share_b);
}

static inline void pull_run(const Threads *threads, const ThreadRun *run, ptrdiff_t stride,
                            double softness) {
    double rest = run->length * run->length;
    ptrdiff_t a = run->first, last = a + (run->count - 1) * stride;
    for (; a < last; a += 2 * stride) {
        pull_two(threads, a, a + run->span, stride, rest, softness);
    }
    if (a == last) {
        pull_two(threads, a, a + run->span, 0, rest, softness);
    }
}

INLINE_CALLS void threads_pull(const Threads *threads, const double softness[THREAD_ROLES]) {
    ARRAY_EACH (const ThreadRun, run, threads->runs) {
        double soft = softness[run->role] + 1e-30;
        if (run->stride == 1) { // as a constant, it lets neighbours load together
            pull_run(threads, run, 1, soft);
        } else {
            pull_run(threads, run, run->stride, soft);
        }
    }
}
