// Pilot runs, which a study makes in silence before its own: to choose a warm-up, and to search.
#include "app/api/study.h"

enum { MOST_PILOT_DESIGNS = 16, FEWEST_PILOT_RUNS = 10, MOST_PILOT_RUNS = 20 };

static void pass_error(void *context, const tk_message *message) {
    const tk_study *pilot = context;
    const tk_host *host = &pilot->owner->handle.host;
    if (host->message && (message->severity == TK_ERROR || pilot->is_telling_failure)) {
        host->message(host->context, message);
    }
}

static const char *check_file(void *pilot, const char *path) {
    return study_check_file(((tk_study *)pilot)->owner, path);
}

static void close_pilot(void *pilot) {
    tk_study_close(*(tk_study **)pilot);
}

typedef struct {
    tk_study *pilot;
    const uint64_t *points;
    size_t count;
    tk_status status;
} PilotWork;

static void fly(void *context) {
    PilotWork *work = context;
    for (size_t at = 0; at < work->count; at++) {
        results_add_design(&work->pilot->results, work->points[at]);
    }
    work->status = study_perform(work->pilot, 0, results_runs(&work->pilot->results));
}

const Results *study_pilot(tk_study *study, Heap *heap, const uint64_t *points, size_t count,
                           PilotPlan plan) {
    tk_study **kept = heap_alloc_finalized(heap, sizeof(tk_study *), close_pilot);
    tk_study *pilot = *kept = study_new(&study->handle.host);
    if (!pilot) {
        heap_fail(heap, "%s", "");
    }
    pilot->owner = study;
    pilot->handle.host =
        (tk_host){.message = pass_error, .check_file = check_file, .context = pilot};
    pilot->program = study->program;
    pilot->options = study->options;
    pilot->results.seed = study->results.seed;
    pilot->results.sweeps = study->results.sweeps;
    pilot->results.first_replication = plan.first_replication;
    pilot->results.replications = plan.replications;
    pilot->keeps_profiles = plan.keeps_profiles;
    PilotWork work = {pilot, points, count, TK_FAILED};
    if (handle_try(&pilot->handle, fly, &work) != TK_OK || work.status != TK_OK) {
        study->was_misused = work.status == TK_BAD_CALL;
        study->was_cancelled = work.status == TK_CANCELLED;
        heap_fail(heap, "%s", "");
    }
    return &pilot->results;
}

void study_choose_warmup(tk_study *study, const uint64_t *points, size_t count) {
    Heap *heap = heap_scratch(&study->handle.heap);
    uint64_t tried[MOST_PILOT_DESIGNS];
    size_t taken = count < MOST_PILOT_DESIGNS ? count : MOST_PILOT_DESIGNS;
    for (size_t at = 0; at < taken; at++) {
        tried[at] = points[taken > 1 ? at * (count - 1) / (taken - 1) : 0];
    }
    study->options.warmup = 0;
    int64_t runs =
        (int64_t)clamp((double)study->results.replications, FEWEST_PILOT_RUNS, MOST_PILOT_RUNS);
    const Results *pilot = study_pilot(study, heap, tried, taken, (PilotPlan){1, runs, true});
    const Curve *slowest = NULL;
    double warmup = 0, shortest = INFINITY;
    bool is_unsettled = false;
    ARRAY_EACH (const Design, design, pilot->designs) {
        shortest = lesser(shortest, design->to - design->from);
        ARRAY_EACH (Curve *const, curve, design->profile->curves) {
            int cut = curve_truncation(*curve);
            double seconds = cut * (design->to - design->from) / CURVE_SLICES;
            if (cut >= 0 && (!slowest || seconds > warmup)) {
                slowest = *curve;
                warmup = seconds;
            }
            is_unsettled |= cut >= CURVE_SLICES / 2 - 2;
        }
    }
    is_unsettled |= warmup > shortest / 2;
    study->options.warmup = lesser(warmup, shortest / 2);
    study->results.has_chosen_warmup = true;
    Reporter reporter = handle_reporter(&study->handle);
    if (!slowest) {
        report(&reporter, SEVERITY_WARNING, (SourceSpan){0},
               "the warm-up is 0, since the runs have no parts, buffers, levels or tallies to "
               "judge one by");
    } else {
        report(&reporter, SEVERITY_NOTE, (SourceSpan){0},
               "chose a warm-up of %.10g seconds, by MSER on '%s' in %jd pilot replications",
               study->options.warmup, slowest->name, (intmax_t)runs);
    }
    if (is_unsettled) {
        report(&reporter, SEVERITY_WARNING, (SourceSpan){0},
               "the runs have not settled by their middle; make them longer, or look for a queue "
               "that grows without end");
    }
    heap_free(&study->handle.heap, heap);
}
