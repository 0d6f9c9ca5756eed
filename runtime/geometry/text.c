#include "runtime/geometry/prism.h"

#include "runtime/frame/paragraph.h"

#include FT_OUTLINE_H

#include <string.h>

enum { MAX_TEXT_BYTES = 20000 };

// How far a chord may stray from a glyph's curve, in ems.
static const double FLATNESS = 0.0006;

typedef struct {
    Heap *heap;
    Outline outline;
    double units_per_em;
    Vec3 origin, pen;
} Tracer;

static Vec3 traced(const Tracer *tracer, const FT_Vector *point) {
    return vec3_add_scaled(tracer->origin, vec3((double)point->x, (double)point->y, 0),
                           1 / tracer->units_per_em);
}

static void draw_to(Tracer *tracer, Vec3 point) {
    outline_add_point(tracer->heap, &tracer->outline, point);
    tracer->pen = point;
}

static void draw_cubic(Tracer *tracer, Vec3 b, Vec3 c, Vec3 d) {
    Vec3 a = tracer->pen;
    double bulge =
        greater(vec3_distance(vec3_lerp(a, c, 0.5), b), vec3_distance(vec3_lerp(b, d, 0.5), c));
    int steps = (int)clamp(ceil(sqrt(1.5 * bulge / FLATNESS)), 1, 32);
    for (int i = 1; i < steps; i++) {
        double t = (double)i / steps;
        Vec3 middle = vec3_lerp(b, c, t);
        draw_to(tracer, vec3_lerp(vec3_lerp(vec3_lerp(a, b, t), middle, t),
                                  vec3_lerp(middle, vec3_lerp(c, d, t), t), t));
    }
    draw_to(tracer, d);
}

// FT_Outline_Decompose holds no memory, so these may fail through it.
static int on_line(const FT_Vector *to, void *tracer) {
    draw_to(tracer, traced(tracer, to));
    return 0;
}

static int on_move(const FT_Vector *to, void *context) {
    Tracer *tracer = context;
    outline_close(tracer->heap, &tracer->outline);
    return on_line(to, tracer);
}

static int on_conic(const FT_Vector *control, const FT_Vector *to, void *context) {
    Tracer *tracer = context;
    Vec3 middle = traced(tracer, control);
    Vec3 end = traced(tracer, to);
    draw_cubic(tracer, vec3_lerp(tracer->pen, middle, 2.0 / 3), vec3_lerp(end, middle, 2.0 / 3),
               end);
    return 0;
}

static int on_cubic(const FT_Vector *first, const FT_Vector *second, const FT_Vector *to,
                    void *tracer) {
    draw_cubic(tracer, traced(tracer, first), traced(tracer, second), traced(tracer, to));
    return 0;
}

// A glyph that cannot be read leaves the outline empty.
static void trace_glyph(Tracer *tracer, FT_Face face, unsigned glyph) {
    static const FT_Outline_Funcs steps = {on_move, on_line, on_conic, on_cubic, 0, 0};
    Outline *outline = &tracer->outline;
    outline->points.count = outline->contours.count = 0;
    if (FT_Load_Glyph(face, glyph, FT_LOAD_NO_SCALE) ||
        face->glyph->format != FT_GLYPH_FORMAT_OUTLINE) {
        return;
    }
    FT_Outline_Decompose(&face->glyph->outline, &steps, tracer);
    outline_close(tracer->heap, outline);
    if (FT_Outline_Get_Orientation(&face->glyph->outline) == FT_ORIENTATION_TRUETYPE) {
        ARRAY_EACH (const Contour, contour, outline->contours) {
            contour_reverse(outline, *contour);
        }
    }
    // Fonts mirror parts of glyphs, which then run the way holes do.
    ARRAY_EACH (const Contour, contour, outline->contours) {
        if (contour_area(outline, *contour) < 0 && !outline_around(outline, *contour)) {
            contour_reverse(outline, *contour);
        }
    }
}

// In ems.
static double capital_height(FT_Face face) {
    unsigned glyph = FT_Get_Char_Index(face, 'H');
    if (!glyph || FT_Load_Glyph(face, glyph, FT_LOAD_NO_SCALE) ||
        face->glyph->metrics.horiBearingY <= 0) {
        return 0.7;
    }
    return (double)face->glyph->metrics.horiBearingY / face->units_per_EM;
}

Mesh *mesh_text(Heap *heap, const char *text, double height, double depth, const FontFile *font) {
    require_not_negative(heap, "height", height);
    require_not_negative(heap, "depth", depth);
    if (strlen(text) > MAX_TEXT_BYTES) {
        heap_fail(heap, "a TEXT may hold at most %d bytes", MAX_TEXT_BYTES);
    }
    Builder builder = builder_open(heap);
    const Font *opened = font_open(builder.scratch, font);
    TextLayout layout = {0};
    paragraph_layout(builder.scratch, opened, text, 0.5, false, &layout);
    double capitals = capital_height(opened->face);
    Vec3 centre = vec3(layout.width / 2, (capitals - FONT_LINE_HEIGHT * (layout.lines - 1)) / 2, 0);
    Affine place = AFFINE_IDENTITY;
    place.x.x = place.y.y = height / capitals;
    Tracer tracer = {.heap = builder.scratch};
    ARRAY_EACH (const PlacedGlyph, placed, layout.glyphs) {
        tracer.origin = vec3_sub(vec3(placed->x, placed->y, 0), centre);
        tracer.units_per_em = placed->face->units_per_EM;
        trace_glyph(&tracer, placed->face, placed->glyph);
        builder_extrude(&builder, &tracer.outline, depth, &place);
    }
    return builder_finish_extrusion(&builder);
}
