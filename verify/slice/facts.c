// The facts that the slicer works out about the script's own IR nodes.
#include "runtime/vm/forms.h"
#include "verify/slice/slicer.h"

enum { KEY_THING, KEY_VARIABLE, KEY_MESSAGE_TYPE };

static Fact *fact_for(Slicer *slicer, uint64_t kind, uint64_t which) {
    uint64_t key[] = {kind, which};
    uint32_t number = intern_table_number(slicer->heap, &slicer->keys, key, COUNT_OF(key));
    if (number == slicer->facts.count) {
        ARRAY_PUSH(slicer->heap, slicer->facts, HEAP_NEW(slicer->heap, Fact));
        slicer->facts.items[number]->number = number;
    }
    return slicer->facts.items[number];
}

Fact *fact_of(Slicer *slicer, const void *thing) {
    return fact_for(slicer, KEY_THING, (uintptr_t)thing);
}

Fact *variable_fact(Slicer *slicer, int owner, uint32_t slot) {
    return fact_for(slicer, KEY_VARIABLE, (uint64_t)owner << 32 | slot);
}

Fact *message_type_fact(Slicer *slicer, Type channel) {
    return fact_for(slicer, KEY_MESSAGE_TYPE, (uint64_t)message_type_root(slicer->unit, channel));
}

Fact *holder_fact(Slicer *slicer, const IrNode *ir) {
    ir = ir->kind == IR_COMPONENT ? ir->a : ir;
    return ir->local ? fact_of(slicer, ir->local) : variable_fact(slicer, ir->owner, ir->slot);
}

Fact *received_fact(Slicer *slicer, int class, const Action *action) {
    int owner = action->received.levels_up < 0 ? 0 : class;
    for (int level = 0; level < action->received.levels_up; level++) {
        owner = class_at(slicer->unit, owner)->parent;
    }
    return variable_fact(slicer, owner, action->received.slot);
}

void establish(Slicer *slicer, bool *flag) {
    slicer->has_changed |= !*flag;
    *flag = true;
}

bool is_opaque(const IrNode *ir) {
    if (is_intrinsic(ir, INTRINSIC_LENGTH) || is_intrinsic(ir, INTRINSIC_DRAW_APART)) {
        return false;
    }
    ARRAY_EACH (IrNode *const, item, ir->items) {
        if (type_base((*item)->type) == TYPE_FUNCTION ||
            (type_base((*item)->type) == TYPE_ACTOR && !has_trait(ir, TRAIT_GENERIC))) {
            return true;
        }
    }
    return ir->builtin->effects & ~(unsigned)EFFECT_RANDOM;
}

static bool any_blurred(Slicer *slicer, IrNode *ir) {
    ARRAY_EACH (IrNode *, item, ir->items) {
        if (is_blurred(slicer, *item)) {
            return true;
        }
    }
    return false;
}

bool is_blurred(Slicer *slicer, IrNode *ir) {
    if (ir->type != TYPE_NUMBER && type_held(ir->type) != TYPE_VEC) {
        return false;
    }
    switch (ir->kind) {
    case IR_TIME:
        return true;
    case IR_LOCAL:
    case IR_VARIABLE:
        return holder_fact(slicer, ir)->is_blurred;
    case IR_ARITHMETIC:
        return is_blurred(slicer, ir->a) || is_blurred(slicer, ir->b);
    case IR_CHOICE:
        return is_blurred(slicer, ir->b) || is_blurred(slicer, ir->c);
    case IR_COMPONENT:
        return is_blurred(slicer, ir->a);
    case IR_CALL:
        return fact_of(slicer, ir->routine)->is_blurred;
    case IR_SEQUENCE:
        return is_blurred(slicer, ir->items.items[ir->items.count - 1]);
    case IR_NATIVE:
        return is_opaque(ir) || any_blurred(slicer, ir);
    default:
        return any_blurred(slicer, ir);
    }
}

