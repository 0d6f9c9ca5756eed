// The scanner's work on single tokens: names, numbers, texts and stray characters.
#include "grammar/syntax.h"
#include "runtime/base/unicode.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unictype.h>
#include <uniname.h>
#include <uninorm.h>

// A whole character less than the scanner takes at once.
#define MAX_NAME_SIZE 250
#define NAME_ROOM 260

size_t scan_name_size(const char *bytes, size_t size) {
    const char *at = bytes;
    while (at < bytes + size) {
        const char *next = at;
        uint32_t character = utf8_next(&next);
        uint32_t categories = UC_CATEGORY_MASK_L;
        categories |= at > bytes ? UC_CATEGORY_MASK_M | UC_CATEGORY_MASK_Nd : 0;
        if (character >= 0x80 && !uc_is_general_category_withtable(character, categories)) {
            break;
        }
        at = next;
    }
    return (size_t)(at - bytes);
}

// Gives a hint for a character that a word processor or another language may have brought in.
static const char *plain_form(uint32_t character) {
    if (character == '\'' || uc_is_property_quotation_mark(character)) {
        return "; write texts between straight double quotes (\")";
    }
    if (character == 0x2212 || uc_is_property_dash(character)) {
        return "; write a plain minus (-)";
    }
    if (character == 0xd7) {
        return "; write *";
    }
    return character == '#' ? "; comments start with //" : "";
}

size_t scan_stray_character(Parser *parser, const char *bytes, SourceSpan span) {
    const char *end = bytes;
    uint32_t character = utf8_next(&end);
    span.length = end > bytes ? (uint32_t)(end - bytes) : 1;
    if (uc_is_property_white_space(character) || character == 0xfeff || character == 0x200b) {
        return span.length;
    }
    char name[UNINAME_MAX];
    bool has_name = unicode_character_name(character, name) != NULL;
    bool is_visible = uc_is_general_category_withtable(character, ~(uint32_t)UC_CATEGORY_MASK_C);
    parser_error(parser, span, "the character %.*s (U+%04X%s%s) cannot stand here%s",
                 is_visible ? (int)span.length : 0, bytes, character, has_name ? " " : "",
                 has_name ? name : "", plain_form(character));
    return span.length;
}

// An accented letter may be stored whole or in parts. Both make one name, spelt as it was first
// met.
static const char *intern(Parser *parser, SourceSpan span) {
    char written[NAME_ROOM], composed[3 * NAME_ROOM]; // a form is at most three times as long
    snprintf(written, sizeof written, "%.*s", (int)span.length, span.source->text + span.offset);
    size_t size = sizeof composed;
    bool is_composed = utf8_length(written, strlen(written)) < strlen(written) &&
                       u8_normalize(UNINORM_NFC, (const uint8_t *)written, strlen(written) + 1,
                                    (uint8_t *)composed, &size);
    const char *key = is_composed ? composed : written;
    char *name = map_get(parser->words, key);
    if (!name) {
        name = heap_format(parser->heap, "%s", written);
        map_put(parser->heap, parser->words,
                is_composed ? heap_format(parser->heap, "%s", key) : name, name);
    }
    return name;
}

Node *scan_name(Parser *parser, SourceSpan span) {
    if (span.length > MAX_NAME_SIZE) {
        parser_error(parser, span, "this name has over %d bytes, which is the limit",
                     MAX_NAME_SIZE);
    }
    Node *node = node_new(parser, NODE_NAME, span, NULL, NULL, NULL);
    node->name = intern(parser, span);
    return node;
}

Node *scan_number(Parser *parser, const char *text, SourceSpan span) {
    double number = strtod(text, NULL);
    if (!isfinite(number)) {
        parser_error(parser, span, "this number is too large");
    }
    return node_number(parser, span, number);
}

// A backslash before any other character stands for itself, as in a path from Windows.
Node *scan_text(Parser *parser, SourceSpan span) {
    const char *at = span.source->text + span.offset + 1;
    const char *end = at + span.length - 2;
    char *text = heap_alloc(parser->heap, span.length, 1);
    for (char *out = text; at < end; at++) {
        const char *escapes = "\"\"\\\\n\nt\t";
        while (*escapes && (*at != '\\' || at[1] != *escapes)) {
            escapes += 2;
        }
        *out++ = *escapes ? escapes[1] : *at;
        at += *escapes != '\0';
    }
    Node *node = node_new(parser, NODE_TEXT, span, NULL, NULL, NULL);
    node->name = text;
    return node;
}

bool is_declaration_word(const char *name, size_t size) {
    static const char *const words[] = {"ACTION",    "ACTOR",    "PROTOTYPE", "FUNCTION",
                                        "BEGIN_ESM", "END_ESM",  "DEF_ESM",   "DEF_CHANNEL",
                                        "DEF_EVENT", "AT_START", "AT_END",    "INVARIANT"};
    for (size_t at = 0; at < COUNT_OF(words); at++) {
        if (strlen(words[at]) == size && memcmp(name, words[at], size) == 0) {
            return true;
        }
    }
    return false;
}

// After an unclosed bracket, such a word at the start of a line gets the parser back in step.
bool scan_begins_declaration(const Parser *parser, const char *name, SourceSpan span) {
    if (parser->depth == 0 || !parser->previous_span.source) {
        return parser->depth == 0;
    }
    return is_declaration_word(name, strlen(name)) &&
           span_line(span) > span_line(parser->previous_span);
}
