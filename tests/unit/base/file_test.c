#include "runtime/base/file.h"
#include "tests/support/support.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MEGABYTE = 1 << 20 };

static Heap heap;
static const char *folder;

static void set_up(void) {
    heap = heap_open(&system_allocator);
    folder = temporary_folder(&heap);
}

static void tear_down(void) {
    heap_close(&heap);
}

static void read_a_megabyte(void *path) {
    file_read(&heap, path, MEGABYTE);
}

static const char *failure_of(void (*body)(void *), const void *context) {
    ck_assert(!heap_try(&heap, body, (void *)context));
    return heap.error.message;
}

START_TEST(reading_stops_just_past_the_limit) {
    const char *path = write_file(&heap, folder, "big", "");
    ck_assert_str_eq(file_read(&heap, path, MEGABYTE).items, "");
    ck_assert_int_eq(truncate(path, MEGABYTE), 0);
    ck_assert_uint_eq(file_read(&heap, path, MEGABYTE).count, MEGABYTE);
    ck_assert_int_eq(truncate(path, MEGABYTE + 1), 0);
    const char *message = failure_of(read_a_megabyte, path);
    assert_contains(message, "big' is larger than the limit of 1 MB");
}

START_TEST(a_failure_to_read_names_the_path_and_the_cause) {
    const char *message = failure_of(read_a_megabyte, heap_format(&heap, "%s/none", folder));
    assert_contains(message, "none': No such file");
    message = failure_of(read_a_megabyte, folder);
    assert_contains(message, "Is a directory");
}

START_TEST(paths_are_taken_apart) {
    ck_assert_str_eq(path_beside(&heap, "a/b/c.tk", "d.csv"), "a/b/d.csv");
    ck_assert_str_eq(path_beside(&heap, "c.tk", "../d.csv"), "../d.csv");
    ck_assert_str_eq(path_beside(&heap, "a/c.tk", "/d.csv"), "/d.csv");
    ck_assert_str_eq(path_extension("a.b/c.tar.gz"), "gz");
    ck_assert_str_eq(path_extension("a.b/c"), "");
}

START_TEST(an_output_replaces_the_old_file_only_when_it_is_committed) {
    const char *path = write_file(&heap, folder, "out", "old");
    ck_assert_int_eq(chmod(path, 0600), 0);
    OutputFile *dropped = output_open(&heap, path);
    OutputFile *kept = output_open(&heap, path);
    fputs("dropped", dropped->stream);
    fputs("new", kept->stream);
    heap_free(&heap, dropped);
    ck_assert_str_eq(file_read(&heap, path, MEGABYTE).items, "old");
    output_commit(&heap, kept);
    ck_assert_str_eq(file_read(&heap, path, MEGABYTE).items, "new");
    ck_assert_int_eq(count_files(folder), 1);
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    ck_assert_int_eq(status.st_mode & 0777, 0600);
}

static void write_a_megabyte(void *path) {
    OutputFile *file = output_open(&heap, path);
    fprintf(file->stream, "%*s", MEGABYTE, "");
    output_commit(&heap, file);
}

START_TEST(an_output_goes_through_a_link) {
    const char *target = write_file(&heap, folder, "target", "old");
    char *link = heap_format(&heap, "%s/link", folder);
    ck_assert_int_eq(symlink(target, link), 0);
    write_a_megabyte(link);
    ck_assert_uint_eq(file_read(&heap, target, MEGABYTE).count, MEGABYTE);
}

START_TEST(a_write_that_fails_halfway_leaves_the_old_file) {
    const char *path = write_file(&heap, folder, "out", "old");
    signal(SIGXFSZ, SIG_IGN);
    ck_assert_int_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){MEGABYTE / 2, MEGABYTE / 2}), 0);
    const char *message = failure_of(write_a_megabyte, path);
    assert_contains(message, "out': File too large");
    ck_assert_str_eq(file_read(&heap, path, MEGABYTE).items, "old");
}

Suite *file_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("file", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, reading_stops_just_past_the_limit);
    tcase_add_test(tests, a_failure_to_read_names_the_path_and_the_cause);
    tcase_add_test(tests, paths_are_taken_apart);
    tcase_add_test(tests, an_output_replaces_the_old_file_only_when_it_is_committed);
    tcase_add_test(tests, an_output_goes_through_a_link);
    tcase_add_test(tests, a_write_that_fails_halfway_leaves_the_old_file);
    return suite;
}
