#include "render/draw_item.h"

#include "runtime/frame/texture.h"

static bool has_clear_vertex(const Mesh *mesh) {
    for (uint32_t vertex = 0; mesh->colors && vertex < mesh->vertex_count; vertex++) {
        if (mesh->colors[vertex][3] < 1) {
            return true;
        }
    }
    return false;
}

// The cofactors carry normals as the inverse's transpose does, and exist for flat maps too.
static Affine normal_map(const Affine *map, bool mirrored) {
    Vec3 x = vec3_cross(map->y, map->z);
    Vec3 y = vec3_cross(map->z, map->x);
    Vec3 z = vec3_cross(map->x, map->y);
    double scale = (mirrored ? -1 : 1) / sqrt(vec3_dot(x, x) + vec3_dot(y, y) + vec3_dot(z, z));
    return (Affine){vec3_scale(x, scale), vec3_scale(y, scale), vec3_scale(z, scale), {0, 0, 0}};
}

static double bounding_radius(const FrameItem *item, Vec3 middle) {
    double longest = 0;
    for (int corner = 0; corner < 4; corner++) { // the other four are their opposites
        Vec3 reach = affine_direction(&item->to_world,
                                      vec3_sub(bounds_corner(item->mesh->bounds, corner), middle));
        longest = greater(longest, vec3_dot(reach, reach));
    }
    return sqrt(longest);
}

bool item_sphere(const FrameItem *item, Vec3 *centre, double *radius) {
    if (!item->mesh || !item->mesh->triangle_count || !(item->material.opacity > 0)) {
        return false;
    }
    Vec3 middle = vec3_lerp(item->mesh->bounds.min, item->mesh->bounds.max, 0.5);
    *centre = affine_point(&item->to_world, middle);
    *radius = bounding_radius(item, middle);
    return vec3_is_finite(*centre) && isfinite(*radius) && *radius > 0;
}

// False for an item that cannot show.
static bool place_item(DrawItem *drawn, const FrameItem *item, const Affine *world_to_camera) {
    const Material *material = &item->material;
    Vec3 centre;
    double radius = 0;
    if (!item_sphere(item, &centre, &radius)) {
        return false;
    }
    bool has_clear_texel = material->texture && material->texture->has_opacity;
    bool is_uneven = has_clear_texel || has_clear_vertex(item->mesh);
    bool has_details =
        material->maps || material->transmission > 0 || rgb_brightest(material->emission) > 0;
    *drawn = (DrawItem){
        .source = item,
        .to_camera = affine_mul(world_to_camera, &item->to_world),
        .centre = centre,
        .radius = radius,
        .mirrored = affine_determinant(&item->to_world) < 0,
        .clear = material->opacity < 1 || is_uneven || material->transmission > 0,
        .is_cut = has_clear_texel || (is_uneven && material->cutoff > 0),
        .has_details = has_details,
        .is_painted = has_details || material->texture || material->pattern != PATTERN_NONE ||
                      item->mesh->colors,
    };
    drawn->normals_to_camera = normal_map(&drawn->to_camera, drawn->mirrored);
    return true;
}

void draw_items_place(Heap *heap, DrawItems *draw_items, const Frame *frame,
                      const Affine *world_to_camera) {
    draw_items->count = 0;
    ARRAY_RESERVE(heap, *draw_items, frame->items.count);
    ARRAY_EACH (const FrameItem, item, frame->items) {
        draw_items->count +=
            place_item(&draw_items->items[draw_items->count], item, world_to_camera);
    }
}
