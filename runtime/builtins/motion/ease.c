#include "runtime/builtins/motion/ease.h"

Ease *ease_named(World *world, const char *name) {
    Ease *ease = ease_find(name);
    if (!ease) {
        world_fail(world, UNKNOWN_EASE, name);
    }
    return ease;
}

static void apply_ease(Call *call) {
    double share = clamp(take_number(call), 0, 1);
    give_number(call, ease_named(call->world, take_text(call))(share));
}

static const Builtin entries[] = {
    {"number ease(number share, text ease = \"smooth\")",
     "The share of the way that an ease gives to a share of the time.", .call = apply_ease, TRIED},
};
const BuiltinTable ease_builtins = {"Motion", entries, COUNT_OF(entries), NULL};
