// Text that stays over an actor, and gives way to other such texts.
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/surface.h"

#define POINTER 7
#define GAP 3
// A label starts to rise this far from the side of another, so that it does not jump.
#define APPROACH 30
// It fades over this length where it must go, or change sides.
#define FADE 24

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

static double side_gap(Box a, Box b) {
    return greater(b.x - a.x - a.width, a.x - b.x - b.width);
}

// The height that is clear of the panels, going one way. If `eased`, a panel that is still off to
// the side moves it only a part of the way.
static double past_panels(const Canvas *canvas, Box box, bool upwards, bool eased) {
    for (size_t pass = 0; pass <= canvas->panels.count; pass++) {
        double before = box.y;
        ARRAY_EACH (const Box, panel, canvas->panels) {
            double above = panel->y - GAP - POINTER - box.height;
            double below = panel->y + panel->height + GAP;
            double apart = clamp(side_gap(box, *panel) / (2 * APPROACH), 0, 1);
            if (box.y > above && box.y < below && apart < 1 && !(eased && pass && apart > 0)) {
                box.y = lerp(upwards ? above : below, box.y, eased ? apart : 0);
            }
        }
        if (box.y == before) {
            break;
        }
    }
    return box.y;
}

// Takes the shorter way that stays in the picture.
static Box beside_panels(Canvas *canvas, Box box) {
    double up = past_panels(canvas, box, true, false);
    double down = past_panels(canvas, box, false, false);
    bool fits_above = up >= 0, fits_below = down + box.height <= canvas->height;
    if (!fits_above && !fits_below) {
        return box;
    }
    double lead = (down - box.y) - (box.y - up);
    up = past_panels(canvas, box, true, true);
    down = past_panels(canvas, box, false, true);
    if (fits_above && fits_below) {
        canvas->opacity *= lerp(1, lesser(fabs(lead) / FADE, 1), lesser((down - up) / FADE, 1));
    }
    box.y = fits_above && (lead > 0 || !fits_below) ? up : down;
    return box;
}

// Where a panel leaves no room above the other labels, it goes under them.
static Box under_labels(const Canvas *canvas, Box box) {
    for (size_t index = canvas->labels.count; index-- > 0;) {
        Box other = canvas->labels.items[index];
        double below = other.y + other.height + GAP;
        if (box.y > other.y - GAP - box.height && box.y < below) {
            box.y = lerp(below, box.y, clamp(side_gap(box, other) / APPROACH, 0, 1));
        }
    }
    return box;
}

static bool meets_panel(const Canvas *canvas, Box box) {
    ARRAY_EACH (const Box, panel, canvas->panels) {
        if (side_gap(box, *panel) < 0 && box.y < panel->y + panel->height &&
            panel->y < box.y + box.height) {
            return true;
        }
    }
    return false;
}

// With no room above, it stays where it is.
static Box clear_of_labels(Canvas *canvas, Box box) {
    Box raised = box;
    ARRAY_EACH (const Box, other, canvas->labels) {
        double above = other->y - GAP - box.height;
        if (raised.y > above && raised.y < other->y + other->height) {
            raised.y = lerp(above, raised.y, clamp(side_gap(box, *other) / APPROACH, 0, 1));
        }
    }
    if (meets_panel(canvas, raised)) {
        raised = under_labels(canvas, box);
    }
    if (raised.y < 0) {
        return box;
    }
    ARRAY_RESERVE(canvas->heap, canvas->labels, canvas->labels.count + 1);
    Box *labels = canvas->labels.items;
    size_t place = canvas->labels.count++;
    for (; place && labels[place - 1].y < raised.y; place--) {
        labels[place] = labels[place - 1];
    }
    labels[place] = raised;
    return raised;
}

