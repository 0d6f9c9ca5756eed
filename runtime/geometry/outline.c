#include "runtime/geometry/outline.h"

static size_t first_loose_point(const Outline *outline) {
    if (!outline->contours.count) {
        return 0;
    }
    Contour last = outline->contours.items[outline->contours.count - 1];
    return last.first + last.count;
}

void outline_add_point(Heap *heap, Outline *outline, Vec3 point) {
    size_t count = outline->points.count;
    if (count >= MAX_OUTLINE_POINTS) {
        heap_fail(heap, "an outline may have at most %d points", MAX_OUTLINE_POINTS);
    }
    if (count == first_loose_point(outline) ||
        !vec3_same(outline->points.items[count - 1], point)) {
        ARRAY_PUSH(heap, outline->points, point);
    }
}

bool outline_close(Heap *heap, Outline *outline) {
    size_t first = first_loose_point(outline);
    size_t count = outline->points.count - first;
    const Vec3 *points = outline->points.items;
    if (count > 1 && vec3_same(points[first], points[first + count - 1])) {
        count--;
    }
    if (count < 3) {
        outline->points.count = first;
        return false;
    }
    outline->points.count = first + count;
    ARRAY_PUSH(heap, outline->contours, (Contour){first, count});
    return true;
}

Vec3 polygon_normal(Points polygon) {
    Vec3 sum = {0, 0, 0};
    for (size_t i = 2; i < polygon.count; i++) {
        sum = vec3_add(sum, vec3_cross(vec3_sub(polygon.items[i - 1], polygon.items[0]),
                                       vec3_sub(polygon.items[i], polygon.items[0])));
    }
    return sum;
}

double contour_area(const Outline *outline, Contour contour) {
    return polygon_normal((Points){outline->points.items + contour.first, contour.count}).z / 2;
}

void contour_reverse(Outline *outline, Contour contour) {
    Vec3 *points = outline->points.items + contour.first;
    for (size_t low = 0, high = contour.count - 1; low < high; low++, high--) {
        Vec3 kept = points[low];
        points[low] = points[high];
        points[high] = kept;
    }
}

static bool contour_holds(const Outline *outline, Contour contour, Vec3 point) {
    const Vec3 *points = outline->points.items + contour.first;
    bool inside = false;
    for (size_t i = 0, before = contour.count - 1; i < contour.count; before = i++) {
        Vec3 a = points[before];
        Vec3 b = points[i];
        if ((a.y > point.y) != (b.y > point.y) && (turning(a, b, point) > 0) == (b.y > a.y)) {
            inside = !inside;
        }
    }
    return inside;
}

const Contour *outline_around(const Outline *outline, Contour hole) {
    // The middle of an edge, since a hole may touch its surround at a corner.
    const Vec3 *points = outline->points.items + hole.first;
    Vec3 probe = vec3_lerp(points[0], points[1], 0.5);
    double hole_area = fabs(contour_area(outline, hole));
    const Contour *smallest = NULL;
    double least = INFINITY;
    ARRAY_EACH (const Contour, contour, outline->contours) {
        double area = contour_area(outline, *contour);
        if (area > hole_area && area < least && contour_holds(outline, *contour, probe)) {
            smallest = contour;
            least = area;
        }
    }
    return smallest;
}

static bool straddles(Vec3 a, Vec3 b, Vec3 c, Vec3 d) {
    // Points that rounding has moved off a line still count as on it.
    double slack = 1e-12 * vec3_distance(a, b) * vec3_distance(c, d);
    double first = turning(a, b, c);
    double second = turning(a, b, d);
    return (first > slack && second < -slack) || (first < -slack && second > slack);
}

static bool crosses_later_edge(const Outline *outline, size_t start, Vec3 b) {
    const Vec3 *points = outline->points.items;
    Vec3 a = points[start];
    double low = lesser(a.x, b.x);
    double high = greater(a.x, b.x);
    ARRAY_EACH (const Contour, contour, outline->contours) {
        size_t end = contour->first + contour->count;
        for (size_t i = start < contour->first ? contour->first : start + 1; i < end; i++) {
            Vec3 c = points[i];
            Vec3 d = points[i + 1 < end ? i + 1 : contour->first];
            if (greater(c.x, d.x) >= low && lesser(c.x, d.x) <= high && straddles(a, b, c, d) &&
                straddles(c, d, a, b)) {
                return true;
            }
        }
    }
    return false;
}

bool outline_crosses_itself(const Outline *outline) {
    ARRAY_EACH (const Contour, contour, outline->contours) {
        for (size_t i = 0; i < contour->count; i++) {
            Vec3 next = outline->points.items[contour->first + (i + 1) % contour->count];
            if (crosses_later_edge(outline, contour->first + i, next)) {
                return true;
            }
        }
    }
    return false;
}
