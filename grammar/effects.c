// Effect inference: what code may do when it runs, and where that is not allowed.
#include "grammar/checker.h"
#include "runtime/vm/forms.h"

#define EFFECTS_OF_LOOKING (EFFECT_READS | EFFECT_SCENE | EFFECT_RANDOM)

static void add_effects(IrNode *ir, void *effects) {
    *(unsigned *)effects |= ir_effects(ir);
}

static unsigned own_effects(const IrNode *ir) {
    switch (ir->kind) {
    case IR_VARIABLE:
        return ir->is_fixed ? 0 : EFFECT_READS;
    case IR_TIME:
        return EFFECT_READS;
    case IR_CALL:
        return ir->routine->effects;
    case IR_NATIVE:
        return ir->builtin ? ir->builtin->effects | ir->effects : 0;
    case IR_ASSIGN:
        return (ir->a->kind == IR_COMPONENT ? ir->a->a : ir->a)->kind == IR_LOCAL ? 0
                                                                                  : EFFECT_CHANGES;
    case IR_START:
        return EFFECT_CHANGES;
    case IR_TOGETHER:
        return EFFECT_WAITS;
    default:
        return 0;
    }
}

// Which effects of a node's parts count as its own. Those of a live attribute's formula do not,
// since it runs later, when the attribute is read.
static unsigned passed_effects(const IrNode *ir) {
    if (ir->kind == IR_CLOSURE) {
        return !ir->is_formula    ? EFFECTS_OF_LOOKING
               : ir->may_be_plain ? EFFECT_BUILDS | EFFECT_CHANGES
                                  : 0;
    }
    return ir->kind == IR_START ? ~(unsigned)EFFECT_WAITS : ~0U;
}

unsigned ir_effects(IrNode *ir) {
    unsigned of_parts = 0;
    ir_each_part(ir, add_effects, &of_parts);
    return own_effects(ir) | (of_parts & passed_effects(ir));
}

typedef struct {
    Checker *checker;
    Routine *routine;
} CallWalk;

static void note_calls(IrNode *ir, void *context) {
    CallWalk *walk = context;
    if (ir->kind == IR_CALL) {
        ARRAY_PUSH(walk->checker->scratch, ir->routine->callers, walk->routine);
    }
    ir_each_part(ir, note_calls, walk);
}

void settle_effects(IrUnit *unit) {
    RoutineList stale = {0};
    ARRAY_EACH (Routine *, routine, unit->routines) {
        (*routine)->effects = 0;
        (*routine)->visit = 1;
        ARRAY_PUSH(unit->scratch, stale, *routine);
    }
    for (size_t at = 0; at < stale.count; at++) {
        Routine *routine = stale.items[at];
        unsigned effects = ir_effects(routine->body);
        routine->visit = 0;
        if (effects == routine->effects) {
            continue;
        }
        routine->effects = effects;
        ARRAY_EACH (Routine *, caller, routine->callers) {
            if (!(*caller)->visit) {
                (*caller)->visit = 1;
                ARRAY_PUSH(unit->scratch, stale, *caller);
            }
        }
    }
}

typedef struct {
    unsigned effect;
    const IrNode *found;
} EffectSearch;

static void find_effect(IrNode *ir, void *context) {
    EffectSearch *search = context;
    if (!search->found && (own_effects(ir) & search->effect)) {
        search->found = ir;
    } else if (!search->found && (passed_effects(ir) & search->effect)) {
        ir_each_part(ir, find_effect, search);
    }
}

static void forbid(Checker *checker, IrNode *ir, unsigned forbidden, const char *purpose) {
    static const struct {
        unsigned effect;
        const char *doing;
    } deeds[] = {{EFFECT_WAITS, "takes time"},
                 {EFFECT_CHANGES, "changes something or prints"},
                 {EFFECT_BUILDS, "makes a new object"},
                 {EFFECT_RANDOM, "draws at random"},
                 {EFFECT_READS, "varies during the run"},
                 {EFFECT_SCENE, "reads the scene"}};
    unsigned effects = forbidden ? ir_effects(ir) & forbidden : 0;
    for (size_t at = 0; at < COUNT_OF(deeds); at++) {
        if (effects & deeds[at].effect) {
            EffectSearch search = {deeds[at].effect, NULL};
            find_effect(ir, &search);
            Context context = context_in(checker, NULL);
            check_error(&context, search.found->span, "this %s, which %s must not do",
                        deeds[at].doing, purpose);
            return;
        }
    }
}

