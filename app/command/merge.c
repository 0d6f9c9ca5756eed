// tookima merge: joins the shards' frames into the film of a single run.
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/ledger.h"
#include "app/command/signals.h"
#include "app/command/study/study.h"
#include "render/output/film.h"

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
} Piece;

typedef struct {
    Command *command;
    Ledgers ledgers;
    Ledger whole; // of the run that most frames came from
    Piece *pieces;
    bool complete, faulty;
} Merge;

static void read_shards(Merge *merge) {
    Command *command = merge->command;
    ARRAY_EACH (const char *, folder, command->operands) {
        size_t before = merge->ledgers.count;
        ledgers_read(command->heap, *folder, &merge->ledgers);
        if (merge->ledgers.count == before) {
            merge->faulty = true;
            console_say(command->console, TK_ERROR,
                        file_exists(*folder)
                            ? "'%s' holds no shard: it lacks the hidden " LEDGER_PREFIX
                              " file that a run writes there"
                            : "'%s' does not exist",
                        *folder);
        }
    }
}

// NULL if the two came from the same run.
static const char *difference(Heap *heap, const Ledger *a, const Ledger *b) {
    const char *found = identity_difference(&a->identity, &b->identity);
    ARRAY_EACH (const LedgerInput, ours, a->inputs) {
        ARRAY_EACH (const LedgerInput, theirs, b->inputs) {
            if (!found && ours->digest != theirs->digest && !strcmp(ours->path, theirs->path)) {
                found = heap_format(heap, "another '%s'", ours->path);
            }
        }
    }
    return found || a->settings.frame_count == b->settings.frame_count ? found : "other options";
}

// Only frames that are still there count, so the ledgers of an overwritten run lose.
static const Ledger *choose_run(const Merge *merge) {
    Heap *heap = merge->command->heap;
    size_t *weights = HEAP_ARRAY(heap, size_t, merge->ledgers.count);
    const Ledger *ledgers = merge->ledgers.items;
    size_t best = 0;
    for (size_t index = 0; index < merge->ledgers.count; index++) {
        size_t first_alike = 0;
        while (first_alike < index && difference(heap, &ledgers[first_alike], &ledgers[index])) {
            first_alike++;
        }
        ARRAY_EACH (const LedgerFrame, frame, ledgers[index].frames) {
            char *path = ledger_vouched_path(heap, &ledgers[index], frame);
            weights[first_alike] += path != NULL;
            heap_free(heap, path);
        }
        best = weights[first_alike] > weights[best] ? first_alike : best;
    }
    return &ledgers[best];
}

static bool belongs(const Merge *merge, const Ledger *ledger) {
    return !difference(merge->command->heap, &merge->whole, ledger);
}

static void gather(Merge *merge, const Ledger *ledger) {
    Heap *heap = merge->command->heap;
    ARRAY_EACH (const LedgerInput, input, ledger->inputs) {
        ledger_add_input(heap, &merge->whole, *input);
    }
    ARRAY_EACH (const LedgerFrame, frame, ledger->frames) {
        Piece *piece = &merge->pieces[frame->number];
        if (!piece->path && (piece->path = ledger_vouched_path(heap, ledger, frame))) {
            piece->digest = frame->digest;
            ARRAY_PUSH(heap, merge->whole.frames, *frame);
        }
    }
}

// A frame that was never fetched is no fault of its shard.
static void refuse_lfs_pointers(const Merge *merge) {
    Heap *heap = merge->command->heap;
    int64_t count = merge->whole.settings.frame_count;
    ARRAY_EACH (const Ledger, ledger, merge->ledgers) {
        ARRAY_EACH (const LedgerFrame, frame, ledger->frames) {
            if (frame->number < count && !merge->pieces[frame->number].path) {
                char *path = film_frame_path(heap, ledger->folder, frame->number, count);
                file_refuse_lfs_pointer(heap, path);
                heap_free(heap, path);
            }
        }
    }
}

// A ledger beside one of the chosen run is only a left-over, if nothing is missing.
static void report_strangers(Merge *merge, const Ledger *chosen) {
    ARRAY_EACH (const Ledger, ledger, merge->ledgers) {
        bool is_left_over = false;
        const char *found = difference(merge->command->heap, &merge->whole, ledger);
        ARRAY_EACH (const Ledger, other, merge->ledgers) {
            is_left_over |= found && merge->complete && other->folder == ledger->folder &&
                            belongs(merge, other);
        }
        if (found && !is_left_over) {
            merge->faulty = true;
            console_say(merge->command->console, TK_ERROR,
                        "shard %jd/%jd in '%s' came from %s than shard %jd/%jd in '%s'",
                        (intmax_t)ledger->shard, (intmax_t)ledger->shards, ledger->folder, found,
                        (intmax_t)chosen->shard, (intmax_t)chosen->shards, chosen->folder);
        }
    }
}

static void report_gaps(Merge *merge, int64_t shards) {
    Range all = {0, merge->whole.settings.frame_count};
    for (int64_t shard = 1; shard <= shards; shard++) {
        Range range = range_share(all, shard, shards);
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

// Byte 25 of a PNG file is its colour type.
static bool has_opacity(const Buffer *png) {
    return png->count > 25 && png->items[25] == 6;
}

static void pass_note(void *console, const char *text) {
    console_say(console, TK_NOTE, "%s", text);
}

static void write_film(Merge *merge, const char *output) {
    Command *command = merge->command;
    Heap *heap = command->heap;
    const tk_settings *settings = &merge->whole.settings;
    FilmOptions options = {.path = output,
                           .width = settings->width,
                           .height = settings->height,
                           .samples_per_pixel = 1,
                           .frames_per_second = settings->fps,
                           .start_time = settings->start,
                           .total_frames = settings->frame_count,
                           .wanted_frames = settings->frame_count,
                           .note = pass_note,
                           .listener = command->console};
    bool is_folder = film_is_folder(output);
    signals_be_patient(command->signals);
    Film *film = NULL;
    for (int64_t number = 0; number < settings->frame_count; number++) {
        const Piece *piece = &merge->pieces[number];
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
        if (!film) {
            options.transparent = has_opacity(&png);
            film = film_open(heap, &options);
        }
        film_add_png(heap, film, png.items, png.count, number);
        heap_free(heap, png.items);
    }
    film_finish(heap, film ? film : film_open(heap, &options));
    if (is_folder) {
        merge->whole.folder = output;
        ledger_save(heap, &merge->whole);
    }
    report_film(command, output, settings, settings->frame_count);
}

static int merge_frames(Command *command, const char *output) {
    Merge merge = {.command = command};
    output = film_destination(command, output);
    read_shards(&merge);
    if (!merge.ledgers.count) {
        return STATUS_FAULT;
    }
    const Ledger *chosen = choose_run(&merge);
    merge.whole = (Ledger){.name = LEDGER_PREFIX,
                           .identity = chosen->identity,
                           .shard = 1,
                           .shards = 1,
                           .settings = chosen->settings};
    int64_t count = chosen->settings.frame_count;
    if (count > MAX_MERGED_FRAMES) {
        heap_fail(command->heap, "the film has more frames than the limit of %d",
                  MAX_MERGED_FRAMES);
    }
    merge.pieces = HEAP_ARRAY(command->heap, Piece, (size_t)count);
    gather(&merge, chosen);
    ARRAY_EACH (const Ledger, ledger, merge.ledgers) {
        if (belongs(&merge, ledger)) {
            gather(&merge, ledger);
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
