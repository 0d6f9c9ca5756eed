// Replays as JSON files. docs/verify.md gives the format.
#pragma once

#include "verify/search/replay.h"

// These fail through the heap, naming the file.
const Replay *replay_read(Heap *heap, const char *path);
void replay_write(Heap *heap, const Replay *replay, const char *path);
