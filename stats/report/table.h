// Results for a person to read in a terminal.
#pragma once

#include "stats/report/results.h"

#include <stdio.h>

// A sweep gets a row for each design; anything else, a row for each machine, channel and series.
void results_write_table(FILE *stream, const Results *results);
// Names the best design, and says how sure that is. The results must have a choice.
void results_write_ranking(FILE *stream, const Results *results);
