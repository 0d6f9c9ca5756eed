#include "render/stencil.h"

#include <string.h>

Stencil stencil_new(Heap *heap, int width, int height) {
    Stencil stencil = {.width = width, .height = height};
    stencil.cover = heap_alloc(heap, (size_t)width, (size_t)height);
    stencil.rows = HEAP_ARRAY(heap, ColumnRange, (size_t)height);
    return stencil;
}

// The pixels that the interval touches, of `count`.
static ColumnRange pixels_between(double from, double to, int count) {
    return from < to ? (ColumnRange){(int)clamp(from, 0, count), (int)ceil(clamp(to, 0, count))}
                     : (ColumnRange){0, 0};
}

static ColumnRange joined(ColumnRange a, ColumnRange b) {
    return a.left < a.right ? (ColumnRange){int_min(a.left, b.left), int_max(a.right, b.right)} : b;
}

static uint8_t *open_row(Stencil *stencil, int y, ColumnRange columns) {
    if (columns.left < columns.right) {
        stencil->rows[y] = joined(stencil->rows[y], columns);
        ColumnRange rows =
            joined((ColumnRange){stencil->top, stencil->bottom}, (ColumnRange){y, y + 1});
        stencil->top = rows.left;
        stencil->bottom = rows.right;
    }
    return stencil->cover + (size_t)y * (size_t)stencil->width;
}

static void cover_at_least(uint8_t *cover, double share) {
    *cover = (uint8_t)int_max(*cover, (int)(clamp(share, 0, 1) * 255 + 0.5));
}

// How much of a pixel lies within `half` of a middle that is `away` from its centre.
static double overlap(double away, double half) {
    return clamp(lesser(half + 0.5 - away, 2 * half), 0, 1);
}

void stencil_add_box(Stencil *stencil, Point a, Point b, float corner_radius) {
    double middle_x = ((double)a.x + b.x) / 2;
    double middle_y = ((double)a.y + b.y) / 2;
    double half_x = fabs(a.x - middle_x);
    double half_y = fabs(a.y - middle_y);
    double radius = clamp(corner_radius, 0, lesser(half_x, half_y));
    ColumnRange rows = pixels_between(middle_y - half_y, middle_y + half_y, stencil->height);
    ColumnRange columns = pixels_between(middle_x - half_x, middle_x + half_x, stencil->width);
    double straight = half_x - radius - 2;
    ColumnRange inner = pixels_between(middle_x - straight, middle_x + straight, stencil->width);
    for (int y = rows.left; y < rows.right; y++) {
        uint8_t *cover = open_row(stencil, y, columns);
        double away_y = fabs(y + 0.5 - middle_y);
        for (int x = columns.left; x < columns.right; x++) {
            double away_x = fabs(x + 0.5 - middle_x);
            double round_x = away_x - (half_x - radius);
            double round_y = away_y - (half_y - radius);
            cover_at_least(&cover[x],
                           radius >= 0.5 && round_x > 0 && round_y > 0
                               ? radius + 0.5 - sqrt(round_x * round_x + round_y * round_y)
                               : overlap(away_x, half_x) * overlap(away_y, half_y));
            if (x == inner.left && inner.left < inner.right) {
                memset(cover + x, cover[x], (size_t)(inner.right - x));
                x = inner.right - 1;
            }
        }
    }
}

void stencil_add_segment(Stencil *stencil, Point from, Point to, float width) {
    double dx = (double)to.x - from.x;
    double dy = (double)to.y - from.y;
    double square = dx * dx + dy * dy;
    if (!isfinite(square + width)) {
        return;
    }
    double per_square = square > 0 ? 1 / square : 0;
    double reach = width / 2 + 0.5;
    ColumnRange rows = pixels_between(lesser(from.y, to.y) - reach, greater(from.y, to.y) + reach,
                                      stencil->height);
    for (int y = rows.left; y < rows.right; y++) {
        double down = y + 0.5 - from.y;
        // Only the stretch of the segment that is within reach of this row matters.
        double first = dy != 0 ? dx * clamp((down - reach) / dy, 0, 1) : 0;
        double last = dy != 0 ? dx * clamp((down + reach) / dy, 0, 1) : dx;
        ColumnRange columns = pixels_between(from.x + lesser(first, last) - reach,
                                             from.x + greater(first, last) + reach, stencil->width);
        uint8_t *cover = open_row(stencil, y, columns);
        for (int x = columns.left; x < columns.right; x++) {
            double across = x + 0.5 - from.x;
            double along = clamp((across * dx + down * dy) * per_square, 0, 1);
            double off_x = across - along * dx;
            double off_y = down - along * dy;
            cover_at_least(&cover[x], overlap(sqrt(off_x * off_x + off_y * off_y), width / 2));
        }
    }
}

