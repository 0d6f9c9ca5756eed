// The tables of parts and of time series, to which each run of a study adds its rows.
#include "app/api/study.h"
#include "runtime/data/csv.h"

#include <string.h>

_Static_assert((int)TK_PARTS == RECORDS_OF_PARTS && (int)TK_SERIES == RECORDS_OF_SERIES,
               "the kinds of table agree");

tk_status tk_study_record(tk_study *study, tk_record_kind kind, FILE *stream) {
    if ((unsigned)kind >= RECORD_KINDS || !stream) {
        return handle_refuse(&study->handle, "a study records parts or series, to a stream");
    }
    if (study->watched || study->has_begun) {
        return handle_refuse(&study->handle, "ask for records before a study watches or runs");
    }
    if (kind == TK_SERIES && !records_are_declared(study->program->compiled)) {
        return handle_refuse(&study->handle, "the script has no series; declare one as "
                                             "RECORD(\"name\", value, every = seconds)");
    }
    study->records[kind].stream = stream;
    return TK_OK;
}

static bool is_own_column(const char *name) {
    static const char *const names[] = {"replication", "time",      "part", "entered",
                                        "left",        "flow_time", "exit"};
    bool found = false;
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        found |= !strcmp(name, names[at]);
    }
    return found;
}

void study_open_records(const tk_study *study, size_t run, Figures *figures, Heap *heap,
                        RecordSink sink) {
    const Results *results = &study->results;
    size_t designs = results_designs(results);
    Buffer names = {0}, cells = {0};
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        const char *name = results->sweeps.items[sweep].name;
        buffer_printf(heap, &names, "%s%s,", is_own_column(name) ? "sweep:" : "", name);
        csv_add_value(heap, &cells, design_value(results, run % designs, sweep));
        buffer_add(heap, &cells, ",");
    }
    buffer_add(heap, &names, "replication");
    buffer_printf(heap, &cells, "%jd",
                  (intmax_t)results->first_replication + (intmax_t)(run / designs));
    sink.first_names = names.items;
    sink.first_cells = cells.items;
    for (int kind = 0; kind < RECORD_KINDS; kind++) {
        if (study->records[kind].stream) {
            records_open(figures, (RecordKind)kind, sink);
        }
    }
}

void study_write_records(void *context, const RecordPiece *piece) {
    tk_study *study = context;
    StudyRecords *records = &study->records[piece->kind];
    if (piece->is_header) {
        Digest header = digest_bytes(DIGEST_EMPTY, piece->bytes, piece->size);
        if (records->has_header) {
            records->columns_differ |= header != records->header;
            return;
        }
        records->has_header = true;
        records->header = header;
        bool is_ascii = true;
        for (size_t at = 0; at < piece->size; at++) {
            is_ascii &= !(piece->bytes[at] & 0x80);
        }
        fputs(is_ascii ? "" : CSV_BYTE_ORDER_MARK, records->stream);
    }
    fwrite(piece->bytes, 1, piece->size, records->stream);
}

void study_check_records(tk_study *study) {
    if (study->records[RECORDS_OF_SERIES].columns_differ) {
        heap_fail(&study->handle.heap,
                  "the runs have different RECORDs, so their rows do not fit one table");
    }
}
