#include "runtime/data/csv.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool would_be_converted(const char *text) {
    static const char months[] = "janfebmaraprmayjunjulaugsepoctnovdec";
    text += strspn(text, " ");
    bool is_date = false;
    for (const char *month = months; *month; month += 3) {
        const char *rest = strncasecmp(text, month, 3) ? "" : text + 3 + strspn(text + 3, " -/");
        is_date |= *rest && !rest[strspn(rest, "0123456789")];
    }
    return (*text && strchr("=+-@\t\r\n'#$(.0123456789", *text)) || is_date ||
           !strcasecmp(text, "true") || !strcasecmp(text, "false");
}

static bool needs_quotes(const char *text) {
    return strpbrk(text, "\",;\t\r\n");
}

static bool is_plain_number(const char *text) {
    char *end = NULL;
    (void)strtod(text, &end);
    return !*end && !text[strspn(text, "0123456789.eE+-")];
}

void csv_add_text(Heap *heap, Buffer *out, const char *text) {
    const char *quote = needs_quotes(text) ? "\"" : "";
    buffer_printf(heap, out, "%s%s", quote, would_be_converted(text) ? "'" : "");
    for (; *text; text++) {
        buffer_append(heap, out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    }
    buffer_add(heap, out, quote);
}

void csv_add_value(Heap *heap, Buffer *out, const char *text) {
    (is_plain_number(text) ? buffer_add : csv_add_text)(heap, out, text);
}

bool csv_is_guarded(const char *cell) {
    return *cell == '\'' && would_be_converted(cell + 1);
}
