// Studies, verifying, montages and the reference, through tookima.h alone.
#include "app/tookima.h"
#include "runtime/base/file.h"
#include "tests/support/support.h"

#include <stdatomic.h>
#include <stdlib.h>

static char heard[8192]; // messages and prints

static void hear_print(void *context, const char *line, size_t size) {
    (void)context;
    size_t used = strlen(heard);
    snprintf(heard + used, sizeof heard - used, "%.*s", (int)size, line);
}

static void hear_message(void *context, const tk_message *message) {
    hear_print(context, message->formatted, strlen(message->formatted));
}

static const tk_host host = {.message = hear_message, .print = hear_print};

#define assert_ok(call) ck_assert_msg((call) == TK_OK, "%s: %.1000s", #call, heard)
#define assert_refused(call, part)                                                \
    (heard[0] = '\0', ck_assert_msg((call) == TK_BAD_CALL, "%s is taken", #call), \
     assert_contains(heard, part))

static tk_program *compile_text(const char *text, const char *replay) {
    tk_program *program;
    tk_program_options options = {
        .scripts = &(tk_script){"a.tk", text}, .script_count = 1, .host = host, .replay = replay};
    assert_ok(tk_compile(&options, &program));
    return program;
}

static tk_world *open_world(const tk_program *program) {
    tk_world *world;
    assert_ok(tk_open(program, &(tk_world_options){.seed = 1, .host = host}, &world));
    return world;
}

// The clock ticks at `gap`, twice that and so on, and each tick tallies one draw.
static const char ticking[] =
    "PARAM(gap = 1) TIME_INTERVAL(0, 100.5) DEF_ESM(CLOCK, \"on\") BEGIN_ESM(CLOCK)\n"
    "ACTION(CLOCK, \"on\", AFTER(gap), tally(\"draw\", uniform(0, 1)), \"on\") END_ESM\n"
    "AT_END { print(gap); }\n";

static const tk_sweep gaps = {"gap", (const char *const[]){"1", "5"}, 2};

static tk_study_options six_runs(void) {
    return (tk_study_options){.world = {.seed = 1, .host = host},
                              .sweeps = &gaps,
                              .sweep_count = 1,
                              .replications = 3,
                              .warmup = 20.5,
                              .threads = 3};
}

static tk_study *run_study(const tk_program *program, tk_study_options options) {
    tk_study *study;
    assert_ok(tk_study_open(program, &options, &study));
    assert_ok(tk_study_run(study));
    return study;
}

static const char *text_of(Heap *heap, tk_study *study, tk_figure_format format) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    assert_ok(tk_study_write(study, format, stream));
    fclose(stream);
    const char *copy = heap_format(heap, "%s", text);
    free(text);
    return copy;
}

START_TEST(a_study_gives_its_figures_as_values) {
    heard[0] = '\0';
    tk_program *program = compile_text(ticking, NULL);
    tk_study *study = run_study(program, six_runs());
    tk_program_free(program);
    ck_assert_str_eq(heard, "1\n5\n1\n5\n1\n5\n");
    tk_study_shape shape = tk_study_get_shape(study);
    ck_assert(shape.design_count == 2 && shape.replication_count == 3 && shape.from == 20.5);
    tk_definition design;
    assert_ok(tk_study_design(study, 1, 0, &design));
    ck_assert_str_eq(design.value, "5");
    size_t at;
    tk_figure figure;
    assert_ok(tk_study_find(study, "draw", "count", &at));
    assert_ok(tk_study_figure(study, at, 1, &figure));
    ck_assert(figure.mean == 16 && figure.half_width == 0 && figure.difference == 16 - 80);

    double values[3], mean = 0, squares = 0;
    assert_ok(tk_study_find(study, "draw", "mean", &at));
    for (size_t replication = 0; replication < 3; replication++) {
        assert_ok(tk_study_value(study, at, 0, replication, &values[replication]));
        mean += values[replication] / 3;
        squares += values[replication] * values[replication];
    }
    assert_ok(tk_study_figure(study, at, 0, &figure));
    assert_near(figure.mean, mean, 1e-12);
    // Student's t for two degrees of freedom is 4.3027.
    assert_near(figure.half_width / sqrt((squares - 3 * mean * mean) / 2 / 3), 4.3027, 1e-3);

    assert_refused(tk_study_find(study, "draw", "mode", &at), "no figure 'mode'");
    assert_refused(tk_study_figure(study, shape.figure_count, 0, &figure), "no figure");
    assert_refused(tk_study_value(study, 0, 2, 0, values), "no design 2");
    assert_refused(tk_study_value(study, 0, 0, 3, values), "no replication 3");
    assert_refused(tk_study_write(study, TK_SHARD, stdout), "format");
    assert_refused(tk_study_write_page(study, NULL, stdout), "watched");
    assert_refused(tk_study_run(study), "only once");
    tk_study_close(study);
}

