#include "runtime/motion/physics/fabric.h"

#define AIR_DENSITY 1.2
// Drag along the surface, as a share of that across it.
#define SKIN_DRAG 0.04
// Small steps a second for each knot along the longer side. Hanging cloth then sags by about 5 mm.
#define STEP_RATE 30

typedef enum { THREAD_STRETCH, THREAD_SHEAR, THREAD_BEND, THREAD_ROLES } ThreadRole;

typedef struct Thread {
    uint32_t a, b;
} Thread;

// A run of the list whose threads are alike.
typedef struct ThreadRun {
    ThreadRole role;
    double length;
    size_t end;
} ThreadRun;

// What the threads work on is kept apart from the rest, so that more of it stays in the cache.
typedef struct Knot {
    Vec3 position;
    double freedom; // 0 where it is pinned, else 1
} Knot;

typedef struct KnotDrift {
    Vec3 previous, acceleration;
} KnotDrift;

// A plane that stands in for an obstacle near one knot through one step.
typedef struct FabricContact {
    uint32_t knot;
    Vec3 normal, velocity;
    double level; // of the plane along its normal at the start
} Contact;

// Neighbours in the list share no knot, so the processor can work on several at once.
static void add_threads(Fabric *fabric, ThreadRole role, int right, int up, double length) {
    int columns = (int)fabric->columns, rows = (int)fabric->rows;
    for (int pass = 0; pass < 2; pass++) {
        for (int row = 0; row + up < rows; row++) {
            for (int column = right < 0; column < columns && column + right < columns; column++) {
                if ((up ? row / up : column / right) % 2 == pass) {
                    uint32_t a = row * columns + column;
                    ARRAY_PUSH(fabric->heap, fabric->threads,
                               (Thread){a, a + up * columns + right});
                }
            }
        }
    }
    ARRAY_PUSH(fabric->heap, fabric->runs, (ThreadRun){role, length, fabric->threads.count});
}

Fabric fabric_make(Heap *heap, uint32_t columns, uint32_t rows, double across, double up) {
    Fabric fabric = {.heap = heap, .columns = columns, .rows = rows};
    fabric.knots = HEAP_ARRAY(heap, Phase, columns * rows);
    fabric.work = HEAP_ARRAY(heap, Knot, columns * rows);
    fabric.drifts = HEAP_ARRAY(heap, KnotDrift, columns * rows);
    add_threads(&fabric, THREAD_BEND, 2, 0, 2 * across);
    add_threads(&fabric, THREAD_BEND, 0, 2, 2 * up);
    add_threads(&fabric, THREAD_SHEAR, 1, 1, hypot(across, up));
    add_threads(&fabric, THREAD_SHEAR, -1, 1, hypot(across, up));
    add_threads(&fabric, THREAD_STRETCH, 1, 0, across);
    add_threads(&fabric, THREAD_STRETCH, 0, 1, up);
    return fabric;
}

// The way that a row runs at a knot, not of unit length.
static Vec3 fabric_tangent(const Fabric *fabric, const Phase *knots, uint32_t column,
                           uint32_t row) {
    const Phase *knot = &knots[row * fabric->columns + column];
    return vec3_sub(knot[column + 1 < fabric->columns].position, (knot - (column > 0))->position);
}

Vec3 fabric_normal(const Fabric *fabric, const Phase *knots, uint32_t column, uint32_t row) {
    const Phase *knot = &knots[row * fabric->columns + column];
    Vec3 up = vec3_sub(knot[row + 1 < fabric->rows ? fabric->columns : 0].position,
                       (knot - (row > 0 ? fabric->columns : 0))->position);
    Vec3 normal = vec3_cross(fabric_tangent(fabric, knots, column, row), up);
    return vec3_is_zero(normal) ? vec3(0, 0, 1) : vec3_unit(normal);
}

// Drag grows with the square of the speed, and never more than matches the air in one step.
static Vec3 air_acceleration(const Fabric *fabric, const Surroundings *around, uint32_t column,
                             uint32_t row) {
    const Phase *knot = &fabric->knots[row * fabric->columns + column];
    Vec3 flow = vec3_sub(surroundings_air(around, 0, knot->position), knot->velocity), facing;
    double rate = AIR_DENSITY / 2 * vec3_length(flow) / fabric->stuff.density;
    if (fabric->rows > 1) {
        Vec3 normal = fabric_normal(fabric, fabric->knots, column, row);
        facing = vec3_scale(normal, vec3_dot(flow, normal));
    } else {
        facing = vec3_across(flow, vec3_unit(fabric_tangent(fabric, fabric->knots, column, row)));
        rate *= 2 * fabric->stuff.thickness;
    }
    return vec3_scale(vec3_lerp(facing, flow, SKIN_DRAG), rate / (1 + rate * around->span));
}

// Threads may jerk a knot well past its present speed.
static double knot_reach(const Fabric *fabric, const Phase *knot, double span) {
    return fabric->stuff.thickness + (2 * vec3_length(knot->velocity) + 5) * span;
}

typedef struct {
    Fabric *fabric;
    const Surroundings *around;
} Search;

