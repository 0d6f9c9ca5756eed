// A GLB file as it is put together. Equal data and equal entries are stored once.
#pragma once

#include "runtime/base/index_map.h"
#include "runtime/frame/frame.h"

#define GLB_MAX_BYTES ((size_t)1 << 30)

// clang-format off
typedef enum {
    GLB_VIEWS, GLB_ACCESSORS, GLB_IMAGES, GLB_SAMPLERS, GLB_TEXTURES, GLB_MATERIALS, GLB_MESHES,
    GLB_SKINS, GLB_CAMERAS, GLB_NODES, GLB_SCENES, GLB_ANIMATIONS, GLB_LIGHTS, GLB_LISTS
} GlbList;

typedef enum { GLB_SHORTS = 5123, GLB_INTEGERS = 5125, GLB_FLOATS = 5126 } GlbNumbers;
// clang-format on

typedef enum { GLB_PLAIN, GLB_TIMES, GLB_VERTICES, GLB_POSITIONS, GLB_INDICES } GlbUse;

typedef struct {
    Heap *heap;
    Buffer binary;
    Buffer lists[GLB_LISTS];
    int counts[GLB_LISTS];
    IndexMap known;
    ARRAY(const char *) extensions, left_out;
} GlbFile;

// Each gives an index. The first always adds an entry, and the rest may find an equal one.
int glb_append(GlbFile *file, GlbList list, const char *json);
int glb_entry(GlbFile *file, GlbList list, const char *json);
int glb_accessor(GlbFile *file, const void *data, size_t count, int width, GlbNumbers numbers,
                 GlbUse use);
int glb_view(GlbFile *file, const void *data, size_t size, GlbUse use);

// Keeps a block alive, so that its address stands for it until the file is written.
void glb_hold(GlbFile *file, const void *block);
void glb_use_extension(GlbFile *file, const char *name);
void glb_leave_out(GlbFile *file, const char *what);
void glb_add_name(GlbFile *file, Buffer *json, const char *name);
void glb_write(GlbFile *file, const char *path);

// A pattern becomes a texture, which needs coordinates of its own.
static inline bool glb_bakes_pattern(const Material *material) {
    return material->pattern != PATTERN_NONE && !material->texture && !material->maps;
}
// `mesh` says which sides show, and which coordinates there are.
int glb_material(GlbFile *file, const Material *material, const Mesh *mesh);

// Adds a channel to the animation, unless the values never change and `is_needed` is false.
// `values` has `width` numbers for each frame from `first` on. Keys that their neighbours imply
// are dropped. Where `hidden` marks a frame, the values are 0 for just that frame.
typedef struct {
    int node;
    const char *path;
    size_t first, count, width;
    const double *values;
    const bool *hidden; // may be NULL
    bool is_needed;     // it then has a key at its last frame too
} GlbChannel;

typedef struct {
    double frames_per_second;
    Buffer samplers, channels;
    int count;
} GlbAnimation;

void glb_animate(GlbFile *file, GlbAnimation *animation, const GlbChannel *channel);
