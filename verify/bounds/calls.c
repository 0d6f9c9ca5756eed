// Code that runs apart from where it is named: functions, closures and tasks.
#include "verify/bounds/prover.h"

#include <string.h>

// The greatest depth to which nested calls are followed.
#define MAX_CALL_DEPTH 200

static void drop_deeper_locals(Prover *prover) {
    size_t kept = 0;
    ARRAY_EACH (const Known, known, prover->now.known) {
        if (known->lifetime != LIFE_LOCAL || known->depth <= prover->context.depth) {
            prover->now.known.items[kept++] = *known;
        }
    }
    prover->now.known.count = kept;
}

// A list's length says something only while the name of the list means the same.
static AbstractValue handed_on(AbstractValue value, const Routine *routine) {
    ARRAY_EACH (Local *const, parameter, routine->parameters) {
        value.list = value.list.reads & key_of_local(*parameter).reads ? (Key){0} : value.list;
    }
    return value;
}

// The library hands the script only actors that exist, and wants them back.
static AbstractValue from_library(Prover *prover, const IrNode *argument, AbstractValue value) {
    if (argument->type == TYPE_ACTOR) {
        value = as_owned(prover, argument, value);
        value.hold |= HOLD_KEPT;
    }
    return value;
}

static AbstractValue enter(Prover *prover, const IrNode *call, const AbstractValue *arguments,
                           bool is_general) {
    const Routine *routine = call->routine;
    FlowContext outer = prover->context;
    prover->context.depth++;
    prover->context.path = hash_combine(outer.path, (uintptr_t)call);
    prover->context.visiting = call->a || is_general ? prover->context.path : outer.visiting;
    ARRAY_PUSH(prover->heap, prover->calls, (OpenCall){routine, is_general});
    for (size_t at = 0; at < routine->parameters.count; at++) {
        const Local *parameter = routine->parameters.items[at];
        forget(prover, key_of_local(parameter).reads, false);
        known_set(prover, key_of_local(parameter), LIFE_LOCAL, handed_on(arguments[at], routine));
    }
    AbstractValue result = evaluate_body(prover, routine->body);
    prover->calls.count--;
    prover->context = outer;
    drop_deeper_locals(prover);
    result.list = (Key){0};
    return result;
}

// Allows for the effects of code that is not followed from this call.
static void pass_over(Prover *prover, unsigned effects) {
    if (effects & EFFECT_WAITS) {
        pass_time(prover);
    } else if (effects & EFFECT_CHANGES) {
        catch_up(prover);
    }
}

// A recursion is entered once more with any arguments, which covers all deeper calls.
static AbstractValue recur(Prover *prover, const IrNode *call, AbstractValue *arguments,
                           bool is_covered) {
    add_alarm(prover, call->span, "this recursion may never end", NULL, true);
    if (!is_covered) {
        for (size_t at = 0; at < call->items.count; at++) {
            AbstractValue any = abstract_of_type(call->items.items[at]->type);
            any.may_be_none = arguments[at].may_be_none;
            arguments[at] = any;
        }
        AbstractState before = state_copy(prover, &prover->now);
        pass_over(prover, call->routine->effects);
        enter(prover, call, arguments, true);
        state_free(prover, &prover->now);
        prover->now = before;
    }
    pass_over(prover, call->routine->effects);
    return abstract_of_type(call->type);
}

// The built-in library spawns each actor that it is given, and refuses a `then` that takes time.
static void check_hook(Prover *prover, const IrNode *call, const AbstractValue *result) {
    const Source *source = call->span.source;
    if (!source || strncmp(source->path, "<library>", strlen("<library>")) != 0) {
        return;
    }
    SourceSpan span = call->routine->body->span;
    if (call->type == TYPE_ACTOR) {
        use_actor(prover, span, result);
    }
    if ((call->routine->effects & EFFECT_WAITS) && prover->now.has_waited &&
        strncmp(source->text + call->span.offset, "then(", strlen("then(")) == 0) {
        add_alarm(prover, span, "`then` cannot take time, and this may wait", NULL, false);
    }
}

