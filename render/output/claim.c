// Byte N of the folder stands for frame N, and one byte far beyond for each film. A folder takes
// only shared locks, so a claim takes its own and then looks for those of others.
#include "render/output/claim.h"

#include "runtime/base/platform.h"

#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#define FIRST_FILM ((int64_t)1 << 60)
#define END_OF_FILMS (2 * FIRST_FILM)

enum { TRIES = 4 };

struct Claim {
    const char *folder;
    int descriptor;
};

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

// Two runs that start together may each see the other. Both then step back for different times, so
// that one of them gets through.
static bool take(const Claim *claim, ByteRange own, ByteRange barred, ByteRange also_barred) {
    for (long turn = 1; turn <= TRIES; turn++) {
        platform_lock_shared(claim->descriptor, own);
        if (!platform_is_locked_by_other(claim->descriptor, barred) &&
            !platform_is_locked_by_other(claim->descriptor, also_barred)) {
            return true;
        }
        platform_unlock(claim->descriptor, own);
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
    ByteRange frames = {first, end};
    if (!take(claim, frames, frames, (ByteRange){0})) {
        fail_in_use(heap, claim, "the same frames");
    }
}

void claim_for_film(Heap *heap, Claim *claim, uint64_t film) {
    int64_t own = FIRST_FILM + (int64_t)(film % FIRST_FILM);
    if (!take(claim, (ByteRange){own, own + 1}, (ByteRange){FIRST_FILM, own},
              (ByteRange){own + 1, END_OF_FILMS})) {
        fail_in_use(heap, claim, "a different film");
    }
}
