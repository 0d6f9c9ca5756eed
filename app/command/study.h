// The options that ask for figures, and the files that those go to.
#pragma once

#include "app/command/run.h"

extern const Option figure_options[];
extern const RunPart figures_part;

// `tookima merge` for shards of figures. Gives the exit status.
int merge_figures(Command *command, const char *output);
