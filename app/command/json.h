// Texts and messages as JSON values.
#pragma once

#include "app/tookima.h"
#include "runtime/base/array.h"

#include <jansson.h>

// A path or a quoted line need not be UTF-8, which JSON must be. NULL gives NULL.
json_t *json_text(const char *text);
json_t *json_message(const tk_message *message);
// Replaces the content of `out`, and takes over the reference to `value`.
void json_write(Heap *heap, Buffer *out, json_t *value);
