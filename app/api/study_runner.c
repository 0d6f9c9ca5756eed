// Does the runs of a study on many threads. What they say is held back, so that the host hears
// them one after another.
#include "app/api/study.h"
#include "render/renderer.h"
#include "runtime/base/thread_pool.h"

#include <stdatomic.h>
#include <string.h>

// A run that has said more than MOST_HELD bytes waits for its turn, so memory stays flat.
enum { RUNS_A_THREAD = 32, MOST_HELD = 1 << 18, STEPS = 64, INSTANTS_A_STEP = 50000 };

typedef struct RunBatch RunBatch;

// A message; or else, if it has no `message.text`, a printed line or a piece of a table.
typedef struct {
    tk_message message;
    const char *line;
    size_t size;
    bool is_of_lock_up, is_of_table, is_header;
    RecordKind table;
} HeldOutput;

typedef struct {
    RunBatch *batch;
    size_t number;
    Heap heap;   // its own, since runs end in any order
    Heap spoken; // of `outputs`
    ARRAY(HeldOutput) outputs;
    size_t held;
    tk_world *world;
    RunOutcome outcome;
    tk_status status;
    bool is_over;
} StudyRun;

struct RunBatch {
    tk_study *study;
    pthread_mutex_t lock;
    pthread_cond_t turn_passed;
    StudyRun *runs;
    size_t count, turn;
    size_t done, total; // of the runs of all batches
    bool cancelled;
    size_t locked_run;   // the one whose lock-up is told in full, or SIZE_MAX
    atomic_bool stopped; // by a cancellation, or by a run that failed in its turn
};

static void say(StudyRun *run, const HeldOutput *output) {
    RunBatch *batch = run->batch;
    if (output->is_of_table) {
        study_write_records(batch->study, &(RecordPiece){output->table, output->is_header,
                                                         output->line, output->size});
        return;
    }
    if (!output->message.text) {
        study_print(batch->study, output->line, output->size);
        return;
    }
    if (output->is_of_lock_up && batch->locked_run == SIZE_MAX) {
        batch->locked_run = run->number;
    }
    if (!output->is_of_lock_up || batch->locked_run == run->number || run->status != TK_OK) {
        study_tell(batch->study, run->number, &output->message);
    }
}

// Call it only in the run's turn.
static void say_held(StudyRun *run) {
    ARRAY_EACH (const HeldOutput, output, run->outputs) {
        if (!run->batch->stopped) {
            say(run, output);
        }
    }
    heap_close(&run->spoken);
    run->spoken = heap_open(&run->batch->study->handle.allocator);
    memset(&run->outputs, 0, sizeof run->outputs);
    run->held = 0;
}

typedef struct {
    StudyRun *run;
    HeldOutput output;
} Holding;

static const char *copy_text(Heap *heap, const char *text) {
    return text ? heap_format(heap, "%s", text) : NULL;
}

static void copy_output(void *context) {
    Holding *holding = context;
    StudyRun *run = holding->run;
    Heap *heap = &run->spoken;
    HeldOutput output = holding->output;
    output.line = output.line ? heap_copy(heap, output.line, output.size, 1) : NULL;
    output.message.text = copy_text(heap, output.message.text);
    output.message.file = copy_text(heap, output.message.file);
    output.message.formatted = copy_text(heap, output.message.formatted);
    ARRAY_PUSH(heap, run->outputs, output);
}

static void hold(StudyRun *run, HeldOutput output) {
    RunBatch *batch = run->batch;
    run->held += output.size + sizeof output;
    if (run->held <= MOST_HELD && heap_try(&run->spoken, copy_output, &(Holding){run, output})) {
        return;
    }
    pthread_mutex_lock(&batch->lock);
    while (batch->runs + batch->turn != run) {
        pthread_cond_wait(&batch->turn_passed, &batch->lock);
    }
    say_held(run);
    if (!batch->stopped) {
        say(run, &output);
    }
    pthread_mutex_unlock(&batch->lock);
}

