// All that changes in one run, below the machines.
#pragma once

#include "runtime/base/ziggurat.h"
#include "runtime/data/dates.h"
#include "runtime/vm/observer.h"
#include "runtime/vm/vm.h"

typedef struct Frame Frame;
typedef struct Scene Scene;

// A technique with state of its own in each world, such as physics. Any function may be NULL.
struct Module {
    size_t state_size;   // zeroed at first
    bool finds_contacts; // opened too when the script uses HIT
    void (*open)(World *world, void *state);
    void (*mark)(World *world, void *state); // calls store_mark on the values that it keeps

    void (*actor_appeared)(World *world, void *state, Actor *actor); // hidden ones too
    void (*actor_removed)(World *world, void *state, Actor *actor);
    // The script assigned the attribute or began a motion on it; actor_drive does not count.
    void (*attribute_set)(World *world, void *state, Actor *actor, AttributeId attribute);
    // Changes where an actor stands against its parent, as a joint does.
    void (*adjust_local)(World *world, void *state, Actor *actor, Affine *local);
    void (*draw)(World *world, void *state, Frame *frame);

    // While any module is moving, time advances in steps that end on multiples of
    // world->solver_step and at instants. `step` tries one from world->now, may look at the scene
    // within it through world_show_time, and returns where it ends: sooner than `to` at a contact.
    bool (*is_moving)(World *world, void *state);
    Tick (*step)(World *world, void *state, Tick from, Tick to);
    // Shows the state at world->now, anywhere in the tried step, without changing the step.
    void (*seek)(World *world, void *state);
    // Accepts the tried step up to world->now, shows that state and calls scene_add_contact.
    void (*commit)(World *world, void *state);
};

#define MAX_FPS 1000000
#define MAX_PICTURE_SIDE 16384

// What TIME_INTERVAL and its kin set.
typedef struct {
    Tick start, end;
    int64_t samples; // 0 when the frame rate decides
    double fps;
    int width, height;
    Date start_date; // read it through world_start_date
    bool has_start_date, start_date_is_used;
} Settings;

typedef struct {
    void (*write)(void *context, const char *line, size_t size); // may be NULL
    void *context;
} Printer;

// What the interpreter needs from the layers above it, which own the events, channels and actors.
typedef struct {
    void (*raise)(World *world, int event);
    const char *(*actor_name)(const World *world, Value actor);
    // The collector's stages. `mark_roots` says how many values it has marked, and may be NULL.
    size_t (*mark_roots)(World *world);
    void (*mark_actor)(World *world, Value actor);
    void (*sweep_actors)(World *world);
} WorldHooks;

struct World {
    Heap *heap;
    const Bytecode *bytecode;
    Tick now;
    uint64_t epoch; // rises with time and with every change: what is cached holds for one epoch
    ARRAY(Value) variables;
    Signal *variable_signals;

    // The code that is running.
    const SourceSpan *span; // takes the blame for a failure
    Observer *observer;
    Random *random;
    TaskGroup *group;
    int64_t fuel; // what is left of this instant's work

    Interpreter vm;
    TaskPool tasks;
    TaskGroup own_group; // for code outside any machine
    struct Watch *spare_watches;
    Store store;
    Scene *scene;
    void **module_states;

    Tick solver_step;
    Settings settings;
    uint64_t seed;
    bool filming; // false when no frames will be drawn
    Reporter reporter;
    Printer printer;
    Buffer scratch_text; // for one built-in at a time

    Ziggurat ziggurat;

    struct Simulation *simulation; // the global control above
    WorldHooks hooks;
};

void world_open(World *world, Heap *heap, const Bytecode *bytecode, uint64_t seed);
// NULL if the script uses nothing of that module.
void *world_module(World *world, const Module *module);

// Calls one hook of every module that has it. Further arguments follow a second comma.
#define MODULES_TELL(world, hook, ...)                                                            \
    for (size_t at_ = 0; at_ < (world)->bytecode->modules.count; at_++) {                         \
        if ((world)->bytecode->modules.items[at_]->hook) {                                        \
            (world)->bytecode->modules.items[at_]->hook(world,                                    \
                                                        (world)->module_states[at_] __VA_ARGS__); \
        }                                                                                         \
    }

// A run-time error at world->span. heap_fail on the world's heap does the same.
_Noreturn void world_fail(World *world, const char *format, ...) PRINTF_LIKE(2, 3);
// `span` must outlive the failure, as those of actors and of the bytecode do.
_Noreturn void world_fail_at(World *world, const SourceSpan *span, const char *format, ...)
    PRINTF_LIKE(3, 4);
void world_warn(World *world, const char *format, ...) PRINTF_LIKE(2, 3);

// A seed for something new, which takes no draw from the running code's stream.
uint64_t world_fresh_seed(World *world);

// Fails unless the text labels an event.
void world_raise(World *world, Value label);

static inline void world_refuel(World *world) {
    world->fuel = FUEL_PER_INSTANT;
    world->vm.spare_fuel = 0;
}
static inline int64_t world_fuel_left(const World *world) {
    return world->fuel + world->vm.spare_fuel;
}

// Moves the clock alone, so that attributes read as they would at that time.
static inline void world_show_time(World *world, Tick time) {
    world->now = time;
    world->epoch++;
}

// Code that reads something on behalf of a condition says how that may change.
static inline void world_depend_on(World *world, Signal *signal) {
    if (world->observer) {
        observer_watch(world, signal);
    }
}
static inline void world_depend_on_time(World *world) {
    if (world->observer) {
        world->observer->continuous = true;
    }
}
static inline void world_depend_until(World *world, Tick horizon) {
    if (world->observer) {
        world->observer->horizon = tick_min(world->observer->horizon, horizon);
    }
}

static inline void world_store(World *world, uint32_t slot, const Value *from, int width) {
    int part = 0;
    do {
        world->variables.items[slot + part] = from[part];
        signal_notify(&world->variable_signals[slot + part]);
    } while (++part < width);
    world->epoch++;
}
