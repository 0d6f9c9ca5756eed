// Threads that share out numbered jobs. The caller of thread_pool_run works too.
#pragma once

#include "runtime/base/heap.h"

#include <pthread.h>

typedef struct {
    Heap heap;  // jobs fail through it; its blocks last as long as the thread pool
    int number; // below the thread pool's size
} Worker;

typedef void ThreadJob(void *context, Worker *worker, int index);

typedef struct ThreadPool ThreadPool;

// `size` counts the caller. heap_free ends the threads.
ThreadPool *thread_pool_open(Heap *heap, int size);
int thread_pool_size(const ThreadPool *pool);
// Runs the job for each index below `count`, and then passes any failure on through `heap`.
void thread_pool_run(Heap *heap, ThreadPool *pool, int count, ThreadJob *job, void *context);

// Starts a thread that takes no signals: they are the host's business, and a closed pipe is then an
// error like any other. Fails through the heap.
void thread_start(Heap *heap, pthread_t *thread, void *(*body)(void *), void *context);
