// Turns frames into files. Frames queue up to a bound while threads draw and encode them, so the
// simulation runs ahead of the drawing.
#pragma once

#include "runtime/scene/frame.h"

typedef struct {
    // A folder for PNG frames, "-" for raw RGB on standard output, or a file whose extension
    // picks its format.
    const char *path;
    int width, height;
    int samples_per_pixel;
    int threads;
    bool transparent;
    double frames_per_second;
    int64_t total_frames;  // of the whole run
    int64_t wanted_frames; // how many of them will be added
} FilmOptions;

typedef struct Film Film;

// All of these fail through `heap`. heap_free or heap_close before film_finish abandons the film:
// the threads stop, and no part-written file stays.
Film *film_open(Heap *heap, const FilmOptions *options);
// Retains the frame until it is drawn. Numbers rise from call to call.
void film_add(Heap *heap, Film *film, const Frame *frame, int64_t number);
// Waits for the last frame, puts the result in place and frees the film.
void film_finish(Heap *heap, Film *film);
