// Bending space. A mesh's triangles are split wherever they could not follow it.
#pragma once

#include "runtime/frame/mesh.h"

// These act along `axis`, over the mesh's own extent, and leave its low end where it is. Angles are
// in degrees and are reached at the high end.
Mesh *mesh_twist(Heap *heap, const Mesh *mesh, Vec3 axis, double angle);
// The axis becomes an arc of the same length.
Mesh *mesh_bend(Heap *heap, const Mesh *mesh, Vec3 axis, double angle, Vec3 towards);
// `ratio` is the width of the high end, as a share of what it was.
Mesh *mesh_taper(Heap *heap, const Mesh *mesh, Vec3 axis, double ratio);
Mesh *mesh_shear(Heap *heap, const Mesh *mesh, Vec3 axis, Vec3 by);

// Moves each point by amplitude * sin(360 * (its distance along the axis) / wavelength - phase).
Mesh *mesh_wave(Heap *heap, const Mesh *mesh, Vec3 axis, Vec3 amplitude, double wavelength,
                double phase);
// Reflects in the plane through the origin across `axis`. With `keep`, the original stays too.
Mesh *mesh_mirror(Heap *heap, const Mesh *mesh, Vec3 axis, bool keep);

// Free-form deformation (Sederberg and Parry, 1986). A lattice of counts.x by counts.y by counts.z
// points fills the mesh's bounds, and `offsets` moves them, x running fastest and z slowest.
Mesh *mesh_free_form(Heap *heap, const Mesh *mesh, Vec3 counts, const Vec3 *offsets,
                     size_t offset_count);
