// Growing arrays and texts on a heap. A zeroed one is empty; heap_free(heap, items) ends it.
#pragma once

#include "runtime/base/heap.h"

#define ARRAY(Type)             \
    struct {                    \
        Type *items;            \
        size_t count, capacity; \
    }

void *array_grow(Heap *heap, void *items, size_t *capacity, size_t needed, size_t item_size);

// Makes room for `needed` items in all. The macros evaluate `array` more than once.
#define ARRAY_RESERVE(heap, array, needed)                                                   \
    ((size_t)(needed) > (array).capacity                                                     \
         ? (void)((array).items = array_grow(heap, (array).items, &(array).capacity, needed, \
                                             sizeof *(array).items))                         \
         : (void)0)

#define ARRAY_PUSH(heap, array, ...)                                                              \
    (ARRAY_RESERVE(heap, array, (array).count + 1), (array).items[(array).count] = (__VA_ARGS__), \
     (void)(array).count++)

// Visits each item through a pointer. The array must not grow meanwhile.
#define ARRAY_EACH(Type, item, array) \
    for (Type *item = (array).items; (array).count && item < (array).items + (array).count; item++)

// Bytes that are followed by a zero once anything has been appended.
typedef ARRAY(char) Buffer;

void buffer_append(Heap *heap, Buffer *buffer, const char *bytes, size_t size);
void buffer_add(Heap *heap, Buffer *buffer, const char *text);
void buffer_printf(Heap *heap, Buffer *buffer, const char *format, ...) PRINTF_LIKE(3, 4);

static inline const char *buffer_text(const Buffer *buffer) {
    return buffer->count ? buffer->items : "";
}
