#include "film/tiles.h"

#define GAPS ((Srgba){0.1F, 0.12F, 0.16F, 1})
// In shares of the picture's height.
#define GAP (4 / 720.0)
#define LABEL_LINE (44 / 720.0)
#define LABEL_SIZE 26

static int rows_for(TileGrid grid, int columns) {
    return (grid.count + columns - 1) / columns;
}

// Three cameras still stand well in a row, since each fills its tile's height.
static int columns_of(TileGrid grid) {
    if (grid.columns) {
        return grid.columns < grid.count ? grid.columns : grid.count;
    }
    if (!grid.keeps_shape && grid.count <= 3) {
        return grid.width >= grid.height ? grid.count : 1;
    }
    return (int)ceil(sqrt(grid.count));
}

static double label_line(TileGrid grid) {
    return grid.height * lesser(LABEL_LINE, 0.2 / rows_for(grid, columns_of(grid)));
}

TilePlace tile_place(TileGrid grid, int index) {
    int columns = columns_of(grid), rows = rows_for(grid, columns);
    int column = index % columns, row = index / columns;
    double gap = round(grid.height * GAP), above = grid.keeps_shape ? label_line(grid) : 0;
    double width = (grid.width + gap) / columns - gap;
    double height = (grid.height + gap) / rows - gap - above;
    if (grid.keeps_shape) {
        double scale = lesser(width / grid.width, height / grid.height);
        width = floor(scale * grid.width);
        height = floor(scale * grid.height);
    }
    double left = (grid.width + gap - columns * (width + gap)) / 2 + column * (width + gap);
    double pitch = height + above + gap;
    double top = (grid.height + gap - rows * pitch) / 2 + row * pitch + above;
    TilePlace place = {.x = (int)floor(left + 0.5), .y = (int)floor(top + 0.5)};
    place.width = (int)greater(floor(left + width + 0.5) - place.x, 1);
    place.height = (int)greater(floor(top + height + 0.5) - place.y, 1);
    return place;
}

Frame *tiles_frame(Heap *heap, TileGrid grid) {
    Frame *frame = frame_new(heap, grid.width, grid.height);
    frame->layer_ground = GAPS;
    return frame;
}

void tiles_add(Heap *heap, Frame *whole, Frame *tile, TilePlace place) {
    frame_add_layer(heap, whole, (FrameLayer){tile, place.x, place.y, 1});
    heap_free(heap, tile);
}

void tile_paint_label(Canvas *canvas, TileGrid grid, int index, const char *label) {
    TilePlace place = tile_place(grid, index);
    double unit = canvas->unit, line = label_line(grid) / unit;
    double size = lesser(LABEL_SIZE, 0.6 * line), room = place.width / unit - 2 * PANEL_PADDING;
    // A long label gets smaller before it loses its end, which tells the designs apart.
    size *= clamp(room / greater(canvas_measure(canvas, label, size).width + 1, 1), 0.6, 1);
    label = canvas_shorten(canvas, label, size, room);
    Point middle = point((place.x + place.width / 2.0) / unit,
                         place.y / unit + (grid.keeps_shape ? -0.5 : 0.9) * line);
    if (!grid.keeps_shape && *label) {
        double width = canvas_measure(canvas, label, size).width + 2 * PANEL_PADDING;
        Box box = {middle.x - width / 2, middle.y - line / 2, width, line};
        canvas_box(canvas, box, 8, PANEL);
        ARRAY_PUSH(canvas->heap, canvas->panels, box);
    }
    canvas_text(canvas, label, middle, ALIGN_CENTRE, size, INK);
}
