// Variables: their names, their values after the declarations, and who reads and writes them.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

#define MAX_KEY_DEPTH 6
// A pool first joins values exactly, then widens to the script's own bounds, and at last widens
// only to round sizes.
#define PLAIN_GROWTHS 3
#define GROWTHS_TO_STOPS 16

enum { OF_VARIABLE, OF_FIELD, OF_MESSAGE_TYPE };

// A write to one thing forgets what is known of all that share its bit. The number must therefore
// not rest on an address, or the verdict would differ from run to run.
static uint64_t reads_bit(uint64_t number) {
    return (uint64_t)1 << (READS_FIRST_FREE_BIT + number % (64 - READS_FIRST_FREE_BIT));
}

static Key key_with(Key key, Key part) {
    bool is_keyed = key.hash && part.hash;
    return (Key){is_keyed ? hash_combine(key.hash, part.hash) | 1 : 0, key.reads | part.reads};
}

static Key key_of_form(IrKind kind, uint64_t detail) {
    return (Key){hash_combine(kind + 1, detail) | 1, 0};
}

Key key_of_local(const Local *local) {
    return (Key){hash_mix((uintptr_t)local) | 1, reads_bit(local->serial)};
}

static Key key_of_slot(int owner, uint32_t slot) {
    uint64_t hash = hash_mix((uint64_t)owner << 32 | slot) | 1;
    return (Key){hash, READS_VARIABLE | reads_bit(hash >> 8)};
}

Key key_of_difference(Key a, Key b) {
    return key_with(key_with(key_of_form(IR_ARITHMETIC, OPERATOR_SUBTRACT), a), b);
}

static bool is_visited(const Prover *prover, const IrNode *variable) {
    return variable->a || (variable->owner && prover->context.visiting);
}

static Key key_within(const Prover *prover, const IrNode *ir, int depth) {
    Key key = {0};
    if (depth == MAX_KEY_DEPTH) {
        return key;
    }
    switch (ir->kind) {
    case IR_CONSTANT:
        return key_of_form(ir->kind, ir->value.bits);
    case IR_LOCAL:
        return key_of_local(ir->local);
    case IR_TIME:
        return (Key){key_of_form(ir->kind, 0).hash, READS_VARIABLE};
    case IR_VARIABLE:
        key = key_of_slot(ir->owner, ir->slot);
        if (is_visited(prover, ir)) {
            key = key_with(key, key_of_form(ir->kind, prover->context.visiting));
        }
        break;
    case IR_ARITHMETIC:
        key = key_of_form(ir->kind, ir->op);
        break;
    case IR_COMPONENT:
    case IR_ELEMENT:
        key = key_of_form(ir->kind, (uint64_t)ir->detail);
        break;
    case IR_NATIVE:
        if (ir->builtin == &form_share) {
            return key_within(prover, ir->items.items[0], depth);
        }
        if (!(ir->builtin->effects & ~(unsigned)EFFECT_SCENE) && ir->type != TYPE_VOID) {
            key = key_of_form(ir->kind, hash_combine((uintptr_t)ir->builtin, ir->detail));
            key.reads = ir->builtin->effects ? READS_SCENE : 0;
        }
        break;
    default:
        return key;
    }
    key = ir->a ? key_with(key, key_within(prover, ir->a, depth + 1)) : key;
    key = ir->b ? key_with(key, key_within(prover, ir->b, depth + 1)) : key;
    for (size_t at = 0; key.hash && at < ir->items.count; at++) {
        key = key_with(key, key_within(prover, ir->items.items[at], depth + 1));
    }
    return key;
}

Key key_of(const Prover *prover, const IrNode *ir) {
    return key_within(prover, ir, 0);
}

static Summary *summary_of(Prover *prover, uint64_t kind, uint64_t which) {
    uint64_t words[] = {kind, which};
    uint32_t number = intern_table_number(prover->heap, &prover->keys, words, COUNT_OF(words));
    if (number == prover->summaries.count) {
        ARRAY_PUSH(prover->heap, prover->summaries, HEAP_NEW(prover->heap, Summary));
    }
    return prover->summaries.items[number];
}

Summary *field_summary(Prover *prover, int attribute) {
    return summary_of(prover, OF_FIELD, (uint64_t)attribute);
}

Summary *message_type_summary(Prover *prover, Type channel) {
    return summary_of(prover, OF_MESSAGE_TYPE,
                      (uint64_t)message_type_root(&prover->module->unit, channel));
}

static AbstractValue abstract_of_value(Prover *prover, Value concrete) {
    World *world = &prover->simulation->world;
    AbstractValue value =
        isnan(concrete.number) ? abstract_blank() : abstract_exact(concrete.number);
    const Actor *actor = actor_find(world, concrete);
    if (actor && actor->span) {
        value.origins = origin_at(prover, *actor->span, true);
    } else if (value_has_tag(concrete, TAG_LIST)) {
        const List *list = list_of(world, concrete);
        for (size_t at = 0; at < list->count * list->width; at++) {
            value = abstract_gather(value, abstract_of_value(prover, list->slots[at]),
                                    value_has_tag(list->slots[at], TAG_LIST));
        }
        value = abstract_list_of(value, (Interval){(double)list->count, (double)list->count});
    }
    value.may_be_none |= value_is_none(concrete);
    return value;
}

