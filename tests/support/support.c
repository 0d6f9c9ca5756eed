#include "tests/support/support.h"

#include <dirent.h>
#include <ftw.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { PATH_ROOM = 512 };

Suite *suite_with_case(const char *name, TCase **tests) {
    Suite *suite = suite_create(name);
    *tests = tcase_create(name);
    suite_add_tcase(suite, *tests);
    return suite;
}

void assert_vec3_near_at(Vec3 got, Vec3 want, double within, const char *file, int line) {
    ck_assert_msg(vec3_distance(got, want) <= within,
                  "%s:%d: got (%.10g, %.10g, %.10g), want (%.10g, %.10g, %.10g)", file, line, got.x,
                  got.y, got.z, want.x, want.y, want.z);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void *path) {
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *temporary_folder(Heap *heap) {
    char *path = heap_alloc_finalized(heap, PATH_ROOM, remove_folder);
    const char *parent = getenv("TMPDIR");
    snprintf(path, PATH_ROOM, "%s/tookima-test-XXXXXX", parent ? parent : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(path));
    return path;
}

int count_files(const char *folder) {
    DIR *listing = opendir(folder);
    int count = -2;
    while (readdir(listing)) {
        count++;
    }
    closedir(listing);
    return count;
}

const char *write_file(Heap *heap, const char *folder, const char *name, const char *content) {
    const char *path = heap_format(heap, "%s/%s", folder, name);
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    fputs(content, file);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

typedef struct {
    atomic_long until_failure, live_blocks;
} Ration;

static void *rationed_resize(void *context, void *memory, size_t size) {
    Ration *ration = context;
    if (size && atomic_fetch_sub(&ration->until_failure, 1) == 0) {
        return NULL;
    }
    ration->live_blocks += (size != 0) - (memory != NULL);
    return system_allocator.resize(NULL, memory, size);
}

typedef struct {
    Heap heap;
    void (*body)(Heap *heap, void *context);
    void *context;
} Attempt;

static void run_attempt(void *context) {
    Attempt *attempt = context;
    attempt->body(&attempt->heap, attempt->context);
}

void fail_each_allocation(void (*body)(Heap *heap, void *context), void *context) {
    for (long allowed = 0;; allowed++) {
        Ration ration = {allowed, 0};
        Allocator allocator = {rationed_resize, &ration};
        Attempt attempt = {heap_open(&allocator), body, context};
        bool finished = heap_try(&attempt.heap, run_attempt, &attempt);
        heap_close(&attempt.heap);
        ck_assert_msg(ration.live_blocks == 0, "failing allocation %ld leaks", allowed);
        if (finished) {
            ck_assert_msg(ration.until_failure >= 0, "failing allocation %ld went unnoticed",
                          allowed);
            ck_assert_int_gt(allowed, 0);
            return;
        }
        assert_contains(attempt.heap.error.message, "out of memory");
    }
}
