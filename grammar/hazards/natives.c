// Calls of built-ins: what they ask of their arguments, and what they do to actors and time.
#include "grammar/hazards/prover.h"
#include "runtime/data/dates.h"
#include "runtime/vm/forms.h"

#include <stdio.h>
#include <string.h>

enum { MOVE_DELAY = 2 };

bool is_native(const Term *term, const char *name) {
    size_t size = 0;
    const char *own =
        term->kind == TERM_NATIVE && term->builtin->help ? builtin_name(term->builtin, &size) : "";
    return size == strlen(name) && strncmp(own, name, size) == 0;
}

// `spare` more indices than there are elements are allowed.
void demand_index(Prover *prover, const Term *at, const Term *list, const Extent *values,
                  const Extent *index, int spare) {
    bool is_under = index->number.high < values->length[0].low + spare ||
                    (index->list.hash && index->margin < spare &&
                     index->list.hash == key_of(prover, list).hash);
    if (!is_under || index->number.low < 0 || !index->is_whole) {
        add_hazard(prover, at->place, "the index may be out of range", index, true);
    }
}

void demand_delay(Prover *prover, Place place, const Extent *seconds) {
    if (seconds->number.low < 0) {
        add_hazard(prover, place, "the delay may be negative",
                   seconds->was_given_negative ? seconds : NULL, true);
    }
}

static const Signature *signature_of(const Prover *prover, const Term *term) {
    size_t size = 0;
    const char *name = term->builtin->help ? builtin_name(term->builtin, &size) : "";
    char word[64];
    snprintf(word, sizeof word, "%.*s", (int)size, name);
    const CatalogueEntry *entry = map_get(&prover->checker->catalogue.names, word);
    while (entry && entry->builtin != term->builtin) {
        entry = entry->overload;
    }
    return entry ? entry->signature : NULL;
}

static void check_parameters(Prover *prover, const Term *term, const Extent *arguments) {
    const Signature *signature = signature_of(prover, term);
    for (size_t at = 0; signature && at < signature->parameters.count && at < term->items.count;
         at++) {
        const Parameter *parameter = &signature->parameters.items[at];
        Extent argument = arguments[at];
        argument.may_be_none &= !parameter->fallback;
        if (parameter->type == TYPE_ACTOR && !is_native(term, "exists") &&
            !is_native(term, "is_retired")) {
            use_actor(prover, term->items.items[at]->place, &argument);
        } else if (strcmp(parameter->name, "over") == 0 || is_native(term, "wait")) {
            demand_delay(prover, term->place, &argument);
        }
    }
}

// NULL for an attribute that the scene works out.
static Summary *field_at(Prover *prover, int attribute) {
    const AttributeInfo *info = &prover->checker->program->bytecode.attributes.items[attribute];
    return info->general && !info->builtin ? field_summary(prover, attribute) : NULL;
}

static void set_attribute(Prover *prover, const Term *term, const Extent *actor, Extent value) {
    Summary *field = field_at(prover, term->detail);
    if (field) {
        pool_add(prover, &field->all, extent_stored(value));
    }
    if (actor && term->detail == ATTRIBUTE_PARENT) {
        adopt_actor(prover, term->place, actor, &value);
    }
    forget(prover, READS_SCENE, false);
}

// Some eases overshoot.
static void move(Prover *prover, const Term *term, const Extent *arguments) {
    Summary *field = field_at(prover, term->detail >> MOVE_ATTRIBUTE_SHIFT);
    if (field) {
        pool_add(prover, &field->all, extent_stored(extent_of_type(TYPE_NUMBER)));
    }
    demand_delay(prover, term->place, &arguments[MOVE_DELAY]);
}

static Extent scene_value(Type type) {
    Extent value = extent_of_type(type);
    value.may_be_none = type == TYPE_ACTOR;
    return value;
}

