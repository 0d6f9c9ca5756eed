// Expressions, as a model works them out.
#include "grammar/abstract/slicer.h"
#include "runtime/vm/forms.h"

// A truth, or a whole number of few values, becomes each of them in turn.
static Term *settled(Slicer *slicer, Term *value, const Term *original, SitePart part, Mode mode) {
    if (mode != MODE_EXACT) {
        return value;
    }
    return make_native(slicer, &model_settle, value->type == TYPE_BOOL ? SETTLE_TRUTH : 0,
                       value->type, original, value,
                       make_number(slicer, original, site_of(slicer, original, part)));
}

static Term *settled_if_truth(Slicer *slicer, Term *value, const Term *original, Mode mode) {
    return value->type == TYPE_BOOL ? settled(slicer, value, original, SITE_VALUE, mode) : value;
}

static Term *instead_of(Slicer *slicer, Term *term, Term *value, Mode mode) {
    Term *effects = mode == MODE_EXACT ? effects_of_parts(slicer, term) : NULL;
    return make_after(slicer, effects, settled_if_truth(slicer, value, term, mode));
}

static Term *read_holder(Slicer *slicer, Term *term, Mode mode) {
    Fact *fact = holder_fact(slicer, term);
    bool is_state = !term->local && term->slot == SLOT_STATE;
    if (mode == MODE_EXACT) {
        establish(slicer, &fact->is_wanted);
    } else if (fact->is_mutable && (mode == MODE_STALE || !(fact->is_wanted || is_state))) {
        return make_anything(slicer, term, 0);
    } else if (term->local) {
        establish(slicer, &fact->is_estimated);
    }
    if (!term->a) {
        return term;
    }
    Term *copy = make_copy(slicer, term);
    Term *block = value_of(slicer, term->a, mode);
    if (mode == MODE_EXACT) {
        copy->a = make_sure(slicer, block);
        return copy;
    }
    Lift lift = lift_begin(slicer, term, false);
    copy->a = lift_hold(slicer, &lift, block, true);
    return lift_end(slicer, &lift, copy, NULL);
}

static Term *arithmetic(Slicer *slicer, Term *term, Mode mode) {
    Lift lift = lift_begin(slicer, term, false);
    Term *plain = make_copy(slicer, term);
    plain->a = lift_hold(slicer, &lift, value_of(slicer, term->a, mode), true);
    plain->b = lift_hold(slicer, &lift, value_of(slicer, term->b, mode), true);
    Term *vague = term->type != TYPE_NUMBER
                      ? NULL
                      : make_native(slicer, &model_arithmetic, (int)(SUM + term->op - OPERATOR_ADD),
                                    TYPE_NUMBER, term, plain->a, plain->b);
    return lift_end(slicer, &lift, plain, vague);
}

static void find_local(Term *term, void *found) {
    *(bool *)found |= term->kind == TERM_LOCAL;
    term_each_part(term, find_local, found);
}

static bool is_milestone(Slicer *slicer, Term *bound) {
    bool has_local = false;
    find_local(bound, &has_local);
    return !has_local && !term_effects(bound) && !is_blurred(slicer, bound);
}

static Term *comparison(Slicer *slicer, Term *term, Mode mode) {
    Term *bound = term->a->kind == TERM_TIME   ? term->b
                  : term->b->kind == TERM_TIME ? term->a
                                               : NULL;
    bool is_on_clock = mode == MODE_EXACT && bound && is_milestone(slicer, bound);
    if (!is_on_clock && (is_blurred(slicer, term->a) || is_blurred(slicer, term->b))) {
        return instead_of(slicer, term, make_anything(slicer, term, VAGUE_MOVING), mode);
    }
    int detail = (int)(IS_LESS + term->op - OPERATOR_LESS);
    Term *compare =
        make_native(slicer, &model_compare, mode == MODE_EXACT ? detail : detail | COMPARE_QUIETLY,
                    TYPE_BOOL, term, NULL, NULL);
    Term *sides[] = {term->a, term->b};
    for (size_t at = 0; at < COUNT_OF(sides); at++) {
        add_item(slicer, compare,
                 sides[at]->kind == TERM_TIME
                     ? make_native(slicer, &model_clock, 0, TYPE_NUMBER, term,
                                   value_of(slicer, bound, mode), NULL)
                     : value_of(slicer, sides[at], mode));
    }
    return add_item(
        slicer, compare,
        make_number(slicer, term, mode == MODE_EXACT ? site_of(slicer, term, SITE_VALUE) : 0));
}

