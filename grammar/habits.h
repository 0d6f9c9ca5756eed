// What people write out of habit from other languages, and the form that does it here.
#pragma once

// Each gives "; ..." for the end of a message, or NULL.
const char *habit_of_name(const char *name);
const char *habit_of_list_member(const char *name);
// For a syntax error at `found`, which lies in the text that begins at `start`.
const char *habit_of_syntax(const char *start, const char *found);
