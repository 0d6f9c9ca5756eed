#include "film/timeline.h"

#include "runtime/base/elementary.h"
#include "runtime/base/spelling.h"
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/surface.h"
#include "stats/state_colors.h"

#include <string.h>

#define PAGE_TRACKS 32
#define PANEL_TRACKS 12
#define PANEL_TRACK_HEIGHT 28
#define PANEL_TEXT_SIZE 18
// A family's track is this many times as high as a machine's.
#define FAMILY_WEIGHT 4
#define BLOCKED ((Srgba){0.9F, 0.22F, 0.24F, 1})

typedef struct {
    Canvas *canvas;
    StateSamples *history;
    const List *states; // the labels of those to show; NULL for all
    Srgba *colors;      // for those states, or else for those of the track in hand
    Window window;
    int64_t first, last; // moments
    double text_size;
    bool shows_blocking;
} Chart;

static Tick whole_run(const Simulation *simulation) {
    Tick length = simulation->world.settings.end - simulation->world.settings.start;
    return length > 0 ? length : TICKS_PER_SECOND;
}

StateSamples *timeline_page_history(Simulation *simulation) {
    return history_open(simulation, NULL, whole_run(simulation), PAGE_TRACKS);
}

StateSamples *timeline_panel_history(Simulation *simulation) {
    return history_open(simulation, NULL, whole_run(simulation), PANEL_TRACKS);
}

// The place in the chart's list of the state, or else of the nearest parent round it; -1 for none.
// `*state` becomes the one that is listed.
static int listed_place(const Chart *chart, const Track *track, size_t *state) {
    const State *states = track->class->states.items;
    STATE_EACH_OUTWARD (at, states, (int)*state) {
        for (size_t index = 0; chart->states && index < chart->states->count; index++) {
            if (chart->states->slots[index].bits == states[at].label.bits) {
                *state = (size_t)at;
                return (int)index;
            }
        }
    }
    return -1;
}

// False for a state that is not shown.
static bool state_color(const Chart *chart, const Track *track, size_t state, Srgba *color) {
    int place = chart->states ? listed_place(chart, track, &state) : (int)state;
    if (place >= 0) {
        *color = chart->colors[place];
    }
    return place >= 0;
}

static size_t shown_state(const Chart *chart, const Track *track, int64_t moment) {
    size_t state = track_at(track, moment)[TRACK_STATE];
    listed_place(chart, track, &state);
    return state;
}

static double moment_x(const Chart *chart, Box box, int64_t moment) {
    Tick now = chart->history->simulation->world.now;
    return window_x(chart->window, box, tick_min(history_time(chart->history, moment), now));
}

// Gives the bar from `*moment` until that part of the track changes, and moves `*moment` to there.
static Box next_stretch(const Chart *chart, const Track *track, TrackPart part, Box box,
                        int64_t *moment) {
    double left = moment_x(chart, box, *moment);
    uint32_t value = track_at(track, *moment)[part];
    while (*moment <= chart->last && track_at(track, *moment)[part] == value) {
        ++*moment;
    }
    return (Box){left, box.y, moment_x(chart, box, *moment) - left, box.height};
}

static void paint_machine(Chart *chart, const Track *track, Box box) {
    Canvas *canvas = chart->canvas;
    double size = lesser(chart->text_size, box.height * 0.72);
    for (int64_t moment = chart->first; moment <= chart->last;) {
        size_t state = shown_state(chart, track, moment);
        Box bar = next_stretch(chart, track, TRACK_STATE, box, &moment);
        while (moment <= chart->last && shown_state(chart, track, moment) == state) {
            bar.width += next_stretch(chart, track, TRACK_STATE, box, &moment).width;
        }
        Srgba color;
        if (bar.width <= 0 || !state_color(chart, track, state, &color)) {
            continue;
        }
        canvas_box(canvas, bar, bar.width > 8 ? 3 : 0, color);
        const char *name = track->class->states.items[state].name;
        if (bar.width > size && canvas_measure(canvas, name, size).width + 8 < bar.width) {
            canvas_text(canvas, name, point(bar.x + 5, bar.y + bar.height / 2), ALIGN_LEFT, size,
                        PANEL);
        }
    }
    Box strip = {box.x, box.y + box.height * 0.8, box.width, box.height * 0.2};
    for (int64_t moment = chart->first; moment <= chart->last && !chart->states;) {
        bool blocked = track_at(track, moment)[TRACK_BLOCKED];
        Box bar = next_stretch(chart, track, TRACK_BLOCKED, strip, &moment);
        if (blocked && bar.width > 0) {
            canvas_box(canvas, bar, 0, BLOCKED);
            chart->shows_blocking = true;
        }
    }
}

