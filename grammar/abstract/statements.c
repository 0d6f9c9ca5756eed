// Statements and routines, as a model carries them out.
#include "grammar/abstract/slicer.h"
#include "runtime/vm/forms.h"

// Of calls within spans and estimates.
#define MAX_DEPTH 40

static Term *linger(Slicer *slicer, Term *span, Term *first, Term *last) {
    ARRAY_PUSH(slicer->heap, slicer->lulls, (Lull){first, last});
    return make_native(slicer, &model_linger, 0, TYPE_VOID, first, span, NULL);
}

static Term *or_nothing(Slicer *slicer, Term *made, const Term *at) {
    return made ? made : make_sequence(slicer, TYPE_VOID, at);
}

Term *declaration_of(Slicer *slicer, Term *term, Mode mode) {
    const Fact *fact = fact_of(slicer, term->local);
    if (!fact->is_wanted && !fact->is_estimated) {
        return mode == MODE_EXACT ? effects_of(slicer, term->a) : NULL;
    }
    Term *made = make_copy(slicer, term);
    made->a = mode == MODE_EXACT && !fact->is_wanted ? estimate_of(slicer, term->a)
                                                     : value_of(slicer, term->a, mode);
    return made;
}

// Statements in a row that have no deeds become one wait.
static Term *sequence(Slicer *slicer, Term *term) {
    Term *made = make_sequence(slicer, TYPE_VOID, term);
    Term *span = NULL;
    Lull lull = {0};
    for (size_t at = 0; at <= term->items.count; at++) {
        Term *item = at < term->items.count ? term->items.items[at] : NULL;
        bool is_idle = item && !deeds_of(slicer, item);
        if (span && !is_idle) {
            add_item(slicer, made, linger(slicer, span, lull.first, lull.last));
            span = NULL;
        }
        if (item && !is_idle) {
            add_item(slicer, made,
                     item->kind == TERM_DECLARE ? declaration_of(slicer, item, MODE_EXACT)
                                                : effects_of(slicer, item));
        } else if (item) {
            Term *more = span_of(slicer, item, span ? MODE_STALE : MODE_FRESH);
            lull = more ? (Lull){span ? lull.first : item, item} : lull;
            span = join_spans(slicer, span, more, SPANS_IN_TURN);
            if (item->kind == TERM_DECLARE) {
                add_item(slicer, made,
                         declaration_of(slicer, item, span ? MODE_STALE : MODE_FRESH));
            }
        }
    }
    return made;
}

typedef struct {
    Slicer *slicer;
    Term *made;
} Collector;

static void collect_effects(Term *part, void *context) {
    Collector *collector = context;
    add_item(collector->slicer, collector->made, effects_of(collector->slicer, part));
}

Term *effects_of_parts(Slicer *slicer, Term *term) {
    Collector collector = {slicer, make_sequence(slicer, TYPE_VOID, term)};
    term_each_part(term, collect_effects, &collector);
    return collector.made->items.count ? collector.made : NULL;
}

static Term *branches(Slicer *slicer, Term *term) {
    Term *then = term->b ? effects_of(slicer, term->b) : NULL;
    Term *otherwise = term->c ? effects_of(slicer, term->c) : NULL;
    if (!then && !otherwise) {
        return effects_of(slicer, term->a);
    }
    Term *condition = make_sure(slicer, value_of(slicer, term->a, MODE_EXACT));
    bool is_or = term->kind == TERM_LOGIC && term->op == OPERATOR_OR;
    Term *made = make_choice(slicer, condition, or_nothing(slicer, is_or ? NULL : then, term),
                             is_or ? then : otherwise);
    made->type = TYPE_VOID;
    return made;
}

typedef struct {
    Slicer *slicer;
    Term *made;
    Words inner; // the locals that are declared within
} Forgetter;

