#include "render/marks.h"

#include "render/inset.h"
#include "render/stencil.h"
#include "render/view.h"
#include "runtime/base/random.h"
#include "runtime/frame/paragraph.h"

#include FT_OUTLINE_H

enum {
    MAX_FONTS = 16, // kept open at once
    GLYPH_SLOTS = 4096,
    GLYPH_PHASES = 4,  // places within a pixel's width at which a glyph is drawn
    STRIP_WIDTH = 256, // FreeType draws nothing where a row has too many edge pixels
    LARGEST_EM = 8192,
    MAX_POLYGON_CORNERS = 32767,
    FAR_OUTSIDE = 1 << 17, // pixels; FreeType takes no greater coordinates
};

// The height of capitals in the box of a line of text, in ems: they sit in its middle.
#define CAPITAL_HEIGHT 0.73

typedef struct {
    int16_t x, y;
    uint16_t length;
    uint8_t cover;
} MarkRun;

typedef ARRAY(MarkRun) Runs;

// A glyph that has been drawn before, as runs from its origin.
typedef struct {
    FT_Face face;
    unsigned glyph;
    bool slanted;
    int phase;
    float size;
    Runs runs;
} GlyphSlot;

struct MarkPainter {
    Heap *heap;
    Stencil stencil;
    float scale_x, scale_y;
    Font *fonts[MAX_FONTS];
    int next_font;
    TextLayout layout;
    ARRAY(FT_Vector) corners;
    ARRAY(char) tags;
    GlyphSlot glyphs[GLYPH_SLOTS];
};

// FreeType calls back with spans, and must not be left by a failure, so they are counted first.
typedef struct {
    MarkRun *runs; // NULL while counting
    size_t count;
} MarkCollector;

MarkPainter *mark_painter_new(Heap *heap) {
    MarkPainter *painter = HEAP_NEW(heap, MarkPainter);
    painter->heap = heap;
    return painter;
}

static void close_font(MarkPainter *painter, Font **place) {
    for (int i = 0; *place && i < GLYPH_SLOTS; i++) {
        painter->glyphs[i].face = NULL;
    }
    heap_free(painter->heap, *place);
    *place = NULL;
}

void mark_painter_forget(MarkPainter *painter) {
    for (Font **font = painter->fonts; font < painter->fonts + MAX_FONTS; font++) {
        if (*font && (*font)->file) {
            close_font(painter, font);
        }
    }
}

static Font *font_for(MarkPainter *painter, const FontFile *file) {
    for (int i = 0; i < MAX_FONTS; i++) {
        if (painter->fonts[i] && painter->fonts[i]->file == file) {
            return painter->fonts[i];
        }
    }
    Font *font = font_open(painter->heap, file);
    Font **place = &painter->fonts[painter->next_font];
    painter->next_font = (painter->next_font + 1) % MAX_FONTS;
    close_font(painter, place);
    *place = font;
    return font;
}

static void trace(const Font *font, FT_Outline *outline, FT_SpanFunc take, void *context,
                  FT_BBox pixels) {
    FT_Raster_Params request = {
        .flags = FT_RASTER_FLAG_AA | FT_RASTER_FLAG_DIRECT | FT_RASTER_FLAG_CLIP,
        .gray_spans = take,
        .user = context,
    };
    FT_BBox reach; // it would otherwise go through every row of the clip box
    FT_Outline_Get_CBox(outline, &reach);
    request.clip_box.yMin = int_max((int)(reach.yMin / 64 - 1), (int)pixels.yMin);
    request.clip_box.yMax = int_min((int)(reach.yMax / 64 + 1), (int)pixels.yMax);
    int right = int_min((int)(reach.xMax / 64 + 1), (int)pixels.xMax);
    for (int left = int_max((int)(reach.xMin / 64 - 1), (int)pixels.xMin); left < right;
         left += STRIP_WIDTH) {
        request.clip_box.xMin = left;
        request.clip_box.xMax = int_min(left + STRIP_WIDTH, right);
        FT_Outline_Render(font->library, outline, &request);
    }
}

