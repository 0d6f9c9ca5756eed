// Lines, arrows, arcs and trails. They are thin solids in the scene, so other things can hide them.
#include "runtime/base/elementary.h"
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/recording.h"
#include "runtime/builtins/stage/surface.h"
#include "runtime/geometry/builder.h"

#define SIDES 12
#define STROKE_COLOR vec3(0.93, 0.36, 0.2)
// An arrow's head, in radii of its shaft.
#define HEAD_RADIUS 2.8
#define HEAD_LENGTH 8.0
#define MAX_DASHES 500
#define ARC_STEP radians(5)

// A tube, built a ring at a time.
typedef struct {
    Builder builder;
    Vec3 origin; // vertices count from here, as floats are coarse far from the world's origin
    Vec3 side;   // of the last ring, carried on so that the tube does not twist
    size_t rings;
} Tube;

static Tube tube_open(World *world, Vec3 origin) {
    Tube tube = {.builder = builder_open(world->heap), .origin = origin};
    tube.builder.extras = 0;
    return tube;
}

// `lean` tilts the normals along the tube, as on a cone.
static void tube_ring(Tube *tube, Vec3 centre, Vec3 along, double radius, double lean) {
    Vec3 side = vec3_add_scaled(tube->side, along, -vec3_dot(tube->side, along));
    tube->side = vec3_unit(vec3_length(side) > 1e-6 ? side : vec3_perpendicular(along));
    Vec3 other = vec3_cross(along, tube->side);
    for (int corner = 0; corner <= SIDES; corner++) {
        Vec3 turn = turn_point((double)corner / SIDES);
        Vec3 out = vec3_add_scaled(vec3_scale(tube->side, turn.y), other, turn.x);
        builder_vertex(&tube->builder,
                       (Vertex){vec3_add_scaled(vec3_sub(centre, tube->origin), out, radius),
                                .normal = vec3_add_scaled(out, along, lean)});
    }
    tube->rings++;
}

// `srgb` is its colour unless the actor sets one.
static void tube_draw(World *world, Actor *actor, Frame *frame, Tube *tube, Vec3 srgb) {
    builder_grid(&tube->builder, tube->rings, SIDES + 1);
    Mesh *mesh = builder_finish(&tube->builder, true);
    FrameItem item = {mesh, AFFINE_IDENTITY, MATERIAL_DEFAULT};
    item.to_world.origin = tube->origin;
    item.material.color = rgb_from_srgb(srgb);
    item.material.casts_shadow = false;
    SurfaceReader surfaces = surface_reader(world);
    surface_apply(&surfaces, actor, &item.material);
    if (mesh->triangle_count && item.material.opacity > 0) {
        frame_add_item(world->heap, frame, &item);
    }
    heap_free(world->heap, mesh);
}

static Vec3 far_end(World *world, Actor *actor, Vec3 from) {
    bool has_to = !value_is_none(actor_value(world, actor, "to"));
    if (has_to == !value_is_none(actor_value(world, actor, "by"))) {
        world_fail(world, "%s takes one of 'to' and 'by'", actor->constructor->name);
    }
    return has_to ? actor_vec(world, actor, "to") : vec3_add(from, actor_vec(world, actor, "by"));
}

// A straight line, or with `bend` over 0 an arc of that curvature towards `inwards`.
typedef struct {
    Vec3 from, along, inwards;
    double bend, length;
} StrokePath;

static void path_ring(Tube *tube, const StrokePath *path, double at, double radius, double lean) {
    if (path->bend == 0) {
        tube_ring(tube, vec3_add_scaled(path->from, path->along, at), path->along, radius, lean);
        return;
    }
    double sine = portable_sin(at * path->bend), cosine = portable_cos(at * path->bend);
    Vec3 centre = vec3_add_scaled(vec3_add_scaled(path->from, path->along, sine / path->bend),
                                  path->inwards, (1 - cosine) / path->bend);
    tube_ring(tube, centre, vec3_add_scaled(vec3_scale(path->along, cosine), path->inwards, sine),
              radius, lean);
}

