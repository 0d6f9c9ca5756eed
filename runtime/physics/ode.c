#include "runtime/physics/ode.h"

#include <pthread.h>
#include <stdio.h>

// These stand guard over ODE's own globals, and hold nothing between calls.
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static Heap *failing_heap;

static void initialize(void) {
    dInitODE2(0);
}

void ode_lock(void) {
    pthread_mutex_lock(&turn);
}

void ode_unlock(void) {
    pthread_mutex_unlock(&turn);
}

static void PRINTF_LIKE(2, 0) fail(int number, const char *format, va_list arguments) {
    (void)number;
    char cause[256];
    vsnprintf(cause, sizeof cause, format, arguments);
    heap_fail(failing_heap,
              "the rigid bodies cannot be solved (%s); use less extreme masses, "
              "sizes and speeds",
              cause);
}

static void ignore(int number, const char *format, va_list arguments) {
    (void)number, (void)format, (void)arguments;
}

void ode_run(Heap *heap, void (*body)(void *context), void *context) {
    pthread_once(&once, initialize);
    if (!dAllocateODEDataForThread(dAllocateMaskAll)) {
        heap_fail_out_of_memory(heap);
    }
    ode_lock();
    // A host that uses ODE itself gets its settings back.
    dMessageFunction *on_error = dGetErrorHandler(), *on_bug = dGetDebugHandler();
    dMessageFunction *on_message = dGetMessageHandler();
    unsigned long seed = dRandGetSeed();
    failing_heap = heap;
    dSetErrorHandler(fail);
    dSetDebugHandler(fail);
    dSetMessageHandler(ignore);
    dRandSetSeed(0);
    bool done = heap_try(heap, body, context);
    dRandSetSeed(seed);
    dSetErrorHandler(on_error);
    dSetDebugHandler(on_bug);
    dSetMessageHandler(on_message);
    ode_unlock();
    if (!done) {
        heap_fail_again(heap);
    }
}
