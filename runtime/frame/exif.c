#include "runtime/frame/exif.h"

#include <string.h>

enum { MARKER_APP1 = 0xe1, MARKER_SCAN = 0xda, TAG_ORIENTATION = 0x112, ENTRY_SIZE = 12 };

// 0 past the end. The first byte of TIFF data tells its byte order.
static size_t tiff_number(const uint8_t *tiff, size_t size, size_t at, size_t bytes) {
    size_t number = 0;
    for (size_t i = 0; at < size && bytes <= size - at && i < bytes; i++) {
        number = number << 8 | tiff[at + (*tiff == 'M' ? i : bytes - 1 - i)];
    }
    return number;
}

static int orientation_in(const uint8_t *tiff, size_t size) {
    size_t directory = tiff_number(tiff, size, 4, 4);
    size_t count = tiff_number(tiff, size, directory, 2);
    for (size_t at = directory + 2; count; count--, at += ENTRY_SIZE) {
        size_t value = tiff_number(tiff, size, at + 8, 2);
        if (tiff_number(tiff, size, at, 2) == TAG_ORIENTATION && value >= 1 && value <= 8) {
            return (int)value;
        }
    }
    return 1;
}

int exif_orientation(const uint8_t *file, size_t size) {
    if (size < 2 || file[0] != 0xff || file[1] != 0xd8) {
        return 1;
    }
    for (size_t at = 2; at + 4 <= size && file[at] == 0xff && file[at + 1] != MARKER_SCAN;) {
        size_t length = (size_t)file[at + 2] << 8 | file[at + 3];
        if (file[at + 1] == MARKER_APP1 && length > 8 && length <= size - at - 2 &&
            !memcmp(file + at + 4, "Exif", 5)) {
            return orientation_in(file + at + 10, length - 8);
        }
        at += file[at + 1] == 0xff ? 1 : 2 + length;
    }
    return 1;
}

uint8_t *exif_set_upright(Heap *heap, int orientation, const uint8_t *rgba, int *width,
                          int *height) {
    bool transposes = orientation > 4;
    bool from_right = orientation == 2 || orientation == 3 || orientation >= 7;
    bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    size_t columns = (size_t)*width;
    size_t rows = (size_t)*height;
    uint8_t *upright = heap_alloc(heap, columns * rows, 4);
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < columns; column++, rgba += 4) {
            size_t x = from_right ? columns - 1 - column : column;
            size_t y = from_bottom ? rows - 1 - row : row;
            memcpy(upright + 4 * (transposes ? x * rows + y : y * columns + x), rgba, 4);
        }
    }
    *width = (int)(transposes ? rows : columns);
    *height = (int)(transposes ? columns : rows);
    return upright;
}
