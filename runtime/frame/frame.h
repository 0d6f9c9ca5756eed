// Everything that one picture shows, with no tie to the world that made it. A Frame is a heap
// block that retains the meshes and textures it names, so threads share it through block_retain.
// Colours are in linear light, except where a name says sRGB.
#pragma once

#include "runtime/frame/font.h"
#include "runtime/frame/material.h"
#include "runtime/frame/mesh.h"

typedef struct {
    const Mesh *mesh;
    Affine to_world;
    Material material;
} FrameItem;

// A soft disc that faces the camera.
typedef struct {
    float position[3];
    float radius;
    Rgb color;
    float opacity;
} FrameSprite;

typedef struct {
    Affine to_world;     // rigid; the camera looks along its -z, with y up
    double fov;          // vertical, in radians
    double ortho_height; // over 0 for a parallel view
} FrameCamera;

typedef enum { LIGHT_SUN, LIGHT_LAMP, LIGHT_SPOT } LightKind;

typedef struct {
    LightKind kind;
    Vec3 position;
    Vec3 direction;  // the way the light travels
    Rgb color;       // times the intensity; white at 1 is a well-lit scene
    double range;    // lamps and spots: the distance at which the light has fallen to half
    double angle;    // spots: from the axis to the rim, in radians
    double softness; // of shadows, and of a spot's rim: 0 is sharp and 1 the default
    bool shadows;
} FrameLight;

typedef struct {
    bool has_background; // otherwise the default backdrop
    bool transparent;
    Rgb background;
    Rgb sky_light;         // light from all round; white at 1 is the default
    float contact_shading; // darkening in creases and under things, from 0 to 1
    Rgb fog_color;
    float fog_distance; // at which half the light is lost; 0 for no fog
} FrameSetting;

// Contact shading goes with shadows: full where some light casts them, and otherwise none.
#define CONTACT_SHADING_AUTOMATIC (-1.0F)
#define FRAME_SETTING_DEFAULT \
    ((FrameSetting){.sky_light = {1, 1, 1}, .contact_shading = CONTACT_SHADING_AUTOMATIC})

// Marks are flat drawings over the picture, in pixels from its top left, in the order added.
typedef struct {
    float x, y;
} Point;

typedef struct {
    float r, g, b, a;
} Srgba;

typedef enum {
    MARK_BOX,     // between two points, with corners of radius `size`
    MARK_LINE,    // through the points, `size` wide, with round ends and joins
    MARK_POLYGON, // filled
    MARK_TEXT,    // at one point, with an em of `size`
    MARK_IMAGE,   // from its top left to its bottom right, as opaque as `color`
} MarkKind;

typedef struct {
    MarkKind kind;
    Srgba color;
    float size;
    const Point *points;
    size_t point_count;
    const char *text;
    const FontFile *font; // NULL for the built-in one
    Point anchor; // the place in the text's box that lies on the point: (0, 0) top left, (1, 1)
                  // bottom right
    const struct Texture *texture;
} FrameMark;

// Another frame within this one, with its top left at a pixel.
typedef struct {
    struct Frame *frame;
    int x, y;
    float opacity;
} FrameLayer;

typedef struct Frame {
    int width, height;
    FrameCamera camera;
    FrameSetting setting;
    ARRAY(FrameItem) items;
    ARRAY(FrameSprite) sprites;
    ARRAY(FrameLight) lights; // with none, the renderer lights the scene itself
    ARRAY(FrameMark) marks;
    struct Frame *next_exposure; // motion blur: retained frames to average with this one
    ARRAY(FrameLayer) layers;    // retained; with any, they are drawn in place of the scene,
    Srgba layer_ground;          // over this colour
    double unit;                 // the size of overlays, where a tile takes that of the whole; or 0
    bool takes_subtitle;         // captions at the bottom go into `subtitle`, and are not drawn
    const char *subtitle;        // may be NULL
    Heap storage;
} Frame;

// These fail through `heap`.
Frame *frame_new(Heap *heap, int width, int height);
void frame_add_item(Heap *heap, Frame *frame, const FrameItem *item);
void frame_add_light(Heap *heap, Frame *frame, const FrameLight *light);
// Returns `count` sprites for the caller to fill.
FrameSprite *frame_add_sprites(Heap *heap, Frame *frame, size_t count);
// Copies the mark's points and text.
void frame_add_mark(Heap *heap, Frame *frame, const FrameMark *mark);
// The frame takes the layer's camera and subtitle, and is transparent if any layer is.
void frame_add_layer(Heap *heap, Frame *frame, FrameLayer layer);
// Adds a line to the subtitle.
void frame_add_subtitle(Heap *heap, Frame *frame, const char *text);

// Equal things give the same pixels, so the renderer uses these to skip work.
bool frame_places_equal(const Affine *a, const Affine *b);
bool frame_items_equal(const FrameItem *a, const FrameItem *b);
bool frame_sprites_equal(const Frame *a, const Frame *b);
// The camera, the setting and the lights.
bool frame_views_equal(const Frame *a, const Frame *b);
// All but the marks.
bool frame_scenes_equal(const Frame *a, const Frame *b);
bool frame_marks_equal(const Frame *a, const Frame *b);

// Where a point of the world falls in the picture. False behind the camera.
bool frame_project(const Frame *frame, Vec3 point, Point *pixel);