AbstractValue evaluate_call(Prover *prover, IrNode *ir) {
    bool is_callback = is_trusted(ir->span) && !is_trusted(ir->routine->body->span);
    AbstractValue *arguments = HEAP_ARRAY(prover->states, AbstractValue, ir->items.count + 1);
    uint64_t borrowed = prover->context.borrowed;
    for (size_t at = 0; at < ir->items.count; at++) {
        IrNode *item = ir->items.items[at];
        arguments[at] = evaluate(prover, item);
        arguments[at] = is_callback ? from_library(prover, item, arguments[at]) : arguments[at];
        prover->context.borrowed |= is_callback ? tokens_of(&arguments[at]) : 0;
    }
    if (ir->a) {
        evaluate(prover, ir->a);
    }
    bool is_recursive = false, is_covered = false;
    ARRAY_EACH (const OpenCall, outer, prover->calls) {
        is_recursive |= outer->routine == ir->routine;
        is_covered |= outer->routine == ir->routine && outer->is_general;
    }
    if (prover->calls.count == MAX_CALL_DEPTH) {
        give_up_following(prover);
    }
    AbstractValue result = !prover->now.is_reached ? (AbstractValue){0}
                           : is_recursive          ? recur(prover, ir, arguments, is_covered)
                                                   : enter(prover, ir, arguments, false);
    heap_free(prover->states, arguments);
    prover->context.borrowed = borrowed;
    if (is_callback) {
        check_hook(prover, ir, &result);
    }
    if (is_callback && ir->type == TYPE_NUMBER) {
        result.given = ir->routine->body;
        result.is_as_given = true;
        result.was_given_negative = result.number.low < 0;
    }
    return result;
}

AbstractValue evaluate_closure(Prover *prover, IrNode *ir, uint64_t present) {
    FlowContext outer = prover->context;
    AbstractState before = prover->now;
    Handling handling = prover->handling;
    bool was_worked_out =
        outer.is_declaring && !prover->has_drawn && ir->may_be_plain && !ir_effects(ir->a);
    prover->context = (FlowContext){
        .is_muted = outer.is_muted || was_worked_out,
        .visiting = outer.visiting,
        .path = outer.path,
        .depth = outer.depth,
        .time = {tick_to_seconds(prover->simulation->world.settings.start), MAX_SECONDS}};
    prover->now = (AbstractState){.is_reached = true};
    ARRAY_EACH (const Known, known, before.known) {
        if (known->lifetime == LIFE_LOCAL) {
            known_set(prover, known->key, LIFE_LOCAL, abstract_stored(known->value))
                ->value.is_present = tokens_of(&known->value) & present;
        }
    }
    ARRAY_EACH (Local *, parameter, ir->parameters) {
        known_set(prover, key_of_local(*parameter), LIFE_LOCAL,
                  abstract_of_type((*parameter)->type));
    }
    AbstractValue result = abstract_join(evaluate_body(prover, ir->a), abstract_blank());
    state_free(prover, &prover->now);
    prover->now = before;
    prover->context = outer;
    prover->handling = handling;
    return abstract_stored(result);
}

// Runs a task from the present state, which it leaves as it was. Gives the task's last state.
static AbstractState run_task(Prover *prover, IrNode *body, Handling *handling) {
    AbstractState before = state_copy(prover, &prover->now);
    Handling outer = prover->handling;
    prover->handling = (Handling){0};
    // A started task may outlast the hook, and the library then does as it likes with its actors.
    mark_held(&prover->now, prover->context.is_detached ? prover->context.borrowed : 0,
              HOLD_SHARED);
    evaluate_body(prover, body);
    AbstractState end = prover->now;
    *handling = prover->handling;
    prover->handling = outer;
    prover->now = before;
    return end;
}

void evaluate_start(Prover *prover, IrNode *ir) {
    FlowContext outer = prover->context;
    bool has_waited = prover->now.has_waited;
    prover->context.is_detached = true;
    prover->context.is_starting = false;
    prover->context.waiting = NULL;
    prover->now.has_waited = false;
    size_t removals = prover->removals;
    Handling handling;
    AbstractState end = run_task(prover, ir->a, &handling);
    state_free(prover, &end);
    prover->context = outer;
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
            known->value = abstract_join(known->value, known->summary->late.value);
        }
    }
}

void evaluate_together(Prover *prover, IrNode *ir) {
    FlowContext outer = prover->context;
    prover->context.is_beside = true;
    Handling all = {0};
    bool ends = true, waits = false;
    uint64_t contested = 0;
    ARRAY_EACH (IrNode *, item, ir->items) {
        Handling own;
        AbstractState end = run_task(prover, *item, &own);
        ends &= end.is_reached;
        waits |= end.has_waited;
        ARRAY_EACH (const Known, known, end.known) {
            mark_held(&prover->now, tokens_of(&known->value), known->value.hold & HOLD_KEPT);
        }
        state_free(prover, &end);
        contested |= (own.given_up & all.used) | (own.used & all.given_up);
        all = (Handling){all.used | own.used, all.used_late | own.used_late,
                         all.given_up | own.given_up};
        mingle(prover);
    }
    if (contested) {
        add_alarm(prover, ir->span, "one part may remove an actor that another uses", NULL, false);
    }
    mark_held(&prover->now, all.given_up, HOLD_GONE);
    prover->handling.used |= all.used;
    prover->handling.used_late |= all.used_late;
    prover->handling.given_up |= all.given_up;
    if (waits) {
        pass_time(prover);
    }
    prover->context = outer;
    if (!ends) {
        state_free(prover, &prover->now);
    }
}
