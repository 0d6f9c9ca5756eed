// Who may use and remove which actor. An actor that nothing removes is free for all. Any other has
// one owner at a time, who may remove it or hand it on, by a message or to a task that it starts.
#include "verify/bounds/prover.h"

#define MAX_TOKENS (64 - HOLD_FIRST_TOKEN_BIT)

Origins origin_at(Prover *prover, SourceSpan span, bool is_declared) {
    if (is_trusted(span)) {
        return (Origins){.spawned = !is_declared};
    }
    uint64_t words[] = {(uintptr_t)span.source, span.offset};
    uint32_t number = intern_table_number(prover->heap, &prover->origins, words, COUNT_OF(words));
    uint64_t bit = (uint64_t)2 << number % 63;
    return is_declared ? (Origins){.declared = bit} : (Origins){.spawned = bit};
}

void mark_held(AbstractState *state, uint64_t tokens, uint64_t flags) {
    ARRAY_EACH (Known, known, state->known) {
        known->value.hold |= known->value.hold & tokens ? flags : 0;
    }
}

void end_loans(AbstractState *state) {
    state->is_busy = false;
    ARRAY_EACH (Known, known, state->known) {
        known->value.hold &= ~(uint64_t)HOLD_LENT;
    }
}

AbstractValue as_owned(Prover *prover, const void *site, AbstractValue actor) {
    uint64_t name = hash_combine(prover->context.path, (uintptr_t)site);
    size_t number = 0;
    while (number < prover->sites.count && prover->sites.items[number] != name) {
        number++;
    }
    actor.may_be_none = false;
    actor.is_present = true;
    actor.hold = HOLD_SHARED;
    if (number == MAX_TOKENS) {
        return actor;
    }
    if (number == prover->sites.count) {
        ARRAY_PUSH(prover->heap, prover->sites, name);
    }
    actor.hold = (uint64_t)1 << (HOLD_FIRST_TOKEN_BIT + number);
    // When a loop comes here again, the actor from its last turn gives up the token.
    mark_held(&prover->now, actor.hold, HOLD_SHARED);
    ARRAY_EACH (Known, known, prover->now.known) {
        known->value.hold &= ~actor.hold;
    }
    return actor;
}

void use_actor(Prover *prover, SourceSpan span, const AbstractValue *actor) {
    prover->handling.used |= tokens_of(actor);
    prover->handling.used_late |= prover->now.has_waited ? tokens_of(actor) : 0;
    if (actor->may_be_none) {
        add_alarm(prover, span, "this actor may be NONE", NULL, false);
    } else if (!actor->is_present && origins_meet(actor->origins, prover->removable) &&
               ((actor->hold & (HOLD_SHARED | HOLD_GONE)) ||
                origins_meet(actor->origins, prover->wild))) {
        add_alarm(prover, span, "this actor may have been removed", NULL, false);
    }
}

static void widen_origins(Prover *prover, Origins *set, Origins more) {
    more = origins_join(*set, more);
    prover->has_grown |= more.spawned != set->spawned || more.declared != set->declared;
    *set = more;
}

static void give_up(Prover *prover, SourceSpan span, const AbstractValue *actor) {
    if ((actor->hold & (HOLD_LENT | HOLD_KEPT)) &&
        origins_meet(actor->origins, prover->removable)) {
        add_alarm(prover, span, "a task may still use this actor once it is removed", NULL, false);
    }
    prover->handling.given_up |= tokens_of(actor);
    mark_held(&prover->now, tokens_of(actor), HOLD_GONE);
}

static Origins parts_among(const Prover *prover, Origins origins) {
    return (Origins){origins.spawned, origins.declared & prover->handed.declared};
}

void glimpse_actor(Prover *prover, const AbstractValue *actor) {
    widen_origins(prover, &prover->kept, parts_among(prover, actor->origins));
}

AbstractValue keep_actor(Prover *prover, AbstractValue value) {
    if (prover->context.borrowed) {
        glimpse_actor(prover, &value);
        value.hold |= value.hold & prover->context.borrowed ? HOLD_SHARED : 0;
    }
    return value;
}

void remove_actor(Prover *prover, SourceSpan span, const AbstractValue *actor) {
    // The library removes only parts, and only those that it has been sent.
    Origins origins = is_trusted(span) ? parts_among(prover, actor->origins) : actor->origins;
    widen_origins(prover, &prover->removable, origins);
    if (!is_trusted(span) && (actor->hold & (HOLD_SHARED | HOLD_GONE))) {
        if (origins_meet(origins, prover->kept)) {
            add_alarm(prover, span, "the library may still hold this actor", NULL, false);
        }
        claim(prover, actor->holder);
        widen_origins(prover, &prover->wild, origins);
    }
    give_up(prover, span, actor);
    // Its children need no mark here, since they already count as removable by anyone.
    origins = origins_join(origins, prover->wild);
    prover->removals++;
    ARRAY_EACH (Known, known, prover->now.known) {
        known->value.is_present &= !origins_meet(known->value.origins, origins);
    }
}

// A child goes with its parent, whoever owns it.
void adopt_actor(Prover *prover, SourceSpan span, const AbstractValue *child,
                 const AbstractValue *parent) {
    if (!origins_meet(parent->origins, prover->removable)) {
        return;
    }
    if (is_trusted(span)) {
        widen_origins(prover, &prover->removable, parts_among(prover, child->origins));
    } else {
        if ((child->hold & prover->context.borrowed) ||
            ((child->hold & HOLD_SHARED) && origins_meet(child->origins, prover->kept))) {
            add_alarm(prover, span,
                      "the library may still hold this actor when its parent is removed", NULL,
                      false);
        }
        widen_origins(prover, &prover->removable, child->origins);
        widen_origins(prover, &prover->wild, child->origins);
    }
}

AbstractValue send_actor(Prover *prover, SourceSpan span, AbstractValue actor,
                         const Summary *message_type) {
    if (message_type->is_heard_by_library) {
        use_actor(prover, span, &actor);
        widen_origins(prover, &prover->handed, is_trusted(span) ? (Origins){0} : actor.origins);
    }
    give_up(prover, span, &actor);
    AbstractValue message = abstract_stored(actor);
    message.hold = is_trusted(span) ? 0 : actor.hold & (HOLD_SHARED | HOLD_GONE);
    message.may_be_none &= !is_trusted(span);
    return message;
}

AbstractValue queued_actors(const Prover *prover, const Summary *message_type) {
    const AbstractValue *message = &message_type->all.value;
    AbstractValue list =
        abstract_list_of(abstract_join(*message, abstract_blank()), (Interval){0, VAST});
    list.is_present = !(message->hold & (HOLD_SHARED | HOLD_GONE)) &&
                      !origins_meet(message->origins, prover->wild);
    return list;
}
