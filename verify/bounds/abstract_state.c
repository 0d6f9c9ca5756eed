// What is known at one point of the code, and how that changes as other code runs.
#include "verify/bounds/prover.h"

AbstractState state_copy(Prover *prover, const AbstractState *state) {
    AbstractState copy = *state;
    size_t count = state->is_reached ? state->known.count : 0;
    copy.known.items =
        count ? heap_copy(prover->states, state->known.items, count, sizeof(Known)) : NULL;
    copy.known.count = copy.known.capacity = count;
    prover->effort += count;
    return copy;
}

void state_free(Prover *prover, AbstractState *state) {
    heap_free(prover->states, state->known.items);
    *state = (AbstractState){0};
}

Known *known_find(const AbstractState *state, Key key) {
    ARRAY_EACH (Known, known, state->known) {
        if (known->key.hash == key.hash) {
            return known;
        }
    }
    return NULL;
}

bool state_absorb(Prover *prover, AbstractState *into, const AbstractState *more,
                  const Stops *stops) {
    if (!more->is_reached) {
        return false;
    }
    if (!into->is_reached) {
        state_free(prover, into);
        *into = state_copy(prover, more);
        return true;
    }
    bool has_changed = more->has_waited > into->has_waited || more->is_busy > into->is_busy;
    into->has_waited |= more->has_waited;
    into->is_busy |= more->is_busy;
    size_t kept = 0;
    for (size_t at = 0; at < into->known.count; at++) {
        Known known = into->known.items[at];
        bool is_abreast =
            at < more->known.count && more->known.items[at].key.hash == known.key.hash;
        const Known *other = is_abreast ? &more->known.items[at] : known_find(more, known.key);
        has_changed |= !other || abstract_absorb(&known.value, other->value, stops);
        if (other) {
            known.is_assigned &= other->is_assigned;
            into->known.items[kept++] = known;
        }
    }
    into->known.count = kept;
    return has_changed;
}

void state_merge(Prover *prover, AbstractState *more) {
    state_absorb(prover, &prover->now, more, NULL);
    state_free(prover, more);
}

Known *known_set(Prover *prover, Key key, Lifetime lifetime, AbstractValue value) {
    Known *known = known_find(&prover->now, key);
    if (!known) {
        ARRAY_PUSH(prover->states, prover->now.known,
                   (Known){.key = key, .lifetime = lifetime, .depth = prover->context.depth});
        known = &prover->now.known.items[prover->now.known.count - 1];
    }
    known->value = value;
    return known;
}

void forget(Prover *prover, uint64_t reads, bool keeps_lengths) {
    size_t kept = 0;
    ARRAY_EACH (Known, known, prover->now.known) {
        if (!keeps_lengths && (known->value.list.reads & reads)) {
            known->value.list = (Key){0};
        }
        // A variable that has been assigned no longer has its declared value, whatever follows.
        if (known->lifetime == LIFE_PASSING && known->summary && (reads & READS_VARIABLE)) {
            known->value = known->summary->all.value;
        }
        if (known->lifetime != LIFE_PASSING || !(known->key.reads & reads) || known->summary) {
            prover->now.known.items[kept++] = *known;
        }
    }
    prover->now.known.count = kept;
}

void catch_up_on_variables(Prover *prover) {
    forget(prover, READS_SCENE | READS_VARIABLE, false);
    ARRAY_EACH (Known, known, prover->now.known) {
        if (known->lifetime == LIFE_OWNED) {
            known->value = abstract_join(known->value, known->summary->foreign.value);
        }
    }
}

void catch_up(Prover *prover) {
    catch_up_on_variables(prover);
    ARRAY_EACH (Known, known, prover->now.known) {
        known->value.is_present = false;
    }
}

void pass_time(Prover *prover) {
    const FlowContext *context = &prover->context;
    if (context->waiting) {
        state_absorb(prover, context->waiting, &prover->now, NULL);
    }
    catch_up(prover);
    prover->now.has_waited = true;
    ARRAY_EACH (Known, known, prover->now.known) {
        if (known->lifetime != LIFE_OWNED) {
            continue;
        }
        const Summary *summary = known->summary;
        known->value = abstract_join(
            known->value, context->is_detached ? summary->all.value : summary->overlapping.value);
        if (context->is_beside || prover->now.is_busy) {
            known->value = abstract_join(known->value, summary->late.value);
        }
    }
}
