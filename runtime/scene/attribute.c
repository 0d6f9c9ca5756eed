// Reading and writing attributes: plain values, live formulas and motions.
#include "runtime/scene/motion.h"

#include <string.h>

AttributeId attribute_find(const World *world, const Actor *actor, const char *name) {
    const AttributeInfo *attributes = world->bytecode->attributes.items;
    if (actor && actor->constructor) {
        ARRAY_EACH (AttributeId, id, actor->constructor->parameters) {
            if (attributes[*id].name[0] == name[0] && strcmp(attributes[*id].name, name) == 0) {
                return *id;
            }
        }
    }
    for (AttributeId id = 0; id < (AttributeId)world->bytecode->attributes.count; id++) {
        if (attributes[id].general && attributes[id].name[0] == name[0] &&
            strcmp(attributes[id].name, name) == 0) {
            return id;
        }
    }
    return -1;
}

AttributeId attribute_named(const World *world, const Actor *actor, const char *name) {
    AttributeId id = attribute_find(world, actor, name);
    if (id < 0) {
        heap_fail(world->heap, "'%s' has no attribute '%s'", actor ? actor->name : "an actor",
                  name);
    }
    return id;
}

static inline Cell *own_cell(const Actor *actor, AttributeId attribute) {
    ARRAY_EACH (Cell, cell, actor->cells) {
        if (cell->attribute == attribute) {
            return cell;
        }
    }
    return NULL;
}

const Cell *actor_cell(const Actor *actor, AttributeId attribute) {
    for (; actor; actor = actor->prototype) {
        const Cell *cell = own_cell(actor, attribute);
        if (cell) {
            return cell;
        }
    }
    return NULL;
}

// A cached value would spare the reads that an observer must see. So a new observer starts a new
// epoch, which empties the caches.
void scene_prepare_caches(World *world) {
    if (world->observer && world->scene->observed != world->observer) {
        world->scene->observed = world->observer;
        world->epoch++;
    }
}

static void evaluate_formula(World *world, const Actor *actor, Cell *cell) {
    const AttributeInfo *info = &world->bytecode->attributes.items[cell->attribute];
    if (cell->evaluating) {
        world_fail_at(world, cell->span, "%s.%s depends on itself: live attributes form a cycle",
                      actor->name, info->name);
    }
    // The stream starts from the same state at each evaluation, so a draw in a formula keeps its
    // value.
    Random draws = {hash_combine(actor->seed, hash_bytes(info->name, strlen(info->name)))};
    Random *outer = world->random;
    world->random = &draws;
    cell->evaluating = true;
    slots_copy(cell->value, vm_call(world, cell->formula, NULL, 0), type_width(info->type));
    value_share(world, cell->value[0]);
    cell->evaluating = false;
    cell->epoch = world->epoch;
    world->random = outer;
}

static void read_cell(World *world, const Actor *actor, Cell *cell, Value out[3]) {
    if (!value_is_none(cell->formula)) {
        scene_prepare_caches(world);
        if (cell->epoch != world->epoch) {
            evaluate_formula(world, actor, cell);
        }
    } else if (cell->moving) {
        scene_show_pending(world);
        world_depend_on_time(world);
    }
    slots_copy(out, cell->value, 3);
    const Motion *read = NULL;
    Value moved[3];
    for (int part = 0; part < 3; part++) {
        if (!cell->motions[part]) {
            continue;
        }
        if (cell->motions[part] != read) {
            read = cell->motions[part];
            slots_copy(moved, cell->value, 3);
            motion_read(world, read, moved);
        }
        out[part] = moved[part];
    }
}

static bool has_parameter(const Actor *actor, AttributeId attribute) {
    if (actor->constructor) {
        ARRAY_EACH (AttributeId, id, actor->constructor->parameters) {
            if (*id == attribute) {
                return true;
            }
        }
    }
    return false;
}

static _Noreturn void fail_missing(World *world, const Actor *actor, AttributeId attribute) {
    const char *name = world->bytecode->attributes.items[attribute].name;
    if (attribute_find(world, actor, name) >= 0) {
        world_fail(world,
                   "the '%s' of '%s' has another type than that of other actors; reach it "
                   "through the actor's declared name",
                   name, actor->name);
    }
    world_fail(world, "'%s' is a %s, which has no '%s'", actor->name,
               actor->constructor ? actor->constructor->name : "part", name);
}

