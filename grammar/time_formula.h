// Finds the formulas of the clock that runtime/vm/time_formula.h can solve.
#pragma once

#include "grammar/ir.h"
#include "runtime/vm/time_formula.h"

typedef struct {
    int count;
    unsigned stages; // as a call's detail holds them
    IrNode *operands[MAX_FORMULA_STAGES];
} TimeFormula;

// False unless the node is `time` with nothing but such stages done to it. `formula` starts zeroed.
bool find_time_formula(const IrNode *ir, TimeFormula *formula);

// Whether it may be worked out earlier or later than it is written.
static inline bool only_looks(IrNode *ir) {
    return !(ir_effects(ir) & ~(unsigned)(EFFECT_READS | EFFECT_SCENE));
}
