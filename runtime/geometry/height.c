#include "runtime/geometry/height.h"

// A point on an edge belongs to the triangles on both sides, whatever the rounding.
#define EDGE_SLACK 1e-9

bool mesh_may_cover(const Mesh *mesh, const Affine *to_world, Vec3 spot) {
    Vec3 half = vec3_scale(bounds_size(mesh->bounds), 0.5 + 1e-6);
    Vec3 off = vec3_sub(affine_point(to_world, bounds_centre(mesh->bounds)), spot);
    Vec3 x = vec3_scale(to_world->x, half.x);
    Vec3 y = vec3_scale(to_world->y, half.y);
    Vec3 z = vec3_scale(to_world->z, half.z);
    return fabs(off.x) <= fabs(x.x) + fabs(y.x) + fabs(z.x) &&
           fabs(off.z) <= fabs(x.z) + fabs(y.z) + fabs(z.z);
}

// -INFINITY where the triangle does not lie over or under the origin.
static double triangle_height(const Vec3 corners[3]) {
    double weights[3], area = 0, height = 0;
    for (int at = 0; at < 3; at++) {
        weights[at] = vec3_cross(corners[(at + 1) % 3], corners[(at + 2) % 3]).y;
        area += weights[at];
    }
    for (int at = 0; at < 3; at++) {
        if (fabs(area) < 1e-14 || weights[at] / area < -EDGE_SLACK) {
            return -INFINITY;
        }
        height += weights[at] / area * corners[at].y;
    }
    return height;
}

double mesh_height(const Mesh *mesh, Affine to_world, Vec3 spot) {
    double top = -INFINITY;
    to_world.origin = vec3_sub(to_world.origin, spot);
    for (uint32_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        Vec3 corners[3];
        for (int at = 0; at < 3; at++) {
            corners[at] =
                affine_point(&to_world, mesh_position(mesh, mesh->triangles[triangle][at]));
        }
        top = greater(top, triangle_height(corners));
    }
    return top;
}
