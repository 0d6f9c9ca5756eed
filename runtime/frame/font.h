// A typeface with its fallbacks, and the shaping of text in it. One thread uses a Font at a time.
#pragma once

#include "runtime/base/array.h"

#include <ft2build.h>
#include FT_FREETYPE_H
#include <stdint.h>

// The bytes of a user's font, as one heap block that frames can retain.
typedef struct {
    size_t size;
    unsigned char bytes[];
} FontFile;

typedef struct {
    FT_Library library;
    FT_Face face;
    const FontFile *file;
    struct Shaper *shaper;
} Font;

// Lengths are in ems, y is up, and the first line's baseline starts at the origin.
typedef struct {
    FT_Face face; // the font's own, or a fallback that lives as long
    unsigned glyph;
    double x, y, scale;
    bool slanted;
} PlacedGlyph;

// A line with round ends, such as the bar of a fraction.
typedef struct {
    double x[2], y[2], width;
} TextRule;

typedef struct {
    ARRAY(PlacedGlyph) glyphs;
    ARRAY(TextRule) rules;
    double width; // of the longest line
    double height;
    int lines;
    uint32_t missing;  // a character that no font has, or 0
    char mistake[160]; // why a formula was left as written, or ""
} TextLayout;

// How far a piece of text advances, and how far its ink reaches over and under the baseline.
typedef struct {
    double width, ascent, descent;
} TextExtent;

#define FONT_LINE_HEIGHT 1.25
#define FONT_SLANT 0.2

// A NULL file is the built-in font. heap_free closes it.
Font *font_open(Heap *heap, const FontFile *file);
// Whether the first letter of these bytes is of a script that runs from right to left.
bool text_runs_leftwards(const char *text, size_t size);
// Adds the glyphs of a piece of one line, from the origin. `leftwards` is the line's direction.
TextExtent font_shape(Heap *heap, const Font *font, const char *text, size_t size, bool leftwards,
                      TextLayout *layout);