static void hold_message(void *context, const tk_message *message) {
    StudyRun *run = context;
    if (message->severity == TK_ERROR) {
        run->status = TK_FAILED;
    }
    bool is_of_lock_up =
        message->severity == TK_NOTE && run->world && run->world->simulation->locked_up;
    hold(run, (HeldOutput){.message = *message,
                           .size = strlen(message->formatted),
                           .is_of_lock_up = is_of_lock_up});
}

static void hold_print(void *context, const char *line, size_t size) {
    hold(context, (HeldOutput){.line = line, .size = size});
}

static void hold_records(void *context, const RecordPiece *piece) {
    hold(context, (HeldOutput){.line = piece->bytes,
                               .size = piece->size,
                               .is_of_table = true,
                               .is_header = piece->is_header,
                               .table = piece->kind});
}

static const char *check_file(void *run, const char *path) {
    return study_check_file(((StudyRun *)run)->batch->study, path);
}

static void *resize(void *run, void *memory, size_t size) {
    return study_resize(((StudyRun *)run)->batch->study, memory, size);
}

// The caller holds the lock.
static void tell_progress(RunBatch *batch) {
    const tk_study_options *options = &batch->study->options;
    if (!batch->stopped && options->progress &&
        !options->progress(options->context, batch->done, batch->total)) {
        batch->stopped = batch->cancelled = true;
    }
}

// A thread that finds the lock taken goes on, since it asks again a moment later.
static bool should_stop(RunBatch *batch) {
    if (!pthread_mutex_trylock(&batch->lock)) {
        tell_progress(batch);
        pthread_mutex_unlock(&batch->lock);
    }
    return batch->stopped;
}

static tk_status simulate(StudyRun *run) {
    const tk_study *study = run->batch->study;
    tk_world_options options = study_run_options(study, &run->heap, run->number);
    options.filming = false;
    options.host = (tk_host){.message = hold_message,
                             .print = hold_print,
                             .check_file = check_file,
                             .resize = resize,
                             .context = run};
    Figures *figures = NULL;
    RecordSink sink = {.take = hold_records, .context = run};
    const char *events = study->options.events;
    tk_status status = tk_open(study->program, &options, &run->world);
    // The events come first, since their file may move the end.
    if (status != TK_OK || (events && (status = tk_load_events(run->world, events)) != TK_OK) ||
        (status = study_measure(study, run->number, run->world, sink, &figures)) != TK_OK) {
        return status;
    }
    tk_settings settings = tk_world_settings(run->world);
    // The stride follows the work, so that a cancellation is seen soon however long the run is.
    const Instant *instant = &run->world->simulation->instant;
    double length = settings.end - settings.start, stride = lesser(length / STEPS, 1);
    while (status == TK_OK && stride > 0 && tk_time(run->world) + stride < settings.end) {
        if (should_stop(run->batch)) {
            return TK_FAILED;
        }
        uint64_t before = instant->number;
        status = tk_advance(run->world, tk_time(run->world) + stride);
        stride = instant->number - before < INSTANTS_A_STEP ? lesser(2 * stride, length / STEPS)
                                                            : stride / 2;
    }
    return status != TK_OK ? status : study_finish_run(run->world, figures, &run->outcome);
}

static void try_run(void *context) {
    StudyRun *run = context;
    run->status = simulate(run);
    if (run->outcome.profile) {
        Profile *copy = HEAP_NEW(&run->heap, Profile);
        profile_merge(&run->heap, copy, run->outcome.profile);
        run->outcome.profile = copy;
    }
    FigureList *list = &run->outcome.figures;
    if (list->count) {
        list->items = heap_copy(&run->heap, list->items, list->count, sizeof(Figure));
    }
    ARRAY_EACH (Figure, figure, *list) {
        figure->subject = copy_text(&run->heap, figure->subject);
        figure->measure = copy_text(&run->heap, figure->measure);
    }
}

