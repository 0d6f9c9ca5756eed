// Materials and textures in glTF's terms.
#include "film/export_file.h"
#include "render/png_file.h"
#include "runtime/base/random.h"
#include "runtime/frame/srgb.h"
#include "runtime/frame/texture.h"

static int add_image(GlbFile *file, uint64_t key, const Image *image) {
    Buffer png = {0};
    png_encode(file->heap, image, &png);
    char json[64];
    snprintf(json, sizeof json, "\"bufferView\":%d,\"mimeType\":\"image/png\"",
             glb_view(file, png.items, png.count, GLB_PLAIN));
    heap_free(file->heap, png.items);
    heap_free(file->heap, image->pixels);
    int index = glb_append(file, GLB_IMAGES, json);
    index_map_add(file->heap, &file->known, key, (uint32_t)index);
    return index;
}

static int texture_image(GlbFile *file, const Texture *texture) {
    uint32_t known = index_map_get(&file->known, (uintptr_t)texture);
    if (known != NO_INDEX) {
        return (int)known;
    }
    // A second run of the story, for a shot that goes back, has copies of its own.
    size_t texels = (size_t)texture->widths[0] * (size_t)texture->heights[0];
    uint64_t key = hash_combine(hash_bytes(texture->texels, 4 * texels), texture->widths[0]);
    known = index_map_get(&file->known, key);
    if (known == NO_INDEX) {
        Image image = {texture->widths[0], texture->heights[0], texture->has_opacity ? 4 : 3, NULL};
        image.pixels = HEAP_ARRAY(file->heap, uint8_t, image_size(&image));
        for (size_t i = 0; i < image_size(&image); i++) {
            uint32_t texel = texture->texels[i / image.channels];
            image.pixels[i] = (uint8_t)(texel >> 8 * (i % image.channels));
        }
        known = (uint32_t)add_image(file, key, &image);
    }
    glb_hold(file, texture);
    index_map_add(file->heap, &file->known, (uintptr_t)texture, known);
    return (int)known;
}

// Two cells each way.
static int pattern_image(GlbFile *file, const Material *material) {
    enum { CELL = 64 };
    const Rgb colors[2] = {material->color, material->pattern_color};
    uint64_t key = hash_combine(hash_bytes(colors, sizeof colors), material->pattern);
    uint32_t known = index_map_get(&file->known, key);
    if (known != NO_INDEX) {
        return (int)known;
    }
    uint8_t bytes[2][3];
    for (int i = 0; i < 6; i++) {
        double linear = vec3_along(vec3(colors[i / 3].r, colors[i / 3].g, colors[i / 3].b), i % 3);
        bytes[i / 3][i % 3] = (uint8_t)lrint(255 * linear_to_srgb(clamp(linear, 0, 1)));
    }
    Image image = {2 * CELL, 2 * CELL, 3, NULL};
    image.pixels = HEAP_ARRAY(file->heap, uint8_t, image_size(&image));
    for (int i = 0; i < 4 * CELL * CELL * 3; i++) {
        int x = i / 3 % (2 * CELL), y = i / 3 / (2 * CELL);
        bool is_second = material->pattern == PATTERN_CHECKER
                             ? x / CELL != y / CELL
                             : (x + 1) % CELL < 2 || (y + 1) % CELL < 2;
        image.pixels[i] = bytes[is_second][i % 3];
    }
    return add_image(file, key, &image);
}

// Leaves the object open, for the caller to add to.
static void open_texture(GlbFile *file, Buffer *json, const char *name, int image,
                         TextureSampler sampler) {
    static const int wraps[] = {10497, 33071, 33648};
    char entry[128];
    snprintf(entry, sizeof entry, "\"magFilter\":%d,\"minFilter\":9987,\"wrapS\":%d,\"wrapT\":%d",
             sampler.nearest ? 9728 : 9729, wraps[sampler.wraps[0]], wraps[sampler.wraps[1]]);
    int sampling = glb_entry(file, GLB_SAMPLERS, entry);
    snprintf(entry, sizeof entry, "\"source\":%d,\"sampler\":%d", image, sampling);
    buffer_printf(file->heap, json, ",\"%s\":{\"index\":%d", name,
                  glb_entry(file, GLB_TEXTURES, entry));
}

static void add_map(GlbFile *file, Buffer *json, const Material *material, const Mesh *mesh,
                    MapKind kind) {
    static const char *const names[MAP_KINDS] = {"normalTexture", "metallicRoughnessTexture",
                                                 "occlusionTexture", "emissiveTexture",
                                                 "transmissionTexture"};
    const SurfaceMap *map = material->maps ? &material->maps->of[kind] : NULL;
    if (!map || !map->texture) {
        return;
    }
    if (map->is_moved || !mesh->uvs || (map->on_second_uvs && !mesh->second_uvs)) {
        glb_leave_out(file, "maps that lie apart from their texture");
        return;
    }
    open_texture(file, json, names[kind], texture_image(file, map->texture), map->sampler);
    if (kind == MAP_NORMAL) {
        buffer_printf(file->heap, json, ",\"scale\":%.4g", material->bump_strength);
    } else if (kind == MAP_OCCLUSION) {
        buffer_printf(file->heap, json, ",\"strength\":%.4g",
                      clamp(material->maps->occlusion_strength, 0, 1));
    }
    buffer_add(file->heap, json, map->on_second_uvs ? ",\"texCoord\":1}" : "}");
}

