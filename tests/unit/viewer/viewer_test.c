#include "app/viewer/cache.h"
#include "app/viewer/request.h"
#include "film/lens.h"
#include "runtime/base/random.h"
#include "runtime/geometry/basic.h"
#include "tests/support/support.h"

#define TOKEN "0123456789abcdef0123456789abcdef"

static const Door door = {TOKEN, 8123};

static HttpStatus parse(HttpRequest *request, const char *target, const char *host,
                        const char *origin) {
    request_parse(&door, &(RequestHead){"GET", target, strlen(target), host, origin}, request);
    return request->status;
}

START_TEST(arguments_are_unescaped) {
    HttpRequest request;
    ck_assert_int_eq(parse(&request, "/" TOKEN "/param?a=1&name=x%26%3d+%C3%A9&a=2&flag",
                           "localhost:8123", NULL),
                     HTTP_OK);
    ck_assert_str_eq(request.route, "param");
    ck_assert_str_eq(request_argument(&request, "name"), "x&= é");
    ck_assert_str_eq(request_argument(&request, "a"), "2");
    ck_assert_str_eq(request_argument(&request, "flag"), "");
    ck_assert_ptr_null(request_argument(&request, "b"));
}

START_TEST(only_its_own_address_is_let_in) {
    static const struct {
        const char *target, *host, *origin;
        HttpStatus status;
    } cases[] = {
        {"/" TOKEN "/", "127.0.0.1:8123", "http://127.0.0.1:8123", HTTP_OK},
        {"/" TOKEN, "127.0.0.1:8123", NULL, HTTP_FORBIDDEN},
        {"/" TOKEN "0/", "127.0.0.1:8123", NULL, HTTP_FORBIDDEN},
        {"/" TOKEN "/", NULL, NULL, HTTP_FORBIDDEN},
        {"/" TOKEN "/", "127.0.0.1:81234", NULL, HTTP_FORBIDDEN},
        {"/" TOKEN "/", "127.0.0.1:8123", "http://127.0.0.1:8124", HTTP_FORBIDDEN},
        {"/" TOKEN "/?a=%0", "127.0.0.1:8123", NULL, HTTP_BAD_REQUEST},
        {"/" TOKEN "/?a=%00", "127.0.0.1:8123", NULL, HTTP_BAD_REQUEST},
        {"/" TOKEN "/?&&&&&&&&&&&&&&&&&", "127.0.0.1:8123", NULL, HTTP_BAD_REQUEST},
    };
    HttpRequest request;
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        ck_assert_msg(parse(&request, cases[at].target, cases[at].host, cases[at].origin) ==
                          cases[at].status,
                      "case %zu gives %d", at, request.status);
    }
}

START_TEST(any_bytes_are_safe_and_need_the_token) {
    static const char alphabet[] = "/?&=%+0aF\xff";
    static char target[MAX_TARGET_SIZE + 8];
    Random random = {1};
    for (int trial = 0; trial < 5000; trial++) {
        size_t size = trial % 100 ? TOKEN_LENGTH + random_bits(&random) % 40
                                  : MAX_TARGET_SIZE - 4 + random_bits(&random) % 8;
        for (size_t at = 0; at < size; at++) {
            target[at] = alphabet[random_bits(&random) % sizeof alphabet];
        }
        memcpy(target, "/" TOKEN "/", TOKEN_LENGTH + 2);
        bool is_spoilt = trial % 3 == 0;
        target[random_bits(&random) % (TOKEN_LENGTH + 2)] ^= (char)is_spoilt;
        HttpRequest request;
        request_parse(&door, &(RequestHead){"POST", target, size, "localhost:8123", NULL},
                      &request);
        ck_assert((request.status == HTTP_FORBIDDEN) == (is_spoilt || size < TOKEN_LENGTH + 2));
        ck_assert_uint_le(request.argument_count, MAX_ARGUMENTS);
    }
}

START_TEST(the_cache_drops_what_was_unused_for_longest) {
    Heap heap = heap_open(&system_allocator);
    Cache cache = {.heap = &heap, .room = 12};
    for (int key = 0; key < 10; key++) {
        cache_add(&cache, (Cached){CACHED_PICTURE, key, key, "abcd", .size = 4});
        ck_assert_ptr_nonnull(cache_find(&cache, CACHED_PICTURE, 0));
        ck_assert_uint_le(cache.size, 12);
    }
    ck_assert_ptr_null(cache_find(&cache, CACHED_PICTURE, 7));
    cache_forget(&cache, CACHED_ALL, 9);
    ck_assert_ptr_null(cache_find(&cache, CACHED_PICTURE, 9));
    ck_assert_mem_eq(cache_find(&cache, CACHED_PICTURE, 8)->bytes, "abcd", 4);
    heap_close(&heap);
}

START_TEST(a_sight_meets_what_is_drawn_at_its_pixel) {
    Heap heap = heap_open(&system_allocator);
    Frame *frame = frame_new(&heap, 400, 300);
    FrameCamera script = {AFFINE_IDENTITY, radians(40), _i ? 6 : 0};
    script.to_world.origin = vec3(0, 0, 10);
    Lens lens = {0};
    lens_steer(&lens, &script, vec3(0, 0, 0), (Steering){.yaw = 90, .pitch = 30, .zoom = 1});
    frame->camera = lens_camera(&lens, &script, vec3(0, 0, 0));
    Vec3 towards = vec3(sqrt(0.75), 0.5, 0);
    assert_vec3_near(frame->camera.to_world.origin, vec3_scale(towards, _i ? 10 : 5), 1e-12);

    Vec3 point = vec3(0.3, 0, -0.7), found;
    Point pixel;
    ck_assert(frame_project(frame, point, &pixel));
    Sight sight = sight_through(frame, pixel.x / 400, pixel.y / 300);
    ck_assert(sight_meets_plane(sight, vec3(0, 0, 0), vec3(0, 1, 0), &found));
    assert_vec3_near(found, point, 1e-5);

    static const double heights[] = {-0.2, 0, 50};
    for (size_t at = 0; at < COUNT_OF(heights); at++) {
        FrameItem item = {mesh_plane(&heap, 4, 4), AFFINE_IDENTITY, MATERIAL_DEFAULT};
        item.to_world.origin.y = heights[at];
        frame_add_item(&heap, frame, &item);
    }
    ck_assert_int_eq(sight_first_item(sight, frame), 1);
    ck_assert_int_eq(sight_first_item(sight_through(frame, 5, 0.5), frame), -1);
    heap_close(&heap);
}

Suite *viewer_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("viewer", &tests);
    tcase_add_test(tests, arguments_are_unescaped);
    tcase_add_test(tests, only_its_own_address_is_let_in);
    tcase_add_test(tests, any_bytes_are_safe_and_need_the_token);
    tcase_add_test(tests, the_cache_drops_what_was_unused_for_longest);
    tcase_add_loop_test(tests, a_sight_meets_what_is_drawn_at_its_pixel, 0, 2);
    return suite;
}
