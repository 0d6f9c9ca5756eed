// Types: reading them, and converting between them.
#include "grammar/checker.h"
#include "runtime/scene/actor.h"
#include "runtime/scene/color.h"
#include "runtime/vm/forms.h"

#include <string.h>

Type check_type(const Context *context, const Node *type) {
    static const char *const names[] = {
        [TYPE_NUMBER] = "number",   [TYPE_BOOL] = "bool",   [TYPE_TEXT] = "text",
        [TYPE_VEC] = "vec",         [TYPE_ACTOR] = "actor", [TYPE_EVENT] = "event",
        [TYPE_CHANNEL] = "channel", [TYPE_COLOR] = "color", [TYPE_SIZE] = "size",
        [TYPE_POINT] = "point",     [TYPE_PATH] = "path",   [TYPE_ANY] = "any",
        [TYPE_ITEM] = "item",
    };
    if (type->number >= TYPE_MAX_DEPTH) {
        return check_error(context, type->place, "lists nest %d deep at most", TYPE_MAX_DEPTH - 1)
            ->type;
    }
    Speller speller = speller_for(type->name);
    for (Type base = 0; base < (context->scope ? TYPE_ANY : COUNT_OF(names)); base++) {
        if (names[base] && strcmp(names[base], type->name) == 0) {
            return base + (Type)type->number * TYPE_LIST_STEP;
        }
        speller_try(&speller, names[base] ? names[base] : "");
    }
    return check_error(
               context, type->place, "'%s' is not a type%s", type->name,
               speller.best
                   ? speller_hint(&speller)
                   : "; there are number, bool, text, vec, actor, event and lists such as vec[]")
        ->type;
}

static Parameter check_parameter(const Context *context, const Node *item) {
    const Node *head = item->kind == NODE_ASSIGN && item->op == OPERATOR_NONE ? item->a : item;
    const Node *name = head->kind == NODE_CALL ? head->a : head;
    Parameter parameter = {.name = "",
                           .type = TYPE_INVALID,
                           .place = name->name_place,
                           .fallback = head == item && item->kind != NODE_TYPED ? NULL : item->b};
    if (name->kind == NODE_TYPED || (name->kind == NODE_NAME && head->has_items)) {
        parameter.name = name->name;
        parameter.callback = head->has_items ? check_signature(context, head) : NULL;
        parameter.type = head->has_items ? TYPE_FUNCTION : check_type(context, head->a);
    } else {
        parameter.name = name->kind == NODE_NAME ? name->name : "";
        check_error(context, item->place, "a parameter has a type and a name, as in 'number %s'",
                    *parameter.name ? parameter.name : "x");
    }
    return parameter;
}

const Signature *check_signature(const Context *context, const Node *node) {
    Signature *signature = HEAP_NEW(context->checker->scratch, Signature);
    *signature =
        (Signature){.name = node->kind == NODE_CALL ? node->a->name : node->name,
                    .result = node->kind == NODE_TYPED ? check_type(context, node->a) : TYPE_VOID,
                    .scope = context->scope};
    if (node->count > MAX_PARAMETERS) {
        check_error(context, node->place, "the limit is %d parameters", MAX_PARAMETERS);
        return signature;
    }
    NODE_EACH (item, node) {
        Parameter parameter = check_parameter(context, item);
        ARRAY_EACH (const Parameter, earlier, signature->parameters) {
            if (*parameter.name && strcmp(earlier->name, parameter.name) == 0) {
                check_error(context, parameter.place, "two parameters are named '%s'",
                            parameter.name);
            }
        }
        ARRAY_PUSH(context->checker->scratch, signature->parameters, parameter);
    }
    return signature;
}

Term *as_value(const Context *context, Term *term) {
    if (type_base(term->type) != TYPE_MACHINE) {
        return term;
    }
    int class = (int)type_detail(term->type);
    if (type_depth(term->type) == 0) {
        return term_slot(context, term, class, SLOT_STATE, TYPE_TEXT, term->place);
    }
    // Inside its own block, a family's name stands for the member.
    for (int at = context->owner; at != 0 && term->symbol;
         at = class_at(context->checker, at)->parent) {
        if (at == class) {
            return term_slot(context, term_block_of(context, class, term->place), class, SLOT_STATE,
                             TYPE_TEXT, term->place);
        }
    }
    return term;
}

static bool is_empty_list(Type type) {
    return type_depth(type) > 0 && type_base(type) == TYPE_VOID;
}

