// A picture file at a place in the picture.
#include "runtime/base/file.h"
#include "runtime/builtins/stage/overlay.h"
#include "runtime/frame/texture.h"

// A run without frames tells of a missing file too, yet decodes nothing.
static void open_image(World *world, Actor *actor) {
    const char *path = actor_text(world, actor, "file");
    if (world->filming || !file_exists(path)) {
        overlays_picture(world, path);
    }
}

static void paint_image(World *world, Actor *actor, Canvas *canvas) {
    const Texture *picture = overlays_picture(world, actor_text(world, actor, "file"));
    double shape = (double)picture->heights[0] / picture->widths[0];
    double border = 2 * PANEL_PADDING;
    double width = lesser(
        overlay_length(world, actor, "width", 0),
        lesser(panel_room(canvas->width) + border, (panel_room(canvas->height) + border) / shape));
    // It has no ground, and so takes the padding too.
    Box inside = canvas_panel(canvas, overlay_spot(world, actor), width - border,
                              width * shape - border, (Srgba){0});
    canvas_image(canvas,
                 (Box){inside.x - PANEL_PADDING, inside.y - PANEL_PADDING, width, width * shape},
                 picture);
}

static const Kind image = {.appear = overlay_appear,
                           .detail =
                               &(const Overlay){paint_image, .is_panel = true, .open = open_image}};

static const Builtin entries[] = {
    {"IMAGE(path file, text place = \"top left\", number width = 300)",
     "A picture file at a place in the picture.", .kind = &image},
};
const BuiltinTable image_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
