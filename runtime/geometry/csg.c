// Each triangle is cut along the lines where the other solid's surface meets it. Every piece then
// lies wholly inside, outside or on that solid, and one ray tells which. Triangles that the other
// surface does not touch stay whole.
#include "runtime/geometry/csg.h"

#include "runtime/base/box_tree.h"
#include "runtime/base/index_map.h"
#include "runtime/geometry/seam.h"

// Faces nearer than this share of the greatest coordinate lie on each other: a few steps of a
// float.
static const double CLOSENESS = 4e-7;

typedef struct {
    Vec3 corners[3];
    Vec3 normal;
} Face;

typedef struct {
    Builder placed;
    Face *faces;
    Bounds *boxes;
    BoxTree tree;
    uint32_t *kept; // for each vertex, its copy in the result or NO_INDEX
} CsgSolid;

typedef enum { OUTSIDE = 1, INSIDE = 2, ON_ALIKE = 4, ON_OPPOSED = 8 } Side;

// A convex part of the triangle in hand, as a run of Cutter.corners.
typedef struct {
    size_t first, count;
    Bounds box;
} CsgPiece;

typedef struct {
    Builder result;
    Patchwork patchwork;
    Heap *heap;
    double tolerance;
    BoxItems found;
    ARRAY(const Face *) level; // the other solid's faces in the plane of the triangle in hand
    ARRAY(Vertex) corners;
    ARRAY(CsgPiece) pieces;
} Cutter;

static CsgSolid solid_of(Heap *heap, const CsgOperand *operand) {
    CsgSolid solid = {.placed = builder_open(heap)};
    builder_add_mesh(&solid.placed, operand->mesh, &operand->place);
    solid.kept = HEAP_ARRAY(heap, uint32_t, solid.placed.vertices.count);
    for (size_t i = 0; i < solid.placed.vertices.count; i++) {
        solid.kept[i] = NO_INDEX;
    }
    size_t count = solid.placed.triangles.count;
    solid.faces = HEAP_ARRAY(heap, Face, count);
    solid.boxes = HEAP_ARRAY(heap, Bounds, count);
    for (size_t i = 0; i < count; i++) {
        Vec3 *corners = solid.faces[i].corners;
        solid.boxes[i] = BOUNDS_EMPTY;
        for (int k = 0; k < 3; k++) {
            corners[k] =
                solid.placed.vertices.items[solid.placed.triangles.items[i].corners[k]].position;
            solid.boxes[i] = bounds_with_point(solid.boxes[i], corners[k]);
        }
        solid.faces[i].normal = vec3_unit(
            vec3_cross(vec3_sub(corners[1], corners[0]), vec3_sub(corners[2], corners[0])));
    }
    solid.tree = box_tree_build(heap, solid.boxes, count);
    return solid;
}

// The height of a point over a plane, or 0 if it is within the tolerance.
static double height_over(const Cutter *cutter, Vec3 point, Vec3 origin, Vec3 normal) {
    double height = vec3_dot(vec3_sub(point, origin), normal);
    return fabs(height) > cutter->tolerance ? height : 0;
}

static bool lies_in_plane_of(const Cutter *cutter, const Face *face, const Face *plane) {
    bool lies = vec3_dot(plane->normal, plane->normal) > 0;
    for (int k = 0; k < 3; k++) {
        lies &= height_over(cutter, face->corners[k], plane->corners[0], plane->normal) == 0;
    }
    return lies;
}

// The line along which a face meets the plane of another. False if they meet in a point or less.
static bool meeting_line(const Cutter *cutter, const Face *face, const Face *plane, Vec3 ends[2]) {
    double heights[3];
    for (int k = 0; k < 3; k++) {
        heights[k] = height_over(cutter, face->corners[k], plane->corners[0], plane->normal);
    }
    int count = 0;
    for (int k = 0; k < 3 && count < 2; k++) {
        double next = heights[(k + 1) % 3];
        if (heights[k] == 0) {
            ends[count++] = face->corners[k];
        } else if (heights[k] * next < 0) {
            ends[count++] = vec3_lerp(face->corners[k], face->corners[(k + 1) % 3],
                                      heights[k] / (heights[k] - next));
        }
    }
    return count == 2 && vec3_distance(ends[0], ends[1]) > cutter->tolerance;
}

