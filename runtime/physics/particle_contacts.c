#include "runtime/physics/particle_contacts.h"

enum { IMPACT_PASSES = 16, SUPPORT_PASSES = 24, PROJECTION_PASSES = 4, MAX_CHORDS = 32 };

// Between particle `a` and either particle `b` or a piece of an obstacle.
typedef struct ParticleContact {
    uint32_t a, b, piece;
    const Obstacle *obstacle;
    Vec3 normal; // toward a
    double gap, impulse;
    Vec3 friction_impulse;
    bool lasts;
} Contact;

static double radius_of(const Particles *particles, uint32_t index) {
    return greater(particles->bodies.items[index].radius, POINT_RADIUS);
}

// Sets the contact's normal and gap for the given centres.
static void measure(const Particles *particles, Contact *contact, double elapsed, Vec3 a, Vec3 b) {
    if (contact->obstacle) {
        Affine map = obstacle_map_at(contact->obstacle, elapsed);
        contact->gap = collider_distance(contact->obstacle->collider, contact->piece,
                                         rigid_unmap(&map, a), &contact->normal);
        contact->normal = affine_direction(&map, contact->normal);
    } else {
        contact->normal = vec3_unit(vec3_sub(a, b));
        contact->gap = vec3_distance(a, b) - radius_of(particles, contact->b);
    }
    contact->gap -= radius_of(particles, contact->a);
}

static void measure_in(const Particles *particles, Contact *contact, double elapsed,
                       const Phase *state) {
    measure(particles, contact, elapsed, state[contact->a].position, state[contact->b].position);
}

// From an obstacle's centre of mass to the point of contact.
static Vec3 lever(const Particles *particles, const Contact *contact) {
    Vec3 point = vec3_add_scaled(particles->start.items[contact->a].position, contact->normal,
                                 -radius_of(particles, contact->a));
    return vec3_sub(point, contact->obstacle->recoil->inverse_inertia.origin);
}

static bool gives_way(const Contact *contact) {
    const Recoil *recoil = contact->obstacle->recoil;
    return recoil && vec3_dot(contact->normal, recoil->braced) > -0.7;
}

static Vec3 relative_velocity(const Particles *particles, const Contact *contact, double elapsed,
                              const Phase *a, const Phase *b) {
    const Obstacle *obstacle = contact->obstacle;
    if (!obstacle) {
        return vec3_sub(a->velocity, b->velocity);
    }
    Vec3 surface = obstacle_velocity_at(obstacle, elapsed, a->position, contact->normal);
    if (gives_way(contact)) {
        surface = vec3_add(vec3_add(surface, obstacle->recoil->velocity_change),
                           vec3_cross(obstacle->recoil->spin_change, lever(particles, contact)));
    }
    return vec3_sub(a->velocity, surface);
}

static Vec3 relative_velocity_in(const Particles *particles, const Contact *contact, double elapsed,
                                 const Phase *state) {
    return relative_velocity(particles, contact, elapsed, &state[contact->a], &state[contact->b]);
}

// The impulse that changes the relative velocity along a unit direction by one.
static double inertia_along(const Particles *particles, const Contact *contact, Vec3 direction) {
    double give = 1 / particles->masses.items[contact->a];
    if (!contact->obstacle) {
        give += 1 / particles->masses.items[contact->b];
    } else if (gives_way(contact)) {
        const Recoil *recoil = contact->obstacle->recoil;
        Vec3 moment = vec3_cross(lever(particles, contact), direction);
        give += recoil->inverse_mass +
                vec3_dot(moment, affine_direction(&recoil->inverse_inertia, moment));
    }
    return 1 / give;
}

