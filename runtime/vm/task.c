#include "runtime/vm/forms.h"
#include "runtime/vm/world.h"

#define TASK_FUEL 40

Task *task_new(World *world, TaskGroup *group) {
    if (world->tasks.count == MAX_TASKS) {
        world_fail(world, "over %d tasks are running, which is the limit", MAX_TASKS);
    }
    world->fuel -= TASK_FUEL;
    if (!group) {
        group = HEAP_NEW(world->heap, TaskGroup);
        group->random.state = world_fresh_seed(world);
    }
    Task *task = world->tasks.spare;
    if (task) {
        world->tasks.spare = task->next;
    } else {
        task = HEAP_NEW(world->heap, Task);
    }
    *task = (Task){.group = group,
                   .next = group->first,
                   .next_alive = world->tasks.first,
                   .stack = task->stack};
    if (task->next) {
        task->next->previous = task;
    }
    if (task->next_alive) {
        task->next_alive->previous_alive = task;
    }
    group->first = world->tasks.first = task;
    world->tasks.count++;
    return task;
}

void task_free(World *world, Task *task) {
    *(task->previous ? &task->previous->next : &task->group->first) = task->next;
    if (task->next) {
        task->next->previous = task->previous;
    }
    *(task->previous_alive ? &task->previous_alive->next_alive : &world->tasks.first) =
        task->next_alive;
    if (task->next_alive) {
        task->next_alive->previous_alive = task->previous_alive;
    }
    task->next = world->tasks.spare;
    world->tasks.spare = task;
    world->tasks.count--;
}

static void tell_activities(World *world, Task *task, ActivityNews news) {
    Activity *activity = task->activities;
    if (news == ACTIVITY_STOPPED || news == ACTIVITY_ENDED) {
        task->activities = NULL;
    }
    while (activity) {
        Activity *next = activity->next;
        activity->tell(world, activity, news);
        activity = next;
    }
}

// Returns the parent if it has waited for this task alone.
static Task *task_end(World *world, Task *task) {
    Task *parent = task->parent;
    TaskGroup *group = task->group;
    task_free(world, task);
    if (parent) {
        return --parent->children == 0 && parent->joining ? parent : NULL;
    }
    if (!group->first && group->on_done) {
        group->on_done(group);
    } else if (!group->first && !group->name) {
        heap_free(world->heap, group);
    }
    return NULL;
}

void task_resume(World *world, Task *task) {
    while (task) {
        Task *outer_task = world->tasks.running;
        TaskGroup *outer_group = world->group;
        Random *outer_random = world->random;
        world->tasks.running = task;
        world->group = task->group;
        world->random = &task->group->random;
        task->joining = false;
        task->running = true;
        tell_activities(world, task, ACTIVITY_ENDED);
        bool ended = vm_continue(world, task);
        task->running = false;
        world->tasks.running = outer_task;
        world->group = outer_group;
        world->random = outer_random;
        task = ended ? task_end(world, task) : NULL;
    }
}

void task_hurry(World *world, Task *task) {
    event_queue_cancel(&world->tasks.waits, &task->event_handle);
    tell_activities(world, task, ACTIVITY_HURRIED);
    task_resume(world, task);
}

static void launch(World *world, Task *task, const Instruction *pc, uint32_t self,
                   const Value *registers, int count) {
    ARRAY_RESERVE(world->heap, task->stack, FRAME_HEADER + count);
    task->stack.count = FRAME_HEADER + count;
    task->stack.items[0] = vm_outermost_return(world);
    task->stack.items[1].bits = 0;
    for (int at = 0; at < count; at++) {
        task->stack.items[FRAME_HEADER + at] = registers[at];
        value_share(world, registers[at]);
    }
    task->pc = pc;
    task->self = self;
    task->frame = FRAME_HEADER;
    task_resume(world, task);
}

void task_begin(World *world, TaskGroup *group, Entry entry, uint32_t self) {
    launch(world, task_new(world, group), world->bytecode->code.items + entry, self, NULL, 0);
}

void task_fork(World *world, bool by_itself, const Instruction *pc, uint32_t self,
               const Value *registers, int count) {
    Task *task = task_new(world, by_itself ? NULL : world->group);
    if (!by_itself) {
        task->parent = world->tasks.running;
        task->parent->children++;
    }
    launch(world, task, pc, self, registers, count);
}

Task *task_wait(World *world, Tick duration) {
    Task *task = world->tasks.running;
    if (duration < TICK_NEVER) {
        event_queue_set(world->heap, &world->tasks.waits, &task->event_handle,
                        world->now + duration);
    }
    world->vm.suspend = SUSPEND_AFTER;
    return task;
}

Task *task_wait_and_repeat(World *world, Tick duration) {
    Task *task = task_wait(world, duration);
    world->vm.suspend = SUSPEND_BEFORE;
    return task;
}

