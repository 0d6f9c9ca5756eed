// Matching a call's arguments with a signature's parameters.
#include "grammar/checker.h"

#include <string.h>

#define MAX_DEFAULT_DEPTH 100

const char *argument_name(const Node *argument) {
    bool is_named = argument->kind == NODE_ASSIGN && argument->op == OPERATOR_NONE &&
                    argument->a->kind == NODE_NAME;
    return is_named ? argument->a->name : NULL;
}

const Signature *entry_signature(Checker *checker, CatalogueEntry *entry) {
    if (!entry->signature) {
        Context context = context_in(checker, NULL);
        entry->signature = check_signature(&context, catalogue_syntax(checker->scratch, entry));
    }
    return entry->signature;
}

const Signature *signature_from_text(Checker *checker, const char *text) {
    Builtin builtin = {.signature = text};
    return entry_signature(checker, &(CatalogueEntry){.builtin = &builtin});
}

int parameter_number(const Signature *signature, const char *name) {
    for (size_t at = 0; at < signature->parameters.count; at++) {
        if (strcmp(signature->parameters.items[at].name, name) == 0) {
            return (int)at;
        }
    }
    return -1;
}

static bool collects_rest(const Signature *signature) {
    size_t count = signature->parameters.count;
    return count && signature->parameters.items[count - 1].type == type_list_of(TYPE_ANY);
}

static void unknown_parameter(const Context *context, const Signature *signature,
                              const Node *argument) {
    Speller speller = speller_for(argument->a->name);
    Buffer names = {0};
    ARRAY_EACH (const Parameter, parameter, signature->parameters) {
        speller_try(&speller, parameter->name);
        buffer_printf(context->checker->scratch, &names, "%s%s", names.count ? ", " : "; it has ",
                      parameter->name);
    }
    check_error(context, argument->a->span, "%s has no parameter '%s'%s", signature->name,
                argument->a->name, speller.best ? speller_hint(&speller) : buffer_text(&names));
}

// It reports no errors if the context is NULL.
static bool bind_one(const Context *context, const Signature *signature, Arguments *arguments,
                     const Node *node, size_t position) {
    const char *name = argument_name(node);
    size_t count = signature->parameters.count - collects_rest(signature);
    int number = name ? parameter_number(signature, name) : (int)position;
    if (number < 0 && arguments->takes_attributes) {
        return true;
    }
    if (!name && position >= count && collects_rest(signature)) {
        arguments->rest = arguments->rest ? arguments->rest : node;
        return true;
    }
    bool fits =
        number >= 0 && (size_t)number < count && !arguments->bound[number].node && !arguments->rest;
    if (fits && name && context) {
        note_use(context, node->a, (Use){.parameter = &signature->parameters.items[number]});
    }
    if (fits) {
        arguments->bound[number] = (Argument){name ? node->b : node, arguments->checked[position]};
    } else if (context && name && (number < 0 || (size_t)number >= count)) {
        unknown_parameter(context, signature, node);
    } else if (context && (size_t)number < count) {
        check_error(context, node->span, "'%s' is given twice",
                    signature->parameters.items[number].name);
    } else if (context) {
        Buffer names = {0};
        for (size_t at = 0; at < count; at++) {
            buffer_printf(context->checker->scratch, &names, "%s%s", at ? ", " : ": ",
                          signature->parameters.items[at].name);
        }
        check_error(context, node->span, "%s takes %zu argument%s at most%s", signature->name,
                    count, count == 1 ? "" : "s", buffer_text(&names));
    }
    return fits;
}

static bool bind_all(Checker *checker, const Context *context, const Signature *signature,
                     Arguments *arguments) {
    if (!arguments->checked) {
        arguments->checked = HEAP_ARRAY(checker->scratch, IrNode *, (size_t)arguments->call->count);
    }
    arguments->bound = HEAP_ARRAY(checker->scratch, Argument, signature->parameters.count);
    arguments->rest = NULL;
    size_t position = 0;
    for (const Node *node = arguments->first; node; node = node->next) {
        if (!bind_one(context, signature, arguments, node, position++)) {
            return false;
        }
    }
    for (size_t at = 0; at < signature->parameters.count - collects_rest(signature); at++) {
        const Parameter *parameter = &signature->parameters.items[at];
        if (!arguments->bound[at].node && !parameter->fallback) {
            if (context) {
                check_error(context, arguments->call->span, "%s needs '%s', which is %s",
                            signature->name, parameter->name, type_text(checker, parameter->type));
            }
            return false;
        }
    }
    return true;
}

