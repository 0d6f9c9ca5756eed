#include "grammar/checker.h"
#include "runtime/vm/forms.h"

#include <string.h>

#define MAX_LOCALS 2000

Term *check_initial_value(Context *context, const Node *value, Type declared, const char *name,
                          Place place) {
    const char *what = heap_format(context->checker->scratch, "'%s'", name);
    if (declared != TYPE_VOID) {
        return value ? kept(context, check_as(context, value, declared, what))
                     : default_value(context, declared, place);
    }
    Term *term = check_value(context, value, TYPE_VOID);
    if (type_base(term->type) == TYPE_VOID) {
        return check_error(context, value->place, "an empty list needs a type, as in 'number[] %s'",
                           name);
    }
    if (type_base(term->type) == TYPE_NONE) {
        term = convert(context, term, term->type - TYPE_NONE + TYPE_ACTOR, what);
    }
    return kept(context, term);
}

static Term *check_local(Context *context, const Node *node, const Local *block_start) {
    if (node->has_items) {
        return check_error(context, node->place, "expected ';' or an operator before '%s'",
                           node->name);
    }
    int in_reach = 0;
    bool is_in_block = true;
    for (const Local *local = context->locals; local; local = local->outer) {
        is_in_block &= local != block_start;
        if (is_in_block && strcmp(local->name, node->name) == 0) {
            check_error(context, node->name_place, "'%s' is declared twice in this block",
                        node->name);
        }
        if (++in_reach == MAX_LOCALS) {
            check_give_up(context->checker, node->name_place,
                          "over %d local variables are in reach, which is the limit", MAX_LOCALS);
        }
    }
    Type declared = node->a ? check_type(context, node->a) : TYPE_VOID;
    Term *value = check_initial_value(context, node->b, declared, node->name, node->place);
    Term *declaration = term_of(context, TERM_DECLARE, TYPE_VOID, node->place, value, NULL);
    declaration->local = local_add(context, node->name, value->type);
    if (type_held(declared) != declared) {
        declaration->local->declared = declared;
    }
    return declaration;
}

static Term *check_block(const Context *outer, const Node *node) {
    Context context = *outer;
    Term *block = term_new(&context, TERM_SEQUENCE, TYPE_VOID, node->place);
    NODE_EACH (statement, node) {
        term_add(&context, block,
                 statement->kind == NODE_TYPED ? check_local(&context, statement, outer->locals)
                                               : check_statement(&context, statement));
    }
    return block;
}

static Term *check_loop_body(const Context *outer, const Node *node) {
    Context context = *outer;
    context.loops++;
    return check_statement(&context, node);
}

static Term *check_for_each(Context *context, const Node *node) {
    Place place = node->place;
    Term *list = check_value(context, node->a, type_list_of(TYPE_ITEM));
    if (!is_invalid(list) && (type_depth(list->type) == 0 || type_base(list->type) == TYPE_VOID)) {
        list = check_error(context, list->place,
                           "'for' goes through a range such as 0..n or a list, not %s",
                           type_text(context->checker, list->type));
    }
    Term *whole = term_new(context, TERM_SEQUENCE, TYPE_VOID, place);
    list = term_hold(context, whole, kept(context, list));
    Term *loop = term_of(context, TERM_FOR, TYPE_VOID, place, term_number(context, place, 0),
                         term_native(context, &form_length, TYPE_NUMBER, place, list, NULL));
    loop->local = local_add(context, "", TYPE_NUMBER);
    Term *element =
        term_of(context, TERM_ELEMENT, is_invalid(list) ? TYPE_INVALID : type_element(list->type),
                place, list, term_local(context, loop->local, place));
    Term *declaration = term_of(context, TERM_DECLARE, TYPE_VOID, place, element, NULL);
    declaration->local = local_add(context, node->name, element->type);
    declaration->local->is_fixed = true;
    loop->c = term_add(context, term_new(context, TERM_SEQUENCE, TYPE_VOID, place), declaration);
    term_add(context, loop->c, check_loop_body(context, node->c));
    return term_add(context, whole, loop);
}

static Term *check_for(const Context *outer, const Node *node) {
    Context context = *outer;
    if (!node->b) {
        return check_for_each(&context, node);
    }
    Term *first = check_as(&context, node->a, TYPE_NUMBER, "the start of a range");
    Term *loop = term_of(&context, TERM_FOR, TYPE_VOID, node->place, first,
                         check_as(&context, node->b, TYPE_NUMBER, "the end of a range"));
    loop->local = local_add(&context, node->name, TYPE_NUMBER);
    loop->local->is_fixed = true;
    loop->c = check_loop_body(&context, node->c);
    return loop;
}

static Term *check_return(Context *context, const Node *node) {
    if (context->is_branch) {
        return check_error(context, node->place, "'return' cannot leave a 'together' or a 'start'");
    }
    if ((context->result == TYPE_VOID) != (node->a == NULL)) {
        return check_error(context, node->place,
                           node->a ? "there is no result type here, so this returns %s"
                                   : "this must return %s",
                           type_text(context->checker, context->result));
    }
    Term *value =
        node->a ? kept(context, check_as(context, node->a, context->result, "the result")) : NULL;
    return term_of(context, TERM_RETURN, TYPE_VOID, node->place, value, NULL);
}

