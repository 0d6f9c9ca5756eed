#include "app/command/journal.h"

#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/plugins.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

struct Journal {
    Run *run;
    Heap storage; // the film's threads use it too, one at a time
    Manifest manifest;
    FILE *stream;
    size_t inputs_seen;
    ARRAY(ManifestFrame) kept; // in order
    size_t kept_passed;
    ManifestFrame newest;
};

static void discard(void *memory) {
    Journal *journal = memory;
    if (journal->stream) {
        fclose(journal->stream);
        journal->stream = NULL;
    }
    heap_close(&journal->storage);
}

Journal *journal_open(Run *run, const char *name) {
    Journal *journal = heap_alloc_finalized(run->lasting, sizeof *journal, discard);
    journal->run = run;
    journal->storage = heap_open(run->command->heap->allocator);
    journal->storage.failures_to = run->command->heap;
    journal->manifest = (Manifest){.folder = run->output,
                                   .name = name,
                                   .identity = identity_of(run),
                                   .shard = run->shard,
                                   .shards = run->shards,
                                   .settings = tk_world_settings(run->world)};
    return journal;
}

// The identity covers these by their content, wherever they lie.
static bool is_in_identity(const Run *run, const char *path) {
    tk_script script;
    for (size_t index = 0; tk_program_script(run->program, index, &script); index++) {
        if (!strcmp(script.path, path)) {
            return true;
        }
    }
    ARRAY_EACH (const GivenOption, given, run->command->given) {
        if (given->option->kind == OPTION_INPUT && !strcmp(given->value, path)) {
            return true;
        }
    }
    return path_is_plugin(path);
}

static void add_input(Journal *journal, ManifestInput input) {
    if (manifest_add_input(&journal->storage, &journal->manifest, input) && journal->stream) {
        manifest_print_input(journal->stream, &input);
    }
}

// A path that does not lie under the first script's folder is kept whole, as an absolute one.
static const char *portable_path(Journal *journal, const char *path) {
    const char *script = journal->run->first_script;
    size_t folder = (size_t)(path_last_part(script) - script);
    if (!strncmp(path, script, folder)) {
        return path + folder;
    }
    char resolved[PATH_MAX];
    return heap_format(&journal->storage, "%s", realpath(path, resolved) ? resolved : path);
}

static void note_new_inputs(Journal *journal) {
    Files *files = journal->run->command->files;
    for (const char *path; (path = files_input(files, journal->inputs_seen));) {
        journal->inputs_seen++;
        if (!is_in_identity(journal->run, path)) {
            add_input(journal, (ManifestInput){portable_path(journal, path),
                                               digest_file(DIGEST_EMPTY, path)});
        }
    }
}

// NULL if the manifest's run had the same inputs.
static const char *find_change(Journal *journal, const Manifest *manifest) {
    const char *difference = identity_difference(&journal->manifest.identity, &manifest->identity);
    ARRAY_EACH (const ManifestInput, input, manifest->inputs) {
        const char *path = path_beside(&journal->storage, journal->run->first_script, input->path);
        if (!difference && digest_file(DIGEST_EMPTY, path) != input->digest) {
            difference = heap_format(&journal->storage, "another '%s'", path);
        }
    }
    return difference;
}

static void keep_frames(Journal *journal, const Manifest *manifest, IndexRange range) {
    ARRAY_EACH (const ManifestInput, input, manifest->inputs) {
        add_input(journal, *input);
    }
    ARRAY_EACH (const ManifestFrame, frame, manifest->frames) {
        if (frame->number < range.first || frame->number >= range.end) {
            continue;
        }
        char *path = manifest_vouched_path(&journal->storage, manifest, frame);
        if (path) {
            ARRAY_PUSH(&journal->storage, journal->manifest.frames, *frame);
        }
        heap_free(&journal->storage, path);
    }
}

int64_t journal_resume(Journal *journal, IndexRange range) {
    Heap *heap = &journal->storage;
    Manifests manifests = {0};
    manifests_read(heap, journal->manifest.folder, &manifests);
    const char *change = NULL;
    ARRAY_EACH (const Manifest, manifest, manifests) {
        const char *difference = find_change(journal, manifest);
        if (difference) {
            change = difference;
        } else {
            keep_frames(journal, manifest, range);
        }
    }
    manifest_sort(&journal->manifest);
    ARRAY_EACH (const ManifestFrame, frame, journal->manifest.frames) {
        ARRAY_PUSH(heap, journal->kept, *frame);
    }
    if (change && !journal->kept.count) {
        console_say(journal->run->command->console, TK_NOTE,
                    "the frames in '%s' came from %s, so all are drawn anew",
                    journal->manifest.folder, change);
    }
    return (int64_t)journal->kept.count;
}

bool journal_has_kept(Journal *journal, int64_t number) {
    while (journal->kept_passed < journal->kept.count &&
           journal->kept.items[journal->kept_passed].number < number) {
        journal->kept_passed++;
    }
    return journal->kept_passed < journal->kept.count &&
           journal->kept.items[journal->kept_passed].number == number;
}

static void record_newest(void *context) {
    Journal *journal = context;
    Manifest *manifest = &journal->manifest;
    note_new_inputs(journal);
    ARRAY_PUSH(&journal->storage, manifest->frames, journal->newest);
    if (journal->stream) {
        manifest_print_frame(journal->stream, &journal->newest);
    } else if (manifest->frames.count == journal->kept.count + 1) {
        const char *path =
            heap_format(&journal->storage, "%s/%s", manifest->folder, manifest->name);
        journal->stream = fopen(path, "wbe");
        if (journal->stream) {
            manifest_print(journal->stream, manifest);
        }
    }
    if (journal->stream) {
        fflush(journal->stream);
    }
}

// A line that is lost here only means that a later --resume draws the frame again.
void journal_note_frame(void *journal, int64_t number, const void *png, size_t size) {
    Journal *open = journal;
    open->newest = (ManifestFrame){number, digest_bytes(DIGEST_EMPTY, png, size)};
    heap_try(&open->storage, record_newest, open);
}

void journal_close(Journal *journal) {
    note_new_inputs(journal);
    manifest_save(&journal->storage, &journal->manifest);
}
