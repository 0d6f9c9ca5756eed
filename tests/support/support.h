// What the suites share.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/base/maths.h"

#include <check.h>
#include <string.h>

// Makes a suite of one case, and gives the case through `tests` for tcase_add_test.
Suite *suite_with_case(const char *name, TCase **tests);

// These fail on NaN too.
#define assert_near(got, want, within)                                               \
    ck_assert_msg(fabs((got) - (want)) <= (within), "%s is %.12g, want %.12g", #got, \
                  (double)(got), (double)(want))
#define assert_vec3_near(got, want, within) \
    assert_vec3_near_at(got, want, within, __FILE__, __LINE__)
void assert_vec3_near_at(Vec3 got, Vec3 want, double within, const char *file, int line);
#define assert_contains(text, part) \
    ck_assert_msg(strstr(text, part), "'%s' is not in: %.1500s", part, text)

// A new empty folder that is removed, with its content, when the heap closes.
const char *temporary_folder(Heap *heap);
int count_files(const char *folder);
// Writes a file into `folder` and returns its path.
const char *write_file(Heap *heap, const char *folder, const char *name, const char *content);

// Runs `body` again and again on a fresh heap whose first, second, ... allocation fails, until it
// gets through. Each run must fail with "out of memory" and leave no block behind.
void fail_each_allocation(void (*body)(Heap *heap, void *context), void *context);
