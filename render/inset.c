#include "render/inset.h"

#include "render/view.h"

// Blends the four nearest texels. The colours are multiplied by the opacity, which is from 0 to 1.
static void sample_level(const Texture *texture, int level, double u, double v, double rgba[4]) {
    int width = texture->widths[level], height = texture->heights[level];
    double x = clamp(u * width - 0.5, 0, width - 1), y = clamp(v * height - 0.5, 0, height - 1);
    for (int corner = 0; corner < 4; corner++) {
        int column = (int)x + corner % 2, row = (int)y + corner / 2;
        uint32_t texel = texture->texels[texture->starts[level] + int_min(row, height - 1) * width +
                                         int_min(column, width - 1)];
        double weight = (1 - fabs(x - column)) * (1 - fabs(y - row)) * (texel >> 24) / 255;
        for (int part = 0; part < 3; part++) {
            rgba[part] += weight * (texel >> 8 * part & 255);
        }
        rgba[3] += weight;
    }
}

static int pixel_edge(float at, int side) {
    return (int)lround(clamp(at, 0, side));
}

void inset_paint(const Image *image, const Texture *texture, Point from, Point to, float opacity) {
    double width = to.x - from.x, height = to.y - from.y;
    int level = 0;
    while (level + 1 < texture->levels && texture->widths[level] > 1.5 * width) {
        level++;
    }
    int left = pixel_edge(from.x, image->width), right = pixel_edge(to.x, image->width);
    for (int y = pixel_edge(from.y, image->height); y < pixel_edge(to.y, image->height); y++) {
        for (int x = left; x < right; x++) {
            double rgba[4] = {0};
            sample_level(texture, level, (x + 0.5 - from.x) / width, (y + 0.5 - from.y) / height,
                         rgba);
            uint8_t *pixel = image->pixels + ((size_t)y * (size_t)image->width + (size_t)x) *
                                                 (size_t)image->channels;
            double cover = rgba[3] * opacity;
            double under = (1 - cover) * (image->channels == 4 ? pixel[3] / 255.0 : 1);
            for (int part = 0; part < 3 && cover > 0; part++) {
                pixel[part] =
                    (uint8_t)lround((rgba[part] * opacity + pixel[part] * under) / (cover + under));
            }
            if (image->channels == 4) {
                pixel[3] = (uint8_t)lround(255 * (cover + under));
            }
        }
    }
}
