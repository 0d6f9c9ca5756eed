#include "app/command/lsp/framing.h"

#include <string.h>
#include <strings.h>

#define LENGTH_FIELD "Content-Length:"

// Over MAX_LSP_BODY if the text is not such a number.
static size_t length_in(const char *at, const char *end) {
    size_t length = 0, digits = 0;
    while (at < end && *at == ' ') {
        at++;
    }
    for (; at < end && *at >= '0' && *at <= '9' && length <= MAX_LSP_BODY; at++, digits++) {
        length = 10 * length + (size_t)(*at - '0');
    }
    return digits && (at == end || *at == '\r') ? length : MAX_LSP_BODY + 1;
}

LspFrame lsp_frame(const char *bytes, size_t size) {
    size_t length = MAX_LSP_BODY + 1;
    const char *limit = bytes + (size < MAX_LSP_HEADER ? size : MAX_LSP_HEADER);
    for (const char *line = bytes, *end; (end = memchr(line, '\n', (size_t)(limit - line)));
         line = end + 1) {
        size_t width = (size_t)(end - line), field = strlen(LENGTH_FIELD);
        if (width == 0 || (width == 1 && *line == '\r')) {
            size_t body = (size_t)(end + 1 - bytes);
            return (LspFrame){length > MAX_LSP_BODY  ? FRAMING_BROKEN
                              : size - body < length ? FRAMING_INCOMPLETE
                                                     : FRAMING_WHOLE,
                              body, length};
        }
        if (width > field && !strncasecmp(line, LENGTH_FIELD, field)) {
            length = length_in(line + field, end);
        }
    }
    return (LspFrame){size < MAX_LSP_HEADER ? FRAMING_INCOMPLETE : FRAMING_BROKEN, 0, 0};
}
