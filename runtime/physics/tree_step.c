// A tree's way through one step. Alone, it drifts half the way, takes its impulses there and drifts
// on, which is of the second order and keeps its energy. Under rows or stiff drives it takes its
// impulses first and moves at its last speeds, which comes to rest exactly.
#include "runtime/physics/tree.h"

#include <string.h>

// The most that a body turns in one stride of a flight, in radians. A joint that turns every way
// needs shorter ones.
#define WIDEST_STRIDE 0.2
#define WIDEST_BALL_STRIDE 0.07
// The most that the change of its speed within one stride turns a joint, as in a whip.
#define WIDEST_SWERVE 0.004
// A servo is stiff when a step times its frequency, squared, is over this.
#define STIFF 0.1
// A motor is a damper this many times too strong for its body to resist.
#define MOTOR_GRIP 1e12

enum { MAX_STRIDES = 256, MAX_REFINEMENTS = 8 };

static void move_places(Tree *tree, const double *speeds, double span) {
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        const double *u = speeds + node->first;
        JointPlace *place = &node->place;
        LinkKind kind = node->link ? node->link->kind : LINK_FREE;
        if (kind <= LINK_SLIDER) {
            place->amount += span * u[0];
        } else if (kind == LINK_PLANAR) {
            Vec3 axis = node->link->axis, across = vec3_perpendicular(axis);
            place->shift = vec3_add_scaled(vec3_add_scaled(place->shift, across, span * u[0]),
                                           vec3_cross(axis, across), span * u[1]);
            place->amount += span * u[2];
        } else if (kind != LINK_WELD) {
            if (kind == LINK_FREE) {
                place->shift = vec3_add_scaled(place->shift, vec3(u[0], u[1], u[2]), span);
                u += 3;
            }
            Vec3 turn = vec3_scale(vec3(u[0], u[1], u[2]), span);
            if (!vec3_is_zero(turn)) {
                place->turn = quat_unit(quat_mul(quat_from_turn(turn), place->turn));
            }
        }
    }
}

// Finds the change of speeds at which the inertial forces are those of the mean speeds. It adds
// that to the speeds, and leaves it in `end_speeds`.
static void solve_midpoint(Tree *tree, double span, bool pushed) {
    double *change = tree->work[0], *mean = tree->work[1], *last = tree->end_speeds;
    double last_error = INFINITY;
    memset(last, 0, (size_t)tree->count * sizeof *last);
    for (int round = 0; round < MAX_REFINEMENTS; round++) {
        for (int i = 0; i < tree->count; i++) {
            mean[i] = tree->speeds[i] + last[i] / 2;
            change[i] = pushed ? tree->freedoms[i].pull : 0;
        }
        tree_load(tree, mean, span, pushed);
        tree_respond(tree, change);
        double error = 0;
        for (int i = 0; i < tree->count; i++) {
            error += fabs(change[i] - last[i]);
        }
        if (round > 0 && error > last_error) {
            break;
        }
        memcpy(last, change, (size_t)tree->count * sizeof *last);
        // The next round would gain about as much on this one as this did on the last.
        if (error == 0 || (round > 0 && error * error * span < 1e-7 * last_error)) {
            break;
        }
        last_error = error;
    }
    for (int i = 0; i < tree->count; i++) {
        tree->speeds[i] += last[i];
    }
}

static bool has_capped_drive(const RigidLink *link) {
    return link->drive.has_motor || link->drive.stiffness > 0;
}

static void set_drive(Tree *tree, const TreeNode *node, double span, bool flies) {
    const RigidLink *link = node->link;
    const JointDrive *drive = &link->drive;
    bool is_servo = drive->stiffness > 0 && !drive->has_motor;
    Vec3 error = is_servo ? link_servo_error(link, &node->place) : vec3(0, 0, 0);
    for (int i = 0; i < link_driven_freedoms(link); i++) {
        Freedom *freedom = &tree->freedoms[node->first + i];
        double speed = tree->speeds[node->first + i];
        double damping = is_servo && link->saturated ? 0 : span * drive->damping;
        freedom->pull =
            span * drive->torques[i] + damping * ((is_servo ? drive->speed : 0) - speed);
        freedom->resistance = damping;
        freedom->viscosity = flies ? damping : 0;
        if (is_servo && !link->saturated) {
            double spring = span * drive->stiffness;
            freedom->pull += spring * (vec3_along(error, i) - (flies ? 0 : span * speed));
            freedom->resistance += spring * span * (flies ? 0.25 : 1);
        } else if (drive->has_motor && !link->saturated) {
            double grip =
                MOTOR_GRIP *
                (link->kind == LINK_SLIDER ? node->body->mass : 1 / node->body->principal.middle);
            freedom->pull += grip * (drive->speed - speed);
            freedom->resistance += grip;
        }
    }
}

