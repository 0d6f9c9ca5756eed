// Past each limit the command refuses and names it, and within them large scripts get through.
// All of it runs under caps on memory and processor time that work of the wrong order would break.
#include "runtime/frame/mesh.h"
#include "tests/support/script.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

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

#define AREA_OF(shape) "ACTOR(a, " shape ") AT_END { print(a.area); }"
#define JOINTS \
    "ACTOR(j0, BOX()) `ACTOR(j@, BOX(), parent = j#, position = (0, 1, 0), joint = HINGE())\n`"
#define FLIGHT(more) \
    "ACTOR(p, GROUP(), body = PARTICLE()) AT_START { spacetime(p, (9, 0, 0), " more "); }"

// One triangle, and the start of the list of nodes.
#define GLTF_HEAD                                                                         \
    "{\"asset\": {\"version\": \"2.0\"}, \"scene\": 0, \"scenes\": [{\"nodes\": [0]}],"   \
    "\"meshes\": [{\"primitives\": [{\"attributes\": {\"POSITION\": 0}}]}],"              \
    "\"buffers\": [{\"byteLength\": 36, \"uri\": \"data:application/octet-stream;base64," \
    "AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA\"}],"                               \
    "\"bufferViews\": [{\"buffer\": 0, \"byteLength\": 36}],"                             \
    "\"accessors\": [{\"bufferView\": 0, "                                                \
    "\"componentType\": 5126, \"count\": 3, \"type\": \"VEC3\"}], \"nodes\": ["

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
    {16000, "VAR(v = (0, 0, 0)) AT_END { print(KEYS(`#: v, `)); }", "60000 values at once"},
    {101,
     "FUNCTION(number f0()) { return 1; } VAR(x = f101())\n"
     "`FUNCTION(number f@(number a = f#())) { return a; }\n`",
     "100 deep, which is the limit"},
    {7, "VAR(x = `[`1`]`)", "lists nest 6 deep at most"},
    {40, "`VAR(v# = w#)\n`", "too many errors"},
    {40, MACHINE("M[1000000]", "`VAR(vec v#) `"), "100000000 variables, which is the limit"},
    {0, MACHINE("M", "ACTION(M, \"s0\", TRUE, NO_TASK, \"s0\")"), "the limit of about 3000000"},
    {0, "FUNCTION(f()) { start f(); } AT_START { f(); }", "3000 deep, which is the limit"},
    {5000, "PROTOTYPE(p0, BOX()) `PROTOTYPE(p@, p#)\n`", "3000 deep, which is the limit"},
    {0, AREA_OF("HEIGHTFIELD(x * z, segments = 1501)"), "1500"},
    {0, AREA_OF("BLOBBY([(0, 0, 0)], segments = 513)"), "512"},
    {0, AREA_OF("CLOTH(segments = 513)"), "512"},
    {0, "ACTOR(b, GROUP())" AREA_OF("STRAND(b, length = 1, segments = 513)"), "512"},
    {0, AREA_OF("TWIST(BOX(), 7201)"), "7200"},
    {20001, AREA_OF("PRISM([`(cos(# / 4000), 0, sin(# / 4000)), `])"), "at most 20000 points"},
    {100001, AREA_OF("DUCT([`(#, 0, 0), `])"), "at most 100000 points"},
    {20001, AREA_OF("TEXT(\"`a`\")"), "at most 20000 bytes"},
    {0, "ACTOR(a, SPHERE(), body = PARTICLE(), velocity = (2e8, 0, 0))", "the limit of 1e+08"},
    {0, "EMITTER(rate = 1e12)", "at most 5000000 particles"},
    {65, JOINTS "AT_START { reach(j65, (1, 0, 0)); }", "more than 64 joints"},
    {25, JOINTS "AT_START { jump(j0, (1, 0, 0)); }", "24"},
    {0, "ACTOR(a[201], BOX()) VAR(way = plan_path((9, 0, 0), (-9, 0, 0), a))", "the limit is 200"},
    {0, "ACTOR(a[201], BOX())" FLIGHT("avoid = a"), "over 200 shapes"},
    {0, FLIGHT("through = repeat((1, 1, 1), 201)"), "the limit is 200"},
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

// These take seconds and gigabytes to reach, so they run only with SLOW=1, and under twice the cap.
static const Case far_off[] = {
    {6000,
     "ACTOR(a, BOX()) CONST(seen = a.area) FUNCTION(number f6000()) { return seen; }\n"
     "`FUNCTION(number f#()) { return f@(); } VAR(v# = f0())\n`",
     "30000000 parts of functions"},
    {40, "`DEF_CHANNEL(C#[150000])\n`", "4000000 channels, which is the limit"},
    {40, "`DEF_EVENT(E#[150000])\n`", "4000000 events, which is the limit"},
    {0,
     "DEF_CHANNEL(C[5000]) VAR(i = 0)" MACHINE("M[5000]",
                                               "ACTION(M, \"s0\", TRUE, C[i] = 1, \"s1\")"),
     "20000000 times, which is the limit"},
    {15, "`VAR(a# = repeat(0, 3e7))\n`", "1536 MB, which is the limit"},
    {0,
     "TIME_INTERVAL(0, 99) DEF_CHANNEL(C, 1e9)" MACHINE(
         "M", "ACTION(M, \"s0\", AFTER(1e-6), C = 1, \"s0\")"),
     "50000000 messages, which is the limit"},
};

