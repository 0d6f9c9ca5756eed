// Finds a script's own schedules: the actions that change what the guards of machines with phases
// read. They get the phase of schedules, so that a station and the clock that opens it may be
// declared in either order.
#include "esm/hierarchy.h"
#include "grammar/checker.h"
#include "runtime/base/index_map.h"

typedef struct {
    Checker *checker;
    IndexMap watched; // the variables that those guards read
    Routine *routine;
    RoutineList pending;
    size_t visit;
} ScheduleSearch;

static uint64_t variable_key(int owner, uint32_t slot) {
    return (uint64_t)owner << 32 | slot;
}

static bool is_watched(const ScheduleSearch *search, int owner, uint32_t slot) {
    return index_map_get(&search->watched, variable_key(owner, slot)) != NO_INDEX;
}

static void mark(ScheduleSearch *search, Routine *routine) {
    if (routine->visit != search->visit) {
        routine->visit = search->visit;
        ARRAY_PUSH(search->checker->scratch, search->pending, routine);
    }
}

static void note_reads(IrNode *ir, void *context) {
    ScheduleSearch *search = context;
    if (ir->kind == IR_CALL) {
        mark(search, ir->routine);
    } else if (ir->kind == IR_VARIABLE && !is_watched(search, ir->owner, ir->slot)) {
        index_map_add(search->checker->scratch, &search->watched, variable_key(ir->owner, ir->slot),
                      0);
    }
    ir_each_part(ir, note_reads, search);
}

static void note_writes(IrNode *ir, void *context) {
    ScheduleSearch *search = context;
    if (ir->kind == IR_ASSIGN) {
        const IrNode *target = ir->a->kind == IR_COMPONENT ? ir->a->a : ir->a;
        if (target->kind == IR_VARIABLE && is_watched(search, target->owner, target->slot)) {
            mark(search, search->routine);
        }
    }
    ir_each_part(ir, note_writes, search);
}

static Routine *routine_at(const ScheduleSearch *search, Entry entry) {
    return search->checker->unit->routines.items[entry - 1];
}

static void find_watched(ScheduleSearch *search) {
    Checker *checker = search->checker;
    for (int class = 0; class < (int)checker->module->classes.count; class ++) {
        ARRAY_EACH (const Action, action, class_at(checker->unit, class)->actions) {
            if (checker->module->classes.items[class]->has_phases && action->condition.entry) {
                mark(search, routine_at(search, action->condition.entry));
            }
        }
    }
    while (search->pending.count) {
        note_reads(search->pending.items[--search->pending.count]->body, search);
    }
}

static void mark_writers(ScheduleSearch *search) {
    ARRAY_EACH (Routine *, routine, search->checker->unit->routines) {
        search->routine = *routine;
        note_writes((*routine)->body, search);
    }
    while (search->pending.count) {
        const Routine *writer = search->pending.items[--search->pending.count];
        ARRAY_EACH (Routine *, caller, writer->callers) {
            mark(search, *caller);
        }
    }
}

static bool writes_watched(const ScheduleSearch *search, const Action *action) {
    return action->perform && routine_at(search, action->perform)->visit == search->visit;
}

static bool is_schedule(const ScheduleSearch *search, int number, const Action *action) {
    if (action->trigger == TRIGGER_MATCH || action->trigger == TRIGGER_RECEIVE ||
        action->operation == OPERATION_SEND || action->kind != ACTION_TRANSITION) {
        return false;
    }
    const MachineClass *class = class_at(search->checker->unit, number);
    for (size_t at = class->transition_count; at < class->actions.count; at++) {
        const Action *hook = &class->actions.items[at];
        if (writes_watched(search, hook) && action_may_run(class->states.items, action, hook)) {
            return true;
        }
    }
    return (action->from != action->to && is_watched(search, number, SLOT_STATE)) ||
           writes_watched(search, action);
}

void find_schedules(Checker *checker) {
    // The other walks of the call graph count `visit` upwards from 0, so this one avoids their
    // marks.
    ScheduleSearch search = {.checker = checker, .visit = SIZE_MAX};
    find_watched(&search);
    if (!search.watched.count) {
        return;
    }
    search.visit--;
    mark_writers(&search);
    for (int class = 0; class < (int)checker->module->classes.count; class ++) {
        ARRAY_EACH (Action, action, class_at(checker->unit, class)->actions) {
            if (!checker->module->classes.items[class]->has_phases &&
                is_schedule(&search, class, action)) {
                action->phase = PHASE_OF_SCHEDULES;
            }
        }
    }
}
