// Proves a network with one stubborn-set search for each machine. These have behaviours that the
// full search has not, so a fault or a doubt proves nothing, and leaves the answer to the full
// search.
#include "verify/search/search.h"

// Together they may take so many, which bounds the time that is lost when they fail.
#define MAX_REDUCED_STATES 2000000

static bool can_reduce(const Model *model, const VerifyOptions *options) {
    ARRAY_EACH (const Clause, clause, model->program->clauses) {
        if (clause->kind == CLAUSE_INVARIANT || clause->kind == CLAUSE_LEADS_TO) {
            return false;
        }
    }
    return model->is_network && !model->gaps.count && !options->errors_only && !options->visit &&
           !options->in_run_order;
}

static bool finds_nothing(Search *search, bool *has_noted_loop) {
    Findings *findings = search->findings;
    Milestones milestones = {0};
    if (!search_open(search, &milestones) || findings->doubts.count) {
        return false;
    }
    search_sweep(search);
    if (search->fault || search->limit || findings->doubts.count || milestones.count ||
        find_jam(search)) {
        return false;
    }
    if (search->has_instant_return && !*has_noted_loop) {
        size_t notes = findings->notes.count;
        note_instant_loop(search);
        *has_noted_loop = findings->notes.count > notes;
    }
    size_t bytes = states_bytes(&search->states) + snapshot_bytes(search->snapshot);
    findings->states += search->states.parents.count;
    findings->bytes = bytes > findings->bytes ? bytes : findings->bytes;
    return true;
}

Findings *prove_reduced(Heap *heap, const Model *model, const VerifyOptions *options) {
    if (!can_reduce(model, options)) {
        return NULL;
    }
    Findings *findings = HEAP_NEW(heap, Findings);
    *findings = (Findings){.verdict = VERDICT_HOLDS, .is_whole = true};
    size_t most =
        options->max_states < MAX_REDUCED_STATES ? options->max_states : MAX_REDUCED_STATES;
    VerifyOptions capped = *options;
    bool has_noted_loop = false;
    for (size_t centre = 0, machines = 1; centre < machines; centre++) {
        capped.max_states = most - findings->states;
        Search search = search_new(heap, model, &capped, findings);
        search.is_reduced = true;
        search.centre = centre;
        bool holds = finds_nothing(&search, &has_noted_loop);
        machines = search.simulation->machines.count;
        heap_free(heap, search.heap);
        if (!holds) {
            return NULL;
        }
    }
    return findings;
}
