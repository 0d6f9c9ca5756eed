#include "film/layers.h"

#include "runtime/base/interval.h"
#include "runtime/base/maths.h"
#include "runtime/base/random.h"

#include <string.h>

#define MOST_SWEEPS 240
#define SWEEPS_PER_START 6
// Comparisons of links, over all sweeps.
#define WORK_LIMIT 2e7
#define PLACING_SWEEPS 120
#define STRAIGHTENING_PASSES 3

typedef struct {
    ARRAY(int) members;             // from the left
    ARRAY(const LayerLink *) links; // to the row below
} LayerRow;

typedef struct {
    LayeredGraph *layers;
    LayerVertex *vertices;
    LayerRow *rows;
    double *pull,
        *weight; // for each vertex: the sum of where its links want it, and of their weights
} Placer;

static void pack_row(const Placer *placer, const LayerRow *row) {
    double x = 0;
    ARRAY_EACH (const int, member, row->members) {
        LayerVertex *vertex = &placer->vertices[*member];
        vertex->x = x + vertex->left;
        x = vertex->x + vertex->right;
    }
    ARRAY_EACH (const int, member, row->members) {
        placer->vertices[*member].x -= x / 2;
    }
}

static void add_pulls(const Placer *placer, const LayerRow *row, bool on_lower) {
    ARRAY_EACH (const LayerLink *const, each, row->links) {
        const LayerLink *link = *each;
        const LayerVertex *upper = &placer->vertices[link->upper],
                          *lower = &placer->vertices[link->lower];
        // A long arrow gives way, so that neighbouring states stay in line.
        double weight = upper->is_bend && lower->is_bend   ? 4
                        : upper->is_bend || lower->is_bend ? 0.1
                                                           : 1;
        double shift = link->upper_offset - link->lower_offset;
        int pulled = on_lower ? link->lower : link->upper;
        placer->pull[pulled] += weight * (on_lower ? upper->x + shift : lower->x - shift);
        placer->weight[pulled] += weight;
    }
}

// Leaves in `pull` where each member would like to be. One with no links stays where it is.
static void find_pulls(const Placer *placer, int number, bool from_above, bool from_below) {
    const LayerRow *row = &placer->rows[number];
    ARRAY_EACH (const int, member, row->members) {
        placer->weight[*member] = 1e-3;
        placer->pull[*member] = 1e-3 * placer->vertices[*member].x;
    }
    if (from_above && number > 0) {
        add_pulls(placer, row - 1, true);
    }
    if (from_below) {
        add_pulls(placer, row, false);
    }
    ARRAY_EACH (const int, member, row->members) {
        placer->pull[*member] /= placer->weight[*member];
    }
}

static void sort_by_pull(const Placer *placer, const LayerRow *row) {
    int *members = row->members.items;
    for (size_t at = 0; at < row->members.count; at++) {
        int member = members[at];
        placer->pull[member] = placer->vertices[member].is_first ? -INFINITY : placer->pull[member];
        size_t to = at;
        for (; to > 0 && placer->pull[members[to - 1]] > placer->pull[member]; to--) {
            members[to] = members[to - 1];
        }
        members[to] = member;
    }
    pack_row(placer, row);
}

// Counts crossings, and between equals prefers shorter links.
static double tangle_of(const Placer *placer) {
    const LayerVertex *vertices = placer->vertices;
    double tangle = 0;
    for (int number = 0; number < placer->layers->row_count; number++) {
        const LayerRow *row = &placer->rows[number];
        for (size_t at = 0; at < row->links.count; at++) {
            const LayerLink *a = row->links.items[at];
            double top = vertices[a->upper].x + a->upper_offset,
                   bottom = vertices[a->lower].x + a->lower_offset;
            tangle += 1e-6 * fabs(top - bottom);
            for (size_t other = 0; other < at; other++) {
                const LayerLink *b = row->links.items[other];
                bool can_slide =
                    (a->upper == b->upper && (a->upper_offset == 0 || b->upper_offset == 0)) ||
                    (a->lower == b->lower && (a->lower_offset == 0 || b->lower_offset == 0));
                tangle +=
                    !can_slide && (top - (vertices[b->upper].x + b->upper_offset)) *
                                          (bottom - (vertices[b->lower].x + b->lower_offset)) <
                                      0;
            }
        }
    }
    return tangle;
}

// The barycentre method, from several seeded starts.
static void order_rows(Heap *heap, const Placer *placer) {
    int row_count = placer->layers->row_count;
    size_t count = placer->layers->vertices.count;
    double work = 1, least = INFINITY;
    for (int row = 0; row < row_count; row++) {
        work += (double)placer->rows[row].links.count * (double)placer->rows[row].links.count;
    }
    double *best = HEAP_ARRAY(heap, double, count);
    Random random = {1};
    int sweeps = (int)clamp(WORK_LIMIT / work, 2, MOST_SWEEPS);
    for (int sweep = 0; sweep < sweeps; sweep++) {
        for (int row = 0; sweep % SWEEPS_PER_START == 0 && row < row_count; row++) {
            ARRAY_EACH (const int, member, placer->rows[row].members) {
                placer->pull[*member] = sweep ? (double)(random_bits(&random) % 1024) : *member;
            }
            sort_by_pull(placer, &placer->rows[row]);
        }
        bool is_downward = (sweep + sweep / SWEEPS_PER_START) % 2 == 0;
        for (int step = 0; step < row_count; step++) {
            int row = is_downward ? step : row_count - 1 - step;
            find_pulls(placer, row, is_downward, !is_downward);
            sort_by_pull(placer, &placer->rows[row]);
        }
        double tangle = tangle_of(placer);
        for (size_t at = 0; tangle < least && at < count; at++) {
            best[at] = placer->vertices[at].x;
        }
        least = lesser(least, tangle);
    }
    memcpy(placer->pull, best, count * sizeof *best);
    for (int row = 0; row < row_count; row++) {
        sort_by_pull(placer, &placer->rows[row]);
    }
}

