// Statements and routines, as a model carries them out.
#include "runtime/vm/forms.h"
#include "verify/slice/slicer.h"

// How deeply calls are followed within durations and estimates.
#define MAX_DEPTH 40

static IrNode *linger(Slicer *slicer, IrNode *duration, IrNode *first, IrNode *last) {
    ARRAY_PUSH(slicer->heap, slicer->idle_stretches, (IdleStretch){first, last});
    bool has_delay = first->kind == IR_NATIVE && delay_of(first);
    return make_native(slicer, &model_linger, 0, TYPE_VOID, first, duration,
                       has_delay ? make_delay_site(slicer, first) : make_number(slicer, first, 0));
}

static IrNode *or_nothing(Slicer *slicer, IrNode *made, const IrNode *at) {
    return made ? made : make_sequence(slicer, TYPE_VOID, at);
}

IrNode *declaration_of(Slicer *slicer, IrNode *ir, Mode mode) {
    const Fact *fact = fact_of(slicer, ir->local);
    if (!fact->is_wanted && !fact->is_estimated) {
        return mode == MODE_EXACT ? effects_of(slicer, ir->a) : NULL;
    }
    IrNode *made = make_copy(slicer, ir);
    made->a = mode == MODE_EXACT && !fact->is_wanted ? estimate_of(slicer, ir->a)
                                                     : value_of(slicer, ir->a, mode);
    return made;
}

// Statements in a row that have no deeds become one wait.
static IrNode *sequence(Slicer *slicer, IrNode *ir) {
    IrNode *made = make_sequence(slicer, TYPE_VOID, ir);
    IrNode *duration = NULL;
    IdleStretch stretch = {0};
    for (size_t at = 0; at <= ir->items.count; at++) {
        IrNode *item = at < ir->items.count ? ir->items.items[at] : NULL;
        bool is_idle = item && !deeds_of(slicer, item);
        if (duration && !is_idle) {
            add_item(slicer, made, linger(slicer, duration, stretch.first, stretch.last));
            duration = NULL;
        }
        if (item && !is_idle) {
            add_item(slicer, made,
                     item->kind == IR_DECLARE ? declaration_of(slicer, item, MODE_EXACT)
                                              : effects_of(slicer, item));
        } else if (item) {
            IrNode *more = duration_of(slicer, item, duration ? MODE_STALE : MODE_FRESH);
            stretch = more ? (IdleStretch){duration ? stretch.first : item, item} : stretch;
            duration = join_durations(slicer, duration, more, DURATIONS_IN_TURN);
            if (item->kind == IR_DECLARE) {
                add_item(slicer, made,
                         declaration_of(slicer, item, duration ? MODE_STALE : MODE_FRESH));
            }
        }
    }
    return made;
}

typedef struct {
    Slicer *slicer;
    IrNode *made;
} Collector;

static void collect_effects(IrNode *part, void *context) {
    Collector *collector = context;
    add_item(collector->slicer, collector->made, effects_of(collector->slicer, part));
}

IrNode *effects_of_parts(Slicer *slicer, IrNode *ir) {
    Collector collector = {slicer, make_sequence(slicer, TYPE_VOID, ir)};
    ir_each_part(ir, collect_effects, &collector);
    return collector.made->items.count ? collector.made : NULL;
}

static IrNode *branches(Slicer *slicer, IrNode *ir) {
    IrNode *then = ir->b ? effects_of(slicer, ir->b) : NULL;
    IrNode *otherwise = ir->c ? effects_of(slicer, ir->c) : NULL;
    if (!then && !otherwise) {
        return effects_of(slicer, ir->a);
    }
    IrNode *condition = make_sure(slicer, value_of(slicer, ir->a, MODE_EXACT));
    bool is_or = ir->kind == IR_LOGIC && ir->op == OPERATOR_OR;
    IrNode *made = make_choice(slicer, condition, or_nothing(slicer, is_or ? NULL : then, ir),
                               is_or ? then : otherwise);
    made->type = TYPE_VOID;
    return made;
}

typedef struct {
    Slicer *slicer;
    IrNode *made;
    Words inner; // the locals that are declared within
} Forgetter;