// The impulse of the joint's motor or servo, given the speeds before and after.
static Vec3 drive_impulse(const Tree *tree, const TreeNode *node, const double *before,
                          double span) {
    const JointDrive *drive = &node->link->drive;
    double impulses[3] = {0};
    for (int i = 0; i < link_driven_freedoms(node->link); i++) {
        const Freedom *freedom = &tree->freedoms[node->first + i];
        double speed = tree->speeds[node->first + i];
        impulses[i] = freedom->pull - freedom->resistance * (speed - before[i]) -
                      span * (drive->torques[i] - (drive->has_motor ? drive->damping * speed : 0));
    }
    return vec3(impulses[0], impulses[1], impulses[2]);
}

// The force through a joint turns each of its bodies back as a spring would. This is that spring's
// frequency, squared, for the quicker of the two.
static double sway_of(const TreeNode *node) {
    const RigidLink *link = node->link;
    if (!link || (link->kind != LINK_HINGE && link->kind != LINK_BALL) || !node->parent) {
        return 0;
    }
    // A link with next to no mass only passes the force on.
    const RigidBody *body = node->body, *base = link->base;
    double sway = 0;
    if (body->mass > 1e-4 * base->mass) {
        sway = vec3_length(link->on_body.position) * body->principal.middle;
    }
    if (node->parent->link && node->parent->count && base->mass > 1e-4 * body->mass) {
        sway = greater(sway, vec3_length(link->on_base.position) * base->principal.middle);
    }
    return 2 * sway * lesser(link->loads[0], link->loads[1]);
}

// The joints' impulses are what is left of each body's change of momentum. On a tree that floats
// they must add up to nothing, so what the step's own error left over is taken back.
static void show_end(const RigidWorld *world, Tree *tree) {
    double span = world->solved_span, mass = 0;
    tree_place(world, tree, span);
    tree_find_velocities(tree, tree->end_speeds);
    Vec3 excess = {0};
    TreeNode *end = tree->nodes + tree->node_count;
    for (TreeNode *node = tree->nodes; node < end; node++) {
        RigidBody *body = node->body;
        body->end = tree_node_state(node);
        Vec3 gain = vec3_sub(body->end.velocity,
                             vec3_add_scaled(node->given_velocity, body->acceleration, span));
        Vec3 impulse = vec3_sub(vec3_scale(gain, body->mass), body->impulse);
        excess = vec3_add(excess, impulse);
        mass += body->mass;
        if (node->link) {
            node->link->impulse = impulse;
            node->link->end = (JointState){.place = node->place};
            for (int i = 0; i < node->count; i++) {
                node->link->end.speeds[i] = tree->end_speeds[node->first + i];
            }
        }
    }
    for (TreeNode *node = end - 1; node >= tree->nodes; node--) {
        RigidBody *body = node->body;
        if (!tree->nodes->link) {
            body->end.velocity = vec3_add_scaled(body->end.velocity, excess, -1 / mass);
        }
        if (node->parent && node->parent->link) {
            RigidLink *above = node->parent->link;
            above->impulse = vec3_add(above->impulse, node->link->impulse);
        }
        if (span == world->span) {
            body->flies = tree->flies;
            body->solved_spin = body->end.spin;
        }
    }
}

// 0 if the tree cannot fly.
static int count_strides(const Tree *tree, double span) {
    double fastest = 0; // squared
    for (const TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        const RigidLink *link = node->link;
        if (link && (link->drive.has_motor || link->drive.friction > 0 || link->saturated ||
                     link->near_stop)) {
            return 0;
        }
        Vec3 spin = node->body->start.spin;
        double widest = !link || link->kind == LINK_BALL ? WIDEST_BALL_STRIDE : WIDEST_STRIDE;
        fastest = greater(fastest, vec3_dot(spin, spin) / (widest * widest));
        fastest = greater(fastest, sway_of(node));
    }
    double strides = ceil(span * sqrt(fastest));
    return strides <= MAX_STRIDES ? (int)greater(strides, 1) : 0;
}

static bool take_stride(const RigidWorld *world, Tree *tree, double from, double span) {
    TreeNode *end = tree->nodes + tree->node_count;
    move_places(tree, tree->speeds, span / 2);
    tree_place(world, tree, from + span / 2);
    for (const TreeNode *node = tree->nodes; node < end; node++) {
        if (node->link) {
            set_drive(tree, node, span, true);
        }
    }
    tree_factorise(tree);
    solve_midpoint(tree, span, true);
    move_places(tree, tree->speeds, span / 2);
    for (const TreeNode *node = tree->nodes; node < end; node++) {
        const RigidLink *link = node->link;
        if (link && link_is_past_stop(link, &node->place)) {
            return false;
        }
        if (!link || link->drive.stiffness == 0) {
            continue;
        }
        double before[3] = {0};
        for (int i = 0; i < link_driven_freedoms(link); i++) {
            before[i] = tree->speeds[node->first + i] - tree->end_speeds[node->first + i];
            if (span * span * link->drive.stiffness * tree->freedoms[node->first + i].give >
                STIFF) {
                return false;
            }
        }
        if (vec3_length(drive_impulse(tree, node, before, span)) > span * link->drive.most) {
            return false;
        }
    }
    return true;
}

