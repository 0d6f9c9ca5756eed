// Packs all that counts of a model's world into a few words, and puts the world back from them.
// A state is a row of fields. Each holds a code for its present value, in as few bits as the
// values seen so far need; a field that outgrows them gets more at the end of the row, where all
// earlier states hold zeros.
#pragma once

#include "verify/search/chooser.h"

typedef enum {
    FIELD_STATE,   // a machine that has nothing but its state
    FIELD_MACHINE, // with its timers, tasks and blocked send
    FIELD_VARIABLE,
    FIELD_BUFFER,
    FIELD_EVENTS,     // that are raised and not yet used
    FIELD_LONE_TASKS, // those of no machine
    FIELD_CLOCK,      // the milestone, spent reports, and the order on shared channels
} FieldKind;

#define MAX_PIECES 12

typedef struct {
    uint32_t word;
    uint8_t shift, width;
} PackedPiece;

typedef struct {
    FieldKind kind;
    int piece_count, width;
    bool is_touched;
    uint32_t initial_state; // which must have the code 0
    Machine *machine;       // a variable's too, if it has one
    PackedPiece pieces[MAX_PIECES];
    Channel *channel;
    const Variable *variable;
    uint32_t slot;
    Value loaded[3];
    bool has_history;
    bool hears_done;
    size_t task_actions;          // how many of the machine's actions start a task that waits
    ARRAY(const Variable *) held; // for each of the machine's actions, ended by NULL
    bool *idle_timers;            // for each action: its condition can never hold
    InternTable values;
} Field;

typedef ARRAY(Port *) Ports;

typedef struct {
    Machine *machine;
    const Action *action;
} MachineAction;

typedef ARRAY(MachineAction) MachineActions;

typedef struct Snapshot {
    Heap *heap;
    Simulation *simulation;
    Chooser *chooser;
    ARRAY(Field) fields; // the machines first, in their order
    size_t first_variable, end_of_variables;
    Field **buffers;                    // for each channel; NULL without a buffer
    Field *events, *lone_tasks, *clock; // each may be NULL
    size_t word_count, bits_taken;
    uint64_t *base, *packed;
    ARRAY(Field *) owners; // of each bit
    Field **touched;
    size_t touched_count;

    Words words; // a stack of values that are being put together
    InternTable lists, tasks;
    ARRAY(Value) kept_lists;
    ARRAY(bool) is_kept; // for each list of the store
    size_t deepest_task;
    uint32_t tasks_made; // of the field that is being put back
    const Task *crowded; // one of too many alike

    Ports counters;
    ARRAY(Ports) queues; // the senders or the receivers of a shared channel
    MachineActions reports, alarms;
    ARRAY(Machine *) report_hearers;
} Snapshot;

// verify/search/snapshot_layout.c. The simulation must be built and not started. It is then the
// base, and its words are all zero.
Snapshot *snapshot_new(Simulation *simulation, const Model *model);
// Makes the world, which must be at the base, that state, and that state the base.
void snapshot_load(Snapshot *snapshot, const uint64_t *state, size_t word_count);
// Between these, the caller changes the world and says which fields that may have changed.
// `packed` gets the result, and word_count may grow.
void snapshot_pack(Snapshot *snapshot);
void snapshot_undo(Snapshot *snapshot);
size_t snapshot_bytes(const Snapshot *snapshot);
// These read and change one field of `packed`. A field's value is a run of words.
void snapshot_get_packed(Snapshot *snapshot, const Field *field, Heap *heap, Words *run);
void snapshot_set_packed(Snapshot *snapshot, Field *field, const uint64_t *run, size_t count);

static inline void snapshot_touch(Snapshot *snapshot, Field *field) {
    if (field && !field->is_touched) {
        field->is_touched = true;
        snapshot->touched[snapshot->touched_count++] = field;
    }
}
// What any code may change: variables, events and tasks of no machine.
void snapshot_touch_shared(Snapshot *snapshot);
void snapshot_touch_all(Snapshot *snapshot);

// The rest is shared by the snapshot's own files, and those that look at tasks and stamps.

static inline void snapshot_put(Snapshot *snapshot, uint64_t word) {
    ARRAY_PUSH(snapshot->heap, snapshot->words, word);
}
void snapshot_widen(Snapshot *snapshot, Field *field, int width);
// Equal values give equal words, which are values too.
uint64_t snapshot_word_for(Snapshot *snapshot, Value value);

// verify/search/snapshot_tasks.c. A NULL machine stands for the tasks of none.
void tasks_encode(Snapshot *snapshot, const Field *field);
void tasks_decode(Snapshot *snapshot, Machine *machine, const uint64_t *run, const uint64_t *end);
typedef ARRAY(const Task *) TaskList;
// Appends the field's tasks below `parent`, which may be NULL. They come in the order of the
// `place` that each gets when the state is put back.
void tasks_list_in_order(Snapshot *snapshot, const Field *field, const Task *parent,
                         TaskList *list);
Dueness task_dueness(const World *world, const Task *task);
// Whether nothing that counts follows its wait.
bool task_is_ending(const Task *task);
// The same for tasks that stand at one place with the same values.
uint64_t task_key(Snapshot *snapshot, const Task *task);
Machine *task_machine(const Task *task);

// verify/search/snapshot_clock.c
// Whether the field is needed.
bool clock_survey(Snapshot *snapshot);
void clock_encode(Snapshot *snapshot);
void clock_decode(Snapshot *snapshot, const uint64_t *run);
// Makes what happened in this instant lie in the past.
void clock_age(Snapshot *snapshot);
bool report_is_spent(const MachineAction *report);
