// Statements and expressions, with an extent for each value.
#include "grammar/hazards/prover.h"
#include "runtime/vm/forms.h"

#include <string.h>

// In terms visited and extents copied. It takes a few seconds.
#define MAX_EFFORT 200000000
#define PLAIN_TURNS 2
#define TURNS_TO_STOPS 8

void add_hazard(Prover *prover, Place place, const char *text, const Extent *operand,
                bool may_be_searched) {
    const Stance *stance = &prover->stance;
    bool is_searched = may_be_searched && stance->is_searched && !is_library(place);
    bool is_in_every_run = stance->is_starting && !prover->now.has_waited && !prover->has_drawn;
    if (is_library(place) && operand && operand->given) {
        place = operand->given->place;
    }
    if (!prover->now.is_reached || is_library(place) || stance->is_muted ||
        (stance->is_declaring && !prover->has_drawn)) {
        return;
    }
    ARRAY_EACH (Hazard, known, prover->hazards) {
        if (known->place.source == place.source && known->place.offset == place.offset &&
            known->place.length == place.length && strcmp(known->text, text) == 0) {
            known->is_searched &= is_searched;
            known->is_in_every_run &= is_in_every_run;
            return;
        }
    }
    ARRAY_PUSH(prover->heap, prover->hazards, (Hazard){place, text, is_searched, is_in_every_run});
}

Extent checked_size(Prover *prover, const Term *term, Extent value) {
    if (!interval_within(value.number, -DBL_MAX, DBL_MAX)) {
        add_hazard(prover, term->place, "the result may grow until it is not finite", NULL, false);
        value.number = (Interval){clamp(value.number.low, -DBL_MAX, DBL_MAX),
                                  clamp(value.number.high, -DBL_MAX, DBL_MAX)};
    }
    return value;
}

static Extent arithmetic(Prover *prover, Term *term) {
    Extent a = evaluate(prover, term->a);
    Extent b = evaluate(prover, term->b);
    if ((term->op == OPERATOR_DIVIDE || term->op == OPERATOR_MODULO) && extent_may_be_zero(&b)) {
        add_hazard(prover, term->place, "the divisor may be 0", &b, true);
    }
    Extent result = extent_arithmetic(term->op, &a, &b);
    uint64_t factor = term->op == OPERATOR_MULTIPLY ? key_of(prover, term->a).hash : 0;
    if (factor && factor == key_of(prover, term->b).hash) {
        result.number.low = greater(result.number.low, 0);
    }
    return checked_size(prover, term, result);
}

static Extent truth(Prover *prover, Term *term) {
    const Term *given = NULL;
    Moment otherwise = branch(prover, term, &given);
    Extent value = extent_between(!otherwise.is_reached, prover->now.is_reached, true);
    value.given = given;
    moment_merge(prover, &otherwise);
    return value;
}

static Extent choice(Prover *prover, Term *term) {
    const Term *outer = prover->stance.deciding;
    const Term *given = NULL;
    Moment other = branch(prover, term->a, &given);
    prover->stance.deciding = given;
    Extent value = term->b ? evaluate(prover, term->b) : extent_blank();
    Moment then = prover->now;
    prover->now = other;
    value = extent_join(value, term->c ? evaluate(prover, term->c) : extent_blank());
    prover->stance.deciding = outer;
    moment_merge(prover, &then);
    return value;
}

static Extent gather(Prover *prover, Term *term) {
    Extent all = extent_blank();
    ARRAY_EACH (Term *, item, term->items) {
        all = extent_join(all, evaluate(prover, *item));
    }
    if (term->kind == TERM_LIST) {
        double count = (double)term->items.count;
        return extent_list_of(all, (Interval){count, count});
    }
    if (term->is_none) {
        all.may_be_none = true;
    } else if (term->type == TYPE_VEC && term->items.count < 3) {
        all = extent_join(all, extent_exact(0));
    }
    return all;
}

static Extent element(Prover *prover, Term *term) {
    Extent list = evaluate(prover, term->a);
    Extent index = evaluate(prover, term->b);
    demand_index(prover, term, term->a, &list, &index, 0);
    return extent_element(list);
}

static void assignment(Prover *prover, Term *term) {
    const Term *value = term->b;
    bool only_grows = value->builtin == &form_list_with || value->builtin == &form_list_extend ||
                      value->builtin == &form_list_add;
    // A changed element that is itself a list may be shorter than before.
    bool keeps_lengths = only_grows && type_depth(value->type) == 1;
    Extent extent = evaluate(prover, term->b);
    if (prover->now.is_reached) {
        write_holder(prover, term->a, extent, keeps_lengths);
    }
}

static void leave_to(Prover *prover, Moment *target) {
    moment_absorb(prover, target, &prover->now, NULL);
    moment_free(prover, &prover->now);
}

// The loop's own term names the end of a `for`, which is worked out once.
static Key end_key(const Term *loop) {
    return (Key){hash_mix((uintptr_t)loop) | 1, 0};
}

static void count_on(Prover *prover, const Term *term) {
    Known *counter = known_find(&prover->now, key_of_local(term->local));
    if (counter) {
        Extent one = extent_exact(1);
        Extent next = extent_arithmetic(OPERATOR_ADD, &counter->value, &one);
        forget(prover, counter->key.reads, false);
        known_set(prover, key_of_local(term->local), LIFE_LOCAL, next);
    }
}

