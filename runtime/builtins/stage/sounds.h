// The script's sounds, and when the run has played them.
#pragma once

#include "runtime/scene/actor.h"

enum { MAX_SOUND_PLAYS = 1000000 };

typedef struct {
    const char *path; // equal paths are one pointer
    double volume;
    double film_time; // NAN for one that the run played,
    Tick time;        // at this time
} SoundPlay;

typedef struct {
    ARRAY(const char *) files;
    ARRAY(SoundPlay) plays; // those of the run in order of time
} ScriptSounds;

// NULL for a script that has none. Only a world that is filming keeps the plays.
const ScriptSounds *script_sounds(World *world);
