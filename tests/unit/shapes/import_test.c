#include "runtime/frame/texture.h"
#include "runtime/geometry/import/assimp.h"
#include "runtime/geometry/import/model.h"
#include "tests/unit/shapes/solid.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

static Heap *const heap = &shape_heap;

#define TRIANGLE "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
#define PLY_HEADER(encoding, vertices)                                                             \
    "ply\nformat " encoding " 1.0\nelement vertex " vertices "\nproperty float x\n"                \
    "property float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_indices\n" \
    "end_header\n"

static const char *write_bytes(const char *folder, const char *name, const void *bytes,
                               size_t size) {
    const char *path = heap_format(heap, "%s/%s", folder, name);
    FILE *file = fopen(path, "wb");
    ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
    fclose(file);
    return path;
}

static const ImportedModel *load_text(const char *name, const char *content) {
    return model_load(heap, write_file(heap, temporary_folder(heap), name, content),
                      CREASE_OF_FILE);
}

static const ModelPart *last_part(const ImportedModel *model) {
    return model->nodes.items[model->nodes.count - 1].parts[0];
}

START_TEST(a_doorway_stays_open_wherever_its_face_starts) {
    static const double wall[11][2] = {{0, 0}, {1, 0}, {1, 2},   {1.5, 2}, {2, 2}, {2, 0},
                                       {3, 0}, {3, 3}, {1.5, 3}, {0, 3},   {0, 1}};
    for (int start = 0; start < 11; start++) {
        Buffer off = {0};
        buffer_add(heap, &off, "OFF\n# a wall\n11 1 0\n");
        for (int i = 0; i < 11; i++) {
            const double *corner = wall[(start + (start % 2 ? i : 11 - i)) % 11];
            buffer_printf(heap, &off, "%g %g %g\n", 0.6 * corner[0], corner[1], 0.8 * corner[0]);
        }
        buffer_add(heap, &off, "11 0 1 2 3 4 5 6 7 8 9 10");
        const Mesh *mesh = last_part(load_text("wall.off", off.items))->mesh;
        assert_near(area_of(mesh), 7, 1e-5);
        ck_assert(!mesh->closed);
    }
}

START_TEST(sound_files_are_read_however_they_were_saved) {
    static const char *const files[][2] = {
        {"mark.obj", "\xef\xbb\xbf" TRIANGLE "f 1 2 3"},
        {"untidy.OBJ", "  v 0 0 0 # first\r\n\tv 1 0 0\r\nv 0 1 0\r\nf -3 -2 -1 # all\r\n"},
        {"classic.obj", "v 0 0 0\rv 1,0 0 0\rv 0 2e0 0 2\rf 1 \\\r2 3\r"},
        {"forward.obj", "f 1/7/1 2//1 3/7\nl 1 2\n" TRIANGLE "vn 0 0 1\n"},
        {"text.ply", PLY_HEADER("ascii", "3") "0 0 0\n1 0 0\n0 1 0\n3 0 1 2"},
        {"text.stl", "solid a\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\n"
                     "vertex 0 1 0\nendloop\nendfacet\nendsolid a\n"},
        {"loud.stl",
         "SOLID A\r\nFACET NORMAL 0 0 0\r\nOUTER LOOP\r\nVERTEX 0 0 0\r\nVERTEX 1E0 0 0\r\n"
         "VERTEX 0 1 0\r\nENDLOOP\r\nENDFACET\r\nENDSOLID A"},
        {"open.stl", "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\n"
                     "vertex 0 1 0\nendloop\nendfacet"},
        {"joined.off", "OFF 3 1 0\n0 0 0\n\n1 0 0 # right\n0 1 0\n3 0 1 2 255 0 0\n"}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const Mesh *mesh = last_part(load_text(files[i][0], files[i][1]))->mesh;
        assert_near(area_of(mesh), 0.5, 0);
        assert_vec3_near(vec3_load(mesh->normals[0]), vec3(0, 0, 1), 0);
    }
}

START_TEST(binary_data_may_start_with_a_line_feed) {
    static const char file[] = PLY_HEADER("binary_little_endian", "3") //
        "\n\0\x80\x3f\0\0\0\0\0\0\0\0"
        "\0\0\0\0\0\0\x80\x3f\0\0\0\0"
        "\0\0\0\0\0\0\0\0\0\0\0\0"
        "\3\0\0\0\0\1\0\0\0\2\0\0\0";
    const char *path = write_bytes(temporary_folder(heap), "a.ply", file, sizeof file - 1);
    assert_near(area_of(last_part(model_load(heap, path, CREASE_OF_FILE))->mesh), 0.5, 1e-5);
}

START_TEST(the_crease_decides_which_edges_are_smooth) {
    const char *path = write_file(
        heap, temporary_folder(heap), "pyramid.obj",
        "v 1 1 1\nv 1 -1 -1\nv -1 1 -1\nv -1 -1 1\nf 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3\n");
    const Mesh *sharp = last_part(model_load(heap, path, CREASE_OF_FILE))->mesh;
    assert_solid(sharp, 8.0 / 3, 1e-6);
    ck_assert_uint_eq(sharp->vertex_count, 12);
    ck_assert_uint_eq(last_part(model_load(heap, path, PI))->mesh->vertex_count, 4);
}

