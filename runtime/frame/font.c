#include "runtime/frame/font.h"

#include "runtime/base/embedded.h"
#include "runtime/base/maths.h"
#include "runtime/base/unicode.h"

#include FT_ADVANCES_H

enum { STEP_SLOTS = 2048 };

// A cached advance, with kerning, from one glyph to the next character, in the font's own units.
typedef struct GlyphStep {
    unsigned previous;
    uint32_t character; // 0 in an empty slot
    unsigned glyph;
    int kerning, advance;
} GlyphStep;

static void close_font(void *memory) {
    Font *font = memory;
    FT_Done_FreeType(font->library);
    block_release(font->file);
}

Font *font_open(Heap *heap, const FontFile *file) {
    Font *font =
        heap_alloc_finalized(heap, sizeof *font + STEP_SLOTS * sizeof(GlyphStep), close_font);
    font->steps = (GlyphStep *)(font + 1);
    block_retain(file);
    font->file = file;
    const unsigned char *bytes = file ? file->bytes : embedded_fonts[0].bytes;
    size_t size = file ? file->size : embedded_fonts[0].size;
    if (FT_Init_FreeType(&font->library) ||
        FT_New_Memory_Face(font->library, bytes, (FT_Long)size, 0, &font->face) ||
        !FT_IS_SCALABLE(font->face)) {
        heap_fail(heap, "the font is not a TrueType or OpenType font that can be read");
    }
    return font;
}

static const GlyphStep *step_to(const Font *font, unsigned previous, uint32_t character) {
    GlyphStep *step = &font->steps[(previous * 131 + character) % STEP_SLOTS];
    if (step->previous != previous || step->character != character) {
        unsigned glyph = FT_Get_Char_Index(font->face, character == '\t' ? ' ' : character);
        FT_Vector kerning = {0, 0};
        FT_Fixed advance = 0;
        FT_Get_Kerning(font->face, previous, glyph, FT_KERNING_UNSCALED, &kerning);
        FT_Get_Advance(font->face, glyph, FT_LOAD_NO_SCALE, &advance);
        *step = (GlyphStep){previous, character, glyph, (int)kerning.x, (int)advance};
    }
    return step;
}

// Places the glyphs up to the end of the line, and returns its width.
static double span_line(Heap *heap, const Font *font, const char **text, TextLayout *layout) {
    double x = 0;
    unsigned previous = 0;
    while (**text && **text != '\n') {
        const GlyphStep *step = step_to(font, previous, utf8_next(text));
        x += (double)step->kerning / font->face->units_per_EM;
        ARRAY_PUSH(heap, layout->glyphs,
                   (PlacedGlyph){step->glyph, x, -FONT_LINE_HEIGHT * layout->lines});
        x += (double)step->advance / font->face->units_per_EM;
        previous = step->glyph;
    }
    return x;
}

void font_layout(Heap *heap, const Font *font, const char *text, double align, TextLayout *layout) {
    layout->glyphs.count = 0;
    layout->width = 0;
    layout->lines = 0;
    do {
        size_t first = layout->glyphs.count;
        double width = span_line(heap, font, &text, layout);
        for (size_t i = first; i < layout->glyphs.count; i++) {
            layout->glyphs.items[i].x -= align * width;
        }
        layout->width = greater(layout->width, width);
        layout->lines++;
    } while (*text++);
    ARRAY_EACH (PlacedGlyph, placed, layout->glyphs) {
        placed->x += align * layout->width;
    }
}
