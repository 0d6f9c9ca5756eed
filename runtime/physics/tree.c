#include "runtime/physics/tree.h"

#include <string.h>

static RigidBody *root_of(RigidBody *body) {
    while (body->root != body) {
        body = body->root = body->root->root;
    }
    return body;
}

// Joints that come first in the list go into the trees first.
static void choose_hangers(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        body->hanger = NULL;
        body->node = NULL;
        body->root = body;
        body->first_child = body->next_sibling = NULL;
    }
    ARRAY_EACH (RigidLink *, each, world->links) {
        RigidLink *link = *each;
        RigidBody *body = link->body, *base = link->base;
        if (!link_is_active(link)) {
            continue;
        }
        if (body->hanger || (base && root_of(base) == body)) {
            body->coupled = (base ? base : body)->coupled = true;
            continue;
        }
        body->hanger = link;
        if (base) {
            body->root = root_of(base);
            body->next_sibling = base->first_child;
            base->first_child = body;
        }
    }
}

static void add_node(Tree *tree, RigidBody *body, TreeNode *parent) {
    TreeNode *node = body->node = &tree->nodes[tree->node_count++];
    node->tree = tree;
    node->body = body;
    node->link = body->hanger;
    node->parent = parent;
    node->first = tree->count;
    node->count = link_freedoms(node->link ? node->link->kind : LINK_FREE);
    node->carrier = parent ? parent->carrier : -1;
    node->given_velocity = body->start.velocity;
    for (int i = 0; i < node->count; i++) {
        Freedom *freedom = &tree->freedoms[tree->count];
        freedom->parent = node->carrier;
        freedom->load = (Spatial){0};
        node->carrier = tree->count++;
    }
    tree->coupled |= body->coupled;
}

void tree_rewind(Tree *tree) {
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        double *speeds = tree->speeds + node->first;
        if (node->link) {
            node->place = node->link->start.place;
            for (int i = 0; i < node->count; i++) {
                speeds[i] = node->link->start.speeds[i];
            }
        } else {
            const RigidState *start = &node->body->start;
            node->place = (JointPlace){0, start->pose.position, start->pose.rotation};
            memcpy(speeds, &start->velocity, sizeof(Vec3));
            memcpy(speeds + 3, &start->spin, sizeof(Vec3));
        }
    }
    for (Freedom *freedom = tree->freedoms; freedom < tree->freedoms + tree->count; freedom++) {
        freedom->pull = freedom->resistance = freedom->viscosity = freedom->ballast = 0;
    }
}

static inline Spatial turning_about(Vec3 axis, Vec3 point) {
    return (Spatial){axis, vec3_cross(point, axis)};
}

// `frame` is the joint's on the base, and `anchor` is on the body.
static void set_axes(const TreeNode *node, Freedom *freedoms, Quat frame, Vec3 anchor) {
    LinkKind kind = node->link ? node->link->kind : LINK_FREE;
    if (kind == LINK_BALL || kind == LINK_FREE) {
        for (int i = 0; i < 3; i++) {
            Vec3 axis = quat_rotate(frame, vec3(i == 0, i == 1, i == 2));
            freedoms[i].axis = (Spatial){.linear = axis};
            freedoms[node->count - 3 + i].axis = turning_about(axis, anchor);
        }
    } else if (kind != LINK_WELD) {
        Vec3 axis = quat_rotate(frame, node->link->axis);
        freedoms[node->count - 1].axis =
            kind == LINK_SLIDER ? (Spatial){.linear = axis} : turning_about(axis, anchor);
        if (kind == LINK_PLANAR) {
            Vec3 across = quat_rotate(frame, vec3_perpendicular(node->link->axis));
            freedoms[0].axis = (Spatial){.linear = across};
            freedoms[1].axis = (Spatial){.linear = vec3_cross(axis, across)};
        }
    }
}

INLINE_CALLS void tree_place(const RigidWorld *world, Tree *tree, double elapsed) {
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        const RigidLink *link = node->link;
        Pose frame = POSE_IDENTITY, moved = {node->place.shift, node->place.turn};
        node->pose = moved;
        RigidState base = {.pose = POSE_IDENTITY};
        if (link) {
            if (!node->parent) {
                base = link_frame_at(world, link, elapsed);
            }
            frame = pose_mul(node->parent ? node->parent->pose : base.pose, link->on_base);
            moved = pose_mul(frame, link_relative_pose(link, &node->place));
            Quat q = link->on_body.rotation;
            node->pose.rotation = quat_mul(moved.rotation, (Quat){q.w, -q.x, -q.y, -q.z});
            node->pose.position =
                vec3_sub(moved.position, quat_rotate(node->pose.rotation, link->on_body.position));
        }
        if (!node->parent) {
            tree->origin = moved.position;
            tree->base_velocity = tree->base_acceleration = (Spatial){0};
            if (link) {
                Vec3 arm = vec3_sub(tree->origin, base.pose.position);
                tree->base_velocity =
                    (Spatial){base.spin, vec3_add(base.velocity, vec3_cross(base.spin, arm))};
                tree->base_acceleration.linear = vec3_cross(base.velocity, base.spin);
            }
        }
        node->centre = vec3_sub(node->pose.position, tree->origin);
        set_axes(node, tree->freedoms + node->first, frame.rotation,
                 vec3_sub(moved.position, tree->origin));
    }
}

