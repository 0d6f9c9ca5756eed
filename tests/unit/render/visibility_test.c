#include "render/view.h"
#include "tests/unit/render/pictures.h"

enum { WIDTH = 61, HEIGHT = 43 };

static Mesh *mesh_of(int vertices, int triangles) {
    Mesh *mesh = mesh_new(test_heap, vertices, triangles, 0);
    for (int i = 0; i < vertices; i++) {
        memcpy(mesh->normals[i], (float[]){0, 0, 1}, sizeof mesh->normals[i]);
    }
    return mesh;
}

static void set_vertex(Mesh *mesh, int vertex, double x, double y, double z) {
    memcpy(mesh->positions[vertex], (float[]){x, y, z}, sizeof mesh->positions[vertex]);
}

// A bumpy sheet of cells, wider than the view. With a grain, corners fall on multiples of it, so
// that many edges run exactly through samples.
static Mesh *random_sheet(Random *random, int cells, double side, double grain, double bumps) {
    Mesh *mesh = mesh_of((cells + 1) * (cells + 1), 2 * cells * cells);
    for (int i = 0; i < (int)mesh->vertex_count; i++) {
        int row = i / (cells + 1);
        double x = ((i % (cells + 1) + random_between(random, -0.2, 0.2)) / cells - 0.5) * side;
        double y = ((row + random_between(random, -0.2, 0.2)) / cells - 0.5) * side;
        set_vertex(mesh, i, grain ? round(x / grain) * grain : x,
                   grain ? round(y / grain) * grain : y, bumps * random_unit(random));
    }
    for (int cell = 0; cell < cells * cells; cell++) {
        uint32_t a = cell + cell / cells;
        uint32_t ring[] = {a, a + 1, a + cells + 2, a + cells + 1};
        int first = (int)(random_bits(random) % 4);
        for (int corner = 0; corner < 3; corner++) {
            mesh->triangles[2 * cell][corner] = ring[(first + corner) % 4];
            mesh->triangles[2 * cell + 1][corner] = ring[(first + 2 + corner) % 4];
        }
    }
    mesh_finish(mesh, false);
    return mesh;
}

// Half-clear white over black is 188 where each sample is hit once: a crack darkens a pixel, and a
// double hit brightens it.
static void assert_hit_once(Image image, int first_row) {
    for (int i = first_row * image.width; i < image.width * image.height; i++) {
        assert_pixel(image, i % image.width, i / image.width, 188, 188, 188);
    }
}

START_TEST(meshes_have_no_cracks_and_no_double_hits) {
    int samples = _i;
    Random random = {samples};
    for (int round = 0; round < 6; round++) {
        Frame *frame = flat_frame(WIDTH, HEIGHT);
        int cells = round == 5 ? 3 : 6 + 12 * round;
        Mesh *sheet = random_sheet(&random, cells, round == 5 ? 9000 : 120, round % 2 * 0.125, 5);
        add_mesh(frame, sheet, vec3(0, 0, 0), vec3(0, 0, 0), unlit(WHITE, 0.5F));
        assert_hit_once(draw(frame, samples), 0);
    }
}

START_TEST(clipped_meshes_have_none_either) {
    Random random = {_i};
    Frame *frame = flat_frame(WIDTH, HEIGHT);
    double heading = random_between(&random, 0, 2 * PI);
    aim_camera(frame, vec3(0, 0.2, 0), vec3(cos(heading), 0.2, sin(heading)));
    add_mesh(frame, random_sheet(&random, 2 + _i, _i % 2 ? 20000 : 200, 0, 0), vec3(0, 0, 0),
             vec3(90, 0, 0), unlit(WHITE, 0.5F));
    Image image = draw(frame, 4);
    assert_hit_once(image, HEIGHT / 2 + 1);
    assert_pixel(image, WIDTH / 2, HEIGHT / 2 - 1, 0, 0, 0);
}

START_TEST(top_and_left_edges_own_their_samples) {
    Frame *frame = flat_frame(8, 8);
    add_card(frame, 3, 3, vec3(0, 0, 0), 0, unlit(WHITE, 1)); // its edges run through pixel centres
    Image image = draw(frame, 1);
    for (int i = 0; i < 64; i++) {
        int inside = 255 * (i % 8 >= 2 && i % 8 < 5 && i / 8 >= 2 && i / 8 < 5);
        assert_pixel(image, i % 8, i / 8, inside, inside, inside);
    }
}

// The colour of the nearest triangle along a ray from the origin, or black.
static Rgb cast_ray(const Frame *frame, Vec3 ray) {
    Rgb color = BLACK;
    double nearest = INFINITY;
    ARRAY_EACH (const FrameItem, item, frame->items) {
        Vec3 a = mesh_position(item->mesh, 0);
        Vec3 b = mesh_position(item->mesh, 1);
        Vec3 c = mesh_position(item->mesh, 2);
        double volume = vec3_dot(a, vec3_cross(b, c));
        double u = vec3_dot(ray, vec3_cross(b, c)) / volume;
        double v = vec3_dot(ray, vec3_cross(c, a)) / volume;
        double w = vec3_dot(ray, vec3_cross(a, b)) / volume;
        if (u >= 0 && v >= 0 && w >= 0 && 1 / (u + v + w) < nearest) {
            nearest = 1 / (u + v + w);
            color = item->material.color;
        }
    }
    return color;
}

