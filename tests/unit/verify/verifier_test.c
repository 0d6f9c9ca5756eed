// The verifier against SPIN and against real runs, on random systems. SYSTEMS=n tries more.
#include "runtime/base/process.h"
#include "tests/support/support.h"
#include "tests/unit/verify/watcher.h"
#include "verify/slice/abstract.h"
#include "verify/verification.h"

enum { VARIABLES = 2, CHANNELS = 2, STATES = 3 };

typedef struct {
    Heap *heap;
    Random random;
    Buffer text;
    int machines;
    bool is_nested;
    bool is_rich; // it uses what the export leaves out, and can break nothing
} Maker;

static int pick(Maker *maker, int count) {
    return (int)(random_bits(&maker->random) % (unsigned)count);
}

#define PUT(...) buffer_printf(maker->heap, &maker->text, __VA_ARGS__)

static void put_condition(Maker *maker) {
    static const char *const signs[] = {"==", "!=", "<", ">="};
    int kind = pick(maker, maker->is_rich ? 6 : 4);
    int first = pick(maker, 12), second = pick(maker, 3);
    if (kind == 0) {
        PUT("M%d != \"s%d\"", first % maker->machines, second);
    } else if (kind == 4) {
        PUT("uniform(0, 1) < 0.7");
    } else if (kind == 5) {
        PUT(first % 2 ? "time >= %d" : "sin(time + %d) > 0", second);
    } else {
        PUT("v%d %s %d", first % VARIABLES, signs[first / 3], second);
    }
}

static void put_assignment(Maker *maker) {
    int target = pick(maker, VARIABLES), source = pick(maker, VARIABLES), step = pick(maker, 3);
    if (maker->is_rich && pick(maker, 4) == 0) {
        PUT("v%d = floor(uniform(0, 3))", target);
    } else {
        PUT("v%d = (v%d - %d) %% 3", target, source, step);
    }
}

static void put_delay(Maker *maker, bool may_be_zero) {
    static const char *const delays[] = {"0", "1", "0.5", "uniform(0.5, 2)", "v0", "0.5 * v1"};
    PUT("%s", delays[maker->is_rich ? pick(maker, 6) : !may_be_zero + pick(maker, 3)]);
}

// Machine n sends on channel n and receives on the others. Only a trigger that takes time may
// raise, so that events do not pile up.
static void put_action(Maker *maker, int machine, const char *from) {
    int trigger = pick(maker, 8), channel = pick(maker, CHANNELS), to = pick(maker, STATES);
    bool receives =
        maker->is_rich ? channel != machine : machine == (channel + 1) % maker->machines;
    PUT("ACTION(M%d, %s, ", machine, from);
    if (trigger < 3 && receives) {
        int detail = pick(maker, 2);
        PUT(trigger ? "RECEIVE(C%d, v%d)" : "MATCH(C%d, %d)", channel, detail);
    } else if (trigger < 5) {
        PUT("AFTER(");
        put_delay(maker, trigger != 4);
        PUT(")");
    } else {
        PUT(trigger == 5 ? "E" : "TRUE");
    }
    if (trigger == 6 || pick(maker, 3) == 0) {
        PUT(" && ");
        put_condition(maker);
    }
    int operation = pick(maker, 6);
    PUT(", ");
    if (operation < 2 && (machine < CHANNELS || maker->is_rich)) {
        PUT("[C%d = v%d, ", machine % CHANNELS, pick(maker, VARIABLES));
        put_assignment(maker);
        PUT("]");
    } else if (operation == 2 && trigger == 4 && !maker->is_rich) {
        PUT("raise(E)");
    } else if (operation == 3) {
        PUT("{ wait(");
        put_delay(maker, false);
        PUT("); ");
        put_assignment(maker);
        PUT("; if (v0 == 1) { raise(E); } }");
        to = STATES;
    } else {
        put_assignment(maker);
    }
    PUT(", \"s%d\")\n", to);
}

// Puts s1 and s2 into parents, which have hooks and actions of their own.
static void put_parents(Maker *maker, int machine) {
    static const char *const histories[] = {"none", "shallow", "deep"};
    static const char *const states[] = {"s0", "s1", "s2", "inner", "outer"};
    PUT("STATE(\"outer\", [\"inner\", \"s0\"], history = \"%s\")\n", histories[pick(maker, 3)]);
    PUT("STATE(\"inner\", [\"s1\", \"s2\"], history = \"%s\")\n", histories[pick(maker, 3)]);
    for (int hook = 0; hook < 2; hook++) {
        PUT("%s(\"%s\", ", hook ? "ON_EXIT" : "ON_ENTRY", states[pick(maker, COUNT_OF(states))]);
        put_assignment(maker);
        PUT(")\n");
    }
    put_action(maker, machine, "\"inner\"");
    put_action(maker, machine, "\"outer\"");
    PUT("ACTION(M%d, \"s0\", AFTER(1), NO_TASK, \"%s\")\n", machine, states[3 + pick(maker, 2)]);
}

