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

// The interpreter's own state.
typedef struct {
    Value *stack, *top;
    const Value *frame; // of the code at world->span, or NULL
    int64_t spare_fuel; // set aside to make the running loop stop for a collection
    int nested_runs;
    enum { SUSPEND_NOT, SUSPEND_AFTER, SUSPEND_BEFORE } suspend;
} Interpreter;

// Forgets the code that was running when it failed, so that other code can run.
void vm_recover(World *world);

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
