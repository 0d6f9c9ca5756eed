// Flat figures bounded by closed contours, and the triangles that fill them. Only x and y count.
#pragma once

#include "runtime/geometry/builder.h"

enum { MAX_OUTLINE_POINTS = 20000 };

typedef struct {
    const Vec3 *items;
    size_t count;
} Points;

typedef struct {
    size_t first, count; // among the outline's points
} Contour;

// Anticlockwise contours bound the figure and clockwise ones are holes in it.
typedef struct {
    ARRAY(Vec3) points;
    ARRAY(Contour) contours;
} Outline;

typedef ARRAY(Triangle) Triangles;

// Leaves out a point that repeats the one before.
void outline_add_point(Heap *heap, Outline *outline, Vec3 point);
// Makes a contour of the points added since the last one. False, and they are dropped, if they are
// fewer than three.
bool outline_close(Heap *heap, Outline *outline);
// Positive for an anticlockwise contour.
double contour_area(const Outline *outline, Contour contour);
void contour_reverse(Outline *outline, Contour contour);
// The smallest anticlockwise contour around a hole, or NULL.
const Contour *outline_around(const Outline *outline, Contour hole);
bool outline_crosses_itself(const Outline *outline);

// Appends anticlockwise triangles whose corners are indices of the outline's points.
void outline_fill(Heap *heap, const Outline *outline, Triangles *triangles);

// Twice the area of a triangle, positive if it is anticlockwise.
static inline double turning(Vec3 a, Vec3 b, Vec3 c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

// Twice the area of a polygon in space, along the normal about which it runs anticlockwise.
Vec3 polygon_normal(Points polygon);
