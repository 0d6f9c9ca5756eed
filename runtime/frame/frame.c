#include "runtime/frame/frame.h"

#include "runtime/base/elementary.h"

#include <string.h>

static void release_contents(void *memory) {
    Frame *frame = memory;
    ARRAY_EACH (FrameItem, item, frame->items) {
        block_release(item->mesh);
        block_release(item->material.texture);
        block_release(item->material.maps);
    }
    ARRAY_EACH (FrameMark, mark, frame->marks) {
        block_release(mark->font);
        block_release(mark->texture);
    }
    ARRAY_EACH (FrameLayer, layer, frame->layers) {
        block_release(layer->frame);
    }
    block_release(frame->next_exposure);
    heap_close(&frame->storage);
}

Frame *frame_new(Heap *heap, int width, int height) {
    Frame *frame = heap_alloc_finalized(heap, sizeof *frame, release_contents);
    frame->width = width;
    frame->height = height;
    frame->camera = (FrameCamera){.to_world = AFFINE_IDENTITY, .fov = radians(45)};
    frame->setting = FRAME_SETTING_DEFAULT;
    frame->storage = heap_open(heap->allocator);
    return frame;
}

static Heap *storage_of(Heap *heap, Frame *frame) {
    frame->storage.failures_to = heap;
    return &frame->storage;
}

void frame_add_item(Heap *heap, Frame *frame, const FrameItem *item) {
    ARRAY_PUSH(storage_of(heap, frame), frame->items, *item);
    block_retain(item->mesh);
    block_retain(item->material.texture);
    block_retain(item->material.maps);
}

void frame_add_light(Heap *heap, Frame *frame, const FrameLight *light) {
    ARRAY_PUSH(storage_of(heap, frame), frame->lights, *light);
}

FrameSprite *frame_add_sprites(Heap *heap, Frame *frame, size_t count) {
    ARRAY_RESERVE(storage_of(heap, frame), frame->sprites, frame->sprites.count + count + 1);
    frame->sprites.count += count;
    return frame->sprites.items + frame->sprites.count - count;
}

void frame_add_mark(Heap *heap, Frame *frame, const FrameMark *mark) {
    Heap *storage = storage_of(heap, frame);
    FrameMark copy = *mark;
    copy.points = heap_copy(storage, mark->points, mark->point_count, sizeof(Point));
    copy.text = mark->text ? heap_copy(storage, mark->text, strlen(mark->text) + 1, 1) : NULL;
    ARRAY_PUSH(storage, frame->marks, copy);
    block_retain(mark->font);
    block_retain(mark->texture);
}

void frame_add_layer(Heap *heap, Frame *frame, FrameLayer layer) {
    ARRAY_PUSH(storage_of(heap, frame), frame->layers, layer);
    block_retain(layer.frame);
    frame->camera = layer.frame->camera;
    frame->subtitle = layer.frame->subtitle;
    frame->setting.transparent |= layer.frame->setting.transparent;
}

void frame_add_subtitle(Heap *heap, Frame *frame, const char *text) {
    frame->subtitle = heap_format(storage_of(heap, frame), "%s\n%s",
                                  frame->subtitle ? frame->subtitle : "", text);
}

bool frame_project(const Frame *frame, Vec3 point, Point *pixel) {
    const FrameCamera *camera = &frame->camera;
    Vec3 offset = vec3_sub(point, camera->to_world.origin);
    double depth = -vec3_dot(offset, camera->to_world.z);
    if (depth <= 1e-9) {
        return false;
    }
    double view_height =
        camera->ortho_height > 0 ? camera->ortho_height : 2 * depth * portable_tan(camera->fov / 2);
    double pixels_a_metre = frame->height / view_height;
    pixel->x = (float)(frame->width / 2.0 + vec3_dot(offset, camera->to_world.x) * pixels_a_metre);
    pixel->y = (float)(frame->height / 2.0 - vec3_dot(offset, camera->to_world.y) * pixels_a_metre);
    return true;
}
