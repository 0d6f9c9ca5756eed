// Code that runs apart from where it is named: functions, closures and tasks.
#include "verify/bounds/prover.h"

// Of calls that are followed one inside the other.
#define MAX_CALL_DEPTH 200

static void drop_deeper_locals(Prover *prover) {
    size_t kept = 0;
    ARRAY_EACH (const Known, known, prover->now.known) {
        if (known->lifetime != LIFE_LOCAL || known->depth <= prover->stance.depth) {
            prover->now.known.items[kept++] = *known;
        }
    }
    prover->now.known.count = kept;
}

// A list's length says something only while the name of the list means the same.
static Extent handed_on(Extent value, const Routine *routine) {
    ARRAY_EACH (Local *const, parameter, routine->parameters) {
        value.list = value.list.reads & key_of_local(*parameter).reads ? (Key){0} : value.list;
    }
    return value;
}

// The library hands the script only actors that exist, and wants them back.
static Extent from_library(Prover *prover, const IrNode *argument, Extent value) {
    if (argument->type == TYPE_ACTOR) {
        value = as_owned(prover, argument, value);
        value.hold |= HOLD_KEPT;
    }
    return value;
}

static Extent enter(Prover *prover, const IrNode *call, const Extent *arguments, bool is_general) {
    const Routine *routine = call->routine;
    Stance outer = prover->stance;
    prover->stance.depth++;
    prover->stance.path = hash_combine(outer.path, (uintptr_t)call);
    prover->stance.visiting = call->a || is_general ? prover->stance.path : outer.visiting;
    ARRAY_PUSH(prover->heap, prover->calls, (Activation){routine, is_general});
    for (size_t at = 0; at < routine->parameters.count; at++) {
        const Local *parameter = routine->parameters.items[at];
        forget(prover, key_of_local(parameter).reads, false);
        known_set(prover, key_of_local(parameter), LIFE_LOCAL, handed_on(arguments[at], routine));
    }
    Extent result = evaluate_body(prover, routine->body);
    prover->calls.count--;
    prover->stance = outer;
    drop_deeper_locals(prover);
    result.list = (Key){0};
    return result;
}

// Code whose inner workings are not followed from here has run.
static void pass_over(Prover *prover, unsigned effects) {
    if (effects & EFFECT_WAITS) {
        pass_time(prover);
    } else if (effects & EFFECT_CHANGES) {
        catch_up(prover);
    }
}

// One more entry, with any arguments, stands for all that follow.
static Extent recur(Prover *prover, const IrNode *call, Extent *arguments, bool is_covered) {
    add_hazard(prover, call->span, "this recursion may never end", NULL, true);
    if (!is_covered) {
        for (size_t at = 0; at < call->items.count; at++) {
            Extent any = extent_of_type(call->items.items[at]->type);
            any.may_be_none = arguments[at].may_be_none;
            arguments[at] = any;
        }
        Moment before = moment_copy(prover, &prover->now);
        pass_over(prover, call->routine->effects);
        enter(prover, call, arguments, true);
        moment_free(prover, &prover->now);
        prover->now = before;
    }
    pass_over(prover, call->routine->effects);
    return extent_of_type(call->type);
}

Extent evaluate_call(Prover *prover, IrNode *ir) {
    bool is_callback = is_library(ir->span) && !is_library(ir->routine->body->span);
    Extent *arguments = HEAP_ARRAY(prover->moments, Extent, ir->items.count + 1);
    for (size_t at = 0; at < ir->items.count; at++) {
        IrNode *item = ir->items.items[at];
        arguments[at] = evaluate(prover, item);
        arguments[at] = is_callback ? from_library(prover, item, arguments[at]) : arguments[at];
    }
    if (ir->a) {
        evaluate(prover, ir->a);
    }
    bool is_recursive = false, is_covered = false;
    ARRAY_EACH (const Activation, outer, prover->calls) {
        is_recursive |= outer->routine == ir->routine;
        is_covered |= outer->routine == ir->routine && outer->is_general;
    }
    if (prover->calls.count == MAX_CALL_DEPTH) {
        give_up_following(prover);
    }
    Extent result = !prover->now.is_reached ? (Extent){0}
                    : is_recursive          ? recur(prover, ir, arguments, is_covered)
                                            : enter(prover, ir, arguments, false);
    heap_free(prover->moments, arguments);
    if (is_callback && ir->type == TYPE_NUMBER) {
        result.given = ir->routine->body;
        result.is_as_given = true;
        result.was_given_negative = result.number.low < 0;
    }
    return result;
}

