// One step of a counterexample, in words.
#pragma once

#include "verify/search/search.h"

typedef struct {
    Heap *heap;
    Buffer text;
    SourceSpan span;
} Sentence;

// These append to the text. The step has been taken, or has failed.
void tell_step(Sentence *sentence, const Step *step, bool has_failed);
// The variables that the step has changed.
void tell_changes(Sentence *sentence, Search *search);
// A timer or a wait that comes due as time passes.
void tell_due(Sentence *sentence, const Machine *machine, const Begun *begun);
// "LEG[2].count = 3", for a variable of one slot.
void tell_variable(Search *search, Buffer *out, const Field *field);
