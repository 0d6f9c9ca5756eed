#include "app/command/plugins.h"

#include "app/command/files.h"
#include "runtime/base/embedded.h"
#include "runtime/base/process.h"

#include <dlfcn.h>
#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

extern const EmbeddedFile embedded_headers[]; // tookima.h

struct Plugins {
    void *libraries[MAX_PLUGINS];
    int count;
    Digest digest;
};

typedef ARRAY(const char *) CompilerArguments;

bool path_is_plugin(const char *path) {
    return !strcmp(path_extension(path), "c") || !strcmp(path_extension(path), "so");
}

static void unload(void *memory) {
    Plugins *plugins = memory;
    while (plugins->count) {
        dlclose(plugins->libraries[--plugins->count]);
    }
}

Plugins *plugins_new(Heap *heap) {
    Plugins *plugins = heap_alloc_finalized(heap, sizeof *plugins, unload);
    plugins->digest = DIGEST_EMPTY;
    return plugins;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void *path) {
    if (*(char *)path) {
        nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    }
}

// Code is loaded from the folder, so no other user may have the right to write there.
static bool make_own_folder(const char *path) {
    struct stat status;
    mkdir(path, S_IRWXU);
    return !stat(path, &status) && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           !(status.st_mode & (S_IWGRP | S_IWOTH)) && !access(path, W_OK);
}

const char *cache_folder(Heap *heap) {
    const char *cache = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (!cache || *cache != '/') {
        cache = home && *home == '/' ? heap_format(heap, "%s/.cache", home) : NULL;
    }
    if (cache) {
        mkdir(cache, S_IRWXU);
        const char *folder = heap_format(heap, "%s/tookima", cache);
        if (make_own_folder(folder)) {
            return folder;
        }
    }
    const char *parent = getenv("TMPDIR");
    char *folder = heap_alloc_finalized(heap, PATH_MAX, remove_folder);
    snprintf(folder, PATH_MAX, "%s/tookima-XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(folder)) {
        *folder = '\0';
        heap_fail(heap, "cannot make a folder to compile in: %s", strerror(errno));
    }
    return folder;
}

// A folder that holds this version's tookima.h, so that nothing needs to be installed.
static const char *work_folder(Heap *heap) {
    const EmbeddedFile *header = embedded_headers;
    const char *folder = heap_format(heap, "%s/%016" PRIx64, cache_folder(heap),
                                     digest_bytes(DIGEST_EMPTY, header->bytes, header->size));
    const char *path = heap_format(heap, "%s/%s", folder, header->name);
    if (!file_exists(path)) {
        mkdir(folder, S_IRWXU);
        OutputFile *file = output_open(heap, path);
        fwrite(header->bytes, 1, header->size, file->stream);
        output_commit(heap, file);
    }
    return folder;
}

static void add_words(Heap *heap, CompilerArguments *words, const char *text) {
    char *rest = NULL;
    for (char *word = strtok_r(heap_format(heap, "%s", text ? text : ""), " \t", &rest); word;
         word = strtok_r(NULL, " \t", &rest)) {
        ARRAY_PUSH(heap, *words, word);
    }
}

// Runs the compiler with more arguments, which end with NULL.
static Buffer run_compiler(Heap *heap, const CompilerArguments *compiler, const char *const *more) {
    CompilerArguments words = {0};
    ARRAY_EACH (const char *, word, *compiler) {
        ARRAY_PUSH(heap, words, *word);
    }
    do {
        ARRAY_PUSH(heap, words, *more);
    } while (*more++);
    return process_run(heap, words.items, NULL, 0);
}

// The preprocessor marks each header that it enters with `# 1 "path" 1`, and a system one with a 3.
static void note_headers(Command *command, Plugins *plugins, const char *text, const char *folder) {
    static const char mark[] = "\n# 1 \"";
    while ((text = strstr(text, mark))) {
        text += strlen(mark);
        int length = (int)strcspn(text, "\"\n");
        if (*text != '<' && !strncmp(text + length, "\" 1\n", 4) &&
            strncmp(text, folder, strlen(folder)) != 0) {
            const char *path = heap_format(command->heap, "%.*s", length, text);
            files_add_input(command->files, path);
            plugins->digest = digest_file(plugins->digest, path);
        }
    }
}

static const char *compile_plugin(Command *command, Plugins *plugins, const char *path) {
    Heap *heap = command->heap;
    const char *folder = work_folder(heap);
    CompilerArguments compiler = {0};
    add_words(heap, &compiler, getenv("CC"));
    add_words(heap, &compiler, compiler.count ? "" : "cc");
    add_words(heap, &compiler, "-O2 -fPIC -ffp-contract=off -Werror=implicit-function-declaration");
    add_words(heap, &compiler, getenv("CFLAGS"));

    // The preprocessed text stands for the file and for all that it includes.
    Buffer text = run_compiler(heap, &compiler, (const char *[]){"-I", folder, "-E", path, NULL});
    note_headers(command, plugins, buffer_text(&text), folder);
    Digest key = digest_text(DIGEST_EMPTY, buffer_text(&text));
    ARRAY_EACH (const char *, word, compiler) {
        key = digest_text(key, *word);
    }
    const char *library = heap_format(heap, "%s/%016" PRIx64 ".so", folder, key);
    if (!file_exists(library)) {
        // Not an OutputFile, since linkers replace the file that they are given.
        const char *draft = heap_format(heap, "%s.%ld", library, (long)getpid());
        run_compiler(heap, &compiler,
                     (const char *[]){"-I", folder, "-shared", "-o", draft, path, "-lm", NULL});
        if (rename(draft, library)) {
            heap_fail(heap, "cannot write '%s': %s", library, strerror(errno));
        }
    }
    return library;
}

void plugins_load(Command *command, Plugins *plugins, const char *path) {
    files_add_input(command->files, path);
    command_need(command, TK_OK);
    if (access(path, R_OK)) {
        heap_fail(command->heap, "cannot read '%s': %s", path, strerror(errno));
    }
    file_refuse_lfs_pointer(command->heap, path);
    plugins->digest = digest_file(plugins->digest, path);
    // dlopen would search for a bare name, and a compiler would take "-a.c" for an option.
    bool is_source = !strcmp(path_extension(path), "c");
    bool needs_folder = is_source ? *path == '-' : !strchr(path, '/');
    const char *library = needs_folder ? heap_format(command->heap, "./%s", path) : path;
    if (is_source) {
        library = compile_plugin(command, plugins, library);
    }
    void *loaded = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    if (!loaded) {
        heap_fail(command->heap, "cannot load '%s': %s", path, dlerror());
    }
    plugins->libraries[plugins->count++] = loaded;
}

tk_body *plugins_find(void *plugins, const char *name) {
    const Plugins *loaded = plugins;
    char symbol[1024];
    snprintf(symbol, sizeof symbol, "tk_function_%s", name);
    tk_body *body = NULL;
    for (int index = loaded->count; index-- && !body;) {
        void *address = dlsym(loaded->libraries[index], symbol);
        memcpy(&body, &address, sizeof body);
    }
    return body;
}

Digest plugins_digest(const Plugins *plugins) {
    return plugins->digest;
}