static inline Spatial add_speeds(Spatial sum, const Tree *tree, const double *speeds, int from,
                                 int to) {
    for (int i = from; i < to; i++) {
        sum = spatial_add_scaled(sum, tree->freedoms[i].axis, speeds[i]);
    }
    return sum;
}

void tree_find_velocities(Tree *tree, const double *speeds) {
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        node->velocity = add_speeds(node->parent ? node->parent->velocity : tree->base_velocity,
                                    tree, speeds, node->first, node->first + node->count);
    }
}

RigidState tree_node_state(const TreeNode *node) {
    return (RigidState){node->pose, spatial_velocity_at(node->velocity, node->centre),
                        node->velocity.angular};
}

static inline Symmetric turned_inertia(const Affine *own, Quat q) {
    double x = 2 * q.x, y = 2 * q.y, z = 2 * q.z;
    Affine turn = {.x = {1 - y * q.y - z * q.z, x * q.y + z * q.w, x * q.z - y * q.w},
                   .y = {x * q.y - z * q.w, 1 - x * q.x - z * q.z, y * q.z + x * q.w},
                   .z = {x * q.z + y * q.w, y * q.z - x * q.w, 1 - x * q.x - y * q.y}};
    Symmetric sum = symmetric_add_outer((Symmetric){0}, affine_direction(&turn, own->x), turn.x);
    sum = symmetric_add_outer(sum, affine_direction(&turn, own->y), turn.y);
    return symmetric_add_outer(sum, affine_direction(&turn, own->z), turn.z);
}

INLINE_CALLS void tree_factorise(Tree *tree) {
    Freedom *freedoms = tree->freedoms;
    for (int i = 0; i < tree->count; i++) {
        freedoms[i].inertia = (SpatialInertia){0};
    }
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        node->inertia = turned_inertia(&node->body->inertia, node->pose.rotation);
        if (node->carrier >= 0) {
            spatial_inertia_add_body(&freedoms[node->carrier].inertia, node->body->mass,
                                     node->centre, &node->inertia);
        }
    }
    for (int i = tree->count - 1; i >= 0; i--) {
        Freedom *freedom = &freedoms[i];
        freedom->momentum = spatial_inertia_times(&freedom->inertia, freedom->axis);
        // Rounding could leave a needle no inertia at all about its own axis.
        const Symmetric *angular = &freedom->inertia.angular;
        double own = greater(spatial_dot(freedom->axis, freedom->momentum),
                             1e-15 * (angular->xx + angular->yy + angular->zz));
        // Weak damping acts on the mean speed, which is more exact, and strong damping on the last,
        // which does not ring.
        double viscosity = freedom->viscosity;
        freedom->resistance -= viscosity > 0 ? 3 * own * viscosity / (viscosity + 6 * own) : 0;
        freedom->give = 1 / (own + freedom->resistance + freedom->ballast);
        if (freedom->parent >= 0) {
            spatial_inertia_add_outer(&freedoms[freedom->parent].inertia, &freedom->inertia,
                                      freedom->momentum, -freedom->give);
        }
    }
}

INLINE_CALLS void tree_respond(Tree *tree, double *impulses) {
    Freedom *freedoms = tree->freedoms;
    for (int i = tree->count - 1; i >= 0; i--) {
        const Freedom *freedom = &freedoms[i];
        impulses[i] = (impulses[i] + spatial_dot(freedom->axis, freedom->load)) * freedom->give;
        if (freedom->parent >= 0) {
            Spatial *above = &freedoms[freedom->parent].load;
            *above = spatial_add_scaled(spatial_add(*above, freedom->load), freedom->momentum,
                                        -impulses[i]);
        }
    }
    // On the way down, each load's room holds the change of velocity.
    for (int i = 0; i < tree->count; i++) {
        Freedom *freedom = &freedoms[i];
        Spatial above = freedom->parent >= 0 ? freedoms[freedom->parent].load : (Spatial){0};
        impulses[i] -= spatial_dot(freedom->momentum, above) * freedom->give;
        freedom->load = spatial_add_scaled(above, freedom->axis, impulses[i]);
    }
    for (int i = 0; i < tree->count; i++) {
        freedoms[i].load = (Spatial){0};
    }
}

