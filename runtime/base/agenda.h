// A queue of things that come due, earliest first, and first come first among equals.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

// Embedded in whatever comes due. A zeroed one is not in an agenda.
typedef struct {
    size_t position; // from 1
    uint64_t order;
} Appointment;

typedef struct {
    Tick due;
    Appointment *appointment;
} AgendaEntry;

typedef struct {
    ARRAY(AgendaEntry) entries; // a binary heap
    uint64_t made;
} Agenda;

// Adds the appointment, or moves it.
void agenda_set(Heap *heap, Agenda *agenda, Appointment *appointment, Tick due);
// Adds a cancelled one again, with the turn that it had among equals.
void agenda_restore(Heap *heap, Agenda *agenda, Appointment *appointment, Tick due);
void agenda_cancel(Agenda *agenda, Appointment *appointment);
Appointment *agenda_pop(Agenda *agenda);

static inline Tick agenda_next(const Agenda *agenda) {
    return agenda->entries.count ? agenda->entries.items[0].due : TICK_NEVER;
}

static inline Tick agenda_second(const Agenda *agenda) {
    const AgendaEntry *entries = agenda->entries.items;
    size_t count = agenda->entries.count;
    return count < 2 ? TICK_NEVER : tick_min(entries[1].due, entries[count > 2 ? 2 : 1].due);
}

static inline Tick agenda_due(const Agenda *agenda, const Appointment *appointment) {
    return appointment->position ? agenda->entries.items[appointment->position - 1].due
                                 : TICK_NEVER;
}

// The structure that holds `member`.
#define CONTAINER_OF(pointer, Type, member) \
    ((Type *)(void *)((char *)(pointer)-offsetof(Type, member)))
