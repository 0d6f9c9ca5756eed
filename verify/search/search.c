// The search, breadth first, so that the first fault is one of the nearest.
#include "verify/search/search.h"

#include <stdio.h>
#include <string.h>

#define MAX_REMARKS 200
// The answer can then no longer be "holds", but a fault may be near.
#define MOVES_AFTER_GIVING_UP 500000
// A limit on moves is one on the work within them too.
#define FUEL_PER_MOVE 400
// A variable with more values is said to grow.
#define MANY_VALUES 100
#define LEAST_MAX_VALUES 1000000
#define MOVES_BETWEEN_CHECKS 4096
// So many successors are hashed before the first is looked up, which hides the wait for memory.
#define MAX_WAITING_ARRIVALS 64

enum { ARRIVAL_HASH, ARRIVAL_IS_INSTANT, ARRIVAL_HEADER };

void remark(Search *search, Remarks *remarks, SourceSpan span, const char *format, ...) {
    Error text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.message, sizeof text.message, format, arguments);
    va_end(arguments);
    ARRAY_EACH (const Remark, known, *remarks) {
        if (known->span.source == span.source && known->span.offset == span.offset &&
            strcmp(known->text, text.message) == 0) {
            return;
        }
    }
    if (remarks->count < MAX_REMARKS) {
        ARRAY_PUSH(search->lasting, *remarks,
                   (Remark){span, heap_format(search->lasting, "%s", text.message)});
    }
}

static SourceSpan span_or_nowhere(const SourceSpan *span) {
    return span ? *span : (SourceSpan){0};
}

static size_t bytes_in_use(const Search *search) {
    return states_bytes(&search->states) + snapshot_bytes(search->snapshot) + search->zone_bytes +
           search->successors.count * sizeof(uint32_t);
}

static void add_arrivals(Search *search) {
    StateSet *states = &search->states;
    const uint64_t *arrival = search->arrivals.items;
    for (size_t left = search->arrivals.count; left; left -= ARRIVAL_HEADER + states->word_count) {
        if (states->parents.count >= search->options->max_states &&
            states_find(states, arrival + ARRIVAL_HEADER) == NO_STATE) {
            search->limit = LIMIT_STATES;
            break;
        }
        uint32_t state = states_add(search->heap, states, arrival + ARRIVAL_HEADER,
                                    arrival[ARRIVAL_HASH], search->state);
        search_note_successor(search, state);
        search->has_instant_return |= arrival[ARRIVAL_IS_INSTANT] && state <= search->state;
        arrival += ARRIVAL_HEADER + states->word_count;
    }
    search->arrivals.count = 0;
}

void search_note_progress(Search *search, size_t depth) {
    if (search->options->progress) {
        search->options->progress(search->options->context, search->states.parents.count, depth);
    }
}

static const Field *most_varied(const Search *search) {
    const Field *largest = NULL;
    ARRAY_EACH (const Field, field, search->snapshot->fields) {
        if (!largest || field->values.ends.count > largest->values.ends.count) {
            largest = field;
        }
    }
    return largest;
}

// A counter that runs away is thus named long before the states are used up.
static size_t max_values(const Search *search) {
    size_t tenth = search->options->max_states / 10;
    return tenth > LEAST_MAX_VALUES ? tenth : LEAST_MAX_VALUES;
}

static void check_limits(Search *search) {
    const Field *largest = most_varied(search);
    if (largest && largest->variable && largest->values.ends.count > max_values(search)) {
        search->limit = LIMIT_VALUES;
    } else if (bytes_in_use(search) > search->options->max_bytes) {
        search->limit = LIMIT_MEMORY;
    } else if (search->options->max_moves &&
               (search->moves > search->options->max_moves ||
                search->explorer->fuel_used > search->explorer->max_fuel)) {
        search->limit = LIMIT_MOVES;
    } else if (search->gave_up_at && search->moves > search->gave_up_at + MOVES_AFTER_GIVING_UP) {
        search->limit = LIMIT_PATIENCE;
    }
}

static inline void count_move(Search *search) {
    if (++search->moves % MOVES_BETWEEN_CHECKS == 0) {
        check_limits(search);
    }
    search->explorer->stop |= search->limit != LIMIT_NONE;
}

