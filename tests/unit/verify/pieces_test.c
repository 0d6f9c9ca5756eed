// The verifier against real runs, on random lines of the library's pieces and on the examples.
// SYSTEMS=n tries more.
#include "tests/support/support.h"
#include "tests/unit/verify/watcher.h"

#define MAX_STATES 20000

typedef struct {
    Heap *heap;
    Random random;
    Buffer text;
    int channels, pieces;
    bool has_crew, has_shifts;
} Maker;

#define PUT(...) buffer_printf(maker->heap, &maker->text, __VA_ARGS__)
#define ANY(...)            \
    ((const char *const[]){ \
        __VA_ARGS__})[pick(maker, COUNT_OF(((const char *const[]){__VA_ARGS__})))]

static size_t pick(Maker *maker, size_t count) {
    return random_bits(&maker->random) % count;
}

static const char *any_time(Maker *maker) {
    return ANY("1", "0", "uniform(0.5, 2)", "exponential(1)", "floor(uniform(0, 2))");
}

static int new_channel(Maker *maker) {
    PUT("DEF_CHANNEL(C%d, capacity = %d)\n", maker->channels, pick(maker, 3) == 0);
    return maker->channels++;
}

static void begin_piece(Maker *maker) {
    PUT("DEF_ESM(P%d, ", maker->pieces++);
}

static int put_source(Maker *maker) {
    int output = new_channel(maker);
    begin_piece(maker);
    PUT("source(C%d%s))\n", output,
        ANY("", ", every = uniform(0.5, 2)", ", rate = 1", ", rate = 1, lose = TRUE",
            ", every = 1, limit = 3", ", times = [0, 0, 2]"));
    return output;
}

static void put_sink(Maker *maker, int input) {
    begin_piece(maker);
    PUT("sink(C%d))\n", input);
}

static void put_station(Maker *maker, int input, int output, int side) {
    const char *option = ANY("", ", scrap = 0.4", ", scrap = 0.4, rejects = SIDE",
                             ", uptime = exponential(2), repair = 1",
                             ", uptime = exponential(2), repair = 1, repairers = CREW",
                             ", operators = CREW", ", setup = floor(uniform(0, 2))",
                             ", setup = 1, setters = CREW", ", open = DAY_SHIFT == \"on\"");
    const char *rejects = strstr(option, "SIDE");
    maker->has_crew |= strstr(option, "CREW") != NULL;
    maker->has_shifts |= strstr(option, "SHIFT") != NULL;
    PUT("station(C%d, C%d, work = %s%.*s", input, output, any_time(maker),
        (int)(rejects ? (size_t)(rejects - option) : strlen(option)), option);
    PUT(rejects ? "C%d))\n" : "))\n", side);
}

// Gives the channel by which the parts leave it.
static int put_piece(Maker *maker, int input) {
    size_t kind = pick(maker, 12);
    int side = kind == 0 ? put_source(maker) : new_channel(maker);
    int output = new_channel(maker);
    if (kind != 0) {
        put_sink(maker, side);
    }
    begin_piece(maker);
    if (kind == 0) {
        PUT("assembly([C%d, C%d], C%d, work = %s))\n", input, side, output, any_time(maker));
    } else if (kind < 3) {
        PUT("router(C%d, [C%d, C%d]%s))\n", input, side, output,
            ANY("", ", chances = [1, 1]", ", shortest = TRUE", ", rule = floor(uniform(0, 2))"));
    } else if (kind < 6) {
        const char *piece = ANY("buffer", "batch", "split", "conveyor", "transporter", "arm");
        PUT("%s(C%d, C%d, %s))\n", piece, input, output,
            !strcmp(piece, "buffer")        ? "capacity = 2"
            : !strcmp(piece, "batch")       ? ANY("size = 2", "size = 2, timeout = 1")
            : !strcmp(piece, "split")       ? ANY("pieces = 2", "pieces = floor(uniform(0, 3))")
            : !strcmp(piece, "conveyor")    ? ANY("length = 1", "length = 1, accumulating = FALSE")
            : !strcmp(piece, "transporter") ? "capacity = 2, handling = floor(uniform(0, 2))"
                                            : "swing = floor(uniform(0, 2))");
    } else {
        put_station(maker, input, output, side);
    }
    return output;
}

