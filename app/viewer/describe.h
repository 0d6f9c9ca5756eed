// The script and its run as JSON. docs/viewer.md lists the keys.
#pragma once

#include "app/viewer/viewing.h"

// These need a world, and only look at it.
// What holds for the whole run: its settings, controls and diagrams.
json_t *describe_outline(const Viewing *viewing);
// Puts the machines, variables and channels as they stand into the cache.
const Cached *describe_moment(Viewing *viewing, CachedKind kind, int64_t key);
json_t *describe_timeline(const Viewing *viewing, Tick from, Tick to);

// Fills `out`. It runs the script, for live attributes.
tk_status describe_actor(tk_world *world, tk_actor actor, const tk_actor_info *info,
                         const tk_box *box, json_t *out);
// A library machine, as the user declared it, with its figures so far.
json_t *describe_piece(const Viewing *viewing, size_t number);
