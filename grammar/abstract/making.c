// Making a model's terms. Each takes its place from a term of the script.
#include "grammar/abstract/slicer.h"

Term *make_native(Slicer *slicer, const Builtin *builtin, int detail, Type type, const Term *at,
                  Term *a, Term *b) {
    Term *term = term_native(&slicer->context, builtin, type, at->place, a, b);
    term->detail = detail;
    return term;
}

Term *make_number(Slicer *slicer, const Term *at, double number) {
    return term_number(&slicer->context, at->place, number);
}

Term *make_anything(Slicer *slicer, const Term *like, unsigned traits) {
    return make_native(slicer, &model_anything, (int)traits, like->type, like, NULL, NULL);
}

Term *make_sequence(Slicer *slicer, Type type, const Term *at) {
    return term_new(&slicer->context, TERM_SEQUENCE, type, at->place);
}

Term *make_choice(Slicer *slicer, Term *condition, Term *then, Term *otherwise) {
    Term *choice = term_of(&slicer->context, TERM_CHOICE, then->type, then->place, condition, then);
    choice->c = otherwise;
    return choice;
}

Term *make_copy(Slicer *slicer, const Term *term) {
    Term *copy = term_retyped(&slicer->context, term, term->type);
    copy->a = copy->b = copy->c = NULL;
    copy->items.items = NULL;
    copy->items.count = copy->items.capacity = 0;
    return copy;
}

Term *add_item(Slicer *slicer, Term *term, Term *item) {
    return term_add(&slicer->context, term, item);
}

Term *make_after(Slicer *slicer, Term *first, Term *value) {
    if (!first) {
        return value;
    }
    return add_item(slicer, add_item(slicer, make_sequence(slicer, value->type, value), first),
                    value);
}

Term *make_sure(Slicer *slicer, Term *value) {
    if (value->kind == TERM_CONSTANT || value->kind == TERM_SELF) {
        return value;
    }
    return make_native(slicer, &model_settle,
                       SETTLE_SURELY | (value->type == TYPE_BOOL ? SETTLE_TRUTH : 0), value->type,
                       value, value, make_number(slicer, value, 0));
}

Lift lift_begin(Slicer *slicer, const Term *at, bool looks_into_lists) {
    return (Lift){
        make_sequence(slicer, TYPE_VOID, at),
        make_native(slicer, &model_any_vague, looks_into_lists, TYPE_BOOL, at, NULL, NULL)};
}

Term *lift_hold(Slicer *slicer, Lift *lift, Term *operand, bool is_tested) {
    if (operand->kind == TERM_CONSTANT) {
        return operand;
    }
    // A local has no room for a value with its type.
    if (operand->kind == TERM_PACK) {
        Term *pack = make_copy(slicer, operand);
        ARRAY_EACH (Term *, item, operand->items) {
            add_item(slicer, pack, lift_hold(slicer, lift, *item, is_tested));
        }
        return pack;
    }
    Term *held = term_hold(&slicer->context, lift->steps, operand);
    add_item(slicer, lift->test, is_tested ? held : NULL);
    return held;
}

Term *lift_end(Slicer *slicer, Lift *lift, Term *plain, Term *vague) {
    if (lift->test->items.count) {
        if (!vague) {
            vague = make_native(slicer, &model_like, 0, plain->type, plain, NULL, NULL);
            vague->items = lift->test->items;
        }
        plain = make_choice(slicer, lift->test, vague, plain);
    }
    lift->steps->type = plain->type;
    return lift->steps->items.count ? add_item(slicer, lift->steps, plain) : plain;
}