static void forget_locals(Term *term, void *context) {
    Forgetter *forgetter = context;
    Slicer *slicer = forgetter->slicer;
    if (term->kind == TERM_DECLARE) {
        ARRAY_PUSH(slicer->checker->scratch, forgetter->inner, (uintptr_t)term->local);
    } else if (term->kind == TERM_ASSIGN && holder_fact(slicer, term->a)->is_wanted) {
        Term *whole = term->a->kind == TERM_COMPONENT ? term->a->a : term->a;
        if (!words_contain(&forgetter->inner, (uintptr_t)whole->local)) {
            add_item(slicer, forgetter->made,
                     term_of(&slicer->context, TERM_ASSIGN, TYPE_VOID, term->place, whole,
                             make_anything(slicer, whole, VAGUE_MOVING)));
        }
    }
    term_each_part(term, forget_locals, forgetter);
}

// For a `for` whose bounds are vague; NULL if the search would never get through it.
static Term *any_turns(Slicer *slicer, Term *term, Term *body) {
    if (!waits(term->c)) {
        Forgetter forgetter = {slicer, make_sequence(slicer, TYPE_VOID, term), {0}};
        forget_locals(term->c, &forgetter);
        return deeds_of(slicer, term) == DEED_LOCAL ? forgetter.made : NULL;
    }
    Term *again = make_anything(slicer, term->a, VAGUE_MOVING);
    Term *counter = term_of(&slicer->context, TERM_DECLARE, TYPE_VOID, term->place,
                            make_anything(slicer, term->a, VAGUE_MOVING), NULL);
    again->type = TYPE_BOOL;
    counter->local = term->local;
    Term *made = term_of(&slicer->context, TERM_WHILE, TYPE_VOID, term->place,
                         make_sure(slicer, again), NULL);
    made->c = make_after(slicer, counter, body);
    made->c->type = TYPE_VOID;
    return made;
}

static Term *loop(Slicer *slicer, Term *term) {
    Term *made = make_copy(slicer, term);
    if (term->kind == TERM_WHILE) {
        made->a = make_sure(slicer, value_of(slicer, term->a, MODE_EXACT));
        made->c = or_nothing(slicer, effects_of(slicer, term->c), term);
        return made;
    }
    establish(slicer, &fact_of(slicer, term->local)->is_wanted);
    made->c = or_nothing(slicer, effects_of(slicer, term->c), term);
    Term *vague = any_turns(slicer, term, made->c);
    Lift lift = lift_begin(slicer, term, false);
    Term *first = value_of(slicer, term->a, MODE_EXACT);
    Term *end = value_of(slicer, term->b, MODE_EXACT);
    made->a = lift_hold(slicer, &lift, vague ? first : make_sure(slicer, first), vague);
    made->b = lift_hold(slicer, &lift, vague ? end : make_sure(slicer, end), vague);
    Term *whole = lift_end(slicer, &lift, made, vague);
    whole->type = TYPE_VOID;
    return whole;
}

static Term *assignment(Slicer *slicer, Term *term) {
    if (!holder_fact(slicer, term->a)->is_wanted) {
        return effects_of(slicer, term->b);
    }
    Term *made = make_copy(slicer, term);
    made->a = value_of(slicer, term->a, MODE_EXACT);
    made->b = value_of(slicer, term->b, MODE_EXACT);
    return made;
}

static Term *failure(Slicer *slicer, Term *term) {
    Lift lift = lift_begin(slicer, term, false);
    Term *plain = make_copy(slicer, term);
    add_item(slicer, plain,
             lift_hold(slicer, &lift, estimate_of(slicer, term->items.items[0]), true));
    Term *vague = add_item(slicer, make_copy(slicer, term), slicer->failure_text);
    return lift_end(slicer, &lift, plain, vague);
}

static Term *function_in_c(Slicer *slicer, Term *term) {
    ARRAY_PUSH(slicer->checker->heap, slicer->model->gaps,
               (Remark){term->place, "this function is in C, and may raise any event; to check the "
                                     "machines with its stand-in, leave the C file out"});
    Term *made =
        add_item(slicer, make_sequence(slicer, TYPE_VOID, term), effects_of_parts(slicer, term));
    add_item(slicer, made, linger(slicer, any_span(slicer, term), term, term));
    return add_item(slicer, made,
                    make_native(slicer, &form_raise_listed, 0, TYPE_VOID, term, NULL, NULL));
}

