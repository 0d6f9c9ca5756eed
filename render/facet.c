#include "render/facet.h"

// How much each corner counts at a pixel (x, y, 1), times the inverse depth in a perspective view.
// They come from the whole triangle, so clipping does not disturb them.
typedef struct {
    Vec3 of[3];
} Weights;

static inline Vec3 blend(const Weights *weights, double a, double b, double c) {
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(weights->of[0], a), weights->of[1], b),
                           weights->of[2], c);
}

static inline Gradient gradient(Vec3 plane, float passenger) {
    return (Gradient){(float)plane.x, (float)plane.y, (float)plane.z, passenger};
}

static const float *uv_at(const Mesh *mesh, bool second, uint32_t vertex) {
    static const float none[2] = {0.5F, 0.5F};
    float(*uvs)[2] = second ? mesh->second_uvs : mesh->uvs;
    return uvs ? uvs[vertex] : none;
}

static inline void prepare_uvs(Facet *facet, const Weights *weights, const Mesh *mesh, bool second,
                               const uint32_t *corners) {
    const float *uvs[3];
    bool within = true;
    for (int i = 0; i < 3; i++) {
        uvs[i] = uv_at(mesh, second, corners[i]);
        within = within && uvs[i][0] >= 0 && uvs[i][0] <= 1 && uvs[i][1] >= 0 && uvs[i][1] <= 1;
    }
    Gradient *uv = second ? facet->second_uv : facet->uv;
    uv[0] = gradient(blend(weights, uvs[0][0], uvs[1][0], uvs[2][0]), within);
    uv[1] = gradient(blend(weights, 1.0 - uvs[0][1], 1.0 - uvs[1][1], 1.0 - uvs[2][1]), 0);
}

// They are 0 where the map has no extent. From behind, a bump is a dent.
static void prepare_tangents(Facet *facet, const DrawItem *drawn, const uint32_t *corners,
                             double side) {
    const Mesh *mesh = drawn->source->mesh;
    const SurfaceMap *map = &drawn->source->material.maps->of[MAP_NORMAL];
    const float *first = uv_at(mesh, map->on_second_uvs, corners[0]);
    Vec3 edges[2];
    double steps[2][2];
    for (int i = 0; i < 2; i++) {
        const float *uv = uv_at(mesh, map->on_second_uvs, corners[i + 1]);
        const double step[2] = {uv[0] - first[0], uv[1] - first[1]};
        for (int k = 0; k < 2; k++) {
            steps[i][k] = map->is_moved
                              ? map->from_uv[k][0] * step[0] + map->from_uv[k][1] * step[1]
                              : step[k];
        }
        edges[i] = affine_direction(&drawn->to_camera, vec3_sub(mesh_position(mesh, corners[i + 1]),
                                                                mesh_position(mesh, corners[0])));
    }
    double area = side * (steps[0][0] * steps[1][1] - steps[0][1] * steps[1][0]);
    for (int k = 0; k < 2; k++) {
        Vec3 way =
            vec3_add_scaled(vec3_scale(edges[0], steps[1][1 - k]), edges[1], -steps[0][1 - k]);
        vec3_store(facet->tangents[k], vec3_unit(vec3_scale(way, k ? -area : area)));
        facet->tangents[k][3] = 0;
    }
}

static double pattern_place(const Mesh *mesh, uint32_t vertex, int axis) {
    if (mesh->sheet_size[0] > 0) {
        return axis < 2 ? mesh->uvs[vertex][axis] * mesh->sheet_size[axis] : 0;
    }
    return mesh->positions[vertex][axis];
}

// The pattern fills space. An axis along which the triangle does not extend is left out, since a
// face could lie exactly on a border between cells.
static void prepare_pattern(Facet *facet, const Weights *weights, const FrameItem *item,
                            const uint32_t *corners) {
    double cells_a_metre = item->material.pattern_size > 0 ? 1.0 / item->material.pattern_size : 1;
    const Mesh *mesh = item->mesh;
    double extent = vec3_distance(mesh_position(mesh, corners[0]), mesh_position(mesh, corners[1]));
    for (int axis = 0; axis < 3; axis++) {
        double a = pattern_place(mesh, corners[0], axis);
        double b = pattern_place(mesh, corners[1], axis);
        double c = pattern_place(mesh, corners[2], axis);
        facet->place[axis] = gradient(vec3_scale(blend(weights, a, b, c), cells_a_metre),
                                      fabs(b - a) + fabs(c - a) > 1e-5 * extent);
    }
}

