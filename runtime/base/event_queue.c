#include "runtime/base/event_queue.h"

static inline bool earlier(EventQueueEntry a, EventQueueEntry b) {
    if (__builtin_expect(a.due == b.due, 0)) {
        return a.event_handle->order < b.event_handle->order;
    }
    return a.due < b.due;
}

static inline void put(EventQueueEntry *entries, size_t at, EventQueueEntry entry) {
    entries[at] = entry;
    entry.event_handle->position = at + 1;
}

static inline void rise(EventQueueEntry *entries, size_t hole, EventQueueEntry entry) {
    while (hole > 0 && earlier(entry, entries[(hole - 1) / 2])) {
        put(entries, hole, entries[(hole - 1) / 2]);
        hole = (hole - 1) / 2;
    }
    put(entries, hole, entry);
}

// The hole sinks to the bottom before the entry rises, so the way down has no branch to mispredict.
static inline void fill_hole(EventQueue *event_queue, size_t hole, EventQueueEntry entry) {
    EventQueueEntry *entries = event_queue->entries.items;
    size_t count = event_queue->entries.count;
    for (size_t child = 2 * hole + 1; child < count; child = 2 * hole + 1) {
        if (child + 1 < count) {
            child += earlier(entries[child + 1], entries[child]);
        }
        put(entries, hole, entries[child]);
        hole = child;
    }
    rise(entries, hole, entry);
}

void event_queue_set(Heap *heap, EventQueue *event_queue, EventHandle *event_handle, Tick due) {
    EventQueueEntry entry = {due, event_handle};
    event_handle->order = event_queue->made++;
    if (event_handle->position) {
        fill_hole(event_queue, event_handle->position - 1, entry);
        return;
    }
    ARRAY_RESERVE(heap, event_queue->entries, event_queue->entries.count + 1);
    rise(event_queue->entries.items, event_queue->entries.count++, entry);
}

void event_queue_restore(Heap *heap, EventQueue *event_queue, EventHandle *event_handle, Tick due) {
    uint64_t made = event_queue->made;
    event_queue->made = event_handle->order;
    event_queue_set(heap, event_queue, event_handle, due);
    event_queue->made = made;
}

void event_queue_cancel(EventQueue *event_queue, EventHandle *event_handle) {
    if (!event_handle->position) {
        return;
    }
    size_t hole = event_handle->position - 1;
    event_handle->position = 0;
    EventQueueEntry last = event_queue->entries.items[--event_queue->entries.count];
    if (hole < event_queue->entries.count) {
        fill_hole(event_queue, hole, last);
    }
}

EventHandle *event_queue_pop(EventQueue *event_queue) {
    EventHandle *first = event_queue->entries.items[0].event_handle;
    event_queue_cancel(event_queue, first);
    return first;
}
