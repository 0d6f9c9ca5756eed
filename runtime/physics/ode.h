// The way into ODE, which finds contacts. Worlds on different threads use it side by side.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/base/maths.h"

#include <ode/ode.h>

// Runs `body`, in which ODE's errors become failures of `heap`.
void ode_run(Heap *heap, void (*body)(void *context), void *context);

// As dCollide, within ode_run. ODE's caches for meshes belong to the whole process, so threads take
// turns at a pair that has a mesh.
int ode_collide(dGeomID a, dGeomID b, int most, dContactGeom *contacts);

static inline Vec3 vec3_from_ode(const dReal *v) {
    return vec3(v[0], v[1], v[2]);
}