typedef struct {
    Vec3 start, along, across; // `along` and `across` are unit vectors in the triangle's plane
    double length;
} Cut;

// Whether the cut itself, and not just the line it lies on, passes through the piece.
static bool cut_divides(const Cutter *cutter, const Cut *cut, CsgPiece piece) {
    const Vertex *corners = cutter->corners.items + piece.first;
    bool left = false;
    bool right = false;
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < piece.count; i++) {
        Vec3 a = corners[i].position;
        Vec3 b = corners[(i + 1) % piece.count].position;
        double here = height_over(cutter, a, cut->start, cut->across);
        double next = height_over(cutter, b, cut->start, cut->across);
        left |= here > 0;
        right |= here < 0;
        if (here == 0 || here * next < 0) {
            Vec3 crossing = here == 0 ? a : vec3_lerp(a, b, here / (here - next));
            double distance = vec3_dot(vec3_sub(crossing, cut->start), cut->along);
            low = lesser(low, distance);
            high = greater(high, distance);
        }
    }
    return left && right && low < cut->length - cutter->tolerance && high > cutter->tolerance;
}

static void add_corner(Cutter *cutter, CsgPiece *piece, Vertex corner) {
    ARRAY_PUSH(cutter->heap, cutter->corners, corner);
    piece->box = bounds_with_point(piece->box, corner.position);
    piece->count++;
}

// `side` is 1 or -1.
static CsgPiece part_beside(Cutter *cutter, const Cut *cut, CsgPiece piece, double side) {
    CsgPiece part = {.first = cutter->corners.count, .box = BOUNDS_EMPTY};
    for (size_t i = 0; i < piece.count; i++) {
        Vertex a = cutter->corners.items[piece.first + i];
        Vertex b = cutter->corners.items[piece.first + (i + 1) % piece.count];
        double here = height_over(cutter, a.position, cut->start, cut->across);
        double next = height_over(cutter, b.position, cut->start, cut->across);
        if (here * side >= 0) {
            add_corner(cutter, &part, a);
        }
        if (here * next < 0) {
            add_corner(cutter, &part, vertex_between(&a, &b, here / (here - next)));
        }
    }
    return part;
}

static void cut_pieces(Cutter *cutter, const Vec3 ends[2], Vec3 normal) {
    Cut cut = {.start = ends[0],
               .along = vec3_unit(vec3_sub(ends[1], ends[0])),
               .length = vec3_distance(ends[0], ends[1])};
    cut.across = vec3_unit(vec3_cross(normal, cut.along));
    Bounds box = bounds_of_path(ends[0], ends[1], cutter->tolerance);
    for (size_t i = cutter->pieces.count; i-- > 0;) {
        CsgPiece piece = cutter->pieces.items[i];
        if (bounds_meet(&piece.box, &box) && cut_divides(cutter, &cut, piece)) {
            cutter->pieces.items[i] = part_beside(cutter, &cut, piece, 1);
            ARRAY_PUSH(cutter->heap, cutter->pieces, part_beside(cutter, &cut, piece, -1));
        }
    }
}