// A task is started on the way to the extra state s3, which waits for it, and may pause or stop it.
static void put_machine(Maker *maker, int machine) {
    PUT("DEF_ESM(M%d, \"s0\")\nBEGIN_ESM(M%d)\n", machine, machine);
    for (int from = 0; from < STATES; from++) {
        for (int left = 1 + pick(maker, 2); left > 0; left--) {
            put_action(maker, machine, heap_format(maker->heap, "\"s%d\"", from));
        }
    }
    if (maker->is_nested) {
        put_parents(maker, machine);
    }
    PUT("ACTION(M%d, \"s3\", DONE, NO_TASK, \"s%d\")\n", machine, pick(maker, STATES));
    PUT("ACTION(M%d, \"s4\", AFTER(1), resume(), \"s3\")\n", machine);
    int upset = pick(maker, 3);
    if (upset) {
        PUT("ACTION(M%d, \"s3\", AFTER(0.75) && v1 == 0, %s)\n", machine,
            upset == 1 ? "pause(), \"s4\"" : "stop(), \"s0\"");
    }
    if (maker->is_rich && machine == 0) {
        PUT("ACTION(M0, \"s0\", TRUE, NEWS = M0, \"s0\")\n");
    } else if (maker->is_rich && machine == 1) {
        PUT("ACTION(M1, \"s%d\", MATCH(NEWS, \"s0\"), v1 = (v1 + 1) %% 3, \"s1\")\n",
            pick(maker, 2));
    }
    PUT(maker->is_rich || pick(maker, 3) ? "REST(\"s0\", \"s1\", \"s2\", \"s3\")\nEND_ESM\n"
                                         : "END_ESM\n");
}

static const char *random_system(Heap *heap, uint64_t seed, bool is_rich) {
    Maker *maker = &(Maker){heap, random_stream(seed, "system"), .is_nested = seed % 2 == 0,
                            .is_rich = is_rich};
    maker->machines = 2 + (pick(maker, 4) == 0);
    PUT("VAR(v0 = 0) VAR(v1 = 0) DEF_EVENT(E) DEF_CHANNEL(NEWS) TIME_INTERVAL(0, 20)\n");
    for (int channel = 0; channel < CHANNELS; channel++) {
        PUT("DEF_CHANNEL(C%d, capacity = %d, shared = %s)\n", channel, pick(maker, 3),
            is_rich ? "TRUE" : "FALSE");
    }
    for (int machine = 0; machine < maker->machines; machine++) {
        put_machine(maker, machine);
    }
    PUT("INVARIANT(v0 + v1 < %d)\n", is_rich || pick(maker, 3) ? 5 : 4);
    return buffer_text(&maker->text);
}

static const VerifyOptions usual_limits = {.max_states = 300000, .max_bytes = 1 << 28};

// It is found only when the search is through, and SPIN does not look for it.
static bool is_jam(const Findings *findings) {
    return findings->verdict == VERDICT_BROKEN && strstr(findings->finding.text, "in a ring");
}

static const char *run_spin(Heap *heap, Buffer promela) {
    const char *folder = temporary_folder(heap);
    write_file(heap, folder, "a.pml", buffer_text(&promela));
    const char *command =
        "cd \"$0\" && spin -o2 -a a.pml && cc -w -DSAFETY -DNOREDUCE -o pan pan.c && "
        "./pan -m300000 -w18";
    Buffer out =
        process_run(heap, (const char *const[]){"sh", "-c", command, folder, NULL}, NULL, 0);
    return buffer_text(&out);
}

START_TEST(verdicts_and_counts_agree_with_spin) {
    int held = 0, broken = 0;
    for (uint64_t seed = 1; held + broken < system_count(6) || !held || !broken; seed++) {
        Heap heap = heap_open(&system_allocator);
        tk_script script = {"random.tk", random_system(&heap, seed, false)};
        tk_program_options scripts = {.scripts = &script, .script_count = 1};
        const Findings *findings = verify_scripts(&heap, &scripts, &usual_limits);
        if (findings->verdict != VERDICT_UNKNOWN && !is_jam(findings) && findings->states > 30 &&
            findings->states < 20000) {
            const char *told = run_spin(
                &heap, export_promela(&heap, compile_on(&heap, &scripts)->module, &usual_limits));
            bool holds = findings->verdict == VERDICT_HOLDS;
            // SPIN also counts the state before the start.
            const char *count = heap_format(&heap, " %zu states, stored", findings->states + 1);
            ck_assert_msg(holds ? strstr(told, "errors: 0") && strstr(told, count)
                                : strstr(told, "assertion violated") &&
                                      !strstr(told, "violated  !(task"),
                          "seed %d, %s, %zu states:\n%.1800s\n%.900s", (int)seed,
                          verdict_name(findings->verdict), findings->states, script.text, told);
            held += holds;
            broken += !holds;
        }
        heap_close(&heap);
    }
}

