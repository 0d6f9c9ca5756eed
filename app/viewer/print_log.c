#include "app/viewer/print_log.h"

enum { MAX_LINES = 4096, MAX_LINE_SIZE = 400 };

bool print_log_add(PrintLog *log, Tick time, const char *line, size_t size) {
    if (++log->printed <= log->dropped + (int64_t)log->lines.count) {
        return false;
    }
    if (log->lines.count == MAX_LINES) {
        PrintedLine *lines = log->lines.items;
        for (size_t at = 0; at < MAX_LINES / 2; at++) {
            heap_free(log->heap, lines[at].text);
            lines[at] = lines[at + MAX_LINES / 2];
        }
        log->lines.count -= MAX_LINES / 2;
        log->dropped += MAX_LINES / 2;
    }
    int kept = size > MAX_LINE_SIZE ? MAX_LINE_SIZE : (int)size - 1;
    ARRAY_PUSH(log->heap, log->lines,
               (PrintedLine){time, heap_format(log->heap, "%.*s", kept, line)});
    return true;
}

void print_log_cut(PrintLog *log, Tick now) {
    while (log->lines.count && log->lines.items[log->lines.count - 1].time > now) {
        heap_free(log->heap, log->lines.items[--log->lines.count].text);
    }
    // The present may lie among the lines that were dropped.
    if (!log->lines.count) {
        log->dropped = log->printed;
    }
}

void print_log_clear(PrintLog *log) {
    print_log_cut(log, -TICK_NEVER);
    log->dropped = 0;
}
