// What a study says of its runs: each warning once, and which designs locked up.
#include "app/api/study.h"

#include <ctype.h>

enum { MOST_DESIGNS_NAMED = 100 };

// Runs differ in their times and values, so warnings that differ only in numbers are of one kind.
static Digest kind_of(const tk_message *message) {
    Digest key = digest_text(DIGEST_EMPTY, message->file ? message->file : "");
    key = digest_bytes(key, (int[]){message->line, message->column}, 2 * sizeof(int));
    for (const char *at = message->text; *at; at++) {
        if (!isdigit((unsigned char)*at) && *at != '.' && *at != '-') {
            key = digest_bytes(key, at, 1);
        }
    }
    return key;
}

static bool is_news(StudyLog *log, size_t run, const tk_message *message) {
    Digest key = kind_of(message);
    for (size_t at = 0; at < log->count; at++) {
        if (log->kinds[at].key == key) {
            return log->kinds[at].run == run;
        }
    }
    if (log->count == MOST_WARNING_KINDS) {
        log->left_out++;
        return false;
    }
    log->kinds[log->count].key = key;
    log->kinds[log->count++].run = run;
    return true;
}

void study_tell(tk_study *study, size_t run, const tk_message *message) {
    StudyLog *log = &study->log;
    const tk_host *host = &study->handle.host;
    pthread_mutex_lock(&log->lock);
    if (host->message && (message->severity == TK_ERROR || is_news(log, run, message))) {
        host->message(host->context, message);
    }
    pthread_mutex_unlock(&log->lock);
}

static void pass_message(void *context, const tk_message *message) {
    study_tell(context, 0, message);
}

void study_print(void *study, const char *line, size_t size) {
    const tk_host *host = &((tk_study *)study)->handle.host;
    if (host->print) {
        host->print(host->context, line, size);
    }
}

typedef struct {
    tk_study *study;
    const char *path;
} StudyInput;

static void add_input(void *context) {
    const StudyInput *input = context;
    StudyLog *log = &input->study->log;
    if (!map_get(&log->known_inputs, input->path)) {
        char *path = heap_format(&log->heap, "%s", input->path);
        ARRAY_PUSH(&log->heap, input->study->shard.inputs, path);
        map_put(&log->heap, &log->known_inputs, path, path);
    }
}

const char *study_check_file(void *context, const char *path) {
    tk_study *study = context;
    const tk_host *host = &study->handle.host;
    pthread_mutex_lock(&study->log.lock);
    const char *objection = host->check_file ? host->check_file(host->context, path) : NULL;
    if (!objection && !heap_try(&study->log.heap, add_input, &(StudyInput){study, path})) {
        objection = "out of memory";
    }
    pthread_mutex_unlock(&study->log.lock);
    return objection;
}

void *study_resize(void *study, void *memory, size_t size) {
    const Allocator *allocator = &((tk_study *)study)->handle.allocator;
    return allocator->resize(allocator->context, memory, size);
}

tk_host study_first_host(tk_study *study) {
    if (results_runs(&study->results) == 1 && !study->aims.goal && study->aims.precision == 0) {
        return study->handle.host;
    }
    return (tk_host){.message = pass_message,
                     .print = study_print,
                     .check_file = study_check_file,
                     .resize = study_resize,
                     .context = study};
}

void study_tell_how_to_repeat(tk_study *study, const char *lead, size_t run) {
    Heap *heap = &study->handle.heap;
    const Results *results = &study->results;
    size_t designs = results_designs(results);
    Buffer options = {0};
    buffer_printf(heap, &options, "--replication %jd",
                  (intmax_t)results->first_replication + (intmax_t)(run / designs));
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        buffer_printf(heap, &options, " -D '%s=%s'", results->sweeps.items[sweep].name,
                      design_value(results, run % designs, sweep));
    }
    Reporter reporter = handle_reporter(&study->handle);
    report(&reporter, SEVERITY_NOTE, (SourceSpan){0}, "%s, give %s", lead, options.items);
}

void study_tell_lock_ups(tk_study *study) {
    Heap *heap = &study->handle.heap;
    const Results *results = &study->results;
    size_t named = 0;
    for (size_t design = 0; design < results_designs(results); design++) {
        LockUps found = results_lock_ups(results, design);
        int64_t replications = results->designs.items[design].replications;
        if (found.count && ++named <= MOST_DESIGNS_NAMED) {
            const char *lead =
                heap_format(heap, "%s locked up in %zu of %jd replication%s; to see one alone",
                            results->sweeps.count ? design_name(heap, results, design) : "the run",
                            found.count, (intmax_t)replications, replications == 1 ? "" : "s");
            study_tell_how_to_repeat(study, lead, found.first_run);
        }
    }
    if (named > MOST_DESIGNS_NAMED) {
        Reporter reporter = handle_reporter(&study->handle);
        report(&reporter, SEVERITY_NOTE, (SourceSpan){0},
               "%zu more designs locked up; the figures mark them", named - MOST_DESIGNS_NAMED);
    }
}
