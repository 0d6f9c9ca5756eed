// Threads that share out numbered jobs. The caller of crew_run works too.
#pragma once

#include "runtime/base/heap.h"

#include <pthread.h>

typedef struct {
    Heap heap;  // jobs fail through it; its blocks last as long as the crew
    int number; // below the crew's size
} Worker;

typedef void Job(void *context, Worker *worker, int index);

typedef struct Crew Crew;

// `size` counts the caller. heap_free ends the threads.
Crew *crew_open(Heap *heap, int size);
int crew_size(const Crew *crew);
// Runs the job for each index below `count`, and then passes any failure on through `heap`.
void crew_run(Heap *heap, Crew *crew, int count, Job *job, void *context);

// Those that the process may run on, which a batch system may hold below the machine's.
int cores_allowed(void);
// Starts a thread that takes no signals: they are the host's business, and a closed pipe is then an
// error like any other. Fails through the heap.
void thread_start(Heap *heap, pthread_t *thread, void *(*body)(void *), void *context);
