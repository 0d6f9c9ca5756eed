#include "runtime/base/digest.h"

#include <libdeflate.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { CHUNK = 1 << 15 };

Digest digest_bytes(Digest digest, const void *bytes, size_t size) {
    if (!size) {
        return digest;
    }
    return (Digest)libdeflate_crc32((uint32_t)(digest >> 32), bytes, size) << 32 |
           libdeflate_adler32((uint32_t)digest, bytes, size);
}

Digest digest_text(Digest digest, const char *text) {
    return digest_bytes(digest, text, strlen(text) + 1);
}

Digest digest_file(Digest digest, const char *path) {
    struct stat status;
    FILE *file = !stat(path, &status) && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file) {
        return 0;
    }
    char chunk[CHUNK];
    for (size_t size; (size = fread(chunk, 1, sizeof chunk, file));) {
        digest = digest_bytes(digest, chunk, size);
    }
    bool whole = !ferror(file);
    fclose(file);
    return whole ? digest : 0;
}
