// The images of a model. Each is read once, and one that cannot be read draws a warning.
#pragma once

#include "runtime/base/map.h"
#include "runtime/geometry/import/model.h"

typedef struct {
    Heap *heap, *scratch; // the model's, and one that lasts while it is read
    const char *path;
    ImportedModel *model;
    Map textures; // by name; the ModelImages itself stands for one that failed
} ModelImages;

// `bytes` are those of an embedded image, or NULL if `name` is a file's. NULL if it is unreadable.
const Texture *model_image(ModelImages *images, const char *name, const void *bytes, size_t size);
