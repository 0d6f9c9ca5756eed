#include "runtime/geometry/import/obj.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { POSITION, UV, NORMAL, STREAMS };

// For each stream an index from 1, or 0 for none.
typedef struct {
    uint32_t indices[STREAMS];
} ObjCorner;

struct ObjFile {
    Heap *heap;
    ARRAY(struct aiVector3D) streams[STREAMS];
    ARRAY(struct aiColor4D) colors; // of the positions, for as long as each has one
    ARRAY(ObjCorner) corners;
    ARRAY(size_t) face_starts; // among the corners, and then their end
    ARRAY(size_t) run_starts;  // among the faces, and then their end
    Buffer libraries;
    bool is_in_run;
    size_t line_number;
    uint32_t *latest_at; // for each position, the last vertex there of the mesh in hand, plus 1
};

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static char *skip_blanks(char *text) {
    while (*text == ' ' || *text == '\t') {
        text++;
    }
    return text;
}

static bool ends_word(char character) {
    return !character || character == ' ' || character == '\t';
}

// Gives what follows the number, or the text itself if it starts with none. Nearly all are plain
// decimals, over which strtof is slow. Some programs write a decimal comma.
static char *read_number(char *text, float *number) {
    char *digits = text + (*text == '-'), *end = digits;
    double whole = 0, unit = 1;
    for (; is_digit(*end); end++) {
        whole = 10 * whole + (*end - '0');
    }
    if ((*end == '.' || *end == ',') && is_digit(end[1])) {
        for (*end++ = '.'; is_digit(*end); end++) {
            whole = 10 * whole + (*end - '0');
            unit *= 10;
        }
    }
    if (end > digits && end - digits < 16 && ends_word(*end)) {
        *number = (float)((digits > text ? -whole : whole) / unit);
    } else {
        *number = strtof(text, &end);
    }
    return end;
}

static int read_numbers(char *text, float *numbers, int most) {
    int count = 0;
    for (; count < most; count++) {
        char *start = skip_blanks(text);
        text = read_number(start, &numbers[count]);
        if (text == start) {
            break;
        }
        while (!ends_word(*text)) {
            text++;
        }
    }
    return count;
}

// A position may go on with a weight to divide it by, or with a colour.
static void read_vector(ObjFile *file, int stream, char *text) {
    float numbers[6] = {0};
    int count = read_numbers(text, numbers, stream == POSITION ? 6 : 3);
    if (stream == POSITION && count < 3) {
        heap_fail(file->heap, "line %zu lacks a number", file->line_number);
    }
    if (count == 6 && file->colors.count == file->streams[POSITION].count) {
        ARRAY_PUSH(file->heap, file->colors,
                   (struct aiColor4D){numbers[3], numbers[4], numbers[5], 1});
    }
    float weight = count == 4 ? numbers[3] : 1;
    ARRAY_PUSH(file->heap, file->streams[stream],
               (struct aiVector3D){numbers[0] / weight, numbers[1] / weight, numbers[2] / weight});
}

// A negative index counts back from the latest. One that names nothing becomes the greatest.
static char *read_index(const ObjFile *file, int stream, char *text, uint32_t *index) {
    bool is_relative = *text == '-';
    char *digits = text + (is_relative || *text == '+'), *end = digits;
    int64_t number = 0;
    for (; is_digit(*end); end++) {
        number = number < UINT32_MAX ? 10 * number + (*end - '0') : number;
    }
    if (end == digits) {
        return text;
    }
    number = is_relative ? (int64_t)file->streams[stream].count + 1 - number : number;
    *index = number >= 1 && number < UINT32_MAX ? (uint32_t)number : UINT32_MAX;
    return end;
}

