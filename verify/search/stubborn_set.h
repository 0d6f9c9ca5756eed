// A reduction for machines that affect each other through channels alone.
//
// The behaviours are first widened: a timer may come due between any two steps, a shared channel
// serves in any order, and an action on a channel does not outrank a later one. A search then
// attends to one machine. From each state it takes only the steps of that machine, of those that
// could change what it can do next, and so on: stubborn sets (Valmari, 1990). Any other step can as
// well come later, so the search meets every step that its machine can take, and every standstill.
#pragma once

#include "verify/search/snapshot.h"

typedef struct {
    const Simulation *simulation;
    Machine *centre;
    bool *is_included; // for each machine
    ARRAY(Machine *) included;
} StubbornSet;

// For a simulation that is built and has no snapshot yet. False if the search would then miss a
// pair of a sender and a receiver.
bool stubborn_set_drop_queues(Simulation *simulation);
// NULL if the states hold something that is neither one machine's nor a buffer.
StubbornSet *stubborn_set_new(const Snapshot *snapshot, const Model *model, size_t centre);
// Includes the centre alone.
void stubborn_set_reset(StubbornSet *set);
// Includes the machines that an action of the present state rests on. It may guess, and fail.
void stubborn_set_extend(StubbornSet *set, Machine *machine, const Action *action);
// Includes every machine. False if they all were included already.
bool stubborn_set_widen(StubbornSet *set);
