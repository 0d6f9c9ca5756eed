// libpng, with zlib under it, is the judge of what the encoder writes.
#include "render/png_file.h"
#include "tests/unit/render/pictures.h"

static size_t check_round_trip(Image image) {
    Buffer png = {0};
    png_encode(test_heap, &image, &png);
    Image back = png_header(test_heap, png.items, png.count);
    back.pixels = heap_alloc(test_heap, image_size(&back), 1);
    png_decode(test_heap, png.items, png.count, &back);
    ck_assert_msg(images_equal(image, back), "%d by %d", image.width, image.height);
    return png.count;
}

static Image blank(int width, int height, int channels) {
    Image image = {width, height, channels, NULL};
    image.pixels = heap_alloc(test_heap, image_size(&image), 1);
    return image;
}

START_TEST(runs_and_noise_of_any_size_come_back) {
    Random random = {_i};
    for (int trial = 0; trial < 40; trial++) {
        int width = 1 + (int)(random_bits(&random) % (trial % 2 ? 300 : 9));
        Image image = blank(width, 1 + (int)(random_bits(&random) % 20), 3 + _i % 2);
        uint64_t calm = 1ULL << random_bits(&random) % 12;
        for (size_t at = 0; at < image_size(&image); at++) {
            bool repeats = at >= 4 && random_bits(&random) % calm;
            image.pixels[at] = repeats ? image.pixels[at - image.channels] : random_bits(&random);
        }
        check_round_trip(image);
    }
}

// Each value is half as likely as the last, for which the best codes would be too long. The noise
// of the first row lies outside the sample, and so takes the longest codes of all.
START_TEST(rare_bytes_come_back) {
    Random random = {5};
    Image image = blank(2000, 500, 3);
    size_t row = 3 * 2000;
    for (size_t at = 0; at < image_size(&image); at++) {
        uint64_t bits = random_bits(&random);
        image.pixels[at] =
            at < row ? bits : image.pixels[at - row] + __builtin_ctzll(bits | 1 << 30);
    }
    // Such a source has an entropy of two bits a byte.
    ck_assert(check_round_trip(image) < 1.05 * image_size(&image) / 4);
}

START_TEST(a_gradient_takes_little_room) {
    Image image = blank(1280, 256, 3);
    for (size_t at = 0; at < image_size(&image); at++) {
        image.pixels[at] = at / (3 * 1280) * (at % 3);
    }
    ck_assert(check_round_trip(image) < image_size(&image) / 100);
}

Suite *png_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("png", &tests);
    tcase_add_loop_test(tests, runs_and_noise_of_any_size_come_back, 0, 4);
    tcase_add_test(tests, rare_bytes_come_back);
    tcase_add_test(tests, a_gradient_takes_little_room);
    return suite;
}
