#include "runtime/builtins/input/controls.h"

#include "runtime/base/spelling.h"
#include "runtime/base/unicode.h"

#include <string.h>

static const Kind pointer_kind = {0};
static const Module keys_module = {.state_size = sizeof(KeyBindings)};

KeyBindings key_bindings(World *world) {
    const KeyBindings *bindings = world_module(world, &keys_module);
    return bindings ? *bindings : (KeyBindings){0};
}

static void check_key(World *world, const char *key) {
    static const char *const names[] = {"left",  "right", "up",        "down",
                                        "space", "enter", "backspace", "shift"};
    Speller speller = speller_for(key);
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        if (!strcmp(key, names[at])) {
            return;
        }
        speller_try(&speller, names[at]);
    }
    if (utf8_length(key, strlen(key)) != 1 || *key == ' ') {
        world_fail(world,
                   "a key is one character, or left, right, up, down, space, enter, backspace or "
                   "shift, and not \"%.100s\"%s",
                   key, speller_hint(&speller));
    }
}

static const char *take_kept_text(Call *call) {
    return skip_none(call, 1) ? NULL : heap_format(call->world->heap, "%s", take_text(call));
}

static void on_key(Call *call) {
    KeyBinding binding;
    binding.key = take_kept_text(call);
    binding.press = take_kept_text(call);
    binding.release = take_kept_text(call);
    check_key(call->world, binding.key);
    KeyBindings *bindings = world_module(call->world, &keys_module);
    ARRAY_PUSH(call->world->heap, *bindings, binding);
}

bool kind_is_pointer(const Kind *kind) {
    return kind == &pointer_kind;
}

void pointer_move(World *world, Actor *pointer, Vec3 point) {
    Actor *parent = actor_parent(world, pointer);
    Affine outer = parent ? actor_to_world(world, parent) : AFFINE_IDENTITY, inverse;
    if (affine_invert(&outer, &inverse)) {
        actor_set_vec(world, pointer, ATTRIBUTE_POSITION, affine_point(&inverse, point));
    }
}

void pointer_press(World *world, Actor *pointer, bool pressed) {
    actor_set(world, pointer, attribute_named(world, pointer, "pressed"),
              &(Value){.number = pressed});
    Value event = actor_value(world, pointer, pressed ? "press" : "release");
    if (!value_is_none(event)) {
        world_raise(world, event);
    }
}

static const Builtin key_entries[] = {
    {"ON_KEY(text key, event press, event release = NONE)",
     "In the viewer, the key raises one event as it goes down and the other as it comes up.",
     .call = on_key, .effects = EFFECT_DECLARES, TRIED},
};
const BuiltinTable key_builtins = {"The animator", key_entries, COUNT_OF(key_entries),
                                   &keys_module};

static const Builtin pointer_entries[] = {
    {"POINTER(vec normal = NONE, event press = NONE, event release = NONE, bool pressed = FALSE)",
     "Follows the viewer's pointer in the plane through its position, which faces the camera "
     "unless it has a normal. The button sets pressed and raises the events.",
     .kind = &pointer_kind},
};
const BuiltinTable pointer_builtins = {"The animator", pointer_entries, COUNT_OF(pointer_entries),
                                       NULL};