static void push(const Particles *particles, const Contact *contact, Vec3 impulse, Phase *state) {
    const double *masses = particles->masses.items;
    Phase *a = &state[contact->a], *b = &state[contact->b];
    a->velocity = vec3_add_scaled(a->velocity, impulse, 1 / masses[contact->a]);
    if (!contact->obstacle) {
        b->velocity = vec3_add_scaled(b->velocity, impulse, -1 / masses[contact->b]);
    } else if (contact->obstacle->recoil) {
        Recoil *recoil = contact->obstacle->recoil;
        Vec3 moment = vec3_cross(impulse, lever(particles, contact));
        if (contact->lasts && !gives_way(contact)) {
            recoil->force = vec3_add_scaled(recoil->force, impulse, -1 / particles->span);
            recoil->torque = vec3_add_scaled(recoil->torque, moment, 1 / particles->span);
            return;
        }
        recoil->velocity_change =
            vec3_add_scaled(recoil->velocity_change, impulse, -recoil->inverse_mass);
        recoil->spin_change =
            vec3_add(recoil->spin_change, affine_direction(&recoil->inverse_inertia, moment));
    }
}

// Against an obstacle b equals a, so these give the particle's own coefficients.
static double friction_of(const Particles *particles, const Contact *contact) {
    const Particle *bodies = particles->bodies.items;
    return sqrt(bodies[contact->a].friction * bodies[contact->b].friction);
}

static double restitution_of(const Particles *particles, const Contact *contact) {
    const Particle *bodies = particles->bodies.items;
    return greater(bodies[contact->a].restitution, bodies[contact->b].restitution);
}

// The impulse that would stop the sliding.
static Vec3 grip(const Particles *particles, const Contact *contact, Vec3 relative) {
    Vec3 slide = vec3_across(relative, contact->normal);
    return vec3_scale(slide, -inertia_along(particles, contact, vec3_unit(slide)));
}

static Vec3 impact_impulse(const Particles *particles, const Contact *contact, Vec3 relative) {
    double impulse = -(1 + restitution_of(particles, contact)) *
                     vec3_dot(relative, contact->normal) *
                     inertia_along(particles, contact, contact->normal);
    Vec3 friction =
        vec3_at_most(grip(particles, contact, relative), friction_of(particles, contact) * impulse);
    return vec3_add_scaled(friction, contact->normal, impulse);
}

// Steps end on whole ticks, so a fast particle stops a little short.
static double touch_gap(const Particles *particles, const Contact *contact) {
    Vec3 other = contact->obstacle ? contact->obstacle->velocity
                                   : particles->start.items[contact->b].velocity;
    return TOUCH_GAP + 2e-9 * vec3_distance(particles->start.items[contact->a].velocity, other);
}

typedef struct {
    Particles *particles;
    Contact contact;
    bool exact;         // whether this search is for contacts that end the step
    double first;       // the earliest found
    Contact earliest;   // of one particle against obstacles
    Vec3 from, to;      // a chord of the path, in the obstacle's frame
    double early, late; // the chord's times
} ParticleSearch;

static void note_touch(ParticleSearch *search) {
    Particles *particles = search->particles;
    Contact *contact = &search->contact;
    measure_in(particles, contact, 0, particles->start.items);
    // Balls that are put down inside each other do not collide until they have parted.
    double overlap_limit =
        lesser(radius_of(particles, contact->a), radius_of(particles, contact->b));
    if (contact->gap <= touch_gap(particles, contact) &&
        (contact->obstacle || contact->gap > -overlap_limit / 2)) {
        ARRAY_PUSH(particles->heap, particles->contacts, *contact);
    }
}

static void note_touching_piece(void *context, uint32_t piece) {
    ParticleSearch *search = context;
    search->contact.piece = piece;
    note_touch(search);
}

static void note_touching_pair(void *context, uint32_t a, uint32_t b) {
    ParticleSearch *search = context;
    search->contact = (Contact){.a = a, .b = b};
    note_touch(search);
}

static void add_ball(Particles *particles, uint32_t index, Bounds bounds) {
    if (particles->bodies.items[index].radius > 0) {
        ARRAY_PUSH(particles->heap, particles->boxes,
                   (BroadPhaseBox){.bounds = bounds, .id = index});
    }
}

