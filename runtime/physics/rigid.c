#include "runtime/physics/ode_workspace.h"
#include "runtime/physics/rigid_stages.h"

// Each step of a swing opens a gap in its joint. The later that is closed, the more energy is lost.
#define SWING_RECOVERY 0.8
// In radians a step.
#define WIDE_TURN 0.1

// ODE's passes over its contacts and joints: more where there are few.
enum { PASS_BUDGET = 8000, LEAST_PASSES = 24, MOST_PASSES = 200 };

static void finalize_world(void *memory) {
    RigidWorld *world = memory;
    ode_lock();
    if (world->contact_group) {
        dJointGroupDestroy(world->contact_group);
    }
    if (world->id) {
        dWorldDestroy(world->id);
    }
    ode_unlock();
    heap_close(&world->workspace->storage);
}

static void open_world(void *context) {
    RigidWorld *world = context;
    world->id = dWorldCreate();
    world->contact_group = dJointGroupCreate(0);
    ode_workspace_open(world->heap, world->workspace, world->id);
}

RigidWorld *rigid_world_new(Heap *heap) {
    RigidWorld *world =
        heap_alloc_finalized(heap, sizeof *world + sizeof(OdeWorkspace), finalize_world);
    world->workspace = (OdeWorkspace *)(world + 1);
    world->heap = heap;
    ode_run(heap, open_world, world);
    return world;
}

static void finalize_body(void *memory) {
    RigidBody *body = memory;
    if (body->id) {
        ode_lock();
        dBodyDestroy(body->id);
        ode_unlock();
    }
}

RigidBody *rigid_body_new(RigidWorld *world) {
    RigidBody *body = heap_alloc_finalized(world->heap, sizeof *body, finalize_body);
    body->start.pose = body->quiet_pose = POSE_IDENTITY;
    return body;
}

void rigid_body_free(RigidWorld *world, RigidBody *body) {
    heap_free(world->heap, body->parts.items);
    heap_free(world->heap, body->warm_starts.items);
    heap_free(world->heap, body);
}

void rigid_load_state(dBodyID id, const RigidState *state) {
    Vec3 p = state->pose.position, v = state->velocity, w = state->spin;
    Quat q = state->pose.rotation;
    dBodySetPosition(id, p.x, p.y, p.z);
    dBodySetQuaternion(id, (dQuaternion){q.w, q.x, q.y, q.z});
    dBodySetLinearVel(id, v.x, v.y, v.z);
    dBodySetAngularVel(id, w.x, w.y, w.z);
}

