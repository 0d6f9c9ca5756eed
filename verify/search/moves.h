// Generates the successors of a state. The scheduler's own code decides whether a step is enabled
// and fires it. Only the order of steps and the passing of time are chosen here.
#pragma once

#include "esm/step.h"
#include "verify/search/stubborn_set.h"

// MOVE_TIMER is a lazy timer that comes due while its action is not enabled.
typedef enum { MOVE_START, MOVE_TASK, MOVE_ACTION, MOVE_TIME, MOVE_TIMER } MoveKind;

typedef struct {
    MoveKind kind;
    Step step;
    bool is_certain;   // the action is enabled whatever the guesses
    bool is_on_motion; // it is enabled by a guess about motion
    bool is_lazy;      // the step's timer comes due with it
    Words tasks;       // the keys of the one that goes on, or of those that come due
    MachineActions timers;
    ARRAY(int) events;
    bool renews_reports, reaches_milestone;
} Move;

typedef struct Explorer Explorer;

// Hears of each move while the world shows its result.
typedef struct MoveListener {
    // The state is in snapshot->packed.
    void (*reached)(struct MoveListener *listener, Explorer *explorer);
    // The heap has the message and the world the place; see Chooser.gave_up. May be NULL.
    void (*failed)(struct MoveListener *listener, Explorer *explorer);
} MoveListener;

// Whether something can happen. PERHAPS rests on a guess that no run may bear out.
typedef enum { POSSIBLE_NOT, POSSIBLE_PERHAPS, POSSIBLE_SURELY } Possibility;

// A candidate for the next move: an action of a machine, or a task that is due.
typedef struct {
    Machine *machine;
    const Action *action;
    size_t task;
} Lead;

struct Explorer {
    Simulation *simulation;
    Snapshot *snapshot;
    Chooser *chooser;
    ARRAY(int) outside;        // events that may be raised whenever time passes
    StubbornSet *stubborn_set; // NULL unless the search is a reduced one
    bool in_run_order;         // no lead is followed after one that is sure to be enabled
    bool stop;                 // a listener sets it to hear no more of this state

    uint64_t fuel_used; // by the script's code, in all
    uint64_t max_fuel;  // past it nothing more is explored; 0 for no limit

    Move move;
    bool always_fails; // the failure at hand is the last outcome of its step, and all have failed
    Possibility standstill;
    const SourceSpan *awaited; // the state would stand still but for this condition on motion
    const SourceSpan *doubted; // why the last answer was POSSIBLE_PERHAPS

    MoveListener *listener;
    void (*attempt)(Explorer *explorer, const Lead *lead);
    ARRAY(Lead) leads;
    size_t lead, outcomes, failures;
    bool has_certain, has_guessed, is_done;
    const SourceSpan *hope; // a guard that was enabled only by a guess about motion
    const Lead *first_sure;
    const Lead *preferred; // it outranks the later actions of its machine
    Possibility possibility;
    struct {
        Entry entry;
        uint32_t self;
        bool truth;
    } question;
    bool **is_mirrored; // for each machine and action: its partner finds the same step
    MachineActions drawn_offers, running_timers;
    ARRAY(Task *) tasks;
    Ports *offers;
};

// In a timed search, a lazy timer comes due by a move of its own, at any point within an instant,
// and not as time passes. That spares trying each set of timers. It gives the same behaviours as
// long as a timer that is due keeps no other action from being taken.
static inline bool timers_are_lazy(const Explorer *explorer, const Machine *machine) {
    return explorer->chooser->is_timed && !machine->class->is_ordered && !machine->class->is_nested;
}

Explorer *explorer_new(Snapshot *snapshot);
// The world must be at the base, as it is again afterwards.
void explore_start(Explorer *explorer, MoveListener *listener);
void explore_moves(Explorer *explorer, MoveListener *listener);
// Lists the ports on which machines may be waiting to send, in place of what the list holds.
void explore_offers(Explorer *explorer, Ports *offers);
// Whether a condition can have that truth. If it surely can, the chooser holds the guesses.
Possibility explore_condition(Explorer *explorer, MoveListener *listener, Entry entry,
                              uint32_t self, bool truth);

// verify/search/pending.c
// Fill `tasks` and `running_timers`, in an order that rests on the state alone.
void explorer_list_tasks(Explorer *explorer, Dueness dueness);
void explorer_list_timers(Explorer *explorer);
// The present one counts.
bool explorer_has_milestones_left(const Explorer *explorer);
