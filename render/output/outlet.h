// Where a film's pictures go. Each kind is one heap block that starts with an Outlet, and closing
// its heap before `finish` leaves nothing part-written.
#pragma once

#include "render/image.h"
#include "render/output/film.h"

typedef struct {
    int64_t number;     // in the run
    const Image *image; // NULL where the outlet takes PNG
    const Buffer *png;  // NULL where it does not
} Picture;

typedef struct Outlet {
    bool takes_png, takes_alpha;
    bool any_order; // otherwise pictures come in order, and all with the same channels
    // Whether the frame at this place among those added needs drawing. NULL wants all.
    bool (*wants)(const struct Outlet *outlet, int64_t place);
    // One thread at a time calls these, with the heap that the outlet was opened on.
    void (*put)(Heap *heap, struct Outlet *outlet, const Picture *picture);
    void (*finish)(Heap *heap, struct Outlet *outlet); // may be NULL
} Outlet;

// `storage` is for the outlet alone, and the options outlive it.
Outlet *outlet_open(Heap *storage, const FilmOptions *options);

Outlet *folder_open(Heap *storage, const FilmOptions *options);
Outlet *mp4_open(Heap *storage, const FilmOptions *options);
Outlet *webm_open(Heap *storage, const FilmOptions *options);
Outlet *gif_open(Heap *storage, const FilmOptions *options);
Outlet *sheet_open(Heap *storage, const FilmOptions *options);
