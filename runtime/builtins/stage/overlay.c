#include "runtime/builtins/stage/overlay.h"

#include "runtime/base/file.h"
#include "runtime/base/map.h"
#include "runtime/base/spelling.h"
#include "runtime/builtins/stage/surface.h"
#include "runtime/frame/texture.h"

#include <string.h>

#define MAX_FONT_SIZE 100000000
#define MAX_COMPLAINTS 20
#define MAX_TEXT_HEIGHT 2000
// Samples are taken 120 times a second, and less often where a run would have more than this.
#define MAX_SAMPLING_STOPS 100000

typedef struct {
    ARRAY(Value) actors; // in the order of appearing; removed ones are dropped as they are met
    Map fonts;           // by path; "" is the built-in one
    Map pictures;        // by path
    Map complaints;      // those that were told
    int complaint_count;
} Overlays;

const Module overlay_module = {.state_size = sizeof(Overlays)};

static const Kind font_kind;

static Overlays *overlays_of(World *world) {
    return world_module(world, &overlay_module);
}

const Overlay *kind_overlay(const Kind *kind) {
    return kind && kind->appear == overlay_appear ? kind->detail : NULL;
}

static const Overlay *overlay_of(const Actor *actor) {
    return actor_kind(actor)->detail;
}

static Font *font_at(World *world, const char *path) {
    Map *fonts = &overlays_of(world)->fonts;
    Font *font = map_get(fonts, path);
    if (!font) {
        FontFile *file = NULL;
        if (*path) {
            Buffer bytes = file_read(world->heap, path, MAX_FONT_SIZE);
            file = heap_alloc(world->heap, 1, sizeof *file + bytes.count);
            file->size = bytes.count;
            memcpy(file->bytes, buffer_text(&bytes), bytes.count);
            heap_free(world->heap, bytes.items);
        }
        font = font_open(world->heap, file);
        map_put(world->heap, fonts, heap_format(world->heap, "%s", path), font);
    }
    return font;
}

const Texture *overlays_picture(World *world, const char *path) {
    Map *pictures = &overlays_of(world)->pictures;
    Texture *picture = map_get(pictures, path);
    if (!picture) {
        picture = texture_load(world->heap, path);
        map_put(world->heap, pictures, heap_format(world->heap, "%s", path), picture);
    }
    return picture;
}

// NULL unless the actor names one.
static Font *own_font(World *world, Actor *actor) {
    if (attribute_find(world, actor, "font") < 0 ||
        value_is_none(actor_value(world, actor, "font"))) {
        return NULL;
    }
    return font_at(world, actor_text(world, actor, "font"));
}

void overlay_appear(World *world, Actor *actor) {
    own_font(world, actor);
    if (attribute_find(world, actor, "place") >= 0) {
        overlay_spot(world, actor);
    }
    if (overlay_of(actor)->open) {
        overlay_of(actor)->open(world, actor);
    }
    if (world->filming && !actor->is_prototype) {
        ARRAY_PUSH(world->heap, overlays_of(world)->actors, actor->handle);
    }
}

static void drop_removed(World *world, Overlays *overlays) {
    size_t kept = 0;
    ARRAY_EACH (Value, handle, overlays->actors) {
        if (actor_find(world, *handle)) {
            overlays->actors.items[kept++] = *handle;
        }
    }
    overlays->actors.count = kept;
}

Tick sampling_period(World *world) {
    ARRAY_EACH (const Constructor, constructor, world->bytecode->constructors) {
        const Overlay *overlay = kind_overlay(constructor->kind);
        if (overlay && overlay->sample) {
            Tick finest = TICKS_PER_SECOND / 120;
            Tick length = world->settings.end - world->settings.start;
            // A short run is sampled finely enough to fill a plot.
            return length < TICKS_PER_SECOND && length > 0
                       ? tick_max(length / 240, 1)
                       : finest * (1 + length / finest / MAX_SAMPLING_STOPS);
        }
    }
    return 0;
}

