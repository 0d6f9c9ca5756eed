// One HTML file that holds a run's film, its timeline and a study's figures. Its own code is in
// stats/report/page/.
#pragma once

#include "stats/report/results.h"
#include "stats/time_series.h"

#include <stdio.h>

// Frames that show the run from a time, at a speed that is 0 in a freeze.
typedef struct {
    int64_t first, frames;
    double from, speed;
} PageCut;

typedef struct {
    Buffer mp4; // empty without frames
    double start, seconds_a_frame;
    int64_t frames;
    ARRAY(PageCut) cuts;
} PageFilm;

void page_write(FILE *stream, const Results *results, const TimeSeries *time_series,
                const PageFilm *film);

// stats/report/page_study.c
void page_write_study(FILE *stream, const Results *results);
// Whether the page has room for each run's values, from which it compares any two designs.
bool page_pairs_designs(const Results *results);
