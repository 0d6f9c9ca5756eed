// The script and its run as JSON. docs/viewer.md lists the keys.
#pragma once

#include "app/viewer/viewing.h"

// NULL unless the program has that PARAM.
const Setup *parameter_named(const Program *program, const char *name);

// These need a world, and only look at it.
// What holds for the whole run: its settings, controls and diagrams.
json_t *describe_outline(const Viewing *viewing);
// Puts the machines, variables and channels as they stand into the cache.
const Cached *describe_moment(Viewing *viewing, CachedKind kind, int64_t key);
json_t *describe_timeline(const Viewing *viewing, Tick from, Tick to);

// Fills `out`. It runs the script, for live attributes.
void describe_actor(World *world, Actor *actor, const Frame *frame, json_t *out);
