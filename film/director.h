// Takes the frames of a run. The director keeps what a picture needs of the past, for timelines,
// trails and plots, so whoever films advances the simulation through it. A frame depends on its
// time alone, and not on which others were taken.
//
// Everything here lies on the simulation's heap and fails through it: call it in simulation_try.
#pragma once

#include "esm/simulation.h"
#include "runtime/builtins/stage/capture.h"

typedef struct Director Director;

typedef struct {
    // With no camera, a silent second run finds the action. Set this where that would do harm, as
    // with functions in C that keep state; the opening scene is then framed.
    bool never_rehearse;
    bool timeline; // lays the machines' states over a scene that does not ask for them
} DirectorOptions;

typedef struct {
    int width, height;
    const FrameCamera *camera; // replaces the script's; may be NULL
    // Refilled, on the simulation's heap, with the actor of each item or NONE. May be NULL.
    ActorHandles *item_actors;
} Shot;

// Call it after simulation_build and before the first advance. `options` may be NULL.
Director *director_open(Simulation *simulation, const DirectorOptions *options);
// simulation_advance, with stops where trails and plots take their samples.
void director_advance(Director *director, Tick until);

// Both give a block of the simulation's heap: heap_free it, after block_retain to keep it longer.
// The time that is now shown.
Frame *director_capture(Director *director, const Shot *shot);
// Advances to `time` and captures it, with the earlier exposures that MOTION_BLUR asks for.
Frame *director_film(Director *director, Tick time, const Shot *shot);

// The point that the camera is aimed at, for a viewer to orbit.
Vec3 director_focus(Director *director);
