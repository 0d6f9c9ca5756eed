// Making IR nodes and locals.
#include "grammar/ir.h"

#include "runtime/vm/forms.h"

IrNode *ir_new(IrUnit *unit, IrKind kind, Type type, SourceSpan span) {
    count_part(unit, span);
    IrNode *ir = HEAP_NEW(unit->scratch, IrNode);
    *ir = (IrNode){.kind = kind, .type = type, .span = span};
    return ir;
}

IrNode *ir_of(IrUnit *unit, IrKind kind, Type type, SourceSpan span, IrNode *a, IrNode *b) {
    IrNode *ir = ir_new(unit, kind, type, span);
    ir->a = a;
    ir->b = b;
    return ir;
}

IrNode *ir_add(IrUnit *unit, IrNode *ir, IrNode *item) {
    if (item) {
        ARRAY_PUSH(unit->scratch, ir->items, item);
    }
    return ir;
}

IrNode *ir_constant(IrUnit *unit, Type type, SourceSpan span, Value value) {
    IrNode *ir = ir_new(unit, IR_CONSTANT, type, span);
    ir->value = value;
    return ir;
}

IrNode *ir_number(IrUnit *unit, SourceSpan span, double number) {
    return ir_constant(unit, TYPE_NUMBER, span, value_number(number));
}

IrNode *ir_text(IrUnit *unit, SourceSpan span, const char *text) {
    Bytecode *bytecode = &unit->program->bytecode;
    Value *handle = map_get(&unit->texts, text);
    if (!handle) {
        const char *copy = heap_format(unit->heap, "%s", text);
        handle = HEAP_NEW(unit->scratch, Value);
        *handle = value_handle(TAG_TEXT, bytecode->texts.count);
        ARRAY_PUSH(unit->heap, bytecode->texts, copy);
        map_put(unit->scratch, &unit->texts, copy, handle);
    }
    return ir_constant(unit, TYPE_TEXT, span, *handle);
}

const char *ir_literal_text(IrUnit *unit, const IrNode *ir) {
    if (ir->kind != IR_CONSTANT || !value_has_tag(ir->value, TAG_TEXT)) {
        return NULL;
    }
    return unit->program->bytecode.texts.items[(uint32_t)ir->value.bits];
}

IrNode *ir_native(IrUnit *unit, const Builtin *builtin, Type type, SourceSpan span, IrNode *a,
                  IrNode *b) {
    IrNode *ir = ir_new(unit, IR_NATIVE, type, span);
    ir->builtin = builtin;
    return ir_add(unit, ir_add(unit, ir, a), b);
}

IrNode *ir_local(IrUnit *unit, Local *local, SourceSpan span) {
    IrNode *ir = ir_new(unit, IR_LOCAL, local->type, span);
    ir->local = local;
    return ir;
}

IrNode *ir_return(IrUnit *unit, IrNode *value) {
    return ir_of(unit, IR_RETURN, TYPE_VOID, value->span, value, NULL);
}

IrNode *ir_retyped(IrUnit *unit, const IrNode *ir, Type type) {
    IrNode *copy = ir_new(unit, ir->kind, type, ir->span);
    *copy = *ir;
    copy->type = type;
    return copy;
}

IrNode *ir_slot(IrUnit *unit, IrNode *block, int owner, uint32_t slot, Type type, SourceSpan span) {
    IrNode *ir = ir_new(unit, IR_VARIABLE, type, span);
    ir->a = block && block->kind != IR_SELF ? block : NULL;
    ir->owner = owner;
    ir->slot = slot;
    return ir;
}

Local *local_new(IrUnit *unit, Type type) {
    Local *local = HEAP_NEW(unit->scratch, Local);
    *local = (Local){.type = type, .serial = unit->local_count++};
    return local;
}

IrNode *ir_hold(IrUnit *unit, IrNode *sequence, IrNode *value) {
    IrNode *declaration = ir_of(unit, IR_DECLARE, TYPE_VOID, value->span, value, NULL);
    declaration->local = local_new(unit, value->type);
    ir_add(unit, sequence, declaration);
    return ir_local(unit, declaration->local, value->span);
}

IrNode *ir_operation(IrUnit *unit, IrKind kind, Type type, Operator op, IrNode *a, IrNode *b,
                     SourceSpan span) {
    IrNode *ir = ir_of(unit, kind, type, span, a, b);
    ir->op = op;
    return ir;
}

// Constants drop out, so that a reusable machine pays nothing for what it was not given.
IrNode *ir_logic(IrUnit *unit, Operator op, IrNode *a, IrNode *b, SourceSpan span) {
    bool is_constant = a->kind == IR_CONSTANT && type_base(a->type) != TYPE_INVALID;
    if (op == OPERATOR_NOT) {
        return is_constant ? ir_constant(unit, TYPE_BOOL, span, value_number(a->value.number == 0))
                           : ir_operation(unit, IR_LOGIC, TYPE_BOOL, op, a, NULL, span);
    }
    bool settling = op == OPERATOR_OR;
    if (is_constant) {
        return (a->value.number != 0) == settling ? a : b;
    }
    if (b->kind == IR_CONSTANT && (b->value.number != 0) != settling) {
        return a;
    }
    return ir_operation(unit, IR_LOGIC, TYPE_BOOL, op, a, b, span);
}

IrNode *ir_equality(IrUnit *unit, Operator op, Type type, IrNode *a, IrNode *b, SourceSpan span) {
    if (type_width(type) == 1 && type_depth(type) == 0) {
        return ir_operation(unit, IR_COMPARE, TYPE_BOOL, op, a, b, span);
    }
    IrNode *equal = ir_native(unit, &form_equal, TYPE_BOOL, span, a, b);
    return op == OPERATOR_EQUAL ? equal : ir_logic(unit, OPERATOR_NOT, equal, NULL, span);
}

void ir_each_part(IrNode *ir, void (*visit)(IrNode *part, void *context), void *context) {
    IrNode *parts[] = {ir->a, ir->b, ir->c};
    for (size_t at = 0; at < COUNT_OF(parts); at++) {
        if (parts[at]) {
            visit(parts[at], context);
        }
    }
    ARRAY_EACH (IrNode *, item, ir->items) {
        visit(*item, context);
    }
}

static void relocate(IrNode *ir, void *span) {
    ir->span = *(const SourceSpan *)span;
    ir_each_part(ir, relocate, span);
}

void ir_relocate(IrNode *ir, SourceSpan span) {
    relocate(ir, &span);
}
