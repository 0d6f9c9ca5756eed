#include "runtime/physics/cloth.h"

#define AIR_DENSITY 1.2
// Drag along the surface, as a share of that across it.
#define SKIN_DRAG 0.04
// Small steps a second for each vertex of the longer side. Hanging cloth then sags by about 5 mm.
#define STEP_RATE 30

// A plane that stands in for an obstacle near one vertex through one step.
typedef struct ClothContact {
    uint32_t vertex;
    Vec3 normal, velocity;
    double level; // of the plane along its normal at the start
} ClothContact;

Cloth cloth_make(Heap *heap, uint32_t columns, uint32_t rows, double across, double up) {
    Cloth cloth = {.heap = heap, .columns = columns, .rows = rows};
    cloth.vertices = HEAP_ARRAY(heap, Phase, columns * rows);
    cloth.constraints = distance_constraints_make(heap, (int)columns, (int)rows, across, up);
    return cloth;
}

// The way that a row runs at a vertex, not of unit length.
static Vec3 cloth_tangent(const Cloth *cloth, const Phase *vertices, uint32_t column,
                          uint32_t row) {
    const Phase *vertex = &vertices[row * cloth->columns + column];
    return vec3_sub(vertex[column + 1 < cloth->columns].position,
                    (vertex - (column > 0))->position);
}

Vec3 cloth_normal(const Cloth *cloth, const Phase *vertices, uint32_t column, uint32_t row) {
    const Phase *vertex = &vertices[row * cloth->columns + column];
    Vec3 up = vec3_sub(vertex[row + 1 < cloth->rows ? cloth->columns : 0].position,
                       (vertex - (row > 0 ? cloth->columns : 0))->position);
    Vec3 normal = vec3_cross(cloth_tangent(cloth, vertices, column, row), up);
    return vec3_is_zero(normal) ? vec3(0, 0, 1) : vec3_unit(normal);
}

// Drag grows with the square of the speed, and never more than matches the air in one step.
static Vec3 air_acceleration(const Cloth *cloth, const Surroundings *around, uint32_t column,
                             uint32_t row) {
    const Phase *vertex = &cloth->vertices[row * cloth->columns + column];
    Vec3 flow = vec3_sub(surroundings_air(around, 0, vertex->position), vertex->velocity), facing;
    double rate = AIR_DENSITY / 2 * vec3_length(flow) / cloth->material.density;
    if (cloth->rows > 1) {
        Vec3 normal = cloth_normal(cloth, cloth->vertices, column, row);
        facing = vec3_scale(normal, vec3_dot(flow, normal));
    } else {
        facing = vec3_across(flow, vec3_unit(cloth_tangent(cloth, cloth->vertices, column, row)));
        rate *= 2 * cloth->material.thickness;
    }
    return vec3_scale(vec3_lerp(facing, flow, SKIN_DRAG), rate / (1 + rate * around->span));
}

// Constraints may jerk a vertex well past its present speed.
static double vertex_reach(const Cloth *cloth, const Phase *vertex, double span) {
    return cloth->material.thickness + (2 * vec3_length(vertex->velocity) + 5) * span;
}

typedef struct {
    Cloth *cloth;
    const Surroundings *around;
} ClothSearch;

static void find_contacts(void *context, const Obstacle *obstacle) {
    Cloth *cloth = ((const ClothSearch *)context)->cloth;
    const Surroundings *around = ((const ClothSearch *)context)->around;
    if (obstacle->owner == cloth->holders[0] || obstacle->owner == cloth->holders[1]) {
        return;
    }
    double sweep =
        vec3_length(obstacle->velocity) + vec3_length(obstacle->spin) * obstacle->collider->reach;
    for (uint32_t i = 0; i < cloth->columns * cloth->rows; i++) {
        const Phase *vertex = &cloth->vertices[i];
        double reach = vertex_reach(cloth, vertex, around->span);
        Bounds bounds = bounds_of_path(vertex->position, vertex->position, reach);
        if (cloth->constraints.inverse_masses[i] == 0 || !bounds_meet(&bounds, &obstacle->bounds)) {
            continue;
        }
        reach += sweep * around->span;
        Vec3 normal, local = rigid_unmap(&obstacle->start, vertex->position);
        double distance = collider_nearest(obstacle->collider, local, reach, &normal);
        if (distance < reach) {
            normal = affine_direction(&obstacle->start, normal);
            // A vertex that starts too close is pushed out at 1 m/s at most.
            double gap = greater(distance - cloth->material.thickness, -around->span);
            ARRAY_PUSH(cloth->heap, cloth->contacts,
                       (ClothContact){i, normal,
                                      obstacle_velocity_at(obstacle, 0, vertex->position, normal),
                                      vec3_dot(vertex->position, normal) - gap});
        }
    }
}

