#include "runtime/base/spelling.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define LONGEST_NAME 64

static char folded(char letter) {
    return letter >= 'A' && letter <= 'Z' ? (char)(letter - 'A' + 'a') : letter;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// The optimal string alignment distance: Levenshtein's, with a swap of neighbours as one edit.
// A change of letter case costs nothing.
static size_t edit_distance(const char *a, size_t a_size, const char *b, size_t b_size) {
    size_t rows[3][LONGEST_NAME + 1];
    for (size_t i = 0; i <= a_size; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= b_size; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            bool differs = folded(a[i - 1]) != folded(b[j - 1]);
            row[j] = least(least(above[j], row[j - 1]) + 1, above[j - 1] + differs);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[a_size % 3][b_size];
}

Speller speller_for(const char *written) {
    size_t size = strlen(written);
    return (Speller){.written = written, .distance = size < 3 ? 1 : (size + 1) / 3 + 1};
}

void speller_try(Speller *speller, const char *candidate) {
    size_t written_size = strlen(speller->written);
    size_t size = strlen(candidate);
    if (written_size > LONGEST_NAME || size > LONGEST_NAME ||
        size > written_size + speller->distance || written_size > size + speller->distance ||
        strcmp(candidate, speller->written) == 0) {
        return;
    }
    size_t distance = edit_distance(speller->written, written_size, candidate, size);
    if (distance < speller->distance) {
        speller->distance = distance;
        speller->best = candidate;
    }
}

const char *speller_hint(Speller *speller) {
    if (!speller->best) {
        return "";
    }
    snprintf(speller->hint, sizeof speller->hint, "; did you mean '%s'?", speller->best);
    return speller->hint;
}
