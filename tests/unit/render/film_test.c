#include "render/output/container.h"
#include "render/output/film.h"
#include "render/png_file.h"
#include "runtime/base/file.h"
#include "runtime/base/process.h"
#include "tests/unit/render/pictures.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WIDTH = 65, HEIGHT = 37, FILE_LIMIT = 1 << 26 };

// A white card that crosses an orange ground, a pixel a frame.
static Frame *frame_number(int64_t number) {
    Frame *frame = flat_frame(WIDTH, HEIGHT);
    frame->setting.background = (Rgb){1, (float)srgb_to_linear(128 / 255.0), 0};
    add_card(frame, 1, 5, vec3((double)(number % WIDTH) - 32, 0, 0), 0, unlit(WHITE, 1));
    return frame;
}

static FilmOptions film_of(const char *folder, const char *name, int frames) {
    return (FilmOptions){.path = folder ? heap_format(test_heap, "%s/%s", folder, name) : name,
                         .width = WIDTH,
                         .height = HEIGHT,
                         .samples_per_pixel = 4,
                         .threads = 3,
                         .frames_per_second = 30,
                         .total_frames = frames,
                         .wanted_frames = frames};
}

static void shoot_on(Heap *heap, void *context) {
    const FilmOptions *options = context;
    Film *film = film_open(heap, options);
    for (int64_t number = 0; number < options->wanted_frames; number++) {
        film_add(heap, film, frame_number(number), number);
    }
    film_finish(heap, film);
}

static void shoot(FilmOptions options) {
    shoot_on(test_heap, &options);
}

typedef struct {
    Heap heap;
    FilmOptions options;
} Attempt;

static void attempt_film(void *context) {
    Attempt *attempt = context;
    shoot_on(&attempt->heap, &attempt->options);
}

static void assert_refused(FilmOptions options, const char *message) {
    Attempt attempt = {heap_open(&system_allocator), options};
    ck_assert(!heap_try(&attempt.heap, attempt_film, &attempt));
    heap_close(&attempt.heap);
    assert_contains(attempt.heap.error.message, message);
}

static Image read_png(const char *path) {
    Buffer file = file_read(test_heap, path, FILE_LIMIT);
    Image image = png_header(test_heap, file.items, file.count);
    image.pixels = heap_alloc(test_heap, image_size(&image), 1);
    png_decode(test_heap, file.items, file.count, &image);
    return image;
}

START_TEST(a_folder_holds_each_frame_as_drawn) {
    FilmOptions options = film_of(temporary_folder(test_heap), "new/it's 100%d é", 12);
    options.transparent = _i;
    shoot(options);
    ck_assert_int_eq(count_files(options.path), 12);
    RenderOptions same = {.samples_per_pixel = 4, .alpha = _i, .transparent = _i};
    for (int i = 0; i < 12; i++) {
        Image image = read_png(heap_format(test_heap, "%s/frame_%04d.png", options.path, i));
        ck_assert(images_equal(image, draw_with(frame_number(i), same)));
    }
    ck_assert_str_eq(film_frame_path(test_heap, "f", 7, 10000), "f/frame_0007.png");
    ck_assert_str_eq(film_frame_path(test_heap, "f", 7, 10001), "f/frame_00007.png");
}

START_TEST(old_frames_go_and_other_files_stay) {
    FilmOptions options = film_of(temporary_folder(test_heap), "f", 100);
    shoot(options);
    const char *others[] = {write_file(test_heap, options.path, "notes.txt", "mine"),
                            write_file(test_heap, options.path, "frame_0500.png", "mine too")};
    options.total_frames = 50;
    options.wanted_frames = 5;
    shoot(options);
    ck_assert_int_eq(count_files(options.path), 102);
    options.wanted_frames = 50;
    shoot(options);
    ck_assert_int_eq(count_files(options.path), 52);
    ck_assert(file_exists(others[0]) && file_exists(others[1]));
}

START_TEST(a_full_disk_leaves_earlier_frames_whole) {
    FilmOptions options = film_of(temporary_folder(test_heap), "f", 8);
    shoot(options);
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    Attempt attempt = {heap_open(&system_allocator), options};
    attempt.options.total_frames = attempt.options.wanted_frames = 4;
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, before.rlim_max});
    bool written = heap_try(&attempt.heap, attempt_film, &attempt);
    setrlimit(RLIMIT_FSIZE, &before);
    heap_close(&attempt.heap);
    ck_assert(!written);
    assert_contains(attempt.heap.error.message, "cannot write");
    ck_assert_int_eq(count_files(options.path), 8);
    ck_assert(images_equal(read_png(film_frame_path(test_heap, options.path, 0, 8)),
                           draw(frame_number(0), 4)));
}

