// One solve of all the rigid bodies: the trees, the free bodies, and the rows between them.
#include "runtime/physics/joint_rows.h"

#include <string.h>

// There are more passes where there are few contacts and rows.
enum { PASS_BUDGET = 16000, LEAST_PASSES = 8, MOST_PASSES = 100, SEPARATION_PASSES = 4 };
// How often a step is solved again because a joint has run into a stop or a cap.
enum { MAX_ATTEMPTS = 6 };
// The most contacts among which a blow is passed on, and the most work that this may take.
enum { MAX_BLOW_CONTACTS = 400, BLOW_BUDGET = 20000, BLOW_PASSES = 16 };

static bool is_solver_body(const RigidBody *body) {
    return !body->asleep && body->constrained && !body->node;
}

// Gives them the velocities that their forces alone leave after that time.
static void list_solver_bodies(RigidWorld *world, double span) {
    world->solver_bodies.count = world->joint_rows.count = world->terms.count = 0;
    ARRAY_PUSH(world->heap, world->solver_bodies, (SolverBody){0});
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        if (is_solver_body(body)) {
            Affine inverse = rigid_inverse_inertia(body);
            Vec3 spin = affine_direction(&inverse, vec3_scale(body->torque, span));
            body->solver_body = (uint32_t)world->solver_bodies.count;
            ARRAY_PUSH(world->heap, world->solver_bodies,
                       (SolverBody){.velocity = vec3_add_scaled(body->start.velocity,
                                                                body->acceleration, span),
                                    .spin = vec3_add(body->start.spin, spin),
                                    .inverse_mass = 1 / body->mass,
                                    .inverse_inertia = inverse});
        }
    }
}

// Lets the first `count` rows, which join two shapes, bounce by themselves. False if they are not
// closing.
static bool bounce_patch(const RigidWorld *world, JointRow *rows, size_t count, double least) {
    double goals[MAX_SOLID_CONTACTS];
    bool closes = false;
    for (size_t i = 0; i < count; i++) {
        closes |= rows[i].give > 0 && rows[i].goal - row_speed(world, &rows[i]) > least;
    }
    for (size_t i = 0; closes && i < count; i++) {
        goals[i] = rows[i].goal;
        rows[i].goal += rows[i].contact->bounce * greater(goals[i] - row_speed(world, &rows[i]), 0);
        rows[i].impulse = 0;
    }
    for (size_t i = 0; closes && i < (count > 1 ? BLOW_PASSES * count : 1); i++) {
        row_solve(world, &rows[i % count]);
    }
    for (size_t i = 0; closes && i < count; i++) {
        rows[i].goal = goals[i];
        rows[i].solved += rows[i].impulse;
    }
    return closes;
}

static const RigidBody *island_at(const RigidWorld *world, const RigidContact *contact) {
    return world->shapes.items[contact->a].body->island;
}

// A blow goes from pair to pair, as through a row of balls. The speeds at which the contacts part
// in the end become their goals, so that the step itself finds the friction.
static void pass_blow_on(RigidWorld *world, const RigidBody *island, double speed) {
    world->joint_rows.count = world->terms.count = 0;
    ARRAY_EACH (RigidContact, contact, world->contacts) {
        if (island_at(world, contact) == island) {
            row_for_contact(world, contact, contact->point.normal, contact->goal, 0);
        }
    }
    JointRow *rows = world->joint_rows.items;
    size_t count = world->joint_rows.count;
    bool closes = true;
    for (size_t work = 0; closes && work < BLOW_BUDGET; work += count) {
        closes = false;
        for (size_t first = 0, size = 0; first < count; first += size) {
            size_t at = (size_t)(rows[first].contact - world->contacts.items);
            size = patch_end(world, at) - at;
            closes |= bounce_patch(world, rows + first, size, 1e-4 * speed);
        }
    }
    for (JointRow *row = rows; row < rows + count; row++) {
        row->contact->strikes |= row->solved > 0;
        row->contact->rebound = row_speed(world, row) - row->goal;
    }
}

