// The words for a token that the grammar does not expect.
#include "grammar/habits.h"
#include "grammar/syntax.h"

#include <string.h>

static bool is_among(const char *const *names, int count, const char *name) {
    for (int at = 0; at < count; at++) {
        if (strcmp(names[at], name) == 0) {
            return true;
        }
    }
    return false;
}

// Of the many tokens that could go on, the one that the writer most likely left out.
static const char *likeliest(const char *const *expected, int count) {
    static const char *const choices[][2] = {
        {"declaration", "a declaration, such as ACTOR(...) or DEF_ESM(...)"},
        {"'}'", "a statement or '}'"},
        {"number", "a value"},
        {"';'", "';'"},
        {"'..'", "'..' or ')'"},
        {"']'", "']'"},
        {"')'", "')'"},
        {"':'", "':'"},
        {"name", "a name"},
        {"'('", "'('"},
    };
    if (is_among(expected, count, "','") && !is_among(expected, count, "number")) {
        return is_among(expected, count, "']'") ? "',' or ']'" : "',' or ')'";
    }
    for (size_t at = 0; at < COUNT_OF(choices); at++) {
        if (is_among(expected, count, choices[at][0])) {
            return choices[at][1];
        }
    }
    return "something else";
}

void parser_unexpected(Parser *parser, const char *const *expected, int count) {
    SourceSpan found = parser->token_span;
    SourceSpan before = parser->previous_span;
    const char *wanted = likeliest(expected, count);
    const char *text = found.source->text + found.offset;
    // What is missing at the end of a line is shown there, and not at the next line's start.
    bool is_missing = before.source && (found.length == 0 ||
                                        (*wanted == '\'' && span_line(before) < span_line(found)));
    SourceSpan span =
        is_missing ? (SourceSpan){before.source, before.offset + before.length, 1} : found;
    if (found.length == 0) {
        parser_error(parser, span, "expected %s before the end of the file", wanted);
        return;
    }
    bool meant_equal = found.length == 1 && *text == '=' && is_among(expected, count, "'=='");
    const char *habit = habit_of_syntax(found.source->text, text);
    parser_error(parser, span, "expected %s before '%.*s'%s", wanted,
                 found.length > 60 ? 1 : (int)found.length, text,
                 habit         ? habit
                 : meant_equal ? "; did you mean '=='?"
                               : "");
}
