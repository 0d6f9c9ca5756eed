#include "runtime/frame/mesh.h"

#include <string.h>

enum { MAX_MESH_ELEMENTS = 50000000 };

Mesh *mesh_new(Heap *heap, size_t vertex_count, size_t triangle_count, unsigned extras) {
    if (vertex_count > MAX_MESH_ELEMENTS || triangle_count > MAX_MESH_ELEMENTS) {
        heap_fail(heap, "a mesh may have at most %d vertices and as many triangles",
                  MAX_MESH_ELEMENTS);
    }
    size_t uv_floats = extras & MESH_UVS ? 2 * vertex_count : 0;
    size_t color_floats = extras & MESH_COLORS ? 4 * vertex_count : 0;
    size_t second_floats = extras & MESH_SECOND_UVS ? 2 * vertex_count : 0;
    size_t floats = 6 * vertex_count + uv_floats + color_floats + second_floats;
    Mesh *mesh = heap_alloc(
        heap, 1, sizeof *mesh + floats * sizeof(float) + triangle_count * sizeof *mesh->triangles);
    float *data = (float *)(mesh + 1);
    mesh->vertex_count = (uint32_t)vertex_count;
    mesh->triangle_count = (uint32_t)triangle_count;
    mesh->positions = (void *)data;
    mesh->normals = (void *)(data + 3 * vertex_count);
    mesh->uvs = uv_floats ? (void *)(data + 6 * vertex_count) : NULL;
    mesh->colors = color_floats ? (void *)(data + 6 * vertex_count + uv_floats) : NULL;
    mesh->second_uvs = second_floats ? (void *)(data + floats - second_floats) : NULL;
    mesh->triangles = (void *)(data + floats);
    return mesh;
}

void mesh_finish(Mesh *mesh, bool closed) {
    mesh->bounds = mesh_bounds(mesh, &AFFINE_IDENTITY);
    mesh->closed = closed;
}

void mesh_set_normal(Mesh *mesh, uint32_t vertex, Vec3 direction) {
    Vec3 normal = vec3_scale(direction, 1 / vec3_length(direction));
    vec3_store(mesh->normals[vertex],
               vec3_dot(normal, normal) > 0.5 && vec3_is_finite(normal) ? normal : vec3(0, 1, 0));
}

Affine affine_for_normals(const Affine *map) {
    double sign = affine_determinant(map) < 0 ? -1 : 1;
    return (Affine){.x = vec3_scale(vec3_cross(map->y, map->z), sign),
                    .y = vec3_scale(vec3_cross(map->z, map->x), sign),
                    .z = vec3_scale(vec3_cross(map->x, map->y), sign)};
}

Mesh *mesh_placed(Heap *heap, const Mesh *mesh, const Affine *map) {
    Mesh *placed = mesh_new(heap, mesh->vertex_count, mesh->triangle_count, mesh_extras(mesh));
    Affine turn = affine_for_normals(map);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        vec3_store(placed->positions[i], affine_point(map, mesh_position(mesh, i)));
        mesh_set_normal(placed, i, affine_direction(&turn, vec3_load(mesh->normals[i])));
    }
    if (mesh->uvs) {
        memcpy(placed->uvs, mesh->uvs, mesh->vertex_count * sizeof *mesh->uvs);
    }
    if (mesh->second_uvs) {
        memcpy(placed->second_uvs, mesh->second_uvs, mesh->vertex_count * sizeof *mesh->second_uvs);
    }
    if (mesh->colors) {
        memcpy(placed->colors, mesh->colors, mesh->vertex_count * sizeof *mesh->colors);
    }
    bool mirrors = affine_determinant(map) < 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            placed->triangles[i][mirrors ? 2 - k : k] = mesh->triangles[i][k];
        }
    }
    mesh_finish(placed, mesh->closed);
    return placed;
}

Bounds mesh_bounds(const Mesh *mesh, const Affine *map) {
    Bounds bounds = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        bounds = bounds_with_point(bounds, affine_point(map, mesh_position(mesh, i)));
    }
    return bounds;
}

double mesh_area(const Mesh *mesh, const Affine *map) {
    double twice = 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->triangles[i];
        Vec3 first = mesh_position(mesh, corners[0]);
        Vec3 u = affine_direction(map, vec3_sub(mesh_position(mesh, corners[1]), first));
        Vec3 v = affine_direction(map, vec3_sub(mesh_position(mesh, corners[2]), first));
        twice += vec3_length(vec3_cross(u, v));
    }
    return twice / 2;
}
