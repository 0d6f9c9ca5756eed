// The plain shapes, centred, with their axis along y. `segments` is the number of sides around the
// axis. Each fails through the heap on a negative length or a number of segments out of range.
#pragma once

#include "runtime/frame/mesh.h"

// Each face shows a whole texture, upright.
Mesh *mesh_box(Heap *heap, Vec3 size);
// The radius of the edges is held to half the shortest side.
Mesh *mesh_rounded_box(Heap *heap, Vec3 size, double radius, int segments);
Mesh *mesh_sphere(Heap *heap, double radius, int segments);
Mesh *mesh_cylinder(Heap *heap, double radius, double height, int segments);
Mesh *mesh_cone(Heap *heap, double radius, double height, int segments);
// `height` is the whole height; below twice the radius, the capsule is a sphere.
Mesh *mesh_capsule(Heap *heap, double radius, double height, int segments);
// `radius` reaches the middle of the tube, and `tube` is the tube's own radius.
Mesh *mesh_torus(Heap *heap, double radius, double tube, int segments);
// Faces up, with the top of its texture towards -z.
Mesh *mesh_plane(Heap *heap, double width, double depth);