// The states' shares, stacked. Each is filled down to the ground, the highest first, so that no
// seam shows between them.
static void paint_family(const Chart *chart, const Track *track, Box box) {
    size_t count = (size_t)(chart->last - chart->first) + 2;
    Point *outline = HEAP_ARRAY(chart->canvas->heap, Point, count + 2);
    uint32_t *heights = HEAP_ARRAY(chart->canvas->heap, uint32_t, count);
    Srgba color;
    for (size_t state = 0; state < track->width; state++) {
        for (size_t at = 0; at < count && state_color(chart, track, state, &color); at++) {
            heights[at] += track_at(track, chart->first + (int64_t)at)[state];
        }
    }
    double ground = box.y + box.height;
    for (size_t state = 0; state < track->width; state++) {
        if (!state_color(chart, track, state, &color)) {
            continue;
        }
        for (size_t at = 0; at < count; at++) {
            int64_t moment = chart->first + (int64_t)at;
            outline[at] = point(moment_x(chart, box, moment),
                                ground - box.height * heights[at] / track->members);
            heights[at] -= track_at(track, moment)[state];
        }
        outline[count] = point(outline[count - 1].x, ground);
        outline[count + 1] = point(outline[0].x, ground);
        canvas_polygon(chart->canvas, outline, count + 2, color);
    }
}

static unsigned members_in(const Track *track, size_t state) {
    unsigned members = 0;
    for (size_t inner = 0; inner < track->width; inner++) {
        members += state_holds(track->class->states.items, (int)state, (int)inner)
                       ? track->present[inner]
                       : 0;
    }
    return members;
}

// The state that a machine is in; for a family, how many are in each.
static void paint_present(const Chart *chart, const Track *track, Box box) {
    Canvas *canvas = chart->canvas;
    double line = chart->text_size * 1.3;
    size_t lines = track->members == 1 ? 1 : (size_t)lesser(track->width, box.height / line);
    double y = box.y + box.height / 2 - line * ((double)lines - 1) / 2;
    for (size_t index = 0; index < lines; index++) {
        size_t state = track->members == 1 ? track->present[TRACK_STATE] : index;
        const char *name = track->class->states.items[state].name;
        if (track->members > 1) {
            name = heap_format(canvas->heap, "%s %u", name, members_in(track, state));
        }
        Srgba color;
        bool shown = state_color(chart, track, state, &color);
        canvas_text(canvas, canvas_shorten(canvas, name, chart->text_size, box.width),
                    point(box.x, y + line * (double)index), ALIGN_LEFT, chart->text_size,
                    shown ? color : FAINT_INK);
    }
}

static double track_weight(const Track *track) {
    return track->members > 1 ? FAMILY_WEIGHT : 1;
}

static double total_weight(const StateSamples *history) {
    double total = 0;
    ARRAY_EACH (const Track, track, history->tracks) {
        total += track_weight(track);
    }
    return total;
}

// The widths of the machines' names and of the states', which stand on either side of the bars.
static void measure_columns(const Chart *chart, double most, double *left, double *right) {
    *left = *right = 0;
    ARRAY_EACH (const Track, track, chart->history->tracks) {
        *left = greater(*left, canvas_measure(chart->canvas, track->name, chart->text_size).width);
        double digits = track->members > 1 ? 1 + 0.65 * portable_log10(track->members) : 0;
        ARRAY_EACH (const State, state, track->class->states) {
            *right = greater(*right, canvas_measure(chart->canvas, state->name, 1).width + digits);
        }
    }
    *left = lesser(*left, most);
    *right = lesser(*right * chart->text_size + 1, most);
}

