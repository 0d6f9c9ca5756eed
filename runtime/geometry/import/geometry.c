#include "runtime/base/random.h"
#include "runtime/frame/srgb.h"
#include "runtime/geometry/import/extract.h"
#include "runtime/geometry/outline.h"

#include <string.h>

static Vec3 vec3_of(struct aiVector3D v) {
    return vec3(v.x, v.y, v.z);
}

typedef struct {
    Heap *heap;
    const struct aiMesh *mesh;
    Triangles triangles;
    ARRAY(Vec3) corners;
    ARRAY(uint32_t) vertices; // of the outline's points
    Outline outline;
} FaceCutter;

static bool is_convex(Points polygon, Vec3 normal) {
    for (size_t i = 0; i < polygon.count; i++) {
        Vec3 corner = polygon.items[(i + 1) % polygon.count];
        Vec3 bend = vec3_cross(vec3_sub(corner, polygon.items[i]),
                               vec3_sub(polygon.items[(i + 2) % polygon.count], corner));
        if (!(vec3_dot(bend, normal) > 0)) {
            return false;
        }
    }
    return true;
}

// The face is seen along the axis nearest its normal, which moves no point off a line.
static void cut_concave_face(FaceCutter *cutter, const struct aiFace *face, Vec3 normal) {
    Vec3 size = vec3(fabs(normal.x), fabs(normal.y), fabs(normal.z));
    Outline *outline = &cutter->outline;
    outline->points.count = outline->contours.count = 0;
    ARRAY_RESERVE(cutter->heap, cutter->vertices, face->mNumIndices);
    for (unsigned i = 0; i < face->mNumIndices; i++) {
        Vec3 p = cutter->corners.items[i];
        cutter->vertices.items[outline->points.count] = face->mIndices[i];
        outline_add_point(cutter->heap, outline,
                          size.x > greater(size.y, size.z)
                              ? vec3(p.y * copysign(1, normal.x), p.z, 0)
                          : size.y > size.z ? vec3(p.z * copysign(1, normal.y), p.x, 0)
                                            : vec3(p.x * copysign(1, normal.z), p.y, 0));
    }
    outline_close(cutter->heap, outline);
    size_t first = cutter->triangles.count;
    outline_fill(cutter->heap, outline, &cutter->triangles);
    for (size_t i = first; i < cutter->triangles.count; i++) {
        uint32_t *corners = cutter->triangles.items[i].corners;
        for (int k = 0; k < 3; k++) {
            corners[k] = cutter->vertices.items[corners[k]];
        }
    }
}

static unsigned corner_of(Heap *heap, const struct aiMesh *mesh, const struct aiFace *face,
                          unsigned corner) {
    if (face->mIndices[corner] >= mesh->mNumVertices) {
        heap_fail(heap, "a face names vertex %u, and there are only %u", face->mIndices[corner],
                  mesh->mNumVertices);
    }
    return face->mIndices[corner];
}

// Assimp's own triangulation covers the openings of concave faces.
static void cut_face(FaceCutter *cutter, const struct aiFace *face) {
    const unsigned *at = face->mIndices;
    cutter->corners.count = 0;
    for (unsigned i = 0; i < face->mNumIndices; i++) {
        unsigned vertex = corner_of(cutter->heap, cutter->mesh, face, i);
        ARRAY_PUSH(cutter->heap, cutter->corners, vec3_of(cutter->mesh->mVertices[vertex]));
    }
    Points polygon = {cutter->corners.items, cutter->corners.count};
    if (polygon.count > 3 && !is_convex(polygon, polygon_normal(polygon))) {
        cut_concave_face(cutter, face, polygon_normal(polygon));
        return;
    }
    for (unsigned i = 2; i < face->mNumIndices; i++) {
        ARRAY_PUSH(cutter->heap, cutter->triangles, (Triangle){{at[0], at[i - 1], at[i]}});
    }
}

// The arrays of a mesh that are sent, of which all but the positions may be NULL.
typedef struct {
    const struct aiVector3D *positions, *normals, *uvs;
    const struct aiColor4D *colors;
} Streams;

