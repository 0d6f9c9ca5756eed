// Actors that explain a scene: they draw flat over the picture, or keep samples of the past.
#pragma once

#include "runtime/builtins/stage/canvas.h"
#include "runtime/scene/actor.h"

// The `detail` of such a Kind. Any function may be NULL.
typedef struct {
    void (*paint)(World *world, Actor *actor, Canvas *canvas);
    bool is_panel; // painted over the others
    // Called at each multiple of sampling_period while the run is filmed, shown or not.
    void (*sample)(World *world, Actor *actor);
    // Called once, also in a run without frames, so that mistakes show there too.
    void (*open)(World *world, Actor *actor);
} Overlay;

// Their tables name this module, and their kinds have this `appear`.
extern const Module overlay_module;
void overlay_appear(World *world, Actor *actor);

// NULL for a kind that is no overlay.
const Overlay *kind_overlay(const Kind *kind);
// What FONT has set, or NULL.
Font *overlays_font(World *world);

// Each file is read once. Fails if it cannot be.
const struct Texture *overlays_picture(World *world, const char *path);

// 0 for a script that keeps no samples.
Tick sampling_period(World *world);
void overlays_sample(World *world);
// The frame has its camera.
void overlays_paint(World *world, Frame *frame);
// For a frame of several cameras: what points into the scene goes on each tile, and the panels on
// the whole, clear of the boxes that are taken.
void overlays_paint_tile(World *world, Frame *tile);
void overlays_paint_over_tiles(World *world, Frame *whole, const Boxes *taken);
// Where the panels stand now, in shares of the picture. The array is on the world's heap.
Boxes overlays_panels(World *world);

// Reads the `span` parameter: "top left", "bottom", "center" and so on.
Spot overlay_spot(World *world, Actor *actor);
// Reads a length of the overlay, which must be over 0, or gives `otherwise` for NONE.
double overlay_length(World *world, Actor *actor, const char *name, double otherwise);
// How much of the past it shows: its `seconds`, or else the whole run.
Tick overlay_span(World *world, Actor *actor);

// From the `font_size` and `color` of a caption or a label.
typedef struct {
    double size;
    Srgba ink, ground;
} Lettering;

Lettering overlay_lettering(World *world, Actor *actor);

// The stretch of time that a chart shows: from the start of the run, until it has to scroll.
typedef struct {
    Tick from, span;
} Window;

Window window_now(const World *world, Tick span);
static inline double window_x(Window window, Box box, Tick time) {
    return box.x + box.width * clamp((double)(time - window.from) / (double)window.span, 0, 1);
}
// Rules the box at round times, and names them in the TIME_AXIS_HEIGHT under it.
void paint_time_axis(Canvas *canvas, Window window, Box box, double text_size);
#define TIME_AXIS_HEIGHT(text_size) (1.5 * (text_size))

// What the LABEL at that pixel of the last painted frame stands on, or else that label, or NULL.
Actor *label_subject_at(World *world, Point pixel);