// The greatest change of a joint's spin in the last stride.
static double swerve_of(const Tree *tree) {
    double most = 0;
    for (int i = 0; i < tree->count; i++) {
        if (!vec3_is_zero(tree->freedoms[i].axis.angular)) {
            most = greater(most, fabs(tree->end_speeds[i]));
        }
    }
    return most;
}

bool tree_fly(const RigidWorld *world, Tree *tree) {
    double span = world->solved_span;
    bool may = !tree->coupled && (span == world->span || tree->flew);
    int strides = may ? count_strides(tree, span) : 0;
    tree->flies = strides > 0;
    while (tree->flies) {
        double swerve = 0;
        tree_rewind(tree);
        for (int i = 0; i < strides && tree->flies; i++) {
            tree->flies = take_stride(world, tree, span * i / strides, span / strides);
            swerve = greater(swerve, swerve_of(tree) * span / strides);
        }
        if (!(swerve > WIDEST_SWERVE) || strides == MAX_STRIDES) {
            break;
        }
        strides = (int)lesser(ceil(strides * sqrt(2 * swerve / WIDEST_SWERVE)), MAX_STRIDES);
    }
    if (tree->flies) {
        memcpy(tree->end_speeds, tree->speeds, (size_t)tree->count * sizeof(double));
        show_end(world, tree);
    }
    return tree->flies;
}

void tree_start_step(const RigidWorld *world, Tree *tree) {
    double span = world->solved_span;
    tree_rewind(tree);
    tree_place(world, tree, 0);
    for (const TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        if (!node->link) {
            continue;
        }
        set_drive(tree, node, span, false);
        // A sway that is too quick for the step is slowed until it is not.
        double excess = span * span * sway_of(node) - 1;
        for (int i = 0; excess > 0 && i < node->count; i++) {
            tree->freedoms[node->first + i].ballast =
                excess * (1 + excess / 16) / node->body->principal.middle;
        }
    }
    tree_factorise(tree);
    // The forces come apart from the inertial ones, since a contact may yet cancel them.
    solve_midpoint(tree, span, false);
    double *change = tree->work[0];
    for (int i = 0; i < tree->count; i++) {
        change[i] = tree->freedoms[i].pull;
    }
    for (const TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        if (node->carrier >= 0) {
            const RigidBody *body = node->body;
            Spatial *load = &tree->freedoms[node->carrier].load;
            Vec3 force = vec3_scale(body->acceleration, body->mass);
            *load =
                spatial_add_scaled(*load, spatial_force(node->centre, force, body->torque), span);
        }
    }
    tree_respond(tree, change);
    for (int i = 0; i < tree->count; i++) {
        tree->speeds[i] += change[i];
    }
}

bool tree_needs_rows(const RigidWorld *world, Tree *tree) {
    double span = world->solved_span;
    bool needs = false;
    move_places(tree, tree->speeds, span);
    for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
        RigidLink *link = node->link;
        if (!link) {
            node->place = (JointPlace){0, node->pose.position, node->pose.rotation};
            continue;
        }
        if (!link->near_stop && link_is_past_stop(link, &node->place)) {
            needs = link->near_stop = true;
        }
        node->place = link->start.place;
        if (!link->saturated && has_capped_drive(link)) {
            Vec3 impulse = drive_impulse(tree, node, link->start.speeds, span);
            if (vec3_length(impulse) > span * link->drive.most) {
                needs = link->saturated = true;
                for (int i = 0; i < 3; i++) {
                    link->shares[i] = fabs(vec3_along(vec3_unit(impulse), i));
                }
            }
        }
    }
    return needs;
}

void tree_finish_step(const RigidWorld *world, Tree *tree) {
    double span = world->solved_span, share = span / world->span;
    if (share < 1 && !tree->flew) { // it keeps to the way that was shown
        for (TreeNode *node = tree->nodes; node < tree->nodes + tree->node_count; node++) {
            JointPlace from = node->place, to = node->whole_place;
            node->place = (JointPlace){lerp(from.amount, to.amount, share),
                                       vec3_lerp(from.shift, to.shift, share),
                                       quat_slerp(from.turn, to.turn, share)};
        }
    } else {
        for (int i = 0; i < tree->count; i++) {
            tree->speeds[i] += tree->end_speeds[i];
        }
        move_places(tree, tree->speeds, span);
    }
    show_end(world, tree);
}

void trees_keep_whole_step(RigidWorld *world) {
    ARRAY_EACH (Tree, tree, world->trees) {
        tree->flew = tree->flies;
        for (int i = 0; !tree->flew && i < tree->node_count; i++) {
            tree->nodes[i].whole_place = tree->nodes[i].place;
        }
    }
}
