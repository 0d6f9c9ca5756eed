// Lines of words and formulas.
#pragma once

#include "runtime/frame/font.h"

// Replaces `layout`. Lines break at "\n"; `align` sets shorter ones left (0), centre (0.5) or right
// (1).
void paragraph_layout(Heap *heap, const Font *font, const char *text, double align,
                      bool with_formulas, TextLayout *layout);
