#include "runtime/base/embedded.h"
#include "runtime/base/file.h"
#include "runtime/builtins/stage/canvas.h"
#include "runtime/frame/paragraph.h"
#include "stats/recorder.h"
#include "stats/state_colors.h"
#include "tests/unit/stage/filming.h"

// 72 pixels a metre, with the origin in the middle.
#define FRONT_VIEW "CAMERA(ortho = 10, position = (0, 0, 20))\n"
#define BLINKER(name)                                        \
    "BEGIN_ESM(" name ")\n"                                  \
    "ACTION(" name ", \"off\", AFTER(3), NO_TASK, \"on\")\n" \
    "ACTION(" name ", \"on\", AFTER(1), NO_TASK, \"off\")\n" \
    "END_ESM\n"

static bool same_color(Srgba a, Srgba b) {
    return a.r == b.r && a.g == b.g && a.b == b.b;
}

static double width_in(const Frame *frame, Srgba color) {
    double width = 0;
    ARRAY_EACH (const FrameMark, mark, frame->marks) {
        if (mark->kind == MARK_BOX && same_color(mark->color, color)) {
            width += mark->points[1].x - mark->points[0].x;
        }
    }
    return width;
}

START_TEST(labels_follow_and_go) {
    Filming *filming = filming_open(FRONT_VIEW "ACTOR(b, BOX(size = 2), position = (time, 0, 0))\n"
                                               "LABEL(\"größe \" + time, b)\n"
                                               "AT_START { wait(3); remove(b); }",
                                    0);
    const FrameMark *text = mark_with_text(filming_at(filming, 2), "größe 2");
    ck_assert_ptr_nonnull(text);
    assert_near(text->points[0].x, 640.0 + 2 * 72, 0.01);
    assert_near(text->points[0].y, 360.0 - 72 - 25, 10);
    ck_assert_int_eq(filming_at(filming, 4)->marks.count, 0);
    filming_close(filming);
}

static bool marks_overlap(const FrameMark *a, const FrameMark *b) {
    return a->points[0].x < b->points[1].x && b->points[0].x < a->points[1].x &&
           a->points[0].y < b->points[1].y && b->points[0].y < a->points[1].y;
}

START_TEST(labels_that_cross_stay_apart) {
    Filming *filming = filming_open(
        FRONT_VIEW "ACTOR(b[5], GROUP(), position = (sin(time * index), sin(3 * index) / 4, 0))\n"
                   "ACTOR(tag[5], LABEL(\"number \" + index, b[index]))",
        0);
    for (int step = 0; step < 60; step++) {
        Frame *frame = filming_at(filming, step / 10.0);
        int overlaps = 0;
        ARRAY_EACH (const FrameMark, a, frame->marks) {
            ARRAY_EACH (const FrameMark, b, frame->marks) {
                overlaps += a->kind == MARK_BOX && b->kind == MARK_BOX && marks_overlap(a, b);
            }
        }
        ck_assert_int_eq(overlaps, 5); // each with itself
    }
    filming_close(filming);
}

START_TEST(the_default_view_keeps_clear_of_panels) {
    const char *scripts[] = {"BOX((6, 2, 1)) PLOT(time)",
                             "BOX((1, 2, 1), rotation = (0, time, 0)) PLOT(time, width = 800)",
                             "BOX((4, 2, 1)) PLOT(time, place = \"left\")",
                             "BOX() PLOT(time, place = \"bottom\")"};
    Filming *filming = filming_open(scripts[_i], 0);
    Frame *frame = filming_at(filming, 1);
    const FrameItem *box = frame->items.items;
    Bounds seen = BOUNDS_EMPTY;
    for (int corner = 0; corner < 8; corner++) {
        Point pixel;
        Vec3 at = affine_point(&box->to_world, bounds_corner(box->mesh->bounds, corner));
        ck_assert(frame_project(frame, at, &pixel));
        seen = bounds_with_point(seen, vec3(pixel.x, pixel.y, 0));
    }
    ck_assert(seen.min.x > 0 && seen.min.y > 0 && seen.max.x < 1280 && seen.max.y < 720);
    ck_assert(seen.max.y - seen.min.y > 300);
    Point corners[] = {point(seen.min.x, seen.min.y), point(seen.max.x, seen.max.y)};
    ck_assert(!marks_overlap(frame->marks.items, &(FrameMark){.points = corners}));
    filming_close(filming);
}