START_TEST(raw_frames_come_in_order_and_a_closed_pipe_is_an_error) {
    const char *path = write_file(test_heap, temporary_folder(test_heap), "raw", "");
    int output = dup(STDOUT_FILENO);
    FILE *file = fopen(path, "wb");
    dup2(fileno(file), STDOUT_FILENO);
    shoot(film_of(NULL, "-", 40));
    fclose(file);
    int ends[2];
    ck_assert(pipe(ends) == 0);
    close(ends[0]);
    dup2(ends[1], STDOUT_FILENO);
    assert_refused(film_of(NULL, "-", 40), "the program reading them has stopped");
    dup2(output, STDOUT_FILENO);

    Buffer raw = file_read(test_heap, path, FILE_LIMIT);
    ck_assert_uint_eq(raw.count, 40 * WIDTH * HEIGHT * 3);
    Image all = {WIDTH, 40 * HEIGHT, 3, (uint8_t *)raw.items};
    for (int i = 0; i < 40; i++) {
        assert_pixel(all, i, i * HEIGHT + HEIGHT / 2, 255, 255, 255);
    }
}

static Image decode_video(const char *path, int width) {
    const char *command[] = {"ffmpeg",
                             "-i",
                             heap_format(test_heap, "file:%s", path),
                             "-vsync",
                             "0",
                             "-sws_flags",
                             "accurate_rnd+full_chroma_int",
                             "-f",
                             "rawvideo",
                             "-pix_fmt",
                             "rgb24",
                             "-",
                             NULL};
    Buffer raw = process_run(test_heap, command, "", 0);
    return (Image){width, (int)raw.count / (3 * width), 3, (uint8_t *)raw.items};
}

START_TEST(videos_keep_frames_and_colours_at_an_odd_size) {
    const char *names[] = {"-a: 100%d é.mp4", "-a: 100%d é.webm", "-a: 100%d é.GIF"};
    const char *folder = temporary_folder(test_heap);
    FilmOptions options = film_of(folder, names[_i], 20);
    shoot(options);
    ck_assert_int_eq(count_files(folder), 1);
    int padding = _i < 2;
    Image all = decode_video(options.path, WIDTH + padding);
    ck_assert_int_eq(all.height, 20 * (HEIGHT + padding));
    const uint8_t *corner = pixel_at(all, all.width - 1, all.height - 1);
    assert_vec3_near(vec3(corner[0], corner[1], corner[2]), vec3(255, 128, 0), 4);
}

START_TEST(a_video_is_whole_only_at_its_full_length) {
    const char *names[] = {"a.mp4", "a.webm", "a.gif"};
    bool (*const checks[])(FILE *, uint64_t) = {mp4_is_whole, webm_is_whole, gif_is_whole};
    FilmOptions options = film_of(temporary_folder(test_heap), names[_i], 5);
    shoot(options);
    size_t size = file_read(test_heap, options.path, FILE_LIMIT).count, passed = 0;
    FILE *file = fopen(options.path, "rb");
    ck_assert(checks[_i](file, size));
    for (size_t cut = 0; cut < size; cut++) {
        fseek(file, 0, SEEK_SET);
        passed += checks[_i](file, cut);
    }
    fclose(file);
    ck_assert_uint_eq(passed, 0);
}

START_TEST(gifs_keep_their_speed) {
    const int rates[] = {30, 60, 24};
    FilmOptions options = film_of(temporary_folder(test_heap), "a.gif", 3 * rates[_i]);
    options.frames_per_second = rates[_i];
    shoot(options);
    Buffer gif = file_read(test_heap, options.path, FILE_LIMIT);
    int hundredths = 0;
    for (size_t i = 0; i + 9 < gif.count; i++) { // each image follows a block with its delay
        if (memcmp(gif.items + i, "\x21\xf9\x04", 3) == 0 && gif.items[i + 8] == ',') {
            ck_assert_int_ge(gif.items[i + 4], 2);
            hundredths += gif.items[i + 4];
        }
    }
    ck_assert_int_eq(hundredths, 300);
    Image all = decode_video(options.path, WIDTH);
    for (int y = 0; y < all.height; y += HEIGHT) {
        ck_assert(memcmp(all.pixels, pixel_at(all, 0, y), 3 * WIDTH * 10) == 0);
    }
}

