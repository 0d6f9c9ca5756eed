// A ledger is a hidden file in a folder of frames. It says which run drew which frames, by their
// checksums, so a frame that was replaced or damaged since is simply not vouched for.
// docs/command.md gives the format.
#pragma once

#include "app/command/identity.h"

typedef struct {
    int64_t number;
    Digest digest;
} LedgerFrame;

// A mesh, texture or table. Its path is relative to the first script where it can be.
typedef struct {
    const char *path;
    Digest digest;
} LedgerInput;

typedef struct {
    const char *folder, *name;
    Identity identity;
    int64_t shard, shards;
    tk_settings settings; // all but `end`
    ARRAY(LedgerInput) inputs;
    ARRAY(LedgerFrame) frames;
} Ledger;

typedef ARRAY(Ledger) Ledgers;

#define LEDGER_PREFIX ".tookima-frames"

// Adds the folder's ledgers in order of name, and passes over any that it cannot understand.
void ledgers_read(Heap *heap, const char *folder, Ledgers *ledgers);
// The frame's file, if it is as the ledger says; otherwise NULL.
char *ledger_vouched_path(Heap *heap, const Ledger *ledger, const LedgerFrame *frame);

// A ledger grows a line at a time while frames are drawn.
void ledger_print(FILE *stream, const Ledger *ledger);
void ledger_print_input(FILE *stream, const LedgerInput *input);
void ledger_print_frame(FILE *stream, const LedgerFrame *frame);
// Adds it unless the ledger has that path, and says whether it did.
bool ledger_add_input(Heap *heap, Ledger *ledger, LedgerInput input);
// Puts the frames in order, each once.
void ledger_sort(Ledger *ledger);
// Sorts it and writes it whole. One that holds the whole run replaces the folder's others.
void ledger_save(Heap *heap, Ledger *ledger);
