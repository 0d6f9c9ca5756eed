#include "grammar/checker.h"
#include "runtime/vm/forms.h"

#include <string.h>

#define STAND_IN_SECONDS 1

void use_entry(Checker *checker, const CatalogueEntry *entry) {
    use_module(checker->unit, entry->table->module);
}

// The first argument of type `item` or `item[]` settles what `item` is.
static IrNode *settle_item(const Context *context, IrNode *argument, Type declared, Type *item) {
    if (is_invalid(argument)) {
        *item = TYPE_INVALID;
        return argument;
    }
    if (!is_convertible(context, argument, declared) ||
        (type_depth(declared) && type_base(argument->type) == TYPE_VOID)) {
        *item = TYPE_INVALID;
        return check_error(context, argument->span,
                           "this must be a list with elements of some type, not %s",
                           type_text(context->checker, argument->type));
    }
    Type depth = declared - TYPE_ITEM;
    argument = depth ? argument : as_value(context, argument);
    if (*item == TYPE_VOID) {
        *item = argument->type == TYPE_NONE ? TYPE_ACTOR : type_held(argument->type) - depth;
    }
    argument = convert(context, argument, *item + depth, "the argument");
    return depth ? argument
                 : ir_add(context->unit, ir_new(context->unit, IR_PACK, TYPE_ITEM, argument->span),
                          argument);
}

static void note_raise(const IrNode *call) {
    Symbol *event = root_symbol(call->items.items[0]);
    if (event) {
        event->uses--;
    }
}

static IrNode *call_builtin(Context *context, const Node *node, CatalogueEntry *first) {
    Arguments arguments = {.call = node, .first = node->first};
    CatalogueEntry *entry = choose_overload(context, first, &arguments);
    if (!entry) {
        return ir_invalid(context, node->span);
    }
    if ((entry->builtin->effects & EFFECT_DECLARES) && node->kind != NODE_DECLARATION) {
        return check_error(context, node->span,
                           "%s is a declaration, and stands outside any function", entry->name);
    }
    use_entry(context->checker, entry);
    const Signature *signature = entry->signature;
    IrNode *call = ir_native(context->unit, entry->builtin, type_held(signature->result),
                             node->span, NULL, NULL);
    Type item = TYPE_VOID;
    for (size_t at = 0; at < signature->parameters.count; at++) {
        IrNode *argument = check_argument(context, signature, &arguments, at);
        Type declared = signature->parameters.items[at].type;
        ir_add(context->unit, call,
               type_base(declared) == TYPE_ITEM ? settle_item(context, argument, declared, &item)
                                                : argument);
    }
    call->detail = type_width(item);
    if (type_base(call->type) == TYPE_ITEM) {
        bool fits = type_depth(item) + type_depth(call->type) < TYPE_MAX_DEPTH;
        call->type = fits ? call->type - TYPE_ITEM + item
                          : check_error(context, node->span, "lists nest %d deep at most",
                                        TYPE_MAX_DEPTH - 1)
                                ->type;
    }
    if (is_intrinsic(call, INTRINSIC_RAISE)) {
        note_raise(call);
    }
    return call;
}

static void become_stand_in(const Context *context, IrNode *call) {
    const Builtin *wait = catalogue_intrinsic(&context->checker->module->catalogue, INTRINSIC_WAIT);
    SourceSpan span = call->span;
    call->kind = IR_SEQUENCE;
    ir_add(context->unit, call,
           ir_native(context->unit, wait, TYPE_VOID, span,
                     ir_number(context->unit, span, STAND_IN_SECONDS), NULL));
    ir_add(context->unit, call,
           ir_native(context->unit, &form_raise_listed, TYPE_VOID, span, NULL, NULL));
    if (call->type != TYPE_VOID) {
        ir_add(context->unit, call, default_value(context, call->type, span));
    }
}

const Builtin *find_native_body(Checker *checker, Symbol *function, const IrNode *call) {
    const CheckOptions *options = checker->options;
    if (!options->find_external) {
        return NULL;
    }
    const Signature *signature = function->signature;
    size_t count = call ? call->items.count : signature ? signature->parameters.count : 0;
    Type *types = HEAP_ARRAY(checker->scratch, Type, count);
    for (size_t at = 0; at < count; at++) {
        types[at] =
            type_held(call ? call->items.items[at]->type : signature->parameters.items[at].type);
    }
    const Builtin *body =
        options->find_external(options->context, function->name, types, count,
                               signature ? type_held(signature->result) : TYPE_VOID);
    function->has_native_body |= body != NULL;
    return body;
}

// An external function that is declared by its name alone takes any arguments.
static IrNode *call_external(Context *context, const Node *node, Symbol *function) {
    const Signature *signature = function->signature;
    IrNode *call = ir_new(context->unit, IR_NATIVE,
                          signature ? type_held(signature->result) : TYPE_VOID, node->span);
    IrNode *whole = signature ? add_arguments(context, node, signature, call) : call;
    if (!signature) {
        NODE_EACH (argument, node) {
            ir_add(
                context->unit, call,
                check_value(context, argument_name(argument) ? argument->b : argument, TYPE_VOID));
        }
    }
    context->checker->module->classes.items[context->owner]->calls_external = true;
    if (is_invalid(whole)) {
        return whole;
    }
    call->builtin = find_native_body(context->checker, function, call);
    if (!call->builtin) {
        become_stand_in(context, call);
    }
    return whole;
}

