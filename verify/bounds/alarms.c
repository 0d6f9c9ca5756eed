// Goes through the declarations, the clauses and the machines until nothing grows.
#include "verify/bounds/prover.h"

#include <stdlib.h>
#include <string.h>

IrNode *ir_of_entry(const Prover *prover, Entry entry) {
    return prover->routines[entry]->body;
}

void begin_root(Prover *prover, FlowContext context) {
    heap_free(prover->heap, prover->states);
    prover->states = heap_scratch(prover->heap);
    prover->context = context;
    prover->context.time =
        (Interval){tick_to_seconds(prover->simulation->world.settings.start), MAX_SECONDS};
    prover->now = (AbstractState){.is_reached = true};
    prover->handling = (Handling){0};
    prover->sites.count = 0;
    prover->has_drawn = false;
}

// A family's routines take the member's number.
static void give_index(Prover *prover, const Setup *setup) {
    const Routine *routine = prover->routines[setup->entry];
    if (routine->parameters.count) {
        const Summary *family = variable_summary(prover, setup->owner, setup->slot, TYPE_NUMBER);
        double last = setup->count ? family->declared.length[0].high - 1 : 0;
        known_set(prover, key_of_local(routine->parameters.items[0]), LIFE_LOCAL,
                  last < 0 ? (AbstractValue){0} : abstract_between(0, last, true));
    }
}

static void evaluate_setup(Prover *prover, const Setup *setup) {
    if (!setup->entry || !prover->simulation->blocks[setup->owner].count) {
        return;
    }
    begin_root(prover, (FlowContext){.is_declaring = true});
    prover->has_drawn = setup->reads_scene && prover->start_has_drawn;
    give_index(prover, setup);
    AbstractValue value = evaluate_body(prover, ir_of_entry(prover, setup->entry));
    prover->start_has_drawn |= prover->has_drawn;
    if (setup->kind == SETUP_PARAMETER && prover->now.is_reached) {
        write_holder(prover,
                     &(IrNode){.kind = IR_VARIABLE, .type = setup->type, .slot = setup->slot},
                     value, false);
    }
}

static void evaluate_start_clause(Prover *prover, const Clause *clause, int party) {
    AbstractState waiting = {0};
    begin_root(
        prover,
        (FlowContext){.party = clause->owner ? 0 : party,
                      .is_starting = true,
                      .is_searched = !class_at(&prover->module->unit, clause->owner)->is_film_only,
                      .waiting = &waiting});
    prover->has_drawn = prover->start_has_drawn;
    for (size_t at = 0; at < prover->summaries.count; at++) {
        Summary *summary = prover->summaries.items[at];
        if (summary->party == party) {
            own_variable(prover, summary, first_value(summary));
        }
    }
    evaluate_body(prover, ir_of_entry(prover, clause->entry));
    prover->start_has_drawn |= prover->has_drawn;
    state_absorb(prover, &waiting, &prover->now, NULL);
    // A variable of the outer level or of each member is surely set if the clause runs at all.
    ARRAY_EACH (const Known, known, waiting.known) {
        if (known->summary && known->is_assigned) {
            known->summary->is_started = true;
        }
    }
}

static void evaluate_clause(Prover *prover, const Clause *clause) {
    begin_root(prover,
               (FlowContext){.is_searched =
                                 clause->kind != CLAUSE_AT_END &&
                                 !class_at(&prover->module->unit, clause->owner)->is_film_only});
    if (clause->kind == CLAUSE_AT_END) {
        prover->context.time.low = tick_to_seconds(prover->simulation->world.settings.end);
    }
    evaluate_body(prover, ir_of_entry(prover, clause->entry));
    if (clause->consequence) {
        evaluate_body(prover, ir_of_entry(prover, clause->consequence));
    }
}

