// The motion of `move`: straight from one value to another, under an ease.
#pragma once

#include "runtime/builtins/motion/ease.h"
#include "runtime/scene/motion.h"

// A number is held in x.
typedef struct {
    Vec3 from, to;
    Ease *ease;
} Tween;

// From the attribute's present value. Fails if it has none, or if the way is not finite.
Tween move_plan(World *world, Actor *actor, AttributeId attribute, Vec3 goal, bool is_relative,
                Ease *ease);
// The motion's data is a Tween.
MotionCurve move_curve;
