// Text that stays over an actor, and gives way to other such texts.
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/surface.h"

#define POINTER 7
#define GAP 3
// A label starts to rise this far from the side of another, so that it does not jump.
#define APPROACH 10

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

// With no room above, it stays where it is.
static Box clear_of_labels(Canvas *canvas, Box box) {
    Box raised = box;
    ARRAY_EACH (const Box, other, canvas->labels) {
        double above = other->y - GAP - box.height;
        if (raised.y > above && raised.y < other->y + other->height) {
            double apart = greater(other->x - box.x - box.width, box.x - other->x - other->width);
            raised.y = lerp(above, raised.y, clamp(apart / APPROACH, 0, 1));
        }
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
    if (!*text || !(x >= 0 && x <= canvas->width && y >= 0 && y <= canvas->height)) {
        return;
    }
    Box box = canvas_measure(canvas, text, size);
    box.width += size;
    box.height += size * 0.4;
    box.x = clamp(x - box.width / 2, 2, canvas->width - box.width - 2);
    box.y = greater(y - 4 - POINTER - box.height, 2);
    double tip = box.y + box.height + POINTER;
    box = clear_of_labels(canvas, box);
    double unit = canvas->unit;
    *painted = (Box){box.x * unit, box.y * unit, box.width * unit, box.height * unit};
    double bottom = box.y + box.height;
    x = clamp(x, box.x + 2 * POINTER, box.x + box.width - 2 * POINTER);
    if (bottom + POINTER < tip) {
        paint_stem(canvas, point(x, tip), bottom + GAP / 2.0, style.ground);
    }
    Point pointer[] = {point(x - POINTER, bottom - 0.5), point(x + POINTER, bottom - 0.5),
                       point(x, bottom - 0.5 + POINTER)};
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
    {"LABEL(text text, actor on = NONE, number font_size = 18, path font = NONE)",
     "Text that stays over an actor, or else at its own position.", .kind = &label},
};
const BuiltinTable label_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
