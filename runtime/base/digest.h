// Checksums that tell whether a file has changed. They guard against accidents, not forgery.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef uint64_t Digest;

#define DIGEST_EMPTY ((Digest)1)

Digest digest_bytes(Digest digest, const void *bytes, size_t size);
// With its ending zero, so that texts in a row stay apart.
Digest digest_text(Digest digest, const char *text);
// 0 for anything but a regular file that can be read.
Digest digest_file(Digest digest, const char *path);