static Chart chart_for(Canvas *canvas, StateSamples *history, double text_size) {
    history_catch_up(history);
    const World *world = &history->simulation->world;
    Chart chart = {canvas, history, .window = window_now(world, history->span),
                   .text_size = text_size};
    chart.last = tick_max((world->now - world->settings.start) / history->spacing, history->first);
    chart.first =
        tick_max((chart.window.from - world->settings.start) / history->spacing, history->first);
    return chart;
}

static void paint_chart(Chart *chart, Box box) {
    Canvas *canvas = chart->canvas;
    double size = chart->text_size;
    double left;
    double right;
    measure_columns(chart, box.width / 5, &left, &right);
    double axis_size = lesser(size - 1, 16);
    Box bars = {box.x + left + size, box.y, box.width - left - right - 2 * size,
                box.height - TIME_AXIS_HEIGHT(axis_size)};
    paint_time_axis(canvas, chart->window, bars, axis_size);
    double pitch = bars.height / total_weight(chart->history);
    double y = bars.y;
    ARRAY_EACH (const Track, track, chart->history->tracks) {
        Box row = {bars.x, y + pitch * 0.1, bars.width, pitch * (track_weight(track) - 0.2)};
        canvas_text(canvas, canvas_shorten(canvas, track->name, size, left),
                    point(box.x, row.y + row.height / 2), ALIGN_LEFT, size, INK);
        if (!chart->states) {
            chart->colors = colors_of_states(canvas->heap, track->class);
        }
        if (track->members > 1) {
            paint_family(chart, track, row);
        } else {
            paint_machine(chart, track, row);
        }
        paint_present(chart, track, (Box){bars.x + bars.width + size, row.y, right, row.height});
        y += pitch * track_weight(track);
    }
    double now = window_x(chart->window, bars, chart->history->simulation->world.now);
    canvas_segment(canvas, point(now, bars.y), point(now, bars.y + bars.height), 2, INK);
}

static const char *left_out_note(const Chart *chart) {
    size_t count = chart->history->left_out;
    return count ? heap_format(chart->canvas->heap, "and %zu more", count) : "";
}

void timeline_paint_page(Canvas *canvas, StateSamples *history) {
    if (history->tracks.count == 0) {
        return;
    }
    FrameSetting *setting = &canvas->frame->setting;
    Box page = {PANEL_PADDING, PANEL_PADDING, canvas->width - 2 * PANEL_PADDING,
                canvas->height - 2 * PANEL_PADDING};
    if (setting->has_background || setting->transparent) {
        canvas_box(canvas, page, 10, PANEL);
    } else {
        setting->has_background = true;
        setting->background = rgb_from_srgb(srgba_vec(PANEL));
    }
    Box box = {page.x + 26, page.y + 70, page.width - 52, page.height - 120};
    double weight = total_weight(history);
    double pitch = lesser((box.height - 24) / weight, 84);
    box.y += (box.height - 24 - pitch * weight) / 2;
    box.height = pitch * weight + 24;
    Chart chart = chart_for(canvas, history, clamp(pitch * 0.7, 6, 22));
    paint_chart(&chart, box);

    double seconds = tick_to_seconds(history->simulation->world.now);
    canvas_text(canvas, heap_format(canvas->heap, "%.2f s", seconds), point(box.x, page.y + 36),
                ALIGN_LEFT, 28, INK);
    double foot = page.y + page.height - 24;
    canvas_text(canvas, left_out_note(&chart), point(box.x, foot), ALIGN_LEFT, 16, FAINT_INK);
    if (chart.shows_blocking) {
        const char *key = "waits to send";
        double x = box.x + box.width - canvas_measure(canvas, key, 16).width;
        canvas_box(canvas, (Box){x - 34, foot - 3, 24, 6}, 0, BLOCKED);
        canvas_text(canvas, key, point(x, foot), ALIGN_LEFT, 16, FAINT_INK);
    }
}

