#include "render/output/container.h"

#include <string.h>

typedef struct {
    FILE *file;
    uint64_t left; // bytes
    bool is_cut;   // something reached past the end
} ContainerCursor;

static void skip(ContainerCursor *cursor, uint64_t size) {
    cursor->is_cut |= size > cursor->left || fseeko(cursor->file, (off_t)size, SEEK_CUR) != 0;
    cursor->left = cursor->is_cut ? 0 : cursor->left - size;
}

// The highest byte comes first. Past the end it gives 0.
static uint64_t read_number(ContainerCursor *cursor, int bytes) {
    uint64_t number = 0;
    while (bytes-- > 0) {
        int byte = cursor->left ? getc(cursor->file) : EOF;
        cursor->is_cut |= byte == EOF;
        cursor->left = cursor->is_cut ? 0 : cursor->left - 1;
        number = cursor->is_cut ? 0 : number << 8 | (unsigned)byte;
    }
    return number;
}

enum { BOX_MOOV = 0x6d6f6f76, BOX_MDAT = 0x6d646174 };

// The boxes fill the file, and hold the index and the pictures. The size of the pictures' box stays
// 0 until the encoder has finished.
bool mp4_is_whole(FILE *file, uint64_t size) {
    ContainerCursor cursor = {file, size, false};
    bool has_index = false, has_pictures = false;
    while (cursor.left) {
        uint64_t start = cursor.left;
        uint64_t length = read_number(&cursor, 4);
        uint64_t type = read_number(&cursor, 4);
        length = length == 1 ? read_number(&cursor, 8) : length;
        uint64_t header = start - cursor.left;
        if (length < header) {
            return false;
        }
        skip(&cursor, length - header);
        has_index |= type == BOX_MOOV;
        has_pictures |= type == BOX_MDAT;
    }
    return !cursor.is_cut && has_index && has_pictures;
}

// As read_ebml_number gives them, without the bit that marks their length.
enum { ELEMENT_HEADER = 0x0a45dfa3, ELEMENT_SEGMENT = 0x08538067, ELEMENT_CLUSTER = 0x0f43b675 };

// The zero bits that begin it count the bytes that follow its first.
static uint64_t read_ebml_number(ContainerCursor *cursor) {
    uint64_t first = read_number(cursor, 1);
    int more = 0;
    while (more < 7 && !(first & (0x80U >> more))) {
        more++;
    }
    cursor->is_cut |= !first;
    return (first & (0x7fU >> more)) << 8 * more | read_number(cursor, more);
}

// The segment ends where the file does, and its elements fill it. Its size stays "unknown", which
// is the largest number, until the encoder has finished.
bool webm_is_whole(FILE *file, uint64_t size) {
    ContainerCursor cursor = {file, size, false};
    if (read_ebml_number(&cursor) != ELEMENT_HEADER) {
        return false;
    }
    skip(&cursor, read_ebml_number(&cursor));
    if (read_ebml_number(&cursor) != ELEMENT_SEGMENT) {
        return false;
    }
    uint64_t length = read_ebml_number(&cursor);
    if (length != cursor.left) {
        return false;
    }
    bool has_pictures = false;
    while (cursor.left) {
        has_pictures |= read_ebml_number(&cursor) == ELEMENT_CLUSTER;
        skip(&cursor, read_ebml_number(&cursor));
    }
    return !cursor.is_cut && has_pictures;
}

enum { GIF_EXTENSION = '!', GIF_IMAGE = ',', GIF_TRAILER = ';' };

static uint64_t palette_size(uint64_t flags) {
    return flags & 0x80 ? 6U << (flags & 7) : 0;
}

// The blocks lead to a trailer that is the last byte.
bool gif_is_whole(FILE *file, uint64_t size) {
    ContainerCursor cursor = {file, size, false};
    skip(&cursor, strlen("GIF89a") + 4); // and the width and height
    uint64_t flags = read_number(&cursor, 1);
    skip(&cursor, 2 + palette_size(flags));
    bool has_pictures = false;
    uint64_t kind = 0;
    while ((kind = read_number(&cursor, 1)) == GIF_EXTENSION || kind == GIF_IMAGE) {
        if (kind == GIF_IMAGE) {
            has_pictures = true;
            skip(&cursor, 8); // its rectangle
            skip(&cursor, palette_size(read_number(&cursor, 1)));
        }
        skip(&cursor, 1); // an extension's label, or an image's code size
        for (uint64_t length; (length = read_number(&cursor, 1));) {
            skip(&cursor, length);
        }
    }
    return kind == GIF_TRAILER && !cursor.left && has_pictures;
}