void rows_pass_blows_on(RigidWorld *world) {
    bool bounces = false;
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->blow = (struct Blow){0};
    }
    for (size_t first = 0, end = 0; first < world->contacts.count; first = end) {
        end = patch_end(world, first);
        const RigidContact *contacts = world->contacts.items;
        struct Blow *blow = &world->shapes.items[contacts[first].a].body->island->blow;
        blow->contacts += end - first;
        blow->patches++;
        blow->between_bodies |= world->shapes.items[contacts[first].b].body != NULL;
        for (size_t i = first; i < end; i++) {
            blow->speed = greater(blow->speed, contacts[i].strikes ? contacts[i].rebound : 0);
        }
    }
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        const struct Blow *blow = &(*body)->blow;
        if (blow->speed == 0 || blow->patches < 2 || !blow->between_bodies ||
            blow->contacts > MAX_BLOW_CONTACTS) {
            continue;
        }
        if (!bounces) {
            list_solver_bodies(world, 0);
            ARRAY_EACH (Tree, tree, world->trees) {
                tree_rewind(tree);
                tree_place(world, tree, 0);
                tree_factorise(tree);
            }
            bounces = true;
        }
        pass_blow_on(world, *body, blow->speed);
    }
}

static void list_rows(RigidWorld *world) {
    double span = world->solved_span;
    ARRAY_EACH (RigidLink *, link, world->links) {
        if (link_is_active(*link)) {
            rows_add_link(world, *link);
        }
    }
    for (size_t i = 0; world->trees.count && i < world->contacts.count; i++) {
        RigidContact *contact = &world->contacts.items[i];
        if (contact_is_on_tree(world, contact)) {
            Vec3 normal = contact->point.normal;
            Vec3 ways[3] = {normal, contact->along, vec3_cross(normal, contact->along)};
            contact->impulse = vec3(0, 0, 0);
            for (int k = 0; k < 3; k++) {
                row_for_contact(world, contact, ways[k], contact_goal(contact, span),
                                vec3_dot(contact->guess, ways[k]) * span);
            }
        }
    }
}

// True if some joint needs a row that it lacked.
static bool solve_velocities(RigidWorld *world) {
    list_solver_bodies(world, world->solved_span);
    ARRAY_EACH (Tree, tree, world->trees) {
        if (!tree->flies) {
            tree_start_step(world, tree);
        }
    }
    list_rows(world);
    size_t count = contacts_start(world) + world->joint_rows.count / 3;
    int least = world->joint_rows.count ? 3 * LEAST_PASSES : LEAST_PASSES;
    int passes = (int)clamp(PASS_BUDGET / (double)(count + 1), least, MOST_PASSES);
    double change = INFINITY;
    for (int pass = 0; pass < passes && change > 1e-7; pass++) {
        change = rows_pass(world);
        change = greater(change, contacts_pass(world));
    }
    bool again = false;
    ARRAY_EACH (Tree, tree, world->trees) {
        again |= !tree->flies && tree_needs_rows(world, tree);
    }
    return again;
}

// Split impulses undo overlaps by moving the bodies. Speeding them up would add energy.
static void separate(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (is_solver_body(*body)) {
            SolverBody *solved = &world->solver_bodies.items[(*body)->solver_body];
            (*body)->end.velocity = solved->velocity;
            (*body)->end.spin = solved->spin;
            solved->velocity = solved->spin = vec3(0, 0, 0);
        }
    }
    ARRAY_EACH (Tree, tree, world->trees) {
        memcpy(tree->end_speeds, tree->speeds, (size_t)tree->count * sizeof(double));
        memset(tree->speeds, 0, (size_t)tree->count * sizeof(double));
    }
    bool overlaps = rows_finish(world);
    overlaps |= contacts_finish(world);
    for (int pass = 0; overlaps && pass < SEPARATION_PASSES; pass++) {
        rows_separate(world);
        contacts_separate(world);
    }
}

