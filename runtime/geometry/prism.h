// Solids made by giving a flat figure thickness.
#pragma once

#include "runtime/frame/font.h"
#include "runtime/geometry/outline.h"

// The outline may lie in any plane and run either way. The prism reaches half its height to each
// side of that plane.
Mesh *mesh_prism(Heap *heap, Points outline, const Points *holes, size_t hole_count, double height);

// Lettering that faces +z, with capitals `height` tall. Each line is centred, and so is the block
// from the first line's capitals to the last one's baseline. A NULL font is the built-in one.
Mesh *mesh_text(Heap *heap, const char *text, double height, double depth, const FontFile *font);

// Adds the figure from z = -depth / 2 to depth / 2, placed by a map that does not mirror; with no
// depth, its front alone. Normals are left to mesh_smooth, and texture coordinates are x and y.
void builder_extrude(Builder *builder, const Outline *outline, double depth, const Affine *place);
// Stretches the texture coordinates to run from 0 to 1, and ends the builder with smooth normals.
Mesh *builder_finish_extrusion(Builder *builder);
