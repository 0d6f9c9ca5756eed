#include "grammar/checker.h"
#include "runtime/vm/forms.h"

#include <string.h>

#define MAX_LOCALS 2000

IrNode *check_initial_value(Context *context, const Node *value, Type declared, const char *name,
                            SourceSpan span) {
    const char *what = heap_format(context->checker->scratch, "'%s'", name);
    if (declared != TYPE_VOID) {
        return value ? kept(context, check_as(context, value, declared, what))
                     : default_value(context, declared, span);
    }
    IrNode *ir = check_value(context, value, TYPE_VOID);
    if (type_base(ir->type) == TYPE_VOID) {
        return check_error(context, value->span, "an empty list needs a type, as in 'number[] %s'",
                           name);
    }
    if (type_base(ir->type) == TYPE_NONE) {
        ir = convert(context, ir, ir->type - TYPE_NONE + TYPE_ACTOR, what);
    }
    return kept(context, ir);
}

static IrNode *check_local(Context *context, const Node *node, const Local *block_start) {
    if (node->has_items) {
        return check_error(context, node->span, "expected ';' or an operator before '%s'",
                           node->name);
    }
    int in_reach = 0;
    bool is_in_block = true;
    for (const Local *local = context->locals; local; local = local->outer) {
        is_in_block &= local != block_start;
        if (is_in_block && strcmp(local->name, node->name) == 0) {
            check_error(context, node->name_span, "'%s' is declared twice in this block",
                        node->name);
        }
        if (++in_reach == MAX_LOCALS) {
            check_give_up(context->checker, node->name_span,
                          "over %d local variables are in reach, which is the limit", MAX_LOCALS);
        }
    }
    Type declared = node->a ? check_type(context, node->a) : TYPE_VOID;
    IrNode *value = check_initial_value(context, node->b, declared, node->name, node->span);
    IrNode *declaration = ir_of(context->unit, IR_DECLARE, TYPE_VOID, node->span, value, NULL);
    declaration->local = local_add(context, node->name, node->name_span, value->type);
    if (type_held(declared) != declared) {
        declaration->local->declared = declared;
    }
    return declaration;
}

static IrNode *check_block(const Context *outer, const Node *node) {
    Context context = *outer;
    IrNode *block = ir_new(context.unit, IR_SEQUENCE, TYPE_VOID, node->span);
    NODE_EACH (statement, node) {
        ir_add(context.unit, block,
               statement->kind == NODE_TYPED ? check_local(&context, statement, outer->locals)
                                             : check_statement(&context, statement));
    }
    return block;
}

static IrNode *check_loop_body(const Context *outer, const Node *node) {
    Context context = *outer;
    context.loops++;
    return check_statement(&context, node);
}

static IrNode *check_for_each(Context *context, const Node *node) {
    SourceSpan span = node->span;
    IrNode *list = check_value(context, node->a, type_list_of(TYPE_ITEM));
    if (!is_invalid(list) && (type_depth(list->type) == 0 || type_base(list->type) == TYPE_VOID)) {
        list = check_error(context, list->span,
                           "'for' goes through a range such as 0..n or a list, not %s",
                           type_text(context->checker, list->type));
    }
    IrNode *whole = ir_new(context->unit, IR_SEQUENCE, TYPE_VOID, span);
    list = ir_hold(context->unit, whole, kept(context, list));
    IrNode *loop = ir_of(context->unit, IR_FOR, TYPE_VOID, span, ir_number(context->unit, span, 0),
                         ir_native(context->unit, &form_length, TYPE_NUMBER, span, list, NULL));
    loop->local = local_add(context, "", span, TYPE_NUMBER);
    IrNode *element =
        ir_of(context->unit, IR_ELEMENT, is_invalid(list) ? TYPE_INVALID : type_element(list->type),
              span, list, ir_local(context->unit, loop->local, span));
    IrNode *declaration = ir_of(context->unit, IR_DECLARE, TYPE_VOID, span, element, NULL);
    declaration->local = local_add(context, node->name, node->name_span, element->type);
    declaration->local->is_fixed = true;
    loop->c =
        ir_add(context->unit, ir_new(context->unit, IR_SEQUENCE, TYPE_VOID, span), declaration);
    ir_add(context->unit, loop->c, check_loop_body(context, node->c));
    return ir_add(context->unit, whole, loop);
}

static IrNode *check_for(const Context *outer, const Node *node) {
    Context context = *outer;
    if (!node->b) {
        return check_for_each(&context, node);
    }
    IrNode *first = check_as(&context, node->a, TYPE_NUMBER, "the start of a range");
    IrNode *loop = ir_of(context.unit, IR_FOR, TYPE_VOID, node->span, first,
                         check_as(&context, node->b, TYPE_NUMBER, "the end of a range"));
    loop->local = local_add(&context, node->name, node->name_span, TYPE_NUMBER);
    loop->local->is_fixed = true;
    loop->c = check_loop_body(&context, node->c);
    return loop;
}

