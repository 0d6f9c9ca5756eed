#include "runtime/motion/clip.h"
#include "tests/unit/shapes/solid.h"

static Heap *const heap = &shape_heap;

static char *capture(const char *channels, const char *frames, const char *rows) {
    return heap_format(heap,
                       "HIERARCHY\r\nROOT Bip01 Pelvis \r\n{\r\nOFFSET 7 8 9\r\nCHANNELS %s\r\n"
                       "End site\r\n{\r\nOFFSET 1 0 0\r\n}\r\n}\r\n"
                       "MOTION\r\nFrames: %s\r\nFrame Time: .25\r\n%s\r\n",
                       channels, frames, rows);
}

START_TEST(a_root_may_have_any_of_the_channels) {
    static const struct {
        const char *channels, *row;
        Vec3 tip;
    } cases[] = {{"3 Xposition Yposition Zposition", "1 2 3", {2, 2, 3}},
                 {"3 Zrotation Xrotation Yrotation", "90 0 0", {7, 9, 9}},
                 {"5 Xposition Zposition Xrotation Zrotation Yrotation", "1 3 90 90 0", {1, 8, 4}},
                 {"4 zrotation Yposition xrotation Xposition", "90 2 90 1", {1, 3, 9}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Clip *clip = clip_parse(heap, "a.bvh", capture(cases[i].channels, "1", cases[i].row));
        ck_assert_int_eq(skeleton_find(clip->skeleton, "Bip01 Pelvis"), 0);
        ck_assert_int_eq(skeleton_find(clip->skeleton, "EndSite_Bip01 Pelvis"), 1);
        Affine maps[2];
        clip_compose(clip, 0, &AFFINE_IDENTITY, maps);
        assert_vec3_near(maps[1].origin, cases[i].tip, 1e-6);
    }
}

static void parse(void *text) {
    clip_parse(heap, "a.bvh", text);
}

START_TEST(only_one_whole_frame_may_be_missing) {
    const char *two = "2 Xposition Yposition";
    assert_near(clip_parse(heap, "a.bvh", capture(two, "3", "0 0\n1 1"))->duration, 0.25, 0);
    assert_refused(parse, capture(two, "4", "0 0\n1 1"), "after 2 of its 4 frames");
    assert_refused(parse, capture(two, "3", "0 0\n1 1\n2"), "after 2 of its 3 frames");
    assert_refused(parse, capture(two, "1", ""), "no frames");
    assert_refused(parse, capture(two, "2", "0 0\n1 x"), "line 15 lacks a number");
    assert_refused(parse, capture("1 Wobble", "1", "0"), "line 5 lacks a channel");
}

Suite *bvh_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("bvh", &tests);
    tcase_add_test(tests, a_root_may_have_any_of_the_channels);
    tcase_add_test(tests, only_one_whole_frame_may_be_missing);
    return suite;
}