typedef ARRAY(uint32_t) Indices;

// All of a vertex's numbers, as bits.
typedef struct {
    uint64_t words[6];
} VertexKey;

static VertexKey key_of(const Streams *streams, uint32_t vertex) {
    VertexKey key = {{0}};
    char *bytes = (char *)key.words;
    memcpy(bytes, &streams->positions[vertex], sizeof(float[3]));
    if (streams->normals) {
        memcpy(bytes + sizeof(float[3]), &streams->normals[vertex], sizeof(float[3]));
    }
    if (streams->uvs) {
        memcpy(bytes + sizeof(float[6]), &streams->uvs[vertex], sizeof(float[2]));
    }
    if (streams->colors) {
        memcpy(bytes + sizeof(float[8]), &streams->colors[vertex], sizeof(float[4]));
    }
    return key;
}

// Assimp gives each corner of an STL file a vertex of its own, which is six times too many.
// Returns the distinct vertices that triangles use, and renumbers the corners to match.
static Indices merge_vertices(Heap *heap, const Streams *streams, size_t count,
                              Triangles *triangles) {
    size_t size = 4;
    while (size < count + count / 4 + 1) {
        size *= 2;
    }
    uint32_t *table = HEAP_ARRAY(heap, uint32_t, size);   // an index of `kept`, plus 1
    uint32_t *merged = HEAP_ARRAY(heap, uint32_t, count); // likewise, for each vertex that was seen
    Indices kept = {0};
    for (size_t i = 0; i < 3 * triangles->count; i++) {
        uint32_t *corner = &triangles->items[i / 3].corners[i % 3];
        if (merged[*corner]) {
            *corner = merged[*corner] - 1;
            continue;
        }
        VertexKey key = key_of(streams, *corner);
        uint64_t hash = 0;
        for (size_t k = 0; k < COUNT_OF(key.words); k++) {
            hash = hash_mix(hash ^ key.words[k]);
        }
        size_t slot = hash & (size - 1);
        while (table[slot] && memcmp(key_of(streams, kept.items[table[slot] - 1]).words, key.words,
                                     sizeof key.words) != 0) {
            slot = (slot + 1) & (size - 1);
        }
        if (!table[slot]) {
            ARRAY_PUSH(heap, kept, *corner);
            table[slot] = (uint32_t)kept.count;
        }
        merged[*corner] = table[slot];
        *corner = table[slot] - 1;
    }
    return kept;
}

// `width` floats of each. What is not finite becomes 0.
static void write_vectors(Extraction *extraction, const struct aiVector3D *vectors, Indices kept,
                          size_t width) {
    ARRAY_EACH (const uint32_t, index, kept) {
        float parts[3] = {0};
        if (vec3_is_finite(vec3_of(vectors[*index]))) {
            memcpy(parts, &vectors[*index], sizeof parts);
        }
        extraction_write(extraction, parts, width * sizeof *parts);
    }
}

// Only glTF holds linear light. Some files count to 255, and some leave every opacity at 0.
static void write_colors(Extraction *extraction, const struct aiColor4D *colors, Indices kept,
                         Format format) {
    double range = 1;
    bool has_opacity = false;
    ARRAY_EACH (const uint32_t, index, kept) {
        struct aiColor4D given = colors[*index];
        range = greater(given.r, greater(given.g, given.b)) > 2 ? 255 : range;
        has_opacity |= given.a > 0 && format != FORMAT_GLTF;
    }
    ARRAY_EACH (const uint32_t, index, kept) {
        struct aiColor4D given = colors[*index];
        float color[4] = {given.r, given.g, given.b, has_opacity ? (float)clamp(given.a, 0, 1) : 1};
        for (int k = 0; k < 3; k++) {
            double share = clamp(color[k] / range, 0, 1);
            color[k] = (float)(format == FORMAT_GLTF ? share : srgb_to_linear(share));
        }
        extraction_write(extraction, color, sizeof color);
    }
}

