// Waiting tasks as words. Each task, with those that it forked, gets a number from a table.
#include "verify/search/snapshot.h"

// With no durations, a machine can start a task again and again before the first has ended.
#define MAX_TASKS_ALIKE 4

// A task's run: these, its stack, and the numbers of its children.
enum { TASK_STATUS, TASK_PC, TASK_SELF, TASK_FRAME, TASK_STACK_SIZE, TASK_HEADER };
// An instruction that ends a task at once.
enum { HALTING_PC = 1 };
enum { STATUS_DUENESS = 3, STATUS_PAUSED = 4, STATUS_JOINING = 8 };

typedef union {
    Value value;
    const Instruction *instruction;
} SavedReturn;

Machine *task_machine(const Task *task) {
    return task->group->on_done ? CONTAINER_OF(task->group, Machine, tasks) : NULL;
}

Dueness task_dueness(const World *world, const Task *task) {
    return task->paused
               ? dueness_of(task->remaining, 0)
               : dueness_of(event_queue_due(&world->tasks.waits, &task->event_handle), world->now);
}

bool task_is_ending(const Task *task) {
    const Value *registers = task->stack.items + task->frame;
    for (const Instruction *pc = task->pc; !task->joining;) {
        if (pc->op == OP_HALT) {
            return true;
        }
        if (pc->op == OP_JUMP) {
            pc += pc->jump;
        } else if (pc->op == OP_RETURN) {
            const Instruction *caller = (SavedReturn){registers[-FRAME_HEADER]}.instruction;
            registers -= caller->a + FRAME_HEADER;
            pc = caller + 1;
        } else {
            break;
        }
    }
    return false;
}

// Puts all but the children. Tasks that only have to end are all alike, wherever they stand.
static void put_task(Snapshot *snapshot, const Task *task) {
    const World *world = &snapshot->simulation->world;
    snapshot_put(snapshot, task_dueness(world, task) | (task->paused ? STATUS_PAUSED : 0) |
                               (task->joining ? STATUS_JOINING : 0));
    bool is_ending = task_is_ending(task);
    // The registers from the wait's own on hold nothing that is read again.
    size_t size = is_ending ? FRAME_HEADER : task->frame + task->pc[-1].a;
    snapshot_put(snapshot,
                 is_ending ? HALTING_PC : (uint64_t)(task->pc - world->bytecode->code.items));
    snapshot_put(snapshot, is_ending ? 0 : task->self);
    snapshot_put(snapshot, is_ending ? FRAME_HEADER : task->frame);
    snapshot_put(snapshot, size);
    for (size_t at = 0; at < size; at++) {
        snapshot_put(snapshot, snapshot_word_for(snapshot, task->stack.items[at]));
    }
    if (task->stack.count > snapshot->deepest_task) {
        snapshot->deepest_task = task->stack.count;
    }
}

uint64_t task_key(Snapshot *snapshot, const Task *task) {
    const Machine *machine = task_machine(task);
    size_t first = snapshot->words.count;
    put_task(snapshot, task);
    uint64_t key = machine ? (uint64_t)machine->number + 1 : 0;
    for (size_t at = first + TASK_PC; at < snapshot->words.count; at++) {
        key = hash_combine(key, snapshot->words.items[at]);
    }
    snapshot->words.count = first;
    return key;
}

static uint32_t number_task(Snapshot *snapshot, const Task *task);

static void put_number(Snapshot *snapshot, size_t first, const Task *task) {
    uint64_t number = number_task(snapshot, task);
    int alike = 0;
    for (size_t at = first; at < snapshot->words.count; at++) {
        alike += snapshot->words.items[at] == number;
    }
    // With clocks, tasks that are alike still end at different times.
    if (alike && task_is_ending(task) && !snapshot->chooser->is_timed) {
        return;
    }
    if (alike >= MAX_TASKS_ALIKE && !task->parent) {
        snapshot->crowded = task;
    }
    snapshot_put(snapshot, number);
}

static uint32_t number_task(Snapshot *snapshot, const Task *task) {
    size_t first = snapshot->words.count;
    put_task(snapshot, task);
    size_t children = snapshot->words.count;
    for (const Task *child = task->group->first; task->children && child; child = child->next) {
        if (child->parent == task) {
            put_number(snapshot, children, child);
        }
    }
    words_sort(&snapshot->words, children);
    uint32_t number =
        intern_table_number(snapshot->heap, &snapshot->tasks, snapshot->words.items + first,
                            snapshot->words.count - first);
    snapshot->words.count = first;
    return number;
}

