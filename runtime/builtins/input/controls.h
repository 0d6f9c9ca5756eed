// How a script listens to the animator: keys that raise events, and actors that follow the pointer.
#pragma once

#include "runtime/scene/actor.h"

typedef struct {
    const char *key;
    const char *press, *release; // events; the second may be NULL
} KeyBinding;

typedef ARRAY(KeyBinding) KeyBindings;

KeyBindings key_bindings(World *world);

bool kind_is_pointer(const Kind *kind);
// `point` is in the world.
void pointer_move(World *world, Actor *pointer, Vec3 point);
void pointer_press(World *world, Actor *pointer, bool pressed);
