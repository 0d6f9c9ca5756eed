#include "render/png_file.h"

#include "render/deflate.h"

#include <libdeflate.h>
#include <png.h>
#include <string.h>

#define MAKER "Software\0tookima"

enum { FILTER_UP = 2, COLOR_RGB = 2, COLOR_RGBA = 6 };

typedef uint8_t Bytes16 __attribute__((vector_size(16)));

static void put_number(char *to, size_t number) {
    for (int shift = 24; shift >= 0; shift -= 8) {
        *to++ = (char)(number >> shift);
    }
}

static void add_number(Heap *heap, Buffer *png, size_t number) {
    char bytes[4];
    put_number(bytes, number);
    buffer_append(heap, png, bytes, sizeof bytes);
}

// Returns where the chunk's name lies, for close_chunk.
static size_t open_chunk(Heap *heap, Buffer *png, const char *name) {
    add_number(heap, png, 0);
    buffer_add(heap, png, name);
    return png->count - 4;
}

static void close_chunk(Heap *heap, Buffer *png, size_t name) {
    put_number(png->items + name - 4, png->count - name - 4);
    add_number(heap, png, libdeflate_crc32(0, png->items + name, png->count - name));
}

// Each byte less the one above it, which turns smooth shading into long runs.
static void filter_row(const void *context, int y, uint8_t *to) {
    const Image *image = context;
    size_t size = (size_t)image->width * (size_t)image->channels;
    const uint8_t *row = image->pixels + (size_t)y * size;
    *to++ = FILTER_UP;
    if (y == 0) {
        memcpy(to, row, size);
        return;
    }
    const uint8_t *row_above = row - size;
    size_t i = 0;
    for (; i + sizeof(Bytes16) <= size; i += sizeof(Bytes16)) {
        Bytes16 above;
        Bytes16 here;
        memcpy(&above, row_above + i, sizeof above);
        memcpy(&here, row + i, sizeof here);
        here -= above;
        memcpy(to + i, &here, sizeof here);
    }
    for (; i < size; i++) {
        to[i] = (uint8_t)(row[i] - row_above[i]);
    }
}

void png_encode(Heap *heap, const Image *image, Buffer *png) {
    png->count = 0;
    buffer_add(heap, png, "\x89PNG\r\n\x1a\n");

    size_t chunk = open_chunk(heap, png, "IHDR");
    add_number(heap, png, (size_t)image->width);
    add_number(heap, png, (size_t)image->height);
    const char form[] = {8, image->channels == 4 ? COLOR_RGBA : COLOR_RGB, 0, 0, 0};
    buffer_append(heap, png, form, sizeof form);
    close_chunk(heap, png, chunk);

    chunk = open_chunk(heap, png, "tEXt");
    buffer_append(heap, png, MAKER, sizeof MAKER - 1);
    close_chunk(heap, png, chunk);

    chunk = open_chunk(heap, png, "IDAT");
    size_t row_size = 1 + (size_t)image->width * (size_t)image->channels;
    deflate_rows(heap, &(Rows){image->height, row_size, image->channels, filter_row, image}, png);
    close_chunk(heap, png, chunk);

    close_chunk(heap, png, open_chunk(heap, png, "IEND"));
}

bool png_is_ours(const uint8_t start[PNG_SIGNED_BYTES]) {
    return memcmp(start + PNG_SIGNED_BYTES - (sizeof MAKER - 1), MAKER, sizeof MAKER - 1) == 0;
}

static void check_reading(Heap *heap, const png_image *reader, int succeeded) {
    if (!succeeded) {
        heap_fail(heap, "a PNG frame is damaged: %s", reader->message);
    }
}

Image png_header(Heap *heap, const void *png, size_t size) {
    png_image reader = {.version = PNG_IMAGE_VERSION};
    check_reading(heap, &reader, png_image_begin_read_from_memory(&reader, png, size));
    png_image_free(&reader);
    return (Image){(int)reader.width, (int)reader.height,
                   reader.format & PNG_FORMAT_FLAG_ALPHA ? 4 : 3, NULL};
}

void png_decode(Heap *heap, const void *png, size_t size, const Image *image) {
    png_image reader = {.version = PNG_IMAGE_VERSION};
    check_reading(heap, &reader, png_image_begin_read_from_memory(&reader, png, size));
    if ((int)reader.width != image->width || (int)reader.height != image->height) {
        png_image_free(&reader);
        heap_fail(heap, "a PNG frame is %u by %u, and the film is %d by %d", reader.width,
                  reader.height, image->width, image->height);
    }
    reader.format = image->channels == 4 ? PNG_FORMAT_RGBA : PNG_FORMAT_RGB;
    const png_color white = {255, 255, 255};
    check_reading(heap, &reader, png_image_finish_read(&reader, &white, image->pixels, 0, NULL));
}
