#include "runtime/geometry/import/images.h"

#include "runtime/geometry/import/companion.h"

typedef struct {
    const ModelImages *images;
    const char *name;
    TextureUse use;
    const void *bytes;
    size_t size;
    Texture *texture;
} TextureJob;

static void read_texture(void *context) {
    TextureJob *job = context;
    const ModelImages *images = job->images;
    if (job->bytes) {
        job->texture =
            texture_decode_as(images->heap, job->bytes, job->size, job->name, job->use, false);
        return;
    }
    const char *path = companion_find(images->scratch, images->path, job->name, true);
    if (!path) {
        heap_fail(images->heap, "cannot find '%s'", job->name);
    }
    job->texture = texture_load_as(images->heap, path, job->use, false);
}

const Texture *model_image(ModelImages *images, const char *name, TextureUse use, const void *bytes,
                           size_t size) {
    Heap *heap = images->heap;
    const Texture *known = map_get(&images->textures[use], name);
    if (known || map_get(&images->failed, name)) {
        return known;
    }
    TextureJob job = {images, name, use, bytes, size, NULL};
    if (!heap_try(heap, read_texture, &job)) {
        if (heap->error.kind == ERROR_OUT_OF_MEMORY) {
            heap_fail_again(heap);
        }
        ARRAY_PUSH(heap, images->model->warnings,
                   heap_format(heap, "'%s' is drawn without a texture: %s", images->path,
                               heap->error.message));
    }
    map_put(images->scratch, job.texture ? &images->textures[use] : &images->failed, name,
            job.texture ? (void *)job.texture : images);
    return job.texture;
}

static float bounded(double number) {
    return (float)clamp(number, -1e9, 1e9);
}

void surface_map_move(SurfaceMap *map, const Affine *from_uv) {
    map->is_moved = true;
    for (int k = 0; k < 2; k++) {
        map->from_uv[k][0] = bounded(vec3_along(from_uv->x, k));
        map->from_uv[k][1] = bounded(vec3_along(from_uv->y, k));
        map->from_uv[k][2] = bounded(vec3_along(from_uv->origin, k));
    }
}

void move_uvs(float (*uvs)[2], size_t count, const Affine *move) {
    for (size_t i = 0; uvs && i < count; i++) {
        Vec3 moved = affine_point(move, vec3(uvs[i][0], uvs[i][1], 0));
        uvs[i][0] = bounded(moved.x);
        uvs[i][1] = bounded(moved.y);
    }
}
