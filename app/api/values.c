#include "app/api/values.h"

#include "runtime/base/spelling.h"
#include "runtime/frame/color.h"

#include <string.h>

tk_value tk_number_value(double number) {
    return (tk_value){.type = TK_NUMBER, .number = number};
}

tk_value tk_bool_value(bool truth) {
    return (tk_value){.type = TK_BOOL, .truth = truth};
}

tk_value tk_text_value(const char *text) {
    return (tk_value){.type = TK_TEXT, .text = text};
}

tk_value tk_vec_value(double x, double y, double z) {
    return (tk_value){.type = TK_VEC, .vec = {x, y, z}};
}

tk_value tk_actor_value(tk_actor actor) {
    return (tk_value){.type = TK_ACTOR, .actor = actor};
}

tk_value value_from_slots(World *runtime, Type type, const Value *slots) {
    if (value_is_none(*slots)) {
        return type == TYPE_ACTOR ? tk_actor_value((tk_actor){0}) : (tk_value){.type = TK_NONE};
    }
    if (type_depth(type)) {
        return (tk_value){
            .type = TK_LIST,
            .list = {list_of(runtime, *slots)->count, slots->bits, type_element(type)}};
    }
    switch (type_base(type_held(type))) {
    case TYPE_NUMBER:
        return tk_number_value(slots->number);
    case TYPE_BOOL:
        return tk_bool_value(slots->number != 0);
    case TYPE_TEXT:
    case TYPE_EVENT:
        return tk_text_value(text_bytes(runtime, *slots));
    case TYPE_VEC:
        return tk_vec_value(slots[0].number, slots[1].number, slots[2].number);
    case TYPE_ACTOR:
        return tk_actor_value((tk_actor){slots->bits});
    default:
        return (tk_value){.type = TK_NONE};
    }
}

tk_value tk_list_item(tk_world *world, tk_list list, size_t index) {
    if (index >= list.length) {
        return (tk_value){.type = TK_NONE};
    }
    const List *items = list_of(world_runtime(world), (Value){.bits = list.id});
    return value_from_slots(world_runtime(world), list.item_type,
                            items->slots + index * (size_t)items->width);
}

Actor *find_actor(const World *runtime, tk_actor actor) {
    Value handle = {.bits = actor.id};
    return value_has_tag(handle, TAG_ACTOR) ? actor_find(runtime, handle) : NULL;
}

const char *value_misfit(const World *runtime, Type type, tk_value value) {
    bool is_number = value.type == TK_NUMBER && isfinite(value.number);
    bool is_text = value.type == TK_TEXT && value.text;
    bool is_vec =
        value.type == TK_VEC && vec3_is_finite(vec3(value.vec.x, value.vec.y, value.vec.z));
    bool is_actor = value.type == TK_ACTOR && find_actor(runtime, value.actor);
    Vec3 color;
    switch (type_depth(type) ? TYPE_INVALID : type_base(type)) {
    case TYPE_NUMBER:
        return is_number ? NULL : "a finite number";
    case TYPE_BOOL:
        return value.type == TK_BOOL ? NULL : "a bool";
    case TYPE_TEXT:
    case TYPE_PATH:
    case TYPE_EVENT:
        return is_text ? NULL : "a text";
    case TYPE_VEC:
        return is_vec ? NULL : "a finite vec";
    case TYPE_SIZE:
        return is_vec || is_number ? NULL : "a finite vec or number";
    case TYPE_POINT:
        return is_vec || is_actor ? NULL : "a finite vec or an actor";
    case TYPE_COLOR:
        return is_vec || (is_text && color_parse(value.text, &color)) ? NULL : "a colour";
    case TYPE_ACTOR:
        return is_actor || (value.type == TK_ACTOR && !value.actor.id) ? NULL : "an actor";
    default:
        return "a type that C cannot give";
    }
}

void value_to_slots(World *runtime, Type type, tk_value value, Value slots[3]) {
    Vec3 v = vec3(value.vec.x, value.vec.y, value.vec.z);
    if (type_width(type) == 3) {
        if (value.type == TK_NUMBER) {
            v = vec3(value.number, value.number, value.number);
        } else if (value.type == TK_TEXT) {
            color_parse(value.text, &v);
        } else if (value.type == TK_ACTOR) {
            v = actor_read_vec(runtime, find_actor(runtime, value.actor), ATTRIBUTE_WORLD_POSITION);
        }
        slots_set_vec(slots, v);
    } else if (value.type == TK_TEXT) {
        slots[0] = text_from(runtime, value.text);
    } else if (value.type == TK_ACTOR) {
        slots[0] = value.actor.id ? (Value){.bits = value.actor.id} : VALUE_NONE;
    } else {
        slots[0] = value_number(value.type == TK_BOOL ? value.truth : value.number);
    }
}

tk_status tk_find_actor(tk_world *world, const char *name, tk_actor *actor) {
    *actor = (tk_actor){0};
    Actor *first = world_runtime(world)->scene->first;
    for (const Actor *each = first; each; each = each->next) {
        if (each->name && !strcmp(each->name, name)) {
            actor->id = each->handle.bits;
            return TK_OK;
        }
    }
    Speller speller = speller_for(name);
    for (const Actor *each = first; each; each = each->next) {
        if (each->name && !each->anonymous) {
            speller_try(&speller, each->name);
        }
    }
    return world_refuse(world, "there is no actor '%s'%s", name, speller_hint(&speller));
}

