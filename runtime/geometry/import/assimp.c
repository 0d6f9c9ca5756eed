#include "runtime/geometry/import/assimp.h"

#include "runtime/base/file.h"
#include "runtime/base/platform.h"
#include "runtime/geometry/import/companion.h"
#include "runtime/geometry/import/vet.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <assimp/version.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

// The child's allowances, which grow with the files it opens. Sound files take under a tenth.
enum { MEGABYTE = 1 << 20, BASE_SECONDS = 3, BASE_MEGABYTES = 1024, MEMORY_PER_FILE_BYTE = 100 };

enum { CHUNK = 1 << 16 }; // bytes passed at a time

// In memory that both processes see.
typedef struct {
    bool finished;
    Error error;
    size_t opened_size;
    char opened[CHUNK]; // the paths of the other files that were read, each ending in a zero
} ImportVerdict;

typedef struct {
    const struct aiScene *(*import)(const char *, unsigned, struct aiFileIO *);
    const char *(*last_error)(void);
    Extractor *extract;
    Extraction extraction;
    Vetted vetted;
    rlim_t memory_at_start, bytes_opened;
    ImportVerdict *verdict;
    int sockets[2]; // the parent's end, then the child's; -1 once closed
    pid_t child;
} ImportJob;

static void find_function(Heap *heap, void *library, const char *name, void *function) {
    void *symbol = dlsym(library, name);
    if (!symbol) {
        heap_fail(heap, "the assimp library lacks %s", name);
    }
    memcpy(function, &symbol, sizeof symbol);
}

// 0 if the library lacks the function.
static unsigned ask_number(void *library, const char *name) {
    unsigned (*function)(void);
    void *symbol = dlsym(library, name);
    memcpy(&function, &symbol, sizeof symbol);
    return symbol ? function() : 0;
}

// Versions 5 and 6 agree on all the members that are read. They differ in the keys of animations,
// even under one soname, so those must stay unread.
static void *open_assimp(Heap *heap, const char *path) {
    static const char *const names[] = {"libassimp.so", "libassimp.so.6", "libassimp.so.5",
                                        "libassimp.dylib"};
    const char *found = "";
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        void *library = dlopen(names[i], RTLD_LAZY | RTLD_NODELETE);
        if (!library) {
            continue;
        }
        unsigned major = ask_number(library, "aiGetVersionMajor");
        unsigned minor = ask_number(library, "aiGetVersionMinor");
        bool has_doubles = ask_number(library, "aiGetCompileFlags") & ASSIMP_CFLAGS_DOUBLE_SUPPORT;
        if ((major == 5 || major == 6) && !has_doubles) {
            return library;
        }
        dlclose(library);
        found = heap_format(heap, "; %s is version %u.%u%s", names[i], major, minor,
                            has_doubles ? " in double precision" : "");
    }
    heap_fail(heap,
              "reading '%s' needs the assimp library, version 5 or 6 (Debian and Ubuntu: "
              "libassimp-dev)%s",
              path, found);
}

static void load_assimp(Heap *heap, ImportJob *job) {
    void *library = open_assimp(heap, job->extraction.path);
    find_function(heap, library, "aiImportFileEx", &job->import);
    find_function(heap, library, "aiGetErrorString", &job->last_error);
    dlclose(library);
}

static void set_limit(int resource, rlim_t value) {
    struct rlimit limit;
    if (!getrlimit(resource, &limit)) {
        limit.rlim_cur = value < limit.rlim_max ? value : limit.rlim_max;
        setrlimit(resource, &limit);
    }
}

static void allow_for(ImportJob *job, rlim_t bytes) {
    job->bytes_opened = bytes > job->bytes_opened ? bytes : job->bytes_opened;
    set_limit(RLIMIT_CPU, BASE_SECONDS + 2 * job->bytes_opened / MEGABYTE);
    if (job->memory_at_start) {
        set_limit(RLIMIT_AS, job->memory_at_start + (rlim_t)BASE_MEGABYTES * MEGABYTE +
                                 MEMORY_PER_FILE_BYTE * job->bytes_opened);
    }
}

// A file as assimp sees it: without the byte-order mark, which would spoil its first line.
typedef struct {
    struct aiFile calls;
    FILE *stream;
    long start, size;
} ImportSource;

static size_t source_read(struct aiFile *file, char *to, size_t size, size_t count) {
    return fread(to, size, count, ((ImportSource *)file)->stream);
}

