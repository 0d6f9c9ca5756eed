#include "runtime/base/spelling.h"
#include "runtime/scene/actor.h"
#include "runtime/vm/forms.h"

static Actor *make_actor(Call *call, const char *name) {
    Actor *actor = actor_new(call->world, name);
    actor->seed = world_fresh_seed(call->world);
    give_value(call, actor->handle);
    return actor;
}

// Takes a prototype, or else the constructor that the detail names.
static Actor *make_like(Call *call) {
    if (call->count) {
        Actor *prototype = take_actor(call);
        Actor *actor = make_actor(call, prototype->name);
        actor_inherit(call->world, actor, prototype);
        return actor;
    }
    const Constructor *constructor = &call->world->bytecode->constructors.items[call->detail];
    Actor *actor = make_actor(call, constructor->name);
    actor->constructor = constructor;
    return actor;
}

static void spawn(Call *call) {
    make_like(call);
}

static void make_hidden(Call *call) {
    Actor *actor = make_like(call);
    actor->is_prototype = actor->anonymous = true;
    store_charge(call->world, 4 * sizeof *actor);
}

static void construct(Call *call) {
    take_actor(call)->constructor = &call->world->bytecode->constructors.items[call->detail];
}

static void inherit(Call *call) {
    Actor *actor = take_actor(call);
    actor_inherit(call->world, actor, take_actor(call));
}

static void appear(Call *call) {
    Actor *actor = take_actor(call);
    actor->complete = true;
    if (call->world->scene->started) {
        actor_appear(call->world, actor);
    }
}

static void get(Call *call) {
    Actor *actor = take_actor(call);
    const AttributeInfo *info = &call->world->bytecode->attributes.items[call->detail];
    actor_read(call->world, actor, call->detail, call->slots);
    if (value_is_none(call->slots[0]) && info->type != TYPE_ACTOR) {
        world_fail(call->world, "%s.%s has not been given a value", actor->name, info->name);
    }
}

static void set(Call *call) {
    Actor *actor = take_actor(call);
    actor_set(call->world, actor, call->detail, call->next);
}

static void bind(Call *call) {
    Actor *actor = take_actor(call);
    actor_bind(call->world, actor, call->detail, take_value(call));
}

static void set_default(Call *call) {
    value_share(call->world, call->slots[0]);
    slots_copy(call->world->scene->defaults[call->detail], call->slots, call->count);
}

const Builtin form_spawn = {"(prototype), or detail: a constructor", .call = spawn,
                            .effects = EFFECT_CHANGES, TRIED};
const Builtin form_hidden_actor = {"detail: a constructor", .call = make_hidden,
                                   .effects = EFFECT_BUILDS, TRIED};
// The next five also complete an actor that is being made, so the checker adds their effects.
const Builtin form_construct = {"(actor); detail: a constructor", .call = construct, TRIED,
                                .traits = TRAIT_GENERIC};
const Builtin form_inherit = {"(actor, prototype)", .call = inherit, TRIED,
                              .traits = TRAIT_GENERIC};
const Builtin form_appear = {"(actor)", .call = appear, TRIED, .traits = TRAIT_GENERIC};
const Builtin form_set = {"(actor, value); detail: the attribute", .call = set, TRIED,
                          .traits = TRAIT_GENERIC};
const Builtin form_bind = {"(actor, closure); detail: the attribute", .call = bind, TRIED,
                           .traits = TRAIT_GENERIC};
const Builtin form_get = {"(actor); detail: the attribute", .call = get, .effects = EFFECT_SCENE,
                          TRIED};
const Builtin form_default = {"(value); detail: the attribute", .call = set_default, TRIED,
                              .traits = TRAIT_GENERIC};

static void remove_actor(Call *call) {
    Actor *actor = take_actor(call);
    if (actor->is_prototype) {
        world_fail(call->world, "'%s' is a prototype, which cannot be removed", actor->name);
    }
    actor_remove(call->world, actor);
}

static void retire(Call *call) {
    Actor *root = take_actor(call);
    for (Actor *actor = root; actor; actor = actor_next_below(root, actor)) {
        call->world->fuel--;
        actor->is_retired = true;
        signal_notify(&actor->changed);
    }
    if (root->parent) {
        signal_notify(&root->parent->changed);
    }
    call->world->epoch++;
}

static const Actor *take_if_present(Call *call) {
    Actor *actor = actor_find(call->world, take_value(call));
    if (actor) {
        world_depend_on(call->world, &actor->changed);
    }
    return actor;
}

static void exists(Call *call) {
    const Actor *actor = take_if_present(call);
    give_bool(call, actor && !actor->is_retired);
}

static void is_retired(Call *call) {
    const Actor *actor = take_if_present(call);
    give_bool(call, actor && actor->is_retired);
}

static void is_a(Call *call) {
    const Actor *actor = take_actor(call);
    give_bool(call, actor_is_a(actor, take_actor(call)));
}

static void child(Call *call) {
    Actor *actor = take_actor(call);
    const char *name = take_text(call);
    const Actor *found = actor_await_child(call->world, actor, name);
    if (!found) {
        Speller speller = speller_for(name);
        for (Actor *part = actor->first_child; part; part = actor_next_below(actor, part)) {
            speller_try(&speller, part->name);
        }
        world_fail(call->world, "'%s' has no part named \"%.200s\"%s", actor->name, name,
                   speller_hint(&speller));
    }
    give_value(call, found->handle);
}

static void children(Call *call) {
    Actor *actor = take_actor(call);
    world_depend_on(call->world, &actor->changed);
    Value list = list_new(call->world, 0, 1);
    for (const Actor *part = actor->first_child; part; part = part->next_sibling) {
        call->world->fuel -= 2;
        if (part->is_retired == actor->is_retired) {
            list_append(call->world, list, &part->handle);
        }
    }
    give_value(call, list);
}

static const Builtin entries[] = {
    {"remove(actor actor)", "Ends the actor and its children.", .call = remove_actor,
     .effects = EFFECT_CHANGES, TRIED, .intrinsic = INTRINSIC_REMOVE},
    {"retire(actor actor)",
     "Ends the actor and its children for `exists`, but goes on drawing them until `remove`.",
     .call = retire, .effects = EFFECT_CHANGES, SAFE},
    {"bool exists(actor actor)", "FALSE for NONE and for a removed or retired actor.",
     .call = exists, .effects = EFFECT_SCENE, SAFE, .traits = TRAIT_TAKES_GONE,
     .intrinsic = INTRINSIC_EXISTS},
    {"bool is_retired(actor actor)", "Whether it has been retired and not yet removed.",
     .call = is_retired, .effects = EFFECT_SCENE, SAFE, .traits = TRAIT_TAKES_GONE},
    {"bool is_a(actor actor, actor prototype)", "Whether it is an instance of the prototype.",
     .call = is_a, .effects = EFFECT_SCENE, SAFE},
    {"actor child(actor actor, text name)", "The part of that name, at any depth.", .call = child,
     .effects = EFFECT_SCENE, TRIED, .intrinsic = INTRINSIC_CHILD},
    {"actor[] children(actor actor)", "The actors whose parent it is.", .call = children,
     .effects = EFFECT_SCENE, SAFE},
};
const BuiltinTable actor_builtins = {"Actors", entries, COUNT_OF(entries), NULL};
