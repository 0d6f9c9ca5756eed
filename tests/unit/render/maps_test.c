#include "runtime/frame/exif.h"
#include "runtime/frame/relief.h"
#include "runtime/frame/texture.h"
#include "tests/unit/render/pictures.h"

#include <string.h>

#define ORIGIN vec3(0, 0, 0)

static void fill_texel(const void *shares, const float a[4], const float b[4], float mixed[4]) {
    (void)a;
    (void)b;
    memcpy(mixed, shares, sizeof(float[4]));
}

static Material with_map(Material material, MapKind kind, TextureUse use, Vec3 texel) {
    const Texture *blank = texture_from_rgba(test_heap, (uint8_t[4]){0}, 1, 1);
    const float shares[4] = {(float)texel.x, (float)texel.y, (float)texel.z, 1};
    SurfaceMaps maps = {.occlusion_strength = 0.5F};
    maps.of[kind].texture = texture_mix(test_heap, blank, NULL, use, fill_texel, shares);
    material.maps = surface_maps_share(test_heap, &maps);
    material.bump_strength = 1;
    return material;
}

// The red light from the middle of a card, under a sun or else under the sky.
static double light_from(Material material, double turn, Vec3 sun) {
    Frame *frame = flat_frame(4, 4);
    frame->setting.sky_light = vec3_is_zero(sun) ? WHITE : BLACK;
    frame_add_light(test_heap, frame,
                    &(FrameLight){.direction = vec3_is_zero(sun) ? vec3(0, 0, 1) : vec3_unit(sun),
                                  .color = {0.6F, 0.6F, 0.6F}});
    add_card(frame, 20, 20, ORIGIN, turn, material);
    return light_at(draw(frame, 1), 2, 2, 0);
}

START_TEST(a_normal_map_shades_as_the_slope_that_it_stands_for) {
    Vec3 sun = vec3(-1, 0, -1);
    for (int side = -1; side <= 1; side += 2) {
        Material mapped = with_map(matte(WHITE), MAP_NORMAL, TEXTURE_DATA,
                                   vec3(0.5 + 0.25 * side, 0.5, 0.5 + sqrt(3) / 4));
        assert_near(light_from(mapped, 0, sun), light_from(matte(WHITE), 30 * side, sun), 0.01);
    }
    Material upward =
        with_map(matte(WHITE), MAP_NORMAL, TEXTURE_DATA, vec3(0.5, 0.75, 0.5 + sqrt(3) / 4));
    assert_near(light_from(upward, 0, vec3(0, -1, -1)), light_from(matte(WHITE), 30, sun), 0.01);
}

START_TEST(maps_multiply_their_factors) {
    Vec3 sun = vec3(-0.3, 0, -1);
    Material full = matte((Rgb){0.3F, 0.3F, 0.3F});
    Material part = full;
    full.roughness = full.metal = 1;
    part.roughness = 0.6F;
    part.metal = 0.2F;
    Material mapped = with_map(full, MAP_METAL_ROUGHNESS, TEXTURE_DATA, vec3(0, 0.6, 0.2));
    assert_near(light_from(mapped, 0, sun), light_from(part, 0, sun), 0.004);

    mapped = with_map(part, MAP_OCCLUSION, TEXTURE_DATA, vec3(0.2, 1, 1));
    assert_near(light_from(mapped, 0, ORIGIN), 0.6 * light_from(part, 0, ORIGIN), 0.004);
    assert_near(light_from(mapped, 0, sun), light_from(part, 0, sun), 0);

    mapped = with_map(part, MAP_EMISSION, TEXTURE_OPAQUE, vec3(0.4, 0, 0));
    mapped.emission = (Rgb){0.5F, 0, 0};
    assert_near(light_from(mapped, 0, sun), light_from(part, 0, sun) + 0.2, 0.008);
}

START_TEST(glass_is_clear_but_for_its_highlight) {
    Material glass = matte(WHITE);
    glass.transmission = 1;
    glass.roughness = 0.15F;
    ck_assert(light_from(glass, 0, vec3(-1, 0, -1)) < 0.05);
    ck_assert(light_from(glass, 0, vec3(0, 0, -1)) > 0.8);
}

START_TEST(a_sampler_wraps_clamps_or_mirrors) {
    static const char *const shown[] = {
        [WRAP_REPEAT] = "RGRG", [WRAP_CLAMP] = "RGGG", [WRAP_MIRROR] = "RGGR"};
    Mesh *card = mesh_plane(test_heap, 16, 2);
    for (uint32_t i = 0; i < card->vertex_count; i++) {
        card->uvs[i][0] *= 2;
    }
    Material material = unlit(WHITE, 1);
    material.texture =
        texture_from_rgba(test_heap, (uint8_t[]){255, 0, 0, 255, 0, 255, 0, 255}, 2, 1);
    material.sampler = (TextureSampler){{(uint8_t)_i}, .nearest = true};
    Frame *frame = flat_frame(16, 2);
    add_mesh(frame, card, ORIGIN, vec3(90, 0, 0), material);
    Image image = draw(frame, 1);
    for (int x = 0; x < 16; x++) {
        assert_pixel(image, x, 0, 255 * (shown[_i][x / 4] == 'R'), 255 * (shown[_i][x / 4] == 'G'),
                     0);
    }
}