static void find_contacts(void *context, const Obstacle *obstacle) {
    Fabric *fabric = ((const Search *)context)->fabric;
    const Surroundings *around = ((const Search *)context)->around;
    if (obstacle->owner == fabric->holders[0] || obstacle->owner == fabric->holders[1]) {
        return;
    }
    double sweep =
        vec3_length(obstacle->velocity) + vec3_length(obstacle->spin) * obstacle->collider->reach;
    for (uint32_t i = 0; i < fabric->columns * fabric->rows; i++) {
        const Phase *knot = &fabric->knots[i];
        double reach = knot_reach(fabric, knot, around->span);
        Bounds bounds = bounds_of_path(knot->position, knot->position, reach);
        if (fabric->work[i].freedom == 0 || !bounds_meet(&bounds, &obstacle->bounds)) {
            continue;
        }
        reach += sweep * around->span;
        Vec3 normal, local = rigid_unmap(&obstacle->start, knot->position);
        double distance = collider_nearest(obstacle->collider, local, reach, &normal);
        if (distance < reach) {
            normal = affine_direction(&obstacle->start, normal);
            // A knot that starts too close comes out at a walking pace.
            double gap = greater(distance - fabric->stuff.thickness, -around->span);
            ARRAY_PUSH(fabric->heap, fabric->contacts,
                       (Contact){i, normal,
                                 obstacle_velocity_at(obstacle, 0, knot->position, normal),
                                 vec3_dot(knot->position, normal) - gap});
        }
    }
}

// The stretch is taken from the squares of the lengths, which is right to first order and needs no
// root.
static void pull_threads(const Fabric *fabric, const double *softness) {
    Knot *knots = fabric->work;
    const Thread *thread = fabric->threads.items;
    ARRAY_EACH (const ThreadRun, run, fabric->runs) {
        double rest = run->length * run->length, soft = softness[run->role] + 1e-30;
        for (const Thread *end = fabric->threads.items + run->end; thread < end; thread++) {
            Knot a = knots[thread->a], b = knots[thread->b];
            Vec3 offset = vec3_sub(b.position, a.position);
            double square = vec3_dot(offset, offset);
            double share = (square - rest) / ((square + rest) * (a.freedom + b.freedom + soft));
            knots[thread->a].position = vec3_add_scaled(a.position, offset, share * a.freedom);
            knots[thread->b].position = vec3_add_scaled(b.position, offset, -share * b.freedom);
        }
    }
}

static void keep_out(const Fabric *fabric, double elapsed, double span) {
    ARRAY_EACH (const Contact, contact, fabric->contacts) {
        Knot *knot = &fabric->work[contact->knot];
        Vec3 place = vec3_add_scaled(knot->position, contact->velocity, -elapsed);
        double depth = contact->level - vec3_dot(place, contact->normal);
        if (depth > 0) {
            Vec3 slip =
                vec3_add_scaled(vec3_sub(knot->position, fabric->drifts[contact->knot].previous),
                                contact->velocity, -span);
            slip = vec3_at_most(vec3_across(slip, contact->normal), fabric->stuff.friction * depth);
            knot->position =
                vec3_add_scaled(vec3_sub(knot->position, slip), contact->normal, depth);
        }
    }
}

static void begin_step(Fabric *fabric, const Surroundings *around, double small) {
    for (uint32_t row = 0, i = 0; row < fabric->rows; row++) {
        for (uint32_t column = 0; column < fabric->columns; column++, i++) {
            const Phase *knot = &fabric->knots[i];
            fabric->work[i] = (Knot){knot->position, 1};
            fabric->drifts[i] =
                (KnotDrift){vec3_add_scaled(knot->position, knot->velocity, -small),
                            vec3_add(surroundings_pull(around, 0, knot->position, knot->velocity),
                                     air_acceleration(fabric, around, column, row))};
        }
    }
    ARRAY_EACH (const FabricPin, pin, fabric->pins) {
        fabric->work[pin->knot].freedom = 0;
    }
    fabric->contacts.count = 0;
    Bounds region = BOUNDS_EMPTY;
    for (uint32_t i = 0; around->obstacles.count && i < fabric->columns * fabric->rows; i++) {
        const Phase *knot = &fabric->knots[i];
        region = bounds_union(region, bounds_of_path(knot->position, knot->position,
                                                     knot_reach(fabric, knot, around->span)));
    }
    obstacles_visit(&around->obstacles, &region, find_contacts, &(Search){fabric, around});
}

bool fabric_advance(Fabric *fabric, const Surroundings *around, Phase *after) {
    uint32_t count = fabric->columns * fabric->rows;
    double side = clamp(greater(fabric->columns, fabric->rows), 32, 128);
    double steps = ceil(around->span * STEP_RATE * side * (1 - 1e-9));
    double small = around->span / steps;
    // Each is 1 over the square of the angle that the thread's own vibration covers in a step.
    double shear = 10 * side * small, bend = 30 * side * small * fabric->stuff.stiffness;
    double softness[THREAD_ROLES] = {0, 1 / (shear * shear), 1 / (bend * bend + 1e-30)};
    begin_step(fabric, around, small);
    for (int64_t step = 1; step <= (int64_t)steps; step++) {
        for (uint32_t i = 0; i < count; i++) {
            Knot *knot = &fabric->work[i];
            KnotDrift *drift = &fabric->drifts[i];
            Vec3 moved = vec3_sub(knot->position, drift->previous);
            drift->previous = knot->position;
            knot->position = vec3_add_scaled(vec3_add(knot->position, moved), drift->acceleration,
                                             small * small);
        }
        ARRAY_EACH (const FabricPin, pin, fabric->pins) {
            fabric->work[pin->knot].position =
                vec3_lerp(fabric->knots[pin->knot].position, pin->to, (double)step / steps);
        }
        pull_threads(fabric, softness);
        keep_out(fabric, (double)step * small, small);
    }
    bool calm = true;
    for (uint32_t i = 0; i < count; i++) {
        const Knot *knot = &fabric->work[i];
        after[i] =
            (Phase){knot->position,
                    vec3_scale(vec3_sub(knot->position, fabric->drifts[i].previous), 1 / small)};
        calm &= !is_runaway(after[i].velocity);
    }
    return calm;
}
