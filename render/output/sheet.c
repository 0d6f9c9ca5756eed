// A contact sheet: evenly spaced frames in one picture, each over its time. A lone frame stands at
// its full size, with nothing around it.
#include "render/marks.h"
#include "render/output/outlet.h"
#include "render/png_file.h"
#include "render/view.h"
#include "runtime/base/file.h"
#include "runtime/frame/srgb.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 12, LONGEST_SIDE = 2000, GAP = 12, LABEL_HEIGHT = 26, LABEL_EM = 15 };

#define LABEL_COLOR ((Srgba){0.2F, 0.22F, 0.25F, 1})

typedef struct {
    Outlet outlet;
    const FilmOptions *options;
    OutputFile *file;
    int cells, columns, filled;
    int shrink; // pixels of a frame along each side of one in its cell
    int cell_width, cell_height;
    Image page;
    Frame *labels;
    double to_linear[256];
} Sheet;

static bool wants_frame(const Outlet *outlet, int64_t place) {
    const Sheet *sheet = (const Sheet *)outlet;
    int64_t last = sheet->options->wanted_frames - 1;
    for (int cell = 1; cell < sheet->cells; cell++) {
        if (place == llround((double)last * cell / (sheet->cells - 1))) {
            return true;
        }
    }
    return place == 0;
}

static void shrink_pixel(const Sheet *sheet, const Image *image, int x, int y, uint8_t *to) {
    int right = int_min((x + 1) * sheet->shrink, image->width);
    int bottom = int_min((y + 1) * sheet->shrink, image->height);
    int count = (right - x * sheet->shrink) * (bottom - y * sheet->shrink);
    for (int channel = 0; channel < 3; channel++) {
        double light = 0;
        for (int row = y * sheet->shrink; row < bottom; row++) {
            for (int column = x * sheet->shrink; column < right; column++) {
                light +=
                    sheet->to_linear[image->pixels[3 * (row * image->width + column) + channel]];
            }
        }
        to[channel] = (uint8_t)lround(255 * linear_to_srgb(light / count));
    }
}

// From integers, since a locale may change the decimal mark.
static const char *seconds_text(Heap *heap, double seconds) {
    long long hundredths = llround(100 * seconds);
    return heap_format(heap, "%s%lld.%02lld s", hundredths < 0 ? "-" : "", llabs(hundredths) / 100,
                       llabs(hundredths) % 100);
}

static void add_label(Heap *heap, Sheet *sheet, int64_t number, Point at) {
    const FilmOptions *options = sheet->options;
    double since = options->frames_per_second > 0 ? (double)number / options->frames_per_second : 0;
    const char *text =
        options->time_of_run
            ? heap_format(heap, "%s (film %s)",
                          seconds_text(heap, options->time_of_run(options->listener, number)),
                          seconds_text(heap, since))
            : seconds_text(heap, options->start_time + since);
    frame_add_mark(heap, sheet->labels,
                   &(FrameMark){.kind = MARK_TEXT,
                                .color = LABEL_COLOR,
                                .size = LABEL_EM,
                                .points = &at,
                                .point_count = 1,
                                .text = text,
                                .anchor = {0.5F, 0.5F}});
}

static void put_cell(Heap *heap, Outlet *outlet, const Picture *picture) {
    Sheet *sheet = (Sheet *)outlet;
    int left = GAP + sheet->filled % sheet->columns * (sheet->cell_width + GAP);
    int top = GAP + sheet->filled / sheet->columns * (sheet->cell_height + LABEL_HEIGHT + GAP);
    sheet->filled++;
    for (int y = 0; y < sheet->cell_height; y++) {
        for (int x = 0; x < sheet->cell_width; x++) {
            shrink_pixel(sheet, picture->image, x, y,
                         sheet->page.pixels + 3 * ((top + y) * sheet->page.width + left + x));
        }
    }
    add_label(heap, sheet, picture->number,
              (Point){(float)left + (float)sheet->cell_width / 2,
                      (float)(top + sheet->cell_height) + LABEL_HEIGHT / 2.0F});
}

static void put_whole(Heap *heap, Outlet *outlet, const Picture *picture) {
    (void)heap;
    Sheet *sheet = (Sheet *)outlet;
    fwrite(picture->png->items, 1, picture->png->count, sheet->file->stream);
    sheet->filled++;
}

static void finish_sheet(Heap *heap, Outlet *outlet) {
    Sheet *sheet = (Sheet *)outlet;
    if (!sheet->filled) {
        heap_fail(heap, "cannot write '%s': there are no frames", sheet->options->path);
    }
    if (sheet->cells > 1) {
        marks_paint(mark_painter_new(heap), sheet->labels, &sheet->page);
        Buffer png = {0};
        png_encode(heap, &sheet->page, &png);
        fwrite(png.items, 1, png.count, sheet->file->stream);
    }
    output_commit(heap, sheet->file);
}

static void lay_out(Heap *heap, Sheet *sheet) {
    const FilmOptions *options = sheet->options;
    sheet->columns = (int)ceil(sqrt(sheet->cells));
    int rows = divide_up(sheet->cells, sheet->columns);
    sheet->shrink =
        divide_up(int_max(sheet->columns * options->width, rows * options->height), LONGEST_SIDE);
    sheet->cell_width = divide_up(options->width, sheet->shrink);
    sheet->cell_height = divide_up(options->height, sheet->shrink);
    Image *page = &sheet->page;
    *page = (Image){GAP + sheet->columns * (sheet->cell_width + GAP),
                    GAP + rows * (sheet->cell_height + LABEL_HEIGHT + GAP), 3, NULL};
    page->pixels = memset(heap_alloc(heap, image_size(page), 1), 255, image_size(page));
    sheet->labels = frame_new(heap, page->width, page->height);
    for (int code = 0; code < 256; code++) {
        sheet->to_linear[code] = srgb_to_linear(code / 255.0);
    }
}

Outlet *sheet_open(Heap *storage, const FilmOptions *options) {
    Sheet *sheet = HEAP_NEW(storage, Sheet);
    sheet->options = options;
    sheet->file = output_open(storage, options->path);
    sheet->cells = options->wanted_frames < MOST_CELLS ? (int)options->wanted_frames : MOST_CELLS;
    bool lone = sheet->cells <= 1;
    sheet->outlet = (Outlet){.takes_png = lone,
                             .takes_alpha = lone,
                             .wants = wants_frame,
                             .put = lone ? put_whole : put_cell,
                             .finish = finish_sheet};
    if (!lone) {
        lay_out(storage, sheet);
    }
    return &sheet->outlet;
}
