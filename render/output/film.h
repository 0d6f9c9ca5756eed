// Turns frames into files. Frames queue up to a bound while threads draw and encode them, so the
// simulation runs ahead of the drawing.
#pragma once

#include "render/output/soundtrack.h"
#include "runtime/frame/frame.h"

// The part of a film that one run writes into a folder, which other runs may share.
typedef struct {
    int64_t first, end; // frames
    uint64_t film;      // a checksum of what decides the pictures; 0 if that is not known
} FilmShare;

typedef struct {
    // A folder for PNG frames, "-" for raw RGB on standard output, a video (.mp4, .webm, .gif), or
    // a contact sheet (.png).
    const char *path;
    int width, height;
    int samples_per_pixel;
    int threads;      // 0 for one a core
    bool transparent; // where the format allows it
    double frames_per_second;
    bool is_scrubbed;      // a video then has a key frame often, so that any frame is quick to show
    double start_time;     // of frame 0, for the labels of a contact sheet
    int64_t total_frames;  // of the whole run
    int64_t wanted_frames; // how many of them will be added
    // A folder that is given the whole run loses the frames that an earlier, longer run left. This
    // asks for the same where the frames that are not added are there already.
    bool completes_run;
    // Called from any thread, one call at a time, once a folder's frame is in place. May be NULL.
    void (*wrote)(void *context, int64_t number, const void *png, size_t size);
    void *context;
    // Left empty, it is the whole run if all frames are wanted, or else each frame as it comes.
    FilmShare share;
    // Hears from film_open of a stand-in for the usual encoder. May be NULL.
    void (*note)(void *listener, const char *text);
    void *listener;
    // For the labels of a contact sheet, where the film has a clock of its own: the time of the run
    // that a frame shows. It is given `listener`, on any thread. May be NULL.
    double (*time_of_run)(void *listener, int64_t number);
    // Is read by film_finish, where film_takes_tracks. May be NULL.
    Soundtrack *soundtrack;
    bool has_subtitle_track;
} FilmOptions;

typedef struct Film Film;

// All of these fail through `heap`. heap_free or heap_close before film_finish abandons the film:
// the threads stop, and no part-written file stays.
Film *film_open(Heap *heap, const FilmOptions *options);
// Retains the frame until it is drawn. Numbers rise from call to call.
void film_add(Heap *heap, Film *film, const Frame *frame, int64_t number);
// The same for a frame that was drawn before. The bytes are copied.
void film_add_png(Heap *heap, Film *film, const void *png, size_t size, int64_t number);
// Waits for the last frame, puts the result in place and frees the film.
void film_finish(Heap *heap, Film *film);

bool film_is_folder(const char *path);
// Whether the format can hold sound and subtitles.
bool film_takes_tracks(const char *path);
// NULL, or why the name asks for a format that is not written.
const char *film_objection(Heap *heap, const char *path);
// The path of a frame in a folder. All the frames of a run have as many digits, so they sort.
char *film_frame_path(Heap *heap, const char *folder, int64_t number, int64_t total_frames);
