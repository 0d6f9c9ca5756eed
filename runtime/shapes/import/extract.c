#include "runtime/shapes/import/extract.h"

#include "runtime/base/file.h"
#include "runtime/scene/srgb.h"
#include "runtime/shapes/import/model.h"
#include "runtime/shapes/outline.h"

#include <string.h>
#include <strings.h>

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

// Assimp's own triangulation covers the openings of concave faces.
static void cut_face(FaceCutter *cutter, const struct aiFace *face) {
    const unsigned *at = face->mIndices;
    cutter->corners.count = 0;
    for (unsigned i = 0; i < face->mNumIndices; i++) {
        if (at[i] >= cutter->mesh->mNumVertices) {
            heap_fail(cutter->heap, "a face names vertex %u, and there are only %u", at[i],
                      cutter->mesh->mNumVertices);
        }
        ARRAY_PUSH(cutter->heap, cutter->corners, vec3_of(cutter->mesh->mVertices[at[i]]));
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

static float finite_or_zero(float x) {
    return isfinite(x) ? x : 0;
}

static void write_uvs(Extraction *extraction, const struct aiVector3D *uvs, unsigned count) {
    float(*packed)[2] = heap_alloc(extraction->heap, count, sizeof *packed);
    for (unsigned i = 0; i < count; i++) {
        packed[i][0] = finite_or_zero(uvs[i].x);
        packed[i][1] = finite_or_zero(uvs[i].y);
    }
    extraction_write(extraction, packed, count * sizeof *packed);
    heap_free(extraction->heap, packed);
}

// Only glTF holds linear light. Some files count to 255, and some leave every opacity at 0.
static void write_colors(Extraction *extraction, const struct aiMesh *mesh, Format format) {
    const struct aiColor4D *colors = mesh->mColors[0];
    double range = 1;
    bool has_opacity = false;
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        range = greater(colors[i].r, greater(colors[i].g, colors[i].b)) > 2 ? 255 : range;
        has_opacity |= colors[i].a > 0 && format != FORMAT_GLTF;
    }
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        float color[4] = {colors[i].r, colors[i].g, colors[i].b,
                          has_opacity ? (float)clamp(colors[i].a, 0, 1) : 1};
        for (int k = 0; k < 3; k++) {
            double share = clamp(color[k] / range, 0, 1);
            color[k] = (float)(format == FORMAT_GLTF ? share : srgb_to_linear(share));
        }
        extraction_write(extraction, color, sizeof color);
    }
}

static void extract_mesh(Extraction *extraction, const struct aiScene *scene,
                         const struct aiMesh *mesh, Format format) {
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        if (!vec3_is_finite(vec3_of(mesh->mVertices[i]))) {
            heap_fail(extraction->heap, "a vertex is not finite");
        }
    }
    FaceCutter cutter = {.heap = heap_scratch(extraction->heap), .mesh = mesh};
    for (unsigned i = 0; i < mesh->mNumFaces; i++) {
        cut_face(&cutter, &mesh->mFaces[i]);
    }
    bool has_material = mesh->mMaterialIndex < scene->mNumMaterials;
    const struct aiVector3D *uvs =
        mesh->mTextureCoords[has_material ? material_uv_set(scene->mMaterials[mesh->mMaterialIndex])
                                          : 0];
    MeshRecord record = {.vertex_count = mesh->mNumVertices,
                         .triangle_count = (uint32_t)cutter.triangles.count,
                         .material = mesh->mMaterialIndex,
                         .extras = (uvs ? MESH_UVS : 0) | (mesh->mColors[0] ? MESH_COLORS : 0),
                         // STL has a normal for each facet, which says nothing new.
                         .has_normals = mesh->mNormals && format != FORMAT_STL};
    extraction_write(extraction, &record, sizeof record);
    extraction_write(extraction, mesh->mVertices, mesh->mNumVertices * sizeof(float[3]));
    if (record.has_normals) {
        extraction_write(extraction, mesh->mNormals, mesh->mNumVertices * sizeof(float[3]));
    }
    if (uvs) {
        write_uvs(extraction, uvs, mesh->mNumVertices);
    }
    if (mesh->mColors[0]) {
        write_colors(extraction, mesh, format);
    }
    extraction_write(extraction, cutter.triangles.items, cutter.triangles.count * sizeof(Triangle));
    heap_free(extraction->heap, cutter.heap);
}

typedef struct {
    const struct aiNode *node;
    int32_t parent;
    int depth;
} Listed;

typedef ARRAY(Listed) NodeList;