INLINE_CALLS void tree_load(Tree *tree, const double *speeds, double span, bool pushed) {
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        Spatial velocity = node->parent ? node->parent->velocity : tree->base_velocity;
        Spatial rate = node->parent ? node->parent->acceleration : tree->base_acceleration;
        // Where a joint both shifts and turns, the shift carries the axes of the turn along.
        int end = node->first + node->count;
        int middle = !node->link ? end - 3 : node->link->kind == LINK_PLANAR ? end - 1 : end;
        for (int from = node->first, to = middle; from < end; from = to, to = end) {
            Spatial own = add_speeds((Spatial){0}, tree, speeds, from, to);
            rate = spatial_add(rate, spatial_cross(velocity, own));
            velocity = spatial_add(velocity, own);
        }
        node->velocity = velocity;
        node->acceleration = rate;
        if (node->carrier < 0) {
            continue;
        }
        const RigidBody *body = node->body;
        Vec3 spin = velocity.angular;
        Vec3 lag = vec3_add(spatial_velocity_at(rate, node->centre),
                            vec3_cross(spin, spatial_velocity_at(velocity, node->centre)));
        Vec3 twist = vec3_add(symmetric_times(&node->inertia, rate.angular),
                              vec3_cross(spin, symmetric_times(&node->inertia, spin)));
        if (pushed) {
            lag = vec3_sub(lag, body->acceleration);
            twist = vec3_sub(twist, body->torque);
        }
        Spatial *load = &tree->freedoms[node->carrier].load;
        *load = spatial_add_scaled(
            *load, spatial_force(node->centre, vec3_scale(lag, body->mass), twist), -span);
    }
}

static bool has_moved(const RigidBody *body) {
    return !pose_same(body->start.pose, body->settled.pose);
}

static bool is_disturbed(const TreeNode *node) {
    const RigidBody *body = node->body;
    const RigidLink *link = node->link;
    return has_moved(body) || !vec3_same(body->start.velocity, body->settled.velocity) ||
           !vec3_same(body->start.spin, body->settled.spin) || (link && !link->was_in_tree) ||
           (link && !link->base &&
            (link->base_moved || !pose_same(link->base_from, link->base_to) ||
             !pose_same(link->base_from, link->base_settled)));
}

// The joints take the places nearest to their bodies' poses, and the speeds that their own impulses
// would leave.
static void adopt(const RigidWorld *world, Tree *tree) {
    TreeNode *end = tree->nodes + tree->node_count;
    for (TreeNode *node = tree->nodes; node < end; node++) {
        RigidLink *link = node->link;
        if (link && has_moved(node->body)) {
            link->start.place = link_measure(link, node->body->start.pose,
                                             link->base ? link->base->start.pose : link->base_from);
        }
    }
    tree_rewind(tree);
    tree_place(world, tree, 0);
    tree_find_velocities(tree, tree->speeds);
    tree_factorise(tree);
    for (TreeNode *node = tree->nodes; node < end; node++) {
        RigidState state = tree_node_state(node), given = node->body->start;
        if (node->carrier >= 0) {
            Vec3 impulse = vec3_scale(vec3_sub(given.velocity, state.velocity), node->body->mass);
            Vec3 twist = symmetric_times(&node->inertia, vec3_sub(given.spin, state.spin));
            Spatial *load = &tree->freedoms[node->carrier].load;
            *load = spatial_add(*load, spatial_force(node->centre, impulse, twist));
        }
    }
    double *changes = memset(tree->work[0], 0, (size_t)tree->count * sizeof(double));
    tree_respond(tree, changes);
    for (int i = 0; i < tree->count; i++) {
        tree->speeds[i] += changes[i];
    }
    tree_find_velocities(tree, tree->speeds);
    for (TreeNode *node = tree->nodes; node < end; node++) {
        node->body->start = tree_node_state(node);
        for (int i = 0; node->link && i < node->count; i++) {
            node->link->start.speeds[i] = tree->speeds[node->first + i];
        }
    }
}

void trees_build(RigidWorld *world) {
    bool had_trees = world->trees.count > 0;
    world->trees.count = 0;
    if (!world->links.count && !had_trees) {
        return;
    }
    choose_hangers(world);
    // A link brings at most two nodes, and with a root that floats at most nine freedoms.
    size_t links = world->links.count, nodes = 0, freedoms = 0;
    ARRAY_RESERVE(world->heap, world->trees, links);
    ARRAY_RESERVE(world->heap, world->nodes, 2 * links);
    ARRAY_RESERVE(world->heap, world->freedoms, 9 * links);
    ARRAY_RESERVE(world->heap, world->speeds, 4 * 9 * links);
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        if (body->hanger ? body->hanger->base != NULL : !body->first_child) {
            continue;
        }
        Tree *tree = &world->trees.items[world->trees.count++];
        *tree = (Tree){.nodes = world->nodes.items + nodes,
                       .freedoms = world->freedoms.items + freedoms,
                       .speeds = world->speeds.items + 4 * freedoms};
        add_node(tree, body, NULL);
        bool disturbed = false;
        for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
            disturbed = disturbed || is_disturbed(node);
            for (RigidBody *child = node->body->first_child; child; child = child->next_sibling) {
                add_node(tree, child, node);
            }
        }
        tree->end_speeds = tree->speeds + tree->count;
        tree->work[0] = tree->end_speeds + tree->count;
        tree->work[1] = tree->work[0] + tree->count;
        nodes += (size_t)tree->node_count;
        freedoms += (size_t)tree->count;
        if (disturbed) {
            adopt(world, tree);
        }
    }
}
