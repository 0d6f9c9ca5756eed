// Contact forces in islands without joints. ODE's iterative solver starts each step from nothing,
// so a tall stack shivers and never sleeps; this one starts from the last step's forces.
#include "runtime/motion/physics/rigid_stages.h"

enum { PASS_BUDGET = 16000, LEAST_PASSES = 8, PARTING_PASSES = 4, MOST_PASSES = 100 };

// A body as the solver sees it. The first stands for every obstacle.
typedef struct Mover {
    Vec3 velocity, spin;
    double inverse_mass;
    Affine inverse_inertia;
} Mover;

typedef struct {
    Vec3 direction;
    Vec3 moments[2], turns[2]; // of a unit impulse on each body, and the spin that it gives
    double goal, inertia, impulse;
} Row;

typedef struct ContactRows {
    Mover *movers[2];
    Row normal, tangents[2];
    const RigidContact *contact;
    Vec3 place;      // in the frame of the first shape
    Vec3 guess;      // the force
    double pressure; // the solved impulse along the normal
} ContactRows;

typedef struct ContactMemory {
    uint64_t own, other; // the solids' serials
    Vec3 place, force;
} ContactMemory;

Affine rigid_inverse_inertia(const RigidBody *body) {
    Pose turn = {.rotation = body->start.pose.rotation};
    Affine out = pose_map(turn), in = pose_map(pose_inverse(turn)), inverse = {0};
    // Scaled to about one, since a tiny determinant would count as flat.
    double scale = 1 / (body->inertia.x.x + body->inertia.y.y + body->inertia.z.z);
    Affine shrink = affine_from_parts(vec3(0, 0, 0), QUAT_IDENTITY, vec3(scale, scale, scale));
    Affine inertia = affine_mul(&shrink, &body->inertia);
    affine_invert(&inertia, &inverse);
    inverse = affine_mul(&shrink, &inverse);
    inverse = affine_mul(&inverse, &in);
    inverse = affine_mul(&out, &inverse);
    inverse.origin = body->start.pose.position;
    return inverse;
}

static bool is_pressed(const RigidBody *body) {
    return !body->asleep && body->constrained && !body->jointed;
}

static void list_movers(RigidWorld *world) {
    world->movers.count = 0;
    ARRAY_PUSH(world->heap, world->movers, (Mover){0});
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        if (is_pressed(body)) {
            Affine inverse = rigid_inverse_inertia(body);
            Vec3 spin = affine_direction(&inverse, vec3_scale(body->torque, world->span));
            body->mover = (uint32_t)world->movers.count;
            ARRAY_PUSH(
                world->heap, world->movers,
                (Mover){vec3_add_scaled(body->start.velocity, body->acceleration, world->span),
                        vec3_add(body->start.spin, spin), 1 / body->mass, inverse});
        }
    }
}

static inline void apply(Mover *a, Mover *b, const Row *row, double impulse) {
    a->velocity = vec3_add_scaled(a->velocity, row->direction, impulse * a->inverse_mass);
    a->spin = vec3_add_scaled(a->spin, row->turns[0], impulse);
    b->velocity = vec3_add_scaled(b->velocity, row->direction, -impulse * b->inverse_mass);
    b->spin = vec3_add_scaled(b->spin, row->turns[1], -impulse);
}

// The impulse that would meet the row's goal.
static inline double wanted(const Mover *a, const Mover *b, const Row *row) {
    double speed = vec3_dot(vec3_sub(a->velocity, b->velocity), row->direction) +
                   vec3_dot(a->spin, row->moments[0]) - vec3_dot(b->spin, row->moments[1]);
    return row->impulse + (row->goal - speed) * row->inertia;
}

static void start_row(const ContactRows *rows, Row *row, Vec3 direction, double span) {
    double give = 0;
    for (int side = 0; side < 2; side++) {
        const Affine *inverse = &rows->movers[side]->inverse_inertia;
        row->moments[side] =
            vec3_cross(vec3_sub(rows->contact->point.position, inverse->origin), direction);
        row->turns[side] = affine_direction(inverse, row->moments[side]);
        give += rows->movers[side]->inverse_mass + vec3_dot(row->moments[side], row->turns[side]);
    }
    row->direction = direction;
    row->goal = vec3_dot(rows->contact->goal, direction);
    row->inertia = 1 / give;
    row->impulse = vec3_dot(rows->guess, direction) * span;
    apply(rows->movers[0], rows->movers[1], row, row->impulse);
}

// Each remembered force goes to the nearest of a pair's contacts, so that the sum is kept however
// the points have shifted.
static void recall(const RigidShape *a, const RigidShape *b, ContactRows *rows, size_t count) {
    ARRAY_EACH (const ContactMemory, memory, a->body->memories) {
        if (memory->own != a->solid->serial || memory->other != b->solid->serial) {
            continue;
        }
        ContactRows *nearest = rows;
        double least = INFINITY;
        for (ContactRows *each = rows; each < rows + count; each++) {
            Vec3 offset = vec3_sub(each->place, memory->place);
            if (vec3_dot(offset, offset) < least) {
                least = vec3_dot(offset, offset);
                nearest = each;
            }
        }
        nearest->guess = vec3_add(nearest->guess, memory->force);
    }
}

