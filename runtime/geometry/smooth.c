#include "runtime/geometry/smooth.h"

#include "runtime/base/array.h"
#include "runtime/base/elementary.h"
#include "runtime/base/random.h"
#include "runtime/geometry/builder.h"

#include <string.h>

// Bounds the work at the hub of a huge fan.
enum { MAX_NEIGHBOURS = 64 };
// Each takes a pass over the mesh.
enum { MAX_CAVITIES = 32 };

// Programs write one corner as 0 in one face and as 1e-17 in the next. A float tells no such
// differences apart at the mesh's far side, so they are rounded away near the axes too.
static inline Vec3 rounded_position(const Mesh *mesh, uint32_t vertex, double steps_a_metre) {
    Vec3 steps = vec3_scale(mesh_position(mesh, vertex), steps_a_metre);
    return vec3((double)lrint(steps.x), (double)lrint(steps.y), (double)lrint(steps.z));
}

static uint64_t hash_position(Vec3 rounded) {
    return hash_mix(hash_mix((uint64_t)(int64_t)rounded.x << 32 ^ (uint64_t)(int64_t)rounded.y) ^
                    (uint64_t)(int64_t)rounded.z);
}

// For each vertex, the first one at the same place.
static uint32_t *weld(Heap *heap, const Mesh *mesh) {
    size_t size = 4;
    while (size < mesh->vertex_count + (size_t)mesh->vertex_count / 2 + 1) {
        size *= 2;
    }
    Bounds bounds = mesh_bounds(mesh, &AFFINE_IDENTITY);
    double fineness =
        0x1p26 / greater(greater(vec3_length(bounds.min), vec3_length(bounds.max)), 1e-30);
    uint32_t *places = HEAP_ARRAY(heap, uint32_t, mesh->vertex_count);
    uint32_t *table = HEAP_ARRAY(heap, uint32_t, size); // a vertex plus 1
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        Vec3 position = rounded_position(mesh, i, fineness);
        size_t slot = hash_position(position) & (size - 1);
        while (table[slot] &&
               !vec3_same(rounded_position(mesh, table[slot] - 1, fineness), position)) {
            slot = (slot + 1) & (size - 1);
        }
        table[slot] = table[slot] ? table[slot] : i + 1;
        places[i] = table[slot] - 1;
    }
    heap_free(heap, table);
    return places;
}

// On a closed surface every edge is run as often one way as the other, so their hashes cancel.
static bool edges_pair_up(const Mesh *mesh, const uint32_t *places) {
    uint64_t balance = 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            uint64_t from = places[mesh->triangles[i][k]];
            uint64_t to = places[mesh->triangles[i][(k + 1) % 3]];
            balance += hash_mix(from << 32 | to) - hash_mix(to << 32 | from);
        }
    }
    return balance == 0;
}

static uint32_t piece_of(uint32_t *pieces, uint32_t vertex) {
    while (pieces[vertex] != vertex) {
        vertex = pieces[vertex] = pieces[pieces[vertex]];
    }
    return vertex;
}

// Whether the other pieces wind round it, by the solid angles of Van Oosterom and Strackee.
static bool is_enclosed(const Mesh *mesh, uint32_t *pieces, uint32_t piece) {
    double half_angle = 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        if (piece_of(pieces, mesh->triangles[i][0]) == piece) {
            continue;
        }
        Vec3 rays[3];
        for (int k = 0; k < 3; k++) {
            rays[k] = vec3_unit(
                vec3_sub(mesh_position(mesh, mesh->triangles[i][k]), mesh_position(mesh, piece)));
        }
        half_angle += portable_atan2(vec3_dot(rays[0], vec3_cross(rays[1], rays[2])),
                                     1 + vec3_dot(rays[0], rays[1]) + vec3_dot(rays[1], rays[2]) +
                                         vec3_dot(rays[2], rays[0]));
    }
    return half_angle > 1.9 * PI;
}

