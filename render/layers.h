// Draws a frame that is made of other frames: tiles side by side, or one that fades in over
// another.
#pragma once

#include "render/renderer.h"

typedef struct Compositor Compositor;

// It keeps a renderer for each layer on `heap`, and fails through it.
Compositor *compositor_new(Heap *heap, const RenderOptions *options);
// Layers mix in sRGB, as marks do, and are scaled where the image and the frame differ in size.
void compositor_draw(Compositor *compositor, const Frame *frame, const Image *image);
// As renderer_forget.
void compositor_forget(Compositor *compositor);
