#include "grammar/syntax.h"

const char *operator_text(Operator op) {
    static const char *const texts[] = {"=",  "+",  "-",  "*",  "/",  "%",  "&",
                                        "|",  "^",  "<<", ">>", "<",  "<=", ">",
                                        ">=", "==", "!=", "&&", "||", "!",  "~"};
    return texts[op];
}

void parser_error(Parser *parser, SourceSpan span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_list(parser->reporter, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
    parser->errors++;
}

// The checker recurses, so the tree's height is bounded here.
static void rise_above(Parser *parser, Node *node, const Node *part) {
    if (part && part->height >= node->height) {
        node->height = part->height + 1;
        if (node->height == MAX_NESTING) {
            parser_error(parser, part->span, "this nests over %d deep, which is the limit",
                         MAX_NESTING);
        }
    }
}

Node *node_new(Parser *parser, NodeKind kind, SourceSpan span, Node *a, Node *b, Node *c) {
    Node *node = HEAP_NEW(parser->heap, Node);
    *node = (Node){.kind = kind, .span = span, .name_span = span, .a = a, .b = b, .c = c};
    rise_above(parser, node, a);
    rise_above(parser, node, b);
    rise_above(parser, node, c);
    return node;
}

Node *node_operation(Parser *parser, NodeKind kind, SourceSpan span, Operator op, Node *a,
                     Node *b) {
    Node *node = node_new(parser, kind, span, a, b, NULL);
    node->op = op;
    return node;
}

Node *node_number(Parser *parser, SourceSpan span, double number) {
    Node *node = node_new(parser, NODE_NUMBER, span, NULL, NULL, NULL);
    node->number = number;
    return node;
}

Node *node_named(Node *node, const Node *name) {
    node->name = name->name;
    node->name_span = name->span;
    return node;
}

Node *node_append(Parser *parser, Node *holder, Node *item) {
    if (!holder) {
        holder = node_new(parser, NODE_BLOCK, (SourceSpan){0}, NULL, NULL, NULL);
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