static double touch_reach(const Particles *particles, uint32_t index) {
    return radius_of(particles, index) + 100 * TOUCH_GAP;
}

static void note_touching_obstacle(void *context, const Obstacle *obstacle) {
    ParticleSearch *search = context;
    uint32_t index = search->contact.a;
    Vec3 local = rigid_unmap(&obstacle->start, search->particles->start.items[index].position);
    Bounds region = bounds_of_path(local, local, touch_reach(search->particles, index));
    search->contact.obstacle = obstacle;
    collider_pieces(obstacle->collider, &region, note_touching_piece, search);
}

static void find_touches(Particles *particles) {
    ParticleSearch search = {.particles = particles};
    particles->contacts.count = particles->boxes.count = 0;
    for (uint32_t i = 0; i < particles->bodies.count; i++) {
        if (particles->bodies.items[i].intangible) {
            continue;
        }
        Vec3 centre = particles->start.items[i].position;
        Bounds bounds = bounds_of_path(centre, centre, touch_reach(particles, i));
        add_ball(particles, i, bounds);
        search.contact = (Contact){.a = i, .b = i};
        obstacles_visit(&particles->around->obstacles, &bounds, note_touching_obstacle, &search);
    }
    broad_phase_pairs(&particles->boxes, note_touching_pair, &search);
}

// One pair at a time, so that a blow travels down a row of balls.
void particle_contacts_begin(Particles *particles) {
    find_touches(particles);
    Phase *state = particles->start.items;
    bool closing = true;
    for (int pass = 0; closing && pass < IMPACT_PASSES; pass++) {
        closing = false;
        ARRAY_EACH (Contact, contact, particles->contacts) {
            Vec3 relative = relative_velocity_in(particles, contact, 0, state);
            if (vec3_dot(relative, contact->normal) < -1e-9) {
                push(particles, contact, impact_impulse(particles, contact, relative), state);
                closing = true;
            }
        }
    }
}

// The gap at the end of the step, if the surface were flat.
static double flat_gap(const Particles *particles, const Contact *contact) {
    const Phase *start = particles->start.items, *end = particles->end.items;
    Vec3 other = vec3_sub(end[contact->b].position, start[contact->b].position);
    if (contact->obstacle) {
        other = vec3_scale(
            obstacle_velocity_at(contact->obstacle, 0, start[contact->a].position, contact->normal),
            particles->span);
    }
    Vec3 moved = vec3_sub(end[contact->a].position, start[contact->a].position);
    return contact->gap + vec3_dot(vec3_sub(moved, other), contact->normal);
}

static void separate(Particles *particles, const Contact *contact, double distance) {
    const double *masses = particles->masses.items;
    Phase *a = &particles->end.items[contact->a], *b = &particles->end.items[contact->b];
    double share =
        contact->obstacle ? 1 : masses[contact->b] / (masses[contact->a] + masses[contact->b]);
    a->position = vec3_add_scaled(a->position, contact->normal, distance * share);
    b->position = vec3_add_scaled(b->position, contact->normal, distance * (share - 1));
}

// Returns the change of speed that it made.
static double support(Particles *particles, Contact *contact) {
    Phase *state = particles->end.items;
    Vec3 relative = relative_velocity_in(particles, contact, particles->span, state);
    double inertia = inertia_along(particles, contact, contact->normal);
    double impulse = greater(contact->impulse - vec3_dot(relative, contact->normal) * inertia, 0);
    Vec3 change = vec3_scale(contact->normal, impulse - contact->impulse);
    double limit = friction_of(particles, contact) * impulse;
    if (limit > 0 || !vec3_is_zero(contact->friction_impulse)) {
        Vec3 friction = vec3_at_most(
            vec3_add(contact->friction_impulse, grip(particles, contact, relative)), limit);
        change = vec3_add(change, vec3_sub(friction, contact->friction_impulse));
        contact->friction_impulse = friction;
    }
    contact->impulse = impulse;
    push(particles, contact, change, state);
    return vec3_length(change) / inertia;
}