static void prepare_paint(Facet *facet, const Weights *weights, const DrawItem *drawn,
                          const uint32_t *corners, double side) {
    const FrameItem *item = drawn->source;
    const Mesh *mesh = item->mesh;
    if (item->material.texture || item->material.maps) {
        prepare_uvs(facet, weights, mesh, false, corners);
    }
    if (item->material.maps) {
        prepare_uvs(facet, weights, mesh, true, corners);
        prepare_tangents(facet, drawn, corners, side);
    }
    if (item->material.pattern != PATTERN_NONE) {
        prepare_pattern(facet, weights, item, corners);
    }
    for (int i = 0; mesh->colors && i < 4; i++) {
        facet->tint[i] = gradient(blend(weights, mesh->colors[corners[0]][i],
                                        mesh->colors[corners[1]][i], mesh->colors[corners[2]][i]),
                                  0);
    }
}

static inline Vec3 corner_normal(const DrawItem *drawn, uint32_t vertex) {
    const float *normal = drawn->source->mesh->normals[vertex];
    return affine_direction(&drawn->normals_to_camera, vec3(normal[0], normal[1], normal[2]));
}

static inline Vec3 homogeneous(const View *camera, Vec3 point) {
    return vec3(point.x * camera->focal, point.y * camera->focal, camera->parallel ? 1 : point.z);
}

void facet_prepare(Facet *facet, const ScreenTriangle *triangle, const View *camera) {
    const DrawItem *drawn = triangle->item;
    const FrameItem *item = drawn->source;
    const Material *material = &item->material;
    const uint32_t *corners = item->mesh->triangles[triangle->index];
    Vec3 a = affine_point(&drawn->to_camera, mesh_position(item->mesh, corners[0]));
    Vec3 b = affine_point(&drawn->to_camera, mesh_position(item->mesh, corners[1]));
    Vec3 c = affine_point(&drawn->to_camera, mesh_position(item->mesh, corners[2]));
    Vec3 to_a = homogeneous(camera, a);
    Vec3 to_b = homogeneous(camera, b);
    Vec3 to_c = homogeneous(camera, c);
    Vec3 opposite_a = vec3_cross(to_b, to_c);
    double volume = vec3_dot(to_a, opposite_a);
    double scale = 1 / volume;
    Weights weights = {{vec3_scale(opposite_a, scale), vec3_scale(vec3_cross(to_c, to_a), scale),
                        vec3_scale(vec3_cross(to_a, to_b), scale)}};
    if (!isfinite(scale)) { // seen edge on, it shows only through snapping
        weights = (Weights){{{0, 0, 1 / to_a.z}}};
    }
    facet->inv_depth =
        gradient(camera->parallel ? blend(&weights, -a.z, -b.z, -c.z) : blend(&weights, 1, 1, 1),
                 material->roughness);

    double side =
        (!item->mesh->closed || material->sides == SIDES_BOTH) && (volume > 0) != drawn->mirrored
            ? -1
            : 1;
    Vec3 at_a = vec3_scale(corner_normal(drawn, corners[0]), side);
    Vec3 at_b = vec3_scale(corner_normal(drawn, corners[1]), side);
    Vec3 at_c = vec3_scale(corner_normal(drawn, corners[2]), side);
    facet->normal[0] = gradient(blend(&weights, at_a.x, at_b.x, at_c.x), material->color.r);
    facet->normal[1] = gradient(blend(&weights, at_a.y, at_b.y, at_c.y), material->color.g);
    facet->normal[2] = gradient(blend(&weights, at_a.z, at_b.z, at_c.z), material->color.b);
    facet->finish =
        (Finish){material->metal, material->glow, material->opacity < 1 ? material->opacity : 1,
                 material->unlit ? FACET_UNLIT : FACET_LIT};

    facet->painted = drawn->is_painted ? drawn : NULL;
    if (drawn->is_painted) {
        prepare_paint(facet, &weights, drawn, corners, side);
    }
}

Facet facet_of_backdrop(Rgb color, float opacity) {
    return (Facet){
        .inv_depth = {0, 0, 1, 1},
        .normal = {{0, 0, 0, color.r}, {0, 0, 0, color.g}, {0, 0, -1, color.b}},
        .finish = {.opacity = opacity, .kind = FACET_BACKDROP},
    };
}