static Term *check_branch(const Context *outer, const Node *node) {
    Context context = *outer;
    context.loops = 0;
    context.task_depth++;
    context.is_branch = true;
    return check_statement(&context, node);
}

static Term *check_together(Context *context, const Node *node) {
    Term *together = term_new(context, TERM_TOGETHER, TYPE_VOID, node->place);
    NODE_EACH (statement, node->a) {
        term_add(context, together, check_branch(context, statement));
    }
    return together;
}

static Term *check_call_statement(Context *context, const Node *node) {
    Term *term = check_expression(context, node, TYPE_VOID);
    if (node->kind != NODE_CALL && !is_invalid(term)) {
        return check_error(context, node->place, "this value is not used%s",
                           node->op == OPERATOR_EQUAL ? "; did you mean '='?" : "");
    }
    return term;
}

Term *check_statement(Context *context, const Node *node) {
    switch (node->kind) {
    case NODE_BLOCK:
        return check_block(context, node);
    case NODE_TYPED:
        return check_error(context, node->place,
                           "a variable that is declared here could not be used");
    case NODE_ASSIGN:
        return check_lone_assignment(context, node, check_expression(context, node->a, TYPE_VOID));
    case NODE_IF:
    case NODE_WHILE: {
        Term *term =
            term_of(context, node->kind == NODE_IF ? TERM_CHOICE : TERM_WHILE, TYPE_VOID,
                    node->place, check_as(context, node->a, TYPE_BOOL, "the condition"), NULL);
        term->b = node->b ? check_statement(context, node->b) : NULL;
        if (node->c) {
            term->c = node->kind == NODE_IF ? check_statement(context, node->c)
                                            : check_loop_body(context, node->c);
        }
        if (node->kind == NODE_IF && term->a->kind == TERM_CONSTANT && !is_invalid(term->a)) {
            return term_add(context, term_new(context, TERM_SEQUENCE, TYPE_VOID, node->place),
                            term->a->value.number != 0 ? term->b : term->c);
        }
        return term;
    }
    case NODE_FOR:
        return check_for(context, node);
    case NODE_BREAK:
    case NODE_CONTINUE:
        if (!context->loops) {
            return check_error(context, node->place, "this stands outside any loop");
        }
        return term_new(context, node->kind == NODE_BREAK ? TERM_BREAK : TERM_CONTINUE, TYPE_VOID,
                        node->place);
    case NODE_RETURN:
        return check_return(context, node);
    case NODE_START:
        return term_of(context, TERM_START, TYPE_VOID, node->place, check_branch(context, node->a),
                       NULL);
    case NODE_TOGETHER:
        return check_together(context, node);
    default:
        return check_call_statement(context, node);
    }
}

static void find_break(Term *term, void *found) {
    *(bool *)found |= term->kind == TERM_BREAK;
    if (term->kind != TERM_WHILE && term->kind != TERM_FOR) {
        term_each_part(term, find_break, found);
    }
}

static bool can_reach_end(const Context *context, Term *term) {
    const CatalogueEntry *fail = map_get(&context->checker->catalogue.names, "fail");
    bool breaks = false;
    switch (term->kind) {
    case TERM_SEQUENCE:
        ARRAY_EACH (Term *, item, term->items) {
            if (!can_reach_end(context, *item)) {
                return false;
            }
        }
        return true;
    case TERM_CHOICE:
        return !term->c || can_reach_end(context, term->b) || can_reach_end(context, term->c);
    case TERM_WHILE:
        find_break(term->c, &breaks);
        return breaks || term->a->kind != TERM_CONSTANT || term->a->value.number == 0;
    default:
        return term->kind != TERM_RETURN && term->builtin != fail->builtin && !is_invalid(term);
    }
}

Term *check_body(Context *context, const Node *node, const char *name, Place place) {
    Term *body = check_statement(context, node);
    if (context->result != TYPE_VOID && can_reach_end(context, body)) {
        check_error(context, place, "'%s' can reach its end without returning %s", name,
                    type_text(context->checker, context->result));
    }
    return body;
}

Symbol *function_with_body(Symbol *function) {
    Symbol *outer = function->value || function->is_argument
                        ? NULL
                        : symbol_find(function->scope->outer, function->name);
    return outer && outer->kind == SYMBOL_FUNCTION ? function_with_body(outer) : function;
}

Routine *function_routine(Checker *checker, Symbol *function) {
    if (!function->routine) {
        Context context = context_in(checker, function->scope);
        begin_routine(&context, 0, "a function");
        function->routine = context.routine;
    }
    return function->routine;
}

void check_function(Checker *checker, Symbol *symbol) {
    if (!symbol->value) {
        return;
    }
    Context context = context_in(checker, symbol->value_scope);
    Routine *routine = context.routine = function_routine(checker, symbol);
    if (symbol->is_argument) {
        routine->body =
            check_callback(&context, symbol->signature, symbol->value, &routine->parameters);
        return;
    }
    context.result = symbol->signature->result;
    ARRAY_EACH (const Parameter, parameter, symbol->signature->parameters) {
        Local *local = local_for_parameter(&context, parameter);
        ARRAY_PUSH(checker->scratch, routine->parameters, local);
    }
    routine->body = check_body(&context, symbol->value, symbol->name, symbol->place);
}
