// Texts as the inside of a JSON string, which is also safe in a page's script element.
#pragma once

#include <stddef.h>

typedef struct {
    const char *rest; // of the text
    const char *bytes;
    size_t size;
    char escape[8];
} JsonPiece;

// Moves on to the next plain run or escape, and gives its size: 0 at the end of the text.
size_t json_next_piece(JsonPiece *piece);
