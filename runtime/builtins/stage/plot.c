// Charts of numbers over time.
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/recording.h"
#include "runtime/builtins/stage/surface.h"

#define TITLE_SIZE 17
#define AXIS_SIZE 13
#define HEADING_HEIGHT 26
// Numbers are held to this, so that their differences stay finite.
#define LARGEST 1e300

typedef struct {
    RecordedSample *samples;
    size_t sample_count, curve_count;
    double low, high, step;
} Plot;

// Gives the number of curves.
static size_t read_present(World *world, Actor *actor, RecordedSample *sample) {
    *sample = (RecordedSample){.time = world->now};
    if (attribute_find(world, actor, "values") < 0) {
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
static void choose_range(World *world, Actor *actor, Plot *plot, double parts) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t sample = 0; sample < plot->sample_count; sample++) {
        for (size_t curve = 0; curve < plot->curve_count || curve == 0; curve++) {
            low = lesser(low, plot->samples[sample].numbers[curve]);
            high = greater(high, plot->samples[sample].numbers[curve]);
        }
    }
    Value min = actor_value(world, actor, "min");
    Value max = actor_value(world, actor, "max");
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

static Srgba curve_color(World *world, Actor *actor, size_t curve) {
    Srgba color = hue_color((Hue)curve);
    return curve ? color : srgba_from(actor_color_or(world, actor, srgba_vec(color)));
}

static void paint_curve(Canvas *canvas, const Plot *plot, size_t curve, Window window, Box box,
                        Srgba color) {
    Point *points = HEAP_ARRAY(canvas->heap, Point, plot->sample_count);
    for (size_t index = 0; index < plot->sample_count; index++) {
        const RecordedSample *sample = &plot->samples[index];
        points[index] =
            point(window_x(window, box, sample->time), plot_y(plot, box, sample->numbers[curve]));
    }
    Point head = points[plot->sample_count - 1];
    canvas_line(canvas, points, plot->sample_count, 2.2, color);
    canvas_box(canvas, (Box){head.x - 4, head.y - 4, 8, 8}, 4, color);
}

// The title, and from the right the curves' names or else their present values.
static void paint_heading(World *world, Actor *actor, Canvas *canvas, const Plot *plot, Box box) {
    bool named = attribute_find(world, actor, "names") >= 0 &&
                 !value_is_none(actor_value(world, actor, "names"));
    double right = box.x + box.width;
    double y = box.y + TITLE_SIZE * 0.4;
    for (size_t curve = plot->curve_count; curve-- > 0;) {
        const List *names = named ? actor_list(world, actor, "names") : NULL;
        double present = plot->samples[plot->sample_count - 1].numbers[curve];
        present = fabs(present) < plot->step * 1e-6 ? 0 : present;
        const char *text = names && curve < names->count
                               ? text_bytes(world, names->slots[curve])
                               : heap_format(canvas->heap, fabs(present) < 100 ? "%.3g" : "%.10g",
                                             fabs(present) < 100 ? present : round(present));
        text = canvas_shorten(canvas, text, TITLE_SIZE - 2, box.width / plot->curve_count - 12);
        canvas_text(canvas, text, point(right, y), ALIGN_RIGHT, TITLE_SIZE - 2,
                    curve_color(world, actor, curve));
        right -= canvas_measure(canvas, text, TITLE_SIZE - 2).width + 12;
    }
    const char *title = actor_text(world, actor, "title");
    canvas_text(canvas, canvas_shorten(canvas, title, TITLE_SIZE, greater(right - box.x, 0)),
                point(box.x, y), ALIGN_LEFT, TITLE_SIZE, INK);
}

static void paint_plot(World *world, Actor *actor, Canvas *canvas) {
    RecordedSample present;
    Plot plot = {.curve_count = read_present(world, actor, &present)};
    const Recording *recording = actor->data;
    plot.samples = recording_unroll(canvas->heap, recording, &present, &plot.sample_count);
    Box panel = canvas_panel(
        canvas, overlay_spot(world, actor),
        clamp(overlay_length(world, actor, "width", 0), 160, panel_room(canvas->width)),
        clamp(overlay_length(world, actor, "height", 0), 90, panel_room(canvas->height)), PANEL);
    Box box = {panel.x, panel.y + HEADING_HEIGHT + 4, panel.width,
               panel.height - HEADING_HEIGHT - TIME_AXIS_HEIGHT(AXIS_SIZE)};
    choose_range(world, actor, &plot, box.height / (2 * AXIS_SIZE));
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

#define PLOT_PARAMETERS                                             \
    "number seconds = NONE, number min = NONE, number max = NONE, " \
    "text place = \"top right\", number width = 340, number height = 160)"

static const Builtin entries[] = {
    {"PLOT(number value, text title = \"\", " PLOT_PARAMETERS,
     "A chart of the value over the last seconds, or over the whole run.", .kind = &plot_kind},
    {"PLOT(number[] values, text title = \"\", text[] names = NONE, " PLOT_PARAMETERS,
     "One chart of up to 8 values.", .kind = &plot_kind},
};
const BuiltinTable plot_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
