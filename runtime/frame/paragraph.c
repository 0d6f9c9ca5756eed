#include "runtime/frame/paragraph.h"

#include "runtime/base/maths.h"
#include "runtime/frame/formula.h"

#include <string.h>

// A formula that reaches further than this, in ems, makes its line taller.
#define USUAL_ASCENT 0.9
#define USUAL_DESCENT 0.22

// The bytes up to the next formula, or to the end of the line.
static size_t words_size(const char *line, const char *at, const char *end) {
    const char *stop = at + 1;
    while (stop < end && !formula_size(line, stop)) {
        stop++;
    }
    return (size_t)(stop - at);
}

// The line starts at the origin, and its ascent and descent are those of its formulas.
static TextPiece set_line(Heap *heap, const Font *font, const char *text, const char *end,
                          bool with_formulas, TextLayout *layout) {
    TextPiece line = piece_open(layout);
    bool leftwards = text_runs_leftwards(text, (size_t)(end - text));
    double width = 0;
    for (const char *at = text; at < end;) {
        TextPiece piece = piece_open(layout);
        size_t size = with_formulas ? formula_size(text, at) : 0;
        if (!size || !formula_set(heap, font, at, size, layout, &piece.extent)) {
            size = size ? size : with_formulas ? words_size(text, at, end) : (size_t)(end - at);
            piece.extent =
                (TextExtent){.width = font_shape(heap, font, at, size, leftwards, layout).width};
        }
        piece_place(layout, &line, piece_close(layout, piece),
                    leftwards ? -width - piece.extent.width : width, 0);
        width += piece.extent.width;
        at += size;
    }
    line = piece_close(layout, line);
    if (leftwards) {
        piece_place(layout, &line, line, width, 0);
    }
    line.extent.width = width;
    return line;
}

void paragraph_layout(Heap *heap, const Font *font, const char *text, double align,
                      bool with_formulas, TextLayout *layout) {
    *layout = (TextLayout){.glyphs = layout->glyphs, .rules = layout->rules};
    layout->glyphs.count = layout->rules.count = 0;
    TextPiece whole = piece_open(layout);
    do {
        const char *end = text + strcspn(text, "\n");
        TextPiece line = set_line(heap, font, text, end, with_formulas, layout);
        layout->height += greater(line.extent.ascent - USUAL_ASCENT, 0);
        piece_place(layout, &whole, line, -align * line.extent.width, -layout->height);
        layout->height += FONT_LINE_HEIGHT + greater(line.extent.descent - USUAL_DESCENT, 0);
        layout->width = greater(layout->width, line.extent.width);
        layout->lines++;
        text = end;
    } while (*text++);
    piece_place(layout, &whole, piece_close(layout, whole), align * layout->width, 0);
}
