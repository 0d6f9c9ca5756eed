// Charts of numbers: over time, against each other, and as bars.
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/recording.h"
#include "runtime/builtins/stage/surface.h"

#define TITLE_SIZE 22
#define AXIS_SIZE 18
#define HEADING_HEIGHT 32
#define MAX_BARS 24
// Numbers are held to this, so that their differences stay finite.
#define LARGEST 1e300

typedef struct {
    RecordedSample *samples;
    size_t sample_count, first_curve, curve_count;
    double low, high, step;
} Plot;

static const Kind plot_kind, xy_kind;

// A script's own FIELD may have the name of one of the lists, so the kind decides.
static bool takes_lists(const Actor *actor) {
    return actor_kind(actor) != &plot_kind && actor_kind(actor) != &xy_kind;
}

// Gives the number of curves.
static size_t read_present(World *world, Actor *actor, RecordedSample *sample) {
    *sample = (RecordedSample){.time = world->now};
    if (actor_kind(actor) == &xy_kind) {
        sample->numbers[0] = clamp(actor_number(world, actor, "across"), -LARGEST, LARGEST);
        sample->numbers[1] = clamp(actor_number(world, actor, "up"), -LARGEST, LARGEST);
        return 1;
    }
    if (!takes_lists(actor)) {
        sample->numbers[0] = clamp(actor_number(world, actor, "value"), -LARGEST, LARGEST);
        return 1;
    }
    const List *values = actor_list(world, actor, "values");
    if (values->count > MAX_RECORDED_NUMBERS) {
        world_fail(world, "a plot shows up to %d values, not %zu", MAX_RECORDED_NUMBERS,
                   values->count);
    }
    for (size_t curve = 0; curve < values->count; curve++) {
        sample->numbers[curve] = clamp(values->slots[curve].number, -LARGEST, LARGEST);
    }
    return values->count;
}

static void sample_plot(World *world, Actor *actor) {
    RecordedSample sample;
    read_present(world, actor, &sample);
    recording_add(world, actor, &sample);
}

// An end that the script leaves open is the next round number beyond the samples.
static void choose_range(World *world, Actor *actor, Plot *plot, double parts, const char *min_name,
                         const char *max_name) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t sample = 0; sample < plot->sample_count; sample++) {
        for (size_t curve = 0; curve < plot->curve_count || curve == 0; curve++) {
            low = lesser(low, plot->samples[sample].numbers[plot->first_curve + curve]);
            high = greater(high, plot->samples[sample].numbers[plot->first_curve + curve]);
        }
    }
    Value min = actor_value(world, actor, min_name);
    Value max = actor_value(world, actor, max_name);
    bool open_below = value_is_none(min);
    bool open_above = value_is_none(max);
    low = open_below ? low : clamp(min.number, -LARGEST, LARGEST);
    high = open_above ? high : clamp(max.number, -LARGEST, LARGEST);
    if (high - low <= 1e-9 * greater(fabs(low), 1e-100)) {
        if (!open_below && !open_above) {
            world_fail(world, "a plot's min of %g must be under its max of %g", low, high);
        }
        if (open_above) {
            high = low + greater(1, fabs(low) / 10);
        } else {
            low = high - greater(1, fabs(high) / 10);
        }
    }
    plot->step = round_step(high - low, parts);
    plot->low = open_below ? floor(low / plot->step + 1e-6) * plot->step : low;
    plot->high = open_above ? ceil(high / plot->step - 1e-6) * plot->step : high;
}

static double plot_y(const Plot *plot, Box box, double number) {
    return box.y + box.height * clamp((plot->high - number) / (plot->high - plot->low), 0, 1);
}

// Takes room for the numbers from the left of the box.
static void paint_value_axis(Canvas *canvas, const Plot *plot, Box *box) {
    int64_t first = llrint(ceil(plot->low / plot->step - 1e-6));
    int64_t last = llrint(floor(plot->high / plot->step + 1e-6));
    double room = 2.2 * AXIS_SIZE;
    for (int painting = 0; painting < 2; painting++) {
        for (int64_t mark = first; mark <= last; mark++) {
            const char *name = heap_format(canvas->heap, "%.10g", (double)mark * plot->step);
            double y = plot_y(plot, *box, (double)mark * plot->step);
            if (painting) {
                canvas_text(canvas, name, point(box->x + room, y), ALIGN_RIGHT, AXIS_SIZE,
                            FAINT_INK);
                canvas_segment(canvas, point(box->x + room + 8, y), point(box->x + box->width, y),
                               1, RULING);
            } else {
                room = greater(room, canvas_measure(canvas, name, AXIS_SIZE).width);
            }
        }
    }
    box->x += room + 8;
    box->width -= room + 8;
}

