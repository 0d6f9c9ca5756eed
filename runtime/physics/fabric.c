#include "runtime/physics/fabric.h"

#define AIR_DENSITY 1.2
// Drag along the surface, as a share of that across it.
#define SKIN_DRAG 0.04
// Small steps a second for each knot along the longer side. Hanging cloth then sags by about 5 mm.
#define STEP_RATE 30

// A plane that stands in for an obstacle near one knot through one step.
typedef struct FabricContact {
    uint32_t knot;
    Vec3 normal, velocity;
    double level; // of the plane along its normal at the start
} Contact;

Fabric fabric_make(Heap *heap, uint32_t columns, uint32_t rows, double across, double up) {
    Fabric fabric = {.heap = heap, .columns = columns, .rows = rows};
    fabric.knots = HEAP_ARRAY(heap, Phase, columns * rows);
    fabric.threads = threads_make(heap, (int)columns, (int)rows, across, up);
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
        if (fabric->threads.freedoms[i] == 0 || !bounds_meet(&bounds, &obstacle->bounds)) {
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

static void keep_out(const Fabric *fabric, double elapsed, double span) {
    ARRAY_EACH (const Contact, contact, fabric->contacts) {
        Vec3 position = knot_get(&fabric->threads.positions, contact->knot);
        Vec3 place = vec3_add_scaled(position, contact->velocity, -elapsed);
        double depth = contact->level - vec3_dot(place, contact->normal);
        if (depth > 0) {
            Vec3 slip = vec3_add_scaled(
                vec3_sub(position, knot_get(&fabric->threads.previous, contact->knot)),
                contact->velocity, -span);
            slip = vec3_at_most(vec3_across(slip, contact->normal), fabric->stuff.friction * depth);
            knot_set(&fabric->threads.positions, contact->knot,
                     vec3_add_scaled(vec3_sub(position, slip), contact->normal, depth));
        }
    }
}

static void begin_step(Fabric *fabric, const Surroundings *around, double small) {
    const Threads *threads = &fabric->threads;
    for (uint32_t row = 0, i = 0; row < fabric->rows; row++) {
        for (uint32_t column = 0; column < fabric->columns; column++, i++) {
            const Phase *knot = &fabric->knots[i];
            threads->freedoms[i] = 1;
            knot_set(&threads->positions, i, knot->position);
            knot_set(&threads->previous, i,
                     vec3_add_scaled(knot->position, knot->velocity, -small));
            knot_set(&threads->accelerations, i,
                     vec3_add(surroundings_pull(around, 0, knot->position, knot->velocity),
                              air_acceleration(fabric, around, column, row)));
        }
    }
    ARRAY_EACH (const FabricPin, pin, fabric->pins) {
        threads->freedoms[pin->knot] = 0;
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
    const Threads *threads = &fabric->threads;
    double side = clamp(greater(fabric->columns, fabric->rows), 32, 128);
    double steps = ceil(around->span * STEP_RATE * side * (1 - 1e-9));
    double small = around->span / steps;
    // Each is 1 over the square of the angle that the thread's own vibration covers in a step.
    double shear = 10 * side * small, bend = 30 * side * small * fabric->stuff.stiffness;
    double softness[THREAD_ROLES] = {0, 1 / (shear * shear), 1 / (bend * bend + 1e-30)};
    begin_step(fabric, around, small);
    for (int64_t step = 1; step <= (int64_t)steps; step++) {
        threads_drift(threads, small);
        ARRAY_EACH (const FabricPin, pin, fabric->pins) {
            knot_set(&threads->positions, pin->knot,
                     vec3_lerp(fabric->knots[pin->knot].position, pin->to, (double)step / steps));
        }
        threads_pull(threads, softness);
        keep_out(fabric, (double)step * small, small);
    }
    bool calm = true;
    for (size_t i = 0; i < threads->knot_count; i++) {
        Vec3 position = knot_get(&threads->positions, i);
        after[i] = (Phase){
            position, vec3_scale(vec3_sub(position, knot_get(&threads->previous, i)), 1 / small)};
        calm &= !is_runaway(after[i].velocity);
    }
    return calm;
}