static void read_face(ObjFile *file, char *text, Buffer *skeleton) {
    if (!file->is_in_run) {
        buffer_printf(file->heap, skeleton, "v %zu %zu 0\nf -1 -1 -1\n",
                      file->run_starts.count >> 16, file->run_starts.count & 0xffff);
        ARRAY_PUSH(file->heap, file->run_starts, file->face_starts.count);
        file->is_in_run = true;
    }
    ARRAY_PUSH(file->heap, file->face_starts, file->corners.count);
    while (*(text = skip_blanks(text))) {
        ObjCorner corner = {{0}};
        text = read_index(file, POSITION, text, &corner.indices[POSITION]);
        for (int stream = UV; stream < STREAMS && *text == '/'; stream++) {
            text = read_index(file, stream, text + 1, &corner.indices[stream]);
        }
        if (!corner.indices[POSITION] || !ends_word(*text)) {
            heap_fail(file->heap, "line %zu has a corner that is no index", file->line_number);
        }
        ARRAY_PUSH(file->heap, file->corners, corner);
    }
}

// What follows the keyword, or NULL if the statement starts with another.
static char *after_keyword(char *statement, const char *keyword) {
    for (; *keyword && *statement == *keyword; keyword++) {
        statement++;
    }
    return !*keyword && ends_word(*statement) ? statement : NULL;
}

static void read_statement(ObjFile *file, char *statement, Buffer *skeleton) {
    static const char *const vectors[STREAMS] = {"v", "vt", "vn"};
    static const char *const passed_on[] = {"o", "g", "usemtl"};
    statement = skip_blanks(statement);
    if (*statement == 'v' || *statement == 'f') { // a name may have this sign in it
        statement[strcspn(statement, "#")] = '\0';
    }
    char *rest = after_keyword(statement, "f");
    if (rest) {
        read_face(file, rest, skeleton);
    }
    for (int stream = 0; !rest && stream < STREAMS; stream++) {
        rest = after_keyword(statement, vectors[stream]);
        if (rest) {
            read_vector(file, stream, rest);
        }
    }
    char *names = rest ? NULL : after_keyword(statement, "mtllib");
    if (names) {
        buffer_printf(file->heap, &file->libraries, "%s\n", skip_blanks(names));
    }
    for (size_t i = 0; !rest && i < COUNT_OF(passed_on); i++) {
        if (after_keyword(statement, passed_on[i])) {
            buffer_printf(file->heap, skeleton, "%s\n", statement);
            file->is_in_run = false;
        }
    }
}

// Reads up to a line end of any kind. A backslash before it joins the next line on.
static bool read_line(ObjFile *file, FILE *stream, Buffer *line) {
    line->count = 0;
    for (;;) {
        ARRAY_RESERVE(file->heap, *line, line->count + 1);
        int byte = getc_unlocked(stream);
        if (byte != '\n' && byte != '\r' && byte != EOF) {
            line->items[line->count++] = (char)byte;
            continue;
        }
        int next = byte == '\r' ? getc_unlocked(stream) : '\n';
        if (next != '\n') {
            ungetc(next, stream);
        }
        file->line_number++;
        line->items[line->count] = '\0';
        if (!line->count || line->items[line->count - 1] != '\\' || *line->items == '#') {
            return byte != EOF || line->count;
        }
        line->items[line->count - 1] = ' ';
    }
}

ObjFile *obj_read(Heap *heap, FILE *stream, Buffer *skeleton) {
    ObjFile *file = HEAP_NEW(heap, ObjFile);
    file->heap = heap;
    Buffer line = {0};
    for (bool is_first = true; read_line(file, stream, &line); is_first = false) {
        bool has_mark = is_first && !strncmp(line.items, "\xef\xbb\xbf", 3);
        read_statement(file, line.items + (has_mark ? 3 : 0), skeleton);
    }
    heap_free(heap, line.items);
    if (!file->corners.count) {
        heap_fail(heap, "it holds no faces");
    }
    ARRAY_PUSH(heap, file->run_starts, file->face_starts.count);
    ARRAY_PUSH(heap, file->face_starts, file->corners.count);
    file->latest_at = HEAP_ARRAY(heap, uint32_t, file->streams[POSITION].count + 1);
    return file;
}

