// The shapes of the language that lists of points describe.
#include "runtime/base/random.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/frame/texture.h"
#include "runtime/geometry/prism.h"
#include "runtime/geometry/surface.h"
#include "runtime/geometry/sweep.h"

static const CurvePath *actor_path(World *world, Heap *scratch, Actor *actor, const char *name) {
    Points points = points_from(scratch, actor_list(world, actor, name));
    bool closed = actor_bool(world, actor, "closed");
    return path_new(scratch, points, closed, actor_bool(world, actor, "smooth"));
}

static Mesh *make_revolution(World *world, Heap *scratch, Actor *actor) {
    const CurvePath *profile = actor_path(world, scratch, actor, "profile");
    double angle = actor_number(world, actor, "angle");
    return mesh_revolution(world->heap, profile, angle, actor_segments(world, actor));
}

static Mesh *make_prism(World *world, Heap *scratch, Actor *actor) {
    Points outline = points_from(scratch, actor_list(world, actor, "outline"));
    PointLists holes = actor_point_lists(world, scratch, actor, "holes");
    return mesh_prism(world->heap, outline, holes.items, holes.count,
                      actor_number(world, actor, "height"));
}

static double *copy_numbers(double *to, const List *list) {
    for (size_t i = 0; i < list->count; i++) {
        to[i] = list->slots[i].number;
    }
    return to;
}

static Mesh *make_duct(World *world, Heap *scratch, Actor *actor) {
    Duct duct = {.path = actor_path(world, scratch, actor, "points")};
    PointLists sections = actor_point_lists(world, scratch, actor, "sections");
    duct.sections = sections.items;
    duct.section_count = sections.count;
    duct.radius = actor_number(world, actor, "radius");
    duct.twist = actor_number(world, actor, "twist");
    duct.capped = actor_bool(world, actor, "capped");
    duct.segments = actor_segments(world, actor);
    Value scales = actor_value(world, actor, "scales");
    if (!value_is_none(scales)) {
        const List *list = list_of(world, scales);
        duct.scales = copy_numbers(HEAP_ARRAY(scratch, double, list->count), list);
        duct.scale_count = list->count;
    }
    return mesh_duct(world->heap, &duct);
}

// The length of each list in a list of lists.
static size_t row_length(World *world, const List *rows) {
    size_t length = rows->count ? list_of(world, rows->slots[0])->count : 0;
    for (size_t i = 1; i < rows->count; i++) {
        if (list_of(world, rows->slots[i])->count != length) {
            world_fail(world, "the rows must be equally long: row 0 has %zu and row %zu has %zu",
                       length, i, list_of(world, rows->slots[i])->count);
        }
    }
    if (rows->count * length > MAX_BUILT_ELEMENTS) {
        world_fail(world, "the rows may hold at most %d values in all", MAX_BUILT_ELEMENTS);
    }
    return length;
}

static Mesh *make_patch(World *world, Heap *scratch, Actor *actor) {
    static const char *const bases[] = {
        [PATCH_THROUGH] = "through", [PATCH_BEZIER] = "bezier", [PATCH_BSPLINE] = "bspline", NULL};
    PatchBasis basis = actor_choice(world, actor, "basis", bases);
    int segments = actor_segments(world, actor);
    const List *rows = actor_list(world, actor, "rows");
    size_t columns = row_length(world, rows);
    Vec3 *points = HEAP_ARRAY(scratch, Vec3, rows->count * columns);
    for (size_t i = 0; i < rows->count * columns; i++) {
        points[i] = slots_vec(list_of(world, rows->slots[i / columns])->slots + 3 * (i % columns));
    }
    return mesh_patch(world->heap, points, rows->count, columns, basis, segments);
}

static Mesh *finish_field(World *world, Actor *actor, const double *heights, size_t rows,
                          size_t columns) {
    double width = actor_number(world, actor, "width");
    return mesh_height_field(world->heap, heights, rows, columns, width,
                             actor_number(world, actor, "depth"));
}

static Mesh *make_listed_field(World *world, Heap *scratch, Actor *actor) {
    const List *rows = actor_list(world, actor, "heights");
    size_t columns = row_length(world, rows);
    double *heights = HEAP_ARRAY(scratch, double, rows->count *columns);
    for (size_t i = 0; i < rows->count; i++) {
        copy_numbers(heights + i * columns, list_of(world, rows->slots[i]));
    }
    return finish_field(world, actor, heights, rows->count, columns);
}

static size_t field_side(World *world, Actor *actor) {
    int segments = actor_segments(world, actor);
    require_between(world->heap, "segments", segments, 1, 1500);
    return (size_t)segments + 1;
}

static double brightness(uint32_t texel) {
    return ((texel & 0xff) + (texel >> 8 & 0xff) + (texel >> 16 & 0xff)) / (3 * 255.0);
}

