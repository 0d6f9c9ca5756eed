#include "tests/unit/render/pictures.h"

#include "runtime/frame/texture.h"

static Heap heap;
Heap *test_heap = &heap;

static void open_heap(void) {
    heap = heap_open(&system_allocator);
}

static void close_heap(void) {
    heap_close(&heap);
}

Suite *picture_suite(const char *name, TCase **tests) {
    Suite *suite = suite_with_case(name, tests);
    tcase_add_checked_fixture(*tests, open_heap, close_heap);
    return suite;
}

Frame *flat_frame(int width, int height) {
    Frame *frame = frame_new(test_heap, width, height);
    frame->camera.ortho_height = height;
    frame->camera.to_world.origin.z = 100;
    frame->setting.has_background = true;
    return frame;
}

void aim_camera(Frame *frame, Vec3 eye, Vec3 target) {
    Vec3 back = vec3_unit(vec3_sub(eye, target));
    Vec3 right = vec3_unit(vec3_cross(vec3(0, 1, 0), back));
    frame->camera.to_world = (Affine){right, vec3_cross(back, right), back, eye};
    frame->camera.ortho_height = 0;
}

Material unlit(Rgb color, float opacity) {
    return (Material){.color = color, .opacity = opacity, .unlit = true};
}

Material matte(Rgb color) {
    return (Material){.color = color, .opacity = 1, .roughness = 1, .casts_shadow = true};
}

void add_mesh(Frame *frame, const Mesh *mesh, Vec3 position, Vec3 rotation, Material material) {
    Affine place = affine_from_parts(position, quat_from_degrees(rotation), vec3(1, 1, 1));
    frame_add_item(test_heap, frame, &(FrameItem){mesh, place, material});
}

void add_card(Frame *frame, double width, double height, Vec3 position, double turn,
              Material material) {
    add_mesh(frame, mesh_plane(test_heap, width, height), position, vec3(90, turn, 0), material);
}

static void add_busy_items(Frame *frame, double time, Random *random) {
    uint8_t noise[4 * 19 * 13];
    for (size_t i = 0; i < sizeof noise; i++) {
        noise[i] = (uint8_t)random_bits(random);
    }
    const Vec3 none = {0};
    Material material = matte(WHITE);
    material.pattern = PATTERN_CHECKER;
    add_mesh(frame, mesh_plane(test_heap, 500, 500), none, none, material);
    material.pattern = PATTERN_GRID;
    material.texture = texture_from_rgba(test_heap, noise, 19, 13);
    add_mesh(frame, mesh_box(test_heap, vec3(2, 2, 2)), vec3(-2, 1, 0), vec3(0, 40 * time, 0),
             material);
    SurfaceMaps maps = {.occlusion_strength = 1};
    for (int kind = 0; kind < MAP_KINDS; kind++) {
        maps.of[kind] = (SurfaceMap){material.texture,
                                     {{WRAP_MIRROR, WRAP_CLAMP}, kind % 2},
                                     .is_moved = true,
                                     .from_uv = {{3, 1, 0}, {0, 2, 0}}};
    }
    material.maps = surface_maps_share(test_heap, &maps);
    material.bump_strength = material.transmission = material.emission.r = material.cutoff = 0.4F;
    add_mesh(frame, mesh_sphere(test_heap, 0.8, 16), vec3(2, 1.5, 0), none, material);
    Mesh *ball = mesh_sphere(test_heap, 0.6, 48);
    for (int i = 0; i < 8; i++) {
        material = (Material){.color = {0.9F, 0.1F * (float)i, 0.2F},
                              .opacity = i % 3 ? 1 : 0.5F,
                              .roughness = 0.12F * (float)i,
                              .metal = (float)(i % 2),
                              .glow = i == 4,
                              .unlit = i == 5,
                              .casts_shadow = true};
        Vec3 place = vec3(random_between(random, -2, 3), 0.6, random_between(random, -2, 3) + time);
        add_mesh(frame, ball, place, none, material);
    }
}

Frame *busy_frame(int width, int height, double time) {
    Frame *frame = frame_new(test_heap, width, height);
    Random random = {5};
    aim_camera(frame, vec3(3 + time, 3, 7), vec3(0, 0.5, 0));
    frame->setting.fog_distance = 40;
    frame->setting.fog_color = (Rgb){0.6F, 0.7F, 0.8F};
    add_busy_items(frame, time, &random);
    for (LightKind kind = LIGHT_SUN; kind <= LIGHT_SPOT; kind++) {
        FrameLight light = {
            kind, {2.0 * kind - 3, 4, 2}, {0.3, -1, -0.5}, {0.4F, 0.4F, 0.3F}, 6, 0.6, 1, true};
        frame_add_light(test_heap, frame, &light);
    }
    FrameSprite *sprites = frame_add_sprites(test_heap, frame, 200);
    for (int i = 0; i < 200; i++) {
        float x = (float)random_normal(&random);
        float z = (float)random_normal(&random);
        sprites[i] = (FrameSprite){{x, 1, z}, 0.001F * (float)i, BLUE, 0.6F};
    }
    frame_add_mark(test_heap, frame,
                   &(FrameMark){MARK_TEXT, {0, 0, 0, 1}, 12, &(Point){4, 4}, 1, .text = "busy"});
    return frame;
}

Image draw_with(const Frame *frame, RenderOptions options) {
    options.width = frame->width;
    options.height = frame->height;
    Renderer *renderer = renderer_open(test_heap, &options);
    Image image = *renderer_draw(test_heap, renderer, frame);
    image.pixels = heap_copy(test_heap, image.pixels, image_size(&image), 1);
    heap_free(test_heap, renderer);
    return image;
}

Image draw(const Frame *frame, int samples) {
    return draw_with(frame, (RenderOptions){.samples_per_pixel = samples, .threads = 1});
}

const uint8_t *pixel_at(Image image, int x, int y) {
    return image.pixels + (y * image.width + x) * image.channels;
}

double light_at(Image image, int x, int y, int channel) {
    return srgb_to_linear(pixel_at(image, x, y)[channel] / 255.0);
}

double light_on(Image image, const Frame *frame, Vec3 point) {
    Point at;
    ck_assert(frame_project(frame, point, &at));
    ck_assert(at.x >= 0 && at.x < image.width && at.y >= 0 && at.y < image.height);
    return light_at(image, (int)at.x, (int)at.y, 1);
}

double total_light(Image image, int channel) {
    double total = 0;
    for (int i = 0; i < image.width * image.height; i++) {
        total += light_at(image, i, 0, channel);
    }
    return total;
}

bool images_equal(Image a, Image b) {
    return image_size(&a) == image_size(&b) && memcmp(a.pixels, b.pixels, image_size(&a)) == 0;
}

void assert_pixel_at(Image image, int x, int y, const int want[3], int line) {
    const uint8_t *got = pixel_at(image, x, y);
    if (got[0] != want[0] || got[1] != want[1] || got[2] != want[2]) {
        ck_abort_msg("line %d: (%d, %d) is %d %d %d, want %d %d %d", line, x, y, got[0], got[1],
                     got[2], want[0], want[1], want[2]);
    }
}
