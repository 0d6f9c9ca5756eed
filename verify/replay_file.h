// Replays as JSON files. docs/verify.md gives the format.
#pragma once

#include "app/api/handles.h"

// These fail through the heap, naming the file.
const Replay *replay_read(Heap *heap, const char *path);
void replay_write(Heap *heap, const Replay *replay, const char *path);

// Plays the program's replay once in silence, so that its runs can last until it is over.
void replay_find_end(tk_program *program);
