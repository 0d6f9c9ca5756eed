// Lights, and the settings that hold for a whole picture.
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/scene/actor.h"

#define MAX_EXPOSURES 64

typedef struct {
    double shutter; // the share of a frame's period that ends at its time
    int exposures;  // 1 for no blur
} MotionBlur;

// Whether MOTION_BLUR stands anywhere in it.
bool script_blurs(const World *world);
MotionBlur motion_blur(World *world);
// Adds the fog, which takes its colour from the frame's background.
void fog_draw(World *world, Frame *frame);
bool kind_is_light(const Kind *kind);
// Whether such actors only set how the rest looks.
bool kind_is_setting(const Kind *kind);