static void keep_out(const Cloth *cloth, double elapsed, double span) {
    ARRAY_EACH (const ClothContact, contact, cloth->contacts) {
        Vec3 position = vertex_get(&cloth->constraints.positions, contact->vertex);
        Vec3 place = vec3_add_scaled(position, contact->velocity, -elapsed);
        double depth = contact->level - vec3_dot(place, contact->normal);
        if (depth > 0) {
            Vec3 slip = vec3_add_scaled(
                vec3_sub(position, vertex_get(&cloth->constraints.previous, contact->vertex)),
                contact->velocity, -span);
            slip =
                vec3_at_most(vec3_across(slip, contact->normal), cloth->material.friction * depth);
            vertex_set(&cloth->constraints.positions, contact->vertex,
                       vec3_add_scaled(vec3_sub(position, slip), contact->normal, depth));
        }
    }
}

static void begin_step(Cloth *cloth, const Surroundings *around, double small) {
    const DistanceConstraints *constraints = &cloth->constraints;
    for (uint32_t row = 0, i = 0; row < cloth->rows; row++) {
        for (uint32_t column = 0; column < cloth->columns; column++, i++) {
            const Phase *vertex = &cloth->vertices[i];
            constraints->inverse_masses[i] = 1;
            vertex_set(&constraints->positions, i, vertex->position);
            vertex_set(&constraints->previous, i,
                       vec3_add_scaled(vertex->position, vertex->velocity, -small));
            vertex_set(&constraints->accelerations, i,
                       vec3_add(surroundings_pull(around, 0, vertex->position, vertex->velocity),
                                air_acceleration(cloth, around, column, row)));
        }
    }
    ARRAY_EACH (const ClothPin, pin, cloth->pins) {
        constraints->inverse_masses[pin->vertex] = 0;
    }
    cloth->contacts.count = 0;
    Bounds region = BOUNDS_EMPTY;
    for (uint32_t i = 0; around->obstacles.count && i < cloth->columns * cloth->rows; i++) {
        const Phase *vertex = &cloth->vertices[i];
        region = bounds_union(region, bounds_of_path(vertex->position, vertex->position,
                                                     vertex_reach(cloth, vertex, around->span)));
    }
    obstacles_visit(&around->obstacles, &region, find_contacts, &(ClothSearch){cloth, around});
}

bool cloth_advance(Cloth *cloth, const Surroundings *around, Phase *after) {
    const DistanceConstraints *constraints = &cloth->constraints;
    double side = clamp(greater(cloth->columns, cloth->rows), 32, 128);
    double steps = ceil(around->span * STEP_RATE * side * (1 - 1e-9));
    double small = around->span / steps;
    // Each is 1 over the square of the angle that the constraint's own vibration covers in a step.
    double shear = 10 * side * small, bend = 30 * side * small * cloth->material.stiffness;
    double compliance[CONSTRAINT_ROLES] = {0, 1 / (shear * shear), 1 / (bend * bend + 1e-30)};
    begin_step(cloth, around, small);
    for (int64_t step = 1; step <= (int64_t)steps; step++) {
        distance_constraints_predict(constraints, small);
        ARRAY_EACH (const ClothPin, pin, cloth->pins) {
            vertex_set(
                &constraints->positions, pin->vertex,
                vec3_lerp(cloth->vertices[pin->vertex].position, pin->to, (double)step / steps));
        }
        distance_constraints_project(constraints, compliance);
        keep_out(cloth, (double)step * small, small);
    }
    bool calm = true;
    for (size_t i = 0; i < constraints->vertex_count; i++) {
        Vec3 position = vertex_get(&constraints->positions, i);
        after[i] =
            (Phase){position, vec3_scale(vec3_sub(position, vertex_get(&constraints->previous, i)),
                                         1 / small)};
        calm &= !is_runaway(after[i].velocity);
    }
    return calm;
}
