// A mesh under construction, for shapes that do not know their size beforehand.
#pragma once

#include "runtime/base/array.h"
#include "runtime/frame/mesh.h"

enum { MAX_SEGMENTS = 2048, MAX_BUILT_ELEMENTS = 5000000 };

typedef struct {
    Vec3 position, normal;
    double u, v;
    float color[4]; // read only by a builder whose `extras` has MESH_COLORS
} Vertex;

typedef struct {
    uint32_t corners[3];
} Triangle;

typedef struct {
    Heap *owner;   // takes the finished mesh
    Heap *scratch; // for temporaries, which end with the builder
    unsigned extras;
    ARRAY(Vertex) vertices;
    ARRAY(Triangle) triangles;
} Builder;

// What the mesh lacks is 0, or white.
Vertex mesh_vertex(const Mesh *mesh, uint32_t index);
Vertex vertex_between(const Vertex *a, const Vertex *b, double share);

// `extras` starts as MESH_UVS.
Builder builder_open(Heap *heap);
uint32_t builder_vertex(Builder *builder, Vertex vertex);
// Leaves out a triangle two of whose corners coincide, as they do at a pole.
void builder_triangle(Builder *builder, uint32_t a, uint32_t b, uint32_t c);
// Joins the last rows * columns vertices. Seen from outside, a row runs right and rows go up.
void builder_grid(Builder *builder, size_t rows, size_t columns);
// Adds the segments + 1 vertices that a point with its normal, both in the xy plane, passes in
// `turns` of a turn about y. They start at the back, so a texture's seam is out of sight.
void builder_ring(Builder *builder, Vec3 point, Vec3 normal, double v, double turns, int segments);
// Faces keep their outsides out, even where `span` mirrors.
void builder_add_mesh(Builder *builder, const Mesh *mesh, const Affine *place);
// Ends the builder. Normals need not be of unit length.
Mesh *builder_finish(Builder *builder, bool closed);
// Ends the builder, working out the normals and whether the mesh is closed.
Mesh *builder_finish_smooth(Builder *builder);

// (sine, cosine, 0) of a share of a whole turn. It is exact at the quarters, so seams close and
// bounds are true.
Vec3 turn_point(double share);

// These fail with a message that names the parameter.
void require_not_negative(Heap *heap, const char *name, double value);
void require_between(Heap *heap, const char *name, double value, double low, double high);
