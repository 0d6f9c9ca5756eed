#include "runtime/frame/color.h"
#include "tests/unit/stage/filming.h"

// sRGB 0.5 in linear light.
#define HALF 0.21404

START_TEST(colours_parse) {
    Vec3 color;
    ck_assert(color_parse("RebeccaPurple", &color));
    assert_vec3_near(color, vec3(0.4, 0.2, 0.6), 1e-12);
    ck_assert(color_parse("#F30", &color));
    assert_vec3_near(color, vec3(1, 0.2, 0), 1e-12);
    ck_assert(color_parse("#336699", &color));
    assert_vec3_near(color, vec3(0.2, 0.4, 0.6), 1e-12);
    ck_assert(color_parse("aliceblue", &color) && color_parse("yellowgreen", &color));
    const char *wrong[] = {"", "#", "#12", "#12345", "#1234567", "#0x1234", "# 12", "reed"};
    for (size_t index = 0; index < COUNT_OF(wrong); index++) {
        ck_assert_msg(!color_parse(wrong[index], &color), "%s", wrong[index]);
    }
}

START_TEST(surfaces_come_down_from_groups) {
    Filming *filming =
        filming_open("ACTOR(g, GROUP(), color = (1, 0.5, 0), opacity = 0.5, metal = 7)\n"
                     "ACTOR(a, BOX(), parent = g, opacity = 0.5, checker = 2)\n"
                     "ACTOR(b, BOX(), parent = a, color = \"blue\", shadows = FALSE)\n"
                     "BOX(visible = FALSE) BOX(opacity = 0) PROTOTYPE(p, BOX()) BOX(parent = p)",
                     0);
    ActorHandles actors = {0};
    filming->shot.item_actors = &actors;
    Frame *frame = filming_at(filming, 0);
    ck_assert_int_eq(frame->items.count, 2);
    Material a = frame->items.items[0].material;
    Material b = frame->items.items[1].material;
    assert_near(a.color.g, HALF, 1e-4);
    ck_assert(a.opacity == 0.25F && a.metal == 1 && a.pattern == PATTERN_CHECKER && a.casts_shadow);
    ck_assert(b.opacity == 0.25F && b.color.b == 1 && b.pattern == PATTERN_NONE && !b.casts_shadow);
    ck_assert_int_eq(actors.count, 2);
    ck_assert_str_eq(actor_find(&filming->simulation->world, actors.items[1])->name, "b");
    filming_close(filming);
}

START_TEST(a_bad_texture_warns_once) {
    Filming *filming = filming_open("ACTOR(a[3], BOX(), texture = \"absent.png\")\n"
                                    "BOX(texture = \"Makefile\", position = (time, 0, 0))",
                                    0);
    filming_at(filming, 0);
    ck_assert_ptr_null(filming_at(filming, 1)->items.items[0].material.texture);
    const char *messages = buffer_text(&filming->messages);
    ck_assert(messages[0] == '1' && strstr(messages, "absent.png") < strchr(messages, '\n'));
    const char *second = strchr(messages, '\n') + 1;
    ck_assert(second[0] == '2' && strstr(second, "Makefile") && !strchr(second, '\n')[1]);
    filming_close(filming);
}

START_TEST(cameras_follow_ride_and_cut) {
    Filming *filming = filming_open(
        "ACTOR(car, BOX(), position = (time, 0, 0), rotation = (0, 90, 0), scale = 2)\n"
        "ACTOR(chase, CAMERA(follow = car), position = (0, 3, 4))\n"
        "ACTOR(aboard, CAMERA(fov = 60), parent = car, position = (0, 0, 1))\n"
        "AT_START { wait(2); cut_to(aboard); wait(2); remove(aboard); wait(2); remove(car); }",
        0);
    FrameCamera camera = filming_at(filming, 1)->camera;
    assert_vec3_near(camera.to_world.origin, vec3(1, 3, 4), 1e-9);
    assert_vec3_near(camera.to_world.z, vec3(0, 0.6, 0.8), 1e-9);
    assert_vec3_near(director_focus(filming->director, NULL), vec3(1, 0, 0), 1e-9);
    camera = filming_at(filming, 3)->camera;
    assert_vec3_near(camera.to_world.origin, vec3(5, 0, 0), 1e-9);
    assert_vec3_near(camera.to_world.z, vec3(1, 0, 0), 1e-9);
    assert_near(camera.fov, PI / 3, 1e-12);
    assert_vec3_near(filming_at(filming, 5)->camera.to_world.origin, vec3(5, 3, 4), 1e-9);
    camera = filming_at(filming, 8)->camera;
    assert_vec3_near(camera.to_world.origin, vec3(6, 3, 4), 1e-9);
    assert_vec3_near(camera.to_world.z, vec3(0, 0.6, 0.8), 1e-9);
    filming_close(filming);
}

START_TEST(lights_and_settings_reach_the_frame) {
    Filming *filming =
        filming_open("SUN((0, -2, 0), intensity = 2, color = (1, 0.5, 0), rotation = (0, 0, 90))\n"
                     "SPOT(position = (0, 3, 4), look_at = (0, 0, 0)) LAMP(visible = FALSE)\n"
                     "FOG(10 + time) BACKGROUND(\"red\") SKY_LIGHT(0.25) CONTACT_SHADING(0)",
                     0);
    Frame *frame = filming_at(filming, 2);
    ck_assert_int_eq(frame->lights.count, 2);
    assert_vec3_near(frame->lights.items[0].direction, vec3(1, 0, 0), 1e-9);
    assert_near(frame->lights.items[0].color.g, 2 * HALF, 1e-4);
    assert_vec3_near(frame->lights.items[1].direction, vec3(0, -0.6, -0.8), 1e-9);
    FrameSetting setting = frame->setting;
    ck_assert(setting.fog_distance == 12 && setting.fog_color.r == 1 && setting.fog_color.g == 0);
    ck_assert(setting.sky_light.b == 0.25F && setting.contact_shading == 0);
    filming_close(filming);
}

