// The way into ODE. Its random seed, its error handlers and its mesh caches belong to the whole
// process, so worlds take turns, and each finds them in the same state.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/base/maths.h"

#include <ode/ode.h>

// Runs `body` with ODE to itself. ODE's errors become failures of `heap`. Calls must not nest.
void ode_run(Heap *heap, void (*body)(void *context), void *context);
// For finalizers, which cannot fail.
void ode_lock(void);
void ode_unlock(void);

static inline Vec3 vec3_from_ode(const dReal *v) {
    return vec3(v[0], v[1], v[2]);
}

static inline void vec3_to_ode(dReal *out, Vec3 v) {
    out[0] = v.x;
    out[1] = v.y;
    out[2] = v.z;
}
