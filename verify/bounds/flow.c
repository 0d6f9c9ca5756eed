// Statements and expressions, with an abstract value for each value.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

#include <string.h>

// The limit on work, counted in IR nodes visited and values copied. It takes a few seconds.
#define MAX_EFFORT 200000000
#define PLAIN_TURNS 2
#define TURNS_TO_STOPS 8

void add_alarm(Prover *prover, SourceSpan span, const char *text, const AbstractValue *operand,
               bool may_be_searched) {
    const FlowContext *context = &prover->context;
    bool is_searched = may_be_searched && context->is_searched && !is_trusted(span);
    bool is_in_every_run = context->is_starting && !prover->now.has_waited && !prover->has_drawn;
    if (is_trusted(span) && operand && operand->given) {
        span = operand->given->span;
    }
    if (!prover->now.is_reached || is_trusted(span) || context->is_muted ||
        (context->is_declaring && !prover->has_drawn)) {
        return;
    }
    ARRAY_EACH (Alarm, known, prover->alarms) {
        if (known->span.source == span.source && known->span.offset == span.offset &&
            known->span.length == span.length && strcmp(known->text, text) == 0) {
            known->is_searched &= is_searched;
            known->is_in_every_run &= is_in_every_run;
            return;
        }
    }
    ARRAY_PUSH(prover->heap, prover->alarms, (Alarm){span, text, is_searched, is_in_every_run});
}

AbstractValue checked_size(Prover *prover, const IrNode *ir, AbstractValue value) {
    if (!interval_within(value.number, -DBL_MAX, DBL_MAX)) {
        add_alarm(prover, ir->span, "the result may grow until it is not finite", NULL, false);
        value.number = interval_finite(value.number);
    }
    return value;
}

static AbstractValue arithmetic(Prover *prover, IrNode *ir) {
    AbstractValue a = evaluate(prover, ir->a);
    AbstractValue b = evaluate(prover, ir->b);
    if ((ir->op == OPERATOR_DIVIDE || ir->op == OPERATOR_MODULO) && abstract_may_be_zero(&b)) {
        add_alarm(prover, ir->span, "the divisor may be 0", &b, true);
    }
    AbstractValue result = abstract_arithmetic(ir->op, &a, &b);
    uint64_t factor = ir->op == OPERATOR_MULTIPLY ? key_of(prover, ir->a).hash : 0;
    if (factor && factor == key_of(prover, ir->b).hash) {
        result.number.low = greater(result.number.low, 0);
    }
    return checked_size(prover, ir, result);
}

static AbstractValue truth(Prover *prover, IrNode *ir) {
    const IrNode *given = NULL;
    AbstractState otherwise = branch(prover, ir, &given);
    AbstractValue value = abstract_between(!otherwise.is_reached, prover->now.is_reached, true);
    value.given = given;
    state_merge(prover, &otherwise);
    return value;
}

static AbstractValue choice(Prover *prover, IrNode *ir) {
    const IrNode *outer = prover->context.deciding;
    const IrNode *given = NULL;
    AbstractState other = branch(prover, ir->a, &given);
    prover->context.deciding = given;
    AbstractValue value = ir->b ? evaluate(prover, ir->b) : abstract_blank();
    AbstractState then = prover->now;
    prover->now = other;
    value = abstract_join(value, ir->c ? evaluate(prover, ir->c) : abstract_blank());
    prover->context.deciding = outer;
    state_merge(prover, &then);
    return value;
}

static AbstractValue gather(Prover *prover, IrNode *ir) {
    AbstractValue all = abstract_blank();
    ARRAY_EACH (IrNode *, item, ir->items) {
        all = abstract_gather(all, evaluate(prover, *item), type_depth((*item)->type) > 0);
    }
    if (ir->kind == IR_LIST) {
        double count = (double)ir->items.count;
        return abstract_list_of(all, (Interval){count, count});
    }
    if (ir->is_none) {
        all.may_be_none = true;
    } else if (ir->type == TYPE_VEC && ir->items.count < 3) {
        all = abstract_join(all, abstract_exact(0));
    }
    return all;
}

static AbstractValue element(Prover *prover, IrNode *ir) {
    AbstractValue list = evaluate(prover, ir->a);
    AbstractValue index = evaluate(prover, ir->b);
    demand_index(prover, ir, ir->a, &list, &index);
    return abstract_element(list);
}

static void assignment(Prover *prover, IrNode *ir) {
    const IrNode *value = ir->b;
    bool only_grows = value->builtin == &form_list_with || value->builtin == &form_list_extend ||
                      value->builtin == &form_list_add;
    // A changed element that is itself a list may be shorter than before.
    bool keeps_lengths = only_grows && type_depth(value->type) == 1;
    AbstractValue stored = evaluate(prover, ir->b);
    if (prover->now.is_reached) {
        write_holder(prover, ir->a, stored, keeps_lengths);
    }
}

