// The library through tookima.h alone.
#include "app/tookima.h"
#include "runtime/base/process.h"
#include "tests/support/support.h"

#include <locale.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    char heard[4096]; // messages and prints
    tk_program *program;
    tk_world *world;
    atomic_long until_failure, live_blocks;
} Client;

static void hear(Client *client, const char *text, size_t size) {
    size_t used = strlen(client->heard);
    snprintf(client->heard + used, sizeof client->heard - used, "%.*s", (int)size, text);
}

static void hear_message(void *client, const tk_message *message) {
    hear(client, message->formatted, strlen(message->formatted));
}

static void hear_print(void *client, const char *line, size_t size) {
    hear(client, line, size);
}

static tk_host host_of(Client *client) {
    return (tk_host){.message = hear_message, .print = hear_print, .context = client};
}

// The script's function `f` gets the body.
static tk_status start_with(Client *client, tk_host host, const char *text, tk_body *body) {
    tk_program_options source = {.scripts = &(tk_script){"a.tk", text},
                                 .script_count = 1,
                                 .functions = &(tk_function){"f", body, client},
                                 .function_count = 1,
                                 .host = host};
    tk_world_options options = tk_world_defaults();
    options.width = options.height = 16;
    options.host = host;
    tk_status status = tk_compile(&source, &client->program);
    return status ? status : tk_open(client->program, &options, &client->world);
}

static tk_world *start(Client *client, const char *text, tk_body *body) {
    ck_assert_msg(start_with(client, host_of(client), text, body) == TK_OK, "%s", client->heard);
    return client->world;
}

static void stop(Client *client) {
    tk_close(client->world);
    tk_program_free(client->program);
}

