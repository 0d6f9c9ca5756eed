// A model leaves FILM_ONLY machines out. That is sound only if they watch and do nothing else.
#include "verify/slice/slicer.h"

typedef struct {
    Slicer *slicer;
    bool *is_visited; // for the fact of each routine
    const char *name; // of the machine at hand
} Audit;

static void object(const Audit *audit, SourceSpan span, const char *deed) {
    Heap *heap = audit->slicer->unit->heap;
    ARRAY_PUSH(heap, audit->slicer->model->gaps,
               (Remark){span, heap_format(heap, "%s is FILM_ONLY, but %s", audit->name, deed)});
}

static void audit_ir(IrNode *ir, void *context);

static void audit_routine(Audit *audit, Routine *routine) {
    bool *is_visited = &audit->is_visited[fact_of(audit->slicer, routine)->number];
    if (!*is_visited) {
        *is_visited = true;
        audit_ir(routine->body, audit);
    }
}

static void audit_ir(IrNode *ir, void *context) {
    Audit *audit = context;
    bool steers_own_tasks = ir->kind == IR_NATIVE && (ir->builtin->effects & EFFECT_STEERS);
    if (ir->kind == IR_CALL) {
        audit_routine(audit, ir->routine);
    } else if (!steers_own_tasks && (own_deeds(audit->slicer, ir) & DEED_GLOBAL)) {
        object(audit, ir->span, "this may change what the other machines do");
    }
    ir_each_part(ir, audit_ir, audit);
}

static void audit_class(Audit *audit, int number) {
    Slicer *slicer = audit->slicer;
    const Program *program = slicer->unit->program;
    ARRAY_EACH (const Action, action, program->classes.items[number].actions) {
        if (action->trigger == TRIGGER_MATCH || action->trigger == TRIGGER_RECEIVE ||
            action->operation == OPERATION_SEND) {
            object(audit, action->span, "it sends or receives here");
        }
    }
    ARRAY_EACH (const Clause, clause, program->clauses) {
        if (clause->owner == number &&
            (clause->kind == CLAUSE_INVARIANT || clause->kind == CLAUSE_LEADS_TO)) {
            object(audit, clause->span, "it has a property, which the search would pass over");
        }
    }
    ARRAY_EACH (const Setup, setup, program->setups) {
        if (setup->kind == SETUP_MACHINES && setup->detail == number &&
            variable_fact(slicer, setup->owner, setup->slot)->is_wanted) {
            object(audit, setup->span, "another machine or a property looks at it");
        }
    }
}

void check_film_only(Slicer *slicer) {
    Audit audit = {slicer, HEAP_ARRAY(slicer->heap, bool, slicer->facts.count), NULL};
    for (int class = 1; class < (int)slicer->unit->program->classes.count; class ++) {
        if (is_film_only(slicer, class)) {
            audit.name = class_at(slicer->unit, class)->name;
            audit_class(&audit, class);
        }
    }
    ARRAY_EACH (Routine *, routine, slicer->originals) {
        if (is_film_only(slicer, (*routine)->owner)) {
            audit.name = class_at(slicer->unit, (*routine)->owner)->name;
            audit_routine(&audit, *routine);
        }
    }
}
