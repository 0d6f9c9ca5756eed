#include "runtime/geometry/import/images.h"

#include "runtime/frame/texture.h"
#include "runtime/geometry/import/companion.h"

typedef struct {
    const ModelImages *images;
    const char *name;
    const void *bytes;
    size_t size;
    Texture *texture;
} TextureJob;

static void read_texture(void *context) {
    TextureJob *job = context;
    const ModelImages *images = job->images;
    if (job->bytes) {
        job->texture = texture_decode(images->heap, job->bytes, job->size, job->name);
        return;
    }
    const char *path = companion_find(images->scratch, images->path, job->name, true);
    if (!path) {
        heap_fail(images->heap, "cannot find '%s'", job->name);
    }
    job->texture = texture_load(images->heap, path);
}

const Texture *model_image(ModelImages *images, const char *name, const void *bytes, size_t size) {
    Heap *heap = images->heap;
    void *known = map_get(&images->textures, name);
    if (known) {
        return known == images ? NULL : known;
    }
    TextureJob job = {images, name, bytes, size, NULL};
    if (!heap_try(heap, read_texture, &job)) {
        if (heap->error.kind == ERROR_OUT_OF_MEMORY) {
            heap_fail_again(heap);
        }
        ARRAY_PUSH(heap, images->model->warnings,
                   heap_format(heap, "'%s' is drawn without a texture: %s", images->path,
                               heap->error.message));
    }
    map_put(images->scratch, &images->textures, name, job.texture ? (void *)job.texture : images);
    return job.texture;
}