// A declared attribute that can never change, or that makes an object, is worked out once.
static void settle_closures(IrNode *ir, void *context) {
    ir_each_part(ir, settle_closures, context);
    if (ir->kind == IR_CLOSURE && !ir->may_be_plain) {
        forbid(context, ir->a, EFFECTS_OF_ACTING,
               ir->is_formula ? "a live attribute" : "a function that is given as an argument");
    }
    IrNode *formula = ir->builtin == &form_bind ? ir->items.items[1] : NULL;
    if (formula && formula->may_be_plain) {
        unsigned effects = ir_effects(formula->a);
        if (!(effects & (EFFECT_READS | EFFECT_SCENE)) || (effects & EFFECTS_OF_ACTING)) {
            ir->builtin = &form_set;
            ir->items.items[1] = formula->a->a;
        }
    }
}

// The place of a list that others can change in place, if that is the value of `*part`; or NULL.
static IrNode **exposed_list(IrNode **part) {
    IrNode *ir = *part;
    if (ir->kind == IR_PACK && ir->items.count) { // as `any` or `item` holds it
        return exposed_list(&ir->items.items[ir->items.count - 1]);
    }
    bool is_exposed = (ir->kind == IR_VARIABLE && !ir->is_fixed) || ir->kind == IR_CHOICE ||
                      ir->builtin == &form_get;
    return is_exposed && type_depth(ir->type) ? part : NULL;
}

static void keep_operands(Checker *checker, IrNode **operands, size_t count) {
    size_t first = 0;
    while (first + 1 < count && !exposed_list(&operands[first])) {
        first++;
    }
    bool is_at_risk = false;
    for (size_t at = count; at > first + 1; at--) {
        is_at_risk = is_at_risk || (ir_effects(operands[at - 1]) & EFFECTS_OF_ACTING);
        IrNode **list = is_at_risk ? exposed_list(&operands[at - 2]) : NULL;
        if (list) {
            Context context = context_in(checker, NULL);
            *list = kept(&context, *list);
        }
    }
}

// In `list + [f()]` the list is read first, so it must not show what f then does to its variable.
static void keep_lists_as_read(IrNode *ir, void *checker) {
    ir_each_part(ir, keep_lists_as_read, checker);
    if (ir->kind == IR_NATIVE || ir->kind == IR_LIST) {
        keep_operands(checker, ir->items.items, ir->items.count);
    }
}

static void check_address(Checker *checker, Address *address, bool is_event) {
    if (address->chosen.form == THUNK_ABSENT ||
        !checker->unit->routines.items[address->candidates.entry - 1]->effects) {
        return;
    }
    address->candidates = (Thunk){0};
    if (!is_event) {
        Context context = context_in(checker, NULL);
        check_error(&context, address->span,
                    "a channel that is chosen while running must be picked from a family or "
                    "a constant list, as in C[i], or with ?:");
    }
}

void check_effects(Checker *checker) {
    ARRAY_EACH (Routine *, routine, checker->unit->routines) {
        note_calls((*routine)->body, &(CallWalk){checker, *routine});
    }
    settle_effects(checker->unit);
    ARRAY_EACH (Routine *, routine, checker->unit->routines) {
        settle_closures((*routine)->body, checker);
    }
    settle_effects(checker->unit);
    ARRAY_EACH (Routine *, routine, checker->unit->routines) {
        forbid(checker, (*routine)->body, (*routine)->forbidden, (*routine)->purpose);
        if (!is_for_editor(checker)) { // It matters only to code that runs.
            keep_lists_as_read((*routine)->body, checker);
        }
    }
    ARRAY_EACH (MachineClass, class, checker->program->classes) {
        ARRAY_EACH (Action, action, class->actions) {
            check_address(checker, &action->source, action->trigger == TRIGGER_EVENT);
            check_address(checker, &action->target, false);
        }
    }
}
