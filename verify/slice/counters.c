// A counter that a model reads only as `n % k`, with constant k, is kept modulo the least common
// multiple of those k. It then has few values, and each of those remainders is as in a run.
#include "verify/slice/slicer.h"

// Sums of such whole numbers stay exact for longer than any run.
#define MAX_WHOLE 1000
#define MAX_MODULUS 1000000

static bool is_whole_constant(const IrNode *ir, double most) {
    return ir->kind == IR_CONSTANT && ir->type == TYPE_NUMBER && fabs(ir->value.number) <= most &&
           ir->value.number == floor(ir->value.number);
}

static bool is_plain_number(const IrNode *ir) {
    return ir->kind == IR_VARIABLE && !ir->a && ir->type == TYPE_NUMBER;
}

// Whether the assignment is `n += c` or `n -= c`.
static bool is_count(const IrNode *ir) {
    const IrNode *sum = ir->b;
    return is_plain_number(ir->a) && sum->kind == IR_ARITHMETIC &&
           (sum->op == OPERATOR_ADD || sum->op == OPERATOR_SUBTRACT) && is_plain_number(sum->a) &&
           sum->a->owner == ir->a->owner && sum->a->slot == ir->a->slot &&
           is_whole_constant(sum->b, MAX_WHOLE);
}

void survey_counter(Slicer *slicer, const IrNode *assignment) {
    Fact *fact = holder_fact(slicer, assignment->a);
    bool is_set = is_whole_constant(assignment->b, MAX_MODULUS);
    fact->is_set_whole |= is_set;
    fact->is_counted |= is_count(assignment);
    fact->is_needed_whole |= !is_set && !is_count(assignment);
}

uint32_t counter_modulus(const Fact *fact) {
    return fact->is_counted && fact->is_set_whole && !fact->is_needed_whole ? fact->modulus : 0;
}

IrNode *remainder_of_counter(Slicer *slicer, IrNode *ir) {
    if (ir->op != OPERATOR_MODULO || !is_plain_number(ir->a) ||
        !is_whole_constant(ir->b, MAX_MODULUS) || ir->b->value.number < 1) {
        return NULL;
    }
    Fact *fact = holder_fact(slicer, ir->a);
    uint32_t step = fact->modulus ? fact->modulus : 1, multiple = step;
    while (multiple <= MAX_MODULUS && multiple % (uint32_t)ir->b->value.number) {
        multiple += step;
    }
    if (multiple > MAX_MODULUS) {
        return NULL;
    }
    slicer->has_changed |= fact->modulus != multiple;
    fact->modulus = multiple;
    if (!counter_modulus(fact)) {
        return NULL;
    }
    establish(slicer, &fact->is_wanted);
    return ir;
}

IrNode *count_modulo(Slicer *slicer, IrNode *assignment) {
    uint32_t modulus = counter_modulus(holder_fact(slicer, assignment->a));
    if (!modulus) {
        return NULL;
    }
    IrNode *made = make_copy(slicer, assignment);
    made->a = assignment->a;
    made->b = ir_of(slicer->unit, IR_ARITHMETIC, TYPE_NUMBER, assignment->b->span, assignment->b,
                    make_number(slicer, assignment, modulus));
    made->b->op = OPERATOR_MODULO;
    return made;
}
