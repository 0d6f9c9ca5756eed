// What a run's results depend on, in parts that a message can name. Shards may be joined, and
// frames kept, only between runs that agree in all of them.
#pragma once

#include "app/command/digest.h"
#include "app/command/run.h"

typedef enum {
    IDENTITY_VERSION,
    IDENTITY_SCRIPT, // the text of the scripts and what they include
    IDENTITY_CODE,   // the .c and .so files
    IDENTITY_SEED,
    IDENTITY_OPTIONS, // those that are not neutral, with the content of the files that they name
    IDENTITY_PARTS,
} IdentityPart;

// "version", "script" and so on.
extern const char *const identity_part_names[IDENTITY_PARTS];

typedef struct {
    Digest parts[IDENTITY_PARTS];
} Identity;

// The run must be compiled.
Identity identity_of(const Run *run);
// NULL if they agree; otherwise "another seed" or the like.
const char *identity_difference(const Identity *a, const Identity *b);