static Term *native(Slicer *slicer, Term *term) {
    if (is_in_c(term)) {
        return function_in_c(slicer, term);
    }
    if (term->builtin == &form_raise_listed || (term->builtin->effects & EFFECT_STEERS)) {
        return term;
    }
    if (is_call_of(slicer, term, "raise")) {
        return add_item(slicer, make_copy(slicer, term),
                        make_sure(slicer, value_of(slicer, term->items.items[0], MODE_EXACT)));
    }
    bool is_checked = slicer->is_thorough && may_fail(slicer, term);
    if (term->builtin->effects & EFFECT_WAITS) {
        Term *made = make_sequence(slicer, TYPE_VOID, term);
        Term *delay = delay_of(slicer, term);
        ARRAY_EACH (Term *, item, term->items) {
            add_item(slicer, made, *item == delay ? NULL : effects_of(slicer, *item));
        }
        Term *span = any_span(slicer, term);
        if (delay) {
            delay = is_checked ? value_of(slicer, delay, MODE_EXACT) : estimate_of(slicer, delay);
            span = make_native(slicer, &model_span, 0, TYPE_VEC, term, delay, NULL);
        }
        return add_item(slicer, made, linger(slicer, span, term, term));
    }
    if (is_checked && is_call_of(slicer, term, "fail")) {
        return failure(slicer, term);
    }
    return is_checked && !is_opaque(slicer, term) ? value_of(slicer, term, MODE_EXACT)
                                                  : effects_of_parts(slicer, term);
}

// Only the divisor matters.
static Term *division(Slicer *slicer, Term *term) {
    Term *dividend = effects_of(slicer, term->a);
    Term *made = make_native(slicer, &model_arithmetic, QUOTIENT, TYPE_NUMBER, term,
                             make_number(slicer, term, 0), value_of(slicer, term->b, MODE_EXACT));
    return make_after(slicer, dividend, made);
}

static Term *leaving(Slicer *slicer, Term *term) {
    Term *made = make_copy(slicer, term);
    if (term->a && slicer->gives_result) {
        made->a = value_of(slicer, term->a, MODE_EXACT);
        return made;
    }
    return make_after(slicer, term->a ? effects_of(slicer, term->a) : NULL, made);
}

Term *effects_of(Slicer *slicer, Term *term) {
    if (!deeds_of(slicer, term)) {
        return waits(term) ? linger(slicer, span_of(slicer, term, MODE_FRESH), term, term) : NULL;
    }
    bool is_checked = slicer->is_thorough && may_fail(slicer, term);

    Term *made = make_copy(slicer, term);
    switch (term->kind) {
    case TERM_SEQUENCE:
        return sequence(slicer, term);
    case TERM_CHOICE:
    case TERM_LOGIC:
        return branches(slicer, term);
    case TERM_WHILE:
    case TERM_FOR:
        return loop(slicer, term);
    case TERM_ASSIGN:
        return assignment(slicer, term);
    case TERM_CALL:
        return call_of(slicer, term, VERSION_WHOLE, MODE_EXACT, TYPE_VOID);
    case TERM_NATIVE:
        return native(slicer, term);
    case TERM_ARITHMETIC:
        return is_checked ? division(slicer, term) : effects_of_parts(slicer, term);
    case TERM_ELEMENT:
        return is_checked ? value_of(slicer, term, MODE_EXACT) : effects_of_parts(slicer, term);
    case TERM_RETURN:
    case TERM_BREAK:
    case TERM_CONTINUE:
        return leaving(slicer, term);
    case TERM_START:
        made->a = or_nothing(slicer, effects_of(slicer, term->a), term);
        return made;
    case TERM_TOGETHER:
        ARRAY_EACH (Term *, item, term->items) {
            add_item(slicer, made, effects_of(slicer, *item));
        }
        return made;
    default:
        return effects_of_parts(slicer, term);
    }
}

