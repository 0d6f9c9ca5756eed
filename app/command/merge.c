// tookima merge: joins the shards' frames into the film of a single run.
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/manifest.h"
#include "app/command/signals.h"
#include "app/command/study.h"

#include <string.h>
#include <sys/stat.h>

enum { MAX_FRAME_SIZE = 1 << 30, MAX_MERGED_FRAMES = 100000000 };

static const Option merge_options[] = {
    {"-o", "PATH", "Where the result goes; it takes the forms of a run's -o, or of --stats.",
     .kind = OPTION_OUTPUT, .alias = "--output"},
    {0},
};

typedef struct {
    const char *path; // NULL while no shard vouches for the frame
    Digest digest;
} MergedFrame;

typedef struct {
    Command *command;
    Manifests manifests;
    Manifest whole; // of the run that most frames came from
    MergedFrame *pieces;
    bool complete, faulty;
} Merge;

static void read_shards(Merge *merge) {
    Command *command = merge->command;
    ARRAY_EACH (const char *, folder, command->operands) {
        size_t before = merge->manifests.count;
        manifests_read(command->heap, *folder, &merge->manifests);
        if (merge->manifests.count == before) {
            merge->faulty = true;
            console_say(command->console, TK_ERROR,
                        file_exists(*folder)
                            ? "'%s' holds no shard: it lacks the hidden " MANIFEST_PREFIX
                              " file that a run writes there"
                            : "'%s' does not exist",
                        *folder);
        }
    }
}

// NULL if the two came from the same run.
static const char *difference(Heap *heap, const Manifest *a, const Manifest *b) {
    const char *found = identity_difference(&a->identity, &b->identity);
    ARRAY_EACH (const ManifestInput, ours, a->inputs) {
        ARRAY_EACH (const ManifestInput, theirs, b->inputs) {
            if (!found && ours->digest != theirs->digest && !strcmp(ours->path, theirs->path)) {
                found = heap_format(heap, "another '%s'", ours->path);
            }
        }
    }
    return found || a->settings.frame_count == b->settings.frame_count ? found : "other options";
}

// Picks the run with the most frames that are still intact, so an overwritten run is passed over.
static const Manifest *choose_run(const Merge *merge) {
    Heap *heap = merge->command->heap;
    size_t *weights = HEAP_ARRAY(heap, size_t, merge->manifests.count);
    const Manifest *manifests = merge->manifests.items;
    size_t best = 0;
    for (size_t index = 0; index < merge->manifests.count; index++) {
        size_t first_alike = 0;
        while (first_alike < index &&
               difference(heap, &manifests[first_alike], &manifests[index])) {
            first_alike++;
        }
        ARRAY_EACH (const ManifestFrame, frame, manifests[index].frames) {
            char *path = manifest_vouched_path(heap, &manifests[index], frame);
            weights[first_alike] += path != NULL;
            heap_free(heap, path);
        }
        best = weights[first_alike] > weights[best] ? first_alike : best;
    }
    return &manifests[best];
}

static bool belongs(const Merge *merge, const Manifest *manifest) {
    return !difference(merge->command->heap, &merge->whole, manifest);
}

static void gather(Merge *merge, const Manifest *manifest) {
    Heap *heap = merge->command->heap;
    ARRAY_EACH (const ManifestInput, input, manifest->inputs) {
        manifest_add_input(heap, &merge->whole, *input);
    }
    ARRAY_EACH (const ManifestFrame, frame, manifest->frames) {
        MergedFrame *piece = &merge->pieces[frame->number];
        if (!piece->path && (piece->path = manifest_vouched_path(heap, manifest, frame))) {
            piece->digest = frame->digest;
            ARRAY_PUSH(heap, merge->whole.frames, *frame);
        }
    }
}

// A frame that Git LFS has not fetched gets its own error, so that its shard is not called damaged.
static void refuse_lfs_pointers(const Merge *merge) {
    Heap *heap = merge->command->heap;
    int64_t count = merge->whole.settings.frame_count;
    ARRAY_EACH (const Manifest, manifest, merge->manifests) {
        ARRAY_EACH (const ManifestFrame, frame, manifest->frames) {
            if (frame->number < count && !merge->pieces[frame->number].path) {
                char *path = frame_path(heap, manifest->folder, frame->number, count);
                file_refuse_lfs_pointer(heap, path);
                heap_free(heap, path);
            }
        }
    }
}

// Reports the manifests of other runs. If no frame is missing, one that shares a folder with the
// chosen run is only a left-over, and no error.
static void report_strangers(Merge *merge, const Manifest *chosen) {
    ARRAY_EACH (const Manifest, manifest, merge->manifests) {
        bool is_left_over = false;
        const char *found = difference(merge->command->heap, &merge->whole, manifest);
        ARRAY_EACH (const Manifest, other, merge->manifests) {
            is_left_over |= found && merge->complete && other->folder == manifest->folder &&
                            belongs(merge, other);
        }
        if (found && !is_left_over) {
            merge->faulty = true;
            console_say(merge->command->console, TK_ERROR,
                        "shard %jd/%jd in '%s' came from %s than shard %jd/%jd in '%s'",
                        (intmax_t)manifest->shard, (intmax_t)manifest->shards, manifest->folder,
                        found, (intmax_t)chosen->shard, (intmax_t)chosen->shards, chosen->folder);
        }
    }
}

