#include "stats/measures.h"

#include "runtime/base/elementary.h"
#include "runtime/base/maths.h"

#include <string.h>

Level level_closed(Level level, Tick end) {
    level_set(&level, end, level.value);
    level.least = lesser(level.least, level.value);
    level.most = greater(level.most, level.value);
    return level;
}

// Welford's online update (Technometrics 4, 1962), which loses no digits to cancellation.
void spread_add(Spread *spread, double value) {
    double distance = value - spread->mean;
    spread->mean += distance / ++spread->count;
    spread->squares += distance * (value - spread->mean);
}

double spread_deviation(const Spread *spread) {
    return spread->count > 1 ? sqrt(spread->squares / (spread->count - 1)) : NAN;
}

// P(|T| < sqrt(freedom) tan(angle)), which is a finite series for whole degrees of freedom
// (Abramowitz and Stegun, 26.7.3 and 26.7.4).
static double student_coverage(double angle, int freedom) {
    double cosine = portable_cos(angle), term = freedom % 2 ? cosine : 1, sum = 0;
    for (int power = freedom % 2; power < freedom; power += 2) {
        sum += power < freedom - 1 ? term : 0;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return freedom % 2 ? 2 / PI * (angle + portable_sin(angle) * sum) : portable_sin(angle) * sum;
}

double student_quantile(double coverage, double freedom) {
    double low = 0, high = PI / 2;
    for (int halving = 0; halving < 52; halving++) {
        double middle = (low + high) / 2;
        bool is_too_narrow = student_coverage(middle, (int)freedom) < coverage;
        low = is_too_narrow ? middle : low;
        high = is_too_narrow ? high : middle;
    }
    return sqrt(freedom) * portable_tan(low);
}

static double student_95(double freedom) {
    if (freedom > 200) {
        // The Cornish-Fisher expansion (Abramowitz and Stegun, 26.7.5), cut off under 1e-9.
        const double z = 1.959963984540054, s = z * z;
        double third = (((3 * s + 19) * s + 17) * s - 15) / 384;
        double second = ((5 * s + 16) * s + 3) / 96;
        return z * (1 + ((s + 1) / 4 + (second + third / freedom) / freedom) / freedom);
    }
    return student_quantile(0.95, freedom);
}

double spread_half_width(const Spread *spread) {
    return spread->count > 1
               ? student_95(spread->count - 1) * spread_deviation(spread) / sqrt(spread->count)
               : NAN;
}

enum { BIN_BITS = 8, BINS = 1 << BIN_BITS, FRACTION_BITS = 52 };

// A log-linear histogram has one of these for each sign and exponent that it has seen.
// A bin's mean stands for its values, so equal ones are exact.
typedef struct Octave {
    uint64_t key;
    struct {
        double count, mean;
    } bins[BINS];
} Octave;

// Gives a whole number that sorts in the same order as the doubles do.
static uint64_t ordered_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

static Octave *octave_for(Heap *heap, Tally *tally, uint64_t key) {
    size_t at = tally->octaves.count;
    while (at && tally->octaves.items[at - 1]->key > key) {
        at--;
    }
    if (at && tally->octaves.items[at - 1]->key == key) {
        return tally->octaves.items[at - 1];
    }
    Octave *octave = HEAP_NEW(heap, Octave);
    octave->key = key;
    ARRAY_PUSH(heap, tally->octaves, octave);
    Octave **place = tally->octaves.items + at;
    memmove(place + 1, place, (tally->octaves.count - 1 - at) * sizeof *place);
    return *place = octave;
}

void tally_add(Heap *heap, Tally *tally, double value) {
    uint64_t bits = ordered_bits(value);
    Octave *octave = octave_for(heap, tally, bits >> FRACTION_BITS);
    size_t bin = (bits >> (FRACTION_BITS - BIN_BITS)) % BINS;
    octave->bins[bin].mean += (value - octave->bins[bin].mean) / ++octave->bins[bin].count;
    tally->least = tally->spread.count > 0 ? lesser(tally->least, value) : value;
    tally->most = tally->spread.count > 0 ? greater(tally->most, value) : value;
    spread_add(&tally->spread, value);
}

double tally_percentile(const Tally *tally, int percent) {
    double passed = 0;
    ARRAY_EACH (Octave *const, octave, tally->octaves) {
        for (int bin = 0; bin < BINS; bin++) {
            passed += (*octave)->bins[bin].count;
            if (passed > 0 && 100 * passed >= percent * tally->spread.count) {
                return (*octave)->bins[bin].mean;
            }
        }
    }
    return NAN;
}

void tally_merge(Heap *heap, Tally *into, const Tally *more) {
    ARRAY_EACH (Octave *const, octave, more->octaves) {
        Octave *sum = octave_for(heap, into, (*octave)->key);
        for (int bin = 0; bin < BINS; bin++) {
            double count = (*octave)->bins[bin].count;
            if (count > 0) {
                sum->bins[bin].count += count;
                sum->bins[bin].mean += ((*octave)->bins[bin].mean - sum->bins[bin].mean) * count /
                                       sum->bins[bin].count;
            }
        }
    }
    Spread a = into->spread, b = more->spread;
    if (b.count > 0) {
        double count = a.count + b.count, gap = b.mean - a.mean;
        into->least = a.count > 0 ? lesser(into->least, more->least) : more->least;
        into->most = a.count > 0 ? greater(into->most, more->most) : more->most;
        into->spread = (Spread){count, a.mean + gap * b.count / count,
                                a.squares + b.squares + gap * gap * a.count * b.count / count};
    }
}

void tally_histogram(const Tally *tally, double low, double high, double *bins, size_t count) {
    ARRAY_EACH (Octave *const, octave, tally->octaves) {
        for (int bin = 0; bin < BINS; bin++) {
            double place = ((*octave)->bins[bin].mean - low) / (high - low) * (double)count;
            if (place >= 0 && place < (double)count) {
                bins[(size_t)place] += (*octave)->bins[bin].count;
            }
        }
    }
}
