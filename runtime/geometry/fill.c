// Fills outlines by clipping ears, after joining each hole to its surround with a slit.
#include "runtime/geometry/outline.h"

#include <stdlib.h>

// Far above the 2 * 10^8 that the largest sound outline takes.
enum { MAX_EAR_TESTS = 1000000000 };

typedef struct Corner {
    Vec3 at;
    uint32_t index;
    struct Corner *previous, *next; // NULL once clipped
} Corner;

typedef struct {
    Corner *rightmost;
    const Contour *surround;
} Hole;

typedef struct {
    Heap *heap;
    const Outline *outline;
    Triangles *triangles;
    Corner *unused;    // the rest of a pool that is large enough
    Corner **blockers; // the corners that are not convex: only they can lie in an ear
    size_t blocker_count, tests;
} Filler;

static void join(Corner *first, Corner *second) {
    first->next = second;
    second->previous = first;
}

// Returns the ring's rightmost corner.
static Corner *make_ring(Filler *filler, Contour contour) {
    Corner *ring = filler->unused;
    Corner *rightmost = ring;
    filler->unused += contour.count;
    for (size_t i = 0; i < contour.count; i++) {
        ring[i].index = (uint32_t)(contour.first + i);
        ring[i].at = filler->outline->points.items[ring[i].index];
        join(&ring[i], &ring[(i + 1) % contour.count]);
        rightmost = ring[i].at.x > rightmost->at.x ? &ring[i] : rightmost;
    }
    return rightmost;
}

static double bend_at(const Corner *corner) {
    return turning(corner->previous->at, corner->at, corner->next->at);
}

static bool opens_towards(const Corner *corner, Vec3 point) {
    bool left_of_arrival = turning(corner->previous->at, corner->at, point) >= 0;
    bool left_of_departure = turning(corner->at, corner->next->at, point) >= 0;
    return bend_at(corner) > 0 ? left_of_arrival && left_of_departure
                               : left_of_arrival || left_of_departure;
}

static bool in_triangle(Vec3 a, Vec3 b, Vec3 c, Vec3 point) {
    return turning(a, b, point) >= 0 && turning(b, c, point) >= 0 && turning(c, a, point) >= 0;
}

// The right-hand end of the first edge that a ray from `from` along x meets, and where it meets.
static Corner *first_hit(Corner *ring, Vec3 from, Vec3 *hit) {
    Corner *end = NULL;
    *hit = vec3(INFINITY, from.y, 0);
    Corner *corner = ring;
    do {
        Vec3 a = corner->at;
        Vec3 b = corner->next->at;
        if (a.y <= from.y && from.y <= b.y && a.y < b.y) {
            double x = lerp(a.x, b.x, (from.y - a.y) / (b.y - a.y));
            if (x >= from.x && x < hit->x) {
                hit->x = x;
                end = a.y == from.y || (b.y != from.y && a.x > b.x) ? corner : corner->next;
            }
        }
        corner = corner->next;
    } while (corner != ring);
    return end;
}

// Corners may hide the end of the edge that was hit; the one nearest the ray is then in view.
static Corner *corner_in_view(Corner *ring, Vec3 from) {
    Vec3 hit;
    Corner *best = first_hit(ring, from, &hit);
    if (!best) {
        return NULL;
    }
    Vec3 end = best->at;
    bool above = end.y > from.y;
    double least = INFINITY;
    Corner *corner = ring;
    do {
        Vec3 at = corner->at;
        if (at.x >= from.x && at.x <= end.x && opens_towards(corner, from) &&
            in_triangle(from, above ? hit : end, above ? end : hit, at)) {
            double slope = at.y == from.y ? 0 : fabs(at.y - from.y) / (at.x - from.x);
            if (slope < least || (slope == least && at.x < best->at.x)) {
                least = slope;
                best = corner;
            }
        }
        corner = corner->next;
    } while (corner != ring);
    return best;
}

static void slit_to_hole(Filler *filler, Corner *ring, Corner *inner) {
    Corner *outer = corner_in_view(ring, inner->at);
    if (!outer) {
        return;
    }
    Corner *inner_twin = filler->unused++;
    Corner *outer_twin = filler->unused++;
    *inner_twin = *inner;
    *outer_twin = *outer;
    join(inner->previous, inner_twin);
    join(inner_twin, outer_twin);
    join(outer_twin, outer->next);
    join(outer, inner);
}

