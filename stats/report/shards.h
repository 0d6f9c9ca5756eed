// The file in which a shard of a study keeps its figures, and the merging of such files.
#pragma once

#include "runtime/base/shard.h"
#include "runtime/base/source.h"
#include "stats/report/results.h"

#include <stdio.h>

typedef struct {
    int64_t number, count; // shard `number`, from 1, of `count`
    Identity identity;
    ARRAY(const char *) inputs; // tables and other files that its runs read
} ShardLabel;

IndexRange shard_runs(const Results *results, int64_t number, int64_t count);
void shard_write(FILE *stream, const Results *results, const ShardLabel *label);
// Fills empty results. It reports each shard that is missing or of another study, and then gives
// false. A file that is no shard fails through the results' heap.
bool shards_merge(Results *results, const char *const *paths, size_t count,
                  const Reporter *reporter);
