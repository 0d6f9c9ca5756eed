// Whether a model is a network: machines from libraries, which share nothing but channels.
#include "verify/slice/slicer.h"

typedef struct {
    Slicer *slicer;
    int owner; // of the routine at hand
    bool shares;
} NetworkWalk;

static void walk_ir(IrNode *ir, void *context);

static void walk_routine(NetworkWalk *walk, Routine *routine) {
    Fact *fact = fact_of(walk->slicer, routine);
    if (!fact->is_walked) {
        fact->is_walked = true;
        NetworkWalk inner = {walk->slicer, routine->owner, false};
        walk_ir(routine->body, &inner);
        walk->shares |= inner.shares;
    }
}

static void walk_ir(IrNode *ir, void *context) {
    NetworkWalk *walk = context;
    if (ir->kind == IR_VARIABLE) {
        bool is_foreign = ir->a || ir->owner == 0 || ir->owner != walk->owner;
        walk->shares |= is_foreign && holder_fact(walk->slicer, ir)->is_mutable;
    } else if (ir->kind == IR_NATIVE && ir->builtin != &model_delay) {
        walk->shares |=
            (ir->builtin->effects & ~(unsigned)EFFECT_RANDOM) && !is_intrinsic(ir, INTRINSIC_FAIL);
    } else if (ir->kind == IR_CALL) {
        walk->shares |= ir->routine->owner != 0 && (ir->a || ir->routine->owner != walk->owner);
        walk_routine(walk, ir->routine);
    } else if (ir->kind == IR_START || ir->kind == IR_TOGETHER) {
        walk->shares = true;
    }
    ir_each_part(ir, walk_ir, walk);
}

static void walk_action(NetworkWalk *walk, const Action *action) {
    walk->shares |= !action->span.source->is_library || action->trigger == TRIGGER_EVENT ||
                    action->trigger == TRIGGER_AT || action->trigger == TRIGGER_HIT ||
                    (action->trigger == TRIGGER_RECEIVE && action->received.levels_up != 0);
    Entry entries[] = {action->source.chosen.entry,
                       action->first.entry,
                       action->condition.entry,
                       action->target.chosen.entry,
                       action->message.entry,
                       action->prepare,
                       action->perform};
    for (size_t at = 0; at < COUNT_OF(entries); at++) {
        if (entries[at]) {
            walk_routine(walk, walk->slicer->made.items[entries[at] - 1]);
        }
    }
}

bool is_network(Slicer *slicer) {
    const Program *program = slicer->unit->program;
    NetworkWalk walk = {.slicer = slicer};
    for (size_t class = 1; class < program->classes.count; class ++) {
        ARRAY_EACH (const Action, action, program->classes.items[class].actions) {
            if (!is_film_only(slicer, (int)class)) {
                walk_action(&walk, action);
            }
        }
    }
    return !walk.shares;
}
