#include "app/viewer/jpeg_file.h"

#include <stdio.h>

// It needs FILE first.
#include <jpeglib.h>

enum { QUALITY = 92, FIRST_ROOM = 1 << 16 };

typedef struct {
    struct jpeg_compress_struct jpeg; // first, for the callbacks
    struct jpeg_error_mgr errors;
    struct jpeg_destination_mgr destination;
    Heap *heap;
    Buffer *out;
} Encoder;

static void fail(j_common_ptr jpeg) {
    char reason[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, reason);
    heap_fail(((Encoder *)jpeg)->heap, "cannot encode a picture: %s", reason);
}

static void offer_room(j_compress_ptr jpeg) {
    Buffer *out = ((Encoder *)jpeg)->out;
    ARRAY_RESERVE(((Encoder *)jpeg)->heap, *out, out->count + FIRST_ROOM);
    jpeg->dest->next_output_byte = (JOCTET *)out->items + out->count;
    jpeg->dest->free_in_buffer = out->capacity - out->count;
}

static boolean offer_more_room(j_compress_ptr jpeg) {
    Buffer *out = ((Encoder *)jpeg)->out;
    out->count = out->capacity;
    offer_room(jpeg);
    return TRUE;
}

static void note_size(j_compress_ptr jpeg) {
    Buffer *out = ((Encoder *)jpeg)->out;
    out->count = out->capacity - jpeg->dest->free_in_buffer;
}

static void close_encoder(void *memory) {
    jpeg_destroy_compress(memory);
}

void jpeg_encode(Heap *heap, const tk_picture *image, Buffer *jpeg) {
    Encoder *encoder = heap_alloc_finalized(heap, sizeof *encoder, close_encoder);
    *encoder = (Encoder){.destination = {.init_destination = offer_room,
                                         .empty_output_buffer = offer_more_room,
                                         .term_destination = note_size},
                         .heap = heap,
                         .out = jpeg};
    jpeg->count = 0;
    j_compress_ptr state = &encoder->jpeg;
    state->err = jpeg_std_error(&encoder->errors);
    encoder->errors.error_exit = fail;
    jpeg_create_compress(state);
    state->dest = &encoder->destination;
    state->image_width = (JDIMENSION)image->width;
    state->image_height = (JDIMENSION)image->height;
    state->input_components = 3;
    state->in_color_space = JCS_RGB;
    jpeg_set_defaults(state);
    jpeg_set_quality(state, QUALITY, TRUE);
    jpeg_start_compress(state, TRUE);
    while (state->next_scanline < state->image_height) {
        JSAMPROW row =
            (JSAMPROW)image->bytes + (size_t)state->next_scanline * (size_t)image->width * 3;
        jpeg_write_scanlines(state, &row, 1);
    }
    jpeg_finish_compress(state);
    heap_free(heap, encoder);
}
