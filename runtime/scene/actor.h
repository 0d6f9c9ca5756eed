// Actors. Shapes, cameras, bodies, joints, springs and settings are all actors of some Kind, and a
// constructor's parameters are attributes like any other. `ACTOR(a, BOX())` and a bare `FOG(40)`
// make actors in the scene; a constructor anywhere else, as in `body = RIGID(2)`, makes a hidden
// one, which lasts as long as something refers to it.
#pragma once

#include "runtime/frame/mesh.h"
#include "runtime/vm/world.h"

typedef struct Motion Motion;

// Any function may be NULL. While they run, failures point at the actor's line.
struct Kind {
    // Makes the shape on world->heap. It is called again only when a parameter has changed; for a
    // parameter that holds actors, their shapes and local transforms count. Equal shapes are
    // shared.
    Mesh *(*build)(World *world, Actor *actor);
    // A hash of anything else that `build` reads.
    uint64_t (*other_inputs)(World *world, Actor *actor);
    // Once, when its attributes are set. Hidden actors appear too; an instance does not if it
    // takes parts from its prototype.
    void (*appear)(World *world, Actor *actor);
    // Adds to a frame whatever it shows besides its mesh.
    void (*draw)(World *world, Actor *actor, Frame *frame);
    const void *detail; // for the module that owns the kind
    bool is_unseen;     // it is about the film, and is no part of what the film shows
};

// These have fixed ids: runtime/scene/placement.c lists them first, in this order.
typedef enum {
    ATTRIBUTE_POSITION,
    ATTRIBUTE_ROTATION,
    ATTRIBUTE_SCALE,
    ATTRIBUTE_PARENT,
    ATTRIBUTE_LOOK_AT,
    ATTRIBUTE_VISIBLE,
    ATTRIBUTE_WORLD_POSITION,
} CoreAttribute;

// An attribute that an actor has of its own.
typedef struct {
    AttributeId attribute;
    bool evaluating;
    bool moving; // a module drives it, and it changes between instants
    Value value[3];
    Value formula;          // a closure, or NONE
    uint64_t epoch;         // in which `value` was worked out from the formula
    Motion *motions[3];     // for each component
    const SourceSpan *span; // where it was last set
} Cell;

typedef struct SharedMesh SharedMesh;

struct Actor {
    Value handle;
    const char *name;  // "ball[3]"; a spawned actor has its prototype's
    const char *alias; // another name that actor_child finds it by; may be NULL
    const SourceSpan *span;
    const Constructor *constructor;
    Actor *prototype;
    bool is_prototype; // hidden: declared with PROTOTYPE, or made by a constructor in an expression
    bool anonymous, complete, appeared, has_built_parts, marked, placing;
    bool lacks_parent, lacks_part; // as the scene starts: see scene_start
    bool is_retired;               // the story is done with it, and it is only still drawn
    bool joint_is_simulated;       // so `position` and `rotation` hold the joint's share too
    uint64_t seed;
    uint64_t serial; // rises in the order of making
    uint64_t rank;   // likewise, without the unseen ones, so that a SHOT changes no draw
    ARRAY(Cell) cells;
    Signal changed;
    size_t instances;
    Actor *previous, *next; // in the order of making
    Actor *parent, *first_child, *last_child, *previous_sibling, *next_sibling;
    Affine to_world;
    uint64_t to_world_epoch;
    uint64_t shape_key, shape_key_epoch;
    SharedMesh *mesh;
    void *data; // a block of world->heap for its kind's own use; freed with the actor
};

#define MAX_ACTORS 2000000
#define MAX_HIERARCHY_DEPTH 3000

typedef struct {
    Actor *actor; // NULL where free
    uint32_t generation;
} ActorSlot;

typedef struct {
    Value a, b;
} ActorPair;

struct Scene {
    Actor *first, *last;
    ARRAY(ActorSlot) slots;
    ARRAY(uint32_t) free_slots;
    uint64_t made, unseen;
    Value (*defaults)[3]; // for each attribute
    ARRAY(SharedMesh *) mesh_buckets;
    size_t mesh_count;
    bool is_linking;           // scene_start is finding parents, so parts may be yet to come
    size_t parts_missed;       // by child(), while it does
    bool started;              // until then actors appear late, when all declarations have run
    bool is_running;           // the run has started
    int depth;                 // of the present walk through parents or operands
    const Observer *observed;  // for whom the present epoch's caches were filled
    ARRAY(ActorPair) contacts; // begun in this instant
    // What HIT triggers wait for during the next step. A prototype stands for its instances.
    ARRAY(ActorPair) awaited_contacts;
    void (*tell_removal)(World *world, const Actor *actor); // may be NULL
    // A module may put off writing values that are `moving` already. Unless this is NULL, it is
    // called before any of those is read and before anything is written.
    void (*show_pending)(World *world);
    AttributeId changing; // while an actor signals that just this has changed; otherwise 0
    Tick motion_end;      // lowered to the end of each running motion that is read
};

// Gives the world an empty scene, and the hooks by which the interpreter reaches actors.
void scene_open(World *world, const Bytecode *bytecode);
// Marks the values that attributes hold, and says how many there are.
size_t scene_mark(World *world);
void scene_add_contact(World *world, const Actor *a, const Actor *b);

// From now on the observer hears of all that is read, also of what the caches already hold.
static inline void scene_observe(World *world, Observer *observer) {
    world->observer = observer;
    world->scene->observed = NULL;
}

