// Expressions, as a model works them out.
#include "runtime/vm/forms.h"
#include "verify/slice/slicer.h"

// Makes the search branch over each value of an abstract bool, or of a whole number with few
// values.
static IrNode *settled(Slicer *slicer, IrNode *value, const IrNode *original, SitePart part,
                       Mode mode) {
    if (mode != MODE_EXACT) {
        return value;
    }
    return make_native(slicer, &model_settle, value->type == TYPE_BOOL ? SETTLE_TRUTH : 0,
                       value->type, original, value,
                       make_number(slicer, original, site_of(slicer, original, part)));
}

static IrNode *settled_if_truth(Slicer *slicer, IrNode *value, const IrNode *original, Mode mode) {
    return value->type == TYPE_BOOL ? settled(slicer, value, original, SITE_VALUE, mode) : value;
}

static IrNode *instead_of(Slicer *slicer, IrNode *ir, IrNode *value, Mode mode) {
    IrNode *effects = mode == MODE_EXACT ? effects_of_parts(slicer, ir) : NULL;
    return make_after(slicer, effects, settled_if_truth(slicer, value, ir, mode));
}

static IrNode *read_holder(Slicer *slicer, IrNode *ir, Mode mode) {
    Fact *fact = holder_fact(slicer, ir);
    bool is_state = !ir->local && ir->slot == SLOT_STATE;
    if (mode == MODE_EXACT) {
        establish(slicer, &fact->is_wanted);
    } else if (fact->is_mutable && (mode == MODE_STALE || !(fact->is_wanted || is_state))) {
        return make_anything(slicer, ir, 0);
    } else if (ir->local) {
        establish(slicer, &fact->is_estimated);
    }
    if (fact->is_counted) {
        establish(slicer, &fact->is_needed_whole);
    }
    if (!ir->a) {
        return ir;
    }
    IrNode *copy = make_copy(slicer, ir);
    IrNode *block = value_of(slicer, ir->a, mode);
    if (mode == MODE_EXACT) {
        copy->a = make_sure(slicer, block);
        return copy;
    }
    Lift lift = lift_begin(slicer, ir, false);
    copy->a = lift_hold(slicer, &lift, block, true);
    return lift_end(slicer, &lift, copy, NULL);
}

static IrNode *arithmetic(Slicer *slicer, IrNode *ir, Mode mode) {
    bool is_read = mode == MODE_EXACT || (mode == MODE_FRESH && ir->a->kind == IR_VARIABLE &&
                                          holder_fact(slicer, ir->a)->is_wanted);
    IrNode *remainder = is_read ? remainder_of_counter(slicer, ir) : NULL;
    if (remainder) {
        return remainder;
    }
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *plain = make_copy(slicer, ir);
    plain->a = lift_hold(slicer, &lift, value_of(slicer, ir->a, mode), true);
    plain->b = lift_hold(slicer, &lift, value_of(slicer, ir->b, mode), true);
    IrNode *abstract = ir->type != TYPE_NUMBER ? NULL
                                               : make_native(slicer, &model_arithmetic,
                                                             (int)(SUM + ir->op - OPERATOR_ADD),
                                                             TYPE_NUMBER, ir, plain->a, plain->b);
    return lift_end(slicer, &lift, plain, abstract);
}

static void find_local(IrNode *ir, void *found) {
    *(bool *)found |= ir->kind == IR_LOCAL;
    ir_each_part(ir, find_local, found);
}

static bool is_milestone(Slicer *slicer, IrNode *bound) {
    bool has_local = false;
    find_local(bound, &has_local);
    return !has_local && !ir_effects(bound) && !is_blurred(slicer, bound);
}

static IrNode *comparison(Slicer *slicer, IrNode *ir, Mode mode) {
    IrNode *bound = ir->a->kind == IR_TIME ? ir->b : ir->b->kind == IR_TIME ? ir->a : NULL;
    bool is_on_clock = mode == MODE_EXACT && bound && is_milestone(slicer, bound);
    if (!is_on_clock && (is_blurred(slicer, ir->a) || is_blurred(slicer, ir->b))) {
        return instead_of(slicer, ir, make_anything(slicer, ir, ABSTRACT_MOVING), mode);
    }
    int detail = (int)(IS_LESS + ir->op - OPERATOR_LESS);
    IrNode *compare =
        make_native(slicer, &model_compare, mode == MODE_EXACT ? detail : detail | COMPARE_QUIETLY,
                    TYPE_BOOL, ir, NULL, NULL);
    IrNode *sides[] = {ir->a, ir->b};
    for (size_t at = 0; at < COUNT_OF(sides); at++) {
        add_item(slicer, compare,
                 sides[at]->kind == IR_TIME ? make_native(slicer, &model_clock, 0, TYPE_NUMBER, ir,
                                                          value_of(slicer, bound, mode), NULL)
                                            : value_of(slicer, sides[at], mode));
    }
    return add_item(
        slicer, compare,
        make_number(slicer, ir, mode == MODE_EXACT ? site_of(slicer, ir, SITE_VALUE) : 0));
}

