// Functions whose bodies are in C.
#pragma once

#include "app/api/handles.h"

// The built-in that calls the function. It copies what it needs.
const Builtin *external_new(Heap *heap, const tk_function *function, const Type *parameters,
                            size_t parameter_count, Type result);

bool call_has_failed(const tk_call *call);
// Refuses for a function with a result, which guards and live attributes may call at any time.
tk_status call_may_change(tk_call *call);
