// Behaviours that go round for ever: loops that take no time, and those that dodge a LEADS_TO.
// Moves are not stored, but worked out again when they are needed.
#include "verify/search/search.h"

#define MAX_LOOP_LINES 12
#define UNSEEN 0
#define CLOSED UINT32_MAX

// Weak fairness: a behaviour may not leave a duty standing for ever. A machine with an enabled
// action has one, and so has each running timer and wait.
#define DUTY_OF_CLOCK UINT64_MAX

typedef struct {
    uint32_t to;
    bool takes_time, is_guessed, skips_delay;
    const SourceSpan *span;
    size_t served_end; // in Ways.served
} StateEdge;

// The moves from one state.
typedef struct {
    MoveListener listener;
    Search *search;
    bool wants_duties;
    ARRAY(StateEdge) edges;
    Words duties, served;
} Ways;

static uint64_t timer_duty(const MachineAction *timer) {
    return hash_combine((uint64_t)timer->machine->number, (uint64_t)timer->action->number);
}

static void note_served(Ways *ways, const Explorer *explorer) {
    Heap *heap = ways->search->heap;
    const Move *move = &explorer->move;
    if (move->kind == MOVE_ACTION) {
        const Machine *machines[] = {move->step.machine,
                                     move->step.partner ? move->step.partner->machine : NULL};
        for (size_t at = 0; at < COUNT_OF(machines) && machines[at]; at++) {
            ARRAY_PUSH(heap, ways->served, (uint64_t)machines[at]->number);
            if (move->is_certain) {
                ARRAY_PUSH(heap, ways->duties, (uint64_t)machines[at]->number);
            }
        }
    }
    for (size_t at = 0; move->kind == MOVE_TIME && at < move->timers.count; at++) {
        ARRAY_PUSH(heap, ways->served, timer_duty(&move->timers.items[at]));
    }
    for (size_t at = 0; move->kind == MOVE_TIME && at < move->tasks.count; at++) {
        ARRAY_PUSH(heap, ways->served, move->tasks.items[at]);
    }
    // A wait that is begun anew has not stood all along.
    for (const Task *task = explorer->simulation->world.tasks.first; task;
         task = task->next_alive) {
        ARRAY_EACH (const Begun, begun, explorer->chooser->begun) {
            if (begun->task == task) {
                ARRAY_PUSH(heap, ways->served, task_key(explorer->snapshot, task));
            }
        }
    }
}

static void hear_edge(MoveListener *listener, Explorer *explorer) {
    Ways *ways = CONTAINER_OF(listener, Ways, listener);
    const Move *move = &explorer->move;
    const Chooser *chooser = explorer->chooser;
    // These rest on the clocks, and may lead to states that a timed search has not found.
    if (move->is_lazy || (chooser->is_timed && move->kind == MOVE_TIME)) {
        return;
    }
    if (ways->search->symmetry) {
        ways->search->sort_members(ways->search->symmetry);
    }
    if (ways->wants_duties) {
        note_served(ways, explorer);
    }
    const SourceSpan *span = move->kind == MOVE_ACTION ? &move->step.action->span : NULL;
    ARRAY_PUSH(ways->search->heap, ways->edges,
               (StateEdge){.to = states_find(&ways->search->states, explorer->snapshot->packed),
                           .takes_time = move->kind == MOVE_TIME,
                           .is_guessed = chooser->guessed,
                           .skips_delay = chooser->guessed & GUESS_DELAY,
                           .span = span ? span : explorer->simulation->world.span,
                           .served_end = ways->served.count});
}

static void find_ways(Ways *ways, uint32_t state) {
    Search *search = ways->search;
    Explorer *explorer = search->explorer;
    ways->edges.count = ways->duties.count = ways->served.count = 0;
    search_explore(search, state, &ways->listener);
    if (++search->moves % 1024 == 0) {
        search_note_progress(search, 0);
    }
    if (!ways->wants_duties) {
        return;
    }
    explorer_list_timers(explorer);
    ARRAY_EACH (const MachineAction, timer, explorer->running_timers) {
        ARRAY_PUSH(search->heap, ways->duties, timer_duty(timer));
    }
    explorer_list_tasks(explorer, DUE_LATER);
    ARRAY_EACH (Task *, task, explorer->tasks) {
        ARRAY_PUSH(search->heap, ways->duties, task_key(search->snapshot, *task));
    }
    if (explorer_has_milestones_left(explorer)) {
        ARRAY_PUSH(search->heap, ways->duties, DUTY_OF_CLOCK);
    }
}