static NodeList list_nodes(Heap *heap, const struct aiScene *scene) {
    NodeList list = {0};
    ARRAY_PUSH(heap, list, (Listed){scene->mRootNode, -1, 0});
    for (size_t i = 0; i < list.count; i++) {
        Listed listed = list.items[i];
        if (list.count > MAX_MODEL_NODES || listed.depth > MAX_MODEL_DEPTH) {
            heap_fail(heap, "a model may have at most %d nodes, nested %d deep", MAX_MODEL_NODES,
                      MAX_MODEL_DEPTH);
        }
        for (unsigned k = 0; k < listed.node->mNumChildren; k++) {
            ARRAY_PUSH(heap, list,
                       (Listed){listed.node->mChildren[k], (int32_t)i, listed.depth + 1});
        }
    }
    return list;
}

// Assimp makes up names for the nodes of formats that have none, and for a root of its own.
static const char *node_name(const struct aiScene *scene, Listed listed, Format format) {
    const char *name = listed.node->mName.data;
    bool is_own_root = listed.parent < 0 && (format != FORMAT_GLTF || !strcmp(name, "ROOT"));
    bool is_lone_solid = format == FORMAT_STL && scene->mNumMeshes == 1;
    bool is_numbered = format == FORMAT_GLTF && !strncmp(name, "nodes[", 6);
    return is_own_root || is_lone_solid || is_numbered || !strcmp(name, "defaultobject") ? "" : name;
}

static void extract_node(Extraction *extraction, const struct aiScene *scene, Listed listed,
                         Format format) {
    const struct aiMatrix4x4 *m = &listed.node->mTransformation;
    NodeRecord record = {.to_parent = {{m->a1, m->b1, m->c1},
                                       {m->a2, m->b2, m->c2},
                                       {m->a3, m->b3, m->c3},
                                       {m->a4, m->b4, m->c4}},
                         .parent = listed.parent,
                         .mesh_count = listed.node->mNumMeshes};
    if (!vec3_is_finite(affine_point(&record.to_parent, vec3(1, 1, 1)))) {
        heap_fail(extraction->heap, "a node's transform is not finite");
    }
    for (unsigned i = 0; i < record.mesh_count; i++) {
        if (listed.node->mMeshes[i] >= scene->mNumMeshes) {
            heap_fail(extraction->heap, "a node names a mesh that is not there");
        }
    }
    extraction_write(extraction, &record, sizeof record);
    extraction_write_text(extraction, node_name(scene, listed, format));
    extraction_write(extraction, listed.node->mMeshes, record.mesh_count * sizeof(uint32_t));
}

typedef ARRAY(const char *) Warnings;

// Materials are not listed one by one when their whole library is missing.
static Warnings gather_warnings(Extraction *extraction) {
    Heap *heap = extraction->heap;
    Warnings warnings = {0};
    for (size_t i = 0; i < extraction->missing_files.count && !warnings.count; i++) {
        const char *file = extraction->missing_files.items[i];
        if (!strcasecmp(path_extension(file), "mtl")) {
            ARRAY_PUSH(heap, warnings,
                       heap_format(heap, "cannot find the materials '%s' that '%s' names",
                                   strrchr(file, '/') ? strrchr(file, '/') + 1 : file,
                                   extraction->path));
        }
    }
    if (!warnings.count && extraction->missing_materials.count) {
        ARRAY_PUSH(heap, warnings,
                   heap_format(heap, "'%s' uses the material '%s', which is not defined",
                               extraction->path, extraction->missing_materials.items[0]));
    }
    return warnings;
}

void extract_model(Extraction *extraction, const struct aiScene *scene) {
    Format format = format_of(extraction->path);
    Warnings warnings = gather_warnings(extraction);
    NodeList nodes = list_nodes(extraction->heap, scene);
    ModelHeader header = {(uint32_t)warnings.count, scene->mNumTextures, scene->mNumMaterials,
                          scene->mNumMeshes, (uint32_t)nodes.count};
    extraction_write(extraction, &header, sizeof header);
    for (size_t i = 0; i < warnings.count; i++) {
        extraction_write_text(extraction, warnings.items[i]);
    }
    for (unsigned i = 0; i < scene->mNumTextures; i++) {
        const struct aiTexture *image = scene->mTextures[i];
        uint64_t size = image->mHeight ? 0 : image->mWidth; // a height marks raw texels
        extraction_write(extraction, &size, sizeof size);
        extraction_write(extraction, image->pcData, size);
    }
    for (unsigned i = 0; i < scene->mNumMaterials; i++) {
        extract_material(extraction, scene, i, format);
    }
    for (unsigned i = 0; i < scene->mNumMeshes; i++) {
        extract_mesh(extraction, scene, scene->mMeshes[i], format);
    }
    ARRAY_EACH (const Listed, listed, nodes) {
        extract_node(extraction, scene, *listed, format);
    }
}
