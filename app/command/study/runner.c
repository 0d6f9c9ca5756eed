// Many runs at once, which show themselves as if they came one after another.
#include "app/api/handles.h"
#include "app/command/console.h"
#include "app/command/signals.h"
#include "app/command/study/study.h"
#include "runtime/base/thread_pool.h"

#include <stdatomic.h>
#include <string.h>

// A run that has said more than MOST_HELD bytes waits for its turn, so memory stays flat.
enum { RUNS_A_THREAD = 32, MOST_HELD = 1 << 18, STEPS = 64 };

typedef struct Batch Batch;

// A printed line if it has no `message.text`.
typedef struct {
    tk_message message;
    const char *line;
    size_t size;
    bool is_of_lock_up;
} Remark;

typedef struct {
    Batch *batch;
    size_t number;
    Heap heap;   // its own, since runs end in any order
    Heap spoken; // of `remarks`
    ARRAY(Remark) remarks;
    size_t held;
    tk_world *world;
    tk_settings settings;
    FigureList figures;
    tk_status status;
    bool is_over;
} Trial;

struct Batch {
    Study *study;
    pthread_mutex_t lock;
    pthread_cond_t turn_passed;
    Trial *trials;
    size_t count, turn;
    size_t first, end;   // of all the runs, for the progress bar
    size_t locked_run;   // the one whose lock-up is told in full, or SIZE_MAX
    atomic_bool stopped; // a run has failed in its turn, and the later ones do not matter
};

static void say(Trial *trial, const Remark *remark) {
    Batch *batch = trial->batch;
    const tk_host *host = &batch->study->options.host;
    if (!remark->message.text) {
        host->print(host->context, remark->line, remark->size);
        return;
    }
    if (remark->is_of_lock_up && batch->locked_run == SIZE_MAX) {
        batch->locked_run = trial->number;
    }
    if (!remark->is_of_lock_up || batch->locked_run == trial->number || trial->status != TK_OK) {
        study_tell(batch->study, trial->number, &remark->message);
    }
}

// Only in the trial's turn.
static void say_held(Trial *trial) {
    ARRAY_EACH (const Remark, remark, trial->remarks) {
        if (!trial->batch->stopped) {
            say(trial, remark);
        }
    }
    heap_close(&trial->spoken);
    trial->spoken = heap_open(&system_allocator);
    memset(&trial->remarks, 0, sizeof trial->remarks);
    trial->held = 0;
}

typedef struct {
    Trial *trial;
    Remark remark;
} Holding;

static const char *copy_text(Heap *heap, const char *text) {
    return text ? heap_format(heap, "%s", text) : NULL;
}

static void copy_remark(void *context) {
    Holding *holding = context;
    Trial *trial = holding->trial;
    Heap *heap = &trial->spoken;
    Remark remark = holding->remark;
    remark.line = remark.line ? heap_copy(heap, remark.line, remark.size, 1) : NULL;
    remark.message.text = copy_text(heap, remark.message.text);
    remark.message.file = copy_text(heap, remark.message.file);
    remark.message.formatted = copy_text(heap, remark.message.formatted);
    ARRAY_PUSH(heap, trial->remarks, remark);
}

static void hold(Trial *trial, Remark remark) {
    Batch *batch = trial->batch;
    trial->held += remark.size + sizeof remark;
    if (trial->held <= MOST_HELD &&
        heap_try(&trial->spoken, copy_remark, &(Holding){trial, remark})) {
        return;
    }
    pthread_mutex_lock(&batch->lock);
    while (batch->trials + batch->turn != trial) {
        pthread_cond_wait(&batch->turn_passed, &batch->lock);
    }
    say_held(trial);
    if (!batch->stopped) {
        say(trial, &remark);
    }
    pthread_mutex_unlock(&batch->lock);
}

static void hold_message(void *context, const tk_message *message) {
    Trial *trial = context;
    if (message->severity == TK_ERROR) {
        trial->status = TK_FAILED;
    }
    bool is_of_lock_up =
        message->severity == TK_NOTE && trial->world && trial->world->simulation->locked_up;
    hold(trial, (Remark){.message = *message,
                         .size = strlen(message->formatted),
                         .is_of_lock_up = is_of_lock_up});
}

static void hold_print(void *context, const char *line, size_t size) {
    hold(context, (Remark){.line = line, .size = size});
}

static const char *check_file(void *context, const char *path) {
    const tk_host *host = &((Trial *)context)->batch->study->options.host;
    return host->check_file(host->context, path);
}

static bool should_stop(const Batch *batch) {
    return batch->stopped || signals_caught(batch->study->run->command->signals);
}

