%require "3.6"
%define api.pure full
%define api.prefix {script_}
%define api.location.type {SourceSpan}
%define parse.error custom
%define parse.lac full
%locations
%expect 0
%param {Parser *parser} {void *scanner}

%code requires {
#include "grammar/syntax.h"
}

%code provides {
int script_lex(SCRIPT_STYPE *value, SourceSpan *span, Parser *parser, void *scanner);
}

%code {
#include <string.h>

#define YYMAXDEPTH (10 * MAX_NESTING)
// A failing heap leaves the parser by longjmp, which would leak a stack from malloc.
#define YYSTACK_USE_ALLOCA 1
#define YYLLOC_DEFAULT(here, parts, count) \
    ((here) = (count) ? span_join(YYRHSLOC(parts, 1), YYRHSLOC(parts, count)) : YYRHSLOC(parts, 0))

#define NEW(kind, span, a, b, c) node_new(parser, NODE_##kind, span, a, b, c)
#define UNARY(op, span, a) node_operation(parser, NODE_UNARY, span, OPERATOR_##op, a, NULL)
#define BINARY(op, span, a, b) node_operation(parser, NODE_BINARY, span, OPERATOR_##op, a, b)

// Bison calls it only when its stack is full.
static void script_error(const SourceSpan *span, Parser *parser, void *scanner, const char *message) {
    parser_error(parser, *span, "this nests over %d deep, which is the limit", MAX_NESTING);
}

static void expect_word(Parser *parser, const Node *name, const char *word) {
    if (strcmp(name->name, word) != 0) {
        parser_error(parser, name->span, "expected '%s', not '%s'", word, name->name);
    }
}
}

%union {
    Node *node;
    Operator op;
}

%token READ_SCRIPT READ_SIGNATURE
%token <node> HEAD "declaration" NAME "name" NUMBER "number" TEXT "text"
%token <op> UPDATE NUDGE
%token VAR IF ELSE WHILE FOR BREAK CONTINUE RETURN START
%token BRACKETS RANGE "'..'" AND OR EQUAL "'=='" NOT_EQUAL LESS_OR_EQUAL MORE_OR_EQUAL
%token SHIFT_LEFT SHIFT_RIGHT

%type <node> declarations declaration head arguments some_arguments argument type typed_name typed
%type <node> assignment block statements statement expression postfix primary

%precedence THEN
%precedence ELSE
%right '?' ':'
%left OR
%left AND
%left '|'
%left '^'
%left '&'
%left EQUAL NOT_EQUAL
%left '<' '>' LESS_OR_EQUAL MORE_OR_EQUAL
%left SHIFT_LEFT SHIFT_RIGHT
%left '+' '-'
%left '*' '/' '%'
%precedence PREFIX

%%

input
    : READ_SCRIPT declarations
    | READ_SIGNATURE argument  { parser->result = $2; }
    ;

declarations
    : %empty                   { parser->result = $$ = node_append(parser, NULL, NULL); }
    | declarations declaration { $$ = node_append(parser, $1, $2); }
    | declarations error       { $$ = $1; }
    ;

declaration
    : head
    | head block { $$ = $1; $$->a = $2; }
    ;

head
    : HEAD                   { $$ = node_named(NEW(DECLARATION, @$, NULL, NULL, NULL), $1); }
    | HEAD '(' arguments ')' {
        $$ = node_with_items(node_named(NEW(DECLARATION, @$, NULL, NULL, NULL), $1), $3);
    }
    ;

arguments
    : %empty { $$ = NULL; }
    | some_arguments
    | some_arguments ','
    ;

some_arguments
    : argument                    { $$ = node_append(parser, NULL, $1); }
    | some_arguments ',' argument { $$ = node_append(parser, $1, $3); }
    ;

argument
    : expression
    | assignment
    | typed
    | block
    | START postfix             { $$ = NEW(START, @$, $2, NULL, NULL); }
    | NAME block                { expect_word(parser, $1, "together"); $$ = NEW(TOGETHER, @$, $2, NULL, NULL); }
    | expression ':' expression { $$ = NEW(KEY, @$, $1, $3, NULL); }
    ;

assignment
    : expression '=' expression    { $$ = NEW(ASSIGN, @$, $1, $3, NULL); }
    | expression '=' block         { $$ = NEW(ASSIGN, @$, $1, $3, NULL); }
    | expression UPDATE expression { $$ = node_operation(parser, NODE_ASSIGN, @$, $2, $1, $3); }
    | postfix NUDGE { $$ = node_operation(parser, NODE_ASSIGN, @$, $2, $1, node_number(parser, @2, 1)); }
    ;

type
    : NAME          { $$ = node_named(NEW(TYPE, @$, NULL, NULL, NULL), $1); }
    | type BRACKETS { $$ = $1; $$->number++; $$->span = @$; }
    ;

typed_name
    : type NAME                   { $$ = node_named(NEW(TYPED, @$, $1, NULL, NULL), $2); }
    | type NAME '(' arguments ')' {
        $$ = node_with_items(node_named(NEW(TYPED, @$, $1, NULL, NULL), $2), $4);
    }
    ;

typed
    : typed_name
    | typed_name '=' expression { $$ = $1; $$->b = $3; $$->span = @$; $$->height += $3->height + 1; }
    ;

block
    : '{' statements '}'       { $$ = $2; $$->span = @$; }
    | '{' statements error '}' { $$ = $2; }
    ;

statements
    : %empty               { $$ = node_append(parser, NULL, NULL); }
    | statements statement { $$ = node_append(parser, $1, $2); }
    | statements ';'
    | statements error ';' { yyerrok; }
    ;