// These are refused only when frames are asked for.
static const Case unfilmable[] = {
    {0, "RESOLUTION(16384, 16384) BOX()", "67 million pixels"},
    {0, "RESOLUTION(8, 8) HEIGHTFIELD(\"huge.pgm\")", "the limit is 16384 on a side"},
    {0, "RESOLUTION(8, 8) TIME_INTERVAL(0, 1e9) BOX()", "the limit of 100000000"},
};

// These are refused for a file or an option. The file "given" has the content, and is then
// stretched to `megabytes` without taking up room.
static const struct {
    Case given;
    int megabytes;
    const char *script, *options[3];
} with_input[] = {
    {{0, "a\n1\n", "the limit of 64 MB"}, 65, "VAR(x = read_numbers(\"given\", \"a\"))"},
    {{2000001, "a,b,c,d,e,f,g,h,i,j\n`1,,,,,,,,,1\n`", "20000000 cells"},
     0,
     "VAR(x = read_numbers(\"given\", \"a\"))"},
    {{0, "", "the limit of 256 MB"}, 257, "VAR(x = 0)", {"--events=given"}},
    {{0, "", "the limit of 1024 MB"}, 1025, "VAR(x = 0)", {"--replay=given"}},
    {{0, "P5 1 1 255\n", "the limit of 512 MB"}, 513, AREA_OF("HEIGHTFIELD(\"given\")")},
    {{0, "", "from 1 to 16"}, 0, "VAR(x = 0)", {"--aa=17"}},
    {{0, "", "from 1 to 256"}, 0, "VAR(x = 0)", {"--threads=257"}},
    {{0, "", "the limit is 1000000"},
     0,
     "PARAM(x = 0)",
     {"--replications=1000000", "--sweep=x=1,2"}},
    {{0, "", "the limit of 100000000 values"},
     0,
     "DEF_ESM(M[101], \"a\")",
     {"--replications=1000000", "--threads=1"}},
    {{0, "", "100000 tallies and levels"},
     0,
     "AT_START { for (i in 0..1e6) { level(\"a\" + i, 1); } }",
     {"--table"}},
};

static const Case large[] = {
    {6000,
     "FUNCTION(number f6000()) { return 1; } AT_END { if (v0 == 1) print(\"done\"); }\n"
     "`FUNCTION(number f#()) { return f@(); } VAR(v# = f0())\n`",
     ""},
    {100000,
     "TIME_INTERVAL(0, 1e5) FUNCTION(vec at()) { return KEYS(`#: (#, 0, 1), `); }\n"
     "AT_START { for (i in 0..99999) { wait(1); if (at().x != i + 1) fail(\"off\"); } "
     "print(\"done\"); }",
     ""},
    {50000,
     "DEF_CHANNEL(C)" MACHINE("M", "`ACTION(M, \"s#\", AFTER(1e-4), C = #, \"s@\")\n`")
         MACHINE("N", "`ACTION(N, \"s#\", MATCH(C, #), NO_TASK, \"s@\")\n`"
                      "ACTION(N, \"s50000\", TRUE, print(\"done\"), \"end\")"),
     ""},
    {0,
     "DEF_CHANNEL(C, 0, TRUE) AT_END { if (N[0] == \"s1\") print(\"done\"); }\n" MACHINE(
         "M", "VAR(n = 2000) ACTION(M, \"s0\", AFTER(1e-3) && n > 0, [n -= 1, C = n - 1], \"s0\")")
         MACHINE("N[2000]", "ACTION(N, \"s0\", MATCH(C, index), NO_TASK, \"s1\")"),
     ""},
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
    return buffer_text(&text);
}

// The command inherits the caps. Sanitizers reserve terabytes, and take their time.
static Outcome run_capped(Heap *heap, const char *folder, const char *script,
                          const char *const *arguments) {
    if (!IS_SANITIZED) {
        rlim_t bytes = (rlim_t)MOST_GIGABYTES << (getenv("SLOW") ? 31 : 30);
        ck_assert_int_eq(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}), 0);
        ck_assert_int_eq(setrlimit(RLIMIT_CPU, &(struct rlimit){MOST_SECONDS, MOST_SECONDS}), 0);
    }
    write_file(heap, folder, "case.tk", script);
    return run_tookima(heap, folder, arguments);
}

static void check_case(Case sample, const char *option, int status) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap);
    write_file(&heap, folder, "huge.pgm", "P5 20000 20000 255\n");
    Outcome outcome = run_capped(&heap, folder, written_out(&heap, sample),
                                 (const char *[]){"case.tk", option, NULL});
    ck_assert_msg(outcome.status == status && strstr(outcome.err, sample.message) &&
                      !strcmp(outcome.out, status ? "" : "done\n"),
                  "%.80s: status %d: %.300s", sample.script, outcome.status, outcome.err);
    heap_close(&heap);
}

