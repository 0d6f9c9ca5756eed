// Code that does nothing but wait becomes one wait, for which these IR nodes give the bounds.
#include "verify/slice/slicer.h"

static IrNode *make_duration(Slicer *slicer, const IrNode *at, double most, double surely) {
    IrNode *duration = ir_new(slicer->unit, IR_PACK, TYPE_VEC, at->span);
    add_item(slicer, duration, make_number(slicer, at, 0));
    add_item(slicer, duration, make_number(slicer, at, most));
    return add_item(slicer, duration, make_number(slicer, at, surely));
}

static IrNode *no_duration(Slicer *slicer, const IrNode *at) {
    return make_duration(slicer, at, 0, -1);
}

IrNode *any_duration(Slicer *slicer, const IrNode *at) {
    return make_duration(slicer, at, DURATION_ENDLESS, 0);
}

IrNode *join_durations(Slicer *slicer, IrNode *a, IrNode *b, DurationJoint joint) {
    return !a ? b : !b ? a : make_native(slicer, &model_durations, (int)joint, TYPE_VEC, a, a, b);
}

// A branch is worked out only if it may be taken, since it might fail otherwise.
static IrNode *duration_of_branches(Slicer *slicer, const IrNode *at, IrNode *condition,
                                    IrNode *then, IrNode *otherwise) {
    Lift lift = lift_begin(slicer, at, false);
    IrNode *truth = lift_hold(slicer, &lift, condition, true);
    IrNode *durations[] = {then, otherwise};
    for (int side = 0; side < 2; side++) {
        IrNode *is_other = ir_of(slicer->unit, IR_COMPARE, TYPE_BOOL, at->span, truth,
                                 make_number(slicer, at, side));
        is_other->op = OPERATOR_EQUAL;
        IrNode *none = no_duration(slicer, at);
        durations[side] = durations[side]
                              ? ir_hold(slicer->unit, lift.steps,
                                        make_choice(slicer, is_other, none, durations[side]))
                              : none;
    }
    return lift_end(slicer, &lift, make_choice(slicer, truth, durations[0], durations[1]),
                    join_durations(slicer, durations[0], durations[1], DURATIONS_EITHER));
}

static bool jumps(Slicer *slicer, IrNode *ir) {
    return deeds_of(slicer, ir) & (DEED_RETURN | DEED_JUMP);
}

static IrNode *duration_of_loop(Slicer *slicer, IrNode *ir) {
    if (ir->kind == IR_WHILE || jumps(slicer, ir->c) || waits(ir->a) || waits(ir->b)) {
        return any_duration(slicer, ir);
    }
    Lift lift = lift_begin(slicer, ir, false);
    IrNode *first = lift_hold(slicer, &lift, value_of(slicer, ir->a, MODE_STALE), false);
    IrNode *end = lift_hold(slicer, &lift, value_of(slicer, ir->b, MODE_STALE), false);
    IrNode *turns =
        make_native(slicer, &model_compare, IS_LESS | COMPARE_QUIETLY, TYPE_BOOL, ir, first, end);
    IrNode *all = make_native(slicer, &model_repeated, 0, TYPE_VEC, ir,
                              duration_of(slicer, ir->c, MODE_STALE), first);
    add_item(slicer, turns, make_number(slicer, ir, 0));
    add_item(slicer, all, end);
    return lift_end(slicer, &lift, duration_of_branches(slicer, ir, turns, all, NULL), NULL);
}

static IrNode *duration_of_sequence(Slicer *slicer, IrNode *ir) {
    IrNode *steps = make_sequence(slicer, TYPE_VEC, ir);
    IrNode *duration = NULL;
    bool may_have_left = false;
    ARRAY_EACH (IrNode *, item, ir->items) {
        may_have_left |= jumps(slicer, *item);
        if (may_have_left && waits(*item)) {
            duration =
                join_durations(slicer, duration, any_duration(slicer, *item), DURATIONS_IN_TURN);
            break;
        }
        duration = join_durations(slicer, duration, duration_of(slicer, *item, MODE_STALE),
                                  DURATIONS_IN_TURN);
        if ((*item)->kind == IR_DECLARE && !may_have_left) {
            add_item(slicer, steps, declaration_of(slicer, *item, MODE_STALE));
        }
    }
    return add_item(slicer, steps, duration);
}

typedef struct {
    Slicer *slicer;
    DurationJoint joint;
    IrNode *duration;
} Joiner;

static void join_part(IrNode *part, void *context) {
    Joiner *joiner = context;
    joiner->duration = join_durations(joiner->slicer, joiner->duration,
                                      duration_of(joiner->slicer, part, MODE_STALE), joiner->joint);
}

static IrNode *own_duration(Slicer *slicer, IrNode *ir, Mode mode) {
    if (ir->kind == IR_CALL && (ir->routine->effects & EFFECT_WAITS)) {
        IrNode *call = call_of(slicer, ir, VERSION_DURATION, mode, TYPE_VEC);
        return call ? call : any_duration(slicer, ir);
    }
    if (ir->kind != IR_NATIVE || !(ir->builtin->effects & EFFECT_WAITS)) {
        return NULL;
    }
    IrNode *delay = delay_of(ir);
    return delay ? make_native(slicer, &model_duration, 0, TYPE_VEC, ir,
                               value_of(slicer, delay, mode), NULL)
                 : any_duration(slicer, ir);
}

IrNode *duration_of(Slicer *slicer, IrNode *ir, Mode mode) {
    if (!waits(ir)) {
        return NULL;
    }
    switch (ir->kind) {
    case IR_SEQUENCE:
        return duration_of_sequence(slicer, ir);
    case IR_CHOICE: {
        IrNode *before = duration_of(slicer, ir->a, MODE_STALE);
        IrNode *condition = value_of(slicer, ir->a, before ? MODE_STALE : mode);
        IrNode *then = duration_of(slicer, ir->b, MODE_STALE);
        IrNode *otherwise = ir->c ? duration_of(slicer, ir->c, MODE_STALE) : NULL;
        return join_durations(slicer, before,
                              duration_of_branches(slicer, ir, condition, then, otherwise),
                              DURATIONS_IN_TURN);
    }
    case IR_LOGIC:
        return any_duration(slicer, ir);
    case IR_WHILE:
    case IR_FOR:
        return duration_of_loop(slicer, ir);
    default: {
        Joiner parts = {slicer,
                        ir->kind == IR_TOGETHER ? DURATIONS_SIDE_BY_SIDE : DURATIONS_IN_TURN, NULL};
        ir_each_part(ir, join_part, &parts);
        IrNode *duration = join_durations(
            slicer, parts.duration, own_duration(slicer, ir, parts.duration ? MODE_STALE : mode),
            DURATIONS_IN_TURN);
        return duration ? duration : no_duration(slicer, ir);
    }
    }
}