START_TEST(a_solid_that_is_inside_out_shows_from_both_sides) {
    ck_assert(
        !last_part(load_text("a.obj", TRIANGLE "v 0 0 1\nf 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3\n"))
             ->mesh->closed);
}

START_TEST(vertex_colours_become_linear_light) {
    const ImportedModel *model = load_text(
        "a.off", "COFF\n3 1 0\n0 0 0 255 188 0\n1 0 0 255 188 0\n0 1 0 255 188 0\n3 0 1 2\n");
    assert_vec3_near(vec3_load(last_part(model)->mesh->colors[0]), vec3(1, 0.5, 0), 0.005);
    ck_assert(last_part(model)->mesh->colors[0][3] == 1);
    ck_assert_ptr_null(last_part(model)->material);
}

START_TEST(a_texture_named_on_windows_is_found_or_warned_of) {
    static const unsigned char one_pixel[] = {0, 0, 2, 0, 0, 0,  0, 0, 0, 0,  0,
                                              0, 1, 0, 1, 0, 24, 0, 1, 2, 200};
    const char *folder = temporary_folder(heap);
    const char *path =
        write_file(heap, folder, "a.obj",
                   "mtllib .\\Looks.MTL\n" TRIANGLE "vt 0 0\nusemtl wood\nf 1/1 2/1 3/1\n");
    const ImportedModel *model = model_load(heap, path, CREASE_OF_FILE);
    ck_assert_uint_eq(model->warnings.count, 1);
    assert_contains(model->warnings.items[0], "Looks.MTL");
    ck_assert_ptr_null(last_part(model)->material);

    write_file(heap, folder, "looks.mtl", "newmtl wood\nKd 1 0 0\nd 0.5\nmap_Kd .\\Wood.TGA\n");
    model = model_load(heap, path, CREASE_OF_FILE);
    ck_assert_uint_eq(model->warnings.count, 1);
    assert_contains(model->warnings.items[0], "Wood.TGA");
    const Material *material = last_part(model)->material;
    ck_assert(!material->texture && material->color.r == 1 && material->color.g == 0);
    assert_near(material->opacity, 0.5, 0);

    write_bytes(folder, "wood.tga", one_pixel, sizeof one_pixel);
    model = model_load(heap, path, CREASE_OF_FILE);
    ck_assert_uint_eq(model->warnings.count, 0);
    ck_assert_uint_eq(last_part(model)->material->texture->texels[0] & 0xff, 200);
}

START_TEST(a_binary_stl_file_may_have_a_trailing_byte) {
    unsigned char file[84 + 50 + 1] = "solid, yet binary";
    file[80] = 1;
    memcpy(file + 96, (float[9]){0, 0, 0, 1, 0, 0, 0, 1, 0}, sizeof(float[9]));
    const char *path = write_bytes(temporary_folder(heap), "a.stl", file, sizeof file);
    assert_near(area_of(last_part(model_load(heap, path, CREASE_OF_FILE))->mesh), 0.5, 0);
}

START_TEST(faces_keep_their_own_colours) {
    const Mesh *mesh =
        last_part(
            load_text(
                "a.ply",
                "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
                "property float z\nelement face 2\nproperty list uchar int vertex_indices\n"
                "property uchar red\nproperty uchar green\nproperty float blue\nend_header\n"
                "0 0 0\n1 0 0\n0 1 0\n1 1 0\n3 0 1 2 255 188 0\n3 2 1 3 0 0 1.0\n"))
            ->mesh;
    for (int k = 0; k < 3; k++) {
        assert_vec3_near(vec3_load(mesh->colors[mesh->triangles[0][k]]), vec3(1, 0.5, 0), 0.005);
        assert_vec3_near(vec3_load(mesh->colors[mesh->triangles[1][k]]), vec3(0, 0, 1), 0);
    }
}

// The material comes from the second of two libraries, beside a picture of one grey texel.
static const ModelPart *part_with(const char *statements) {
    static const unsigned char grey[] = {0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 8, 0, 51};
    const char *folder = temporary_folder(heap);
    write_bytes(folder, "a grey.tga", grey, sizeof grey);
    write_file(heap, folder, "one.mtl", "newmtl other\n");
    write_file(heap, folder, "and two.mtl",
               heap_format(heap, "newmtl my paint\n%s\nnewmtl last", statements));
    const ImportedModel *model = model_load(heap,
                                            write_file(heap, folder, "a.obj",
                                                       "mtllib one.mtl and two.mtl\n" TRIANGLE
                                                       "vt 1 1\nusemtl my paint\nf 1/1 2/1 3/1\n"),
                                            CREASE_OF_FILE);
    ck_assert_uint_eq(model->warnings.count, 0);
    return last_part(model);
}

