// Sharing frames or runs among processes, and telling whether their results belong together.
#pragma once

#include "runtime/base/digest.h"

#define MAX_SHARDS 1e6

// The frames or runs from `first` up to, but without, `end`.
typedef struct {
    int64_t first, end;
} IndexRange;

// Share `shard`, from 1, of `shards` stretches whose lengths differ by one at most.
IndexRange range_share(IndexRange range, int64_t shard, int64_t shards);

// What results depend on, in parts that a message can name. Shards may be joined, and frames kept,
// only between runs that agree in all of them.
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

// NULL if they agree; otherwise "another seed" or the like.
const char *identity_difference(const Identity *a, const Identity *b);
