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

void csv_write_text(FILE *stream, const char *text) {
    bool quoted = strpbrk(text, "\",;\t\r\n");
    fputs(quoted ? "\"" : "", stream);
    fputs(would_be_converted(text) ? "'" : "", stream);
    for (; *text; text++) {
        fputs(*text == '"' ? "\"" : "", stream);
        fputc(*text, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

void csv_write_value(FILE *stream, const char *text) {
    char *end = NULL;
    (void)strtod(text, &end);
    if (!*end && !text[strspn(text, "0123456789.eE+-")]) {
        fputs(text, stream);
    } else {
        csv_write_text(stream, text);
    }
}

bool csv_is_guarded(const char *cell) {
    return *cell == '\'' && would_be_converted(cell + 1);
}
