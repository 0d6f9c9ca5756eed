#include "runtime/motion/spacetime/multibody.h"

int multibody_add_link(Multibody *multibody, int parent, const Affine *offset, const Joint *joint,
                       double max_effort, const char *name) {
    multibody->links[multibody->count] = (MultibodyLink){.parent = parent,
                                                         .offset = *offset,
                                                         .joint = *joint,
                                                         .max_effort = max_effort,
                                                         .name = name,
                                                         .bounds = BOUNDS_EMPTY};
    return multibody->count++;
}

void multibody_start(Multibody *multibody, Vec3 place, Quat rotation, const char *name) {
    static const Vec3 axes[MULTIBODY_BASE_FREEDOMS] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1},
                                                       {0, 0, 1}, {0, 1, 0}, {1, 0, 0}};
    multibody->count = 0;
    for (int i = 0; i < MULTIBODY_BASE_FREEDOMS; i++) {
        Affine offset =
            i == 3 ? affine_from_parts(place, rotation, vec3(1, 1, 1)) : AFFINE_IDENTITY;
        Joint joint = {i < 3 ? JOINT_SLIDER : JOINT_HINGE, axes[i], -INFINITY, INFINITY};
        multibody_add_link(multibody, i - 1, &offset, &joint, INFINITY, name);
    }
}

static void add_point_inertia(Affine *inertia, Vec3 r, double mass) {
    double square = vec3_dot(r, r);
    inertia->x = vec3_add_scaled(inertia->x, vec3_add_scaled(vec3(square, 0, 0), r, -r.x), mass);
    inertia->y = vec3_add_scaled(inertia->y, vec3_add_scaled(vec3(0, square, 0), r, -r.y), mass);
    inertia->z = vec3_add_scaled(inertia->z, vec3_add_scaled(vec3(0, 0, square), r, -r.z), mass);
}

void multibody_add_solid(Multibody *multibody, int link, const Affine *map, Bounds box,
                         double mass) {
    MultibodyLink *to = &multibody->links[link];
    Vec3 centre = affine_point(map, bounds_centre(box));
    to->mass += mass;
    to->mass_moment = vec3_add_scaled(to->mass_moment, centre, mass);
    for (int i = 0; i < 8; i++) {
        Vec3 corner = affine_point(map, bounds_corner(box, i));
        to->bounds = bounds_with_point(to->bounds, corner);
        // Eight Gauss points have exactly the inertia of the solid.
        add_point_inertia(&to->inertia, vec3_lerp(centre, corner, 1 / sqrt(3)), mass / 8);
    }
}

double multibody_mass(const Multibody *multibody) {
    double mass = 0;
    for (int i = 0; i < multibody->count; i++) {
        mass += multibody->links[i].mass;
    }
    return mass;
}

void multibody_place(const Multibody *multibody, const double *amounts, Affine *spaces) {
    for (int i = 0; i < multibody->count; i++) {
        const MultibodyLink *link = &multibody->links[i];
        Affine moved = joint_map(&link->joint, (JointValue){.amount = amounts[i]});
        Affine local = affine_mul(&link->offset, &moved);
        spaces[i] = link->parent < 0 ? local : affine_mul(&spaces[link->parent], &local);
    }
}

Vec3 multibody_mass_moment(const Multibody *multibody, const Affine *spaces, Vec3 *slopes) {
    double masses[MULTIBODY_MAX_LINKS] = {0}; // of each link with all that it carries
    Vec3 moments[MULTIBODY_MAX_LINKS] = {0};
    for (int i = multibody->count - 1; i >= 0; i--) {
        const MultibodyLink *link = &multibody->links[i];
        masses[i] += link->mass;
        moments[i] = vec3_add(moments[i], affine_direction(&spaces[i], link->mass_moment));
        moments[i] = vec3_add_scaled(moments[i], spaces[i].origin, link->mass);
        Vec3 axis = affine_direction(&spaces[i], link->joint.axis);
        slopes[i] =
            link->joint.kind == JOINT_SLIDER
                ? vec3_scale(axis, masses[i])
                : vec3_cross(axis, vec3_add_scaled(moments[i], spaces[i].origin, -masses[i]));
        if (link->parent >= 0) {
            masses[link->parent] += masses[i];
            moments[link->parent] = vec3_add(moments[link->parent], moments[i]);
        }
    }
    return moments[0];
}