static inline void note_taken(Search *search, const Machine *machine, const Action *action) {
    const MachineClass *class = machine->class;
    if (machine->blocked < 0 || machine->blocked_on->action != action) {
        search->taken[class - search->model->program->classes.items][action->number] = true;
    }
}

static inline void note_move(Search *search, const Move *move) {
    if (move->kind == MOVE_ACTION) {
        note_taken(search, move->step.machine, move->step.action);
        if (move->step.partner) {
            note_taken(search, move->step.partner->machine, move->step.partner->action);
        }
    }
}

void search_count_move(Search *search, bool is_taken) {
    if (is_taken) {
        note_move(search, &search->explorer->move);
    }
    count_move(search);
}

static void reach(MoveListener *listener, Explorer *explorer) {
    Search *search = CONTAINER_OF(listener, Search, listener);
    const Snapshot *snapshot = search->snapshot;
    const Move *move = &explorer->move;
    size_t word_count = snapshot->word_count;
    if (word_count != search->states.word_count) {
        add_arrivals(search);
        states_widen(search->heap, &search->states, word_count);
        ARRAY_RESERVE(search->heap, search->arrivals,
                      MAX_WAITING_ARRIVALS * (ARRIVAL_HEADER + word_count));
    }
    note_move(search, move);
    uint64_t *arrival = search->arrivals.items + search->arrivals.count;
    arrival[ARRIVAL_HASH] = state_hash(snapshot->packed, word_count);
    arrival[ARRIVAL_IS_INSTANT] = move->kind == MOVE_ACTION || move->kind == MOVE_TASK;
    for (size_t at = 0; at < word_count; at++) {
        arrival[ARRIVAL_HEADER + at] = snapshot->packed[at];
    }
    states_prefetch(&search->states, arrival[ARRIVAL_HASH]);
    search->arrivals.count += ARRIVAL_HEADER + word_count;
    if (search->arrivals.count == MAX_WAITING_ARRIVALS * (ARRIVAL_HEADER + word_count)) {
        add_arrivals(search);
    }
    count_move(search);
}

static void find_fault(Search *search, int fault, SourceSpan span, const char *text) {
    search->fault = fault;
    search->faulty_state = search->state;
    search->findings->finding = (Remark){span, heap_format(search->lasting, "%s", text)};
}

static void add_unsure(Search *search, SourceSpan span) {
    ARRAY_EACH (const SourceSpan, known, search->findings->unsure) {
        if (known->source == span.source && known->offset == span.offset &&
            known->length == span.length) {
            return;
        }
    }
    ARRAY_PUSH(search->lasting, search->findings->unsure, span);
}

static void hear_failure(MoveListener *listener, Explorer *explorer) {
    Search *search = CONTAINER_OF(listener, Search, listener);
    const char *message = search->heap->error.message;
    SourceSpan span = span_or_nowhere(search->simulation->world.span);
    if (explorer->chooser->gave_up) {
        search->gave_up_at = search->gave_up_at ? search->gave_up_at : search->moves + 1;
        remark(search, &search->findings->doubts, span, "%s", message);
    } else if (search->options->errors_only && !explorer->always_fails &&
               (explorer->chooser->guessed & (GUESS_MOTION | GUESS_LOOSE))) {
        add_unsure(search, span);
    } else if (!search->fault) {
        find_fault(search, FAULT_ERROR, span,
                   heap_format(search->heap, "run-time error: %s", message));
    }
    count_move(search);
}

void search_load(Search *search, uint32_t state) {
    World *world = &search->simulation->world;
    snapshot_load(search->snapshot, state == NO_STATE ? NULL : state_words(&search->states, state),
                  state == NO_STATE ? 0 : search->states.word_count);
    if (world->store.bytes > world->store.threshold) {
        store_collect(world);
    }
}

void search_explore(Search *search, uint32_t state, MoveListener *listener) {
    search_load(search, state);
    (state == NO_STATE ? explore_start : explore_moves)(search->explorer, listener);
}

static void check_invariants(Search *search) {
    ARRAY_EACH (const Invariant, invariant, search->simulation->invariants.all) {
        SourceSpan span = invariant->clause->span;
        Possibility breach = explore_condition(search->explorer, &search->listener,
                                               invariant->clause->entry, invariant->self, false);
        if (breach == POSSIBLE_SURELY) {
            find_fault(search, FAULT_INVARIANT, span, "the invariant is broken");
            search->broken_invariant = invariant;
            return;
        }
        if (breach == POSSIBLE_PERHAPS) {
            SourceSpan cause = span_or_nowhere(search->explorer->doubted);
            remark(search, &search->findings->doubts, span,
                   "the invariant rests on '%.*s', which the search cannot work out",
                   (int)cause.length, cause.source ? cause.source->text + cause.offset : "");
        }
    }
}

