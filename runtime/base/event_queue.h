// A queue of things that come due, earliest first, and first come first among equals.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

// Embedded in whatever comes due. A zeroed one is not in an event queue.
typedef struct {
    size_t position; // from 1
    uint64_t order;
} EventHandle;

typedef struct {
    Tick due;
    EventHandle *event_handle;
} EventQueueEntry;

typedef struct {
    ARRAY(EventQueueEntry) entries; // a binary heap
    uint64_t made;
} EventQueue;

// Adds the event, or moves it.
void event_queue_set(Heap *heap, EventQueue *event_queue, EventHandle *event_handle, Tick due);
// Adds a cancelled one again, with the turn that it had among equals.
void event_queue_restore(Heap *heap, EventQueue *event_queue, EventHandle *event_handle, Tick due);
void event_queue_cancel(EventQueue *event_queue, EventHandle *event_handle);
EventHandle *event_queue_pop(EventQueue *event_queue);

static inline Tick event_queue_next(const EventQueue *event_queue) {
    return event_queue->entries.count ? event_queue->entries.items[0].due : TICK_NEVER;
}

static inline Tick event_queue_second(const EventQueue *event_queue) {
    const EventQueueEntry *entries = event_queue->entries.items;
    size_t count = event_queue->entries.count;
    return count < 2 ? TICK_NEVER : tick_min(entries[1].due, entries[count > 2 ? 2 : 1].due);
}

static inline Tick event_queue_due(const EventQueue *event_queue, const EventHandle *event_handle) {
    return event_handle->position ? event_queue->entries.items[event_handle->position - 1].due
                                  : TICK_NEVER;
}

// The structure that holds `member`.
#define CONTAINER_OF(pointer, Type, member) \
    ((Type *)(void *)((char *)(pointer)-offsetof(Type, member)))
