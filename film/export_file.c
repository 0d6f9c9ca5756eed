#include "film/export_file.h"

#include "runtime/base/file.h"
#include "runtime/base/json_text.h"
#include "runtime/base/random.h"

#include <string.h>

int glb_append(GlbFile *file, GlbList list, const char *json) {
    buffer_printf(file->heap, &file->lists[list], "%s{%s}", file->counts[list] ? "," : "", json);
    return file->counts[list]++;
}

int glb_entry(GlbFile *file, GlbList list, const char *json) {
    uint64_t key = hash_combine(hash_bytes(json, strlen(json)), list);
    uint32_t index = index_map_get(&file->known, key);
    if (index == NO_INDEX) {
        index = (uint32_t)glb_append(file, list, json);
        index_map_add(file->heap, &file->known, key, index);
    }
    return (int)index;
}

int glb_view(GlbFile *file, const void *data, size_t size, GlbUse use) {
    if (file->binary.count + size > GLB_MAX_BYTES) {
        heap_fail(file->heap, "the export passes its limit of 1 GB; take a shorter stretch with "
                              "--to, or fewer frames with --fps");
    }
    char json[128];
    snprintf(json, sizeof json, "\"buffer\":0,\"byteOffset\":%zu,\"byteLength\":%zu%s",
             file->binary.count, size,
             use == GLB_INDICES    ? ",\"target\":34963"
             : use >= GLB_VERTICES ? ",\"target\":34962"
                                   : "");
    buffer_append(file->heap, &file->binary, data, size);
    buffer_append(file->heap, &file->binary, "\0\0\0", -size % 4);
    return glb_append(file, GLB_VIEWS, json);
}

static void add_extremes(Heap *heap, Buffer *json, const float *data, size_t count, int width) {
    for (int sign = -1; sign <= 1; sign += 2) {
        buffer_add(heap, json, sign < 0 ? ",\"min\":[" : ",\"max\":[");
        for (int k = 0; k < width; k++) {
            double most = -INFINITY;
            for (size_t i = 0; i < count; i++) {
                most = greater(most, sign * (double)data[i * width + k]);
            }
            buffer_printf(heap, json, "%.17g%c", sign * most, k + 1 < width ? ',' : ']');
        }
    }
}

int glb_accessor(GlbFile *file, const void *data, size_t count, int width, GlbNumbers numbers,
                 GlbUse use) {
    static const char *const types[] = {"", "SCALAR", "VEC2", "VEC3", "VEC4"};
    size_t size = count * width * (numbers == GLB_SHORTS ? 2 : 4);
    uint64_t key = hash_combine(hash_bytes(data, size), (uint64_t)numbers << 16 | width << 8 | use);
    uint32_t index = index_map_get(&file->known, key);
    if (index != NO_INDEX) {
        return (int)index;
    }
    for (size_t i = 0; numbers == GLB_FLOATS && i < count * width; i++) {
        if (!isfinite(((const float *)data)[i])) {
            heap_fail(file->heap, "the scene has a number that is too large for glTF");
        }
    }
    Buffer json = {0};
    buffer_printf(
        file->heap, &json, "\"bufferView\":%d,\"componentType\":%d,\"count\":%zu,\"type\":\"%s\"",
        glb_view(file, data, size, use), numbers, count, width > 4 ? "MAT4" : types[width]);
    if (use == GLB_TIMES || use == GLB_POSITIONS) {
        add_extremes(file->heap, &json, data, count, width);
    }
    index = (uint32_t)glb_append(file, GLB_ACCESSORS, json.items);
    index_map_add(file->heap, &file->known, key, index);
    heap_free(file->heap, json.items);
    return (int)index;
}

static void release_held(void *held) {
    block_release(*(const void **)held);
}

void glb_hold(GlbFile *file, const void *block) {
    *(const void **)heap_alloc_finalized(file->heap, sizeof block, release_held) = block;
    block_retain(block);
}

static bool is_listed(const char *const *texts, size_t count, const char *text) {
    while (count && strcmp(texts[count - 1], text) != 0) {
        count--;
    }
    return count;
}

void glb_use_extension(GlbFile *file, const char *name) {
    if (!is_listed(file->extensions.items, file->extensions.count, name)) {
        ARRAY_PUSH(file->heap, file->extensions, name);
    }
}

void glb_leave_out(GlbFile *file, const char *what) {
    if (!is_listed(file->left_out.items, file->left_out.count, what)) {
        ARRAY_PUSH(file->heap, file->left_out, what);
    }
}

void glb_add_name(GlbFile *file, Buffer *json, const char *name) {
    buffer_add(file->heap, json, "\"name\":\"");
    for (JsonPiece piece = {.rest = name}; json_next_piece(&piece);) {
        buffer_append(file->heap, json, piece.bytes, piece.size);
    }
    buffer_add(file->heap, json, "\"");
}

static Buffer whole_json(GlbFile *file) {
    static const char *const names[GLB_LIGHTS] = {
        "bufferViews", "accessors", "images",  "samplers", "textures", "materials",
        "meshes",      "skins",     "cameras", "nodes",    "scenes",   "animations"};
    Heap *heap = file->heap;
    Buffer json = {0};
    buffer_add(heap, &json,
               "{\"asset\":{\"version\":\"2.0\",\"generator\":\"tookima\"},\"scene\":0");
    for (int list = 0; list < GLB_LIGHTS; list++) {
        if (file->counts[list]) {
            buffer_printf(heap, &json, ",\"%s\":[%s]", names[list], file->lists[list].items);
        }
    }
    if (file->counts[GLB_LIGHTS]) {
        glb_use_extension(file, "KHR_lights_punctual");
        buffer_printf(heap, &json, ",\"extensions\":{\"KHR_lights_punctual\":{\"lights\":[%s]}}",
                      file->lists[GLB_LIGHTS].items);
    }
    for (size_t i = 0; i < file->extensions.count; i++) {
        buffer_printf(heap, &json, ",%s\"%s\"%s", i ? "" : "\"extensionsUsed\":[",
                      file->extensions.items[i], i + 1 == file->extensions.count ? "]" : "");
    }
    buffer_printf(heap, &json, ",\"buffers\":[{\"byteLength\":%zu}]}", file->binary.count);
    buffer_append(heap, &json, "   ", -json.count % 4);
    return json;
}

static void put_word(FILE *stream, size_t word) {
    for (int shift = 0; shift < 32; shift += 8) {
        fputc((int)(word >> shift & 255), stream);
    }
}

void glb_write(GlbFile *file, const char *path) {
    Buffer json = whole_json(file);
    OutputFile *output = output_open(file->heap, path);
    fputs("glTF", output->stream);
    put_word(output->stream, 2);
    put_word(output->stream, 28 + json.count + file->binary.count);
    put_word(output->stream, json.count);
    fputs("JSON", output->stream);
    fwrite(json.items, 1, json.count, output->stream);
    put_word(output->stream, file->binary.count);
    fwrite("BIN", 1, 4, output->stream);
    fwrite(file->binary.items, 1, file->binary.count, output->stream);
    output_commit(file->heap, output);
}