static void leave_to(Prover *prover, AbstractState *target) {
    state_absorb(prover, target, &prover->now, NULL);
    state_free(prover, &prover->now);
}

// The loop's own IR node names the end of a `for`, which is worked out once.
static Key end_key(const IrNode *loop) {
    return (Key){hash_mix((uintptr_t)loop) | 1, 0};
}

static void count_on(Prover *prover, const IrNode *ir) {
    Known *counter = known_find(&prover->now, key_of_local(ir->local));
    if (counter) {
        AbstractValue one = abstract_exact(1);
        AbstractValue next = abstract_arithmetic(OPERATOR_ADD, &counter->value, &one);
        forget(prover, counter->key.reads, false);
        known_set(prover, key_of_local(ir->local), LIFE_LOCAL, next);
    }
}

static void loop(Prover *prover, IrNode *ir) {
    if (ir->kind == IR_FOR) {
        AbstractValue first = evaluate(prover, ir->a);
        known_set(prover, end_key(ir), LIFE_LOCAL, evaluate(prover, ir->b));
        forget(prover, key_of_local(ir->local).reads, false);
        known_set(prover, key_of_local(ir->local), LIFE_LOCAL, first);
    } else if (!(ir_effects(ir) & EFFECT_WAITS)) {
        add_alarm(prover, ir->span, "this loop may never end", NULL, true);
    }
    FlowContext outer = prover->context;
    AbstractState head = state_copy(prover, &prover->now), after = {0}, continued = {0};
    prover->context.broken = &after;
    prover->context.continued = &continued;
    for (int turn = 0;; turn++) {
        AbstractState ended = ir->kind == IR_FOR
                                  ? branch_on_counter(prover, key_of_local(ir->local), end_key(ir))
                                  : branch(prover, ir->a, NULL);
        state_absorb(prover, &after, &ended, NULL);
        state_free(prover, &ended);
        evaluate(prover, ir->c);
        state_merge(prover, &continued);
        if (ir->kind == IR_FOR) {
            count_on(prover, ir);
        }
        const Stops *stops = turn < PLAIN_TURNS      ? NULL
                             : turn < TURNS_TO_STOPS ? &prover->stops
                                                     : &(const Stops){0};
        bool has_grown = state_absorb(prover, &head, &prover->now, stops);
        state_free(prover, &prover->now);
        if (!has_grown) {
            break;
        }
        prover->now = state_copy(prover, &head);
    }
    state_free(prover, &head);
    prover->now = after;
    prover->context = outer;
}

static void statement(Prover *prover, IrNode *ir) {
    switch (ir->kind) {
    case IR_DECLARE: {
        AbstractValue value = evaluate(prover, ir->a);
        forget(prover, key_of_local(ir->local).reads, false);
        known_set(prover, key_of_local(ir->local), LIFE_LOCAL, value);
        break;
    }
    case IR_ASSIGN:
        assignment(prover, ir);
        break;
    case IR_BREAK:
    case IR_CONTINUE:
        leave_to(prover, ir->kind == IR_BREAK ? prover->context.broken : prover->context.continued);
        break;
    case IR_RETURN: {
        AbstractValue value = ir->a ? evaluate(prover, ir->a) : abstract_blank();
        *prover->context.result = abstract_join(*prover->context.result, value);
        leave_to(prover, prover->context.returned);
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

static AbstractValue constant(const IrNode *ir) {
    AbstractValue value =
        isnan(ir->value.number) ? abstract_blank() : abstract_exact(ir->value.number);
    value.may_be_none = value_is_none(ir->value);
    return value;
}

static AbstractValue plain_value(Prover *prover, IrNode *ir) {
    AbstractValue value = abstract_blank();
    switch (ir->kind) {
    case IR_CONSTANT:
        return constant(ir);
    case IR_LOCAL:
    case IR_VARIABLE:
        return read_holder(prover, ir);
    case IR_SELF:
        return value;
    case IR_TIME:
        return narrowed(
            prover, ir,
            abstract_between(prover->context.time.low, prover->context.time.high, false));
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

AbstractValue evaluate(Prover *prover, IrNode *ir) {
    if (++prover->effort > MAX_EFFORT) {
        give_up_following(prover);
    }
    AbstractValue value = prover->now.is_reached ? plain_value(prover, ir) : (AbstractValue){0};
    // No value is known for it yet, so this path ends here until the next round finds one.
    if (!value.is_some) {
        state_free(prover, &prover->now);
    }
    return prover->now.is_reached ? value : (AbstractValue){0};
}

AbstractValue evaluate_body(Prover *prover, IrNode *body) {
    FlowContext outer = prover->context;
    AbstractState returned = {0};
    AbstractValue result = {0};
    prover->context.returned = &returned;
    prover->context.result = &result;
    evaluate(prover, body);
    result = prover->now.is_reached ? abstract_join(result, abstract_blank()) : result;
    state_merge(prover, &returned);
    prover->context = outer;
    return result;
}