static bool is_kept_root(const Field *field, const Task *task) {
    return !task->parent && task_machine(task) == field->machine &&
           (field->hears_done || !task_is_ending(task));
}

void tasks_encode(Snapshot *snapshot, const Field *field) {
    const World *world = &snapshot->simulation->world;
    const Machine *machine = field->machine;
    size_t first = snapshot->words.count;
    for (const Task *task = machine ? machine->tasks.first : world->tasks.first; task;
         task = machine ? task->next : task->next_alive) {
        if (is_kept_root(field, task)) {
            put_number(snapshot, first, task);
            if (machine && snapshot->words.count - first >= field->task_actions + MAX_TASKS_ALIKE) {
                snapshot->crowded = task;
            }
        }
    }
    words_sort(&snapshot->words, first);
}

void tasks_list_in_order(Snapshot *snapshot, const Field *field, const Task *parent,
                         TaskList *list) {
    const Machine *machine = field->machine;
    TaskList level = {0};
    for (const Task *task = machine ? machine->tasks.first
                                    : snapshot->simulation->world.tasks.first;
         task; task = machine ? task->next : task->next_alive) {
        if (parent ? task->parent != parent : !is_kept_root(field, task)) {
            continue;
        }
        ARRAY_PUSH(snapshot->heap, level, task);
        for (size_t at = level.count - 1;
             at && number_task(snapshot, level.items[at - 1]) > number_task(snapshot, task); at--) {
            level.items[at] = level.items[at - 1];
            level.items[at - 1] = task;
        }
    }
    ARRAY_EACH (const Task *, task, level) {
        ARRAY_PUSH(snapshot->heap, *list, *task);
        if ((*task)->children) {
            tasks_list_in_order(snapshot, field, *task, list);
        }
    }
    heap_free(snapshot->heap, level.items);
}

static void make_task(Snapshot *snapshot, TaskGroup *group, Task *parent, uint32_t number) {
    World *world = &snapshot->simulation->world;
    const uint64_t *run = intern_table_run(&snapshot->tasks, number);
    Task *task = task_new(world, group);
    Dueness dueness = (Dueness)(run[TASK_STATUS] & STATUS_DUENESS);
    task->parent = parent;
    task->place = ++snapshot->tasks_made;
    task->paused = run[TASK_STATUS] & STATUS_PAUSED;
    task->joining = run[TASK_STATUS] & STATUS_JOINING;
    task->remaining = dueness == DUE_NOW ? 0 : dueness_time(dueness);
    task->pc = world->bytecode->code.items + run[TASK_PC];
    task->self = (uint32_t)run[TASK_SELF];
    task->frame = (uint32_t)run[TASK_FRAME];
    ARRAY_RESERVE(world->heap, task->stack, run[TASK_STACK_SIZE]);
    task->stack.count = run[TASK_STACK_SIZE];
    run += TASK_HEADER;
    ARRAY_EACH (Value, slot, task->stack) {
        slot->bits = *run++;
    }
    if (!task->paused && dueness != DUE_NEVER) {
        event_queue_set(world->heap, &world->tasks.waits, &task->event_handle,
                        dueness_time(dueness));
    }
    for (; run < intern_table_run_end(&snapshot->tasks, number); run++) {
        make_task(snapshot, task->group, task, (uint32_t)*run);
        task->children++;
    }
}

void tasks_decode(Snapshot *snapshot, Machine *machine, const uint64_t *run, const uint64_t *end) {
    World *world = &snapshot->simulation->world;
    for (Task *task = machine ? machine->tasks.first : world->tasks.first, *next; task;
         task = next) {
        next = machine ? task->next : task->next_alive;
        TaskGroup *group = task->group;
        if (task_machine(task) == machine) {
            event_queue_cancel(&world->tasks.waits, &task->event_handle);
            task_free(world, task);
            if (!machine && !group->first) {
                heap_free(world->heap, group);
            }
        }
    }
    snapshot->tasks_made = 0;
    world->group = &world->own_group;
    world->random = &world->own_group.random;
    for (; run < end; run++) {
        make_task(snapshot, machine ? &machine->tasks : NULL, NULL, (uint32_t)*run);
    }
}