static Type without_detail(Type type) {
    return type & ((1U << TYPE_DETAIL_SHIFT) - 1);
}

// Whether the same slots serve for both.
static bool is_held_alike(Type from, Type to) {
    from = type_held(from);
    to = type_held(to);
    if (type_depth(from) != type_depth(to)) {
        return is_empty_list(from) && type_depth(to) > type_depth(from);
    }
    BaseType a = type_base(from);
    BaseType b = type_base(to);
    return from == to || is_empty_list(from) || (a == TYPE_CHANNEL && b == TYPE_CHANNEL) ||
           ((a == TYPE_TEXT || a == TYPE_EVENT) && (b == TYPE_TEXT || b == TYPE_EVENT)) ||
           (a == TYPE_NONE && (b == TYPE_ACTOR || b == TYPE_CHANNEL));
}

bool is_convertible(const Context *context, Term *term, Type to) {
    if (is_invalid(term) || type_base(to) == TYPE_INVALID) {
        return true;
    }
    if (type_base(to) == TYPE_ITEM) {
        return term->type != TYPE_VOID && type_depth(term->type) >= type_depth(to);
    }
    if (term->kind == TERM_LIST && type_depth(to)) {
        ARRAY_EACH (Term *, item, term->items) {
            if (!is_convertible(context, *item, type_element(to))) {
                return false;
            }
        }
        return true;
    }
    Type from = type_held((term->type == to ? term : as_value(context, term))->type);
    return is_held_alike(from, to) || (to == TYPE_ANY && from != TYPE_VOID) ||
           (to == TYPE_COLOR && from == TYPE_TEXT) || (to == TYPE_SIZE && from == TYPE_NUMBER) ||
           (to == TYPE_POINT && from == TYPE_ACTOR);
}

static Term *vec_of(const Context *context, Place place, Term *x, Term *y, Term *z) {
    Term *vec = term_new(context, TERM_PACK, TYPE_VEC, place);
    return term_add(context, term_add(context, term_add(context, vec, x), y), z);
}

static Term *to_color(const Context *context, Term *text) {
    const char *name = term_literal_text(context, text);
    Place place = text->place;
    Vec3 color;
    if (!name) {
        return term_native(context, &form_color, TYPE_VEC, place, text, NULL);
    }
    if (!color_parse(name, &color)) {
        Speller speller = speller_for(name);
        color_suggest(&speller);
        return check_error(context, place, "\"%.200s\" is not a colour%s", name,
                           speller.best ? speller_hint(&speller)
                                        : "; write a CSS name or \"#rrggbb\"");
    }
    return vec_of(context, place, term_number(context, place, color.x),
                  term_number(context, place, color.y), term_number(context, place, color.z));
}

static Term *to_size(const Context *context, Term *number) {
    Term *sequence = term_new(context, TERM_SEQUENCE, TYPE_VEC, number->place);
    Term *held = term_hold(context, sequence, number);
    return term_add(context, sequence, vec_of(context, number->place, held, held, held));
}

static Term *to_path(const Context *context, Term *text) {
    const Source *script = text->place.source;
    const char *written = term_literal_text(context, text);
    const CompileOptions *options = context->checker->options;
    Term *path = text;
    if (script->built_in || (written && !*written)) {
        return term_retyped(context, text, TYPE_PATH);
    }
    if (written) {
        path = term_text(context, text->place, path_as_written(context->checker, script, written));
        if (options->note_file) {
            options->note_file(options->context, term_literal_text(context, path));
        }
    } else {
        path = term_native(context, &form_path, TYPE_TEXT, text->place,
                           term_text(context, text->place, script->path), text);
    }
    path->type = TYPE_PATH;
    return path;
}

static Term *to_event(const Context *context, Term *text) {
    const char *label = term_literal_text(context, text);
    if (label && !strpbrk(label, "[.")) {
        const Symbol *event = symbol_find(&context->checker->script, label);
        if (!event || event->kind != SYMBOL_EVENT) {
            Speller speller = speller_for(label);
            suggest_keys(&context->checker->script.names, &speller);
            return check_error(context, text->place, "there is no event \"%.200s\"%s", label,
                               speller_hint(&speller));
        }
    }
    return term_retyped(context, text, TYPE_EVENT);
}