static inline void scene_show_pending(World *world) {
    void (*show)(World * world) = world->scene->show_pending;
    if (show) {
        world->scene->show_pending = NULL;
        show(world);
    }
}

// Making and ending. Set a new actor's attributes, and then let it appear.
Actor *actor_new(World *world, const char *name);
void actor_inherit(World *world, Actor *actor, Actor *prototype);
// An instance gets an instance of each of its prototype's children.
void actor_appear(World *world, Actor *actor);
// Removes its children too.
void actor_remove(World *world, Actor *actor);
// As actor_child, for a part that may be yet to come. While parents are being found, the actor
// stands in for a missing part, and whatever rests on that is worked out again later.
Actor *actor_await_child(World *world, Actor *actor, const char *name);
// Lets the declared actors appear, as far as they are complete.
void scene_start(World *world);

// Fails on NONE and on a removed actor; actor_find gives NULL for those.
Actor *actor_of(World *world, Value handle);
Actor *actor_find(const World *world, Value handle);
// A small number that no other living actor has.
size_t actor_slot(const Actor *actor);
static inline const Kind *actor_kind(const Actor *actor) {
    return actor->constructor ? actor->constructor->kind : NULL;
}
// Whether its constructor has that name, such as "BOX".
bool actor_is_made_by(const Actor *actor, const char *constructor);
// Whether it was declared with no ACTOR round it, and so has no name that a script can write.
bool actor_is_bare(const Actor *actor);
// Whether it is `model` or an instance of it.
bool actor_is_a(const Actor *actor, const Actor *model);

// Attributes. Names are those of the tables: a parameter of the actor's constructor, or else an
// attribute of every actor. An id holds for the whole run. A NULL actor finds only the latter.
AttributeId attribute_named(const World *world, const Actor *actor, const char *name);
// As attribute_named, but -1 for a name that the actor does not have.
AttributeId attribute_find(const World *world, const Actor *actor, const char *name);
void actor_read(World *world, Actor *actor, AttributeId attribute, Value out[3]);
// The actor's or its prototype's cell; NULL if the attribute has its default.
const Cell *actor_cell(const Actor *actor, AttributeId attribute);
// As a script's assignment: it ends the attribute's formula and motions, and modules hear of it.
void actor_set(World *world, Actor *actor, AttributeId attribute, const Value *value);
void actor_bind(World *world, Actor *actor, AttributeId attribute, Value formula);
// A module's write. `moving` tells conditions that the value changes from step to step.
void actor_drive(World *world, Actor *actor, AttributeId attribute, const Value *value,
                 bool moving);

// Shorthands by name. actor_value gives the first slot: test it with value_is_none.
Value actor_value(World *world, Actor *actor, const char *name);
double actor_number(World *world, Actor *actor, const char *name);
bool actor_bool(World *world, Actor *actor, const char *name);
Vec3 actor_vec(World *world, Actor *actor, const char *name);
const char *actor_text(World *world, Actor *actor, const char *name);
const List *actor_list(World *world, Actor *actor, const char *name);
// NULL for NONE and for a removed actor.
Actor *actor_actor(World *world, Actor *actor, const char *name);
Vec3 actor_read_vec(World *world, Actor *actor, AttributeId attribute);
void actor_set_vec(World *world, Actor *actor, AttributeId attribute, Vec3 value);

// For walks through parents or operands, which recurse. The first fails at MAX_HIERARCHY_DEPTH.
void scene_descend(World *world, const Actor *actor);
void scene_ascend(World *world);
// Call it before trusting what was cached in this epoch.
void scene_prepare_caches(World *world);
// The actor's own cell, made if need be, with no formula. Announce the change when it is made.
Cell *actor_take_over(World *world, Actor *actor, AttributeId attribute);
void actor_announce(World *world, Actor *actor, AttributeId attribute);
// Wakes what has read the actor.
void actor_signal(World *world, Actor *actor, AttributeId attribute);
void actor_set_parent_link(Actor *actor, Actor *parent);

// Hierarchy and placement.
Actor *actor_parent(World *world, Actor *actor);
// The first descendant of that name, or NULL.
Actor *actor_child(Actor *actor, const char *name);
// Walks the descendants of `root`, each before its children; start with `at` as the root.
Actor *actor_next_below(const Actor *root, Actor *at);
// Neither it nor any actor above it is a prototype.
bool actor_in_scene(World *world, Actor *actor);
// In the scene, and it and all above it are visible.
bool actor_is_shown(World *world, Actor *actor);
// Position, rotation, scale and the modules' adjustments, without look_at.
Affine actor_local(World *world, Actor *actor);
// look_at turns the actor's -z to the target, with y up; `rotation` then turns it further.
Affine actor_to_world(World *world, Actor *actor);
// From the space of the actor's `position` to the world.
Affine actor_parent_to_world(World *world, Actor *actor);
// The inverse of one of its maps. Fails, naming the actor, if the map flattens space.
Affine actor_invert(World *world, const Actor *actor, const Affine *map);

// Shapes. NULL for an actor that has none. It lasts until the shape changes; block_retain keeps it.
const Mesh *actor_mesh(World *world, Actor *actor);
// A hash of all that its shape is made from.
uint64_t actor_shape_key(World *world, Actor *actor);
void actor_drop_mesh(World *world, Actor *actor);
// In the world, with its descendants.
Bounds actor_bounds(World *world, Actor *actor);