static void pass_turns(RunBatch *batch) {
    for (; batch->turn < batch->count && batch->runs[batch->turn].is_over; batch->turn++) {
        StudyRun *run = &batch->runs[batch->turn];
        say_held(run);
        batch->stopped = batch->stopped || run->status != TK_OK;
        batch->done++;
        tell_progress(batch);
    }
    pthread_cond_broadcast(&batch->turn_passed);
}

static void do_run(void *context, Worker *worker, int index) {
    (void)worker;
    RunBatch *batch = context;
    StudyRun *run = &batch->runs[index];
    if (should_stop(batch) || !heap_try(&run->heap, try_run, run)) {
        run->status = TK_FAILED;
    }
    tk_close(run->world);
    pthread_mutex_lock(&batch->lock);
    run->is_over = true;
    pass_turns(batch);
    pthread_mutex_unlock(&batch->lock);
}

static void end_runs(RunBatch *batch) {
    for (size_t at = 0; at < batch->count; at++) {
        heap_close(&batch->runs[at].heap);
        heap_close(&batch->runs[at].spoken);
    }
    batch->count = batch->turn = 0;
}

static void end_batch(void *memory) {
    RunBatch *batch = memory;
    end_runs(batch);
    pthread_cond_destroy(&batch->turn_passed);
    pthread_mutex_destroy(&batch->lock);
}

static tk_status tell_failure(tk_study *study, const StudyRun *run) {
    if (*run->heap.error.message) {
        heap_fail_with(&study->handle.heap, &run->heap.error);
    }
    if (run->status == TK_FAILED) {
        study->is_telling_failure = true;
        study_tell_how_to_repeat(study, "to repeat this run alone", run->number);
    }
    return run->status;
}

// Adds the figures of a batch that has ended, up to its first failure.
static tk_status collect(const RunBatch *batch) {
    if (batch->cancelled) {
        return TK_CANCELLED;
    }
    for (const StudyRun *run = batch->runs; run < batch->runs + batch->count; run++) {
        if (run->status != TK_OK) {
            return tell_failure(batch->study, run);
        }
        study_add(batch->study, run->number, &run->outcome);
    }
    study_check_records(batch->study);
    return TK_OK;
}

static bool is_wanted(const Results *results, size_t run) {
    return !results->designs.items[run % results_designs(results)].is_dropped;
}

tk_status study_perform(tk_study *study, size_t first, size_t end) {
    size_t threads = (size_t)render_threads(study->options.threads);
    threads = end - first < threads ? end - first : threads;
    if (!threads) {
        return TK_OK;
    }
    size_t room = threads * RUNS_A_THREAD;
    Heap *heap = heap_scratch(&study->handle.heap);
    StudyRun *runs = HEAP_ARRAY(heap, StudyRun, room);
    RunBatch *batch = heap_alloc_finalized(heap, sizeof *batch, end_batch);
    *batch = (RunBatch){
        .study = study,
        .runs = runs,
    };
    for (size_t run = first; run < end; run++) {
        batch->total += is_wanted(&study->results, run);
    }
    batch->locked_run = results_lock_ups(&study->results, 0).count ? 0 : SIZE_MAX;
    pthread_mutex_init(&batch->lock, NULL);
    pthread_cond_init(&batch->turn_passed, NULL);
    ThreadPool *pool = thread_pool_open(heap, (int)threads);
    tk_status status = TK_OK;
    for (size_t next = first; next < end && status == TK_OK; end_runs(batch)) {
        for (; batch->count < room && next < end; next++) {
            if (!is_wanted(&study->results, next)) {
                continue;
            }
            runs[batch->count++] = (StudyRun){.batch = batch,
                                              .number = next,
                                              .heap = heap_open(&study->handle.allocator),
                                              .spoken = heap_open(&study->handle.allocator)};
        }
        thread_pool_run(heap, pool, (int)batch->count, do_run, batch);
        status = collect(batch);
    }
    heap_free(&study->handle.heap, heap);
    return status;
}
