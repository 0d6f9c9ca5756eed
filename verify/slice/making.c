// Making a model's IR nodes. Each takes its source span from an IR node of the script.
#include "verify/slice/slicer.h"

IrNode *make_native(Slicer *slicer, const Builtin *builtin, int detail, Type type, const IrNode *at,
                    IrNode *a, IrNode *b) {
    IrNode *ir = ir_native(slicer->unit, builtin, type, at->span, a, b);
    ir->detail = detail;
    return ir;
}

IrNode *make_number(Slicer *slicer, const IrNode *at, double number) {
    return ir_number(slicer->unit, at->span, number);
}

IrNode *make_anything(Slicer *slicer, const IrNode *like, unsigned traits) {
    return make_native(slicer, &model_anything, (int)traits, like->type, like, NULL, NULL);
}

IrNode *make_sequence(Slicer *slicer, Type type, const IrNode *at) {
    return ir_new(slicer->unit, IR_SEQUENCE, type, at->span);
}

IrNode *make_choice(Slicer *slicer, IrNode *condition, IrNode *then, IrNode *otherwise) {
    IrNode *choice = ir_of(slicer->unit, IR_CHOICE, then->type, then->span, condition, then);
    choice->c = otherwise;
    return choice;
}

IrNode *make_copy(Slicer *slicer, const IrNode *ir) {
    IrNode *copy = ir_retyped(slicer->unit, ir, ir->type);
    copy->a = copy->b = copy->c = NULL;
    copy->items.items = NULL;
    copy->items.count = copy->items.capacity = 0;
    return copy;
}

IrNode *add_item(Slicer *slicer, IrNode *ir, IrNode *item) {
    return ir_add(slicer->unit, ir, item);
}

IrNode *make_after(Slicer *slicer, IrNode *first, IrNode *value) {
    if (!first) {
        return value;
    }
    return add_item(slicer, add_item(slicer, make_sequence(slicer, value->type, value), first),
                    value);
}

IrNode *make_sure(Slicer *slicer, IrNode *value) {
    if (value->kind == IR_CONSTANT || value->kind == IR_SELF) {
        return value;
    }
    return make_native(slicer, &model_settle,
                       SETTLE_SURELY | (value->type == TYPE_BOOL ? SETTLE_TRUTH : 0), value->type,
                       value, value, make_number(slicer, value, 0));
}

Lift lift_begin(Slicer *slicer, const IrNode *at, bool looks_into_lists) {
    return (Lift){
        make_sequence(slicer, TYPE_VOID, at),
        make_native(slicer, &model_any_abstract, looks_into_lists, TYPE_BOOL, at, NULL, NULL)};
}

IrNode *lift_hold(Slicer *slicer, Lift *lift, IrNode *operand, bool is_tested) {
    if (operand->kind == IR_CONSTANT) {
        return operand;
    }
    // A pack holds a value together with its type, which no local can, so its parts are held
    // singly.
    if (operand->kind == IR_PACK) {
        IrNode *pack = make_copy(slicer, operand);
        ARRAY_EACH (IrNode *, item, operand->items) {
            add_item(slicer, pack, lift_hold(slicer, lift, *item, is_tested));
        }
        return pack;
    }
    IrNode *held = ir_hold(slicer->unit, lift->steps, operand);
    add_item(slicer, lift->test, is_tested ? held : NULL);
    return held;
}

IrNode *lift_end(Slicer *slicer, Lift *lift, IrNode *plain, IrNode *abstract) {
    if (lift->test->items.count) {
        if (!abstract) {
            abstract = make_native(slicer, &model_like, 0, plain->type, plain, NULL, NULL);
            abstract->items = lift->test->items;
        }
        plain = make_choice(slicer, lift->test, abstract, plain);
    }
    lift->steps->type = plain->type;
    return lift->steps->items.count ? add_item(slicer, lift->steps, plain) : plain;
}
