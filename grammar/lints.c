// Lints: warnings of likely mistakes in a script that is valid.
#include "esm/hierarchy.h"
#include "grammar/checker.h"

#include <string.h>

static bool differ_in_digits_only(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, "0123456789");
        b += strspn(b, "0123456789");
        if (*a != *b || !*a) {
            return *a == *b;
        }
    }
}

// Among the reachable states, or else among those with actions.
static Speller nearest_state(const MachineClass *class, const State *state, const bool *reached) {
    Speller speller = speller_for(state->name);
    for (size_t at = 0; at < class->states.count; at++) {
        const State *other = &class->states.items[at];
        if ((reached ? reached[at] : other->action_count > 0) &&
            !differ_in_digits_only(state->name, other->name)) {
            speller_try(&speller, other->name);
        }
    }
    return speller;
}

static void check_states(Checker *checker, int number) {
    enum { MAX_SPELT = 200 };
    const MachineClass *class = class_at(checker->unit, number);
    const char *name = class->template_name ? class->template_name : class->name;
    const bool *reached = states_reachable(checker->scratch, class);
    int spelt = 0;
    for (size_t at = 0; at < class->states.count && spelt < MAX_SPELT; at++) {
        const State *state = &class->states.items[at];
        SourceSpan span = checker->module->classes.items[number]->state_spans.items[at];
        bool is_outermost = state->parent == NO_PARENT || reached[state->parent];
        if (!reached[at] && is_outermost && (state->action_count || state_is_parent(state))) {
            Speller speller = nearest_state(class, state, reached);
            spelt++;
            check_warning(
                checker, span,
                "the state \"%s\" of %s is unreachable: no action leads there from \"%s\"%s",
                state->name, name, class->states.items[0].name, speller_hint(&speller));
        } else if (reached[at] && !state->action_count && !state->is_rest &&
                   !state_is_parent(state)) {
            Speller speller = nearest_state(class, state, NULL);
            spelt++;
            if (speller.best && speller.distance <= 1) {
                check_warning(checker, span, "no action of %s leaves the state \"%s\"%s", name,
                              state->name, speller_hint(&speller));
            }
        }
    }
}

static void check_done(Checker *checker, const MachineClass *class) {
    const Action *waiting = NULL;
    ARRAY_EACH (const Action, action, class->actions) {
        if (action->operation == OPERATION_TASK) {
            return;
        }
        waiting = !waiting && action->trigger == TRIGGER_DONE ? action : waiting;
    }
    if (waiting) {
        check_warning(
            checker, waiting->guard_span,
            "DONE never comes, since no action of %s starts a task with a call or a block",
            class->template_name ? class->template_name : class->name);
    }
}

static bool mentions(const Mentions *list, const Symbol *symbol) {
    ARRAY_EACH (const Mention, mention, *list) {
        if (mention->symbol == symbol) {
            return true;
        }
    }
    return false;
}

static void check_listings(Checker *checker, ClassNotes *notes) {
    const char *machine = notes->symbol->name;
    ARRAY_EACH (const Mention, listed, notes->listed) {
        const Symbol *symbol = listed->symbol;
        // An event may be listed for a stand-in to raise, or travel as a label.
        bool is_excused = type_base(symbol->type) == TYPE_EVENT &&
                          (notes->calls_external || map_get(&checker->action_texts, symbol->name) ||
                           mentions(&notes->named, symbol));
        if (!is_excused && !mentions(&notes->ported, symbol)) {
            check_warning(checker, listed->span, "%s lists '%s', but none of its actions uses it",
                          machine, symbol->name);
        }
    }
    ARRAY_EACH (const Mention, ported, notes->ported) {
        bool is_event = type_base(ported->symbol->type) == TYPE_EVENT;
        if (notes->has_listing[is_event] && !mentions(&notes->listed, ported->symbol)) {
            check_warning(checker, ported->span, "%s uses '%s', but its %s lines leave it out",
                          machine, ported->symbol->name, is_event ? "EVENT" : "CHANNEL");
            ARRAY_PUSH(checker->scratch, notes->listed, *ported);
        }
    }
}

