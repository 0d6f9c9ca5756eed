#include "grammar/time_formula.h"

static FormulaStage stage_of(Operator op, bool time_is_first) {
    switch (op) {
    case OPERATOR_ADD:
        return STAGE_PLUS;
    case OPERATOR_SUBTRACT:
        return time_is_first ? STAGE_MINUS : STAGE_TAKEN_FROM;
    case OPERATOR_MULTIPLY:
        return STAGE_TIMES;
    case OPERATOR_DIVIDE:
        return time_is_first ? STAGE_OVER : STAGE_NONE;
    default:
        return time_is_first ? STAGE_MODULO : STAGE_NONE;
    }
}

static bool find_within(const IrNode *ir, int depth, TimeFormula *formula) {
    if (ir->kind != IR_ARITHMETIC || type_width(ir->type) != 1 || depth == 0) {
        return ir->kind == IR_TIME;
    }
    bool time_is_first = find_within(ir->a, depth - 1, formula);
    if (!time_is_first) {
        *formula = (TimeFormula){0};
        if (!find_within(ir->b, depth - 1, formula)) {
            return false;
        }
    }
    IrNode *operand = time_is_first ? ir->b : ir->a;
    FormulaStage stage = stage_of(ir->op, time_is_first);
    formula->stages |= (unsigned)stage << (FORMULA_STAGE_BITS * formula->count);
    formula->operands[formula->count++] = operand;
    // A sum with the clock on its right is rounded in a way of its own.
    return stage != STAGE_NONE && operand->kind != IR_TIME && only_looks(operand);
}

bool find_time_formula(const IrNode *ir, TimeFormula *formula) {
    return find_within(ir, MAX_FORMULA_STAGES, formula);
}
