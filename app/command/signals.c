#include "app/command/signals.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// The last one also wakes the watcher when the command is over.
static const int watched_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXCPU, SIGUSR2};
enum { GRACE_STEPS = 20, PATIENT_STEPS = 300, STEP_NANOSECONDS = 10000000 };

struct Signals {
    sigset_t set;
    pthread_t watcher;
    Files *files;
    atomic_int caught;
    atomic_bool patient, ended;
};

void die_of_signal(int number) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &set, NULL);
    raise(number);
    _exit(128 + number);
}

static void *watch(void *context) {
    Signals *signals = context;
    int number = 0;
    sigwait(&signals->set, &number);
    if (signals->ended && number == SIGUSR2) {
        return NULL;
    }
    signals->caught = number;
    for (int step = 0; step < (signals->patient ? PATIENT_STEPS : GRACE_STEPS) && !signals->ended;
         step++) {
        nanosleep(&(struct timespec){.tv_nsec = STEP_NANOSECONDS}, NULL);
    }
    files_sweep(signals->files);
    die_of_signal(number);
}

Signals *signals_watch(Heap *heap, Files *files) {
    Signals *signals = HEAP_NEW(heap, Signals);
    signals->files = files;
    sigemptyset(&signals->set);
    for (size_t index = 0; index < COUNT_OF(watched_signals); index++) {
        int number = watched_signals[index];
        struct sigaction action;
        sigaction(number, NULL, &action);
        // What nohup or a shell has told us to ignore stays ignored.
        if (action.sa_handler != SIG_IGN || number == SIGPIPE || number == SIGUSR2) {
            sigaddset(&signals->set, number);
        }
    }
    pthread_sigmask(SIG_BLOCK, &signals->set, NULL);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_IGN); // a file size limit is then a write error like any other
    int cause = pthread_create(&signals->watcher, NULL, watch, signals);
    if (cause) {
        heap_fail(heap, "cannot start a thread: %s", strerror(cause));
    }
    return signals;
}

void signals_be_patient(Signals *signals) {
    signals->patient = true;
}

int signals_caught(const Signals *signals) {
    // On a busy machine the watcher may not have woken yet.
    sigset_t pending;
    sigpending(&pending);
    for (size_t index = 0; index < COUNT_OF(watched_signals); index++) {
        int number = watched_signals[index];
        if (number != SIGPIPE && sigismember(&pending, number)) {
            return number;
        }
    }
    return signals->caught;
}

void signals_end(Signals *signals) {
    signals->ended = true;
    pthread_kill(signals->watcher, SIGUSR2);
    pthread_join(signals->watcher, NULL);
    if (signals_caught(signals)) {
        die_of_signal(signals_caught(signals));
    }
}