// NULL where the chart has no such list, or the script gave none.
static const List *list_or_null(World *world, Actor *actor, const char *name) {
    bool given = takes_lists(actor) && !value_is_none(actor_value(world, actor, name));
    return given ? actor_list(world, actor, name) : NULL;
}

static Srgba curve_color(World *world, Actor *actor, size_t curve) {
    const List *colors = list_or_null(world, actor, "colors");
    if (colors && colors->count) {
        return srgba_from(slots_vec(colors->slots + 3 * (curve % colors->count)));
    }
    Srgba color = hue_color((Hue)curve);
    return curve ? color : srgba_from(actor_color_or(world, actor, srgba_vec(color)));
}

// A dot marks the present.
static void paint_trace(Canvas *canvas, Point *points, size_t count, Srgba color) {
    Point head = points[count - 1];
    canvas_line(canvas, points, count, 3, color);
    canvas_box(canvas, (Box){head.x - 5, head.y - 5, 10, 10}, 5, color);
}

static void paint_curve(Canvas *canvas, const Plot *plot, size_t curve, Window window, Box box,
                        Srgba color) {
    Point *points = HEAP_ARRAY(canvas->heap, Point, plot->sample_count);
    for (size_t index = 0; index < plot->sample_count; index++) {
        const RecordedSample *sample = &plot->samples[index];
        points[index] =
            point(window_x(window, box, sample->time), plot_y(plot, box, sample->numbers[curve]));
    }
    paint_trace(canvas, points, plot->sample_count, color);
}

static const char *reading(Canvas *canvas, const Plot *plot, double number) {
    number = fabs(number) < plot->step * 1e-6 ? 0 : number;
    return fabs(number) < 100 ? heap_format(canvas->heap, "%.3g", number)
                              : heap_format(canvas->heap, "%.10g", round(number));
}

// The title, and from the right the curves' names or else their present values.
static void paint_heading(World *world, Actor *actor, Canvas *canvas, const Plot *plot, Box box) {
    const List *names = list_or_null(world, actor, "names");
    double right = box.x + box.width;
    double y = box.y + TITLE_SIZE * 0.4;
    for (size_t curve = plot->curve_count; curve-- > 0;) {
        double present = plot->samples[plot->sample_count - 1].numbers[curve];
        const char *text = names && curve < names->count ? text_bytes(world, names->slots[curve])
                                                         : reading(canvas, plot, present);
        text = canvas_shorten(canvas, text, TITLE_SIZE - 2, box.width / plot->curve_count - 12);
        canvas_text(canvas, text, point(right, y), ALIGN_RIGHT, TITLE_SIZE - 2,
                    curve_color(world, actor, curve));
        right -= canvas_measure(canvas, text, TITLE_SIZE - 2).width + 12;
    }
    const char *title = actor_text(world, actor, "title");
    canvas_text(canvas, canvas_shorten(canvas, title, TITLE_SIZE, greater(right - box.x, 0)),
                point(box.x, y), ALIGN_LEFT, TITLE_SIZE, INK);
}

static Box chart_panel(World *world, Actor *actor, Canvas *canvas, double least_height) {
    return canvas_panel(
        canvas, overlay_spot(world, actor),
        clamp(overlay_length(world, actor, "width", 0), 160, panel_room(canvas->width)),
        clamp(overlay_length(world, actor, "height", 0), least_height, panel_room(canvas->height)),
        PANEL);
}

// Takes a line for the text, unless it is empty, from the top or the bottom of the box.
static void take_line(Canvas *canvas, Box *box, const char *text, double size, Alignment alignment,
                      bool at_top) {
    if (*text) {
        text = canvas_shorten(canvas, text, size, box->width);
        double height = lesser(canvas_measure(canvas, text, size).height, box->height / 3);
        double y = at_top ? box->y + height / 2 - 4 : box->y + box->height - height / 2 + 4;
        canvas_text(canvas, text, point(box->x + box->width * alignment / 2, y), alignment, size,
                    INK);
        box->y += at_top ? height : 0;
        box->height -= height;
    }
}

