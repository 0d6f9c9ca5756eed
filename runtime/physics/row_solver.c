#include "runtime/physics/joint_rows.h"

#include <string.h>

// A row that gives less than this share of what its body would give alone is dropped: the joints
// already hold that way.
#define LEAST_GIVE 1e-14

JointRow *row_begin(RigidWorld *world, double goal, double low, double high) {
    ARRAY_PUSH(world->heap, world->joint_rows, (JointRow){.goal = goal, .low = low, .high = high});
    return &world->joint_rows.items[world->joint_rows.count - 1];
}

static double *terms_for(RigidWorld *world, JointRow *row, double *speeds, size_t count,
                         Tree *tree) {
    RowSide *side = &row->sides[row->sides[0].speeds && row->sides[0].speeds != speeds];
    if (!side->speeds) {
        *side = (RowSide){.count = count, .at = world->terms.count, .tree = tree};
        side->speeds = speeds;
        ARRAY_RESERVE(world->heap, world->terms, side->at + 2 * count);
        world->terms.count += 2 * count;
        memset(world->terms.items + side->at, 0, 2 * count * sizeof(double));
    }
    return world->terms.items + side->at;
}

void row_push(RigidWorld *world, JointRow *row, RigidBody *body, Vec3 point, Vec3 force,
              Vec3 torque) {
    row->lightness = greater(row->lightness, 1 / body->mass);
    if (body->node) {
        Tree *tree = body->node->tree;
        Spatial push = spatial_force(vec3_sub(point, tree->origin), force, torque);
        row->goal -= spatial_dot(tree->base_velocity, push);
        if (body->node->carrier < 0) {
            return;
        }
        double *terms = terms_for(world, row, tree->speeds, (size_t)tree->count, tree);
        for (int i = body->node->carrier; i >= 0; i = tree->freedoms[i].parent) {
            terms[i] += spatial_dot(tree->freedoms[i].axis, push);
        }
        return;
    }
    SolverBody *alone = &world->solver_bodies.items[body->solver_body];
    Vec3 moment = spatial_force(vec3_sub(point, body->start.pose.position), force, torque).angular;
    Vec3 parts[4] = {force, moment, vec3_scale(force, alone->inverse_mass),
                     affine_direction(&alone->inverse_inertia, moment)};
    double *terms = terms_for(world, row, alone->speeds, 6, NULL);
    for (int i = 0; i < 12; i++) {
        terms[i] += vec3_along(parts[i / 3], i % 3);
    }
}

static inline double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static inline void set_impulse(const RigidWorld *world, JointRow *row, double impulse) {
    double change = impulse - row->impulse;
    row->impulse = impulse;
    for (int k = 0; k < 2 && change != 0 && row->sides[k].count; k++) {
        const RowSide *side = &row->sides[k];
        const double *effects = world->terms.items + side->at + side->count;
        for (size_t i = 0; i < side->count; i++) {
            side->speeds[i] += change * effects[i];
        }
    }
}

void row_end(RigidWorld *world, JointRow *row, double impulse) {
    for (int k = 0; k < 2 && row->sides[k].count; k++) {
        const RowSide *side = &row->sides[k];
        double *terms = world->terms.items + side->at, *effects = terms + side->count;
        if (side->tree) {
            tree_respond(side->tree, memcpy(effects, terms, side->count * sizeof *terms));
        }
        row->give += dot(terms, effects, side->count);
    }
    row->give = row->give > LEAST_GIVE * row->lightness ? row->give : 0;
    set_impulse(world, row, row->give > 0 ? clamp(impulse, row->low, row->high) : 0);
}

JointRow *row_for_contact(RigidWorld *world, RigidContact *contact, Vec3 direction, Vec3 goal,
                          double impulse) {
    bool is_normal = vec3_same(direction, contact->point.normal);
    JointRow *row =
        row_begin(world, vec3_dot(goal, direction), is_normal ? 0 : -INFINITY, INFINITY);
    row->contact = contact;
    row->direction = direction;
    row->recovery = contact->recovery;
    for (int side = 0; side < 2; side++) {
        RigidBody *body = world->shapes.items[side ? contact->b : contact->a].body;
        if (body) {
            row_push(world, row, body, contact->point.position, vec3_scale(direction, 1 - 2 * side),
                     vec3(0, 0, 0));
        }
    }
    row_end(world, row, impulse);
    return row;
}

