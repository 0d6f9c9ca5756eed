// The search for alarms against real runs of random scripts. SYSTEMS=n tries more.
#include "tests/support/support.h"
#include "tests/unit/verify/watcher.h"
#include "verify/bounds/alarms.h"

enum { MAX_DEPTH = 3, SEEDS_A_SCRIPT = 3, MAX_ACTIONS = 400 };

// Scripts grow from patterns, in which "$" and a letter stand for a pattern of that kind. The first
// few of each kind hold no others of it.
typedef struct {
    char letter;
    int plain;
    const char *patterns[40];
} Rule;

static const Rule number_rules[] = {
    {'S',
     1,
     {"VAR(g = 1) VAR(k = 2) VAR(items = [1, 2]) FIELD(mass = 1) ACTOR(box, GROUP())\n"
      "DEF_ESM(A, \"s\") DEF_ESM(B[2], \"s\") DEF_CHANNEL(C, capacity = 1, shared = TRUE)\n"
      "VAR(v = 1) VAR(x = 0) FUNCTION(number half(number x)) { return x * 0.5; }\n"
      "FUNCTION(f(number x)) {\n$s}\nAT_START { var x = 1;\n$s}\n"
      "BEGIN_ESM(A) VAR(v = 2)\n$a$a$a END_ESM BEGIN_ESM(B) VAR(v = 1)\n$a$a END_ESM\n"}},
    {'a',
     4,
     {"ACTION(@, $q, AFTER($d) && $c,\n$o, $q)\n", "ACTION(@, $q, AFTER(0.7),\n$o, $q)\n",
      "ACTION(@, $q, DONE,\n$o, $q)\n", "ACTION(@, $q, RECEIVE(C, v) && $c,\n{ $t }, $q)\n"}},
    {'q', 3, {"\"s\"", "\"s\"", "\"t\""}},
    {'o',
     6,
     {"{\n$s$s}", "{\n$s}", "f($e)", "[C = $e, $v = $e]", "stop()", "{ $t\nstart f($e); }"}},
    {'s',
     3,
     {"$t\n", "$t\n", "wait($d);\n", "if ($c) {\n$s$s} else {\n$s}\n", "if ($c) {\n$s$s}\n",
      "for (x in 0..$n) {\n$s}\n", "together { {\n$s$s} {\n$s} }\n",
      "while ($c) { wait(0.4);\n$s}\n", "for (x in 0..len(items)) {\n$s print(items[x]); }\n",
      "if (len(items) > 0) {\n$s items = without(items, 0); }\n"}},
    {'t',
     9,
     {"$v = $e;", "$v += 1;", "$v -= 1;", "$v = ($v + 1) % 3;", "print($r);", "print($r);",
      "if (len(items) < 6) { items += [$e]; }", "box.mass = $e;", "print($r);"}},
    {'v', 4, {"g", "k", "v", "v"}},
    {'n', 3, {"2", "3", "min(k, 4)"}},
    {'d', 4, {"0.3", "uniform(0.1, 1)", "1", "0.1 + abs($e)", "$e"}},
    {'e',
     12,
     {"0",
      "1",
      "2",
      "g",
      "k",
      "v",
      "v",
      "x",
      "A.v",
      "box.mass",
      "len(items)",
      "uniform_whole(-1, 2)",
      "($e + $e)",
      "($e - $e)",
      "($e * $e)",
      "min($e, $e)",
      "max($e, $e)",
      "floor(half($e))",
      "($c ? $e : $e)",
      "clamp($e, 0, 1)",
      "abs($e)"}},
    {'r',
     7,
     {"1 / $e", "items[$e]", "sqrt($e)", "[1, 2, 3][$e]", "1 / ($v - $v)", "1 / $v", "log($v)"}},
    {'c',
     9,
     {"$v > 0", "$v != 0", "$v < $v", "$v >= 2", "$v < len(items)", "$e == $e", "TRUE",
      "bernoulli(0.6)", "box.mass > 0", "($c && $c)", "($c || $c)", "!($c)"}},
    {0},
};