static void report_gaps(Merge *merge, int64_t shards) {
    IndexRange all = {0, merge->whole.settings.frame_count};
    for (int64_t shard = 1; shard <= shards; shard++) {
        IndexRange range = range_share(all, shard, shards);
        int64_t lacking = 0, first = 0;
        for (int64_t number = range.end; number-- > range.first;) {
            if (!merge->pieces[number].path) {
                lacking++;
                first = number;
            }
        }
        Console *console = merge->command->console;
        if (lacking && lacking == range.end - range.first) {
            console_say(console, TK_ERROR, "shard %jd/%jd is missing (frames %jd to %jd)",
                        (intmax_t)shard, (intmax_t)shards, (intmax_t)first,
                        (intmax_t)range.end - 1);
        } else if (lacking) {
            console_say(console, TK_ERROR,
                        "shard %jd/%jd is unfinished or damaged: frame %jd is missing, and %jd "
                        "more; run it again with --resume",
                        (intmax_t)shard, (intmax_t)shards, (intmax_t)first, (intmax_t)lacking - 1);
        }
    }
}

static void close_montage(void *montage) {
    tk_montage_close(*(tk_montage **)montage);
}

static void write_film(Merge *merge, const char *output) {
    Command *command = merge->command;
    Heap *heap = command->heap;
    const tk_settings *settings = &merge->whole.settings;
    tk_host host = command_host(command);
    tk_montage **montage = heap_alloc_finalized(heap, sizeof(tk_montage *), close_montage);
    command_need(command, tk_montage_open(output, settings, &host, montage));
    bool is_folder = tk_film_is_folder(output);
    signals_be_patient(command->signals);
    for (int64_t number = 0; number < settings->frame_count; number++) {
        const MergedFrame *piece = &merge->pieces[number];
        if (!is_folder && path_has_extension(output, "png")) {
            files_add_input(command->files, piece->path);
        }
        command_need(command, TK_OK);
        console_progress(command->console, (double)number / (double)settings->frame_count,
                         "frame %jd of %jd", (intmax_t)number + 1, (intmax_t)settings->frame_count);
        Buffer png = file_read(heap, piece->path, MAX_FRAME_SIZE);
        if (digest_bytes(DIGEST_EMPTY, png.items, png.count) != piece->digest) {
            heap_fail(heap, "'%s' changed during the merge", piece->path);
        }
        command_need(command, tk_montage_add(*montage, png.items, png.count));
        heap_free(heap, png.items);
    }
    command_need(command, tk_montage_finish(*montage));
    if (is_folder) {
        merge->whole.folder = output;
        manifest_save(heap, &merge->whole);
    }
    report_film(command, output, settings, settings->frame_count);
}

static int merge_frames(Command *command, const char *output) {
    Merge merge = {.command = command};
    output = film_destination(command, output);
    read_shards(&merge);
    if (!merge.manifests.count) {
        return STATUS_FAULT;
    }
    const Manifest *chosen = choose_run(&merge);
    merge.whole = (Manifest){.name = MANIFEST_PREFIX,
                             .identity = chosen->identity,
                             .shard = 1,
                             .shards = 1,
                             .settings = chosen->settings};
    int64_t count = chosen->settings.frame_count;
    if (count > MAX_MERGED_FRAMES) {
        heap_fail(command->heap, "the film has more frames than the limit of %d",
                  MAX_MERGED_FRAMES);
    }
    merge.pieces = HEAP_ARRAY(command->heap, MergedFrame, (size_t)count);
    gather(&merge, chosen);
    ARRAY_EACH (const Manifest, manifest, merge.manifests) {
        if (belongs(&merge, manifest)) {
            gather(&merge, manifest);
        }
    }
    merge.complete = (int64_t)merge.whole.frames.count == count;
    refuse_lfs_pointers(&merge);
    report_strangers(&merge, chosen);
    report_gaps(&merge, chosen->shards);
    if (merge.faulty || !merge.complete) {
        return STATUS_FAULT;
    }
    write_film(&merge, output);
    return 0;
}

static int merge(Command *command) {
    const char *output = option_text(command, "-o");
    if (!command->operands.count || !output) {
        command_refuse(command, "usage: tookima merge %s", command->verb->operands);
    }
    struct stat first;
    bool is_file = !stat(command->operands.items[0], &first) && !S_ISDIR(first.st_mode);
    return (is_file ? merge_figures : merge_frames)(command, output);
}

const Verb merge_verb = {"merge", "SHARD... -o PATH",
                         "Joins the results of --shard into those of a single run.",
                         (const Option *const[]){merge_options, NULL}, merge};