// Leaves the triangle's pieces in the cutter, and returns whether the other surface comes near.
static bool cut_triangle(Cutter *cutter, const CsgSolid *solid, size_t index,
                         const CsgSolid *other) {
    const Face *face = &solid->faces[index];
    cutter->corners.count = cutter->pieces.count = cutter->level.count = 0;
    CsgPiece whole = {.box = BOUNDS_EMPTY};
    for (int k = 0; k < 3; k++) {
        add_corner(cutter, &whole,
                   solid->placed.vertices.items[solid->placed.triangles.items[index].corners[k]]);
    }
    ARRAY_PUSH(cutter->heap, cutter->pieces, whole);
    box_tree_find(cutter->heap, &other->tree, bounds_grown(whole.box, cutter->tolerance),
                  &cutter->found);
    ARRAY_EACH (const uint32_t, near, cutter->found) {
        const Face *rival = &other->faces[*near];
        Vec3 ends[2];
        if (lies_in_plane_of(cutter, rival, face) ||
            (lies_in_plane_of(cutter, face, rival) &&
             fabs(vec3_dot(face->normal, rival->normal)) > 0.99)) {
            ARRAY_PUSH(cutter->heap, cutter->level, rival);
        } else if (meeting_line(cutter, rival, face, ends)) {
            cut_pieces(cutter, ends, face->normal);
        }
    }
    return cutter->found.count > 0;
}

// Whether the line through a point along `direction` passes through the face.
static bool pierces(const Face *face, Vec3 point, Vec3 direction, double slack) {
    for (int k = 0; k < 3; k++) {
        Vec3 edge = vec3_sub(face->corners[(k + 1) % 3], face->corners[k]);
        if (vec3_dot(vec3_cross(edge, vec3_sub(point, face->corners[k])), direction) <
            -slack * vec3_length(edge)) {
            return false;
        }
    }
    return true;
}

// Counts the faces by which a ray leaves, less those by which it enters, so that pieces of a solid
// may overlap. No modelled edge is likely to line up with the ray's direction.
static bool solid_holds(Cutter *cutter, const CsgSolid *solid, Vec3 point) {
    static const Vec3 ray = {0.6123724356957945, 0.7390851332151607, 0.2806267457312211};
    if (!solid->tree.count || !bounds_meet(&solid->tree.items[0].box, &(Bounds){point, point})) {
        return false;
    }
    Bounds box = solid->tree.items[0].box;
    box_tree_find_along(cutter->heap, &solid->tree, point,
                        vec3_add_scaled(point, ray, 2 * vec3_distance(box.min, box.max)),
                        cutter->tolerance, &cutter->found);
    int depth = 0;
    ARRAY_EACH (const uint32_t, index, cutter->found) {
        const Face *face = &solid->faces[*index];
        int way = vec3_dot(face->normal, ray) > 0 ? 1 : -1;
        if (way * vec3_dot(vec3_sub(face->corners[0], point), face->normal) > 0 &&
            pierces(face, point, vec3_scale(ray, way), 0)) {
            depth += way;
        }
    }
    return depth > 0;
}

static Side side_of(Cutter *cutter, CsgPiece piece, Vec3 normal, const CsgSolid *other) {
    Vec3 centre = {0, 0, 0};
    for (size_t i = 0; i < piece.count; i++) {
        centre = vec3_add_scaled(centre, cutter->corners.items[piece.first + i].position,
                                 1 / (double)piece.count);
    }
    for (size_t i = 0; i < cutter->level.count; i++) {
        const Face *face = cutter->level.items[i];
        double agreement = vec3_dot(face->normal, normal);
        if (fabs(agreement) > 0.5 &&
            pierces(face, centre, face->normal, cutter->tolerance / 1000)) {
            return agreement > 0 ? ON_ALIKE : ON_OPPOSED;
        }
    }
    return solid_holds(cutter, other, centre) ? INSIDE : OUTSIDE;
}

// `copies` names the copies of a whole triangle's vertices, which neighbours share; or it is NULL.
static void keep_piece(Cutter *cutter, CsgPiece piece, uint32_t *const *copies, bool is_cut,
                       bool inverted) {
    Patchwork *patchwork = &cutter->patchwork;
    for (size_t i = 0; i < piece.count; i++) {
        size_t corner = inverted ? piece.count - 1 - i : i;
        uint32_t index = copies ? *copies[corner] : NO_INDEX;
        if (index == NO_INDEX) {
            Vertex vertex = cutter->corners.items[piece.first + corner];
            vertex.normal = vec3_scale(vertex.normal, inverted ? -1 : 1);
            index = builder_vertex(&cutter->result, vertex);
        }
        if (copies) {
            *copies[corner] = index;
        }
        if (is_cut) {
            ARRAY_PUSH(cutter->heap, patchwork->cut, index);
        }
        ARRAY_PUSH(cutter->heap, patchwork->corners, index);
    }
    ARRAY_PUSH(cutter->heap, patchwork->ends, (uint32_t)patchwork->corners.count);
}

