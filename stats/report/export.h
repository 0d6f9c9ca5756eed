// Results as CSV and JSON. docs/figures.md gives both forms.
#pragma once

#include "stats/report/results.h"

#include <stdio.h>

extern const char *const figure_kind_names[FIGURE_KINDS];

void results_write_csv(FILE *stream, const Results *results);
// `with_values` adds each replication's own value to every figure.
void results_write_json(FILE *stream, const Results *results, bool with_values);

// A JSON string that is also safe inside a page's script element.
void json_write_text(FILE *stream, const char *text);
