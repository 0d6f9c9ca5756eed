// The library's answers in the protocol's JSON.
#pragma once

#include "app/command/json.h"
#include "app/command/lsp/documents.h"

// A question that has been asked about an open document.
typedef struct {
    Heap *heap;
    Documents *documents;
    const Document *document;
    const tk_analysis *analysis;
    const json_t *parameters;
} Asked;

json_t *reply_diagnostics(const Asked *asked);
json_t *reply_hover(const Asked *asked);
json_t *reply_definition(const Asked *asked);
json_t *reply_references(const Asked *asked);
json_t *reply_completions(const Asked *asked);
json_t *reply_signatures(const Asked *asked);
json_t *reply_outline(const Asked *asked);