Summary *variable_summary(Prover *prover, int owner, uint32_t slot, Type type) {
    Summary *summary = summary_of(prover, OF_VARIABLE, (uint64_t)owner << 32 | slot);
    if (summary->is_known) {
        return summary;
    }
    summary->is_known = true;
    summary->key = key_of_slot(owner, slot);
    summary->party = owner;
    for (size_t at = 0; at < prover->claims->count; at += 2) {
        if (prover->claims->items[at] == summary->key.hash) {
            summary->party = (int)prover->claims->items[at + 1];
        }
    }
    const Value *variables = prover->simulation->world.variables.items;
    ARRAY_EACH (const Block, block, prover->simulation->blocks[owner]) {
        for (int part = 0; part < type_width(type); part++) {
            summary->declared = abstract_join(
                summary->declared, abstract_of_value(prover, variables[block->self + slot + part]));
        }
    }
    return summary;
}

void pool_add(Prover *prover, Pool *pool, AbstractValue value) {
    const Stops *stops = pool->growths < PLAIN_GROWTHS      ? NULL
                         : pool->growths < GROWTHS_TO_STOPS ? &prover->stops
                                                            : &(const Stops){0};
    if (abstract_absorb(&pool->value, value, stops)) {
        pool->growths++;
        prover->has_grown = true;
    }
}

// A variable of the outer level goes to the first party that changes it, if that runs only once.
void claim(Prover *prover, Summary *summary) {
    int party = prover->context.party;
    if (summary && !summary->party && party &&
        (party < 0 || prover->simulation->blocks[party].count == 1)) {
        summary->party = party;
        ARRAY_PUSH(prover->simulation->world.heap, *prover->claims, summary->key.hash);
        ARRAY_PUSH(prover->simulation->world.heap, *prover->claims, (uint64_t)party);
        prover->has_claimed = true;
    }
}

static bool is_trusted_class(const Prover *prover, int number) {
    const MachineClass *class = prover_class(prover, number);
    return class->actions.count && is_trusted(class->actions.items[0].span);
}

AbstractValue read_holder(Prover *prover, IrNode *ir) {
    if (ir->a) {
        evaluate(prover, ir->a);
    }
    Key key = key_of(prover, ir);
    const Known *known = key.hash ? known_find(&prover->now, key) : NULL;
    if (ir->kind == IR_LOCAL) {
        return known ? known->value : abstract_of_type(ir->type);
    }
    Summary *summary = variable_summary(prover, ir->owner, ir->slot, ir->type);
    prover->has_drawn |= summary->is_drawn;
    AbstractValue value = summary->all.value;
    if (known) {
        value = known->value;
    } else if (!summary->is_started) {
        value = abstract_join(value, abstract_stored(summary->declared));
    }
    if (ir->a && !is_trusted(ir->span) && is_trusted_class(prover, ir->owner)) {
        glimpse_actor(prover, &value);
    }
    value.holder = summary;
    return value;
}

static void write_variable(Prover *prover, IrNode *target, AbstractValue value) {
    const FlowContext *context = &prover->context;
    Summary *summary = variable_summary(prover, target->owner, target->slot, target->type);
    Key key = key_of(prover, target);
    AbstractValue stored = abstract_stored(value);
    if (context->is_declaring) {
        summary->is_drawn |= prover->has_drawn;
        summary->declared =
            summary->is_drawn ? abstract_join(summary->declared, stored) : summary->declared;
        return;
    }
    if (context->party > 0) {
        claim(prover, summary);
    }
    pool_add(prover, &summary->all, stored);
    Known *own = known_find(&prover->now, summary->key);
    bool is_owned = own && own->lifetime == LIFE_OWNED;
    if (context->is_starting && !prover->now.has_waited && !is_visited(prover, target)) {
        pool_add(prover, &summary->first, stored);
    } else if (!is_owned || is_visited(prover, target) || context->is_detached) {
        pool_add(prover, &summary->foreign, stored);
    } else {
        if (prover->now.has_waited || context->is_beside) {
            pool_add(prover, &summary->late, stored);
        }
        if (prover->now.is_busy) {
            pool_add(prover, &summary->overlapping, stored);
        }
    }
    if (!is_visited(prover, target)) {
        own = known_set(prover, key, LIFE_PASSING, value);
        own->summary = summary;
        own->is_assigned = true;
    } else if (own) {
        own->value = abstract_join(own->value, stored);
    }
}

void write_holder(Prover *prover, IrNode *target, AbstractValue value, bool keeps_lengths) {
    if (target->kind == IR_COMPONENT) {
        target = target->a;
        value = abstract_join(read_holder(prover, target), value);
    }
    Key key =
        target->local ? key_of_local(target->local) : key_of_slot(target->owner, target->slot);
    uint64_t reads = key.reads & ~(uint64_t)READS_VARIABLE;
    value.list = value.list.reads & reads ? (Key){0} : value.list;
    // A live attribute may follow any variable.
    forget(prover, target->local ? reads : reads | READS_SCENE, keeps_lengths);
    if (target->local) {
        known_set(prover, key, LIFE_LOCAL, value);
    } else {
        write_variable(prover, target, keep_actor(prover, value));
    }
}

AbstractValue first_value(const Summary *summary) {
    AbstractValue declared = summary->is_started ? (AbstractValue){0} : summary->declared;
    declared.hold = 0;
    return abstract_join(declared, summary->first.value);
}

void own_variable(Prover *prover, Summary *summary, AbstractValue value) {
    value = abstract_join(value, summary->foreign.value);
    if (value.origins.spawned || value.origins.declared) {
        value.hold |= as_owned(prover, summary, value).hold;
    }
    known_set(prover, summary->key, LIFE_OWNED, value)->summary = summary;
}