START_TEST(a_missing_or_dying_ffmpeg_leaves_the_earlier_film) {
    const char *folder = temporary_folder(test_heap);
    const char *programs = temporary_folder(test_heap);
    const char *name = _i ? "a.gif" : "a.mp4";
    const char *path = write_file(test_heap, folder, name, "earlier");
    char *search_path = heap_format(test_heap, "%s", getenv("PATH"));
    setenv("PATH", programs, 1);
    assert_refused(film_of(folder, name, 90), "'ffmpeg' is needed and was not found");
    chmod(write_file(test_heap, programs, "ffmpeg", "#!/bin/sh\necho no encoder >&2\nexit 1\n"),
          0700);
    assert_refused(film_of(folder, name, 90), "no encoder");
    setenv("PATH", search_path, 1);
    ck_assert_str_eq(file_read(test_heap, path, FILE_LIMIT).items, "earlier");
    ck_assert_int_eq(count_files(folder), 1);
}

START_TEST(a_sheet_runs_from_the_first_frame_to_the_last) {
    FilmOptions options = film_of(temporary_folder(test_heap), "sheet.png", 60);
    shoot(options);
    Image sheet = read_png(options.path);
    ck_assert_int_eq(sheet.width, 4 * WIDTH + 5 * 12);
    assert_pixel(sheet, 12, 12 + HEIGHT / 2, 255, 255, 255);
    assert_pixel(sheet, 13, 12 + HEIGHT / 2, 255, 128, 0);
    int last_row = 12 + 2 * (sheet.height - 12) / 3 + HEIGHT / 2;
    assert_pixel(sheet, sheet.width - 12 - WIDTH + 59, last_row, 255, 255, 255);
    assert_pixel(sheet, sheet.width - 12 - WIDTH + 58, last_row, 255, 128, 0);
    options.wanted_frames = 1;
    shoot(options);
    ck_assert(images_equal(read_png(options.path), draw(frame_number(0), 4)));
}

START_TEST(finished_frames_make_the_same_film) {
    const char *folder = temporary_folder(test_heap);
    FilmOptions frames = film_of(folder, "f", 6);
    FilmOptions direct = film_of(folder, "direct.png", 6);
    FilmOptions joined = film_of(folder, "joined.png", 6);
    shoot(frames);
    shoot(direct);
    Film *film = film_open(test_heap, &joined);
    for (int i = 0; i < 6; i++) {
        Buffer png =
            file_read(test_heap, film_frame_path(test_heap, frames.path, i, 6), FILE_LIMIT);
        film_add_png(test_heap, film, png.items, png.count, i);
    }
    film_finish(test_heap, film);
    ck_assert(images_equal(read_png(direct.path), read_png(joined.path)));
}

START_TEST(wrong_places_are_refused) {
    const char *folder = temporary_folder(test_heap);
    write_file(test_heap, folder, "taken", "");
    assert_refused(film_of(folder, "taken", 1), "it is not a folder");
    assert_refused(film_of(folder, "taken/inside", 1), "cannot make the folder");
    assert_refused(film_of(folder, "film.avi", 1), "the formats are");
    assert_refused(film_of(folder, "film.mp4", 0), "there are no frames");
    ck_assert_int_eq(count_files(folder), 1);
}

START_TEST(running_out_of_memory_ends_the_film_cleanly) {
    FilmOptions options = film_of(temporary_folder(test_heap), _i ? "sheet.png" : "f", 2);
    options.threads = 1;
    fail_each_allocation(shoot_on, &options);
}

Suite *film_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("film", &tests);
    tcase_add_loop_test(tests, a_folder_holds_each_frame_as_drawn, 0, 2);
    tcase_add_test(tests, old_frames_go_and_other_files_stay);
    tcase_add_test(tests, a_full_disk_leaves_earlier_frames_whole);
    tcase_add_test(tests, raw_frames_come_in_order_and_a_closed_pipe_is_an_error);
    tcase_add_loop_test(tests, videos_keep_frames_and_colours_at_an_odd_size, 0, 3);
    tcase_add_loop_test(tests, a_video_is_whole_only_at_its_full_length, 0, 3);
    tcase_add_loop_test(tests, gifs_keep_their_speed, 0, 3);
    tcase_add_loop_test(tests, a_missing_or_dying_ffmpeg_leaves_the_earlier_film, 0, 2);
    tcase_add_test(tests, a_sheet_runs_from_the_first_frame_to_the_last);
    tcase_add_test(tests, finished_frames_make_the_same_film);
    tcase_add_test(tests, wrong_places_are_refused);
    tcase_add_loop_test(tests, running_out_of_memory_ends_the_film_cleanly, 0, 2);
    return suite;
}
