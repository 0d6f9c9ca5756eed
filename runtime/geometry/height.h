// The top of a mesh above a spot on the ground, whose y is 0.
#pragma once

#include "runtime/frame/mesh.h"

// A quick test against the bounding box.
bool mesh_may_cover(const Mesh *mesh, const Affine *to_world, Vec3 spot);
// -INFINITY where no triangle lies over or under the spot.
double mesh_height(const Mesh *mesh, Affine to_world, Vec3 spot);
