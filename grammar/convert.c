// Types: reading them, and converting between them.
#include "grammar/checker.h"
#include "runtime/frame/color.h"
#include "runtime/scene/actor.h"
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
        return check_error(context, type->span, "lists nest %d deep at most", TYPE_MAX_DEPTH - 1)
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
               context, type->span, "'%s' is not a type%s", type->name,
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
                           .span = name->name_span,
                           .fallback = head == item && item->kind != NODE_TYPED ? NULL : item->b};
    if (name->kind == NODE_TYPED || (name->kind == NODE_NAME && head->has_items)) {
        parameter.name = name->name;
        parameter.callback = head->has_items ? check_signature(context, head) : NULL;
        parameter.type = head->has_items ? TYPE_FUNCTION : check_type(context, head->a);
    } else {
        parameter.name = name->kind == NODE_NAME ? name->name : "";
        check_error(context, item->span, "a parameter has a type and a name, as in 'number %s'",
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
        check_error(context, node->span, "the limit is %d parameters", MAX_PARAMETERS);
        return signature;
    }
    NODE_EACH (item, node) {
        Parameter parameter = check_parameter(context, item);
        ARRAY_EACH (const Parameter, earlier, signature->parameters) {
            if (*parameter.name && strcmp(earlier->name, parameter.name) == 0) {
                check_error(context, parameter.span, "two parameters are named '%s'",
                            parameter.name);
            }
        }
        ARRAY_PUSH(context->checker->scratch, signature->parameters, parameter);
    }
    return signature;
}

IrNode *as_value(const Context *context, IrNode *ir) {
    if (type_base(ir->type) != TYPE_MACHINE) {
        return ir;
    }
    int class = (int)type_detail(ir->type);
    if (type_depth(ir->type) == 0) {
        return ir_slot(context->unit, ir, class, SLOT_STATE, TYPE_TEXT, ir->span);
    }
    // Inside its own block, a family's name stands for the member.
    for (int at = context->owner; at != 0 && ir->symbol; at = class_at(context->unit, at)->parent) {
        if (at == class) {
            return ir_slot(context->unit, ir_block_of(context, class, ir->span), class, SLOT_STATE,
                           TYPE_TEXT, ir->span);
        }
    }
    return ir;
}

static bool is_empty_list(Type type) {
    return type_depth(type) > 0 && type_base(type) == TYPE_VOID;
}

static Type without_detail(Type type) {
    return type & ((1U << TYPE_DETAIL_SHIFT) - 1);
}

// Whether a value of one type is already a value of the other, with no conversion.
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

bool is_convertible(const Context *context, IrNode *ir, Type to) {
    if (is_invalid(ir) || type_base(to) == TYPE_INVALID) {
        return true;
    }
    if (type_base(to) == TYPE_ITEM) {
        return ir->type != TYPE_VOID && type_depth(ir->type) >= type_depth(to);
    }
    if (ir->kind == IR_LIST && type_depth(to)) {
        ARRAY_EACH (IrNode *, item, ir->items) {
            if (!is_convertible(context, *item, type_element(to))) {
                return false;
            }
        }
        return true;
    }
    Type from = type_held((ir->type == to ? ir : as_value(context, ir))->type);
    return is_held_alike(from, to) || (to == TYPE_ANY && from != TYPE_VOID) ||
           (to == TYPE_COLOR && from == TYPE_TEXT) || (to == TYPE_SIZE && from == TYPE_NUMBER) ||
           (to == TYPE_POINT && from == TYPE_ACTOR);
}

static IrNode *vec_of(const Context *context, SourceSpan span, IrNode *x, IrNode *y, IrNode *z) {
    IrNode *vec = ir_new(context->unit, IR_PACK, TYPE_VEC, span);
    return ir_add(context->unit, ir_add(context->unit, ir_add(context->unit, vec, x), y), z);
}

static IrNode *to_color(const Context *context, IrNode *text) {
    const char *name = ir_literal_text(context->unit, text);
    SourceSpan span = text->span;
    Vec3 color;
    if (!name) {
        return ir_native(context->unit, &form_color, TYPE_VEC, span, text, NULL);
    }
    if (!color_parse(name, &color)) {
        Speller speller = speller_for(name);
        color_suggest(&speller);
        return check_error(context, span, "\"%.200s\" is not a colour%s", name,
                           speller.best ? speller_hint(&speller)
                                        : "; write a CSS name or \"#rrggbb\"");
    }
    return vec_of(context, span, ir_number(context->unit, span, color.x),
                  ir_number(context->unit, span, color.y), ir_number(context->unit, span, color.z));
}

static IrNode *to_size(const Context *context, IrNode *number) {
    IrNode *sequence = ir_new(context->unit, IR_SEQUENCE, TYPE_VEC, number->span);
    IrNode *held = ir_hold(context->unit, sequence, number);
    return ir_add(context->unit, sequence, vec_of(context, number->span, held, held, held));
}

static IrNode *to_path(const Context *context, IrNode *text) {
    const Source *script = text->span.source;
    const char *written = ir_literal_text(context->unit, text);
    const CheckOptions *options = context->checker->options;
    IrNode *path = text;
    if (script->is_embedded || (written && !*written)) {
        return ir_retyped(context->unit, text, TYPE_PATH);
    }
    if (written) {
        path =
            ir_text(context->unit, text->span, path_as_written(context->checker, script, written));
        if (options->note_file) {
            options->note_file(options->context, ir_literal_text(context->unit, path));
        }
    } else {
        path = ir_native(context->unit, &form_path, TYPE_TEXT, text->span,
                         ir_text(context->unit, text->span, script->path), text);
    }
    path->type = TYPE_PATH;
    return path;
}

