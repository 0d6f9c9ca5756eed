#include "runtime/frame/texture.h"
#include "tests/unit/render/pictures.h"

#define ORIGIN vec3(0, 0, 0)

START_TEST(every_unlit_colour_comes_out_as_given) {
    Frame *frame = flat_frame(256, 1);
    for (int code = 0; code < 256; code++) {
        Rgb color = {(float)srgb_to_linear(code / 255.0), (float)srgb_to_linear(1 - code / 255.0),
                     0};
        add_card(frame, 1, 1, vec3(code - 127.5, 0, 0), 0, unlit(color, 1));
    }
    Image image = draw(frame, _i);
    for (int code = 0; code < 256; code++) {
        assert_pixel(image, code, 0, code, 255 - code, 0);
    }
}

START_TEST(crossing_glass_is_ordered_at_each_pixel) {
    Frame *frame = flat_frame(40, 10);
    add_card(frame, 40, 20, ORIGIN, 30, unlit(RED, 0.5F));
    add_card(frame, 40, 20, ORIGIN, -30, unlit(BLUE, 0.5F));
    Image image = draw(frame, 4);
    assert_pixel(image, 19, 5, 188, 0, 137); // a half and a quarter
    assert_pixel(image, 20, 5, 137, 0, 188);
}

START_TEST(panes_in_one_plane_all_count) {
    Frame *frame = flat_frame(4, 4);
    add_card(frame, 9, 9, ORIGIN, 0, unlit(GREEN, 1));
    add_card(frame, 9, 9, ORIGIN, 0, unlit(RED, 0.5F));
    add_card(frame, 9, 9, ORIGIN, 0, unlit(BLUE, 0.5F));
    assert_pixel(draw(frame, 4), 1, 1, 137, 137, 188);
}

START_TEST(sprites_take_their_place_among_glass_and_solids) {
    Frame *frame = flat_frame(21, 21);
    add_card(frame, 30, 30, vec3(0, 0, 20), 0, unlit(GREEN, 0.5F));
    add_card(frame, 30, 30, vec3(0, 0, -20), 0, unlit(BLACK, 1));
    FrameSprite *sprites = frame_add_sprites(test_heap, frame, 3);
    sprites[0] = (FrameSprite){{0, 0, -40}, 8, WHITE, 1};
    sprites[1] = (FrameSprite){{0, 0, 0}, 8, BLUE, 0.5F};
    sprites[2] = (FrameSprite){{0, 0, 40}, 8, RED, 0.5F};
    Image image = draw(frame, 4);
    assert_pixel(image, 10, 10, 188, 137, 99); // a half, a quarter and an eighth
    assert_pixel(image, 0, 0, 0, 188, 0);
}

START_TEST(a_transparent_background_keeps_colour_apart_from_cover) {
    Frame *frame = flat_frame(4, 2);
    frame->setting.background = WHITE;
    frame->setting.transparent = true;
    add_card(frame, 3, 4, vec3(-2, 0, 0), 0, unlit(RED, 1));
    Image image = draw_with(frame, (RenderOptions){.samples_per_pixel = 4, .alpha = true});
    ck_assert_mem_eq(image.pixels, ((uint8_t[]){255, 0, 0, 255, 255, 0, 0, 128, 0, 0, 0, 0}), 12);
    assert_pixel(draw(frame, 4), 3, 0, 255, 255,
                 255); // with no fourth channel the background shows
}

START_TEST(exposures_are_averaged_in_linear_light) {
    Frame *frame = flat_frame(4, 2);
    add_card(frame, 2, 2, vec3(-1, 0, 0), 0, unlit(WHITE, 1));
    frame->next_exposure = flat_frame(4, 2);
    block_retain(frame->next_exposure);
    add_card(frame->next_exposure, 2, 2, ORIGIN, 0, unlit(WHITE, 1));
    Image image = draw(frame, 4);
    const int want[] = {188, 255, 188, 0};
    for (int x = 0; x < 4; x++) {
        assert_pixel(image, x, 1, want[x], want[x], want[x]);
    }
}

START_TEST(fog_halves_the_light_at_its_distance) {
    Frame *frame = flat_frame(4, 4);
    frame->setting.fog_distance = 50;
    frame->setting.fog_color = BLUE;
    add_card(frame, 2, 4, vec3(-1, 0, 0), 0, unlit(RED, 1));
    add_card(frame, 2, 4, vec3(1, 0, 75), 0, unlit(RED, 1));
    Image image = draw(frame, 1);
    assert_near(light_at(image, 0, 0, 0), 0.25, 0.004);
    assert_near(light_at(image, 0, 0, 2), 0.75, 0.004);
    assert_near(light_at(image, 3, 0, 0), sqrt(0.5), 0.004);
}

static Material textured(const uint8_t *rgba, int width, int height) {
    Material material = unlit(WHITE, 1);
    material.texture = texture_from_rgba(test_heap, rgba, width, height);
    return material;
}