// The mean of the pixels that are nearest to one of `rows` by `columns` samples.
static double image_sample(const Texture *image, size_t row, size_t rows, size_t column,
                           size_t columns) {
    size_t width = (size_t)image->widths[0];
    size_t height = (size_t)image->heights[0];
    double sum = 0;
    double count = 0;
    for (size_t y = row * height / rows; y < (row + 1) * height / rows; y++) {
        for (size_t x = column * width / columns; x < (column + 1) * width / columns; x++) {
            sum += brightness(image->texels[image->starts[0] + y * width + x]);
            count++;
        }
    }
    return sum / count;
}

static Mesh *make_image_field(World *world, Heap *scratch, Actor *actor) {
    size_t side = field_side(world, actor);
    double height = actor_number(world, actor, "height");
    const Texture *image = texture_load(scratch, actor_text(world, actor, "image"));
    size_t columns = (size_t)lesser((double)side, image->widths[0]);
    size_t rows = (size_t)lesser((double)side, image->heights[0]);
    double *heights = HEAP_ARRAY(scratch, double, rows *columns);
    for (size_t i = 0; i < rows * columns; i++) {
        heights[i] = height * image_sample(image, i / columns, rows, i % columns, columns);
    }
    return finish_field(world, actor, heights, rows, columns);
}

// Random draws in the formula are made once, as in any live attribute.
static double *sample_elevation(World *world, Heap *heap, Actor *actor, size_t side) {
    double width = actor_number(world, actor, "width");
    double depth = actor_number(world, actor, "depth");
    Value formula = actor_value(world, actor, "elevation");
    double *heights = HEAP_ARRAY(heap, double, side *side);
    Random draws = {actor->seed};
    Random *outer = world->random;
    world->random = &draws;
    for (size_t row = 0; row < side; row++) {
        for (size_t column = 0; column < side; column++) {
            Value at[] = {value_number(width * ((double)column / (double)(side - 1) - 0.5)),
                          value_number(depth * ((double)row / (double)(side - 1) - 0.5))};
            heights[row * side + column] = vm_call(world, formula, at, 2)->number;
        }
    }
    world->random = outer;
    return heights;
}

static uint64_t hash_elevation(World *world, Actor *actor) {
    size_t side = field_side(world, actor);
    double *heights = sample_elevation(world, world->heap, actor, side);
    uint64_t hash = hash_bytes(heights, side * side * sizeof *heights);
    heap_free(world->heap, heights);
    return hash;
}

static Mesh *make_formula_field(World *world, Heap *scratch, Actor *actor) {
    size_t side = field_side(world, actor);
    return finish_field(world, actor, sample_elevation(world, scratch, actor, side), side, side);
}

static const Kind revolution = {MADE_BY(make_revolution)};
static const Kind prism = {MADE_BY(make_prism)};
static const Kind duct = {MADE_BY(make_duct)};
static const Kind patch = {MADE_BY(make_patch)};
static const Kind listed_field = {MADE_BY(make_listed_field)};
static const Kind image_field = {MADE_BY(make_image_field)};
static const Kind formula_field = {MADE_BY(make_formula_field), .other_inputs = hash_elevation};

static const Builtin entries[] = {
    {"REVOLUTION(vec[] profile, number angle = 360, bool smooth = FALSE, bool closed = FALSE, "
     "number segments = 48)",
     "A profile of points (radius, y, 0), turned about y.", .kind = &revolution},
    {"PRISM(vec[] outline, number height = 1, vec[][] holes = NONE)",
     "A flat outline, which may be concave and have holes, made thick.", .kind = &prism},
    {"DUCT(vec[] points, number radius = 0.1, vec[][] sections = NONE, number[] scales = NONE, "
     "number twist = 0, bool smooth = TRUE, bool closed = FALSE, bool capped = TRUE, "
     "number segments = 24)",
     "A tube, or other sections, along a path through the points.", .kind = &duct},
    {"PATCH(vec[][] rows, text basis = \"through\", number segments = 8)",
     "A spline surface from rows of points: \"through\" them, \"bezier\" or \"bspline\".",
     .kind = &patch},
    {"HEIGHTFIELD(number[][] heights, number width = 1, number depth = 1)",
     "Ground from rows of heights; the first row lies at the least z.", .kind = &listed_field},
    {"HEIGHTFIELD(path image, number width = 1, number depth = 1, number height = 1, "
     "number segments = 256)",
     "Ground from a picture: black is at 0 and white at `height`.", .kind = &image_field},
    {"HEIGHTFIELD(number elevation(number x, number z), number width = 1, number depth = 1, "
     "number segments = 64)",
     "Ground from an expression of x and z.", .kind = &formula_field},
};
const BuiltinTable curved_shape_builtins = {"Shapes from points", entries, COUNT_OF(entries), NULL};
