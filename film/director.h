// Takes the frames of a run. The director keeps what a picture needs of the past, for timelines,
// trails and plots, so whoever films advances the simulation through it. A frame depends on its
// time alone, and not on which others were taken.
//
// Everything here lies on the simulation's heap and fails through it: call it in simulation_try.
#pragma once

#include "film/edit.h"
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
    const FilmMoment *moment;     // gives the shot's camera and `film_time`; may be NULL
    bool takes_subtitle;          // as in a Frame
    struct SceneExport *exporter; // looks at the scene as the frame is taken; may be NULL
} Shot;

// Call it after simulation_build and before the first advance. `options` may be NULL.
Director *director_open(Simulation *simulation, const DirectorOptions *options);
// For a second run of the same story, which is then framed as the first is.
Director *director_open_like(Simulation *simulation, Director *first);
// simulation_advance, with stops where trails and plots take their samples.
void director_advance(Director *director, Tick until);

// Both give a block of the simulation's heap: heap_free it, after block_retain to keep it longer.
// The time that is now shown.
Frame *director_capture(Director *director, const Shot *shot);
// Advances to the shot's moment and captures it, with the earlier exposures that MOTION_BLUR asks
// for.
Frame *director_film(Director *director, const Shot *shot);
// Whether the run has not yet passed any of those exposures.
bool director_can_film(const Director *director, const FilmMoment *moment);

// The point that the camera is aimed at, for a viewer to orbit. The moment may be NULL.
Vec3 director_focus(Director *director, const FilmMoment *moment);
// The typeface for what is written over the script's pictures.
Font *director_font(Director *director);