#define assert_ok(call) ck_assert_msg((call) == TK_OK, "%s: %s", #call, client.heard)
#define assert_refused(call, part)                                                       \
    (client.heard[0] = '\0', ck_assert_msg((call) == TK_BAD_CALL, "%s is taken", #call), \
     assert_contains(client.heard, part))

static tk_value read_name(tk_world *world, const char *name) {
    tk_value value;
    ck_assert_int_eq(tk_read(world, name, &value), TK_OK);
    return value;
}

static tk_actor actor_named(tk_world *world, const char *name) {
    tk_actor actor;
    ck_assert_int_eq(tk_find_actor(world, name, &actor), TK_OK);
    return actor;
}

static tk_value get(tk_world *world, const char *actor, const char *attribute) {
    tk_value value;
    ck_assert_int_eq(tk_get(world, actor_named(world, actor), attribute, &value), TK_OK);
    return value;
}

static const char watcher[] =
    "ACTOR(ball[2], SPHERE(radius = 0.5), position = (time, index, 0))\n"
    "ACTOR(eye, CAMERA(), position = (0, 0, 9)) BACKGROUND(\"blue\") VAR(path = [(1, 2, 3)])\n"
    "DEF_EVENT(GO) DEF_ESM(M, \"idle\") BEGIN_ESM(M) VAR(when = 0)\n"
    "ACTION(M, \"idle\", GO, when = time, \"watching\")\n"
    "ACTION(M, \"watching\", ball[1].position.y > 5, {print(time); remove(ball[0]);}, \"seen\")\n"
    "END_ESM\n";

START_TEST(a_host_steps_raises_reads_and_sets) {
    Client client = {0};
    tk_world *world = start(&client, watcher, NULL);
    tk_actor first = actor_named(world, "ball[0]"), second = actor_named(world, "ball[1]");
    assert_ok(tk_advance(world, 1.25));
    assert_near(get(world, "ball[1]", "position").vec.x, 1.25, 0);
    assert_ok(tk_raise(world, "GO"));
    assert_ok(tk_advance(world, 1.25));
    ck_assert_str_eq(read_name(world, "M").text, "watching");
    assert_near(read_name(world, "M.when").number, 1.25, 0);
    assert_near(tk_list_item(world, read_name(world, "path").list, 0).vec.z, 3, 0);
    ck_assert(tk_list_item(world, read_name(world, "path").list, 1).type == TK_NONE);

    assert_ok(tk_advance(world, 2.5));
    assert_ok(tk_set(world, second, "position", tk_vec_value(0, 6, 0)));
    assert_ok(tk_set(world, second, "scale", tk_number_value(2)));
    assert_ok(tk_advance(world, 99));
    ck_assert_str_eq(client.heard, "2.5\n");
    assert_near(tk_time(world), 10, 0);
    assert_near(get(world, "ball[1]", "bounds_max").vec.y, 7, 0.01);

    tk_value value;
    assert_refused(tk_get(world, first, "position", &value), "removed");
    assert_refused(tk_get(world, second, "radios", &value), "did you mean 'radius'");
    assert_refused(tk_set(world, second, "radius", tk_number_value(NAN)), "finite");
    assert_refused(tk_set(world, second, "color", tk_text_value("blurple")), "a colour");
    assert_refused(tk_set(world, second, "world_position", tk_vec_value(0, 0, 0)), "read-only");
    assert_refused(tk_read(world, "M.wen", &value), "did you mean 'when'");
    assert_refused(tk_raise(world, "G0"), "no event");
    assert_refused(tk_advance(world, 3), "cannot go from time 10 to 3");
    assert_refused(tk_render(world, (tk_quality){0}, (uint8_t[4]){0}, 4), "1024 bytes");
    assert_ok(tk_finish(world));
    stop(&client);
}

START_TEST(a_picture_shows_what_was_set) {
    Client client = {0};
    tk_world *world = start(&client, watcher, NULL);
    tk_actor ball = actor_named(world, "ball[0]");
    assert_ok(tk_set(world, ball, "radius", tk_number_value(2)));
    assert_ok(tk_set(world, ball, "unlit", tk_bool_value(true)));
    assert_ok(tk_set(world, ball, "color", tk_text_value("#ff8000")));
    uint8_t rgba[16][16][4];
    assert_ok(tk_render(world, (tk_quality){0}, &rgba[0][0][0], sizeof rgba));
    ck_assert_mem_eq(rgba[8][8], ((uint8_t[]){255, 128, 0, 255}), 4);
    ck_assert_mem_eq(rgba[0][0], ((uint8_t[]){0, 0, 255, 255}), 4);
    stop(&client);
}

static void count_and_rise(tk_call *call) {
    double *sum = tk_memory(call, sizeof *sum);
    tk_list heights = tk_argument(call, 2).list;
    tk_value height = tk_list_item(tk_call_world(call), heights, (size_t)tk_stage(call));
    if (height.type == TK_NUMBER) {
        *sum += height.number;
        tk_move(call, tk_argument(call, 1).actor, "position", tk_vec_value(0, *sum, 0),
                tk_argument(call, 0).vec.y, NULL);
    }
}

START_TEST(a_function_in_c_pauses_resumes_and_stops) {
    Client client = {0};
    tk_world *world =
        start(&client,
              "ACTOR(a, BOX()) FUNCTION(f(vec pace, actor thing, number[] heights))\n"
              "DEF_ESM(M, \"0\") BEGIN_ESM(M)\n"
              "ACTION(M, \"0\", TRUE, f((0, 2, 0), a, [2, 4, 100]), \"1\")\n"
              "ACTION(M, \"1\", AT(1), pause(), \"2\") ACTION(M, \"2\", AT(3), resume(), \"3\")\n"
              "ACTION(M, \"3\", AT(5.5), stop(), \"4\") END_ESM\n",
              count_and_rise);
    static const double heights[] = {0, 1, 1, 1, 2, 4, 5, 5, 5};
    for (int second = 0; second < (int)COUNT_OF(heights); second++) {
        assert_ok(tk_advance(world, second));
        assert_near(get(world, "a", "position").vec.y, heights[second], 1e-9);
    }
    stop(&client);
}

static void twice_the_level(tk_call *call) {
    tk_return(call, tk_number_value(2 * read_name(tk_call_world(call), "level").number));
}

START_TEST(a_guard_follows_what_its_function_in_c_reads) {
    Client client = {0};
    tk_world *world =
        start(&client,
              "VAR(level = 0) FUNCTION(number f()) DEF_ESM(M, \"low\")\n"
              "AT_START { while (TRUE) { wait(1); level += 1; } }\n"
              "BEGIN_ESM(M) ACTION(M, \"low\", f() > 5, print(time), \"high\") END_ESM",
              twice_the_level);
    assert_ok(tk_finish(world));
    ck_assert_str_eq(client.heard, "3\n");
    stop(&client);
}

static tk_value endless_curve(const void *data, double seconds) {
    (void)data, (void)seconds;
    return tk_vec_value(INFINITY, 0, 0);
}

static void misbehave(tk_call *call) {
    tk_world *world = tk_call_world(call);
    switch ((int)tk_argument(call, 0).number) {
    case 0:
        tk_fail(call, "on purpose");
        break;
    case 1:
        tk_wait(call, -1);
        break;
    case 2:
        tk_advance(world, 5);
        break;
    case 3:
        tk_return(call, tk_text_value("x"));
        break;
    case 4:
        tk_move(call, actor_named(world, "a"), "visible", tk_bool_value(false), 1, NULL);
        break;
    case 5:
        tk_follow(call, actor_named(world, "a"), "position", 1, endless_curve, NULL, 0);
        break;
    default:
        break;
    }
}

static const struct {
    const char *result;
    int fault;
    const char *message;
} faults[] = {
    {"", 0, "in 'f': on purpose"},
    {"", 1, "negative"},
    {"", 2, "cannot step"},
    {"", 3, "must be left out"},
    {"", 4, "cannot move"},
    {"", 5, "must give a finite vec"},
    {"number", 1, "cannot change or wait"},
    {"number", 3, "must be a finite number"},
    {"number", 9, "without tk_return"},
};

START_TEST(a_fault_in_c_is_an_error_at_the_scripts_line) {
    char script[200];
    snprintf(script, sizeof script,
             "ACTOR(a, BOX()) FUNCTION(%s f(number fault))\nAT_START { f(%d); }", faults[_i].result,
             faults[_i].fault);
    Client client = {0};
    tk_world *world = start(&client, script, misbehave);
    ck_assert_int_eq(tk_finish(world), TK_FAILED);
    assert_contains(client.heard, "a.tk:2:");
    assert_contains(client.heard, faults[_i].message);
    ck_assert(tk_has_failed(world));
    assert_refused(tk_advance(world, 9), "ended in an error");
    stop(&client);
}

static const char wanderer[] =
    "PARAM(step = 0.25) ACTOR(a, BOX()) DEF_ESM(M, \"a\") BEGIN_ESM(M)\n"
    "ACTION(M, \"a\", AFTER(exponential(0.01)), a.position += (normal(0, step), 0, 0), \"a\")\n"
    "END_ESM AT_END { print(a.position.x, format(\"%.2f\", step)); }";

typedef struct {
    Client client;
    uint64_t seed;
    char *trace;
    uint8_t rgba[16 * 16 * 4];
    bool worked;
} Walk;

static void *take_walk(void *context) {
    Walk *walk = context;
    tk_world_options options = {.seed = walk->seed,
                                .definitions = &(tk_definition){"step", "0.5"},
                                .definition_count = 1,
                                .width = 16,
                                .height = 16,
                                .filming = true,
                                .host = host_of(&walk->client)};
    size_t size;
    FILE *stream = open_memstream(&walk->trace, &size);
    tk_world *world = NULL;
    walk->worked = !tk_open(walk->client.program, &options, &world) && !tk_trace(world, stream) &&
                   !tk_finish(world) && !tk_trace(world, NULL) &&
                   !tk_render(world, (tk_quality){0}, walk->rgba, sizeof walk->rgba);
    tk_close(world);
    fclose(stream);
    return NULL;
}

static void assert_same_walk(Walk *a, Walk *b) {
    ck_assert_msg(a->worked && b->worked, "%s%s", a->client.heard, b->client.heard);
    ck_assert_str_eq(a->client.heard, b->client.heard);
    ck_assert(!strcmp(a->trace, b->trace));
    ck_assert_mem_eq(a->rgba, b->rgba, sizeof a->rgba);
    free(a->trace);
    free(b->trace);
}

START_TEST(worlds_on_threads_share_a_program) {
    Client client = {0};
    start(&client, wanderer, NULL);
    enum { THREADS = 4 };
    Walk walks[THREADS];
    pthread_t threads[THREADS];
    for (int index = 0; index < THREADS; index++) {
        walks[index] = (Walk){.client.program = client.program, .seed = (uint64_t)index};
        ck_assert_int_eq(pthread_create(&threads[index], NULL, take_walk, &walks[index]), 0);
    }
    for (int index = 0; index < THREADS; index++) {
        pthread_join(threads[index], NULL);
        Walk alone = {.client.program = client.program, .seed = (uint64_t)index};
        take_walk(&alone);
        assert_same_walk(&walks[index], &alone);
    }
    ck_assert_str_ne(walks[0].client.heard, walks[1].client.heard);
    stop(&client);
}

static void use_decimal_commas(void *context) {
    Heap *heap = context;
    const char *folder = temporary_folder(heap);
    const char *target = heap_format(heap, "%s/comma", folder);
    process_run(heap,
                (const char *[]){"localedef", "-i", "de_DE", "-f", "ISO-8859-1", target, NULL},
                NULL, 0);
    setenv("LOCPATH", folder, 1);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "comma"));
}

