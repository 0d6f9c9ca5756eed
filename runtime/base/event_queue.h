// A priority queue of events, earliest first. Events that are due together leave in the order set.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

// The owner of an event embeds this, to move or cancel it later. A zeroed one is in no queue.
typedef struct {
    size_t position; // in the binary heap, counted from 1
    uint64_t order;  // breaks ties
} EventHandle;

typedef struct {
    Tick due;
    EventHandle *handle;
} EventQueueEntry;

typedef struct {
    ARRAY(EventQueueEntry) entries; // a binary heap
    uint64_t next_order;
} EventQueue;

// Adds the event, or moves it.
void event_queue_set(Heap *heap, EventQueue *queue, EventHandle *handle, Tick due);
// Adds a cancelled event again, and keeps its old place among events that are due together.
void event_queue_restore(Heap *heap, EventQueue *queue, EventHandle *handle, Tick due);
void event_queue_cancel(EventQueue *queue, EventHandle *handle);
EventHandle *event_queue_pop(EventQueue *queue);

static inline Tick event_queue_next(const EventQueue *queue) {
    return queue->entries.count ? queue->entries.items[0].due : TICK_NEVER;
}

// When the event after the next one is due.
static inline Tick event_queue_second(const EventQueue *queue) {
    const EventQueueEntry *entries = queue->entries.items;
    size_t count = queue->entries.count;
    return count < 2 ? TICK_NEVER : tick_min(entries[1].due, entries[count > 2 ? 2 : 1].due);
}

static inline Tick event_queue_due(const EventQueue *queue, const EventHandle *handle) {
    return handle->position ? queue->entries.items[handle->position - 1].due : TICK_NEVER;
}

// The structure that holds `member`.
#define CONTAINER_OF(pointer, Type, member) \
    ((Type *)(void *)((char *)(pointer)-offsetof(Type, member)))
