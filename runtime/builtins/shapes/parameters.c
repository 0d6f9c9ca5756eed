#include "runtime/builtins/shapes/parameters.h"

#include <string.h>

Mesh *build_with_scratch(World *world, Actor *actor) {
    const Maker *maker = actor_kind(actor)->detail;
    Heap *scratch = heap_scratch(world->heap);
    Mesh *mesh = maker->make(world, scratch, actor);
    heap_free(world->heap, scratch);
    return mesh;
}

Points points_from(Heap *heap, const List *list) {
    Vec3 *points = HEAP_ARRAY(heap, Vec3, list->count);
    for (size_t i = 0; i < list->count; i++) {
        points[i] = slots_vec(list->slots + 3 * i);
    }
    return (Points){points, list->count};
}

PointLists actor_point_lists(World *world, Heap *heap, Actor *actor, const char *name) {
    PointLists lists = {0};
    Value value = actor_value(world, actor, name);
    for (size_t i = 0; !value_is_none(value) && i < list_of(world, value)->count; i++) {
        ARRAY_PUSH(heap, lists, points_from(heap, list_of(world, list_of(world, value)->slots[i])));
    }
    return lists;
}

int actor_choice(World *world, Actor *actor, const char *name, const char *const *choices) {
    const char *text = actor_text(world, actor, name);
    for (int i = 0; choices[i]; i++) {
        if (!strcmp(text, choices[i])) {
            return i;
        }
    }
    Buffer listed = {0};
    for (int i = 0; choices[i]; i++) {
        buffer_printf(world->heap, &listed, "%s\"%s\"",
                      !i               ? ""
                      : choices[i + 1] ? ", "
                                       : " or ",
                      choices[i]);
    }
    world_fail(world, "'%s' must be %s, not \"%.100s\"", name, buffer_text(&listed), text);
}

Actors actor_operands(World *world, Heap *heap, Actor *actor) {
    Actors operands = {0};
    ARRAY_EACH (const AttributeId, id, actor->constructor->parameters) {
        Type type = world->bytecode->attributes.items[*id].type;
        if (type_base(type) != TYPE_ACTOR) {
            continue;
        }
        Value value[3];
        actor_read(world, actor, *id, value);
        const List *list = type_depth(type) ? list_of(world, value[0]) : NULL;
        for (size_t i = 0; i < (list ? list->count : 1); i++) {
            ARRAY_PUSH(heap, operands, actor_of(world, list ? list->slots[i] : value[0]));
        }
    }
    return operands;
}