bool bind_arguments(Context *context, const Signature *signature, Arguments *arguments) {
    return bind_all(context->checker, context, signature, arguments);
}

// Where another overload takes a function, an expression may use names that only that one declares.
static bool try_argument(Context *context, const Node *node, bool may_be_function, IrNode **ir) {
    int doubts = 0;
    Context trial = *context;
    trial.doubts = may_be_function ? &doubts : context->doubts;
    IrNode *checked = check_expression(&trial, node, TYPE_VOID);
    *ir = doubts ? NULL : checked;
    return !doubts;
}

static bool takes_function(Checker *checker, CatalogueEntry *entry) {
    for (; entry; entry = entry->overload) {
        ARRAY_EACH (const Parameter, parameter, entry_signature(checker, entry)->parameters) {
            if (parameter->callback) {
                return true;
            }
        }
    }
    return false;
}

static bool names_function(const Context *context, const Node *node) {
    if (node->kind != NODE_NAME) {
        return false;
    }
    const Local *local = local_find(context, node->name);
    const Symbol *symbol = symbol_find(context->scope, node->name);
    const CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names, node->name);
    if (local) {
        return local->signature != NULL;
    }
    return symbol ? symbol->kind == SYMBOL_FUNCTION : entry && entry->role == ROLE_FUNCTION;
}

// Each argument is checked once, however many overloads are tried.
static bool types_fit(Context *context, const Signature *signature, Arguments *arguments,
                      bool may_be_function) {
    size_t position = 0;
    for (const Node *node = arguments->first; node && node != arguments->rest;
         node = node->next, position++) {
        const char *name = argument_name(node);
        int number = name ? parameter_number(signature, name) : (int)position;
        const Parameter *parameter = number < 0 ? NULL : &signature->parameters.items[number];
        if (!parameter) {
            continue;
        }
        const Node *value = name ? node->b : node;
        if (parameter->callback) {
            continue;
        }
        if (names_function(context, value)) {
            return false;
        }
        IrNode **ir = &arguments->checked[position];
        if (!*ir && !try_argument(context, without_live(context, value), may_be_function, ir)) {
            return false;
        }
        arguments->bound[number].ir = *ir;
        if ((*ir)->type == TYPE_NONE ? !parameter->fallback && parameter->type != TYPE_ACTOR
                                     : !is_convertible(context, *ir, parameter->type)) {
            return false;
        }
    }
    return true;
}

CatalogueEntry *choose_overload(Context *context, CatalogueEntry *first, Arguments *arguments) {
    Checker *checker = context->checker;
    if (!first->overload) {
        return bind_arguments(context, entry_signature(checker, first), arguments) ? first : NULL;
    }
    CatalogueEntry *bindable = NULL;
    int bindable_count = 0;
    for (CatalogueEntry *entry = first; entry; entry = entry->overload) {
        const Signature *signature = entry_signature(checker, entry);
        if (bind_all(checker, NULL, signature, arguments)) {
            if (types_fit(context, signature, arguments,
                          takes_function(checker, entry->overload))) {
                return entry;
            }
            bindable = entry;
            bindable_count++;
        }
    }
    if (bindable_count == 1) {
        bind_all(checker, NULL, bindable->signature, arguments);
        return bindable;
    }
    Buffer forms = {0};
    for (const CatalogueEntry *entry = first; entry; entry = entry->overload) {
        buffer_printf(checker->scratch, &forms, "%s%s", forms.count ? ", or " : "",
                      entry->builtin->signature);
    }
    check_error(context, arguments->call->span, "these arguments fit no form of %s: %s",
                first->name, buffer_text(&forms));
    return NULL;
}

