#include "runtime/builtins/stage/canvas.h"

#include "runtime/base/elementary.h"
#include "runtime/base/unicode.h"
#include "runtime/frame/formula.h"
#include "runtime/frame/paragraph.h"

#include <string.h>

#define MARGIN 20
#define GAP 10
// Far more than fits in a picture; it bounds the work of fitting a text.
#define MAX_FITTED_BYTES 4000

Canvas canvas_open(Heap *heap, Frame *frame, Font *font) {
    double unit = frame->unit > 0 ? frame->unit : canvas_unit(frame->width, frame->height);
    return (Canvas){.heap = heap,
                    .frame = frame,
                    .unit = unit,
                    .width = frame->width / unit,
                    .height = frame->height / unit,
                    .font = font,
                    .opacity = 1};
}

static void add_mark(Canvas *canvas, FrameMark mark, Point *points, size_t count) {
    for (size_t index = 0; index < count; index++) {
        points[index] = point(points[index].x * canvas->unit, points[index].y * canvas->unit);
    }
    mark.points = points;
    mark.point_count = count;
    mark.size *= (float)canvas->unit;
    mark.color.a *= (float)canvas->opacity;
    frame_add_mark(canvas->heap, canvas->frame, &mark);
}

void canvas_box(Canvas *canvas, Box box, double radius, Srgba color) {
    Point corners[] = {point(box.x, box.y), point(box.x + box.width, box.y + box.height)};
    radius = lesser(radius, lesser(box.width, box.height) / 2);
    add_mark(canvas, (FrameMark){MARK_BOX, color, .size = (float)radius}, corners, 2);
}

void canvas_line(Canvas *canvas, Point *points, size_t count, double width, Srgba color) {
    add_mark(canvas, (FrameMark){MARK_LINE, color, .size = (float)width}, points, count);
}

void canvas_polygon(Canvas *canvas, Point *points, size_t count, Srgba color) {
    add_mark(canvas, (FrameMark){MARK_POLYGON, .color = color}, points, count);
}

void canvas_segment(Canvas *canvas, Point from, Point to, double width, Srgba color) {
    canvas_line(canvas, (Point[]){from, to}, 2, width, color);
}

void canvas_text(Canvas *canvas, const char *text, Point at, Alignment alignment, double size,
                 Srgba color) {
    FrameMark mark = {MARK_TEXT,
                      color,
                      (float)size,
                      .text = text,
                      .font = canvas->font->file,
                      .anchor = point(alignment / 2.0, 0.5)};
    add_mark(canvas, mark, &at, 1);
}

void canvas_image(Canvas *canvas, Box box, const struct Texture *texture) {
    Point corners[] = {point(box.x, box.y), point(box.x + box.width, box.y + box.height)};
    add_mark(canvas, (FrameMark){MARK_IMAGE, INK, .texture = texture}, corners, 2);
}

Box canvas_measure(Canvas *canvas, const char *text, double size) {
    TextLayout *layout = &canvas->layout;
    paragraph_layout(canvas->heap, canvas->font, text, 0, true, layout);
    if (*layout->mistake) {
        canvas->complaint =
            heap_format(canvas->heap, "a formula is shown as written, since %s", layout->mistake);
    } else if (layout->missing) {
        canvas->complaint = heap_format(canvas->heap,
                                        "no font has the character U+%04X, so it is a box; install "
                                        "one that has, or name it with FONT",
                                        (unsigned)layout->missing);
    }
    return (Box){0, 0, layout->width * size, layout->height * size};
}

const char *canvas_shorten(Canvas *canvas, const char *text, double size, double width) {
    if (canvas_measure(canvas, text, size).width <= width) {
        return text;
    }
    const char *fitting = "…";
    for (const char *end = text; *end && end - text < MAX_FITTED_BYTES;) {
        size_t formula = formula_size(text, end);
        end += formula ? formula - 1 : 0;
        utf8_next(&end);
        const char *longer = heap_format(canvas->heap, "%.*s…", (int)(end - text), text);
        if (canvas_measure(canvas, longer, size).width > width) {
            break;
        }
        fitting = longer;
    }
    return fitting;
}

// A formula counts as one word.
static char *word_end(const char *text, char *at) {
    while (*at && *at != ' ' && *at != '\n') {
        size_t formula = formula_size(text, at);
        at += formula ? formula : 1;
    }
    return at;
}

const char *canvas_wrap(Canvas *canvas, const char *text, double size, double width) {
    char *wrapped = heap_format(canvas->heap, "%.*s", MAX_FITTED_BYTES, text);
    char *line = wrapped;
    char *last_space = NULL;
    for (char *end = wrapped;; end++) {
        end = word_end(wrapped, end);
        char parting = *end;
        *end = '\0';
        if (last_space && canvas_measure(canvas, line, size).width > width) {
            *last_space = '\n';
            line = last_space + 1;
        }
        *end = parting;
        if (!parting) {
            return wrapped;
        }
        last_space = parting == ' ' ? end : NULL;
        line = parting == ' ' ? line : end + 1;
    }
}

static bool boxes_crowd(Box a, Box b) {
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height + GAP / 2.0 &&
           b.y < a.y + a.height + GAP / 2.0;
}

// A panel at the bottom gives way upwards, and any other downwards.
static Box clear_of_panels(const Canvas *canvas, Box box, bool upwards) {
    for (bool moved = true; moved;) {
        moved = false;
        ARRAY_EACH (const Box, other, canvas->panels) {
            if (boxes_crowd(box, *other)) {
                box.y = upwards ? other->y - GAP - box.height : other->y + other->height + GAP;
                moved = true;
            }
        }
    }
    return box;
}

double panel_room(double side) {
    return side - 2 * (MARGIN + PANEL_PADDING);
}

Box canvas_panel(Canvas *canvas, Spot spot, double width, double height, Srgba ground) {
    Box box = {MARGIN + (panel_room(canvas->width) - width) * spot.column / 2,
               MARGIN + (panel_room(canvas->height) - height) * spot.row / 2,
               width + 2 * PANEL_PADDING, height + 2 * PANEL_PADDING};
    // With no room left, it is better on top of the others than out of the picture.
    Box clear = clear_of_panels(canvas, box, spot.row == 2);
    if (clear.y >= 0 && clear.y + clear.height <= canvas->height) {
        box = clear;
        ARRAY_PUSH(canvas->heap, canvas->panels, box);
    }
    canvas_box(canvas, box, 10, ground);
    return (Box){box.x + PANEL_PADDING, box.y + PANEL_PADDING, width, height};
}

Srgba hue_color(Hue hue) {
    static const Srgba colors[HUES] = {
        {0.36F, 0.66F, 0.96F, 1}, {1, 0.72F, 0.3F, 1},      {0.4F, 0.82F, 0.6F, 1},
        {0.78F, 0.6F, 0.96F, 1},  {0.96F, 0.56F, 0.68F, 1}, {0.42F, 0.85F, 0.88F, 1},
        {0.85F, 0.86F, 0.42F, 1}, {0.78F, 0.64F, 0.52F, 1}, {0.68F, 0.73F, 0.8F, 1},
        {0.97F, 0.42F, 0.38F, 1},
    };
    return colors[hue];
}

double round_step(double span, double parts) {
    double least = span / greater(parts, 1);
    double power = portable_pow(10, floor(portable_log10(least)));
    double multiple = least / power;
    return power * (multiple <= 1.001 ? 1 : multiple <= 2.001 ? 2 : multiple <= 5.001 ? 5 : 10);
}
