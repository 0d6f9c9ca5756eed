// The timed search against a search in whole ticks, and against real runs, on random systems.
// SYSTEMS=n tries more.
#include "tests/support/support.h"
#include "tests/unit/verify/watcher.h"
#include "verify/replay_file.h"
#include "verify/verification.h"

#include <stdlib.h>
#include <string.h>

// A second has so many ticks here. The zones have ties as well as strict orders between delays, and
// with n clocks running, n + 1 ticks a second can show each.
enum { MAX_MACHINES = 3, STATES = 3, TICKS = 5, NONE = -1 };

// Each state has one timed step, which is a timer or a task's wait. It may have a second action
// that is taken as soon as its condition holds.
typedef struct {
    int least, most, to, writes; // `writes` goes into v0, or is NONE
    bool is_task;
    int needs;                   // the timer's condition on v0, or NONE
    int urgent_needs, urgent_to; // the second action's, or NONE
} PlainState;

typedef struct {
    int count;
    bool is_family; // the machines are alike, and each writes and tests its own index
    bool is_ordered[MAX_MACHINES];
    PlainState states[MAX_MACHINES][STATES];
    int bad_first, bad_second; // the invariant: machines 0 and 1 are never in these at once
    int within;                // or if over 0: v0 is never 1 for longer
} PlainSystem;

static int pick(Random *random, int count) {
    return (int)(random_bits(random) % (unsigned)count);
}

static PlainSystem random_system(uint64_t seed) {
    Random *random = &(Random){random_stream(seed, "zones").state};
    PlainSystem system = {.count = 2 + (pick(random, 3) == 0), .is_family = pick(random, 4) == 0};
    for (int machine = 0; machine < system.count; machine++) {
        system.is_ordered[machine] = pick(random, 4) == 0;
        for (int at = 0; at < STATES; at++) {
            PlainState *state = &system.states[machine][at];
            state->least = pick(random, 4);
            state->most = state->least + (state->least ? pick(random, 3) / 2 : 1);
            state->to = (at + 1) % STATES;
            state->writes = pick(random, 3) - 1;
            state->is_task = !system.is_family && at && pick(random, 4) == 0;
            state->needs = !state->is_task && pick(random, 4) == 0 ? pick(random, 2) : NONE;
            state->urgent_needs = !state->is_task && pick(random, 3) == 0 ? pick(random, 2) : NONE;
            state->urgent_to = at + 1 < STATES ? at + 1 : 0;
        }
        // No round of the states is free of delay.
        system.states[machine][0].urgent_needs = NONE;
        if (system.is_family && machine) {
            system.is_ordered[machine] = system.is_ordered[0];
            memcpy(system.states[machine], system.states[0], sizeof system.states[0]);
        }
    }
    system.bad_first = system.is_family ? STATES - 1 : 1 + pick(random, 2);
    system.bad_second = system.is_family ? STATES - 1 : pick(random, STATES);
    system.within = !system.is_family && pick(random, 2) ? 2 + pick(random, 5) : 0;
    return system;
}

// ---- As a script

#define PUT(...) buffer_printf(heap, text, __VA_ARGS__)

static const char *value_text(const PlainSystem *system, int value) {
    return system->is_family ? (value ? "index" : "-1") : (value ? "1" : "0");
}

static void put_action(Heap *heap, Buffer *text, const PlainSystem *system, int machine, int from,
                       bool is_urgent) {
    const PlainState *states = system->states[machine], *state = &states[from];
    int to = is_urgent ? state->urgent_to : state->to;
    PUT("ACTION(M%d, \"s%d\", ", machine, from);
    if (is_urgent) {
        PUT("v0 == %s", value_text(system, state->urgent_needs));
    } else if (state->is_task) {
        PUT("DONE");
    } else {
        PUT("AFTER(uniform(%d, %d))", state->least, state->most);
    }
    if (!is_urgent && state->needs != NONE) {
        PUT(" && v0 == %s", value_text(system, state->needs));
    }
    PUT(", {");
    if (!is_urgent && !state->is_task && state->writes != NONE) {
        PUT(" v0 = %s;", value_text(system, state->writes));
    }
    if (system->is_family) {
        PUT(" v1 += %d;", (to == STATES - 1) - (from == STATES - 1));
    }
    if (states[to].is_task) {
        PUT(" wait(uniform(%d, %d));", states[to].least, states[to].most);
    }
    if (states[to].is_task && states[to].writes != NONE) {
        PUT(" v0 = %d;", states[to].writes);
    }
    PUT(" }, \"s%d\")\n", to);
}

