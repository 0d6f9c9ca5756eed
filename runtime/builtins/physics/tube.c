#include "runtime/builtins/physics/tube.h"

#include "runtime/base/pose.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/geometry/builder.h"

enum { SIDES = 10 };

Mesh *tube_mesh(World *world, Actor *actor, const Vec3 *points, size_t count, double radius) {
    Affine to_world = actor_to_world(world, actor), to_own = actor_invert(world, actor, &to_world);
    Builder builder = builder_open(world->heap);
    // Each ring is the last one turned as little as may be, so the tube does not twist.
    Quat turn = QUAT_IDENTITY;
    Vec3 along = vec3(0, 1, 0);
    for (size_t ring = 0; ring < count + 2; ring++) {
        size_t at = ring == 0 ? 0 : ring > count ? count - 1 : ring - 1;
        Vec3 way = vec3_sub(points[at + (at + 1 < count)], points[at - (at > 0)]);
        way = vec3_is_zero(way) ? along : vec3_unit(way);
        turn = quat_mul(quat_between(along, way), turn);
        along = way;
        double end = ring == 0 ? -1 : ring > count;
        for (int side = 0; side <= SIDES; side++) {
            Vec3 round = turn_point((double)side / SIDES);
            Vec3 out =
                end != 0 ? vec3_scale(along, end) : quat_rotate(turn, vec3(round.x, 0, round.y));
            builder_vertex(&builder,
                           (Vertex){.position = affine_point(
                                        &to_own, vec3_add_scaled(points[at], out, radius)),
                                    .normal = affine_direction(&to_own, out),
                                    .u = (double)side / SIDES,
                                    .v = (double)at / (double)(count - 1)});
        }
    }
    builder_grid(&builder, count + 2, SIDES + 1);
    return builder_finish(&builder, true);
}
