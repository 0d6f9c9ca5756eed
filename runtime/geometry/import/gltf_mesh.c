#include "runtime/geometry/import/gltf_model.h"
#include "runtime/geometry/smooth.h"

#include <string.h>

enum { MODE_TRIANGLES = 4, MODE_STRIP, MODE_FAN };

// A primitive's triangles. Primitives often share one long list of vertices, so these number only
// the vertices that they use.
typedef struct {
    uint32_t (*triangles)[3];
    size_t triangle_count;
    uint32_t *used; // the file's number for each
    size_t used_count;
    size_t file_count;
} GltfFaces;

static GltfFaces read_faces(GltfReader *reader, const json_t *primitive, size_t mode,
                            size_t vertices) {
    Gltf *gltf = reader->gltf;
    const json_t *index = json_object_get(primitive, "indices");
    GltfIntegers order = index ? gltf_integers(gltf, index, 1) : (GltfIntegers){.count = vertices};
    size_t count = mode == MODE_TRIANGLES ? order.count / 3 : order.count < 3 ? 0 : order.count - 2;
    gltf_spend(gltf, 6 * (uint64_t)count);
    GltfFaces faces = {heap_alloc(gltf->heap, count, sizeof *faces.triangles), count,
                       HEAP_ARRAY(gltf->heap, uint32_t, order.count), .file_count = vertices};
    ARRAY_RESERVE(gltf->heap, reader->marks, vertices);
    while (reader->marks.count < vertices) {
        reader->marks.items[reader->marks.count++] = 0;
    }
    uint32_t *marks = reader->marks.items;
    for (size_t i = 0; i < count; i++) {
        size_t places[][3] = {
            {3 * i, 3 * i + 1, 3 * i + 2}, {i + i % 2, i + 1 - i % 2, i + 2}, {0, i + 1, i + 2}};
        for (int k = 0; k < 3; k++) {
            size_t place = places[mode - MODE_TRIANGLES][k];
            size_t vertex = order.values ? order.values[place] : place;
            if (vertex >= vertices) {
                gltf_fail(gltf, "a face names vertex %zu, and there are only %zu", vertex,
                          vertices);
            }
            if (!marks[vertex]) {
                faces.used[faces.used_count++] = (uint32_t)vertex;
                marks[vertex] = (uint32_t)faces.used_count;
            }
            faces.triangles[i][k] = marks[vertex] - 1;
        }
    }
    for (size_t i = 0; i < faces.used_count; i++) {
        marks[faces.used[i]] = 0;
    }
    return faces;
}

// Adds `weight` times an attribute to rows of `width` floats. An absent one adds nothing.
static void add_attribute(Gltf *gltf, const GltfFaces *faces, const json_t *attributes,
                          const char *name, double weight, float *rows, int width) {
    const json_t *index = json_object_get(attributes, name);
    if (!index || !rows || weight == 0) {
        return;
    }
    GltfFloats given = gltf_floats(gltf, index, width == 4 ? 0 : width);
    if (given.count < faces->file_count || given.width > width) {
        gltf_fail(gltf, "a mesh's %s does not match its vertices", name);
    }
    if (!given.is_finite && !strcmp(name, "POSITION")) {
        gltf_fail(gltf, "a vertex is not finite");
    }
    gltf_spend(gltf, faces->used_count * (uint64_t)width);
    for (size_t i = 0; i < faces->used_count; i++, rows += width) {
        const float *row = given.values + (size_t)faces->used[i] * (size_t)given.width;
        for (int k = 0; k < given.width; k++) {
            rows[k] += (float)(weight * row[k]);
        }
    }
}