statement
    : block
    | expression ';'
    | assignment ';'
    | typed ';'
    | VAR typed ';'               { $$ = $2; }
    | VAR NAME '=' expression ';' { $$ = node_named(NEW(TYPED, @$, NULL, $4, NULL), $2); }
    | IF '(' expression ')' statement %prec THEN     { $$ = NEW(IF, @1, $3, $5, NULL); }
    | IF '(' expression ')' statement ELSE statement { $$ = NEW(IF, @1, $3, $5, $7); }
    | WHILE '(' expression ')' statement { $$ = NEW(WHILE, span_join(@1, @4), $3, NULL, $5); }
    | FOR '(' NAME NAME expression ')' statement {
        expect_word(parser, $4, "in");
        $$ = node_named(NEW(FOR, span_join(@1, @6), $5, NULL, $7), $3);
    }
    | FOR '(' NAME NAME expression RANGE expression ')' statement {
        expect_word(parser, $4, "in");
        $$ = node_named(NEW(FOR, span_join(@1, @8), $5, $7, $9), $3);
    }
    | BREAK ';'             { $$ = NEW(BREAK, @1, NULL, NULL, NULL); }
    | CONTINUE ';'          { $$ = NEW(CONTINUE, @1, NULL, NULL, NULL); }
    | RETURN ';'            { $$ = NEW(RETURN, @1, NULL, NULL, NULL); }
    | RETURN expression ';' { $$ = NEW(RETURN, @1, $2, NULL, NULL); }
    | START postfix ';'     { $$ = NEW(START, @$, $2, NULL, NULL); }
    | START block           { $$ = NEW(START, @1, $2, NULL, NULL); }
    | NAME block            { expect_word(parser, $1, "together"); $$ = NEW(TOGETHER, @1, $2, NULL, NULL); }
    ;

expression
    : postfix
    | '-' expression %prec PREFIX              { $$ = UNARY(SUBTRACT, @$, $2); }
    | '+' expression %prec PREFIX              { $$ = UNARY(ADD, @$, $2); }
    | '!' expression %prec PREFIX              { $$ = UNARY(NOT, @$, $2); }
    | '~' expression %prec PREFIX              { $$ = UNARY(BIT_NOT, @$, $2); }
    | expression '*' expression                { $$ = BINARY(MULTIPLY, @$, $1, $3); }
    | expression '/' expression                { $$ = BINARY(DIVIDE, @$, $1, $3); }
    | expression '%' expression                { $$ = BINARY(MODULO, @$, $1, $3); }
    | expression '+' expression                { $$ = BINARY(ADD, @$, $1, $3); }
    | expression '-' expression                { $$ = BINARY(SUBTRACT, @$, $1, $3); }
    | expression SHIFT_LEFT expression         { $$ = BINARY(SHIFT_LEFT, @$, $1, $3); }
    | expression SHIFT_RIGHT expression        { $$ = BINARY(SHIFT_RIGHT, @$, $1, $3); }
    | expression '<' expression                { $$ = BINARY(LESS, @$, $1, $3); }
    | expression '>' expression                { $$ = BINARY(MORE, @$, $1, $3); }
    | expression LESS_OR_EQUAL expression      { $$ = BINARY(LESS_OR_EQUAL, @$, $1, $3); }
    | expression MORE_OR_EQUAL expression      { $$ = BINARY(MORE_OR_EQUAL, @$, $1, $3); }
    | expression EQUAL expression              { $$ = BINARY(EQUAL, @$, $1, $3); }
    | expression NOT_EQUAL expression          { $$ = BINARY(NOT_EQUAL, @$, $1, $3); }
    | expression '&' expression                { $$ = BINARY(BIT_AND, @$, $1, $3); }
    | expression '^' expression                { $$ = BINARY(BIT_XOR, @$, $1, $3); }
    | expression '|' expression                { $$ = BINARY(BIT_OR, @$, $1, $3); }
    | expression AND expression                { $$ = BINARY(AND, @$, $1, $3); }
    | expression OR expression                 { $$ = BINARY(OR, @$, $1, $3); }
    | expression '?' expression ':' expression { $$ = NEW(CHOICE, @$, $1, $3, $5); }
    ;

postfix
    : primary
    | postfix '[' expression ']' { $$ = NEW(INDEX, @$, $1, $3, NULL); }
    | postfix '.' NAME           { $$ = node_named(NEW(MEMBER, @$, $1, NULL, NULL), $3); }
    | postfix '(' arguments ')'  { $$ = node_with_items(NEW(CALL, @$, $1, NULL, NULL), $3); }
    ;

primary
    : NAME
    | NUMBER
    | TEXT
    | BRACKETS           { $$ = NEW(LIST, @$, NULL, NULL, NULL); }
    | '[' arguments ']'  { $$ = node_with_items(NEW(LIST, @$, NULL, NULL, NULL), $2); }
    | '(' some_arguments ')' {
        $$ = $2->count == 1 ? $2->first : node_with_items(NEW(VEC, @$, NULL, NULL, NULL), $2);
        $$->span = @$;
    }
    ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, Parser *parser, void *scanner) {
    yysymbol_kind_t tokens[YYNTOKENS];
    const char *names[YYNTOKENS];
    int count = yypcontext_expected_tokens(context, tokens, YYNTOKENS);
    for (int at = 0; at < count; at++) {
        names[at] = yysymbol_name(tokens[at]);
    }
    if (parser->errors <= MAX_SYNTAX_ERRORS) {
        parser_unexpected(parser, names, count);
    }
    return 0;
}
