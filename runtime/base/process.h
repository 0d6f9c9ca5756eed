// Other programs, started without a shell. `arguments` ends with NULL, and its first entry is
// looked for on PATH.
#pragma once

#include "runtime/base/array.h"

typedef struct Process Process;

// All of these fail through `heap`, naming the program and quoting the end of its standard error.

// heap_free or heap_close before process_finish kills the program.
Process *process_start(Heap *heap, const char *const *arguments);
// Sends bytes to its standard input. A program that has stopped reading is a failure, not a signal.
// One thread at a time may call this, with a heap of its own.
void process_write(Heap *heap, Process *process, const void *bytes, size_t size);
// Ends its input, waits, and frees the process. Returns its standard output if its status was 0.
Buffer process_finish(Heap *heap, Process *process);
// The same, and appends its standard error to `errors`.
Buffer process_finish_with_errors(Heap *heap, Process *process, Buffer *errors);

// Starting, writing and finishing in one.
Buffer process_run(Heap *heap, const char *const *arguments, const void *input, size_t size);
// Starts a program that goes on by itself, such as a browser, with no input or output.
void process_launch(Heap *heap, const char *const *arguments);