static bool is_solid(Heap *heap, const Mesh *mesh, const uint32_t *places) {
    if (!edges_pair_up(mesh, places)) {
        return false;
    }
    uint32_t *pieces = heap_copy(heap, places, mesh->vertex_count, sizeof *places);
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        uint32_t piece = piece_of(pieces, mesh->triangles[i][0]);
        pieces[piece_of(pieces, mesh->triangles[i][1])] = piece;
        pieces[piece_of(pieces, mesh->triangles[i][2])] = piece;
    }
    double *volumes = HEAP_ARRAY(heap, double, mesh->vertex_count);
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        uint32_t piece = piece_of(pieces, mesh->triangles[i][0]);
        Vec3 arm = vec3_sub(mesh_position(mesh, mesh->triangles[i][0]), mesh_position(mesh, piece));
        volumes[piece] += vec3_dot(arm, mesh_facing(mesh, i));
    }
    bool solid = true;
    int cavities = 0;
    for (uint32_t i = 0; solid && i < mesh->vertex_count; i++) {
        solid = volumes[i] >= 0 || (++cavities <= MAX_CAVITIES && is_enclosed(mesh, pieces, i));
    }
    heap_free(heap, volumes);
    heap_free(heap, pieces);
    return solid;
}

bool mesh_is_solid(Heap *heap, const Mesh *mesh) {
    uint32_t *places = weld(heap, mesh);
    bool solid = is_solid(heap, mesh, places);
    heap_free(heap, places);
    return solid;
}

// A corner is 3 times its triangle, plus 0, 1 or 2.
typedef struct {
    uint32_t corner;
    Vec3 normal;
    double weight;
} Wedge;

typedef struct {
    uint32_t source;
    float normal[3];
} Shaded;

typedef struct {
    Heap *heap;
    const Mesh *mesh;
    double least_cosine;
    bool keeps_apart;
    ARRAY(Wedge) wedges; // about the place in hand
    bool measured;       // the wedges are, once a normal has been wanted there
    ARRAY(Shaded) vertices;
    uint32_t *corner_vertices;
} Smoother;

// The angle makes the result independent of how faces were cut into triangles, and the area keeps
// a broad face flat beside a narrow bevel.
static void measure_wedge(const Mesh *mesh, Wedge *wedge) {
    uint32_t corner = wedge->corner;
    const uint32_t *triangle = mesh->triangles[corner / 3];
    Vec3 tip = mesh_position(mesh, triangle[corner % 3]);
    Vec3 u = vec3_sub(mesh_position(mesh, triangle[(corner + 1) % 3]), tip);
    Vec3 v = vec3_sub(mesh_position(mesh, triangle[(corner + 2) % 3]), tip);
    Vec3 facing = vec3_cross(u, v);
    double area = vec3_length(facing);
    wedge->normal = vec3_unit(facing);
    wedge->weight = area * portable_atan2(area, vec3_dot(u, v));
}

static Vec3 blend_normals(Smoother *smoother, const Wedge *wedge) {
    if (!smoother->measured) {
        ARRAY_EACH (Wedge, each, smoother->wedges) {
            measure_wedge(smoother->mesh, each);
        }
        smoother->measured = true;
    }
    Vec3 sum = {0, 0, 0};
    size_t stride = 1 + smoother->wedges.count / MAX_NEIGHBOURS;
    for (size_t i = 0; i < smoother->wedges.count; i += stride) {
        const Wedge *other = &smoother->wedges.items[i];
        if (wedge->weight == 0 ||
            vec3_dot(other->normal, wedge->normal) >= smoother->least_cosine) {
            sum = vec3_add_scaled(sum, other->normal, other->weight);
        }
    }
    return vec3_dot(sum, wedge->normal) > 0 || wedge->weight == 0 ? vec3_unit(sum) : wedge->normal;
}

static bool same_floats(const float *a, const float *b, int count) {
    bool same = true;
    for (int i = 0; i < count; i++) {
        same &= a[i] == b[i];
    }
    return same;
}

static bool looks_the_same(const Smoother *smoother, const Shaded *a, const Shaded *b) {
    const Mesh *mesh = smoother->mesh;
    return (!smoother->keeps_apart || a->source == b->source) &&
           same_floats(a->normal, b->normal, 3) &&
           (!mesh->uvs || same_floats(mesh->uvs[a->source], mesh->uvs[b->source], 2)) &&
           (!mesh->second_uvs ||
            same_floats(mesh->second_uvs[a->source], mesh->second_uvs[b->source], 2)) &&
           (!mesh->colors || same_floats(mesh->colors[a->source], mesh->colors[b->source], 4));
}

