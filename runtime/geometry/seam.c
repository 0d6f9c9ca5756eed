#include "runtime/geometry/seam.h"

#include "runtime/base/box_tree.h"

#include <stdlib.h>

typedef struct {
    double share; // of the way along an edge
    uint32_t place;
} Stitch;

typedef struct {
    Builder *builder;
    double tolerance;
    Bounds *places; // of the cut vertices, as boxes of no size
    BoxTree tree;
    BoxItems found;
    ARRAY(Stitch) stitches;
    ARRAY(uint32_t) ring;
} Sewer;

// The earliest place within reach, or SIZE_MAX.
static size_t place_near(Sewer *sewer, Vec3 point) {
    box_tree_find(sewer->builder->scratch, &sewer->tree,
                  bounds_grown((Bounds){point, point}, sewer->tolerance), &sewer->found);
    size_t earliest = SIZE_MAX;
    ARRAY_EACH (const uint32_t, place, sewer->found) {
        earliest = *place < earliest ? *place : earliest;
    }
    return earliest;
}

// Leaves in the tree only the places that vertices have moved to.
static void merge_places(Sewer *sewer, const Patchwork *patchwork) {
    Builder *builder = sewer->builder;
    size_t count = patchwork->cut.count;
    Bounds *all = HEAP_ARRAY(builder->scratch, Bounds, count);
    for (size_t i = 0; i < count; i++) {
        Vec3 position = builder->vertices.items[patchwork->cut.items[i]].position;
        all[i] = (Bounds){position, position};
    }
    sewer->tree = box_tree_build(builder->scratch, all, count);
    sewer->places = HEAP_ARRAY(builder->scratch, Bounds, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        size_t earliest = place_near(sewer, all[i].min);
        all[i] = all[earliest];
        if (earliest == i) {
            sewer->places[kept++] = all[i];
        }
    }
    ARRAY_EACH (Vertex, vertex, builder->vertices) {
        size_t place = place_near(sewer, vertex->position);
        vertex->position = place == SIZE_MAX ? vertex->position : all[place].min;
    }
    sewer->tree = box_tree_build(builder->scratch, sewer->places, kept);
}

static int by_share(const void *first, const void *second) {
    const Stitch *a = first;
    const Stitch *b = second;
    if (a->share != b->share) {
        return a->share < b->share ? -1 : 1;
    }
    return (a->place > b->place) - (a->place < b->place);
}

// Adds to the ring a vertex, and those that lie on the edge from it.
static void follow_edge(Sewer *sewer, uint32_t start, uint32_t end) {
    Builder *builder = sewer->builder;
    Vertex from = builder->vertices.items[start];
    Vertex to = builder->vertices.items[end];
    if (vec3_same(from.position, to.position)) {
        return;
    }
    ARRAY_PUSH(builder->scratch, sewer->ring, start);
    box_tree_find_along(builder->scratch, &sewer->tree, from.position, to.position,
                        sewer->tolerance, &sewer->found);
    Vec3 edge = vec3_sub(to.position, from.position);
    sewer->stitches.count = 0;
    ARRAY_EACH (const uint32_t, place, sewer->found) {
        Vec3 point = sewer->places[*place].min;
        double share = vec3_dot(vec3_sub(point, from.position), edge) / vec3_dot(edge, edge);
        if (share > 0 && share < 1) {
            ARRAY_PUSH(builder->scratch, sewer->stitches, (Stitch){share, *place});
        }
    }
    if (sewer->stitches.count > 1) {
        qsort(sewer->stitches.items, sewer->stitches.count, sizeof(Stitch), by_share);
    }
    ARRAY_EACH (const Stitch, stitch, sewer->stitches) {
        Vertex vertex = vertex_between(&from, &to, stitch->share);
        vertex.position = sewer->places[stitch->place].min;
        ARRAY_PUSH(builder->scratch, sewer->ring, builder_vertex(builder, vertex));
    }
}

// A fan from a corner would lay empty triangles along any side that has more than two vertices.
static void fill_ring(Sewer *sewer, bool from_centre) {
    Builder *builder = sewer->builder;
    const uint32_t *ring = sewer->ring.items;
    size_t count = sewer->ring.count;
    uint32_t hub = ring[0];
    if (from_centre) {
        Vertex centre = builder->vertices.items[hub];
        for (size_t i = 1; i < count; i++) {
            centre =
                vertex_between(&centre, &builder->vertices.items[ring[i]], 1 / (double)(i + 1));
        }
        hub = builder_vertex(builder, centre);
    }
    for (size_t i = 0; i < count; i++) {
        builder_triangle(builder, hub, ring[i], ring[(i + 1) % count]);
    }
}

void builder_sew(Builder *builder, const Patchwork *patchwork, double tolerance) {
    Sewer sewer = {.builder = builder, .tolerance = tolerance};
    merge_places(&sewer, patchwork);
    size_t first = 0;
    ARRAY_EACH (const uint32_t, end, patchwork->ends) {
        const uint32_t *corners = patchwork->corners.items + first;
        size_t count = *end - first;
        size_t vertices_before = builder->vertices.count;
        sewer.ring.count = 0;
        for (size_t i = 0; i < count; i++) {
            follow_edge(&sewer, corners[i], corners[(i + 1) % count]);
        }
        if (sewer.ring.count > 2) {
            fill_ring(&sewer, builder->vertices.count > vertices_before);
        }
        first = *end;
    }
}
