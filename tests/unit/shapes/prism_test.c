#include "runtime/base/random.h"
#include "runtime/base/unicode.h"
#include "runtime/geometry/prism.h"
#include "tests/unit/shapes/solid.h"

static Heap *const heap = &shape_heap;

// A star in the plane y = 0 whose points lie from half of `radius` to all of it from the centre.
static Points random_star(Random *random, Vec3 centre, double radius, double *area) {
    size_t count = 8 + random_bits(random) % 20;
    double way = random_bits(random) % 2 ? 1 : -1;
    Vec3 *points = HEAP_ARRAY(heap, Vec3, count);
    for (size_t i = 0; i < count; i++) {
        Vec3 around = turn_point((double)i / count);
        points[i] = vec3_add_scaled(centre, vec3(way * around.x, 0, around.y),
                                    radius * random_between(random, 0.5, 1));
    }
    *area = 0;
    for (size_t i = 0; i < count; i++) {
        *area += vec3_distance(points[i], centre) * vec3_distance(points[(i + 1) % count], centre) *
                 sin(2 * PI / count) / 2;
    }
    return (Points){points, count};
}

START_TEST(concave_prisms_with_holes_have_their_volume) {
    Random random = {7};
    for (int round = 0; round < 300; round++) {
        double area;
        Points outline = random_star(&random, vec3(0, 0, 0), 10, &area);
        Points holes[9];
        for (int i = 0; i < 9; i++) {
            double hole_area;
            int row = i / 3;
            Vec3 centre = vec3(2 * (i % 3) - 2, 0, 2 * row - 2);
            holes[i] = random_star(&random, centre, 0.95, &hole_area);
            area -= hole_area;
        }
        const Mesh *prism = mesh_prism(heap, outline, holes, 9, 2);
        assert_solid(prism, 2 * area, 1e-5);
        assert_near(prism->bounds.max.y, 1, 0);
        assert_near(area_of(mesh_prism(heap, outline, holes, 9, 0)), area, 1e-3);
    }
}

START_TEST(windows_in_line_stay_open) {
    Vec3 wall[] = {{0, 0, 0}, {0.7, 0, 0}, {1.1, 0, 0}, {1.1, 0.7, 0}, {0, 0.7, 0}};
    Vec3 corners[15][4];
    Points windows[15];
    for (int i = 0; i < 15; i++) {
        int row = i / 5;
        for (int k = 0; k < 4; k++) {
            corners[i][k] = vec3(0.1 * (1 + 2 * (i % 5) + (k == 1 || k == 2)),
                                 0.1 * (1 + 2 * row + (k > 1)), 0);
        }
        windows[i] = (Points){corners[i], 4};
    }
    assert_solid(mesh_prism(heap, (Points){wall, 5}, windows, 15, 1), 0.77 - 0.15, 1e-6);
    assert_near(area_of(mesh_prism(heap, (Points){wall, 5}, windows, 15, 0)), 0.77 - 0.15, 1e-6);
}

START_TEST(capitals_are_as_tall_as_asked_and_centred) {
    const Mesh *letter = mesh_text(heap, "H", 2, 0.5, NULL);
    assert_near(letter->bounds.min.y, -1, 1e-6);
    assert_near(letter->bounds.max.y, 1, 1e-6);
    assert_near(letter->bounds.min.x + letter->bounds.max.x, 0, 0.01);
    assert_near(letter->bounds.max.z, 0.25, 0);
    ck_assert_uint_eq(mesh_text(heap, " \n", 1, 1, NULL)->triangle_count, 0);
}

// A volume comes from the sides and the faces alike, so it matches the flat area only if the faces
// fill the contours exactly.
START_TEST(glyphs_are_filled_exactly) {
    for (uint32_t character = '!'; character < 0x180; character++) {
        Buffer text = {0};
        utf8_append(heap, &text, character);
        double area = area_of(mesh_text(heap, text.items, 1, 0, NULL));
        double volume = volume_of(mesh_text(heap, text.items, 1, 1, NULL));
        ck_assert_msg(fabs(volume - area) <= 1e-4 * area, "U+%04X: %g, %g", character, volume,
                      area);
    }
}

static void make_lettering(Heap *failing, void *text) {
    mesh_text(failing, text, 1, 1, NULL);
}

START_TEST(running_out_of_memory_leaves_nothing_behind) {
    fail_each_allocation(make_lettering, "B");
}

Suite *prism_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("prism", &tests);
    tcase_add_test(tests, concave_prisms_with_holes_have_their_volume);
    tcase_add_test(tests, windows_in_line_stay_open);
    tcase_add_test(tests, capitals_are_as_tall_as_asked_and_centred);
    tcase_add_test(tests, glyphs_are_filled_exactly);
    tcase_add_test(tests, running_out_of_memory_leaves_nothing_behind);
    return suite;
}