static void wake_along_links(RigidWorld *world) {
    ARRAY_EACH (RigidLink *, each, world->links) {
        RigidLink *link = *each;
        bool driven = link->motor_speed != 0 || !pose_same(link->base_from, link->base_to);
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

// ODE factorises the inertia twice over to take it, so it is given only when it has changed.
static void load_mass(RigidBody *body) {
    dMass mass;
    dBodyGetMass(body->id, &mass);
    if (body->principal.middle > 0 && mass.mass == body->mass &&
        vec3_same(vec3_from_ode(mass.I), body->inertia.x) &&
        vec3_same(vec3_from_ode(mass.I + 4), body->inertia.y) &&
        vec3_same(vec3_from_ode(mass.I + 8), body->inertia.z)) {
        return;
    }
    mass.mass = body->mass;
    vec3_to_ode(mass.I, body->inertia.x);
    vec3_to_ode(mass.I + 4, body->inertia.y);
    vec3_to_ode(mass.I + 8, body->inertia.z);
    dBodySetMass(body->id, &mass);
    body->principal = inertia_analyse(&body->inertia);
}

static void load_body(const RigidWorld *world, RigidBody *body) {
    if (!body->id) {
        body->id = dBodyCreate(world->id);
        dBodySetGyroscopicMode(body->id, 0);
    }
    rigid_load_state(body->id, &body->start);
    if (body->asleep) {
        dBodyDisable(body->id);
        return;
    }
    Vec3 inertia = vec3(body->inertia.x.x, body->inertia.y.y, body->inertia.z.z);
    double least = lesser(inertia.x, lesser(inertia.y, inertia.z));
    if (!vec3_is_finite(inertia) ||
        !(vec3_length(body->torque) * world->span <= SPEED_LIMIT * least)) {
        heap_fail(world->heap, "a rigid body's size or torque is too extreme to solve");
    }
    load_mass(body);
    dBodyEnable(body->id);
    Vec3 force = vec3_scale(body->acceleration, body->mass);
    dBodySetForce(body->id, force.x, force.y, force.z);
    dBodySetTorque(body->id, body->torque.x, body->torque.y, body->torque.z);
}

static Turning turning_after(const RigidBody *body, double elapsed) {
    return tumble_for(&body->principal, (Turning){body->start.pose.rotation, body->solved_spin},
                      elapsed);
}

static void read_body(const RigidWorld *world, RigidBody *body) {
    if (body->asleep) {
        body->end = body->start;
        return;
    }
    body->solved_spin = vec3_from_ode(dBodyGetAngularVel(body->id));
    Turning turning = turning_after(body, world->span);
    body->end = (RigidState){{vec3_from_ode(dBodyGetPosition(body->id)), turning.rotation},
                             vec3_from_ode(dBodyGetLinearVel(body->id)),
                             turning.spin};
    rigid_correct_position(world, body);
    if (!body->constrained) { // ODE moves a body at its last velocity; the mean makes flight exact
        body->end.pose.position = vec3_add_scaled(body->end.pose.position, body->acceleration,
                                                  -world->span * world->span / 2);
    }
}

// Among contacts the solver leaves errors of its own, and closing those fast makes a heap creep.
static double joint_recovery(const RigidWorld *world) {
    ARRAY_EACH (const RigidContact, contact, world->contacts) {
        if (world->shapes.items[contact->a].body->jointed) {
            return RECOVERY;
        }
    }
    return SWING_RECOVERY;
}

static void solve(void *context) {
    RigidWorld *world = context;
    dWorldSetERP(world->id, joint_recovery(world) * world->span / world->usual_span);
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        load_body(world, *body);
    }
    ARRAY_EACH (RigidLink *, link, world->links) {
        rigid_link_prepare(world, *link);
    }
    rigid_join_contacts(world);
    size_t joints = world->contacts.count - rigid_solve_contacts(world) + world->links.count;
    double passes = PASS_BUDGET / (double)(1 + joints);
    dWorldSetQuickStepNumIterations(world->id, (int)clamp(passes, LEAST_PASSES, MOST_PASSES));
    ode_workspace_step(world->workspace, world->id, world->span);
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        read_body(world, *body);
    }
}

static void try_step(void *context) {
    RigidWorld *world = context;
    rigid_find_contacts(world);
    wake_along_links(world);
    islands_find(world);
    solve(world);
    world->clear_span = world->span * rigid_first_impact(world);
}

double rigid_step(RigidWorld *world, const Surroundings *around) {
    world->around = around;
    world->span = around->span;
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
    RigidState state = {pose_between(body->start.pose, body->end.pose, share),
                        vec3_lerp(body->start.velocity, body->end.velocity, share),
                        vec3_lerp(body->start.spin, body->end.spin, share)};
    // The shortest way between the ends of a wide turn is not the way that it took.
    if (vec3_length(body->solved_spin) * world->span > WIDE_TURN) {
        state.pose.rotation = turning_after(body, elapsed).rotation;
    }
    if (!body->constrained) {
        state.pose.position = vec3_add_scaled(state.pose.position, body->acceleration,
                                              elapsed * (elapsed - world->span) / 2);
    }
    return state;
}

void rigid_commit(RigidWorld *world, double elapsed) {
    bool whole = elapsed >= world->span;
    // A contact's impulse comes at once and its force by degrees, so a part of a step takes its
    // velocities from a solve of its own. It keeps the poses that were shown.
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->shown_pose = rigid_at(world, *body, elapsed).pose;
    }
    if (!whole) {
        world->span = elapsed;
        ode_run(world->heap, solve, world);
    }
    rigid_store_warm_starts(world);
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        if (!body->asleep) {
            body->start = (RigidState){body->shown_pose, body->end.velocity, body->end.spin};
            island_note_quiet(body, elapsed);
        }
    }
    ARRAY_EACH (RigidLink *, each, world->links) {
        RigidLink *link = *each;
        // A blow counts as spread over a usual step, however short this one was.
        double load = rigid_link_load(link) * elapsed / world->usual_span;
        link->broken |= !link->body->asleep && load > link->strength;
    }
    islands_sleep(world);
}
