// Paints a frame's flat marks over its picture. They mix in sRGB, as on a web page, which keeps
// small dark text from looking thin.
#pragma once

#include "render/image.h"
#include "runtime/frame/frame.h"

typedef struct MarkPainter MarkPainter;

// It keeps its fonts and working arrays on `heap`, and fails through it.
MarkPainter *mark_painter_new(Heap *heap);
// Closes the fonts that came from files, and so releases those.
void mark_painter_forget(MarkPainter *painter);
// Marks are scaled where the image and the frame differ in size.
void marks_paint(MarkPainter *painter, const Frame *frame, const Image *image);
