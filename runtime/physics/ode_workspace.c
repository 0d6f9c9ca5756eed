#include "runtime/physics/ode_workspace.h"

#include <stdalign.h>

// ODE passes its allocator no context. Like ODE's own globals, this is guarded by ode_run.
static OdeWorkspace *stepping;

typedef struct {
    alignas(16) Heap *owner;
} Header;

static void *take_block(dsizeint size) {
    Header *header = heap_resize(&stepping->storage, NULL, 1, sizeof *header + size);
    header->owner = &stepping->storage;
    return header + 1;
}

static void *keep_block(void *block, dsizeint size, dsizeint smaller_size) {
    (void)size, (void)smaller_size;
    return block;
}

static void free_block(void *block, dsizeint size) {
    (void)size;
    Header *header = (Header *)block - 1;
    heap_free(header->owner, header);
}

// A job runs when it waits for nothing, and ends when the jobs that it added to itself have too.
typedef struct dxCallReleasee {
    dThreadedCallFunction *run; // NULL once it has begun
    void *context;
    dcallindex_t index;
    ddependencycount_t awaited;
    struct dxCallReleasee *dependent, *next;
    bool failed;
    int *tell_failure;
} OdeJob;

static void push(OdeJob **list, OdeJob *job) {
    job->next = *list;
    *list = job;
}

static OdeJob *pop(OdeJob **list) {
    OdeJob *job = *list;
    *list = job->next;
    return job;
}

static void change_awaited(dThreadingImplementationID id, OdeJob *job, ddependencychange_t change) {
    OdeWorkspace *workspace = (OdeWorkspace *)id;
    for (; job && (job->awaited += change) == 0; job = job->dependent, change = -1) {
        if (job->run) {
            push(&workspace->ready_jobs, job);
            return;
        }
        if (job->tell_failure) {
            *job->tell_failure = job->failed;
        }
        if (job->dependent) {
            job->dependent->failed |= job->failed;
        }
        push(&workspace->spare_jobs, job);
    }
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is written to later
static void post_job(dThreadingImplementationID id, int *tell_failure, OdeJob **posted,
                     ddependencycount_t awaited, OdeJob *dependent, dCallWaitID wait,
                     dThreadedCallFunction *run, void *context, dcallindex_t index,
                     const char *name) {
    (void)wait, (void)name;
    OdeWorkspace *workspace = (OdeWorkspace *)id;
    OdeJob *job =
        workspace->spare_jobs ? pop(&workspace->spare_jobs) : HEAP_NEW(&workspace->storage, OdeJob);
    *job = (OdeJob){run, context, index, awaited, dependent, .tell_failure = tell_failure};
    if (posted) {
        *posted = job;
    }
    change_awaited(id, job, 0);
}

static void run_jobs(dThreadingImplementationID id, int *finished, dCallWaitID wait,
                     const dThreadedWaitTime *timeout, const char *name) {
    (void)wait, (void)timeout, (void)name;
    OdeWorkspace *workspace = (OdeWorkspace *)id;
    while (workspace->ready_jobs) {
        OdeJob *job = pop(&workspace->ready_jobs);
        dThreadedCallFunction *run = job->run;
        job->run = NULL;
        job->awaited = 1;
        job->failed |= !run(job->context, job->index, job);
        change_awaited(id, job, -1);
    }
    if (finished) {
        *finished = true;
    }
}

// With one thread there is nothing to lock or to wait for, and any handle but NULL will do.
static dMutexGroupID make_locks(dThreadingImplementationID id, dmutexindex_t count,
                                const char *const *names) {
    (void)count, (void)names;
    return (dMutexGroupID)id;
}

static void free_locks(dThreadingImplementationID id, dMutexGroupID locks) {
    (void)id, (void)locks;
}

static void use_lock(dThreadingImplementationID id, dMutexGroupID locks, dmutexindex_t index) {
    (void)id, (void)locks, (void)index;
}

static dCallWaitID make_wait(dThreadingImplementationID id) {
    return (dCallWaitID)id;
}

static void end_wait(dThreadingImplementationID id, dCallWaitID wait) {
    (void)id, (void)wait;
}

static unsigned count_threads(dThreadingImplementationID id) {
    (void)id;
    return 1;
}

static int reserve_jobs(dThreadingImplementationID id, ddependencycount_t count) {
    (void)id, (void)count;
    return true;
}

void ode_workspace_open(Heap *heap, OdeWorkspace *workspace, dWorldID world) {
    static const dWorldStepMemoryFunctionsInfo memory = {sizeof memory, take_block, keep_block,
                                                         free_block};
    static const dThreadingFunctionsInfo jobs = {
        sizeof jobs, make_locks, free_locks,     use_lock, use_lock,      make_wait,   end_wait,
        end_wait,    post_job,   change_awaited, run_jobs, count_threads, reserve_jobs};
    workspace->storage = heap_open(heap->allocator);
    workspace->storage.failures_to = heap;
    dWorldSetStepThreadingImplementation(world, &jobs, (dThreadingImplementationID)workspace);
    if (!dWorldSetStepMemoryManager(world, &memory)) {
        heap_fail_out_of_memory(heap);
    }
}

void ode_workspace_step(OdeWorkspace *workspace, dWorldID world, double span) {
    stepping = workspace;
    if (!dWorldQuickStep(world, span)) {
        heap_fail_out_of_memory(&workspace->storage);
    }
}
