#include "runtime/base/maths.h"
#include "runtime/geometry/import/gltf.h"

#include <string.h>

typedef enum {
    COMPONENT_BYTE = 5120,
    COMPONENT_UNSIGNED_BYTE,
    COMPONENT_SHORT,
    COMPONENT_UNSIGNED_SHORT,
    COMPONENT_UNSIGNED_INT = 5125,
    COMPONENT_FLOAT
} GltfComponent;

// Elements as they lie in a buffer.
typedef struct {
    GltfComponent component;
    size_t component_size, count, stride;
    int width;
    const unsigned char *bytes;
} GltfRun;

static GltfRun run_of(const Gltf *gltf, const json_t *object, size_t count, int width) {
    static const size_t sizes[] = {1, 1, 2, 2, 0, 4, 4};
    size_t code = gltf_size(gltf, object, "componentType", 0);
    if (code - COMPONENT_BYTE >= COUNT_OF(sizes) || !sizes[code - COMPONENT_BYTE]) {
        gltf_fail(gltf, "an accessor has the unknown componentType %zu", code);
    }
    return (GltfRun){(GltfComponent)code, sizes[code - COMPONENT_BYTE], count, .width = width};
}

// `place` names a buffer view and an offset in it.
static GltfRun run_at(Gltf *gltf, GltfRun run, const json_t *place) {
    const json_t *index = json_object_get(place, "bufferView");
    GltfBytes view = gltf_view(gltf, index);
    size_t offset = gltf_size(gltf, place, "byteOffset", 0);
    size_t element = run.component_size * (size_t)run.width;
    run.stride = gltf_size(gltf, gltf_entry(gltf, "bufferViews", index), "byteStride", 0);
    run.stride = run.stride ? run.stride : element;
    if (offset > view.size ||
        (run.count && (uint64_t)(run.count - 1) * run.stride + element > view.size - offset)) {
        gltf_fail(gltf, "view %g ends too soon for its accessor", json_number_value(index));
    }
    run.bytes = view.bytes + offset;
    return run;
}

static double run_value(const GltfRun *run, size_t element, int part) {
    const unsigned char *at =
        run->bytes + element * run->stride + (size_t)part * run->component_size;
    uint32_t bits = 0;
    for (size_t i = 0; i < run->component_size; i++) {
        bits |= (uint32_t)at[i] << 8 * i;
    }
    if (run->component == COMPONENT_FLOAT) {
        float value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    return run->component == COMPONENT_BYTE    ? (double)(int8_t)bits
           : run->component == COMPONENT_SHORT ? (double)(int16_t)bits
                                               : (double)bits;
}

static bool is_unsigned(GltfComponent component) {
    return component != COMPONENT_BYTE && component != COMPONENT_SHORT &&
           component != COMPONENT_FLOAT;
}

static GltfRun layout_of(const Gltf *gltf, const json_t *index, int wanted) {
    static const struct {
        const char *name;
        int width;
    } types[] = {{"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}, {"MAT4", 16}};
    const json_t *accessor = gltf_entry(gltf, "accessors", index);
    const char *type = gltf_text(accessor, "type");
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (!strcmp(type, types[i].name) && (!wanted || wanted == types[i].width)) {
            return run_of(gltf, accessor, gltf_size(gltf, accessor, "count", 0), types[i].width);
        }
    }
    gltf_fail(gltf, "accessor %g has the type \"%s\", which does not suit its use",
              json_number_value(index), type);
}

// Where the numbers go: one of the two arrays.
typedef struct {
    float *floats;
    uint32_t *integers;
    double unit; // what stands for 1, or 0 if they are not normalized
    bool is_finite;
} GltfUnpacking;

static void unpack_element(GltfUnpacking *to, size_t place, const GltfRun *run, size_t element) {
    for (int k = 0; k < run->width; k++) {
        double value = run_value(run, element, k);
        size_t at = place * (size_t)run->width + (size_t)k;
        if (to->integers) {
            to->integers[at] = (uint32_t)value;
        } else if (isfinite(value)) {
            to->floats[at] = (float)(to->unit > 0 ? greater(value / to->unit, -1) : value);
        } else {
            to->is_finite = false;
        }
    }
}

static void unpack(Gltf *gltf, const json_t *accessor, GltfRun layout, GltfUnpacking *to) {
    if (json_object_get(accessor, "bufferView")) {
        GltfRun run = run_at(gltf, layout, accessor);
        for (size_t i = 0; i < run.count; i++) {
            unpack_element(to, i, &run, i);
        }
    }
    const json_t *sparse = json_object_get(accessor, "sparse");
    if (!sparse) {
        return;
    }
    GltfRun values = layout;
    values.count = gltf_size(gltf, sparse, "count", 0);
    gltf_spend(gltf, values.count);
    values = run_at(gltf, values, json_object_get(sparse, "values"));
    const json_t *indices = json_object_get(sparse, "indices");
    GltfRun places = run_at(gltf, run_of(gltf, indices, values.count, 1), indices);
    for (size_t i = 0; i < values.count; i++) {
        double place = run_value(&places, i, 0);
        if (!is_unsigned(places.component) || place >= (double)layout.count) {
            gltf_fail(gltf, "a sparse accessor names element %g of %zu", place, layout.count);
        }
        unpack_element(to, (size_t)place, &values, i);
    }
}

static void *new_numbers(Gltf *gltf, GltfRun layout) {
    gltf_spend(gltf, (uint64_t)layout.count * (uint64_t)layout.width);
    return heap_alloc(gltf->heap, layout.count, (size_t)layout.width * sizeof(uint32_t));
}

GltfFloats gltf_floats(Gltf *gltf, const json_t *index, int width) {
    static const double units[] = {INT8_MAX, UINT8_MAX, INT16_MAX, UINT16_MAX, 0, UINT32_MAX, 0};
    GltfRun layout = layout_of(gltf, index, width);
    GltfFloats *known = &gltf->floats[gltf_index(gltf, "accessors", index)];
    if (!known->values) {
        const json_t *accessor = gltf_entry(gltf, "accessors", index);
        bool is_normalized = json_is_true(json_object_get(accessor, "normalized"));
        GltfUnpacking to = {.floats = new_numbers(gltf, layout),
                            .unit = is_normalized ? units[layout.component - COMPONENT_BYTE] : 0,
                            .is_finite = true};
        unpack(gltf, accessor, layout, &to);
        *known = (GltfFloats){layout.count, layout.width, to.floats, to.is_finite};
    }
    return *known;
}

GltfIntegers gltf_integers(Gltf *gltf, const json_t *index, int width) {
    GltfRun layout = layout_of(gltf, index, width);
    GltfIntegers *known = &gltf->integers[gltf_index(gltf, "accessors", index)];
    if (!is_unsigned(layout.component)) {
        gltf_fail(gltf, "accessor %g does not hold unsigned integers", json_number_value(index));
    }
    if (!known->values) {
        GltfUnpacking to = {.integers = new_numbers(gltf, layout)};
        unpack(gltf, gltf_entry(gltf, "accessors", index), layout, &to);
        *known = (GltfIntegers){layout.count, layout.width, to.integers};
    }
    return *known;
}
