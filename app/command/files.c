#include "app/command/files.h"

#include "runtime/base/map.h"

#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *path;     // as given
    const char *resolved; // absolute, through links
} KnownFile;

struct Files {
    pthread_mutex_t lock;
    Heap storage;
    ARRAY(KnownFile) inputs, outputs;
    Map known_inputs;
    Error objection;
};

static void close_files(void *memory) {
    heap_close(&((Files *)memory)->storage);
}

Files *files_new(Heap *heap) {
    Files *files = heap_alloc_finalized(heap, sizeof *files, close_files);
    *files = (Files){.lock = PTHREAD_MUTEX_INITIALIZER, .storage = heap_open(heap->allocator)};
    return files;
}

bool path_is_standard_output(const char *path) {
    return !strcmp(path, "-") || !strcmp(path, "/dev/stdout");
}

bool path_has_extension(const char *path, const char *extension) {
    return !strcasecmp(path_extension(path), extension);
}

const char *path_last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static KnownFile entry_for(Heap *heap, const char *path) {
    KnownFile entry = {.path = heap_format(heap, "%s", path)};
    char resolved[PATH_MAX];
    if (realpath(path, resolved)) {
        entry.resolved = heap_format(heap, "%s", resolved);
    } else if (realpath(path_beside(heap, path, "."), resolved)) {
        entry.resolved = heap_format(heap, "%s/%s", resolved, path_last_part(path));
    } else {
        entry.resolved = entry.path;
    }
    return entry;
}

static bool would_overwrite(const KnownFile *output, const KnownFile *other) {
    size_t length = strlen(output->resolved);
    if (!strncmp(other->resolved, output->resolved, length) &&
        !fnmatch("/frame_[0-9]*.png", other->resolved + length, FNM_PATHNAME)) {
        return true;
    }
    struct stat a, b;
    if (stat(output->path, &a) || stat(other->path, &b)) {
        return !strcmp(output->resolved, other->resolved);
    }
    return S_ISREG(a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

typedef struct {
    Files *files;
    const char *path;
} Addition;

static void check_against_input(Files *files, const KnownFile *output, const KnownFile *input) {
    if (would_overwrite(output, input)) {
        heap_fail(&files->storage, "writing '%s' would overwrite the input '%s'", output->path,
                  input->path);
    }
}

static void add_input(void *context) {
    const Addition *addition = context;
    Files *files = addition->files;
    if (map_get(&files->known_inputs, addition->path)) {
        return;
    }
    KnownFile input = entry_for(&files->storage, addition->path);
    ARRAY_EACH (const KnownFile, output, files->outputs) {
        check_against_input(files, output, &input);
    }
    ARRAY_PUSH(&files->storage, files->inputs, input);
    map_put(&files->storage, &files->known_inputs, input.path, files);
}

static void add_output(void *context) {
    const Addition *addition = context;
    Files *files = addition->files;
    KnownFile output = entry_for(&files->storage, addition->path);
    ARRAY_EACH (const KnownFile, input, files->inputs) {
        check_against_input(files, &output, input);
    }
    ARRAY_EACH (const KnownFile, other, files->outputs) {
        if (would_overwrite(&output, other) || would_overwrite(other, &output)) {
            heap_fail(&files->storage, "two outputs would be written to '%s'", output.path);
        }
    }
    ARRAY_PUSH(&files->storage, files->outputs, output);
}

static const char *add(Files *files, void (*body)(void *context), const char *path) {
    pthread_mutex_lock(&files->lock);
    bool added = heap_try(&files->storage, body, &(Addition){files, path});
    if (!added && !*files->objection.message) {
        files->objection = files->storage.error;
    }
    pthread_mutex_unlock(&files->lock);
    return added ? NULL : files->objection.message;
}

const char *files_add_input(Files *files, const char *path) {
    return add(files, add_input, path);
}

const char *files_add_output(Files *files, const char *path) {
    return add(files, add_output, path);
}

const char *files_objection(Files *files) {
    pthread_mutex_lock(&files->lock);
    const char *objection = *files->objection.message ? files->objection.message : NULL;
    pthread_mutex_unlock(&files->lock);
    return objection;
}

const char *files_input(Files *files, size_t index) {
    pthread_mutex_lock(&files->lock);
    const char *path = index < files->inputs.count ? files->inputs.items[index].path : NULL;
    pthread_mutex_unlock(&files->lock);
    return path;
}

static void sweep_folder(const char *path) {
    char pattern[64];
    snprintf(pattern, sizeof pattern, ".tookima-%ld-*.part*", (long)getpid());
    DIR *folder = opendir(path);
    if (!folder) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (!fnmatch(pattern, entry->d_name, 0)) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
    }
    closedir(folder);
}

void files_sweep(Files *files) {
    pthread_mutex_lock(&files->lock);
    ARRAY_EACH (const KnownFile, output, files->outputs) {
        char parent[PATH_MAX];
        snprintf(parent, sizeof parent, "%.*s.",
                 (int)(path_last_part(output->resolved) - output->resolved), output->resolved);
        sweep_folder(parent);
        sweep_folder(output->resolved);
    }
    pthread_mutex_unlock(&files->lock);
}