static bool checks_safety(const Search *search) {
    return !search->options->errors_only && !search->options->progress_only;
}

void search_check_standstill(Search *search) {
    const Explorer *explorer = search->explorer;
    if ((!explorer->standstill && !explorer->awaited) || !checks_safety(search)) {
        return;
    }
    bool any_waits = false;
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        any_waits |= machine_is_waiting(machine);
    }
    if (!any_waits) {
        return;
    }
    if (explorer->awaited) {
        remark(search, &search->findings->notes, *explorer->awaited,
               "all may come to wait for this, and the search trusts that motion brings it about");
    } else if (explorer->standstill == POSSIBLE_PERHAPS) {
        remark(search, &search->findings->doubts, span_or_nowhere(explorer->doubted),
               "whether there is a deadlock rests on this, which the search cannot work out");
    } else {
        find_fault(search, FAULT_DEADLOCK, (SourceSpan){0}, FINDING_DEADLOCK);
    }
}

bool search_is_settled(const Search *search) {
    return search->fault > FAULT_ERROR || search->snapshot->chooser->found_milestone;
}

static void find_jam_fault(Search *search) {
    search->state = search->jam.state;
    find_fault(search, FAULT_JAM, (SourceSpan){0},
               "deadlock in a ring: these machines wait for ever to send, whatever the others do");
}

void search_check_state(Search *search) {
    if (search->jam.members && search->state == search->jam.state) {
        find_jam_fault(search);
        return;
    }
    check_endless_stores(search);
    const VerifyOptions *options = search->options;
    if (options->visit) {
        options->visit(options->context, search->simulation);
    }
    if (checks_safety(search)) {
        check_invariants(search);
    }
}

static void visit(Search *search) {
    search_load(search, search->state);
    search_check_state(search);
    if (search->limit || search_is_settled(search)) {
        return;
    }
    if (checks_safety(search)) {
        ARRAY_PUSH(search->heap, search->successors, search->state);
    }
    explore_moves(search->explorer, &search->listener);
    add_arrivals(search);
    if (search->explorer->stop && !search->limit) {
        check_limits(search);
    }
    search_check_standstill(search);
}

// An error lies a step beyond its state, so the rest of that level may hold a nearer fault. After
// a limit, the states that were found still have their invariants checked.
void search_sweep(Search *search) {
    search->state = NO_STATE;
    search_explore(search, NO_STATE, &search->listener);
    add_arrivals(search);
    size_t level_end = 0;
    size_t depth = 0;
    size_t moves_told = 0;
    for (search->state = 0;
         search->state < search->states.parents.count && !search_is_settled(search);
         search->state++) {
        if (search->state == level_end) {
            if (search->fault) {
                return;
            }
            level_end = search->states.parents.count;
            depth++;
        }
        visit(search);
        if (search->moves + search->state - moves_told > MOVES_BETWEEN_CHECKS) {
            moves_told = search->moves + search->state;
            search_note_progress(search, depth);
        }
        if (search->limit &&
            (search->options->errors_only || !search->simulation->invariants.all.count)) {
            return;
        }
    }
}

static void name_what_grows(Search *search) {
    const Field *largest = most_varied(search);
    Remarks *doubts = &search->findings->doubts;
    const VerifyOptions *options = search->options;
    if (search->limit > LIMIT_MEMORY) {
        return;
    }
    if (search->limit == LIMIT_VALUES) {
        remark(
            search, doubts, (SourceSpan){0},
            "the search reached its limit of %zu values for one variable (a tenth of --max-states)",
            max_values(search));
    } else if (search->limit == LIMIT_MEMORY) {
        remark(search, doubts, (SourceSpan){0},
               "the search reached its limit of %zu MB (--max-memory)", options->max_bytes >> 20);
    } else {
        remark(search, doubts, (SourceSpan){0},
               "the search reached its limit of %zu states (--max-states)", options->max_states);
    }
    size_t count = largest ? largest->values.ends.count : 0;
    if (count < 2) {
        return;
    }
    SourceSpan span = largest->variable  ? largest->variable->span
                      : largest->channel ? *largest->channel->span
                      : largest->machine ? largest->machine->class->span
                                         : (SourceSpan){0};
    remark(search, doubts, span,
           count > MANY_VALUES && largest->kind != FIELD_CLOCK
               ? "%s grows: it has taken %zu values"
               : "the machines have too many combinations; %s varies most, with %zu values",
           field_name(search, largest), count);
}