// Nothing for a built-in that is not one of the forms on actors.
static Extent actor_form(Prover *prover, const Term *term, const Extent *arguments) {
    const Builtin *form = term->builtin;
    bool makes = form == &form_spawn || form == &form_hidden_actor;
    bool sets = form == &form_set || form == &form_bind;
    if ((makes && term->items.count) || sets || form == &form_get || form == &form_move) {
        use_actor(prover, term->items.items[0]->place, &arguments[0]);
    }
    if (makes) {
        Extent actor = extent_blank();
        actor.origins = form == &form_spawn ? origin_at(prover, term->place, false) : actor.origins;
        return form == &form_spawn ? as_owned(prover, term, actor) : actor;
    }
    if (form == &form_get) {
        const Summary *field = field_at(prover, term->detail);
        return field && field->all.extent.is_some ? field->all.extent : scene_value(term->type);
    }
    if (sets || form == &form_default) {
        set_attribute(prover, term, sets ? &arguments[0] : NULL, arguments[sets]);
    } else if (form == &form_move) {
        move(prover, term, arguments);
    } else if (is_native(term, "remove")) {
        remove_actor(prover, term->place, &arguments[0]);
    } else if (is_native(term, "attach")) {
        adopt_actor(prover, term->place, &arguments[0], &arguments[1]);
    } else if (is_native(term, "queued")) {
        return queued_actors(prover, cargo_summary(prover, term->items.items[0]->type));
    } else if (is_native(term, "child")) {
        return arguments[0];
    } else {
        return (Extent){0};
    }
    return extent_blank();
}

// NULL unless the text is written out.
static const char *literal_text(const Prover *prover, const Term *term) {
    return term->kind == TERM_CONSTANT
               ? prover->checker->program->bytecode.texts.items[(uint32_t)term->value.bits]
               : NULL;
}

static void check_texts(Prover *prover, const Term *term) {
    if (is_native(term, "date")) {
        const char *text = literal_text(prover, term->items.items[0]);
        if (!text || !date_parse(text, ORDER_OPEN, &(Date){0})) {
            add_hazard(prover, term->place, "the text may not be a date", NULL, true);
        }
    } else if (is_native(term, "format_date")) {
        const char *pattern = literal_text(prover, term->items.items[1]);
        if (!pattern || date_pattern_fault(pattern)) {
            add_hazard(prover, term->place, "the pattern may have an unknown letter", NULL, true);
        }
    } else if (is_native(term, "read_matrix")) {
        add_hazard(prover, term->place, "the file may not hold a matrix", NULL, true);
    }
}

static Extent result_of(Prover *prover, const Term *term, const Extent *arguments) {
    Extent result = actor_form(prover, term, arguments);
    result = result.is_some ? result : number_result(prover, term, arguments);
    result = result.is_some ? result : list_result(prover, term, arguments);
    if (result.is_some) {
        return result;
    }
    if (term->builtin == &form_call_closure) {
        return arguments[0];
    }
    if (is_native(term, "draw_apart")) {
        return arguments[2];
    }
    if (is_native(term, "fail")) {
        add_hazard(prover, term->place,
                   is_library(term->place) ? "the library may refuse this value"
                                           : "this call of fail may be reached",
                   &(Extent){.given = prover->stance.deciding}, true);
        return result;
    }
    if (is_native(term, "number")) {
        add_hazard(prover, term->place, "the text may not be a number", NULL, true);
    } else if (is_native(term, "stop") && !prover->now.has_waited && !prover->stance.is_detached) {
        end_loans(&prover->now);
    }
    return scene_value(term->type);
}

Extent evaluate_native(Prover *prover, Term *term) {
    Extent *arguments = HEAP_ARRAY(prover->moments, Extent, term->items.count + 1);
    for (size_t at = 0; at < term->items.count; at++) {
        Term *item = term->items.items[at];
        // An attribute's formula runs only while its actor exists.
        arguments[at] = term->builtin == &form_bind && at == 1 && prover->now.is_reached
                            ? evaluate_closure(prover, item, tokens_of(&arguments[0]))
                            : evaluate(prover, item);
    }
    unsigned effects = term->builtin->effects | term->effects;
    prover->has_drawn |= effects & EFFECT_RANDOM;
    Extent result = {0};
    if (prover->now.is_reached) {
        check_parameters(prover, term, arguments);
        check_texts(prover, term);
        result = result_of(prover, term, arguments);
    }
    heap_free(prover->moments, arguments);
    if (effects & EFFECT_WAITS) {
        pass_time(prover);
    } else if (term->builtin == &form_call_closure && (effects & EFFECT_CHANGES)) {
        catch_up(prover);
    } else if (effects & EFFECT_CHANGES) {
        forget(prover, READS_SCENE, false);
    }
    return result;
}