const char *obj_libraries(const ObjFile *file) {
    return buffer_text(&file->libraries);
}

typedef struct {
    ObjCorner corner;
    uint32_t earlier; // the vertex before it at the same position, plus 1
} ObjVertex;

typedef ARRAY(ObjVertex) ObjVertices;

// Bounds the work at the hub of a huge fan. The vertices that it misses are merged later.
enum { MAX_TRIES = 16 };

static uint32_t vertex_for(Heap *heap, ObjFile *file, ObjVertices *vertices, ObjCorner corner) {
    if (corner.indices[POSITION] > file->streams[POSITION].count) {
        heap_fail(heap, "a face names a vertex that is out of range");
    }
    uint32_t *latest = &file->latest_at[corner.indices[POSITION]];
    for (uint32_t at = *latest, tries = 0; at && tries < MAX_TRIES; tries++) {
        const ObjVertex *vertex = &vertices->items[at - 1];
        if (!memcmp(&vertex->corner, &corner, sizeof corner)) {
            return at - 1;
        }
        at = vertex->earlier;
    }
    ARRAY_PUSH(heap, *vertices, (ObjVertex){corner, *latest});
    *latest = (uint32_t)vertices->count;
    return *latest - 1;
}

// Zero for a vertex that names none of the stream, and NULL if that is so of all.
static struct aiVector3D *gather(Heap *heap, const ObjFile *file, const ObjVertices *vertices,
                                 int stream) {
    struct aiVector3D *vectors = NULL;
    for (size_t i = 0; i < vertices->count; i++) {
        uint32_t index = vertices->items[i].corner.indices[stream];
        if (index && index <= file->streams[stream].count) {
            vectors = vectors ? vectors : HEAP_ARRAY(heap, struct aiVector3D, vertices->count);
            vectors[i] = file->streams[stream].items[index - 1];
        }
    }
    return vectors;
}

struct aiMesh obj_mesh(Heap *heap, ObjFile *file, const struct aiMesh *marked) {
    ARRAY(struct aiFace) faces = {0};
    ObjVertices vertices = {0};
    for (unsigned k = 0; k < marked->mNumFaces; k++) {
        struct aiVector3D mark = marked->mVertices[marked->mFaces[k].mIndices[0]];
        const size_t *run = &file->run_starts.items[(size_t)mark.x << 16 | (size_t)mark.y];
        const size_t *starts = file->face_starts.items;
        unsigned *indices = HEAP_ARRAY(heap, unsigned, starts[run[1]] - starts[run[0]]);
        for (size_t face = run[0]; face < run[1]; face++) {
            ARRAY_PUSH(heap, faces,
                       (struct aiFace){(unsigned)(starts[face + 1] - starts[face]), indices});
            for (size_t corner = starts[face]; corner < starts[face + 1]; corner++) {
                *indices++ = vertex_for(heap, file, &vertices, file->corners.items[corner]);
            }
        }
    }
    struct aiMesh mesh = {.mNumVertices = (unsigned)vertices.count,
                          .mNumFaces = (unsigned)faces.count,
                          .mVertices = gather(heap, file, &vertices, POSITION),
                          .mNormals = gather(heap, file, &vertices, NORMAL),
                          .mTextureCoords = {gather(heap, file, &vertices, UV)},
                          .mFaces = faces.items,
                          .mMaterialIndex = marked->mMaterialIndex};
    if (file->colors.count == file->streams[POSITION].count) {
        mesh.mColors[0] = HEAP_ARRAY(heap, struct aiColor4D, vertices.count);
    }
    for (size_t i = 0; i < vertices.count; i++) {
        uint32_t position = vertices.items[i].corner.indices[POSITION];
        file->latest_at[position] = 0;
        if (mesh.mColors[0]) {
            mesh.mColors[0][i] = file->colors.items[position - 1];
        }
    }
    heap_free(heap, vertices.items);
    return mesh;
}
