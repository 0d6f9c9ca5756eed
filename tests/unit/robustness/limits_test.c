// Past each limit the command refuses and names it, and within them large scripts get through.
// All of it runs under caps on memory and processor time that work of the wrong order would break.
#include "tests/support/script.h"

#include <sys/resource.h>

#if defined(__has_feature)
#define IS_SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define IS_SANITIZED 1
#else
#define IS_SANITIZED 0
#endif

enum { MOST_GIGABYTES = 2, MOST_SECONDS = 20 };

// In a script, what stands between backquotes is written `count` times, with # for the turn's
// number from 0 and @ for the next.
typedef struct {
    int count;
    const char *script, *message;
} Case;

#define MACHINE(name, body) "DEF_ESM(" name ", \"s0\") BEGIN_ESM(" name ") " body " END_ESM\n"

static const Case refused[] = {
    {1100000, "`// 16 bytes long\n`", "larger than the limit of 16 MB"},
    {100000, "VAR(x = `(`1`)`)", "1000 deep, which is the limit"},
    {100000, "VAR(x = `- `1)", "1000 deep, which is the limit"},
    {100000, "VAR(x = 1` + 1`)", "1000 deep, which is the limit"},
    {100000, "AT_START { `if (TRUE) {} else `{} }", "1000 deep, which is the limit"},
    {1000, "`DEF_ESM(M, \"a\") BEGIN_ESM(M)\n``END_ESM\n`", "30 deep, which is the limit"},
    {251, "VAR(`n` = 1)", "250 bytes, which is the limit"},
    {300, "FUNCTION(f(`number a#, `number z)) {}", "the limit is 250 parameters"},
    {100000, "AT_START { `var a# = 0; `}", "2000 local variables"},
    {5000, "`FIELD(f# = 0)\n`", "4000 attributes, which is the limit"},
    {20000, "`CONST(c# = c@)\n` CONST(c20000 = 1)", "the limit is about"},
    {25,
     "BEGIN_ESM(t0(), \"s\") END_ESM DEF_ESM(M, t25())\n"
     "`BEGIN_ESM(t@(), \"s\") DEF_ESM(A, t#()) DEF_ESM(B, t#()) END_ESM\n`",
     "the limit is 100000 DEF_ESM"},
    {40,
     "FUNCTION(number f0()) { return 1; } VAR(x = f40())\n"
     "`FUNCTION(number f@(number a = f#(), number b = f#())) { return a; }\n`",
     "3000000 parts, which is the limit"},
    {5000,
     "FUNCTION(number f5000()) { return 1; }\n"
     "`FUNCTION(number f#()) { return f@(); } VAR(v# = f0())\n`",
     "30000000 parts of functions"},
    {0, MACHINE("M[1000001]", ""), "the limit of 1000000"},
    {0, "ACTOR(a[1e300], BOX())", "the limit of 1000000"},
    {0, MACHINE("M[2000]", MACHINE("N[2000]", "")), "1000000 machines, which is the limit"},
    {0, "FUNCTION(number f(number n)) { return f(n + 1); } VAR(x = f(0))", "limit of 8 MB"},
    {5000,
     "ACTOR(a0, GROUP()) `ACTOR(a@, GROUP(), parent = a#)\n` AT_END { print(a5000.world_position); "
     "}",
     "3000 deep, which is the limit"},
    {5000,
     "ACTOR(a0, GROUP()) `ACTOR(a@, GROUP(), opacity = a#.opacity * time)\n`"
     "AT_END { print(a5000.opacity); }",
     "3000 deep, which is the limit"},
    {0, "AT_START { while (TRUE) { spawn(GROUP()); } }", "2000000 actors, which is the limit"},
    {0, "AT_START { while (TRUE) { start wait(1); } }", "2000000 tasks are running"},
    {0, "ACTOR(a, SPHERE()) AT_START { while (TRUE) { var area = a.area; } }", "never ends"},
    {0, "VAR(a = repeat(0, 1e12))", "50000000 elements"},
    {40, "CONST(c0 = \"a\") `CONST(c@ = c# + c#)\n`", "100000000 bytes at most"},
    {0, "ACTOR(a, SPHERE(segments = 1e9)) AT_END { print(a.area); }", "2048"},
    {0,
     "ACTOR(a, PATCH(repeat(repeat((0, 0, 0), 50), 50), segments = 2000))"
     "AT_END { print(a.area); }",
     "over 5000000 vertices or triangles"},
    {0, "RESOLUTION(100000, 100000)", "the limit of 16384"},
    {0, "SAMPLES(1e12)", "the limit of 100000000"},
    {0, "FPS(1e12)", "at most 1000000"},
    {0, "TIME_INTERVAL(0, 1e300)", "limited to 2.5e+09 s"},
};

// These are refused only when frames are asked for.
static const Case unfilmable[] = {
    {0, "RESOLUTION(16384, 16384) BOX()", "67 million pixels"},
    {0, "RESOLUTION(8, 8) HEIGHTFIELD(\"huge.pgm\")", "the limit is 16384 on a side"},
    {0, "RESOLUTION(8, 8) TIME_INTERVAL(0, 1e9) BOX()", "the limit of 100000000"},
};

