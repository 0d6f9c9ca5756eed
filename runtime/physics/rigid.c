#include "runtime/physics/joint_rows.h"
#include "runtime/physics/ode.h"

// In radians a step.
#define WIDE_TURN 0.1
// A joint that is pushed stays awake above this speed, however little it has moved of late.
#define CREEP 1e-5

RigidWorld *rigid_world_new(Heap *heap) {
    RigidWorld *world = HEAP_NEW(heap, RigidWorld);
    world->heap = heap;
    return world;
}

RigidBody *rigid_body_new(RigidWorld *world) {
    RigidBody *body = HEAP_NEW(world->heap, RigidBody);
    body->start.pose = body->quiet_pose = POSE_IDENTITY;
    return body;
}

void rigid_body_free(RigidWorld *world, RigidBody *body) {
    heap_free(world->heap, body->parts.items);
    heap_free(world->heap, body->warm_starts.items);
    heap_free(world->heap, body->pushes.items);
    heap_free(world->heap, body);
}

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

static bool is_driven(const RigidLink *link) {
    const double *speeds = link->start.speeds;
    return link->drive.speed != 0 || (!link->base && !pose_same(link->base_from, link->base_to)) ||
           (link->drive.stiffness > 0 && !link->body->asleep &&
            fabs(speeds[0]) + fabs(speeds[1]) + fabs(speeds[2]) > CREEP);
}

static void wake_along_links(RigidWorld *world) {
    ARRAY_EACH (RigidLink *, each, world->links) {
        RigidLink *link = *each;
        bool driven = is_driven(link);
        if (!link->broken && (driven || (link->base && link->base->asleep != link->body->asleep))) {
            rigid_wake(world, link->body);
            rigid_wake(world, link->base ? link->base : link->body);
        }
    }
}

static void find_accelerations(RigidWorld *world) {
    const Surroundings *around = world->around;
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        const RigidState *state = &body->start;
        Vec3 middle =
            vec3_add_scaled(state->pose.position, state->velocity, rigid_lead(body, around->span));
        Vec3 force = body->force;
        if (body->drag > 0) { // taken halfway through the step, which is stable at any strength
            Vec3 flow = vec3_sub(surroundings_air(around, 0, middle), state->velocity);
            force = vec3_add_scaled(force, flow,
                                    body->drag / (1 + body->drag * around->span / 2 / body->mass));
        }
        Vec3 pull = surroundings_pull(around, around->span / 2, middle, state->velocity);
        pull = vec3_add_scaled(pull, force, 1 / body->mass);
        double turning = vec3_distance(body->torque, body->last_torque) / body->mass;
        if (body->asleep && vec3_distance(pull, body->acceleration) + turning > 1e-3) {
            rigid_wake(world, body);
        }
        if (!body->asleep) {
            body->acceleration = pull;
            body->last_torque = body->torque;
        }
    }
}

static void analyse_inertias(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        const Affine *known = &body->principal.tensor;
        if (!vec3_same(known->x, body->inertia.x) || !vec3_same(known->y, body->inertia.y) ||
            !vec3_same(known->z, body->inertia.z)) {
            body->principal = inertia_analyse(&body->inertia);
        }
    }
}

// A tree passes a blow-up on to all its bodies, so the one that is pushed hardest takes the blame.
static const RigidBody *find_runaway(const RigidWorld *world) {
    const RigidBody *found = NULL;
    double hardest = -1;
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        const RigidBody *body = *each;
        if (is_runaway(body->end.velocity) || is_runaway(body->end.spin)) {
            double push = vec3_length(body->acceleration) + vec3_length(body->torque) / body->mass;
            if (!(push <= hardest)) {
                hardest = isnan(push) ? INFINITY : push;
                found = body;
            }
        }
    }
    return found;
}

static void try_step(void *context) {
    RigidWorld *world = context;
    rigid_find_contacts(world);
    wake_along_links(world);
    islands_find(world);
    trees_build(world);
    rigid_aim_contacts(world);
    contacts_guess(world);
    rows_pass_blows_on(world);
    rigid_solve(world, world->span);
    trees_keep_whole_step(world);
    world->runaway = find_runaway(world);
    world->clear_span = world->runaway ? world->span : world->span * rigid_first_impact(world);
}

