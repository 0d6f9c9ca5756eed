// The further replications of a study that has an aim: the best design, or a precision.
#include "app/api/study.h"
#include "runtime/base/spelling.h"
#include "stats/report/selection.h"

enum { USUAL_FOR_SELECTION = 640, USUAL_FOR_PRECISION = 10000 };

const ResultRow *study_need_row(tk_study *study, const Results *results, const char *name) {
    const ResultRow *row = results_find_named(results, name);
    if (!row) {
        Speller speller = speller_for(name);
        ARRAY_EACH (ResultRow *const, other, results->rows) {
            speller_try(&speller,
                        heap_format(results->heap, "%s.%s", (*other)->subject, (*other)->measure));
        }
        study_refuse(study, "the runs have no figure '%.200s'%s", name,
                     speller.best ? speller_hint(&speller)
                                  : "; name one as SUBJECT.MEASURE, such as parts.throughput");
    }
    return row;
}

static int64_t most_replications(const tk_study *study, int64_t usual) {
    const Results *results = &study->results;
    double room = lesser(MAX_RUNS, MAX_VALUES / (2 * (double)results->rows.count + 1)) /
                  (double)results_designs(results);
    return (int64_t)lesser(
        (double)(study->aims.most_replications ? study->aims.most_replications : usual), room);
}

static tk_status extend(tk_study *study, int64_t replications) {
    size_t done = results_runs(&study->results);
    results_extend(&study->results, replications);
    return study_perform(study, done, results_runs(&study->results));
}

// Gives how many times wider than it should be the widest interval is.
static double excess_width(const tk_study *study, const ResultRow *row) {
    const Results *results = &study->results;
    double excess = 0;
    for (size_t design = 0; design < results_designs(results); design++) {
        Estimate estimate = row_estimate(results, row, design);
        if (!results->designs.items[design].is_dropped && row_is_in(results, row, design) &&
            estimate.half_width != 0) {
            double ratio = estimate.half_width / (study->aims.precision * fabs(estimate.mean));
            excess = greater(excess, isnan(ratio) ? INFINITY : ratio);
        }
    }
    return excess;
}

static tk_status refine(tk_study *study) {
    Results *results = &study->results;
    const char *name = study->aims.precision_of;
    const ResultRow *row = study_need_row(study, results, name);
    Reporter reporter = handle_reporter(&study->handle);
    int64_t most = most_replications(study, USUAL_FOR_PRECISION);
    double excess = excess_width(study, row);
    while (excess > 1 && results->replications < most) {
        // The width falls as the root of the count. An early estimate is too rough to trust far.
        double count = (double)results->replications;
        double wanted = ceil(count * clamp(excess * excess, 1.05, 4));
        tk_status status = extend(study, (int64_t)lesser(wanted, (double)most));
        if (status != TK_OK) {
            return status;
        }
        excess = excess_width(study, row);
    }
    report(&reporter, excess > 1 ? SEVERITY_WARNING : SEVERITY_NOTE, (SourceSpan){0},
           "%s is %swithin %g%% after %jd replications%s", name, excess > 1 ? "not " : "",
           100 * study->aims.precision, (intmax_t)results->replications,
           excess > 1 ? ", the most that are allowed; see --max-replications" : "");
    return TK_OK;
}

static tk_status select_best(tk_study *study) {
    Results *results = &study->results;
    const ResultRow *row = results->choice.row = study_need_row(study, results, study->aims.goal);
    int64_t most = most_replications(study, USUAL_FOR_SELECTION);
    int looks = study->aims.precision > 0 ? 2 : 1;
    for (int64_t count = results->replications; count < most; count *= 2) {
        looks++;
    }
    tk_status status = TK_OK;
    selection_look(results, row, looks);
    while (selection_is_open(results) && results->replications < most) {
        status = extend(study, 2 * results->replications < most ? 2 * results->replications : most);
        if (status != TK_OK) {
            return status;
        }
        selection_look(results, row, looks);
    }
    if (study->aims.precision > 0 && (status = refine(study)) == TK_OK) {
        selection_look(results, row, looks);
    }
    return status;
}

tk_status study_pursue_aims(tk_study *study) {
    return study->aims.goal            ? select_best(study)
           : study->aims.precision > 0 ? refine(study)
                                       : TK_OK;
}