static void loop(Prover *prover, Term *term) {
    if (term->kind == TERM_FOR) {
        Extent first = evaluate(prover, term->a);
        known_set(prover, end_key(term), LIFE_LOCAL, evaluate(prover, term->b));
        forget(prover, key_of_local(term->local).reads, false);
        known_set(prover, key_of_local(term->local), LIFE_LOCAL, first);
    } else if (!(term_effects(term) & EFFECT_WAITS)) {
        add_hazard(prover, term->place, "this loop may never end", NULL, true);
    }
    Stance outer = prover->stance;
    Moment head = moment_copy(prover, &prover->now), after = {0}, continued = {0};
    prover->stance.broken = &after;
    prover->stance.continued = &continued;
    for (int turn = 0;; turn++) {
        Moment ended = term->kind == TERM_FOR
                           ? branch_on_counter(prover, key_of_local(term->local), end_key(term))
                           : branch(prover, term->a, NULL);
        moment_absorb(prover, &after, &ended, NULL);
        moment_free(prover, &ended);
        evaluate(prover, term->c);
        moment_merge(prover, &continued);
        if (term->kind == TERM_FOR) {
            count_on(prover, term);
        }
        const Stops *stops = turn < PLAIN_TURNS      ? NULL
                             : turn < TURNS_TO_STOPS ? &prover->stops
                                                     : &(const Stops){0};
        bool has_grown = moment_absorb(prover, &head, &prover->now, stops);
        moment_free(prover, &prover->now);
        if (!has_grown) {
            break;
        }
        prover->now = moment_copy(prover, &head);
    }
    moment_free(prover, &head);
    prover->now = after;
    prover->stance = outer;
}

static void statement(Prover *prover, Term *term) {
    switch (term->kind) {
    case TERM_DECLARE: {
        Extent value = evaluate(prover, term->a);
        forget(prover, key_of_local(term->local).reads, false);
        known_set(prover, key_of_local(term->local), LIFE_LOCAL, value);
        break;
    }
    case TERM_ASSIGN:
        assignment(prover, term);
        break;
    case TERM_BREAK:
    case TERM_CONTINUE:
        leave_to(prover,
                 term->kind == TERM_BREAK ? prover->stance.broken : prover->stance.continued);
        break;
    case TERM_RETURN: {
        Extent value = term->a ? evaluate(prover, term->a) : extent_blank();
        *prover->stance.result = extent_join(*prover->stance.result, value);
        leave_to(prover, prover->stance.returned);
        break;
    }
    case TERM_START:
        evaluate_start(prover, term);
        break;
    case TERM_TOGETHER:
        evaluate_together(prover, term);
        break;
    default:
        loop(prover, term);
    }
}

static Extent constant(const Term *term) {
    Extent value = isnan(term->value.number) ? extent_blank() : extent_exact(term->value.number);
    value.may_be_none = value_is_none(term->value);
    return value;
}

static Extent plain_value(Prover *prover, Term *term) {
    Extent value = extent_blank();
    switch (term->kind) {
    case TERM_CONSTANT:
        return constant(term);
    case TERM_LOCAL:
    case TERM_VARIABLE:
        return read_holder(prover, term);
    case TERM_SELF:
        return value;
    case TERM_TIME:
        return narrowed(prover, term,
                        extent_between(prover->stance.time.low, prover->stance.time.high, false));
    case TERM_ARITHMETIC:
        return narrowed(prover, term, arithmetic(prover, term));
    case TERM_COMPARE:
    case TERM_LOGIC:
        return truth(prover, term);
    case TERM_CHOICE:
        return choice(prover, term);
    case TERM_PACK:
    case TERM_LIST:
        return gather(prover, term);
    case TERM_COMPONENT:
        return narrowed(prover, term, evaluate(prover, term->a));
    case TERM_ELEMENT:
        return narrowed(prover, term, element(prover, term));
    case TERM_CALL:
        return evaluate_call(prover, term);
    case TERM_NATIVE:
        return narrowed(prover, term, evaluate_native(prover, term));
    case TERM_CLOSURE:
        return evaluate_closure(prover, term, 0);
    case TERM_SEQUENCE:
        ARRAY_EACH (Term *, item, term->items) {
            value = evaluate(prover, *item);
        }
        return value;
    default:
        statement(prover, term);
        return value;
    }
}

Extent evaluate(Prover *prover, Term *term) {
    if (++prover->effort > MAX_EFFORT) {
        give_up_following(prover);
    }
    Extent value = prover->now.is_reached ? plain_value(prover, term) : (Extent){0};
    // Nothing has yet been found that it could be, so the next round takes over from here.
    if (!value.is_some) {
        moment_free(prover, &prover->now);
    }
    return prover->now.is_reached ? value : (Extent){0};
}

Extent evaluate_body(Prover *prover, Term *body) {
    Stance outer = prover->stance;
    Moment returned = {0};
    Extent result = {0};
    prover->stance.returned = &returned;
    prover->stance.result = &result;
    evaluate(prover, body);
    result = prover->now.is_reached ? extent_join(result, extent_blank()) : result;
    moment_merge(prover, &returned);
    prover->stance = outer;
    return result;
}