START_TEST(states_have_their_usual_colours_and_differ) {
    const char *names[] = {"a", "b", "busy", "moving", "broken", "c", "blocked", "d", "e", "f"};
    Heap heap = heap_open(&system_allocator);
    const Srgba *colors = colors_of_names(&heap, names, COUNT_OF(names));
    ck_assert(colors[4].r > 2 * colors[4].g && colors[2].g > 2 * colors[2].r);
    for (size_t a = 0; a < COUNT_OF(names); a++) {
        for (size_t b = 0; b < a; b++) {
            ck_assert(!same_color(colors[a], colors[b]));
        }
    }
    heap_close(&heap);
}

START_TEST(captions_wrap_and_stack_inside_the_picture) {
    Filming *filming = filming_open(
        "RESOLUTION(400, 600) CAPTION(\"short\")\n"
        "CAPTION(\"A caption that is a good deal too long to stand on one line of a narrow "
        "picture has to break into several, at its spaces.\")",
        0);
    const FrameMark *marks = filming_at(filming, 0)->marks.items;
    ck_assert(strchr(marks[3].text, '\n'));
    ck_assert(marks[2].points[0].x > 0 && marks[2].points[1].x < 400);
    ck_assert(marks[2].points[1].y < marks[0].points[0].y && marks[0].points[1].y < 600);
    filming_close(filming);
}

START_TEST(a_font_of_the_users_reaches_the_marks) {
    Heap heap = heap_open(&system_allocator);
    const char *path = heap_format(&heap, "%s/mine.ttf", temporary_folder(&heap));
    OutputFile *file = output_open(&heap, path);
    fwrite(embedded_fonts[0].bytes, 1, embedded_fonts[0].size, file->stream);
    output_commit(&heap, file);

    Filming *filming =
        filming_open(heap_format(&heap, "CAPTION(\"a\") CAPTION(\"b\", font = \"%s\")", path), 0);
    Frame *frame = filming_at(filming, 0);
    ck_assert_ptr_null(mark_with_text(frame, "a")->font);
    ck_assert_int_eq(mark_with_text(frame, "b")->font->size, embedded_fonts[0].size);
    filming_close(filming);

    filming = filming_open(
        heap_format(&heap, "FONT(\"%s\") DEF_ESM(M, \"off\")\n" BLINKER("M"), path), 0);
    ck_assert_ptr_nonnull(mark_with_text(filming_at(filming, 0), "M")->font);
    filming_close(filming);
    heap_close(&heap);
}

static Bounds item_bounds(const Frame *frame, size_t item) {
    return mesh_bounds(frame->items.items[item].mesh, &frame->items.items[item].to_world);
}

START_TEST(strokes_span_their_points) {
    Filming *filming =
        filming_open(FRONT_VIEW "ACTOR(b, GROUP(), position = (time, 1, 0))\n"
                                "ARROW(b, by = (0, 2, 0)) LINE((0, 1, 0), b, radius = 0.1)\n"
                                "TRAIL(b, seconds = 1.5) ARROW(b, b)",
                     0);
    Frame *frame = filming_at(filming, 4.004);
    ck_assert_int_eq(frame->items.count, 3);
    assert_near(item_bounds(frame, 0).max.y, 3, 1e-6);
    assert_vec3_near(item_bounds(frame, 1).max, vec3(4.004, 1.1, 0.1), 0.004);
    assert_near(item_bounds(frame, 2).min.x, 2.504, 1e-5);
    assert_near(item_bounds(frame, 2).max.x, 4.004, 1e-5);
    const Mesh *line = frame->items.items[1].mesh;
    for (uint32_t triangle = 0; triangle < line->triangle_count; triangle++) {
        Vec3 normal = vec3_load(line->normals[line->triangles[triangle][0]]);
        ck_assert(vec3_dot(mesh_facing(line, triangle), normal) > 0);
    }
    filming_close(filming);
}