static void tell_fault(Search *search) {
    Hops hops = search->way;
    search->explorer->max_fuel = 0;
    if (!search->timings) {
        hops_to(search, search->faulty_state, &hops);
    }
    tell_counterexample(search, &hops);
    if (search->fault == FAULT_DEADLOCK || search->fault == FAULT_JAM) {
        tell_waits(search);
    }
}

static void check_whole_graph(Search *search) {
    const VerifyOptions *options = search->options;
    ARRAY_EACH (const Clause, clause, search->model->program->clauses) {
        if (clause->kind != CLAUSE_LEADS_TO || options->is_timed) {
            continue;
        }
        ARRAY_EACH (const Block, block, search->simulation->blocks[clause->owner]) {
            if (clause->within && !options->progress_only) {
                remark(search, &search->findings->doubts, clause->span,
                       "only --timed checks a deadline");
            } else if (!clause->within && !check_progress(search, clause, block->self)) {
                return;
            }
        }
    }
    if (search->has_instant_return) {
        note_instant_loop(search);
    }
    if (!search->findings->doubts.count) {
        list_unreached(search);
    }
}

static bool may_refuse(const Search *search, const Channel *channel) {
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        ARRAY_EACH (const Action, action, machine->class->actions) {
            const ActionState *state = action_state(machine, action);
            for (int at = 0; at < state->source_count; at++) {
                if (state->sources[at].channel == channel &&
                    (action->trigger == TRIGGER_MATCH || action->condition.form != THUNK_ABSENT)) {
                    return true;
                }
            }
        }
    }
    return false;
}

// A message that is worked out once for each offer, and may be refused, has a past that no state
// records.
static void doubt_early_messages(Search *search) {
    ARRAY_EACH (const MachineAction, offer, search->explorer->drawn_offers) {
        const ActionState *state = action_state(offer->machine, offer->action);
        bool has_past = offer->action->message.effects & (EFFECT_READS | EFFECT_CHANGES);
        for (int at = 0; has_past && at < state->target_count; at++) {
            const Channel *channel = state->targets[at].channel;
            if (!channel->capacity && may_refuse(search, channel)) {
                remark(search, &search->findings->doubts, offer->action->operation_span,
                       "this message is worked out when a receiver first looks at it, which the "
                       "search does not follow; put it into a variable first");
            }
        }
    }
}

static void build(void *simulation) {
    simulation_build(simulation);
}

bool search_open(Search *search, Milestones *milestones) {
    const VerifyOptions *options = search->options;
    const Program *program = search->model->program;
    RunOptions run = {.seed = 1,
                      .definitions = options->definitions,
                      .definition_count = options->definition_count};
    Simulation *simulation = search->simulation = simulation_new(search->heap, program, &run);
    if (!heap_try(search->heap, build, simulation)) {
        if (!simulation->world.module_states || !simulation->world.module_states[0] ||
            !chooser_of(&simulation->world)->gave_up) {
            heap_fail_again(search->heap);
        }
        remark(search, &search->findings->doubts, span_or_nowhere(simulation->world.span), "%s",
               search->heap->error.message);
        return false;
    }
    chooser_of(&simulation->world)->is_timed = options->is_timed;
    chooser_of(&simulation->world)->milestones = milestones;
    chooser_of(&simulation->world)->milestone_heap = search->lasting;
    if (options->errors_only) {
        chooser_of(&simulation->world)->is_unsure =
            HEAP_ARRAY(search->heap, bool, program->bytecode.code.count);
    }
    if (search->is_reduced && !stubborn_set_drop_queues(simulation)) {
        return false;
    }
    search->snapshot = snapshot_new(simulation, search->model);
    search->explorer = explorer_new(search->snapshot);
    search->explorer->in_run_order = options->in_run_order;
    search->explorer->max_fuel = options->max_moves * FUEL_PER_MOVE;
    for (size_t at = 0; at < options->outside_count; at++) {
        const Event *event = event_named(simulation, options->outside[at]);
        if (!event) {
            heap_fail(search->heap, "there is no event '%s'", options->outside[at]);
        }
        ARRAY_PUSH(search->heap, search->explorer->outside, event->number);
    }
    search->taken = HEAP_ARRAY(search->heap, bool *, program->classes.count);
    for (size_t at = 0; at < program->classes.count; at++) {
        search->taken[at] =
            HEAP_ARRAY(search->heap, bool, program->classes.items[at].actions.count);
    }
    doubt_early_messages(search);
    list_endless_stores(search);
    if (search->is_reduced) {
        search->explorer->stubborn_set =
            stubborn_set_new(search->snapshot, search->model, search->centre);
    }
    return !search->is_reduced || search->explorer->stubborn_set;
}