void overlays_sample(World *world) {
    Overlays *overlays = overlays_of(world);
    drop_removed(world, overlays);
    const SourceSpan *blamed = world->span;
    ARRAY_EACH (Value, handle, overlays->actors) {
        Actor *actor = actor_of(world, *handle);
        if (overlay_of(actor)->sample && actor_in_scene(world, actor)) {
            world->span = actor->span;
            overlay_of(actor)->sample(world, actor);
        }
    }
    world->span = blamed;
}

Font *overlays_font(World *world) {
    Overlays *overlays = overlays_of(world);
    if (!overlays) {
        return NULL;
    }
    drop_removed(world, overlays);
    Font *font = NULL;
    ARRAY_EACH (const Value, handle, overlays->actors) {
        Actor *actor = actor_of(world, *handle);
        if (actor_kind(actor) == &font_kind) {
            font = own_font(world, actor);
        }
    }
    return font;
}

static Canvas open_canvas(World *world, Frame *frame) {
    Font *chosen = overlays_font(world);
    chosen = chosen ? chosen : font_at(world, "");
    return canvas_open(heap_scratch(world->heap), frame, chosen);
}

static void warn_once(World *world, Actor *actor, const char *complaint) {
    Overlays *overlays = overlays_of(world);
    if (overlays->complaint_count < MAX_COMPLAINTS && !map_get(&overlays->complaints, complaint)) {
        char *kept = heap_format(world->heap, "%s", complaint);
        map_put(world->heap, &overlays->complaints, kept, kept);
        overlays->complaint_count++;
        report(&world->reporter, SEVERITY_WARNING, actor->span ? *actor->span : (SourceSpan){0},
               "%s", kept);
    }
}

static void paint_layer(World *world, Canvas *canvas, bool panels) {
    const SourceSpan *blamed = world->span;
    Font *common = canvas->font;
    ARRAY_EACH (Value, handle, overlays_of(world)->actors) {
        Actor *actor = actor_of(world, *handle);
        const Overlay *overlay = overlay_of(actor);
        if (overlay->paint && overlay->is_panel == panels && actor_is_shown(world, actor)) {
            world->span = actor->span;
            Font *own = own_font(world, actor);
            canvas->font = own ? own : common;
            canvas->opacity = actor_opacity(world, actor);
            if (canvas->opacity > 0) {
                overlay->paint(world, actor, canvas);
            }
            if (canvas->complaint) {
                warn_once(world, actor, canvas->complaint);
                canvas->complaint = NULL;
            }
        }
    }
    canvas->font = common;
    world->span = blamed;
}

void overlays_paint(World *world, Frame *frame) {
    if (overlays_of(world)) {
        Canvas canvas = open_canvas(world, frame);
        // Labels need to know where the panels are, and yet lie under them.
        size_t first = frame->marks.count;
        paint_layer(world, &canvas, true);
        size_t panels = frame->marks.count - first;
        paint_layer(world, &canvas, false);
        size_t labels = frame->marks.count - first - panels;
        if (panels && labels) {
            FrameMark *marks = frame->marks.items + first;
            FrameMark *over = heap_copy(canvas.heap, marks, panels, sizeof *marks);
            memmove(marks, marks + panels, labels * sizeof *marks);
            memcpy(marks + labels, over, panels * sizeof *marks);
        }
        heap_free(world->heap, canvas.heap);
    }
}

void overlays_paint_tile(World *world, Frame *tile) {
    if (overlays_of(world)) {
        Canvas canvas = open_canvas(world, tile);
        paint_layer(world, &canvas, false);
        heap_free(world->heap, canvas.heap);
    }
}

void overlays_paint_over_tiles(World *world, Frame *whole, const Boxes *taken) {
    if (overlays_of(world)) {
        Canvas canvas = open_canvas(world, whole);
        ARRAY_EACH (const Box, box, *taken) {
            ARRAY_PUSH(canvas.heap, canvas.panels, *box);
        }
        paint_layer(world, &canvas, true);
        heap_free(world->heap, canvas.heap);
    }
}

