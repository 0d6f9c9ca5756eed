// Making IR nodes and locals.
#include "grammar/checker.h"

#include <string.h>

IrNode *ir_new(const Context *context, IrKind kind, Type type, SourceSpan span) {
    count_part(context->checker, span);
    IrNode *ir = HEAP_NEW(context->checker->scratch, IrNode);
    *ir = (IrNode){.kind = kind, .type = type, .span = span};
    return ir;
}

IrNode *ir_invalid(const Context *context, SourceSpan span) {
    return ir_new(context, IR_CONSTANT, TYPE_INVALID, span);
}

IrNode *ir_of(const Context *context, IrKind kind, Type type, SourceSpan span, IrNode *a,
              IrNode *b) {
    IrNode *ir = ir_new(context, kind, type, span);
    ir->a = a;
    ir->b = b;
    return ir;
}

IrNode *ir_add(const Context *context, IrNode *ir, IrNode *item) {
    if (item) {
        ARRAY_PUSH(context->checker->scratch, ir->items, item);
    }
    return ir;
}

IrNode *ir_constant(const Context *context, Type type, SourceSpan span, Value value) {
    IrNode *ir = ir_new(context, IR_CONSTANT, type, span);
    ir->value = value;
    return ir;
}

IrNode *ir_number(const Context *context, SourceSpan span, double number) {
    return ir_constant(context, TYPE_NUMBER, span, value_number(number));
}

IrNode *ir_text(const Context *context, SourceSpan span, const char *text) {
    Checker *checker = context->checker;
    Bytecode *bytecode = &checker->program->bytecode;
    Value *handle = map_get(&checker->texts, text);
    if (!handle) {
        const char *copy = heap_format(checker->heap, "%s", text);
        handle = HEAP_NEW(checker->scratch, Value);
        *handle = value_handle(TAG_TEXT, bytecode->texts.count);
        ARRAY_PUSH(checker->heap, bytecode->texts, copy);
        map_put(checker->scratch, &checker->texts, copy, handle);
    }
    return ir_constant(context, TYPE_TEXT, span, *handle);
}

const char *ir_literal_text(const Context *context, const IrNode *ir) {
    if (ir->kind != IR_CONSTANT || !value_has_tag(ir->value, TAG_TEXT)) {
        return NULL;
    }
    return context->checker->program->bytecode.texts.items[(uint32_t)ir->value.bits];
}

IrNode *ir_native(const Context *context, const Builtin *builtin, Type type, SourceSpan span,
                  IrNode *a, IrNode *b) {
    IrNode *ir = ir_new(context, IR_NATIVE, type, span);
    ir->builtin = builtin;
    return ir_add(context, ir_add(context, ir, a), b);
}

IrNode *ir_local(const Context *context, Local *local, SourceSpan span) {
    IrNode *ir = ir_new(context, IR_LOCAL, local->type, span);
    ir->local = local;
    return ir;
}

IrNode *ir_return(const Context *context, IrNode *value) {
    return ir_of(context, IR_RETURN, TYPE_VOID, value->span, value, NULL);
}

IrNode *ir_retyped(const Context *context, const IrNode *ir, Type type) {
    IrNode *copy = ir_new(context, ir->kind, type, ir->span);
    *copy = *ir;
    copy->type = type;
    return copy;
}

IrNode *ir_slot(const Context *context, IrNode *block, int owner, uint32_t slot, Type type,
                SourceSpan span) {
    IrNode *ir = ir_new(context, IR_VARIABLE, type, span);
    ir->a = block && block->kind != IR_SELF ? block : NULL;
    ir->owner = owner;
    ir->slot = slot;
    return ir;
}

IrNode *ir_block_of(const Context *context, int owner, SourceSpan span) {
    IrNode *block = NULL;
    for (int at = context->owner; owner != 0 && at != owner;
         at = class_at(context->checker, at)->parent) {
        block = ir_slot(context, block, at, SLOT_PARENT, TYPE_NUMBER, span);
        block->is_fixed = true;
    }
    return block;
}

static Local *local_new(Checker *checker, Type type) {
    Local *local = HEAP_NEW(checker->scratch, Local);
    *local = (Local){.type = type, .serial = checker->local_count++};
    return local;
}

Local *local_add(Context *context, const char *name, Type type) {
    Local *local = local_new(context->checker, type);
    local->name = name;
    local->declared = type;
    local->task_depth = context->task_depth;
    local->outer = context->locals;
    context->locals = local;
    return local;
}

Local *local_for_parameter(Context *context, const Parameter *parameter) {
    Local *local = local_add(context, parameter->name, type_stored(parameter->type));
    local->declared = parameter->type;
    local->signature = parameter->callback;
    return local;
}

Local *local_find(const Context *context, const char *name) {
    Local *local = context->locals;
    while (local && strcmp(local->name, name) != 0) {
        local = local->outer;
    }
    return local;
}

IrNode *ir_hold(const Context *context, IrNode *sequence, IrNode *value) {
    IrNode *declaration = ir_of(context, IR_DECLARE, TYPE_VOID, value->span, value, NULL);
    declaration->local = local_new(context->checker, value->type);
    ir_add(context, sequence, declaration);
    return ir_local(context, declaration->local, value->span);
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