static void draw_path(World *world, Actor *actor, Frame *frame, const StrokePath *path,
                      bool has_head) {
    double radius = overlay_length(world, actor, "radius", 0);
    double dash = actor_number(world, actor, "dash");
    if (dash < 0) {
        world_fail(world, "the dash of %s is %g, and must be 0 or more", actor->constructor->name,
                   dash);
    }
    if (!(path->length >= 1e-9 && isfinite(path->length))) {
        return;
    }
    // A short arrow shrinks as a whole, and so keeps its shape.
    radius = has_head ? lesser(radius, path->length / (1.5 * HEAD_LENGTH)) : radius;
    double neck = path->length - (has_head ? HEAD_LENGTH * radius : 0);
    dash = dash > 0 ? greater(dash, neck / (2 * MAX_DASHES)) : neck;
    Tube tube = tube_open(world, path->from);
    double end = 0;
    for (int index = 0; 2 * index * dash < neck; index++) {
        double start = 2 * index * dash;
        end = lesser(start + dash, neck);
        if (index) {
            path_ring(&tube, path, start - dash, radius, 100);
            path_ring(&tube, path, start - dash, 0, 100);
        }
        path_ring(&tube, path, start, 0, -100);
        path_ring(&tube, path, start, radius, -100);
        path_ring(&tube, path, start, radius, 0);
        int steps = 1 + (int)((end - start) * path->bend / ARC_STEP);
        for (int step = 1; step <= steps; step++) {
            path_ring(&tube, path, lerp(start, end, (double)step / steps), radius, 0);
        }
    }
    if (!has_head || end < neck) {
        path_ring(&tube, path, end, radius, 100);
        path_ring(&tube, path, end, 0, 100);
    }
    if (has_head) {
        path_ring(&tube, path, neck, end < neck ? 0 : radius, -100);
        path_ring(&tube, path, neck, HEAD_RADIUS * radius, -100);
        path_ring(&tube, path, neck, HEAD_RADIUS * radius, HEAD_RADIUS / HEAD_LENGTH);
        path_ring(&tube, path, path->length, 0, HEAD_RADIUS / HEAD_LENGTH);
    }
    tube_draw(world, actor, frame, &tube, STROKE_COLOR);
}

// From `centre + arm`, anticlockwise as seen from the tip of `axis`, which is a unit vec.
static StrokePath arc_path(Vec3 centre, Vec3 arm, Vec3 axis, double turn) {
    Vec3 out = vec3_add_scaled(arm, axis, -vec3_dot(arm, axis));
    double reach = vec3_length(out);
    if (reach < 1e-9) {
        return (StrokePath){.length = 0};
    }
    return (StrokePath){vec3_add(centre, arm),
                        vec3_scale(vec3_cross(axis, out), (turn < 0 ? -1 : 1) / reach),
                        vec3_scale(out, -1 / reach), 1 / reach, reach * fabs(turn)};
}

static void draw_arc(World *world, Actor *actor, Frame *frame) {
    Vec3 centre = actor_vec(world, actor, "around");
    Vec3 axis = actor_vec(world, actor, "axis");
    if (vec3_length(axis) == 0) {
        world_fail(world, "the axis of ARC must not be (0, 0, 0)");
    }
    StrokePath path =
        arc_path(centre, vec3_sub(actor_vec(world, actor, "from"), centre), vec3_unit(axis),
                 radians(clamp(actor_number(world, actor, "degrees"), -360, 360)));
    draw_path(world, actor, frame, &path, actor_number(world, actor, "arrow") != 0);
}

static void draw_angle(World *world, Actor *actor, Frame *frame) {
    Vec3 corner = actor_vec(world, actor, "corner");
    Vec3 first = vec3_sub(actor_vec(world, actor, "from"), corner);
    Vec3 second = vec3_sub(actor_vec(world, actor, "to"), corner);
    double distance = overlay_length(world, actor, "distance", 0);
    if (vec3_length(first) < 1e-9 || vec3_length(second) < 1e-9) {
        return;
    }
    first = vec3_unit(first);
    second = vec3_unit(second);
    Vec3 axis = vec3_cross(first, second);
    double sine = vec3_length(axis);
    StrokePath path = arc_path(corner, vec3_scale(first, distance),
                               vec3_unit(sine > 1e-9 ? axis : vec3_perpendicular(first)),
                               portable_atan2(sine, vec3_dot(first, second)));
    draw_path(world, actor, frame, &path, false);
}

static void draw_straight(World *world, Actor *actor, Frame *frame, bool has_head) {
    Vec3 from = actor_vec(world, actor, "from");
    Vec3 to = far_end(world, actor, from);
    double length = vec3_distance(from, to);
    StrokePath path = {from, length > 0 ? vec3_unit(vec3_sub(to, from)) : from, .length = length};
    draw_path(world, actor, frame, &path, has_head);
}

