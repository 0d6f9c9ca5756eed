#include "stats/state_colors.h"

#include <string.h>

const UsualStates usual_states[USUAL_STATE_ROWS] = {
    {HUE_GREEN,
     "#3aaf73",
     {"working", "busy", "on", "moving", "placing", "carrying", "holding", "filling"}},
    {HUE_GREY, "#c3ccd8", {"idle", "empty", "starved", "open"}},
    {HUE_AMBER, "#f2a922", {"blocked", "full"}},
    {HUE_RED, "#e2493f", {"broken", "jammed", "failed"}},
    {HUE_PINK, "#9c2f4e", {"awaiting repair"}},
    {HUE_BLUE, "#4a8fe0", {"setup", "walking", "returning"}},
    {HUE_CYAN, "#a9c9ee", {"waiting"}},
    {HUE_TAN, "#66717f", {"off"}},
};

// HUES for a name that has none.
static Hue usual_hue(const char *name) {
    for (size_t row = 0; row < USUAL_STATE_ROWS; row++) {
        for (size_t at = 0; usual_states[row].names[at]; at++) {
            if (!strcmp(name, usual_states[row].names[at])) {
                return usual_states[row].hue;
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
