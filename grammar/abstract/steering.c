// Makes a script play a replay: the same slicing finds the same sites and stretches, and the
// script's own terms get calls to the pilot around them.
#include "grammar/abstract/slicer.h"

static Term *marker(Slicer *slicer, const Builtin *builtin, const Term *at) {
    return builtin ? make_native(slicer, builtin, 0, TYPE_VOID, at, NULL, NULL) : NULL;
}

// Either built-in may be NULL.
static void surround(Slicer *slicer, Term *term, const Builtin *before, const Builtin *after) {
    term = term->kind == TERM_DECLARE ? term->a : term;
    Term *inner = term_retyped(&slicer->context, term, term->type);
    Term *whole = make_sequence(slicer, term->type, term);
    add_item(slicer, whole, marker(slicer, before, term));
    Term *result = term->type == TYPE_VOID ? NULL : term_hold(&slicer->context, whole, inner);
    add_item(slicer, whole, result ? NULL : inner);
    add_item(slicer, whole, marker(slicer, after, term));
    *term = *add_item(slicer, whole, result);
}

static Term *decided(Slicer *slicer, Term *value, uint32_t site) {
    return make_native(slicer, &replay_decide, 0, value->type, value, value,
                       make_number(slicer, value, site));
}

// An index is steered before its term is, which then moves.
static void steer_sites(Slicer *slicer, const bool *is_used) {
    for (size_t number = 0; number < slicer->facts.count; number++) {
        Term *term = slicer->facts.items[number]->term;
        uint32_t site = term ? site_of(slicer, term, false) : 0;
        if (term && is_used[site + 1] && (term->kind == TERM_ELEMENT || term->items.count > 1)) {
            Term **index = term->kind == TERM_ELEMENT ? &term->b : &term->items.items[1];
            *index = decided(slicer, *index, site + 1);
        }
        if (term && is_used[site] && (term->type == TYPE_BOOL || term->type == TYPE_NUMBER) &&
            term->kind != TERM_LOCAL && term->kind != TERM_VARIABLE &&
            term->kind != TERM_COMPONENT) {
            *term = *decided(slicer, term_retyped(&slicer->context, term, term->type), site);
        }
    }
}

static void add_lengthening(Slicer *slicer) {
    Context context = context_in(slicer->checker, NULL);
    Entry entry = begin_routine(&context, 0, "");
    context.routine->body = marker(slicer, &replay_lengthen, context.routine->body);
    add_setup(slicer->checker, (Setup){.kind = SETUP_RUN, .name = "", .entry = entry});
}

static void steer(Rewrite *rewrite, Checker *checker) {
    Steering *steering = (Steering *)rewrite;
    const Replay *replay = steering->replay;
    Slicer slicer;
    Model model;
    slice(&slicer, checker, replay->is_thorough, &model);
    if (model.digest != replay->digest) {
        heap_fail(checker->heap, "the replay was made from other scripts, or they have changed "
                                 "since; run 'tookima verify' again");
    }
    size_t site_count = 2 * slicer.facts.count + 1;
    bool *is_used = HEAP_ARRAY(checker->scratch, bool, site_count);
    ARRAY_EACH (const ReplayStep, step, replay->steps) {
        ARRAY_EACH (const Decision, decision, step->decisions) {
            is_used[decision->site < site_count ? decision->site : 0] = true;
        }
    }
    steer_sites(&slicer, is_used);
    ARRAY_EACH (const Lull, lull, slicer.lulls) {
        Fact *fact = fact_of(&slicer, lull->first);
        if (!fact->is_busy) {
            fact->is_busy = true;
            surround(&slicer, lull->first, &replay_enter, NULL);
            surround(&slicer, lull->last, NULL, &replay_leave);
        }
    }
    ARRAY_EACH (const Clause, clause, checker->program->clauses) {
        if (clause->kind == CLAUSE_INVARIANT) {
            Term *body = original_at(&slicer, clause->entry)->body;
            body->a = term_native(&slicer.context, &replay_witness, TYPE_BOOL, clause->place,
                                  body->a, NULL);
        }
    }
    add_lengthening(&slicer);
    steering->playback = HEAP_NEW(checker->heap, Playback);
    playback_init(steering->playback, replay, slicer.is_scenery);
    use_module_first(checker, &steering->playback->module);
}

Steering steering_new(const Replay *replay) {
    return (Steering){.rewrite.apply = steer, .replay = replay};
}
