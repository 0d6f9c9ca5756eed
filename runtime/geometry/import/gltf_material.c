#include "runtime/base/elementary.h"
#include "runtime/geometry/import/gltf_model.h"

#include <string.h>

#define PLAIN_REFLECTANCE 0.04 // of what is not metal

// `map` is a member such as "normalTexture", and may be NULL.
static const Texture *image_of(GltfReader *reader, const json_t *map, TextureUse use) {
    Gltf *gltf = reader->gltf;
    if (!map) {
        return NULL;
    }
    const json_t *texture = gltf_entry(gltf, "textures", json_object_get(map, "index"));
    const json_t *index = json_object_get(texture, "source");
    if (!index) {
        gltf_leave_out(gltf, "textures with no PNG or JPEG image");
        return NULL;
    }
    const json_t *image = gltf_entry(gltf, "images", index);
    const json_t *view = json_object_get(image, "bufferView");
    const char *uri = gltf_text(image, "uri");
    if (!view && strncmp(uri, "data:", 5) != 0) {
        return model_image(&reader->images, uri, use, NULL, 0);
    }
    GltfBytes *file = &reader->embedded[gltf_index(gltf, "images", index)];
    if (!file->bytes) {
        *file = view ? gltf_view(gltf, view) : gltf_inline_data(gltf, uri);
    }
    const char *name = heap_format(gltf->heap, "image %g", json_number_value(index));
    return model_image(&reader->images, name, use, file->bytes, file->size);
}

static TextureSampler sampler_of(const Gltf *gltf, const json_t *map) {
    enum { NEAREST = 9728, CLAMP_TO_EDGE = 33071, MIRRORED_REPEAT = 33648 };
    const json_t *texture = gltf_entry(gltf, "textures", json_object_get(map, "index"));
    const json_t *index = json_object_get(texture, "sampler");
    const json_t *given = index ? gltf_entry(gltf, "samplers", index) : NULL;
    TextureSampler sampler = {.nearest = gltf_size(gltf, given, "magFilter", 0) == NEAREST};
    for (int axis = 0; axis < 2; axis++) {
        size_t wrap = gltf_size(gltf, given, axis ? "wrapT" : "wrapS", 0);
        sampler.wraps[axis] = wrap == CLAMP_TO_EDGE     ? WRAP_CLAMP
                              : wrap == MIRRORED_REPEAT ? WRAP_MIRROR
                                                        : WRAP_REPEAT;
    }
    return sampler;
}

// The file's v runs down the image, and a Mesh's up.
static GltfUvs uvs_of(const Gltf *gltf, const json_t *map) {
    const json_t *transform = gltf_extension(map, "KHR_texture_transform");
    double offset[2] = {0, 0};
    double scale[2] = {1, 1};
    gltf_numbers(gltf, transform, "offset", offset, 2);
    gltf_numbers(gltf, transform, "scale", scale, 2);
    double angle = clamp(gltf_number(gltf, transform, "rotation", 0), -1e6, 1e6);
    double sine = portable_sin(angle);
    double cosine = portable_cos(angle);
    return (GltfUvs){gltf_size(gltf, transform, "texCoord", gltf_size(gltf, map, "texCoord", 0)),
                     {{cosine * scale[0], sine * scale[0], 0},
                      {sine * scale[1], -cosine * scale[1], 0},
                      {0, 0, 1},
                      {offset[0], 1 - offset[1], 0}}};
}

typedef struct {
    GltfReader *reader;
    Gltf *gltf;
    GltfSurface surface;
    Material material;
    SurfaceMaps maps;
    int uv_count; // of the surface's sets, those that a map has claimed
    bool has_maps;
} GltfRecipe;

