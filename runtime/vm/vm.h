// The interpreter.
#pragma once

#include "runtime/vm/task.h"

#ifndef STACK_SLOTS
#define STACK_SLOTS (1 << 20)
#endif
#define MAX_NESTED_RUNS 3000
// Loop turns and calls in one instant. A built-in counts as several. Fuzzing sets it lower.
#ifndef FUEL_PER_INSTANT
#define FUEL_PER_INSTANT 1000000000
#endif

// These run code that does not wait, and return its result, which lasts until the next run.
const Value *vm_run(World *world, Entry entry, uint32_t self);
const Value *vm_run_with(World *world, Entry entry, uint32_t self, Value argument);
const Value *vm_call(World *world, Value closure, const Value *arguments, int slot_count);
// After a failure in a function of the library: the script's call that led there, or nowhere.
SourceSpan vm_calling_span(const World *world);

// What the header of a task's first frame starts with.
Value vm_outermost_return(const World *world);
// Runs the task from its saved stack. False if it waits, with its stack saved again.
bool vm_continue(World *world, Task *task);