static const char *script_of(Heap *heap, const PlainSystem *system, bool has_property) {
    Buffer *text = &(Buffer){0};
    PUT("TIME_INTERVAL(0, 60) VAR(v0 = %s) VAR(v1 = 0) INVARIANT(v0 == v0 && v1 >= 0)\n",
        value_text(system, 0));
    for (int machine = 0; machine < (system->is_family ? 1 : system->count); machine++) {
        PUT(system->is_family ? "DEF_ESM(M0[%d], \"s0\")\n" : "DEF_ESM(M%d, \"s0\")\n",
            system->is_family ? system->count : machine);
        PUT("BEGIN_ESM(M%d) REST(\"s0\", \"s1\", \"s2\") %s\n", machine,
            system->is_ordered[machine] ? "ORDERED" : "");
        for (int from = 0; from < STATES; from++) {
            put_action(heap, text, system, machine, from, false);
            if (system->states[machine][from].urgent_needs != NONE) {
                put_action(heap, text, system, machine, from, true);
            }
        }
        PUT("END_ESM\n");
    }
    if (has_property && system->is_family) {
        PUT("INVARIANT(v1 < 2)\n");
    } else if (has_property && system->within) {
        PUT("LEADS_TO(v0 == 1, v0 == 0, within = %d)\n", system->within);
    } else if (has_property) {
        PUT("INVARIANT(M0 != \"s%d\" || M1 != \"s%d\")\n", system->bad_first, system->bad_second);
    }
    return buffer_text(text);
}

// ---- The search in whole ticks. Each delay gets its length as it begins, and is counted down.

typedef union {
    struct {
        int8_t state[MAX_MACHINES];
        int8_t left[MAX_MACHINES]; // NONE once a task has ended
        int8_t v0, waited;
    };
    uint64_t word;
} Moment;

typedef struct {
    Heap *heap;
    const PlainSystem *system;
    InternTable found;
    bool is_broken;
    int longest;
} TickSearch;

static int value_of(const PlainSystem *system, int machine, int value) {
    return system->is_family ? (value ? machine : NONE) : value;
}

static void reach(TickSearch *search, Moment moment) {
    const PlainSystem *system = search->system;
    int last = 0;
    for (int machine = 0; machine < system->count; machine++) {
        last += moment.state[machine] == STATES - 1;
    }
    moment.waited = (int8_t)(system->within && moment.v0 == 1 ? moment.waited : 0);
    search->longest = moment.waited > search->longest ? moment.waited : search->longest;
    search->is_broken |= system->is_family ? last > 1
                         : system->within  ? moment.waited > system->within * TICKS
                                           : moment.state[0] == system->bad_first &&
                                                moment.state[1] == system->bad_second;
    intern_table_number(search->heap, &search->found, &moment.word, 1);
}

// The machines from `machine` up to `end` enter the state.
static void enter(TickSearch *search, Moment moment, int machine, int end, int to) {
    if (machine == end) {
        reach(search, moment);
        return;
    }
    const PlainState *state = &search->system->states[machine][to];
    moment.state[machine] = (int8_t)to;
    for (int left = state->least ? state->least * TICKS : 1; left <= state->most * TICKS; left++) {
        moment.left[machine] = (int8_t)left;
        enter(search, moment, machine + 1, end, to);
    }
}

static Moment written(const PlainSystem *system, Moment moment, int machine) {
    int writes = system->states[machine][moment.state[machine]].writes;
    moment.v0 = (int8_t)(writes == NONE ? moment.v0 : value_of(system, machine, writes));
    return moment;
}

static bool end_tasks(TickSearch *search, Moment moment) {
    bool any = false;
    for (int machine = 0; machine < search->system->count; machine++) {
        if (search->system->states[machine][moment.state[machine]].is_task &&
            !moment.left[machine]) {
            Moment next = written(search->system, moment, machine);
            next.left[machine] = NONE;
            reach(search, next);
            any = true;
        }
    }
    return any;
}

static bool take_actions(TickSearch *search, Moment moment) {
    const PlainSystem *system = search->system;
    bool any = false;
    for (int machine = 0; machine < system->count; machine++) {
        const PlainState *state = &system->states[machine][moment.state[machine]];
        bool is_due =
            moment.left[machine] <= 0 &&
            (state->needs == NONE || moment.v0 == value_of(system, machine, state->needs));
        if (is_due) {
            enter(search, state->is_task ? moment : written(system, moment, machine), machine,
                  machine + 1, state->to);
        }
        bool is_urgent = state->urgent_needs != NONE &&
                         moment.v0 == value_of(system, machine, state->urgent_needs);
        if (is_urgent && !(is_due && system->is_ordered[machine])) {
            enter(search, moment, machine, machine + 1, state->urgent_to);
        }
        any |= is_due || is_urgent;
    }
    return any;
}

static TickSearch search_in_ticks(Heap *heap, const PlainSystem *system) {
    TickSearch search = {.heap = heap, .system = system};
    enter(&search, (Moment){.v0 = (int8_t)value_of(system, 0, 0)}, 0, system->count, 0);
    for (uint32_t at = 0; at < search.found.ends.count && !search.is_broken; at++) {
        Moment moment = {.word = *intern_table_run(&search.found, at)};
        if (end_tasks(&search, moment) || take_actions(&search, moment)) {
            continue;
        }
        for (int machine = 0; machine < system->count; machine++) {
            moment.left[machine] = (int8_t)(moment.left[machine] - (moment.left[machine] > 0));
        }
        moment.waited++;
        reach(&search, moment);
    }
    return search;
}

