%top {
#include "grammar/syntax.h"
#include "parser.h"
}

%{
#include <ctype.h>
#include <string.h>

#define YYSTYPE SCRIPT_STYPE
#define YYLTYPE SCRIPT_LTYPE
#define YY_DECL static int scan(YYSTYPE *yylval_param, YYLTYPE *yylloc_param, yyscan_t yyscanner)
#define YY_USER_ACTION                                                     \
    *yylloc = (SourceSpan){yyextra->source, yyextra->offset, (uint32_t)yyleng}; \
    yyextra->offset += (uint32_t)yyleng;
// Gives back all but the first bytes of the token.
#define KEEP(size)                                  \
    do {                                            \
        yylloc->length = (uint32_t)(size);          \
        yyextra->offset = yylloc->offset + yylloc->length; \
        yyless((int)yylloc->length);                \
    } while (0)
#define GIVE_OPERATOR(token, operator) return yylval->op = (operator), (token)
%}

%option reentrant bison-bridge bison-locations prefix="script_" extra-type="Parser *"
%option 8bit batch never-interactive nodefault noyywrap noinput nounput
%option noyyalloc noyyrealloc noyyfree

LETTER   [A-Za-z_\x80-\xff]
DIGITS   [0-9]+
EXPONENT [eE][+-]?{DIGITS}
SPACE    [ \t\n\f\v\x1a]

%%

{SPACE}+ |
"//".* |
"/*"([^*]|"*"+[^*/])*"*"+"/" ;
"/*" {
    parser_error(yyextra, *yylloc, "this comment is never closed");
    yyterminate();
}

"var"      return VAR;
"if"       return IF;
"else"     return ELSE;
"while"    return WHILE;
"for"      return FOR;
"break"    return BREAK;
"continue" return CONTINUE;
"return"   return RETURN;

{LETTER}({LETTER}|[0-9]){0,255} {
    // The bound keeps a long run of wide spaces from being scanned anew for each one.
    size_t size = scan_name_size(yytext, (size_t)yyleng);
    if (size == 0) {
        int errors = yyextra->errors;
        KEEP(scan_stray_character(yyextra, yytext, *yylloc));
        if (yyextra->errors > errors) {
            return SCRIPT_error;
        }
    } else {
        KEEP(size);
        yylval->node = scan_name(yyextra, *yylloc);
        return NAME;
    }
}

{DIGITS}".." {
    KEEP(yyleng - 2);
    yylval->node = scan_number(yyextra, yytext, *yylloc);
    return NUMBER;
}
({DIGITS}"."?[0-9]*|"."{DIGITS}){EXPONENT}? {
    yylval->node = scan_number(yyextra, yytext, *yylloc);
    return NUMBER;
}

\"([^"\\\n]|\\.)*\" {
    yylval->node = scan_text(yyextra, *yylloc);
    return TEXT;
}
\"([^"\\\n]|\\.)* {
    bool curly = strstr(yytext, "\xe2\x80\x9d") != NULL;
    parser_error(yyextra, *yylloc, "this text is not closed on its line%s",
                 curly ? "; \xe2\x80\x9d (U+201D RIGHT DOUBLE QUOTATION MARK) does not close it" : "");
    return SCRIPT_error;
}

"["{SPACE}*"]" return BRACKETS;
".."  return RANGE;
"&&"  return AND;
"||"  return OR;
"=="  return EQUAL;
"!="  return NOT_EQUAL;
"<="  return LESS_OR_EQUAL;
">="  return MORE_OR_EQUAL;
"<<"  return SHIFT_LEFT;
">>"  return SHIFT_RIGHT;
"+="  GIVE_OPERATOR(UPDATE, OPERATOR_ADD);
"-="  GIVE_OPERATOR(UPDATE, OPERATOR_SUBTRACT);
"*="  GIVE_OPERATOR(UPDATE, OPERATOR_MULTIPLY);
"/="  GIVE_OPERATOR(UPDATE, OPERATOR_DIVIDE);
"%="  GIVE_OPERATOR(UPDATE, OPERATOR_MODULO);
"++"  GIVE_OPERATOR(NUDGE, OPERATOR_ADD);
"--"  GIVE_OPERATOR(NUDGE, OPERATOR_SUBTRACT);

[([{] {
    yyextra->depth++;
    return *yytext;
}
[)\]}] {
    yyextra->depth -= yyextra->depth > 0;
    return *yytext;
}
";" {
    if (yyextra->depth > 0) {
        return ';';
    }
}
[-+*/%&|^~!<>=?:,.] return *yytext;

. {
    scan_stray_character(yyextra, yytext, *yylloc);
    return SCRIPT_error;
}

%%

void *script_alloc(yy_size_t size, yyscan_t scanner) {
    return heap_alloc(script_get_extra(scanner)->heap, size, 1);
}

void *script_realloc(void *memory, yy_size_t size, yyscan_t scanner) {
    return heap_resize(script_get_extra(scanner)->heap, memory, size, 1);
}

void script_free(void *memory, yyscan_t scanner) {
    heap_free(script_get_extra(scanner)->heap, memory);
}

// `start` is a keyword only where a statement begins and a name or a block follows.
static bool is_start_keyword(const Parser *parser, const char *name) {
    int before = parser->previous_token;
    const char *after = parser->source->text + parser->offset;
    after += strspn(after, " \t\n");
    bool leads_on = isalpha((unsigned char)*after) || *after & 0x80 || *after == '_' || *after == '{';
    return strcmp(name, "start") == 0 && leads_on &&
           (before == ';' || before == '{' || before == '}' || before == ')' || before == ELSE ||
            before == ',');
}

int script_lex(YYSTYPE *value, SourceSpan *span, Parser *parser, void *scanner) {
    int token = parser->first_token;
    if (token) {
        parser->first_token = 0;
        *span = (SourceSpan){parser->source, 0, 0};
        return token;
    }
    parser->previous_span = parser->token_span;
    token = parser->errors > MAX_SYNTAX_ERRORS ? 0 : scan(value, span, scanner);
    if (token == 0) {
        *span = (SourceSpan){parser->source, (uint32_t)parser->source->size, 0};
    } else if (token == NAME && scan_begins_declaration(parser, value->node->name, *span)) {
        parser->depth = 0;
        token = HEAD;
    } else if (token == NAME && is_start_keyword(parser, value->node->name)) {
        token = START;
    }
    parser->token_span = *span;
    parser->previous_token = token;
    return token;
}

static Node *parse(Parser *parser, int first_token) {
    yyscan_t scanner;
    parser->first_token = first_token;
    script_lex_init_extra(parser, &scanner);
    script__scan_bytes(parser->source->text, (int)parser->source->size, scanner);
    script_parse(parser, scanner);
    script_lex_destroy(scanner);
    return parser->errors ? NULL : parser->result;
}

Node *parse_script(Parser *parser) {
    return parse(parser, READ_SCRIPT);
}

Node *parse_signature(Parser *parser) {
    parser->depth = 1;
    return parse(parser, READ_SIGNATURE);
}
