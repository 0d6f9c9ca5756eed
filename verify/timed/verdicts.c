#include "verify/timed/verdicts.h"

#include "verify/slice/abstract.h"
#include "verify/timed/zone_search.h"

// Nobody asked for the second opinion, so it stops after a second or two.
#define MAX_SECOND_OPINION_ZONES 100000
#define MAX_SECOND_OPINION_MOVES 2000000

static const Clause *first_leads_to(const Program *program, bool has_deadline) {
    ARRAY_EACH (const Clause, clause, program->clauses) {
        if (clause->kind == CLAUSE_LEADS_TO && (clause->within != 0) == has_deadline) {
            return clause;
        }
    }
    return NULL;
}

// What holds whatever the delays are holds with these. That may settle what the timed search has
// left open, and it is the only check of progress, since zones do not tell what can go on for ever.
Findings *verify_timed(Heap *heap, const CheckedModule *module, const VerifyOptions *options) {
    Findings *findings = verify_timed_model(heap, module_model(heap, module, MODEL_TIMED), options);
    const Clause *clause = first_leads_to(module->unit.program, false);
    VerifyOptions untimed = *options;
    untimed.is_timed = false;
    untimed.visit = NULL;
    if (findings->verdict == VERDICT_UNKNOWN && !options->visit &&
        !first_leads_to(module->unit.program, true)) {
        Findings *plain = verify_model(heap, module_model(heap, module, 0), &untimed);
        return plain->verdict == VERDICT_HOLDS ? plain : findings;
    }
    if (!clause || findings->verdict != VERDICT_HOLDS) {
        return findings;
    }
    untimed.progress_only = true;
    const Findings *progress = verify_model(heap, module_model(heap, module, 0), &untimed);
    if (progress->verdict != VERDICT_HOLDS) {
        findings->verdict = VERDICT_UNKNOWN;
        ARRAY_PUSH(heap, findings->doubts,
                   (Remark){progress->loop_start ? progress->finding.span : clause->span,
                            "this could not be shown for all delays; to check it with the "
                            "script's own, give it a deadline with `within`"});
    }
    return findings;
}

VerifyOptions second_opinion_options(const VerifyOptions *options) {
    VerifyOptions timed = *options;
    timed.is_timed = true;
    timed.visit = NULL;
    timed.max_states =
        timed.max_states < MAX_SECOND_OPINION_ZONES ? timed.max_states : MAX_SECOND_OPINION_ZONES;
    timed.max_moves = MAX_SECOND_OPINION_MOVES;
    return timed;
}

Findings *weigh_second_opinion(Heap *heap, Findings *untimed, Findings *timed) {
    timed->needs_other_order = untimed->needs_other_order;
    // A note tells of a delay that was given any length.
    if (timed->verdict == VERDICT_BROKEN && !timed->notes.count) {
        timed->timed = "broken, by this counterexample, which the script's delays allow";
        timed->timed_verdict = VERDICT_BROKEN;
        return timed;
    }
    bool holds = timed->verdict == VERDICT_HOLDS;
    untimed->timed_verdict = holds ? VERDICT_HOLDS : VERDICT_UNKNOWN;
    untimed->timed = heap_format(heap, "%s",
                                 holds ? "holds, as long as the delays keep to their ranges"
                                       : "unknown; --timed searches further, and says why");
    return untimed;
}