IrNode *delay_of(const IrNode *ir) {
    IrNode *delay = delay_argument(ir) < 0 ? NULL : ir->items.items[delay_argument(ir)];
    return delay && !delay->is_none ? delay : NULL;
}

// Whether it calls a built-in that refuses some arguments, and that a model can call as it is.
static bool is_partial(const IrNode *ir) {
    bool has_domain = false;
    for (int at = 0; ir->kind == IR_NATIVE && at < MAX_CONTRACT_ARGUMENTS; at++) {
        has_domain |= ir->builtin->domain[at] != NULL;
    }
    return has_domain && !ir->builtin->effects && !is_opaque(ir);
}

// The divisor, the index or the delay; NULL if it has none, or one that is a good constant.
static IrNode *critical_part(const IrNode *ir) {
    if (ir->kind == IR_ARITHMETIC) {
        bool divides = ir->op == OPERATOR_DIVIDE || ir->op == OPERATOR_MODULO;
        return divides && (ir->b->kind != IR_CONSTANT || ir->b->value.number == 0) ? ir->b : NULL;
    }
    if (ir->kind == IR_NATIVE && (ir->builtin->effects & EFFECT_WAITS)) {
        IrNode *delay = delay_of(ir);
        return delay && (delay->kind != IR_CONSTANT || delay->value.number < 0) ? delay : NULL;
    }
    return ir->kind == IR_ELEMENT ? ir->b : NULL;
}

bool is_left_to_motion(Slicer *slicer, IrNode *ir) {
    IrNode *part = critical_part(ir);
    return part ? is_blurred(slicer, part) : is_partial(ir) && any_blurred(slicer, ir);
}

bool may_fail(Slicer *slicer, IrNode *ir) {
    if (ir->builtin == &form_list_with || is_intrinsic(ir, INTRINSIC_FAIL)) {
        return true;
    }
    if (critical_part(ir) || is_partial(ir)) {
        return !is_left_to_motion(slicer, ir);
    }
    if (ir->kind == IR_CALL) {
        return fact_of(slicer, ir->routine)->is_recursive;
    }
    return ir->kind == IR_WHILE && !waits(ir);
}

typedef struct {
    Slicer *slicer;
    unsigned deeds;
} DeedTally;

static void add_deeds(IrNode *ir, void *context) {
    DeedTally *tally = context;
    tally->deeds |= deeds_of(tally->slicer, ir);
}

unsigned own_deeds(Slicer *slicer, IrNode *ir) {
    switch (ir->kind) {
    case IR_ASSIGN: {
        const IrNode *whole = ir->a->kind == IR_COMPONENT ? ir->a->a : ir->a;
        return !holder_fact(slicer, whole)->is_wanted ? 0 : whole->local ? DEED_LOCAL : DEED_GLOBAL;
    }
    case IR_DECLARE:
        return fact_of(slicer, ir->local)->is_wanted ? DEED_LOCAL : 0;
    case IR_CALL:
        return fact_of(slicer, ir->routine)->deeds;
    case IR_NATIVE: {
        bool acts = ir->builtin == &form_raise_listed || is_intrinsic(ir, INTRINSIC_HOST_TASK) ||
                    (ir->builtin->effects & EFFECT_STEERS) || is_intrinsic(ir, INTRINSIC_RAISE);
        return acts                                                        ? DEED_GLOBAL
               : slicer->is_timed && (ir->builtin->effects & EFFECT_WAITS) ? DEED_LOOP
                                                                           : 0;
    }
    case IR_RETURN:
        return DEED_RETURN;
    case IR_BREAK:
    case IR_CONTINUE:
        return DEED_JUMP;
    case IR_WHILE:
        return waits(ir) ? DEED_LOOP : 0;
    default:
        return 0;
    }
}

unsigned deeds_of(Slicer *slicer, IrNode *ir) {
    if (ir->kind == IR_CLOSURE) {
        return 0;
    }
    DeedTally tally = {slicer, own_deeds(slicer, ir)};
    ir_each_part(ir, add_deeds, &tally);
    if (slicer->is_thorough && may_fail(slicer, ir)) {
        tally.deeds |= DEED_GLOBAL;
    }
    if (ir->kind == IR_START) {
        return tally.deeds & DEED_GLOBAL;
    }
    bool is_loop = ir->kind == IR_WHILE || ir->kind == IR_FOR;
    return is_loop ? tally.deeds & ~(unsigned)DEED_JUMP : tally.deeds;
}

