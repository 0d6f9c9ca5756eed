// Finds the name that was probably meant.
#pragma once

#include <stddef.h>

typedef struct {
    const char *written;
    const char *best; // NULL while nothing is near
    size_t distance;
    char hint[160];
} Speller;

Speller speller_for(const char *written);
void speller_try(Speller *speller, const char *candidate);
// "; did you mean 'x'?", or "" when nothing is near.
const char *speller_hint(Speller *speller);
