#include "render/png_file.h"
#include "runtime/base/process.h"
#include "runtime/frame/texture.h"
#include "tests/unit/render/pictures.h"

enum { SIDE = 16 };

// Black on the left and white on the right, as ffmpeg writes it in that form.
static Buffer encoded_as(const char *codec, const char *form) {
    uint8_t grey[SIDE * SIDE];
    for (int i = 0; i < SIDE * SIDE; i++) {
        grey[i] = i % SIDE < SIDE / 2 ? 0 : 255;
    }
    const char *command[] = {"ffmpeg", "-f", "rawvideo",   "-pix_fmt", "gray", "-s",
                             "16x16",  "-i", "-",          "-c:v",     codec,  "-pix_fmt",
                             form,     "-f", "image2pipe", "-",        NULL};
    return process_run(test_heap, command, grey, sizeof grey);
}

START_TEST(every_colour_type_is_read) {
    const char *forms[] = {"yuvj420p", "monob", "gray16be", "ya8", "pal8", "rgb48be", "rgba"};
    Buffer file = encoded_as(_i ? "png" : "mjpeg", forms[_i]);
    Texture *texture = texture_decode(test_heap, file.items, file.count, forms[_i]);
    ck_assert(texture->widths[0] == SIDE && texture->levels == 5 && !texture->has_opacity);
    for (int shift = 0; shift < 24; shift += 8) {
        ck_assert_int_le(texture->texels[2] >> shift & 255, 2);
        ck_assert_int_ge(texture->texels[SIDE - 2] >> shift & 255, 252);
        assert_near((double)(texture->texels[texture->starts[4]] >> shift & 255), 188,
                    3); // half the light
    }
}

static void decode(void *file) {
    texture_decode(test_heap, ((Buffer *)file)->items, ((Buffer *)file)->count, "wood.png");
}

START_TEST(bad_files_are_refused_by_name) {
    Image image = draw(busy_frame(20, 20, 0), 1);
    Buffer file = {0};
    png_encode(test_heap, &image, &file);
    file.count /= 2;
    ck_assert(!heap_try(test_heap, decode, &file));
    assert_contains(test_heap->error.message, "'wood.png' is damaged");
    file.items[18] = 0x50; // the width's second byte
    ck_assert(!heap_try(test_heap, decode, &file));
    assert_contains(test_heap->error.message, "the limit is 16384");
    file.count = 0;
    ck_assert(!heap_try(test_heap, decode, &file));
    assert_contains(test_heap->error.message, "'wood.png' is not a PNG");
}

Suite *texture_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("texture", &tests);
    tcase_add_loop_test(tests, every_colour_type_is_read, 0, 7);
    tcase_add_test(tests, bad_files_are_refused_by_name);
    return suite;
}