START_TEST(motion_blur_looks_back) {
    Filming *filming = filming_open("FPS(10) MOTION_BLUR(0.8, 4) BOX(position = (time, 0, 0))", 0);
    ck_assert_ptr_null(filming_at(filming, 0)->next_exposure);
    int count = 0;
    for (const Frame *frame = filming_at(filming, 3); frame; frame = frame->next_exposure) {
        assert_near(frame->items.items[0].to_world.origin.x, 3 - 0.02 * count, 1e-9);
        count++;
    }
    ck_assert_int_eq(count, 4);
    filming_close(filming);
}

static const char wanderer[] =
    "ACTOR(ground, PLANE(5000, 5000)) ACTOR(ball, SPHERE(0.5), position = (0, 0.5, 0))\n"
    "AT_START { for (i in 0..10) {\n"
    "    print(i); move(ball.position, to = (uniform(-6, 6), uniform(1, 4), uniform(-6, 6)), over "
    "= 1);\n"
    "} }";

START_TEST(the_default_view_holds_the_action) {
    Filming *filming = filming_open(wanderer, 0);
    Bounds seen = BOUNDS_EMPTY;
    FrameCamera camera = filming_at(filming, 0)->camera;
    for (int step = 0; step <= 200; step++) {
        Frame *frame = filming_at(filming, step / 20.0);
        Point pixel;
        ck_assert(frame_project(frame, frame->items.items[1].to_world.origin, &pixel));
        seen = bounds_with_point(seen, vec3(pixel.x / 1280, pixel.y / 720, 0));
    }
    ck_assert(seen.min.x > 0.05 && seen.max.x < 0.95 && seen.min.y > 0.05 && seen.max.y < 0.95);
    ck_assert(seen.max.x - seen.min.x > 0.55 || seen.max.y - seen.min.y > 0.55);
    ck_assert_str_eq(buffer_text(&filming->printed), "0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n");

    Filming *other = filming_open(wanderer, 7);
    ck_assert(frame_places_equal(&camera.to_world, &filming_at(other, 9)->camera.to_world));
    filming_close(other);
    filming_close(filming);
}

START_TEST(the_default_view_waits_for_late_motion) {
    const char *scripts[] = {"BOX(position = KEYS(4: (0, 0, 0), 5: (30, 0, 0)))",
                             "BOX(position = time < 5 ? (0, 0, 0) : (30, 0, 0))",
                             "ACTOR(b, BOX()) AT_START { wait(5); b.position.x = 30; wait(3);\n"
                             "b.position.x = 1 / (time - 8); }"};
    Filming *filming = filming_open(scripts[_i], 0);
    Point pixel;
    ck_assert(frame_project(filming_at(filming, 0), vec3(30, 0, 0), &pixel));
    ck_assert(pixel.x > 640 && pixel.x < 1280);
    ck_assert_str_eq(buffer_text(&filming->messages), "");
    filming_close(filming);
}

START_TEST(the_default_view_holds_flat_lettering_and_not_a_wall) {
    Filming *filming = filming_open(
        "TEXT(\"Hello, world\") BOX(size = 0.3) BOX(size = (90, 40, 0.1), position = (0, 0, -5))",
        0);
    Frame *frame = filming_at(filming, 0);
    Bounds text = frame->items.items[0].mesh->bounds;
    Point left, right;
    ck_assert(frame_project(frame, text.min, &left) && frame_project(frame, text.max, &right));
    ck_assert(left.x > 0 && right.x < 1280 && right.x - left.x > 640);
    filming_close(filming);
}

START_TEST(bad_settings_name_their_line) {
    assert_filming_fails("BOX()\nCAMERA(fov = 180)", 0, "2: a camera's fov is 180");
    assert_filming_fails("BOX()\nSUN((0, 0, 0))", 0, "2: the direction of SUN has no length");
    assert_filming_fails("BOX()\nLAMP(range = 0)", 0, "2: the range of LAMP must be over 0");
    assert_filming_fails("BOX()\nMOTION_BLUR(samples = 1e9)", 1, "2: MOTION_BLUR takes");
    assert_filming_fails("ACTOR(b, BOX())\nAT_START { cut_to(b); }", 0, "2: cut_to takes a camera");
    assert_filming_fails("ACTOR(c, CAMERA(follow = c))", 0, "itself");
}

Suite *stage_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("stage", &tests);
    tcase_add_test(tests, colours_parse);
    tcase_add_test(tests, surfaces_come_down_from_groups);
    tcase_add_test(tests, a_bad_texture_warns_once);
    tcase_add_test(tests, cameras_follow_ride_and_cut);
    tcase_add_test(tests, lights_and_settings_reach_the_frame);
    tcase_add_test(tests, motion_blur_looks_back);
    tcase_add_test(tests, the_default_view_holds_the_action);
    tcase_add_test(tests, the_default_view_holds_flat_lettering_and_not_a_wall);
    tcase_add_loop_test(tests, the_default_view_waits_for_late_motion, 0, 3);
    tcase_add_test(tests, bad_settings_name_their_line);
    return suite;
}