START_TEST(shards_and_a_watched_world_change_no_figure) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap), *paths[3];
    tk_program *program = compile_text(ticking, NULL);
    tk_study *study = run_study(program, six_runs());
    const char *whole = text_of(&heap, study, TK_JSON);
    tk_study_close(study);
    for (int at = 0; at < 3; at++) {
        tk_study_options options = six_runs();
        options.shard = at ? 2 : 1;
        options.shards = 2;
        options.warmup += at == 2;
        study = run_study(program, options);
        assert_refused(tk_study_write(study, TK_CSV, stdout), "until it is merged");
        paths[at] = write_file(&heap, folder, heap_format(&heap, "%d.json", at),
                               text_of(&heap, study, TK_SHARD));
        tk_study_close(study);
    }
    assert_ok(tk_study_merge(paths, 2, &host, &study));
    ck_assert_str_eq(text_of(&heap, study, TK_JSON), whole);
    tk_study_close(study);
    ck_assert_int_eq(tk_study_merge((const char *[]){paths[0], paths[2]}, 2, &host, &study),
                     TK_FAILED);
    assert_contains(heard, "other options");

    tk_study_options options = six_runs();
    assert_ok(tk_study_open(program, &options, &study));
    tk_world_options first = tk_study_first_options(study);
    tk_world *world, *late = open_world(program);
    assert_refused(tk_study_watch(study, late, false), "tk_study_first_options");
    assert_ok(tk_advance(late, 1));
    assert_refused(tk_study_watch(study, late, false), "from its start");
    assert_ok(tk_open(program, &first, &world));
    assert_ok(tk_study_watch(study, world, true));
    assert_ok(tk_advance(world, 30));
    assert_ok(tk_study_run(study));
    ck_assert_str_eq(text_of(&heap, study, TK_JSON), whole);
    const char *path = heap_format(&heap, "%s/page.html", folder);
    FILE *page = fopen(path, "w");
    assert_ok(tk_study_write_page(study, NULL, page));
    fclose(page);
    assert_contains(file_read(&heap, path, 1 << 24).items, "{\"name\": \"CLOCK\"");
    tk_close(late);
    tk_close(world);
    tk_study_close(study);
    tk_program_free(program);
    heap_close(&heap);
}

static bool stop_after_two(void *most, size_t done, size_t runs) {
    ck_assert_uint_eq(runs, 2000);
    *(size_t *)most = done;
    return done < 2;
}

START_TEST(a_study_can_be_cancelled_or_refused) {
    tk_program *program = compile_text(ticking, NULL);
    tk_study_options options = six_runs();
    size_t done = 0, at;
    options.replications = 1000;
    options.progress = stop_after_two;
    options.context = &done;
    tk_study *study;
    assert_ok(tk_study_open(program, &options, &study));
    ck_assert_int_eq(tk_study_run(study), TK_CANCELLED);
    ck_assert_uint_eq(done, 2);
    assert_refused(tk_study_find(study, "draw", "mean", &at), "not run to its end");
    tk_study_close(study);
    options.replications = TK_MAX_RUNS;
    assert_refused(tk_study_open(program, &options, &study), "2000000 runs");
    assert_refused(
        tk_study_open(program, &(tk_study_options){.world.host = host, .warmup = NAN}, &study),
        "warm-up");
    assert_refused(
        tk_study_open(program, &(tk_study_options){.world.host = host, .shards = 2}, &study),
        "no shard 0 of 2");
    ck_assert(!study);
    tk_program_free(program);
}

static atomic_long until_failure, live_blocks;