static bool serves(const Ways *ways, const StateEdge *edge, uint64_t duty) {
    for (size_t at = edge == ways->edges.items ? 0 : edge[-1].served_end; at < edge->served_end;
         at++) {
        if (ways->served.items[at] == duty) {
            return true;
        }
    }
    return false;
}

// ---- Loops that take no time

// On the stack of a search in depth: a state that is open, or an edge that is still to follow.
typedef struct {
    uint32_t state;
    bool is_open;
    const SourceSpan *span;
} Visit;

typedef ARRAY(Visit) Visits;

static void tell_loop(Search *search, const Visits *stack, Visit closing) {
    Remarks lines = {0};
    remark(search, &lines, closing.span ? *closing.span : (SourceSpan){0}, "%s", "");
    for (const Visit *visit = stack->items + stack->count - 1;
         !visit->is_open || visit->state != closing.state; visit--) {
        if (visit->is_open && visit->span && lines.count < MAX_LOOP_LINES) {
            remark(search, &lines, *visit->span, "%s", "");
        }
    }
    Buffer others = {0};
    for (size_t left = lines.count - 1; left > 0; left--) {
        buffer_printf(search->heap, &others, "%s%d", others.count ? ", " : ", with line ",
                      span_line(lines.items[left].span));
    }
    remark(search, &search->findings->notes, lines.items[0].span,
           "this step can go round for ever while no time passes%s", buffer_text(&others));
}

void note_instant_loop(Search *search) {
    enum { FRESH, OPEN, DONE };
    Ways ways = {.listener.reached = hear_edge, .search = search};
    uint8_t *marks = HEAP_ARRAY(search->heap, uint8_t, search->states.parents.count);
    Visits stack = {0};
    for (uint32_t root = 0; root < search->states.parents.count; root++) {
        ARRAY_PUSH(search->heap, stack, (Visit){.state = root});
        while (stack.count) {
            Visit visit = stack.items[stack.count - 1];
            if (visit.is_open || marks[visit.state] == DONE) {
                marks[visit.state] = DONE;
                stack.count--;
                continue;
            }
            stack.items[stack.count - 1].is_open = true;
            marks[visit.state] = OPEN;
            find_ways(&ways, visit.state);
            ARRAY_EACH (const StateEdge, edge, ways.edges) {
                Visit next = {.state = edge->to, .span = edge->span};
                if (edge->takes_time || edge->is_guessed || marks[edge->to] == DONE) {
                    continue;
                }
                if (marks[edge->to] == OPEN) {
                    tell_loop(search, &stack, next);
                    return;
                }
                ARRAY_PUSH(search->heap, stack, next);
            }
        }
    }
}

// ---- Progress

typedef struct {
    uint32_t state, low;
    size_t first_target; // those from here on are still to follow
} SearchLevel;

// Finds the strongly connected components (Tarjan, 1972) among the states in which the consequence
// may be false.
typedef struct {
    Search *search;
    Ways ways;
    uint8_t *lacking; // for each state, a Possibility that the consequence is false
    uint32_t *order;  // UNSEEN, the position on `open` from 1, or CLOSED
    StatePath open, targets;
    ARRAY(SearchLevel) frames;
    size_t component; // where the one at hand starts on `open`
    Words duties;
    Hops hops;
} ProgressCheck;

static bool is_in_component(const ProgressCheck *progress, uint32_t state) {
    return progress->order[state] != CLOSED && progress->order[state] > progress->component;
}

// Keeps the duties that the state has too, and that the edge, which may be NULL, does not serve.
static void discharge(ProgressCheck *progress, const StateEdge *edge) {
    size_t kept = 0;
    ARRAY_EACH (const uint64_t, duty, progress->duties) {
        if (words_contain(&progress->ways.duties, *duty) &&
            !(edge && serves(&progress->ways, edge, *duty))) {
            progress->duties.items[kept++] = *duty;
        }
    }
    progress->duties.count = kept;
}