static void paint_titled(Chart *chart, const char *title, Spot spot, double width) {
    Canvas *canvas = chart->canvas;
    if (chart->history->tracks.count == 0) {
        return;
    }
    double heading = *title || chart->history->left_out ? 26 : 0;
    double tracks = lesser(total_weight(chart->history), 16) * PANEL_TRACK_HEIGHT;
    Box box = canvas_panel(canvas, spot, clamp(width, 200, panel_room(canvas->width)),
                           heading + tracks + PANEL_TEXT_SIZE, PANEL);
    canvas_text(canvas, canvas_shorten(canvas, title, 20, box.width), point(box.x, box.y + 7),
                ALIGN_LEFT, 20, INK);
    canvas_text(canvas, left_out_note(chart), point(box.x + box.width, box.y + 7), ALIGN_RIGHT,
                PANEL_TEXT_SIZE, FAINT_INK);
    paint_chart(chart, (Box){box.x, box.y + heading, box.width, box.height - heading + 6});
}

void timeline_paint_panel(Canvas *canvas, StateSamples *history) {
    Chart chart = chart_for(canvas, history, PANEL_TEXT_SIZE);
    paint_titled(&chart, "", (Spot){1, 2}, INFINITY);
}

static const List *optional_list(World *world, Actor *actor, const char *name) {
    return value_is_none(actor_value(world, actor, name)) ? NULL : actor_list(world, actor, name);
}

static void require_state(World *world, const StateSamples *history, Value label) {
    Speller speller = speller_for(text_bytes(world, label));
    ARRAY_EACH (const Track, track, history->tracks) {
        ARRAY_EACH (const State, state, track->class->states) {
            if (state->label.bits == label.bits) {
                return;
            }
            speller_try(&speller, state->name);
        }
    }
    world_fail(world, "no machine of this timeline has a state \"%s\"%s", text_bytes(world, label),
               speller_hint(&speller));
}

static void open_timeline(World *world, Actor *actor) {
    StateSamples *history = history_open(world->simulation, optional_list(world, actor, "machines"),
                                         overlay_span(world, actor), PANEL_TRACKS);
    const List *states = optional_list(world, actor, "states");
    for (size_t index = 0; states && !history->left_out && index < states->count; index++) {
        require_state(world, history, states->slots[index]);
    }
    if (world->filming && !actor->is_prototype) {
        actor->data = history;
    } else {
        heap_free(world->heap, history);
    }
}

// The list of given colours may be NULL, or shorter than that of the states.
static Srgba *choose_colors(World *world, Heap *heap, const List *states, const List *given) {
    const char **names = HEAP_ARRAY(heap, const char *, states->count);
    for (size_t index = 0; index < states->count; index++) {
        names[index] = text_bytes(world, states->slots[index]);
    }
    Srgba *colors = colors_of_names(heap, names, states->count);
    for (size_t index = 0; given && index < given->count && index < states->count; index++) {
        colors[index] = srgba_from(slots_vec(given->slots + 3 * index));
    }
    return colors;
}

static void paint_timeline(World *world, Actor *actor, Canvas *canvas) {
    const char *title = heap_format(canvas->heap, "%s", actor_text(world, actor, "title"));
    Spot spot = overlay_spot(world, actor);
    double width = overlay_length(world, actor, "width", spot.column == 1 ? INFINITY : 480);
    Chart chart = chart_for(canvas, actor->data, PANEL_TEXT_SIZE);
    chart.states = optional_list(world, actor, "states");
    if (chart.states) {
        chart.colors =
            choose_colors(world, canvas->heap, chart.states, optional_list(world, actor, "colors"));
    }
    paint_titled(&chart, title, spot, width);
}

static const Kind timeline = {
    .appear = overlay_appear,
    .detail = &(const Overlay){paint_timeline, .is_panel = true, .open = open_timeline}};

bool script_has_timeline(const Bytecode *bytecode) {
    ARRAY_EACH (const Constructor, constructor, bytecode->constructors) {
        if (constructor->kind == &timeline) {
            return true;
        }
    }
    return false;
}

static const Builtin entries[] = {
    {"TIMELINE(text[] machines = NONE, text[] states = NONE, text title = \"\", "
     "number seconds = NONE, text place = \"bottom\", number width = NONE, color[] colors = NONE)",
     "A chart of the machines' states over the last seconds, or over the whole run.",
     .kind = &timeline},
};
const BuiltinTable timeline_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