static IrNode *call_function(Context *context, const Node *node, Symbol *function, IrNode *block) {
    if (function->kind != SYMBOL_FUNCTION) {
        bool hides = map_get(&context->checker->module->catalogue.names, function->name) && !block;
        IrNode *error =
            check_error(context, node->a->span, "'%s' is not a function%s", function->name,
                        hides ? ": the script's own name hides the built-in one" : "");
        check_note(context->checker, function->span, "it is declared here");
        return error;
    }
    function = function_with_body(function);
    function->uses++;
    if (!function->value) {
        return call_external(context, node, function);
    }
    IrNode *call =
        ir_new(context->unit, IR_CALL, type_stored(function->signature->result), node->span);
    call->routine = function_routine(context->checker, function);
    call->symbol = function;
    call->a = block ? block : ir_block_of(context, function->scope->owner, node->span);
    return add_arguments(context, node, function->signature, call);
}

static IrNode *call_local(Context *context, const Node *node, Local *local) {
    if (!local->signature) {
        return check_error(context, node->a->span, "'%s' is %s here, not a function", local->name,
                           type_text(context->checker, local->type));
    }
    IrNode *call = ir_native(context->unit, &form_call_closure, type_held(local->signature->result),
                             node->span, ir_local(context->unit, local, node->span), NULL);
    call->detail = type_width(call->type);
    return add_arguments(context, node, local->signature, call);
}

// GIVEN(model.parameter) asks about all the instances of a reusable machine.
static IrNode *check_given_to_any(const Context *context, const Node *member) {
    const Symbol *model =
        member->a->kind == NODE_NAME ? symbol_find(context->scope, member->a->name) : NULL;
    bool is_parameter = false, is_given = false;
    if (model && model->kind == SYMBOL_TEMPLATE) {
        ARRAY_EACH (const Parameter, parameter, model->signature->parameters) {
            is_parameter |= strcmp(parameter->name, member->name) == 0;
        }
    }
    if (!is_parameter) {
        return check_error(context, member->span,
                           "this is no parameter of another reusable machine");
    }
    ARRAY_EACH (ClassNotes *const, notes, context->checker->module->classes) {
        const Symbol *symbol =
            (*notes)->model == model ? map_get(&(*notes)->scope->names, member->name) : NULL;
        is_given |= symbol && symbol->value_scope != symbol->scope;
    }
    return ir_constant(context->unit, TYPE_BOOL, member->span, value_number(is_given));
}

static IrNode *check_given(const Context *context, const Node *node) {
    if (node->count == 1 && node->first->kind == NODE_MEMBER) {
        return check_given_to_any(context, node->first);
    }
    const Symbol *symbol =
        node->count == 1 && node->first->kind == NODE_NAME
            ? note_symbol(context, node->first, symbol_find(context->scope, node->first->name))
            : NULL;
    if (!symbol || !symbol->is_argument) {
        return check_error(context, node->span,
                           "GIVEN takes the name of a reusable machine's parameter");
    }
    return ir_constant(context->unit, TYPE_BOOL, node->span,
                       value_number(symbol->value_scope != symbol->scope));
}

static IrNode *call_form(Context *context, const Node *node, Type hint) {
    if (is_word(node->a, "move")) {
        return check_move(context, node);
    }
    if (is_word(node->a, "KEYS")) {
        return check_keys(context, node, hint);
    }
    if (is_word(node->a, "spawn")) {
        return check_spawn(context, node);
    }
    if (is_word(node->a, "GIVEN")) {
        return check_given(context, node);
    }
    if (is_word(node->a, "IN")) {
        return check_in(context, node);
    }
    if (is_word(node->a, "live")) {
        return check_error(context, node->a->span,
                           "live(...) stands only round the whole value of an attribute");
    }
    return misplaced_form(context, node->a);
}

IrNode *check_builtin_call(Context *context, const Node *node, CatalogueEntry *entry) {
    return entry->role == ROLE_CONSTRUCTOR ? check_construction(context, node, entry)
                                           : call_builtin(context, node, entry);
}

IrNode *check_call(Context *context, const Node *node, Type hint) {
    const Node *callee = node->a;
    if (callee->kind == NODE_MEMBER) {
        IrNode *block = NULL;
        Symbol *member = check_machine_member(context, callee, &block);
        return member ? call_function(context, node, member, block)
                      : ir_invalid(context, node->span);
    }
    if (callee->kind != NODE_NAME) {
        return check_error(context, callee->span,
                           "this is not a function; is an operator or a comma missing?");
    }
    Local *local = local_find(context, callee->name);
    Symbol *symbol = symbol_find(context->scope, callee->name);
    CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names, callee->name);
    // A variable cannot be called, so it leaves a function of its name within reach.
    bool has_function = symbol && symbol->kind == SYMBOL_FUNCTION;
    if (local && (local->signature || (!has_function && !entry))) {
        note_use(context, callee, (Use){.local = local});
        return call_local(context, node, local);
    }
    if (has_function || (symbol && !entry)) {
        return call_function(context, node, note_symbol(context, callee, symbol), NULL);
    }
    if (!entry) {
        return unknown_name(context, callee);
    }
    note_use(context, callee, (Use){.builtin = entry});
    if (entry->role == ROLE_VALUE) {
        return check_error(context, callee->span, "%s is a value, and takes no brackets",
                           entry->name);
    }
    return entry->role == ROLE_FORM ? call_form(context, node, hint)
                                    : check_builtin_call(context, node, entry);
}