double rigid_step(RigidWorld *world, const Surroundings *around) {
    world->around = around;
    world->span = around->span;
    analyse_inertias(world);
    find_accelerations(world);
    wake_along_links(world);
    ode_run(world->heap, try_step, world);
    return world->clear_span;
}

RigidState rigid_at(const RigidWorld *world, const RigidBody *body, double elapsed) {
    double share = elapsed / world->span;
    if (share >= 1 || body->asleep) {
        return body->end;
    }
    const RigidState *start = &body->start, *end = &body->end;
    RigidState state = {pose_between(start->pose, end->pose, share),
                        vec3_lerp(start->velocity, end->velocity, share),
                        vec3_lerp(start->spin, end->spin, share)};
    // The shortest way between the ends of a wide turn is not the way that it took.
    bool is_wide = vec3_length(body->solved_spin) * world->span > WIDE_TURN;
    if (body->node && (is_wide || body->flies)) {
        Vec3 spin = body->flies ? vec3_lerp(start->spin, end->spin, share / 2) : end->spin;
        state.pose.rotation =
            quat_mul(quat_from_turn(vec3_scale(spin, elapsed)), start->pose.rotation);
    } else if (is_wide) {
        Turning turning = {start->pose.rotation, body->solved_spin};
        state.pose.rotation = tumble_for(&body->principal, turning, elapsed).rotation;
    }
    if (body->flies) {
        state.pose.position =
            vec3_add_scaled(state.pose.position, vec3_sub(end->velocity, start->velocity),
                            elapsed * (share - 1) / 2);
    }
    return state;
}

static void swap_states(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        RigidState end = (*body)->end;
        (*body)->end = (*body)->cut;
        (*body)->cut = end;
    }
    ARRAY_EACH (RigidLink *, link, world->links) {
        JointState end = (*link)->end;
        (*link)->end = (*link)->cut;
        (*link)->cut = end;
    }
}

// A contact's impulse comes at once and its force by degrees, so a part of a step takes its
// velocities from a solve of its own. It keeps the poses that were shown.
void rigid_cut(RigidWorld *world, double elapsed) {
    if (elapsed == world->solved_span) {
        return;
    }
    swap_states(world);
    rigid_solve(world, elapsed);
    swap_states(world);
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (!(*body)->node) {
            (*body)->cut.pose = rigid_at(world, *body, elapsed).pose;
        }
    }
}

static void commit_link(const RigidWorld *world, RigidLink *link, bool whole) {
    link->start = whole ? link->end : link->cut;
    link->was_saturated = link->saturated;
    link->was_in_tree = !link_closes_loop(link);
    if (!link->base) {
        link->base_settled = link_frame_at(world, link, world->solved_span).pose;
        link->base_moved = !pose_same(link->base_from, link->base_to);
    }
    // A blow counts as spread over a usual step, however short this one was.
    double impulse = vec3_length(link->impulse);
    link->broken |= impulse / world->usual_span > link->strength;
    link->loads[1] = link->loads[0];
    link->loads[0] = impulse / world->solved_span;
}

void rigid_commit(RigidWorld *world, double elapsed) {
    bool whole = elapsed >= world->span;
    if (!whole) {
        rigid_cut(world, elapsed);
    } else if (world->solved_span != world->span) {
        rigid_solve(world, world->span);
    }
    contacts_commit(world);
    rows_commit(world);
    ARRAY_EACH (RigidLink *, link, world->links) {
        if (link_is_active(*link)) {
            commit_link(world, *link, whole);
        }
    }
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        if (!body->asleep) {
            body->start = body->settled = whole ? body->end : body->cut;
            island_note_quiet(body, elapsed);
        }
    }
    islands_sleep(world);
    ARRAY_EACH (RigidLink *, link, world->links) {
        if ((*link)->body->asleep) {
            (*link)->start = (JointState){.place = (*link)->start.place};
        }
    }
}
