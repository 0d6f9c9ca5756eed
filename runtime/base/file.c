#include "runtime/base/file.h"

#include "runtime/base/platform.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_CHUNK = 1 << 16, NAME_TRIES = 1000, TEMPORARY_NAME_ROOM = 48 };

#define LFS_POINTER "version https://git-lfs.github.com/spec/"

static void close_stream(void *holder) {
    FILE *stream = *(FILE **)holder;
    if (stream) {
        fclose(stream);
    }
}

void file_note(Heap *heap, const char *path) {
    for (; heap; heap = heap->failures_to) {
        if (heap->note_file) {
            heap->note_file(heap, path);
        }
    }
}

static bool starts_as_lfs_pointer(const char *text) {
    return strncmp(text, LFS_POINTER, strlen(LFS_POINTER)) == 0;
}

bool file_is_lfs_pointer(const char *path) {
    struct stat status;
    FILE *stream = !stat(path, &status) && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    char start[sizeof LFS_POINTER] = "";
    if (stream) {
        start[fread(start, 1, sizeof start - 1, stream)] = '\0';
        fclose(stream);
    }
    return starts_as_lfs_pointer(start);
}

void file_refuse_lfs_pointer(Heap *heap, const char *path) {
    if (file_is_lfs_pointer(path)) {
        heap_fail(heap, LFS_POINTER_MESSAGE, path);
    }
}

Buffer file_read(Heap *heap, const char *path, size_t max_size) {
    file_note(heap, path);
    FILE **stream = heap_alloc_finalized(heap, sizeof(FILE *), close_stream);
    *stream = fopen(path, "rbe");
    Buffer content = {0};
    struct stat status;
    bool is_too_large = *stream && !fstat(fileno(*stream), &status) && S_ISREG(status.st_mode) &&
                        (uintmax_t)status.st_size > max_size;
    while (*stream && !is_too_large && !feof(*stream) && !ferror(*stream) &&
           content.count <= max_size) {
        ARRAY_RESERVE(heap, content, content.count + READ_CHUNK + 1);
        content.count += fread(content.items + content.count, 1, READ_CHUNK, *stream);
        content.items[content.count] = '\0';
    }
    int cause = !*stream || ferror(*stream) ? errno : 0;
    heap_free(heap, stream);
    if (cause) {
        heap_fail(heap, "cannot read '%s': %s", path, strerror(cause));
    }
    if (is_too_large || content.count > max_size) {
        heap_fail(heap, "'%s' is larger than the limit of %zu MB", path, max_size >> 20);
    }
    if (starts_as_lfs_pointer(buffer_text(&content))) {
        heap_fail(heap, LFS_POINTER_MESSAGE, path);
    }
    return content;
}

bool file_is_same(const char *a, const char *b) {
    struct stat first, second;
    return !strcmp(a, b) || (!stat(a, &first) && !stat(b, &second) &&
                             first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

char *path_beside(Heap *heap, const char *beside, const char *path) {
    return heap_format(heap, "%.*s%s", path[0] == '/' ? 0 : folder_length(beside), beside, path);
}

const char *path_extension(const char *path) {
    const char *dot = strrchr(path + folder_length(path), '.');
    return dot ? dot + 1 : "";
}

static void discard_output(void *memory) {
    OutputFile *file = memory;
    close_stream(&file->stream);
    if (file->temporary_path && !file->is_nameless) {
        unlink(file->temporary_path);
    }
}

static size_t name_room(const char *path) {
    return strlen(path) + TEMPORARY_NAME_ROOM;
}

static void hidden_name(char *name, const char *path, int attempt) {
    snprintf(name, name_room(path), "%.*s.tookima-%ld-%d.part", folder_length(path), path,
             (long)getpid(), attempt);
}

// `name` gets a path by which other programs can open the file.
static FILE *create_nameless(const char *path, char *name) {
    snprintf(name, name_room(path), "%.*s.", folder_length(path), path);
    int descriptor = platform_create_nameless(name, name_room(path));
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (descriptor >= 0 && !stream) {
        close(descriptor);
    }
    return stream;
}

// A link cannot replace a file, so it takes a hidden name on the way.
static bool give_name(OutputFile *file) {
    for (int attempt = 0; attempt < NAME_TRIES && file->is_nameless; attempt++) {
        hidden_name(file->temporary_path, file->path, attempt);
        file->is_nameless = !platform_link_nameless(fileno(file->stream), file->temporary_path);
        if (file->is_nameless && errno != EEXIST) {
            break;
        }
    }
    return !file->is_nameless;
}

static FILE *create_hidden(const char *path, char *name) {
    for (int attempt = 0; attempt < NAME_TRIES; attempt++) {
        hidden_name(name, path, attempt);
        FILE *stream = fopen(name, "wbxe");
        if (stream || errno != EEXIST) {
            return stream;
        }
    }
    return NULL;
}

OutputFile *output_open(Heap *heap, const char *path) {
    struct stat status;
    bool exists = stat(path, &status) == 0, in_place = exists && !S_ISREG(status.st_mode);
    char resolved[4096]; // a link keeps pointing at the file that it names
    const char *target = !in_place && realpath(path, resolved) ? resolved : path;

    size_t room = name_room(target);
    OutputFile *file = heap_alloc_finalized(heap, sizeof *file + 2 * room, discard_output);
    file->path = memcpy(file + 1, target, strlen(target) + 1);
    char *name = file->path + room;
    file->stream = in_place ? fopen(target, "wbe") : create_nameless(target, name);
    file->is_nameless = !in_place && file->stream;
    if (!in_place && !file->stream) {
        file->stream = create_hidden(target, name);
    }
    if (!file->stream) {
        heap_fail(heap, "cannot write '%s': %s", path, strerror(errno));
    }
    if (exists && !in_place) { // a private file stays private; some file systems keep no modes
        fchmod(fileno(file->stream), (status.st_mode & 0777) | S_IRUSR | S_IWUSR);
    }
    file->temporary_path = in_place ? NULL : name;
    return file;
}

void output_commit(Heap *heap, OutputFile *file) {
    bool whole = fflush(file->stream) == 0 && !ferror(file->stream) && give_name(file);
    whole = fclose(file->stream) == 0 && whole;
    file->stream = NULL;
    if (!whole || (file->temporary_path && rename(file->temporary_path, file->path) != 0)) {
        heap_fail(heap, "cannot write '%s': %s", file->path, strerror(errno));
    }
    file->temporary_path = NULL;
    heap_free(heap, file);
}
