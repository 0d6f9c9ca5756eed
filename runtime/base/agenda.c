#include "runtime/base/agenda.h"

static inline bool earlier(AgendaEntry a, AgendaEntry b) {
    if (__builtin_expect(a.due == b.due, 0)) {
        return a.appointment->order < b.appointment->order;
    }
    return a.due < b.due;
}

static inline void put(AgendaEntry *entries, size_t at, AgendaEntry entry) {
    entries[at] = entry;
    entry.appointment->position = at + 1;
}

static inline void rise(AgendaEntry *entries, size_t hole, AgendaEntry entry) {
    while (hole > 0 && earlier(entry, entries[(hole - 1) / 2])) {
        put(entries, hole, entries[(hole - 1) / 2]);
        hole = (hole - 1) / 2;
    }
    put(entries, hole, entry);
}

// The hole sinks to the bottom before the entry rises, so the way down has no branch to mispredict.
static inline void fill_hole(Agenda *agenda, size_t hole, AgendaEntry entry) {
    AgendaEntry *entries = agenda->entries.items;
    size_t count = agenda->entries.count;
    for (size_t child = 2 * hole + 1; child < count; child = 2 * hole + 1) {
        if (child + 1 < count) {
            child += earlier(entries[child + 1], entries[child]);
        }
        put(entries, hole, entries[child]);
        hole = child;
    }
    rise(entries, hole, entry);
}

void agenda_set(Heap *heap, Agenda *agenda, Appointment *appointment, Tick due) {
    AgendaEntry entry = {due, appointment};
    appointment->order = agenda->made++;
    if (appointment->position) {
        fill_hole(agenda, appointment->position - 1, entry);
        return;
    }
    ARRAY_RESERVE(heap, agenda->entries, agenda->entries.count + 1);
    rise(agenda->entries.items, agenda->entries.count++, entry);
}

void agenda_restore(Heap *heap, Agenda *agenda, Appointment *appointment, Tick due) {
    uint64_t made = agenda->made;
    agenda->made = appointment->order;
    agenda_set(heap, agenda, appointment, due);
    agenda->made = made;
}

void agenda_cancel(Agenda *agenda, Appointment *appointment) {
    if (!appointment->position) {
        return;
    }
    size_t hole = appointment->position - 1;
    appointment->position = 0;
    AgendaEntry last = agenda->entries.items[--agenda->entries.count];
    if (hole < agenda->entries.count) {
        fill_hole(agenda, hole, last);
    }
}

Appointment *agenda_pop(Agenda *agenda) {
    Appointment *first = agenda->entries.items[0].appointment;
    agenda_cancel(agenda, first);
    return first;
}