static void *failing_resize(void *context, void *memory, size_t size) {
    (void)context;
    if (!size) {
        live_blocks -= memory != NULL;
        free(memory);
        return NULL;
    }
    if (until_failure-- == 0) {
        return NULL;
    }
    live_blocks += !memory;
    return realloc(memory, size);
}

START_TEST(any_allocation_of_a_study_may_fail) {
    tk_program *program = compile_text(ticking, NULL);
    tk_study_options options = {
        .world.host.resize = failing_resize, .replications = 2, .threads = 1};
    long allowed = 0;
    do {
        until_failure = allowed++;
        tk_study *study;
        tk_status status = tk_study_open(program, &options, &study);
        status = status == TK_OK ? tk_study_run(study) : status;
        ck_assert(status == TK_OK || (status == TK_FAILED && until_failure < 0));
        tk_study_close(study);
        ck_assert_int_eq(live_blocks, 0);
    } while (until_failure < 0);
    ck_assert_int_gt(allowed, 50);
    tk_program_free(program);
}

static const char directed[] =
    "TIME_INTERVAL(0, 4) FPS(1) RESOLUTION(16, 8) ACTOR(eye, CAMERA(), position = (0, 0, 4))\n"
    "BOX(position = (time, 0, 0)) ACTOR(both, SPLIT([eye, eye]))\n"
    "SHOT(when(time >= 2), 4) SHOT(at = 1, seconds = 2, camera = both, fade = 2)";

START_TEST(a_host_counts_the_frames_of_the_film) {
    tk_program *program = compile_text(directed, NULL);
    tk_world *world;
    assert_ok(tk_open(program, &(tk_world_options){.filming = true, .host = host}, &world));
    ck_assert(tk_film_is_cut(world) && tk_world_settings(world).frame_count == 4);
    ck_assert(tk_frame_time(world, 1) == 3 && tk_frame_time(world, 3) == 1);
    assert_refused(tk_view_film_frame(world, 4), "no frame 4");
    assert_refused(tk_film_stretch(world, (tk_stretch){NAN, NAN, .speed = 0}), "speed");
    assert_ok(tk_film_stretch(world, (tk_stretch){5, NAN, .speed = NAN}));
    assert_refused(tk_film_check(world), "cannot film from 5 s");
    assert_ok(tk_film_stretch(world, (tk_stretch){1, NAN, .speed = 0.5}));
    ck_assert(tk_world_settings(world).frame_count == 6 && tk_frame_time(world, 5) == 3.5);
    assert_refused(tk_film_tiles(world, &(tk_tile){.world = world}, 1), "open film");
    assert_ok(tk_advance(world, 1));
    assert_refused(tk_film_stretch(world, (tk_stretch){2, 3, .speed = 1}), "no time passed");
    tk_close(world);
    tk_program_free(program);
}

START_TEST(any_allocation_of_a_cut_film_may_fail) {
    Heap heap = heap_open(&system_allocator);
    tk_film_options film = {.path = temporary_folder(&heap), .quality = {1, 1}, .frame_count = 4};
    tk_program *program = compile_text(directed, NULL);
    tk_world_options options = {.filming = true, .host.resize = failing_resize};
    long allowed = 0, stride = getenv("STRIDE") ? strtol(getenv("STRIDE"), NULL, 10) : 11;
    do {
        until_failure = allowed += stride;
        tk_world *world;
        tk_status status = tk_open(program, &options, &world);
        status = status == TK_OK ? tk_film_open(world, &film) : status;
        for (int64_t number = 0; number < 4 && status == TK_OK; number++) {
            status = tk_film_add(world, number);
        }
        status = status == TK_OK ? tk_film_finish(world) : status;
        ck_assert(status == TK_OK || (status == TK_FAILED && until_failure < 0));
        tk_close(world);
        ck_assert_int_eq(live_blocks, 0);
    } while (until_failure < 0);
    ck_assert_int_gt(allowed, 200);
    tk_program_free(program);
    heap_close(&heap);
}

static const char door[] = "DEF_EVENT(PUSH) DEF_ESM(DOOR, \"shut\")\n"
                           "INVARIANT(DOOR != \"open\")\n"
                           "BEGIN_ESM(DOOR) ACTION(DOOR, \"shut\", PUSH, NO_TASK, \"open\")\n"
                           "ACTION(DOOR, \"shut\", AFTER(1), NO_TASK, \"shut\") END_ESM\n";

