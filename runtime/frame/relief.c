#include "runtime/frame/relief.h"

#include "runtime/base/maths.h"

#define RELIEF_HEIGHT 0.02 // in widths of the picture

// An edge takes the slope on its inner side, since the picture may not be made to tile.
static double slope_at(const uint16_t *height, int at, int count, ptrdiff_t stride) {
    int before = at > 0;
    int after = at + 1 < count;
    return count > 1
               ? (double)(height[after * stride] - height[-before * stride]) / (before + after)
               : 0;
}

void relief_to_normals(Heap *heap, uint8_t *rgba, int width, int height) {
    size_t count = (size_t)width * (size_t)height;
    uint16_t *heights = HEAP_ARRAY(heap, uint16_t, count);
    for (size_t i = 0; i < count; i++) {
        heights[i] = (uint16_t)(rgba[4 * i] + rgba[4 * i + 1] + rgba[4 * i + 2]);
    }
    double gain = RELIEF_HEIGHT * width / (3 * 255);
    const uint16_t *at = heights;
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++, at++, rgba += 4) {
            Vec3 normal = vec3_unit(
                vec3(-gain * slope_at(at, x, width, 1), gain * slope_at(at, y, height, width), 1));
            for (int axis = 0; axis < 3; axis++) {
                rgba[axis] = (uint8_t)(128 + 127.5 * vec3_along(normal, axis));
            }
        }
    }
    heap_free(heap, heights);
}

bool relief_is_normals(const uint8_t *rgba, int width, int height) {
    int64_t count = (int64_t)width * height;
    int64_t excess = 0; // of blue over the mean of red and green, twice
    for (int64_t i = 0; i < count; i++, rgba += 4) {
        excess += 2 * rgba[2] - rgba[0] - rgba[1];
    }
    return excess > 60 * count;
}
