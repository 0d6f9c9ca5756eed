// The rows of one run, as CSV: one for each part that ends, or for each time of its RECORDs.
// They are handed on as they come, so their memory does not grow with the run.
#pragma once

#include "stats/figures.h"

typedef enum { RECORDS_OF_PARTS, RECORDS_OF_SERIES, RECORD_KINDS } RecordKind;

// Whole lines. The first piece of a run is its header alone.
typedef struct {
    RecordKind kind;
    bool is_header;
    const char *bytes;
    size_t size;
} RecordPiece;

typedef struct {
    void (*take)(void *context, const RecordPiece *piece);
    void *context;
    const char *first_names, *first_cells; // each line starts with these
} RecordSink;

// Call it straight after figures_open. The sink's texts must last as long as the run.
void records_open(Figures *figures, RecordKind kind, RecordSink sink);
// Hands on the rows that are left.
void records_flush(Figures *figures);
// Whether the script has a RECORD.
bool records_are_declared(const Program *program);