static void finish_vertices(Gltf *gltf, Mesh *mesh, const GltfSurface *surface, bool has_opacity) {
    move_uvs(mesh->uvs, mesh->vertex_count, &surface->uvs[0].move);
    move_uvs(mesh->second_uvs, mesh->vertex_count, &surface->uvs[1].move);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        if (!vec3_is_finite(mesh_position(mesh, i))) {
            gltf_fail(gltf, "a vertex is not finite");
        }
        for (int k = 0; mesh->colors && k < 4; k++) {
            mesh->colors[i][k] =
                k == 3 && !has_opacity ? 1 : (float)clamp(mesh->colors[i][k], 0, 1);
        }
    }
}

ModelPart gltf_primitive(GltfReader *reader, const json_t *primitive, const json_t *weights) {
    Gltf *gltf = reader->gltf;
    const json_t *attributes = json_object_get(primitive, "attributes");
    const json_t *positions = json_object_get(attributes, "POSITION");
    size_t mode = gltf_size(gltf, primitive, "mode", MODE_TRIANGLES);
    if (mode < MODE_TRIANGLES || mode > MODE_FAN || !positions) {
        gltf_leave_out(gltf, positions ? "points and lines" : "meshes with no positions");
        return (ModelPart){.mesh = NULL};
    }
    GltfFaces faces = read_faces(reader, primitive, mode, gltf_floats(gltf, positions, 3).count);
    if (!faces.triangle_count) {
        return (ModelPart){.mesh = NULL};
    }
    GltfSurface surface = gltf_surface(reader, json_object_get(primitive, "material"));
    const char *uv_name = heap_format(gltf->heap, "TEXCOORD_%zu", surface.uvs[0].set);
    const char *second_name = heap_format(gltf->heap, "TEXCOORD_%zu", surface.uvs[1].set);
    bool has_second = surface.has_second_uvs && json_object_get(attributes, second_name);
    const json_t *colors = json_object_get(attributes, "COLOR_0");
    Mesh *mesh = mesh_new(reader->heap, faces.used_count, faces.triangle_count,
                          (json_object_get(attributes, uv_name) ? MESH_UVS : 0) |
                              (colors ? MESH_COLORS : 0) | (has_second ? MESH_SECOND_UVS : 0));
    memcpy(mesh->triangles, faces.triangles, faces.triangle_count * sizeof *faces.triangles);
    bool keeps_normals = reader->crease == CREASE_OF_FILE && json_object_get(attributes, "NORMAL");
    const json_t *targets = json_object_get(primitive, "targets");
    for (size_t i = 0; i <= json_array_size(targets); i++) {
        const json_t *set = i ? json_array_get(targets, i - 1) : attributes;
        double weight = i ? json_number_value(json_array_get(weights, i - 1)) : 1;
        add_attribute(gltf, &faces, set, "POSITION", weight, (float *)mesh->positions, 3);
        add_attribute(gltf, &faces, set, "NORMAL", keeps_normals ? weight : 0,
                      (float *)mesh->normals, 3);
        add_attribute(gltf, &faces, set, uv_name, weight, (float *)mesh->uvs, 2);
        add_attribute(gltf, &faces, set, second_name, weight, (float *)mesh->second_uvs, 2);
        add_attribute(gltf, &faces, set, "COLOR_0", weight, (float *)mesh->colors, 4);
    }
    finish_vertices(gltf, mesh, &surface,
                    colors && surface.has_opacity && gltf_floats(gltf, colors, 0).width == 4);

    double crease = reader->crease == CREASE_OF_FILE ? radians(DEFAULT_CREASE) : reader->crease;
    bool deforms = json_array_size(targets) || json_object_get(attributes, "JOINTS_0");
    uint32_t *sources = NULL;
    mesh = mesh_smooth_traced(reader->heap, mesh, crease, deforms ? &sources : NULL);
    for (uint32_t i = 0; sources && i < mesh->vertex_count; i++) {
        sources[i] = faces.used[sources[i]];
    }
    heap_free(gltf->heap, faces.triangles);
    heap_free(gltf->heap, faces.used);
    return (ModelPart){mesh, surface.material, .file_vertices = sources};
}