// ---- The tests

static const VerifyOptions timed = {.max_states = 300000, .max_bytes = 1 << 28, .is_timed = true};

typedef struct {
    Monitor monitor;
    const PlainSystem *system;
    const char *script;
    Tick entered[MAX_MACHINES];
} Stopwatch;

// A step of the replay comes neither early nor, unless its condition holds it up, late.
static void expect_in_range(Monitor *monitor, const Machine *machine, const Action *action) {
    Stopwatch *watch = CONTAINER_OF(monitor, Stopwatch, monitor);
    const PlainState *state =
        &watch->system->states[machine->number][machine->states[action->from].name[1] - '0'];
    Tick now = machine->simulation->world.now;
    double stay = tick_to_seconds(now - watch->entered[machine->number]);
    watch->entered[machine->number] = now;
    ck_assert_msg((action->trigger == TRIGGER_NONE || stay >= state->least) &&
                      (state->needs != NONE || stay <= state->most),
                  "%s stays for %.10g s in\n%s", machine_name(machine), stay, watch->script);
}

static void ignore_message(void *context, const tk_message *message) {
    (void)context;
    (void)message;
}

static void expect_ordinary_replay(Heap *heap, const PlainSystem *system,
                                   tk_program_options scripts, const Findings *findings) {
    scripts.replay = write_file(heap, temporary_folder(heap), "a.replay", "");
    replay_write(heap, &findings->replay, scripts.replay);
    tk_program *program;
    tk_world *world;
    ck_assert_int_eq(program_compile(&scripts, &program), TK_OK);
    ck_assert_int_eq(
        tk_open(program,
                &(tk_world_options){.seed = 1, .endless = true, .host.message = ignore_message},
                &world),
        TK_OK);
    Stopwatch watch = {{.acted = expect_in_range}, system, scripts.scripts->text, {0}};
    simulation_add_monitor(world->simulation, &watch.monitor);
    double end = findings->replay.steps.items[findings->replay.steps.count - 2].least_time;
    ck_assert_int_eq(tk_advance(world, end), TK_OK);
    ck_assert_msg(tk_replay_broke_invariant(world), "nothing is broken in\n%s", watch.script);
    ck_assert_int_eq(tk_advance(world, end + 10), TK_OK);
    tk_close(world);
    tk_program_free(program);
}

START_TEST(verdicts_agree_with_a_search_in_ticks) {
    int held = 0, broken = 0, responses = 0;
    for (int seed = 1; seed <= system_count(300); seed++) {
        Heap heap = heap_open(&system_allocator);
        PlainSystem system = random_system((uint64_t)seed);
        tk_script script = {"random.tk", script_of(&heap, &system, true)};
        tk_program_options scripts = {
            .scripts = &script, .script_count = 1, .host.message = ignore_message};
        VerifyOptions options = timed;
        options.control_only = true;
        const Findings *findings = verify_scripts(&heap, &scripts, &options);
        TickSearch ticks = search_in_ticks(&heap, &system);
        ck_assert_msg(findings->verdict == (ticks.is_broken ? VERDICT_BROKEN : VERDICT_HOLDS),
                      "seed %d: %s in\n%s", seed, verdict_name(findings->verdict), script.text);
        if (ticks.is_broken) {
            expect_ordinary_replay(&heap, &system, scripts, findings);
        } else if (system.within) {
            // A bound that is never quite reached lies within the next second.
            int seconds = (ticks.longest + TICKS - 1) / TICKS;
            ck_assert_str_eq(findings->responses.items[0].text,
                             heap_format(&heap, "longest response: %d s", seconds));
            responses += seconds > 0;
        }
        held += !ticks.is_broken;
        broken += ticks.is_broken;
        heap_close(&heap);
    }
    ck_assert(held > 30 && broken > 30 && responses > 5);
}

START_TEST(every_state_of_a_run_is_among_the_zones) {
    size_t steps = 0;
    for (int seed = 1; seed <= system_count(100); seed++) {
        Heap heap = heap_open(&system_allocator);
        PlainSystem system = random_system((uint64_t)seed);
        tk_script script = {"random.tk", script_of(&heap, &system, false)};
        tk_program_options scripts = {
            .scripts = &script, .script_count = 1, .host.message = ignore_message};
        Watcher watcher = watcher_new(&heap, &scripts);
        watcher.is_timed = true;
        ck_assert_msg(watcher_search(&watcher, timed.max_states)->is_whole, "%s", script.text);
        for (uint64_t run = 1; run <= 3; run++) {
            watcher_run(&watcher, run);
        }
        steps += watcher.steps;
        heap_close(&heap);
    }
    ck_assert_uint_gt(steps, 5000);
}

Suite *zones_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("zones", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_test(tests, verdicts_agree_with_a_search_in_ticks);
    tcase_add_test(tests, every_state_of_a_run_is_among_the_zones);
    return suite;
}
