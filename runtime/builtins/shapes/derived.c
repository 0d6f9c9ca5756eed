// The shapes of the language that are made from other shapes.
#include "runtime/builtins/shapes/operand.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/geometry/csg.h"
#include "runtime/geometry/deform.h"

static Mesh *combine(World *world, Heap *scratch, Actor *actor, CsgOperation operation) {
    Actors actors = actor_operands(world, scratch, actor);
    if (actors.count == 1) {
        return operand_mesh(world, world->heap, actor, actors.items[0]);
    }
    CsgOperand *operands = HEAP_ARRAY(scratch, CsgOperand, actors.count);
    for (size_t i = 0; i < actors.count; i++) {
        operands[i] =
            (CsgOperand){operand_mesh(world, scratch, actor, actors.items[i]), AFFINE_IDENTITY};
    }
    return actors.count ? mesh_csg(world->heap, operation, operands, actors.count) : NULL;
}

static Mesh *make_union(World *world, Heap *scratch, Actor *actor) {
    return combine(world, scratch, actor, CSG_UNION);
}

static Mesh *make_difference(World *world, Heap *scratch, Actor *actor) {
    return combine(world, scratch, actor, CSG_DIFFERENCE);
}

static Mesh *make_intersection(World *world, Heap *scratch, Actor *actor) {
    return combine(world, scratch, actor, CSG_INTERSECTION);
}

static const Mesh *undeformed(World *world, Heap *scratch, Actor *actor) {
    return operand_mesh(world, scratch, actor, actor_of(world, actor_value(world, actor, "shape")));
}

static Mesh *make_twist(World *world, Heap *scratch, Actor *actor) {
    return mesh_twist(world->heap, undeformed(world, scratch, actor),
                      actor_vec(world, actor, "axis"), actor_number(world, actor, "angle"));
}

static Mesh *make_bend(World *world, Heap *scratch, Actor *actor) {
    return mesh_bend(world->heap, undeformed(world, scratch, actor),
                     actor_vec(world, actor, "axis"), actor_number(world, actor, "angle"),
                     actor_vec(world, actor, "towards"));
}

static Mesh *make_taper(World *world, Heap *scratch, Actor *actor) {
    return mesh_taper(world->heap, undeformed(world, scratch, actor),
                      actor_vec(world, actor, "axis"), actor_number(world, actor, "ratio"));
}

static Mesh *make_shear(World *world, Heap *scratch, Actor *actor) {
    return mesh_shear(world->heap, undeformed(world, scratch, actor),
                      actor_vec(world, actor, "axis"), actor_vec(world, actor, "shift"));
}

static Mesh *make_wave(World *world, Heap *scratch, Actor *actor) {
    return mesh_wave(world->heap, undeformed(world, scratch, actor),
                     actor_vec(world, actor, "axis"),
                     vec3_scale(vec3_unit(actor_vec(world, actor, "towards")),
                                actor_number(world, actor, "amplitude")),
                     actor_number(world, actor, "wavelength"), actor_number(world, actor, "phase"));
}

static Mesh *make_mirror(World *world, Heap *scratch, Actor *actor) {
    return mesh_mirror(world->heap, undeformed(world, scratch, actor),
                       actor_vec(world, actor, "axis"), actor_bool(world, actor, "keep"));
}

static Mesh *make_free_form(World *world, Heap *scratch, Actor *actor) {
    Points offsets = points_from(scratch, actor_list(world, actor, "offsets"));
    return mesh_free_form(world->heap, undeformed(world, scratch, actor),
                          actor_vec(world, actor, "lattice"), offsets.items, offsets.count);
}

#define DERIVED(make) .kind = (&(const Kind){MADE_BY(make), .other_inputs = operands_hash})

static const Builtin entries[] = {
    {"UNION(actor first, actor second)", "What is in either solid.", DERIVED(make_union)},
    {"UNION(actor[] solids)", "What is in any of the solids.", DERIVED(make_union)},
    {"DIFFERENCE(actor first, actor second)", "The first solid with the second cut away.",
     DERIVED(make_difference)},
    {"DIFFERENCE(actor first, actor[] solids)", "The first solid with the others cut away.",
     DERIVED(make_difference)},
    {"INTERSECTION(actor first, actor second)", "What is in both solids.",
     DERIVED(make_intersection)},
    {"INTERSECTION(actor[] solids)", "What is in all of the solids.", DERIVED(make_intersection)},
    {"TWIST(actor shape, number angle, vec axis = (0, 1, 0))",
     "The shape with its high end turned by so many degrees.", DERIVED(make_twist)},
    {"BEND(actor shape, number angle, vec towards = (1, 0, 0), vec axis = (0, 1, 0))",
     "The shape with its axis curved into an arc of so many degrees.", DERIVED(make_bend)},
    {"TAPER(actor shape, number ratio, vec axis = (0, 1, 0))",
     "The shape with its high end `ratio` times as wide.", DERIVED(make_taper)},
    {"SHEAR(actor shape, vec shift, vec axis = (0, 1, 0))",
     "The shape with its high end pushed sideways.", DERIVED(make_shear)},
    {"WAVE(actor shape, number amplitude = 0.1, number wavelength = 1, number phase = 0, "
     "vec towards = (0, 1, 0), vec axis = (1, 0, 0))",
     "The shape with a sine wave along it; a rising `phase`, in degrees, moves the wave on.",
     DERIVED(make_wave)},
    {"MIRROR(actor shape, vec axis = (1, 0, 0), bool keep = FALSE)",
     "The shape's mirror image; with `keep`, the shape as well.", DERIVED(make_mirror)},
    {"FREE_FORM(actor shape, vec[] offsets, size lattice = 2)",
     "The shape as it follows a lattice whose points move by `offsets`.", DERIVED(make_free_form)},
};
const BuiltinTable derived_shape_builtins = {"Shapes from shapes", entries, COUNT_OF(entries),
                                             NULL};
