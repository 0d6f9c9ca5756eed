// Sequential impulses with warm starting (Catto, "Iterative Dynamics with Temporal Coherence",
// 2005), for the contacts of bodies outside the trees. Each step starts from the last one's forces,
// or a tall stack would shiver and never sleep.
#include "runtime/physics/rigid_stages.h"

// One number for each of a contact's two bodies, which the processor works on together.
typedef double Both __attribute__((vector_size(2 * sizeof(double))));

typedef struct {
    Both x, y, z;
} BothVec;

typedef struct {
    Vec3 direction;
    double goal, inertia, impulse;
    BothVec moments, turns; // of a unit impulse along the direction, and the spins that it gives
} ConstraintRow;

typedef struct ContactRows {
    ConstraintRow normal, tangents[2];
    double couplings[2]; // the speed along each tangent that a unit impulse along the normal gives
    double friction;
    Vec3 place; // in the frame of the first shape
} ContactRows;

// The contacts between two shapes.
typedef struct ContactPatch {
    SolverBody *solver_bodies[2];
    size_t first, count; // among the contacts
} ContactPatch;

// The motion of a patch's bodies, the second's negated: an impulse then adds to both alike.
typedef struct {
    BothVec velocity, spin;
    Both inverse_mass;
} Pair;

typedef struct WarmStart {
    uint64_t own, other; // the solids' serials
    Vec3 place, force;
} WarmStart;

static inline BothVec both_of(Vec3 a, Vec3 b) {
    return (BothVec){{a.x, b.x}, {a.y, b.y}, {a.z, b.z}};
}

static inline Vec3 one_of(BothVec v, int side) {
    return vec3(v.x[side], v.y[side], v.z[side]);
}

