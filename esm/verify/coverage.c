// States and actions that no behaviour reaches. The machines of one family or one reusable block
// count together, and the library's not at all.
#include "esm/verify/search.h"

static bool is_same_place(Place a, Place b) {
    return a.source == b.source && a.offset == b.offset;
}

// Whether the classes come from one block of the script.
static bool are_alike(const MachineClass *a, const MachineClass *b) {
    return a->actions.count == b->actions.count && a->states.count == b->states.count &&
           is_same_place(a->actions.items[0].place, b->actions.items[0].place);
}

static void list_for_class(Search *search, const MachineClass *class, const bool *taken,
                           const bool *entered) {
    const char *name = class->template_name ? class->template_name : class->name;
    for (size_t at = 0; at < class->states.count; at++) {
        Place place = class->place;
        for (size_t left = class->actions.count; left > 0; left--) {
            const Action *action = &class->actions.items[left - 1];
            place = action->to == (int)at || action->from == (int)at ? action->place : place;
        }
        if (!entered[at]) {
            remark(search, &search->findings->unreached, place, "state \"%s\" of %s",
                   class->states.items[at].name, name);
        }
    }
    ARRAY_EACH (const Action, action, class->actions) {
        if (!*taken++) {
            remark(search, &search->findings->unreached, action->place,
                   "action of %s from \"%s\" to \"%s\"", name,
                   class->states.items[action->from].name, class->states.items[action->to].name);
        }
    }
}

void list_unreached(Search *search) {
    const Program *program = search->model->program;
    ARRAY_EACH (const MachineClass, class, program->classes) {
        if (!class->actions.count || class->actions.items[0].place.source->built_in ||
            !search->simulation->blocks[class - program->classes.items].count) {
            continue;
        }
        bool *taken = HEAP_ARRAY(search->heap, bool, class->actions.count);
        bool *entered = HEAP_ARRAY(search->heap, bool, class->states.count);
        entered[0] = true;
        ARRAY_EACH (const MachineClass, other, program->classes) {
            for (size_t at = 0; at < class->actions.count && are_alike(class, other); at++) {
                taken[at] |= search->taken[other - program->classes.items][at];
                entered[class->actions.items[at].to] |= taken[at];
            }
        }
        list_for_class(search, class, taken, entered);
    }
}