// The first map on each of the mesh's two sets decides how that set lies. Later ones are moved
// against it. False if neither set will do.
static bool lay_map(GltfRecipe *recipe, const json_t *map, SurfaceMap *laid) {
    GltfUvs wanted = uvs_of(recipe->gltf, map);
    for (int set = 0; set < 2; set++) {
        GltfUvs *uvs = &recipe->surface.uvs[set];
        if (set == recipe->uv_count) {
            *uvs = wanted;
            recipe->uv_count++;
        }
        Affine undo;
        bool is_same = frame_places_equal(&uvs->move, &wanted.move);
        if (uvs->set == wanted.set && (is_same || affine_invert(&uvs->move, &undo))) {
            if (!is_same) {
                Affine between = affine_mul(&wanted.move, &undo);
                surface_map_move(laid, &between);
            }
            laid->on_second_uvs = set;
            laid->sampler = sampler_of(recipe->gltf, map);
            return true;
        }
    }
    gltf_leave_out(recipe->gltf, "maps on a third set of texture coordinates");
    return false;
}

static void add_map(GltfRecipe *recipe, MapKind kind, const json_t *map, const Texture *texture) {
    if (texture && lay_map(recipe, map, &recipe->maps.of[kind])) {
        recipe->maps.of[kind].texture = texture;
        recipe->has_maps = true;
    }
}

static void add_data_map(GltfRecipe *recipe, MapKind kind, const json_t *map) {
    add_map(recipe, kind, map, image_of(recipe->reader, map, TEXTURE_DATA));
}

static void set_texture(GltfRecipe *recipe, const json_t *map, const Texture *texture) {
    SurfaceMap laid = {0};
    if (map && lay_map(recipe, map, &laid)) {
        recipe->material.texture = texture;
        recipe->material.sampler = laid.sampler;
    }
}

static float share_of(const Gltf *gltf, const json_t *object, const char *key, double otherwise) {
    return (float)clamp(gltf_number(gltf, object, key, otherwise), 0, 1);
}

static void read_shares(const Gltf *gltf, const json_t *object, const char *key, float otherwise,
                        float *shares, size_t count) {
    double given[4];
    bool is_given = gltf_numbers(gltf, object, key, given, count);
    for (size_t i = 0; i < count; i++) {
        shares[i] = is_given ? (float)clamp(given[i], 0, 1) : otherwise;
    }
}

static TextureUse color_use(const GltfRecipe *recipe) {
    return recipe->surface.has_opacity ? TEXTURE_COLOR : TEXTURE_OPAQUE;
}

static void read_metal_roughness(GltfRecipe *recipe, const json_t *pbr) {
    Material *material = &recipe->material;
    float base[4];
    read_shares(recipe->gltf, pbr, "baseColorFactor", 1, base, 4);
    material->color = (Rgb){base[0], base[1], base[2]};
    material->opacity = base[3];
    material->metal = share_of(recipe->gltf, pbr, "metallicFactor", 1);
    material->roughness = share_of(recipe->gltf, pbr, "roughnessFactor", 1);
    const json_t *map = json_object_get(pbr, "baseColorTexture");
    set_texture(recipe, map, image_of(recipe->reader, map, color_use(recipe)));
    map = json_object_get(pbr, "metallicRoughnessTexture");
    add_data_map(recipe, MAP_METAL_ROUGHNESS, map);
    if (map && !recipe->maps.of[MAP_METAL_ROUGHNESS].texture) {
        // Without their map the factors, which are mostly 1, would overstate the effect.
        material->metal = MATERIAL_DEFAULT.metal;
        material->roughness = MATERIAL_DEFAULT.roughness;
    }
}

typedef struct {
    float diffuse[4], specular[4]; // with the opacity, and with the glossiness
} GlossyFactors;

