#include "runtime/base/font.h"

#include "runtime/base/embedded.h"
#include "runtime/base/maths.h"
#include "runtime/base/unicode.h"

#include FT_ADVANCES_H

static void close_font(void *memory) {
    Font *font = memory;
    FT_Done_FreeType(font->library);
    block_release(font->file);
}

Font *font_open(Heap *heap, const FontFile *file) {
    Font *font = heap_alloc_finalized(heap, sizeof *font, close_font);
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

// Places the glyphs up to the end of the line, and returns its width.
static double place_line(Heap *heap, FT_Face face, const char **text, TextLayout *layout) {
    double x = 0;
    unsigned previous = 0;
    while (**text && **text != '\n') {
        uint32_t character = utf8_next(text);
        unsigned glyph = FT_Get_Char_Index(face, character == '\t' ? ' ' : character);
        FT_Vector kerning = {0, 0};
        FT_Fixed advance = 0;
        FT_Get_Kerning(face, previous, glyph, FT_KERNING_UNSCALED, &kerning);
        FT_Get_Advance(face, glyph, FT_LOAD_NO_SCALE, &advance);
        x += (double)kerning.x / face->units_per_EM;
        ARRAY_PUSH(heap, layout->glyphs,
                   (PlacedGlyph){glyph, x, -FONT_LINE_HEIGHT * layout->lines});
        x += (double)advance / face->units_per_EM;
        previous = glyph;
    }
    return x;
}

void font_layout(Heap *heap, const Font *font, const char *text, double align, TextLayout *layout) {
    layout->glyphs.count = 0;
    layout->width = 0;
    layout->lines = 0;
    do {
        size_t first = layout->glyphs.count;
        double width = place_line(heap, font->face, &text, layout);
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
