// One run of a program: its machines, channels and events, over a World.
// Everything here fails through the heap that it was opened on; catch that with simulation_try.
#pragma once

#include "esm/hierarchy.h"
#include "runtime/builtins/input/gesture.h"

typedef struct Simulation Simulation;
typedef struct Machine Machine;
typedef struct Channel Channel;
typedef struct Event Event;

// Joins one action of one machine to a channel or an event that it may use.
typedef struct Port {
    Machine *machine;
    const Action *action;
    Channel *channel;
    Event *event;
    struct Port *previous, *next; // among the channel's senders or receivers, or the listeners
    struct Port *use_counter;     // the one of this machine's ports that counts for the event
    uint64_t used, used_instant;
    bool sends, linked;
    Tick since; // when it began to wait on a shared channel
} Port;

// What one machine keeps for one of its actions.
typedef struct {
    Port *sources, *targets;
    int source_count, target_count;
    Tick due;          // AFTER: when it is ready
    Tick taken_at;     // AT and reports: when it was last taken, or TICK_NEVER
    bool has_reported; // in this stay
    bool prepared;     // its message is worked out and must not be again
} ActionState;

struct Machine {
    const MachineClass *class;
    const State *states; // the class's
    ActionState *actions;
    uint32_t self; // its block of variables
    int state;     // a leaf
    int blocked;   // the action that has committed and waits to send, or -1
    int number;    // in declaration order
    Port *blocked_on;
    bool has_private_buffers; // its channels are all buffered and not shared, and carry no reports
    bool done, is_continuous, awaits_hit, has_spent_report;
    bool is_bystander; // it has no phases and no channels, so phases do not move its turn
    Tick listening_since;
    int left_state; // the leaf that its last nested action left
    uint64_t steps, seed;
    // Where it stood when a repeated report came. Steps that lead back there within the instant do
    // not count, since the frame rate decides how many there are.
    struct {
        uint64_t instant, steps;
        int state;
    } before_repeat;
    EventHandle event_handle,
        turn; // among the timers, and among the steps that wait for their phase
    Observer observer;
    TaskGroup tasks; // its name is the machine's: "LEG[1]", "CELL.ARM"
    Simulation *simulation;
    Machine *parent; // in whose block it is declared, or NULL
};

typedef struct {
    Port *first, *last;
    struct PortIndex *index; // for a long list of one machine's ports; usually NULL
} PortList;

struct Channel {
    size_t capacity, count, head; // in messages
    size_t room;                  // of `messages`, a ring that grows up to the capacity
    Value *messages;
    int width, number;
    bool shared;
    bool crowded; // shared, or open to several machines at one end through addresses that vary
    bool has_reports;
    bool ends_in_repeat; // its latest message was a repeated report
    bool queued;         // its lists hold only the ports that wait, longest first
    PortList senders, receivers;
    Signal count_changed;
    Type type;
    const char *name;
    const SourceSpan *span;
};

struct Event {
    const char *name;
    Value label;
    int number;
    uint64_t raised, instant; // how often, and in which instant
    uint64_t used_instant;
    PortList listeners;
    const SourceSpan *span;
};

// Hears what happens, as traces, statistics and timelines need to. Any function may be NULL.
typedef struct Monitor {
    // An action is complete, and its machine is in the destination.
    void (*acted)(struct Monitor *monitor, const Machine *machine, const Action *action);
    // The machine has committed and waits to send, if only within this instant.
    void (*blocked)(struct Monitor *monitor, const Machine *machine);
    // Both come after the channel's count has changed. A rendezvous is a send and then a receive.
    void (*sent)(struct Monitor *monitor, const Port *sender, const Value *message);
    void (*received)(struct Monitor *monitor, const Port *receiver, const Value *message);
    void (*raised)(struct Monitor *monitor, const Event *event);
    // The instant ended, and no machine had used the event.
    void (*dropped)(struct Monitor *monitor, const Event *event);
    void (*removed)(struct Monitor *monitor, const Actor *actor);
    // Before the first step of an instant, and after its last.
    void (*arrived)(struct Monitor *monitor, Tick now);
    void (*settled)(struct Monitor *monitor, Tick now);
    struct Monitor *next;
} Monitor;

// Chooses the steps in the scheduler's place, as a replay does. `step` takes one, or gives false to
// end the instant; it asks for later instants through simulation_request_instant.
typedef struct ReplayDriver {
    bool (*step)(struct ReplayDriver *replay_driver);
} ReplayDriver;

// Looks at the world at times of its own, each after its instant, and makes no instants.
typedef struct Sampler {
    void (*take)(struct Sampler *sampler); // it must move `due` on
    Tick due;
} Sampler;

// -D name=value
typedef struct {
    const char *name, *value;
} Definition;

typedef struct {
    uint64_t seed;
    const Definition *definitions; // of two for one name the last wins
    size_t definition_count;
    double fps;          // over 0, it replaces FPS and SAMPLES
    int width, height;   // over 0, they replace RESOLUTION
    Tick warmup;         // that the figures leave out
    int64_t replication; // from 1; 0 stands for 1
    bool filming;
    bool endless;      // the run goes on past the end of TIME_INTERVAL
    bool check_wiring; // warn of channels with one end and the like; errors come either way
    Reporter reporter;
    Printer printer;
} RunOptions;

typedef struct {
    Observer observer;
    Simulation *simulation;
    const Clause *clause;
    uint32_t self;
    bool stale;
} Invariant;

