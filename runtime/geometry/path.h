// A curve through points, measured so that it can be travelled at even speed.
#pragma once

#include "runtime/geometry/outline.h"

enum { MAX_PATH_POINTS = 100000 };

// One cubic piece: start + t (linear + t (square + t cube)), for t from 0 to 1.
typedef struct {
    Vec3 start, linear, square, cube;
    double distance; // along the path to its start
    Vec3 across;     // at its start, as path_across gives it
} Span;

// One heap block.
typedef struct {
    bool closed, smooth;
    double length;
    size_t span_count;
    Span spans[];
} CurvePath;

// A smooth path is a centripetal Catmull-Rom spline, which makes no loops or cusps between its
// points; any other runs straight. A path whose last point is its first is closed.
CurvePath *path_new(Heap *heap, Points points, bool closed, bool smooth);

typedef struct {
    Vec3 position;
    Vec3 heading; // of unit length
} PathPlace;

PathPlace span_place(const Span *span, double t);
// `share` of the length. It wraps round a closed path, and is held to the ends of an open one.
PathPlace path_place(const CurvePath *path, double share);

// Turns v by the least rotation that takes one unit vector to another; v is square to the first.
Vec3 carried(Vec3 v, Vec3 from, Vec3 to);
// What is level_across at the start, and rolls as little as it can from there on.
Vec3 path_across(const CurvePath *path, double share);

// Points along the path, close enough that it turns by about 1 / `segments` of a turn at most from
// one to the next. Both ends are there, so a closed path's first point comes again.
Points path_sample(Heap *heap, const CurvePath *path, int segments, double longest_gap);

typedef struct {
    Vec3 forward; // the traveller's own axis that points along the path
    bool upright;
} Bearing;

// In degrees. An upright traveller that goes straight up or down keeps the way it faced before.
Vec3 path_rotation(const CurvePath *path, double share, Bearing bearing);
