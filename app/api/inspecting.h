// What the files behind the "Inspecting" section of tookima.h share.
#pragma once

#include "app/api/handles.h"

// Refuses a number that is not under `count`. `what` is the thing's name, such as "machine".
tk_status check_number(tk_world *world, const char *what, size_t number, size_t count);
// Refuses a removed actor.
tk_status check_actor(tk_world *world, tk_actor handle, Actor **actor);
// Frees the brief results of the last call, and gives the heap for the next. Call it in a body.
Heap *brief_heap(tk_world *world);

static inline Vec3 vec3_from_public(tk_vec vec) {
    return vec3(vec.x, vec.y, vec.z);
}
static inline tk_vec vec3_to_public(Vec3 vec) {
    return (tk_vec){vec.x, vec.y, vec.z};
}
// NULL after a refusal.
const MachineClass *class_numbered(tk_world *world, size_t number);
// Whether its actions are written in a library.
bool class_is_library(const MachineClass *class);
