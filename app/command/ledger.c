#include "app/command/ledger.h"

#include "render/output/film.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIRST_LINE "tookima frames 1"
enum { MAX_LEDGER_SIZE = 1 << 30 };

void ledger_print_input(FILE *stream, const LedgerInput *input) {
    fprintf(stream, "input %" PRIx64 " %.*s\n", input->digest, (int)strcspn(input->path, "\n"),
            input->path);
}

void ledger_print_frame(FILE *stream, const LedgerFrame *frame) {
    fprintf(stream, "frame %" PRId64 " %" PRIx64 "\n", frame->number, frame->digest);
}

void ledger_print(FILE *stream, const Ledger *ledger) {
    fputs(FIRST_LINE "\n", stream);
    for (int part = 0; part < IDENTITY_PARTS; part++) {
        fprintf(stream, "%s %" PRIx64 "\n", identity_part_names[part],
                ledger->identity.parts[part]);
    }
    const tk_settings *settings = &ledger->settings;
    fprintf(stream, "shard %" PRId64 " %" PRId64 "\nfilm %" PRId64 " %d %d %.17g %.17g\n",
            ledger->shard, ledger->shards, settings->frame_count, settings->width, settings->height,
            settings->fps, settings->start);
    ARRAY_EACH (const LedgerInput, input, ledger->inputs) {
        ledger_print_input(stream, input);
    }
    ARRAY_EACH (const LedgerFrame, frame, ledger->frames) {
        ledger_print_frame(stream, frame);
    }
}

typedef struct {
    char *at;
    bool broken;
} Cursor;

static bool skip_word(Cursor *cursor, const char *word) {
    size_t length = strlen(word);
    bool there = !strncmp(cursor->at, word, length) && strchr(" \n", cursor->at[length]) &&
                 cursor->at[length];
    cursor->at += there ? length + 1 : 0;
    return there;
}

static void end_field(Cursor *cursor, char *end) {
    cursor->broken |= end == cursor->at || (*end != ' ' && *end != '\n');
    cursor->at = end + (*end != '\0');
}

static Digest read_digest(Cursor *cursor) {
    char *end = NULL;
    Digest digest = strtoull(cursor->at, &end, 16);
    end_field(cursor, end);
    return digest;
}

static double read_number(Cursor *cursor, double least, double most) {
    char *end = NULL;
    double number = strtod(cursor->at, &end);
    end_field(cursor, end);
    cursor->broken |= !(number >= least && number <= most);
    return cursor->broken ? least : number;
}

static void parse_head(Cursor *cursor, Ledger *ledger) {
    cursor->broken = !skip_word(cursor, FIRST_LINE);
    for (int part = 0; part < IDENTITY_PARTS; part++) {
        cursor->broken |= !skip_word(cursor, identity_part_names[part]);
        ledger->identity.parts[part] = read_digest(cursor);
    }
    cursor->broken |= !skip_word(cursor, "shard");
    ledger->shard = (int64_t)read_number(cursor, 1, MAX_SHARDS);
    ledger->shards = (int64_t)read_number(cursor, (double)ledger->shard, MAX_SHARDS);
    cursor->broken |= !skip_word(cursor, "film");
    ledger->settings.frame_count = (int64_t)read_number(cursor, 0, MAX_FRAME_NUMBER);
    ledger->settings.width = (int)read_number(cursor, 1, 1e6);
    ledger->settings.height = (int)read_number(cursor, 1, 1e6);
    ledger->settings.fps = read_number(cursor, 0, 1e18);
    ledger->settings.start = read_number(cursor, -1e18, 1e18);
}