START_TEST(a_script_past_a_limit_is_refused) {
    check_case(refused[_i], "--no-frames", 1);
}

START_TEST(a_script_past_a_far_limit_is_refused) {
    check_case(far_off[_i], "--no-frames", 1);
}

START_TEST(a_film_past_a_limit_is_refused) {
    check_case(unfilmable[_i], "--threads=1", 1);
}

static void check_refusal(Outcome outcome, const char *message) {
    ck_assert_msg((outcome.status == 1 || outcome.status == 2) && strstr(outcome.err, message),
                  "no '%s': status %d: %.300s", message, outcome.status, outcome.err);
}

START_TEST(a_file_or_option_past_a_limit_is_refused) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap);
    const char *path = write_file(&heap, folder, "given", written_out(&heap, with_input[_i].given));
    if (with_input[_i].megabytes) {
        ck_assert_int_eq(truncate(path, (off_t)with_input[_i].megabytes << 20), 0);
    }
    const char *const *options = with_input[_i].options;
    const char *const call[] = {"case.tk", "--no-frames", options[0], options[1], NULL};
    check_refusal(run_capped(&heap, folder, with_input[_i].script, call),
                  with_input[_i].given.message);
    heap_close(&heap);
}

START_TEST(a_model_past_a_limit_is_refused) {
    static const struct {
        const char *name, *script;
        Case content;
    } models[] = {
        {"deep.gltf",
         AREA_OF("MESH(\"deep.gltf\")"),
         {201, GLTF_HEAD "`{\"children\": [@]}, `{\"mesh\": 0}]}", "200 deep"}},
        {"wide.bvh",
         "MOCAP(\"wide.bvh\")",
         {1025,
          "HIERARCHY ROOT r { OFFSET 0 0 0 CHANNELS 3 Zrotation Xrotation Yrotation\n"
          "`JOINT j# { OFFSET 0 1 0 CHANNELS 3 Zrotation Xrotation Yrotation }\n`}\n"
          "MOTION\nFrames: 1\nFrame Time: 0.1\n0 0 0` 0 0 0`\n",
          "over 1024 joints"}},
    };
    for (size_t at = 0; at < COUNT_OF(models); at++) {
        Heap heap = heap_open(&system_allocator);
        const char *folder = temporary_folder(&heap);
        write_file(&heap, folder, models[at].name, written_out(&heap, models[at].content));
        const char *const call[] = {"case.tk", "--no-frames", NULL};
        check_refusal(run_capped(&heap, folder, models[at].script, call),
                      models[at].content.message);
        heap_close(&heap);
    }
}

static void make_huge_mesh(void *heap) {
    mesh_new(heap, 3, 50000001, 0);
}

// Every import comes this way, but a file that large would take a gigabyte.
START_TEST(a_mesh_past_the_limit_is_refused) {
    Heap heap = heap_open(&system_allocator);
    ck_assert(!heap_try(&heap, make_huge_mesh, &heap));
    assert_contains(heap.error.message, "at most 50000000 vertices");
    heap_close(&heap);
}

START_TEST(too_many_files_of_code_are_refused) {
    enum { FILES = 65 };
    Heap heap = heap_open(&system_allocator);
    const char *call[FILES + 2] = {"case.tk"};
    for (int at = 1; at <= FILES; at++) {
        call[at] = "code.c";
    }
    check_refusal(run_capped(&heap, temporary_folder(&heap), "VAR(x = 0)", call),
                  "the limit of 64");
    heap_close(&heap);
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
    const char *const call[] = {"case.tk", "--no-frames", NULL};
    Outcome outcome = run_capped(&heap, folder, "INCLUDE(\"2.tk\") AT_END { print(v100); }", call);
    ck_assert_str_eq(outcome.out, "100\n");
    outcome = run_capped(&heap, folder, "INCLUDE(\"0.tk\")", call);
    assert_contains(outcome.err, "includes nest over 100 deep, which is the limit");
    heap_close(&heap);
}

Suite *limits_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("limits", &tests);
    tcase_add_loop_test(tests, a_script_past_a_limit_is_refused, 0, COUNT_OF(refused));
    tcase_add_loop_test(tests, a_film_past_a_limit_is_refused, 0, COUNT_OF(unfilmable));
    tcase_add_loop_test(tests, a_large_script_costs_in_proportion, 0, COUNT_OF(large));
    tcase_add_loop_test(tests, a_file_or_option_past_a_limit_is_refused, 0, COUNT_OF(with_input));
    tcase_add_test(tests, a_model_past_a_limit_is_refused);
    tcase_add_test(tests, a_mesh_past_the_limit_is_refused);
    tcase_add_test(tests, too_many_files_of_code_are_refused);
    if (getenv("SLOW")) {
        tcase_add_loop_test(tests, a_script_past_a_far_limit_is_refused, 0, COUNT_OF(far_off));
    }
    tcase_add_test(tests, includes_may_go_round_but_not_too_deep);
    return suite;
}
