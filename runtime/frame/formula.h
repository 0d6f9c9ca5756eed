// Formulas in TeX's notation, between dollar signs.
#pragma once

#include "runtime/frame/font.h"

enum { FORMULA_MAX_BYTES = 1000, FORMULA_MAX_DEPTH = 16 };

// Some glyphs and rules of a layout, which move as one.
typedef struct {
    size_t first_glyph, end_glyph, first_rule, end_rule;
    TextExtent extent;
} TextPiece;

// An empty piece at the layout's end.
TextPiece piece_open(const TextLayout *layout);
// Takes in all that was added since.
TextPiece piece_close(const TextLayout *layout, TextPiece piece);
// Moves `part`, and makes `whole` reach as high and as low.
void piece_place(TextLayout *layout, TextPiece *whole, TextPiece part, double x, double y);

// The bytes of the formula that starts at `at` within `text`, with both dollar signs, or else 0.
size_t formula_size(const char *text, const char *at);
// Adds that formula at the origin. False if it cannot be read: then the layout gains only a
// `mistake`.
bool formula_set(Heap *heap, const Font *font, const char *at, size_t size, TextLayout *layout,
                 TextExtent *extent);