Boxes overlays_panels(World *world) {
    Boxes panels = {0};
    if (!overlays_of(world)) {
        return panels;
    }
    Canvas canvas =
        open_canvas(world, frame_new(world->heap, world->settings.width, world->settings.height));
    paint_layer(world, &canvas, true);
    ARRAY_EACH (const Box, box, canvas.panels) {
        ARRAY_PUSH(world->heap, panels,
                   (Box){box->x / canvas.width, box->y / canvas.height, box->width / canvas.width,
                         box->height / canvas.height});
    }
    heap_free(world->heap, canvas.frame);
    heap_free(world->heap, canvas.heap);
    return panels;
}

Spot overlay_spot(World *world, Actor *actor) {
    static const char *const names[] = {"top left",    "top",    "top right",
                                        "left",        "center", "right",
                                        "bottom left", "bottom", "bottom right"};
    const char *name = actor_text(world, actor, "place");
    Speller speller = speller_for(name);
    for (int spot = 0; spot < (int)COUNT_OF(names); spot++) {
        if (strcmp(name, names[spot]) == 0) {
            return (Spot){spot % 3, spot / 3};
        }
        speller_try(&speller, names[spot]);
    }
    world_fail(world, "\"%s\" is not a place such as \"top left\", \"bottom\" or \"center\"%s",
               name, speller_hint(&speller));
}

double overlay_length(World *world, Actor *actor, const char *name, double otherwise) {
    Value length = actor_value(world, actor, name);
    if (value_is_none(length)) {
        return otherwise;
    }
    if (length.number <= 0) {
        world_fail(world, "the %s of %s is %g, and must be over 0", name, actor->constructor->name,
                   length.number);
    }
    return length.number;
}

Tick overlay_span(World *world, Actor *actor) {
    Tick run = world->settings.end - world->settings.start;
    double seconds = overlay_length(world, actor, "seconds", run > 0 ? tick_to_seconds(run) : 1);
    return tick_max(tick_from_seconds(seconds), 1);
}

Lettering overlay_lettering(World *world, Actor *actor) {
    Srgba ink = srgba_from(actor_color_or(world, actor, srgba_vec(INK)));
    bool is_dark = 0.3 * ink.r + 0.55 * ink.g + 0.15 * ink.b < 0.29;
    return (Lettering){lesser(overlay_length(world, actor, "font_size", 0), MAX_TEXT_HEIGHT), ink,
                       is_dark ? INK : PANEL};
}

Window window_now(const World *world, Tick span) {
    Tick start = world->settings.start;
    return (Window){world->now - start > span ? world->now - span : start, span};
}

void paint_time_axis(Canvas *canvas, Window window, Box box, double text_size) {
    double from = tick_to_seconds(window.from);
    double span = tick_to_seconds(window.span);
    // The names have ten digits, so finer steps would read alike.
    double step = round_step(greater(span, fabs(from) * 1e-9), box.width / (6 * text_size));
    double bottom = box.y + box.height;
    for (int64_t mark = llrint(ceil(from / step - 1e-9));
         (double)mark * step <= from + span + step * 1e-9; mark++) {
        double x = box.x + box.width * ((double)mark * step - from) / span;
        canvas_segment(canvas, point(x, box.y), point(x, bottom), 1, RULING);
        const char *name = heap_format(canvas->heap, "%.10g s", (double)mark * step);
        double half = canvas_measure(canvas, name, text_size).width / 2;
        canvas_text(canvas, name,
                    point(lesser(x, box.x + box.width + 6 - half), bottom + text_size),
                    ALIGN_CENTRE, text_size, FAINT_INK);
    }
}

static const Kind font_kind = {.appear = overlay_appear, .detail = &(const Overlay){0}};

static const Builtin entries[] = {
    {"FONT(path font)", "The typeface of all captions, labels and charts.", .kind = &font_kind},
};
const BuiltinTable font_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
