// What the language's own forms compile to. Scripts cannot name these, so each signature is only a
// reminder of the slots; "detail" is Call.detail.
#pragma once

#include "runtime/vm/builtin.h"

// runtime/builtins/language/list_builtins.c
extern const Builtin form_list, form_list_extend, form_list_join, form_list_add, form_list_with,
    form_share, form_element_or_none, form_equal, form_length;
// With LIST_IN_PLACE as its detail, such a built-in may change its first argument into its result.
bool can_work_in_place(const Builtin *builtin);
enum { LIST_IN_PLACE = 4 }; // no width is that great
// runtime/builtins/language/maths_builtins.c; the detail is a BitOperation
extern const Builtin form_bits;
// runtime/vm/task.c
extern const Builtin form_call_closure;
// runtime/builtins/language/text_builtins.c
extern const Builtin form_text, form_text_join, form_text_order, form_path, form_color;
// runtime/builtins/language/actor_builtins.c
extern const Builtin form_spawn, form_hidden_actor, form_construct, form_inherit, form_appear,
    form_get, form_set, form_bind, form_default;
// runtime/motion/
extern const Builtin form_move, form_keys;

typedef enum { BITS_AND, BITS_OR, BITS_XOR, BITS_LEFT, BITS_RIGHT } BitOperation;
// form_move's detail holds the attribute above these.
enum { MOVE_COMPONENTS = 7, MOVE_IS_RELATIVE = 8, MOVE_ATTRIBUTE_SHIFT = 4 };
// form_keys' detail holds the values' width, and this.
enum { KEYS_ARE_STEPS = 4 };