void task_wake(World *world, Task *task) {
    if (task->paused) {
        task->remaining = 0;
    } else {
        event_queue_set(world->heap, &world->tasks.waits, &task->event_handle, world->now);
    }
}

void task_add_activity(Task *task, Activity *activity) {
    activity->next = task->activities;
    task->activities = activity;
}

Tick duration_from_seconds(World *world, double seconds) {
    Tick ticks = tick_from_seconds(seconds);
    if (ticks < 0) {
        world_fail(world, "the delay is negative: %.10g s", seconds);
    }
    return ticks;
}

// stop, pause and resume spare the task that calls them, and those that wait for it.
static bool is_calling(const World *world, const Task *task) {
    for (const Task *caller = world->tasks.running; caller; caller = caller->parent) {
        if (caller == task) {
            return true;
        }
    }
    return task->running;
}

// Children come before their parents in the group's list, so no parent is freed first.
static void stop_tasks(Call *call) {
    World *world = call->world;
    for (Task *task = world->group->first, *next; task; task = next) {
        next = task->next;
        if (!is_calling(world, task)) {
            event_queue_cancel(&world->tasks.waits, &task->event_handle);
            tell_activities(world, task, ACTIVITY_STOPPED);
            if (task->parent) {
                task->parent->children--;
            }
            task_free(world, task);
        }
    }
}

static void pause_tasks(Call *call) {
    World *world = call->world;
    for (Task *task = world->group->first; task; task = task->next) {
        if (!task->paused && !is_calling(world, task)) {
            Tick due = event_queue_due(&world->tasks.waits, &task->event_handle);
            task->remaining = due == TICK_NEVER ? TICK_NEVER : due - world->now;
            task->paused = true;
            event_queue_cancel(&world->tasks.waits, &task->event_handle);
            tell_activities(world, task, ACTIVITY_PAUSED);
        }
    }
}

static void resume_tasks(Call *call) {
    World *world = call->world;
    Task *oldest = world->group->first;
    while (oldest && oldest->next) {
        oldest = oldest->next;
    }
    for (Task *task = oldest; task; task = task->previous) {
        if (!task->paused) {
            continue;
        }
        task->paused = false;
        if (task->remaining < TICK_NEVER) {
            event_queue_restore(world->heap, &world->tasks.waits, &task->event_handle,
                                world->now + task->remaining);
        }
        tell_activities(world, task, ACTIVITY_RESUMED);
    }
}

static void exact_time(Call *call) {
    give_number(call, seconds_without_error(take_number(call)));
}

static void wait_for(Call *call) {
    task_wait(call->world, duration_from_seconds(call->world, take_number(call)));
}

static void raise_event(Call *call) {
    world_raise(call->world, take_value(call));
}

static void call_closure(Call *call) {
    const Value *result = vm_call(call->world, call->slots[0], call->slots + 1, call->count - 1);
    slots_copy(call->slots, result, call->detail);
}

const Builtin form_call_closure = {"(closure, arguments); detail: the result's width",
                                   .call = call_closure, SAFE, .traits = TRAIT_GENERIC};

static void is_filming(Call *call) {
    give_bool(call, call->world->filming);
}

static const Builtin entries[] = {
    {"wait(number duration)", "Lets time pass.", .call = wait_for, .effects = EFFECT_WAITS, SAFE,
     DELAY(0), .intrinsic = INTRINSIC_WAIT},
    {"raise(event event)", "Tells every machine, in this instant.", .call = raise_event,
     .effects = EFFECT_CHANGES, SAFE, .intrinsic = INTRINSIC_RAISE},
    {"stop()", "Ends the machine's other tasks, and leaves their motions where they stand.",
     .call = stop_tasks, .effects = EFFECT_CHANGES | EFFECT_STEERS, SAFE,
     .intrinsic = INTRINSIC_STOP},
    {"pause()", "Holds the machine's other tasks and their motions.", .call = pause_tasks,
     .effects = EFFECT_CHANGES | EFFECT_STEERS, SAFE, .intrinsic = INTRINSIC_PAUSE},
    {"resume()", "Lets the machine's paused tasks go on.", .call = resume_tasks,
     .effects = EFFECT_CHANGES | EFFECT_STEERS, SAFE},
    {"number exact_time(number t)",
     "The time without the error that sums leave in it: 0.3 for 0.1 + 0.2.", .call = exact_time,
     SAFE},
    {"bool FILMING", "FALSE when no frames are drawn, so that mere decoration can be left out.",
     .call = is_filming, SAFE, .intrinsic = INTRINSIC_FILMING},
};
const BuiltinTable task_builtins = {"Tasks", entries, COUNT_OF(entries), NULL};