static const char *random_line(Heap *heap, uint64_t seed) {
    Maker *maker = &(Maker){heap, random_stream(seed, "line")};
    PUT("INCLUDE(\"line.tk\") TIME_INTERVAL(0, 60)\n");
    int channel = put_source(maker);
    for (size_t left = 1 + pick(maker, 2); left > 0; left--) {
        channel = put_piece(maker, channel);
    }
    PUT("DEF_ESM(SHIP, sink(C%d))\n", channel);
    PUT(maker->has_crew
            ? "DEF_CHANNEL(CREW, shared = TRUE) DEF_ESM(HAND, operator(CREW, speed = 1))\n"
            : "");
    PUT(maker->has_shifts ? "DEF_ESM(DAY_SHIFT, shifts([3, 2]))\n" : "");
    return buffer_text(&maker->text);
}

START_TEST(every_state_of_a_line_is_found_and_the_reduced_search_agrees) {
    size_t steps = 0;
    for (int seed = 1, searched = 0; searched < system_count(12); seed++) {
        Heap heap = heap_open(&system_allocator);
        tk_script script = {"random.tk", random_line(&heap, (uint64_t)seed)};
        tk_program_options scripts = {.scripts = &script, .script_count = 1};
        Watcher watcher = watcher_new(&heap, &scripts);
        Verdict verdict = watcher_search(&watcher, MAX_STATES)->verdict;
        if (verdict != VERDICT_UNKNOWN) {
            VerifyOptions options = {.max_states = 10 * (size_t)MAX_STATES, .max_bytes = 1 << 28};
            Verdict reduced = verify_scripts(&heap, &scripts, &options)->verdict;
            ck_assert_msg(reduced == verdict, "%s, and reduced %s:\n%s", verdict_name(verdict),
                          verdict_name(reduced), script.text);
        }
        for (uint64_t run = 1; verdict == VERDICT_HOLDS && run <= 2; run++) {
            watcher_run(&watcher, run);
        }
        steps += watcher.steps;
        searched += verdict == VERDICT_HOLDS;
        heap_close(&heap);
    }
    ck_assert_uint_gt(steps, 1000);
}

START_TEST(a_replay_of_a_line_breaks_the_invariant) {
    for (int seed = 1, played = 0; played < system_count(12); seed++) {
        Heap heap = heap_open(&system_allocator);
        tk_script script = {"random.tk", heap_format(&heap, "%sINVARIANT(SHIP.count < 2)",
                                                     random_line(&heap, (uint64_t)seed))};
        tk_program_options scripts = {.scripts = &script, .script_count = 1};
        const Findings *findings = verify_scripts(
            &heap, &scripts, &(VerifyOptions){.max_states = MAX_STATES, .max_bytes = 1 << 28});
        if (findings->verdict == VERDICT_BROKEN && strstr(findings->finding.text, "invariant")) {
            expect_replay_to_break(&heap, &scripts, findings);
            played++;
        }
        heap_close(&heap);
    }
}

// Each keeps or uses a part. The guarded ones never fail.
static const struct {
    const char *code;
    bool is_guarded;
} hooks[] = {
    {"p.mass_of += 1;", true},
    {"if (exists(last)) print(last.mass_of); last = p;", true},
    {"start { wait(3); if (exists(p)) p.mass_of += 1; }", true},
    {"if (last != NONE) p.mass_of = last.mass_of; last = p;"},
    {"if (first == NONE) first = p; p.mass_of = first.mass_of;"},
    {"for (q in kept) q.mass_of += 1; kept = [p];"},
    {"if (memo.other != NONE) memo.other.mass_of += 1; memo.other = p;"},
    {"start { wait(3); p.mass_of += 1; }"},
    {"start touch_later(p);"},
    {"var q = p; start { together { wait(3); wait(1); } q.mass_of = 2; }"},
    {"start { wait(0.1); if (exists(p)) remove(p); }"},
    {"if (exists(last)) remove(last); last = p;"},
    {"remove(p);"},
    {"var lid = spawn(crate); p.parent = lid; start { wait(0.1); remove(lid); }"},
};