static bool is_ear(Filler *filler, const Corner *corner) {
    Vec3 a = corner->previous->at;
    Vec3 b = corner->at;
    Vec3 c = corner->next->at;
    // A corner that rounding has moved just off the new edge must still block it.
    double slack = 1e-12 * vec3_dot(vec3_sub(c, a), vec3_sub(c, a));
    if (++filler->tests > MAX_EAR_TESTS) {
        heap_fail(filler->heap, "an outline is too tangled to fill");
    }
    if (bend_at(corner) <= slack) {
        return false;
    }
    for (size_t i = 0; i < filler->blocker_count; i++, filler->tests++) {
        const Corner *other = filler->blockers[i];
        Vec3 at = other->at;
        if (other->next && turning(c, a, at) >= -slack && turning(a, b, at) >= -slack &&
            turning(b, c, at) >= -slack && !vec3_same(at, a) && !vec3_same(at, b) &&
            !vec3_same(at, c)) {
            return false;
        }
    }
    return true;
}

// Returns the corner that followed.
static Corner *clip(Filler *filler, Corner *corner) {
    Corner *next = corner->next;
    if (bend_at(corner) > 0) {
        ARRAY_PUSH(filler->heap, *filler->triangles,
                   (Triangle){{corner->previous->index, corner->index, next->index}});
    }
    join(corner->previous, next);
    corner->next = NULL;
    return next;
}

static bool is_spike(const Corner *corner) {
    return vec3_same(corner->at, corner->next->at) ||
           vec3_same(corner->previous->at, corner->next->at);
}

// A ring with no ear is flat or crosses itself. Giving up its flattest corner loses the least.
static Corner *flattest_corner(Corner *ring) {
    Corner *flattest = ring;
    for (Corner *corner = ring->next; corner != ring; corner = corner->next) {
        flattest = fabs(bend_at(corner)) < fabs(bend_at(flattest)) ? corner : flattest;
    }
    return flattest;
}

static void clip_ears(Filler *filler, Corner *corner) {
    size_t count = 0;
    filler->blocker_count = 0;
    for (Corner *other = corner; !count || other != corner; other = other->next, count++) {
        Vec3 span = vec3_sub(other->next->at, other->previous->at);
        if (bend_at(other) <= 1e-12 * vec3_dot(span, span)) {
            filler->blockers[filler->blocker_count++] = other;
        }
    }
    for (size_t misses = 0; count > 2;) {
        bool stuck = misses > count;
        if (stuck || is_spike(corner) || is_ear(filler, corner)) {
            // Passing over the next corner avoids a fan of slivers.
            corner = clip(filler, stuck ? flattest_corner(corner) : corner);
            corner = is_spike(corner->previous) ? corner->previous
                     : is_spike(corner)         ? corner
                                                : corner->next;
            count--;
            misses = 0;
        } else {
            corner = corner->next;
            misses++;
        }
    }
}

static int from_the_right(const void *first, const void *second) {
    const Corner *a = ((const Hole *)first)->rightmost;
    const Corner *b = ((const Hole *)second)->rightmost;
    if (a->at.x != b->at.x) {
        return a->at.x > b->at.x ? -1 : 1;
    }
    return (a->index > b->index) - (a->index < b->index);
}

void outline_fill(Heap *heap, const Outline *outline, Triangles *triangles) {
    size_t corner_count = outline->points.count + 2 * outline->contours.count;
    Heap *scratch = heap_scratch(heap);
    Filler filler = {.heap = heap, .outline = outline, .triangles = triangles};
    filler.unused = HEAP_ARRAY(scratch, Corner, corner_count);
    filler.blockers = HEAP_ARRAY(scratch, Corner *, corner_count);
    Hole *holes = HEAP_ARRAY(scratch, Hole, outline->contours.count);
    size_t hole_count = 0;
    ARRAY_EACH (const Contour, contour, outline->contours) {
        if (contour_area(outline, *contour) < 0) {
            holes[hole_count++] =
                (Hole){make_ring(&filler, *contour), outline_around(outline, *contour)};
        }
    }
    qsort(holes, hole_count, sizeof *holes, from_the_right);
    ARRAY_EACH (const Contour, contour, outline->contours) {
        if (contour_area(outline, *contour) > 0) {
            Corner *ring = make_ring(&filler, *contour);
            for (size_t i = 0; i < hole_count; i++) {
                if (holes[i].surround == contour) {
                    slit_to_hole(&filler, ring, holes[i].rightmost);
                }
            }
            clip_ears(&filler, ring);
        }
    }
    heap_free(heap, scratch);
}
