// What a script says of its film: the shots, the film's clock, and the moments that shots wait for.
#pragma once

#include "runtime/scene/actor.h"

enum { MAX_SHOTS = 10000, MAX_SHOT_CUES = 1000 };
#define SLOWEST_SHOT 1e-6
#define FASTEST_SHOT 1e9

// A SHOT's numbers. A freeze has a speed of 0, and lasts `seconds`.
typedef struct {
    double from, to, speed, seconds, fade;
} ShotTerms;

// One call of `when`.
typedef struct {
    const SourceSpan *span;
    Value condition; // a closure, or NONE where it waits for an event
    int event;
    int64_t count;
    double otherwise; // NAN if it must come
    double answer;    // in seconds
} ShotCue;

typedef ARRAY(ShotCue) ShotCues;

// The declared shots, in the order of the script.
size_t shots_count(World *world);
Actor *shot_actor(World *world, size_t number);
// Each fills one ShotTerms a shot. The first lists the calls of `when`, and its terms hold only if
// there are none. The second takes their answers, from this world or a copy of it.
ShotCues *shots_ask(World *world, ShotTerms *terms);
void shots_answer(World *world, const ShotCues *answers, ShotTerms *terms);
// NULL for a shot that leaves the camera to the script.
Actor *shot_camera(World *world, size_t number);

// Sets `film_time` while a picture is taken. With NAN it is the time since the start of the run, so
// that nothing else can depend on how the film is cut.
void film_time_set(World *world, double seconds);

// For the checker.
bool builtin_is_film_time(const Builtin *builtin);
bool builtin_is_cue(const Builtin *builtin);
bool kind_is_shot(const Kind *kind);
// Cameras, lights, settings and overlays, which only pictures show.
bool kind_is_for_the_eye(const Kind *kind);