// Also for && and || and !.
// A model cannot tell one new actor from another, so it need not try both ways of spawning.
static bool spawns_filmed_or_not(Slicer *slicer, IrNode *ir) {
    return ir->kind == IR_CHOICE && is_intrinsic(ir->a, INTRINSIC_FILMING) &&
           ir->span.source->is_library && ir->c && ir->b->builtin == &form_spawn &&
           ir->c->builtin == &form_spawn && !deeds_of(slicer, ir);
}

static IrNode *choice(Slicer *slicer, IrNode *ir, Mode mode) {
    if (spawns_filmed_or_not(slicer, ir)) {
        return value_of(slicer, ir->c, mode);
    }
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *plain = make_copy(slicer, ir);
    IrNode *condition = value_of(slicer, ir->a, mode);
    plain->a = mode == MODE_EXACT ? make_sure(slicer, condition)
                                  : lift_hold(slicer, &lift, condition, true);
    plain->b = ir->b ? value_of(slicer, ir->b, mode) : NULL;
    plain->c = ir->c ? value_of(slicer, ir->c, mode) : NULL;
    if (ir->kind == IR_LOGIC && plain->b && mode == MODE_EXACT) {
        plain->b = make_sure(slicer, plain->b);
    } else if (ir->kind == IR_LOGIC && plain->b) {
        plain = ir->op == OPERATOR_AND ? make_choice(slicer, plain->a, plain->b, plain->a)
                                       : make_choice(slicer, plain->a, plain->a, plain->b);
    }
    return lift_end(slicer, &lift, plain, NULL);
}

static IrNode *index_in(Slicer *slicer, const IrNode *ir, IrNode *list, IrNode *index, Mode mode) {
    if (index->kind == IR_CONSTANT || mode != MODE_EXACT) {
        return index;
    }
    return settled(slicer, make_native(slicer, &model_index, 0, TYPE_NUMBER, ir, list, index), ir,
                   SITE_INDEX, mode);
}

static IrNode *element(Slicer *slicer, IrNode *ir, Mode mode) {
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *plain = make_copy(slicer, ir);
    plain->a = lift_hold(slicer, &lift, value_of(slicer, ir->a, mode), true);
    plain->b = lift_hold(slicer, &lift,
                         index_in(slicer, ir, plain->a, value_of(slicer, ir->b, mode), mode), true);
    return settled_if_truth(slicer, lift_end(slicer, &lift, plain, NULL), ir, mode);
}

static IrNode *abstract_result(Slicer *slicer, IrNode *ir, const IrNode *plain, Mode mode) {
    static const Intrinsic roundings[] = {[ROUND_DOWN] = INTRINSIC_FLOOR,
                                          [ROUND_UP] = INTRINSIC_CEIL,
                                          [ROUND_NEAREST] = INTRINSIC_ROUND,
                                          [ROUND_INWARDS] = INTRINSIC_TRUNC};
    IrNode *const *items = plain->items.items;
    for (int at = 0; at < (int)COUNT_OF(roundings); at++) {
        if (is_intrinsic(ir, roundings[at])) {
            return settled(slicer,
                           make_native(slicer, &model_round, at, TYPE_NUMBER, ir, items[0], NULL),
                           ir, SITE_VALUE, mode);
        }
    }
    bool is_least = is_intrinsic(ir, INTRINSIC_MIN);
    if (plain->items.count == 2 && (is_least || is_intrinsic(ir, INTRINSIC_MAX))) {
        return make_native(slicer, &model_arithmetic, is_least ? LEAST : GREATEST, TYPE_NUMBER, ir,
                           items[0], items[1]);
    }
    if (is_intrinsic(ir, INTRINSIC_LENGTH)) {
        return make_native(slicer, &model_length, 0, TYPE_NUMBER, ir, items[0], NULL);
    }
    return NULL;
}