// A LEADS_TO with `within`, for one block.
typedef struct {
    Invariant property;
    Tick allowed;
    Tick since; // when the wait for the consequence began; TICK_NEVER while there is none
} Deadline;

typedef struct {
    Tick time;
    int event;
    const Gesture *gesture; // in place of the event; usually NULL
} OutsideEvent;

typedef struct {
    const Machine *machine;
    size_t contact;
} UsedContact;

// Which machines may have an enabled action, and when the others may come to: see esm/ready.h.
typedef struct {
    uint64_t first_bits; // the first 64 machines, which are all that most scripts have
    uint64_t *bits, *summary;
    size_t summary_size;
    EventQueue timers;
} ReadySet;

// The machines that the scheduler must wake for other reasons than a timer or a change.
typedef struct {
    ARRAY(Machine *) continuous; // a condition of theirs reads something that moves
    ARRAY(Machine *) awaiting_hits, spent_reports;
} Listeners;

// What has happened at the present time: see esm/instant.c.
typedef struct {
    uint64_t number; // from 1
    Tick last_step;  // when a machine or a task last did something
    ARRAY(Event *) raised;
    ARRAY(UsedContact) used_contacts;
    ARRAY(SourceSpan) looping; // its lines, if it never ends
} Instant;

typedef struct {
    ARRAY(Invariant) all;
    ARRAY(Invariant *) stale; // those that must be checked after the next step, deadlines too
    ARRAY(Deadline) deadlines;
    // Hears of a missed deadline, which then does not end the run. Usually NULL.
    void (*missed)(Simulation *simulation, const Deadline *deadline);
} Invariants;

typedef struct {
    uint32_t self;
    const char *name; // its machine's; "" for the first block
} Block;

typedef ARRAY(Block) BlockList;

struct Simulation {
    World world;
    const Program *program;
    RunOptions options;
    ARRAY(Machine) machines; // in declaration order
    ARRAY(Channel) channels;
    ARRAY(Event) events;
    Invariants invariants;
    BlockList *blocks; // for each class
    Monitor *monitors;
    ReplayDriver *replay_driver; // usually NULL
    Sampler *sampler;            // likewise

    ReadySet ready;
    struct Phases *phases; // NULL if no action has a phase
    struct Scheduler *scheduler;
    Listeners listeners;
    Instant instant;

    Tick next_picture; // whoever films has promised to take none before this
    bool started, finished;
    bool locked_up;        // machines have been found that wait for ever
    const Setup *building; // while declarations are carried out
    bool built, already_reported;
    bool is_ruled_out;   // the failure was that of a REQUIRE
    bool bad_definition; // the failure was the caller's: a -D that does not fit
};

// Runs body. If it fails, reports the error with its place, time and machine, and returns false;
// after that the simulation can only be looked at.
bool simulation_try(Simulation *simulation, void (*body)(void *context), void *context);

// Only takes memory. heap_close ends it.
Simulation *simulation_new(Heap *heap, const Program *program, const RunOptions *options);
// Carries out the declarations. After this the settings, machines and actors are there.
void simulation_build(Simulation *simulation);
void simulation_add_monitor(Simulation *simulation, Monitor *monitor);
// Raises an event from outside, at a time that is not past.
void simulation_schedule(Simulation *simulation, Tick time, const Event *event);
// Likewise for a gesture, which must last as long as the simulation, or for an event.
void simulation_schedule_outside(Simulation *simulation, OutsideEvent outside);
// Runs every instant up to and including `until`, and shows the scene at that time. How a run is
// cut into such calls changes nothing.
void simulation_advance(Simulation *simulation, Tick until);
// Makes the time that is shown an instant, so that the caller may then change the world.
void simulation_interrupt(Simulation *simulation);
// When something next happens, as far as that is known.
Tick simulation_next_instant(const Simulation *simulation);
// Whether a solver is stepping through time.
bool simulation_is_moving(const Simulation *simulation);
// The events from outside, past ones too, in order of time. NULL after the last.
const OutsideEvent *simulation_outside_event(const Simulation *simulation, size_t index);
// Makes an instant at that time at the latest.
void simulation_request_instant(Simulation *simulation, Tick time);
// Advances to the end, notes a lock-up, and runs AT_END.
void simulation_finish(Simulation *simulation);

int64_t sample_count(const Settings *settings);
Tick sample_time(const Settings *settings, int64_t number);
// Frames a second, also under SAMPLES.
double sample_rate(const Settings *settings);

// NULL for an unknown name.
Machine *machine_named(Simulation *simulation, const char *name);
Event *event_named(Simulation *simulation, const char *name);

static inline const char *machine_name(const Machine *machine) {
    return machine->tasks.name;
}
static inline const State *machine_state(const Machine *machine) {
    return &machine->states[machine->state];
}
// Whether it is in the action's source state, at any depth.
static inline bool machine_is_at_source(const Machine *machine, const Action *action) {
    return machine->state == action->from ||
           (action->is_inherited && state_holds(machine->states, action->from, machine->state));
}
// The leaf in which it stood before the action that it has just completed.
static inline int machine_state_before(const Machine *machine, const Action *action) {
    return action->is_nested            ? machine->left_state
           : action->from == action->to ? machine->state
                                        : action->from;
}
// Appends what it waits for: "to send on BELT", "for a message on IN or a timer".
void machine_describe_wait(Heap *heap, Buffer *out, const Machine *machine);
// A span in a library becomes that of the script's declaration of the machine.
SourceSpan machine_span_for_reader(const Machine *machine, SourceSpan span);
