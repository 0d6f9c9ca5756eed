#include "runtime/builtins/physics/reading.h"

bool attribute_has_motion(const Actor *actor, AttributeId attribute) {
    const Cell *cell = actor_cell(actor, attribute);
    return cell && (cell->motions[0] || cell->motions[1] || cell->motions[2]);
}

bool attribute_is_scripted(const Actor *actor, AttributeId attribute) {
    const Cell *cell = actor_cell(actor, attribute);
    return cell && (!value_is_none(cell->formula) || attribute_has_motion(actor, attribute));
}

Pose pose_of_map(const Affine *map) {
    return (Pose){map->origin, affine_determinant(map) != 0 ? affine_rotation(map) : QUAT_IDENTITY};
}

Pose actor_pose(World *world, Actor *actor) {
    Affine map = actor_to_world(world, actor);
    return pose_of_map(&map);
}

Vec3 actor_rotation_for(World *world, Actor *actor, Affine axes) {
    Vec3 scale = actor_read_vec(world, actor, ATTRIBUTE_SCALE);
    axes.x = vec3_scale(axes.x, scale.x < 0 ? -1 : 1);
    axes.y = vec3_scale(axes.y, scale.y < 0 ? -1 : 1);
    return quat_to_degrees(affine_rotation(&axes));
}

double number_within(World *world, Actor *actor, const char *name, double low, double high) {
    double value = actor_number(world, actor, name);
    if (value < low || value > high) {
        world_fail_at(world, actor->span, "the %s of this %s is %g, but must be at %s %g", name,
                      actor->constructor->name, value, value < low ? "least" : "most",
                      value < low ? low : high);
    }
    return value;
}

double number_above_zero(World *world, Actor *actor, const char *name) {
    double value = actor_number(world, actor, name);
    if (value <= 0) {
        world_fail_at(world, actor->span, "the %s of this %s is %g, but must be over 0", name,
                      actor->constructor->name, value);
    }
    return number_within(world, actor, name, 1e-12, 1e30);
}