double row_speed(const RigidWorld *world, const JointRow *row) {
    double speed = 0;
    for (int k = 0; k < 2 && row->sides[k].count; k++) {
        const RowSide *side = &row->sides[k];
        speed += dot(world->terms.items + side->at, side->speeds, side->count);
    }
    return speed;
}

double row_solve(const RigidWorld *world, JointRow *row) {
    if (row->give == 0) {
        return 0;
    }
    double before = row->impulse, lack = row->goal - row_speed(world, row) - row->softness * before;
    set_impulse(world, row,
                clamp(before + lack / (row->give + row->softness), row->low, row->high));
    return fabs(row->impulse - before) * row->give;
}

// With one inertia for both tangents, sliding friction comes to oppose the sliding exactly.
static double solve_friction(const RigidWorld *world, JointRow *rows) {
    double give = greater(rows[1].give, rows[2].give), impulses[2], change = 0;
    double limit = rows->contact->friction * rows->impulse;
    if (give == 0 || (limit == 0 && rows[1].impulse == 0 && rows[2].impulse == 0)) {
        return 0;
    }
    for (int k = 0; k < 2; k++) {
        const JointRow *row = &rows[1 + k];
        impulses[k] = row->give > 0 ? row->impulse + (row->goal - row_speed(world, row)) / give : 0;
    }
    double size = sqrt(impulses[0] * impulses[0] + impulses[1] * impulses[1]);
    for (int k = 0; k < 2; k++) {
        double impulse = size > limit ? impulses[k] * limit / size : impulses[k];
        change += fabs(impulse - rows[1 + k].impulse) * give;
        set_impulse(world, &rows[1 + k], impulse);
    }
    return change;
}

double rows_pass(const RigidWorld *world) {
    double most = 0;
    ARRAY_EACH (JointRow, row, world->joint_rows) {
        most = greater(most, row_solve(world, row));
        if (row->contact) {
            most = greater(most, solve_friction(world, row));
            row += 2;
        }
    }
    return most;
}

bool rows_finish(RigidWorld *world) {
    bool overlaps = false;
    ARRAY_EACH (JointRow, row, world->joint_rows) {
        Vec3 *sum = row->contact ? &row->contact->impulse : &row->link->impulse;
        *sum = vec3_add_scaled(*sum, row->direction, row->impulse);
        row->solved = row->impulse;
        row->impulse = 0;
        row->goal = row->recovery;
        overlaps |= row->recovery > 0 || row->slot == SLOT_GEAR;
    }
    return overlaps;
}

void rows_separate(const RigidWorld *world) {
    ARRAY_EACH (JointRow, row, world->joint_rows) {
        if (row->contact || row->slot < SLOT_DRIVE || row->slot >= SLOT_STOP) {
            row_solve(world, row);
        }
        row += row->contact ? 2 : 0;
    }
}

// A joint keeps the rows of its stops and its cap only for as long as they bear something.
void rows_commit(RigidWorld *world) {
    double span = world->solved_span;
    ARRAY_EACH (RigidLink *, each, world->links) {
        RigidLink *link = *each;
        if (link_is_active(link)) {
            link->saturated = false;
            link->forces[SLOT_STOP] *= link->near_stop;
            link->forces[SLOT_STOP + 1] *= link->near_stop;
        }
    }
    ARRAY_EACH (const JointRow, row, world->joint_rows) {
        if (row->contact) {
            continue;
        }
        double *force = &row->link->forces[row->slot];
        *force = lerp(*force, row->solved / span, lesser(span / world->usual_span, 1));
        if (row->slot == SLOT_DRIVE && row->link->kind != LINK_BALL) {
            row->link->saturated = fabs(row->solved) >= row->high;
        }
    }
}
