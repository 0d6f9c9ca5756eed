#include "esm/channel.h"

#define MAX_BUFFERED 50000000
#define LEAST_INDEXED 8

static bool goes_before(const Port *a, const Port *b) {
    if (a->since != b->since) {
        return a->since < b->since;
    }
    return a->machine != b->machine ? a->machine->number < b->machine->number
                                    : a->action < b->action;
}

void port_link(PortList *list, Port *port) {
    Port *before = list->last;
    while (before && goes_before(port, before)) {
        before = before->previous;
    }
    port->previous = before;
    port->next = before ? before->next : list->first;
    *(before ? &before->next : &list->first) = port;
    *(port->next ? &port->next->previous : &list->last) = port;
    port->linked = true;
}

void port_unlink(PortList *list, Port *port) {
    *(port->previous ? &port->previous->next : &list->first) = port->next;
    *(port->next ? &port->next->previous : &list->last) = port->previous;
    port->linked = false;
}

// A flat machine's actions lie in order of their states, and so do its ports in a list.
typedef struct PortIndex {
    size_t count;
    Port *ports[];
} PortIndex;

void ports_index(Heap *heap, PortList *list) {
    size_t count = 0;
    for (const Port *port = list->first; port; port = port->next) {
        count++;
    }
    if (count < LEAST_INDEXED || list->first->machine != list->last->machine ||
        list->first->machine->class->is_nested) {
        return;
    }
    list->index = heap_alloc(heap, 1, sizeof(PortIndex) + count * sizeof(Port *));
    for (Port *port = list->first; port; port = port->next) {
        list->index->ports[list->index->count++] = port;
    }
}

Port *ports_look_up(const PortIndex *index) {
    int state = index->ports[0]->machine->state;
    size_t low = 0, high = index->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (index->ports[middle]->action->from < state) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < index->count ? index->ports[low] : NULL;
}

void channel_grow(Heap *heap, Channel *channel) {
    if (channel->count >= MAX_BUFFERED) {
        heap_fail(heap, "%s holds %d messages, which is the limit", channel->name, MAX_BUFFERED);
    }
    size_t room = 2 * channel->room + 4;
    room = room > MAX_BUFFERED ? MAX_BUFFERED : room;
    room = room > channel->capacity ? channel->capacity : room;
    Value *messages = HEAP_ARRAY(heap, Value, room * channel->width);
    for (size_t at = 0; at < channel->count; at++) {
        slots_copy(messages + at * channel->width, channel_message(channel, at), channel->width);
    }
    heap_free(heap, channel->messages);
    channel->messages = messages;
    channel->room = room;
    channel->head = 0;
}
