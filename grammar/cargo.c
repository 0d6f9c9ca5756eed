// Infers what each channel carries.
#include "grammar/checker.h"

Type new_cargo(Checker *checker) {
    int number = (int)checker->cargoes.count;
    ARRAY_PUSH(checker->scratch, checker->cargoes, (Cargo){.same_as = number});
    return (Type)(number + 1) << TYPE_DETAIL_SHIFT;
}

int cargo_root(const Checker *checker, Type channel) {
    int at = (int)type_detail(channel) - 1;
    while (at >= 0 && checker->cargoes.items[at].same_as != at) {
        at = checker->cargoes.items[at].same_as;
    }
    return at;
}

bool cargo_join(Checker *checker, Type a, Type b) {
    int first = cargo_root(checker, a);
    int second = cargo_root(checker, b);
    if (first < 0 || second < 0 || first == second) {
        return true;
    }
    Cargo *root = &checker->cargoes.items[first < second ? first : second];
    Cargo *other = &checker->cargoes.items[first < second ? second : first];
    if (root->type == TYPE_VOID) {
        root->type = other->type;
        root->place = other->place;
    }
    other->same_as = root->same_as;
    return other->type == TYPE_VOID || other->type == root->type;
}

// Events travel as their labels.
static Type as_carried(Type type) {
    type = type_held(type);
    BaseType base = type_base(type);
    return type - base + (base == TYPE_EVENT ? TYPE_TEXT : base == TYPE_NONE ? TYPE_ACTOR : base);
}

Term *cargo_carry(const Context *context, const Term *channel, Term *message) {
    Checker *checker = context->checker;
    int root = is_invalid(channel) ? -1 : cargo_root(checker, channel->type);
    BaseType base = type_base(message->type);
    if (is_invalid(message) || is_invalid(channel)) {
        return term_retyped(context, message, TYPE_INVALID);
    }
    if (root < 0) {
        return check_error(context, channel->place,
                           "which channel this is must follow from the declarations");
    }
    Cargo *cargo = &checker->cargoes.items[root];
    if (base == TYPE_CHANNEL || (base == TYPE_VOID && !type_depth(cargo->type))) {
        return check_error(context, message->place, "a channel cannot carry %s",
                           type_text(checker, message->type));
    }
    if (cargo->type == TYPE_VOID) {
        cargo->type = as_carried(message->type);
        cargo->place = message->place;
    }
    if (base != TYPE_VOID && cargo->type != as_carried(message->type)) {
        Term *error =
            check_error(context, message->place, "this is %s, but the channel carries %s",
                        type_text(checker, message->type), type_text(checker, cargo->type));
        check_note(checker, cargo->place, "this use settles what it carries");
        return error;
    }
    return term_retyped(context, message, cargo->type);
}
