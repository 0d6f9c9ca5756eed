// Runs the built command on a script, and checks what the script's comments expect.
#pragma once

#include "runtime/base/array.h"
#include "tests/support/support.h"

typedef struct {
    int status; // 128 and the signal, if one ended it
    const char *out, *err;
} Outcome;

// `arguments` ends with NULL. It runs in `folder`, where two hidden files take its output.
Outcome run_tookima(Heap *heap, const char *folder, const char *const *arguments);

typedef struct {
    const char *title; // for failures
    const char *path;  // NULL if the text is not a file of its own
    const char *home;  // the folder whose files it may name
    const char *text;
    const char *options; // unless it has an "args:" line
} ScriptCase;

// docs/developing.md lists the comments.
void check_script_case(Heap *heap, const ScriptCase *script);

typedef ARRAY(const char *) Paths;
// Absolute paths, in order.
Paths paths_matching(Heap *heap, const char *pattern);
