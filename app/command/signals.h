// Ctrl-C, kill and a closed pipe. A signal first asks the command to unwind, which removes its
// part-written files. If the script does not let go within a moment, they are swept up. Either way
// the process then dies of that signal, as shells and job schedulers expect.
#pragma once

#include "app/command/files.h"

typedef struct Signals Signals;

// Call it before any thread starts.
Signals *signals_watch(Heap *heap, Files *files);
// Allows seconds to unwind, for work that looks for signals often and has children to end.
void signals_be_patient(Signals *signals);
// The signal that has come, or 0.
int signals_caught(const Signals *signals);
// Stops watching, and does not return if a signal has come.
void signals_end(Signals *signals);
_Noreturn void die_of_signal(int number);
