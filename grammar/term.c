// Making terms and locals.
#include "grammar/checker.h"

#include <string.h>

Term *term_new(const Context *context, TermKind kind, Type type, Place place) {
    count_part(context->checker, place);
    Term *term = HEAP_NEW(context->checker->scratch, Term);
    *term = (Term){.kind = kind, .type = type, .place = place};
    return term;
}

Term *term_invalid(const Context *context, Place place) {
    return term_new(context, TERM_CONSTANT, TYPE_INVALID, place);
}

Term *term_of(const Context *context, TermKind kind, Type type, Place place, Term *a, Term *b) {
    Term *term = term_new(context, kind, type, place);
    term->a = a;
    term->b = b;
    return term;
}

Term *term_add(const Context *context, Term *term, Term *item) {
    if (item) {
        ARRAY_PUSH(context->checker->scratch, term->items, item);
    }
    return term;
}

Term *term_constant(const Context *context, Type type, Place place, Value value) {
    Term *term = term_new(context, TERM_CONSTANT, type, place);
    term->value = value;
    return term;
}

Term *term_number(const Context *context, Place place, double number) {
    return term_constant(context, TYPE_NUMBER, place, value_number(number));
}

Term *term_text(const Context *context, Place place, const char *text) {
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
    return term_constant(context, TYPE_TEXT, place, *handle);
}

const char *term_literal_text(const Context *context, const Term *term) {
    if (term->kind != TERM_CONSTANT || !value_has_tag(term->value, TAG_TEXT)) {
        return NULL;
    }
    return context->checker->program->bytecode.texts.items[(uint32_t)term->value.bits];
}

Term *term_native(const Context *context, const Builtin *builtin, Type type, Place place, Term *a,
                  Term *b) {
    Term *term = term_new(context, TERM_NATIVE, type, place);
    term->builtin = builtin;
    return term_add(context, term_add(context, term, a), b);
}

Term *term_local(const Context *context, Local *local, Place place) {
    Term *term = term_new(context, TERM_LOCAL, local->type, place);
    term->local = local;
    return term;
}

Term *term_return(const Context *context, Term *value) {
    return term_of(context, TERM_RETURN, TYPE_VOID, value->place, value, NULL);
}

Term *term_retyped(const Context *context, const Term *term, Type type) {
    Term *copy = term_new(context, term->kind, type, term->place);
    *copy = *term;
    copy->type = type;
    return copy;
}

Term *term_slot(const Context *context, Term *block, int owner, uint32_t slot, Type type,
                Place place) {
    Term *term = term_new(context, TERM_VARIABLE, type, place);
    term->a = block && block->kind != TERM_SELF ? block : NULL;
    term->owner = owner;
    term->slot = slot;
    return term;
}

Term *term_block_of(const Context *context, int owner, Place place) {
    Term *block = NULL;
    for (int at = context->owner; owner != 0 && at != owner;
         at = class_at(context->checker, at)->parent) {
        block = term_slot(context, block, at, SLOT_PARENT, TYPE_NUMBER, place);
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

Term *term_hold(const Context *context, Term *sequence, Term *value) {
    Term *declaration = term_of(context, TERM_DECLARE, TYPE_VOID, value->place, value, NULL);
    declaration->local = local_new(context->checker, value->type);
    term_add(context, sequence, declaration);
    return term_local(context, declaration->local, value->place);
}

void term_each_part(Term *term, void (*visit)(Term *part, void *context), void *context) {
    Term *parts[] = {term->a, term->b, term->c};
    for (size_t at = 0; at < COUNT_OF(parts); at++) {
        if (parts[at]) {
            visit(parts[at], context);
        }
    }
    ARRAY_EACH (Term *, item, term->items) {
        visit(*item, context);
    }
}

static void relocate(Term *term, void *place) {
    term->place = *(const Place *)place;
    term_each_part(term, relocate, place);
}

void term_relocate(Term *term, Place place) {
    relocate(term, &place);
}