void settle_deeds(Slicer *slicer) {
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        ARRAY_EACH (Routine *, routine, slicer->originals) {
            Fact *fact = fact_of(slicer, *routine);
            unsigned deeds = deeds_of(slicer, (*routine)->body) & (DEED_GLOBAL | DEED_LOOP);
            has_grown |= deeds != fact->deeds;
            fact->deeds = deeds;
        }
    }
}

typedef struct {
    Slicer *slicer;
    Routine *routine;
    bool is_declaration;
} Surveyor;

static void survey_ir(IrNode *ir, void *context) {
    Surveyor *surveyor = context;
    Slicer *slicer = surveyor->slicer;
    fact_of(slicer, ir)->ir = ir;
    Fact *holder = ir->kind == IR_ASSIGN    ? holder_fact(slicer, ir->a)
                   : ir->kind == IR_RETURN  ? fact_of(slicer, surveyor->routine)
                   : ir->kind == IR_DECLARE ? fact_of(slicer, ir->local)
                                            : NULL;
    IrNode *value = ir->kind == IR_ASSIGN ? ir->b : ir->a;
    if (holder && value && is_blurred(slicer, value)) {
        establish(slicer, &holder->is_blurred);
    }
    if (ir->kind == IR_ASSIGN && !(surveyor->is_declaration && ir == surveyor->routine->body)) {
        holder->is_mutable = true;
    }
    if (ir->kind == IR_ASSIGN) {
        survey_counter(slicer, ir);
    }
    if (ir->kind == IR_FOR) {
        fact_of(slicer, ir->local)->is_mutable = true;
    }
    // What a closure returns is not its routine's result.
    ir_each_part(ir->kind == IR_CLOSURE ? ir->a : ir, survey_ir, surveyor);
}

// Marks at least one routine of each cycle of calls.
static void find_recursion(IrNode *ir, void *context) {
    Fact *callee = ir->kind == IR_CALL ? fact_of(context, ir->routine) : NULL;
    if (callee && !callee->is_surveyed) {
        callee->is_surveyed = callee->is_busy = true;
        find_recursion(ir->routine->body, context);
        callee->is_busy = false;
    } else if (callee) {
        callee->is_recursive |= callee->is_busy;
    }
    ir_each_part(ir, find_recursion, context);
}

void survey(Slicer *slicer) {
    const Program *program = slicer->unit->program;
    bool *is_declaration = HEAP_ARRAY(slicer->heap, bool, slicer->originals.count + 1);
    ARRAY_EACH (const Setup, setup, program->setups) {
        is_declaration[setup->entry] = true;
        if (setup->kind == SETUP_PARAMETER) {
            variable_fact(slicer, setup->owner, setup->slot)->is_needed_whole = true;
        }
    }
    for (int class = 0; class < (int)program->classes.count; class ++) {
        variable_fact(slicer, class, SLOT_STATE)->is_mutable = true;
        ARRAY_EACH (const Action, action, program->classes.items[class].actions) {
            if (action->trigger == TRIGGER_RECEIVE) {
                received_fact(slicer, class, action)->is_mutable = true;
                received_fact(slicer, class, action)->is_needed_whole = true;
            }
        }
    }
    for (size_t at = 0; slicer->is_thorough && at < slicer->originals.count; at++) {
        find_recursion(slicer->originals.items[at]->body, slicer);
    }
    do {
        slicer->has_changed = false;
        for (size_t at = 0; at < slicer->originals.count; at++) {
            Routine *routine = slicer->originals.items[at];
            survey_ir(routine->body, &(Surveyor){slicer, routine, is_declaration[at + 1]});
        }
    } while (slicer->has_changed);
}
