// The text of a caption, with its formulas.
#include "runtime/frame/paragraph.h"
#include "tests/fuzz/sandbox.h"

#include <math.h>
#include <stdlib.h>

// The font is kept, since finding its fallbacks takes far longer than any one input.
static Heap lasting;

static void close_font(void) {
    heap_close(&lasting);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static Font *font;
    if (!font) {
        lasting = heap_open(&system_allocator);
        font = font_open(&lasting, NULL);
        atexit(close_font);
    }
    Heap heap = heap_open(&system_allocator);
    const char *text = heap_format(&heap, "%.*s", (int)size, size ? (const char *)bytes : "");
    TextLayout layout = {0};
    paragraph_layout(&heap, font, text, 0.5, true, &layout);
    if (!isfinite(layout.width) || !(layout.height >= FONT_LINE_HEIGHT * layout.lines - 1e-6)) {
        abort();
    }
    heap_close(&heap);
    return 0;
}