static tk_status attribute_to_read(tk_world *world, tk_actor actor, const char *name,
                                   Attribute *found) {
    World *runtime = world_runtime(world);
    *found = (Attribute){.runtime = runtime, .actor = find_actor(runtime, actor)};
    if (!found->actor) {
        return world_refuse(world, "'%s' is asked of %s", name,
                            actor.id ? "an actor that has been removed" : "no actor");
    }
    found->id = attribute_find(runtime, found->actor, name);
    if (found->id < 0) {
        Speller speller = speller_for(name);
        ARRAY_EACH (const AttributeInfo, info, runtime->bytecode->attributes) {
            if (attribute_find(runtime, found->actor, info->name) >= 0) {
                speller_try(&speller, info->name);
            }
        }
        return world_refuse(world, "'%s' has no attribute '%s'%s", found->actor->name, name,
                            speller_hint(&speller));
    }
    found->info = &runtime->bytecode->attributes.items[found->id];
    return TK_OK;
}

tk_status attribute_to_write(tk_world *world, tk_actor actor, const char *name,
                             const tk_value *value, Attribute *found) {
    tk_status status = world_may_change(world);
    if (status != TK_OK || (status = attribute_to_read(world, actor, name, found)) != TK_OK) {
        return status;
    }
    if (found->info->builtin && found->info->builtin->read) {
        return world_refuse(world, "'%s' is read-only", name);
    }
    const char *wanted = value ? value_misfit(found->runtime, found->info->type, *value) : NULL;
    return wanted ? world_refuse(world, "'%s' takes %s", name, wanted) : TK_OK;
}

typedef struct {
    tk_world *world;
    Attribute attribute;
    tk_value value;
} Access;

static void get_attribute(void *context) {
    Access *access = context;
    const Attribute *attribute = &access->attribute;
    Value slots[3];
    actor_read(attribute->runtime, attribute->actor, attribute->id, slots);
    access->value = value_from_slots(attribute->runtime, attribute->info->type, slots);
}

tk_status tk_get(tk_world *world, tk_actor actor, const char *attribute, tk_value *value) {
    Access access = {.world = world};
    tk_status status = attribute_to_read(world, actor, attribute, &access.attribute);
    if (status == TK_OK) {
        status = world_run(world, get_attribute, &access);
    }
    *value = access.value;
    return status;
}

static void set_attribute(void *context) {
    const Access *access = context;
    const Attribute *attribute = &access->attribute;
    Value handle = attribute->actor->handle;
    if (!access->world->call) {
        simulation_interrupt(access->world->simulation);
    }
    Value slots[3];
    value_to_slots(attribute->runtime, attribute->info->type, access->value, slots);
    actor_set(attribute->runtime, actor_of(attribute->runtime, handle), attribute->id, slots);
}

tk_status tk_set(tk_world *world, tk_actor actor, const char *attribute, tk_value value) {
    Access access = {.world = world, .value = value};
    tk_status status = attribute_to_write(world, actor, attribute, &value, &access.attribute);
    return status == TK_OK ? world_run(world, set_attribute, &access) : status;
}

typedef struct {
    World *runtime;
    uint32_t slot;
    Type type;
    tk_value *value;
} SlotReading;

static void read_slot(void *context) {
    const SlotReading *reading = context;
    World *runtime = reading->runtime;
    for (int part = 0; part < type_width(reading->type); part++) {
        world_depend_on(runtime, &runtime->variable_signals[reading->slot + (uint32_t)part]);
    }
    *reading->value =
        value_from_slots(runtime, reading->type, &runtime->variables.items[reading->slot]);
}

tk_status tk_read(tk_world *world, const char *name, tk_value *value) {
    *value = (tk_value){.type = TK_NONE};
    Simulation *simulation = world->simulation;
    SlotReading reading = {.runtime = &simulation->world, .type = TYPE_TEXT, .value = value};
    const Machine *machine = machine_named(simulation, name);
    if (machine) {
        reading.slot = machine->self + SLOT_STATE;
        return world_try(world, read_slot, &reading);
    }
    const char *dot = strrchr(name, '.');
    if (dot) {
        char owner[1024];
        snprintf(owner, sizeof owner, "%.*s", (int)(dot - name), name);
        machine = machine_named(simulation, owner);
        if (!machine) {
            return world_refuse(world, "there is no machine '%s'", owner);
        }
    }
    const MachineClass *class = machine ? machine->class : simulation->program->classes.items;
    const char *own_name = dot ? dot + 1 : name;
    Speller speller = speller_for(own_name);
    ARRAY_EACH (const Variable, variable, class->variables) {
        if (variable->is_hidden) {
            continue;
        }
        if (!strcmp(variable->name, own_name)) {
            reading.slot = (machine ? machine->self : 0) + variable->slot;
            reading.type = variable->type;
            return world_try(world, read_slot, &reading);
        }
        speller_try(&speller, variable->name);
    }
    return world_refuse(world, "there is no variable or machine '%s'%s", name,
                        speller_hint(&speller));
}