// What may be sent on the channels of one message type.
typedef struct {
    Map labels;
    bool is_open; // a message is not constant
} Traffic;

static Traffic *traffic_of(const Checker *checker, Traffic *all, const LabelUse *use) {
    return &all[message_type_root(checker->unit, (Type)use->subject << TYPE_DETAIL_SHIFT)];
}

static Traffic *gather_traffic(Checker *checker) {
    Traffic *all = HEAP_ARRAY(checker->scratch, Traffic, checker->unit->message_types.count);
    ARRAY_EACH (const LabelUse, use, checker->labels) {
        if (use->use != LABEL_SENT) {
            continue;
        }
        Traffic *traffic = traffic_of(checker, all, use);
        traffic->is_open |= !use->label && !use->state_of;
        if (use->label) {
            map_put(checker->scratch, &traffic->labels, use->label, traffic);
        }
        ARRAY_EACH (const State, state, class_at(checker->unit, use->state_of)->states) {
            if (!state_is_parent(state)) {
                map_put(checker->scratch, &traffic->labels, state->name, traffic);
            }
        }
    }
    return all;
}

static void check_compared_parent(Checker *checker, const LabelUse *use) {
    const MachineClass *class = class_at(checker->unit, use->subject);
    const int *state = map_get(&checker->module->classes.items[use->subject]->states, use->label);
    if (state && state_is_parent(&class->states.items[*state])) {
        const char *name = class->template_name ? class->template_name : class->name;
        check_warning(
            checker, use->span,
            "%s is its innermost state, so it never equals the parent \"%s\"; write IN(%s, \"%s\")",
            name, use->label, name, use->label);
    }
}

static void check_labels(Checker *checker) {
    Traffic *all = gather_traffic(checker);
    ARRAY_EACH (const LabelUse, use, checker->labels) {
        if (use->use == LABEL_SENT || use->use == LABEL_OF_IN || !use->label ||
            has_warned_enough(checker)) {
            continue;
        }
        if (use->use == LABEL_OF_STATE) {
            check_compared_parent(checker, use);
        }
        const Traffic *traffic = use->use == LABEL_MATCHED ? traffic_of(checker, all, use) : NULL;
        const Map *known =
            traffic ? &traffic->labels : &checker->module->classes.items[use->subject]->states;
        if (map_get(known, use->label) || (traffic && (traffic->is_open || known->count == 0))) {
            continue;
        }
        Speller speller = speller_for(use->label);
        suggest_keys(known, &speller);
        if (traffic) {
            check_warning(checker, use->span, "no action sends \"%s\" on this channel%s",
                          use->label, speller_hint(&speller));
        } else {
            check_warning(checker, use->span, "%s has no state \"%s\"%s",
                          class_at(checker->unit, use->subject)->name, use->label,
                          speller_hint(&speller));
        }
    }
}

static void check_symbol(Checker *checker, Symbol *symbol) {
    if (symbol->kind == SYMBOL_EVENT && symbol->uses <= 0 &&
        !map_get(&checker->action_texts, symbol->name)) {
        check_warning(checker, symbol->span,
                      "no action uses the event %s, so raising it does nothing", symbol->name);
    }
    if (symbol->kind == SYMBOL_FUNCTION && !function_with_body(symbol)->value &&
        !symbol->has_native_body && (symbol->uses || !find_native_body(checker, symbol, NULL))) {
        check_warning(checker, symbol->span,
                      "%s has no body in any file; a stand-in takes one second and then raises "
                      "the events that the calling machine lists",
                      symbol->name);
    }
}

void run_lints(Checker *checker) {
    ARRAY_EACH (const Declaration, declaration, checker->declarations) {
        if (declaration->symbol) {
            check_symbol(checker, declaration->symbol);
        }
    }
    for (int number = 1; number < (int)checker->module->classes.count; number++) {
        ClassNotes *notes = checker->module->classes.items[number];
        if (!notes->has_dropped_actions) {
            check_done(checker, class_at(checker->unit, number));
        }
        if (!notes->has_dropped_actions && !notes->initial) {
            check_states(checker, number);
        }
        check_listings(checker, notes);
    }
    check_labels(checker);
}
