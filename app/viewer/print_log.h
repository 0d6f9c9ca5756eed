// The latest lines that a run has printed, as far as it has ever been taken. A world that runs
// again from the start prints the same lines, so they are known by their numbers and logged once.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

typedef struct {
    Tick time;
    char *text;
} PrintedLine;

typedef struct {
    Heap *heap;
    ARRAY(PrintedLine) lines;
    int64_t dropped; // older lines
    int64_t printed; // by the present world
} PrintLog;

// False for a line that it has heard before.
bool print_log_add(PrintLog *log, Tick time, const char *line, size_t size);
// Drops the lines after `now`, at which the present world stands.
void print_log_cut(PrintLog *log, Tick now);
void print_log_clear(PrintLog *log);
