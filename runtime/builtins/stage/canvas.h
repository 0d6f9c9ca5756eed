// Flat drawing over a frame. Lengths are in units: the pixels of a 1280 by 720 picture, scaled to
// fit the real one, so that a preview has the film's layout.
#pragma once

#include "runtime/frame/frame.h"

#define INK ((Srgba){0.94F, 0.95F, 0.97F, 1})
#define FAINT_INK ((Srgba){0.64F, 0.68F, 0.75F, 1})
#define RULING ((Srgba){0.25F, 0.28F, 0.34F, 1})
#define PANEL ((Srgba){0.1F, 0.12F, 0.16F, 0.97F})
#define ACCENT ((Srgba){1, 0.76F, 0.28F, 1})
#define PANEL_PADDING 14

typedef struct {
    double x, y, width, height;
} Box;

typedef ARRAY(Box) Boxes;

// From 0 to 2: left to right, and top to bottom.
typedef struct {
    int column, row;
} Spot;

typedef struct {
    Heap *heap; // for temporaries too, so it is best a scratch heap
    Frame *frame;
    double unit;          // in pixels
    double width, height; // in units
    Font *font;
    double opacity; // of all that is drawn
    Boxes panels;   // so far
    Boxes labels;   // likewise, from the lowest up
    TextLayout layout;
    const char *complaint; // of a text that cannot be shown as it was meant, or NULL
} Canvas;

typedef enum { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT } Alignment;

static inline double canvas_unit(int width, int height) {
    return lesser(height / 720.0, width / 960.0);
}
Canvas canvas_open(Heap *heap, Frame *frame, Font *font);

void canvas_box(Canvas *canvas, Box box, double radius, Srgba color);
// Both scale the points in place.
void canvas_line(Canvas *canvas, Point *points, size_t count, double width, Srgba color);
void canvas_polygon(Canvas *canvas, Point *points, size_t count, Srgba color);
void canvas_segment(Canvas *canvas, Point from, Point to, double width, Srgba color);
// The text's middle lies at the height of `at`.
void canvas_text(Canvas *canvas, const char *text, Point at, Alignment alignment, double size,
                 Srgba color);
void canvas_image(Canvas *canvas, Box box, const struct Texture *texture);
// Its width and height, at the origin.
Box canvas_measure(Canvas *canvas, const char *text, double size);
// The text, cut short with an ellipsis if it is wider.
const char *canvas_shorten(Canvas *canvas, const char *text, double size, double width);
// The text, with line breaks at its spaces where it is wider.
const char *canvas_wrap(Canvas *canvas, const char *text, double size, double width);

// Finds room at the spot, clear of the earlier panels, and draws the ground. Gives the inside.
Box canvas_panel(Canvas *canvas, Spot spot, double width, double height, Srgba ground);
// The most that a panel's inside can take of the canvas's width or height.
double panel_room(double side);

// Colours that stay apart from each other and from the panel. Red is kept for trouble.
typedef enum {
    HUE_BLUE,
    HUE_AMBER,
    HUE_GREEN,
    HUE_VIOLET,
    HUE_PINK,
    HUE_CYAN,
    HUE_LIME,
    HUE_TAN,
    HUE_GREY,
    HUE_RED,
    HUES
} Hue;

Srgba hue_color(Hue hue);
// The step between round numbers that cuts the span into at most `parts`.
double round_step(double span, double parts);

static inline Point point(double x, double y) {
    return (Point){(float)x, (float)y};
}
static inline Srgba srgba_from(Vec3 srgb) {
    return (Srgba){(float)clamp(srgb.x, 0, 1), (float)clamp(srgb.y, 0, 1),
                   (float)clamp(srgb.z, 0, 1), 1};
}
static inline Vec3 srgba_vec(Srgba color) {
    return vec3(color.r, color.g, color.b);
}
