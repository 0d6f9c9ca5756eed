// Checks the arguments of a call against the domain that the built-in's entry states.
#include "verify/bounds/prover.h"

// `spare` more indices than there are elements are allowed.
static bool is_index(const Prover *prover, const IrNode *list, const AbstractValue *values,
                     const AbstractValue *index, int spare) {
    bool is_under = index->number.high < values->length[0].low + spare ||
                    (index->list.hash && index->margin < spare &&
                     index->list.hash == key_of(prover, list).hash);
    return is_under && index->number.low >= 0 && index->is_whole;
}

void demand_index(Prover *prover, const IrNode *at, const IrNode *list, const AbstractValue *values,
                  const AbstractValue *index) {
    if (!is_index(prover, list, values, index, 0)) {
        add_alarm(prover, at->span, "the index may be out of range", index, true);
    }
}

void demand_delay(Prover *prover, SourceSpan span, const AbstractValue *seconds) {
    if (seconds->number.low < 0) {
        add_alarm(prover, span, "the delay may be negative",
                  seconds->was_given_negative ? seconds : NULL, true);
    }
}

// The bounds may show it, or a condition that compared the two.
static bool is_in_order(const Prover *prover, IrNode *const *ends, const AbstractValue *values) {
    Key gap = key_of_difference(key_of(prover, ends[1]), key_of(prover, ends[0]));
    const Known *known = gap.hash ? known_find(&prover->now, gap) : NULL;
    return values[0].number.high <= values[1].number.low || (known && known->value.number.low >= 0);
}

static bool are_weights(const AbstractValue *weights, Interval count) {
    Interval counts = interval_join(weights->length[0], count);
    return counts.low >= counts.high && weights->number.low >= 0 &&
           (weights->number.low > 0 || weights->has_positive);
}

static bool is_accepted(const Prover *prover, const IrNode *text, const Domain *domain) {
    const Bytecode *bytecode = &prover->simulation->program->bytecode;
    return domain->accepts && text->kind == IR_CONSTANT &&
           domain->accepts(bytecode->texts.items[(uint32_t)text->value.bits]);
}

static bool is_in_domain(const Prover *prover, const IrNode *ir, const AbstractValue *arguments,
                         size_t at) {
    const Domain *domain = ir->builtin->domain[at];
    const AbstractValue *value = &arguments[at], *before = &arguments[at ? at - 1 : 0];
    IrNode *const *items = ir->items.items;
    switch (domain->kind) {
    case DOMAIN_INTERVAL:
    case DOMAIN_WHOLE:
        return interval_within(value->number, domain->allowed.low, domain->allowed.high) &&
               (value->is_whole || domain->kind != DOMAIN_WHOLE);
    case DOMAIN_NONZERO:
        return !abstract_may_be_zero(value);
    case DOMAIN_UPPER:
        return is_in_order(prover, &items[at - 1], before);
    case DOMAIN_UPPER_WHOLE:
        return ceil(before->number.high) <= floor(value->number.low) ||
               ((before->is_whole || value->is_whole) &&
                is_in_order(prover, &items[at - 1], before));
    case DOMAIN_EXPONENT:
        return (before->number.low >= 0 || value->is_whole) &&
               (!abstract_may_be_zero(before) || value->number.low >= 0);
    case DOMAIN_INDEX:
    case DOMAIN_GAP:
        return is_index(prover, items[0], &arguments[0], value, domain->kind == DOMAIN_GAP);
    case DOMAIN_FILLED:
        return value->length[0].low >= 1;
    case DOMAIN_WEIGHTS:
        return items[at]->is_none || are_weights(value, arguments[0].length[0]);
    case DOMAIN_TEXT:
        return is_accepted(prover, items[at], domain);
    }
    return false;
}

// NULL for the language's own forms and for functions in C, which are in no table.
static const Parameter *parameter_of(const Prover *prover, const IrNode *ir, size_t at) {
    ARRAY_EACH (CatalogueEntry *const, entry, prover->module->catalogue.entries) {
        if ((*entry)->builtin == ir->builtin && (*entry)->signature) {
            return &(*entry)->signature->parameters.items[at];
        }
    }
    return NULL;
}

static void check_actor(Prover *prover, const IrNode *ir, size_t at, AbstractValue actor) {
    const Parameter *parameter = parameter_of(prover, ir, at);
    if (parameter && parameter->type == TYPE_ACTOR && !has_trait(ir, TRAIT_TAKES_GONE)) {
        actor.may_be_none &= !parameter->fallback;
        use_actor(prover, ir->items.items[at]->span, &actor);
    }
}

void check_domain(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    if (ir->builtin->safety == SAFETY_UNSTATED) {
        add_alarm(prover, ir->span, "this built-in may fail", NULL, false);
    }
    for (size_t at = 0; at < ir->items.count; at++) {
        const Domain *domain = at < MAX_CONTRACT_ARGUMENTS ? ir->builtin->domain[at] : NULL;
        if (domain && !is_in_domain(prover, ir, arguments, at)) {
            // In the library, a bad number or index is blamed on the script that gave it.
            bool is_blamed = domain->kind == DOMAIN_INTERVAL || domain->kind == DOMAIN_WHOLE ||
                             domain->kind == DOMAIN_INDEX || domain->kind == DOMAIN_GAP;
            add_alarm(prover, ir->span, domain->alarm, is_blamed ? &arguments[at] : NULL, true);
        }
        Type type = ir->items.items[at]->type;
        if (type == TYPE_ACTOR || type == TYPE_NONE) {
            check_actor(prover, ir, at, arguments[at]);
        }
    }
    if (delay_argument(ir) >= 0) {
        demand_delay(prover, ir->span, &arguments[delay_argument(ir)]);
    }
}