// Up from `foot` to the height `top`, behind the labels in between.
static void paint_stem(Canvas *canvas, Point foot, double top, Srgba color) {
    ARRAY_EACH (const Box, other, canvas->labels) {
        double bottom = other->y + other->height;
        if (foot.x > other->x && foot.x < other->x + other->width && bottom > top) {
            if (bottom < foot.y) {
                canvas_segment(canvas, foot, point(foot.x, bottom), 1.5, color);
            }
            foot.y = (float)lesser(foot.y, other->y);
        }
    }
    if (top < foot.y) {
        canvas_segment(canvas, foot, point(foot.x, top), 1.5, color);
    }
}

static void paint_label(World *world, Actor *actor, Canvas *canvas) {
    Vec3 at;
    Point pixel;
    Box *painted = actor->data = actor->data ? actor->data : HEAP_NEW(world->heap, Box);
    *painted = (Box){0};
    if (!label_point(world, actor, &at) || !frame_project(canvas->frame, at, &pixel)) {
        return;
    }
    double x = pixel.x / canvas->unit;
    double y = pixel.y / canvas->unit;
    Lettering style = overlay_lettering(world, actor);
    double size = style.size;
    const char *text = canvas_wrap(canvas, actor_text(world, actor, "text"), size, 24 * size);
    double outside = greater(greater(-x, x - canvas->width), greater(-y, y - canvas->height));
    Actor *subject = actor_actor(world, actor, "on");
    canvas->opacity = lesser(canvas->opacity, subject ? actor_opacity(world, subject) : 1);
    if (!*text || !(outside < FADE) || canvas->opacity <= 0) {
        return;
    }
    canvas->opacity *= 1 - greater(outside, 0) / FADE;
    Box box = canvas_measure(canvas, text, size);
    box.width += size;
    box.height += size * 0.4;
    box.x = clamp(x - box.width / 2, 2, canvas->width - box.width - 2);
    box.y = greater(y - 4 - POINTER - box.height, 2);
    double tip = box.y + box.height + POINTER;
    box = clear_of_labels(canvas, beside_panels(canvas, box));
    double unit = canvas->unit;
    *painted = (Box){box.x * unit, box.y * unit, box.width * unit, box.height * unit};
    double bottom = box.y + box.height;
    x = clamp(x, box.x + 2 * POINTER, box.x + box.width - 2 * POINTER);
    if (bottom + POINTER < tip) {
        paint_stem(canvas, point(x, tip), bottom + GAP / 2.0, style.ground);
    }
    if (tip < box.y) {
        canvas_segment(canvas, point(x, tip), point(x, box.y), 1.5, style.ground);
    }
    // The pointer draws in when the label is pushed down over its point.
    double reach = clamp(tip - bottom, 0, POINTER);
    Point pointer[] = {point(x - POINTER, bottom - 0.5), point(x + POINTER, bottom - 0.5),
                       point(x, bottom - 0.5 + reach)};
    canvas_polygon(canvas, pointer, COUNT_OF(pointer), style.ground);
    canvas_box(canvas, box, 7, style.ground);
    canvas_text(canvas, text, point(box.x + box.width / 2, box.y + box.height / 2), ALIGN_CENTRE,
                size, style.ink);
}

static const Kind label = {.appear = overlay_appear,
                           .detail = &(const Overlay){.paint = paint_label}};

Actor *label_subject_at(World *world, Point pixel) {
    for (Actor *actor = world->scene->last; actor; actor = actor->previous) {
        const Box *box = actor_kind(actor) == &label ? actor->data : NULL;
        if (box && pixel.x > box->x && pixel.x < box->x + box->width && pixel.y > box->y &&
            pixel.y < box->y + box->height && actor_is_shown(world, actor) &&
            actor_opacity(world, actor) > 0) {
            Actor *subject = value_is_none(actor_value(world, actor, "on"))
                                 ? NULL
                                 : actor_actor(world, actor, "on");
            return subject ? subject : actor;
        }
    }
    return NULL;
}

static const Builtin entries[] = {
    {"LABEL(text text, actor on = NONE, number font_size = 24, path font = NONE)",
     "Text that stays over an actor, or else at its own position.", .kind = &label},
};
const BuiltinTable label_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
