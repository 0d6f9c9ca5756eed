// The images of a model. Each is read once, and one that cannot be read draws a warning.
#pragma once

#include "runtime/base/map.h"
#include "runtime/frame/texture.h"
#include "runtime/geometry/import/model.h"

typedef struct {
    Heap *heap, *scratch; // the model's, and one that lasts while it is read
    const char *path;
    ImportedModel *model;
    Map textures[TEXTURE_RELIEF + 1]; // by use and name
    Map failed;
} ModelImages;

// `bytes` are those of an embedded image, or NULL if `name` is a file's. NULL if it is unreadable.
const Texture *model_image(ModelImages *images, const char *name, TextureUse use, const void *bytes,
                           size_t size);

// Texture coordinates are moved by Affines whose x and y are u and v.
void surface_map_move(SurfaceMap *map, const Affine *from_uv);
void move_uvs(float (*uvs)[2], size_t count, const Affine *move);
