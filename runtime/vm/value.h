// Types, and the slots that hold values. A vec takes three slots and anything else one.
#pragma once

#include "runtime/base/maths.h"

#include <stddef.h>
#include <stdint.h>

typedef enum {
    TYPE_VOID,
    TYPE_NUMBER,
    TYPE_BOOL,     // held as 0 or 1
    TYPE_TEXT,     //
    TYPE_VEC,      //
    TYPE_ACTOR,    //
    TYPE_EVENT,    // held as its label
    TYPE_CHANNEL,  // held as its number; the detail says what it carries
    TYPE_MACHINE,  // held as the first slot of its variables; the detail is its class
    TYPE_FUNCTION, // a closure: see vm_call
    // Parameter and attribute types that accept more than the type that they hold:
    TYPE_COLOR, // an sRGB vec, also from a CSS name or "#rrggbb"
    TYPE_SIZE,  // a vec, also from a number
    TYPE_POINT, // a vec, also from an actor: its world position
    TYPE_PATH,  // a text, taken as relative to the script that wrote it
    // For built-in signatures alone:
    TYPE_ANY,  // four slots: the Type as a number, then the value
    TYPE_ITEM, // the same type wherever it stands in one signature; three slots
    // For the checker alone:
    TYPE_NONE,    // of NONE
    TYPE_INVALID, // of something that already drew an error
} BaseType;

// A BaseType, how many lists deep it lies, and a detail.
typedef uint32_t Type;

#define TYPE_LIST_STEP 0x20U
#define TYPE_MAX_DEPTH 7
#define TYPE_DETAIL_SHIFT 8

static inline BaseType type_base(Type type) {
    return (BaseType)(type % TYPE_LIST_STEP);
}
static inline unsigned type_depth(Type type) {
    return (type / TYPE_LIST_STEP) & TYPE_MAX_DEPTH;
}
static inline unsigned type_detail(Type type) {
    return type >> TYPE_DETAIL_SHIFT;
}
static inline Type type_list_of(Type element) {
    return element + TYPE_LIST_STEP;
}
static inline Type type_element(Type list) {
    return list - TYPE_LIST_STEP;
}
// Whether it is that type itself, and not a list of it.
static inline bool type_is(Type type, BaseType base) {
    return type_base(type) == base && type_depth(type) == 0;
}

// The type that is held: vec for a color, and so on.
static inline Type type_held(Type type) {
    BaseType base = type_base(type);
    if (base == TYPE_COLOR || base == TYPE_SIZE || base == TYPE_POINT) {
        return type - base + TYPE_VEC;
    }
    return base == TYPE_PATH ? type - base + TYPE_TEXT : type;
}

static inline int type_width(Type type) {
    if (type_held(type) == TYPE_VEC || type == TYPE_ITEM) {
        return 3;
    }
    return type == TYPE_ANY ? 4 : type != TYPE_VOID;
}

// Numbers are always finite, which leaves the NaNs to be handles. Equal texts are one handle.
typedef union {
    double number;
    uint64_t bits;
} Value;

typedef enum { TAG_TEXT = 0x7ff9, TAG_LIST, TAG_ACTOR, TAG_NONE } Tag;

static inline Value value_handle(Tag tag, uint64_t payload) {
    return (Value){.bits = (uint64_t)tag << 48 | payload};
}
static inline bool value_has_tag(Value value, Tag tag) {
    return value.bits >> 48 == tag;
}
static inline Value value_number(double number) {
    return (Value){.number = number};
}

// No actor; also the first slot of a parameter that is declared "= NONE" and was left out.
#define VALUE_NONE value_handle(TAG_NONE, 0)
static inline bool value_is_none(Value value) {
    return value_has_tag(value, TAG_NONE);
}

static inline Vec3 slots_vec(const Value *slots) {
    return vec3(slots[0].number, slots[1].number, slots[2].number);
}
static inline void slots_set_vec(Value *slots, Vec3 v) {
    slots[0].number = v.x;
    slots[1].number = v.y;
    slots[2].number = v.z;
}
static inline void slots_copy(Value *to, const Value *from, int width) {
    if (__builtin_expect(width == 1, 1)) {
        *to = *from;
        return;
    }
    for (int slot = 0; slot < width; slot++) {
        to[slot] = from[slot];
    }
}