START_TEST(arcs_angles_and_dashes_have_their_measures) {
    Filming *filming = filming_open(
        FRONT_VIEW "ARC((1, 0, 0), (3, 0, 0), -90, radius = 0.001)\n"
                   "ANGLE((0, 0, 0), (5, 0, 0), (1, 1, 0), distance = 2, radius = 0.001)\n"
                   "LINE((0, 0, 0), (1, 0, 0), dash = 0.3)",
        0);
    Frame *frame = filming_at(filming, 0);
    assert_vec3_near(item_bounds(frame, 0).min, vec3(1, -2, 0), 0.003);
    assert_vec3_near(item_bounds(frame, 0).max, vec3(3, 0, 0), 0.003);
    assert_vec3_near(item_bounds(frame, 1).min, vec3(sqrt(2), 0, 0), 0.003);
    assert_vec3_near(item_bounds(frame, 1).max, vec3(2, sqrt(2), 0), 0.003);
    assert_near(item_bounds(frame, 2).max.x, 0.9, 1e-6);
    filming_close(filming);
}

START_TEST(a_phase_portrait_of_a_circle_is_one) {
    Filming *filming = filming_open("FIELD(number colors = 2) TIME_INTERVAL(0, 7) "
                                    "XY_PLOT(cos(time), sin(time), color = \"red\")",
                                    0);
    Frame *frame = filming_at(filming, 7);
    const FrameMark *curve = &frame->marks.items[frame->marks.count - 2];
    ck_assert(same_color(curve->color, (Srgba){1, 0, 0, 1}));
    Bounds seen = BOUNDS_EMPTY;
    for (size_t i = 0; i < curve->point_count; i++) {
        seen.min =
            vec3(lesser(seen.min.x, curve->points[i].x), lesser(seen.min.y, curve->points[i].y), 0);
        seen.max = vec3(greater(seen.max.x, curve->points[i].x),
                        greater(seen.max.y, curve->points[i].y), 0);
    }
    for (size_t i = 0; i < curve->point_count; i++) {
        double x = 2 * (curve->points[i].x - seen.min.x) / (seen.max.x - seen.min.x) - 1;
        double y = 2 * (curve->points[i].y - seen.min.y) / (seen.max.y - seen.min.y) - 1;
        assert_near(x * x + y * y, 1, 1e-3);
    }
    filming_close(filming);
}

START_TEST(bars_are_as_long_as_their_values) {
    Filming *filming = filming_open("BARS([time, -1], colors = [\"red\", \"blue\"])", 0);
    Frame *frame = filming_at(filming, 3);
    assert_near(width_in(frame, (Srgba){1, 0, 0, 1}) / width_in(frame, (Srgba){0, 0, 1, 1}), 3,
                1e-4);
    filming_close(filming);
    assert_filming_fails("IMAGE(\"absent.png\")", 0, "absent.png");
}

START_TEST(a_label_slides_round_a_panel_and_fades_with_its_actor) {
    Filming *filming =
        filming_open(FRONT_VIEW "ACTOR(b, GROUP(), position = (time, 3, 0), opacity = 0.5)\n"
                                "LABEL(\"b\", b) PLOT(time)",
                     0);
    double last = 0;
    for (int step = 0; step < 500; step++) {
        Frame *frame = filming_at(filming, step / 72.0);
        const FrameMark *text = mark_with_text(frame, "b");
        ck_assert(!marks_overlap(text - 1, text + 1));
        assert_near(text->color.a, 0.5, 1e-6);
        ck_assert(step == 0 || fabs(text->points[0].y - last) < 4);
        last = text->points[0].y;
        heap_free(&filming->heap, frame);
    }
    filming_close(filming);
}