static void draw_line(World *world, Actor *actor, Frame *frame) {
    draw_straight(world, actor, frame, false);
}

static void draw_arrow(World *world, Actor *actor, Frame *frame) {
    draw_straight(world, actor, frame, true);
}

static Vec3 sample_point(const RecordedSample *sample) {
    return vec3(sample->numbers[0], sample->numbers[1], sample->numbers[2]);
}

// Once its subject is removed, a trail's head stays where it was last seen.
static bool read_head(World *world, Actor *trail, RecordedSample *head) {
    const Recording *recording = trail->data;
    Actor *subject =
        value_is_none(actor_value(world, trail, "of")) ? trail : actor_actor(world, trail, "of");
    if (!subject && !recording) {
        return false;
    }
    Vec3 at = subject ? actor_to_world(world, subject).origin
                      : sample_point(&recording->ring[(recording->kept - 1) % recording->capacity]);
    *head = (RecordedSample){world->now, {at.x, at.y, at.z}};
    return true;
}

static void sample_trail(World *world, Actor *actor) {
    RecordedSample head;
    if (read_head(world, actor, &head)) {
        recording_add(world, actor, &head);
    }
}

// Leaves out the samples that stand still, which have no direction.
static size_t drop_rests(RecordedSample *samples, size_t count, double least) {
    size_t kept = 1;
    for (size_t index = 1; index < count; index++) {
        if (vec3_distance(sample_point(&samples[index]), sample_point(&samples[kept - 1])) >
            least) {
            samples[kept++] = samples[index];
        }
    }
    return kept;
}

static void draw_trail(World *world, Actor *actor, Frame *frame) {
    const Recording *recording = actor->data;
    double radius = overlay_length(world, actor, "radius", 0);
    RecordedSample head;
    if (!recording || !read_head(world, actor, &head)) {
        return;
    }
    size_t count;
    RecordedSample *samples = recording_unroll(world->heap, recording, &head, &count);
    count = drop_rests(samples, count, radius / 20);
    if (count > 1) {
        Tube tube = tube_open(world, sample_point(&head));
        for (size_t index = 0; index < count; index++) {
            Vec3 at = sample_point(&samples[index]);
            Vec3 along = vec3_sub(sample_point(&samples[index + (index + 1 < count)]),
                                  sample_point(&samples[index - (index > 0)]));
            along = vec3_length(along) > 0 ? vec3_unit(along) : vec3(0, 1, 0);
            double life = 1 - (double)(head.time - samples[index].time) / (double)recording->span;
            if (index == 0) {
                tube_ring(&tube, at, along, 0, -100);
            }
            tube_ring(&tube, at, along, radius * sqrt(clamp(life, 0, 1)), 0);
            if (index + 1 == count) {
                tube_ring(&tube, at, along, 0, 100);
            }
        }
        Actor *subject = actor_actor(world, actor, "of");
        tube_draw(world, actor, frame, &tube,
                  subject ? actor_color_or(world, subject, STROKE_COLOR) : STROKE_COLOR);
    }
    heap_free(world->heap, samples);
}

static const Kind line = {.draw = draw_line};
static const Kind arrow = {.draw = draw_arrow};
static const Kind arc = {.draw = draw_arc};
static const Kind angle = {.draw = draw_angle};
static const Kind trail = {.appear = overlay_appear,
                           .draw = draw_trail,
                           .detail = &(const Overlay){.sample = sample_trail}};

static const Builtin entries[] = {
    {"LINE(point from, point to = NONE, vec by = NONE, number radius = 0.015, number dash = 0)",
     "A line between two points or actors, or along a vec.", .kind = &line},
    {"ARROW(point from, point to = NONE, vec by = NONE, number radius = 0.025, number dash = 0)",
     "A line with a head at its far end.", .kind = &arrow},
    {"ARC(point around, point from, number degrees, vec axis = (0, 0, 1), number radius = 0.015, "
     "number dash = 0, bool arrow = FALSE)",
     "The way of a point that turns about an axis.", .kind = &arc},
    {"ANGLE(point corner, point from, point to, number distance = 0.3, number radius = 0.015, "
     "number dash = 0)",
     "An arc that marks the angle at a corner, between the ways to two points.", .kind = &angle},
    {"TRAIL(actor of = NONE, number seconds = 2, number radius = 0.02)",
     "The way that an actor, or else the trail itself, went in the last seconds.", .kind = &trail},
};
const BuiltinTable stroke_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