// The mesh with a vertex for each corner, in its face's colour.
static struct aiMesh with_face_colors(Heap *heap, const struct aiMesh *mesh,
                                      const struct aiColor4D *colors) {
    size_t corners = 0;
    for (unsigned i = 0; i < mesh->mNumFaces; i++) {
        corners += mesh->mFaces[i].mNumIndices;
    }
    struct aiMesh split = {
        .mNumFaces = mesh->mNumFaces,
        .mFaces = HEAP_ARRAY(heap, struct aiFace, mesh->mNumFaces),
        .mVertices = HEAP_ARRAY(heap, struct aiVector3D, corners),
        .mNormals = mesh->mNormals ? HEAP_ARRAY(heap, struct aiVector3D, corners) : NULL,
        .mTextureCoords = {mesh->mTextureCoords[0] ? HEAP_ARRAY(heap, struct aiVector3D, corners)
                                                   : NULL},
        .mColors = {HEAP_ARRAY(heap, struct aiColor4D, corners)},
        .mMaterialIndex = mesh->mMaterialIndex};
    unsigned *indices = HEAP_ARRAY(heap, unsigned, corners);
    for (unsigned i = 0; i < mesh->mNumFaces; i++) {
        const struct aiFace *face = &mesh->mFaces[i];
        split.mFaces[i] = (struct aiFace){face->mNumIndices, indices + split.mNumVertices};
        for (unsigned k = 0; k < face->mNumIndices; k++) {
            unsigned from = corner_of(heap, mesh, face, k);
            unsigned to = split.mNumVertices++;
            indices[to] = to;
            split.mVertices[to] = mesh->mVertices[from];
            split.mColors[0][to] = colors[i];
            if (split.mNormals) {
                split.mNormals[to] = mesh->mNormals[from];
            }
            if (split.mTextureCoords[0]) {
                split.mTextureCoords[0][to] = mesh->mTextureCoords[0][from];
            }
        }
    }
    return split;
}

void extract_mesh(Extraction *extraction, const struct aiScene *scene, const struct aiMesh *mesh,
                  Format format) {
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        if (!vec3_is_finite(vec3_of(mesh->mVertices[i]))) {
            heap_fail(extraction->heap, "a vertex is not finite");
        }
    }
    Heap *scratch = heap_scratch(extraction->heap);
    struct aiMesh split;
    if (extraction->face_colors && extraction->face_color_count == mesh->mNumFaces &&
        !mesh->mColors[0]) {
        split = with_face_colors(scratch, mesh, extraction->face_colors);
        mesh = &split;
    }
    FaceCutter cutter = {.heap = scratch, .mesh = mesh};
    for (unsigned i = 0; i < mesh->mNumFaces; i++) {
        cut_face(&cutter, &mesh->mFaces[i]);
    }
    unsigned material = mesh->mMaterialIndex;
    unsigned uv_set =
        material < scene->mNumMaterials ? material_uv_set(scene->mMaterials[material]) : 0;
    // STL has a normal for each facet, which says nothing new.
    Streams streams = {mesh->mVertices, format == FORMAT_STL ? NULL : mesh->mNormals,
                       mesh->mTextureCoords[uv_set], mesh->mColors[0]};
    Indices kept = merge_vertices(cutter.heap, &streams, mesh->mNumVertices, &cutter.triangles);
    MeshRecord record = {.vertex_count = (uint32_t)kept.count,
                         .triangle_count = (uint32_t)cutter.triangles.count,
                         .material = material,
                         .extras =
                             (streams.uvs ? MESH_UVS : 0) | (streams.colors ? MESH_COLORS : 0),
                         .has_normals = streams.normals};
    extraction_write(extraction, &record, sizeof record);
    write_vectors(extraction, streams.positions, kept, 3);
    if (streams.normals) {
        write_vectors(extraction, streams.normals, kept, 3);
    }
    if (streams.uvs) {
        write_vectors(extraction, streams.uvs, kept, 2);
    }
    if (streams.colors) {
        write_colors(extraction, streams.colors, kept, format);
    }
    extraction_write(extraction, cutter.triangles.items, cutter.triangles.count * sizeof(Triangle));
    heap_free(extraction->heap, cutter.heap);
}