static void forget_locals(IrNode *ir, void *context) {
    Forgetter *forgetter = context;
    Slicer *slicer = forgetter->slicer;
    if (ir->kind == IR_DECLARE) {
        ARRAY_PUSH(slicer->unit->scratch, forgetter->inner, (uintptr_t)ir->local);
    } else if (ir->kind == IR_ASSIGN && holder_fact(slicer, ir->a)->is_wanted) {
        IrNode *whole = ir->a->kind == IR_COMPONENT ? ir->a->a : ir->a;
        if (!words_contain(&forgetter->inner, (uintptr_t)whole->local)) {
            add_item(slicer, forgetter->made,
                     ir_of(slicer->unit, IR_ASSIGN, TYPE_VOID, ir->span, whole,
                           make_anything(slicer, whole, ABSTRACT_MOVING)));
        }
    }
    ir_each_part(ir, forget_locals, forgetter);
}

// For a `for` whose bounds are abstract; NULL if the search would never get through it.
static IrNode *any_turns(Slicer *slicer, IrNode *ir, IrNode *body) {
    if (!waits(ir->c)) {
        Forgetter forgetter = {slicer, make_sequence(slicer, TYPE_VOID, ir), {0}};
        forget_locals(ir->c, &forgetter);
        return deeds_of(slicer, ir) == DEED_LOCAL ? forgetter.made : NULL;
    }
    IrNode *again = make_anything(slicer, ir->a, ABSTRACT_MOVING);
    IrNode *counter = ir_of(slicer->unit, IR_DECLARE, TYPE_VOID, ir->span,
                            make_anything(slicer, ir->a, ABSTRACT_MOVING), NULL);
    again->type = TYPE_BOOL;
    counter->local = ir->local;
    IrNode *made =
        ir_of(slicer->unit, IR_WHILE, TYPE_VOID, ir->span, make_sure(slicer, again), NULL);
    made->c = make_after(slicer, counter, body);
    made->c->type = TYPE_VOID;
    return made;
}

static IrNode *loop(Slicer *slicer, IrNode *ir) {
    IrNode *made = make_copy(slicer, ir);
    if (ir->kind == IR_WHILE) {
        made->a = make_sure(slicer, value_of(slicer, ir->a, MODE_EXACT));
        made->c = or_nothing(slicer, effects_of(slicer, ir->c), ir);
        return made;
    }
    establish(slicer, &fact_of(slicer, ir->local)->is_wanted);
    made->c = or_nothing(slicer, effects_of(slicer, ir->c), ir);
    IrNode *abstract = any_turns(slicer, ir, made->c);
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *first = value_of(slicer, ir->a, MODE_EXACT);
    IrNode *end = value_of(slicer, ir->b, MODE_EXACT);
    made->a = lift_hold(slicer, &lift, abstract ? first : make_sure(slicer, first), abstract);
    made->b = lift_hold(slicer, &lift, abstract ? end : make_sure(slicer, end), abstract);
    IrNode *whole = lift_end(slicer, &lift, made, abstract);
    whole->type = TYPE_VOID;
    return whole;
}

static IrNode *assignment(Slicer *slicer, IrNode *ir) {
    if (!holder_fact(slicer, ir->a)->is_wanted) {
        return effects_of(slicer, ir->b);
    }
    IrNode *made = count_modulo(slicer, ir);
    if (made) {
        return made;
    }
    made = make_copy(slicer, ir);
    made->a = value_of(slicer, ir->a, MODE_EXACT);
    made->b = value_of(slicer, ir->b, MODE_EXACT);
    return made;
}

static IrNode *failure(Slicer *slicer, IrNode *ir) {
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *plain = make_copy(slicer, ir);
    add_item(slicer, plain,
             lift_hold(slicer, &lift, estimate_of(slicer, ir->items.items[0]), true));
    IrNode *abstract = add_item(slicer, make_copy(slicer, ir), slicer->failure_text);
    return lift_end(slicer, &lift, plain, abstract);
}

static IrNode *function_in_c(Slicer *slicer, IrNode *ir) {
    ARRAY_PUSH(slicer->unit->heap, slicer->model->gaps,
               (Remark){ir->span, "this function is in C, and may raise any event; to check the "
                                  "machines with its stand-in, leave the C file out"});
    IrNode *made =
        add_item(slicer, make_sequence(slicer, TYPE_VOID, ir), effects_of_parts(slicer, ir));
    add_item(slicer, made, linger(slicer, any_duration(slicer, ir), ir, ir));
    return add_item(slicer, made,
                    make_native(slicer, &form_raise_listed, 0, TYPE_VOID, ir, NULL, NULL));
}

