#include "tests/unit/render/pictures.h"

#include <stdlib.h>

#define ORIGIN vec3(0, 0, 0)
#define GREY ((Rgb){0.6F, 0.6F, 0.6F})

// A floor with no light but the one given, which is moved and sized by `scale` as all else is.
static Frame *floor_under(FrameLight light, double scale) {
    Frame *frame = flat_frame(200, 150);
    aim_camera(frame, vec3(0, 6 * scale, 8 * scale), ORIGIN);
    frame->setting.sky_light = BLACK;
    frame->setting.contact_shading = 0;
    light.color = WHITE;
    light.softness = 1;
    light.position = vec3_scale(light.position, scale);
    frame_add_light(test_heap, frame, &light);
    add_mesh(frame, mesh_plane(test_heap, 20000 * scale, 20000 * scale), ORIGIN, ORIGIN,
             matte(GREY));
    return frame;
}

START_TEST(sunlight_follows_the_cosine) {
    Frame *overhead = floor_under((FrameLight){.direction = {0, -1, 0}}, 1);
    Frame *aslant = floor_under((FrameLight){.direction = {sqrt(3), -1, 0}}, 1);
    assert_near(light_on(draw(aslant, 1), aslant, ORIGIN) /
                    light_on(draw(overhead, 1), overhead, ORIGIN),
                0.5, 0.015);
}

START_TEST(a_lamp_falls_to_half_at_its_range_and_a_spot_ends_at_its_rim) {
    FrameLight light = {LIGHT_LAMP, {0, 3, 0}, {0, -1, 0}, .range = 1e6, .angle = PI / 4};
    Frame *frame = floor_under(light, 1);
    double full = light_on(draw(frame, 1), frame, ORIGIN);
    frame->lights.items[0].range = 3;
    frame->lights.items[0].kind = LIGHT_SPOT;
    Image image = draw(frame, 1);
    assert_near(light_on(image, frame, ORIGIN) / full, 0.5, 0.015);
    ck_assert(light_on(image, frame, vec3(2.7, 0, 0)) > 0);
    ck_assert(light_on(image, frame, vec3(3.1, 0, 0)) == 0);
}

START_TEST(the_back_of_an_open_mesh_is_lit_as_its_front) {
    Frame *frame = floor_under((FrameLight){.direction = {0, -1, 0}}, 1);
    double front = light_on(draw(frame, 1), frame, ORIGIN);
    frame->items.items[0].to_world =
        affine_from_parts(ORIGIN, quat_from_degrees(vec3(180, 0, 0)), vec3(1, 1, 1));
    assert_near(light_on(draw(frame, 1), frame, ORIGIN), front, 0.005);
}

START_TEST(a_shadow_falls_where_geometry_says_at_any_scale) {
    const double scales[] = {1, 0.001, 1000};
    double scale = scales[_i / 3];
    LightKind kind = _i % 3;
    Frame *frame = floor_under(
        (FrameLight){kind, {-4, 4, 0}, {1, -1, 0}, .angle = 0.7, .shadows = true}, scale);
    add_mesh(frame, mesh_plane(test_heap, scale, scale), vec3(-2 * scale, 2 * scale, 0), ORIGIN,
             matte(GREY));
    Image image = draw(frame, 4);
    double half = (kind == LIGHT_SUN ? 0.5 : 1) * scale;
    for (int side = -1; side <= 1; side += 2) {
        ck_assert(light_on(image, frame, vec3(side * 0.7 * half, 0, side * 0.7 * half)) == 0);
        ck_assert(light_on(image, frame, vec3(side * 1.3 * half, 0, 0)) > 0.2);
        ck_assert(light_on(image, frame, vec3(0, 0, side * 1.3 * half)) > 0.2);
    }
    double lit = light_on(image, frame, vec3(0, 0, 1.3 * half));
    frame->items.items[1].material.opacity = 0.5F;
    assert_near(light_on(draw(frame, 4), frame, ORIGIN), lit / 2, 0.06 * lit);
}

