// What the command says about itself and the language, all of it from the tables.
#pragma once

#include "app/command/command.h"

// Of the verb with that name, or else of the whole command. The name may be NULL.
void help_print_usage(const char *name);
// Prints words from the cursor, which stands at `column`, with further lines indented that far.
void help_print_wrapped(const char *text, int column);

// False if no built-in, library definition or topic has that name.
bool reference_print_entry(Heap *heap, const char *name);
// "; did you mean 'x'?", or "".
const char *reference_hint(Heap *heap, const char *name);
// Topic by topic; or with `bare`, one name a line.
void reference_print_names(Heap *heap, bool bare);
void reference_print_markdown(Heap *heap);