static void collect_spans(int y, int count, const FT_Span *spans, void *context) {
    MarkCollector *collector = context;
    for (int i = 0; collector->runs && i < count; i++) {
        collector->runs[collector->count + (size_t)i] =
            (MarkRun){spans[i].x, (int16_t)(-1 - y), spans[i].len, spans[i].coverage};
    }
    collector->count += (size_t)count;
}

static const Runs *glyph_runs(MarkPainter *painter, const Font *font, const PlacedGlyph *placed,
                              int phase, float size) {
    FT_Face face = placed->face;
    unsigned glyph = placed->glyph;
    uint64_t hash = hash_combine((uint64_t)(size * 64), glyph * GLYPH_PHASES + (unsigned)phase);
    GlyphSlot *slot = &painter->glyphs[hash % GLYPH_SLOTS];
    if (slot->face == face && slot->slanted == placed->slanted && slot->glyph == glyph &&
        slot->phase == phase && slot->size == size) {
        return &slot->runs;
    }
    *slot = (GlyphSlot){NULL, glyph, placed->slanted, phase, size, slot->runs};
    slot->runs.count = 0;
    if (!FT_Load_Glyph(face, glyph, FT_LOAD_NO_SCALE) &&
        face->glyph->format == FT_GLYPH_FORMAT_OUTLINE) {
        FT_Outline *outline = &face->glyph->outline;
        FT_Fixed scale = lround(size * 64.0 * 65536 / face->units_per_EM);
        FT_Fixed shear = placed->slanted ? lround(FONT_SLANT * (double)scale) : 0;
        FT_Outline_Transform(outline, &(FT_Matrix){scale, shear, 0, scale});
        FT_Outline_Translate(outline, phase * 64 / GLYPH_PHASES, 0);
        FT_BBox room = {-2 * LARGEST_EM, -2 * LARGEST_EM, 2 * LARGEST_EM, 2 * LARGEST_EM};
        MarkCollector collector = {0};
        trace(font, outline, collect_spans, &collector, room);
        ARRAY_RESERVE(painter->heap, slot->runs, collector.count);
        collector = (MarkCollector){slot->runs.items, 0};
        trace(font, outline, collect_spans, &collector, room);
        slot->runs.count = collector.count;
    }
    slot->face = face;
    return &slot->runs;
}

static Point scaled_point(const MarkPainter *painter, const FrameMark *mark, size_t index) {
    return (Point){mark->points[index].x * painter->scale_x,
                   mark->points[index].y * painter->scale_y};
}

static void add_text(MarkPainter *painter, const FrameMark *mark, float size) {
    if (!mark->text || !(size > 0 && size <= LARGEST_EM)) {
        return;
    }
    const Font *font = font_for(painter, mark->font);
    TextLayout *layout = &painter->layout;
    paragraph_layout(painter->heap, font, mark->text, mark->anchor.x, true, layout);
    Point at = scaled_point(painter, mark, 0);
    double left = at.x - mark->anchor.x * layout->width * size;
    double baseline =
        at.y + size * ((FONT_LINE_HEIGHT + CAPITAL_HEIGHT) / 2 - mark->anchor.y * layout->height);
    Stencil *stencil = &painter->stencil;
    ARRAY_EACH (const PlacedGlyph, placed, layout->glyphs) {
        double phases = round((left + placed->x * size) * GLYPH_PHASES);
        double x = floor(phases / GLYPH_PHASES);
        double y = round(baseline - placed->y * size); // on a pixel's edge, to keep it crisp
        if (!(x > -3 * size && x < stencil->width + size && y > -size &&
              y < stencil->height + 2 * size)) {
            continue;
        }
        const Runs *runs = glyph_runs(painter, font, placed, (int)(phases - x * GLYPH_PHASES),
                                      size * (float)placed->scale);
        ARRAY_EACH (const MarkRun, run, *runs) {
            stencil_add_run(stencil, (int)x + run->x, (int)y + run->y, run->length, run->cover);
        }
    }
    ARRAY_EACH (const TextRule, rule, layout->rules) {
        Point ends[2];
        for (int end = 0; end < 2; end++) {
            ends[end] = (Point){(float)(left + rule->x[end] * size),
                                (float)(baseline - rule->y[end] * size)};
        }
        stencil_add_segment(stencil, ends[0], ends[1], (float)rule->width * size);
    }
}