static void add_impulse(RigidBody *body, RigidBody *other, Vec3 impulse) {
    body->impulse = vec3_add(body->impulse, impulse);
    if (other) {
        other->impulse = vec3_sub(other->impulse, impulse);
    }
}

static void finish_free_body(const RigidWorld *world, RigidBody *body) {
    double span = world->solved_span;
    const RigidState *start = &body->start;
    RigidState *end = &body->end;
    Vec3 velocity, shove = {0};
    if (body->constrained) {
        const SolverBody *solved = &world->solver_bodies.items[body->solver_body];
        velocity = vec3_add(end->velocity, solved->velocity);
        shove = vec3_scale(solved->spin, span);
    } else { // the mean velocity makes flight exact
        end->velocity = vec3_add_scaled(start->velocity, body->acceleration, span);
        end->spin = start->spin;
        if (!vec3_is_zero(body->torque)) {
            Affine inverse = rigid_inverse_inertia(body);
            end->spin = vec3_add_scaled(end->spin, affine_direction(&inverse, body->torque), span);
        }
        velocity = vec3_lerp(start->velocity, end->velocity, 0.5);
    }
    if (span == world->span) {
        body->flies = !body->constrained;
        body->solved_spin = end->spin;
    }
    Turning turning =
        tumble_for(&body->principal, (Turning){start->pose.rotation, end->spin}, span);
    end->pose = (Pose){vec3_add_scaled(start->pose.position, velocity, span),
                       vec3_is_zero(shove) ? turning.rotation
                                           : quat_mul(quat_from_turn(shove), turning.rotation)};
    end->spin = turning.spin;
}

void rigid_solve(RigidWorld *world, double span) {
    world->solved_span = span;
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->impulse = vec3(0, 0, 0);
    }
    ARRAY_EACH (RigidLink *, each, world->links) {
        RigidLink *link = *each;
        link->impulse = vec3(0, 0, 0);
        link->saturated = link->was_saturated;
        link->near_stop = link_closes_loop(link) || link->forces[SLOT_STOP] > 0 ||
                          link->forces[SLOT_STOP + 1] > 0;
    }
    ARRAY_EACH (Tree, tree, world->trees) {
        tree_fly(world, tree);
    }
    for (int attempt = 1; solve_velocities(world) && attempt <= MAX_ATTEMPTS; attempt++) {
        for (size_t i = 0; attempt == MAX_ATTEMPTS && i < world->links.count; i++) {
            RigidLink *link = world->links.items[i];
            if (link->body->node && !link->body->node->tree->flies) {
                link->near_stop = true;
                link->saturated |= link->kind != LINK_BALL;
            }
        }
    }
    separate(world);
    for (size_t i = 0; world->trees.count && i < world->contacts.count; i++) {
        const RigidContact *contact = &world->contacts.items[i];
        add_impulse(world->shapes.items[contact->a].body, world->shapes.items[contact->b].body,
                    contact->impulse);
    }
    ARRAY_EACH (RigidLink *, link, world->links) {
        if (link_closes_loop(*link)) {
            add_impulse((*link)->body, (*link)->base, (*link)->impulse);
        }
    }
    ARRAY_EACH (Tree, tree, world->trees) {
        if (!tree->flies) {
            tree_finish_step(world, tree);
        }
    }
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if ((*body)->asleep) {
            (*body)->end = (*body)->start;
        } else if (!(*body)->node) {
            finish_free_body(world, *body);
        }
    }
    ARRAY_EACH (RigidLink *, link, world->links) {
        if (!link_is_active(*link)) {
            (*link)->end = (*link)->start;
        } else if (link_closes_loop(*link)) {
            loop_finish(world, *link);
        }
    }
}
