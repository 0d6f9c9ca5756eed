#include "runtime/base/tick_text.h"

// Ten decimals tell any tick from the next. The whole seconds go apart, as a double has too few.
void tick_write(Heap *heap, Buffer *out, Tick time) {
    Tick size = time < 0 ? -time : time;
    buffer_printf(heap, out, "%s%jd.%010.0f", time < 0 ? "-" : "",
                  (intmax_t)(size / TICKS_PER_SECOND),
                  tick_to_seconds(size % TICKS_PER_SECOND) * 1e10);
    while (out->items[out->count - 1] == '0') {
        out->count--;
    }
    out->count -= out->items[out->count - 1] == '.';
}
