// Draws frames into memory. The bytes depend on the frame and on the size, samples and channels
// alone: never on threads, the processor or the frames drawn before.
#pragma once

#include "render/image.h"
#include "runtime/frame/frame.h"

enum { RENDER_MAX_SIDE = 16384, RENDER_MAX_PIXELS = 8192 * 8192, RENDER_MAX_THREADS = 256 };

typedef struct {
    int width, height;
    int samples_per_pixel;         // from 1 to 16
    int threads;                   // 0 for one a core
    bool alpha;                    // four channels, and not three
    bool transparent;              // no backdrop, whatever the frames say; needs `alpha`
    const struct Kernels *kernels; // NULL for the fastest that the processor can run
} RenderOptions;

typedef struct Renderer Renderer;

// These fail through `heap`. One thread uses a renderer at a time, and heap_free closes it.
Renderer *renderer_open(Heap *heap, const RenderOptions *options);
// The image is the renderer's, and lasts until the next call. The frame is retained until then too,
// so that what has not changed is not drawn again; it must not be altered meanwhile.
const Image *renderer_draw(Heap *heap, Renderer *renderer, const Frame *frame);

// Lets go of all that it has retained of earlier frames, as it must before their allocator goes.
void renderer_forget(Renderer *renderer);
// Whether the next renderer_draw of this frame would give the image that it gave last.
bool renderer_shows(const Renderer *renderer, const Frame *frame);
// Fails through the heap on a size or a number of samples past the limits.
void render_check_options(Heap *heap, const RenderOptions *options);
// How many threads a count from the options stands for.
int render_threads(int wanted);