START_TEST(the_hosts_locale_changes_nothing) {
    Heap heap = heap_open(&system_allocator);
    Walk walks[2] = {{.seed = 1}, {.seed = 1}};
    for (int turn = 0; turn < 2; turn++) {
        ck_assert_msg(!turn || heap_try(&heap, use_decimal_commas, &heap), "%s",
                      heap.error.message);
        start(&walks[turn].client, wanderer, NULL);
        take_walk(&walks[turn]);
        stop(&walks[turn].client);
    }
    assert_contains(walks[1].client.heard, " 0.50\n");
    assert_same_walk(&walks[0], &walks[1]);
    ck_assert_str_eq(heap_format(&heap, "%g", 0.5), "0,5");
    setlocale(LC_ALL, "C");
    heap_close(&heap);
}

static void *rationed_resize(void *context, void *memory, size_t size) {
    Client *client = context;
    if (size && atomic_fetch_sub(&client->until_failure, 1) == 0) {
        return NULL;
    }
    client->live_blocks += (size != 0) - (memory != NULL);
    return system_allocator.resize(NULL, memory, size);
}

START_TEST(any_allocation_may_fail) {
    for (long allowed = 0;; allowed++) {
        Client client = {.until_failure = allowed};
        tk_host host = host_of(&client);
        host.resize = rationed_resize;
        uint8_t rgba[16 * 16 * 4];
        bool worked = !start_with(&client, host, watcher, NULL) && !tk_raise(client.world, "GO") &&
                      !tk_finish(client.world) &&
                      !tk_render(client.world, (tk_quality){1, 1}, rgba, sizeof rgba);
        stop(&client);
        ck_assert_msg(client.live_blocks == 0, "failing allocation %ld leaks", allowed);
        if (worked) {
            ck_assert_msg(client.until_failure >= 0, "allocation %ld failed unnoticed", allowed);
            return;
        }
        assert_contains(client.heard, "out of memory");
        allowed += allowed / 200; // the tables of built-ins take thousands that are alike
    }
}

