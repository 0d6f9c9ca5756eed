#include "runtime/frame/srgb.h"
#include "runtime/geometry/import/extract.h"

#include <stdlib.h>
#include <string.h>

static const struct aiMaterialProperty *property_of(const struct aiMaterial *material,
                                                    const char *key, enum aiTextureType role) {
    for (unsigned i = 0; i < material->mNumProperties; i++) {
        const struct aiMaterialProperty *property = material->mProperties[i];
        if (property->mSemantic == role && !property->mIndex && !strcmp(property->mKey.data, key)) {
            return property;
        }
    }
    return NULL;
}

// "" if there is none. The text follows a 32-bit length.
static const char *text_of(const struct aiMaterial *material, const char *key,
                           enum aiTextureType role) {
    const struct aiMaterialProperty *property = property_of(material, key, role);
    return property && property->mType == aiPTI_String ? property->mData + sizeof(uint32_t) : "";
}

static float number_of(const struct aiMaterial *material, const char *key, unsigned index,
                       float otherwise) {
    const struct aiMaterialProperty *property = property_of(material, key, aiTextureType_NONE);
    float number = otherwise;
    if (property && property->mType == aiPTI_Float &&
        property->mDataLength > index * sizeof number) {
        memcpy(&number, property->mData + index * sizeof number, sizeof number);
    }
    return isfinite(number) ? number : otherwise;
}

static float share_of(const struct aiMaterial *material, const char *key, unsigned index,
                      float otherwise) {
    return (float)clamp(number_of(material, key, index, otherwise), 0, 1);
}

static Rgb color_of(const struct aiMaterial *material, const char *key, float otherwise,
                    Format format) {
    float light[3];
    for (unsigned k = 0; k < 3; k++) {
        float share = share_of(material, key, k, otherwise);
        light[k] = format == FORMAT_GLTF ? share : (float)srgb_to_linear(share);
    }
    return (Rgb){light[0], light[1], light[2]};
}

unsigned material_uv_set(const struct aiMaterial *material) {
    const struct aiMaterialProperty *property =
        property_of(material, "$tex.uvwsrc", aiTextureType_DIFFUSE);
    unsigned set = 0;
    if (property && property->mDataLength == sizeof set) {
        memcpy(&set, property->mData, sizeof set);
    }
    return set < AI_MAX_NUMBER_OF_TEXTURECOORDS ? set : 0;
}

// A factor that scales a map which is not drawn would overstate the effect.
static Material material_of(const struct aiMaterial *source, Format format) {
    Material material = MATERIAL_DEFAULT;
    material.color = color_of(source, "$clr.diffuse", 1, format);
    material.opacity = share_of(source, "$mat.opacity", 0, 1);
    if (format != FORMAT_GLTF) {
        float shininess = number_of(source, "$mat.shininess", 0, 0);
        material.roughness = shininess > 0 ? sqrtf(sqrtf(2 / (shininess + 2))) : material.roughness;
    } else if (!*text_of(source, "$tex.file", aiTextureType_UNKNOWN) &&
               !*text_of(source, "$tex.file",
                         aiTextureType_METALNESS)) { // Version 6 fills only the second.
        material.metal = share_of(source, "$mat.metallicFactor", 0, 1);
        material.roughness = share_of(source, "$mat.roughnessFactor", 0, 1);
    }
    if (!strcmp(text_of(source, "$mat.gltf.alphaMode", aiTextureType_NONE), "OPAQUE")) {
        material.opacity = 1;
    }
    Rgb emitted = color_of(source, "$clr.emissive", 0, format);
    if (rgb_brightest(emitted) > 0 && !*text_of(source, "$tex.file", aiTextureType_EMISSIVE)) {
        material.color =
            rgb_brightest(emitted) >= rgb_brightest(material.color) ? emitted : material.color;
        material.glow = rgb_brightest(emitted) / rgb_brightest(material.color);
    }
    material.unlit = property_of(source, "$mat.gltf.unlit", aiTextureType_NONE);
    return material;
}

static bool is_given(const struct aiScene *scene, unsigned index, Format format) {
    const char *name = text_of(scene->mMaterials[index], "?mat.name", aiTextureType_NONE);
    if (format == FORMAT_GLTF) {
        return index + 1 < scene->mNumMaterials; // assimp adds its default last
    }
    return *name && strcmp(name, AI_DEFAULT_MATERIAL_NAME) != 0;
}

// An embedded image goes by "*" and its index, or by the name of the file that it came from.
static int32_t embedded_image(const struct aiScene *scene, const char *file) {
    for (unsigned i = 0; *file && i < scene->mNumTextures; i++) {
        if (*file == '*' ? strtoul(file + 1, NULL, 10) == i
                         : !strcmp(file, scene->mTextures[i]->mFilename.data)) {
            return (int32_t)i;
        }
    }
    return -1;
}

void extract_material(Extraction *extraction, const struct aiScene *scene, unsigned index,
                      Format format) {
    const struct aiMaterial *source = scene->mMaterials[index];
    const char *file = text_of(source, "$tex.file", aiTextureType_DIFFUSE);
    MaterialRecord record = {.given = *file || is_given(scene, index, format),
                             .texture_replaces_color = format != FORMAT_GLTF,
                             .image = embedded_image(scene, file),
                             .material = material_of(source, format)};
    extraction_write(extraction, &record, sizeof record);
    extraction_write_text(extraction, text_of(source, "?mat.name", aiTextureType_NONE));
    extraction_write_text(extraction, file);
}
