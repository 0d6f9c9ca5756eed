// The part of vet.h that deals with STL files.
#include "runtime/base/file.h"
#include "runtime/geometry/import/vet.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define SPACES " \t\r\n"

enum { HEADER = 84, TRIANGLE = 50, SAMPLE = 1024 };

static bool starts_with_word(const char *text, const char *word) {
    return !strncasecmp(text, word, strlen(word));
}

// Assimp knows only lower case, and wants an "endsolid". The names of solids stay as they are.
static Buffer mended_text(Heap *heap, const char *path) {
    Buffer file = file_read(heap, path, SIZE_MAX / 4);
    char *text = file.items + (strncmp(file.items, "\xef\xbb\xbf", 3) ? 0 : 3);
    memset(file.items, ' ', (size_t)(text - file.items));
    const char *last = "";
    while (*(text += strspn(text, SPACES "\x1a"))) {
        last = text;
        for (char *end = text + strcspn(text, SPACES); text < end; text++) {
            *text = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
        }
        if (starts_with_word(last, "solid") || starts_with_word(last, "endsolid")) {
            text += strcspn(text, "\r\n");
        }
    }
    if (starts_with_word(last, "endfacet")) {
        file.count = (size_t)(text - file.items);
        buffer_add(heap, &file, "\nendsolid\n");
    } else if (!starts_with_word(last, "endsolid") && !strstr(file.items, "endsolid")) {
        heap_fail(heap, "it ends too soon");
    }
    return file;
}

// More than a few bytes past the last triangle, unless they are padding, may be triangles too.
static Buffer trimmed_binary(Heap *heap, const char *path, size_t size) {
    Buffer file = file_read(heap, path, SIZE_MAX / 4);
    if (file.count < size ||
        (file.count >= size + TRIANGLE &&
         memcmp(file.items + size, file.items + size + 1, file.count - size - 1) != 0)) {
        heap_fail(heap, "it is longer than its count of triangles allows");
    }
    file.count = size;
    return file;
}

Buffer vet_stl(Heap *heap, const char *path, FILE *stream) {
    char head[SAMPLE + 1] = {0};
    char tail[SAMPLE + 1] = {0};
    struct stat status;
    fstat(fileno(stream), &status);
    size_t got = fread(head, 1, SAMPLE, stream);
    const unsigned char *count = (const unsigned char *)head + HEADER - 4;
    off_t expected = HEADER + TRIANGLE * (off_t)(count[0] | count[1] << 8 | count[2] << 16 |
                                                 (uint32_t)count[3] << 24);
    if (status.st_size == expected) {
        return (Buffer){0};
    }
    // Many binary files start with "solid" too, but their count has a zero byte.
    const char *start = head + strspn(head, SPACES "\xef\xbb\xbf");
    if (starts_with_word(start, "solid") && strlen(head) >= (got < HEADER ? got : HEADER)) {
        fseeko(stream, status.st_size > SAMPLE ? status.st_size - SAMPLE : 0, SEEK_SET);
        tail[fread(tail, 1, SAMPLE, stream)] = '\0';
        bool is_plain = *start == 's' && strstr(head, "facet") && strstr(head, "vertex") &&
                        strstr(tail, "endsolid");
        return is_plain ? (Buffer){0} : mended_text(heap, path);
    }
    if (status.st_size < expected) {
        heap_fail(heap, "it ends too soon, or is not an STL file");
    }
    return trimmed_binary(heap, path, (size_t)expected);
}