START_TEST(options_for_a_later_version_are_refused) {
    Client client = {0};
    tk_world *world = start(&client, "BOX()", NULL);
    const tk_room used = {{[7] = 1}};
    tk_program *program = NULL;
    tk_world *other = NULL;
    uint8_t rgba[16 * 16 * 4];
    tk_host host = host_of(&client);
    assert_refused(tk_compile(&(tk_program_options){.host = host, .reserved = used}, &program),
                   "`reserved` must be zero");
    host.reserved = used;
    assert_refused(tk_open(client.program, &(tk_world_options){.host = host}, &other), "reserved");
    assert_refused(tk_render(world, (tk_quality){.reserved = used}, rgba, sizeof rgba), "reserved");
    assert_refused(tk_film_open(world, &(tk_film_options){.reserved = used}), "reserved");
    ck_assert(!program && !other);
    stop(&client);
}

Suite *library_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("library", &tests);
    tcase_add_test(tests, a_host_steps_raises_reads_and_sets);
    tcase_add_test(tests, a_picture_shows_what_was_set);
    tcase_add_test(tests, a_function_in_c_pauses_resumes_and_stops);
    tcase_add_test(tests, a_guard_follows_what_its_function_in_c_reads);
    tcase_add_loop_test(tests, a_fault_in_c_is_an_error_at_the_scripts_line, 0, COUNT_OF(faults));
    tcase_add_test(tests, worlds_on_threads_share_a_program);
    tcase_add_test(tests, the_hosts_locale_changes_nothing);
    tcase_add_test(tests, options_for_a_later_version_are_refused);
    tcase_add_test(tests, any_allocation_may_fail);
    return suite;
}
