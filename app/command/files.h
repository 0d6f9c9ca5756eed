// The command's inputs and outputs, kept so that no output overwrites an input or another output.
// Any thread may call these.
#pragma once

#include "app/command/command.h"

typedef struct Files Files;

Files *files_new(Heap *heap);
// Both give NULL, or else say what would be overwritten. An output may be a folder of frames.
const char *files_add_input(Files *files, const char *path);
const char *files_add_output(Files *files, const char *path);
// The first objection of either, or NULL.
const char *files_objection(Files *files);
// The inputs in the order of first use; NULL past the last. A path lasts as long as `files`.
const char *files_input(Files *files, size_t index);
// Removes this process's part-written files beside the outputs, for when it cannot unwind.
void files_sweep(Files *files);

// "-" or another name for standard output.
bool path_is_standard_output(const char *path);
// In any letter case.
bool path_has_extension(const char *path, const char *extension);
// What follows the last slash.
const char *path_last_part(const char *path);