static void open_extension(GlbFile *file, Buffer *extensions, const char *name) {
    glb_use_extension(file, name);
    buffer_printf(file->heap, extensions, ",\"%s\":{", name);
}

// `image` is that of the colour, or -1.
static void add_emission(GlbFile *file, Buffer *json, Buffer *extensions, const Material *material,
                         Rgb color, int image) {
    Rgb light = {material->emission.r + material->glow * color.r,
                 material->emission.g + material->glow * color.g,
                 material->emission.b + material->glow * color.b};
    double strength = greater(rgb_brightest(light), 1);
    if (rgb_brightest(light) > 0) {
        buffer_printf(file->heap, json, ",\"emissiveFactor\":[%.4g,%.4g,%.4g]", light.r / strength,
                      light.g / strength, light.b / strength);
    }
    if (strength > 1) {
        open_extension(file, extensions, "KHR_materials_emissive_strength");
        buffer_printf(file->heap, extensions, "\"emissiveStrength\":%.4g}", strength);
    }
    if (material->glow > 0 && image >= 0) {
        open_texture(file, json, "emissiveTexture", image, material->sampler);
        buffer_add(file->heap, json, "}");
    }
}

static bool has_clear_vertices(const Mesh *mesh) {
    for (uint32_t i = 0; mesh->colors && i < mesh->vertex_count; i++) {
        if (mesh->colors[i][3] < 1) {
            return true;
        }
    }
    return false;
}

int glb_material(GlbFile *file, const Material *material, const Mesh *mesh) {
    Heap *heap = file->heap;
    bool bakes = glb_bakes_pattern(material);
    const Texture *texture = mesh->uvs ? material->texture : NULL;
    int image = bakes ? pattern_image(file, material) : texture ? texture_image(file, texture) : -1;
    if (material->pattern != PATTERN_NONE && !bakes) {
        glb_leave_out(file, "patterns over textures");
    }
    Rgb color = bakes ? (Rgb){1, 1, 1} : material->color;
    Buffer json = {0}, extensions = {0};
    buffer_printf(heap, &json,
                  "\"pbrMetallicRoughness\":{\"baseColorFactor\":[%.4g,%.4g,%.4g,%.3g],"
                  "\"metallicFactor\":%.3g,\"roughnessFactor\":%.3g",
                  clamp(color.r, 0, 1), clamp(color.g, 0, 1), clamp(color.b, 0, 1),
                  clamp(material->opacity, 0, 1), clamp(material->metal, 0, 1),
                  clamp(material->roughness, 0, 1));
    if (image >= 0) {
        open_texture(file, &json, "baseColorTexture", image, material->sampler);
        buffer_add(heap, &json, "}");
    }
    add_map(file, &json, material, mesh, MAP_METAL_ROUGHNESS);
    buffer_add(heap, &json, "}");
    add_map(file, &json, material, mesh, MAP_NORMAL);
    add_map(file, &json, material, mesh, MAP_OCCLUSION);
    add_emission(file, &json, &extensions, material, color, image);
    if (!(material->glow > 0 && image >= 0)) {
        add_map(file, &json, material, mesh, MAP_EMISSION);
    }
    if (material->cutoff > 0 && material->opacity >= 1) {
        buffer_printf(heap, &json, ",\"alphaMode\":\"MASK\",\"alphaCutoff\":%.4g",
                      material->cutoff);
    } else if (material->opacity < 1 || (texture && texture->has_opacity) ||
               has_clear_vertices(mesh)) {
        buffer_add(heap, &json, ",\"alphaMode\":\"BLEND\"");
    }
    if (material->sides == SIDES_BOTH || (material->sides == SIDES_OF_MESH && !mesh->closed)) {
        buffer_add(heap, &json, ",\"doubleSided\":true");
    }
    if (material->unlit) {
        open_extension(file, &extensions, "KHR_materials_unlit");
        buffer_add(heap, &extensions, "}");
    } else if (material->transmission > 0) {
        open_extension(file, &extensions, "KHR_materials_transmission");
        buffer_printf(heap, &extensions, "\"transmissionFactor\":%.3g", material->transmission);
        add_map(file, &extensions, material, mesh, MAP_TRANSMISSION);
        buffer_add(heap, &extensions, "}");
    }
    if (extensions.count) {
        buffer_printf(heap, &json, ",\"extensions\":{%s}", extensions.items + 1);
    }
    int index = glb_entry(file, GLB_MATERIALS, json.items);
    heap_free(heap, json.items);
    heap_free(heap, extensions.items);
    return index;
}
