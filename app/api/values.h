// Between the values of tookima.h and the runtime's slots.
#pragma once

#include "app/api/handles.h"

// NULL for no actor, and for one that has been removed.
Actor *find_actor(const World *runtime, tk_actor actor);
// TK_NONE for what C cannot hold: a channel, a machine or a function.
tk_value value_from_slots(World *runtime, Type type, const Value *slots);
// NULL if the value fits the type, or else what it should have been.
const char *value_misfit(const World *runtime, Type type, tk_value value);
// The value must fit. It may fail through the heap.
void value_to_slots(World *runtime, Type type, tk_value value, Value slots[3]);

typedef struct {
    World *runtime;
    Actor *actor;
    AttributeId id;
    const AttributeInfo *info;
} Attribute;

// Refuses a removed actor, an unknown or read-only attribute, a value that does not fit unless it
// is NULL, and a world that may not change.
tk_status attribute_to_write(tk_world *world, tk_actor actor, const char *name,
                             const tk_value *value, Attribute *found);
