#include "runtime/base/elementary.h"
#include "runtime/geometry/import/gltf_model.h"

#include <string.h>

static const Texture *image_of(GltfReader *reader, const json_t *texture) {
    Gltf *gltf = reader->gltf;
    const json_t *index = json_object_get(texture, "source");
    if (!index) {
        gltf_leave_out(gltf, "textures with no PNG or JPEG image");
        return NULL;
    }
    const json_t *image = gltf_entry(gltf, "images", index);
    const json_t *view = json_object_get(image, "bufferView");
    const char *uri = gltf_text(image, "uri");
    if (!view && strncmp(uri, "data:", 5) != 0) {
        return model_image(&reader->images, uri, NULL, 0);
    }
    const char *name = heap_format(gltf->heap, "image %g", json_number_value(index));
    GltfBytes file = map_get(&reader->images.textures, name) ? (GltfBytes){NULL, 0}
                     : view                                  ? gltf_view(gltf, view)
                                                             : gltf_inline_data(gltf, uri);
    return model_image(&reader->images, name, file.bytes, file.size);
}

// Where a map lies. The file's v runs down the image, and a Mesh's up.
static GltfSurface layout_of(const Gltf *gltf, const json_t *map) {
    const json_t *transform = gltf_extension(map, "KHR_texture_transform");
    double offset[2] = {0, 0};
    double scale[2] = {1, 1};
    gltf_numbers(gltf, transform, "offset", offset, 2);
    gltf_numbers(gltf, transform, "scale", scale, 2);
    double angle = clamp(gltf_number(gltf, transform, "rotation", 0), -1e6, 1e6);
    double sine = portable_sin(angle);
    double cosine = portable_cos(angle);
    return (GltfSurface){
        .uv_set = gltf_size(gltf, transform, "texCoord", gltf_size(gltf, map, "texCoord", 0)),
        .uv_map = {{cosine * scale[0], sine * scale[1], offset[0]},
                   {sine * scale[0], -cosine * scale[1], 1 - offset[1]}}};
}

static float share_of(const Gltf *gltf, const json_t *object, const char *key, double otherwise) {
    return (float)clamp(gltf_number(gltf, object, key, otherwise), 0, 1);
}

static Rgb color_of(const double *light) {
    return (Rgb){(float)clamp(light[0], 0, 1), (float)clamp(light[1], 0, 1),
                 (float)clamp(light[2], 0, 1)};
}

static float brightest(Rgb color) {
    return fmaxf(color.r, fmaxf(color.g, color.b));
}

static GltfSurface read_surface(GltfReader *reader, const json_t *source) {
    Gltf *gltf = reader->gltf;
    const json_t *pbr = json_object_get(source, "pbrMetallicRoughness");
    const json_t *glossy = gltf_extension(source, "KHR_materials_pbrSpecularGlossiness");
    const json_t *map = glossy ? json_object_get(glossy, "diffuseTexture")
                               : json_object_get(pbr, "baseColorTexture");
    Material material = MATERIAL_DEFAULT;
    double base[4] = {1, 1, 1, 1};
    gltf_numbers(gltf, glossy ? glossy : pbr, glossy ? "diffuseFactor" : "baseColorFactor", base,
                 4);
    material.color = color_of(base);
    const char *mode = gltf_text(source, "alphaMode");
    material.opacity = *mode && strcmp(mode, "OPAQUE") != 0 ? (float)clamp(base[3], 0, 1) : 1;
    if (map) {
        material.texture =
            image_of(reader, gltf_entry(gltf, "textures", json_object_get(map, "index")));
    }
    if (!json_object_get(pbr, "metallicRoughnessTexture")) {
        material.metal = share_of(gltf, pbr, "metallicFactor", 1);
        material.roughness = share_of(gltf, pbr, "roughnessFactor", 1);
    }
    double light[3] = {0, 0, 0};
    gltf_numbers(gltf, source, "emissiveFactor", light, 3);
    Rgb emitted = color_of(light);
    if (brightest(emitted) > 0 && !json_object_get(source, "emissiveTexture")) {
        material.color = brightest(emitted) >= brightest(material.color) ? emitted : material.color;
        material.glow = brightest(emitted) / brightest(material.color);
    }
    material.unlit = gltf_extension(source, "KHR_materials_unlit");
    GltfSurface surface = layout_of(gltf, map);
    surface.material = heap_copy(reader->heap, &material, 1, sizeof material);
    return surface;
}

GltfSurface gltf_surface(GltfReader *reader, const json_t *index) {
    if (!index) {
        return layout_of(reader->gltf, NULL);
    }
    GltfSurface *surface = &reader->surfaces[gltf_index(reader->gltf, "materials", index)];
    if (!surface->material) {
        *surface = read_surface(reader, gltf_entry(reader->gltf, "materials", index));
    }
    return *surface;
}
