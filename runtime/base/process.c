#include "runtime/base/process.h"

#include "runtime/base/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; // NOLINT(readability-redundant-declaration): POSIX has no header for it

// The streams are numbered as the program's own descriptors.
enum { INPUT, OUTPUT, ERRORS, STREAMS };
enum { READ_CHUNK = 1 << 14, QUOTED_BYTES = 700 };

struct Process {
    char name[128];
    pid_t id;          // 0 once it has been waited for
    int ends[STREAMS]; // ours; -1 once closed
    Buffer said[STREAMS];
    Heap storage;
};

static void close_end(int *end) {
    if (*end >= 0) {
        close(*end);
    }
    *end = -1;
}

static int reap(Process *process) {
    int status = 0;
    while (waitpid(process->id, &status, 0) < 0 && errno == EINTR) {
    }
    process->id = 0;
    return status;
}

static void abandon(void *memory) {
    Process *process = memory;
    if (process->id) {
        kill(process->id, SIGKILL);
        reap(process);
    }
    for (int stream = 0; stream < STREAMS; stream++) {
        close_end(&process->ends[stream]);
    }
    heap_close(&process->storage);
}

// The program starts with signals as a shell would leave them, whatever this thread has blocked.
// Returns an errno value.
static int spawn_with(pid_t *id, const char *const *arguments,
                      const posix_spawn_file_actions_t *actions) {
    posix_spawnattr_t attributes;
    int cause = posix_spawnattr_init(&attributes);
    if (cause) {
        return cause;
    }
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    cause = posix_spawnp(id, arguments[0], actions, &attributes, (char *const *)arguments, environ);
    posix_spawnattr_destroy(&attributes);
    return cause;
}

// Returns an errno value. A stream of -1 is tied to /dev/null.
static int spawn(pid_t *id, const char *const *arguments, const int streams[STREAMS]) {
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause) {
        return cause;
    }
    for (int stream = 0; stream < STREAMS && !cause; stream++) {
        cause = streams[stream] < 0
                    ? posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0)
                    : posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    }
    cause = cause ? cause : spawn_with(id, arguments, &actions);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

static void check_started(Heap *heap, const char *name, int cause) {
    if (cause == ENOENT) {
        heap_fail(heap,
                  "the program '%s' is needed and was not found; install it or add it to PATH",
                  name);
    }
    if (cause) {
        heap_fail(heap, "cannot start '%s': %s", name, strerror(cause));
    }
}

Process *process_start(Heap *heap, const char *const *arguments) {
    Process *process = heap_alloc_finalized(heap, sizeof *process, abandon);
    snprintf(process->name, sizeof process->name, "%s", arguments[0]);
    process->storage = heap_open(heap->allocator);
    int theirs[STREAMS];
    int cause = 0;
    for (int stream = 0; stream < STREAMS; stream++) {
        // The input is a socket, because only a socket can be written without risking SIGPIPE.
        int pair[2] = {-1, -1};
        if (stream == INPUT ? !platform_socket_pair(pair) : pipe(pair) != 0) {
            cause = errno;
        }
        fcntl(pair[0], F_SETFD, FD_CLOEXEC);
        fcntl(pair[1], F_SETFD, FD_CLOEXEC);
        fcntl(pair[0], F_SETFL, O_NONBLOCK);
        process->ends[stream] = pair[0];
        theirs[stream] = pair[1];
    }
    pid_t id = 0;
    cause = cause ? cause : spawn(&id, arguments, theirs);
    process->id = cause ? 0 : id;
    for (int stream = 0; stream < STREAMS; stream++) {
        close_end(&theirs[stream]);
    }
    if (cause) {
        heap_free(heap, process);
    }
    check_started(heap, arguments[0], cause);
    return process;
}

// Waits until some stream is ready, and takes what the program has said so that it never blocks.
static void listen_to(Heap *heap, Process *process) {
    struct pollfd waits[STREAMS];
    for (int stream = 0; stream < STREAMS; stream++) {
        waits[stream] = (struct pollfd){process->ends[stream], stream ? POLLIN : POLLOUT, 0};
    }
    poll(waits, STREAMS, -1);
    process->storage.failures_to = heap;
    for (int stream = OUTPUT; stream < STREAMS; stream++) {
        if (!waits[stream].revents) {
            continue;
        }
        char bytes[READ_CHUNK];
        ssize_t size = read(process->ends[stream], bytes, sizeof bytes);
        if (size > 0) {
            buffer_append(&process->storage, &process->said[stream], bytes, (size_t)size);
        } else if (size == 0 || (errno != EINTR && errno != EAGAIN)) {
            close_end(&process->ends[stream]);
        }
    }
}

static int wait_for_end(Heap *heap, Process *process) {
    close_end(&process->ends[INPUT]);
    while (process->ends[OUTPUT] >= 0 || process->ends[ERRORS] >= 0) {
        listen_to(heap, process);
    }
    return process->id ? reap(process) : 0;
}

static _Noreturn void fail_with_status(Heap *heap, const Process *process, int status) {
    const char *words = buffer_text(&process->said[ERRORS]);
    size_t size = process->said[ERRORS].count;
    while (size && words[size - 1] == '\n') {
        size--;
    }
    size_t skipped = size > QUOTED_BYTES ? size - QUOTED_BYTES : 0;
    char how[64] = "ended before it had read its input";
    if (WIFSIGNALED(status)) {
        snprintf(how, sizeof how, "was ended by signal %d", WTERMSIG(status));
    } else if (status) {
        snprintf(how, sizeof how, "failed with status %d", WEXITSTATUS(status));
    }
    heap_fail(heap, "'%s' %s%s%.*s", process->name, how, size ? ":\n" : "", (int)(size - skipped),
              words + skipped);
}

void process_write(Heap *heap, Process *process, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t sent =
            send(process->ends[INPUT], (const char *)bytes + done, size - done, MSG_NOSIGNAL);
        if (sent >= 0) {
            done += (size_t)sent;
        } else if (errno == EAGAIN || errno == EINTR) {
            listen_to(heap, process);
        } else {
            fail_with_status(heap, process, wait_for_end(heap, process));
        }
    }
}

Buffer process_finish_with_errors(Heap *heap, Process *process, Buffer *errors) {
    int status = wait_for_end(heap, process);
    if (status) {
        fail_with_status(heap, process, status);
    }
    Buffer output = {0};
    buffer_append(heap, &output, buffer_text(&process->said[OUTPUT]), process->said[OUTPUT].count);
    if (errors) {
        buffer_add(heap, errors, buffer_text(&process->said[ERRORS]));
    }
    heap_free(heap, process);
    return output;
}

Buffer process_finish(Heap *heap, Process *process) {
    return process_finish_with_errors(heap, process, NULL);
}

Buffer process_run(Heap *heap, const char *const *arguments, const void *input, size_t size) {
    Process *process = process_start(heap, arguments);
    process_write(heap, process, input, size);
    return process_finish(heap, process);
}

void process_launch(Heap *heap, const char *const *arguments) {
    pid_t id = 0;
    check_started(heap, arguments[0], spawn(&id, arguments, (const int[]){-1, -1, -1}));
}
