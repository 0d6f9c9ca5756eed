// The search of a grid with too many designs to try. It samples the grid, and then makes a pattern
// search (Hooke and Jeeves, 1961) from each of the best samples. It only proposes the finalists:
// they are judged on other replications, so that luck in the search does not flatter them.
#include "app/api/study.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES = 100,
    MOST_DRAWS = 200000,
    STARTS = 4,
    FINALISTS = 40,
    MOST_TRIED = 5000,
    SEARCH_REPLICATIONS = 8,
    FIRST_SEARCH_REPLICATION = MAX_RUNS - SEARCH_REPLICATIONS + 1,
};

typedef struct {
    uint64_t point;
    double score; // higher is better; -INFINITY if it is ruled out or has no figure
} Candidate;

typedef struct {
    tk_study *study;
    Heap *heap;
    Map known;
    ARRAY(Candidate *) tried;
    size_t scored; // of `tried`
} DesignSearch;

// The candidate has its score after the next call of score_new.
static Candidate *propose(DesignSearch *search, uint64_t point) {
    char key[24];
    snprintf(key, sizeof key, "%" PRIx64, point);
    Candidate *candidate = map_get(&search->known, key);
    if (!candidate) {
        candidate = HEAP_NEW(search->heap, Candidate);
        *candidate = (Candidate){point, -INFINITY};
        map_put(search->heap, &search->known, heap_format(search->heap, "%s", key), candidate);
        if (search->tried.count < MOST_TRIED && study_allows(search->study, point)) {
            ARRAY_PUSH(search->heap, search->tried, candidate);
        }
    }
    return candidate;
}

static uint64_t *points_of(Heap *heap, Candidate *const *candidates, size_t count) {
    uint64_t *points = HEAP_ARRAY(heap, uint64_t, count);
    for (size_t at = 0; at < count; at++) {
        points[at] = candidates[at]->point;
    }
    return points;
}

static void score_new(DesignSearch *search) {
    tk_study *study = search->study;
    size_t count = search->tried.count - search->scored;
    Candidate **fresh = search->tried.items + search->scored;
    Heap *heap = heap_scratch(search->heap);
    const Results *pilot =
        study_pilot(study, heap, points_of(heap, fresh, count), count,
                    (PilotPlan){FIRST_SEARCH_REPLICATION, SEARCH_REPLICATIONS, false});
    const ResultRow *row = search->scored ? results_find_named(pilot, study->aims.goal)
                                          : study_need_row(study, pilot, study->aims.goal);
    for (size_t at = 0; row && at < count; at++) {
        double mean = row_is_in(pilot, row, at) ? row_estimate(pilot, row, at).mean : NAN;
        fresh[at]->score = isnan(mean) ? -INFINITY : study->results.choice.sign * mean;
    }
    search->scored += count;
    heap_free(search->heap, heap);
}

static int by_point(const void *a, const void *b) {
    uint64_t first = (*(Candidate *const *)a)->point, second = (*(Candidate *const *)b)->point;
    return (first > second) - (first < second);
}

static int by_score(const void *a, const void *b) {
    double first = (*(Candidate *const *)a)->score, second = (*(Candidate *const *)b)->score;
    return first == second ? by_point(a, b) : first > second ? -1 : 1;
}

// Moves along one sweep by a share of its length, but by one value at least and not past its ends.
static uint64_t moved(const Results *results, uint64_t point, size_t sweep, double share) {
    uint64_t stride = sweep_stride(results, sweep),
             count = results->sweeps.items[sweep].values.count;
    uint64_t place = point / stride % count;
    double distance = copysign(greater(floor(fabs(share) * (double)count), 1), share);
    return point - place * stride +
           (uint64_t)clamp((double)place + distance, 0, (double)count - 1) * stride;
}

// Moves of two sweeps at once follow a ridge, or a budget that one move alone would break.
static Candidate *best_neighbour(DesignSearch *search, Candidate *from, double share,
                                 bool in_pairs) {
    const Results *results = &search->study->results;
    size_t moves = 2 * results->sweeps.count;
    ARRAY(Candidate *) near = {0};
    for (size_t first = 0; first < moves; first++) {
        uint64_t point = moved(results, from->point, first / 2, first % 2 ? share : -share);
        if (!in_pairs) {
            ARRAY_PUSH(search->heap, near, propose(search, point));
        }
        for (size_t second = first / 2 * 2 + 2; in_pairs && second < moves; second++) {
            ARRAY_PUSH(
                search->heap, near,
                propose(search, moved(results, point, second / 2, second % 2 ? share : -share)));
        }
    }
    score_new(search);
    ARRAY_EACH (Candidate *, candidate, near) {
        from = (*candidate)->score > from->score ? *candidate : from;
    }
    heap_free(search->heap, near.items);
    return from;
}

static void climb(DesignSearch *search, Candidate *from) {
    double longest = 1, share = 0.25;
    ARRAY_EACH (const ParameterSweep, sweep, search->study->results.sweeps) {
        longest = greater(longest, (double)sweep->values.count);
    }
    for (;;) {
        Candidate *next = best_neighbour(search, from, share, false);
        next = next == from ? best_neighbour(search, from, share, true) : next;
        if (next == from && share * longest < 2) {
            return;
        }
        share /= next == from ? 2 : 1;
        from = next;
    }
}

void study_search(tk_study *study) {
    Results *results = &study->results;
    DesignSearch search = {.study = study, .heap = heap_scratch(&study->handle.heap)};
    Random random = random_stream(results->seed, "search");
    for (int draw = 0; draw < MOST_DRAWS && search.tried.count < SAMPLES; draw++) {
        propose(&search, random_bits(&random) % (uint64_t)results_points(results));
    }
    size_t count = search.tried.count;
    if (!count) {
        heap_fail(search.heap,
                  "none of %d designs drawn from the sweeps meets the script's REQUIREs; narrow "
                  "the sweeps",
                  MOST_DRAWS);
    }
    if (study->aims.chooses_warmup) {
        study_choose_warmup(study, points_of(search.heap, search.tried.items, count), count);
    }
    score_new(&search);
    qsort(search.tried.items, count, sizeof(Candidate *), by_score);
    for (size_t start = 0; start < STARTS && start < count; start++) {
        climb(&search, search.tried.items[start]);
    }
    results->choice.searched = count = search.tried.count;
    qsort(search.tried.items, count, sizeof(Candidate *), by_score);
    count = count < FINALISTS ? count : FINALISTS;
    qsort(search.tried.items, count, sizeof(Candidate *), by_point);
    for (size_t at = 0; at < count; at++) {
        results_add_design(results, search.tried.items[at]->point);
    }
    heap_free(&study->handle.heap, search.heap);
}
