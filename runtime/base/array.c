#include "runtime/base/array.h"

#include <stdio.h>
#include <string.h>

void *array_grow(Heap *heap, void *items, size_t *capacity, size_t needed, size_t item_size) {
    size_t grown = *capacity ? *capacity * 2 : 4;
    grown = grown < needed ? needed : grown;
    items = heap_resize(heap, items, grown, item_size);
    *capacity = grown;
    return items;
}

void buffer_append(Heap *heap, Buffer *buffer, const char *bytes, size_t size) {
    ARRAY_RESERVE(heap, *buffer, buffer->count + size + 1);
    if (size) {
        memcpy(buffer->items + buffer->count, bytes, size);
    }
    buffer->count += size;
    buffer->items[buffer->count] = '\0';
}

void buffer_add(Heap *heap, Buffer *buffer, const char *text) {
    buffer_append(heap, buffer, text, strlen(text));
}

void buffer_printf(Heap *heap, Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    ARRAY_RESERVE(heap, *buffer, buffer->count + size + 1);
    va_start(arguments, format);
    vsnprintf(buffer->items + buffer->count, size + 1, format, arguments);
    va_end(arguments);
    buffer->count += size;
}
