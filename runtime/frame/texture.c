#include "runtime/frame/texture.h"

#include "runtime/base/file.h"
#include "runtime/frame/srgb.h"

#include <limits.h>
#include <stb_image.h>
#include <string.h>

enum { MAX_FILE_SIZE = 512 << 20, MAX_TEXELS = 8192 * 8192, ENCODING_STEPS = 8192 };

typedef struct {
    float to_linear[256];
    uint8_t to_srgb[ENCODING_STEPS + 1];
} Transfer;

static void tabulate(Transfer *transfer) {
    for (int code = 0; code < 256; code++) {
        transfer->to_linear[code] = (float)srgb_to_linear(code / 255.0);
    }
    for (int step = 0; step <= ENCODING_STEPS; step++) {
        transfer->to_srgb[step] =
            (uint8_t)lround(255 * linear_to_srgb((double)step / ENCODING_STEPS));
    }
}

// The mean of a block of texels in linear light, each weighted by its opacity.
static uint32_t average(const Transfer *transfer, const uint32_t *corner, int stride, int columns,
                        int rows) {
    float sums[3] = {0};
    float weights = 0;
    int opacity = 0;
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < columns; x++) {
            uint32_t texel = corner[y * stride + x];
            float weight = (float)(texel >> 24) + 1e-3F; // a wholly clear block keeps its colour
            for (int channel = 0; channel < 3; channel++) {
                sums[channel] += weight * transfer->to_linear[texel >> 8 * channel & 255];
            }
            weights += weight;
            opacity += (int)(texel >> 24);
        }
    }
    uint32_t mean = (uint32_t)((opacity + rows * columns / 2) / (rows * columns)) << 24;
    float scale = ENCODING_STEPS / weights;
    for (int channel = 0; channel < 3; channel++) {
        mean |= (uint32_t)transfer->to_srgb[lrintf(sums[channel] * scale)] << 8 * channel;
    }
    return mean;
}

static void shrink_into(Texture *texture, int level, const Transfer *transfer) {
    int from_width = texture->widths[level - 1];
    int from_height = texture->heights[level - 1];
    int width = texture->widths[level];
    int height = texture->heights[level];
    const uint32_t *from = texture->texels + texture->starts[level - 1];
    uint32_t *to = texture->texels + texture->starts[level];
    for (int y = 0; y < height; y++) {
        int top = y * from_height / height;
        int rows = (y + 1) * from_height / height - top;
        for (int x = 0; x < width; x++) {
            int left = x * from_width / width;
            int columns = (x + 1) * from_width / width - left;
            *to++ = average(transfer, from + top * from_width + left, from_width, columns, rows);
        }
    }
}

static void check_size(Heap *heap, int width, int height, const char *name) {
    if (width < 1 || height < 1 || width > TEXTURE_MAX_SIDE || height > TEXTURE_MAX_SIDE ||
        width * height > MAX_TEXELS) {
        heap_fail(heap,
                  "the image '%s' is %d by %d; the limit is %d on a side and %d million pixels",
                  name, width, height, TEXTURE_MAX_SIDE, MAX_TEXELS / 1000000);
    }
}

Texture *texture_from_rgba(Heap *heap, const uint8_t *rgba, int width, int height) {
    check_size(heap, width, height, "texture");
    Texture layout = {0};
    int32_t total = 0;
    for (int side = width > height ? width : height; side; side /= 2) {
        int level = layout.levels++;
        layout.widths[level] = width >> level ? width >> level : 1;
        layout.heights[level] = height >> level ? height >> level : 1;
        layout.starts[level] = total;
        total += layout.widths[level] * layout.heights[level];
    }
    Texture *texture = heap_resize(heap, NULL, 1, sizeof layout + (size_t)total * sizeof(uint32_t));
    *texture = layout;
    for (int i = 0; i < width * height; i++, rgba += 4) {
        texture->texels[i] = rgba[0] | rgba[1] << 8 | rgba[2] << 16 | (uint32_t)rgba[3] << 24;
        texture->has_opacity |= rgba[3] < 255;
    }
    Transfer transfer;
    tabulate(&transfer);
    for (int level = 1; level < texture->levels; level++) {
        shrink_into(texture, level, &transfer);
    }
    return texture;
}

static void free_decoded(void *holder) {
    stbi_image_free(*(stbi_uc **)holder);
}

Texture *texture_decode(Heap *heap, const void *bytes, size_t size, const char *name) {
    int width = 0;
    int height = 0;
    if (size > INT_MAX || !stbi_info_from_memory(bytes, (int)size, &width, &height, NULL)) {
        heap_fail(heap, "'%s' is not a PNG, JPEG, BMP, TGA or GIF image", name);
    }
    check_size(heap, width, height, name);
    stbi_uc **decoded = heap_alloc_finalized(heap, sizeof *decoded, free_decoded);
    *decoded = stbi_load_from_memory(bytes, (int)size, &width, &height, NULL, 4);
    if (!*decoded) {
        heap_fail(heap, "the image '%s' is damaged or cut short", name);
    }
    Texture *texture = texture_from_rgba(heap, *decoded, width, height);
    heap_free(heap, decoded);
    return texture;
}

Texture *texture_load(Heap *heap, const char *path) {
    Buffer file = file_read(heap, path, MAX_FILE_SIZE);
    Texture *texture = texture_decode(heap, buffer_text(&file), file.count, path);
    heap_free(heap, file.items);
    return texture;
}
