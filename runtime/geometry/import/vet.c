#include "runtime/geometry/import/vet.h"

#include "runtime/base/file.h"
#include "runtime/geometry/import/obj.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define SPACES " \t\r\n"

Format format_of(const char *path) {
    static const struct {
        const char *extension;
        Format format;
    } formats[] = {{"obj", FORMAT_OBJ}, {"stl", FORMAT_STL},   {"ply", FORMAT_PLY},
                   {"off", FORMAT_OFF}, {"gltf", FORMAT_GLTF}, {"glb", FORMAT_GLTF}};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (!strcasecmp(path_extension(path), formats[i].extension)) {
            return formats[i].format;
        }
    }
    return FORMAT_OTHER;
}

typedef struct {
    Heap *heap;
    FILE *stream;
    char *line; // the C library's
    size_t line_capacity, line_number;
} VetReader;

static _Noreturn void fail_short(const VetReader *reader) {
    heap_fail(reader->heap, "it ends too soon");
}

// NULL at the end.
static char *next_line(VetReader *reader) {
    if (getline(&reader->line, &reader->line_capacity, reader->stream) < 0) {
        return NULL;
    }
    bool has_mark = !reader->line_number++ && !strncmp(reader->line, "\xef\xbb\xbf", 3);
    return reader->line + (has_mark ? 3 : 0);
}

static bool is_space(int character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static const char *next_word(const char *text) {
    text += strcspn(text, SPACES);
    return text + strspn(text, SPACES);
}

// Fails unless the text starts with so many numbers, and returns what follows them.
static const char *skip_numbers(const VetReader *reader, const char *text, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!*text || !strchr("0123456789+-.", *text)) {
            heap_fail(reader->heap, "line %zu lacks a number", reader->line_number);
        }
        text = next_word(text);
    }
    return text;
}

// The next line that holds more than a comment, without its indent.
static const char *next_record(VetReader *reader) {
    for (char *line = next_line(reader); line; line = next_line(reader)) {
        line[strcspn(line, "#")] = '\0';
        line += strspn(line, SPACES);
        if (*line) {
            return line;
        }
    }
    fail_short(reader);
}

static size_t word_count(const char *text) {
    size_t count = 0;
    for (; *text; text = next_word(text)) {
        count++;
    }
    return count;
}

static void append_numbers(const VetReader *reader, Buffer *out, const char *text, size_t count) {
    size_t size = (size_t)(skip_numbers(reader, text, count) - text);
    while (size && is_space(text[size - 1])) {
        size--;
    }
    buffer_append(reader->heap, out, text, size);
    buffer_add(reader->heap, out, "\n");
}

static void append_properties(Heap *heap, Buffer *ply, const char *names) {
    for (; *names; names = next_word(names)) {
        buffer_printf(heap, ply, "property float %.*s\n", (int)strcspn(names, " "), names);
    }
}

// Assimp's reader of OFF drops faces of over nine sides, clamps bad indices and trips on comments.
// The records of a PLY file are the same but for their header.
static Buffer off_as_ply(VetReader *reader) {
    Heap *heap = reader->heap;
    const char *record = next_record(reader);
    const char *mark = strstr(record, "OFF");
    size_t flags = mark ? (size_t)(mark - record) : 0;
    bool has_normals = memchr(record, 'N', flags);
    bool has_colors = memchr(record, 'C', flags);
    if (mark) {
        record = mark + 3 + strspn(mark + 3, SPACES);
        record = *record ? record : next_record(reader);
    }
    skip_numbers(reader, record, 2);
    size_t vertices = strtoull(record, NULL, 10);
    size_t faces = strtoull(next_word(record), NULL, 10);
    if (!vertices || !faces) {
        heap_fail(heap, "it holds no faces");
    }

    Buffer ply = {0};
    buffer_printf(heap, &ply, "ply\nformat ascii 1.0\nelement vertex %zu\n", vertices);
    append_properties(heap, &ply, has_normals ? "x y z nx ny nz" : "x y z");
    append_properties(heap, &ply, has_colors ? "red green blue" : "");
    buffer_printf(heap, &ply,
                  "element face %zu\nproperty list int int vertex_indices\nend_header\n", faces);
    for (size_t i = 0; i < vertices; i++) {
        append_numbers(reader, &ply, next_record(reader), 3 + 3 * has_normals + 3 * has_colors);
    }
    for (size_t i = 0; i < faces; i++) {
        record = next_record(reader);
        size_t corners = strtoull(record, NULL, 10);
        size_t words = word_count(record);
        append_numbers(reader, &ply, record, 1 + (corners < words ? corners : words));
    }
    return ply;
}

typedef struct {
    size_t count_size; // 0 unless it is a list
    size_t size;
} PlyProperty;

typedef struct {
    uint64_t count;
    ARRAY(PlyProperty) properties;
} PlyElement;

typedef enum { PLY_TEXT, PLY_LITTLE, PLY_BIG } PlyEncoding;

static bool starts_with(const char *text, const char *start) {
    return !strncmp(text, start, strlen(start));
}

static size_t ply_size(const char *type) {
    type += *type == 'u';
    return starts_with(type, "char") || starts_with(type, "int8")        ? 1
           : starts_with(type, "short") || starts_with(type, "int16")    ? 2
           : starts_with(type, "double") || starts_with(type, "float64") ? 8
                                                                         : 4;
}