void stencil_add_run(Stencil *stencil, int x, int y, int length, uint8_t cover) {
    if (y < 0 || y >= stencil->height) {
        return;
    }
    ColumnRange columns = {int_max(x, 0), int_min(x + length, stencil->width)};
    uint8_t *row = open_row(stencil, y, columns);
    for (x = columns.left; x < columns.right; x++) {
        row[x] = (uint8_t)int_min(row[x] + cover, 255);
    }
}

// Pixels that are painted together where the shape covers them all. The loop over them has a fixed
// length, so compilers turn it into vector instructions.
enum { STRETCH = 16 };

typedef struct {
    uint8_t color[3], opacity;
    uint16_t added[3 * STRETCH]; // to each byte of a stretch, before it is divided by 255
} Brush;

static uint8_t to_byte(float value) {
    return (uint8_t)(clamp(value, 0, 1) * 255 + 0.5);
}

static Brush brush_of(Srgba color) {
    Brush brush = {{to_byte(color.r), to_byte(color.g), to_byte(color.b)}, to_byte(color.a), {0}};
    for (int i = 0; i < 3 * STRETCH; i++) {
        brush.added[i] = (uint16_t)(brush.color[i % 3] * brush.opacity + 127);
    }
    return brush;
}

static void paint_stretch(uint8_t *restrict bytes, const Brush *restrict brush) {
    uint16_t kept = 255 - brush->opacity;
    for (int i = 0; i < 3 * STRETCH; i++) {
        bytes[i] = (uint8_t)((uint16_t)(bytes[i] * kept + brush->added[i]) / 255);
    }
}

static void paint_pixel(uint8_t *pixel, int channels, const Brush *brush, uint32_t cover) {
    enum { WHOLE = 255 * 255 };
    uint32_t share = cover * brush->opacity;
    if (channels == 3) {
        for (int i = 0; i < 3; i++) {
            pixel[i] =
                (uint8_t)((brush->color[i] * share + pixel[i] * (WHOLE - share) + WHOLE / 2) /
                          WHOLE);
        }
        return;
    }
    uint32_t kept = pixel[3] * (WHOLE - share) / 255;
    uint32_t total = share + kept;
    for (int i = 0; i < 3; i++) {
        pixel[i] = (uint8_t)((brush->color[i] * share + pixel[i] * kept + total / 2) / total);
    }
    pixel[3] = (uint8_t)((total + 127) / 255);
}

static bool covers_stretch(const uint8_t *cover) {
    uint64_t words[STRETCH / 8];
    memcpy(words, cover, sizeof words);
    return (words[0] & words[1]) == UINT64_MAX;
}

static void paint_row(uint8_t *pixels, int channels, const uint8_t *cover, ColumnRange columns,
                      const Brush *brush) {
    for (int x = columns.left; x < columns.right; x++) {
        if (!cover[x]) {
            continue;
        }
        if (channels == 3 && x + STRETCH <= columns.right && covers_stretch(cover + x)) {
            paint_stretch(pixels + 3 * x, brush);
            x += STRETCH - 1;
        } else {
            paint_pixel(pixels + channels * x, channels, brush, cover[x]);
        }
    }
}

void stencil_paint(Stencil *stencil, const Image *image, Srgba color) {
    Brush brush = brush_of(color);
    for (int y = stencil->top; y < stencil->bottom; y++) {
        ColumnRange columns = stencil->rows[y];
        size_t start = (size_t)y * (size_t)stencil->width;
        if (brush.opacity) {
            paint_row(image->pixels + start * (size_t)image->channels, image->channels,
                      stencil->cover + start, columns, &brush);
        }
        memset(stencil->cover + start + columns.left, 0, (size_t)(columns.right - columns.left));
        stencil->rows[y] = (ColumnRange){0, 0};
    }
    stencil->top = stencil->bottom = 0;
}