static const Case large[] = {
    {1000000, "`\xc2\xa0` AT_END { print(\"done\"); }", ""},
    {50000, "`DEF_EVENT(E#) `AT_END { print(\"done\"); }", "past the limit of 200 are left out"},
    {20000, "`VAR(v# = 0)\n`" MACHINE("M", "`CHANNEL(w#)\n`") "AT_END { print(\"done\"); }",
     "past the limit of 200 are left out"},
    {50000, "PARAM(c0 = 0) `CONST(c@ = c# + 1)\n` AT_END { if (c50000 == 50000) print(\"done\"); }",
     ""},
    {30000,
     "`FUNCTION(f#()) { f@(); }\n` FUNCTION(f30000()) { wait(1); print(\"done\"); } AT_START { "
     "f0(); }",
     ""},
    {30000,
     MACHINE("M", "`ACTION(M, \"s#\", AFTER(1e-4), NO_TASK, \"s@\")\n`"
                  "ACTION(M, \"s30000\", TRUE, print(\"done\"), \"end\")"),
     ""},
    {0,
     "ACTOR(top, GROUP()) ACTOR(a[200000], BOX(), parent = top)\n"
     "AT_END { for (each in a) { remove(each); } print(\"done\"); }",
     ""},
    {0,
     "DEF_CHANNEL(C, 0, TRUE) TIME_INTERVAL(0, 2) AT_END { print(\"done\"); }\n" MACHINE(
         "M[100000]", "ACTION(M, \"s0\", AFTER(uniform(1, 2)), C = 1, \"s0\")")
         MACHINE("N[100000]", "VAR(x = 0) ACTION(N, \"s0\", RECEIVE(C, x), wait(1), \"s1\")"),
     ""},
};

static const char *written_out(Heap *heap, Case sample) {
    Buffer text = {0};
    bool repeats = false;
    for (const char *at = sample.script; *at; at += *at == '`', repeats = !repeats) {
        size_t size = strcspn(at, "`");
        for (int turn = 0; turn < (repeats ? sample.count : 1); turn++) {
            for (const char *letter = at; letter < at + size; letter++) {
                if (*letter == '#' || *letter == '@') {
                    buffer_printf(heap, &text, "%d", turn + (*letter == '@'));
                } else {
                    buffer_append(heap, &text, letter, 1);
                }
            }
        }
        at += size;
    }
    return text.items;
}

// The command inherits the caps. Sanitizers reserve terabytes, and take their time.
static Outcome run_capped(Heap *heap, const char *folder, const char *script, const char *option) {
    if (!IS_SANITIZED) {
        rlim_t bytes = (rlim_t)MOST_GIGABYTES << 30;
        ck_assert_int_eq(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}), 0);
        ck_assert_int_eq(setrlimit(RLIMIT_CPU, &(struct rlimit){MOST_SECONDS, MOST_SECONDS}), 0);
    }
    write_file(heap, folder, "case.tk", script);
    return run_tookima(heap, folder, (const char *[]){"case.tk", option, NULL});
}

static void check_case(Case sample, const char *option, int status) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap);
    write_file(&heap, folder, "huge.pgm", "P5 20000 20000 255\n");
    Outcome outcome = run_capped(&heap, folder, written_out(&heap, sample), option);
    ck_assert_msg(outcome.status == status && strstr(outcome.err, sample.message) &&
                      !strcmp(outcome.out, status ? "" : "done\n"),
                  "%.80s: status %d: %.300s", sample.script, outcome.status, outcome.err);
    heap_close(&heap);
}

START_TEST(a_script_past_a_limit_is_refused) {
    check_case(refused[_i], "--no-frames", 1);
}

START_TEST(a_film_past_a_limit_is_refused) {
    check_case(unfilmable[_i], "--threads=1", 1);
}

START_TEST(a_large_script_costs_in_proportion) {
    check_case(large[_i], "--no-frames", 0);
}

START_TEST(includes_may_go_round_but_not_too_deep) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap);
    for (int depth = 0; depth <= 100; depth++) {
        write_file(&heap, folder, heap_format(&heap, "%d.tk", depth),
                   heap_format(&heap, "INCLUDE(\"%d.tk\") INCLUDE(\"./case.tk\") VAR(v%d = %d)",
                               depth + (depth < 100), depth, depth));
    }
    Outcome outcome =
        run_capped(&heap, folder, "INCLUDE(\"2.tk\") AT_END { print(v100); }", "--no-frames");
    ck_assert_str_eq(outcome.out, "100\n");
    outcome = run_capped(&heap, folder, "INCLUDE(\"0.tk\")", "--no-frames");
    assert_contains(outcome.err, "includes nest over 100 deep, which is the limit");
    heap_close(&heap);
}

Suite *limits_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("limits", &tests);
    tcase_add_loop_test(tests, a_script_past_a_limit_is_refused, 0, COUNT_OF(refused));
    tcase_add_loop_test(tests, a_film_past_a_limit_is_refused, 0, COUNT_OF(unfilmable));
    tcase_add_loop_test(tests, a_large_script_costs_in_proportion, 0, COUNT_OF(large));
    tcase_add_test(tests, includes_may_go_round_but_not_too_deep);
    return suite;
}