static void list_rows(RigidWorld *world) {
    world->rows.count = 0;
    ARRAY_RESERVE(world->heap, world->rows, world->contacts.count);
    const RigidContact *contacts = world->contacts.items;
    for (size_t first = 0, count; first < world->contacts.count; first += count) {
        const RigidShape *a = &world->shapes.items[contacts[first].a];
        const RigidShape *b = &world->shapes.items[contacts[first].b];
        ContactRows *rows = world->rows.items + world->rows.count;
        Affine map = pose_map(a->pose);
        for (count = 0; first + count < world->contacts.count &&
                        contacts[first + count].a == contacts[first].a &&
                        contacts[first + count].b == contacts[first].b;
             count++) {
            rows[count].contact = &contacts[first + count];
            rows[count].place = rigid_unmap(&map, rows[count].contact->point.position);
            rows[count].guess = vec3(0, 0, 0);
        }
        if (a->body->jointed) {
            continue;
        }
        recall(a, b, rows, count);
        for (ContactRows *each = rows; each < rows + count; each++) {
            Vec3 normal = each->contact->point.normal, along = each->contact->along;
            each->movers[0] = &world->movers.items[a->body->mover];
            each->movers[1] = &world->movers.items[b->body ? b->body->mover : 0];
            start_row(each, &each->normal, normal, world->span);
            start_row(each, &each->tangents[0], along, world->span);
            start_row(each, &each->tangents[1], vec3_cross(normal, along), world->span);
            // With one inertia for both, sliding friction comes to oppose the sliding exactly.
            each->tangents[0].inertia = each->tangents[1].inertia =
                lesser(each->tangents[0].inertia, each->tangents[1].inertia);
        }
        world->rows.count += count;
    }
}

// Returns the change of speed that it made.
static inline double relax(ContactRows *rows) {
    Mover *a = rows->movers[0], *b = rows->movers[1];
    Row *normal = &rows->normal, *first = &rows->tangents[0], *second = &rows->tangents[1];
    double impulse = greater(wanted(a, b, normal), 0), change = impulse - normal->impulse;
    if (impulse == 0 && change == 0 && first->impulse == 0 && second->impulse == 0) {
        return 0;
    }
    apply(a, b, normal, change);
    normal->impulse = impulse;
    double u = wanted(a, b, first), v = wanted(a, b, second);
    double limit = rows->contact->friction * impulse, square = u * u + v * v;
    if (square > limit * limit) {
        double scale = limit / sqrt(square);
        u *= scale;
        v *= scale;
    }
    apply(a, b, first, u - first->impulse);
    apply(a, b, second, v - second->impulse);
    change = fabs(change) + fabs(u - first->impulse) + fabs(v - second->impulse);
    first->impulse = u;
    second->impulse = v;
    return change * a->inverse_mass;
}

// Overlaps are undone by moving the bodies, and not by speeding them up, which would feed energy
// in.
static void part_overlaps(RigidWorld *world) {
    ARRAY_EACH (Mover, mover, world->movers) {
        mover->velocity = mover->spin = vec3(0, 0, 0);
    }
    bool overlaps = false;
    ARRAY_EACH (ContactRows, rows, world->rows) {
        rows->pressure = rows->normal.impulse;
        rows->normal.impulse = 0;
        rows->normal.goal = rows->contact->recovery;
        overlaps |= rows->normal.goal > 0;
    }
    for (int pass = 0; overlaps && pass < PARTING_PASSES; pass++) {
        ARRAY_EACH (ContactRows, rows, world->rows) {
            double impulse = greater(wanted(rows->movers[0], rows->movers[1], &rows->normal), 0);
            if (impulse != rows->normal.impulse) {
                apply(rows->movers[0], rows->movers[1], &rows->normal,
                      impulse - rows->normal.impulse);
                rows->normal.impulse = impulse;
            }
        }
    }
}

void rigid_nudge(const RigidWorld *world, RigidBody *body) {
    if (is_pressed(body)) {
        const Mover *mover = &world->movers.items[body->mover];
        Pose *pose = &body->end.pose;
        double angle = vec3_length(mover->spin) * world->span;
        pose->position = vec3_add_scaled(pose->position, mover->velocity, world->span);
        if (angle > 0) {
            pose->rotation =
                quat_mul(quat_from_axis(vec3_unit(mover->spin), angle), pose->rotation);
        }
    }
}

void rigid_press_contacts(RigidWorld *world) {
    list_movers(world);
    list_rows(world);
    size_t count = world->rows.count;
    int passes = (int)clamp(PASS_BUDGET / (double)(count + 1), LEAST_PASSES, MOST_PASSES);
    double change = INFINITY;
    for (int pass = 0; pass < passes && change > 1e-7; pass++) {
        change = 0;
        for (size_t i = 0; i < count; i++) {
            change = greater(change, relax(&world->rows.items[i]));
        }
    }
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (is_pressed(*body)) {
            const Mover *mover = &world->movers.items[(*body)->mover];
            rigid_load_state((*body)->id,
                             &(RigidState){(*body)->start.pose, mover->velocity, mover->spin});
            dBodySetForce((*body)->id, 0, 0, 0);
            dBodySetTorque((*body)->id, 0, 0, 0);
        }
    }
    part_overlaps(world);
}

// A blow is not a force that lasts, and a short step says little.
void rigid_remember_contacts(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->memories.count = (*body)->asleep ? (*body)->memories.count : 0;
    }
    ARRAY_EACH (const ContactRows, rows, world->rows) {
        const RigidShape *a = &world->shapes.items[rows->contact->a];
        Vec3 impulse = vec3_scale(rows->normal.direction, rows->pressure);
        for (int i = 0; i < 2; i++) {
            impulse =
                vec3_add_scaled(impulse, rows->tangents[i].direction, rows->tangents[i].impulse);
        }
        double trust = rows->contact->strikes ? 0 : world->span / world->usual_span;
        ARRAY_PUSH(
            world->heap, a->body->memories,
            (ContactMemory){a->solid->serial, world->shapes.items[rows->contact->b].solid->serial,
                            rows->place,
                            vec3_lerp(rows->guess, vec3_scale(impulse, 1 / world->span), trust)});
    }
}
