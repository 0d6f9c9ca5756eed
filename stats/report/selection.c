#include "stats/report/selection.h"

#include "stats/measures.h"

// Comparing with the leading designs alone keeps the cost linear, and the confidence as it is.
enum { MOST_JUDGES = 8 };

// How far the first design is ahead of the second, give or take `quantile` standard errors.
static Estimate lead_of(const Results *results, const ResultRow *row, size_t first, size_t second,
                        double quantile) {
    Spread spread = row_spread(results, row, first, second);
    double pairs = (double)results->replications;
    // Where runs lack the figure there are fewer pairs than the quantile was made for.
    if (spread.count > 1 && spread.count < pairs) {
        quantile = student_quantile(results->choice.coverage, spread.count - 1);
    }
    return (Estimate){results->choice.sign * spread.mean,
                      spread.count > 1 ? quantile * spread_deviation(&spread) / sqrt(spread.count)
                                       : INFINITY};
}

// Gives how many there are, best first.
static size_t find_judges(Results *results, const ResultRow *row, size_t judges[MOST_JUDGES + 1]) {
    double scores[MOST_JUDGES + 1];
    size_t count = 0;
    for (size_t design = 0; design < results_designs(results); design++) {
        Design *entry = &results->designs.items[design];
        double score = results->choice.sign * row_spread(results, row, design, NO_DESIGN).mean;
        entry->is_dropped |= !row_is_in(results, row, design) ||
                             row_spread(results, row, design, NO_DESIGN).count == 0;
        if (entry->is_dropped) {
            continue;
        }
        size_t at = count;
        for (; at && scores[at - 1] < score; at--) {
            scores[at] = scores[at - 1];
            judges[at] = judges[at - 1];
        }
        scores[at] = score;
        judges[at] = design;
        count += count < MOST_JUDGES;
    }
    return count;
}

void selection_look(Results *results, const ResultRow *row, int looks) {
    BestChoice *choice = &results->choice;
    size_t designs = results_designs(results), judges[MOST_JUDGES + 1];
    size_t count = find_judges(results, row, judges);
    if (!count) {
        heap_fail(results->heap, "no run has a value for %s.%s", row->subject, row->measure);
    }
    // Only one tail of each interval can wrong the best design.
    choice->coverage = 1 - 2 * 0.05 / (looks * greater((double)designs - 1, 1));
    double quantile =
        student_quantile(choice->coverage, greater((double)results->replications - 1, 1));
    choice->best = judges[0];
    choice->shortfall = 0;
    for (size_t design = 0; design < designs; design++) {
        Design *entry = &results->designs.items[design];
        for (size_t at = 0; at < count && !entry->is_dropped && design != choice->best; at++) {
            Estimate lead = lead_of(results, row, judges[at], design, quantile);
            entry->is_dropped = lead.mean > lead.half_width;
        }
        if (!entry->is_dropped && design != choice->best) {
            Estimate lead = lead_of(results, row, design, choice->best, quantile);
            choice->shortfall = greater(choice->shortfall, lead.mean + lead.half_width);
        }
    }
}

bool selection_is_open(const Results *results) {
    return results->choice.shortfall > 0;
}