START_TEST(texts_that_cannot_be_shown_warn_once) {
    Filming *filming = filming_open("CAPTION(\"\xf4\x8f\xbf\xbd\") CAPTION(\"$\\\\fraq12$\")", 0);
    filming_at(filming, 0);
    size_t told = filming->messages.count;
    ck_assert_ptr_nonnull(strstr(buffer_text(&filming->messages), "U+10FFFD"));
    ck_assert_ptr_nonnull(strstr(buffer_text(&filming->messages), "no command \\fraq"));
    filming_at(filming, 1);
    ck_assert_int_eq(filming->messages.count, told);
    filming_close(filming);
}

static TextLayout set(Heap *heap, const char *text) {
    TextLayout layout = {0};
    paragraph_layout(heap, font_open(heap, NULL), text, 0, true, &layout);
    return layout;
}

static bool shows(const TextLayout *layout, size_t index, uint32_t character) {
    const PlacedGlyph *placed = &layout->glyphs.items[index];
    return placed->glyph == FT_Get_Char_Index(placed->face, character);
}

START_TEST(text_is_shaped_in_both_directions) {
    Heap heap = heap_open(&system_allocator);
    TextLayout mixed = set(&heap, "a \u05d0\u05d1 12");
    ck_assert(shows(&mixed, 2, '1') && shows(&mixed, 5, 0x5d1) && shows(&mixed, 6, 0x5d0));
    TextLayout joined = set(&heap, "\u0628\u0628");
    ck_assert(shows(&joined, 0, 0xfe90) && shows(&joined, 1, 0xfe91));
    TextLayout dotted = set(&heap, "\u03b8\u0308");
    ck_assert(dotted.glyphs.items[1].y > 0.1);
    heap_close(&heap);
}

START_TEST(formulas_are_set_and_plain_signs_stay) {
    Heap heap = heap_open(&system_allocator);
    TextLayout scripts = set(&heap, "$\\alpha_i^2$");
    const PlacedGlyph *glyphs = scripts.glyphs.items;
    ck_assert(scripts.glyphs.count == 3 && shows(&scripts, 0, 0x3b1));
    ck_assert(glyphs[1].y < glyphs[0].y && glyphs[0].y < glyphs[2].y && glyphs[2].scale < 1);
    TextLayout half = set(&heap, "$\\frac12$");
    double bar = half.rules.items[0].y[0];
    ck_assert(half.glyphs.items[0].y > bar && half.glyphs.items[1].y + 0.6 < bar);
    ck_assert(half.height > FONT_LINE_HEIGHT);
    const char *plain[] = {"$5 to $10", "a_b^c", "$A_1/$B_2", "US$ x_1 $", "$$", "${x^2$", "$x^$"};
    for (size_t i = 0; i < COUNT_OF(plain); i++) {
        ck_assert_int_eq(set(&heap, plain[i]).glyphs.count, strlen(plain[i]));
    }
    heap_close(&heap);
}

START_TEST(a_trail_has_its_subjects_colour_unless_given_one) {
    Filming *filming = filming_open(
        FRONT_VIEW "ACTOR(b, GROUP(), position = (time, 1, 0), color = \"blue\")\n"
                   "TRAIL(b) TRAIL(b, color = \"lime\") TRAIL(position = (time, 0, 0))",
        0);
    const FrameItem *trails = filming_at(filming, 1)->items.items;
    ck_assert(trails[0].material.color.b > 0.99 && trails[0].material.color.r == 0);
    ck_assert(trails[1].material.color.g > 0.99 && trails[1].material.color.b == 0);
    ck_assert(trails[2].material.color.r > 0.5);
    filming_close(filming);
}

START_TEST(a_plot_traces_its_expression) {
    Filming *filming = filming_open("TIME_INTERVAL(0, 4) PLOT(time * time, min = 0, max = 16)", 0);
    Frame *frame = filming_at(filming, 4);
    const FrameMark *curve = &frame->marks.items[frame->marks.count - 2];
    ck_assert_int_gt(curve->point_count, 200);
    Point first = curve->points[0];
    Point last = curve->points[curve->point_count - 1];
    for (size_t index = 0; index < curve->point_count; index++) {
        double across = (curve->points[index].x - first.x) / (last.x - first.x);
        assert_near((curve->points[index].y - first.y) / (last.y - first.y), across * across, 1e-4);
    }
    filming_close(filming);
}

