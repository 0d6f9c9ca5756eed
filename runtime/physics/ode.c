#include "runtime/physics/ode.h"

#include <pthread.h>
#include <stdio.h>

// ODE's handlers belong to the whole process. Ours are put in once, and pass on what happens
// outside ode_run, so that a host that uses ODE itself still hears of its own errors.
static pthread_once_t once = PTHREAD_ONCE_INIT;
static dMessageFunction *hosts_error, *hosts_bug, *hosts_message;
static _Thread_local Heap *failing_heap;
static pthread_mutex_t mesh_caches = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool holds_mesh_caches;

static void release_mesh_caches(void) {
    if (holds_mesh_caches) {
        holds_mesh_caches = false;
        pthread_mutex_unlock(&mesh_caches);
    }
}

int ode_collide(dGeomID a, dGeomID b, int most, dContactGeom *contacts) {
    if (dGeomGetClass(a) == dTriMeshClass || dGeomGetClass(b) == dTriMeshClass) {
        pthread_mutex_lock(&mesh_caches);
        holds_mesh_caches = true;
    }
    int count = dCollide(a, b, most, contacts, sizeof *contacts);
    release_mesh_caches();
    return count;
}

static void PRINTF_LIKE(3, 0)
    fail(dMessageFunction *host, int number, const char *format, va_list arguments) {
    if (!failing_heap && host) {
        host(number, format, arguments);
        return;
    }
    char cause[256];
    vsnprintf(cause, sizeof cause, format, arguments);
    if (failing_heap) {
        heap_fail(failing_heap, "contacts cannot be found (%s); use less extreme sizes and speeds",
                  cause);
    }
    fprintf(stderr, "ODE error %d: %s\n", number, cause);
}

static void PRINTF_LIKE(2, 0) on_error(int number, const char *format, va_list arguments) {
    fail(hosts_error, number, format, arguments);
}

static void PRINTF_LIKE(2, 0) on_bug(int number, const char *format, va_list arguments) {
    fail(hosts_bug, number, format, arguments);
}

static void PRINTF_LIKE(2, 0) on_message(int number, const char *format, va_list arguments) {
    if (!failing_heap) {
        fail(hosts_message, number, format, arguments);
    }
}

static void initialize(void) {
    dInitODE2(0);
    hosts_error = dGetErrorHandler();
    hosts_bug = dGetDebugHandler();
    hosts_message = dGetMessageHandler();
    dSetErrorHandler(on_error);
    dSetDebugHandler(on_bug);
    dSetMessageHandler(on_message);
}

void ode_run(Heap *heap, void (*body)(void *context), void *context) {
    pthread_once(&once, initialize);
    if (!dAllocateODEDataForThread(dAllocateMaskAll)) {
        heap_fail_out_of_memory(heap);
    }
    Heap *outer = failing_heap;
    failing_heap = heap;
    bool done = heap_try(heap, body, context);
    failing_heap = outer;
    if (!done) {
        release_mesh_caches();
        heap_fail_again(heap);
    }
}
