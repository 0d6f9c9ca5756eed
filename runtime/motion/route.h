// The shortest way over the ground round obstacles, by A* on a visibility graph.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/maths.h"

enum { FOOTPRINT_SIDES = 32, ROUTE_MAX_OBSTACLES = 200 };

// An obstacle seen from above: its farthest point in each of a ring of directions.
typedef struct {
    const char *name;
    bool filled;
    Vec3 farthest[FOOTPRINT_SIDES];
} Footprint;

void footprint_add(Footprint *footprint, const Vec3 *points, size_t count);

typedef ARRAY(Vec3) Route;

// Keeps `clearance` from the convex outline of each obstacle, or as much of it as the start has.
// The height changes evenly along the way. If `strict`, it fails through the heap when there is no
// way. Otherwise it leaves out an obstacle that holds an end, and goes straight if it must.
Route route_plan(Heap *heap, Vec3 from, Vec3 to, const Footprint *obstacles, int count,
                 double clearance, bool strict);
