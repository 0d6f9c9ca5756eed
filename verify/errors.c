// Bounds on the script's values rule out most errors. A second search, of a model that keeps every
// operation that may fail, then finds or rules out more of them.
#include "verify/errors.h"

#include "verify/bounds/alarms.h"
#include "verify/slice/abstract.h"
#include "verify/timed/zone_search.h"

#include <string.h>

// The second search keeps counters too, so it seldom ends by itself. It may take so many states, or
// a few times as many as the first.
#define LEAST_STATES 100000
#define TIMES_THE_FIRST 3
#define MOVES_A_STATE 5
#define MAX_TOLD_ALARMS 12

static bool is_among(SourceSpan span, const SourceSpans *spans) {
    ARRAY_EACH (const SourceSpan, other, *spans) {
        if (span.source && span.source == other->source && span.offset == other->offset &&
            span.length == other->length) {
            return true;
        }
    }
    return false;
}

static bool is_ruled_out(const Alarm *alarm, const Model *model, const Findings *search) {
    return search && search->is_whole && alarm->is_searched &&
           is_among(alarm->span, &model->checked) && !is_among(alarm->span, &model->unchecked) &&
           !is_among(alarm->span, &search->unsure);
}

static Findings *search_again(Heap *heap, const Model *model, VerifyOptions options,
                              const Findings *first) {
    size_t states = TIMES_THE_FIRST * first->states;
    states = states > LEAST_STATES ? states : LEAST_STATES;
    options.errors_only = true;
    options.visit = NULL;
    options.max_states = options.max_states < states ? options.max_states : states;
    options.max_moves = MOVES_A_STATE * states + first->moves * TIMES_THE_FIRST;
    return (options.is_timed ? verify_timed_model : verify_model)(heap, model, &options);
}

static void tell_alarm(Heap *heap, Findings *findings, Remarks *remarks, const Alarm *alarm) {
    const Source *source = alarm->span.source;
    const char *text = source ? source->text + alarm->span.offset : "";
    size_t length = strcspn(text, "\n");
    length = length < alarm->span.length ? length : alarm->span.length;
    ARRAY_PUSH(
        heap, *remarks,
        (Remark){alarm->span, source ? heap_format(heap, "%s: %.*s", alarm->text, (int)length, text)
                                     : alarm->text});
    findings->verdict = findings->doubts.count ? VERDICT_UNKNOWN : findings->verdict;
}

static void tell_alarms(Heap *heap, Findings *findings, const Alarms *alarms, bool are_notes) {
    bool control_holds = findings->verdict == VERDICT_HOLDS;
    Remarks *remarks = are_notes ? &findings->notes : &findings->doubts;
    for (size_t at = 0; at < alarms->count && at < MAX_TOLD_ALARMS; at++) {
        tell_alarm(heap, findings, remarks, &alarms->items[at]);
    }
    if (alarms->count > MAX_TOLD_ALARMS) {
        tell_alarm(heap, findings, remarks,
                   &(Alarm){.text = heap_format(heap, "and %zu more such errors",
                                                alarms->count - MAX_TOLD_ALARMS)});
    }
    if (alarms->count && control_holds && !are_notes) {
        ARRAY_PUSH(heap, findings->notes,
                   (Remark){.text =
                                "the properties hold in every run that meets none of the errors "
                                "below; --control-only checks just that"});
    }
}

typedef struct {
    const CheckedModule *module;
    Simulation *simulation;
    Alarms alarms;
} Bounding;

static void bound_values(void *context) {
    Bounding *bounding = context;
    bounding->alarms = find_alarms(bounding->module, bounding->simulation);
}

static Alarms alarms_of(Heap *heap, const CheckedModule *module, Simulation *filmed) {
    Bounding bounding = {.module = module, .simulation = filmed};
    if (!filmed) {
        ARRAY_PUSH(heap, bounding.alarms, (Alarm){.text = "the declarations fail when filmed"});
    } else if (!heap_try(filmed->world.heap, bound_values, &bounding)) {
        heap_fail_with(heap, &filmed->world.heap->error);
    }
    return bounding.alarms;
}

Findings *look_for_errors(Heap *heap, const CheckedModule *module, Simulation *filmed,
                          VerifyOptions options, Findings *first) {
    Alarms alarms = alarms_of(heap, module, filmed);
    bool may_help = false;
    ARRAY_EACH (const Alarm, alarm, alarms) {
        may_help |= alarm->is_searched;
    }
    unsigned traits = MODEL_THOROUGH | (options.is_timed ? MODEL_TIMED : 0);
    const Model *thorough = may_help ? module_model(heap, module, traits) : NULL;
    Findings *second = may_help ? search_again(heap, thorough, options, first) : NULL;
    if (second && second->verdict == VERDICT_BROKEN) {
        second->replay.is_thorough = true;
        return second;
    }
    size_t left = 0;
    ARRAY_EACH (const Alarm, alarm, alarms) {
        if (!is_ruled_out(alarm, thorough, second) && !(alarm->is_in_every_run && options.trials)) {
            alarms.items[left++] = *alarm;
        }
    }
    alarms.count = left;
    tell_alarms(heap, first, &alarms, options.control_only);
    return first;
}