static Term *convert_single(const Context *context, Term *term, Type to) {
    Type from = type_held(term->type);
    if (to == TYPE_ANY) {
        Term *any = term_new(context, TERM_PACK, TYPE_ANY, term->place);
        return term_add(context, term_add(context, any, term_number(context, term->place, from)),
                        term);
    }
    if (to == TYPE_COLOR && from == TYPE_TEXT) {
        return to_color(context, term);
    }
    if (to == TYPE_SIZE && from == TYPE_NUMBER) {
        return to_size(context, term);
    }
    if (to == TYPE_POINT && from == TYPE_ACTOR) {
        Term *point = term_native(context, &form_get, TYPE_VEC, term->place, term, NULL);
        point->detail = ATTRIBUTE_WORLD_POSITION;
        return point;
    }
    if (to == TYPE_PATH && term->type != TYPE_PATH) {
        return to_path(context, term);
    }
    if (to == TYPE_EVENT && from == TYPE_TEXT) {
        return to_event(context, term);
    }
    // A channel keeps the knowledge of what it carries.
    bool stays = (type_base(to) == TYPE_CHANNEL && without_detail(from) == to) ||
                 term->type == type_held(to) || to == TYPE_PATH;
    return stays ? term : term_retyped(context, term, type_held(to));
}

static void warn_of_byte_color(const Context *context, const Term *vec) {
    ARRAY_EACH (Term *const, part, vec->items) {
        if ((*part)->kind == TERM_CONSTANT && (*part)->value.number >= 16) {
            check_warning(context->checker, vec->place,
                          "a colour's parts run from 0 to 1; divide these by 255");
            return;
        }
    }
}

Term *convert(const Context *context, Term *term, Type to, const char *what) {
    if (is_invalid(term) || type_base(to) == TYPE_INVALID) {
        return term_retyped(context, term, TYPE_INVALID);
    }
    if (term->is_none) {
        return term;
    }
    if (term->kind == TERM_LIST && type_depth(to) && type_base(to) != TYPE_CHANNEL) {
        Term *list = term_new(context, TERM_LIST, type_held(to), term->place);
        ARRAY_EACH (Term *, item, term->items) {
            term_add(context, list, convert(context, *item, type_element(to), "the element"));
        }
        return list;
    }
    term = term->type == to ? term : as_value(context, term);
    if (to == TYPE_COLOR && term->kind == TERM_PACK) {
        warn_of_byte_color(context, term);
    }
    if (is_convertible(context, term, to)) {
        return convert_single(context, term, to);
    }
    const char *hint = "";
    if (type_depth(term->type) == 1 && type_depth(to) == 0 && term->symbol && term->symbol->count) {
        hint = "; pick one of the family with [i]";
    } else if (to == TYPE_BOOL && term->type == TYPE_NUMBER) {
        hint = "; compare it with 0";
    } else if (type_held(to) == TYPE_VEC && term->kind == TERM_LIST && term->items.count == 3) {
        hint = "; a vec stands in round brackets";
    } else if (to == TYPE_VEC && term->type == TYPE_ACTOR) {
        hint = "; did you mean its position?";
    }
    return check_error(context, term->place, "%s must be %s, not %s%s", what,
                       type_text(context->checker, to), type_text(context->checker, term->type),
                       hint);
}

Type common_type(const Context *context, Type a, Type b) {
    a = type_held(a);
    b = type_held(b);
    if (type_base(a) == TYPE_CHANNEL && without_detail(a) == without_detail(b)) {
        return cargo_join(context->checker, a, b) ? (type_detail(a) ? a : b) : TYPE_INVALID;
    }
    if ((a == TYPE_TEXT && b == TYPE_VEC) || (a == TYPE_VEC && b == TYPE_TEXT)) {
        return TYPE_COLOR;
    }
    if (is_held_alike(a, b) && type_base(a) != TYPE_TEXT) {
        return b;
    }
    return is_held_alike(b, a) ? a : TYPE_INVALID;
}

Term *kept(const Context *context, Term *term) {
    if (type_depth(term->type) == 0 || term->kind == TERM_LIST) {
        return term;
    }
    return term_native(context, &form_share, term->type, term->place, term, NULL);
}

Term *default_value(const Context *context, Type type, Place place) {
    Type held = type_held(type);
    if (type_depth(type) || held == TYPE_VEC) {
        return term_new(context, type_depth(type) ? TERM_LIST : TERM_PACK, held, place);
    }
    if (held == TYPE_TEXT || held == TYPE_EVENT) {
        return term_retyped(context, term_text(context, place, ""), held);
    }
    bool is_handle = held == TYPE_ACTOR || type_base(held) == TYPE_CHANNEL;
    return term_constant(context, held, place, is_handle ? VALUE_NONE : value_number(0));
}