static void shade_place(Smoother *smoother) {
    size_t first = smoother->vertices.count;
    ARRAY_EACH (const Wedge, wedge, smoother->wedges) {
        Shaded shaded = {.source = smoother->mesh->triangles[wedge->corner / 3][wedge->corner % 3]};
        Vec3 given = vec3_load(smoother->mesh->normals[shaded.source]);
        vec3_store(shaded.normal,
                   isnormal(vec3_dot(given, given)) ? given : blend_normals(smoother, wedge));
        size_t count = smoother->vertices.count;
        size_t found = count - first > MAX_NEIGHBOURS ? count - MAX_NEIGHBOURS : first;
        while (found < count &&
               !looks_the_same(smoother, &smoother->vertices.items[found], &shaded)) {
            found++;
        }
        if (found == count) {
            ARRAY_PUSH(smoother->heap, smoother->vertices, shaded);
        }
        smoother->corner_vertices[wedge->corner] = (uint32_t)found;
    }
}

static void shade_places(Smoother *smoother, const uint32_t *places) {
    const Mesh *mesh = smoother->mesh;
    // The corners at each place form a chain, whose links are a corner plus 1.
    uint32_t *heads = HEAP_ARRAY(smoother->heap, uint32_t, mesh->vertex_count);
    uint32_t *links = smoother->corner_vertices; // each is read before its vertex replaces it
    for (uint32_t corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        uint32_t *head = &heads[places[mesh->triangles[corner / 3][corner % 3]]];
        links[corner] = *head;
        *head = corner + 1;
    }
    for (uint32_t place = 0; place < mesh->vertex_count; place++) {
        smoother->wedges.count = 0;
        smoother->measured = false;
        for (uint32_t link = heads[place]; link; link = links[link - 1]) {
            ARRAY_PUSH(smoother->heap, smoother->wedges, (Wedge){.corner = link - 1});
        }
        shade_place(smoother);
    }
    heap_free(smoother->heap, heads);
}

Mesh *mesh_smooth(Heap *heap, Mesh *mesh, double crease) {
    return mesh_smooth_traced(heap, mesh, crease, NULL);
}

Mesh *mesh_smooth_traced(Heap *heap, Mesh *mesh, double crease, uint32_t **sources) {
    Heap *scratch = heap_scratch(heap);
    uint32_t *places = weld(scratch, mesh);
    bool solid = is_solid(scratch, mesh, places);
    Smoother smoother = {.heap = scratch,
                         .mesh = mesh,
                         .least_cosine = portable_cos(crease) - 1e-6,
                         .keeps_apart = sources};
    smoother.corner_vertices = HEAP_ARRAY(scratch, uint32_t, 3 * (size_t)mesh->triangle_count);
    shade_places(&smoother, places);
    heap_free(scratch, places);

    Mesh *smooth = mesh_new(heap, smoother.vertices.count, mesh->triangle_count, mesh_extras(mesh));
    for (uint32_t i = 0; i < smooth->vertex_count; i++) {
        const Shaded *shaded = &smoother.vertices.items[i];
        memcpy(smooth->positions[i], mesh->positions[shaded->source], sizeof *mesh->positions);
        mesh_set_normal(smooth, i, vec3_load(shaded->normal));
        if (mesh->uvs) {
            memcpy(smooth->uvs[i], mesh->uvs[shaded->source], sizeof *mesh->uvs);
        }
        if (mesh->second_uvs) {
            memcpy(smooth->second_uvs[i], mesh->second_uvs[shaded->source],
                   sizeof *mesh->second_uvs);
        }
        if (mesh->colors) {
            memcpy(smooth->colors[i], mesh->colors[shaded->source], sizeof *mesh->colors);
        }
    }
    if (sources) {
        *sources = HEAP_ARRAY(heap, uint32_t, smooth->vertex_count);
        for (uint32_t i = 0; i < smooth->vertex_count; i++) {
            (*sources)[i] = smoother.vertices.items[i].source;
        }
    }
    memcpy(smooth->triangles, smoother.corner_vertices,
           mesh->triangle_count * sizeof *mesh->triangles);
    mesh_finish(smooth, solid);
    heap_free(heap, scratch);
    heap_free(heap, mesh);
    return smooth;
}
