// Code that does nothing but wait becomes one wait, for which these terms give the bounds.
#include "grammar/abstract/slicer.h"

static Term *make_span(Slicer *slicer, const Term *at, double most, double surely) {
    Term *span = term_new(&slicer->context, TERM_PACK, TYPE_VEC, at->place);
    add_item(slicer, span, make_number(slicer, at, 0));
    add_item(slicer, span, make_number(slicer, at, most));
    return add_item(slicer, span, make_number(slicer, at, surely));
}

static Term *no_span(Slicer *slicer, const Term *at) {
    return make_span(slicer, at, 0, -1);
}

Term *any_span(Slicer *slicer, const Term *at) {
    return make_span(slicer, at, SPAN_ENDLESS, 0);
}

Term *join_spans(Slicer *slicer, Term *a, Term *b, SpanJoint joint) {
    return !a ? b : !b ? a : make_native(slicer, &model_spans, (int)joint, TYPE_VEC, a, a, b);
}

// A branch is worked out only if it may be taken, since it might fail otherwise.
static Term *span_of_branches(Slicer *slicer, const Term *at, Term *condition, Term *then,
                              Term *otherwise) {
    Lift lift = lift_begin(slicer, at, false);
    Term *truth = lift_hold(slicer, &lift, condition, true);
    Term *spans[] = {then, otherwise};
    for (int side = 0; side < 2; side++) {
        Term *is_other = term_of(&slicer->context, TERM_COMPARE, TYPE_BOOL, at->place, truth,
                                 make_number(slicer, at, side));
        is_other->op = OPERATOR_EQUAL;
        Term *none = no_span(slicer, at);
        spans[side] = spans[side] ? term_hold(&slicer->context, lift.steps,
                                              make_choice(slicer, is_other, none, spans[side]))
                                  : none;
    }
    return lift_end(slicer, &lift, make_choice(slicer, truth, spans[0], spans[1]),
                    join_spans(slicer, spans[0], spans[1], SPANS_EITHER));
}

static bool jumps(Slicer *slicer, Term *term) {
    return deeds_of(slicer, term) & (DEED_RETURN | DEED_JUMP);
}

static Term *span_of_loop(Slicer *slicer, Term *term) {
    if (term->kind == TERM_WHILE || jumps(slicer, term->c) || waits(term->a) || waits(term->b)) {
        return any_span(slicer, term);
    }
    Lift lift = lift_begin(slicer, term, false);
    Term *first = lift_hold(slicer, &lift, value_of(slicer, term->a, MODE_STALE), false);
    Term *end = lift_hold(slicer, &lift, value_of(slicer, term->b, MODE_STALE), false);
    Term *turns =
        make_native(slicer, &model_compare, IS_LESS | COMPARE_QUIETLY, TYPE_BOOL, term, first, end);
    Term *all = make_native(slicer, &model_repeated, 0, TYPE_VEC, term,
                            span_of(slicer, term->c, MODE_STALE), first);
    add_item(slicer, turns, make_number(slicer, term, 0));
    add_item(slicer, all, end);
    return lift_end(slicer, &lift, span_of_branches(slicer, term, turns, all, NULL), NULL);
}

static Term *span_of_sequence(Slicer *slicer, Term *term) {
    Term *steps = make_sequence(slicer, TYPE_VEC, term);
    Term *span = NULL;
    bool may_have_left = false;
    ARRAY_EACH (Term *, item, term->items) {
        may_have_left |= jumps(slicer, *item);
        if (may_have_left && waits(*item)) {
            span = join_spans(slicer, span, any_span(slicer, *item), SPANS_IN_TURN);
            break;
        }
        span = join_spans(slicer, span, span_of(slicer, *item, MODE_STALE), SPANS_IN_TURN);
        if ((*item)->kind == TERM_DECLARE && !may_have_left) {
            add_item(slicer, steps, declaration_of(slicer, *item, MODE_STALE));
        }
    }
    return add_item(slicer, steps, span);
}

typedef struct {
    Slicer *slicer;
    SpanJoint joint;
    Term *span;
} Joiner;

static void join_part(Term *part, void *context) {
    Joiner *joiner = context;
    joiner->span = join_spans(joiner->slicer, joiner->span,
                              span_of(joiner->slicer, part, MODE_STALE), joiner->joint);
}

static Term *own_span(Slicer *slicer, Term *term, Mode mode) {
    if (term->kind == TERM_CALL && (term->routine->effects & EFFECT_WAITS)) {
        Term *call = call_of(slicer, term, VERSION_SPAN, mode, TYPE_VEC);
        return call ? call : any_span(slicer, term);
    }
    if (term->kind != TERM_NATIVE || !(term->builtin->effects & EFFECT_WAITS)) {
        return NULL;
    }
    Term *delay = delay_of(slicer, term);
    return delay ? make_native(slicer, &model_span, 0, TYPE_VEC, term,
                               value_of(slicer, delay, mode), NULL)
                 : any_span(slicer, term);
}

Term *span_of(Slicer *slicer, Term *term, Mode mode) {
    if (!waits(term)) {
        return NULL;
    }
    switch (term->kind) {
    case TERM_SEQUENCE:
        return span_of_sequence(slicer, term);
    case TERM_CHOICE: {
        Term *before = span_of(slicer, term->a, MODE_STALE);
        Term *condition = value_of(slicer, term->a, before ? MODE_STALE : mode);
        Term *then = span_of(slicer, term->b, MODE_STALE);
        Term *otherwise = term->c ? span_of(slicer, term->c, MODE_STALE) : NULL;
        return join_spans(slicer, before,
                          span_of_branches(slicer, term, condition, then, otherwise),
                          SPANS_IN_TURN);
    }
    case TERM_LOGIC:
        return any_span(slicer, term);
    case TERM_WHILE:
    case TERM_FOR:
        return span_of_loop(slicer, term);
    default: {
        Joiner parts = {slicer, term->kind == TERM_TOGETHER ? SPANS_SIDE_BY_SIDE : SPANS_IN_TURN,
                        NULL};
        term_each_part(term, join_part, &parts);
        Term *span =
            join_spans(slicer, parts.span, own_span(slicer, term, parts.span ? MODE_STALE : mode),
                       SPANS_IN_TURN);
        return span ? span : no_span(slicer, term);
    }
    }
}
