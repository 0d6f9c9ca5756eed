// A glTF 2 file: its JSON, its buffers and its accessors. Whatever is wrong with it fails through
// the heap, as "cannot read 'path': " and the cause.
#pragma once

#include "runtime/base/array.h"

#include <jansson.h>
#include <stdint.h>

// A file may unpack to so many numbers, and GLTF_NUMBERS_PER_BYTE more for each of its bytes.
enum { GLTF_BASE_NUMBERS = 1 << 26, GLTF_NUMBERS_PER_BYTE = 16 };

typedef struct {
    const unsigned char *bytes;
    size_t size;
} GltfBytes;

typedef struct {
    size_t count; // of elements
    int width;    // numbers in each
    const float *values;
    bool is_finite; // otherwise 0 stands for each number that is not
} GltfFloats;

typedef struct {
    size_t count;
    int width;
    const uint32_t *values;
} GltfIntegers;

typedef struct {
    Heap *heap; // holds all that is read
    const char *path;
    json_t *root;
    GltfBytes binary;       // a GLB file's own buffer
    GltfBytes *buffers;     // each is read on first use,
    GltfFloats *floats;     // and so is each accessor
    GltfIntegers *integers; // in either form
    uint64_t numbers_left;
    ARRAY(const char *) left_out;
} Gltf;

// These take the text of a .gltf file or the bytes of a .glb, and give NULL for version 1.
Gltf *gltf_open(Heap *heap, const char *path);
// The bytes must last as long as the result.
Gltf *gltf_parse(Heap *heap, const char *path, GltfBytes file);

_Noreturn void gltf_fail(const Gltf *gltf, const char *format, ...) PRINTF_LIKE(2, 3);
// Adds a phrase, such as "cameras", to the file's one warning.
void gltf_leave_out(Gltf *gltf, const char *what);
// Counts numbers that are about to be made against the file's allowance.
void gltf_spend(Gltf *gltf, uint64_t numbers);

// `list` is a list at the top of the file, such as "nodes", and `index` a number that names one of
// its entries. These fail if the index is NULL or there is no such entry.
size_t gltf_index(const Gltf *gltf, const char *list, const json_t *index);
json_t *gltf_entry(const Gltf *gltf, const char *list, const json_t *index);
size_t gltf_count(const Gltf *gltf, const char *list);

// The members of an object, which may be NULL. One of the wrong type is a failure.
double gltf_number(const Gltf *gltf, const json_t *object, const char *key, double otherwise);
// A whole number from 0 to 2^32 - 1.
size_t gltf_size(const Gltf *gltf, const json_t *object, const char *key, size_t otherwise);
// Leaves `to` alone and returns false if the member is absent.
bool gltf_numbers(const Gltf *gltf, const json_t *object, const char *key, double *to,
                  size_t count);
// "" if it is absent.
const char *gltf_text(const json_t *object, const char *key);
// NULL if it is absent.
json_t *gltf_extension(const json_t *object, const char *name);

GltfBytes gltf_view(Gltf *gltf, const json_t *index);
// What a "data:" URI holds. The bytes are NULL for any other URI.
GltfBytes gltf_inline_data(Gltf *gltf, const char *uri);

// An accessor's elements, whatever their stride and type, with sparse values in place and
// normalized integers scaled. It must be `width` numbers wide, unless that is 0.
GltfFloats gltf_floats(Gltf *gltf, const json_t *index, int width);
// The same for an accessor of unsigned integers, such as indices and joints.
GltfIntegers gltf_integers(Gltf *gltf, const json_t *index, int width);
