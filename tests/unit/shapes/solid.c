#include "tests/unit/shapes/solid.h"

Heap shape_heap;

static void open_heap(void) {
    shape_heap = heap_open(&system_allocator);
}

static void close_heap(void) {
    heap_close(&shape_heap);
}

Suite *shape_suite(const char *name, TCase **tests) {
    Suite *suite = suite_with_case(name, tests);
    tcase_add_checked_fixture(*tests, open_heap, close_heap);
    return suite;
}

static Vec3 area_vector(const Mesh *mesh, uint32_t triangle) {
    return vec3_scale(mesh_facing(mesh, triangle), 0.5);
}

double area_of(const Mesh *mesh) {
    return mesh_area(mesh, &AFFINE_IDENTITY);
}

double volume_of(const Mesh *mesh) {
    double volume = 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        volume += vec3_dot(area_vector(mesh, i), mesh_position(mesh, mesh->triangles[i][0])) / 3;
    }
    return volume;
}

double misshaded_area(const Mesh *mesh) {
    double area = 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        Vec3 facing = area_vector(mesh, i);
        bool right = true;
        for (int k = 0; k < 3; k++) {
            right &= vec3_dot(facing, vec3_load(mesh->normals[mesh->triangles[i][k]])) > 0;
        }
        area += right ? 0 : vec3_length(facing);
    }
    return area;
}

double leak_of(const Mesh *mesh) {
    Vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        sum = vec3_add(sum, area_vector(mesh, i));
    }
    return vec3_length(sum);
}