static IrNode *check_return(Context *context, const Node *node) {
    if (context->is_branch) {
        return check_error(context, node->span, "'return' cannot leave a 'together' or a 'start'");
    }
    if ((context->result == TYPE_VOID) != (node->a == NULL)) {
        return check_error(context, node->span,
                           node->a ? "there is no result type here, so this returns %s"
                                   : "this must return %s",
                           type_text(context->checker, context->result));
    }
    IrNode *value =
        node->a ? kept(context, check_as(context, node->a, context->result, "the result")) : NULL;
    return ir_of(context->unit, IR_RETURN, TYPE_VOID, node->span, value, NULL);
}

static IrNode *check_branch(const Context *outer, const Node *node) {
    Context context = *outer;
    context.loops = 0;
    context.task_depth++;
    context.is_branch = true;
    return check_statement(&context, node);
}

static IrNode *check_together(Context *context, const Node *node) {
    IrNode *together = ir_new(context->unit, IR_TOGETHER, TYPE_VOID, node->span);
    NODE_EACH (statement, node->a) {
        ir_add(context->unit, together, check_branch(context, statement));
    }
    return together;
}

static IrNode *check_call_statement(Context *context, const Node *node) {
    IrNode *ir = check_expression(context, node, TYPE_VOID);
    if (node->kind != NODE_CALL && !is_invalid(ir)) {
        return check_error(context, node->span, "this value is not used%s",
                           node->op == OPERATOR_EQUAL ? "; did you mean '='?" : "");
    }
    return ir;
}

IrNode *check_statement(Context *context, const Node *node) {
    switch (node->kind) {
    case NODE_BLOCK:
        return check_block(context, node);
    case NODE_TYPED:
        return check_error(context, node->span,
                           "a variable that is declared here could not be used");
    case NODE_ASSIGN:
        return check_lone_assignment(context, node, check_expression(context, node->a, TYPE_VOID));
    case NODE_IF:
    case NODE_WHILE: {
        IrNode *ir =
            ir_of(context->unit, node->kind == NODE_IF ? IR_CHOICE : IR_WHILE, TYPE_VOID,
                  node->span, check_as(context, node->a, TYPE_BOOL, "the condition"), NULL);
        ir->b = node->b ? check_statement(context, node->b) : NULL;
        if (node->c) {
            ir->c = node->kind == NODE_IF ? check_statement(context, node->c)
                                          : check_loop_body(context, node->c);
        }
        if (node->kind == NODE_IF && ir->a->kind == IR_CONSTANT && !is_invalid(ir->a)) {
            return ir_add(context->unit, ir_new(context->unit, IR_SEQUENCE, TYPE_VOID, node->span),
                          ir->a->value.number != 0 ? ir->b : ir->c);
        }
        return ir;
    }
    case NODE_FOR:
        return check_for(context, node);
    case NODE_BREAK:
    case NODE_CONTINUE:
        if (!context->loops) {
            return check_error(context, node->span, "this stands outside any loop");
        }
        return ir_new(context->unit, node->kind == NODE_BREAK ? IR_BREAK : IR_CONTINUE, TYPE_VOID,
                      node->span);
    case NODE_RETURN:
        return check_return(context, node);
    case NODE_START:
        return ir_of(context->unit, IR_START, TYPE_VOID, node->span, check_branch(context, node->a),
                     NULL);
    case NODE_TOGETHER:
        return check_together(context, node);
    default:
        return check_call_statement(context, node);
    }
}

static void find_break(IrNode *ir, void *found) {
    *(bool *)found |= ir->kind == IR_BREAK;
    if (ir->kind != IR_WHILE && ir->kind != IR_FOR) {
        ir_each_part(ir, find_break, found);
    }
}

static bool can_reach_end(IrNode *ir) {
    bool breaks = false;
    switch (ir->kind) {
    case IR_SEQUENCE:
        ARRAY_EACH (IrNode *, item, ir->items) {
            if (!can_reach_end(*item)) {
                return false;
            }
        }
        return true;
    case IR_CHOICE:
        return !ir->c || can_reach_end(ir->b) || can_reach_end(ir->c);
    case IR_WHILE:
        find_break(ir->c, &breaks);
        return breaks || ir->a->kind != IR_CONSTANT || ir->a->value.number == 0;
    default:
        return ir->kind != IR_RETURN && !is_intrinsic(ir, INTRINSIC_FAIL) && !is_invalid(ir);
    }
}

IrNode *check_body(Context *context, const Node *node, const char *name, SourceSpan span) {
    IrNode *body = check_statement(context, node);
    if (context->result != TYPE_VOID && can_reach_end(body)) {
        check_error(context, span, "'%s' can reach its end without returning %s", name,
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
        function->routine->is_function = true;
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
    // Each instance of a built-in machine would have its functions checked anew at each keystroke.
    if (is_for_editor(checker) && symbol->span.source->is_embedded && symbol->scope->owner != 0) {
        return;
    }
    context.result = symbol->signature->result;
    ARRAY_EACH (const Parameter, parameter, symbol->signature->parameters) {
        Local *local = local_for_parameter(&context, parameter);
        ARRAY_PUSH(checker->scratch, routine->parameters, local);
    }
    routine->body = check_body(&context, symbol->value, symbol->name, symbol->span);
}
