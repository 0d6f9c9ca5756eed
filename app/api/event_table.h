// An event file as a table, whose header says which columns hold the time and the event.
#pragma once

#include "runtime/data/csv.h"

// It begins with only its heap and its source set.
typedef struct {
    Heap *heap;
    const Source *source;
    char separator; // 0 until there is a header
    size_t time, event, width;
    size_t date;         // `width` unless the date has a column of its own
    bool is_time_first;  // of the columns that have a name
    bool has_other_unit; // as in "Time (min)"
    const char *header_end;
    const char *fault; // of the header, or NULL

    CsvRow row;
    char *store;
    Buffer moment; // the date and the time together
} EventTable;

// If the line is a header, the table takes its columns from there on.
bool event_table_adopt(EventTable *table, const char *line);

// Its texts last until the table reads again.
typedef struct {
    CsvCell time, event;
    const char *end;   // of its last line
    const char *fault; // or NULL
    bool is_empty;
} EventRow;

EventRow event_table_row(EventTable *table, const char *line);
