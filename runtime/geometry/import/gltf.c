#include "runtime/geometry/import/gltf.h"

#include "runtime/base/file.h"
#include "runtime/geometry/import/companion.h"

#include <math.h>
#include <string.h>

#define MAX_FILE_SIZE ((size_t)2 << 30)

enum { GLB_HEADER = 12, CHUNK_HEADER = 8 };

void gltf_fail(const Gltf *gltf, const char *format, ...) {
    Error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    heap_fail(gltf->heap, "cannot read '%s': %s", gltf->path, cause.message);
}

void gltf_leave_out(Gltf *gltf, const char *what) {
    enum { MOST_NAMED = 20 };
    for (size_t i = 0; i < gltf->left_out.count; i++) {
        if (i + 1 == MOST_NAMED || !strcmp(gltf->left_out.items[i], what)) {
            return;
        }
    }
    ARRAY_PUSH(gltf->heap, gltf->left_out, what);
}

void gltf_spend(Gltf *gltf, uint64_t numbers) {
    if (numbers > gltf->numbers_left) {
        gltf_fail(gltf, "it unpacks to more than the limit of %d million numbers and %d a byte",
                  GLTF_BASE_NUMBERS / 1000000, GLTF_NUMBERS_PER_BYTE);
    }
    gltf->numbers_left -= numbers;
}

size_t gltf_count(const Gltf *gltf, const char *list) {
    return json_array_size(json_object_get(gltf->root, list));
}

size_t gltf_index(const Gltf *gltf, const char *list, const json_t *index) {
    double number = json_number_value(index);
    if (!json_is_number(index)) {
        gltf_fail(gltf, "an index of its \"%s\" is missing or is not a number", list);
    }
    if (number < 0 || number >= (double)gltf_count(gltf, list) || number != floor(number)) {
        gltf_fail(gltf, "it names entry %g of \"%s\", and there are %zu", number, list,
                  gltf_count(gltf, list));
    }
    return (size_t)number;
}

json_t *gltf_entry(const Gltf *gltf, const char *list, const json_t *index) {
    return json_array_get(json_object_get(gltf->root, list), gltf_index(gltf, list, index));
}

double gltf_number(const Gltf *gltf, const json_t *object, const char *key, double otherwise) {
    const json_t *member = json_object_get(object, key);
    if (member && !json_is_null(member) && !json_is_number(member)) {
        gltf_fail(gltf, "a \"%s\" is not a number", key);
    }
    return json_is_number(member) ? json_number_value(member) : otherwise;
}

size_t gltf_size(const Gltf *gltf, const json_t *object, const char *key, size_t otherwise) {
    double number = gltf_number(gltf, object, key, (double)otherwise);
    if (number < 0 || number > UINT32_MAX || number != floor(number)) {
        gltf_fail(gltf, "a \"%s\" cannot be %g", key, number);
    }
    return (size_t)number;
}

bool gltf_numbers(const Gltf *gltf, const json_t *object, const char *key, double *to,
                  size_t count) {
    const json_t *list = json_object_get(object, key);
    if (!list || json_is_null(list)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!json_is_number(json_array_get(list, i))) {
            gltf_fail(gltf, "a \"%s\" is not a list of %zu numbers", key, count);
        }
        to[i] = json_number_value(json_array_get(list, i));
    }
    return true;
}

const char *gltf_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

json_t *gltf_extension(const json_t *object, const char *name) {
    return json_object_get(json_object_get(object, "extensions"), name);
}

// -1 for what is no digit of base 64.
static int sextet(char digit) {
    return digit >= 'A' && digit <= 'Z'   ? digit - 'A'
           : digit >= 'a' && digit <= 'z' ? digit - 'a' + 26
           : digit >= '0' && digit <= '9' ? digit - '0' + 52
           : digit == '+' || digit == '-' ? 62
           : digit == '/' || digit == '_' ? 63
                                          : -1;
}

GltfBytes gltf_inline_data(Gltf *gltf, const char *uri) {
    static const char mark[] = ";base64,";
    if (strncmp(uri, "data:", 5) != 0) {
        return (GltfBytes){NULL, 0};
    }
    const char *digits = strstr(uri, mark);
    if (!digits) {
        gltf_fail(gltf, "a data URI is not in base 64");
    }
    digits += strlen(mark);
    unsigned char *bytes = heap_alloc(gltf->heap, strlen(digits) / 4 + 1, 3);
    size_t size = 0;
    uint32_t bits = 0;
    for (int held = 0; *digits && *digits != '='; digits++) {
        int value = sextet(*digits);
        if (value >= 0) {
            bits = bits << 6 | (uint32_t)value;
            held += 6;
        } else if (!strchr(" \r\n", *digits)) {
            gltf_fail(gltf, "a data URI is damaged");
        }
        if (held >= 8) {
            held -= 8;
            bytes[size++] = (unsigned char)(bits >> held);
        }
    }
    return (GltfBytes){bytes, size};
}

static GltfBytes read_whole(Heap *heap, const char *path) {
    Buffer file = file_read(heap, path, MAX_FILE_SIZE);
    return (GltfBytes){(const unsigned char *)buffer_text(&file), file.count};
}