// Neighbours that touch and move as one.
typedef struct {
    size_t end;
    double shift, weight;
} Huddle;

// Moves the members as near to their pulls as their order allows, by pooling adjacent violators.
static void settle_row(const Placer *placer, const LayerRow *row, Huddle *huddles) {
    size_t count = 0;
    pack_row(placer, row);
    for (size_t at = 0; at < row->members.count; at++) {
        int member = row->members.items[at];
        Huddle next = {at + 1, placer->pull[member] - placer->vertices[member].x,
                       placer->weight[member]};
        while (count && huddles[count - 1].shift > next.shift) {
            const Huddle *last = &huddles[--count];
            next.shift = lerp(next.shift, last->shift, last->weight / (last->weight + next.weight));
            next.weight += last->weight;
        }
        huddles[count++] = next;
    }
    for (size_t at = 0, huddle = 0; at < row->members.count; at++) {
        huddle += at == huddles[huddle].end;
        placer->vertices[row->members.items[at]].x += huddles[huddle].shift;
    }
}

// How far the vertex can go either way before it meets a neighbour.
static Interval room_of(const Placer *placer, int number) {
    const LayerVertex *vertex = &placer->vertices[number];
    Interval room = {-INFINITY, INFINITY};
    ARRAY_EACH (const int, member, placer->rows[vertex->row].members) {
        const LayerVertex *other = &placer->vertices[*member];
        if (other->x < vertex->x) {
            room.low = greater(room.low, other->x + other->right + vertex->left);
        } else if (other != vertex) {
            room.high = lesser(room.high, other->x - other->left - vertex->right);
        }
    }
    return room;
}

// Puts as many bends of each arrow as have room on one upright line.
static void straighten(Heap *heap, const Placer *placer) {
    int count = (int)placer->layers->vertices.count;
    LayerVertex *vertices = placer->vertices;
    bool *goes_on = HEAP_ARRAY(heap, bool, (size_t)count);
    ARRAY_EACH (const LayerLink, link, placer->layers->links) {
        goes_on[link->upper] |= vertices[link->upper].is_bend && vertices[link->lower].is_bend;
    }
    for (int first = 0, last; first < count; first = last + 1) {
        Interval room = room_of(placer, first);
        double sum = vertices[first].x;
        for (last = first; goes_on[last]; last++) {
            Interval next = room_of(placer, last + 1);
            if (next.low > room.high || next.high < room.low) {
                break;
            }
            room = (Interval){greater(room.low, next.low), lesser(room.high, next.high)};
            sum += vertices[last + 1].x;
        }
        for (int at = first; last > first && at <= last; at++) {
            vertices[at].x = clamp(sum / (last - first + 1), room.low, room.high);
        }
    }
}

double layers_place(Heap *heap, LayeredGraph *layers) {
    size_t count = layers->vertices.count;
    Placer placer = {.layers = layers,
                     .vertices = layers->vertices.items,
                     .rows = HEAP_ARRAY(heap, LayerRow, (size_t)layers->row_count),
                     .pull = HEAP_ARRAY(heap, double, count),
                     .weight = HEAP_ARRAY(heap, double, count)};
    for (size_t at = 0; at < count; at++) {
        ARRAY_PUSH(heap, placer.rows[placer.vertices[at].row].members, (int)at);
    }
    ARRAY_EACH (const LayerLink, link, layers->links) {
        ARRAY_PUSH(heap, placer.rows[placer.vertices[link->upper].row].links, link);
    }
    order_rows(heap, &placer);
    Huddle *huddles = HEAP_ARRAY(heap, Huddle, count);
    for (int sweep = 0; sweep < PLACING_SWEEPS; sweep++) {
        for (int step = 0; step < layers->row_count; step++) {
            int row = sweep % 2 ? step : layers->row_count - 1 - step;
            find_pulls(&placer, row, true, true);
            settle_row(&placer, &placer.rows[row], huddles);
        }
    }
    for (int pass = 0; pass < STRAIGHTENING_PASSES; pass++) {
        straighten(heap, &placer);
    }
    double left = INFINITY, right = -INFINITY;
    ARRAY_EACH (const LayerVertex, vertex, layers->vertices) {
        left = lesser(left, vertex->x - vertex->left);
        right = greater(right, vertex->x + vertex->right);
    }
    ARRAY_EACH (LayerVertex, vertex, layers->vertices) {
        vertex->x -= left;
    }
    return right - left;
}