static void take_duties(ProgressCheck *progress, uint32_t state) {
    find_ways(&progress->ways, state);
    progress->duties.count = 0;
    ARRAY_EACH (const uint64_t, duty, progress->ways.duties) {
        ARRAY_PUSH(progress->search->heap, progress->duties, *duty);
    }
}

// A loop that takes no time only if unknown delays are all zero does not count.
static bool component_is_fair(ProgressCheck *progress) {
    bool has_edge = false, takes_time = false, skips_delay = false;
    take_duties(progress, progress->open.items[progress->component]);
    for (size_t at = progress->component; at < progress->open.count; at++) {
        if (at > progress->component) {
            find_ways(&progress->ways, progress->open.items[at]);
        }
        ARRAY_EACH (const StateEdge, edge, progress->ways.edges) {
            if (is_in_component(progress, edge->to)) {
                has_edge = true;
                takes_time |= edge->takes_time;
                skips_delay |= edge->skips_delay;
                discharge(progress, edge);
            }
        }
    }
    return has_edge && !progress->duties.count && (takes_time || !skips_delay);
}

static void open_state(ProgressCheck *progress, uint32_t state) {
    Heap *heap = progress->search->heap;
    ARRAY_PUSH(heap, progress->open, state);
    progress->order[state] = (uint32_t)progress->open.count;
    ARRAY_PUSH(heap, progress->frames,
               (SearchLevel){state, progress->order[state], progress->targets.count});
    find_ways(&progress->ways, state);
    ARRAY_EACH (const StateEdge, edge, progress->ways.edges) {
        if (progress->lacking[edge->to] && progress->order[edge->to] != CLOSED) {
            ARRAY_PUSH(heap, progress->targets, edge->to);
        }
    }
}

// True, with the component at hand, if a fair one can be reached.
static bool find_fair_component(ProgressCheck *progress, uint32_t root) {
    open_state(progress, root);
    while (progress->frames.count) {
        SearchLevel *frame = &progress->frames.items[progress->frames.count - 1];
        if (progress->targets.count > frame->first_target) {
            uint32_t target = progress->targets.items[--progress->targets.count];
            if (progress->order[target] == UNSEEN) {
                open_state(progress, target);
            } else if (progress->order[target] < frame->low) {
                frame->low = progress->order[target];
            }
            continue;
        }
        progress->frames.count--;
        if (frame->low < progress->order[frame->state]) {
            frame[-1].low = frame->low < frame[-1].low ? frame->low : frame[-1].low;
            continue;
        }
        progress->component = frame->low - 1;
        if (component_is_fair(progress)) {
            return true;
        }
        while (progress->open.count > progress->component) {
            progress->order[progress->open.items[--progress->open.count]] = CLOSED;
        }
    }
    return false;
}

typedef enum { GOAL_COMPONENT, GOAL_DUTY, GOAL_STATE } Goal;

static bool meets(const ProgressCheck *progress, const StateEdge *edge, Goal goal, uint32_t state) {
    if (goal == GOAL_DUTY) {
        uint64_t duty = progress->duties.items[0];
        return !words_contain(&progress->ways.duties, duty) || serves(&progress->ways, edge, duty);
    }
    return goal == GOAL_COMPONENT ? is_in_component(progress, edge->to) : edge->to == state;
}

