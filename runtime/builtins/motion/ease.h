// The ease that a script names.
#pragma once

#include "runtime/motion/ease.h"
#include "runtime/scene/actor.h"

// Fails on an unknown name.
Ease *ease_named(World *world, const char *name);