static Term *estimate_of_body(Slicer *slicer, Term *body, size_t from);

static Term *estimate_or_anything(Slicer *slicer, Term *body, size_t from) {
    Term *value = estimate_of_body(slicer, body, from);
    return value ? value
                 : make_native(slicer, &model_anything, 0, slicer->estimated, body, NULL, NULL);
}

// `rest` is the sequence that goes on at `from` if there is no `else`.
static Term *estimate_of_branches(Slicer *slicer, Term *term, Term *rest, size_t from) {
    Lift lift = lift_begin(slicer, term, false);
    Term *truth = lift_hold(slicer, &lift, value_of(slicer, term->a, MODE_STALE), true);
    Term *then = estimate_or_anything(slicer, term->b, 0);
    Term *otherwise = estimate_or_anything(slicer, term->c ? term->c : rest, term->c ? 0 : from);
    return lift_end(slicer, &lift, make_choice(slicer, truth, then, otherwise), NULL);
}

// What the statements from `from` on return, or NULL if that is hard to tell.
static Term *estimate_of_body(Slicer *slicer, Term *body, size_t from) {
    if (body->kind == TERM_RETURN) {
        return value_of(slicer, body->a, MODE_STALE);
    }
    if (body->kind == TERM_CHOICE && body->c) {
        return estimate_of_branches(slicer, body, NULL, 0);
    }
    Term *made = make_sequence(slicer, slicer->estimated, body);
    for (size_t at = from; body->kind == TERM_SEQUENCE && at < body->items.count; at++) {
        Term *item = body->items.items[at];
        if (deeds_of(slicer, item) & DEED_RETURN) {
            return add_item(slicer, made,
                            item->kind == TERM_CHOICE
                                ? estimate_of_branches(slicer, item, body, at + 1)
                                : estimate_or_anything(slicer, item, 0));
        }
        add_item(slicer, made,
                 item->kind == TERM_DECLARE ? declaration_of(slicer, item, MODE_STALE) : NULL);
    }
    return NULL;
}

static void translate_brief(Slicer *slicer, Routine *original, Routine *made, Version version) {
    Fact *fact = fact_of(slicer, original);
    Routine *outer = slicer->context.routine;
    slicer->context.routine = made;
    fact->is_busy = true;
    slicer->depth++;
    Term *value = version == VERSION_SPAN ? span_of(slicer, original->body, MODE_STALE)
                                          : estimate_or_anything(slicer, original->body, 0);
    slicer->depth--;
    fact->is_busy = false;
    slicer->context.routine = outer;
    made->body = term_return(&slicer->context, value);
}

Routine *version_of(Slicer *slicer, Routine *original, Version version) {
    Heap *scratch = slicer->checker->scratch;
    Fact *fact = fact_of(slicer, original);
    if (version != VERSION_WHOLE && (fact->is_busy || slicer->depth == MAX_DEPTH)) {
        return NULL;
    }
    if (fact->versions[version]) {
        return fact->versions[version];
    }
    Routine *made = fact->versions[version] = HEAP_NEW(scratch, Routine);
    made->owner = original->owner;
    ARRAY_PUSH(scratch, slicer->made, made);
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
        Term *body = next.original->body;
        slicer->context.routine = next.version;
        slicer->gives_result = fact_of(slicer, next.original)->is_wanted;
        next.version->body = or_nothing(slicer, effects_of(slicer, body), body);
        // Its end is reached only past a fail() that was left out.
        if (slicer->gives_result) {
            Term *any = make_native(slicer, &model_anything, 0, TYPE_VEC, body, NULL, NULL);
            next.version->body =
                make_after(slicer, next.version->body, term_return(&slicer->context, any));
        }
    }
    slicer->gives_result = false;
}