// Of a link's origin, in the world's axes.
typedef struct {
    Vec3 origin, spin, spin_rate, acceleration;
} LinkMotion;

static Vec3 carried_acceleration(const LinkMotion *motion, Vec3 arm) {
    return vec3_add(vec3_cross(motion->spin_rate, arm),
                    vec3_cross(motion->spin, vec3_cross(motion->spin, arm)));
}

static Vec3 apply_inertia(const MultibodyLink *link, const Affine *space, Vec3 v) {
    Vec3 local = vec3(vec3_dot(space->x, v), vec3_dot(space->y, v), vec3_dot(space->z, v));
    return affine_direction(space, affine_direction(&link->inertia, local));
}

void multibody_inverse_dynamics(const Multibody *multibody, const Affine *spaces,
                                const double *speeds, const double *accelerations, Vec3 gravity,
                                double *efforts) {
    // Gravity acts as an upward acceleration of the world.
    const LinkMotion world = {.acceleration = vec3_scale(gravity, -1)};
    LinkMotion motions[MULTIBODY_MAX_LINKS];
    Vec3 forces[MULTIBODY_MAX_LINKS];
    Vec3 moments[MULTIBODY_MAX_LINKS];
    Vec3 axes[MULTIBODY_MAX_LINKS];
    for (int i = 0; i < multibody->count; i++) {
        const MultibodyLink *link = &multibody->links[i];
        LinkMotion motion = link->parent < 0 ? world : motions[link->parent];
        Vec3 arm = vec3_sub(spaces[i].origin, motion.origin);
        motion.origin = spaces[i].origin;
        motion.acceleration = vec3_add(motion.acceleration, carried_acceleration(&motion, arm));
        axes[i] = affine_direction(&spaces[i], link->joint.axis);
        Vec3 own = vec3_scale(axes[i], accelerations[i]);
        Vec3 turning = vec3_scale(vec3_cross(motion.spin, axes[i]), speeds[i]);
        if (link->joint.kind == JOINT_SLIDER) {
            motion.acceleration = vec3_add(motion.acceleration, vec3_add_scaled(own, turning, 2));
        } else {
            motion.spin_rate = vec3_add(motion.spin_rate, vec3_add(own, turning));
            motion.spin = vec3_add_scaled(motion.spin, axes[i], speeds[i]);
        }
        motions[i] = motion;
        forces[i] = moments[i] = vec3(0, 0, 0);
        if (link->mass > 0) {
            Vec3 lever = affine_direction(&spaces[i], link->mass_moment);
            Vec3 momentum = apply_inertia(link, &spaces[i], motion.spin);
            forces[i] = vec3_add_scaled(carried_acceleration(&motion, lever), motion.acceleration,
                                        link->mass);
            moments[i] = vec3_add(vec3_add(apply_inertia(link, &spaces[i], motion.spin_rate),
                                           vec3_cross(motion.spin, momentum)),
                                  vec3_cross(lever, motion.acceleration));
        }
    }
    for (int i = multibody->count - 1; i >= MULTIBODY_BASE; i--) {
        const MultibodyLink *link = &multibody->links[i];
        if (i == MULTIBODY_BASE) {
            const double base[MULTIBODY_BASE_FREEDOMS] = {forces[i].x,  forces[i].y,  forces[i].z,
                                                          moments[i].x, moments[i].y, moments[i].z};
            for (int k = 0; k < MULTIBODY_BASE_FREEDOMS; k++) {
                efforts[k] = base[k];
            }
            break;
        }
        efforts[i] = vec3_dot(axes[i], link->joint.kind == JOINT_SLIDER ? forces[i] : moments[i]);
        Vec3 arm = vec3_sub(spaces[i].origin, spaces[link->parent].origin);
        forces[link->parent] = vec3_add(forces[link->parent], forces[i]);
        moments[link->parent] =
            vec3_add(moments[link->parent], vec3_add(moments[i], vec3_cross(arm, forces[i])));
    }
}
