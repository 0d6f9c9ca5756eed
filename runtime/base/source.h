// Script texts, places in them, and messages about those places.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>

typedef struct {
    const char *path;
    const char *text; // UTF-8 with "\n" line ends
    size_t size;
    ARRAY(uint32_t) line_starts;
    bool is_embedded; // it is part of the program, and so lies in no folder
    bool is_library;  // it declares LIBRARY
    bool is_trusted;  // it declares TRUSTED
} Source;

// A run of bytes in a source. A zeroed one is nowhere.
typedef struct {
    const Source *source;
    uint32_t offset, length;
} SourceSpan;

typedef enum { SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR } Severity;

// Takes messages. A note that follows a warning or an error belongs to it.
typedef struct {
    void (*report)(void *context, Severity severity, SourceSpan span, const char *message);
    void *context;
} Reporter;

// Keeps `path` and `text`, without copying them.
Source *source_new(Heap *heap, const char *path, const char *text, size_t size);

// Both count from 1, and a column is a character. Nowhere is 0.
int span_line(SourceSpan span);
int span_column(SourceSpan span);
// From the start of one place to the end of another.
SourceSpan span_join(SourceSpan first, SourceSpan last);

void report(const Reporter *reporter, Severity severity, SourceSpan span, const char *format, ...)
    PRINTF_LIKE(4, 5);
void report_list(const Reporter *reporter, Severity severity, SourceSpan span, const char *format,
                 va_list arguments) PRINTF_LIKE(4, 0);

// Writes "file:line:column: error: message", the line and a caret, as snprintf would. It takes no
// memory, so it can tell of a lack of it; MESSAGE_SIZE is always enough.
#define MESSAGE_SIZE 8192
void message_format(char *out, size_t size, Severity severity, SourceSpan span,
                    const char *message);
