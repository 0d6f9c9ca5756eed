// The checker's errors and warnings.
#include "grammar/checker.h"

#include <stdio.h>

#define MAX_ERRORS 30
#define MAX_WARNINGS 200

// A reusable machine is checked once for each use, and would say the same each time.
static bool tell(Checker *checker, Severity severity, SourceSpan span, const char *format,
                 va_list arguments) PRINTF_LIKE(4, 0);
static bool tell(Checker *checker, Severity severity, SourceSpan span, const char *format,
                 va_list arguments) {
    char message[2048];
    vsnprintf(message, sizeof message, format, arguments);
    char *key =
        heap_format(checker->scratch, "%p %u %s", (const void *)span.source, span.offset, message);
    checker->note_is_wanted = !map_get(&checker->told, key);
    if (checker->note_is_wanted) {
        map_put(checker->scratch, &checker->told, key, key);
        report(&checker->options->reporter, severity, span, "%s", message);
    }
    return checker->note_is_wanted;
}

IrNode *check_error(const Context *context, SourceSpan span, const char *format, ...) {
    Checker *checker = context->checker;
    if (context->doubts) {
        ++*context->doubts;
        checker->note_is_wanted = false;
        return ir_invalid(context, span);
    }
    if (checker->errors >= MAX_ERRORS) {
        heap_fail(checker->heap, "too many errors; the rest is not checked");
    }
    va_list arguments;
    va_start(arguments, format);
    checker->errors += tell(checker, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
    for (const Scope *scope = context->scope; scope; scope = scope->outer) {
        if (scope->machine && class_at(checker->unit, scope->owner)->template_name) {
            check_note(checker, scope->machine->span, "in %s, which is declared here",
                       scope->machine->name);
        }
    }
    return ir_invalid(context, span);
}

void check_give_up(Checker *checker, SourceSpan span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell(checker, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
    heap_fail(checker->heap, "%s", "");
}

bool has_warned_enough(const Checker *checker) {
    return checker->warnings >= MAX_WARNINGS;
}

void check_warning(Checker *checker, SourceSpan span, const char *format, ...) {
    // A library's author sees its warnings by giving it as the first script.
    bool is_muted = span.source && span.source->is_library &&
                    span.source != checker->unit->program->sources.items[0];
    if (is_muted || has_warned_enough(checker)) {
        checker->note_is_wanted = false;
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    checker->warnings += tell(checker, SEVERITY_WARNING, span, format, arguments);
    va_end(arguments);
    if (has_warned_enough(checker)) {
        check_note(checker, (SourceSpan){0}, "warnings past the limit of %d are left out",
                   MAX_WARNINGS);
    }
}

void check_note(Checker *checker, SourceSpan span, const char *format, ...) {
    if (checker->note_is_wanted) {
        va_list arguments;
        va_start(arguments, format);
        report_list(&checker->options->reporter, SEVERITY_NOTE, span, format, arguments);
        va_end(arguments);
    }
}

const char *type_text(Checker *checker, Type type) {
    static const char *const names[][2] = {
        [TYPE_VOID] = {"nothing", "nothing"},
        [TYPE_NUMBER] = {"a number", "numbers"},
        [TYPE_BOOL] = {"a bool", "bools"},
        [TYPE_TEXT] = {"a text", "texts"},
        [TYPE_VEC] = {"a vec", "vecs"},
        [TYPE_ACTOR] = {"an actor", "actors"},
        [TYPE_EVENT] = {"an event", "events"},
        [TYPE_CHANNEL] = {"a channel", "channels"},
        [TYPE_MACHINE] = {"a machine", "machines"},
        [TYPE_FUNCTION] = {"a function", "functions"},
        [TYPE_COLOR] = {"a colour (a name or a vec)", "colours"},
        [TYPE_SIZE] = {"a vec or a number", "sizes"},
        [TYPE_POINT] = {"a vec or an actor", "points"},
        [TYPE_PATH] = {"a file's name", "file names"},
        [TYPE_ANY] = {"a value", "values"},
        [TYPE_ITEM] = {"a value", "values"},
        [TYPE_NONE] = {"NONE", "NONE"},
        [TYPE_INVALID] = {"a value", "values"},
    };
    const char *text = names[type_base(type)][type_depth(type) > 0];
    for (unsigned depth = type_depth(type); depth > 0; depth--) {
        text = heap_format(checker->scratch, "%s of %s", depth > 1 ? "lists" : "a list", text);
    }
    return text;
}
