// Functions in C, from the .c and .so files on the command line. Nothing else loads native code.
#pragma once

#include "app/command/command.h"
#include "runtime/base/digest.h"

enum { MAX_PLUGINS = 64 };

typedef struct Plugins Plugins;

bool path_is_plugin(const char *path);

Plugins *plugins_new(Heap *heap);
// A .c file is compiled first, unless the cache holds the result. Load MAX_PLUGINS at most.
void plugins_load(Command *command, Plugins *plugins, const char *path);
// The body that TK_FUNCTION gave that name, or NULL.
tk_body *plugins_find(void *plugins, const char *name);
// Of the files that were loaded, and of the user's own headers.
Digest plugins_digest(const Plugins *plugins);
// The user's cache, or else a folder that lasts as long as the heap.
const char *cache_folder(Heap *heap);
