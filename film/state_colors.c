#include "film/state_colors.h"

#include "runtime/builtins/stage/canvas.h"

#include <string.h>

static const struct {
    Hue hue;
    const char *names[6];
} usual[] = {
    {HUE_GREEN, {"working", "busy", "on", "moving", "placing", "carrying"}},
    {HUE_GREY, {"idle", "empty", "starved"}},
    {HUE_AMBER, {"blocked", "full"}},
    {HUE_RED, {"broken", "jammed", "failed"}},
    {HUE_PINK, {"awaiting repair"}},
    {HUE_TAN, {"off"}},
};

// HUES for a name that has none.
static Hue usual_hue(const char *name) {
    for (size_t row = 0; row < COUNT_OF(usual); row++) {
        for (size_t at = 0; at < COUNT_OF(usual[row].names) && usual[row].names[at]; at++) {
            if (!strcmp(name, usual[row].names[at])) {
                return usual[row].hue;
            }
        }
    }
    return HUES;
}

Srgba *colors_of_names(Heap *heap, const char *const *names, size_t count) {
    Srgba *colors = HEAP_ARRAY(heap, Srgba, count);
    bool taken[HUES] = {0};
    for (size_t at = 0; at < count; at++) {
        Hue hue = usual_hue(names[at]);
        if (hue != HUES && !taken[hue]) {
            taken[hue] = true;
            colors[at] = hue_color(hue);
        }
    }
    // The others take turns with what is left, and never red.
    Hue next = 0;
    for (size_t at = 0; at < count; at++) {
        while (colors[at].a == 0) {
            colors[at] = taken[next] ? colors[at] : hue_color(next);
            next = (next + 1) % HUE_RED;
        }
    }
    return colors;
}

Srgba *colors_of_states(Heap *heap, const MachineClass *class) {
    const char **names = HEAP_ARRAY(heap, const char *, class->states.count);
    for (size_t state = 0; state < class->states.count; state++) {
        names[state] = class->states.items[state].name;
    }
    Srgba *colors = colors_of_names(heap, names, class->states.count);
    heap_free(heap, names);
    return colors;
}