static double plot_x(const Plot *plot, Box box, double number) {
    return box.x + box.width * clamp((number - plot->low) / (plot->high - plot->low), 0, 1);
}

static void paint_across_axis(Canvas *canvas, const Plot *plot, Box box) {
    int64_t last = llrint(floor(plot->high / plot->step + 1e-6));
    double bottom = box.y + box.height;
    double free_from = -INFINITY;
    for (int64_t mark = llrint(ceil(plot->low / plot->step - 1e-6)); mark <= last; mark++) {
        double x = plot_x(plot, box, (double)mark * plot->step);
        canvas_segment(canvas, point(x, box.y), point(x, bottom), 1, RULING);
        const char *name = heap_format(canvas->heap, "%.10g", (double)mark * plot->step);
        double half = canvas_measure(canvas, name, AXIS_SIZE).width / 2;
        x = lesser(x, box.x + box.width + 6 - half);
        if (x - half > free_from) {
            canvas_text(canvas, name, point(x, bottom + AXIS_SIZE), ALIGN_CENTRE, AXIS_SIZE,
                        FAINT_INK);
            free_from = x + half + 6;
        }
    }
}

static void paint_xy(World *world, Actor *actor, Canvas *canvas) {
    RecordedSample present;
    Plot across = {.curve_count = read_present(world, actor, &present)};
    across.samples = recording_unroll(canvas->heap, actor->data, &present, &across.sample_count);
    Plot up = across;
    up.first_curve = 1;
    Box box = chart_panel(world, actor, canvas, 180);
    take_line(canvas, &box, actor_text(world, actor, "title"), TITLE_SIZE, ALIGN_CENTRE, true);
    take_line(canvas, &box, actor_text(world, actor, "y_name"), TITLE_SIZE, ALIGN_LEFT, true);
    take_line(canvas, &box, actor_text(world, actor, "x_name"), TITLE_SIZE, ALIGN_RIGHT, false);
    box.y += AXIS_SIZE / 2.0;
    box.height -= AXIS_SIZE / 2.0 + TIME_AXIS_HEIGHT(AXIS_SIZE);
    choose_range(world, actor, &up, box.height / (1.6 * AXIS_SIZE), "y_min", "y_max");
    paint_value_axis(canvas, &up, &box);
    choose_range(world, actor, &across, box.width / (3 * AXIS_SIZE), "x_min", "x_max");
    paint_across_axis(canvas, &across, box);
    Point *points = HEAP_ARRAY(canvas->heap, Point, up.sample_count);
    for (size_t index = 0; index < up.sample_count; index++) {
        const double *numbers = up.samples[index].numbers;
        points[index] = point(plot_x(&across, box, numbers[0]), plot_y(&up, box, numbers[1]));
    }
    paint_trace(canvas, points, up.sample_count, curve_color(world, actor, 0));
}

// The bars lie flat, so that their names can be read.
static void paint_bars(World *world, Actor *actor, Canvas *canvas) {
    const List *values = actor_list(world, actor, "values");
    size_t count = values->count;
    if (count > MAX_BARS) {
        world_fail(world, "BARS shows up to %d values, not %zu", MAX_BARS, count);
    }
    // The last sample stays 0, where the bars start.
    RecordedSample samples[MAX_BARS + 1] = {0};
    for (size_t bar = 0; bar < count; bar++) {
        samples[bar].numbers[0] = clamp(values->slots[bar].number, -LARGEST, LARGEST);
    }
    Plot plot = {samples, count + 1, .curve_count = 1};
    const char *title = actor_text(world, actor, "title");
    double width = clamp(overlay_length(world, actor, "width", 0), 240, panel_room(canvas->width));
    double height = 1.7 * AXIS_SIZE * (double)count + TIME_AXIS_HEIGHT(AXIS_SIZE) +
                    (*title ? HEADING_HEIGHT : 0);
    Box box = canvas_panel(canvas, overlay_spot(world, actor), width,
                           lesser(height, panel_room(canvas->height)), PANEL);
    take_line(canvas, &box, title, TITLE_SIZE, ALIGN_LEFT, true);
    box.height -= TIME_AXIS_HEIGHT(AXIS_SIZE) - 4;
    double pitch = box.height / greater((double)count, 1);
    const List *names = list_or_null(world, actor, "names");
    double left = 0, right = 3.6 * AXIS_SIZE;
    for (size_t bar = 0; names && bar < count && bar < names->count; bar++) {
        const char *name =
            canvas_shorten(canvas, text_bytes(world, names->slots[bar]), AXIS_SIZE, width * 0.4);
        canvas_text(canvas, name, point(box.x, box.y + pitch * ((double)bar + 0.5)), ALIGN_LEFT,
                    AXIS_SIZE, INK);
        left = greater(left, canvas_measure(canvas, name, AXIS_SIZE).width + 12);
    }
    box.x += left;
    box.width -= left + right;
    choose_range(world, actor, &plot, box.width / (3 * AXIS_SIZE), "min", "max");
    paint_across_axis(canvas, &plot, box);
    bool coloured = list_or_null(world, actor, "colors");
    for (size_t bar = 0; bar < count; bar++) {
        double number = samples[bar].numbers[0], y = box.y + pitch * ((double)bar + 0.5);
        double zero = plot_x(&plot, box, 0), end = plot_x(&plot, box, number);
        Srgba color = curve_color(world, actor, coloured ? bar : 0);
        canvas_box(canvas,
                   (Box){lesser(zero, end), y - 0.35 * pitch, fabs(end - zero), 0.7 * pitch}, 2,
                   color);
        canvas_text(canvas, reading(canvas, &plot, number), point(box.x + box.width + right, y),
                    ALIGN_RIGHT, AXIS_SIZE, INK);
    }
}

