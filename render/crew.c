#define _GNU_SOURCE // sched_getaffinity
#include "render/crew.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    Worker worker;
    Crew *crew;
    pthread_t thread;
    bool failed;
} Member;

struct Crew {
    pthread_mutex_t lock;
    pthread_cond_t work_posted, work_done;
    unsigned round; // counts the calls of crew_run
    int busy;       // helpers inside the round
    bool open, closing;
    Job *job;
    void *context;
    int count;
    atomic_int next;
    int size; // the members that have started; the first is the caller
    Member members[];
};

int cores_allowed(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 1 ? (int)online : 1;
}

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
    Member *member = context;
    Crew *crew = member->crew;
    for (int index; (index = atomic_fetch_add(&crew->next, 1)) < crew->count;) {
        crew->job(crew->context, &member->worker, index);
    }
}

static void work(Member *member) {
    if (!heap_try(&member->worker.heap, take_jobs, member)) {
        member->failed = true;
        atomic_store(&member->crew->next, member->crew->count);
    }
}

static void *help(void *context) {
    Member *member = context;
    Crew *crew = member->crew;
    unsigned last_round = 0;
    pthread_mutex_lock(&crew->lock);
    while (!crew->closing) {
        if (!crew->open || crew->round == last_round) {
            pthread_cond_wait(&crew->work_posted, &crew->lock);
            continue;
        }
        last_round = crew->round;
        crew->busy++;
        pthread_mutex_unlock(&crew->lock);
        work(member);
        pthread_mutex_lock(&crew->lock);
        crew->busy--;
        pthread_cond_signal(&crew->work_done);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

static void disband(void *memory) {
    Crew *crew = memory;
    pthread_mutex_lock(&crew->lock);
    crew->closing = true;
    pthread_cond_broadcast(&crew->work_posted);
    pthread_mutex_unlock(&crew->lock);
    for (int i = 0; i < crew->size; i++) {
        if (i > 0) {
            pthread_join(crew->members[i].thread, NULL);
        }
        heap_close(&crew->members[i].worker.heap);
    }
    pthread_cond_destroy(&crew->work_done);
    pthread_cond_destroy(&crew->work_posted);
    pthread_mutex_destroy(&crew->lock);
}

Crew *crew_open(Heap *heap, int size) {
    Crew *crew = heap_alloc_finalized(heap, sizeof *crew + (size_t)size * sizeof(Member), disband);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->work_posted, NULL);
    pthread_cond_init(&crew->work_done, NULL);
    for (; crew->size < size; crew->size++) {
        Member *member = &crew->members[crew->size];
        *member = (Member){.worker = {heap_open(heap->allocator), crew->size}, .crew = crew};
        if (crew->size > 0) {
            thread_start(heap, &member->thread, help, member);
        }
    }
    return crew;
}

int crew_size(const Crew *crew) {
    return crew->size;
}

void crew_run(Heap *heap, Crew *crew, int count, Job *job, void *context) {
    pthread_mutex_lock(&crew->lock);
    crew->job = job;
    crew->context = context;
    crew->count = count;
    atomic_store(&crew->next, 0);
    crew->round++;
    crew->open = count > 1;
    if (crew->open) {
        pthread_cond_broadcast(&crew->work_posted);
    }
    pthread_mutex_unlock(&crew->lock);

    work(&crew->members[0]);

    pthread_mutex_lock(&crew->lock);
    crew->open = false; // a helper that wakes late has nothing to join
    while (crew->busy) {
        pthread_cond_wait(&crew->work_done, &crew->lock);
    }
    pthread_mutex_unlock(&crew->lock);

    const Error *error = NULL;
    for (Member *member = crew->members; member < crew->members + crew->size; member++) {
        error = member->failed ? &member->worker.heap.error : error;
        member->failed = false;
    }
    if (error) {
        heap_fail(heap, "%s", error->message);
    }
}