START_TEST(a_convex_body_has_no_acne) {
    Random random = {_i};
    Vec3 direction = vec3_unit(vec3(random_normal(&random), -0.4, -0.3));
    Frame *frame =
        floor_under((FrameLight){_i % 3, vec3_scale(direction, -9), direction, .angle = 0.8}, 1);
    frame->items.items[0].material.opacity = 0;
    add_mesh(frame, _i % 2 ? mesh_sphere(test_heap, 3, 32) : mesh_box(test_heap, vec3(4, 4, 4)),
             ORIGIN, vec3(20, 40 * _i, 10), matte(GREY));
    Image plain = draw(frame, 1);
    frame->lights.items[0].shadows = true;
    Image shadowed = draw(frame, 1);
    double worst = 0;
    for (int i = 0; i < 200 * 150; i++) {
        worst = greater(worst, light_at(plain, i, 0, 0) - light_at(shadowed, i, 0, 0));
    }
    ck_assert_double_lt(worst, 0.02);
}

START_TEST(shadows_hold_still_while_the_camera_pans) {
    Image images[2];
    for (int shift = 0; shift < 2; shift++) { // by a whole pixel, which is no whole texel
        Frame *frame = floor_under((FrameLight){.direction = {1, -1, 0.3}, .shadows = true}, 1);
        aim_camera(frame, vec3(shift * 0.04, 6, 8), vec3(shift * 0.04, 0, 0));
        frame->camera.ortho_height = 150 * 0.04;
        add_mesh(frame, mesh_torus(test_heap, 1, 0.2, 24), vec3(-1, 1, 0), vec3(30, 0, 0),
                 matte(GREY));
        images[shift] = draw(frame, 1);
    }
    int differing = 0;
    for (int i = 0; i < 199 * 150; i++) {
        differing += abs(*pixel_at(images[0], i % 199 + 1, i / 199) -
                         *pixel_at(images[1], i % 199, i / 199)) > 2;
    }
    ck_assert_int_le(differing, 2);
}

START_TEST(contact_shading_darkens_creases_and_nothing_else) {
    Frame *frame = floor_under((FrameLight){.direction = {0, 1, 0}}, 1);
    frame->setting.sky_light = WHITE;
    add_mesh(frame, mesh_box(test_heap, vec3(3, 2, 2)), vec3(0, 1, 0), ORIGIN, matte(GREY));
    Image open = draw(frame, 4);
    frame->setting.contact_shading = 1;
    Image shaded = draw(frame, 4);
    Vec3 crease = vec3(0, 0, 1.08);
    ck_assert_double_lt(light_on(shaded, frame, crease), 0.9 * light_on(open, frame, crease));
    const Vec3 clear[] = {{0, 0, 3}, {0, 2, 0}, {0, 0, -4.6}, {-4, 0, 0}};
    for (size_t i = 0; i < COUNT_OF(clear); i++) {
        assert_near(light_on(shaded, frame, clear[i]), light_on(open, frame, clear[i]), 0.004);
    }
}

START_TEST(highlights_are_white_on_paint_and_coloured_on_metal) {
    Frame *frame =
        floor_under((FrameLight){.direction = {0, -6, 8}}, 1); // mirrored into the camera
    Material *material = &frame->items.items[0].material;
    *material = (Material){.color = RED, .opacity = 1, .roughness = 0.2F};
    Image glossy = draw(frame, 1);
    ck_assert(light_at(glossy, 100, 75, 1) > 0.9 && light_at(glossy, 10, 75, 1) < 0.05);
    *material = (Material){.color = RED, .opacity = 1, .roughness = 1, .metal = 1};
    Image metal = draw(frame, 1);
    double red = light_at(metal, 100, 75, 0);
    ck_assert(red > 0.1 && red < 0.4 && light_at(metal, 100, 75, 1) == 0);
    material->glow = 0.3F;
    assert_near(light_at(draw(frame, 1), 100, 75, 0) - red, 0.3, 0.01);
}

Suite *lighting_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("lighting", &tests);
    tcase_add_test(tests, sunlight_follows_the_cosine);
    tcase_add_test(tests, a_lamp_falls_to_half_at_its_range_and_a_spot_ends_at_its_rim);
    tcase_add_test(tests, the_back_of_an_open_mesh_is_lit_as_its_front);
    tcase_add_loop_test(tests, a_shadow_falls_where_geometry_says_at_any_scale, 0, 9);
    tcase_add_loop_test(tests, a_convex_body_has_no_acne, 0, 12);
    tcase_add_test(tests, shadows_hold_still_while_the_camera_pans);
    tcase_add_test(tests, contact_shading_darkens_creases_and_nothing_else);
    tcase_add_test(tests, highlights_are_white_on_paint_and_coloured_on_metal);
    return suite;
}