// Also for && and || and !.
static Term *choice(Slicer *slicer, Term *term, Mode mode) {
    Lift lift = lift_begin(slicer, term, false);
    Term *plain = make_copy(slicer, term);
    Term *condition = value_of(slicer, term->a, mode);
    plain->a = mode == MODE_EXACT ? make_sure(slicer, condition)
                                  : lift_hold(slicer, &lift, condition, true);
    plain->b = term->b ? value_of(slicer, term->b, mode) : NULL;
    plain->c = term->c ? value_of(slicer, term->c, mode) : NULL;
    if (term->kind == TERM_LOGIC && plain->b && mode == MODE_EXACT) {
        plain->b = make_sure(slicer, plain->b);
    } else if (term->kind == TERM_LOGIC && plain->b) {
        plain = term->op == OPERATOR_AND ? make_choice(slicer, plain->a, plain->b, plain->a)
                                         : make_choice(slicer, plain->a, plain->a, plain->b);
    }
    return lift_end(slicer, &lift, plain, NULL);
}

static Term *index_in(Slicer *slicer, const Term *term, Term *list, Term *index, Mode mode) {
    if (index->kind == TERM_CONSTANT || mode != MODE_EXACT) {
        return index;
    }
    return settled(slicer, make_native(slicer, &model_index, 0, TYPE_NUMBER, term, list, index),
                   term, SITE_INDEX, mode);
}

static Term *element(Slicer *slicer, Term *term, Mode mode) {
    Lift lift = lift_begin(slicer, term, false);
    Term *plain = make_copy(slicer, term);
    plain->a = lift_hold(slicer, &lift, value_of(slicer, term->a, mode), true);
    plain->b =
        lift_hold(slicer, &lift,
                  index_in(slicer, term, plain->a, value_of(slicer, term->b, mode), mode), true);
    return settled_if_truth(slicer, lift_end(slicer, &lift, plain, NULL), term, mode);
}

// Whether it only moves elements about, and so can take vague ones.
static bool is_structural(const Slicer *slicer, const Term *term) {
    static const char *const names[] = {"len",      "slice",    "without",
                                        "inserted", "reversed", "repeat"};
    static const Builtin *const forms[] = {&form_list_extend, &form_list_join, &form_list_add,
                                           &form_list_with,   &form_share,     &form_length};
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        if (is_call_of(slicer, term, names[at]) || term->builtin == forms[at]) {
            return true;
        }
    }
    return false;
}

static Term *vague_result(Slicer *slicer, Term *term, const Term *plain, Mode mode) {
    static const char *const roundings[] = {[ROUND_DOWN] = "floor",
                                            [ROUND_UP] = "ceil",
                                            [ROUND_NEAREST] = "round",
                                            [ROUND_INWARDS] = "trunc"};
    Term *const *items = plain->items.items;
    for (int at = 0; at < (int)COUNT_OF(roundings); at++) {
        if (is_call_of(slicer, term, roundings[at])) {
            return settled(slicer,
                           make_native(slicer, &model_round, at, TYPE_NUMBER, term, items[0], NULL),
                           term, SITE_VALUE, mode);
        }
    }
    bool is_least = is_call_of(slicer, term, "min");
    if (plain->items.count == 2 && (is_least || is_call_of(slicer, term, "max"))) {
        return make_native(slicer, &model_arithmetic, is_least ? LEAST : GREATEST, TYPE_NUMBER,
                           term, items[0], items[1]);
    }
    if (term->builtin == &form_length || is_call_of(slicer, term, "len")) {
        return make_native(slicer, &model_length, 0, TYPE_NUMBER, term, items[0], NULL);
    }
    return NULL;
}

static Term *pure_call(Slicer *slicer, Term *term, Mode mode) {
    bool is_shallow = is_structural(slicer, term);
    bool has_index = term->builtin == &form_list_with || is_call_of(slicer, term, "without");
    Lift lift = lift_begin(slicer, term, !is_shallow);
    Term *plain = make_copy(slicer, term);
    for (size_t at = 0; at < term->items.count; at++) {
        Term *item = value_of(slicer, term->items.items[at], mode);
        bool is_element = item->type == TYPE_ITEM ||
                          (term->builtin == &form_list_extend && at > 0) ||
                          (term->builtin == &form_list_with && at > 1);
        item =
            has_index && at == 1 ? index_in(slicer, term, plain->items.items[0], item, mode) : item;
        add_item(slicer, plain, lift_hold(slicer, &lift, item, !is_shallow || !is_element));
    }
    Term *vague = vague_result(slicer, term, plain, mode);
    // A replay counts on a decision each time that its site is passed.
    if (vague && vague->builtin == &model_settle) {
        plain = settled(slicer, plain, term, SITE_VALUE, mode);
    }
    return settled_if_truth(slicer, lift_end(slicer, &lift, plain, vague), term, mode);
}