static bool stop_at_once(void *context, size_t states, size_t depth) {
    (void)context, (void)states, (void)depth;
    return false;
}

START_TEST(verifying_with_time_gives_the_longest_response) {
    tk_program *program =
        compile_text("DEF_ESM(A, \"a\") DEF_ESM(B, \"a\") INVARIANT(B == \"a\" || A == \"b\")\n"
                     "LEADS_TO(A == \"a\", A == \"b\", within = 3)\n"
                     "BEGIN_ESM(A) ACTION(A, \"a\", AFTER(uniform(1, 2)), NO_TASK, \"b\") END_ESM\n"
                     "BEGIN_ESM(B) ACTION(B, \"a\", AFTER(3), NO_TASK, \"b\") END_ESM\n",
                     NULL);
    tk_world *world = open_world(program);
    tk_verify_options options = tk_verify_defaults();
    tk_verification *verification;
    tk_remark remark;
    assert_ok(tk_verify(world, &options, &verification));
    tk_findings findings = tk_verification_findings(verification);
    ck_assert(findings.verdict == TK_BROKEN && findings.timed_verdict == TK_HOLDS);
    tk_verification_free(verification);

    options.timed = true;
    assert_ok(tk_verify(world, &options, &verification));
    ck_assert_int_eq(tk_verification_findings(verification).verdict, TK_HOLDS);
    ck_assert(tk_verification_remark(verification, TK_REMARK_RESPONSE, 0, &remark));
    ck_assert(remark.line == 2 && !strcmp(remark.text, "longest response: 2 s"));
    tk_verification_free(verification);
    options.reserved.words[1] = 1;
    assert_refused(tk_verify(world, &options, &verification), "reserved");
    tk_close(world);
    tk_program_free(program);
}

START_TEST(verifying_gives_a_verdict_its_steps_and_a_replay) {
    Heap heap = heap_open(&system_allocator);
    const char *path = heap_format(&heap, "%s/door.replay", temporary_folder(&heap)), *text;
    tk_program *program = compile_text(door, NULL);
    tk_world *world = open_world(program);
    tk_verify_options options = tk_verify_defaults();
    tk_verification *verification;
    tk_remark remark;
    assert_ok(tk_verify(world, &options, &verification));
    ck_assert_int_eq(tk_verification_findings(verification).verdict, TK_HOLDS);
    ck_assert(!tk_verification_remark(verification, TK_REMARK_FAULT, 0, &remark));
    ck_assert(tk_verification_remark(verification, TK_REMARK_UNREACHED, 0, &remark));
    assert_refused(tk_verification_save_replay(verification, path), "no counterexample");
    tk_verification_free(verification);

    options.progress = stop_at_once;
    heard[0] = '\0';
    ck_assert_int_eq(tk_verify(world, &options, &verification), TK_CANCELLED);
    ck_assert(!verification && !heard[0]);
    options.progress = NULL;
    options.outside = (const char *const[]){"PULL"};
    options.outside_count = 1;
    assert_refused(tk_verify(world, &options, &verification), "no event 'PULL'");
    assert_refused(tk_verify(world, &(tk_verify_options){0}, &verification), "tk_verify_defaults");
    options.outside = (const char *const[]){"PUSH"};
    assert_ok(tk_promela(world, &options, &text));
    assert_contains(text, "atomic {");
    assert_ok(tk_graph(world, &text));
    ck_assert(strstr(text, "digraph") && strstr(text, "shut") && !strstr(text, "atomic {"));
    assert_ok(tk_verify(world, &options, &verification));
    tk_close(world);

    tk_findings findings = tk_verification_findings(verification);
    ck_assert(findings.verdict == TK_BROKEN && findings.has_replay);
    assert_contains(findings.report, "result: broken\n");
    ck_assert(tk_verification_remark(verification, TK_REMARK_FAULT, 0, &remark));
    ck_assert(!strcmp(remark.file, "a.tk") && remark.line == 2);
    size_t steps = 0;
    while (tk_verification_remark(verification, TK_REMARK_STEP, steps, &remark)) {
        steps++;
    }
    ck_assert(steps > 1 && remark.line == 3);
    assert_ok(tk_verification_save_replay(verification, path));
    tk_verification_free(verification);
    tk_program_free(program);

    program = compile_text(door, path);
    world = open_world(program);
    ck_assert(!tk_replay_broke_invariant(world));
    assert_ok(tk_finish(world));
    ck_assert(tk_replay_broke_invariant(world));
    tk_close(world);
    tk_program_free(program);
    heap_close(&heap);
}