// A named function is called with as many of the parameters as it takes.
static const Node *call_with_parameters(const Context *context, const Node *name,
                                        const LocalList *parameters) {
    Checker *checker = context->checker;
    const Local *local = local_find(context, name->name);
    const Symbol *symbol = symbol_find(context->scope, name->name);
    const Signature *callee =
        local    ? local->signature
        : symbol ? symbol->signature
                 : entry_signature(checker, map_get(&checker->module->catalogue.names, name->name));
    size_t count = callee && callee->parameters.count < parameters->count ? callee->parameters.count
                                                                          : parameters->count;
    Node *nodes = HEAP_ARRAY(checker->scratch, Node, count + 2);
    nodes[1] = *name;
    nodes[0] = (Node){.kind = NODE_CALL,
                      .span = name->span,
                      .a = &nodes[1],
                      .count = (int)count,
                      .first = count ? &nodes[2] : NULL};
    for (size_t at = 0; at < count; at++) {
        // The parameters get names that no script can write, so that they hide no other name.
        parameters->items[at]->name = heap_format(checker->scratch, "argument %zu", at + 1);
        nodes[2 + at] = (Node){.kind = NODE_NAME,
                               .span = name->span,
                               .name = parameters->items[at]->name,
                               .next = at + 1 < count ? &nodes[3 + at] : NULL};
    }
    return nodes;
}

IrNode *check_callback(const Context *outer, const Signature *signature, const Node *node,
                       LocalList *parameters) {
    Context context = *outer;
    context.result = signature->result;
    context.loops = 0;
    context.is_declaring = context.is_branch = false;
    context.task_depth++;
    ARRAY_EACH (const Parameter, parameter, signature->parameters) {
        Local *local = local_for_parameter(&context, parameter);
        ARRAY_PUSH(context.checker->scratch, *parameters, local);
    }
    bool is_parameter = node->kind == NODE_NAME && parameter_number(signature, node->name) >= 0;
    if (names_function(outer, node) && (!is_parameter || symbol_find(outer->scope, node->name))) {
        ARRAY_EACH (Local *, parameter, *parameters) {
            (*parameter)->name = "";
        }
        node = call_with_parameters(outer, node, parameters);
    }
    if (signature->result == TYPE_VOID && form_named(&context, node) && is_word(node, "NO_TASK")) {
        return ir_new(context.unit, IR_SEQUENCE, TYPE_VOID, node->span);
    }
    if (signature->result == TYPE_VOID || node->kind == NODE_BLOCK) {
        return check_body(&context, node, signature->name, node->span);
    }
    const char *what = heap_format(context.checker->scratch, "'%s'", signature->name);
    return ir_return(context.unit,
                     kept(&context, check_as(&context, node, signature->result, what)));
}

static IrNode *collect_rest(Context *context, const Arguments *arguments) {
    IrNode *list = ir_new(context->unit, IR_LIST, type_list_of(TYPE_ANY), arguments->call->span);
    for (const Node *node = arguments->rest; node; node = node->next) {
        ir_add(context->unit, list, check_as(context, node, TYPE_ANY, "the argument"));
    }
    return list;
}

static IrNode *check_given(Context *context, const Parameter *parameter, Argument argument,
                           const char *what, bool is_built_in) {
    bool may_be_none = is_built_in && parameter->fallback && is_word(parameter->fallback, "NONE");
    bool is_none = is_word(argument.node, "NONE") && form_named(context, argument.node);
    if (may_be_none && is_none) {
        return check_optional(context, argument.node, parameter->type);
    }
    if (parameter->callback) {
        IrNode *closure = ir_new(context->unit, IR_CLOSURE, TYPE_FUNCTION, argument.node->span);
        closure->a =
            check_callback(context, parameter->callback, argument.node, &closure->parameters);
        return closure;
    }
    IrNode *ir = argument.ir ? argument.ir : check_value(context, argument.node, parameter->type);
    return type_base(parameter->type) == TYPE_ITEM ? ir
                                                   : convert(context, ir, parameter->type, what);
}

static const char *parameter_text(Checker *checker, const Signature *signature, size_t number) {
    return heap_format(checker->scratch, "'%s' of %s", signature->parameters.items[number].name,
                       signature->name);
}

// `declared` is where the default stands.
static IrNode *check_default(Context *declared, const Signature *signature, size_t number) {
    Checker *checker = declared->checker;
    const Parameter *parameter = &signature->parameters.items[number];
    if (checker->depth == MAX_DEFAULT_DEPTH) {
        return check_error(declared, parameter->span,
                           "the default of '%s' depends on itself, or defaults nest over %d deep, "
                           "which is the limit",
                           parameter->name, MAX_DEFAULT_DEPTH);
    }
    checker->depth++;
    IrNode *value = check_given(declared, parameter, (Argument){parameter->fallback, NULL},
                                parameter_text(checker, signature, number), !signature->scope);
    checker->depth--;
    return value;
}

