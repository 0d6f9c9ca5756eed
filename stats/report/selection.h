// Ranking and selection on common random numbers, by paired comparisons in stages.
//
// The chance of error is shared among the stages and the rivals of the true best design
// (Bonferroni). So with 95% confidence that design is never dropped, and is no further ahead of
// the leader than the shortfall. Each comparison takes its differences to be about normal.
#pragma once

#include "stats/report/results.h"

// Drops each contender that another is clearly better than, and sets the choice's leader and
// shortfall. `looks` is how often it may be called in all.
void selection_look(Results *results, const ResultRow *row, int looks);
// Whether more replications could still part the contenders.
bool selection_is_open(const Results *results);
