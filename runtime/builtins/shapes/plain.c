// The shapes of the language that a few numbers describe.
#include "runtime/base/file.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/geometry/basic.h"
#include "runtime/geometry/prism.h"
#include "runtime/geometry/surface.h"

#include <string.h>

enum { MAX_FONT_BYTES = 200000000 };

static Mesh *build_box(World *world, Actor *actor) {
    Vec3 size = actor_vec(world, actor, "size");
    double rounding = actor_number(world, actor, "rounding");
    require_not_negative(world->heap, "rounding", rounding);
    return mesh_rounded_box(world->heap, size, rounding, 32);
}

static Mesh *build_sphere(World *world, Actor *actor) {
    double radius = actor_number(world, actor, "radius");
    return mesh_sphere(world->heap, radius, actor_segments(world, actor));
}

// For the shapes that take a radius, one more length and segments.
typedef struct {
    Mesh *(*make)(Heap *heap, double radius, double length, int segments);
    const char *length;
} Round;

static Mesh *build_round(World *world, Actor *actor) {
    const Round *round = actor_kind(actor)->detail;
    double radius = actor_number(world, actor, "radius");
    double length = actor_number(world, actor, round->length);
    return round->make(world->heap, radius, length, actor_segments(world, actor));
}

static Mesh *build_plane(World *world, Actor *actor) {
    double width = actor_number(world, actor, "width");
    return mesh_plane(world->heap, width, actor_number(world, actor, "depth"));
}

static Mesh *build_text(World *world, Actor *actor) {
    double height = actor_number(world, actor, "height");
    double depth = actor_number(world, actor, "depth");
    Value path = actor_value(world, actor, "font");
    FontFile *font = NULL;
    if (!value_is_none(path)) {
        Buffer bytes = file_read(world->heap, text_bytes(world, path), MAX_FONT_BYTES);
        font = heap_alloc(world->heap, 1, sizeof *font + bytes.count);
        font->size = bytes.count;
        memcpy(font->bytes, buffer_text(&bytes), bytes.count);
        heap_free(world->heap, bytes.items);
    }
    Mesh *mesh = mesh_text(world->heap, actor_text(world, actor, "text"), height, depth, font);
    heap_free(world->heap, font);
    return mesh;
}

static Mesh *build_superquadric(World *world, Actor *actor) {
    Vec3 size = actor_vec(world, actor, "size");
    double vertical = actor_number(world, actor, "vertical");
    double horizontal = actor_number(world, actor, "horizontal");
    double hole = actor_number(world, actor, "hole");
    return mesh_superquadric(world->heap, size, vertical, horizontal, hole,
                             actor_segments(world, actor));
}

static const Round rounds[] = {{mesh_cylinder, "height"},
                               {mesh_cone, "height"},
                               {mesh_capsule, "height"},
                               {mesh_torus, "tube"}};
static const Kind group = {.build = NULL};
static const Kind box = {.build = build_box};
static const Kind sphere = {.build = build_sphere};
static const Kind cylinder = {.build = build_round, .detail = &rounds[0]};
static const Kind cone = {.build = build_round, .detail = &rounds[1]};
static const Kind capsule = {.build = build_round, .detail = &rounds[2]};
static const Kind torus = {.build = build_round, .detail = &rounds[3]};
static const Kind plane = {.build = build_plane};
static const Kind text = {.build = build_text};
static const Kind superquadric = {.build = build_superquadric};

static const Builtin entries[] = {
    {"GROUP()", "Nothing to see: a place for children to hang from.", .kind = &group},
    {"BOX(size size = 1, number rounding = 0)", "A box; `rounding` is the radius of its edges.",
     .kind = &box},
    {"SPHERE(number radius = 0.5, number segments = 48)", "A ball.", .kind = &sphere},
    {"CYLINDER(number radius = 0.5, number height = 1, number segments = 48)",
     "A cylinder along y.", .kind = &cylinder},
    {"CONE(number radius = 0.5, number height = 1, number segments = 48)", "A cone, tip up.",
     .kind = &cone},
    {"CAPSULE(number radius = 0.25, number height = 1, number segments = 32)",
     "A cylinder with round ends; `height` includes them.", .kind = &capsule},
    {"TORUS(number radius = 0.5, number tube = 0.15, number segments = 48)",
     "A ring about y; `radius` reaches the middle of the tube.", .kind = &torus},
    {"PLANE(number width = 1, number depth = 1)", "A level rectangle.", .kind = &plane},
    {"TEXT(text text, number height = 1, number depth = 0, path font = NONE)",
     "Lettering that faces +z; `height` is that of a capital.", .kind = &text},
    {"SUPERQUADRIC(size size = 1, number vertical = 1, number horizontal = 1, number hole = 0, "
     "number segments = 64)",
     "Square, round or pinched as its two exponents go from 0 through 1 to 3.",
     .kind = &superquadric},
};
const BuiltinTable shape_builtins = {"Shapes", entries, COUNT_OF(entries), NULL};
