#include "runtime/geometry/builder.h"

#include "runtime/base/elementary.h"
#include "runtime/geometry/smooth.h"

#include <float.h>
#include <string.h>

Vertex mesh_vertex(const Mesh *mesh, uint32_t index) {
    Vertex vertex = {.position = mesh_position(mesh, index),
                     .normal = vec3_load(mesh->normals[index]),
                     .color = {1, 1, 1, 1}};
    if (mesh->uvs) {
        vertex.u = mesh->uvs[index][0];
        vertex.v = mesh->uvs[index][1];
    }
    if (mesh->colors) {
        memcpy(vertex.color, mesh->colors[index], sizeof vertex.color);
    }
    return vertex;
}

Vertex vertex_between(const Vertex *a, const Vertex *b, double share) {
    Vertex vertex = {.position = vec3_lerp(a->position, b->position, share),
                     .normal = vec3_lerp(a->normal, b->normal, share),
                     .u = lerp(a->u, b->u, share),
                     .v = lerp(a->v, b->v, share)};
    for (int k = 0; k < 4; k++) {
        vertex.color[k] = (float)lerp(a->color[k], b->color[k], share);
    }
    return vertex;
}

Builder builder_open(Heap *heap) {
    return (Builder){.owner = heap, .scratch = heap_scratch(heap), .extras = MESH_UVS};
}

static void require_room(Builder *builder, size_t count) {
    if (count >= MAX_BUILT_ELEMENTS) {
        heap_fail(builder->scratch,
                  "the shape needs over %d vertices or triangles; give it fewer segments",
                  MAX_BUILT_ELEMENTS);
    }
}

uint32_t builder_vertex(Builder *builder, Vertex vertex) {
    require_room(builder, builder->vertices.count);
    ARRAY_PUSH(builder->scratch, builder->vertices, vertex);
    return (uint32_t)builder->vertices.count - 1;
}

void builder_triangle(Builder *builder, uint32_t a, uint32_t b, uint32_t c) {
    const Vertex *vertices = builder->vertices.items;
    if (vec3_same(vertices[a].position, vertices[b].position) ||
        vec3_same(vertices[b].position, vertices[c].position) ||
        vec3_same(vertices[c].position, vertices[a].position)) {
        return;
    }
    require_room(builder, builder->triangles.count);
    ARRAY_PUSH(builder->scratch, builder->triangles, (Triangle){{a, b, c}});
}

void builder_grid(Builder *builder, size_t rows, size_t columns) {
    size_t first = builder->vertices.count - rows * columns;
    for (size_t row = 0; row + 1 < rows; row++) {
        for (size_t column = 0; column + 1 < columns; column++) {
            uint32_t low = (uint32_t)(first + row * columns + column);
            uint32_t high = low + (uint32_t)columns;
            builder_triangle(builder, low, low + 1, high + 1);
            builder_triangle(builder, low, high + 1, high);
        }
    }
}

void builder_ring(Builder *builder, Vec3 point, Vec3 normal, double v, double turns, int segments) {
    for (int i = 0; i <= segments; i++) {
        double u = (double)i / segments;
        Vec3 around = turn_point(u * turns);
        Vertex vertex = {.position = {-point.x * around.x, point.y, -point.x * around.y},
                         .normal = {-normal.x * around.x, normal.y, -normal.x * around.y},
                         .u = u,
                         .v = v};
        builder_vertex(builder, vertex);
    }
}

void builder_add_mesh(Builder *builder, const Mesh *mesh, const Affine *place) {
    bool mirrors = affine_determinant(place) < 0;
    Affine turn = affine_for_normals(place);
    uint32_t first = (uint32_t)builder->vertices.count;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        Vertex vertex = mesh_vertex(mesh, i);
        vertex.position = affine_point(place, vertex.position);
        vertex.normal = vec3_unit(affine_direction(&turn, vertex.normal));
        builder_vertex(builder, vertex);
    }
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *at = mesh->triangles[i];
        builder_triangle(builder, first + at[0], first + at[mirrors ? 2 : 1],
                         first + at[mirrors ? 1 : 2]);
    }
}

Mesh *builder_finish(Builder *builder, bool closed) {
    Mesh *mesh = mesh_new(builder->owner, builder->vertices.count, builder->triangles.count,
                          builder->extras);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const Vertex *vertex = &builder->vertices.items[i];
        if (!(vec3_length(vertex->position) < FLT_MAX)) {
            heap_fail(builder->scratch, "the shape is too large");
        }
        vec3_store(mesh->positions[i], vertex->position);
        mesh_set_normal(mesh, i, vertex->normal);
        if (mesh->uvs) {
            mesh->uvs[i][0] = (float)vertex->u;
            mesh->uvs[i][1] = (float)vertex->v;
        }
        if (mesh->colors) {
            memcpy(mesh->colors[i], vertex->color, sizeof vertex->color);
        }
    }
    if (mesh->triangle_count) {
        memcpy(mesh->triangles, builder->triangles.items, mesh->triangle_count * sizeof(Triangle));
    }
    mesh_finish(mesh, closed);
    heap_free(builder->owner, builder->scratch);
    return mesh;
}

Mesh *builder_finish_smooth(Builder *builder) {
    Mesh *mesh = builder_finish(builder, false);
    memset(mesh->normals, 0, mesh->vertex_count * sizeof *mesh->normals);
    return mesh_smooth(builder->owner, mesh, radians(DEFAULT_CREASE));
}

Vec3 turn_point(double share) {
    double quarters = floor(4 * share);
    double angle = (4 * share - quarters) * (PI / 2);
    Vec3 point = vec3(portable_sin(angle), portable_cos(angle), 0);
    for (int i = (int)(quarters - 4 * floor(share)); i > 0; i--) {
        point = vec3(point.y, -point.x, 0);
    }
    return point;
}

void require_not_negative(Heap *heap, const char *name, double value) {
    if (!(value >= 0)) {
        heap_fail(heap, "'%s' must not be negative, and is %g", name, value);
    }
}

void require_between(Heap *heap, const char *name, double value, double low, double high) {
    if (!(value >= low && value <= high)) {
        heap_fail(heap, "'%s' must be from %g to %g, and is %g", name, low, high, value);
    }
}
