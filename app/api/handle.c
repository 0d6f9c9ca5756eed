#include "app/api/handles.h"

#include <string.h>

const char *tk_version(void) {
    return TK_VERSION;
}

bool room_is_empty(const tk_room *room) {
    return words_are_zero(room, sizeof *room);
}

bool words_are_zero(const void *words, size_t size) {
    return !memcmp(words, &(tk_room){0}, size);
}

static void tell_host(const tk_host *host, Severity severity, SourceSpan span, const char *text) {
    if (!host->message) {
        return;
    }
    char formatted[MESSAGE_SIZE];
    message_format(formatted, sizeof formatted, severity, span, text);
    SourceSpan end = {span.source, span.offset + span.length, 0};
    tk_message message = {
        .severity = severity == SEVERITY_ERROR     ? TK_ERROR
                    : severity == SEVERITY_WARNING ? TK_WARNING
                                                   : TK_NOTE,
        .text = text,
        .file = span.source ? span.source->path : NULL,
        .line = span_line(span),
        .column = span_column(span),
        .end_line = span_line(end),
        .end_column = span_column(end),
        .formatted = formatted,
    };
    host->message(host->context, &message);
}

static void forward_report(void *context, Severity severity, SourceSpan span, const char *text) {
    tell_host(&((Handle *)context)->host, severity, span, text);
}

Reporter handle_reporter(Handle *handle) {
    return (Reporter){forward_report, handle};
}

tk_status handle_refuse(Handle *handle, const char *format, ...) {
    locale_t outer = uselocale(handle->c_locale);
    Reporter reporter = handle_reporter(handle);
    va_list arguments;
    va_start(arguments, format);
    report_list(&reporter, SEVERITY_ERROR, (SourceSpan){0}, format, arguments);
    va_end(arguments);
    uselocale(outer);
    return TK_BAD_CALL;
}

void handle_note_file(Heap *heap, const char *path) {
    const tk_host *host = &((Handle *)heap)->host;
    const char *objection = host->check_file ? host->check_file(host->context, path) : NULL;
    if (objection) {
        heap_fail(heap, "%s", objection);
    }
}

void *handle_new(const tk_host *host, size_t size) {
    Allocator allocator =
        host->resize ? (Allocator){host->resize, host->context} : system_allocator;
    locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    Handle *handle = c_locale ? allocator.resize(allocator.context, NULL, size) : NULL;
    if (!handle) {
        if (c_locale) {
            freelocale(c_locale);
        }
        tell_host(host, SEVERITY_ERROR, (SourceSpan){0}, "out of memory");
        return NULL;
    }
    memset(handle, 0, size);
    *handle = (Handle){.allocator = allocator, .host = *host, .c_locale = c_locale};
    handle->heap = heap_open(&handle->allocator);
    handle->heap.note_file = handle_note_file;
    return handle;
}

void handle_free(Handle *handle) {
    heap_close(&handle->heap);
    freelocale(handle->c_locale);
    handle->allocator.resize(handle->allocator.context, handle, 0);
}

tk_status handle_try(Handle *handle, void (*body)(void *context), void *context) {
    locale_t outer = uselocale(handle->c_locale);
    bool finished = heap_try(&handle->heap, body, context);
    if (!finished && *handle->heap.error.message) {
        tell_host(&handle->host, SEVERITY_ERROR, (SourceSpan){0}, handle->heap.error.message);
    }
    uselocale(outer);
    return finished ? TK_OK : TK_FAILED;
}
