// Finds a family whose members a model cannot tell apart. No code may reach a member from outside,
// and `index` must be a scalarset (Ip and Dill, 1996): it is only stored, in variables of the outer
// level, and tested for equality. Those variables hold nothing else but negative constants.
#include "verify/slice/slicer.h"

typedef struct {
    Slicer *slicer;
    int class;
    uint32_t family_slot; // of the list of its members
    Words slots, locals;  // that may hold an index
    bool has_grown, is_symmetric;
    const Routine *routine;
} Scalarset;

// What the slicer puts round a value does not change it.
static const IrNode *bare(const IrNode *ir) {
    while (ir->kind == IR_NATIVE && ir->builtin == &model_settle) {
        ir = ir->items.items[0];
    }
    return ir;
}

static bool is_outer(const IrNode *ir) {
    return ir->kind == IR_VARIABLE && ir->owner == 0 && !ir->a;
}

static bool is_index(const Scalarset *set, const IrNode *ir) {
    ir = bare(ir);
    if (ir->kind == IR_LOCAL) {
        return words_contain(&set->locals, (uintptr_t)ir->local);
    }
    return is_outer(ir) ? words_contain(&set->slots, ir->slot)
                        : ir->kind == IR_VARIABLE && ir->owner == set->class && !ir->a &&
                              ir->slot == SLOT_INDEX;
}

static bool is_index_or_nobody(const Scalarset *set, const IrNode *ir) {
    return is_index(set, ir) || (bare(ir)->kind == IR_CONSTANT && bare(ir)->value.number < 0);
}

static void add_holder(Scalarset *set, Words *holders, uint64_t holder) {
    if (!words_contain(holders, holder)) {
        ARRAY_PUSH(set->slicer->heap, *holders, holder);
        set->has_grown = true;
    }
}

// An index makes both ends of an assignment hold one.
static void check_copy(Scalarset *set, const IrNode *target, const IrNode *value) {
    const IrNode *ends[] = {target, bare(value)};
    for (size_t at = 0; at < COUNT_OF(ends); at++) {
        if (ends[at]->kind == IR_LOCAL) {
            add_holder(set, &set->locals, (uintptr_t)ends[at]->local);
        } else if (is_outer(ends[at]) && !ends[at]->is_fixed) {
            add_holder(set, &set->slots, ends[at]->slot);
        }
        set->is_symmetric &= is_index_or_nobody(set, ends[at]) && ends[at]->type == TYPE_NUMBER;
    }
}

static bool is_equality(const IrNode *ir) {
    int comparison = ir->detail & ~COMPARE_QUIETLY;
    return ir->kind == IR_NATIVE && ir->builtin == &model_compare &&
           (comparison == IS_EQUAL || comparison == IS_UNEQUAL);
}

// A block is a number that differs from member to member.
static bool names_member(const Scalarset *set, const IrNode *ir) {
    return (is_outer(ir) && ir->slot == set->family_slot) ||
           (ir->kind == IR_SELF && set->routine->owner == set->class) ||
           (ir->kind == IR_VARIABLE && ir->owner == set->class && ir->a);
}

static void check_uses(IrNode *ir, void *context) {
    Scalarset *set = context;
    IrNode declared = {.kind = IR_LOCAL, .type = TYPE_NUMBER, .local = ir->local};
    const IrNode *target = ir->kind == IR_ASSIGN    ? ir->a
                           : ir->kind == IR_DECLARE ? &declared
                                                    : NULL;
    const IrNode *value = ir->kind == IR_ASSIGN ? ir->b : ir->a;
    IrNode *const *items = ir->items.items;
    if (target && value && (is_index(set, target) || is_index(set, value))) {
        check_copy(set, target, value);
    } else if (is_equality(ir) && (is_index(set, items[0]) || is_index(set, items[1]))) {
        set->is_symmetric &= is_index_or_nobody(set, items[0]) && is_index_or_nobody(set, items[1]);
    } else {
        bool counts = ir->kind == IR_FOR && is_index(set, &declared);
        set->is_symmetric &= !counts && !is_index(set, ir) && !names_member(set, ir);
        ir_each_part(ir, check_uses, set);
    }
}

// A parameter, a PARAM and a message get their values by no assignment.
static bool are_only_assigned(const Scalarset *set) {
    const Program *program = set->slicer->unit->program;
    bool are = true;
    ARRAY_EACH (Routine *const, routine, set->slicer->made) {
        ARRAY_EACH (Local *const, parameter, (*routine)->parameters) {
            are &= !words_contain(&set->locals, (uintptr_t)*parameter);
        }
    }
    ARRAY_EACH (const Setup, setup, program->setups) {
        are &= setup->kind != SETUP_PARAMETER || !words_contain(&set->slots, setup->slot);
    }
    ARRAY_EACH (const MachineClass, class, program->classes) {
        ARRAY_EACH (const Action, action, class->actions) {
            are &= action->trigger != TRIGGER_RECEIVE ||
                   !words_contain(&set->slots, action->received.slot);
        }
    }
    return are;
}

void find_symmetric_class(Slicer *slicer) {
    Model *model = slicer->model;
    ARRAY_EACH (const Setup, setup, slicer->unit->program->setups) {
        if (setup->kind != SETUP_MACHINES || !setup->count || setup->owner ||
            is_film_only(slicer, setup->detail)) {
            continue;
        }
        Scalarset set = {slicer, setup->detail, setup->slot, .has_grown = true,
                         .is_symmetric = true};
        while (set.has_grown && set.is_symmetric) {
            set.has_grown = false;
            ARRAY_EACH (Routine *const, routine, slicer->made) {
                set.routine = *routine;
                check_uses((*routine)->body, &set);
            }
        }
        if (set.is_symmetric && are_only_assigned(&set)) {
            model->symmetric_class = set.class;
            ARRAY_EACH (const uint64_t, slot, set.slots) {
                ARRAY_PUSH(slicer->unit->heap, model->index_holders, (uint32_t)*slot);
            }
            return;
        }
    }
}