static const Rule actor_rules[] = {
    {'S',
     1,
     {"PROTOTYPE(part, GROUP()) ACTOR(box, GROUP()) VAR(held = spare) ACTOR(spare, GROUP())\n"
      "DEF_ESM(A, \"s\") DEF_ESM(B, \"s\") DEF_CHANNEL(C, capacity = 1)\n"
      "FUNCTION(f(actor job)) {\n$s}\nFUNCTION(h(actor job)) {\n$s$s}\n$b"
      "BEGIN_ESM(A) VAR(actor job)\n"
      "ACTION(A, \"s\", AFTER($d), { job = spawn(part);\n$p}, \"t\")\n"
      "ACTION(A, \"t\", $g,\n$o, \"u\")\nACTION(A, \"u\", $g,\nC = $x, \"s\")\nEND_ESM\n"
      "BEGIN_ESM(B) VAR(actor job)\nACTION(B, \"s\", RECEIVE(C, job),\n$o, \"t\")\n"
      "ACTION(B, \"t\", $g,\n$o, \"u\")\nACTION(B, \"u\", $g,\n$o, \"s\")\nEND_ESM\n"}},
    {'b', 3, {"", "", "AT_START { var job = spawn(part);\n$p$p}\n"}},
    {'g', 4, {"DONE", "AFTER($d)", "AFTER($d)", "TRUE"}},
    {'d', 3, {"0.2", "1", "exponential(1)"}},
    {'o',
     6,
     {"NO_TASK", "{\n$p}", "{\n$p$p}", "{ wait(0.1);\n$p}", "stop()", "{\n$p wait(0.1); }"}},
    {'p',
     8,
     {"$s", "$s", "$s", "f($x);\n", "start f($x);\n", "start h($x);\n", "job = spawn(part);\n",
      "$s"}},
    {'s',
     7,
     {"print($x.position);\n", "print($x.position);\n", "print(job.position);\n", "wait($d);\n",
      "wait($d);\n", "remove($x);\n", "move(job.position.x, to = 1, over = $d);\n",
      "if (exists(job)) {\n$s$s}\n", "if (bernoulli(0.5)) {\n$s}\n",
      "together { {\n$s$s} {\n$s} }\n", "for (turn in 0..2) {\n$s}\n", "held = job;\n",
      "{ var lid = spawn(part, parent = job);\n$s print(lid.position); }\n"}},
    {'x', 9, {"job", "job", "job", "job", "job", "job", "job", "held", "box"}},
    {0},
};

typedef struct {
    Heap *heap;
    const Rule *rules;
    Random random;
    Buffer text;
} Writer;

static void expand(Writer *writer, char letter, int depth) {
    const Rule *rule = writer->rules;
    while (rule->letter != letter) {
        rule++;
    }
    int count = rule->plain;
    while (depth < 2 * MAX_DEPTH && rule->patterns[count]) {
        count++;
    }
    for (const char *at = rule->patterns[random_bits(&writer->random) % (unsigned)count]; *at;
         at++) {
        if (*at == '$') {
            expand(writer, *++at, depth + 1);
        } else if (*at == '@') {
            buffer_add(writer->heap, &writer->text,
                       strstr(writer->text.items, "BEGIN_ESM(B)") ? "B" : "A");
        } else {
            buffer_append(writer->heap, &writer->text, at, 1);
        }
    }
}

typedef struct {
    Monitor monitor;
    int actions, line;
    Error error;
} Outcome;

static void keep_failure(void *context, const tk_message *message) {
    Outcome *outcome = context;
    if (message->severity == TK_ERROR) {
        outcome->line = message->line;
        error_set(&outcome->error, "%s", message->text);
    }
}

static void count_action(Monitor *monitor, const Machine *machine, const Action *action) {
    (void)action;
    if (++((Outcome *)monitor)->actions == MAX_ACTIONS) {
        world_fail(&machine->simulation->world, "enough");
    }
}

// A task that is robbed of its actor fails on another line than the one that robs it.
static bool is_foreseen(const Alarms *alarms, const Outcome *outcome) {
    ARRAY_EACH (const Alarm, alarm, *alarms) {
        if (span_line(alarm->span) == outcome->line || strstr(alarm->text, "task may") ||
            strstr(alarm->text, "one part")) {
            return true;
        }
    }
    return false;
}

typedef struct {
    int failing, proved;
} Tally;

