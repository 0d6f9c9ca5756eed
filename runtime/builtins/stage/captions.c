// Text at a place in the picture.
#include "runtime/builtins/stage/overlay.h"

static void paint_caption(World *world, Actor *actor, Canvas *canvas) {
    Lettering style = overlay_lettering(world, actor);
    double size = style.size;
    Spot spot = overlay_spot(world, actor);
    if (canvas->frame->takes_subtitle && spot.column == 1 && spot.row == 2) {
        frame_add_subtitle(world->heap, canvas->frame, actor_text(world, actor, "text"));
        return;
    }
    const char *text =
        canvas_wrap(canvas, actor_text(world, actor, "text"), size, panel_room(canvas->width));
    if (!*text) {
        return;
    }
    Box needed = canvas_measure(canvas, text, size);
    Box box =
        canvas_panel(canvas, spot, needed.width, needed.height - PANEL_PADDING * 0.7, style.ground);
    canvas_text(canvas, text, point(box.x + box.width * spot.column / 2, box.y + box.height / 2),
                (Alignment)spot.column, size, style.ink);
}

static const Kind caption = {.appear = overlay_appear,
                             .detail = &(const Overlay){paint_caption, .is_panel = true}};

static const Builtin entries[] = {
    {"CAPTION(text text, text place = \"bottom\", number font_size = 32, path font = NONE)",
     "Text at a place in the picture.", .kind = &caption},
};
const BuiltinTable caption_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
