// Keeps a run's manifest while its frames are drawn, and finds the frames that --resume may skip.
#pragma once

#include "app/command/manifest.h"

typedef struct Journal Journal;

// `name` is the manifest's. Nothing is written before the first frame.
Journal *journal_open(Run *run, const char *name);
// Keeps the frames in the range that the folder holds from the same inputs, and gives their number.
int64_t journal_resume(Journal *journal, IndexRange range);
// Whether the frame was kept. Numbers must rise from call to call.
bool journal_has_kept(Journal *journal, int64_t number);
// For tk_film_options.wrote.
void journal_note_frame(void *journal, int64_t number, const void *png, size_t size);
// After the film has finished.
void journal_close(Journal *journal);
