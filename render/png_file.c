#include "render/png_file.h"

#include <libdeflate.h>
#include <png.h>
#include <string.h>

#define MAKER "Software\0tookima"

enum { FILTER_UP = 2, COLOR_RGB = 2, COLOR_RGBA = 6, ROOM_FOR_CHUNKS = 128 };

typedef uint8_t Bytes16 __attribute__((vector_size(16)));

static uint8_t *put_number(uint8_t *to, size_t number) {
    for (int shift = 24; shift >= 0; shift -= 8) {
        *to++ = (uint8_t)(number >> shift);
    }
    return to;
}

// Frames the `size` bytes that already lie 8 bytes past `chunk`, and returns the chunk's end.
static uint8_t *close_chunk(uint8_t *chunk, const char name[4], size_t size) {
    memcpy(put_number(chunk, size), name, 4);
    return put_number(chunk + 8 + size, libdeflate_crc32(0, chunk + 4, size + 4));
}

// Each byte less the one above it, which turns smooth shading into long runs.
static void filter_rows(const Image *image, uint8_t *to) {
    size_t size = (size_t)image->width * (size_t)image->channels;
    const uint8_t *row = image->pixels;
    *to = FILTER_UP;
    memcpy(to + 1, row, size);
    for (int y = 1; y < image->height; y++, row += size) {
        to += size + 1;
        *to = FILTER_UP;
        size_t i = 0;
        for (; i + sizeof(Bytes16) <= size; i += sizeof(Bytes16)) {
            Bytes16 above;
            Bytes16 here;
            memcpy(&above, row + i, sizeof above);
            memcpy(&here, row + size + i, sizeof here);
            here -= above;
            memcpy(to + 1 + i, &here, sizeof here);
        }
        for (; i < size; i++) {
            to[1 + i] = (uint8_t)(row[size + i] - row[i]);
        }
    }
}

void png_encode(Heap *heap, const Image *image, Buffer *png) {
    static const uint8_t signature[] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
    size_t filtered_size = image_size(image) + (size_t)image->height;
    size_t room = libdeflate_zlib_compress_bound(NULL, filtered_size) + ROOM_FOR_CHUNKS;
    // The filtered rows lie past the file's room, so that a buffer used again needs no new memory.
    ARRAY_RESERVE(heap, *png, room + filtered_size);
    uint8_t *start = (uint8_t *)png->items;
    filter_rows(image, start + room);

    uint8_t *chunk = (uint8_t *)memcpy(start, signature, sizeof signature) + sizeof signature;
    const uint8_t form[] = {8, image->channels == 4 ? COLOR_RGBA : COLOR_RGB, 0, 0, 0};
    memcpy(put_number(put_number(chunk + 8, (size_t)image->width), (size_t)image->height), form,
           sizeof form);
    chunk = close_chunk(chunk, "IHDR", 8 + sizeof form);
    memcpy(chunk + 8, MAKER, sizeof MAKER - 1);
    chunk = close_chunk(chunk, "tEXt", sizeof MAKER - 1);

    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(1);
    if (!compressor) {
        heap_fail(heap, "out of memory");
    }
    size_t size = libdeflate_zlib_compress(compressor, start + room, filtered_size, chunk + 8,
                                           room - ROOM_FOR_CHUNKS);
    libdeflate_free_compressor(compressor);
    chunk = close_chunk(close_chunk(chunk, "IDAT", size), "IEND", 0);
    png->count = (size_t)(chunk - start);
    *chunk = 0;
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
