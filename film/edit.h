// The film's clock: which time of the run each frame shows. It is settled before the run starts,
// and only read after that.
#pragma once

#include "esm/simulation.h"

// In seconds. NAN leaves a part as it is in the plain film.
typedef struct {
    double from, to, speed;
} FilmStretch;

// One shot, as it lies in the film.
typedef struct {
    int64_t first, count; // frames
    Tick from, to;        // equal in a freeze
    double speed;         // 0 in a freeze
    double fade;          // in seconds of film
    size_t shot;          // the script's SHOT, from 1; 0 for none
} FilmCut;

typedef struct {
    Severity severity;
    SourceSpan place;
    const char *text;
} EditRemark;

typedef struct {
    Simulation *simulation;
    FilmStretch stretch; // with any part, it replaces the script's shots
    bool may_run_again;  // false where a second run would do harm

    ARRAY(FilmCut) cuts; // empty in the plain film, which has the run's own frames
    double fps;
    size_t outside_count; // the events from outside that it was settled with
    // Why there can be no film. This waits until one is asked for, since events may yet be loaded.
    Error problem;
    SourceSpan problem_place;
    ARRAY(EditRemark) remarks; // on shots that the run is too short for; they wait likewise
} Edit;

// What one frame shows.
typedef struct {
    Tick time;
    double film_time;
    double speed;
    size_t shot;
    bool follows_cut; // it is the first of a shot that comes after another
    double strength;  // under 1 while its shot fades in,
    int64_t under;    // over this frame, or over black if that is -1
} FilmMoment;

// Works out the cuts again. It fails through the simulation's heap on a fault in a SHOT's numbers.
void edit_settle(Edit *edit);
bool edit_has_stretch(const Edit *edit);
// Whether events from outside have come since, which may move the moments that shots wait for.
bool edit_is_stale(const Edit *edit);

int64_t edit_frame_count(const Edit *edit);
// Past the last frame, the last shot goes on.
FilmMoment edit_moment(const Edit *edit, int64_t number);
// The plain film is one cut.
size_t edit_cut_count(const Edit *edit);
FilmCut edit_cut(const Edit *edit, size_t index);
