// The Language Server Protocol's messages: a Content-Length header, an empty line, and JSON.
#pragma once

#include <stddef.h>

#define MAX_LSP_HEADER 4096
#define MAX_LSP_BODY (64 << 20)

typedef struct {
    enum { FRAMING_INCOMPLETE, FRAMING_WHOLE, FRAMING_BROKEN } state;
    size_t body, size; // where the body starts, and its length
} LspFrame;

// Looks for one message at the start of the bytes.
LspFrame lsp_frame(const char *bytes, size_t size);