Extent evaluate_closure(Prover *prover, IrNode *ir, uint64_t present) {
    Stance outer = prover->stance;
    Moment before = prover->now;
    Handling handling = prover->handling;
    bool was_worked_out =
        outer.is_declaring && !prover->has_drawn && ir->may_be_plain && !ir_effects(ir->a);
    prover->stance =
        (Stance){.is_muted = outer.is_muted || was_worked_out,
                 .visiting = outer.visiting,
                 .path = outer.path,
                 .depth = outer.depth,
                 .time = {tick_to_seconds(prover->simulation->world.settings.start), MAX_SECONDS}};
    prover->now = (Moment){.is_reached = true};
    ARRAY_EACH (const Known, known, before.known) {
        if (known->lifetime == LIFE_LOCAL) {
            known_set(prover, known->key, LIFE_LOCAL, extent_stored(known->value))
                ->value.is_present = tokens_of(&known->value) & present;
        }
    }
    ARRAY_EACH (Local *, parameter, ir->parameters) {
        known_set(prover, key_of_local(*parameter), LIFE_LOCAL, extent_of_type((*parameter)->type));
    }
    Extent result = extent_join(evaluate_body(prover, ir->a), extent_blank());
    moment_free(prover, &prover->now);
    prover->now = before;
    prover->stance = outer;
    prover->handling = handling;
    return extent_stored(result);
}

// Runs a task from the present moment, which it leaves as it was. Gives the task's last moment.
static Moment run_task(Prover *prover, IrNode *body, Handling *handling) {
    Moment before = moment_copy(prover, &prover->now);
    Handling outer = prover->handling;
    prover->handling = (Handling){0};
    evaluate_body(prover, body);
    Moment end = prover->now;
    *handling = prover->handling;
    prover->handling = outer;
    prover->now = before;
    return end;
}

void evaluate_start(Prover *prover, IrNode *ir) {
    Stance outer = prover->stance;
    bool has_waited = prover->now.has_waited;
    prover->stance.is_detached = true;
    prover->stance.is_starting = false;
    prover->stance.waiting = NULL;
    prover->now.has_waited = false;
    size_t removals = prover->removals;
    Handling handling;
    Moment end = run_task(prover, ir->a, &handling);
    moment_free(prover, &end);
    prover->stance = outer;
    prover->now.has_waited = has_waited;
    if (prover->removals != removals) {
        catch_up(prover);
    } else if (ir_effects(ir->a) & EFFECT_CHANGES) {
        catch_up_on_variables(prover);
    }
    mark_held(&prover->now, handling.used_late, HOLD_KEPT);
    mark_held(&prover->now, handling.given_up, HOLD_GONE);
    prover->handling.used |= handling.used;
    prover->handling.used_late |= has_waited ? handling.used : 0;
    prover->handling.given_up |= handling.given_up;
}

// The parts see each other's writes, in any order.
static void mingle(Prover *prover) {
    catch_up(prover);
    ARRAY_EACH (Known, known, prover->now.known) {
        if (known->lifetime == LIFE_OWNED) {
            known->value = extent_join(known->value, known->summary->late.extent);
        }
    }
}

void evaluate_together(Prover *prover, IrNode *ir) {
    Stance outer = prover->stance;
    prover->stance.is_beside = true;
    Handling all = {0};
    bool ends = true, waits = false;
    uint64_t contested = 0;
    ARRAY_EACH (IrNode *, item, ir->items) {
        Handling own;
        Moment end = run_task(prover, *item, &own);
        ends &= end.is_reached;
        waits |= end.has_waited;
        ARRAY_EACH (const Known, known, end.known) {
            mark_held(&prover->now, tokens_of(&known->value), known->value.hold & HOLD_KEPT);
        }
        moment_free(prover, &end);
        contested |= (own.given_up & all.used) | (own.used & all.given_up);
        all = (Handling){all.used | own.used, all.used_late | own.used_late,
                         all.given_up | own.given_up};
        mingle(prover);
    }
    if (contested) {
        add_hazard(prover, ir->span, "one part may remove an actor that another uses", NULL, false);
    }
    mark_held(&prover->now, all.given_up, HOLD_GONE);
    prover->handling.used |= all.used;
    prover->handling.used_late |= all.used_late;
    prover->handling.given_up |= all.given_up;
    if (waits) {
        pass_time(prover);
    }
    prover->stance = outer;
    if (!ends) {
        moment_free(prover, &prover->now);
    }
}
