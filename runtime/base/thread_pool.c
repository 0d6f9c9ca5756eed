#include "runtime/base/thread_pool.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>

typedef struct {
    Worker worker;
    ThreadPool *pool;
    pthread_t id;
    bool failed;
} PoolThread;

struct ThreadPool {
    pthread_mutex_t lock;
    pthread_cond_t work_posted, work_done;
    unsigned round; // counts the calls of thread_pool_run
    int busy;       // helpers inside the round
    bool open, closing;
    ThreadJob *job;
    void *context;
    int count;
    atomic_int next;
    int size; // the threads that have started; the first is the caller
    PoolThread threads[];
};

void thread_start(Heap *heap, pthread_t *thread, void *(*body)(void *), void *context) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int cause = pthread_create(thread, NULL, body, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (cause) {
        heap_fail(heap, "cannot start a thread: %s", strerror(cause));
    }
}

static void take_jobs(void *context) {
    PoolThread *thread = context;
    ThreadPool *pool = thread->pool;
    for (int index; (index = atomic_fetch_add(&pool->next, 1)) < pool->count;) {
        pool->job(pool->context, &thread->worker, index);
    }
}

static void work(PoolThread *thread) {
    if (!heap_try(&thread->worker.heap, take_jobs, thread)) {
        thread->failed = true;
        atomic_store(&thread->pool->next, thread->pool->count);
    }
}

static void *run_helper(void *context) {
    PoolThread *thread = context;
    ThreadPool *pool = thread->pool;
    unsigned last_round = 0;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        if (!pool->open || pool->round == last_round) {
            pthread_cond_wait(&pool->work_posted, &pool->lock);
            continue;
        }
        last_round = pool->round;
        pool->busy++;
        pthread_mutex_unlock(&pool->lock);
        work(thread);
        pthread_mutex_lock(&pool->lock);
        pool->busy--;
        pthread_cond_signal(&pool->work_done);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void close_pool(void *memory) {
    ThreadPool *pool = memory;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->work_posted);
    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < pool->size; i++) {
        if (i > 0) {
            pthread_join(pool->threads[i].id, NULL);
        }
        heap_close(&pool->threads[i].worker.heap);
    }
    pthread_cond_destroy(&pool->work_done);
    pthread_cond_destroy(&pool->work_posted);
    pthread_mutex_destroy(&pool->lock);
}

ThreadPool *thread_pool_open(Heap *heap, int size) {
    ThreadPool *pool =
        heap_alloc_finalized(heap, sizeof *pool + (size_t)size * sizeof(PoolThread), close_pool);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work_posted, NULL);
    pthread_cond_init(&pool->work_done, NULL);
    for (; pool->size < size; pool->size++) {
        PoolThread *thread = &pool->threads[pool->size];
        *thread = (PoolThread){.worker = {heap_open(heap->allocator), pool->size}, .pool = pool};
        if (pool->size > 0) {
            thread_start(heap, &thread->id, run_helper, thread);
        }
    }
    return pool;
}

int thread_pool_size(const ThreadPool *pool) {
    return pool->size;
}

void thread_pool_run(Heap *heap, ThreadPool *pool, int count, ThreadJob *job, void *context) {
    pthread_mutex_lock(&pool->lock);
    pool->job = job;
    pool->context = context;
    pool->count = count;
    atomic_store(&pool->next, 0);
    pool->round++;
    pool->open = count > 1;
    if (pool->open) {
        pthread_cond_broadcast(&pool->work_posted);
    }
    pthread_mutex_unlock(&pool->lock);

    work(&pool->threads[0]);

    pthread_mutex_lock(&pool->lock);
    pool->open = false; // a helper that wakes late has nothing to join
    while (pool->busy) {
        pthread_cond_wait(&pool->work_done, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);

    const Error *error = NULL;
    for (PoolThread *thread = pool->threads; thread < pool->threads + pool->size; thread++) {
        error = thread->failed ? &thread->worker.heap.error : error;
        thread->failed = false;
    }
    if (error) {
        heap_fail_with(heap, error);
    }
}
