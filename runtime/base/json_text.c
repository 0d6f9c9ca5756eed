#include "runtime/base/json_text.h"

#include "runtime/base/unicode.h"

#include <stdio.h>

// A malformed byte reads as UNICODE_REPLACEMENT, and must not be passed on.
static bool is_plain(uint32_t character) {
    return character >= ' ' && character != '"' && character != '\\' && character != '<' &&
           character != UNICODE_REPLACEMENT;
}

size_t json_next_piece(JsonPiece *piece) {
    const char *next = piece->bytes = piece->rest;
    uint32_t character = 0;
    while (*next && is_plain(character = utf8_next(&next))) {
        piece->rest = next;
    }
    if (piece->rest > piece->bytes || !*piece->rest) {
        return piece->size = (size_t)(piece->rest - piece->bytes);
    }
    piece->rest = next;
    piece->bytes = piece->escape;
    return piece->size = (size_t)snprintf(
               piece->escape, sizeof piece->escape,
               character == '"' || character == '\\' ? "\\%c" : "\\u%04x", character);
}