static IrNode *pure_call(Slicer *slicer, IrNode *ir, Mode mode) {
    bool is_shallow = has_trait(ir, TRAIT_STRUCTURAL);
    bool has_index = ir->builtin == &form_list_with || is_intrinsic(ir, INTRINSIC_WITHOUT);
    Lift lift = lift_begin(slicer, ir, !is_shallow);
    IrNode *plain = make_copy(slicer, ir);
    for (size_t at = 0; at < ir->items.count; at++) {
        IrNode *item = value_of(slicer, ir->items.items[at], mode);
        bool is_element = item->type == TYPE_ITEM || (ir->builtin == &form_list_extend && at > 0) ||
                          (ir->builtin == &form_list_with && at > 1);
        item =
            has_index && at == 1 ? index_in(slicer, ir, plain->items.items[0], item, mode) : item;
        add_item(slicer, plain, lift_hold(slicer, &lift, item, !is_shallow || !is_element));
    }
    IrNode *abstract = abstract_result(slicer, ir, plain, mode);
    // A replay counts on a decision each time that its site is passed.
    if (abstract && abstract->builtin == &model_settle) {
        plain = settled(slicer, plain, ir, SITE_VALUE, mode);
    }
    return settled_if_truth(slicer, lift_end(slicer, &lift, plain, abstract), ir, mode);
}

static IrNode *draw_from_list(Slicer *slicer, IrNode *ir, Mode mode) {
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *list = lift_hold(slicer, &lift, value_of(slicer, ir->items.items[0], mode), true);
    add_item(slicer, lift.steps,
             mode == MODE_EXACT ? effects_of(slicer, ir->items.items[1]) : NULL);
    IrNode *pick = make_native(slicer, &model_pick, mode == MODE_EXACT, ir->type, ir, list, NULL);
    IrNode *value = lift_end(slicer, &lift, pick, NULL);
    return ir->type == TYPE_NUMBER || ir->type == TYPE_BOOL
               ? settled(slicer, value, ir, SITE_VALUE, mode)
               : value;
}

static IrNode *draw(Slicer *slicer, IrNode *ir, Mode mode) {
    if (is_intrinsic(ir, INTRINSIC_PICK)) {
        return draw_from_list(slicer, ir, mode);
    }
    Support support = ir->builtin->support;
    if (support.kind != DRAW_ANY && !deeds_of(slicer, ir) && !waits(ir)) {
        IrNode *first = value_of(slicer, ir->items.items[support.first], mode);
        IrNode *second = support.second == support.first
                             ? make_number(slicer, ir, 0)
                             : value_of(slicer, ir->items.items[support.second], mode);
        return settled(
            slicer,
            make_native(slicer, &model_draw, (int)support.kind, ir->type, ir, first, second), ir,
            SITE_VALUE, mode);
    }
    IrNode *any = make_anything(slicer, ir, 0);
    any->effects = EFFECT_RANDOM;
    return instead_of(slicer, ir, any, mode);
}

static IrNode *native(Slicer *slicer, IrNode *ir, Mode mode) {
    if (ir->builtin == &form_spawn || ir->builtin == &form_hidden_actor) {
        return instead_of(slicer, ir,
                          make_native(slicer, &model_spawned, 0, ir->type, ir, NULL, NULL), mode);
    }
    if (is_opaque(ir)) {
        IrNode *any = make_anything(slicer, ir, ABSTRACT_MOVING);
        return make_after(slicer, mode == MODE_EXACT ? effects_of(slicer, ir) : NULL,
                          settled_if_truth(slicer, any, ir, mode));
    }
    // What trusted code does for the film alone may fail, but that is left to the trial runs.
    if (is_intrinsic(ir, INTRINSIC_FILMING) && ir->span.source->is_trusted && slicer->is_thorough) {
        return ir_constant(slicer->unit, TYPE_BOOL, ir->span, value_number(0));
    }
    if (is_intrinsic(ir, INTRINSIC_FILMING)) {
        return instead_of(slicer, ir, make_anything(slicer, ir, ABSTRACT_EXACT), mode);
    }
    if (is_intrinsic(ir, INTRINSIC_DRAW_APART)) {
        IrNode *body = ir->items.items[ir->items.count - 1]->a;
        return instead_of(slicer, ir,
                          body && body->kind == IR_RETURN ? value_of(slicer, body->a, mode)
                                                          : make_anything(slicer, ir, 0),
                          mode);
    }
    if (mode == MODE_STALE && (ir->builtin->effects & EFFECT_READS)) {
        return make_anything(slicer, ir, 0);
    }
    return ir->builtin->effects & EFFECT_RANDOM ? draw(slicer, ir, mode)
                                                : pure_call(slicer, ir, mode);
}