static inline Both both_dot(BothVec a, BothVec b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline BothVec both_add_scaled(BothVec a, BothVec b, Both k) {
    return (BothVec){a.x + b.x * k, a.y + b.y * k, a.z + b.z * k};
}

static inline Pair load_pair(const ContactPatch *patch) {
    const SolverBody *a = patch->solver_bodies[0], *b = patch->solver_bodies[1];
    return (Pair){both_of(a->velocity, vec3_scale(b->velocity, -1)),
                  both_of(a->spin, vec3_scale(b->spin, -1)),
                  {a->inverse_mass, b->inverse_mass}};
}

static inline void store_pair(const ContactPatch *patch, const Pair *pair) {
    for (int side = 0; side < 2; side++) {
        patch->solver_bodies[side]->velocity =
            vec3_scale(one_of(pair->velocity, side), 1 - 2 * side);
        patch->solver_bodies[side]->spin = vec3_scale(one_of(pair->spin, side), 1 - 2 * side);
    }
}

static inline void apply(Pair *pair, const ConstraintRow *row, double impulse) {
    pair->velocity = both_add_scaled(pair->velocity, both_of(row->direction, row->direction),
                                     pair->inverse_mass * impulse);
    pair->spin = both_add_scaled(pair->spin, row->turns, (Both){impulse, impulse});
}

// The speed that the row lacks of its goal.
static inline double shortfall(const Pair *pair, const ConstraintRow *row) {
    Both speeds = both_dot(pair->velocity, both_of(row->direction, row->direction)) +
                  both_dot(pair->spin, row->moments);
    return row->goal - (speeds[0] + speeds[1]);
}

// Of a patch's bodies: the columns of their inverse inertias, and their centres of mass.
typedef struct {
    BothVec x, y, z, centre;
} BothInertias;

static inline void start_row(Pair *pair, const BothInertias *inverse, const RigidContact *contact,
                             Vec3 direction, double span, ConstraintRow *row) {
    Vec3 point = contact->point.position;
    BothVec arm = both_add_scaled(both_of(point, point), inverse->centre, (Both){-1, -1});
    BothVec moments = {arm.y * direction.z - arm.z * direction.y,
                       arm.z * direction.x - arm.x * direction.z,
                       arm.x * direction.y - arm.y * direction.x};
    // The matrices are symmetric, so their columns serve as rows.
    BothVec turns = {both_dot(inverse->x, moments), both_dot(inverse->y, moments),
                     both_dot(inverse->z, moments)};
    Both give = pair->inverse_mass + both_dot(moments, turns);
    *row = (ConstraintRow){direction,
                           vec3_dot(contact_goal(contact, span), direction),
                           1 / (give[0] + give[1]),
                           vec3_dot(contact->guess, direction) * span,
                           moments,
                           turns};
    apply(pair, row, row->impulse);
}

// Each remembered force goes to the nearest of a pair's contacts, so that the sum is kept however
// the points have shifted.
static void warm_start(RigidWorld *world, size_t first, size_t end) {
    RigidContact *contacts = world->contacts.items;
    const RigidShape *a = &world->shapes.items[contacts[first].a];
    const RigidShape *b = &world->shapes.items[contacts[first].b];
    for (size_t i = first; i < end; i++) {
        world->rows.items[i].place = rigid_unmap(&a->map, contacts[i].point.position);
    }
    ARRAY_EACH (const WarmStart, stored, a->body->warm_starts) {
        if (stored->own != a->solid->serial || stored->other != b->solid->serial) {
            continue;
        }
        RigidContact *nearest = &contacts[first];
        double least = INFINITY;
        for (size_t i = first; i < end; i++) {
            Vec3 offset = vec3_sub(world->rows.items[i].place, stored->place);
            if (vec3_dot(offset, offset) < least) {
                least = vec3_dot(offset, offset);
                nearest = &contacts[i];
            }
        }
        nearest->guess = vec3_add(nearest->guess, stored->force);
    }
}

void contacts_guess(RigidWorld *world) {
    ARRAY_RESERVE(world->heap, world->rows, world->contacts.count);
    for (size_t first = 0, end = 0; first < world->contacts.count; first = end) {
        end = patch_end(world, first);
        warm_start(world, first, end);
    }
}

static void start_patch(RigidWorld *world, const ContactPatch *patch) {
    const Affine *a = &patch->solver_bodies[0]->inverse_inertia,
                 *b = &patch->solver_bodies[1]->inverse_inertia;
    BothInertias inverse = {both_of(a->x, b->x), both_of(a->y, b->y), both_of(a->z, b->z),
                            both_of(a->origin, b->origin)};
    Pair pair = load_pair(patch);
    for (size_t i = patch->first; i < patch->first + patch->count; i++) {
        const RigidContact *contact = &world->contacts.items[i];
        ContactRows *rows = &world->rows.items[i];
        Vec3 normal = contact->point.normal;
        double span = world->solved_span;
        start_row(&pair, &inverse, contact, normal, span, &rows->normal);
        start_row(&pair, &inverse, contact, contact->along, span, &rows->tangents[0]);
        start_row(&pair, &inverse, contact, vec3_cross(normal, contact->along), span,
                  &rows->tangents[1]);
        // With one inertia for both, sliding friction comes to oppose the sliding exactly.
        double inertia = lesser(rows->tangents[0].inertia, rows->tangents[1].inertia);
        for (int k = 0; k < 2; k++) {
            Both coupling = both_dot(rows->normal.turns, rows->tangents[k].moments);
            rows->couplings[k] = coupling[0] + coupling[1];
            rows->tangents[k].inertia = inertia;
        }
        rows->friction = contact->friction;
    }
    store_pair(patch, &pair);
}

// Returns the number of contacts in all the patches.
size_t contacts_start(RigidWorld *world) {
    world->patches.count = 0;
    const RigidContact *contacts = world->contacts.items;
    size_t total = 0;
    for (size_t first = 0, end = 0; first < world->contacts.count; first = end) {
        end = patch_end(world, first);
        const RigidShape *a = &world->shapes.items[contacts[first].a];
        const RigidShape *b = &world->shapes.items[contacts[first].b];
        if (contact_is_on_tree(world, &contacts[first])) {
            continue;
        }
        SolverBody *solver_bodies = world->solver_bodies.items;
        ContactPatch patch = {{&solver_bodies[a->body->solver_body],
                               &solver_bodies[b->body ? b->body->solver_body : 0]},
                              first,
                              end - first};
        start_patch(world, &patch);
        ARRAY_PUSH(world->heap, world->patches, patch);
        total += patch.count;
    }
    return total;
}

// Returns the change of impulse that it made. All three speeds are measured before the first
// impulse, so that the processor need not wait for it.
static inline double solve_contact(Pair *pair, ContactRows *rows) {
    ConstraintRow *normal = &rows->normal, *first = &rows->tangents[0],
                  *second = &rows->tangents[1];
    double impulse = greater(normal->impulse + shortfall(pair, normal) * normal->inertia, 0);
    double change = impulse - normal->impulse;
    if (impulse == 0 && change == 0 && first->impulse == 0 && second->impulse == 0) {
        return 0;
    }
    double u =
        first->impulse + (shortfall(pair, first) - change * rows->couplings[0]) * first->inertia;
    double v =
        second->impulse + (shortfall(pair, second) - change * rows->couplings[1]) * second->inertia;
    double limit = rows->friction * impulse, square = u * u + v * v;
    if (square > limit * limit) {
        double scale = limit / sqrt(square);
        u *= scale;
        v *= scale;
    }
    apply(pair, normal, change);
    apply(pair, first, u - first->impulse);
    apply(pair, second, v - second->impulse);
    change = fabs(change) + fabs(u - first->impulse) + fabs(v - second->impulse);
    normal->impulse = impulse;
    first->impulse = u;
    second->impulse = v;
    return change;
}

double contacts_pass(const RigidWorld *world) {
    double most = 0;
    ARRAY_EACH (const ContactPatch, patch, world->patches) {
        Pair pair = load_pair(patch);
        ContactRows *rows = world->rows.items + patch->first;
        for (size_t i = 0; i < patch->count; i++) {
            most = greater(most, solve_contact(&pair, &rows[i]) * pair.inverse_mass[0]);
        }
        store_pair(patch, &pair);
    }
    return most;
}

static void separate_patch(const RigidWorld *world, const ContactPatch *patch) {
    Pair pair = load_pair(patch);
    for (size_t i = patch->first; i < patch->first + patch->count; i++) {
        ConstraintRow *normal = &world->rows.items[i].normal;
        double impulse = greater(normal->impulse + shortfall(&pair, normal) * normal->inertia, 0);
        apply(&pair, normal, impulse - normal->impulse);
        normal->impulse = impulse;
    }
    store_pair(patch, &pair);
}

bool contacts_finish(RigidWorld *world) {
    bool overlaps = false;
    ARRAY_EACH (const ContactPatch, patch, world->patches) {
        for (size_t i = patch->first; i < patch->first + patch->count; i++) {
            ContactRows *rows = &world->rows.items[i];
            Vec3 impulse = vec3_scale(rows->normal.direction, rows->normal.impulse);
            for (int k = 0; k < 2; k++) {
                impulse = vec3_add_scaled(impulse, rows->tangents[k].direction,
                                          rows->tangents[k].impulse);
            }
            world->contacts.items[i].impulse = impulse;
            rows->normal.impulse = 0;
            rows->normal.goal = world->contacts.items[i].recovery;
            overlaps |= rows->normal.goal > 0;
        }
    }
    return overlaps;
}

void contacts_separate(const RigidWorld *world) {
    ARRAY_EACH (const ContactPatch, patch, world->patches) {
        separate_patch(world, patch);
    }
}

// The force to start the next step from. It leaves out an impact, which will not recur, and gives
// a short step less weight than a whole one.
static Vec3 lasting_force(const RigidWorld *world, const RigidContact *contact) {
    double trust = contact->strikes ? 0 : world->solved_span / world->usual_span;
    return vec3_lerp(contact->guess, vec3_scale(contact->impulse, 1 / world->solved_span), trust);
}

void contacts_commit(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (!(*body)->asleep) {
            (*body)->warm_starts.count = (*body)->pushes.count = 0;
        }
    }
    for (size_t first = 0, end = 0; first < world->contacts.count; first = end) {
        end = patch_end(world, first);
        const RigidShape *a = &world->shapes.items[world->contacts.items[first].a];
        const RigidShape *b = &world->shapes.items[world->contacts.items[first].b];
        Vec3 force = {0};
        for (size_t i = first; i < end; i++) {
            const RigidContact *contact = &world->contacts.items[i];
            force = vec3_add_scaled(force, contact->impulse, 1 / world->solved_span);
            ARRAY_PUSH(world->heap, a->body->warm_starts,
                       (WarmStart){a->solid->serial, b->solid->serial, world->rows.items[i].place,
                                   lasting_force(world, contact)});
        }
        ARRAY_PUSH(world->heap, a->body->pushes, (RigidPush){a->solid->tag, b->solid->tag, force});
        if (b->body) {
            ARRAY_PUSH(world->heap, b->body->pushes,
                       (RigidPush){b->solid->tag, a->solid->tag, vec3_scale(force, -1)});
        }
    }
}