// `sides` is a set of Side.
static void keep_surface(Cutter *cutter, const CsgSolid *solid, const CsgSolid *other,
                         unsigned sides, bool inverted) {
    for (size_t i = 0; i < solid->placed.triangles.count; i++) {
        bool is_cut = cut_triangle(cutter, solid, i, other);
        const uint32_t *corners = solid->placed.triangles.items[i].corners;
        uint32_t *copies[3] = {&solid->kept[corners[0]], &solid->kept[corners[1]],
                               &solid->kept[corners[2]]};
        ARRAY_EACH (const CsgPiece, piece, cutter->pieces) {
            if (side_of(cutter, *piece, solid->faces[i].normal, other) & sides) {
                keep_piece(cutter, *piece, cutter->pieces.count == 1 ? copies : NULL, is_cut,
                           inverted);
            }
        }
    }
}

static double reach_of(const CsgSolid *solid) {
    const BoxNode *root = solid->tree.items;
    return root ? greater(vec3_length(root->box.min), vec3_length(root->box.max)) : 0;
}

static Mesh *combine(Heap *heap, CsgOperation operation, const CsgOperand *first,
                     const CsgOperand *second) {
    // Where the surfaces coincide, the first one's stands for both.
    static const unsigned kept_sides[][2] = {[CSG_UNION] = {OUTSIDE | ON_ALIKE, OUTSIDE},
                                             [CSG_DIFFERENCE] = {OUTSIDE | ON_OPPOSED, INSIDE},
                                             [CSG_INTERSECTION] = {INSIDE | ON_ALIKE, INSIDE}};
    Cutter cutter = {.result = builder_open(heap)};
    cutter.heap = cutter.result.scratch;
    cutter.result.extras = mesh_extras(first->mesh) | mesh_extras(second->mesh);
    CsgSolid a = solid_of(cutter.heap, first);
    CsgSolid b = solid_of(cutter.heap, second);
    cutter.tolerance = CLOSENESS * lesser(reach_of(&a), reach_of(&b));
    keep_surface(&cutter, &a, &b, kept_sides[operation][0], false);
    keep_surface(&cutter, &b, &a, kept_sides[operation][1], operation == CSG_DIFFERENCE);
    builder_sew(&cutter.result, &cutter.patchwork, 4 * cutter.tolerance);
    return builder_finish(&cutter.result, true);
}

// By halves, so that a face is cut once by many operands and not anew by each.
static Mesh *combine_all(Heap *heap, CsgOperation operation, const CsgOperand *operands,
                         size_t count) {
    size_t front = operation == CSG_DIFFERENCE ? 1 : count / 2;
    CsgOperation within = operation == CSG_DIFFERENCE ? CSG_UNION : operation;
    Mesh *first = front > 1 ? combine_all(heap, within, operands, front) : NULL;
    Mesh *second =
        count - front > 1 ? combine_all(heap, within, operands + front, count - front) : NULL;
    Mesh *result =
        combine(heap, operation, first ? &(CsgOperand){first, AFFINE_IDENTITY} : operands,
                second ? &(CsgOperand){second, AFFINE_IDENTITY} : operands + front);
    heap_free(heap, first);
    heap_free(heap, second);
    return result;
}

Mesh *mesh_csg(Heap *heap, CsgOperation operation, const CsgOperand *operands, size_t count) {
    if (count < 2) {
        heap_fail(heap, "combining solids takes at least 2, not %zu", count);
    }
    for (size_t i = 0; i < count; i++) {
        if (!operands[i].mesh->closed) {
            heap_fail(heap, "only solids can be combined, and operand %zu is an open surface",
                      i + 1);
        }
    }
    return combine_all(heap, operation, operands, count);
}