void actor_read(World *world, Actor *actor, AttributeId attribute, Value out[3]) {
    for (Actor *holder = actor; holder; holder = holder->prototype) {
        world_depend_on(world, &holder->changed);
        Cell *cell = own_cell(holder, attribute);
        if (cell) {
            read_cell(world, holder, cell, out);
            return;
        }
    }
    const AttributeInfo *info = &world->bytecode->attributes.items[attribute];
    if (!info->general) {
        fail_missing(world, actor, attribute);
    }
    slots_copy(out, world->scene->defaults[attribute], 3);
    if (info->builtin && info->builtin->read) {
        info->builtin->read(world, actor, out);
    }
}

Cell *actor_take_over(World *world, Actor *actor, AttributeId attribute) {
    Cell *cell = own_cell(actor, attribute);
    if (attribute <= ATTRIBUTE_PARENT || (cell && cell->moving)) {
        scene_show_pending(world); // it writes only to cells that exist
    }
    if (!cell) {
        // A prototype that is declared later has not handed its constructor down yet.
        if (!world->bytecode->attributes.items[attribute].general && actor->appeared &&
            !has_parameter(actor, attribute)) {
            fail_missing(world, actor, attribute);
        }
        if (actor->cells.count == actor->cells.capacity) {
            size_t capacity = 2 * actor->cells.count + 2;
            actor->cells.items =
                heap_resize(world->heap, actor->cells.items, capacity, sizeof *cell);
            actor->cells.capacity = capacity;
        }
        cell = &actor->cells.items[actor->cells.count++];
        *cell = (Cell){.attribute = attribute, .span = actor->span};
    }
    cell->formula = VALUE_NONE;
    cell->moving = false;
    return cell;
}

void actor_signal(World *world, Actor *actor, AttributeId attribute) {
    world->epoch++;
    world->scene->changing = attribute;
    signal_notify(&actor->changed);
    world->scene->changing = 0;
}

void actor_announce(World *world, Actor *actor, AttributeId attribute) {
    actor_signal(world, actor, attribute);
    if (attribute == ATTRIBUTE_PARENT && (actor->appeared || world->scene->started)) {
        actor_parent(world, actor);
    }
    if (actor->appeared) {
        MODULES_TELL(world, attribute_set, , actor, attribute);
    }
}

static Cell *overwrite(World *world, Actor *actor, AttributeId attribute, const Value *value) {
    Cell *cell = actor_take_over(world, actor, attribute);
    slots_copy(cell->value, value, type_width(world->bytecode->attributes.items[attribute].type));
    value_share(world, value[0]);
    memset(cell->motions, 0, sizeof cell->motions);
    return cell;
}

void actor_set(World *world, Actor *actor, AttributeId attribute, const Value *value) {
    overwrite(world, actor, attribute, value)->span = world->span;
    actor_announce(world, actor, attribute);
}

void actor_bind(World *world, Actor *actor, AttributeId attribute, Value formula) {
    Cell *cell = overwrite(world, actor, attribute, world->scene->defaults[attribute]);
    cell->formula = formula;
    cell->epoch = 0;
    cell->span = world->span;
    actor_announce(world, actor, attribute);
}

void actor_drive(World *world, Actor *actor, AttributeId attribute, const Value *value,
                 bool moving) {
    const Cell *old = own_cell(actor, attribute);
    // Conditions on a value that was moving already are tested at every step in any case.
    bool is_news = !(old && old->moving && moving);
    overwrite(world, actor, attribute, value)->moving = moving;
    world->epoch++;
    if (is_news) {
        signal_notify(&actor->changed);
    }
}

Value actor_value(World *world, Actor *actor, const char *name) {
    Value value[3];
    actor_read(world, actor, attribute_named(world, actor, name), value);
    return value[0];
}

double actor_number(World *world, Actor *actor, const char *name) {
    return actor_value(world, actor, name).number;
}

bool actor_bool(World *world, Actor *actor, const char *name) {
    return actor_number(world, actor, name) != 0;
}

Vec3 actor_read_vec(World *world, Actor *actor, AttributeId attribute) {
    Value value[3];
    actor_read(world, actor, attribute, value);
    return slots_vec(value);
}

Vec3 actor_vec(World *world, Actor *actor, const char *name) {
    return actor_read_vec(world, actor, attribute_named(world, actor, name));
}

const char *actor_text(World *world, Actor *actor, const char *name) {
    return text_bytes(world, actor_value(world, actor, name));
}

const List *actor_list(World *world, Actor *actor, const char *name) {
    return list_of(world, actor_value(world, actor, name));
}

Actor *actor_actor(World *world, Actor *actor, const char *name) {
    return actor_find(world, actor_value(world, actor, name));
}

void actor_set_vec(World *world, Actor *actor, AttributeId attribute, Vec3 value) {
    Value slots[3];
    slots_set_vec(slots, value);
    actor_set(world, actor, attribute, slots);
}