static void paint_plot(World *world, Actor *actor, Canvas *canvas) {
    RecordedSample present;
    Plot plot = {.curve_count = read_present(world, actor, &present)};
    const Recording *recording = actor->data;
    plot.samples = recording_unroll(canvas->heap, recording, &present, &plot.sample_count);
    Box panel = chart_panel(world, actor, canvas, 90);
    Box box = {panel.x, panel.y + HEADING_HEIGHT + 4, panel.width,
               panel.height - HEADING_HEIGHT - TIME_AXIS_HEIGHT(AXIS_SIZE)};
    choose_range(world, actor, &plot, box.height / (1.6 * AXIS_SIZE), "min", "max");
    paint_heading(world, actor, canvas, &plot, panel);
    paint_value_axis(canvas, &plot, &box);
    Window window = window_now(world, recording ? recording->span : overlay_span(world, actor));
    paint_time_axis(canvas, window, box, AXIS_SIZE);
    for (size_t curve = 0; curve < plot.curve_count; curve++) {
        paint_curve(canvas, &plot, curve, window, box, curve_color(world, actor, curve));
    }
}

static const Kind plot_kind = {
    .appear = overlay_appear,
    .detail = &(const Overlay){paint_plot, .is_panel = true, .sample = sample_plot}};

static const Kind curves_kind = {
    .appear = overlay_appear,
    .detail = &(const Overlay){paint_plot, .is_panel = true, .sample = sample_plot}};
static const Kind xy_kind = {
    .appear = overlay_appear,
    .detail = &(const Overlay){paint_xy, .is_panel = true, .sample = sample_plot}};
static const Kind bars_kind = {.appear = overlay_appear,
                               .detail = &(const Overlay){paint_bars, .is_panel = true}};

#define PLOT_PARAMETERS                                             \
    "number seconds = NONE, number min = NONE, number max = NONE, " \
    "text place = \"top right\", number width = 380, number height = 190"

static const Builtin entries[] = {
    {"PLOT(number value, text title = \"\", " PLOT_PARAMETERS ")",
     "A chart of the value over the last seconds, or over the whole run.", .kind = &plot_kind},
    {"PLOT(number[] values, text title = \"\", text[] names = NONE, " PLOT_PARAMETERS
     ", color[] colors = NONE)",
     "One chart of up to 8 values.", .kind = &curves_kind},
    {"XY_PLOT(number across, number up, text title = \"\", text x_name = \"\", text y_name = \"\", "
     "number seconds = NONE, number x_min = NONE, number x_max = NONE, number y_min = NONE, number "
     "y_max = NONE, text place = \"top right\", number width = 340, number height = 300)",
     "A chart of one value against another, such as a phase portrait.", .kind = &xy_kind},
    {"BARS(number[] values, text title = \"\", text[] names = NONE, number min = NONE, number max "
     "= NONE, text place = \"top right\", number width = 380, color[] colors = NONE)",
     "A bar for each of up to 24 values.", .kind = &bars_kind},
};
const BuiltinTable plot_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
