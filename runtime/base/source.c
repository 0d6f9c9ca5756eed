#include "runtime/base/source.h"

#include "runtime/base/unicode.h"

#include <stdio.h>
#include <string.h>

// How much of a long line is shown on either side of the caret, in bytes.
#define EXCERPT_REACH 160

Source *source_new(Heap *heap, const char *path, const char *text, size_t size) {
    Source *source = HEAP_NEW(heap, Source);
    *source = (Source){.path = path, .text = text, .size = size};
    ARRAY_PUSH(heap, source->line_starts, 0);
    for (size_t at = 0; at < size; at++) {
        if (text[at] == '\n') {
            ARRAY_PUSH(heap, source->line_starts, (uint32_t)at + 1);
        }
    }
    return source;
}

int span_line(SourceSpan span) {
    if (!span.source) {
        return 0;
    }
    size_t low = 0;
    size_t high = span.source->line_starts.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (span.source->line_starts.items[middle] <= span.offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return (int)low + 1;
}

static size_t line_start(SourceSpan span) {
    return span.source->line_starts.items[span_line(span) - 1];
}

int span_column(SourceSpan span) {
    if (!span.source) {
        return 0;
    }
    size_t start = line_start(span);
    return (int)utf8_length(span.source->text + start, span.offset - start) + 1;
}

SourceSpan span_join(SourceSpan first, SourceSpan last) {
    if (first.source == last.source && last.offset + last.length > first.offset) {
        first.length = last.offset + last.length - first.offset;
    }
    return first;
}

void report_list(const Reporter *reporter, Severity severity, SourceSpan span, const char *format,
                 va_list arguments) {
    char message[2048];
    vsnprintf(message, sizeof message, format, arguments);
    if (reporter->report) {
        reporter->report(reporter->context, severity, span, message);
    }
}

void report(const Reporter *reporter, Severity severity, SourceSpan span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_list(reporter, severity, span, format, arguments);
    va_end(arguments);
}

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

// The line, or the part of it round the place, and the marks to stand under it.
static void excerpt(SourceSpan span, char *line, char *marks) {
    const char *text = span.source->text;
    size_t from = line_start(span);
    if (span.offset - from > EXCERPT_REACH) {
        from = span.offset - EXCERPT_REACH;
    }
    while (continues_character(text[from])) {
        from++;
    }
    for (size_t at = from;; at++) {
        bool far = at > span.offset + EXCERPT_REACH && !continues_character(text[at]);
        bool ended = at >= span.source->size || text[at] == '\n' || far;
        if (at == span.offset) {
            *marks++ = '^';
        } else if (!ended && !continues_character(text[at]) && at < span.offset + span.length) {
            *marks++ = at < span.offset ? ' ' : '~';
        }
        if (ended) {
            break;
        }
        // Tabs would shift the caret, and other controls could drive the terminal.
        *line++ = (unsigned char)text[at] < ' ' ? ' ' : text[at];
    }
    *line = *marks = '\0';
}

void message_format(char *out, size_t size, Severity severity, SourceSpan span,
                    const char *message) {
    static const char *const names[] = {"note", "warning", "error"};
    if (!span.source) {
        snprintf(out, size, "tookima: %s: %s\n", names[severity], message);
        return;
    }
    char line[2 * EXCERPT_REACH + 16];
    char marks[sizeof line];
    excerpt(span, line, marks);
    int number = span_line(span);
    snprintf(out, size, "%s:%d:%d: %s: %s\n%5d | %s\n      | %s\n", span.source->path, number,
             span_column(span), names[severity], message, number, line, marks);
}