// False where a sample lies so near an edge that snapping may put it on either side.
static bool reference_pixel(const Frame *frame, int x, int y, int samples, double light[3]) {
    int32_t offsets[MAX_SAMPLES];
    view_sample_offsets(samples, offsets);
    double focal = HEIGHT / (2 * tan(frame->camera.fov / 2));
    for (int i = 0; i < samples; i++) {
        Vec3 ray = vec3(x + (double)offsets[i] / SUBPIXELS - WIDTH / 2.0,
                        HEIGHT / 2.0 - y - (i + 0.5) / samples, -focal);
        Rgb color = cast_ray(frame, ray);
        for (int corner = 0; corner < 4; corner++) {
            Vec3 nudge = vec3(corner & 1 ? 0.01 : -0.01, corner & 2 ? 0.01 : -0.01, 0);
            if (cast_ray(frame, vec3_add(ray, nudge)).r != color.r) {
                return false;
            }
        }
        light[0] += color.r / samples;
        light[1] += color.g / samples;
        light[2] += color.b / samples;
    }
    return true;
}

START_TEST(random_triangles_match_a_ray_for_each_sample) {
    int samples = _i;
    Random random = {100 + samples};
    Frame *frame = flat_frame(WIDTH, HEIGHT);
    aim_camera(frame, vec3(0, 0, 0), vec3(0, 0, -1));
    for (int i = 0; i < 14; i++) {
        Mesh *mesh = mesh_of(3, 1);
        for (int corner = 0; corner < 3; corner++) {
            double z =
                i < 3 && corner == 0 ? 2 : random_between(&random, -9, -3); // some pass the eye
            double x = random_between(&random, -4, 4);
            set_vertex(mesh, corner, x, random_between(&random, -3, 3), z);
            mesh->triangles[0][corner] = corner;
        }
        mesh_finish(mesh, false);
        Rgb color = {(float)(i + 1) / 14, (float)(i % 3) / 2, (float)random_unit(&random)};
        add_mesh(frame, mesh, vec3(0, 0, 0), vec3(0, 0, 0), unlit(color, 1));
    }
    Image image = draw(frame, samples);
    int judged = 0;
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        double light[3] = {0};
        bool sure = reference_pixel(frame, i % WIDTH, i / WIDTH, samples, light);
        for (int channel = 0; sure && channel < 3; channel++) {
            if (fabs(image.pixels[3 * i + channel] - 255 * linear_to_srgb(light[channel])) > 0.75) {
                ck_abort_msg("pixel (%d, %d) differs", i % WIDTH, i / WIDTH);
            }
        }
        judged += sure;
    }
    ck_assert_int_gt(judged, WIDTH * HEIGHT * 9 / 10);
}

START_TEST(every_sample_has_a_column_of_its_own) {
    for (int covered = 0; covered <= _i; covered++) {
        Frame *frame = flat_frame(2, 2);
        add_card(frame, 4, 4, vec3((double)covered / _i - 2, 0, 0), 0, unlit(WHITE, 1));
        assert_near(light_at(draw(frame, _i), 1, 0, 0), (double)covered / _i, 0.005);
    }
}

START_TEST(the_later_of_two_in_one_plane_wins_throughout) {
    Frame *frame = flat_frame(320, 180);
    aim_camera(frame, vec3(3, 7, 9), vec3(0, 0, 0));
    add_mesh(frame, mesh_plane(test_heap, 60, 60), vec3(0, 0, 0), vec3(0, 0, 0), unlit(RED, 1));
    add_mesh(frame, mesh_plane(test_heap, 90, 90), vec3(1, 0, 0), vec3(0, 25, 0), unlit(BLUE, 1));
    ck_assert(total_light(draw(frame, 4), 0) == 0);
}

START_TEST(a_mirrored_solid_shows_its_outside) {
    Frame *frame = flat_frame(20, 20);
    add_mesh(frame, mesh_sphere(test_heap, 8, 32), vec3(0, 0, 0), vec3(0, 0, 0), matte(WHITE));
    double plain = total_light(draw(frame, 4), 0);
    frame->items.items[0].to_world.x.x = -1;
    assert_near(total_light(draw(frame, 4), 0), plain, 0.01 * plain);
}

START_TEST(absurd_places_and_sizes_do_no_harm) {
    const double values[] = {0, 1e-300, 1e-20, 1e9, 1e30, 1e300, INFINITY, NAN};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        Frame *frame = busy_frame(40, 24, 0);
        float small = fabs(values[i]) > 1e38 ? INFINITY : (float)values[i];
        frame->items.items[1].to_world.x.x = values[i];
        frame->items.items[2].to_world.origin.y = values[i];
        frame->items.items[0].material.pattern_size = small;
        frame->lights.items[1].position.y = values[i];
        frame->sprites.items[0].radius = frame->sprites.items[1].position[0] = small;
        frame->camera.ortho_height = _i ? values[i] : 0;
        ck_assert(images_equal(draw(frame, 2), draw(frame, 2)));
    }
}

Suite *visibility_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("visibility", &tests);
    tcase_add_loop_test(tests, meshes_have_no_cracks_and_no_double_hits, 1, MAX_SAMPLES + 1);
    tcase_add_loop_test(tests, clipped_meshes_have_none_either, 0, 12);
    tcase_add_test(tests, top_and_left_edges_own_their_samples);
    tcase_add_loop_test(tests, random_triangles_match_a_ray_for_each_sample, 1, MAX_SAMPLES + 1);
    tcase_add_loop_test(tests, every_sample_has_a_column_of_its_own, 1, MAX_SAMPLES + 1);
    tcase_add_test(tests, the_later_of_two_in_one_plane_wins_throughout);
    tcase_add_test(tests, a_mirrored_solid_shows_its_outside);
    tcase_add_loop_test(tests, absurd_places_and_sizes_do_no_harm, 0, 2);
    return suite;
}