static void try_script(Heap *heap, const char *text, Tally *tally) {
    tk_script script = {"random.tk", text};
    tk_program *program =
        compile_on(heap, &(tk_program_options){.scripts = &script, .script_count = 1});
    bool has_failed = false;
    for (uint64_t seed = 1; seed <= SEEDS_A_SCRIPT && !has_failed; seed++) {
        Outcome outcome = {.monitor.acted = count_action};
        tk_world_options options = {.seed = seed, .host = {keep_failure, .context = &outcome}};
        tk_world *world;
        ck_assert_msg(tk_open(program, &options, &world) == TK_OK, "%s", outcome.error.message);
        Alarms alarms = find_alarms(program->module, world->simulation);
        tally->proved += seed == 1 && !alarms.count;
        simulation_add_monitor(world->simulation, &outcome.monitor);
        has_failed = tk_finish(world) != TK_OK && outcome.actions < MAX_ACTIONS;
        ck_assert_msg(!has_failed || is_foreseen(&alarms, &outcome), "line %d: %s in\n%.3000s",
                      outcome.line, outcome.error.message, text);
        tk_close(world);
    }
    tally->failing += has_failed;
}

START_TEST(every_failure_of_a_run_is_an_alarm) {
    int count = system_count(150);
    Tally tally = {0};
    for (int seed = 1; seed <= count; seed++) {
        Heap heap = heap_open(&system_allocator);
        Writer writer = {&heap, _i ? actor_rules : number_rules, {hash_mix((uint64_t)seed)}, {0}};
        expand(&writer, 'S', 0);
        try_script(&heap, writer.text.items, &tally);
        heap_close(&heap);
    }
    // Doubting everything would pass too, but for this.
    ck_assert_int_gt(tally.failing, count / 10);
    ck_assert_int_gt(tally.proved, count / 30);
}

// For each type, some arguments, and some uses of a result `r` that fail for some of its values.
static const struct {
    const char *type, *arguments[14], *uses[8];
} samples[] = {
    {"number",
     {"0", "1", "2", "-1", "0.5", "3", "-1e-20", "turn", "turn - 2", "uniform(0, 1)",
      "uniform(-2, 2)", "uniform_whole(0, 3)", "len(stock)"},
     {"1 / r", "sqrt(r)", "sqrt(1 - r)", "1 / (r - 1)", "[1, 2, 3][r]", "log(r + 1)",
      "sqrt(3 - r)"}},
    {"bool", {"TRUE", "FALSE", "turn > 1"}, {"1 / (r ? 0 : 1)", "1 / (r ? 1 : 0)"}},
    {"number[]",
     {"[1, 2]", "[0, 0]", "[2, -1, 0]", "stock", "shrinking", "[turn]"},
     {"r[0]", "r[1]", "1 / r[0]", "sqrt(min(r))", "r[len(r) - 1]", "discrete(r, r)"}},
    {"text", {"\"\"", "\"a\"", "\"%s\"", "\"12\"", "text(turn)"}, {"1 / len(r)", "number(r)"}},
    {"text[]", {"[\"a\"]"}, {"r[0]", "r[1]"}},
    {"vec", {"(0, 0, 0)", "(1, 0, 0)", "(turn, -1, 2)"}, {"1 / r.x", "sqrt(r.y)", "normalize(r)"}},
    {"vec[]", {"[(0, 0, 0)]", "[(0, 0, 0), (turn, 1, 0)]"}, {"r[0]", "r[1]"}},
    {"actor", {"box", "job", "job", "nobody"}, {"r.position"}},
    {"actor[]", {"[box]", "[box, job]"}, {"r[0].position", "r[1]"}},
    {"channel", {"C"}, {"r"}},
    {"event", {"E"}, {"r"}},
    {"path", {"\"missing.csv\""}, {"r"}},
};

static const char *any_of(Random *random, const char *const *choices) {
    size_t count = 1;
    while (choices[count]) {
        count++;
    }
    return choices[random_bits(random) % count];
}

// `declaration` starts with a type's name. One that has no samples is taken for a number.
static size_t sample_for(const char *declaration) {
    static const char *const aliases[][2] = {
        {"item[]", "number[]"}, {"point", "vec"}, {"color", "vec"}, {"size", "vec"}};
    for (size_t at = 0; at < COUNT_OF(aliases); at++) {
        if (strncmp(declaration, aliases[at][0], strlen(aliases[at][0])) == 0) {
            declaration = aliases[at][1];
        }
    }
    size_t size = strcspn(declaration, " ");
    for (size_t at = 0; at < COUNT_OF(samples); at++) {
        if (strlen(samples[at].type) == size && strncmp(declaration, samples[at].type, size) == 0) {
            return at;
        }
    }
    return 0;
}

enum { LINE_OF_CALL = 6, SCRIPTS_AN_ENTRY = 12 };

