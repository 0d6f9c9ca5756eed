// The built-ins' entries against what the built-ins do, and what `verify` makes of a new entry.
#include "esm/simulation.h"
#include "tests/support/support.h"
#include "verify/verification.h"

enum { CALLS_AN_ENTRY = 4000 };

static void refuse_errors(void *context, Severity severity, SourceSpan span, const char *message) {
    (void)context, (void)span;
    ck_assert_msg(severity != SEVERITY_ERROR, "%s", message);
}

static const Builtin *give_entry(void *entry, const char *name, const Type *parameters,
                                 size_t count, Type result) {
    (void)name, (void)parameters, (void)count, (void)result;
    return entry;
}

// `entry` is what the script's function with no body calls.
static Simulation *build(Heap *heap, const char *text, const Builtin *entry,
                         const CheckedModule **module) {
    CheckOptions options = {.files = &(ScriptFile){"new.tk", text},
                            .file_count = 1,
                            .find_external = give_entry,
                            .context = (void *)entry,
                            .reporter = {refuse_errors}};
    *module = check_module(heap, &options);
    RunOptions *run = HEAP_NEW(heap, RunOptions);
    run->filming = true;
    Simulation *simulation =
        simulation_new(heap, module_emit(heap, *module, options.reporter), run);
    simulation_build(simulation);
    return simulation;
}

static void reciprocal(Call *call) {
    give_number(call, 1 / take_number(call));
}

#define RECIPROCAL "number reciprocal(number x)", "1 / x.", .call = reciprocal

static const struct {
    Builtin entry;
    const char *argument, *doubt;
} additions[] = {
    {{RECIPROCAL}, "uniform(1, 2)", "this built-in may fail"},
    {{RECIPROCAL, SAFE, .domain = {OVER_ZERO("x")}}, "uniform(-1, 2)", "x may be 0 or less"},
    {{RECIPROCAL, SAFE, .domain = {OVER_ZERO("x")}}, "uniform(1, 2)", NULL},
};

START_TEST(one_entry_tells_verify_of_a_new_builtin) {
    Heap heap = heap_open(&system_allocator);
    const char *text = heap_format(&heap,
                                   "FUNCTION(number reciprocal(number x))\n"
                                   "DEF_ESM(M, \"a\") BEGIN_ESM(M)\n"
                                   "ACTION(M, \"a\", AFTER(1), print(reciprocal(%s)), \"a\")\n"
                                   "END_ESM\n",
                                   additions[_i].argument);
    const CheckedModule *module;
    Simulation *simulation = build(&heap, text, &additions[_i].entry, &module);
    VerifyOptions options = {.max_states = 1000, .max_bytes = 1 << 26};
    const Findings *findings = verify_module(&heap, module, simulation, &options);
    ck_assert_int_eq(findings->verdict, additions[_i].doubt ? VERDICT_UNKNOWN : VERDICT_HOLDS);
    if (additions[_i].doubt) {
        assert_contains(findings->doubts.items[0].text, additions[_i].doubt);
        ck_assert_int_eq(span_line(findings->doubts.items[0].span), 3);
    }
    heap_close(&heap);
}

START_TEST(every_entry_says_whether_it_can_fail) {
    for (const BuiltinTable *const *table = builtin_tables; *table; table++) {
        for (size_t at = 0; at < (*table)->count; at++) {
            const Builtin *entry = &(*table)->entries[at];
            ck_assert_msg(!entry->call || entry->safety != SAFETY_UNSTATED, "%s", entry->signature);
        }
    }
}

// The number of parameters of a safe function from numbers to a number or a truth, or else 0.
static int numeric_arity(const CatalogueEntry *entry) {
    const Builtin *builtin = entry->builtin;
    const char *signature = builtin->signature;
    if (entry->role != ROLE_FUNCTION || builtin->safety != SAFETY_DOMAIN ||
        (strncmp(signature, "number ", 7) != 0 && strncmp(signature, "bool ", 5) != 0)) {
        return 0;
    }
    int count = 0;
    for (const char *at = strchr(signature, '('); at; at = strchr(at + 1, ','), count++) {
        if (strncmp(at + 1 + (*at == ','), "number ", 7) != 0) {
            return 0;
        }
    }
    return count;
}

