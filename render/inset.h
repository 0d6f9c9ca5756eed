// Lays a picture flat over an image.
#pragma once

#include "render/image.h"
#include "runtime/frame/frame.h"
#include "runtime/frame/texture.h"

// The corners are its top left and bottom right, in pixels, and may lie outside the image.
void inset_paint(const Image *image, const Texture *texture, Point from, Point to, float opacity);
