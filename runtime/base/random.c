#include "runtime/base/random.h"

#include "runtime/base/elementary.h"
#include "runtime/base/maths.h"

#include <string.h>

uint64_t hash_bytes(const void *bytes, size_t size) {
    uint64_t hash = 0xcbf29ce484222325U; // FNV-1a
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3U;
    }
    return hash_mix(hash);
}

Random random_stream(uint64_t seed, const char *name) {
    return (Random){hash_combine(seed, hash_bytes(name, strlen(name)))};
}

double random_normal(Random *random) {
    // This is the Box-Muller transform.
    double radius = sqrt(-2 * portable_log(random_unit(random)));
    return radius * portable_cos(2 * PI * random_unit(random));
}
