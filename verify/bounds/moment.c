// What is known at one point of the code, and how that changes as other code runs.
#include "verify/bounds/prover.h"

Moment moment_copy(Prover *prover, const Moment *moment) {
    Moment copy = *moment;
    size_t count = moment->is_reached ? moment->known.count : 0;
    copy.known.items =
        count ? heap_copy(prover->moments, moment->known.items, count, sizeof(Known)) : NULL;
    copy.known.count = copy.known.capacity = count;
    prover->effort += count;
    return copy;
}

void moment_free(Prover *prover, Moment *moment) {
    heap_free(prover->moments, moment->known.items);
    *moment = (Moment){0};
}

Known *known_find(const Moment *moment, Key key) {
    ARRAY_EACH (Known, known, moment->known) {
        if (known->key.hash == key.hash) {
            return known;
        }
    }
    return NULL;
}

bool moment_absorb(Prover *prover, Moment *into, const Moment *more, const Stops *stops) {
    if (!more->is_reached) {
        return false;
    }
    if (!into->is_reached) {
        moment_free(prover, into);
        *into = moment_copy(prover, more);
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
        has_changed |= !other || extent_absorb(&known.value, other->value, stops);
        if (other) {
            known.is_assigned &= other->is_assigned;
            into->known.items[kept++] = known;
        }
    }
    into->known.count = kept;
    return has_changed;
}

void moment_merge(Prover *prover, Moment *more) {
    moment_absorb(prover, &prover->now, more, NULL);
    moment_free(prover, more);
}

Known *known_set(Prover *prover, Key key, Lifetime lifetime, Extent value) {
    Known *known = known_find(&prover->now, key);
    if (!known) {
        ARRAY_PUSH(prover->moments, prover->now.known,
                   (Known){.key = key, .lifetime = lifetime, .depth = prover->stance.depth});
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
            known->value = known->summary->all.extent;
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
            known->value = extent_join(known->value, known->summary->foreign.extent);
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
    const Stance *stance = &prover->stance;
    if (stance->waiting) {
        moment_absorb(prover, stance->waiting, &prover->now, NULL);
    }
    catch_up(prover);
    prover->now.has_waited = true;
    ARRAY_EACH (Known, known, prover->now.known) {
        if (known->lifetime != LIFE_OWNED) {
            continue;
        }
        const Summary *summary = known->summary;
        known->value = extent_join(known->value, stance->is_detached ? summary->all.extent
                                                                     : summary->overlapping.extent);
        if (stance->is_beside || prover->now.is_busy) {
            known->value = extent_join(known->value, summary->late.extent);
        }
    }
}
