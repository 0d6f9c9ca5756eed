#include "runtime/base/event_queue.h"

static inline bool earlier(EventQueueEntry a, EventQueueEntry b) {
    if (__builtin_expect(a.due == b.due, 0)) {
        return a.handle->order < b.handle->order;
    }
    return a.due < b.due;
}

static inline void put(EventQueueEntry *entries, size_t at, EventQueueEntry entry) {
    entries[at] = entry;
    entry.handle->position = at + 1;
}

static inline void sift_up(EventQueueEntry *entries, size_t hole, EventQueueEntry entry) {
    while (hole > 0 && earlier(entry, entries[(hole - 1) / 2])) {
        put(entries, hole, entries[(hole - 1) / 2]);
        hole = (hole - 1) / 2;
    }
    put(entries, hole, entry);
}

// This is the bottom-up sift of heapsort. The hole sinks to a leaf before the entry rises, so the
// way down has no branch to mispredict.
static inline void fill_hole(EventQueue *queue, size_t hole, EventQueueEntry entry) {
    EventQueueEntry *entries = queue->entries.items;
    size_t count = queue->entries.count;
    for (size_t child = 2 * hole + 1; child < count; child = 2 * hole + 1) {
        if (child + 1 < count) {
            child += earlier(entries[child + 1], entries[child]);
        }
        put(entries, hole, entries[child]);
        hole = child;
    }
    sift_up(entries, hole, entry);
}

void event_queue_set(Heap *heap, EventQueue *queue, EventHandle *handle, Tick due) {
    EventQueueEntry entry = {due, handle};
    handle->order = queue->next_order++;
    if (handle->position) {
        fill_hole(queue, handle->position - 1, entry);
        return;
    }
    ARRAY_RESERVE(heap, queue->entries, queue->entries.count + 1);
    sift_up(queue->entries.items, queue->entries.count++, entry);
}

void event_queue_restore(Heap *heap, EventQueue *queue, EventHandle *handle, Tick due) {
    uint64_t next_order = queue->next_order;
    queue->next_order = handle->order;
    event_queue_set(heap, queue, handle, due);
    queue->next_order = next_order;
}

void event_queue_cancel(EventQueue *queue, EventHandle *handle) {
    if (!handle->position) {
        return;
    }
    size_t hole = handle->position - 1;
    handle->position = 0;
    EventQueueEntry last = queue->entries.items[--queue->entries.count];
    if (hole < queue->entries.count) {
        fill_hole(queue, hole, last);
    }
}

EventHandle *event_queue_pop(EventQueue *queue) {
    EventHandle *first = queue->entries.items[0].handle;
    event_queue_cancel(queue, first);
    return first;
}