static tk_status simulate(Trial *trial) {
    const Study *study = trial->batch->study;
    tk_world_options options = study_options(study, &trial->heap, trial->number);
    options.filming = false;
    options.host = (tk_host){
        .message = hold_message, .print = hold_print, .check_file = check_file, .context = trial};
    Figures *figures = NULL;
    const char *events = option_text(study->run->command, "--events");
    tk_status status = tk_open(study->run->program, &options, &trial->world);
    // The events come first, since their file may move the end.
    if (status != TK_OK || (events && (status = tk_load_events(trial->world, events)) != TK_OK) ||
        (status = study_measure(study, trial->world, &figures)) != TK_OK) {
        return status;
    }
    const tk_settings *settings = &trial->settings;
    trial->settings = tk_world_settings(trial->world);
    for (int step = 1; step < STEPS && status == TK_OK; step++) {
        double time = settings->start + (settings->end - settings->start) * step / STEPS;
        if (should_stop(trial->batch)) {
            return TK_FAILED;
        }
        status = time > tk_time(trial->world) ? tk_advance(trial->world, time) : TK_OK;
    }
    if (status != TK_OK || (status = tk_finish(trial->world)) != TK_OK) {
        return status;
    }
    return study_list(trial->world, figures, &trial->figures);
}

static void try_run(void *context) {
    Trial *trial = context;
    trial->status = simulate(trial);
    FigureList *list = &trial->figures;
    if (list->count) {
        list->items = heap_copy(&trial->heap, list->items, list->count, sizeof(Figure));
    }
    ARRAY_EACH (Figure, figure, *list) {
        figure->subject = copy_text(&trial->heap, figure->subject);
        figure->measure = copy_text(&trial->heap, figure->measure);
    }
}

static void pass_turns(Batch *batch) {
    for (; batch->turn < batch->count && batch->trials[batch->turn].is_over; batch->turn++) {
        Trial *trial = &batch->trials[batch->turn];
        say_held(trial);
        batch->stopped = batch->stopped || trial->status != TK_OK;
        size_t done = trial->number + 1 - batch->first, all = batch->end - batch->first;
        console_progress(batch->study->run->command->console, (double)done / (double)all,
                         "run %zu of %zu", done, all);
    }
    pthread_cond_broadcast(&batch->turn_passed);
}

static void do_run(void *context, Worker *worker, int index) {
    (void)worker;
    Batch *batch = context;
    Trial *trial = &batch->trials[index];
    if (should_stop(batch) || !heap_try(&trial->heap, try_run, trial)) {
        trial->status = TK_FAILED;
    }
    tk_close(trial->world);
    pthread_mutex_lock(&batch->lock);
    trial->is_over = true;
    pass_turns(batch);
    pthread_mutex_unlock(&batch->lock);
}

static void end_trials(Batch *batch) {
    for (size_t at = 0; at < batch->count; at++) {
        heap_close(&batch->trials[at].heap);
        heap_close(&batch->trials[at].spoken);
    }
    batch->count = batch->turn = 0;
}

static void end_batch(void *memory) {
    Batch *batch = memory;
    end_trials(batch);
    pthread_cond_destroy(&batch->turn_passed);
    pthread_mutex_destroy(&batch->lock);
}

static void tell_how_to_rerun(const Study *study, const Trial *trial) {
    Command *command = study->run->command;
    if (*trial->heap.error.message) {
        heap_fail(command->heap, "%s", trial->heap.error.message);
    }
    if (trial->status == TK_FAILED && !signals_caught(command->signals)) {
        console_say(command->console, TK_NOTE, "to repeat this run alone, give %s",
                    options_of_run(command->heap, &study->results, trial->number));
    }
}

void study_perform(Study *study, size_t first, size_t end) {
    Command *command = study->run->command;
    size_t threads = (size_t)study->run->quality.threads;
    threads = end - first < threads ? end - first : threads;
    if (!threads) {
        return;
    }
    size_t room = threads * RUNS_A_THREAD;
    Heap *heap = heap_scratch(command->heap);
    Trial *trials = HEAP_ARRAY(heap, Trial, room);
    Batch *batch = heap_alloc_finalized(heap, sizeof *batch, end_batch);
    *batch = (Batch){.study = study, .trials = trials, .first = first, .end = end};
    batch->locked_run = results_lock_ups(&study->results, 0).count ? 0 : SIZE_MAX;
    pthread_mutex_init(&batch->lock, NULL);
    pthread_cond_init(&batch->turn_passed, NULL);
    ThreadPool *pool = thread_pool_open(heap, (int)threads);
    for (size_t next = first; next < end; end_trials(batch)) {
        while (batch->count < room && next < end) {
            trials[batch->count++] = (Trial){.batch = batch,
                                             .number = next++,
                                             .heap = heap_open(&system_allocator),
                                             .spoken = heap_open(&system_allocator)};
        }
        thread_pool_run(heap, pool, (int)batch->count, do_run, batch);
        for (const Trial *trial = trials; trial < trials + batch->count; trial++) {
            if (trial->status != TK_OK) {
                tell_how_to_rerun(study, trial);
            }
            command_need(command, trial->status);
            study_add(study, trial->number, &trial->settings, &trial->figures);
        }
    }
    heap_free(command->heap, heap);
}