// Appends a shortest way, of one hop at least, from the end of the hops to the goal.
static void walk(ProgressCheck *progress, Goal goal, uint32_t goal_state) {
    Search *search = progress->search;
    uint32_t from = progress->hops.items[progress->hops.count - 1].to;
    Hop *arrivals = HEAP_ARRAY(search->heap, Hop, search->states.parents.count);
    StatePath queue = {0};
    Hops back = {0};
    ARRAY_PUSH(search->heap, queue, from);
    for (size_t at = 0; !back.count; at++) {
        find_ways(&progress->ways, queue.items[at]);
        ARRAY_EACH (const StateEdge, edge, progress->ways.edges) {
            // The rank is kept from 1, so that 0 is a state not yet seen.
            Hop hop = {queue.items[at], edge->to, (size_t)(edge - progress->ways.edges.items) + 1};
            if (back.count || !progress->lacking[edge->to] ||
                (goal != GOAL_COMPONENT && !is_in_component(progress, edge->to))) {
                continue;
            }
            if (meets(progress, edge, goal, goal_state)) {
                ARRAY_PUSH(search->heap, back, hop);
            } else if (!arrivals[edge->to].rank) {
                arrivals[edge->to] = hop;
                ARRAY_PUSH(search->heap, queue, edge->to);
            }
        }
    }
    while (back.items[back.count - 1].from != from) {
        Hop earlier = arrivals[back.items[back.count - 1].from];
        ARRAY_PUSH(search->heap, back, earlier);
    }
    while (back.count) {
        Hop hop = back.items[--back.count];
        hop.rank--;
        ARRAY_PUSH(search->heap, progress->hops, hop);
        find_ways(&progress->ways, hop.from);
        discharge(progress, &progress->ways.edges.items[hop.rank]);
    }
    heap_free(search->heap, arrivals);
    heap_free(search->heap, queue.items);
}

static void find_lasso(ProgressCheck *progress, uint32_t root) {
    Search *search = progress->search;
    hops_to(search, root, &progress->hops);
    if (!is_in_component(progress, root)) {
        walk(progress, GOAL_COMPONENT, NO_STATE);
    }
    size_t loop_start = search->findings->loop_start = progress->hops.count;
    uint32_t knot = progress->hops.items[loop_start - 1].to;
    take_duties(progress, knot);
    while (progress->duties.count) {
        walk(progress, GOAL_DUTY, NO_STATE);
    }
    if (progress->hops.count == loop_start ||
        progress->hops.items[progress->hops.count - 1].to != knot) {
        walk(progress, GOAL_STATE, knot);
    }
}

static Possibility can_be(Search *search, uint32_t state, Entry entry, uint32_t self, bool truth) {
    search->state = state;
    search_load(search, state);
    return explore_condition(search->explorer, &search->listener, entry, self, truth);
}

static bool judge_lasso(ProgressCheck *progress, const Clause *clause, uint32_t root,
                        bool is_sure) {
    Search *search = progress->search;
    bool is_after_root = false;
    find_lasso(progress, root);
    ARRAY_EACH (const Hop, hop, progress->hops) {
        is_after_root |= hop->to == root;
        is_sure &= !is_after_root || progress->lacking[hop->to] == POSSIBLE_SURELY;
    }
    if (!is_sure) {
        remark(search, &search->findings->doubts, clause->span,
               "the property rests on a value that the search cannot work out");
        return true;
    }
    search->fault = FAULT_PROGRESS;
    search->findings->finding = (Remark){
        clause->span, "no progress: the first condition holds, and the second never follows"};
    tell_counterexample(search, &progress->hops);
    return false;
}

bool check_progress(Search *search, const Clause *clause, uint32_t self) {
    uint32_t count = (uint32_t)search->states.parents.count;
    ProgressCheck progress = {
        .search = search,
        .ways = {.listener.reached = hear_edge, .search = search, .wants_duties = true},
        .lacking = HEAP_ARRAY(search->heap, uint8_t, count),
        .order = HEAP_ARRAY(search->heap, uint32_t, count)};
    for (uint32_t state = 0; state < count && !search->fault; state++) {
        progress.lacking[state] = can_be(search, state, clause->consequence, self, false);
    }
    bool holds = true;
    for (uint32_t root = 0; root < count && !search->fault; root++) {
        if (!progress.lacking[root] || progress.order[root] != UNSEEN) {
            continue;
        }
        Possibility cause = can_be(search, root, clause->entry, self, true);
        if (cause && !search->snapshot->chooser->found_milestone &&
            find_fair_component(&progress, root)) {
            holds = judge_lasso(&progress, clause, root, cause == POSSIBLE_SURELY);
            break;
        }
    }
    void *blocks[] = {progress.lacking, progress.order, progress.open.items, progress.targets.items,
                      progress.frames.items};
    for (size_t at = 0; at < COUNT_OF(blocks); at++) {
        heap_free(search->heap, blocks[at]);
    }
    return holds && !search->fault && !search->snapshot->chooser->found_milestone;
}