// The share of metal m for which some base colour c gives both the diffuse light, c (1 - m), and
// the specular, 0.04 (1 - m) + c m. Taking c out leaves a quadratic.
static double metal_for(const GlossyFactors *factors, const float diffuse[4],
                        const float specular[4]) {
    double d = 0;
    double s = 0;
    for (int k = 0; k < 3; k++) {
        d += factors->diffuse[k] * diffuse[k] / 3;
        s += factors->specular[k] * specular[k] / 3;
    }
    double b = d + s - 2 * PLAIN_REFLECTANCE;
    double excess = s - PLAIN_REFLECTANCE;
    return excess > 0 ? lesser((sqrt(b * b + 4 * PLAIN_REFLECTANCE * excess) - b) /
                                   (2 * PLAIN_REFLECTANCE),
                               1)
                      : 0;
}

static void mix_base_color(const void *context, const float diffuse[4], const float specular[4],
                           float base[4]) {
    const GlossyFactors *factors = context;
    double plain = PLAIN_REFLECTANCE * (1 - metal_for(factors, diffuse, specular));
    for (int k = 0; k < 3; k++) {
        double mirrored = greater(factors->specular[k] * specular[k] - plain, 0);
        base[k] = (float)lesser(factors->diffuse[k] * diffuse[k] + mirrored, 1);
    }
    base[3] = diffuse[3];
}

static void mix_finish(const void *context, const float diffuse[4], const float specular[4],
                       float finish[4]) {
    const GlossyFactors *factors = context;
    finish[0] = finish[3] = 1;
    finish[1] = 1 - factors->specular[3] * specular[3];
    finish[2] = (float)metal_for(factors, diffuse, specular);
}

static void read_specular_glossiness(GltfRecipe *recipe, const json_t *glossy) {
    static const float white[4] = {1, 1, 1, 1};
    Gltf *gltf = recipe->gltf;
    Material *material = &recipe->material;
    GlossyFactors factors;
    read_shares(gltf, glossy, "diffuseFactor", 1, factors.diffuse, 4);
    read_shares(gltf, glossy, "specularFactor", 1, factors.specular, 3);
    factors.specular[3] = share_of(gltf, glossy, "glossinessFactor", 1);
    material->opacity = factors.diffuse[3];
    const json_t *diffuse_map = json_object_get(glossy, "diffuseTexture");
    const json_t *specular_map = json_object_get(glossy, "specularGlossinessTexture");
    const Texture *diffuse = image_of(recipe->reader, diffuse_map, color_use(recipe));
    const Texture *specular = image_of(recipe->reader, specular_map, TEXTURE_COLOR);
    if (diffuse && specular) {
        GltfUvs a = uvs_of(gltf, diffuse_map);
        GltfUvs b = uvs_of(gltf, specular_map);
        if (a.set != b.set || !frame_places_equal(&a.move, &b.move)) {
            gltf_leave_out(gltf, "specular maps that do not lie as the diffuse ones do");
            specular = NULL;
        }
    }
    if (specular_map && !specular) {
        memset(factors.specular, 0, sizeof factors.specular);
    }
    float mixed[4];
    mix_finish(&factors, white, white, mixed);
    material->roughness = mixed[1];
    material->metal = mixed[2];
    if (!specular && (!diffuse || material->metal == 0)) {
        mix_base_color(&factors, white, white, mixed);
        material->color = (Rgb){mixed[0], mixed[1], mixed[2]};
        set_texture(recipe, diffuse_map, diffuse);
        return;
    }
    Heap *heap = recipe->reader->heap;
    const json_t *map = diffuse ? diffuse_map : specular_map;
    material->roughness = material->metal = 1;
    set_texture(recipe, map,
                texture_mix(heap, diffuse, specular, color_use(recipe), mix_base_color, &factors));
    add_map(recipe, MAP_METAL_ROUGHNESS, map,
            texture_mix(heap, diffuse, specular, TEXTURE_DATA, mix_finish, &factors));
}

