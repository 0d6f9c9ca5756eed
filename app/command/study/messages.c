// What a study says of its runs: each warning once, and which designs locked up.
#include "app/command/console.h"
#include "app/command/study/study.h"

#include <ctype.h>
#include <pthread.h>

enum { MOST_KINDS = 200, MOST_DESIGNS_NAMED = 100 };

typedef struct Told {
    pthread_mutex_t lock;
    tk_host host;
    struct {
        Digest key;
        size_t run;
    } kinds[MOST_KINDS];
    size_t count, left_out;
} Told;

// Runs differ in their times and values, so numbers do not make another warning of it.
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

static bool is_news(Told *told, size_t run, const tk_message *message) {
    Digest key = kind_of(message);
    for (size_t at = 0; at < told->count; at++) {
        if (told->kinds[at].key == key) {
            return told->kinds[at].run == run;
        }
    }
    if (told->count == MOST_KINDS) {
        told->left_out++;
        return false;
    }
    told->kinds[told->count].key = key;
    told->kinds[told->count++].run = run;
    return true;
}

void study_tell(Study *study, size_t run, const tk_message *message) {
    Told *told = study->told;
    pthread_mutex_lock(&told->lock);
    if (message->severity == TK_ERROR || is_news(told, run, message)) {
        told->host.message(told->host.context, message);
    }
    pthread_mutex_unlock(&told->lock);
}

static void pass_message(void *context, const tk_message *message) {
    study_tell(context, 0, message);
}

static void pass_print(void *context, const char *line, size_t size) {
    const tk_host *host = &((Study *)context)->told->host;
    host->print(host->context, line, size);
}

static const char *pass_file(void *context, const char *path) {
    const tk_host *host = &((Study *)context)->told->host;
    return host->check_file(host->context, path);
}

tk_host study_open_messages(Study *study) {
    study->told = HEAP_NEW(study->run->command->heap, Told);
    *study->told = (Told){.lock = PTHREAD_MUTEX_INITIALIZER, .host = study->options.host};
    if (results_runs(&study->results) == 1) {
        return study->options.host;
    }
    return (tk_host){
        .message = pass_message, .print = pass_print, .check_file = pass_file, .context = study};
}

void study_close_messages(const Study *study) {
    Command *command = study->run->command;
    if (study->told->left_out) {
        console_say(command->console, TK_NOTE, "%zu more messages are left out",
                    study->told->left_out);
    }
    if (results_runs(&study->results) > 1) {
        figures_tell_lock_ups(command, &study->results);
    }
}

const char *options_of_run(Heap *heap, const Results *results, size_t run) {
    size_t designs = results_designs(results);
    Buffer options = {0};
    buffer_printf(heap, &options, "--replication %jd",
                  (intmax_t)results->first_replication + (intmax_t)(run / designs));
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        buffer_printf(heap, &options, " -D '%s=%s'", results->sweeps.items[sweep].name,
                      design_value(results, run % designs, sweep));
    }
    return options.items;
}

void figures_tell_lock_ups(Command *command, const Results *results) {
    size_t named = 0;
    for (size_t design = 0; design < results_designs(results); design++) {
        LockUps found = results_lock_ups(results, design);
        if (found.count && ++named <= MOST_DESIGNS_NAMED) {
            console_say(
                command->console, TK_NOTE,
                "%s locked up in %zu of %jd replication%s; to see one alone, give %s",
                results->sweeps.count ? design_name(command->heap, results, design) : "the run",
                found.count, (intmax_t)results->replications, results->replications == 1 ? "" : "s",
                options_of_run(command->heap, results, found.first_run));
        }
    }
    if (named > MOST_DESIGNS_NAMED) {
        console_say(command->console, TK_NOTE, "%zu more designs locked up; the figures mark them",
                    named - MOST_DESIGNS_NAMED);
    }
}