static IrNode *to_event(const Context *context, IrNode *text) {
    const char *label = ir_literal_text(context->unit, text);
    if (label && !strpbrk(label, "[.")) {
        const Symbol *event = symbol_find(&context->checker->module->script, label);
        if (!event || event->kind != SYMBOL_EVENT) {
            Speller speller = speller_for(label);
            suggest_keys(&context->checker->module->script.names, &speller);
            return check_error(context, text->span, "there is no event \"%.200s\"%s", label,
                               speller_hint(&speller));
        }
    }
    return ir_retyped(context->unit, text, TYPE_EVENT);
}

static IrNode *convert_single(const Context *context, IrNode *ir, Type to) {
    Type from = type_held(ir->type);
    if (to == TYPE_ANY) {
        IrNode *any = ir_new(context->unit, IR_PACK, TYPE_ANY, ir->span);
        return ir_add(context->unit,
                      ir_add(context->unit, any, ir_number(context->unit, ir->span, from)), ir);
    }
    if (to == TYPE_COLOR && from == TYPE_TEXT) {
        return to_color(context, ir);
    }
    if (to == TYPE_SIZE && from == TYPE_NUMBER) {
        return to_size(context, ir);
    }
    if (to == TYPE_POINT && from == TYPE_ACTOR) {
        IrNode *point = ir_native(context->unit, &form_get, TYPE_VEC, ir->span, ir, NULL);
        point->detail = ATTRIBUTE_WORLD_POSITION;
        return point;
    }
    if (to == TYPE_PATH && ir->type != TYPE_PATH) {
        return to_path(context, ir);
    }
    if (to == TYPE_EVENT && from == TYPE_TEXT) {
        return to_event(context, ir);
    }
    // A channel keeps the knowledge of what it carries.
    bool stays = (type_base(to) == TYPE_CHANNEL && without_detail(from) == to) ||
                 ir->type == type_held(to) || to == TYPE_PATH;
    return stays ? ir : ir_retyped(context->unit, ir, type_held(to));
}

static void warn_of_byte_color(const Context *context, const IrNode *vec) {
    ARRAY_EACH (IrNode *const, part, vec->items) {
        if ((*part)->kind == IR_CONSTANT && (*part)->value.number >= 16) {
            check_warning(context->checker, vec->span,
                          "a colour's parts run from 0 to 1; divide these by 255");
            return;
        }
    }
}

IrNode *convert(const Context *context, IrNode *ir, Type to, const char *what) {
    if (is_invalid(ir) || type_base(to) == TYPE_INVALID) {
        return ir_retyped(context->unit, ir, TYPE_INVALID);
    }
    if (ir->is_none) {
        return ir;
    }
    if (ir->kind == IR_LIST && type_depth(to) && type_base(to) != TYPE_CHANNEL) {
        IrNode *list = ir_new(context->unit, IR_LIST, type_held(to), ir->span);
        ARRAY_EACH (IrNode *, item, ir->items) {
            ir_add(context->unit, list, convert(context, *item, type_element(to), "the element"));
        }
        return list;
    }
    ir = ir->type == to ? ir : as_value(context, ir);
    if (to == TYPE_COLOR && ir->kind == IR_PACK) {
        warn_of_byte_color(context, ir);
    }
    if (is_convertible(context, ir, to)) {
        return convert_single(context, ir, to);
    }
    const char *hint = "";
    if (type_depth(ir->type) == 1 && type_depth(to) == 0 && ir->symbol && ir->symbol->count) {
        hint = "; pick one of the family with [i]";
    } else if (to == TYPE_BOOL && ir->type == TYPE_NUMBER) {
        hint = "; compare it with 0";
    } else if (type_held(to) == TYPE_VEC && ir->kind == IR_LIST && ir->items.count == 3) {
        hint = "; a vec stands in round brackets";
    } else if (to == TYPE_VEC && ir->type == TYPE_ACTOR) {
        hint = "; did you mean its position?";
    }
    return check_error(context, ir->span, "%s must be %s, not %s%s", what,
                       type_text(context->checker, to), type_text(context->checker, ir->type),
                       hint);
}

Type common_type(const Context *context, Type a, Type b) {
    a = type_held(a);
    b = type_held(b);
    if (type_base(a) == TYPE_CHANNEL && without_detail(a) == without_detail(b)) {
        return message_type_join(context->checker, a, b) ? (type_detail(a) ? a : b) : TYPE_INVALID;
    }
    if ((a == TYPE_TEXT && b == TYPE_VEC) || (a == TYPE_VEC && b == TYPE_TEXT)) {
        return TYPE_COLOR;
    }
    if (is_held_alike(a, b) && type_base(a) != TYPE_TEXT) {
        return b;
    }
    return is_held_alike(b, a) ? a : TYPE_INVALID;
}

IrNode *kept(const Context *context, IrNode *ir) {
    if (type_depth(ir->type) == 0 || ir->kind == IR_LIST) {
        return ir;
    }
    return ir_native(context->unit, &form_share, ir->type, ir->span, ir, NULL);
}

IrNode *default_value(const Context *context, Type type, SourceSpan span) {
    Type held = type_held(type);
    if (type_depth(type) || held == TYPE_VEC) {
        return ir_new(context->unit, type_depth(type) ? IR_LIST : IR_PACK, held, span);
    }
    if (held == TYPE_TEXT || held == TYPE_EVENT) {
        return ir_retyped(context->unit, ir_text(context->unit, span, ""), held);
    }
    bool is_handle = held == TYPE_ACTOR || type_base(held) == TYPE_CHANNEL;
    return ir_constant(context->unit, held, span, is_handle ? VALUE_NONE : value_number(0));
}
