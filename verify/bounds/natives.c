// Calls of built-ins: what they give, and what they do to actors and time.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

// NULL for an attribute that the scene works out.
static Summary *field_at(Prover *prover, int attribute) {
    const AttributeInfo *info = &prover->simulation->program->bytecode.attributes.items[attribute];
    return info->general && !info->builtin ? field_summary(prover, attribute) : NULL;
}

static void set_attribute(Prover *prover, const IrNode *ir, const AbstractValue *actor,
                          AbstractValue value) {
    Summary *field = field_at(prover, ir->detail);
    if (field) {
        pool_add(prover, &field->all, abstract_stored(keep_actor(prover, value)));
    }
    if (actor && ir->detail == ATTRIBUTE_PARENT) {
        adopt_actor(prover, ir->span, actor, &value);
    }
    forget(prover, READS_SCENE, false);
}

// Some eases overshoot, so a FIELD that is moved may take any value.
static void move(Prover *prover, const IrNode *ir) {
    Summary *field = field_at(prover, ir->detail >> MOVE_ATTRIBUTE_SHIFT);
    if (field) {
        pool_add(prover, &field->all, abstract_stored(abstract_of_type(TYPE_NUMBER)));
    }
}

static AbstractValue scene_value(Type type) {
    AbstractValue value = abstract_of_type(type);
    value.may_be_none = type == TYPE_ACTOR;
    return value;
}

// Nothing for a built-in that is not one of the forms on actors.
static AbstractValue actor_form(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    const Builtin *form = ir->builtin;
    bool makes = form == &form_spawn || form == &form_hidden_actor;
    bool sets = form == &form_set || form == &form_bind;
    if ((makes && ir->items.count) || sets || form == &form_get || form == &form_move) {
        use_actor(prover, ir->items.items[0]->span, &arguments[0]);
    }
    if (makes) {
        AbstractValue actor = abstract_blank();
        actor.origins = form == &form_spawn ? origin_at(prover, ir->span, false) : actor.origins;
        return form == &form_spawn ? as_owned(prover, ir, actor) : actor;
    }
    if (form == &form_get) {
        const Summary *field = field_at(prover, ir->detail);
        return field && field->all.value.is_some ? field->all.value : scene_value(ir->type);
    }
    if (sets || form == &form_default) {
        set_attribute(prover, ir, sets ? &arguments[0] : NULL, arguments[sets]);
    } else if (form == &form_move) {
        move(prover, ir);
    } else if (is_intrinsic(ir, INTRINSIC_REMOVE)) {
        remove_actor(prover, ir->span, &arguments[0]);
    } else if (is_intrinsic(ir, INTRINSIC_ATTACH)) {
        adopt_actor(prover, ir->span, &arguments[0], &arguments[1]);
    } else if (is_intrinsic(ir, INTRINSIC_QUEUED)) {
        const Summary *message_type = message_type_summary(prover, ir->items.items[0]->type);
        if (message_type->is_heard_by_library && !is_trusted(ir->span)) {
            glimpse_actor(prover, &message_type->all.value);
        }
        return queued_actors(prover, message_type);
    } else if (is_intrinsic(ir, INTRINSIC_CHILD)) {
        return arguments[0];
    } else {
        return (AbstractValue){0};
    }
    return abstract_blank();
}

static AbstractValue result_of(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    AbstractValue result = actor_form(prover, ir, arguments);
    result = result.is_some ? result : list_result(prover, ir, arguments);
    result = result.is_some ? result : number_result(prover, ir, arguments);
    if (result.is_some) {
        return result;
    }
    if (ir->builtin == &form_call_closure) {
        return arguments[0];
    }
    if (is_intrinsic(ir, INTRINSIC_DRAW_APART)) {
        return arguments[2];
    }
    if (is_intrinsic(ir, INTRINSIC_FAIL)) {
        add_alarm(prover, ir->span,
                  is_trusted(ir->span) ? "the library may refuse this value"
                                       : "this call of fail may be reached",
                  &(AbstractValue){.given = prover->context.deciding}, true);
        return result;
    }
    if (is_intrinsic(ir, INTRINSIC_STOP) && !prover->now.has_waited &&
        !prover->context.is_detached) {
        end_loans(&prover->now);
    }
    return scene_value(ir->type);
}

AbstractValue evaluate_native(Prover *prover, IrNode *ir) {
    AbstractValue *arguments = HEAP_ARRAY(prover->states, AbstractValue, ir->items.count + 1);
    for (size_t at = 0; at < ir->items.count; at++) {
        IrNode *item = ir->items.items[at];
        // An attribute's formula runs only while its actor exists.
        arguments[at] = ir->builtin == &form_bind && at == 1 && prover->now.is_reached
                            ? evaluate_closure(prover, item, tokens_of(&arguments[0]))
                            : evaluate(prover, item);
    }
    unsigned effects = ir->builtin->effects | ir->effects;
    prover->has_drawn |= effects & EFFECT_RANDOM;
    AbstractValue result = {0};
    if (prover->now.is_reached) {
        check_domain(prover, ir, arguments);
        result = result_of(prover, ir, arguments);
    }
    heap_free(prover->states, arguments);
    if (effects & EFFECT_WAITS) {
        pass_time(prover);
    } else if (ir->builtin == &form_call_closure && (effects & EFFECT_CHANGES)) {
        catch_up(prover);
    } else if (effects & EFFECT_CHANGES) {
        forget(prover, READS_SCENE, false);
    }
    return result;
}