// Contact forces are taken as steady through the step, which is exact on a slope under gravity.
// A bounce that would land again within the step ends here.
void particle_contacts_support(Particles *particles) {
    if (!particles->contacts.count) {
        return;
    }
    Phase *end = particles->end.items;
    size_t count = particles->bodies.count;
    ARRAY_RESERVE(particles->heap, particles->free_velocities, count);
    for (size_t i = 0; i < count; i++) {
        particles->free_velocities.items[i] = end[i].velocity;
    }
    ARRAY_EACH (Contact, contact, particles->contacts) {
        contact->lasts = flat_gap(particles, contact) <= TOUCH_GAP;
    }
    double change = INFINITY;
    for (int pass = 0; pass < SUPPORT_PASSES && change > 1e-12; pass++) {
        change = 0;
        ARRAY_EACH (Contact, contact, particles->contacts) {
            change += contact->lasts ? support(particles, contact) : 0;
        }
    }
    for (size_t i = 0; i < count; i++) {
        Vec3 gained = vec3_sub(end[i].velocity, particles->free_velocities.items[i]);
        end[i].position = vec3_add_scaled(end[i].position, gained, particles->span / 2);
    }
    ARRAY_EACH (Contact, contact, particles->contacts) {
        double gap = flat_gap(particles, contact);
        if (gap < 0 || contact->impulse > 0) {
            separate(particles, contact, -gap);
        }
    }
    for (int pass = 0; pass < PROJECTION_PASSES; pass++) {
        ARRAY_EACH (Contact, contact, particles->contacts) {
            measure_in(particles, contact, particles->span, end);
            separate(particles, contact, greater(-contact->gap, 0));
        }
    }
}

// Moves a time found on a chord onto the curved path, and leaves the contact measured there.
static double refine(const Particles *particles, Contact *contact, double elapsed) {
    for (int i = 0; i < 8; i++) {
        Phase a = particles_at(particles, contact->a, elapsed);
        Phase b = particles_at(particles, contact->b, elapsed);
        measure(particles, contact, elapsed, a.position, b.position);
        Vec3 relative = relative_velocity(particles, contact, elapsed, &a, &b);
        double closing = -vec3_dot(relative, contact->normal);
        if (fabs(contact->gap) < 1e-11 || closing <= 0) {
            break;
        }
        elapsed = clamp(elapsed + contact->gap / closing, elapsed / 2, particles->span);
    }
    return elapsed;
}

static bool touched_at_start(const Particles *particles, Contact contact) {
    measure_in(particles, &contact, 0, particles->start.items);
    return contact.gap <= touch_gap(particles, &contact);
}

static void sweep_pair(void *context, uint32_t a, uint32_t b) {
    ParticleSearch *search = context;
    Particles *particles = search->particles;
    Particle *bodies = particles->bodies.items;
    Phase *start = particles->start.items, *end = particles->end.items;
    if (search->exact != (particles->exact || (bodies[a].watched && bodies[b].watched))) {
        return;
    }
    Contact contact = {.a = a, .b = b};
    Collider ball = {.kind = COLLIDER_SPHERE, .bounds.max.x = bodies[b].radius};
    double share = collider_cast(&ball, 0, vec3_sub(start[a].position, start[b].position),
                                 vec3_sub(end[a].position, end[b].position), bodies[a].radius);
    if (share > 1 || touched_at_start(particles, contact)) {
        return;
    }
    double elapsed = refine(particles, &contact, share * particles->span);
    if (search->exact) {
        search->first = lesser(search->first, elapsed);
        return;
    }
    Vec3 relative = relative_velocity_in(particles, &contact, elapsed, end);
    if (vec3_dot(relative, contact.normal) < 0) {
        Vec3 impulse = impact_impulse(particles, &contact, relative);
        double rest = particles->span - elapsed;
        push(particles, &contact, impulse, end);
        end[a].position = vec3_add_scaled(end[a].position, impulse, rest / bodies[a].mass);
        end[b].position = vec3_add_scaled(end[b].position, impulse, -rest / bodies[b].mass);
        bodies[a].straight = bodies[b].straight = true;
    }
}