static size_t source_tell(struct aiFile *file) {
    return (size_t)(ftell(((ImportSource *)file)->stream) - ((ImportSource *)file)->start);
}

static size_t source_size(struct aiFile *file) {
    return (size_t)((ImportSource *)file)->size;
}

static enum aiReturn source_seek(struct aiFile *file, size_t offset, enum aiOrigin origin) {
    const ImportSource *source = (ImportSource *)file;
    size_t from = origin == aiOrigin_SET   ? 0
                  : origin == aiOrigin_CUR ? source_tell(file)
                                           : source_size(file);
    return fseek(source->stream, source->start + (long)(from + offset), SEEK_SET)
               ? aiReturn_FAILURE
               : aiReturn_SUCCESS;
}

static void report_opened(ImportVerdict *verdict, const char *path) {
    size_t size = strlen(path) + 1;
    if (size < sizeof verdict->opened - verdict->opened_size) {
        memcpy(verdict->opened + verdict->opened_size, path, size);
        verdict->opened_size += size;
    }
}

static FILE *open_stream(ImportJob *job, const char *name) {
    if (job->vetted.text.count && !strcmp(name, job->vetted.name)) {
        return fmemopen(job->vetted.text.items, job->vetted.text.count, "rb");
    }
    const char *path = companion_find(job->extraction.heap, job->extraction.path, name, false);
    if (path && strcmp(path, job->extraction.path) != 0) {
        report_opened(job->verdict, path);
    }
    return path && !file_is_lfs_pointer(path) ? fopen(path, "rb") : NULL;
}

static struct aiFile *source_open(struct aiFileIO *system, const char *name, const char *mode) {
    (void)mode;
    ImportJob *job = (ImportJob *)system->UserData;
    Extraction *extraction = &job->extraction;
    FILE *stream = open_stream(job, name);
    if (!stream) {
        return NULL;
    }
    fseek(stream, 0, SEEK_END);
    long size = ftell(stream);
    rewind(stream);
    allow_for(job, (rlim_t)size);
    char mark[3];
    long start = fread(mark, 1, 3, stream) == 3 && !memcmp(mark, "\xef\xbb\xbf", 3) ? 3 : 0;
    fseek(stream, start, SEEK_SET);
    ImportSource *source = HEAP_NEW(extraction->heap, ImportSource);
    *source = (ImportSource){.calls = {.ReadProc = source_read,
                                       .TellProc = source_tell,
                                       .FileSizeProc = source_size,
                                       .SeekProc = source_seek},
                             .stream = stream,
                             .start = start,
                             .size = size - start};
    return &source->calls;
}

static void source_close(struct aiFileIO *system, struct aiFile *file) {
    (void)system;
    fclose(((ImportSource *)file)->stream);
}

static const char *plain_cause(const char *cause, const char *path) {
    if (strstr(cause, "No suitable reader")) {
        return format_of(path) == FORMAT_OTHER ? "it is in no format that can be imported"
                                               : "it is damaged";
    }
    return strstr(cause, "std::") || !*cause ? "it is damaged" : cause;
}

static void import_and_extract(void *context) {
    ImportJob *job = context;
    Extraction *extraction = &job->extraction;
    extraction->stream = fdopen(job->sockets[1], "wb");
    if (!extraction->stream) {
        heap_fail_out_of_memory(extraction->heap);
    }
    setvbuf(extraction->stream, heap_alloc(extraction->heap, 1, CHUNK), _IOFBF, CHUNK);
    job->vetted = vet_file(extraction->heap, extraction->path);
    extraction->obj = job->vetted.obj;
    extraction->face_colors = job->vetted.face_colors.items;
    extraction->face_color_count = job->vetted.face_colors.count;
    struct aiFileIO system = {source_open, source_close, (char *)job};
    const struct aiScene *scene =
        job->import(job->vetted.name, aiProcess_TransformUVCoords, &system);
    if (!scene || !scene->mRootNode) {
        heap_fail(extraction->heap, "%s", plain_cause(job->last_error(), extraction->path));
    }
    job->extract(extraction, scene);
    job->verdict->finished = !fflush(extraction->stream);
}

