#include "runtime/frame/texture.h"
#include "runtime/geometry/import/model.h"
#include "tests/unit/shapes/solid.h"

#include <string.h>

static Heap *const heap = &shape_heap;

// The buffer has the shorts 0 0 0 0, 2 0 0 0, 0 2 0 0, and then the bytes 0 0, 255 0, 0 255.
// Accessor 0 is a triangle, 1 its coordinates, and 2 is zero but for (2, 0, 0) in its first
// element. The image is one texel of (200, 2, 1), with an opacity of 100.
#define DATA                                                                                      \
    "'buffers': [{'uri': 'data:;base64,AAAAAAAAAAACAAAAAAAAAAAAAgAAAAAAAAD/AAD/'}],"              \
    "'bufferViews': [{'buffer': 0, 'byteLength': 24, 'byteStride': 8}, {'buffer': 0, "            \
    "'byteLength': 30}],"                                                                         \
    "'accessors': [{'bufferView': 0, 'componentType': 5122, 'count': 3, 'type': 'VEC3'},"         \
    "{'bufferView': 1, 'byteOffset': 24, 'componentType': 5121, 'normalized': true, 'count': 3, " \
    "'type': 'VEC2'},"                                                                            \
    "{'componentType': 5122, 'count': 3, 'type': 'VEC3', 'sparse': {'count': 1,"                  \
    "'indices': {'bufferView': 1, 'componentType': 5121}, 'values': {'bufferView': 1, "           \
    "'byteOffset': 8}}},"                                                                         \
    "{'componentType': 5126, 'count': 4000000000, 'type': 'VEC3'},"                               \
    "{'bufferView': 0, 'componentType': 5122, 'count': 4, 'type': 'VEC3'}],"                      \
    "'images': [{'uri': 'data:;base64,AAACAAAAAAAAAAAAAQABACAIAQLIZA=='}], 'textures': "          \
    "[{'source': 0}],"

static const char *write_gltf(const char *node, const char *primitive, const char *material,
                              const char *more) {
    char *text =
        heap_format(heap,
                    "{" DATA "'nodes': [{'mesh': 0 %s}], 'meshes': [{'primitives': [{'material': 0,"
                    "'attributes': {'POSITION': 0, 'TEXCOORD_0': 1, 'TEXCOORD_1': 1} %s}]}], "
                    "'materials': [{%s}] %s}",
                    node, primitive, material, more);
    for (char *at = text; (at = strchr(at, '\''));) {
        *at = '"';
    }
    return write_file(heap, temporary_folder(heap), "a.gltf", text);
}

static const ImportedModel *load_gltf(const char *node, const char *primitive, const char *material,
                                      const char *more) {
    return model_load(heap, write_gltf(node, primitive, material, more), CREASE_OF_FILE);
}

static const ModelPart *part_with(const char *material) {
    return load_gltf("", "", material, "")->nodes.items[0].parts[0];
}

START_TEST(morph_weights_and_instances_place_the_vertices) {
    const ImportedModel *model =
        load_gltf(", 'weights': [-0.5]", ", 'targets': [{'POSITION': 2}]", "", "");
    assert_vec3_near(model->bounds.min, vec3(-1, 0, 0), 0);
    assert_vec3_near(model->bounds.max, vec3(2, 2, 0), 0);
    model = load_gltf(", 'scale': [1, 3, 1], 'extensions': {'EXT_mesh_gpu_instancing': "
                      "{'attributes': {'TRANSLATION': 0}}}",
                      "", "", "");
    ck_assert_uint_eq(model->nodes.count, 4);
    ck_assert_uint_eq(model->nodes.items[0].part_count, 0);
    assert_vec3_near(model->bounds.max, vec3(4, 12, 0), 0);
}

START_TEST(the_alpha_mode_decides_what_opacity_means) {
#define HALF_CLEAR                                                                               \
    "'pbrMetallicRoughness': {'baseColorFactor': [1, 1, 1, 0.5], 'baseColorTexture': {'index': " \
    "0}}"
    const Material *material = part_with(HALF_CLEAR)->material;
    ck_assert(material->opacity == 1 && !material->texture->has_opacity);
    material = part_with(HALF_CLEAR ", 'alphaMode': 'BLEND'")->material;
    ck_assert(material->opacity == 0.5F && material->texture->has_opacity && material->cutoff == 0);
    material = part_with(HALF_CLEAR ", 'alphaMode': 'MASK', 'alphaCutoff': 0.125")->material;
    ck_assert(material->opacity == 1 && material->cutoff == 0.25F);
    ck_assert(
        part_with(HALF_CLEAR ", 'alphaMode': 'MASK', 'alphaCutoff': 0.6")->material->opacity == 0);
}