START_TEST(a_frame_alone_is_the_frame_of_the_film) {
    const char *script = "DEF_ESM(M, \"off\")\n" BLINKER(
        "M") "ACTOR(b, SPHERE()) MOTION_BLUR(0.5, 2)\n"
             "AT_START { wait(1.23); spawn(TRAIL(b, seconds = 7)); "
             "spawn(PLOT(live(b.position.y)));\n"
             "    while (TRUE) { move(b.position, by = (1, uniform(-1, 1), 0), over = "
             "exponential(0.3)); } }\n"
             "PLOT([b.position.x, time], seconds = 2) TIMELINE(seconds = 3) DIAGRAM(\"M\")";
    Filming *whole = filming_open(script, 0);
    Filming *alone = filming_open(script, 0);
    Frame *expected = NULL;
    for (int number = 0; number <= 200; number++) {
        heap_free(&whole->heap, expected);
        expected = filming_at(whole, number / 30.0);
    }
    Frame *frame = filming_at(alone, 200 / 30.0);
    ck_assert(frame_marks_equal(frame, expected));
    ck_assert(frame->items.count == 2 && frame->next_exposure);
    const Mesh *trail = frame->items.items[1].mesh;
    ck_assert_int_eq(trail->vertex_count, expected->items.items[1].mesh->vertex_count);
    ck_assert_mem_eq(trail->positions, expected->items.items[1].mesh->positions,
                     trail->vertex_count * sizeof *trail->positions);
    filming_close(alone);
    filming_close(whole);
}

START_TEST(a_script_without_actors_shows_its_states) {
    Filming *filming = filming_open(
        "TIME_INTERVAL(0, 8) DEF_ESM(M, \"off\") DEF_ESM(_aside, \"off\")\n" BLINKER("M")
            BLINKER("_aside"),
        0);
    Frame *frame = filming_at(filming, 8);
    ck_assert(mark_with_text(frame, "M") && !mark_with_text(frame, "_aside") &&
              mark_with_text(frame, "on"));
    assert_near(width_in(frame, hue_color(HUE_TAN)) / width_in(frame, hue_color(HUE_GREEN)), 3,
                0.03);
    filming_close(filming);
}

START_TEST(a_timeline_keeps_to_chosen_machines_and_states) {
    Filming *filming =
        filming_open("DEF_ESM(LEG[2], \"off\") DEF_ESM(LEGEND, \"off\")\n" BLINKER("LEG")
                         BLINKER("LEGEND") "TIMELINE([\"LEG\"], [\"on\"], seconds = 4)",
                     0);
    Frame *frame = filming_at(filming, 9);
    ck_assert(mark_with_text(frame, "LEG[1]") && !mark_with_text(frame, "LEGEND"));
    ck_assert(width_in(frame, hue_color(HUE_TAN)) == 0);
    double second =
        mark_with_text(frame, "7 s")->points[0].x - mark_with_text(frame, "6 s")->points[0].x;
    assert_near(width_in(frame, hue_color(HUE_GREEN)), 2 * second, 3);
    filming_close(filming);
}

START_TEST(a_large_family_is_one_band) {
    Filming *filming = filming_open(
        "DEF_ESM(M[1000], \"off\")\n"
        "BEGIN_ESM(M) ACTION(M, \"off\", AFTER((index + 0.5) / 100), NO_TASK, \"on\") END_ESM",
        0);
    Frame *frame = filming_at(filming, 2.5);
    ck_assert(mark_with_text(frame, "M × 1000") && mark_with_text(frame, "on 250") &&
              mark_with_text(frame, "off 750"));
    ck_assert_int_lt(frame->marks.count, 50);
    filming_close(filming);
}

