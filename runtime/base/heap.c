#include "runtime/base/heap.h"

#include <assert.h>
#include <setjmp.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Block {
    alignas(16) struct Block *newer;
    struct Block *older;
    const Allocator *allocator;
    Finalizer *finalize;
    atomic_size_t holders;
} HeapBlock;

typedef struct Trap {
    jmp_buf landing;
    struct Trap *outer;
} Trap;

static void *system_resize(void *context, void *memory, size_t size) {
    (void)context;
    if (size == 0) {
        free(memory);
        return NULL;
    }
    return realloc(memory, size);
}

const Allocator system_allocator = {system_resize, NULL};

void error_set(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error->kind = ERROR_GENERAL;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

static HeapBlock *block_of(const void *memory) {
    return (HeapBlock *)memory - 1;
}

Heap heap_open(const Allocator *allocator) {
    return (Heap){.allocator = allocator};
}

void heap_close(Heap *heap) {
    while (heap->blocks) {
        heap_free(heap, heap->blocks + 1);
    }
}

bool heap_try(Heap *heap, void (*body)(void *context), void *context) {
    Trap trap;
    trap.outer = heap->trap;
    heap->trap = &trap;
    if (setjmp(trap.landing)) {
        heap->trap = trap.outer;
        return false;
    }
    body(context);
    heap->trap = trap.outer;
    return true;
}

void heap_fail_again(Heap *heap) {
    for (; !heap->trap; heap = heap->failures_to) {
        assert(heap->failures_to);
        heap->failures_to->error = heap->error;
    }
    longjmp(heap->trap->landing, 1);
}

void heap_fail_with(Heap *heap, const Error *error) {
    heap->error = *error;
    heap_fail_again(heap);
}

void heap_fail_out_of_memory(Heap *heap) {
    heap_fail_with(heap, &(Error){ERROR_OUT_OF_MEMORY, "out of memory"});
}

void heap_fail_list(Heap *heap, const char *format, va_list arguments) {
    Error error = {ERROR_GENERAL, ""}; // apart from the heap's, which the arguments may quote
    vsnprintf(error.message, sizeof error.message, format, arguments);
    heap_fail_with(heap, &error);
}

void heap_fail(Heap *heap, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    heap_fail_list(heap, format, arguments);
}

static void link_neighbours(Heap *heap, HeapBlock *block) {
    *(block->newer ? &block->newer->older : &heap->blocks) = block;
    if (block->older) {
        block->older->newer = block;
    }
}

void *heap_resize(Heap *heap, void *memory, size_t count, size_t size) {
    size_t bytes = 0;
    HeapBlock *block = NULL;
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2) {
        block = heap->allocator->resize(heap->allocator->context, memory ? block_of(memory) : NULL,
                                        sizeof(HeapBlock) + bytes);
    }
    if (!block) {
        heap_fail_out_of_memory(heap);
    }
    if (!memory) {
        *block = (HeapBlock){.older = heap->blocks, .allocator = heap->allocator};
        atomic_init(&block->holders, 1);
    }
    link_neighbours(heap, block);
    return block + 1;
}

void *heap_alloc(Heap *heap, size_t count, size_t size) {
    void *memory = heap_resize(heap, NULL, count, size);
    return memset(memory, 0, count * size);
}

void *heap_alloc_finalized(Heap *heap, size_t size, Finalizer *finalize) {
    void *memory = heap_alloc(heap, 1, size);
    block_of(memory)->finalize = finalize;
    return memory;
}

static void close_scratch(void *memory) {
    heap_close(memory);
}

Heap *heap_scratch(Heap *parent) {
    Heap *scratch = heap_alloc_finalized(parent, sizeof *scratch, close_scratch);
    scratch->allocator = parent->allocator;
    scratch->failures_to = parent;
    return scratch;
}

void *heap_copy(Heap *heap, const void *memory, size_t count, size_t size) {
    void *copy = heap_resize(heap, NULL, count, size);
    return count ? memcpy(copy, memory, count * size) : copy;
}

char *heap_format(Heap *heap, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = heap_resize(heap, NULL, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void heap_free(Heap *heap, void *memory) {
    if (!memory) {
        return;
    }
    HeapBlock *block = block_of(memory);
    *(block->newer ? &block->newer->older : &heap->blocks) = block->older;
    if (block->older) {
        block->older->newer = block->newer;
    }
    block_release(memory);
}

void block_retain(const void *memory) {
    if (memory) {
        atomic_fetch_add_explicit(&block_of(memory)->holders, 1, memory_order_relaxed);
    }
}

void block_release(const void *memory) {
    if (!memory) {
        return;
    }
    HeapBlock *block = block_of(memory);
    if (atomic_fetch_sub_explicit(&block->holders, 1, memory_order_acq_rel) == 1) {
        if (block->finalize) {
            block->finalize(block + 1);
        }
        block->allocator->resize(block->allocator->context, block, 0);
    }
}
