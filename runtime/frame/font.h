// A typeface, opened with FreeType, and the placing of its glyphs. One thread uses a Font at a
// time.
#pragma once

#include "runtime/base/array.h"

#include <ft2build.h>
#include FT_FREETYPE_H

// The bytes of a user's font, as one heap block that frames can retain.
typedef struct {
    size_t size;
    unsigned char bytes[];
} FontFile;

typedef struct {
    FT_Library library;
    FT_Face face;
    const FontFile *file;
    struct GlyphStep *steps; // remembered, as FreeType is slow to look them up
} Font;

// Lengths are in ems, y is up, and the first line's baseline starts at the origin.
typedef struct {
    unsigned glyph;
    double x, y;
} PlacedGlyph;

typedef struct {
    ARRAY(PlacedGlyph) glyphs;
    double width; // of the longest line
    int lines;
} TextLayout;

#define FONT_LINE_HEIGHT 1.25

// A NULL file is the built-in font. heap_free closes it.
Font *font_open(Heap *heap, const FontFile *file);
// Replaces `layout`. Lines break at "\n"; `align` sets shorter ones left (0), centre (0.5) or right
// (1).
void font_layout(Heap *heap, const Font *font, const char *text, double align, TextLayout *layout);