IrNode *estimate_of(Slicer *slicer, IrNode *ir) {
    IrNode *effects = effects_of(slicer, ir);
    return make_after(slicer, effects, value_of(slicer, ir, effects ? MODE_STALE : MODE_FRESH));
}

IrNode *call_of(Slicer *slicer, IrNode *ir, Version version, Mode mode, Type type) {
    Type outer = slicer->estimated;
    slicer->estimated = type;
    Routine *routine = version_of(slicer, ir->routine, version);
    slicer->estimated = outer;
    if (!routine) {
        return NULL;
    }
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *call = make_copy(slicer, ir);
    call->routine = routine;
    call->type = type;
    ARRAY_PUSH(slicer->unit->scratch, routine->callers, slicer->routine);
    for (size_t at = 0; at < ir->items.count; at++) {
        const Fact *fact = fact_of(slicer, ir->routine->parameters.items[at]);
        IrNode *item = ir->items.items[at];
        if (!fact->is_wanted && !fact->is_estimated) {
            add_item(slicer, lift.steps, mode == MODE_EXACT ? effects_of(slicer, item) : NULL);
            continue;
        }
        item = mode == MODE_EXACT && !fact->is_wanted ? estimate_of(slicer, item)
                                                      : value_of(slicer, item, mode);
        add_item(slicer, call, lift_hold(slicer, &lift, item, false));
    }
    if (ir->a) {
        IrNode *block = value_of(slicer, ir->a, mode);
        call->a =
            mode == MODE_EXACT ? make_sure(slicer, block) : lift_hold(slicer, &lift, block, true);
    }
    return lift_end(slicer, &lift, call,
                    version == VERSION_DURATION ? any_duration(slicer, ir) : NULL);
}

static IrNode *call(Slicer *slicer, IrNode *ir, Mode mode) {
    if (mode == MODE_EXACT) {
        establish(slicer, &fact_of(slicer, ir->routine)->is_wanted);
    }
    IrNode *made =
        call_of(slicer, ir, mode == MODE_EXACT ? VERSION_WHOLE : VERSION_ESTIMATE, mode, ir->type);
    return made ? made : make_anything(slicer, ir, 0);
}

static IrNode *sequence(Slicer *slicer, IrNode *ir, Mode mode) {
    IrNode *made = make_copy(slicer, ir);
    for (size_t at = 0; at + 1 < ir->items.count; at++) {
        IrNode *item = ir->items.items[at];
        add_item(slicer, made,
                 item->kind == IR_DECLARE ? declaration_of(slicer, item, mode)
                 : mode == MODE_EXACT     ? effects_of(slicer, item)
                                          : NULL);
    }
    return add_item(slicer, made, value_of(slicer, ir->items.items[ir->items.count - 1], mode));
}

IrNode *value_of(Slicer *slicer, IrNode *ir, Mode mode) {
    if (is_blurred(slicer, ir)) {
        IrNode *effects = mode == MODE_EXACT ? effects_of(slicer, ir) : NULL;
        return make_after(slicer, effects, make_anything(slicer, ir, ABSTRACT_MOVING));
    }
    IrNode *made = make_copy(slicer, ir);
    switch (ir->kind) {
    case IR_CONSTANT:
    case IR_SELF:
        return made;
    case IR_LOCAL:
    case IR_VARIABLE:
        return read_holder(slicer, ir, mode);
    case IR_ARITHMETIC:
        return arithmetic(slicer, ir, mode);
    case IR_COMPARE:
        return comparison(slicer, ir, mode);
    case IR_LOGIC:
    case IR_CHOICE:
        return choice(slicer, ir, mode);
    case IR_PACK:
    case IR_LIST:
        ARRAY_EACH (IrNode *, item, ir->items) {
            add_item(slicer, made, value_of(slicer, *item, mode));
        }
        return made;
    case IR_COMPONENT:
        made->a = value_of(slicer, ir->a, mode);
        return made;
    case IR_ELEMENT:
        return element(slicer, ir, mode);
    case IR_CALL:
        return call(slicer, ir, mode);
    case IR_NATIVE:
        return native(slicer, ir, mode);
    case IR_SEQUENCE:
        return sequence(slicer, ir, mode);
    default:
        return make_anything(slicer, ir, 0);
    }
}
