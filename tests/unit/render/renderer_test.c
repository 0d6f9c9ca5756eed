#include "render/kernels/kernels.h"
#include "tests/unit/render/pictures.h"

START_TEST(every_kernel_set_and_thread_count_gives_the_same_bytes) {
    const int samples[] = {4, 1, 7, 16};
    Frame *frame = busy_frame(203, 117, 0.3 * _i);
    frame->camera.ortho_height = _i == 2 ? 6 : 0;
    RenderOptions options = {.samples_per_pixel = samples[_i],
                             .threads = 1,
                             .alpha = _i == 1,
                             .transparent = true,
                             .kernels = &portable_kernels};
    Image first = draw_with(frame, options);
    ck_assert(total_light(first, 0) > 203 * 117 * 0.1);
    const Kernels *sets[MAX_KERNEL_SETS];
    for (int i = kernels_available(sets) - 1; i >= 0; i--) {
        options.kernels = sets[i];
        options.threads = 2 + 3 * i;
        ck_assert_msg(images_equal(draw_with(frame, options), first), "set %d differs", i);
    }
}

static Frame *copy_of(const Frame *frame) {
    Frame *copy = frame_new(test_heap, frame->width, frame->height);
    copy->camera = frame->camera;
    copy->setting = frame->setting;
    ARRAY_EACH (const FrameItem, item, frame->items) {
        frame_add_item(test_heap, copy, item);
    }
    ARRAY_EACH (const FrameLight, light, frame->lights) {
        frame_add_light(test_heap, copy, light);
    }
    ARRAY_EACH (const FrameMark, mark, frame->marks) {
        frame_add_mark(test_heap, copy, mark);
    }
    return copy;
}

START_TEST(earlier_frames_leave_no_trace) {
    Frame *frame = copy_of(busy_frame(96, 54, 0));
    Renderer *renderer = renderer_open(test_heap, &(RenderOptions){96, 54, 4, 2});
    renderer_draw(test_heap, renderer, frame);
    Random random = {3};
    for (int step = 0; step < 30; step++) {
        frame = copy_of(frame);
        ck_assert(renderer_shows(renderer, frame));
        FrameItem *item = &frame->items.items[1 + random_bits(&random) % 3];
        switch (random_bits(&random) % 9) {
        case 0:
            frame->camera.to_world.origin.x += 0.01;
            break;
        case 1:
            frame->marks.items[0].size += 1;
            break;
        case 2:
            frame->lights.items[step % 3].direction.x += 0.1;
            break;
        case 3:
            item->material.color.g += 0.1F;
            break;
        case 4:
            item->material.opacity *= 0.7F;
            break;
        case 5:
            item->material.casts_shadow ^= true;
            break;
        default:
            item->to_world.origin.y += 0.2;
        }
        ck_assert(!renderer_shows(renderer, frame));
        ck_assert_msg(images_equal(*renderer_draw(test_heap, renderer, frame), draw(frame, 4)),
                      "step %d", step);
    }
}

static void draw_on(Heap *heap, void *frame) {
    renderer_draw(heap, renderer_open(heap, &(RenderOptions){24, 16, 2, 1}), frame);
}

START_TEST(running_out_of_memory_is_an_error) {
    Frame *frame = busy_frame(24, 16, 0);
    frame->lights.count = 1;
    for (size_t i = 3; i < frame->items.count; i++) {
        frame->items.items[i].material.opacity = 0;
    }
    fail_each_allocation(draw_on, frame);
}

static void open_with(void *options) {
    renderer_open(test_heap, options);
}

START_TEST(options_past_the_limits_are_refused) {
    RenderOptions wrong[] = {{0, 9, 4}, {9, 16385, 4}, {16000, 16000, 4}, {9, 9, 0}, {9, 9, 17}};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        ck_assert(!heap_try(test_heap, open_with, &wrong[i]));
        assert_contains(test_heap->error.message, "the limit is");
    }
}

Suite *renderer_suite(void) {
    TCase *tests;
    Suite *suite = picture_suite("renderer", &tests);
    tcase_add_loop_test(tests, every_kernel_set_and_thread_count_gives_the_same_bytes, 0, 4);
    tcase_add_test(tests, earlier_frames_leave_no_trace);
    tcase_add_test(tests, running_out_of_memory_is_an_error);
    tcase_add_test(tests, options_past_the_limits_are_refused);
    return suite;
}
