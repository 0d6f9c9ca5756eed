// The syntax tree. It has few forms: declarations, triggers and types are told apart by the
// checker, so new ones need no grammar and reserve no words.
#pragma once

#include "runtime/base/map.h"
#include "runtime/base/source.h"

#define MAX_NESTING 1000
#define MAX_SYNTAX_ERRORS 20

typedef enum {
    NODE_NUMBER,
    NODE_TEXT,   // name
    NODE_NAME,   // name
    NODE_VEC,    // items
    NODE_LIST,   // items
    NODE_UNARY,  // op a
    NODE_BINARY, // a op b
    NODE_CHOICE, // a ? b : c
    NODE_INDEX,  // a[b]
    NODE_MEMBER, // a.name
    NODE_CALL,   // a(items)
    NODE_ASSIGN, // a op= b; also a named argument
    NODE_KEY,    // a: b
    NODE_TYPE,   // name, then `number` pairs of brackets
    NODE_TYPED,  // a name(items) = b, where a is a type; also `var`, which may have no type
    NODE_BLOCK,  // items
    NODE_IF,     // if (a) b else c
    NODE_WHILE,  // while (a) c
    NODE_FOR,    // for (name in a..b) c, or over the list a
    NODE_BREAK,
    NODE_CONTINUE,
    NODE_RETURN,      // a
    NODE_START,       // a
    NODE_TOGETHER,    // a
    NODE_DECLARATION, // name(items) a; for BEGIN_ESM, `a` comes to hold the block's declarations
} NodeKind;

typedef enum {
    OPERATOR_NONE,
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_MODULO,
    OPERATOR_BIT_AND,
    OPERATOR_BIT_OR,
    OPERATOR_BIT_XOR,
    OPERATOR_SHIFT_LEFT,
    OPERATOR_SHIFT_RIGHT,
    OPERATOR_LESS,
    OPERATOR_LESS_OR_EQUAL,
    OPERATOR_MORE,
    OPERATOR_MORE_OR_EQUAL,
    OPERATOR_EQUAL,
    OPERATOR_NOT_EQUAL,
    OPERATOR_AND,
    OPERATOR_OR,
    OPERATOR_NOT,
    OPERATOR_BIT_NOT,
} Operator;

typedef struct Node {
    NodeKind kind;
    Operator op;
    SourceSpan span;
    SourceSpan name_span;
    const char *name;
    double number;
    struct Node *a, *b, *c;
    struct Node *first, *last, *next; // items
    int count, height;
    bool has_items; // brackets stood there, even if empty
} Node;

#define NODE_EACH(item, node) for (const Node *item = (node)->first; item; item = item->next)

// What the scanner and the parser share while they read one source.
typedef struct {
    Heap *heap;
    const Reporter *reporter;
    Map *words; // every name met, each once
    const Source *source;
    int errors;
    Node *result; // after errors, the declarations that could be read

    int first_token; // tells the parser what to read
    uint32_t offset;
    int depth; // of brackets
    int previous_token;
    SourceSpan previous_span, token_span;
} Parser;

// Both give NULL after errors. A script is a NODE_BLOCK of declarations.
Node *parse_script(Parser *parser);
Node *parse_signature(Parser *parser);

const char *operator_text(Operator op);

// For the grammar's actions.
Node *node_new(Parser *parser, NodeKind kind, SourceSpan span, Node *a, Node *b, Node *c);
Node *node_operation(Parser *parser, NodeKind kind, SourceSpan span, Operator op, Node *a, Node *b);
Node *node_number(Parser *parser, SourceSpan span, double number);
Node *node_named(Node *node, const Node *name);
Node *node_append(Parser *parser, Node *holder, Node *item);
// Moves the items of `holder` to the node.
Node *node_with_items(Node *node, const Node *holder);
void parser_error(Parser *parser, SourceSpan span, const char *format, ...) PRINTF_LIKE(3, 4);
// Tells of a token that is none of those expected, which are given by their names.
void parser_unexpected(Parser *parser, const char *const *expected, int count);

// For the scanner (grammar/words.c).
// How many of the bytes form a name.
size_t scan_name_size(const char *bytes, size_t size);
// How many bytes the first character takes. Unless it is a space, this is an error.
size_t scan_stray_character(Parser *parser, const char *bytes, SourceSpan span);
Node *scan_name(Parser *parser, SourceSpan span);
Node *scan_number(Parser *parser, const char *text, SourceSpan span);
Node *scan_text(Parser *parser, SourceSpan span);
// Whether the name is one that can only begin a declaration, such as ACTION.
bool is_declaration_word(const char *name, size_t size);
bool scan_begins_declaration(const Parser *parser, const char *name, SourceSpan span);