static const char *const hooked_lines[] = {
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, delay(A, B, timed_hook(part), capacity = 2))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, arm(A, B, swing = timed_hook(part)))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, split(A, B, pieces = 2 * timed_hook(part)))",
    "DEF_ESM(F, source(A, every = 1, then = hook(part))) DEF_ESM(W, station(A, B, work = 0.9))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, station(A, B, work = 0.5, then = hook(part)))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, station(A, B, work = timed_hook(part)))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, router(A, [B], rule = 0 * timed_hook(part)))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, assembly([A], B, counts = [2], then = "
    "hook(part)))",
    "DEF_ESM(F, source(A, every = 1)) DEF_ESM(W, sink(A, then = hook(part)))"
    "DEF_ESM(G, source(B, every = 1))",
};

START_TEST(no_line_whose_hook_fails_in_a_run_holds) {
    int failures = 0;
    for (size_t at = 0; at < COUNT_OF(hooks); at++) {
        Heap heap = heap_open(&system_allocator);
        tk_script script = {
            "hook.tk",
            heap_format(&heap,
                        "INCLUDE(\"line.tk\") TIME_INTERVAL(0, 20) DEF_CHANNEL(A) DEF_CHANNEL(B)\n"
                        "FIELD(mass_of = 1) FIELD(actor other = NONE) ACTOR(memo, GROUP())\n"
                        "VAR(actor last) VAR(actor first) VAR(actor[] kept)\n"
                        "FUNCTION(touch_later(actor p)) { wait(3); p.mass_of = 2; }\n"
                        "FUNCTION(hook(actor p)) { %s }\n"
                        "FUNCTION(number timed_hook(actor p)) { hook(p); return 0.5; }\n"
                        "%s DEF_ESM(S, sink(B))",
                        hooks[at].code, hooked_lines[_i])};
        tk_program_options scripts = {.scripts = &script, .script_count = 1};
        bool fails = run_fails(&heap, &scripts);
        VerifyOptions options = {.max_states = MAX_STATES, .max_bytes = 1 << 28};
        Verdict verdict = verify_scripts(&heap, &scripts, &options)->verdict;
        ck_assert_msg(!fails || verdict != VERDICT_HOLDS, "it fails, and holds:\n%s", script.text);
        ck_assert_msg(!hooks[at].is_guarded || verdict == VERDICT_HOLDS, "%s:\n%s",
                      verdict_name(verdict), script.text);
        failures += fails;
        heap_close(&heap);
    }
    ck_assert_int_ge(failures, 5);
}

static const char *const examples[] = {"biped", "quadruped", "robot_cell", "junction", "lift"};

START_TEST(every_state_of_an_example_is_found) {
    Heap heap = heap_open(&system_allocator);
    tk_script script = {heap_format(&heap, "examples/%s.tk", examples[_i])};
    tk_program_options scripts = {.scripts = &script, .script_count = 1};
    Watcher watcher = watcher_new(&heap, &scripts);
    ck_assert_int_eq(watcher_search(&watcher, 1000000)->verdict, VERDICT_HOLDS);
    watcher_run(&watcher, 30);
    ck_assert_uint_gt(watcher.steps, 10);
    heap_close(&heap);
}

Suite *pieces_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("pieces", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_test(tests, every_state_of_a_line_is_found_and_the_reduced_search_agrees);
    tcase_add_test(tests, a_replay_of_a_line_breaks_the_invariant);
    tcase_add_loop_test(tests, no_line_whose_hook_fails_in_a_run_holds, 0, COUNT_OF(hooked_lines));
    tcase_add_loop_test(tests, every_state_of_an_example_is_found, 0, COUNT_OF(examples));
    return suite;
}