static Term *draw_from_list(Slicer *slicer, Term *term, Mode mode) {
    Lift lift = lift_begin(slicer, term, false);
    Term *list = lift_hold(slicer, &lift, value_of(slicer, term->items.items[0], mode), true);
    add_item(slicer, lift.steps,
             mode == MODE_EXACT ? effects_of(slicer, term->items.items[1]) : NULL);
    Term *pick = make_native(slicer, &model_pick, mode == MODE_EXACT, term->type, term, list, NULL);
    Term *value = lift_end(slicer, &lift, pick, NULL);
    return term->type == TYPE_NUMBER || term->type == TYPE_BOOL
               ? settled(slicer, value, term, SITE_VALUE, mode)
               : value;
}

static Term *draw(Slicer *slicer, Term *term, Mode mode) {
    static const struct {
        const char *name;
        Draw kind;
        size_t first, second;
    } draws[] = {{"uniform", DRAW_BETWEEN, 0, 1},    {"uniform_whole", DRAW_WHOLE_BETWEEN, 0, 1},
                 {"triangular", DRAW_BETWEEN, 0, 2}, {"exponential", DRAW_POSITIVE, 0, 0},
                 {"lognormal", DRAW_POSITIVE, 0, 0}, {"weibull", DRAW_POSITIVE, 1, 1},
                 {"gamma", DRAW_POSITIVE, 1, 1},     {"erlang", DRAW_POSITIVE, 1, 1},
                 {"poisson", DRAW_COUNT, 0, 0},      {"bernoulli", DRAW_CHANCE, 0, 0}};
    if (is_call_of(slicer, term, "discrete")) {
        return draw_from_list(slicer, term, mode);
    }
    for (size_t at = 0; at < COUNT_OF(draws); at++) {
        if (!is_call_of(slicer, term, draws[at].name) || deeds_of(slicer, term) || waits(term)) {
            continue;
        }
        Term *first = value_of(slicer, term->items.items[draws[at].first], mode);
        Term *second = draws[at].second == draws[at].first
                           ? make_number(slicer, term, 0)
                           : value_of(slicer, term->items.items[draws[at].second], mode);
        return settled(
            slicer,
            make_native(slicer, &model_draw, (int)draws[at].kind, term->type, term, first, second),
            term, SITE_VALUE, mode);
    }
    Term *any = make_anything(slicer, term, 0);
    any->effects = EFFECT_RANDOM;
    return instead_of(slicer, term, any, mode);
}

static Term *native(Slicer *slicer, Term *term, Mode mode) {
    if (term->builtin == &form_spawn || term->builtin == &form_hidden_actor) {
        return instead_of(slicer, term,
                          make_native(slicer, &model_spawned, 0, term->type, term, NULL, NULL),
                          mode);
    }
    if (is_opaque(slicer, term)) {
        Term *any = make_anything(slicer, term, VAGUE_MOVING);
        return make_after(slicer, mode == MODE_EXACT ? effects_of(slicer, term) : NULL,
                          settled_if_truth(slicer, any, term, mode));
    }
    // The library films and does not film the same story.
    if (is_call_of(slicer, term, "FILMING") && term->place.source->built_in) {
        return term_constant(&slicer->context, TYPE_BOOL, term->place, value_number(0));
    }
    if (is_call_of(slicer, term, "FILMING")) {
        return instead_of(slicer, term, make_anything(slicer, term, VAGUE_EXACT), mode);
    }
    if (is_call_of(slicer, term, "draw_apart")) {
        Term *body = term->items.items[term->items.count - 1]->a;
        return instead_of(slicer, term,
                          body && body->kind == TERM_RETURN ? value_of(slicer, body->a, mode)
                                                            : make_anything(slicer, term, 0),
                          mode);
    }
    if (mode == MODE_STALE && (term->builtin->effects & EFFECT_READS)) {
        return make_anything(slicer, term, 0);
    }
    return term->builtin->effects & EFFECT_RANDOM ? draw(slicer, term, mode)
                                                  : pure_call(slicer, term, mode);
}

