// Runs a script under a director, for the suites that look at its frames.
#pragma once

#include "film/director.h"
#include "tests/support/support.h"

typedef struct {
    Heap heap;
    Simulation *simulation;
    Director *director;
    Shot shot; // of the script's size at first
    Buffer messages, printed;
} Filming;

// `fps` is 0 for the script's own. Paths count from the project's root.
Filming *filming_open(const char *script, double fps);
void filming_close(Filming *filming);
// Fails the test if the run fails.
Frame *filming_at(Filming *filming, double seconds);
// Fails the test unless the run fails by that time, with that in its message.
void assert_filming_fails(const char *script, double seconds, const char *message);

// The first mark with exactly that text, or NULL.
const FrameMark *mark_with_text(const Frame *frame, const char *text);
