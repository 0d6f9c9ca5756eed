// Lines, arrows and trails. They are thin solids in the scene, so other things can hide them.
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/recording.h"
#include "runtime/builtins/stage/surface.h"
#include "runtime/geometry/builder.h"

#define SIDES 12
#define STROKE_COLOR vec3(0.93, 0.36, 0.2)
// An arrow's head, in radii of its shaft.
#define HEAD_RADIUS 2.8
#define HEAD_LENGTH 8.0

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

static void draw_straight(World *world, Actor *actor, Frame *frame, bool has_head) {
    Vec3 from = actor_vec(world, actor, "from");
    Vec3 to = far_end(world, actor, from);
    double radius = overlay_length(world, actor, "radius", 0);
    double length = vec3_distance(from, to);
    if (length < 1e-9) {
        return;
    }
    Vec3 along = vec3_unit(vec3_sub(to, from));
    // A short arrow shrinks as a whole, and so keeps its shape.
    radius = has_head ? lesser(radius, length / (1.5 * HEAD_LENGTH)) : radius;
    Vec3 neck = has_head ? vec3_add_scaled(to, along, -HEAD_LENGTH * radius) : to;
    Tube tube = tube_open(world, from);
    tube_ring(&tube, from, along, 0, -100);
    tube_ring(&tube, from, along, radius, -100);
    tube_ring(&tube, from, along, radius, 0);
    tube_ring(&tube, neck, along, radius, 0);
    if (has_head) {
        tube_ring(&tube, neck, along, radius, -100);
        tube_ring(&tube, neck, along, HEAD_RADIUS * radius, -100);
    }
    double lean = has_head ? HEAD_RADIUS / HEAD_LENGTH : 100;
    tube_ring(&tube, neck, along, has_head ? HEAD_RADIUS * radius : radius, lean);
    tube_ring(&tube, to, along, 0, lean);
    tube_draw(world, actor, frame, &tube, STROKE_COLOR);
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
static const Kind trail = {.appear = overlay_appear,
                           .draw = draw_trail,
                           .detail = &(const Overlay){.sample = sample_trail}};

static const Builtin entries[] = {
    {"LINE(point from, point to = NONE, vec by = NONE, number radius = 0.015)",
     "A line between two points or actors, or along a vec.", .kind = &line},
    {"ARROW(point from, point to = NONE, vec by = NONE, number radius = 0.025)",
     "A line with a head at its far end.", .kind = &arrow},
    {"TRAIL(actor of = NONE, number seconds = 2, number radius = 0.02)",
     "The way that an actor, or else the trail itself, went in the last seconds.", .kind = &trail},
};
const BuiltinTable stroke_builtins = {"Explaining", entries, COUNT_OF(entries), &overlay_module};
