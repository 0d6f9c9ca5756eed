// Makes a script play a replay: the same slicing finds the same sites and stretches, and the
// script's own terms get calls to the pilot around them.
#include "grammar/abstract/slicer.h"
#include "runtime/base/map.h"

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

// 0 unless the replay decides it.
static uint32_t decided_site(const Slicer *slicer, const Fact *fact, SitePart part,
                             const Map *decided_names) {
    uint32_t site = site_number(fact, part);
    const char *name = fact->term && fact->is_site[part] ? slicer->model->site_names[site] : NULL;
    return name && map_get(decided_names, name) ? site : 0;
}

// An index is steered before its term is, which then moves.
static void steer_sites(Slicer *slicer, const Map *decided_names) {
    ARRAY_EACH (Fact *const, fact, slicer->facts) {
        Term *term = (*fact)->term;
        uint32_t site = decided_site(slicer, *fact, SITE_INDEX, decided_names);
        if (site && (term->kind == TERM_ELEMENT || term->items.count > 1)) {
            Term **index = term->kind == TERM_ELEMENT ? &term->b : &term->items.items[1];
            *index = decided(slicer, *index, site);
        }
        site = decided_site(slicer, *fact, SITE_VALUE, decided_names);
        if (site && (term->type == TYPE_BOOL || term->type == TYPE_NUMBER) &&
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
    Map decided_names = {0};
    ARRAY_EACH (const ReplayStep, step, replay->steps) {
        ARRAY_EACH (const Decision, decision, step->decisions) {
            map_put(checker->scratch, &decided_names, decision->site, steering);
        }
    }
    steer_sites(&slicer, &decided_names);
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
    playback_init(steering->playback, replay, slicer.is_scenery, model.site_names);
    use_module_first(checker, &steering->playback->module);
}

Steering steering_new(const Replay *replay) {
    return (Steering){.rewrite.apply = steer, .replay = replay};
}
