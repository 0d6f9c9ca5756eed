#include "runtime/base/array.h"
#include "tests/support/support.h"

#include <stdint.h>

typedef struct {
    char *log;
    char letter;
} Witness;

static void sign_log(void *memory) {
    Witness *witness = memory;
    witness->log[strlen(witness->log)] = witness->letter;
}

static Witness *new_witness(Heap *heap, char *log, char letter) {
    Witness *witness = heap_alloc_finalized(heap, sizeof *witness, sign_log);
    witness->log = log;
    witness->letter = letter;
    return witness;
}

START_TEST(closing_frees_the_newest_first_and_each_once) {
    char log[8] = "";
    Heap heap = heap_open(&system_allocator);
    new_witness(&heap, log, 'a');
    Witness *middle = new_witness(&heap, log, 'b');
    new_witness(heap_scratch(&heap), log, 'c');
    new_witness(&heap, log, 'd');
    heap_free(&heap, middle);
    heap_free(&heap, NULL);
    heap_close(&heap);
    ck_assert_str_eq(log, "bdca");
}

START_TEST(a_retained_block_outlives_its_heap) {
    char log[8] = "";
    Heap heap = heap_open(&system_allocator);
    Witness *kept = new_witness(&heap, log, 'a');
    block_retain(kept);
    heap_close(&heap);
    ck_assert_str_eq(log, "");
    block_release(kept);
    ck_assert_str_eq(log, "a");
}

START_TEST(blocks_are_zeroed_aligned_and_keep_their_bytes_when_they_grow) {
    Heap heap = heap_open(&system_allocator);
    char *block = HEAP_ARRAY(&heap, char, 3);
    char *newer = heap_format(&heap, "%s-%d", "tick", 7);
    ck_assert_uint_eq((uintptr_t)block % 16, 0);
    ck_assert_mem_eq(block, "\0\0\0", 3);
    memcpy(block, "ab", 3);
    ck_assert_str_eq(heap_resize(&heap, block, 1 << 20, 1), "ab");
    ck_assert_str_eq(newer, "tick-7");
    heap_close(&heap);
    ck_assert_ptr_null(heap.blocks);
}

static void ask_for_too_much(void *heap) {
    heap_alloc(heap_scratch(heap_scratch(heap)), SIZE_MAX / 4 + 2, 4);
}

static void add_to_the_failure(void *context) {
    Heap *heap = context;
    ck_assert(!heap_try(heap, ask_for_too_much, heap));
    heap_fail(heap, "while trying: %s", heap->error.message);
}

START_TEST(a_failure_reaches_the_nearest_try_from_any_scratch_heap) {
    Heap heap = heap_open(&system_allocator);
    ck_assert(!heap_try(&heap, add_to_the_failure, &heap));
    ck_assert_str_eq(heap.error.message, "while trying: out of memory");
    ck_assert_ptr_null(heap.trap);
    heap_close(&heap);
}

static void fill_arrays(Heap *heap, void *context) {
    (void)context;
    ARRAY(int) squares = {0};
    Buffer text = {0};
    ck_assert_str_eq(buffer_text(&text), "");
    for (int number = 0; number < 100; number++) {
        ARRAY_PUSH(heap, squares, number * number);
        buffer_printf(heap, &text, "%02d", number);
    }
    int sum = 0;
    ARRAY_EACH (int, square, squares) {
        sum += *square;
    }
    ck_assert_int_eq(sum, 99 * 100 * 199 / 6);
    ck_assert_str_eq(buffer_text(&text) + 194, "979899");
}

START_TEST(arrays_grow_or_fail_cleanly) {
    fail_each_allocation(fill_arrays, NULL);
}

Suite *heap_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("heap", &tests);
    tcase_add_test(tests, closing_frees_the_newest_first_and_each_once);
    tcase_add_test(tests, a_retained_block_outlives_its_heap);
    tcase_add_test(tests, blocks_are_zeroed_aligned_and_keep_their_bytes_when_they_grow);
    tcase_add_test(tests, a_failure_reaches_the_nearest_try_from_any_scratch_heap);
    tcase_add_test(tests, arrays_grow_or_fail_cleanly);
    return suite;
}
