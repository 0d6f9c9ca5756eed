// Comparing and writing values.
#include "runtime/vm/world.h"

bool slots_equal(World *world, const Value *a, const Value *b, int width) {
    for (int at = 0; at < width; at++) {
        if (a[at].bits == b[at].bits || a[at].number == b[at].number) {
            continue;
        }
        if (!value_has_tag(a[at], TAG_LIST) || !value_has_tag(b[at], TAG_LIST)) {
            return false;
        }
        const List *first = list_of(world, a[at]);
        const List *second = list_of(world, b[at]);
        world->fuel -= (int64_t)first->count;
        if (first->count != second->count ||
            !slots_equal(world, first->slots, second->slots, (int)first->count * first->width)) {
            return false;
        }
    }
    return true;
}

// Adding zero turns minus zero into zero.
static void format_number(World *world, Buffer *out, const char *before, Value number) {
    buffer_printf(world->heap, out, "%s%.10g", before, number.number + 0.0);
    world->fuel -= 100;
}

static void format_list(World *world, Buffer *out, Type element, const List *list) {
    buffer_add(world->heap, out, "[");
    for (size_t at = 0; at < list->count; at++) {
        if (out->count > MAX_TEXT_SIZE) {
            world_fail(world, "a text may hold %d bytes at most", MAX_TEXT_SIZE);
        }
        buffer_add(world->heap, out, at ? ", " : "");
        slots_format(world, out, element, list->slots + at * list->width);
    }
    buffer_add(world->heap, out, "]");
}

void slots_format(World *world, Buffer *out, Type type, const Value *slots) {
    Heap *heap = world->heap;
    if (value_is_none(slots[0])) {
        buffer_add(heap, out, "NONE");
        return;
    }
    if (type_depth(type)) {
        format_list(world, out, type_element(type), list_of(world, slots[0]));
        return;
    }
    switch (type_base(type_held(type))) {
    case TYPE_BOOL:
        buffer_add(heap, out, slots[0].number != 0 ? "TRUE" : "FALSE");
        break;
    case TYPE_TEXT:
    case TYPE_EVENT:
        buffer_add(heap, out, text_bytes(world, slots[0]));
        break;
    case TYPE_MACHINE:
        slots_format(world, out, TYPE_TEXT, &world->variables.items[(size_t)slots[0].number]);
        break;
    case TYPE_VEC:
        format_number(world, out, "(", slots[0]);
        format_number(world, out, ", ", slots[1]);
        format_number(world, out, ", ", slots[2]);
        buffer_add(heap, out, ")");
        break;
    case TYPE_ACTOR:
        buffer_add(heap, out, world->hooks.actor_name(world, slots[0]));
        break;
    case TYPE_FUNCTION:
        buffer_add(heap, out, "(function)");
        break;
    default:
        format_number(world, out, "", slots[0]);
    }
}
