// Keeps two runs from writing the same frames, or different films, into one folder at once. A claim
// is a lock on the folder itself, so it leaves no file and ends with its process.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

typedef struct Claim Claim;

// It holds nothing yet, and what it takes lasts until it is freed. `folder` outlives it.
Claim *claim_open(Heap *heap, const char *folder);
// These fail through the heap if another claim stands in the way. Where the system has no such
// locks, they succeed.
void claim_frames(Heap *heap, Claim *claim, int64_t first, int64_t end);
// `film` is a checksum of what decides the pictures.
void claim_for_film(Heap *heap, Claim *claim, uint64_t film);
