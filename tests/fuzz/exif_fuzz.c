// The start of a JPEG file, for its orientation.
#include "runtime/frame/exif.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    int orientation = exif_orientation(bytes, size);
    if (orientation < 1 || orientation > 8) {
        abort();
    }
    return 0;
}