static GltfBytes buffer_of(Gltf *gltf, const json_t *index) {
    GltfBytes *buffer = &gltf->buffers[gltf_index(gltf, "buffers", index)];
    if (buffer->bytes) {
        return *buffer;
    }
    const char *uri = gltf_text(gltf_entry(gltf, "buffers", index), "uri");
    *buffer = *uri ? gltf_inline_data(gltf, uri) : gltf->binary;
    if (!buffer->bytes) {
        const char *path = *uri ? companion_find(gltf->heap, gltf->path, uri, true) : NULL;
        if (!path) {
            gltf_fail(gltf, "its buffer '%s' is missing", uri);
        }
        *buffer = read_whole(gltf->heap, path);
        gltf->numbers_left += GLTF_NUMBERS_PER_BYTE * (uint64_t)buffer->size;
    }
    return *buffer;
}

GltfBytes gltf_view(Gltf *gltf, const json_t *index) {
    const json_t *view = gltf_entry(gltf, "bufferViews", index);
    GltfBytes buffer = buffer_of(gltf, json_object_get(view, "buffer"));
    size_t offset = gltf_size(gltf, view, "byteOffset", 0);
    size_t size = gltf_size(gltf, view, "byteLength", 0);
    if (offset > buffer.size || size > buffer.size - offset) {
        gltf_fail(gltf, "its buffer ends too soon for view %g", json_number_value(index));
    }
    return (GltfBytes){buffer.bytes + offset, size};
}

static size_t word_at(const unsigned char *at) {
    return at[0] | at[1] << 8 | at[2] << 16 | (uint32_t)at[3] << 24;
}

// Returns the JSON chunk, and keeps the binary one.
static GltfBytes split_chunks(Gltf *gltf, GltfBytes file) {
    GltfBytes text = {NULL, 0};
    size_t end = word_at(file.bytes + 8);
    for (size_t at = GLB_HEADER; at + CHUNK_HEADER <= end && !gltf->binary.bytes;) {
        if (at + CHUNK_HEADER > file.size ||
            word_at(file.bytes + at) > file.size - at - CHUNK_HEADER) {
            gltf_fail(gltf, "it ends too soon");
        }
        GltfBytes chunk = {file.bytes + at + CHUNK_HEADER, word_at(file.bytes + at)};
        if (!memcmp(file.bytes + at + 4, "JSON", 4) && !text.bytes) {
            text = chunk;
        } else if (!memcmp(file.bytes + at + 4, "BIN", 4)) {
            gltf->binary = chunk;
        }
        at += CHUNK_HEADER + (chunk.size + 3) / 4 * 4;
    }
    if (!text.bytes) {
        gltf_fail(gltf, "it is damaged: it has no JSON chunk");
    }
    return text;
}

static void parse_json(Gltf *gltf, GltfBytes text) {
    const size_t flags = JSON_DECODE_INT_AS_REAL | JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL;
    size_t mark = text.size >= 3 && !memcmp(text.bytes, "\xef\xbb\xbf", 3) ? 3 : 0;
    json_error_t error;
    gltf->root = json_loadb((const char *)text.bytes + mark, text.size - mark, flags, &error);
    if (!gltf->root && json_error_code(&error) == json_error_invalid_utf8) {
        // Some exporters write names in Latin-1.
        char *wide = heap_alloc(gltf->heap, text.size, 2);
        size_t size = 0;
        for (size_t i = mark; i < text.size; i++) {
            unsigned byte = text.bytes[i];
            if (byte >= 0x80) {
                wide[size++] = (char)(0xc0 | byte >> 6);
            }
            wide[size++] = (char)(byte >= 0x80 ? byte & 0xbf : byte);
        }
        gltf->root = json_loadb(wide, size, flags, &error);
    }
    if (!gltf->root) {
        gltf_fail(gltf, "it is damaged at line %d: %s", error.line, error.text);
    }
}

static void release_json(void *gltf) {
    json_decref(((Gltf *)gltf)->root);
}

Gltf *gltf_parse(Heap *heap, const char *path, GltfBytes file) {
    Gltf *gltf = heap_alloc_finalized(heap, sizeof *gltf, release_json);
    *gltf = (Gltf){.heap = heap,
                   .path = path,
                   .numbers_left = GLTF_BASE_NUMBERS + GLTF_NUMBERS_PER_BYTE * (uint64_t)file.size};
    if (!file.size) {
        gltf_fail(gltf, "it is empty");
    }
    bool is_binary = file.size >= GLB_HEADER && !memcmp(file.bytes, "glTF", 4);
    if (is_binary && word_at(file.bytes + 4) == 1) {
        return NULL;
    }
    parse_json(gltf, is_binary ? split_chunks(gltf, file) : file);
    if (json_is_object(json_object_get(gltf->root, "meshes"))) {
        return NULL; // Version 1 has objects where version 2 has lists.
    }
    const char *version = gltf_text(json_object_get(gltf->root, "asset"), "version");
    if (*version && *version != '2') {
        gltf_fail(gltf, "it is glTF %s, and only versions 1 and 2 are read", version);
    }
    gltf->buffers = HEAP_ARRAY(heap, GltfBytes, gltf_count(gltf, "buffers"));
    gltf->floats = HEAP_ARRAY(heap, GltfFloats, gltf_count(gltf, "accessors"));
    gltf->integers = HEAP_ARRAY(heap, GltfIntegers, gltf_count(gltf, "accessors"));
    return gltf;
}

Gltf *gltf_open(Heap *heap, const char *path) {
    return gltf_parse(heap, path, read_whole(heap, path));
}
