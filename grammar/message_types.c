// Infers what each channel carries, by unifying message types in a union-find forest.
#include "grammar/checker.h"

Type new_message_type(Checker *checker) {
    int number = (int)checker->unit->message_types.count;
    ARRAY_PUSH(checker->scratch, checker->unit->message_types, (MessageType){.same_as = number});
    return (Type)(number + 1) << TYPE_DETAIL_SHIFT;
}

bool message_type_join(Checker *checker, Type a, Type b) {
    int first = message_type_root(checker->unit, a);
    int second = message_type_root(checker->unit, b);
    if (first < 0 || second < 0 || first == second) {
        return true;
    }
    MessageType *root = &checker->unit->message_types.items[first < second ? first : second];
    MessageType *other = &checker->unit->message_types.items[first < second ? second : first];
    if (root->type == TYPE_VOID) {
        root->type = other->type;
        root->span = other->span;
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

IrNode *message_type_check(const Context *context, const IrNode *channel, IrNode *message) {
    Checker *checker = context->checker;
    int root = is_invalid(channel) ? -1 : message_type_root(checker->unit, channel->type);
    BaseType base = type_base(message->type);
    if (is_invalid(message) || is_invalid(channel)) {
        return ir_retyped(context->unit, message, TYPE_INVALID);
    }
    if (root < 0) {
        return check_error(context, channel->span,
                           "which channel this is must follow from the declarations");
    }
    MessageType *message_type = &checker->unit->message_types.items[root];
    if (base == TYPE_CHANNEL || (base == TYPE_VOID && !type_depth(message_type->type))) {
        return check_error(context, message->span, "a channel cannot carry %s",
                           type_text(checker, message->type));
    }
    if (message_type->type == TYPE_VOID) {
        message_type->type = as_carried(message->type);
        message_type->span = message->span;
    }
    if (base != TYPE_VOID && message_type->type != as_carried(message->type)) {
        IrNode *error =
            check_error(context, message->span, "this is %s, but the channel carries %s",
                        type_text(checker, message->type), type_text(checker, message_type->type));
        check_note(checker, message_type->span, "this use settles what it carries");
        return error;
    }
    return ir_retyped(context->unit, message, message_type->type);
}