static const char *script_that_calls(Heap *heap, const CatalogueEntry *entry, Random *random) {
    const char *signature = entry->builtin->signature, *open = strchr(signature, '(');
    bool gives = memchr(signature, ' ', (size_t)(open - signature));
    Buffer call = {0};
    int depth = 0;
    for (const char *at = open; *at; at++) {
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        if (depth == 1 && (at == open || *at == ',') && at[1] != ')') {
            buffer_printf(heap, &call, "%s%s", at == open ? "" : ", ",
                          any_of(random, samples[sample_for(at + 1 + (at != open))].arguments));
        }
    }
    return heap_format(
        heap,
        "PROTOTYPE(part, GROUP()) ACTOR(box, GROUP()) DEF_CHANNEL(C, capacity = 1) DEF_EVENT(E)\n"
        "TIME_INTERVAL(0, 12) VAR(stock = [2, 1]) VAR(shrinking = [1, 2, 3]) VAR(actor nobody)\n"
        "DEF_ESM(M, \"a\") BEGIN_ESM(M) VAR(turn = 0) ACTION(M, \"b\", FALSE, C = 1, \"a\")\n"
        "ACTION(M, \"b\", DONE, NO_TASK, \"a\") ACTION(M, \"a\", AFTER(0.1), {\n"
        "var job = spawn(part);\n"
        "%s%s(%s);\n"
        "var used = %s;\n"
        "wait(1); used = used; job.position = box.position; turn = (turn + 1) %% 4;\n"
        "stock = [max(stock[0] - 1, 0), 0]; shrinking = slice(shrinking, 0, 3 - turn);\n"
        "}, \"b\") END_ESM\n",
        gives ? "var r = " : "", entry->name, call.count ? buffer_text(&call) : "",
        gives ? any_of(random, samples[sample_for(signature)].uses) : "0");
}

// False if the checker refuses the call.
static bool try_builtin(Heap *heap, const CatalogueEntry *entry, Random *random, Tally *tally) {
    tk_script script = {"random.tk", script_that_calls(heap, entry, random)};
    tk_program *program;
    if (tk_compile(&(tk_program_options){.scripts = &script, .script_count = 1}, &program)) {
        return false;
    }
    Outcome outcome = {0};
    tk_world *world;
    if (tk_open(program,
                &(tk_world_options){.seed = 1, .host = {keep_failure, .context = &outcome}},
                &world) == TK_OK) {
        Alarms alarms = find_alarms(program->module, world->simulation);
        bool fails = tk_finish(world) != TK_OK;
        bool is_at_limit = strstr(outcome.error.message, "to 50000000 elements");
        bool is_left_to_trials = (entry->builtin->safety == SAFETY_TRIALS || is_at_limit) &&
                                 outcome.line == LINE_OF_CALL;
        ck_assert_msg(!fails || is_left_to_trials || is_foreseen(&alarms, &outcome),
                      "line %d: %s in\n%s", outcome.line, outcome.error.message, script.text);
        tally->failing += fails;
        tally->proved += !alarms.count;
        tk_close(world);
    }
    tk_program_free(program);
    return true;
}

START_TEST(every_failure_around_a_builtin_is_an_alarm) {
    Heap heap = heap_open(&system_allocator);
    tk_script empty = {"empty.tk", ""};
    const tk_program *program =
        compile_on(&heap, &(tk_program_options){.scripts = &empty, .script_count = 1});
    Tally tally = {0};
    int entries = 0, called = 0;
    ARRAY_EACH (CatalogueEntry *const, entry, program->module->catalogue.entries) {
        if ((*entry)->role != ROLE_FUNCTION) {
            continue;
        }
        Random random = random_stream(1, (*entry)->builtin->signature);
        int tried = 0;
        for (int turn = 0; turn < system_count(SCRIPTS_AN_ENTRY); turn++) {
            tried += try_builtin(&heap, *entry, &random, &tally);
        }
        entries++;
        called += tried > 0;
    }
    // The others stand only among the declarations, or need a file.
    ck_assert_int_gt(called, entries * 8 / 10);
    ck_assert_int_gt(tally.failing, 200);
    ck_assert_int_gt(tally.proved, 100);
    heap_close(&heap);
}

Suite *alarms_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("alarms", &tests);
    tcase_add_loop_test(tests, every_failure_of_a_run_is_an_alarm, 0, 2);
    tcase_add_test(tests, every_failure_around_a_builtin_is_an_alarm);
    return suite;
}
