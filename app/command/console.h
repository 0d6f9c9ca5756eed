// Standard output and standard error: what the script prints, messages, and the progress bar.
// Any thread may call these.
#pragma once

#include "app/command/command.h"

typedef struct Console Console;

Console *console_new(Heap *heap);
// From now on warnings are errors.
void console_be_strict(Console *console);
// Standard output is taken, so `print` goes to standard error.
void console_give_up_output(Console *console);
// Messages go to `take` in place of standard error, all of them.
void console_divert(Console *console, void (*take)(void *context, const tk_message *message),
                    void *context);

// After a few warnings at one place, the others are only counted.
void console_message(Console *console, const tk_message *message);
// A message with no place.
void console_say(Console *console, tk_severity severity, const char *format, ...) PRINTF_LIKE(3, 4);
void console_print(Console *console, const char *line, size_t size);
// Whether a warning was made an error.
bool console_was_strict(Console *console);
// The cause of a failed write to standard output, or 0.
int console_output_error(Console *console);

// Whether standard error is a terminal.
bool console_shows_progress(const Console *console);
// Draws the bar, a few times a second at most. `share` runs from 0 to 1; under 0 it is unknown, and
// the label stands alone.
void console_progress(Console *console, double share, const char *format, ...) PRINTF_LIKE(3, 4);
// Takes the bar away, flushes standard output, and tells how many messages were left out.
void console_settle(Console *console);
// Since the console was made.
double console_seconds(const Console *console);
