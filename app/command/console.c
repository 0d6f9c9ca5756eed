#include "app/command/console.h"

#include "runtime/base/digest.h"
#include "runtime/base/source.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { REPEATS_SHOWN = 5, PLACES_SHOWN = 200, BAR_WIDTH = 24, LINE_ROOM = 256 };
#define FIRST_BAR_DELAY 0.3
#define BAR_PERIOD 0.1

typedef struct {
    Digest key;
    int count;
} Repeat;

struct Console {
    pthread_mutex_t lock;
    FILE *prints;
    int output_error;
    bool strict, was_strict;
    void (*divert)(void *context, const tk_message *message);
    void *divert_context;

    Repeat repeats[PLACES_SHOWN];
    int repeat_count;
    size_t left_out;

    bool is_terminal, has_bar;
    double opened, next_bar;
    double task_began, last_share;
};

static double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

Console *console_new(Heap *heap) {
    Console *console = HEAP_NEW(heap, Console);
    const char *terminal = getenv("TERM");
    *console = (Console){
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .prints = stdout,
        .is_terminal = isatty(STDERR_FILENO) && !(terminal && !strcmp(terminal, "dumb")),
        .opened = clock_seconds(),
        .next_bar = FIRST_BAR_DELAY,
        .last_share = INFINITY,
    };
    return console;
}

double console_seconds(const Console *console) {
    return clock_seconds() - console->opened;
}

void console_be_strict(Console *console) {
    console->strict = true;
}

void console_give_up_output(Console *console) {
    console->prints = stderr;
}

void console_divert(Console *console, void (*take)(void *context, const tk_message *message),
                    void *context) {
    console->divert = take;
    console->divert_context = context;
}

static void clear_bar(Console *console) {
    if (console->has_bar) {
        fputs("\r\033[K", stderr);
    }
    console->has_bar = false;
}

static void flush_output(Console *console) {
    if (fflush(stdout) && !console->output_error) {
        console->output_error = errno;
    }
}

// Warnings repeat if they share a place, and notes only if they also say the same.
static Digest repeat_key(const tk_message *message) {
    Digest key =
        digest_bytes(DIGEST_EMPTY, (int[]){message->line, message->column}, 2 * sizeof(int));
    key = digest_text(key, message->file ? message->file : "");
    return message->file && message->severity == TK_WARNING ? key : digest_text(key, message->text);
}

static bool is_one_too_many(Console *console, const tk_message *message) {
    Digest key = repeat_key(message);
    for (int index = 0; index < console->repeat_count; index++) {
        Repeat *repeat = &console->repeats[index];
        if (repeat->key == key) {
            repeat->count += repeat->count <= REPEATS_SHOWN;
            return repeat->count > REPEATS_SHOWN;
        }
    }
    if (console->repeat_count == PLACES_SHOWN) {
        return message->severity == TK_WARNING;
    }
    console->repeats[console->repeat_count++] = (Repeat){key, 1};
    return false;
}

static void show(Console *console, const tk_message *message, bool as_error) {
    clear_bar(console);
    flush_output(console);
    if (console->output_error == EPIPE) {
        return; // the reader has gone, which ends a command quietly
    }
    const char *text = message->formatted;
    const char *label = as_error ? strstr(text, "warning: ") : NULL;
    if (label) {
        fprintf(stderr, "%.*serror%s", (int)(label - text), text, label + strlen("warning"));
    } else {
        fputs(text, stderr);
    }
}

void console_message(Console *console, const tk_message *message) {
    pthread_mutex_lock(&console->lock);
    bool as_error = console->strict && message->severity == TK_WARNING;
    console->was_strict |= as_error;
    if (console->divert) {
        tk_message diverted = *message;
        diverted.severity = as_error ? TK_ERROR : message->severity;
        console->divert(console->divert_context, &diverted);
    } else if (message->severity != TK_ERROR && is_one_too_many(console, message)) {
        console->left_out++;
    } else {
        show(console, message, as_error);
    }
    pthread_mutex_unlock(&console->lock);
}

void console_say(Console *console, tk_severity severity, const char *format, ...) {
    Error text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.message, sizeof text.message, format, arguments);
    va_end(arguments);
    static const Severity severities[] = {
        [TK_NOTE] = SEVERITY_NOTE, [TK_WARNING] = SEVERITY_WARNING, [TK_ERROR] = SEVERITY_ERROR};
    char formatted[MESSAGE_SIZE];
    message_format(formatted, sizeof formatted, severities[severity], (SourceSpan){0},
                   text.message);
    console_message(console, &(tk_message){severity, text.message, .formatted = formatted});
}

void console_print(Console *console, const char *line, size_t size) {
    pthread_mutex_lock(&console->lock);
    clear_bar(console);
    if (fwrite(line, 1, size, console->prints) < size && console->prints == stdout &&
        !console->output_error) {
        console->output_error = errno;
    }
    pthread_mutex_unlock(&console->lock);
}

bool console_was_strict(Console *console) {
    pthread_mutex_lock(&console->lock);
    bool was_strict = console->was_strict;
    pthread_mutex_unlock(&console->lock);
    return was_strict;
}

int console_output_error(Console *console) {
    pthread_mutex_lock(&console->lock);
    int cause = console->output_error;
    pthread_mutex_unlock(&console->lock);
    return cause;
}

bool console_shows_progress(const Console *console) {
    return console->is_terminal;
}

static void describe_time_left(char *out, size_t size, double seconds) {
    if (seconds < 90) {
        snprintf(out, size, ", %.0f s left", ceil(seconds));
    } else if (seconds < 90 * 60) {
        snprintf(out, size, ", %.0f min left", seconds / 60);
    } else {
        snprintf(out, size, ", %.1f h left", seconds / 3600);
    }
}

static void draw_bar(Console *console, double share, double seconds, const char *label) {
    char line[2 * LINE_ROOM];
    if (share < 0) {
        snprintf(line, sizeof line, "%s", label);
    } else {
        char bar[BAR_WIDTH + 1] = {0};
        memset(bar, '-', BAR_WIDTH);
        memset(bar, '#', (size_t)(share * BAR_WIDTH));
        char left[64] = "";
        if (share > 0) {
            describe_time_left(left, sizeof left, seconds * (1 - share) / share);
        }
        snprintf(line, sizeof line, "[%s] %3.0f%%  %s%s", bar, floor(share * 100), label, left);
    }
    // A line that wraps could not be taken back.
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 79, line);
    console->has_bar = true;
}

void console_progress(Console *console, double share, const char *format, ...) {
    if (!console->is_terminal) {
        return;
    }
    pthread_mutex_lock(&console->lock);
    double now = console_seconds(console);
    if (share < console->last_share) {
        console->task_began = now;
    }
    console->last_share = share;
    if (now >= console->next_bar) {
        console->next_bar = now + BAR_PERIOD;
        char label[LINE_ROOM];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(label, sizeof label, format, arguments);
        va_end(arguments);
        draw_bar(console, fmin(share, 1), now - console->task_began, label);
    }
    pthread_mutex_unlock(&console->lock);
}

void console_settle(Console *console) {
    pthread_mutex_lock(&console->lock);
    clear_bar(console);
    flush_output(console);
    size_t left_out = console->left_out;
    console->left_out = 0;
    pthread_mutex_unlock(&console->lock);
    if (left_out) {
        console_say(console, TK_NOTE, "%zu more %s like those above %s left out", left_out,
                    left_out == 1 ? "message" : "messages", left_out == 1 ? "was" : "were");
    }
}