Term *estimate_of(Slicer *slicer, Term *term) {
    Term *effects = effects_of(slicer, term);
    return make_after(slicer, effects, value_of(slicer, term, effects ? MODE_STALE : MODE_FRESH));
}

Term *call_of(Slicer *slicer, Term *term, Version version, Mode mode, Type type) {
    Type outer = slicer->estimated;
    slicer->estimated = type;
    Routine *routine = version_of(slicer, term->routine, version);
    slicer->estimated = outer;
    if (!routine) {
        return NULL;
    }
    Lift lift = lift_begin(slicer, term, false);
    Term *call = make_copy(slicer, term);
    call->routine = routine;
    call->type = type;
    ARRAY_PUSH(slicer->checker->scratch, routine->callers, slicer->context.routine);
    for (size_t at = 0; at < term->items.count; at++) {
        const Fact *fact = fact_of(slicer, term->routine->parameters.items[at]);
        Term *item = term->items.items[at];
        if (!fact->is_wanted && !fact->is_estimated) {
            add_item(slicer, lift.steps, mode == MODE_EXACT ? effects_of(slicer, item) : NULL);
            continue;
        }
        item = mode == MODE_EXACT && !fact->is_wanted ? estimate_of(slicer, item)
                                                      : value_of(slicer, item, mode);
        add_item(slicer, call, lift_hold(slicer, &lift, item, false));
    }
    if (term->a) {
        Term *block = value_of(slicer, term->a, mode);
        call->a =
            mode == MODE_EXACT ? make_sure(slicer, block) : lift_hold(slicer, &lift, block, true);
    }
    return lift_end(slicer, &lift, call, version == VERSION_SPAN ? any_span(slicer, term) : NULL);
}

static Term *call(Slicer *slicer, Term *term, Mode mode) {
    if (mode == MODE_EXACT) {
        establish(slicer, &fact_of(slicer, term->routine)->is_wanted);
    }
    Term *made = call_of(slicer, term, mode == MODE_EXACT ? VERSION_WHOLE : VERSION_ESTIMATE, mode,
                         term->type);
    return made ? made : make_anything(slicer, term, 0);
}

static Term *sequence(Slicer *slicer, Term *term, Mode mode) {
    Term *made = make_copy(slicer, term);
    for (size_t at = 0; at + 1 < term->items.count; at++) {
        Term *item = term->items.items[at];
        add_item(slicer, made,
                 item->kind == TERM_DECLARE ? declaration_of(slicer, item, mode)
                 : mode == MODE_EXACT       ? effects_of(slicer, item)
                                            : NULL);
    }
    return add_item(slicer, made, value_of(slicer, term->items.items[term->items.count - 1], mode));
}

Term *value_of(Slicer *slicer, Term *term, Mode mode) {
    if (is_blurred(slicer, term)) {
        Term *effects = mode == MODE_EXACT ? effects_of(slicer, term) : NULL;
        return make_after(slicer, effects, make_anything(slicer, term, VAGUE_MOVING));
    }
    Term *made = make_copy(slicer, term);
    switch (term->kind) {
    case TERM_CONSTANT:
    case TERM_SELF:
        return made;
    case TERM_LOCAL:
    case TERM_VARIABLE:
        return read_holder(slicer, term, mode);
    case TERM_ARITHMETIC:
        return arithmetic(slicer, term, mode);
    case TERM_COMPARE:
        return comparison(slicer, term, mode);
    case TERM_LOGIC:
    case TERM_CHOICE:
        return choice(slicer, term, mode);
    case TERM_PACK:
    case TERM_LIST:
        ARRAY_EACH (Term *, item, term->items) {
            add_item(slicer, made, value_of(slicer, *item, mode));
        }
        return made;
    case TERM_COMPONENT:
        made->a = value_of(slicer, term->a, mode);
        return made;
    case TERM_ELEMENT:
        return element(slicer, term, mode);
    case TERM_CALL:
        return call(slicer, term, mode);
    case TERM_NATIVE:
        return native(slicer, term, mode);
    case TERM_SEQUENCE:
        return sequence(slicer, term, mode);
    default:
        return make_anything(slicer, term, 0);
    }
}
