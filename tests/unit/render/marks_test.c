#include "tests/unit/render/pictures.h"

#define INK ((Srgba){1, 1, 1, 1})

static Image draw_mark(FrameMark mark) {
    Frame *frame = flat_frame(100, 60);
    frame_add_mark(test_heap, frame, &mark);
    return draw(frame, 1);
}

static double inked_area(Image image) {
    double area = 0;
    for (int i = 0; i < image.width * image.height; i++) {
        area += *pixel_at(image, i, 0) / 255.0;
    }
    return area;
}

static Bounds inked_bounds(Image image) {
    Bounds bounds = BOUNDS_EMPTY;
    for (int y = 0; y < image.height; y++) {
        for (int x = 0; x < image.width; x++) {
            bounds = *pixel_at(image, x, y) > 127
                         ? bounds_with_point(bounds, vec3(x + 0.5, y + 0.5, 0))
                         : bounds;
        }
    }
    return bounds;
}

START_TEST(shapes_cover_their_areas) {
    const Point points[] = {{10.25F, 10.5F}, {50.25F, 40.5F}, {10.25F, 40.5F}};
    assert_near(inked_area(draw_mark((FrameMark){MARK_BOX, INK, 0, points, 2})), 1200, 0.5);
    assert_near(inked_area(draw_mark((FrameMark){MARK_BOX, INK, 10, points, 2})),
                1200 - (4 - PI) * 100, 1);
    assert_near(inked_area(draw_mark((FrameMark){MARK_POLYGON, INK, 0, points, 3})), 600, 1);
    assert_near(inked_area(draw_mark((FrameMark){MARK_LINE, INK, 6, points, 2})), 300 + 9 * PI, 2);
    assert_near(inked_area(draw_mark((FrameMark){MARK_LINE, INK, 12, points, 1})), 36 * PI, 1);
}

START_TEST(a_long_thin_polygon_is_drawn) {
    Frame *frame = flat_frame(4000, 4);
    frame_add_mark(test_heap, frame,
                   &(FrameMark){MARK_POLYGON, INK, 0, (Point[]){{0, 1}, {4000, 3}, {0, 3}}, 3});
    assert_near(inked_area(draw(frame, 1)), 4000, 20);
}

START_TEST(a_clear_line_is_even_where_it_crosses_itself) {
    const Point points[] = {{10, 10}, {50, 50}, {50, 10}, {10, 50}};
    Image image = draw_mark((FrameMark){MARK_LINE, {1, 0.4F, 0, 0.6F}, 6, points, 4});
    assert_pixel(image, 15, 15, 153, 61, 0);
    assert_pixel(image, 30, 30, 153, 61, 0);
}

START_TEST(text_sits_by_its_anchor) {
    FrameMark mark = {MARK_TEXT, INK, 30, &(Point){50, 30}, 1, "HH", NULL, {0.5F, 0.5F}};
    Bounds ink = inked_bounds(draw_mark(mark));
    assert_vec3_near(vec3_lerp(ink.min, ink.max, 0.5), vec3(50, 30, 0), 1);
    assert_near(ink.max.y - ink.min.y + 1, 0.73 * 30, 1);
    mark.anchor = (Point){1, 1};
    mark.text = "Éπ";
    ink = inked_bounds(draw_mark(mark));
    ck_assert(ink.max.x < 50 && ink.max.x > 45 && ink.max.y < 30 && ink.max.y > 18);
}

START_TEST(marks_far_outside_are_cut_to_the_picture) {
    const Point huge[] = {{-1e5F, -1e5F}, {1e5F, 1e5F}, {-1e5F, 1e5F}};
    assert_near(inked_area(draw_mark((FrameMark){MARK_BOX, INK, 5, huge, 2})), 6000, 0);
    assert_near(inked_area(draw_mark((FrameMark){MARK_POLYGON, INK, 0, huge, 3})), 1800, 1);
    const Point lost[] = {{NAN, 1e30F}, {INFINITY, -1e30F}};
    for (MarkKind kind = MARK_BOX; kind <= MARK_TEXT; kind++) {
        assert_near(inked_area(draw_mark((FrameMark){kind, INK, 5, lost, 2, "x"})), 0, 0);
    }
}

START_TEST(marks_over_nothing_keep_their_colour) {
    Frame *frame = flat_frame(2, 2);
    frame->setting.transparent = true;
    frame_add_mark(test_heap, frame,
                   &(FrameMark){MARK_BOX, {1, 0.4F, 0, 0.6F}, 0, (Point[]){{0, 0}, {2, 2}}, 2});
    Image image = draw_with(frame, (RenderOptions){.samples_per_pixel = 1, .alpha = true});
    ck_assert_mem_eq(image.pixels, ((uint8_t[]){255, 102, 0, 153}), 4);
}

Suite *marks_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("marks", &tests);
    tcase_add_test(tests, shapes_cover_their_areas);
    tcase_add_test(tests, a_long_thin_polygon_is_drawn);
    tcase_add_test(tests, a_clear_line_is_even_where_it_crosses_itself);
    tcase_add_test(tests, text_sits_by_its_anchor);
    tcase_add_test(tests, marks_far_outside_are_cut_to_the_picture);
    tcase_add_test(tests, marks_over_nothing_keep_their_colour);
    return suite;
}
