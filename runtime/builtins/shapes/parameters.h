// Reading the parameters that several shapes have.
#pragma once

#include "runtime/geometry/outline.h"
#include "runtime/scene/actor.h"

// For a Kind whose builder wants a heap for temporaries: `Kind kind = {MADE_BY(make)}`.
typedef struct {
    Mesh *(*make)(World *world, Heap *scratch, Actor *actor);
} Maker;
Mesh *build_with_scratch(World *world, Actor *actor);
#define MADE_BY(make) .build = build_with_scratch, .detail = (&(const Maker){make})

// Too large a number stays too large, for the shape to refuse.
static inline int actor_segments(World *world, Actor *actor) {
    return (int)clamp(round(actor_number(world, actor, "segments")), -1e9, 1e9);
}

// A copy, since reading another attribute may run a formula, and so collect the list.
Points points_from(Heap *heap, const List *list);

// A list of lists of vecs; none where the parameter was left out.
typedef ARRAY(Points) PointLists;
PointLists actor_point_lists(World *world, Heap *heap, Actor *actor, const char *name);

// The index of the parameter's text among `choices`, which end with NULL.
int actor_choice(World *world, Actor *actor, const char *name, const char *const *choices);

// The actors in all of the parameters, in order.
typedef ARRAY(Actor *) Actors;
Actors actor_operands(World *world, Heap *heap, Actor *actor);
