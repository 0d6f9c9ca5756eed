// Statements and expressions, with an extent for each value.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

#include <string.h>

// In IR nodes visited and extents copied. It takes a few seconds.
#define MAX_EFFORT 200000000
#define PLAIN_TURNS 2
#define TURNS_TO_STOPS 8

void add_hazard(Prover *prover, SourceSpan span, const char *text, const Extent *operand,
                bool may_be_searched) {
    const Stance *stance = &prover->stance;
    bool is_searched = may_be_searched && stance->is_searched && !is_library(span);
    bool is_in_every_run = stance->is_starting && !prover->now.has_waited && !prover->has_drawn;
    if (is_library(span) && operand && operand->given) {
        span = operand->given->span;
    }
    if (!prover->now.is_reached || is_library(span) || stance->is_muted ||
        (stance->is_declaring && !prover->has_drawn)) {
        return;
    }
    ARRAY_EACH (Hazard, known, prover->hazards) {
        if (known->span.source == span.source && known->span.offset == span.offset &&
            known->span.length == span.length && strcmp(known->text, text) == 0) {
            known->is_searched &= is_searched;
            known->is_in_every_run &= is_in_every_run;
            return;
        }
    }
    ARRAY_PUSH(prover->heap, prover->hazards, (Hazard){span, text, is_searched, is_in_every_run});
}

Extent checked_size(Prover *prover, const IrNode *ir, Extent value) {
    if (!interval_within(value.number, -DBL_MAX, DBL_MAX)) {
        add_hazard(prover, ir->span, "the result may grow until it is not finite", NULL, false);
        value.number = (Interval){clamp(value.number.low, -DBL_MAX, DBL_MAX),
                                  clamp(value.number.high, -DBL_MAX, DBL_MAX)};
    }
    return value;
}

static Extent arithmetic(Prover *prover, IrNode *ir) {
    Extent a = evaluate(prover, ir->a);
    Extent b = evaluate(prover, ir->b);
    if ((ir->op == OPERATOR_DIVIDE || ir->op == OPERATOR_MODULO) && extent_may_be_zero(&b)) {
        add_hazard(prover, ir->span, "the divisor may be 0", &b, true);
    }
    Extent result = extent_arithmetic(ir->op, &a, &b);
    uint64_t factor = ir->op == OPERATOR_MULTIPLY ? key_of(prover, ir->a).hash : 0;
    if (factor && factor == key_of(prover, ir->b).hash) {
        result.number.low = greater(result.number.low, 0);
    }
    return checked_size(prover, ir, result);
}

static Extent truth(Prover *prover, IrNode *ir) {
    const IrNode *given = NULL;
    Moment otherwise = branch(prover, ir, &given);
    Extent value = extent_between(!otherwise.is_reached, prover->now.is_reached, true);
    value.given = given;
    moment_merge(prover, &otherwise);
    return value;
}

static Extent choice(Prover *prover, IrNode *ir) {
    const IrNode *outer = prover->stance.deciding;
    const IrNode *given = NULL;
    Moment other = branch(prover, ir->a, &given);
    prover->stance.deciding = given;
    Extent value = ir->b ? evaluate(prover, ir->b) : extent_blank();
    Moment then = prover->now;
    prover->now = other;
    value = extent_join(value, ir->c ? evaluate(prover, ir->c) : extent_blank());
    prover->stance.deciding = outer;
    moment_merge(prover, &then);
    return value;
}

static Extent gather(Prover *prover, IrNode *ir) {
    Extent all = extent_blank();
    ARRAY_EACH (IrNode *, item, ir->items) {
        all = extent_join(all, evaluate(prover, *item));
    }
    if (ir->kind == IR_LIST) {
        double count = (double)ir->items.count;
        return extent_list_of(all, (Interval){count, count});
    }
    if (ir->is_none) {
        all.may_be_none = true;
    } else if (ir->type == TYPE_VEC && ir->items.count < 3) {
        all = extent_join(all, extent_exact(0));
    }
    return all;
}

static Extent element(Prover *prover, IrNode *ir) {
    Extent list = evaluate(prover, ir->a);
    Extent index = evaluate(prover, ir->b);
    demand_index(prover, ir, ir->a, &list, &index, 0);
    return extent_element(list);
}

static void assignment(Prover *prover, IrNode *ir) {
    const IrNode *value = ir->b;
    bool only_grows = value->builtin == &form_list_with || value->builtin == &form_list_extend ||
                      value->builtin == &form_list_add;
    // A changed element that is itself a list may be shorter than before.
    bool keeps_lengths = only_grows && type_depth(value->type) == 1;
    Extent extent = evaluate(prover, ir->b);
    if (prover->now.is_reached) {
        write_holder(prover, ir->a, extent, keeps_lengths);
    }
}

static void leave_to(Prover *prover, Moment *target) {
    moment_absorb(prover, target, &prover->now, NULL);
    moment_free(prover, &prover->now);
}

