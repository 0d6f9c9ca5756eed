#include "tests/unit/verify/watcher.h"

#include "tests/support/support.h"
#include "verify/replay_file.h"

#include <ctype.h>
#include <stdlib.h>

#define MAX_RUN_STEPS 1500

static void free_program(void *program) {
    tk_program_free(*(tk_program **)program);
}

tk_program *compile_on(Heap *heap, const tk_program_options *scripts) {
    tk_program **program = heap_alloc_finalized(heap, sizeof(tk_program *), free_program);
    ck_assert_msg(tk_compile(scripts, program) == TK_OK, "%.3000s", scripts->scripts->text);
    return *program;
}

const Findings *verify_scripts(Heap *heap, const tk_program_options *scripts,
                               const VerifyOptions *options) {
    return program_verify(heap, compile_on(heap, scripts), options);
}

static uint32_t number_of_state(Watcher *watcher, const Simulation *simulation) {
    Heap *heap = watcher->heap;
    watcher->words.count = 0;
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        ARRAY_PUSH(heap, watcher->words, (uint64_t)machine->state);
        ARRAY_PUSH(heap, watcher->words, (uint64_t)machine->blocked);
    }
    ARRAY_EACH (const Channel, channel, simulation->channels) {
        ARRAY_PUSH(heap, watcher->words, channel->count);
    }
    ARRAY_EACH (const Variable, variable, simulation->program->classes.items[0].variables) {
        if (variable->name[0] == 'v' && isdigit((unsigned char)variable->name[1])) {
            ARRAY_PUSH(heap, watcher->words,
                       (uint64_t)simulation->world.variables.items[variable->slot].number);
        }
    }
    return intern_table_number(heap, &watcher->found, watcher->words.items, watcher->words.count);
}

static void note_found(void *watcher, Simulation *model) {
    number_of_state(watcher, model);
}

static void expect_found(Monitor *monitor, const Machine *machine) {
    Watcher *watcher = CONTAINER_OF(monitor, Watcher, monitor);
    size_t known = watcher->found.ends.count;
    if (watcher->awaits_receiver) {
        watcher->awaits_receiver = false;
    } else if (number_of_state(watcher, watcher->run) == known) {
        const tk_script *script = watcher->scripts->scripts;
        ck_abort_msg("the search missed the state after step %zu, of %s to \"%s\", in\n%.3000s",
                     watcher->steps, machine_name(machine), machine_state(machine)->name,
                     script->text ? script->text : script->path);
    }
    if (++watcher->steps % MAX_RUN_STEPS == 0) {
        world_fail(&watcher->run->world, "enough");
    }
}

static void expect_after_action(Monitor *monitor, const Machine *machine, const Action *action) {
    (void)action;
    expect_found(monitor, machine);
}

static void note_send(Monitor *monitor, const Port *sender, const Value *message) {
    (void)message;
    CONTAINER_OF(monitor, Watcher, monitor)->awaits_receiver = sender->channel->capacity == 0;
}

Watcher watcher_new(Heap *heap, const tk_program_options *scripts) {
    return (Watcher){{.acted = expect_after_action, .blocked = expect_found, .sent = note_send},
                     .heap = heap,
                     .scripts = scripts};
}

const Findings *watcher_search(Watcher *watcher, size_t max_states) {
    VerifyOptions options = {.max_states = max_states,
                             .max_bytes = 1 << 28,
                             .is_timed = watcher->is_timed,
                             .visit = note_found,
                             .context = watcher};
    return verify_scripts(watcher->heap, watcher->scripts, &options);
}

void watcher_run(Watcher *watcher, uint64_t seed) {
    tk_program *program;
    tk_world *world;
    ck_assert_int_eq(tk_compile(watcher->scripts, &program), TK_OK);
    ck_assert_int_eq(tk_open(program, &(tk_world_options){.seed = seed, .fps = seed}, &world),
                     TK_OK);
    watcher->run = world->simulation;
    watcher->awaits_receiver = false;
    simulation_add_monitor(watcher->run, &watcher->monitor);
    tk_finish(world);
    tk_close(world);
    tk_program_free(program);
}

bool run_fails(Heap *heap, const tk_program_options *scripts) {
    tk_world *world;
    ck_assert_int_eq(tk_open(compile_on(heap, scripts), &(tk_world_options){.seed = 1}, &world),
                     TK_OK);
    bool fails = tk_finish(world) != TK_OK;
    tk_close(world);
    return fails;
}

static void keep_message(void *context, const tk_message *message) {
    if (message->severity == TK_ERROR) {
        error_set(context, "%s", message->text);
    }
}

static void stop_after_replay(Monitor *monitor, const Machine *machine, const Action *action) {
    (void)monitor;
    (void)action;
    if (!machine->simulation->replay_driver) {
        world_fail(&machine->simulation->world, "enough");
    }
}

void expect_replay_to_break(Heap *heap, const tk_program_options *scripts,
                            const Findings *findings) {
    Error told = {0};
    const char *path = write_file(heap, temporary_folder(heap), "a.replay", "");
    replay_write(heap, &findings->replay, path);
    tk_program_options steered = *scripts;
    steered.replay = path;
    tk_program *program;
    tk_world *world;
    tk_world_options options = {
        .seed = 1, .endless = true, .host = {keep_message, .context = &told}};
    ck_assert_int_eq(program_compile(&steered, &program), TK_OK);
    ck_assert_int_eq(tk_open(program, &options, &world), TK_OK);
    // Steps without end may follow, and need not be waited for.
    simulation_add_monitor(world->simulation, &(Monitor){.acted = stop_after_replay});
    tk_advance(world, 1000);
    Buffer story = {0};
    describe_findings(heap, &story, findings);
    ck_assert_msg(replay_progress(world->simulation)->broke_invariant, "%s\n%.1900s\n%.1700s",
                  told.message, scripts->scripts->text, buffer_text(&story));
    tk_close(world);
    tk_program_free(program);
}

int system_count(int usual) {
    const char *asked = getenv("SYSTEMS");
    return asked ? (int)strtol(asked, NULL, 10) : usual;
}
