// The footfall chart: a bar for each time that a foot was planted, scrolling to the left.
#include "runtime/builtins/stage/overlay.h"

#define LONGEST_SPAN 60.0

typedef struct {
    Value foot;
    Tick from, to; // `to` is TICK_NEVER while the foot is down
} FootStance;

typedef struct {
    ARRAY(FootStance) stances; // in the order of their beginnings
} FootfallHistory;

static void note_foot(World *world, FootfallHistory *history, Actor *foot) {
    bool planted = actor_bool(world, foot, "planted");
    size_t kept = 0;
    ARRAY_EACH (FootStance, stance, history->stances) {
        if (stance->foot.bits == foot->handle.bits && stance->to == TICK_NEVER) {
            stance->to = planted ? TICK_NEVER : world->now;
            planted = false; // it is down already
        }
        if (stance->to > world->now - tick_from_seconds(LONGEST_SPAN) &&
            actor_find(world, stance->foot)) {
            history->stances.items[kept++] = *stance;
        }
    }
    history->stances.count = kept;
    if (planted) {
        ARRAY_PUSH(world->heap, history->stances,
                   (FootStance){foot->handle, world->now, TICK_NEVER});
    }
}

static void on_appeared(World *world, void *history, Actor *actor) {
    if (world->filming && actor_bool(world, actor, "planted")) {
        note_foot(world, history, actor);
    }
}

static void on_set(World *world, void *history, Actor *actor, AttributeId attribute) {
    if (world->filming && actor->appeared && attribute == attribute_named(world, NULL, "planted")) {
        note_foot(world, history, actor);
    }
}

static const Module footfalls_module = {
    .state_size = sizeof(FootfallHistory), .actor_appeared = on_appeared, .attribute_set = on_set};

static void paint_stances(World *world, Canvas *canvas, Value foot, Window window, Box row) {
    const FootfallHistory *history = world_module(world, &footfalls_module);
    if (!history) {
        return; // the script never plants a foot
    }
    ARRAY_EACH (const FootStance, stance, history->stances) {
        double left = window_x(window, row, stance->from);
        double right = window_x(window, row, tick_min(stance->to, world->now));
        if (stance->foot.bits == foot.bits && left < right) {
            canvas_box(canvas,
                       (Box){left, row.y + 0.2 * row.height, right - left, 0.6 * row.height}, 2,
                       ACCENT);
        }
    }
}

static void paint_chart(World *world, Actor *chart, Canvas *canvas) {
    const List *feet = actor_list(world, chart, "feet");
    Value given = actor_value(world, chart, "names");
    const List *names = value_is_none(given) ? NULL : list_of(world, given);
    Tick span = overlay_span(world, chart);
    if (span > tick_from_seconds(LONGEST_SPAN)) {
        world_fail(world, "a footfall chart shows at most %g seconds", LONGEST_SPAN);
    }
    double width = clamp(overlay_length(world, chart, "width", 0), 160, panel_room(canvas->width));
    double row = lesser(25, canvas->height / 2 / greater(feet->count, 1));
    double text_size = 0.7 * row;
    Box box = canvas_panel(canvas, overlay_spot(world, chart), width,
                           row * feet->count + TIME_AXIS_HEIGHT(text_size), PANEL);
    double margin = 0;
    for (size_t i = 0; names && i < names->count && i < feet->count; i++) {
        const char *name =
            canvas_shorten(canvas, text_bytes(world, names->slots[i]), text_size, width / 3);
        canvas_text(canvas, name, point(box.x, box.y + row * (i + 0.5)), ALIGN_LEFT, text_size,
                    INK);
        margin = greater(margin, canvas_measure(canvas, name, text_size).width + 12);
    }
    box = (Box){box.x + margin, box.y, box.width - margin, row * feet->count};
    Window window = window_now(world, span);
    paint_time_axis(canvas, window, box, text_size);
    for (size_t i = 0; i < feet->count; i++) {
        paint_stances(world, canvas, feet->slots[i], window,
                      (Box){box.x, box.y + row * i, box.width, row});
    }
}

static const Kind footfalls = {.appear = overlay_appear,
                               .detail = &(const Overlay){paint_chart, .is_panel = true}};

// Assignments are heard by one module and the chart is painted by another, so there are two tables.
static const Builtin foot_entries[] = {
    {"bool planted = FALSE", "Whether the actor, as a foot, is on the ground.", .call = NULL},
};
const BuiltinTable foot_builtins = {"Footfalls", foot_entries, COUNT_OF(foot_entries),
                                    &footfalls_module};

static const Builtin entries[] = {
    {"FOOTFALLS(actor[] feet, text[] names = NONE, number seconds = 4, text place = \"bottom "
     "left\", number width = 400)",
     "A chart of when each foot was planted in the last seconds.", .kind = &footfalls},
};
const BuiltinTable footfall_builtins = {"Footfalls", entries, COUNT_OF(entries), &overlay_module};