// The loop's own IR node names the end of a `for`, which is worked out once.
static Key end_key(const IrNode *loop) {
    return (Key){hash_mix((uintptr_t)loop) | 1, 0};
}

static void count_on(Prover *prover, const IrNode *ir) {
    Known *counter = known_find(&prover->now, key_of_local(ir->local));
    if (counter) {
        Extent one = extent_exact(1);
        Extent next = extent_arithmetic(OPERATOR_ADD, &counter->value, &one);
        forget(prover, counter->key.reads, false);
        known_set(prover, key_of_local(ir->local), LIFE_LOCAL, next);
    }
}

static void loop(Prover *prover, IrNode *ir) {
    if (ir->kind == IR_FOR) {
        Extent first = evaluate(prover, ir->a);
        known_set(prover, end_key(ir), LIFE_LOCAL, evaluate(prover, ir->b));
        forget(prover, key_of_local(ir->local).reads, false);
        known_set(prover, key_of_local(ir->local), LIFE_LOCAL, first);
    } else if (!(ir_effects(ir) & EFFECT_WAITS)) {
        add_hazard(prover, ir->span, "this loop may never end", NULL, true);
    }
    Stance outer = prover->stance;
    Moment head = moment_copy(prover, &prover->now), after = {0}, continued = {0};
    prover->stance.broken = &after;
    prover->stance.continued = &continued;
    for (int turn = 0;; turn++) {
        Moment ended = ir->kind == IR_FOR
                           ? branch_on_counter(prover, key_of_local(ir->local), end_key(ir))
                           : branch(prover, ir->a, NULL);
        moment_absorb(prover, &after, &ended, NULL);
        moment_free(prover, &ended);
        evaluate(prover, ir->c);
        moment_merge(prover, &continued);
        if (ir->kind == IR_FOR) {
            count_on(prover, ir);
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

static void statement(Prover *prover, IrNode *ir) {
    switch (ir->kind) {
    case IR_DECLARE: {
        Extent value = evaluate(prover, ir->a);
        forget(prover, key_of_local(ir->local).reads, false);
        known_set(prover, key_of_local(ir->local), LIFE_LOCAL, value);
        break;
    }
    case IR_ASSIGN:
        assignment(prover, ir);
        break;
    case IR_BREAK:
    case IR_CONTINUE:
        leave_to(prover, ir->kind == IR_BREAK ? prover->stance.broken : prover->stance.continued);
        break;
    case IR_RETURN: {
        Extent value = ir->a ? evaluate(prover, ir->a) : extent_blank();
        *prover->stance.result = extent_join(*prover->stance.result, value);
        leave_to(prover, prover->stance.returned);
        break;
    }
    case IR_START:
        evaluate_start(prover, ir);
        break;
    case IR_TOGETHER:
        evaluate_together(prover, ir);
        break;
    default:
        loop(prover, ir);
    }
}

static Extent constant(const IrNode *ir) {
    Extent value = isnan(ir->value.number) ? extent_blank() : extent_exact(ir->value.number);
    value.may_be_none = value_is_none(ir->value);
    return value;
}

static Extent plain_value(Prover *prover, IrNode *ir) {
    Extent value = extent_blank();
    switch (ir->kind) {
    case IR_CONSTANT:
        return constant(ir);
    case IR_LOCAL:
    case IR_VARIABLE:
        return read_holder(prover, ir);
    case IR_SELF:
        return value;
    case IR_TIME:
        return narrowed(prover, ir,
                        extent_between(prover->stance.time.low, prover->stance.time.high, false));
    case IR_ARITHMETIC:
        return narrowed(prover, ir, arithmetic(prover, ir));
    case IR_COMPARE:
    case IR_LOGIC:
        return truth(prover, ir);
    case IR_CHOICE:
        return choice(prover, ir);
    case IR_PACK:
    case IR_LIST:
        return gather(prover, ir);
    case IR_COMPONENT:
        return narrowed(prover, ir, evaluate(prover, ir->a));
    case IR_ELEMENT:
        return narrowed(prover, ir, element(prover, ir));
    case IR_CALL:
        return evaluate_call(prover, ir);
    case IR_NATIVE:
        return narrowed(prover, ir, evaluate_native(prover, ir));
    case IR_CLOSURE:
        return evaluate_closure(prover, ir, 0);
    case IR_SEQUENCE:
        ARRAY_EACH (IrNode *, item, ir->items) {
            value = evaluate(prover, *item);
        }
        return value;
    default:
        statement(prover, ir);
        return value;
    }
}

Extent evaluate(Prover *prover, IrNode *ir) {
    if (++prover->effort > MAX_EFFORT) {
        give_up_following(prover);
    }
    Extent value = prover->now.is_reached ? plain_value(prover, ir) : (Extent){0};
    // Nothing has yet been found that it could be, so the next round takes over from here.
    if (!value.is_some) {
        moment_free(prover, &prover->now);
    }
    return prover->now.is_reached ? value : (Extent){0};
}

Extent evaluate_body(Prover *prover, IrNode *body) {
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
