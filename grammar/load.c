// Reads the scripts and what they include, and hands their declarations over in order.
#include "grammar/checker.h"
#include "runtime/base/embedded.h"
#include "runtime/base/file.h"
#include "runtime/base/unicode.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SCRIPT_SIZE (16 << 20)
#define MAX_INCLUDE_DEPTH 100
#define MAX_BLOCK_DEPTH 30

typedef struct {
    Heap *heap;
    const char *path;
    Buffer text;
} ScriptReading;

static void load_source(Checker *checker, Source *source);

static void read_text(void *context) {
    ScriptReading *reading = context;
    reading->text = unicode_read_file(reading->heap, reading->path, MAX_SCRIPT_SIZE);
}

static bool is_first_reading(Checker *checker, const char *identity) {
    if (map_get(&checker->files, identity)) {
        return false;
    }
    char *key = heap_format(checker->scratch, "%s", identity);
    map_put(checker->scratch, &checker->files, key, key);
    return true;
}

static const char *unsaved_text(const Checker *checker, const char *identity) {
    for (size_t at = 0; at < checker->options->unsaved_count; at++) {
        const ScriptFile *file = &checker->options->unsaved[at];
        char real[PATH_MAX];
        if (realpath(file->path, real) && strcmp(real, identity) == 0) {
            return file->text;
        }
    }
    return NULL;
}

static void load_file(Checker *checker, const char *path, const char *text, SourceSpan asked_at) {
    char real[PATH_MAX];
    const char *identity = realpath(path, real) ? real : path;
    if (!is_first_reading(checker, identity)) {
        return;
    }
    text = text ? text : unsaved_text(checker, identity);
    ScriptReading reading = {.heap = checker->heap, .path = heap_format(checker->heap, "%s", path)};
    if (text) {
        reading.text = unicode_decode(checker->heap, text, strlen(text), path);
    } else {
        if (checker->options->note_file) {
            checker->options->note_file(checker->options->context, reading.path);
        }
        if (!heap_try(checker->heap, read_text, &reading)) {
            Context context = context_in(checker, NULL);
            check_error(&context, asked_at, "%s", checker->heap->error.message);
            checker->is_unreadable = true;
            return;
        }
    }
    load_source(checker, source_new(checker->heap, reading.path, buffer_text(&reading.text),
                                    reading.text.count));
}

static bool load_library_file(Checker *checker, const char *name, Speller *speller) {
    for (const EmbeddedFile *file = embedded_library; file->name; file++) {
        speller_try(speller, file->name);
        if (strcmp(file->name, name) != 0) {
            continue;
        }
        const char *path = heap_format(checker->heap, "<library>/%s", name);
        if (is_first_reading(checker, path)) {
            Source *source = source_new(checker->heap, path, (const char *)file->bytes, file->size);
            source->is_embedded = true;
            load_source(checker, source);
        }
        return true;
    }
    return false;
}

const char *path_as_written(Checker *checker, const Source *script, const char *written) {
    Buffer path = {0};
    for (const char *at = written; *at; at++) {
        const char *slashed = *at == '\\' ? "/" : *at == '\n' ? "/n" : *at == '\t' ? "/t" : NULL;
        buffer_append(checker->scratch, &path, slashed ? slashed : at,
                      slashed ? strlen(slashed) : 1);
    }
    return path_beside(checker->scratch, script->path, buffer_text(&path));
}

static void include(Checker *checker, const Node *node) {
    Context context = context_in(checker, NULL);
    if (node->count != 1 || node->first->kind != NODE_TEXT || node->a) {
        check_error(&context, node->span, "write INCLUDE(\"file.tk\")");
        return;
    }
    if (checker->depth == MAX_INCLUDE_DEPTH) {
        check_error(&context, node->span, "includes nest over %d deep, which is the limit",
                    MAX_INCLUDE_DEPTH);
        return;
    }
    const char *name = node->first->name;
    const Source *from = node->span.source;
    const char *path = path_as_written(checker, from, name);
    Speller speller = speller_for(name);
    // A script may have the name of the library file that it includes.
    bool is_itself = strcmp(path, from->path) == 0;
    checker->depth++;
    if (!from->is_embedded && !is_itself && file_exists(path)) {
        load_file(checker, path, NULL, node->first->span);
    } else if (!load_library_file(checker, name, &speller) && !is_itself) {
        // The viewer watches for it to be made.
        if (!from->is_embedded && checker->options->note_file) {
            checker->options->note_file(checker->options->context, path);
        }
        check_error(&context, node->first->span, "there is no file %s, nor \"%s\" in the library%s",
                    path, name, speller_hint(&speller));
        checker->is_unreadable = true;
    }
    checker->depth--;
}

// Moves the declarations up to the matching END_ESM into the block of `opener`, and returns the
// rest.
static Node *gather_block(Parser *parser, Node *opener, int depth) {
    Node *at = opener->next;
    if (opener->a) {
        parser_error(parser, opener->a->span,
                     "a machine's block has no braces; it ends at END_ESM");
    }
    opener->a = node_append(parser, NULL, NULL);
    if (depth == MAX_BLOCK_DEPTH) {
        parser_error(parser, opener->span, "blocks nest over %d deep, which is the limit",
                     MAX_BLOCK_DEPTH);
        return NULL;
    }
    while (at && !is_word(at, "END_ESM")) {
        Node *next = is_word(at, "BEGIN_ESM") ? gather_block(parser, at, depth + 1) : at->next;
        at->next = NULL;
        node_append(parser, opener->a, at);
        at = next;
    }
    if (!at) {
        parser_error(parser, opener->span, "this block has no END_ESM");
    }
    return at ? at->next : NULL;
}

static void load_source(Checker *checker, Source *source) {
    ARRAY_PUSH(checker->heap, checker->program->sources, source);
    Parser parser = {.heap = checker->scratch,
                     .reporter = is_for_editor(checker) ? &checker->options->syntax_reporter
                                                        : &checker->options->reporter,
                     .words = &checker->words,
                     .source = source};
    const Node *script = parse_script(&parser);
    // A tree that is too high is refused even then, since the checker recurses.
    bool recovers = is_for_editor(checker) && parser.result && parser.result->height < MAX_NESTING;
    Node *node = script || recovers ? parser.result->first : NULL;
    for (; node && is_file_trait(node) && !node->first && !node->a; node = node->next) {
        *(is_word(node, "LIBRARY") ? &source->is_library : &source->is_trusted) = true;
    }
    Scope *scope = source->is_library ? &checker->module->library : &checker->module->script;
    for (; node && (recovers || !parser.errors); node = node->next) {
        if (is_word(node, "BEGIN_ESM")) {
            node->next = gather_block(&parser, node, 0);
        }
        if (is_word(node, "INCLUDE")) {
            include(checker, node);
        } else if (recovers || !parser.errors) {
            declare(checker, scope, node);
        }
    }
    checker->errors += parser.errors;
    checker->is_unreadable |= parser.errors > 0;
}

void load_scripts(Checker *checker) {
    for (size_t at = 0; at < checker->options->file_count; at++) {
        const ScriptFile *file = &checker->options->files[at];
        load_file(checker, file->path, file->text, (SourceSpan){0});
    }
    if (!checker->is_unreadable && !checker->errors && !checker->declarations.count &&
        !checker->module->script.names.count && !checker->module->library.names.count) {
        check_warning(checker, (SourceSpan){0}, "the script declares nothing");
    }
}
