#include "runtime/base/shard.h"

IndexRange range_share(IndexRange range, int64_t shard, int64_t shards) {
    int64_t each = (range.end - range.first) / shards, spare = (range.end - range.first) % shards;
    int64_t first = range.first + (shard - 1) * each + (shard - 1 < spare ? shard - 1 : spare);
    return (IndexRange){first, first + each + (shard <= spare)};
}

const char *const identity_part_names[IDENTITY_PARTS] = {"version", "script", "code", "seed",
                                                         "options"};

const char *identity_difference(const Identity *a, const Identity *b) {
    static const char *const differences[IDENTITY_PARTS] = {"another version of tookima",
                                                            "another script", "other C code",
                                                            "another seed", "other options"};
    for (int part = 0; part < IDENTITY_PARTS; part++) {
        if (a->parts[part] != b->parts[part]) {
            return differences[part];
        }
    }
    return a->parts[IDENTITY_OPTIONS] ? NULL : "input that was no file, and cannot be compared";
}
