#include "runtime/physics/rigid_stages.h"

// The overlap that is left alone, as a share of the thinner shape. It keeps contacts from
// flickering.
#define SLOP_SHARE 0.005
#define MAX_SLOP 0.001
#define MAX_PARTING_SPEED 1.0

enum { MAX_PROBES = 4096 };

static Bounds shape_bounds(const RigidShape *shape, const Affine *map) {
    return bounds_grown(collider_bounds(&shape->solid->collider, map), 2 * TOUCH_GAP);
}

static bool is_still(const RigidShape *shape) {
    return shape->body ? shape->body->asleep
                       : !shape->obstacle->moves && vec3_is_zero(shape->obstacle->belt);
}

static const void *owner_of(const RigidShape *shape) {
    return shape->body ? shape->body->owner : shape->obstacle->owner;
}

static bool hangs_from(const RigidShape *shape, const RigidShape *base) {
    for (const RigidLink *link = shape->body ? shape->body->links : NULL; link; link = link->next) {
        if (!link->broken && link->base_owner && link->base_owner == owner_of(base)) {
            return true;
        }
    }
    return false;
}

// Bodies are listed first, so if either shape is a body's, the first is.
static bool may_collide(const RigidShape *a, const RigidShape *b) {
    return a->body && a->body != b->body && !solids_are_kin(a->solid, b->solid) &&
           !hangs_from(a, b) && !hangs_from(b, a);
}

static void list_links(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->links = NULL;
    }
    ARRAY_EACH (RigidLink *, link, world->links) {
        (*link)->next = (*link)->body->links;
        (*link)->body->links = *link;
    }
}

static void list_shapes(RigidWorld *world) {
    world->shapes.count = 0;
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        ARRAY_EACH (const RigidPart, part, (*body)->parts) {
            ARRAY_PUSH(world->heap, world->shapes,
                       (RigidShape){.solid = part->solid,
                                    .body = *body,
                                    .offset = part->offset,
                                    .pose = pose_mul((*body)->start.pose, part->offset)});
        }
    }
    ARRAY_EACH (const Obstacle, obstacle, world->around->obstacles) {
        if (obstacle->solid) {
            ARRAY_PUSH(world->heap, world->shapes,
                       (RigidShape){
                           .solid = obstacle->solid, .obstacle = obstacle, .pose = obstacle->from});
        }
    }
    ARRAY_EACH (RigidShape, shape, world->shapes) {
        shape->map = pose_map(shape->pose);
        shape->bounds = shape_bounds(shape, &shape->map);
    }
}

typedef struct {
    RigidWorld *world;
    bool woke;
    double share;
} ContactSearch;

static void collide(void *context, uint32_t first, uint32_t second) {
    ContactSearch *search = context;
    RigidWorld *world = search->world;
    const RigidShape *a = &world->shapes.items[first], *b = &world->shapes.items[second];
    if (!may_collide(a, b)) {
        return;
    }
    SolidContact points[MAX_SOLID_CONTACTS];
    int count = solid_contacts(a->solid, a->pose, b->solid, b->pose, points);
    for (int i = 0; i < count; i++) {
        ARRAY_PUSH(world->heap, world->contacts,
                   (RigidContact){.a = first, .b = second, .point = points[i]});
    }
    for (int side = 0; count && side < 2; side++) {
        RigidBody *body = side ? b->body : a->body;
        if (body && body->asleep) {
            rigid_wake(world, body);
            search->woke = true;
        }
    }
}

void rigid_find_contacts(RigidWorld *world) {
    list_links(world);
    list_shapes(world);
    ContactSearch search = {.world = world};
    do {
        search.woke = false;
        world->contacts.count = world->boxes.count = 0;
        for (uint32_t i = 0; i < world->shapes.count; i++) {
            const RigidShape *shape = &world->shapes.items[i];
            ARRAY_PUSH(world->heap, world->boxes,
                       (BroadPhaseBox){shape->bounds, i, is_still(shape), 0});
        }
        broad_phase_pairs(&world->boxes, collide, &search);
    } while (search.woke);
    rigid_smooth_seams(world);
}

static Vec3 velocity_at(const RigidState *state, Vec3 point) {
    return vec3_add(state->velocity,
                    vec3_cross(state->spin, vec3_sub(point, state->pose.position)));
}

double rigid_slop(const RigidShape *a, const RigidShape *b) {
    double own = a->solid->collider.thickness, other = b->solid->collider.thickness;
    return clamp(SLOP_SHARE * (b->body ? lesser(own, other) : own), 4 * TOUCH_GAP, MAX_SLOP);
}