// Passes over one value. What it returns is right for a count.
static uint64_t read_ply_value(const VetReader *reader, PlyEncoding encoding, size_t size) {
    uint64_t value = 0;
    int byte = getc_unlocked(reader->stream);
    if (encoding == PLY_TEXT) {
        while (is_space(byte)) {
            byte = getc_unlocked(reader->stream);
        }
        for (int digit = byte; digit != EOF && !is_space(digit);
             digit = getc_unlocked(reader->stream)) {
            value = 10 * value + (uint64_t)(digit - '0');
        }
    } else {
        for (size_t i = 0; i < size; i++) {
            byte = i ? getc_unlocked(reader->stream) : byte;
            value |= (uint64_t)byte << 8 * (encoding == PLY_LITTLE ? i : size - 1 - i);
        }
    }
    if (byte == EOF) {
        fail_short(reader);
    }
    return value;
}

static void skip_ply_element(const VetReader *reader, PlyEncoding encoding,
                             const PlyElement *element) {
    for (uint64_t i = 0; i < element->count && element->properties.count; i++) {
        ARRAY_EACH (const PlyProperty, property, element->properties) {
            uint64_t length =
                property->count_size ? read_ply_value(reader, encoding, property->count_size) : 1;
            for (uint64_t k = 0; k < length; k++) {
                read_ply_value(reader, encoding, property->size);
            }
        }
    }
}

// Assimp takes a line feed that starts the binary data for the end of the header's last line.
static void guard_first_byte(const VetReader *reader, const char *path, Buffer *mended) {
    size_t data = (size_t)ftell(reader->stream);
    if (ungetc(getc(reader->stream), reader->stream) == '\n') {
        Buffer file = file_read(reader->heap, path, SIZE_MAX / 4);
        size_t line_end = data - (file.items[data - 2] == '\r' ? 2 : 1);
        buffer_append(reader->heap, mended, file.items, line_end);
        buffer_add(reader->heap, mended, "\r\n");
        buffer_append(reader->heap, mended, file.items + data, file.count - data);
        heap_free(reader->heap, file.items);
    }
}

// Assimp makes up whatever the header promises and the file lacks.
static void vet_ply(VetReader *reader, Vetted *vetted) {
    ARRAY(PlyElement) elements = {0};
    PlyEncoding encoding = PLY_TEXT;
    if (strncasecmp(next_record(reader), "ply", 3) != 0) {
        heap_fail(reader->heap, "it does not start as a PLY file does");
    }
    for (const char *line; !starts_with(line = next_record(reader), "end_header");) {
        const char *second = next_word(line);
        if (starts_with(line, "format") && starts_with(second, "binary")) {
            encoding = strstr(second, "big") ? PLY_BIG : PLY_LITTLE;
        } else if (starts_with(line, "element")) {
            ARRAY_PUSH(reader->heap, elements,
                       (PlyElement){.count = strtoull(next_word(second), NULL, 10)});
        } else if (starts_with(line, "property") && elements.count) {
            const char *third = next_word(second);
            ARRAY_PUSH(reader->heap, elements.items[elements.count - 1].properties,
                       starts_with(second, "list")
                           ? (PlyProperty){ply_size(third), ply_size(next_word(third))}
                           : (PlyProperty){0, ply_size(second)});
        }
    }
    if (encoding != PLY_TEXT) {
        guard_first_byte(reader, vetted->name, &vetted->text);
    }
    ARRAY_EACH (const PlyElement, element, elements) {
        skip_ply_element(reader, encoding, element);
    }
}

// A binary file has the size that its count of triangles implies; a text ends with "endsolid".
static void vet_stl(const VetReader *reader) {
    enum { HEADER = 84, TRIANGLE = 50, TAIL = 1024 };
    unsigned char bytes[TAIL + 1] = {0};
    struct stat status;
    fstat(fileno(reader->stream), &status);
    fread(bytes, 1, HEADER, reader->stream);
    uint32_t count = bytes[80] | bytes[81] << 8 | bytes[82] << 16 | (uint32_t)bytes[83] << 24;
    off_t expected = HEADER + (off_t)count * TRIANGLE;
    if (status.st_size == expected) {
        return;
    }
    fseeko(reader->stream, status.st_size > TAIL ? status.st_size - TAIL : 0, SEEK_SET);
    bytes[fread(bytes, 1, TAIL, reader->stream)] = '\0';
    if (!strstr((char *)bytes, "endsolid")) {
        heap_fail(reader->heap, status.st_size < expected
                                    ? "it ends too soon, or is not an STL file"
                                    : "it is longer than its count of triangles allows");
    }
}

Vetted vet_file(Heap *heap, const char *path) {
    Vetted vetted = {.name = path};
    VetReader reader = {.heap = heap, .stream = fopen(path, "rb")};
    if (!reader.stream) {
        heap_fail(heap, "%s", strerror(errno));
    }
    Format format = format_of(path);
    if (format == FORMAT_OBJ) {
        vetted.obj = obj_read(heap, reader.stream, &vetted.text);
    } else if (format == FORMAT_OFF) {
        vetted = (Vetted){.name = heap_format(heap, "%s.ply", path), .text = off_as_ply(&reader)};
    } else if (format == FORMAT_PLY) {
        vet_ply(&reader, &vetted);
    } else if (format == FORMAT_STL) {
        vet_stl(&reader);
    }
    free(reader.line);
    fclose(reader.stream);
    return vetted;
}
