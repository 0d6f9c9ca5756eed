// The figures of a family of machines or channels as a whole, under a subject such as "LATHE[*]".
#include "stats/gathering.h"

#include <string.h>

typedef enum { BY_NOTHING, BY_MEAN, BY_SUM, BY_MAXIMUM, BY_MESSAGES } Pooling;

typedef struct {
    Figure figure;
    Pooling pooling;
    double total, weight;
} PooledFigure;

static Pooling pooling_of(const Figure *figure) {
    const char *measure = figure->measure;
    if (figure->kind == FIGURE_MACHINE) {
        return strchr(measure, ':') || !strcmp(measure, "utilisation") ? BY_MEAN : BY_NOTHING;
    }
    if (figure->kind != FIGURE_CHANNEL) {
        return BY_NOTHING;
    }
    if (!strcmp(measure, "throughput") || !strcmp(measure, "mean_length")) {
        return BY_SUM;
    }
    return !strcmp(measure, "mean_wait")  ? BY_MESSAGES
           : !strcmp(measure, "max_wait") ? BY_MAXIMUM
                                          : BY_NOTHING;
}

static const char *family_name(Heap *heap, const char *member) {
    Buffer name = {0};
    for (const char *bracket; (bracket = strchr(member, '['));) {
        buffer_printf(heap, &name, "%.*s[*", (int)(bracket - member), member);
        member = bracket + strcspn(bracket, "]");
    }
    buffer_add(heap, &name, member);
    return name.items;
}

void families_list(Figures *figures) {
    Heap *heap = figures->list_heap;
    Map by_name = {0};
    ARRAY(PooledFigure *) pools = {0};
    double throughput = 0; // a channel's first figure
    ARRAY_EACH (const Figure, figure, figures->list) {
        Pooling pooling = strchr(figure->subject, '[') ? pooling_of(figure) : BY_NOTHING;
        if (pooling == BY_NOTHING) {
            continue;
        }
        const char *family = family_name(heap, figure->subject);
        char *key = heap_format(heap, "%s %s", family, figure->measure);
        PooledFigure *pool = map_get(&by_name, key);
        if (pool) {
            heap_free(heap, key);
            heap_free(heap, (void *)family);
        } else {
            pool = HEAP_NEW(heap, PooledFigure);
            pool->figure = (Figure){family, heap_format(heap, FAMILY_PREFIX "%s", figure->measure),
                                    FIGURE_FAMILY, NAN, NAN};
            pool->pooling = pooling;
            map_put(heap, &by_name, key, pool);
            ARRAY_PUSH(heap, pools, pool);
        }
        throughput = strcmp(figure->measure, "throughput") ? throughput : figure->value;
        if (!isnan(figure->value)) {
            double weight = pooling == BY_MESSAGES ? throughput : 1;
            pool->total = pooling == BY_MAXIMUM ? greater(pool->total, figure->value)
                                                : pool->total + weight * figure->value;
            pool->weight = pooling == BY_MEAN || pooling == BY_MESSAGES ? pool->weight + weight : 1;
        }
    }
    ARRAY_EACH (PooledFigure *, pool, pools) {
        (*pool)->figure.value = (*pool)->total / (*pool)->weight;
        figures_add(figures, (*pool)->figure);
    }
}