static IrNode *native(Slicer *slicer, IrNode *ir) {
    if (is_intrinsic(ir, INTRINSIC_HOST_TASK)) {
        return function_in_c(slicer, ir);
    }
    if (ir->builtin == &form_raise_listed || (ir->builtin->effects & EFFECT_STEERS)) {
        return ir;
    }
    if (is_intrinsic(ir, INTRINSIC_RAISE)) {
        return add_item(slicer, make_copy(slicer, ir),
                        make_sure(slicer, value_of(slicer, ir->items.items[0], MODE_EXACT)));
    }
    bool is_checked = slicer->is_thorough && may_fail(slicer, ir);
    if (ir->builtin->effects & EFFECT_WAITS) {
        IrNode *made = make_sequence(slicer, TYPE_VOID, ir);
        IrNode *delay = delay_of(ir);
        ARRAY_EACH (IrNode *, item, ir->items) {
            add_item(slicer, made, *item == delay ? NULL : effects_of(slicer, *item));
        }
        IrNode *duration = any_duration(slicer, ir);
        if (delay) {
            delay = is_checked || slicer->is_timed ? value_of(slicer, delay, MODE_EXACT)
                                                   : estimate_of(slicer, delay);
            duration = make_native(slicer, &model_duration, 0, TYPE_VEC, ir, delay, NULL);
        }
        return add_item(slicer, made, linger(slicer, duration, ir, ir));
    }
    if (is_checked && is_intrinsic(ir, INTRINSIC_FAIL)) {
        return failure(slicer, ir);
    }
    return is_checked && !is_opaque(ir) ? value_of(slicer, ir, MODE_EXACT)
                                        : effects_of_parts(slicer, ir);
}

// Only the divisor matters.
static IrNode *division(Slicer *slicer, IrNode *ir) {
    IrNode *dividend = effects_of(slicer, ir->a);
    IrNode *made = make_native(slicer, &model_arithmetic, QUOTIENT, TYPE_NUMBER, ir,
                               make_number(slicer, ir, 0), value_of(slicer, ir->b, MODE_EXACT));
    return make_after(slicer, dividend, made);
}

static IrNode *leaving(Slicer *slicer, IrNode *ir) {
    IrNode *made = make_copy(slicer, ir);
    if (ir->a && slicer->gives_result) {
        made->a = value_of(slicer, ir->a, MODE_EXACT);
        return made;
    }
    return make_after(slicer, ir->a ? effects_of(slicer, ir->a) : NULL, made);
}

IrNode *effects_of(Slicer *slicer, IrNode *ir) {
    if (!deeds_of(slicer, ir)) {
        return waits(ir) ? linger(slicer, duration_of(slicer, ir, MODE_FRESH), ir, ir) : NULL;
    }
    bool is_checked = slicer->is_thorough && may_fail(slicer, ir);

    IrNode *made = make_copy(slicer, ir);
    switch (ir->kind) {
    case IR_SEQUENCE:
        return sequence(slicer, ir);
    case IR_CHOICE:
    case IR_LOGIC:
        return branches(slicer, ir);
    case IR_WHILE:
    case IR_FOR:
        return loop(slicer, ir);
    case IR_ASSIGN:
        return assignment(slicer, ir);
    case IR_CALL:
        return call_of(slicer, ir, VERSION_WHOLE, MODE_EXACT, TYPE_VOID);
    case IR_NATIVE:
        return native(slicer, ir);
    case IR_ARITHMETIC:
        return is_checked ? division(slicer, ir) : effects_of_parts(slicer, ir);
    case IR_ELEMENT:
        return is_checked ? value_of(slicer, ir, MODE_EXACT) : effects_of_parts(slicer, ir);
    case IR_RETURN:
    case IR_BREAK:
    case IR_CONTINUE:
        return leaving(slicer, ir);
    case IR_START:
        made->a = or_nothing(slicer, effects_of(slicer, ir->a), ir);
        return made;
    case IR_TOGETHER:
        ARRAY_EACH (IrNode *, item, ir->items) {
            add_item(slicer, made, effects_of(slicer, *item));
        }
        return made;
    default:
        return effects_of_parts(slicer, ir);
    }
}