static void evaluate_clauses(Prover *prover, bool at_start) {
    const Program *program = prover->simulation->program;
    ARRAY_EACH (const Clause, clause, program->clauses) {
        if (!prover->simulation->blocks[clause->owner].count ||
            (clause->kind == CLAUSE_AT_START) != at_start) {
            continue;
        }
        if (at_start) {
            evaluate_start_clause(prover, clause, -1 - (int)(clause - program->clauses.items));
        } else {
            evaluate_clause(prover, clause);
        }
    }
}

// Formulas of attributes are among the setups, and first run once the start is over.
static void evaluate_round(Prover *prover, ClassFlow *const *flows) {
    const Program *program = prover->simulation->program;
    prover->alarms.count = 0;
    prover->start_has_drawn = false;
    ARRAY_EACH (const Setup, setup, program->setups) {
        evaluate_setup(prover, setup);
    }
    ARRAY_EACH (Summary *, summary, prover->summaries) {
        (*summary)->was_started = (*summary)->is_started;
        (*summary)->is_started = false;
    }
    evaluate_clauses(prover, true);
    ARRAY_EACH (Summary *, summary, prover->summaries) {
        prover->has_grown |= (*summary)->was_started != (*summary)->is_started;
    }
    for (size_t class = 1; class < program->classes.count; class ++) {
        if (prover->simulation->blocks[class].count) {
            evaluate_class(prover, flows[class]);
        }
    }
    evaluate_clauses(prover, false);
}

// Stops early if a variable has found its party, since all so far took it to have none.
static void settle(void *context) {
    Prover *prover = context;
    const Program *program = prover->simulation->program;
    size_t code_size = program->bytecode.code.count;
    prover->routines = HEAP_ARRAY(prover->heap, const Routine *, code_size);
    ARRAY_EACH (Routine *const, routine, prover->module->unit.routines) {
        prover->routines[program->routine_entries[(*routine)->number]] = *routine;
    }
    ClassFlow **flows = HEAP_ARRAY(prover->heap, ClassFlow *, program->classes.count);
    for (int class = 1; class < (int)program->classes.count; class ++) {
        flows[class] = class_flow_new(prover, class);
    }
    for (uint32_t round = 0; round < 2 || prover->has_grown; round++) {
        prover->has_grown = false;
        evaluate_round(prover, flows);
        if (prover->has_claimed) {
            return;
        }
    }
}

static int compare_alarms(const void *first, const void *second) {
    const Alarm *a = first, *b = second;
    int by_file = strcmp(a->span.source->path, b->span.source->path);
    int by_place = (a->span.offset > b->span.offset) - (a->span.offset < b->span.offset);
    return by_file ? by_file : by_place ? by_place : strcmp(a->text, b->text);
}

Alarms find_alarms(const CheckedModule *module, Simulation *simulation) {
    Heap *heap = simulation->world.heap;
    Words claims = {0};
    Alarms alarms = {0};
    for (Prover prover = {.has_claimed = true}; prover.has_claimed;) {
        prover = (Prover){.heap = heap_scratch(heap),
                          .module = module,
                          .simulation = simulation,
                          .claims = &claims,
                          .effort = prover.effort};
        alarms.count = 0;
        if (!heap_try(heap, settle, &prover)) {
            if (!prover.has_given_up) {
                heap_fail_again(heap);
            }
            ARRAY_PUSH(heap, alarms,
                       (Alarm){.text = "the calls and loops nest too deeply to be followed"});
            prover.has_claimed = false;
            prover.alarms.count = 0;
        }
        if (prover.alarms.count) {
            qsort(prover.alarms.items, prover.alarms.count, sizeof(Alarm), compare_alarms);
        }
        ARRAY_EACH (const Alarm, alarm, prover.alarms) {
            ARRAY_PUSH(heap, alarms, *alarm);
        }
        heap_free(heap, prover.heap);
    }
    return alarms;
}

void give_up_following(Prover *prover) {
    prover->has_given_up = true;
    heap_fail(prover->heap, "the script is too deep to follow");
}
