#include "tests/fuzz/sandbox.h"

#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_BUDGET = 48 << 20, MAX_ACTIONS = 3000, MAX_INSTANTS = 150 };

// libFuzzer gives a target no context to keep these in.
static atomic_size_t memory_taken;
static char written_path[PATH_MAX];

typedef struct {
    Monitor monitor;
    int actions;
} ActionCounter;

// scripts/fuzz makes the folder and removes it.
static const char *folder(void) {
    const char *path = getenv("TOOKIMA_SANDBOX");
    if (!path) {
        fputs("TOOKIMA_SANDBOX names no folder; use scripts/fuzz\n", stderr);
        exit(2);
    }
    return path;
}

const char *sandbox_write(const char *name, const void *bytes, size_t size) {
    snprintf(written_path, sizeof written_path, "%s/%s", folder(), name);
    remove(written_path); // some file systems flush a file that is written over
    FILE *file = fopen(written_path, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0) {
        abort();
    }
    return written_path;
}

static const char *check_file(void *context, const char *path) {
    (void)context;
    size_t length = strlen(folder());
    bool is_inside = !strncmp(path, folder(), length) && path[length] == '/' && !strstr(path, "..");
    return is_inside ? NULL : "the file lies outside the sandbox";
}

// Freeing gives nothing back, so the budget bounds work as well.
static void *resize(void *context, void *memory, size_t size) {
    bool is_refused = size && atomic_fetch_add(&memory_taken, size) + size > MEMORY_BUDGET;
    return is_refused ? NULL : system_allocator.resize(context, memory, size);
}

static void check_message(void *context, const tk_message *message) {
    (void)context;
    if (!*message->text || (message->file && (message->line < 1 || message->column < 1))) {
        abort();
    }
}

tk_host sandbox_host(void) {
    memory_taken = 0;
    return (tk_host){.message = check_message, .check_file = check_file, .resize = resize};
}

tk_program *sandbox_compile(const char *name, const char *replay) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder(), name);
    tk_script script = {path, NULL};
    tk_program_options options = {
        .scripts = &script, .script_count = 1, .replay = replay, .host = sandbox_host()};
    tk_program *program = NULL;
    program_compile(&options, &program); // tk_compile would run a replay with no bound
    return program;
}

static void count_action(Monitor *monitor, const Machine *machine, const Action *action) {
    (void)action;
    if (++((ActionCounter *)monitor)->actions > MAX_ACTIONS) {
        world_fail(&machine->simulation->world, "the run is long enough");
    }
}

static void add_counter(void *context) {
    tk_world *world = context;
    ActionCounter *counter = HEAP_NEW(&world->handle.heap, ActionCounter);
    counter->monitor.acted = count_action;
    simulation_add_monitor(world->simulation, &counter->monitor);
}

tk_world *sandbox_open(tk_program *program) {
    program->never_rehearse = true; // a rehearsal would be a whole run with no bound
    tk_world_options options = tk_world_defaults();
    options.width = 32;
    options.height = 24;
    options.host = sandbox_host();
    tk_world *world = NULL;
    if (tk_open(program, &options, &world) == TK_OK && world_try(world, add_counter, world)) {
        tk_close(world);
        return NULL;
    }
    return world;
}

static void run_instants(void *context) {
    tk_world *world = context;
    Simulation *simulation = world->simulation;
    director_advance(world->director, simulation->world.now);
    for (int instant = 0; instant < MAX_INSTANTS; instant++) {
        if (simulation_next_instant(simulation) > simulation->world.settings.end) {
            simulation_finish(simulation);
            return;
        }
        director_advance(world->director, simulation_next_instant(simulation));
    }
}

bool sandbox_run(tk_world *world) {
    return world_run(world, run_instants, world) == TK_OK;
}
