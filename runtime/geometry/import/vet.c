#include "runtime/geometry/import/vet.h"

#include "runtime/base/file.h"
#include "runtime/base/maths.h"
#include "runtime/geometry/import/obj.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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
static Buffer off_as_ply(VetReader *reader, Vetted *vetted) {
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
        if (words >= 4 && corners <= words - 4) {
            const char *red = skip_numbers(reader, record, 1 + corners);
            const char *green = next_word(red);
            ARRAY_PUSH(heap, vetted->face_colors,
                       (struct aiColor4D){strtof(red, NULL), strtof(green, NULL),
                                          strtof(next_word(green), NULL), 1});
        }
    }
    return ply;
}

typedef struct {
    size_t count_size; // 0 unless it is a list
    size_t size;
    bool is_real;
    int channel; // of a face's colour, counted from 1; otherwise 0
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

static bool ply_is_real(const char *type) {
    return starts_with(type, "float") || starts_with(type, "double");
}

static int ply_channel(const char *name) {
    static const char *const names[] = {"red", "green", "blue", "alpha"};
    name += starts_with(name, "diffuse_") ? strlen("diffuse_") : 0;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (starts_with(name, names[i]) && strchr(SPACES, name[strlen(names[i])])) {
            return (int)i + 1;
        }
    }
    return 0;
}

static double real_from_bits(uint64_t bits, size_t size) {
    float narrow;
    double wide;
    memcpy(&narrow, &(uint32_t){(uint32_t)bits}, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return size == sizeof wide ? wide : narrow;
}

// Passes over one value. What it returns is right for a count, and with `is_real` for a real.
static double read_ply_value(const VetReader *reader, PlyEncoding encoding, size_t size,
                             bool is_real) {
    char word[32];
    size_t length = 0;
    uint64_t value = 0;
    int byte = getc_unlocked(reader->stream);
    if (encoding == PLY_TEXT) {
        while (is_space(byte)) {
            byte = getc_unlocked(reader->stream);
        }
        for (int digit = byte; digit != EOF && !is_space(digit);
             digit = getc_unlocked(reader->stream)) {
            value = 10 * value + (uint64_t)(digit - '0');
            if (is_real && length + 1 < sizeof word) {
                word[length++] = (char)digit;
            }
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
    word[length] = '\0';
    return !is_real               ? (double)value
           : encoding == PLY_TEXT ? strtod(word, NULL)
                                  : real_from_bits(value, size);
}

// Keeps only the colours of faces, which assimp drops.
static void read_ply_element(const VetReader *reader, PlyEncoding encoding,
                             const PlyElement *element, Vetted *vetted) {
    for (uint64_t i = 0; i < element->count && element->properties.count; i++) {
        float channels[5] = {0, NAN, 0, 0, 1};
        ARRAY_EACH (const PlyProperty, property, element->properties) {
            double length = property->count_size
                                ? read_ply_value(reader, encoding, property->count_size, false)
                                : 1;
            for (uint64_t k = 0; (double)k < length; k++) {
                double value = read_ply_value(reader, encoding, property->size,
                                              property->is_real && property->channel);
                double unit = property->is_real ? 1 : property->size == 2 ? UINT16_MAX : UINT8_MAX;
                channels[property->channel] = (float)clamp(value / unit, 0, UINT8_MAX);
            }
        }
        if (!isnan(channels[1])) {
            ARRAY_PUSH(reader->heap, vetted->face_colors,
                       (struct aiColor4D){channels[1], channels[2], channels[3], channels[4]});
        }
    }
}

// Assimp takes a line feed that starts the binary data for part of the header, in a way that
// differs between versions. So an element of one byte is put in front, at the header's place
// `elements`.
static void guard_first_byte(const VetReader *reader, const char *path, size_t elements,
                             Buffer *mended) {
    size_t data = (size_t)ftell(reader->stream);
    if (elements && ungetc(getc(reader->stream), reader->stream) == '\n') {
        Buffer file = file_read(reader->heap, path, SIZE_MAX / 4);
        buffer_append(reader->heap, mended, file.items, elements);
        buffer_add(reader->heap, mended,
                   file.items[data - 2] == '\r' ? "element edge 1\r\nproperty uchar guard\r\n"
                                                : "element edge 1\nproperty uchar guard\n");
        buffer_append(reader->heap, mended, file.items + elements, data - elements);
        buffer_add(reader->heap, mended, "*");
        buffer_append(reader->heap, mended, file.items + data, file.count - data);
        heap_free(reader->heap, file.items);
    }
}

// Assimp makes up whatever the header promises and the file lacks.
static void vet_ply(VetReader *reader, Vetted *vetted) {
    ARRAY(PlyElement) elements = {0};
    PlyEncoding encoding = PLY_TEXT;
    bool is_face = false;
    size_t after_format = 0;
    if (strncasecmp(next_record(reader), "ply", 3) != 0) {
        heap_fail(reader->heap, "it does not start as a PLY file does");
    }
    for (const char *line; !starts_with(line = next_record(reader), "end_header");) {
        const char *second = next_word(line);
        if (starts_with(line, "format") && starts_with(second, "binary")) {
            encoding = strstr(second, "big") ? PLY_BIG : PLY_LITTLE;
            after_format = (size_t)ftell(reader->stream);
        } else if (starts_with(line, "element")) {
            is_face = starts_with(second, "face");
            ARRAY_PUSH(reader->heap, elements,
                       (PlyElement){.count = strtoull(next_word(second), NULL, 10)});
        } else if (starts_with(line, "property") && elements.count) {
            const char *third = next_word(second);
            ARRAY_PUSH(reader->heap, elements.items[elements.count - 1].properties,
                       starts_with(second, "list")
                           ? (PlyProperty){ply_size(third), .size = ply_size(next_word(third))}
                           : (PlyProperty){0, ply_size(second), ply_is_real(second),
                                           is_face ? ply_channel(third) : 0});
        }
    }
    if (encoding != PLY_TEXT) {
        guard_first_byte(reader, vetted->name, after_format, &vetted->text);
    }
    ARRAY_EACH (const PlyElement, element, elements) {
        read_ply_element(reader, encoding, element, vetted);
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
        vetted.name = heap_format(heap, "%s.ply", path);
        vetted.text = off_as_ply(&reader, &vetted);
    } else if (format == FORMAT_PLY) {
        vet_ply(&reader, &vetted);
    } else if (format == FORMAT_STL) {
        vetted.text = vet_stl(heap, path, reader.stream);
    }
    free(reader.line);
    fclose(reader.stream);
    return vetted;
}
