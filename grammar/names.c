// What names stand for where code is being checked: locals, blocks, and the record of uses.
#include "grammar/checker.h"

#include <string.h>

IrNode *ir_invalid(const Context *context, SourceSpan span) {
    return ir_new(context->unit, IR_CONSTANT, TYPE_INVALID, span);
}

IrNode *ir_block_of(const Context *context, int owner, SourceSpan span) {
    IrNode *block = NULL;
    for (int at = context->owner; owner != 0 && at != owner;
         at = class_at(context->unit, at)->parent) {
        block = ir_slot(context->unit, block, at, SLOT_PARENT, TYPE_NUMBER, span);
        block->is_fixed = true;
    }
    return block;
}

Local *local_add(Context *context, const char *name, SourceSpan span, Type type) {
    Local *local = local_new(context->unit, type);
    local->name = name;
    local->span = span;
    local->declared = type;
    local->task_depth = context->task_depth;
    local->outer = context->locals;
    context->locals = local;
    if (*name && is_for_editor(context->checker)) {
        note_use(context, &(Node){.name_span = span}, (Use){.local = local});
    }
    return local;
}

Local *local_for_parameter(Context *context, const Parameter *parameter) {
    Local *local =
        local_add(context, parameter->name, parameter->span, type_stored(parameter->type));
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

void note_use(const Context *context, const Node *name, Use use) {
    use.span = name->name_span;
    if (context->scope && use.span.source) {
        ARRAY_PUSH(context->checker->scratch, context->checker->module->uses, use);
    }
}

Symbol *note_symbol(const Context *context, const Node *name, Symbol *symbol) {
    if (symbol) {
        note_use(context, name, (Use){.symbol = symbol});
    }
    return symbol;
}
