// The text of a caption, with its formulas.
#include "runtime/frame/paragraph.h"
#include "tests/fuzz/sandbox.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Heap heap = heap_open(&system_allocator);
    const char *text = heap_format(&heap, "%.*s", (int)size, size ? (const char *)bytes : "");
    TextLayout layout = {0};
    paragraph_layout(&heap, font_open(&heap, NULL), text, 0.5, true, &layout);
    if (!isfinite(layout.width) || !(layout.height >= FONT_LINE_HEIGHT * layout.lines - 1e-6)) {
        abort();
    }
    heap_close(&heap);
    return 0;
}
