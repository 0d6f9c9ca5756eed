// Calls of built-ins: what they ask of their arguments, and what they do to actors and time.
#include "runtime/data/dates.h"
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

#include <stdio.h>
#include <string.h>

enum { MOVE_DELAY = 2 };

bool is_native(const IrNode *ir, const char *name) {
    size_t size = 0;
    const char *own =
        ir->kind == IR_NATIVE && ir->builtin->help ? builtin_name(ir->builtin, &size) : "";
    return size == strlen(name) && strncmp(own, name, size) == 0;
}

// `spare` more indices than there are elements are allowed.
void demand_index(Prover *prover, const IrNode *at, const IrNode *list, const AbstractValue *values,
                  const AbstractValue *index, int spare) {
    bool is_under = index->number.high < values->length[0].low + spare ||
                    (index->list.hash && index->margin < spare &&
                     index->list.hash == key_of(prover, list).hash);
    if (!is_under || index->number.low < 0 || !index->is_whole) {
        add_alarm(prover, at->span, "the index may be out of range", index, true);
    }
}

void demand_delay(Prover *prover, SourceSpan span, const AbstractValue *seconds) {
    if (seconds->number.low < 0) {
        add_alarm(prover, span, "the delay may be negative",
                  seconds->was_given_negative ? seconds : NULL, true);
    }
}

static const Signature *signature_of(const Prover *prover, const IrNode *ir) {
    size_t size = 0;
    const char *name = ir->builtin->help ? builtin_name(ir->builtin, &size) : "";
    char word[64];
    snprintf(word, sizeof word, "%.*s", (int)size, name);
    const CatalogueEntry *entry = map_get(&prover->module->catalogue.names, word);
    while (entry && entry->builtin != ir->builtin) {
        entry = entry->overload;
    }
    return entry ? entry->signature : NULL;
}

static void check_parameters(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    const Signature *signature = signature_of(prover, ir);
    for (size_t at = 0; signature && at < signature->parameters.count && at < ir->items.count;
         at++) {
        const Parameter *parameter = &signature->parameters.items[at];
        AbstractValue argument = arguments[at];
        argument.may_be_none &= !parameter->fallback;
        if (parameter->type == TYPE_ACTOR && !is_native(ir, "exists") &&
            !is_native(ir, "is_retired")) {
            use_actor(prover, ir->items.items[at]->span, &argument);
        } else if (strcmp(parameter->name, "over") == 0 || is_native(ir, "wait")) {
            demand_delay(prover, ir->span, &argument);
        }
    }
}

// NULL for an attribute that the scene works out.
static Summary *field_at(Prover *prover, int attribute) {
    const AttributeInfo *info = &prover->simulation->program->bytecode.attributes.items[attribute];
    return info->general && !info->builtin ? field_summary(prover, attribute) : NULL;
}

static void set_attribute(Prover *prover, const IrNode *ir, const AbstractValue *actor,
                          AbstractValue value) {
    Summary *field = field_at(prover, ir->detail);
    if (field) {
        pool_add(prover, &field->all, abstract_stored(value));
    }
    if (actor && ir->detail == ATTRIBUTE_PARENT) {
        adopt_actor(prover, ir->span, actor, &value);
    }
    forget(prover, READS_SCENE, false);
}

// Some eases overshoot.
static void move(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    Summary *field = field_at(prover, ir->detail >> MOVE_ATTRIBUTE_SHIFT);
    if (field) {
        pool_add(prover, &field->all, abstract_stored(abstract_of_type(TYPE_NUMBER)));
    }
    demand_delay(prover, ir->span, &arguments[MOVE_DELAY]);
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
        move(prover, ir, arguments);
    } else if (is_native(ir, "remove")) {
        remove_actor(prover, ir->span, &arguments[0]);
    } else if (is_native(ir, "attach")) {
        adopt_actor(prover, ir->span, &arguments[0], &arguments[1]);
    } else if (is_native(ir, "queued")) {
        return queued_actors(prover, message_type_summary(prover, ir->items.items[0]->type));
    } else if (is_native(ir, "child")) {
        return arguments[0];
    } else {
        return (AbstractValue){0};
    }
    return abstract_blank();
}

// NULL unless the text is written out.
static const char *literal_text(const Prover *prover, const IrNode *ir) {
    return ir->kind == IR_CONSTANT
               ? prover->simulation->program->bytecode.texts.items[(uint32_t)ir->value.bits]
               : NULL;
}

static void check_texts(Prover *prover, const IrNode *ir) {
    if (is_native(ir, "date")) {
        const char *text = literal_text(prover, ir->items.items[0]);
        if (!text || !date_parse(text, ORDER_OPEN, &(Date){0})) {
            add_alarm(prover, ir->span, "the text may not be a date", NULL, true);
        }
    } else if (is_native(ir, "format_date")) {
        const char *pattern = literal_text(prover, ir->items.items[1]);
        if (!pattern || date_pattern_fault(pattern)) {
            add_alarm(prover, ir->span, "the pattern may have an unknown letter", NULL, true);
        }
    } else if (is_native(ir, "read_matrix")) {
        add_alarm(prover, ir->span, "the file may not hold a matrix", NULL, true);
    }
}

static AbstractValue result_of(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    AbstractValue result = actor_form(prover, ir, arguments);
    result = result.is_some ? result : number_result(prover, ir, arguments);
    result = result.is_some ? result : list_result(prover, ir, arguments);
    if (result.is_some) {
        return result;
    }
    if (ir->builtin == &form_call_closure) {
        return arguments[0];
    }
    if (is_native(ir, "draw_apart")) {
        return arguments[2];
    }
    if (is_native(ir, "fail")) {
        add_alarm(prover, ir->span,
                  is_library(ir->span) ? "the library may refuse this value"
                                       : "this call of fail may be reached",
                  &(AbstractValue){.given = prover->context.deciding}, true);
        return result;
    }
    if (is_native(ir, "number")) {
        add_alarm(prover, ir->span, "the text may not be a number", NULL, true);
    } else if (is_native(ir, "stop") && !prover->now.has_waited && !prover->context.is_detached) {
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
        check_parameters(prover, ir, arguments);
        check_texts(prover, ir);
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