static IrNode *estimate_of_body(Slicer *slicer, IrNode *body, size_t from);

static IrNode *estimate_or_anything(Slicer *slicer, IrNode *body, size_t from) {
    IrNode *value = estimate_of_body(slicer, body, from);
    return value ? value
                 : make_native(slicer, &model_anything, 0, slicer->estimated, body, NULL, NULL);
}

// `rest` is the sequence that goes on at `from` if there is no `else`.
static IrNode *estimate_of_branches(Slicer *slicer, IrNode *ir, IrNode *rest, size_t from) {
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *truth = lift_hold(slicer, &lift, value_of(slicer, ir->a, MODE_STALE), true);
    IrNode *then = estimate_or_anything(slicer, ir->b, 0);
    IrNode *otherwise = estimate_or_anything(slicer, ir->c ? ir->c : rest, ir->c ? 0 : from);
    return lift_end(slicer, &lift, make_choice(slicer, truth, then, otherwise), NULL);
}

// What the statements from `from` on return, or NULL if that is hard to tell.
static IrNode *estimate_of_body(Slicer *slicer, IrNode *body, size_t from) {
    if (body->kind == IR_RETURN) {
        return value_of(slicer, body->a, MODE_STALE);
    }
    if (body->kind == IR_CHOICE && body->c) {
        return estimate_of_branches(slicer, body, NULL, 0);
    }
    IrNode *made = make_sequence(slicer, slicer->estimated, body);
    for (size_t at = from; body->kind == IR_SEQUENCE && at < body->items.count; at++) {
        IrNode *item = body->items.items[at];
        if (deeds_of(slicer, item) & DEED_RETURN) {
            return add_item(slicer, made,
                            item->kind == IR_CHOICE
                                ? estimate_of_branches(slicer, item, body, at + 1)
                                : estimate_or_anything(slicer, item, 0));
        }
        add_item(slicer, made,
                 item->kind == IR_DECLARE ? declaration_of(slicer, item, MODE_STALE) : NULL);
    }
    return NULL;
}

static void translate_brief(Slicer *slicer, Routine *original, Routine *made, Version version) {
    Fact *fact = fact_of(slicer, original);
    Routine *outer = slicer->routine;
    slicer->routine = made;
    fact->is_busy = true;
    slicer->depth++;
    IrNode *value = version == VERSION_DURATION ? duration_of(slicer, original->body, MODE_STALE)
                                                : estimate_or_anything(slicer, original->body, 0);
    slicer->depth--;
    fact->is_busy = false;
    slicer->routine = outer;
    made->body = ir_return(slicer->unit, value);
}

Routine *version_of(Slicer *slicer, Routine *original, Version version) {
    Heap *scratch = slicer->unit->scratch;
    Fact *fact = fact_of(slicer, original);
    if (version != VERSION_WHOLE && (fact->is_busy || slicer->depth == MAX_DEPTH)) {
        return NULL;
    }
    if (fact->versions[version]) {
        return fact->versions[version];
    }
    Routine *made = fact->versions[version] = add_made(slicer, original->owner);
    ARRAY_EACH (Local *, parameter, original->parameters) {
        const Fact *known = fact_of(slicer, *parameter);
        if (known->is_wanted || known->is_estimated) {
            ARRAY_PUSH(scratch, made->parameters, *parameter);
        }
    }
    if (version == VERSION_WHOLE) {
        ARRAY_PUSH(slicer->heap, slicer->due, (Translation){original, made});
    } else {
        translate_brief(slicer, original, made, version);
    }
    return made;
}

void translate_due(Slicer *slicer) {
    while (slicer->due.count) {
        Translation next = slicer->due.items[--slicer->due.count];
        IrNode *body = next.original->body;
        slicer->routine = next.version;
        slicer->gives_result = fact_of(slicer, next.original)->is_wanted;
        next.version->body = or_nothing(slicer, effects_of(slicer, body), body);
        // A function with a result can run off its end only after a fail() that the model left out.
        if (slicer->gives_result) {
            IrNode *any = make_native(slicer, &model_anything, 0, TYPE_VEC, body, NULL, NULL);
            next.version->body =
                make_after(slicer, next.version->body, ir_return(slicer->unit, any));
        }
    }
    slicer->gives_result = false;
}