static void read_emission(GltfRecipe *recipe, const json_t *source) {
    float light[3];
    read_shares(recipe->gltf, source, "emissiveFactor", 0, light, 3);
    const json_t *boost = gltf_extension(source, "KHR_materials_emissive_strength");
    float strength = (float)clamp(gltf_number(recipe->gltf, boost, "emissiveStrength", 1), 0, 1e6);
    Rgb emission = {light[0] * strength, light[1] * strength, light[2] * strength};
    const json_t *map = json_object_get(source, "emissiveTexture");
    if (rgb_brightest(emission) > 0) {
        add_map(recipe, MAP_EMISSION, map, image_of(recipe->reader, map, TEXTURE_OPAQUE));
    }
    if (!map || recipe->maps.of[MAP_EMISSION].texture) {
        recipe->material.emission = emission;
    }
}

// What only a lit surface shows.
static void read_details(GltfRecipe *recipe, const json_t *source) {
    Gltf *gltf = recipe->gltf;
    const json_t *normal = json_object_get(source, "normalTexture");
    add_data_map(recipe, MAP_NORMAL, normal);
    recipe->material.bump_strength = (float)clamp(gltf_number(gltf, normal, "scale", 1), -1e3, 1e3);
    read_emission(recipe, source);
    const json_t *occlusion = json_object_get(source, "occlusionTexture");
    add_data_map(recipe, MAP_OCCLUSION, occlusion);
    recipe->maps.occlusion_strength = share_of(gltf, occlusion, "strength", 1);
    const json_t *glass = gltf_extension(source, "KHR_materials_transmission");
    recipe->material.transmission = share_of(gltf, glass, "transmissionFactor", 0);
    add_data_map(recipe, MAP_TRANSMISSION, json_object_get(glass, "transmissionTexture"));
}

static GltfSurface read_surface(GltfReader *reader, const json_t *source) {
    Gltf *gltf = reader->gltf;
    GltfRecipe recipe = {reader, gltf, gltf_surface(reader, NULL), .material = MATERIAL_DEFAULT};
    Material *material = &recipe.material;
    const char *mode = gltf_text(source, "alphaMode");
    double cutoff = strcmp(mode, "MASK") ? 0 : gltf_number(gltf, source, "alphaCutoff", 0.5);
    recipe.surface.has_opacity = cutoff > 0 || !strcmp(mode, "BLEND");
    const json_t *glossy = gltf_extension(source, "KHR_materials_pbrSpecularGlossiness");
    material->unlit = gltf_extension(source, "KHR_materials_unlit");
    if (glossy && !material->unlit) {
        read_specular_glossiness(&recipe, glossy);
    } else {
        read_metal_roughness(&recipe, json_object_get(source, "pbrMetallicRoughness"));
    }
    if (!material->unlit) {
        read_details(&recipe, source);
    }
    if (cutoff > 0) {
        // The factor goes into the cut-off, which leaves the opacity to the script's fades.
        bool shows = material->opacity >= (float)lesser(cutoff, 2);
        material->cutoff = shows && material->opacity > 0 ? (float)cutoff / material->opacity : 1;
        material->opacity = shows;
    } else if (!recipe.surface.has_opacity) {
        material->opacity = 1;
    }
    material->sides =
        json_is_true(json_object_get(source, "doubleSided")) ? SIDES_BOTH : SIDES_FRONT;
    material->maps = recipe.has_maps ? surface_maps_share(reader->heap, &recipe.maps) : NULL;
    recipe.surface.has_second_uvs = recipe.uv_count == 2;
    recipe.surface.material = heap_copy(reader->heap, material, 1, sizeof *material);
    return recipe.surface;
}

GltfSurface gltf_surface(GltfReader *reader, const json_t *index) {
    if (!index) {
        return (GltfSurface){.uvs = {uvs_of(reader->gltf, NULL)}};
    }
    GltfSurface *surface = &reader->surfaces[gltf_index(reader->gltf, "materials", index)];
    if (!surface->material) {
        *surface = read_surface(reader, gltf_entry(reader->gltf, "materials", index));
    }
    return *surface;
}
