#include "app/api/trials.h"

// Work is counted and not timed, so that the answer is the same on every machine. An action or an
// instant is 1, and all of it takes a second or so.
#define ALL_WORK 3000000
#define SOLVER_STEP_WORK 300
#define FRAME_WORK 3000
#define FRAMES_A_TRIAL 12
// The search has a note for steps that go round within an instant.
#define MAX_ACTIONS_AN_INSTANT 20000
// In seconds. It doubles while little happens.
#define FIRST_STRIDE 0.03125
#define LITTLE_WORK 2000

typedef struct {
    Monitor monitor;
    tk_world *world;
    int64_t work_left;
    uint64_t instant, actions; // the latest instant, and the actions within it
    Error error;
} TrialRun;

static void keep_error(void *context, const tk_message *message) {
    TrialRun *trial = context;
    if (message->severity == TK_ERROR && message->file) {
        error_set(&trial->error, "%s:%d: %s", message->file, message->line, message->text);
    } else if (message->severity == TK_ERROR) {
        error_set(&trial->error, "%s", message->text);
    }
}

static void count_action(Monitor *monitor, const Machine *machine, const Action *action) {
    (void)action;
    TrialRun *trial = CONTAINER_OF(monitor, TrialRun, monitor);
    Simulation *simulation = machine->simulation;
    trial->actions = trial->instant == simulation->instant.number ? trial->actions + 1 : 0;
    trial->instant = simulation->instant.number;
    trial->work_left = trial->actions == MAX_ACTIONS_AN_INSTANT ? 0 : trial->work_left - 1;
    if (trial->work_left <= 0) {
        world_fail(&simulation->world, "the trials are over");
    }
}

static void take_frame(void *context) {
    const tk_world *world = context;
    const Settings *settings = &world_runtime(world)->settings;
    Shot shot = {.width = settings->width, .height = settings->height};
    heap_free(world_runtime(world)->heap, director_capture(world->director, &shot));
}

// False if the run has failed or the work is used up.
static bool advance(TrialRun *trial, double until) {
    const Simulation *simulation = trial->world->simulation;
    for (double stride = FIRST_STRIDE; trial->work_left > 0;) {
        int64_t work_before = trial->work_left;
        uint64_t instant = simulation->instant.number;
        double from = tk_time(trial->world), to = lesser(from + stride, until);
        if (tk_advance(trial->world, to) != TK_OK) {
            return false;
        }
        trial->work_left -= (int64_t)(simulation->instant.number - instant);
        if (simulation_is_moving(simulation) || simulation->listeners.continuous.count) {
            double steps = (to - from) / tick_to_seconds(simulation->world.solver_step);
            trial->work_left -=
                (int64_t)(steps * (simulation_is_moving(simulation) ? SOLVER_STEP_WORK : 1));
        }
        if (to == until) {
            return true;
        }
        stride *= work_before - trial->work_left < LITTLE_WORK ? 2 : 1;
    }
    return false;
}

static bool run_through(TrialRun *trial) {
    tk_world *world = trial->world;
    const Settings *settings = &world_runtime(world)->settings;
    int64_t last = sample_count(settings) - 1;
    simulation_add_monitor(world->simulation, &trial->monitor);
    for (int frame = 0; frame < FRAMES_A_TRIAL && last >= 0; frame++) {
        Tick time = sample_time(settings, last * frame / (FRAMES_A_TRIAL - 1));
        if (!advance(trial, tick_to_seconds(time)) ||
            world_run(world, take_frame, world) != TK_OK) {
            return false;
        }
        trial->work_left -= FRAME_WORK;
    }
    return advance(trial, tk_world_settings(world).end) && tk_finish(world) == TK_OK;
}

static bool draws_at_random(const Program *program) {
    ARRAY_EACH (const Instruction, instruction, program->bytecode.code) {
        if (instruction->op == OP_NATIVE && (instruction->builtin->effects & EFFECT_RANDOM)) {
            return true;
        }
    }
    return false;
}

// Deadlines are the business of the timed search.
static void ignore_deadline(Simulation *simulation, const Deadline *deadline) {
    (void)simulation;
    (void)deadline;
}

static void close_trial(void *trial) {
    tk_close(((TrialRun *)trial)->world);
}

static tk_world_options trial_options(Heap *heap, const VerifyOptions *options) {
    tk_definition *definitions = HEAP_ARRAY(heap, tk_definition, options->definition_count + 1);
    for (size_t at = 0; at < options->definition_count; at++) {
        definitions[at] =
            (tk_definition){options->definitions[at].name, options->definitions[at].value};
    }
    tk_world_options run = tk_world_defaults();
    run.definitions = definitions;
    run.definition_count = options->definition_count;
    return run;
}

static void run_trials(Heap *heap, const tk_program *program, const VerifyOptions *options,
                       Findings *findings) {
    TrialRun *trial = heap_alloc_finalized(heap, sizeof *trial, close_trial);
    *trial = (TrialRun){.monitor.acted = count_action, .work_left = ALL_WORK};
    tk_world_options run = trial_options(heap, options);
    run.host = (tk_host){.message = keep_error, .context = trial};
    size_t wanted = draws_at_random(program->compiled) ? options->trials : options->trials > 0;
    for (; findings->trials < wanted; findings->trials++, run.seed++) {
        if (options->progress) {
            options->progress(options->context, findings->states, 0);
        }
        tk_close(trial->world);
        if (tk_open(program, &run, &trial->world) != TK_OK) {
            break;
        }
        trial->world->simulation->invariants.missed = options->is_timed ? NULL : ignore_deadline;
        if (!run_through(trial)) {
            break;
        }
    }
    if (findings->trials < wanted && trial->work_left > 0) {
        *findings = (Findings){.verdict = VERDICT_BROKEN,
                               .states = findings->states,
                               .trials = findings->trials + 1,
                               .finding.text = heap_format(heap, "%s", trial->error.message)};
    }
    heap_free(heap, trial);
}

Findings *program_verify(Heap *heap, const tk_program *program, const VerifyOptions *options) {
    // These runs need no camera's rehearsal, and follow no replay.
    tk_program plain = {.compiled = program->playback
                                        ? module_emit(heap, program->module, (Reporter){0})
                                        : program->compiled,
                        .calls_c = program->calls_c,
                        .never_rehearse = true};
    TrialRun *filmed = heap_alloc_finalized(heap, sizeof *filmed, close_trial);
    tk_world_options run = trial_options(heap, options);
    bool is_built = tk_open(&plain, &run, &filmed->world) == TK_OK;
    Findings *findings =
        verify_module(heap, program->module, is_built ? filmed->world->simulation : NULL, options);
    if (findings->verdict != VERDICT_BROKEN) {
        run_trials(heap, &plain, options, findings);
    }
    return findings;
}