static double some_number(Random *random) {
    static const double edges[] = {0, 1, -1, 2, 3, 0.5, -0.5, -1e-20, 0.001, 800, -800};
    switch (random_bits(random) % 3) {
    case 0:
        return edges[random_bits(random) % COUNT_OF(edges)];
    case 1:
        return random_between(random, -1, 1);
    default:
        return round(random_between(random, -1, 1) * pow(10, random_between(random, 0, 6)));
    }
}

static bool allows(const Domain *domain, double x, double before) {
    switch (domain->kind) {
    case DOMAIN_INTERVAL:
    case DOMAIN_WHOLE:
        return x >= domain->allowed.low && x <= domain->allowed.high &&
               (domain->kind != DOMAIN_WHOLE || x == floor(x));
    case DOMAIN_NONZERO:
        return x != 0;
    case DOMAIN_UPPER:
        return before <= x;
    case DOMAIN_UPPER_WHOLE:
        return ceil(before) <= x;
    case DOMAIN_EXPONENT:
        return (before >= 0 || x == floor(x)) && (before != 0 || x >= 0);
    default:
        ck_abort_msg("a number has the domain of a list or a text");
        return false;
    }
}

static void make_call(void *call) {
    ((Call *)call)->builtin->call(call);
}

// False if the arguments that it drew are ones for which `verify` raises an alarm.
static bool try_call(World *world, const Builtin *builtin, int arity) {
    double x[MAX_CONTRACT_ARGUMENTS] = {0};
    Value slots[MAX_CONTRACT_ARGUMENTS];
    Interval intervals[MAX_CONTRACT_ARGUMENTS], bounds = ANY_NUMBER;
    for (int at = 0; at < arity; at++) {
        slots[at].number = x[at] = some_number(world->random);
        double other = random_bits(world->random) % 2 ? x[at] : some_number(world->random);
        intervals[at] = (Interval){lesser(x[at], other), greater(x[at], other)};
        const Domain *domain = builtin->domain[at];
        double before = at ? x[at - 1] : 0;
        if (domain && !(allows(domain, x[at], before) && allows(domain, other, before))) {
            return false;
        }
    }
    builtin_bounds(builtin, intervals, &bounds);
    if (!interval_within(bounds, -DBL_MAX, DBL_MAX)) {
        return false;
    }
    Call call = {world, slots, slots, arity, builtin};
    if (!heap_try(world->heap, make_call, &call)) {
        ck_abort_msg("%s fails at %g, %g, %g", builtin->signature, x[0], x[1], x[2]);
    }
    double y = slots[0].number, low = bounds.low == SLIGHT ? 0 : bounds.low;
    if (y < low || y > bounds.high || ((builtin->traits & TRAIT_WHOLE) && y != floor(y))) {
        ck_abort_msg("%s gives %.17g at %.17g, %.17g, %.17g, and states %.17g to %.17g",
                     builtin->signature, y, x[0], x[1], x[2], bounds.low, bounds.high);
    }
    return true;
}

START_TEST(numeric_builtins_keep_their_contracts) {
    Heap heap = heap_open(&system_allocator);
    const CheckedModule *module;
    World *world = &build(&heap, "", NULL, &module)->world;
    int tried = 0;
    ARRAY_EACH (CatalogueEntry *const, entry, module->catalogue.entries) {
        int arity = numeric_arity(*entry), calls = 0;
        Random random = random_stream(1, (*entry)->name);
        world->random = &random;
        for (int turn = 0; arity && turn < CALLS_AN_ENTRY; turn++) {
            calls += try_call(world, (*entry)->builtin, arity);
        }
        ck_assert_msg(!arity || calls > CALLS_AN_ENTRY / 50, "%s: %d", (*entry)->name, calls);
        tried += arity > 0;
    }
    ck_assert_int_ge(tried, 45);
    heap_close(&heap);
}

Suite *contracts_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("contracts", &tests);
    tcase_add_loop_test(tests, one_entry_tells_verify_of_a_new_builtin, 0, COUNT_OF(additions));
    tcase_add_test(tests, every_entry_says_whether_it_can_fail);
    tcase_add_test(tests, numeric_builtins_keep_their_contracts);
    return suite;
}