// Once with the untimed search, and once with the timed one.
START_TEST(every_state_of_a_run_is_found) {
    size_t steps = 0;
    for (int seed = 1, searched = 0; searched < system_count(40); seed++) {
        Heap heap = heap_open(&system_allocator);
        tk_script script = {"random.tk", random_system(&heap, (uint64_t)seed, true)};
        tk_program_options scripts = {.scripts = &script, .script_count = 1};
        Watcher watcher = watcher_new(&heap, &scripts);
        watcher.is_timed = _i;
        const Findings *findings = watcher_search(&watcher, 20000);
        ck_assert_msg(findings->verdict != VERDICT_BROKEN || is_jam(findings), "%s in\n%.3000s",
                      findings->finding.text, script.text);
        if (findings->verdict == VERDICT_HOLDS) {
            for (uint64_t run = 1; run <= 4; run++) {
                watcher_run(&watcher, run);
            }
            steps += watcher.steps;
            searched++;
        }
        heap_close(&heap);
    }
    ck_assert_uint_gt(steps, 1000);
}

START_TEST(a_replay_breaks_the_invariant) {
    for (int seed = 1, played = 0; played < system_count(40); seed++) {
        Heap heap = heap_open(&system_allocator);
        tk_script script = {"random.tk",
                            heap_format(&heap,
                                        "%sINVARIANT(v0 + v1 < 3 || M0 != \"s2\" || M1 == \"s0\")",
                                        random_system(&heap, (uint64_t)seed, true))};
        tk_program_options scripts = {.scripts = &script, .script_count = 1};
        const Findings *findings = verify_scripts(
            &heap, &scripts,
            &(VerifyOptions){.max_states = 5000, .max_bytes = 1 << 28, .is_timed = _i});
        if (findings->verdict == VERDICT_BROKEN && !is_jam(findings)) {
            expect_replay_to_break(&heap, &scripts, findings);
            played++;
        }
        heap_close(&heap);
    }
}

static void verify_with_little_memory(Heap *heap, void *program) {
    const Model *model = module_model(heap, ((tk_program *)program)->module, false);
    ck_assert_int_eq(verify_model(heap, model, &usual_limits)->verdict, VERDICT_BROKEN);
}

START_TEST(a_search_survives_a_lack_of_memory) {
    tk_script script = {
        "a.tk",
        "VAR(number[] log) DEF_ESM(M, \"a\") LEADS_TO(TRUE, len(log) > 1) BEGIN_ESM(M) "
        "ACTION(M, \"a\", AFTER(1), { stop(); log = [1]; wait(1); log += [2]; }, \"a\") END_ESM"};
    tk_program *program;
    ck_assert_int_eq(
        program_compile(&(tk_program_options){.scripts = &script, .script_count = 1}, &program),
        TK_OK);
    fail_each_allocation(verify_with_little_memory, program);
    tk_program_free(program);
}

START_TEST(a_state_takes_few_bytes) {
    Heap heap = heap_open(&system_allocator);
    tk_script script = {"lamps.tk",
                        "DEF_ESM(L[9], \"a\") BEGIN_ESM(L) ACTION(L, \"a\", TRUE, NO_TASK, \"b\") "
                        "ACTION(L, \"b\", TRUE, NO_TASK, \"c\") END_ESM"};
    const Findings *findings = verify_scripts(
        &heap, &(tk_program_options){.scripts = &script, .script_count = 1}, &usual_limits);
    ck_assert_int_eq(findings->verdict, VERDICT_HOLDS);
    ck_assert_uint_eq(findings->states, 19683);
    ck_assert_uint_lt(findings->bytes, 32 * findings->states);
    heap_close(&heap);
}

Suite *verifier_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("verifier", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_test(tests, verdicts_and_counts_agree_with_spin);
    tcase_add_loop_test(tests, every_state_of_a_run_is_found, 0, 2);
    tcase_add_loop_test(tests, a_replay_breaks_the_invariant, 0, 2);
    tcase_add_test(tests, a_search_survives_a_lack_of_memory);
    tcase_add_test(tests, a_state_takes_few_bytes);
    return suite;
}
