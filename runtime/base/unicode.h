// Text as people save it, and UTF-8.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>

#define UNICODE_REPLACEMENT 0xfffd

// Reads one character and moves past it. A malformed byte reads as UNICODE_REPLACEMENT.
uint32_t utf8_next(const char **text);
void utf8_append(Heap *heap, Buffer *buffer, uint32_t character);
size_t utf8_length(const char *text, size_t size);

// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 (with or without a byte-order mark) or
// Windows-1252, with any line ends. Fails, naming `path`, on what is not text.
Buffer unicode_decode(Heap *heap, const char *bytes, size_t size, const char *path);
// file_read and unicode_decode in one.
Buffer unicode_read_file(Heap *heap, const char *path, size_t max_size);