// Bounce, recovery and a moving surface all become one velocity to reach, which holds for a step of
// any length.
static void set_goal(const RigidWorld *world, RigidContact *contact) {
    const RigidShape *a = &world->shapes.items[contact->a], *b = &world->shapes.items[contact->b];
    const RigidBody *other = b->body ? b->body : a->body;
    Vec3 point = contact->point.position, normal = contact->point.normal;
    Vec3 surface = b->body ? vec3(0, 0, 0) : obstacle_velocity_at(b->obstacle, 0, point, normal);
    Vec3 relative = vec3_sub(velocity_at(&a->body->start, point),
                             b->body ? velocity_at(&b->body->start, point) : surface);
    double closing = -vec3_dot(relative, normal);
    double slop = rigid_slop(a, b), depth = contact->point.depth;
    contact->parting = lesser(depth - slop / 2, 0) / world->usual_span;
    contact->recovery = lesser(RECOVERY * (depth - slop) / world->usual_span, MAX_PARTING_SPEED);
    contact->strikes = closing > 4 * vec3_length(a->body->acceleration) * world->usual_span + 1e-3;
    contact->bounce = greater(a->body->restitution, other->restitution);
    contact->rebound = closing * contact->bounce;
    // The bounce comes at the start of the step, and the goal is for its end.
    Vec3 pull = vec3_sub(a->body->acceleration, b->body ? other->acceleration : vec3(0, 0, 0));
    contact->fall = greater(-vec3_dot(pull, normal), 0);
    Vec3 slide = vec3_across(relative, normal);
    contact->along = vec3_length(slide) > 1e-3 ? vec3_unit(slide) : vec3_perpendicular(normal);
    contact->goal = surface;
    contact->friction = sqrt(a->body->friction * other->friction);
}

void rigid_aim_contacts(RigidWorld *world) {
    ARRAY_EACH (RigidContact, contact, world->contacts) {
        set_goal(world, contact);
    }
}

static Pose pose_at(const RigidWorld *world, const RigidShape *shape, double share) {
    if (shape->body) {
        return pose_mul(rigid_at(world, shape->body, share * world->span).pose, shape->offset);
    }
    return pose_between(shape->obstacle->from, shape->obstacle->to, share);
}

static double depth_at(const RigidWorld *world, const RigidShape *a, const RigidShape *b,
                       double share) {
    SolidContact points[MAX_SOLID_CONTACTS];
    int count = solid_contacts(a->solid, pose_at(world, a, share), b->solid,
                               pose_at(world, b, share), points);
    return count ? points[0].depth : -1;
}

static Vec3 shift_of(const RigidWorld *world, const RigidShape *shape) {
    return shape->body ? vec3_sub(shape->body->end.pose.position, shape->body->start.pose.position)
                       : vec3_scale(shape->obstacle->velocity, world->span);
}

// How far turning takes any point of the shape in this step.
static double swing_of(const RigidWorld *world, const RigidShape *shape) {
    Vec3 spin = shape->body ? shape->body->end.spin : shape->obstacle->spin;
    const Collider *collider = &shape->solid->collider;
    double reach = (collider->kind == COLLIDER_SPHERE ? 0 : collider->reach) +
                   vec3_length(shape->offset.position);
    return vec3_length(spin) * world->span * reach;
}

// In a crowd only a shape that could get halfway through is followed. Otherwise any that would sink
// in visibly is, so that a bounce starts from the surface.
static void sweep(void *context, uint32_t first, uint32_t second) {
    ContactSearch *search = context;
    const RigidWorld *world = search->world;
    const RigidShape *a = &world->shapes.items[first], *b = &world->shapes.items[second];
    double travel = vec3_distance(shift_of(world, a), shift_of(world, b)) + swing_of(world, a) +
                    swing_of(world, b);
    double stride = greater(a->solid->collider.thickness + b->solid->collider.thickness, 1e-3) / 2;
    double slop = rigid_slop(a, b);
    if (travel < (world->exact ? 4 * slop : stride) || !may_collide(a, b)) {
        return;
    }
    // Shapes that touch may still swing into each other elsewhere.
    double at_first = bounds_meet(&a->bounds, &b->bounds) ? depth_at(world, a, b, 0) : -1;
    if (at_first >= 0 && travel < stride) {
        return;
    }
    double allowed = at_first < 0 ? 0 : at_first + stride / 4;
    stride /= at_first < 0 ? 1 : 2;
    int probes = (int)lesser(ceil(travel / stride), MAX_PROBES);
    double clear = 0;
    for (int probe = 1; probe <= probes && clear < search->share; probe++) {
        double sunk = (double)probe / probes, depth = depth_at(world, a, b, sunk) - allowed;
        if (depth < 0) {
            clear = sunk;
            continue;
        }
        // It ends between one and two slops deep, so that rounding cannot undo the contact.
        while (depth > 2 * slop && (sunk - clear) * travel > slop / 2) {
            double middle = (clear + sunk) / 2, there = depth_at(world, a, b, middle) - allowed;
            depth = there > slop ? there : depth;
            *(there > slop ? &sunk : &clear) = middle;
        }
        search->share = lesser(search->share, sunk);
        return;
    }
}

double rigid_first_impact(RigidWorld *world) {
    world->boxes.count = 0;
    for (uint32_t i = 0; i < world->shapes.count; i++) {
        const RigidShape *shape = &world->shapes.items[i];
        Bounds bounds = shape->obstacle ? shape->obstacle->bounds : shape->bounds;
        if (shape->body && !shape->body->asleep) {
            Affine end = pose_map(pose_at(world, shape, 1));
            bounds = bounds_union(bounds, shape_bounds(shape, &end));
            double turn = vec3_length(shape->body->end.spin) * world->span;
            bounds = turn > 0.1 ? bounds_grown(bounds, swing_of(world, shape) / greater(turn, 1))
                                : bounds;
        }
        ARRAY_PUSH(world->heap, world->boxes, (BroadPhaseBox){bounds, i, is_still(shape), 0});
    }
    ContactSearch search = {.world = world, .share = 1};
    broad_phase_pairs(&world->boxes, sweep, &search);
    return search.share;
}