START_TEST(a_montage_takes_frames_that_were_drawn_before) {
    Heap heap = heap_open(&system_allocator);
    const char *drawn = temporary_folder(&heap), *joined = temporary_folder(&heap);
    tk_program *program = compile_text("TIME_INTERVAL(0, 1) ACTOR(ball, SPHERE(radius = 1))", NULL);
    tk_world *world;
    tk_world_options options = {.fps = 1, .width = 16, .height = 16, .filming = true, .host = host};
    assert_ok(tk_open(program, &options, &world));
    tk_settings settings = tk_world_settings(world);
    assert_refused(tk_film_share(world, 0, 1, 7), "open film");
    assert_ok(tk_film_open(world, &(tk_film_options){.path = drawn, .frame_count = 1}));
    assert_ok(tk_film_share(world, 0, 1, 7));
    assert_ok(tk_film_add(world, 0));
    assert_ok(tk_film_finish(world));
    char path[512];
    ck_assert(!tk_frame_path(drawn, 0, settings.frame_count, path, 8));
    ck_assert(tk_frame_path(drawn, 0, settings.frame_count, path, sizeof path));
    Buffer png = file_read(&heap, path, 1 << 20);

    tk_montage *montage;
    assert_ok(tk_montage_open(joined, &settings, &host, &montage));
    for (int64_t number = 0; number < settings.frame_count; number++) {
        assert_refused(tk_montage_finish(montage), "lacks frames");
        assert_ok(tk_montage_add(montage, png.items, png.count));
    }
    assert_refused(tk_montage_add(montage, png.items, png.count), "no more frames");
    assert_ok(tk_montage_finish(montage));
    tk_montage_close(montage);
    tk_frame_path(joined, settings.frame_count - 1, settings.frame_count, path, sizeof path);
    ck_assert_mem_eq(file_read(&heap, path, 1 << 20).items, png.items, png.count);
    ck_assert(tk_film_check_path("a.mp4", path, sizeof path) && !tk_film_is_folder("a.mp4"));
    ck_assert(!tk_film_check_path("a.avi", path, sizeof path) && *path);
    tk_close(world);
    tk_program_free(program);
    heap_close(&heap);
}

START_TEST(the_reference_lists_built_ins_and_library_machines) {
    tk_reference *reference;
    assert_ok(tk_reference_open(&host, &reference));
    size_t tallies = 0, machines = 0;
    tk_article article;
    for (size_t at = 0; tk_reference_article(reference, at, &article); at++) {
        tallies += !strcmp(article.name, "tally") && !strcmp(article.role, "function");
        machines += !strcmp(article.role, "machine");
    }
    ck_assert(tallies == 1 && machines > 0);
    tk_reference_close(reference);
    ck_assert(tk_parse_seconds("1.5h") == 5400 && isnan(tk_parse_seconds("soon")));
}

Suite *whole_product_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("whole_product", &tests);
    tcase_add_test(tests, a_study_gives_its_figures_as_values);
    tcase_add_test(tests, shards_and_a_watched_world_change_no_figure);
    tcase_add_test(tests, a_study_can_be_cancelled_or_refused);
    tcase_add_test(tests, any_allocation_of_a_study_may_fail);
    tcase_add_test(tests, a_host_counts_the_frames_of_the_film);
    tcase_add_test(tests, any_allocation_of_a_cut_film_may_fail);
    tcase_add_test(tests, verifying_with_time_gives_the_longest_response);
    tcase_add_test(tests, verifying_gives_a_verdict_its_steps_and_a_replay);
    tcase_add_test(tests, a_montage_takes_frames_that_were_drawn_before);
    tcase_add_test(tests, the_reference_lists_built_ins_and_library_machines);
    return suite;
}