// False if it met a new milestone, which the states so far knew nothing of, a fault to which
// symmetry has blurred the way, or a jam to which only a timed search that knows of it keeps the
// way.
static bool run_search(Search *search, Milestones *milestones, void (*sweep)(Search *search)) {
    Findings *findings = search->findings;
    ARRAY_EACH (const Remark, gap, search->model->gaps) {
        remark(search, &findings->doubts, gap->span, "%s", gap->text);
    }
    if (!search_open(search, milestones)) {
        return true;
    }
    sweep(search);
    if (search->snapshot->chooser->found_milestone || (search->symmetry && search->fault)) {
        return false;
    }
    if (!search->fault && !search->limit && !findings->doubts.count && checks_safety(search) &&
        find_jam(search)) {
        find_jam_fault(search);
        if (search->options->is_timed) {
            return false;
        }
    }
    findings->states =
        search->options->is_timed ? search->zone_count : search->states.parents.count;
    findings->bytes = bytes_in_use(search);
    findings->moves = search->moves;
    findings->is_whole = !search->limit && !findings->doubts.count;
    const Bytecode *bytecode = &search->model->program->bytecode;
    for (size_t at = 0; search->options->errors_only && at < bytecode->code.count; at++) {
        if (search->snapshot->chooser->is_unsure[at]) {
            add_unsure(search, bytecode->spans.items[at]);
        }
    }
    if (!search->fault && search->limit) {
        name_what_grows(search);
    } else if (!search->fault && !search->options->errors_only) {
        check_whole_graph(search);
    }
    if (search->fault && search->fault != FAULT_PROGRESS) {
        tell_fault(search);
    }
    return !search->snapshot->chooser->found_milestone;
}

Search search_new(Heap *lasting, const Model *model, const VerifyOptions *options,
                  Findings *findings) {
    return (Search){.listener = {reach, hear_failure},
                    .heap = heap_scratch(lasting),
                    .lasting = lasting,
                    .model = model,
                    .options = options,
                    .findings = findings};
}

Findings *search_model(Heap *heap, const Model *model, const VerifyOptions *options,
                       void (*sweep)(Search *search)) {
    Findings *findings = HEAP_NEW(heap, Findings);
    Milestones milestones = {0};
    Jam jam = {0};
    for (bool is_over = false, uses_symmetry = true; !is_over;) {
        *findings = (Findings){.replay.digest = model->digest};
        Search search = search_new(heap, model, options, findings);
        search.may_use_symmetry = uses_symmetry;
        search.jam = jam;
        is_over = run_search(&search, &milestones, sweep);
        // The states keep their numbers only if the next search is just like this one.
        jam = (Jam){0};
        if (search.jam.members && !search.symmetry && !search.snapshot->chooser->found_milestone) {
            jam =
                (Jam){search.jam.state, heap_copy(heap, search.jam.members,
                                                  search.simulation->machines.count, sizeof(bool))};
        }
        uses_symmetry &= !search.fault;
        findings->verdict = search.fault             ? VERDICT_BROKEN
                            : findings->doubts.count ? VERDICT_UNKNOWN
                                                     : VERDICT_HOLDS;
        heap_free(heap, search.heap);
    }
    return findings;
}

Findings *verify_model(Heap *heap, const Model *model, const VerifyOptions *options) {
    Findings *findings = prove_reduced(heap, model, options);
    return findings ? findings : search_model(heap, model, options, search_sweep);
}
