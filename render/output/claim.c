// Byte N of the folder stands for frame N, and one byte far beyond for each film. A folder takes
// only shared locks, so a claim takes its own and then looks for those of others.
#define _GNU_SOURCE // F_OFD_SETLK
#include "render/output/claim.h"

#include <fcntl.h>
#include <time.h>
#include <unistd.h>

// These belong to one opening of the folder, so two worlds in one process see each other's.
#ifndef F_OFD_SETLK
#define F_OFD_SETLK F_SETLK
#define F_OFD_GETLK F_GETLK
#endif

#define FIRST_FILM ((int64_t)1 << 60)
#define END_OF_FILMS (2 * FIRST_FILM)

enum { TRIES = 4 };

struct Claim {
    const char *folder;
    int descriptor;
};

typedef struct {
    int64_t first, end;
} Bytes;

static void close_claim(void *memory) {
    const Claim *claim = memory;
    if (claim->descriptor >= 0) {
        close(claim->descriptor);
    }
}

Claim *claim_open(Heap *heap, const char *folder) {
    Claim *claim = heap_alloc_finalized(heap, sizeof *claim, close_claim);
    *claim = (Claim){folder, open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
    return claim;
}

// Gives the type of the lock that F_OFD_GETLK finds in the way, or F_UNLCK.
static int lock(const Claim *claim, int request, short type, Bytes bytes) {
    struct flock range = {.l_type = type,
                          .l_whence = SEEK_SET,
                          .l_start = (off_t)bytes.first,
                          .l_len = (off_t)(bytes.end - bytes.first)};
    return range.l_len > 0 && !fcntl(claim->descriptor, request, &range) ? range.l_type : F_UNLCK;
}

// Two runs that start together may each see the other. Both then step back for different times, so
// that one of them gets through.
static bool take(const Claim *claim, Bytes own, Bytes barred, Bytes also_barred) {
    for (long turn = 1; turn <= TRIES; turn++) {
        lock(claim, F_OFD_SETLK, F_RDLCK, own);
        if (lock(claim, F_OFD_GETLK, F_WRLCK, barred) == F_UNLCK &&
            lock(claim, F_OFD_GETLK, F_WRLCK, also_barred) == F_UNLCK) {
            return true;
        }
        lock(claim, F_OFD_SETLK, F_UNLCK, own);
        nanosleep(&(struct timespec){.tv_nsec = turn * (1 + getpid() % 13) * 1000000}, NULL);
    }
    return false;
}

static _Noreturn void fail_in_use(Heap *heap, const Claim *claim, const char *what) {
    heap_fail(heap,
              "the folder '%s' is in use: another run is writing %s there; wait for it to end, or "
              "choose another folder",
              claim->folder, what);
}

void claim_frames(Heap *heap, Claim *claim, int64_t first, int64_t end) {
    Bytes frames = {first, end};
    if (!take(claim, frames, frames, (Bytes){0})) {
        fail_in_use(heap, claim, "the same frames");
    }
}

void claim_for_film(Heap *heap, Claim *claim, uint64_t film) {
    int64_t own = FIRST_FILM + (int64_t)(film % FIRST_FILM);
    if (!take(claim, (Bytes){own, own + 1}, (Bytes){FIRST_FILM, own},
              (Bytes){own + 1, END_OF_FILMS})) {
        fail_in_use(heap, claim, "a different film");
    }
}