static void stencil_spans(int y, int count, const FT_Span *spans, void *stencil) {
    for (int i = 0; i < count; i++) {
        stencil_add_run(stencil, spans[i].x, y, spans[i].len, spans[i].coverage);
    }
}

static void add_polygon(MarkPainter *painter, const FrameMark *mark) {
    size_t count = mark->point_count;
    if (count > MAX_POLYGON_CORNERS) {
        heap_fail(painter->heap, "a flat polygon has more than the limit of %d corners",
                  MAX_POLYGON_CORNERS);
    }
    ARRAY_RESERVE(painter->heap, painter->corners, count);
    ARRAY_RESERVE(painter->heap, painter->tags, count);
    for (size_t i = 0; i < count; i++) {
        Point point = scaled_point(painter, mark, i);
        painter->corners.items[i] =
            (FT_Vector){lround(64 * clamp(point.x, -FAR_OUTSIDE, FAR_OUTSIDE)),
                        lround(64 * clamp(point.y, -FAR_OUTSIDE, FAR_OUTSIDE))};
        painter->tags.items[i] = FT_CURVE_TAG_ON;
    }
    short last = (short)(count - 1);
    // The casts bridge versions of FreeType that differ in the signs of these types.
    FT_Outline outline = {.n_contours = 1,
                          .n_points = (short)count,
                          .points = painter->corners.items,
                          .tags = (void *)painter->tags.items,
                          .contours = (void *)&last};
    Stencil *stencil = &painter->stencil;
    trace(font_for(painter, NULL), &outline, stencil_spans, stencil,
          (FT_BBox){0, 0, stencil->width, stencil->height});
}

static void add_mark(MarkPainter *painter, const FrameMark *mark) {
    float size = mark->size * painter->scale_y;
    size_t last = mark->point_count - 1;
    switch (mark->kind) {
    case MARK_BOX:
        stencil_add_box(&painter->stencil, scaled_point(painter, mark, 0),
                        scaled_point(painter, mark, last), size);
        break;
    case MARK_LINE:
        for (size_t i = last ? 1 : 0; i <= last; i++) {
            stencil_add_segment(&painter->stencil, scaled_point(painter, mark, i ? i - 1 : 0),
                                scaled_point(painter, mark, i), size);
        }
        break;
    case MARK_POLYGON:
        add_polygon(painter, mark);
        break;
    case MARK_IMAGE: // it has colours of its own, and so needs no stencil
        break;
    case MARK_TEXT:
        add_text(painter, mark, size);
        break;
    }
}

void marks_paint(MarkPainter *painter, const Frame *frame, const Image *image) {
    if (!painter->stencil.cover) {
        painter->stencil = stencil_new(painter->heap, image->width, image->height);
    }
    stencil_paint(&painter->stencil, image, (Srgba){0}); // a failure may have left part of a shape
    painter->scale_x = (float)image->width / (float)frame->width;
    painter->scale_y = (float)image->height / (float)frame->height;
    ARRAY_EACH (const FrameMark, mark, frame->marks) {
        if (mark->kind == MARK_IMAGE) {
            inset_paint(image, mark->texture, scaled_point(painter, mark, 0),
                        scaled_point(painter, mark, 1), mark->color.a);
        } else if (mark->point_count) {
            add_mark(painter, mark);
            stencil_paint(&painter->stencil, image, mark->color);
        }
    }
}
