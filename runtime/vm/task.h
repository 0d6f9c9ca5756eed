// Tasks: routines that can wait. A waiting task is a copy of its few stack slots.
#pragma once

#include "runtime/base/event_queue.h"
#include "runtime/base/random.h"
#include "runtime/vm/bytecode.h"

#define MAX_TASKS 2000000

typedef struct Task Task;

// The tasks of one machine, or one task that goes on by itself with those that it forked.
typedef struct TaskGroup {
    const char *name; // the machine's; NULL for a task by itself
    Random random;
    uint64_t started; // how many tasks it has set going by themselves
    Task *first;
    void (*on_done)(struct TaskGroup *group); // its last task came to its end
} TaskGroup;

typedef enum {
    ACTIVITY_PAUSED,
    ACTIVITY_RESUMED,
    ACTIVITY_STOPPED,
    ACTIVITY_HURRIED, // it is to jump to its end, and ENDED follows
    ACTIVITY_ENDED,
} ActivityNews;

// Something that goes on while a task waits, such as a motion. After STOPPED or ENDED the task
// forgets it.
typedef struct Activity {
    void (*tell)(World *world, struct Activity *activity, ActivityNews news);
    struct Activity *next;
} Activity;

struct Task {
    EventHandle event_handle;
    TaskGroup *group;
    Task *previous, *next; // in the group
    Task *parent;          // waits for it at the end of a `together`
    int children;
    bool running, joining, paused;
    Tick remaining; // of the wait, while paused
    Activity *activities;
    void *resumption; // for a built-in that waits more than once: see task_wait_and_repeat
    const Instruction *pc;
    uint32_t self, frame;
    uint32_t place; // for the verifier: among the tasks that it put back together, from 1
    ARRAY(Value) stack;
    Task *previous_alive, *next_alive;
};

// All the tasks of a world.
typedef struct {
    Task *first, *running, *spare; // `first` leads the list of `next_alive`
    size_t count;
    EventQueue waits;
} TaskPool;

// For built-ins with EFFECT_WAITS: the calling task waits once the built-in has returned. A wait of
// TICK_NEVER lasts until task_wake.
Task *task_wait(World *world, Tick duration);
// Likewise, and then the built-in is called again with the same arguments.
Task *task_wait_and_repeat(World *world, Tick duration);
// Ends the wait in this instant.
void task_wake(World *world, Task *task);
void task_add_activity(Task *task, Activity *activity);
// Fails on a negative number of seconds.
Tick duration_from_seconds(World *world, double seconds);

// Runs a routine as a new task up to its first wait. A NULL group is a task by itself.
void task_begin(World *world, TaskGroup *group, Entry entry, uint32_t self);
// For the interpreter: the new task starts at `pc` with a copy of the registers.
void task_fork(World *world, bool by_itself, const Instruction *pc, uint32_t self,
               const Value *registers, int count);
void task_resume(World *world, Task *task);
// Resumes a task at once, with its motions where they would have ended.
void task_hurry(World *world, Task *task);
// For the verifier, which takes tasks apart and puts them back. Neither runs or tells anything.
Task *task_new(World *world, TaskGroup *group);
void task_free(World *world, Task *task);