START_TEST(a_texture_at_its_own_size_is_exact_and_upright) {
    uint8_t rgba[4 * 35 * 21];
    Random random = {1};
    for (size_t i = 0; i < sizeof rgba; i++) {
        rgba[i] = i % 4 == 3 ? 255 : (uint8_t)random_bits(&random);
    }
    Frame *frame = flat_frame(35, 21);
    add_card(frame, 35, 21, ORIGIN, 0, textured(rgba, 35, 21));
    Image image = draw(frame, 1);
    for (int i = 0; i < 35 * 21; i++) {
        assert_pixel(image, i % 35, i / 35, rgba[4 * i], rgba[4 * i + 1], rgba[4 * i + 2]);
    }
}

START_TEST(a_clear_texel_lends_no_colour) {
    Frame *frame = flat_frame(16, 2);
    add_card(frame, 16, 2, ORIGIN, 0, textured((uint8_t[]){255, 0, 0, 255, 0, 255, 0, 0}, 2, 1));
    Image image = draw(frame, 4);
    assert_pixel(image, 0, 0, 255, 0, 0);
    assert_pixel(image, 15, 0, 0, 0, 0);
    assert_near(total_light(image, 0), 16, 0.1);
    ck_assert(total_light(image, 1) == 0);
}

START_TEST(fine_detail_fades_to_its_mean) {
    uint8_t stripes[4 * 256 * 256];
    for (size_t i = 0; i < sizeof stripes; i++) {
        stripes[i] = i % 4 == 3 || i / 4 % 2 ? 255 : 0;
    }
    Material materials[] = {textured(stripes, 256, 256), unlit(WHITE, 1), unlit(WHITE, 1)};
    materials[1].pattern = PATTERN_CHECKER;
    materials[2].pattern = PATTERN_GRID;
    materials[1].pattern_size = materials[2].pattern_size = 0.013F;
    const double means[] = {0.5, 0.5, 0.97 * 0.97};
    Frame *frame = flat_frame(20, 20);
    add_card(frame, 37, 37, ORIGIN, 20, materials[_i]);
    Image image = draw(frame, 1);
    for (int i = 0; i < 400; i += 7) {
        assert_near(light_at(image, i, 0, 0), means[_i], 0.01);
    }
}

START_TEST(a_checker_keeps_to_its_cells_in_perspective) {
    Frame *frame = flat_frame(160, 120);
    aim_camera(frame, vec3(0.3, 3, 7), ORIGIN);
    Material material = unlit(WHITE, 1);
    material.pattern = PATTERN_CHECKER;
    material.pattern_size = 1;
    add_mesh(frame, mesh_plane(test_heap, 20000, 20000), ORIGIN, ORIGIN, material);
    Image image = draw(frame, 4);
    for (int x = -2; x < 2; x++) {
        for (int z = -2; z < 3; z++) {
            assert_near(light_on(image, frame, vec3(x + 0.5, 0, z + 0.5)), (x + z) % 2 == 0, 0.01);
        }
    }
}

START_TEST(vertex_colours_blend_and_multiply) {
    Mesh *plain = mesh_plane(test_heap, 10, 2);
    Mesh *mesh = mesh_new(test_heap, plain->vertex_count, plain->triangle_count, MESH_COLORS);
    memcpy(mesh->positions, plain->positions, plain->vertex_count * sizeof *mesh->positions);
    memcpy(mesh->triangles, plain->triangles, plain->triangle_count * sizeof *mesh->triangles);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        memcpy(mesh->colors[i], (float[]){mesh->positions[i][0] > 0, 1, 0, 1},
               sizeof *mesh->colors);
    }
    mesh_finish(mesh, false);
    Frame *frame = flat_frame(10, 2);
    add_mesh(frame, mesh, ORIGIN, vec3(90, 0, 0), unlit((Rgb){1, 0.5F, 1}, 1));
    Image image = draw(frame, 1);
    for (int x = 0; x < 10; x++) {
        assert_near(light_at(image, x, 0, 0), (x + 0.5) / 10, 0.006);
        assert_near(light_at(image, x, 0, 1), 0.5, 0.006);
    }
}

Suite *materials_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("materials", &tests);
    tcase_add_loop_test(tests, every_unlit_colour_comes_out_as_given, 1, 8);
    tcase_add_test(tests, crossing_glass_is_ordered_at_each_pixel);
    tcase_add_test(tests, panes_in_one_plane_all_count);
    tcase_add_test(tests, sprites_take_their_place_among_glass_and_solids);
    tcase_add_test(tests, a_transparent_background_keeps_colour_apart_from_cover);
    tcase_add_test(tests, exposures_are_averaged_in_linear_light);
    tcase_add_test(tests, fog_halves_the_light_at_its_distance);
    tcase_add_test(tests, a_texture_at_its_own_size_is_exact_and_upright);
    tcase_add_test(tests, a_clear_texel_lends_no_colour);
    tcase_add_loop_test(tests, fine_detail_fades_to_its_mean, 0, 3);
    tcase_add_test(tests, a_checker_keeps_to_its_cells_in_perspective);
    tcase_add_test(tests, vertex_colours_blend_and_multiply);
    return suite;
}