START_TEST(a_cut_off_makes_holes_in_a_surface_and_its_shadow) {
    Material material = matte(RED);
    material.texture =
        texture_from_rgba(test_heap, (uint8_t[]){255, 255, 255, 100, 255, 255, 255, 150}, 2, 1);
    material.cutoff = 0.5F;
    Frame *frame = flat_frame(64, 64);
    frame->setting.contact_shading = 0;
    frame_add_light(test_heap, frame,
                    &(FrameLight){_i ? LIGHT_LAMP : LIGHT_SUN,
                                  {0, 300, 300},
                                  vec3_unit(vec3(0, -1, -1)),
                                  WHITE,
                                  1e4,
                                  .shadows = true});
    add_card(frame, 64, 64, ORIGIN, 0, matte(GREEN));
    add_card(frame, 32, 16, vec3(0, 16, 32), 0, material);
    Image image = draw(frame, 1);
    double open = light_at(image, 4, 48, 1);
    assert_near(light_at(image, 24, 16, 1), open, 0.03);
    ck_assert(light_at(image, 40, 16, 1) < 0.1);
    assert_near(light_at(image, 24, 50, 1), open, 0.03);
    ck_assert(light_at(image, 40, 50, 1) < open - 0.2);
}

START_TEST(a_material_chooses_the_sides_that_show) {
    Material material = unlit(WHITE, 1);
    material.sides = (uint8_t)_i;
    Frame *frame = flat_frame(2, 2);
    add_card(frame, 4, 4, ORIGIN, 180, material);
    assert_near(light_at(draw(frame, 1), 0, 0, 0), _i != SIDES_FRONT, 0);
    frame = flat_frame(2, 2);
    add_mesh(frame, mesh_box(test_heap, vec3(300, 300, 300)), ORIGIN, ORIGIN, material);
    assert_near(light_at(draw(frame, 1), 0, 0, 0), _i == SIDES_BOTH, 0);
}

START_TEST(a_ramp_of_heights_has_the_slope_that_the_manual_gives) {
    uint8_t rgba[4 * 256 * 2];
    for (size_t i = 0; i < sizeof rgba; i++) {
        rgba[i] = (uint8_t)(i / 4 % 256 / 2 + i / 1024 * 20);
    }
    ck_assert(!relief_is_normals(rgba, 256, 2));
    relief_to_normals(test_heap, rgba, 256, 2);
    Vec3 normal = vec3_unit(vec3(-0.01, 20.0 / 255 * 256 / 50, 1));
    assert_vec3_near(vec3(rgba[40] - 127.5, rgba[41] - 127.5, rgba[42] - 127.5),
                     vec3_scale(normal, 127.5), 0.6);
    ck_assert(relief_is_normals(rgba, 256, 2));
}

START_TEST(each_exif_orientation_is_set_upright) {
    // The stored rows are abc and def.
    static const char *const upright[] = {"abcdef", "cbafed", "fedcba", "defabc",
                                          "adbecf", "daebfc", "fcebda", "cfbead"};
    uint8_t file[] = "\xff\xd8\xff\xe0\0\2\xff\xe1\0\x1e"
                     "Exif\0\0II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0?\0\0";
    file[34] = (uint8_t)(_i + 1);
    ck_assert_int_eq(exif_orientation(file, sizeof file), _i + 1);
    int width = 3;
    int height = 2;
    const uint8_t *turned = exif_set_upright(
        test_heap, _i + 1, (const uint8_t *)"aaaabbbbccccddddeeeeffff", &width, &height);
    ck_assert_int_eq(width, _i < 4 ? 3 : 2);
    for (int i = 0; i < 6; i++) {
        ck_assert_int_eq(turned[4 * i], upright[_i][i]);
    }
}

Suite *maps_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("maps", &tests);
    tcase_add_test(tests, a_normal_map_shades_as_the_slope_that_it_stands_for);
    tcase_add_test(tests, maps_multiply_their_factors);
    tcase_add_test(tests, glass_is_clear_but_for_its_highlight);
    tcase_add_loop_test(tests, a_sampler_wraps_clamps_or_mirrors, 0, 3);
    tcase_add_loop_test(tests, a_cut_off_makes_holes_in_a_surface_and_its_shadow, 0, 2);
    tcase_add_loop_test(tests, a_material_chooses_the_sides_that_show, 0, 3);
    tcase_add_test(tests, a_ramp_of_heights_has_the_slope_that_the_manual_gives);
    tcase_add_loop_test(tests, each_exif_orientation_is_set_upright, 0, 8);
    return suite;
}