static _Noreturn void run_child(ImportJob *job) {
    static const int fatal[] = {SIGSEGV, SIGBUS,  SIGFPE, SIGABRT,
                                SIGXCPU, SIGPIPE, SIGINT, SIGTERM};
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (size_t i = 0; i < COUNT_OF(fatal); i++) {
        signal(fatal[i], SIG_DFL);
    }
    close(job->sockets[0]);
    int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    set_limit(RLIMIT_CORE, 0);
    job->memory_at_start = platform_address_space();
    allow_for(job, job->bytes_opened);

    Heap heap = heap_open(&system_allocator);
    job->extraction.heap = &heap;
    if (!heap_try(&heap, import_and_extract, job)) {
        job->verdict->error = heap.error;
    }
    _exit(0);
}

// Closing its socket ends a child that is still writing, and its limits end any other.
static void end_job(void *memory) {
    ImportJob *job = memory;
    close(job->sockets[0]);
    close(job->sockets[1]);
    while (job->child > 0 && waitpid(job->child, NULL, 0) < 0 && errno == EINTR) {
    }
    if (job->verdict != MAP_FAILED) {
        munmap(job->verdict, sizeof *job->verdict);
    }
}

static void start_child(Heap *heap, ImportJob *job) {
    job->verdict =
        mmap(NULL, sizeof *job->verdict, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    bool ready = job->verdict != MAP_FAILED && platform_socket_pair(job->sockets);
    job->child = ready ? fork() : -1;
    if (job->child < 0) {
        heap_fail(heap, "cannot start reading '%s': %s", job->extraction.path, strerror(errno));
    }
    if (job->child == 0) {
        run_child(job);
    }
    close(job->sockets[1]);
    job->sockets[1] = -1;
}

static Buffer read_to_end(Heap *heap, int socket) {
    Buffer bytes = {0};
    for (;;) {
        ARRAY_RESERVE(heap, bytes, bytes.count + CHUNK);
        ssize_t got = read(socket, bytes.items + bytes.count, bytes.capacity - bytes.count);
        if (got > 0) {
            bytes.count += (size_t)got;
        } else if (got == 0 || errno != EINTR) {
            return bytes;
        }
    }
}

// Returns its size.
static off_t require_file(Heap *heap, const char *path) {
    struct stat status;
    const char *cause = stat(path, &status) || access(path, R_OK) ? strerror(errno)
                        : !S_ISREG(status.st_mode)                ? "it is not a plain file"
                        : !status.st_size                         ? "it is empty"
                                                                  : NULL;
    if (cause) {
        heap_fail(heap, "cannot read '%s': %s", path, cause);
    }
    return status.st_size;
}

Buffer assimp_extract(Heap *heap, const char *path, Extractor *extract) {
    file_note(heap, path);
    off_t size = require_file(heap, path);
    file_refuse_lfs_pointer(heap, path);
    ImportJob *job = heap_alloc_finalized(heap, sizeof *job, end_job);
    *job = (ImportJob){.extract = extract,
                       .extraction.path = path,
                       .bytes_opened = (rlim_t)size,
                       .verdict = MAP_FAILED,
                       .sockets = {-1, -1}};
    load_assimp(heap, job);
    start_child(heap, job);
    Buffer bytes = read_to_end(heap, job->sockets[0]);
    const ImportVerdict *verdict = job->verdict;
    for (const char *opened = verdict->opened; *opened; opened += strlen(opened) + 1) {
        file_note(heap, opened);
        file_refuse_lfs_pointer(heap, opened);
    }
    bool finished = verdict->finished;
    Error error = verdict->error;
    heap_free(heap, job);
    if (!finished) {
        heap_fail(heap, "cannot read '%s': %s", path,
                  *error.message ? error.message : "it is damaged");
    }
    return bytes;
}

void extraction_write(Extraction *extraction, const void *bytes, size_t size) {
    if (size && fwrite(bytes, size, 1, extraction->stream) != 1) {
        heap_fail(extraction->heap, "%s", strerror(errno));
    }
}

void extraction_write_text(Extraction *extraction, const char *text) {
    extraction_write(extraction, text, strlen(text) + 1);
}

const void *extract_skip(Extract *extract, size_t size) {
    extract->at += size;
    return extract->at - size;
}

void extract_read(Extract *extract, void *to, size_t size) {
    memcpy(to, extract_skip(extract, size), size);
}

const char *extract_text(Extract *extract) {
    return extract_skip(extract, strlen(extract->at) + 1);
}
