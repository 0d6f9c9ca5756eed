// The inner loops. They are written once, over vectors of LANES floats, and compiled for each
// instruction set. No lane's result depends on its neighbours, and only exactly rounded operations
// are used, so every set gives the same bytes.
#pragma once

#include "render/damage.h"
#include "render/facet.h"
#include "render/occlusion_map.h"
#include "render/shadow.h"
#include "render/sprites.h"

#define DEPTH_EMPTY 1e15F
#define LEAST_TRANSMITTANCE 1e-4F // where less light gets through, nothing shows

// A piece of a mesh, with its vertices projected from the lowest on.
typedef struct {
    const uint32_t (*triangles)[3];
    const ScreenVertex *vertices;
    uint32_t lowest;
    int samples;
    int hidden_turn; // the sign of the area of faces that cannot show, or 0
} Culling;

// A band's share of a view's samples. An id is a triangle's place in the band's list; 0 is none.
typedef struct {
    int first, count; // scanlines
    int width, stride, samples;
    int32_t offsets[MAX_SAMPLES];
    float *inv_depths;
    int32_t *ids;
    // Inverse depths are multiplied by this before they are tested, so that of two surfaces in one
    // plane the later wins throughout.
    float depth_bias;
    // When peeling: the layer in front, which only what is behind may follow.
    const float *front_inv_depths;
    const int32_t *front_ids;
    const float *transmittance;
} Scanlines;

// Leaves the arrays unset.
Scanlines scanlines_of(const View *view, int first, int most);

enum { FACET_POOL = 1024, MAX_BAND_LINES = 32 };

// What shading a band reads, and the light that it adds up.
typedef struct {
    const View *camera;
    const Lighting *lighting;
    uint64_t damaged; // the cells that need shading
    int cell_shift;
    TriangleList triangles;
    Facet *facets; // FACET_POOL of them; the first is the backdrop
    int facet_count;
    ARRAY(uint16_t) facet_of; // by id; valid only where that facet names the id in turn
    float *transmittance;     // the share of light from each sample that gets through, or NULL
    float *light[4];          // red, green, blue and opacity; rows of pixels, `stride` apart
    int32_t *waiting;         // room for a row's fragments: stride * samples * 2
} Band;

typedef void OcclusionPass(const OcclusionMap *map, int y);

enum { OCCLUSION_PASSES = 4 };

struct Kernels {
    // `count` is a multiple of MAX_LANES.
    void (*fill)(float *values, int count, float value);
    // Lists the triangles from `first` to before `end` that may show, and returns their number.
    // `kept` needs room for MAX_LANES more.
    int (*cull_triangles)(Culling culling, uint32_t first, uint32_t end, int32_t *kept);
    void (*draw_depths)(const Scanlines *lines, const TriangleList *triangles);
    // The same for a triangle of an item that is cut, in a view of one sample a pixel.
    void (*draw_cutout)(const Scanlines *lines, const View *view, const ScreenTriangle *triangle);
    // These draw the triangles with ids from `first` to before `end`. The second keeps the nearest
    // that lies behind the front layer, and tells whether there was any.
    void (*draw_solid)(const Scanlines *lines, const TriangleList *triangles, int first, int end);
    bool (*draw_layer)(const Scanlines *lines, const TriangleList *triangles, int first, int end);
    // Shades each triangle once in each pixel where it shows. A clear layer lowers the
    // transmittance.
    void (*shade_lines)(Band *band, const Scanlines *lines, bool clear);
    // Adds the discs that lie between the front layer and the lines' inverse depths.
    void (*draw_discs)(const Band *band, const Scanlines *lines, const Disc *discs,
                       const uint32_t *indices, uint32_t count);
    // Turns a row of light, times `scale`, into sRGB bytes: 3 or 4 channels.
    void (*encode_row)(float *const light[4], int width, float scale, int channels, uint8_t *bytes);
    void (*survey_tiles)(const float *inv_depths, int stride, int count, DepthRange *tiles);
    OcclusionPass *occlusion_passes[OCCLUSION_PASSES];
};

// The last two exist on x86-64 only.
extern const Kernels portable_kernels, avx2_kernels, avx512_kernels;

enum { MAX_KERNEL_SETS = 3 };

// Lists the sets that this processor can run, fastest first, and returns how many there are.
int kernels_available(const Kernels *sets[MAX_KERNEL_SETS]);
