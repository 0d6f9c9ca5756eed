#include "runtime/geometry/path.h"

#include "runtime/base/elementary.h"

static Vec3 span_velocity(const Span *span, double t) {
    return vec3_add_scaled(vec3_add_scaled(span->linear, span->square, 2 * t), span->cube,
                           3 * t * t);
}

PathPlace span_place(const Span *span, double t) {
    Vec3 inner = vec3_add_scaled(span->linear, vec3_add_scaled(span->square, span->cube, t), t);
    Vec3 velocity = span_velocity(span, t);
    // Where a path doubles back it stops for a moment.
    if (vec3_dot(velocity, velocity) == 0) {
        velocity = span_velocity(span, 0.5);
    }
    return (PathPlace){vec3_add_scaled(span->start, inner, t), vec3_unit(velocity)};
}

// From 0 to `end`, by three-point Gauss-Legendre quadrature over eight pieces.
static double span_length(const Span *span, double end) {
    enum { PIECES = 8 };
    double width = end / PIECES;
    double offset = sqrt(0.15) * width;
    double sum = 0;
    for (int i = 0; i < PIECES; i++) {
        double middle = (i + 0.5) * width;
        sum += 8 * vec3_length(span_velocity(span, middle)) +
               5 * vec3_length(span_velocity(span, middle - offset)) +
               5 * vec3_length(span_velocity(span, middle + offset));
    }
    return sum * width / 18;
}

// The velocity at `here` of the parabola through three points, timed by the roots of their gaps.
static Vec3 centripetal_velocity(Vec3 before, Vec3 here, Vec3 after) {
    double early = sqrt(vec3_distance(before, here));
    double late = sqrt(vec3_distance(here, after));
    return vec3_lerp(vec3_scale(vec3_sub(here, before), 1 / early),
                     vec3_scale(vec3_sub(after, here), 1 / late), early / (early + late));
}

static Span make_span(const CurvePath *path, const Vec3 *points, size_t count, size_t index) {
    Vec3 start = points[index];
    Vec3 end = points[(index + 1) % count];
    Vec3 chord = vec3_sub(end, start);
    if (!path->smooth || count == 2) {
        return (Span){.start = start, .linear = chord};
    }
    double duration = sqrt(vec3_length(chord));
    Vec3 leaving =
        vec3_scale(centripetal_velocity(points[(index + count - 1) % count], start, end), duration);
    Vec3 arriving =
        vec3_scale(centripetal_velocity(start, end, points[(index + 2) % count]), duration);
    // An open path ends in a parabola.
    if (!path->closed && index == 0) {
        leaving = vec3_sub(vec3_scale(chord, 2), arriving);
    } else if (!path->closed && index + 2 == count) {
        arriving = vec3_sub(vec3_scale(chord, 2), leaving);
    }
    Vec3 cube = vec3_add_scaled(vec3_add(leaving, arriving), chord, -2);
    return (Span){start, leaving, vec3_sub(vec3_sub(chord, leaving), cube), .cube = cube};
}

Vec3 carried(Vec3 v, Vec3 from, Vec3 to) {
    Vec3 between = vec3_unit(vec3_add(from, to));
    return vec3_add_scaled(v, between, -2 * vec3_dot(v, between));
}

static Vec3 across_after(const Span *span, double t) {
    enum { STEPS = 16 };
    Vec3 across = span->across;
    Vec3 heading = span_place(span, 0).heading;
    for (int i = 1; i <= STEPS; i++) {
        Vec3 next = span_place(span, t * i / STEPS).heading;
        across = carried(across, heading, next);
        heading = next;
    }
    return across;
}

// Points that only rounding keeps apart, such as a circle's at 0 and 2 pi.
static bool coincide(Vec3 a, Vec3 b) {
    return vec3_distance(a, b) <= 1e-12 * (1 + vec3_length(a));
}

