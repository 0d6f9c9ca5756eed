// Frames for the renderer's suites, and ways to look at what they draw.
#pragma once

#include "render/renderer.h"
#include "runtime/base/random.h"
#include "runtime/frame/srgb.h"
#include "runtime/geometry/basic.h"
#include "tests/support/support.h"

#define BLACK ((Rgb){0, 0, 0})
#define WHITE ((Rgb){1, 1, 1})
#define RED ((Rgb){1, 0, 0})
#define GREEN ((Rgb){0, 1, 0})
#define BLUE ((Rgb){0, 0, 1})

// Opened before each test of a picture_suite, and closed after it.
extern Heap *test_heap;
Suite *picture_suite(const char *name, TCase **tests);

// On black, seen from z = 100 in parallel: a metre is a pixel, and the origin is in the middle.
Frame *flat_frame(int width, int height);
void aim_camera(Frame *frame, Vec3 eye, Vec3 target);
Material unlit(Rgb color, float opacity);
Material matte(Rgb color);
void add_mesh(Frame *frame, const Mesh *mesh, Vec3 position, Vec3 rotation, Material material);
// A rectangle that faces +z, turned about y.
void add_card(Frame *frame, double width, double height, Vec3 position, double turn,
              Material material);
// Uses every kind of surface, light and mark.
Frame *busy_frame(int width, int height, double time);

// The options' size is the frame's.
Image draw_with(const Frame *frame, RenderOptions options);
Image draw(const Frame *frame, int samples);
const uint8_t *pixel_at(Image image, int x, int y);
// In linear light.
double light_at(Image image, int x, int y, int channel);
double light_on(Image image, const Frame *frame, Vec3 point);
double total_light(Image image, int channel);
bool images_equal(Image a, Image b);

#define assert_pixel(image, x, y, r, g, b) assert_pixel_at(image, x, y, (int[]){r, g, b}, __LINE__)
void assert_pixel_at(Image image, int x, int y, const int want[3], int line);
