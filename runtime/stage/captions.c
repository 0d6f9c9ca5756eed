// Text over the picture: at a place in it, or at an actor.
#include "runtime/stage/overlay.h"
#include "runtime/stage/surface.h"

#define MAX_TEXT_HEIGHT 2000
#define POINTER 7

static double text_size(World *world, Actor *actor) {
    return lesser(overlay_length(world, actor, "font_size", 0), MAX_TEXT_HEIGHT);
}

static Srgba text_color(World *world, Actor *actor) {
    return srgba_from(actor_color_or(world, actor, srgba_vec(INK)));
}

// Dark text gets a light ground.
static Srgba ground_for(Srgba ink) {
    return 0.3 * ink.r + 0.55 * ink.g + 0.15 * ink.b < 0.29 ? INK : PANEL;
}

static void paint_caption(World *world, Actor *actor, Canvas *canvas) {
    double size = text_size(world, actor);
    Spot spot = overlay_spot(world, actor);
    Srgba ink = text_color(world, actor);
    const char *text =
        canvas_wrap(canvas, actor_text(world, actor, "text"), size, panel_room(canvas->width));
    if (!*text) {
        return;
    }
    Box needed = canvas_measure(canvas, text, size);
    Box box = canvas_panel(canvas, spot, needed.width, needed.height - PANEL_PADDING * 0.7,
                           ground_for(ink));
    canvas_text(canvas, text, point(box.x + box.width * spot.column / 2, box.y + box.height / 2),
                (Alignment)spot.column, size, ink);
}

// Over the top of its subject, moved by the label's own position. False if the subject is gone.
static bool label_point(World *world, Actor *label, Vec3 *at) {
    *at = actor_to_world(world, label).origin;
    if (value_is_none(actor_value(world, label, "on"))) {
        return true;
    }
    Actor *subject = actor_actor(world, label, "on");
    if (!subject || !actor_is_shown(world, subject)) {
        return false;
    }
    Vec3 top = actor_to_world(world, subject).origin;
    Bounds bounds = actor_bounds(world, subject);
    if (!bounds_is_empty(bounds)) {
        // The origin is steadier than the middle of the bounds, which limbs push about.
        top = vec3(clamp(top.x, bounds.min.x, bounds.max.x), bounds.max.y,
                   clamp(top.z, bounds.min.z, bounds.max.z));
    }
    *at = vec3_add(top, actor_read_vec(world, label, ATTRIBUTE_POSITION));
    return true;
}

static void paint_label(World *world, Actor *actor, Canvas *canvas) {
    Vec3 at;
    Point pixel;
    if (!label_point(world, actor, &at) || !frame_project(canvas->frame, at, &pixel)) {
        return;
    }
    double x = pixel.x / canvas->unit;
    double y = pixel.y / canvas->unit;
    double size = text_size(world, actor);
    Srgba ink = text_color(world, actor);
    const char *text = canvas_wrap(canvas, actor_text(world, actor, "text"), size, 24 * size);
    if (!*text || !(x >= 0 && x <= canvas->width && y >= 0 && y <= canvas->height)) {
        return;
    }
    Box box = canvas_measure(canvas, text, size);
    box.width += size;
    box.height += size * 0.4;
    box.x = clamp(x - box.width / 2, 2, canvas->width - box.width - 2);
    box.y = greater(y - 4 - POINTER - box.height, 2);
    double bottom = box.y + box.height - 0.5;
    x = clamp(x, box.x + 2 * POINTER, box.x + box.width - 2 * POINTER);
    Point pointer[] = {point(x - POINTER, bottom), point(x + POINTER, bottom),
                       point(x, bottom + POINTER)};
    canvas_polygon(canvas, pointer, COUNT_OF(pointer), ground_for(ink));
    canvas_box(canvas, box, 7, ground_for(ink));
    canvas_text(canvas, text, point(box.x + box.width / 2, box.y + box.height / 2), ALIGN_CENTRE,
                size, ink);
}

static const Kind caption = {.appear = overlay_appear,
                             .detail = &(const Overlay){paint_caption, .is_panel = true}};
static const Kind label = {.appear = overlay_appear,
                           .detail = &(const Overlay){.paint = paint_label}};

static const Builtin entries[] = {
    {"CAPTION(text text, text place = \"bottom\", number font_size = 26, path font = NONE)",
     "Text at a place in the picture.", .kind = &caption},
    {"LABEL(text text, actor on = NONE, number font_size = 18, path font = NONE)",
     "Text that stays over an actor, or else at its own position.", .kind = &label},
};
const BuiltinTable caption_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