CurvePath *path_new(Heap *heap, Points points, bool closed, bool smooth) {
    if (points.count > MAX_PATH_POINTS) {
        heap_fail(heap, "a path may have at most %d points", MAX_PATH_POINTS);
    }
    Vec3 *distinct = HEAP_ARRAY(heap, Vec3, points.count);
    size_t count = 0;
    for (size_t i = 0; i < points.count; i++) {
        if (!count || !coincide(distinct[count - 1], points.items[i])) {
            distinct[count++] = points.items[i];
        }
    }
    if (count < 2) {
        heap_fail(heap, "a path needs at least 2 different points");
    }
    if (coincide(distinct[0], distinct[count - 1])) {
        closed = true;
        count--;
    }
    size_t span_count = closed ? count : count - 1;
    CurvePath *path = heap_alloc(heap, 1, sizeof *path + span_count * sizeof(Span));
    *path = (CurvePath){.closed = closed, .smooth = smooth, .span_count = span_count};
    for (size_t i = 0; i < span_count; i++) {
        Span *span = &path->spans[i];
        *span = make_span(path, distinct, count, i);
        Vec3 heading = span_place(span, 0).heading;
        span->across =
            i ? carried(across_after(span - 1, 1), span_place(span - 1, 1).heading, heading)
              : level_across(heading);
        span->distance = path->length;
        path->length += span_length(span, 1);
    }
    if (!isfinite(path->length)) {
        heap_fail(heap, "the path is too long");
    }
    heap_free(heap, distinct);
    return path;
}

// Newton's method, kept inside a bracket.
static double time_to_cover(const Span *span, double distance) {
    double whole = span_length(span, 1);
    double t = clamp(distance / whole, 0, 1);
    double low = 0;
    double high = 1;
    for (int i = 0; i < 50; i++) {
        double excess = span_length(span, t) - distance;
        if (fabs(excess) <= 1e-12 * whole) {
            break;
        }
        *(excess > 0 ? &high : &low) = t;
        t -= excess / vec3_length(span_velocity(span, t));
        t = t > low && t < high ? t : (low + high) / 2;
    }
    return t;
}

static const Span *span_at(const CurvePath *path, double share, double *t) {
    double distance = path->length * (path->closed ? share - floor(share) : clamp(share, 0, 1));
    size_t low = 0;
    for (size_t high = path->span_count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(path->spans[middle].distance <= distance ? &low : &high) = middle;
    }
    *t = time_to_cover(&path->spans[low], distance - path->spans[low].distance);
    return &path->spans[low];
}

PathPlace path_place(const CurvePath *path, double share) {
    double t;
    const Span *span = span_at(path, share, &t);
    return span_place(span, t);
}

Vec3 path_across(const CurvePath *path, double share) {
    double t;
    const Span *span = span_at(path, share, &t);
    return across_after(span, t);
}

typedef struct {
    Heap *heap;
    ARRAY(Vec3) points;
    double least_cosine, longest_gap;
} PathSampler;

// Adds the points from `from` up to but without `to`.
static void sample_span(PathSampler *sampler, const Span *span, double from, double to) {
    double middle = (from + to) / 2;
    PathPlace start = span_place(span, from);
    Vec3 halfway = span_place(span, middle).heading;
    PathPlace end = span_place(span, to);
    bool bends = lesser(vec3_dot(start.heading, halfway), vec3_dot(halfway, end.heading)) <
                 sampler->least_cosine;
    if ((bends && to - from > 1.0 / 1024) ||
        vec3_distance(start.position, end.position) > sampler->longest_gap) {
        sample_span(sampler, span, from, middle);
        sample_span(sampler, span, middle, to);
    } else if (sampler->points.count < MAX_BUILT_ELEMENTS) {
        ARRAY_PUSH(sampler->heap, sampler->points, start.position);
    } else {
        heap_fail(sampler->heap, "the path winds too much; give it fewer points or segments");
    }
}

Points path_sample(Heap *heap, const CurvePath *path, int segments, double longest_gap) {
    PathSampler sampler = {
        .heap = heap, .longest_gap = longest_gap, .least_cosine = portable_cos(PI / segments)};
    for (size_t i = 0; i < path->span_count; i++) {
        sample_span(&sampler, &path->spans[i], 0, 1);
    }
    ARRAY_PUSH(heap, sampler.points, path_place(path, 1).position);
    return (Points){sampler.points.items, sampler.points.count};
}

static Quat frame_rotation(Vec3 across, Vec3 heading) {
    return affine_rotation(&(Affine){across, vec3_cross(heading, across), heading, {0, 0, 0}});
}

Vec3 path_rotation(const CurvePath *path, double share, Bearing bearing) {
    Vec3 heading = path_place(path, share).heading;
    bool is_level = bearing.upright && fabs(heading.y) < 1 - 1e-12;
    Quat on_path =
        frame_rotation(is_level ? level_across(heading) : path_across(path, share), heading);
    Quat own = frame_rotation(level_across(bearing.forward), bearing.forward);
    Vec3 angles = quat_to_degrees(quat_mul(on_path, quat_inverse(own)));
    return vec3_add(angles, vec3(0, 0, 0)); // no -0
}
