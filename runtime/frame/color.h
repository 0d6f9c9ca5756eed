// Colours as scripts write them: sRGB vecs from 0 to 1.
#pragma once

#include "runtime/base/maths.h"
#include "runtime/base/spelling.h"

// A CSS name in any letter case, "#rgb" or "#rrggbb".
bool color_parse(const char *text, Vec3 *srgb);
// Offers every CSS name to the speller.
void color_suggest(Speller *speller);
