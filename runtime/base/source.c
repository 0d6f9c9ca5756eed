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

int place_line(Place place) {
    if (!place.source) {
        return 0;
    }
    size_t low = 0;
    size_t high = place.source->line_starts.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (place.source->line_starts.items[middle] <= place.offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return (int)low + 1;
}

static size_t line_start(Place place) {
    return place.source->line_starts.items[place_line(place) - 1];
}

int place_column(Place place) {
    if (!place.source) {
        return 0;
    }
    size_t start = line_start(place);
    return (int)utf8_length(place.source->text + start, place.offset - start) + 1;
}

Place place_span(Place first, Place last) {
    if (first.source == last.source && last.offset + last.length > first.offset) {
        first.length = last.offset + last.length - first.offset;
    }
    return first;
}

void report_list(const Reporter *reporter, Severity severity, Place place, const char *format,
                 va_list arguments) {
    char message[2048];
    vsnprintf(message, sizeof message, format, arguments);
    if (reporter->report) {
        reporter->report(reporter->context, severity, place, message);
    }
}

void report(const Reporter *reporter, Severity severity, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_list(reporter, severity, place, format, arguments);
    va_end(arguments);
}

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

// The line, or the part of it round the place, and the marks to stand under it.
static void excerpt(Place place, char *line, char *marks) {
    const char *text = place.source->text;
    size_t from = line_start(place);
    if (place.offset - from > EXCERPT_REACH) {
        from = place.offset - EXCERPT_REACH;
    }
    while (continues_character(text[from])) {
        from++;
    }
    for (size_t at = from;; at++) {
        bool far = at > place.offset + EXCERPT_REACH && !continues_character(text[at]);
        bool ended = at >= place.source->size || text[at] == '\n' || far;
        if (at == place.offset) {
            *marks++ = '^';
        } else if (!ended && !continues_character(text[at]) && at < place.offset + place.length) {
            *marks++ = at < place.offset ? ' ' : '~';
        }
        if (ended) {
            break;
        }
        // Tabs would shift the caret, and other controls could drive the terminal.
        *line++ = (unsigned char)text[at] < ' ' ? ' ' : text[at];
    }
    *line = *marks = '\0';
}

void message_format(char *out, size_t size, Severity severity, Place place, const char *message) {
    static const char *const names[] = {"note", "warning", "error"};
    if (!place.source) {
        snprintf(out, size, "tookima: %s: %s\n", names[severity], message);
        return;
    }
    char line[2 * EXCERPT_REACH + 16];
    char marks[sizeof line];
    excerpt(place, line, marks);
    int number = place_line(place);
    snprintf(out, size, "%s:%d:%d: %s: %s\n%5d | %s\n      | %s\n", place.source->path, number,
             place_column(place), names[severity], message, number, line, marks);
}
