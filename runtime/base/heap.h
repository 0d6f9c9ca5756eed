// Memory and failure. A Heap owns every block taken from it, so code that fails halfway just calls
// heap_fail: control returns to the nearest heap_try, and heap_close frees what was left.
// A heap belongs to one thread at a time; block_retain and block_release work from any.
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_at, first) __attribute__((format(printf, format_at, first)))
// For the few paths that a profile shows to be worth it.
#define INLINE_CALLS __attribute__((flatten))
#define OUT_OF_LINE __attribute__((noinline))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Acts as realloc, and as free when size is 0. It must be thread-safe and outlive its blocks.
typedef struct {
    void *(*resize)(void *context, void *memory, size_t size);
    void *context;
} Allocator;

extern const Allocator system_allocator;

// Code that recovers from a failure tells by its kind whether it may.
typedef enum { ERROR_GENERAL, ERROR_OUT_OF_MEMORY } ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
} Error;

void error_set(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);

typedef struct Heap {
    const Allocator *allocator;
    struct Block *blocks; // newest first
    struct Trap *trap;
    struct Heap *failures_to; // takes the failures that no heap_try on this heap catches
    // Hears of each file that is read through this heap or its scratch heaps. May be NULL.
    void (*note_file)(struct Heap *heap, const char *path);
    Error error; // why the last heap_try returned false
} Heap;

// Releases what a block holds besides its own bytes. It must not fail or use a heap.
typedef void Finalizer(void *memory);

Heap heap_open(const Allocator *allocator);
// Frees the blocks, newest first.
void heap_close(Heap *heap);

// Runs body, and returns false if it called heap_fail. Calls may nest.
bool heap_try(Heap *heap, void (*body)(void *context), void *context);
_Noreturn void heap_fail(Heap *heap, const char *format, ...) PRINTF_LIKE(2, 3);
_Noreturn void heap_fail_list(Heap *heap, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
_Noreturn void heap_fail_out_of_memory(Heap *heap);
// Fails with an error that was caught elsewhere, and keeps its kind.
_Noreturn void heap_fail_with(Heap *heap, const Error *error);
// Passes the failure that heap_try just caught on to the next one out.
_Noreturn void heap_fail_again(Heap *heap);

// Zeroed memory, aligned to 16 bytes. These fail through the heap and never return NULL.
void *heap_alloc(Heap *heap, size_t count, size_t size);
void *heap_alloc_finalized(Heap *heap, size_t size, Finalizer *finalize);
void *heap_copy(Heap *heap, const void *memory, size_t count, size_t size);
char *heap_format(Heap *heap, const char *format, ...) PRINTF_LIKE(2, 3);
// Added bytes are not zeroed. The block may be NULL, and must not be retained.
void *heap_resize(Heap *heap, void *memory, size_t count, size_t size);
// Gives up the heap's hold on a block, which may be NULL.
void heap_free(Heap *heap, void *memory);

// A heap for a piece of work's temporaries. It fails through its parent and is one of the parent's
// blocks, so heap_free(parent, scratch) frees all that was taken from it.
Heap *heap_scratch(Heap *parent);

#define HEAP_NEW(heap, Type) ((Type *)heap_alloc(heap, 1, sizeof(Type)))
#define HEAP_ARRAY(heap, Type, count) ((Type *)heap_alloc(heap, count, sizeof(Type)))

// A retained block outlives heap_free and heap_close until it is released. Both accept NULL.
void block_retain(const void *memory);
void block_release(const void *memory);
