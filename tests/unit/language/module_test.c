// The checked module: what it tells of names, and that all who use it only read it.
#include "tests/support/support.h"
#include "tests/unit/verify/watcher.h"
#include "verify/slice/abstract.h"

#include <string.h>

static const char lamp[] =
    "VAR(total = 0) FIELD(mass_of = 1) DEF_EVENT(GO) DEF_CHANNEL(C) ACTOR(ball, SPHERE())\n"
    "FUNCTION(number twice(number x)) { var y = x * 2; for (i in 0..2) y += i; return y; }\n"
    "BEGIN_ESM(LAMP(number limit), \"off\") VAR(vec spot)\n"
    "ACTION(LAMP, \"off\", GO, C = twice(limit), \"on\") END_ESM\n"
    "DEF_ESM(A, LAMP(1)) DEF_ESM(B, LAMP(2)) DEF_ESM(M, \"a\") BEGIN_ESM(M)\n"
    "ACTION(M, \"a\", MATCH(C, 3), total = sin(A.spot.x) + ball.mass_of, \"a\") END_ESM\n";

static const CheckedModule *check_text(Heap *heap, const char *text) {
    return check_module(heap, &(CheckOptions){&(ScriptFile){"a.tk", text}, 1, .context = NULL});
}

// The use at the start of the first such piece of the script.
static const Use *use_at(const CheckedModule *module, const char *piece) {
    const Source *source = module->unit.program->sources.items[0];
    uint32_t offset = (uint32_t)(strstr(source->text, piece) - source->text);
    const Use *use = module_use_at(module, source, offset);
    ck_assert_msg(use && use->span.offset == offset, "no use at '%s'", piece);
    return use;
}

static const struct {
    const char *use, *declaration;
    Type type; // TYPE_VOID if it does not matter
} names[] = {
    {"total = sin", "total = 0", TYPE_NUMBER},
    {"x * 2", "x))", TYPE_NUMBER},
    {"y;", "y = x", TYPE_NUMBER},
    {"y +=", "y = x", TYPE_NUMBER},
    {"i; return", "i in", TYPE_NUMBER},
    {"GO, C", "GO)", TYPE_EVENT},
    {"C = twice", "C) ACTOR", TYPE_VOID},
    {"C, 3", "C) ACTOR", TYPE_VOID},
    {"twice(limit", "twice(number", TYPE_VOID},
    {"limit), \"on", "limit), \"off", TYPE_NUMBER},
    {"LAMP(2", "LAMP(number", TYPE_VOID},
    {"M)\n", "M, \"a\")", TYPE_VOID},
    {"M, \"a\", MATCH", "M, \"a\")", TYPE_VOID},
    {"A.spot", "A, LAMP", TYPE_VOID},
    {"spot.x", "spot)", TYPE_VEC},
    {"ball.", "ball,", TYPE_ACTOR},
    {"mass_of,", "mass_of =", TYPE_NUMBER},
};

START_TEST(a_use_leads_to_its_declaration_and_type) {
    Heap heap = heap_open(&system_allocator);
    const CheckedModule *module = check_text(&heap, lamp);
    ck_assert(!module->has_errors);
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        const Use *use = use_at(module, names[at].use);
        SourceSpan declared = use->symbol ? use->symbol->span : use->local->span;
        Type type = use->symbol ? use->symbol->type : use->local->type;
        ck_assert_msg(lamp + declared.offset == strstr(lamp, names[at].declaration), "%s",
                      names[at].use);
        ck_assert_msg(!names[at].type || type == names[at].type, "%s", names[at].use);
    }
    ck_assert_str_eq(use_at(module, "sin(")->builtin->name, "sin");
    ck_assert_str_eq(use_at(module, "SPHERE")->builtin->name, "SPHERE");
    const Scope *inside = use_at(module, "spot.x")->symbol->scope;
    ck_assert_str_eq(inside->machine->name, "A");
    ck_assert_ptr_eq(symbol_find(inside, "total"), use_at(module, "total = sin")->symbol);
    heap_close(&heap);
}

START_TEST(a_script_with_errors_keeps_its_names) {
    Heap heap = heap_open(&system_allocator);
    const CheckedModule *module = check_text(&heap, "VAR(a = missing, b = \"text\", c = b)");
    ck_assert(module->has_errors);
    ck_assert_uint_eq(module->symbols.count, 3);
    ck_assert_uint_eq(use_at(module, "b)")->symbol->type, TYPE_TEXT);
    ck_assert(check_text(&heap, "VAR(a = ")->has_errors);
    heap_close(&heap);
}

START_TEST(making_models_leaves_the_module_as_it_was) {
    Heap heap = heap_open(&system_allocator);
    const CheckedModule *module = check_text(&heap, lamp);
    const Program *before = module_emit(&heap, module, (Reporter){0});
    const Model *model = module_model(&heap, module, true);
    Playback *playback;
    module_steered(&heap, module, &(Replay){.digest = model->digest}, (Reporter){0}, &playback);
    const Program *after = module_emit(&heap, module, (Reporter){0});
    ck_assert_uint_eq(after->setups.count, before->setups.count);
    ck_assert_uint_eq(after->bytecode.code.count, before->bytecode.code.count);
    for (size_t at = 0; at < before->bytecode.code.count; at++) {
        const Instruction *a = &before->bytecode.code.items[at],
                          *b = &after->bytecode.code.items[at];
        ck_assert(a->op == b->op && a->a == b->a && a->jump == b->jump);
    }
    // The model turns this MATCH into a RECEIVE.
    ck_assert_int_eq(model->program->classes.items[3].actions.items->trigger, TRIGGER_RECEIVE);
    ck_assert_int_eq(after->classes.items[3].actions.items->trigger, TRIGGER_MATCH);
    heap_close(&heap);
}

static const char *count_file(void *count, const char *path) {
    (void)path;
    ++*(int *)count;
    return NULL;
}

// The division needs the bounds and the second search, and the trial runs follow.
START_TEST(verifying_reads_each_file_once) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap);
    const char *part = write_file(&heap, folder, "part.tk", "VAR(n = 2, share = 0)");
    tk_script script = {
        write_file(&heap, folder, "main.tk",
                   "INCLUDE(\"part.tk\") DEF_ESM(M, \"a\") BEGIN_ESM(M) "
                   "ACTION(M, \"a\", AFTER(1), { share = 1 / n; n = -n; }, \"a\") END_ESM"),
        NULL};
    int files = 0;
    tk_program *program = compile_on(
        &heap, &(tk_program_options){.scripts = &script,
                                     .script_count = 1,
                                     .host = {.check_file = count_file, .context = &files}});
    int files_compiled = files;
    ck_assert_int_ge(files_compiled, 2);
    ck_assert_int_eq(remove(part) + remove(script.path), 0);
    VerifyOptions options = {.max_states = 1000, .max_bytes = 1 << 24, .trials = 1};
    const Findings *findings = program_verify(&heap, program, &options);
    ck_assert_int_eq(findings->verdict, VERDICT_HOLDS);
    ck_assert_uint_eq(findings->trials, 1);
    ck_assert_int_eq(files, files_compiled);
    heap_close(&heap);
}

Suite *module_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("module", &tests);
    tcase_add_test(tests, a_use_leads_to_its_declaration_and_type);
    tcase_add_test(tests, a_script_with_errors_keeps_its_names);
    tcase_add_test(tests, making_models_leaves_the_module_as_it_was);
    tcase_add_test(tests, verifying_reads_each_file_once);
    return suite;
}