// A run that was killed may have left its last line torn; what came before it holds.
static void parse_entries(Heap *heap, Cursor *cursor, Ledger *ledger) {
    while (!cursor->broken) {
        if (skip_word(cursor, "frame")) {
            LedgerFrame frame;
            frame.number =
                (int64_t)read_number(cursor, 0, (double)ledger->settings.frame_count - 1);
            frame.digest = read_digest(cursor);
            if (!cursor->broken) {
                ARRAY_PUSH(heap, ledger->frames, frame);
            }
        } else if (skip_word(cursor, "input") && strchr(cursor->at, '\n')) {
            LedgerInput input = {.digest = read_digest(cursor)};
            input.path = cursor->at;
            char *end = cursor->at + strcspn(cursor->at, "\n");
            end_field(cursor, end);
            *end = '\0';
            ARRAY_PUSH(heap, ledger->inputs, input);
        } else if (strchr(cursor->at, '\n')) { // a later version's kind of line
            cursor->at = strchr(cursor->at, '\n') + 1;
        } else {
            return;
        }
    }
}

typedef struct {
    struct dirent **entries;
    int count;
} Listing;

static void free_listing(void *memory) {
    Listing *listing = memory;
    while (listing->count > 0) {
        free(listing->entries[--listing->count]);
    }
    free(listing->entries);
}

static int is_ledger(const struct dirent *entry) {
    return !strncmp(entry->d_name, LEDGER_PREFIX, strlen(LEDGER_PREFIX));
}

static Listing *list_ledgers(Heap *heap, const char *folder) {
    Listing *listing = heap_alloc_finalized(heap, sizeof *listing, free_listing);
    listing->count = scandir(folder, &listing->entries, is_ledger, alphasort);
    return listing;
}

void ledgers_read(Heap *heap, const char *folder, Ledgers *ledgers) {
    const Listing *listing = list_ledgers(heap, folder);
    for (int index = 0; index < listing->count; index++) {
        Ledger ledger = {.folder = folder, .name = listing->entries[index]->d_name};
        Buffer text =
            file_read(heap, heap_format(heap, "%s/%s", folder, ledger.name), MAX_LEDGER_SIZE);
        Cursor cursor = {text.items, false};
        parse_head(&cursor, &ledger);
        if (!cursor.broken) {
            parse_entries(heap, &cursor, &ledger);
            ARRAY_PUSH(heap, *ledgers, ledger);
        }
    }
}

char *ledger_vouched_path(Heap *heap, const Ledger *ledger, const LedgerFrame *frame) {
    char *path = film_frame_path(heap, ledger->folder, frame->number, ledger->settings.frame_count);
    if (digest_file(DIGEST_EMPTY, path) == frame->digest) {
        return path;
    }
    heap_free(heap, path);
    return NULL;
}

static int compare_frames(const void *first, const void *second) {
    const LedgerFrame *a = first, *b = second;
    return (a->number > b->number) - (a->number < b->number);
}

bool ledger_add_input(Heap *heap, Ledger *ledger, LedgerInput input) {
    ARRAY_EACH (const LedgerInput, known, ledger->inputs) {
        if (!strcmp(known->path, input.path)) {
            return false;
        }
    }
    ARRAY_PUSH(heap, ledger->inputs, input);
    return true;
}

void ledger_sort(Ledger *ledger) {
    if (!ledger->frames.count) {
        return;
    }
    LedgerFrame *frames = ledger->frames.items;
    qsort(frames, ledger->frames.count, sizeof *frames, compare_frames);
    size_t kept = 1;
    for (size_t index = 1; index < ledger->frames.count; index++) {
        if (frames[index].number != frames[kept - 1].number) {
            frames[kept++] = frames[index];
        }
    }
    ledger->frames.count = kept;
}

void ledger_save(Heap *heap, Ledger *ledger) {
    ledger_sort(ledger);
    OutputFile *file = output_open(heap, heap_format(heap, "%s/%s", ledger->folder, ledger->name));
    ledger_print(file->stream, ledger);
    output_commit(heap, file);
    if (ledger->shards > 1 || (int64_t)ledger->frames.count < ledger->settings.frame_count) {
        return;
    }
    const Listing *listing = list_ledgers(heap, ledger->folder);
    for (int index = 0; index < listing->count; index++) {
        const char *name = listing->entries[index]->d_name;
        if (strcmp(name, ledger->name) != 0) {
            unlink(heap_format(heap, "%s/%s", ledger->folder, name));
        }
    }
}
