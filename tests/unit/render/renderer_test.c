#define _GNU_SOURCE // sched_setaffinity
#include "render/kernels.h"
#include "tests/unit/render/pictures.h"

#include <sched.h>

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

// Small things move, come and go before a camera that stands still, so most of each picture is
// kept.
START_TEST(redrawing_what_changed_gives_the_whole_picture) {
    Random random = {_i};
    Frame *frame = frame_new(test_heap, 333, 190);
    aim_camera(frame, vec3(random_between(&random, -9, 9), 2 + _i % 7, 11), vec3(0, 0, 0));
    frame->camera.ortho_height = _i % 3 == 2 ? 10 : 0;
    frame->setting.contact_shading = (float)(_i % 2);
    Vec3 direction = vec3(random_normal(&random), -0.8, random_normal(&random));
    frame_add_light(
        test_heap, frame,
        &(FrameLight){
            .direction = direction, .color = WHITE, .softness = 1 + _i % 4, .shadows = true});
    if (_i >= 6) {
        frame->lights.items[0].kind = _i % 2 ? LIGHT_LAMP : LIGHT_SPOT;
        frame->lights.items[0].position = vec3(1, 3, 0);
        frame->lights.items[0].angle = 1;
    }
    const Mesh *meshes[] = {mesh_sphere(test_heap, 0.3, 12),
                            mesh_box(test_heap, vec3(0.5, 0.4, 0.3))};
    add_mesh(frame, mesh_box(test_heap, vec3(14, 0.2, 14)), vec3(0, _i % 2 ? -0.1 : 0.8, 0),
             vec3(0, 0, 0), matte(WHITE));
    for (int i = 0; i < 20; i++) {
        double x = random_between(&random, -6, 6);
        add_mesh(frame, meshes[i % 2], vec3(x, 0.3 + i % 3, random_between(&random, -6, 6)),
                 vec3(0, 0, 0), matte(RED));
    }
    Renderer *renderer = renderer_open(test_heap, &(RenderOptions){333, 190, 4, 2});
    for (int step = 0; step < 12; step++) {
        frame = copy_of(frame);
        FrameItem *item = &frame->items.items[1 + random_bits(&random) % 20];
        item->to_world.origin.x += 0.3 * random_normal(&random);
        item->material.opacity = step % 4 == 3 ? 0.5F : 1;
        frame->camera.to_world.origin.x += step == 6 ? 0.01 : 0; // the sun's maps stay
        if (step == 9) {
            frame->next_exposure = copy_of(frame);
            block_retain(frame->next_exposure);
            frame->next_exposure->items.items[5].to_world.origin.z += 0.5;
        }
        if (step % 3 == 1) {
            FrameItem moved = item[0];
            *item = frame->items.items[20];
            frame->items.items[20] = moved;
            *frame_add_sprites(test_heap, frame, 1) =
                (FrameSprite){{(float)step - 6, 2, 0}, 0.3F, BLUE, 1};
        } else if (step % 6 == 2) {
            add_mesh(frame, meshes[0], vec3(0.2 * step, 1.2, 2), vec3(0, 0, 0), matte(GREEN));
        }
        ck_assert_msg(images_equal(*renderer_draw(test_heap, renderer, frame), draw(frame, 4)),
                      "step %d", step);
    }
}

static size_t triangles_drawn;

static void count_depths(const Scanlines *lines, const TriangleList *triangles) {
    triangles_drawn += triangles->count;
    portable_kernels.draw_depths(lines, triangles);
}

static void count_solid(const Scanlines *lines, const TriangleList *triangles, int first, int end) {
    triangles_drawn += (size_t)(end - first);
    portable_kernels.draw_solid(lines, triangles, first, end);
}

START_TEST(one_ball_that_moves_among_a_hundred_costs_a_fraction_of_them) {
    Frame *frame = frame_new(test_heap, 640, 360);
    aim_camera(frame, vec3(0, 14, 14), vec3(0, 0, 0));
    const Mesh *ball = mesh_sphere(test_heap, 0.3, 12);
    add_mesh(frame, mesh_box(test_heap, vec3(30, 0.2, 30)), vec3(0, -0.1, 0), vec3(0, 0, 0),
             matte(WHITE));
    for (int i = 0; i < 100; i++) {
        add_mesh(frame, ball, vec3(1.5 * (i % 10) - 7, 0.3, 1.5 * floor(i / 10.0) - 7),
                 vec3(0, 0, 0), matte(RED));
    }
    Kernels counting = portable_kernels;
    if (_i) {
        counting.draw_depths = count_depths;
    } else {
        counting.draw_solid = count_solid;
    }
    Renderer *renderer =
        renderer_open(test_heap, &(RenderOptions){640, 360, 1, 1, .kernels = &counting});
    triangles_drawn = 0;
    renderer_draw(test_heap, renderer, frame);
    size_t whole = triangles_drawn;
    frame = copy_of(frame);
    frame->items.items[45].to_world.origin.x += 0.1;
    triangles_drawn = 0;
    renderer_draw(test_heap, renderer, frame);
    ck_assert_uint_gt(triangles_drawn, 0);
    ck_assert_uint_lt(triangles_drawn, whole / 3);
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

#ifdef CPU_SET
START_TEST(threads_keep_to_the_cores_that_are_allowed) {
    cpu_set_t before;
    cpu_set_t one = {0};
    CPU_SET(sched_getcpu(), &one);
    ck_assert(!sched_getaffinity(0, sizeof before, &before) &&
              !sched_setaffinity(0, sizeof one, &one));
    int threads = render_threads(0);
    sched_setaffinity(0, sizeof before, &before);
    ck_assert_int_eq(threads, 1);
}
#endif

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
    tcase_add_loop_test(tests, redrawing_what_changed_gives_the_whole_picture, 0, 8);
    tcase_add_loop_test(tests, one_ball_that_moves_among_a_hundred_costs_a_fraction_of_them, 0, 2);
    tcase_add_test(tests, running_out_of_memory_is_an_error);
    tcase_add_test(tests, options_past_the_limits_are_refused);
#ifdef CPU_SET
    tcase_add_test(tests, threads_keep_to_the_cores_that_are_allowed);
#endif
    return suite;
}
