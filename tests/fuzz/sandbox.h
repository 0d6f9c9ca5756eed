// What the fuzz targets share: a folder of their own, and a host that keeps a run small.
#pragma once

#include "app/api/handles.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

// Writes a file into the sandbox, which is a temporary folder, and gives its path. That lasts
// until the next call.
const char *sandbox_write(const char *name, const void *bytes, size_t size);

// It refuses files outside the sandbox, and has a budget of memory that starts anew here.
tk_host sandbox_host(void);

// Compiles a script of the sandbox, with the path of a replay or NULL. NULL if it has errors.
tk_program *sandbox_compile(const char *name, const char *replay);
// A world with tiny pictures that fails after some thousand actions. NULL if it does not open.
tk_world *sandbox_open(tk_program *program);
// Runs some hundred instants at most. False if the run has failed.
bool sandbox_run(tk_world *world);
