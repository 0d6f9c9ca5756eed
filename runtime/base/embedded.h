// Files that the build puts into the binary, so that it runs from anywhere.
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;           // NULL ends a table
    const unsigned char *bytes; // followed by a zero byte
    size_t size;
} EmbeddedFile;

extern const EmbeddedFile embedded_fonts[];   // the first is the default
extern const EmbeddedFile embedded_library[]; // runtime/library/*.tk
