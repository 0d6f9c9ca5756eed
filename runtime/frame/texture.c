#include "runtime/frame/texture.h"

#include "runtime/base/file.h"
#include "runtime/base/maths.h"
#include "runtime/frame/exif.h"
#include "runtime/frame/relief.h"
#include "runtime/frame/srgb.h"

#include <limits.h>
#include <stb_image.h>
#include <string.h>

enum { MAX_FILE_SIZE = 512 << 20, MAX_TEXELS = 8192 * 8192, ENCODING_STEPS = 8192 };

typedef struct {
    float to_linear[256];
    uint8_t to_srgb[ENCODING_STEPS + 1];
} Transfer;

static void tabulate(Transfer *transfer, bool is_data) {
    for (int code = 0; code < 256; code++) {
        transfer->to_linear[code] = (float)(is_data ? code / 255.0 : srgb_to_linear(code / 255.0));
    }
    for (int step = 0; step <= ENCODING_STEPS; step++) {
        double share = (double)step / ENCODING_STEPS;
        transfer->to_srgb[step] = (uint8_t)lround(255 * (is_data ? share : linear_to_srgb(share)));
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

static Texture *texture_new(Heap *heap, const uint8_t *rgba, int width, int height,
                            TextureUse use) {
    check_size(heap, width, height, "texture");
    Texture layout = {.is_data = use >= TEXTURE_DATA};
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
        uint32_t opacity = use == TEXTURE_COLOR ? rgba[3] : 255;
        texture->texels[i] = rgba[0] | rgba[1] << 8 | rgba[2] << 16 | opacity << 24;
        texture->has_opacity |= opacity < 255;
    }
    Transfer transfer;
    tabulate(&transfer, texture->is_data);
    for (int level = 1; level < texture->levels; level++) {
        shrink_into(texture, level, &transfer);
    }
    return texture;
}

Texture *texture_from_rgba(Heap *heap, const uint8_t *rgba, int width, int height) {
    return texture_new(heap, rgba, width, height, TEXTURE_COLOR);
}

// The texel under a place in a picture of another size.
static void read_texel(const Texture *texture, const Transfer *transfer, const int place[2],
                       const int size[2], float out[4]) {
    uint32_t texel = UINT32_MAX;
    if (texture) {
        int x = (2 * place[0] + 1) * texture->widths[0] / (2 * size[0]);
        int y = (2 * place[1] + 1) * texture->heights[0] / (2 * size[1]);
        texel = texture->texels[y * texture->widths[0] + x];
    }
    for (int channel = 0; channel < 3; channel++) {
        out[channel] = transfer->to_linear[texel >> 8 * channel & 255];
    }
    out[3] = (float)(texel >> 24) / 255;
}

Texture *texture_mix(Heap *heap, const Texture *a, const Texture *b, TextureUse use,
                     TexelMixer *mixer, const void *context) {
    const Texture *larger =
        !b || (a && a->widths[0] * a->heights[0] >= b->widths[0] * b->heights[0]) ? a : b;
    const int size[2] = {larger->widths[0], larger->heights[0]};
    Transfer transfers[2];
    tabulate(&transfers[0], false);
    tabulate(&transfers[1], true);
    uint8_t *rgba = heap_alloc(heap, (size_t)size[0] * (size_t)size[1], 4);
    for (int i = 0; i < size[0] * size[1]; i++) {
        const int place[2] = {i % size[0], i / size[0]};
        float texels[3][4];
        read_texel(a, &transfers[a && a->is_data], place, size, texels[0]);
        read_texel(b, &transfers[b && b->is_data], place, size, texels[1]);
        mixer(context, texels[0], texels[1], texels[2]);
        for (int channel = 0; channel < 4; channel++) {
            const Transfer *transfer = &transfers[channel == 3 || use >= TEXTURE_DATA];
            rgba[4 * i + channel] =
                transfer->to_srgb[lrint(clamp(texels[2][channel], 0, 1) * ENCODING_STEPS)];
        }
    }
    Texture *texture = texture_new(heap, rgba, size[0], size[1], use);
    heap_free(heap, rgba);
    return texture;
}

static void free_decoded(void *holder) {
    stbi_image_free(*(stbi_uc **)holder);
}

Texture *texture_decode_as(Heap *heap, const void *bytes, size_t size, const char *name,
                           TextureUse use, bool turns) {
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
    int orientation = turns ? exif_orientation(bytes, size) : 1;
    uint8_t *upright =
        orientation > 1 ? exif_set_upright(heap, orientation, *decoded, &width, &height) : NULL;
    uint8_t *rgba = upright ? upright : *decoded;
    if (use == TEXTURE_HEIGHTS ||
        (use == TEXTURE_RELIEF && !relief_is_normals(rgba, width, height))) {
        relief_to_normals(heap, rgba, width, height);
    }
    Texture *texture = texture_new(heap, rgba, width, height, use);
    heap_free(heap, upright);
    heap_free(heap, decoded);
    return texture;
}

Texture *texture_decode(Heap *heap, const void *bytes, size_t size, const char *name) {
    return texture_decode_as(heap, bytes, size, name, TEXTURE_COLOR, true);
}

Texture *texture_load(Heap *heap, const char *path) {
    return texture_load_as(heap, path, TEXTURE_COLOR, true);
}

Texture *texture_load_as(Heap *heap, const char *path, TextureUse use, bool turns) {
    Buffer file = file_read(heap, path, MAX_FILE_SIZE);
    Texture *texture = texture_decode_as(heap, buffer_text(&file), file.count, path, use, turns);
    heap_free(heap, file.items);
    return texture;
}