START_TEST(each_map_keeps_its_own_coordinates) {
    const ModelPart *part =
        part_with("'pbrMetallicRoughness': {'baseColorTexture': {'index': 0, 'extensions': "
                  "{'KHR_texture_transform':"
                  "{'rotation': 1.5707963268, 'scale': [2, 3], 'offset': [0.5, 0]}}}},"
                  "'normalTexture': {'index': 0}, 'occlusionTexture': {'index': 0, 'texCoord': 1}");
    // The file's (1, 0) goes to (0.5, -2), and v is then turned over.
    const float *uv = part->mesh->uvs[1];
    assert_vec3_near(vec3(uv[0], uv[1], 0), vec3(0.5, 3, 0), 1e-6);
    const SurfaceMap *maps = part->material->maps->of;
    for (int k = 0; k < 2; k++) {
        assert_near(vec3_dot(vec3_load(maps[MAP_NORMAL].from_uv[k]), vec3(uv[0], uv[1], 1)), 1,
                    1e-6);
        assert_near(part->mesh->second_uvs[1][k], 1.0, 0);
    }
    ck_assert(maps[MAP_OCCLUSION].on_second_uvs && maps[MAP_OCCLUSION].texture->is_data);
}

START_TEST(specular_and_glossiness_give_back_the_metal_that_they_came_from) {
    // A base colour of (0.8, 0.4, 0.2), half metal.
    const Material *material =
        part_with("'extensions': {'KHR_materials_pbrSpecularGlossiness': {'glossinessFactor': 0.7,"
                  "'diffuseFactor': [0.4, 0.2, 0.1, 1], 'specularFactor': [0.42, 0.22, 0.12]}}")
            ->material;
    assert_vec3_near(vec3(material->color.r, material->color.g, material->color.b),
                     vec3(0.8, 0.4, 0.2), 1e-6);
    assert_near(material->metal, 0.5, 1e-6);
    assert_near(material->roughness, 0.3, 1e-6);
}

static void load(void *path) {
    model_load(heap, path, CREASE_OF_FILE);
}

START_TEST(what_is_not_read_is_named) {
    const ImportedModel *model =
        load_gltf(", 'camera': 0", "", "",
                  ", 'extensionsUsed': ['KHR_materials_sheen', 'KHR_materials_unlit']");
    ck_assert_uint_eq(model->warnings.count, 1);
    assert_contains(model->warnings.items[0], ": KHR_materials_sheen, cameras");
    static const char *const faults[][4] = {
        {"", "", ", 'extensionsRequired': ['EXT_meshopt_compression']",
         "extension EXT_meshopt_compression"},
        {"", ", 'attributes': {'POSITION': 3}", "", "the limit of 67 million"},
        {"", ", 'attributes': {'POSITION': 4}", "", "view 0 ends too soon"},
        {"", ", 'attributes': {'POSITION': 1}", "", "does not suit"},
        {"", ", 'indices': 9", "", "entry 9 of \"accessors\""},
        {", 'children': [0]", "", ", 'scenes': [{'nodes': [0]}]", "its own ancestor"}};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_refused(load, (void *)write_gltf(faults[i][0], faults[i][1], "", faults[i][2]),
                       faults[i][3]);
    }
}

static void load_failing(Heap *failing, void *path) {
    model_load(failing, path, CREASE_OF_FILE);
}

START_TEST(running_out_of_memory_leaves_nothing_behind) {
    fail_each_allocation(load_failing,
                         (void *)write_gltf("", "", "'normalTexture': {'index': 0}", ""));
}

Suite *gltf_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("gltf", &tests);
    tcase_add_test(tests, morph_weights_and_instances_place_the_vertices);
    tcase_add_test(tests, the_alpha_mode_decides_what_opacity_means);
    tcase_add_test(tests, each_map_keeps_its_own_coordinates);
    tcase_add_test(tests, specular_and_glossiness_give_back_the_metal_that_they_came_from);
    tcase_add_test(tests, what_is_not_read_is_named);
    tcase_add_test(tests, running_out_of_memory_leaves_nothing_behind);
    return suite;
}