IrNode *check_argument(Context *context, const Signature *signature, const Arguments *arguments,
                       size_t number) {
    const Parameter *parameter = &signature->parameters.items[number];
    if (parameter->type == type_list_of(TYPE_ANY)) {
        return collect_rest(context, arguments);
    }
    if (arguments->bound[number].node) {
        return check_given(context, parameter, arguments->bound[number],
                           parameter_text(context->checker, signature, number), !signature->scope);
    }
    Context declared = {.checker = context->checker,
                        .unit = context->unit,
                        .scope = signature->scope,
                        .owner = context->owner};
    IrNode *value = check_default(&declared, signature, number);
    if (!signature->scope) {
        ir_relocate(value, arguments->call->span);
    }
    return value;
}

// The first name in the code that is one of the first `count` parameters or is declared in a
// machine's block round the signature, as `wanted` says; or NULL.
typedef enum { EARLIER_PARAMETER, MACHINES_OWN } NameSought;

static const Node *find_name(const Node *node, const Signature *signature, size_t count,
                             NameSought wanted) {
    if (node->kind == NODE_NAME) {
        const Symbol *symbol = symbol_find(signature->scope, node->name);
        bool is_earlier = (size_t)parameter_number(signature, node->name) < count;
        bool is_own = !is_earlier && symbol && symbol->scope->owner != 0;
        return (wanted == EARLIER_PARAMETER ? is_earlier : is_own) ? node : NULL;
    }
    const Node *found = NULL;
    const Node *parts[] = {argument_name(node) ? NULL : node->a, node->b, node->c};
    for (size_t at = 0; at < COUNT_OF(parts) && !found; at++) {
        found = parts[at] ? find_name(parts[at], signature, count, wanted) : NULL;
    }
    NODE_EACH (item, node) {
        found = found ? found : find_name(item, signature, count, wanted);
    }
    return found;
}

static const Node *default_naming(const Signature *signature, const Arguments *arguments,
                                  NameSought wanted) {
    const Node *found = NULL;
    for (size_t at = 0; at < signature->parameters.count && !found; at++) {
        if (!arguments->bound[at].node) {
            found = find_name(signature->parameters.items[at].fallback, signature, at, wanted);
        }
    }
    return found;
}

IrNode *add_arguments(Context *context, const Node *node, const Signature *signature,
                      IrNode *call) {
    Arguments arguments = {.call = node, .first = node->first};
    if (!bind_arguments(context, signature, &arguments)) {
        return ir_invalid(context, node->span);
    }
    // A default is worked out by the caller, and cannot reach into another machine.
    const Node *unseen =
        node->a->kind == NODE_MEMBER ? default_naming(signature, &arguments, MACHINES_OWN) : NULL;
    if (unseen) {
        return check_error(context, node->span,
                           "a default of %s uses the machine's own '%s', so a call from outside "
                           "must give that argument",
                           signature->name, unseen->name);
    }
    // Where a default uses an earlier parameter, each argument is first held in a local.
    IrNode *steps = default_naming(signature, &arguments, EARLIER_PARAMETER)
                        ? ir_new(context->unit, IR_SEQUENCE, call->type, node->span)
                        : NULL;
    Context declared = {.checker = context->checker,
                        .unit = context->unit,
                        .scope = signature->scope,
                        .owner = context->owner};
    for (size_t at = 0; at < signature->parameters.count; at++) {
        IrNode *value = kept(context, arguments.bound[at].node
                                          ? check_argument(context, signature, &arguments, at)
                                          : check_default(&declared, signature, at));
        if (steps) {
            IrNode *declaration =
                ir_of(context->unit, IR_DECLARE, TYPE_VOID, value->span, value, NULL);
            declaration->local = local_for_parameter(&declared, &signature->parameters.items[at]);
            ir_add(context->unit, steps, declaration);
            value = ir_local(context->unit, declaration->local, value->span);
        }
        ir_add(context->unit, call, value);
    }
    return steps ? ir_add(context->unit, steps, call) : call;
}
