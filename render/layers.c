#include "render/layers.h"

#include "render/view.h"

#include <string.h>

typedef struct {
    Renderer *renderer;
    int width, height;
} LayerRenderer;

struct Compositor {
    Heap *heap;
    RenderOptions options;
    ARRAY(LayerRenderer) layers;
};

Compositor *compositor_new(Heap *heap, const RenderOptions *options) {
    Compositor *compositor = HEAP_NEW(heap, Compositor);
    *compositor = (Compositor){.heap = heap, .options = *options};
    return compositor;
}

void compositor_forget(Compositor *compositor) {
    ARRAY_EACH (LayerRenderer, layer, compositor->layers) {
        if (layer->renderer) {
            renderer_forget(layer->renderer);
        }
    }
}

static Renderer *renderer_for(Compositor *compositor, size_t index, int width, int height) {
    if (index == compositor->layers.count) {
        ARRAY_PUSH(compositor->heap, compositor->layers, (LayerRenderer){0});
    }
    LayerRenderer *layer = &compositor->layers.items[index];
    if (!layer->renderer || layer->width != width || layer->height != height) {
        RenderOptions options = compositor->options;
        options.width = width;
        options.height = height;
        heap_free(compositor->heap, layer->renderer);
        *layer = (LayerRenderer){NULL, width, height};
        layer->renderer = renderer_open(compositor->heap, &options);
    }
    return layer->renderer;
}

static void fill(const Image *image, Srgba color, bool is_clear) {
    const uint8_t pixel[4] = {(uint8_t)lroundf(255 * color.r), (uint8_t)lroundf(255 * color.g),
                              (uint8_t)lroundf(255 * color.b), is_clear ? 0 : 255};
    size_t row = (size_t)image->width * (size_t)image->channels;
    for (size_t at = 0; at < row; at++) {
        image->pixels[at] = pixel[at % (size_t)image->channels];
    }
    for (size_t y = 1; y < (size_t)image->height; y++) {
        memcpy(image->pixels + y * row, image->pixels, row);
    }
}

// `share` is of 256. Colours count by their opacity, so that a clear pixel adds none of its own.
static void mix_row(uint8_t *to, const uint8_t *from, int width, int channels, int share) {
    if (share == 256) {
        memcpy(to, from, (size_t)width * (size_t)channels);
    } else if (channels == 3) {
        for (int at = 0; at < 3 * width; at++) {
            to[at] = (uint8_t)((to[at] * (256 - share) + from[at] * share + 128) >> 8);
        }
    } else {
        for (int x = 0; x < width; x++, to += 4, from += 4) {
            int under = to[3] * (256 - share), over = from[3] * share, both = under + over;
            for (int channel = 0; channel < 3 && both; channel++) {
                to[channel] =
                    (uint8_t)((to[channel] * under + from[channel] * over + both / 2) / both);
            }
            to[3] = (uint8_t)((both + 128) >> 8);
        }
    }
}

static int scaled(int place, int from_side, int to_side) {
    return int_min((int)((int64_t)place * to_side / from_side), to_side);
}

void compositor_draw(Compositor *compositor, const Frame *frame, const Image *image) {
    fill(image, frame->layer_ground, compositor->options.transparent || frame->setting.transparent);
    for (size_t index = 0; index < frame->layers.count; index++) {
        const FrameLayer *layer = &frame->layers.items[index];
        int left = int_min(scaled(layer->x, frame->width, image->width), image->width - 1);
        int top = int_min(scaled(layer->y, frame->height, image->height), image->height - 1);
        int right = scaled(layer->x + layer->frame->width, frame->width, image->width);
        int bottom = scaled(layer->y + layer->frame->height, frame->height, image->height);
        Renderer *renderer =
            renderer_for(compositor, index, int_max(right - left, 1), int_max(bottom - top, 1));
        const Image *drawn = renderer_draw(compositor->heap, renderer, layer->frame);
        size_t channels = (size_t)image->channels;
        for (int y = 0; y < drawn->height; y++) {
            mix_row(image->pixels + ((size_t)(top + y) * (size_t)image->width + left) * channels,
                    drawn->pixels + (size_t)y * (size_t)drawn->width * channels, drawn->width,
                    image->channels, (int)lroundf(256 * layer->opacity));
        }
    }
}