START_TEST(a_diagram_lights_the_present_state) {
    Filming *filming = filming_open("DEF_ESM(M, \"off\") DIAGRAM(\"M\")\n" BLINKER("M"), 0);
    ck_assert(same_color(mark_with_text(filming_at(filming, 1), "on")->color, INK));
    Frame *frame = filming_at(filming, 3.5);
    ck_assert(same_color(mark_with_text(frame, "on")->color, PANEL));
    ck_assert(same_color(mark_with_text(frame, "off")->color, INK));
    filming_close(filming);
}

START_TEST(removed_charts_stop_listening) {
    Filming *filming =
        filming_open("DEF_ESM(M, \"off\") ACTOR(t, TIMELINE()) ACTOR(d, DIAGRAM(\"M\"))\n" BLINKER(
                         "M") "AT_START { wait(1); remove(t); remove(d); }",
                     0);
    ck_assert_int_eq(filming_at(filming, 9)->marks.count, 0);
    ck_assert_ptr_null(recorder_of(filming->simulation)->readers);
    ck_assert_ptr_null(filming->simulation->monitors->next);
    filming_close(filming);
}

START_TEST(bad_overlays_name_their_line) {
    assert_filming_fails("\nCAPTION(\"a\", \"top lfet\")", 0, "did you mean 'top left'");
    assert_filming_fails("DEF_ESM(LAMP, \"off\")\n" BLINKER("LAMP") "DIAGRAM(\"LAMB\")", 0,
                         "6: there is no machine 'LAMB'; did you mean 'LAMP'");
    assert_filming_fails("DEF_ESM(M, \"off\")\n" BLINKER("M") "TIMELINE(states = [\"of\"])", 0,
                         "6: no machine of this timeline has a state \"of\"");
    assert_filming_fails("\nPLOT(time, min = 1, max = 1)", 0, "2: a plot's min");
    assert_filming_fails("\nTRAIL(seconds = -1)", 0, "2: the seconds of TRAIL is -1");
    assert_filming_fails("\nARROW((0, 0, 0))", 0, "2: ARROW takes one of 'to' and 'by'");
    assert_filming_fails("\nFONT(\"absent.ttf\")", 0, "absent.ttf");
    assert_filming_fails("\nFONT(\"Makefile\")", 0, "2: the font is not a TrueType");
}

Suite *overlay_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("overlay", &tests);
    tcase_add_test(tests, labels_follow_and_go);
    tcase_add_test(tests, labels_that_cross_stay_apart);
    tcase_add_loop_test(tests, the_default_view_keeps_clear_of_panels, 0, 4);
    tcase_add_test(tests, states_have_their_usual_colours_and_differ);
    tcase_add_test(tests, captions_wrap_and_stack_inside_the_picture);
    tcase_add_test(tests, a_font_of_the_users_reaches_the_marks);
    tcase_add_test(tests, arcs_angles_and_dashes_have_their_measures);
    tcase_add_test(tests, a_phase_portrait_of_a_circle_is_one);
    tcase_add_test(tests, bars_are_as_long_as_their_values);
    tcase_add_test(tests, a_label_slides_round_a_panel_and_fades_with_its_actor);
    tcase_add_test(tests, texts_that_cannot_be_shown_warn_once);
    tcase_add_test(tests, text_is_shaped_in_both_directions);
    tcase_add_test(tests, formulas_are_set_and_plain_signs_stay);
    tcase_add_test(tests, strokes_span_their_points);
    tcase_add_test(tests, a_trail_has_its_subjects_colour_unless_given_one);
    tcase_add_test(tests, a_plot_traces_its_expression);
    tcase_add_test(tests, a_frame_alone_is_the_frame_of_the_film);
    tcase_add_test(tests, a_script_without_actors_shows_its_states);
    tcase_add_test(tests, a_timeline_keeps_to_chosen_machines_and_states);
    tcase_add_test(tests, a_large_family_is_one_band);
    tcase_add_test(tests, a_diagram_lights_the_present_state);
    tcase_add_test(tests, removed_charts_stop_listening);
    tcase_add_test(tests, bad_overlays_name_their_line);
    return suite;
}
