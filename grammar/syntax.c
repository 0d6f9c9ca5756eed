#include "grammar/syntax.h"
#include "grammar/habits.h"

#include <string.h>

const char *operator_text(Operator op) {
    static const char *const texts[] = {"=",  "+",  "-",  "*",  "/",  "%",  "&",
                                        "|",  "^",  "<<", ">>", "<",  "<=", ">",
                                        ">=", "==", "!=", "&&", "||", "!",  "~"};
    return texts[op];
}

void parser_error(Parser *parser, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_list(parser->reporter, SEVERITY_ERROR, place, format, arguments);
    va_end(arguments);
    parser->errors++;
}

// The checker recurses, so the tree's height is bounded here.
static void rise_above(Parser *parser, Node *node, const Node *part) {
    if (part && part->height >= node->height) {
        node->height = part->height + 1;
        if (node->height == MAX_NESTING) {
            parser_error(parser, part->place, "this nests over %d deep, which is the limit",
                         MAX_NESTING);
        }
    }
}

Node *node_new(Parser *parser, NodeKind kind, Place place, Node *a, Node *b, Node *c) {
    Node *node = HEAP_NEW(parser->heap, Node);
    *node = (Node){.kind = kind, .place = place, .name_place = place, .a = a, .b = b, .c = c};
    rise_above(parser, node, a);
    rise_above(parser, node, b);
    rise_above(parser, node, c);
    return node;
}

Node *node_operation(Parser *parser, NodeKind kind, Place place, Operator op, Node *a, Node *b) {
    Node *node = node_new(parser, kind, place, a, b, NULL);
    node->op = op;
    return node;
}

Node *node_number(Parser *parser, Place place, double number) {
    Node *node = node_new(parser, NODE_NUMBER, place, NULL, NULL, NULL);
    node->number = number;
    return node;
}

Node *node_named(Node *node, const Node *name) {
    node->name = name->name;
    node->name_place = name->place;
    return node;
}

Node *node_append(Parser *parser, Node *holder, Node *item) {
    if (!holder) {
        holder = node_new(parser, NODE_BLOCK, (Place){0}, NULL, NULL, NULL);
    }
    if (item) {
        *(holder->last ? &holder->last->next : &holder->first) = item;
        holder->last = item;
        holder->count++;
        rise_above(parser, holder, item);
    }
    return holder;
}

Node *node_with_items(Node *node, const Node *holder) {
    node->has_items = true;
    if (holder) {
        node->first = holder->first;
        node->last = holder->last;
        node->count = holder->count;
        node->height = holder->height > node->height ? holder->height : node->height;
    }
    return node;
}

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
    Place found = parser->token_place;
    Place before = parser->previous_place;
    const char *wanted = likeliest(expected, count);
    const char *text = found.source->text + found.offset;
    // What is missing at the end of a line is shown there, and not at the next line's start.
    bool is_missing =
        before.source &&
        (found.length == 0 || (*wanted == '\'' && place_line(before) < place_line(found)));
    Place place = is_missing ? (Place){before.source, before.offset + before.length, 1} : found;
    if (found.length == 0) {
        parser_error(parser, place, "expected %s before the end of the file", wanted);
        return;
    }
    bool meant_equal = found.length == 1 && *text == '=' && is_among(expected, count, "'=='");
    const char *habit = habit_of_syntax(found.source->text, text);
    parser_error(parser, place, "expected %s before '%.*s'%s", wanted,
                 found.length > 60 ? 1 : (int)found.length, text,
                 habit         ? habit
                 : meant_equal ? "; did you mean '=='?"
                               : "");
}
