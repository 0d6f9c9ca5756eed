#include "runtime/base/unicode.h"
#include "tests/support/support.h"

#include <unistr.h>

typedef struct {
    const char *bytes;
    size_t size;
    const char *result;
} Sample;

#define SAMPLE(bytes, result) \
    { bytes, sizeof(bytes) - 1, result }

static const Sample readable[] = {
    SAMPLE("", ""),
    SAMPLE("\xef\xbb\xbf", ""),
    SAMPLE("\xef\xbb\xbfx é\n", "x é\n"),
    SAMPLE("x\r\ny\rz\r\r\n\r\r", "x\ny\nz\n\n\n"),
    SAMPLE("x\r\n\x1a", "x\n"),
    SAMPLE("x \xe9 \x80", "x é €"),
    SAMPLE("gr\xf6\xdf\xab \x97\x97\x97\x97\x97", "größ« —————"),
    SAMPLE("\xff\xfex\0\xe9\0\r\0\n\0", "xé\n"),
    SAMPLE("\xfe\xff\0x\xd8\x3d\xde\x00", "x\U0001f600"),
    SAMPLE("x\0\xe9\0", "xé"),
    SAMPLE("\0x\0\xe9", "xé"),
    SAMPLE("\xff\xfe\0\0x\0\0\0", "x"),
    SAMPLE("\0\0\xfe\xff\0\0\0x", "x"),
    SAMPLE("x\0\0\0\xe9\0\0\0", "xé"),
    SAMPLE("\0\0\0x\0\0\0\xe9", "xé"),
};

static const Sample unreadable[] = {
    SAMPLE("one\ntwo\nthree \0 four", "at line 3"),
    SAMPLE("Cyrillic\n\xe2\xf0\xe5\xec\xff", "or Windows-1252 text at line 2"),
    SAMPLE("é\n\xff", "not UTF-8 text at line 2"),
    SAMPLE("\xef\xbb\xbf\xe9", "not UTF-8 text at line 1"),
    SAMPLE("\xff\xfex\0\n\0y", "not UTF-16LE text at line 2"),
    SAMPLE("\xfe\xff\xd8\x3d\0x", "not UTF-16BE text at line 1"),
};

typedef struct {
    Heap heap;
    Sample sample;
    Buffer text;
} Decoding;

static void decode(void *context) {
    Decoding *job = context;
    job->text = unicode_decode(&job->heap, job->sample.bytes, job->sample.size, "saved.tk");
}

START_TEST(usual_encodings_and_line_ends_are_read) {
    Decoding job = {heap_open(&system_allocator), readable[_i]};
    ck_assert_msg(heap_try(&job.heap, decode, &job), "%s", job.heap.error.message);
    ck_assert_str_eq(job.text.items, job.sample.result);
    ck_assert_uint_eq(job.text.count, strlen(job.sample.result));
    heap_close(&job.heap);
}

START_TEST(what_is_not_text_is_refused_with_its_line) {
    Decoding job = {heap_open(&system_allocator), unreadable[_i]};
    ck_assert(!heap_try(&job.heap, decode, &job));
    assert_contains(job.heap.error.message, job.sample.result);
    heap_close(&job.heap);
}

START_TEST(characters_agree_with_libunistring) {
    Heap heap = heap_open(&system_allocator);
    Buffer text = {0};
    long disagreements = 0;
    for (uint32_t character = 1; character <= 0x10ffff; character++) {
        uint8_t want[5] = {0};
        if (u8_uctomb(want, character, 4) > 0) {
            text.count = 0;
            utf8_append(&heap, &text, character);
            const char *at = text.items;
            disagreements += strcmp(at, (char *)want) != 0 || utf8_length(at, text.count) != 1 ||
                             utf8_next(&at) != character || *at;
        }
    }
    ck_assert_int_eq(disagreements, 0);
    heap_close(&heap);
}

START_TEST(a_malformed_sequence_costs_one_byte) {
    static const char *const malformed[] = {"\x80\x80",         "\xc0\xaf",     "\xe0\x80\xaf",
                                            "\xf4\x90\x80\x80", "\xed\xa0\x80", "\xe2\x82"};
    for (size_t index = 0; index < COUNT_OF(malformed); index++) {
        const char *at = malformed[index];
        ck_assert_uint_eq(utf8_next(&at), UNICODE_REPLACEMENT);
        ck_assert_ptr_eq(at, malformed[index] + 1);
    }
}

Suite *unicode_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("unicode", &tests);
    tcase_add_loop_test(tests, usual_encodings_and_line_ends_are_read, 0, COUNT_OF(readable));
    tcase_add_loop_test(tests, what_is_not_text_is_refused_with_its_line, 0, COUNT_OF(unreadable));
    tcase_add_test(tests, characters_agree_with_libunistring);
    tcase_add_test(tests, a_malformed_sequence_costs_one_byte);
    return suite;
}
