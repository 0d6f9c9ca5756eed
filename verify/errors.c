// Bounds on the script's values rule out most errors. A second search, which keeps all that may
// fail, finds or rules out more. Trial runs come last.
#include "verify/errors.h"

#include "verify/bounds/alarms.h"
#include "verify/compiling.h"
#include "verify/slice/abstract.h"
#include "verify/trials.h"

#include <string.h>

// The second search keeps counters too, so it seldom ends by itself. It may take so many states, or
// a few times as many as the first.
#define LEAST_STATES 100000
#define TIMES_THE_FIRST 3
#define MOVES_A_STATE 5
#define MAX_TOLD_ALARMS 12

// In two compilations of the same files.
static bool is_same_place(SourceSpan a, SourceSpan b) {
    return a.source && b.source && a.offset == b.offset && a.length == b.length &&
           strcmp(a.source->path, b.source->path) == 0;
}

static bool is_among(SourceSpan span, const Places *spans) {
    ARRAY_EACH (const SourceSpan, other, *spans) {
        if (is_same_place(span, *other)) {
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
    return verify_model(heap, model, &options);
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
    const IrKeeper *keeper;
    Simulation *simulation;
    Alarms alarms;
} Bounding;

static void bound_values(void *context) {
    Bounding *bounding = context;
    bounding->alarms = find_alarms(bounding->keeper, bounding->simulation);
}

static void close_world(void *world) {
    tk_close(*(tk_world **)world);
}

// They last as long as the heap.
static Alarms alarms_of(Heap *heap, tk_program *program, const IrKeeper *keeper,
                        const VerifyOptions *options) {
    tk_world **world = heap_alloc_finalized(heap, sizeof(tk_world *), close_world);
    tk_world_options run = trial_options(heap, options);
    program->never_rehearse = true;
    Bounding bounding = {.keeper = keeper};
    if (tk_open(program, &run, world) != TK_OK) {
        ARRAY_PUSH(heap, bounding.alarms, (Alarm){.text = "the declarations fail when filmed"});
        return bounding.alarms;
    }
    bounding.simulation = (*world)->simulation;
    if (world_try(*world, bound_values, &bounding) != TK_OK) {
        heap_fail(heap, "%s", (*world)->handle.heap.error.message);
    }
    return bounding.alarms;
}

Findings *look_for_errors(Heap *heap, const tk_program_options *scripts, VerifyOptions options,
                          Findings *first) {
    IrKeeper keeper = ir_keeper_new();
    tk_program *program = compile_again(heap, scripts, &keeper.rewrite);
    Alarms alarms = alarms_of(heap, program, &keeper, &options);
    bool may_help = false;
    ARRAY_EACH (const Alarm, alarm, alarms) {
        may_help |= alarm->is_searched;
    }
    Abstraction thorough = abstraction_new(true);
    Findings *second = NULL;
    if (may_help) {
        compile_again(heap, scripts, &thorough.rewrite);
        second = search_again(heap, &thorough.model, options, first);
    }
    if (second && second->verdict == VERDICT_BROKEN) {
        second->replay.is_thorough = true;
        return second;
    }
    size_t left = 0;
    ARRAY_EACH (const Alarm, alarm, alarms) {
        if (!is_ruled_out(alarm, &thorough.model, second) &&
            !(alarm->is_in_every_run && options.trials)) {
            alarms.items[left++] = *alarm;
        }
    }
    alarms.count = left;
    tell_alarms(heap, first, &alarms, options.control_only);
    run_trials(heap, program, &options, first);
    return first;
}