// The radius is a little short, so that a ball rolls over the seams of a mesh.
static void sweep_piece(void *context, uint32_t piece) {
    ParticleSearch *search = context;
    const Particles *particles = search->particles;
    Contact contact = search->contact;
    contact.piece = piece;
    double share = collider_cast(contact.obstacle->collider, piece, search->from, search->to,
                                 radius_of(particles, contact.a) - POINT_RADIUS / 2);
    if (share > 1 || touched_at_start(particles, contact)) {
        return;
    }
    double elapsed = refine(particles, &contact, lerp(search->early, search->late, share));
    if (elapsed < search->first) {
        search->first = elapsed;
        search->earliest = contact;
    }
}

// Seen from a turning obstacle the path is an arc, so it is followed in several chords.
static void sweep_obstacle(void *context, const Obstacle *obstacle) {
    ParticleSearch *search = context;
    uint32_t index = search->contact.a;
    const Particles *particles = search->particles;
    int chords = 1 + (int)lesser(vec3_length(obstacle->spin) * particles->span * 20, MAX_CHORDS);
    search->contact.obstacle = obstacle;
    search->to = rigid_unmap(&obstacle->start, particles->start.items[index].position);
    search->late = 0;
    for (int chord = 1; chord <= chords; chord++) {
        search->from = search->to;
        search->early = search->late;
        search->late = particles->span * chord / chords;
        Affine map = obstacle_map_at(obstacle, search->late);
        search->to = rigid_unmap(&map, particles_at(particles, index, search->late).position);
        Bounds region = bounds_of_path(search->from, search->to, radius_of(particles, index));
        collider_pieces(obstacle->collider, &region, sweep_piece, search);
    }
}

static Bounds path_bounds(const Particles *particles, uint32_t index) {
    return bounds_of_path(particles->start.items[index].position,
                          particles->end.items[index].position, radius_of(particles, index));
}

// A particle whose contact does not end the step waits on the spot for the next one.
static double sweep_obstacles(Particles *particles, uint32_t index, bool exact) {
    ParticleSearch search = {
        .particles = particles, .contact = {.a = index, .b = index}, .first = INFINITY};
    Bounds bounds = path_bounds(particles, index);
    obstacles_visit(&particles->around->obstacles, &bounds, sweep_obstacle, &search);
    if (exact || !search.earliest.obstacle) {
        return search.first;
    }
    Phase hit = particles_at(particles, index, search.first);
    Affine then = obstacle_map_at(search.earliest.obstacle, search.first);
    Affine last = obstacle_map_at(search.earliest.obstacle, particles->span);
    hit.position = affine_point(&last, rigid_unmap(&then, hit.position));
    particles->end.items[index] = hit;
    particles->bodies.items[index].straight = true;
    return INFINITY;
}

static double sweep(Particles *particles, bool exact) {
    ParticleSearch search = {.particles = particles, .exact = exact, .first = INFINITY};
    particles->boxes.count = 0;
    for (uint32_t i = 0; i < particles->bodies.count; i++) {
        if (!exact || particles->exact || particles->bodies.items[i].watched) {
            add_ball(particles, i, path_bounds(particles, i));
        }
    }
    broad_phase_pairs(&particles->boxes, sweep_pair, &search);
    for (uint32_t i = 0; i < particles->bodies.count; i++) {
        const Particle *body = &particles->bodies.items[i];
        if (!body->intangible && exact == (particles->exact || body->watched)) {
            search.first = lesser(search.first, sweep_obstacles(particles, i, exact));
        }
    }
    return search.first;
}

double particle_contacts_first(Particles *particles) {
    if (!particles->exact) {
        sweep(particles, false);
    }
    return sweep(particles, true);
}