START_TEST(materials_are_read_as_programs_write_them) {
    assert_near(part_with("d 0.25\nTr 0.25")->material->opacity, 0.25, 0);
    assert_near(part_with("Tr 0.25")->material->opacity, 0.75, 0);
    assert_near(part_with("Tr 1")->material->opacity, 1.0, 0);
    const ModelPart *part = part_with("map_Kd -s 2 3 -o 0.5 -clamp on -blendu off a grey.tga");
    ck_assert(part->mesh->uvs[0][0] == 2.5F && part->mesh->uvs[0][1] == 3);
    ck_assert(part->material->texture && part->material->sampler.wraps[1] == WRAP_CLAMP);
    ck_assert_uint_eq(part_with("map_d a grey.tga")->material->texture->texels[0], 0x33ffffff);
    const Material *bumpy = part_with("bump a grey.tga -bm 3")->material;
    ck_assert_uint_eq(bumpy->maps->of[MAP_NORMAL].texture->texels[0], 0xffff8080);
    assert_near(bumpy->bump_strength, 3.0, 0);
}

static void load(void *path) {
    model_load(heap, path, CREASE_OF_FILE);
}

START_TEST(broken_files_are_errors_that_name_the_file_and_the_cause) {
    static const char *const files[][3] = {
        {"empty.obj", "", "is empty"},
        {"points.obj", TRIANGLE, "no faces"},
        {"word.obj", TRIANGLE "v 1 one 1\nf 1 2 3\n", "line 4 lacks a number"},
        {"range.obj", TRIANGLE "f 1 2 9\n", "out of range"},
        {"zero.obj", TRIANGLE "f 0 1 2\n", "out of range"},
        {"corner.obj", TRIANGLE "f 1 2 x\n", "line 4 has a corner"},
        {"vast.obj", TRIANGLE "v 1e99 0 0\nf 1 2 4\n", "not finite"},
        {"short.ply", PLY_HEADER("ascii", "2000000000") "0 0 0\n", "ends too soon"},
        {"cut.ply", PLY_HEADER("ascii", "3") "0 0 0\n1 0 0\n0 1 0\n3 0 1", "ends too soon"},
        {"range.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 7\n", "names vertex 7"},
        {"cut.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n", "ends too soon"},
        {"cut.gltf", "{\"asset\": {\"version\": \"2.0\"}, \"nodes\": [", "damaged"},
        {"loop.gltf",
         "{\"asset\": {\"version\": \"2.0\"}, \"scene\": 0, \"scenes\": [{\"nodes\": [0]}], "
         "\"nodes\": [{\"children\": [0]}]}",
         "cannot read"},
        {"notes.txt", "Buy more milk.\n", "no format"}};
    const char *folder = temporary_folder(heap);
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        assert_refused(load, (void *)write_file(heap, folder, files[i][0], files[i][1]),
                       files[i][2]);
        assert_contains(heap->error.message, files[i][0]);
    }
    assert_refused(load, (void *)folder, "not a plain file");
}

static void crash(Extraction *extraction, const struct aiScene *scene) {
    (void)scene;
    extraction_write_text(extraction, "half of it");
    fflush(extraction->stream);
    raise(SIGSEGV);
}

static void load_and_crash(void *path) {
    assimp_extract(heap, path, crash);
}

START_TEST(a_crash_while_reading_is_an_error) {
    const char *path = write_file(heap, temporary_folder(heap), "a.obj", TRIANGLE "f 1 2 3\n");
    assert_refused(load_and_crash, (void *)path, "it is damaged");
}

static void load_failing(Heap *failing, void *path) {
    model_load(failing, path, CREASE_OF_FILE);
}

START_TEST(running_out_of_memory_leaves_nothing_behind) {
    fail_each_allocation(load_failing, (void *)write_file(heap, temporary_folder(heap), "a.obj",
                                                          TRIANGLE "f 1 2 3\n"));
}

Suite *import_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("import", &tests);
    tcase_add_test(tests, a_doorway_stays_open_wherever_its_face_starts);
    tcase_add_test(tests, sound_files_are_read_however_they_were_saved);
    tcase_add_test(tests, binary_data_may_start_with_a_line_feed);
    tcase_add_test(tests, the_crease_decides_which_edges_are_smooth);
    tcase_add_test(tests, a_solid_that_is_inside_out_shows_from_both_sides);
    tcase_add_test(tests, vertex_colours_become_linear_light);
    tcase_add_test(tests, a_texture_named_on_windows_is_found_or_warned_of);
    tcase_add_test(tests, a_binary_stl_file_may_have_a_trailing_byte);
    tcase_add_test(tests, faces_keep_their_own_colours);
    tcase_add_test(tests, materials_are_read_as_programs_write_them);
    tcase_add_test(tests, broken_files_are_errors_that_name_the_file_and_the_cause);
    tcase_add_test(tests, a_crash_while_reading_is_an_error);
    tcase_add_test(tests, running_out_of_memory_leaves_nothing_behind);
    return suite;
}
