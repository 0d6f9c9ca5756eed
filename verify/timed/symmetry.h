// States that differ only in which member of a family is which have the same future, so the timed
// search keeps one of them: that in which the members are sorted (Ip and Dill, 1996; Hendriks and
// others, 2003). Ties may be sorted either way, which costs states and never loses one.
#pragma once

#include "verify/timed/clocks.h"

typedef struct Symmetry Symmetry;

// NULL unless the model has a family whose members can trade places.
Symmetry *symmetry_new(Search *search);
// Sorts the members in the snapshot's `packed`.
void symmetry_sort(Symmetry *symmetry);
// Gives the timers to the members that the last sort has put in their owners' place.
void symmetry_rename(const Symmetry *symmetry, MovedClock *clocks, size_t count);
// Sorts the members that the last sort found alike, by their clocks' values in `before`.
void symmetry_order_clocks(const Symmetry *symmetry, MovedClocks *clocks, Dbm before);
