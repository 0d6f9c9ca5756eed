#include "grammar/habits.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

// `words` has a space before and after each one. A table ends with a zeroed entry.
typedef struct {
    const char *words, *hint;
} Habit;

static const char *look_up(const Habit *habit, const char *word, size_t size) {
    for (; habit->words; habit++) {
        for (const char *at = habit->words; at[1]; at = strchr(at + 1, ' ')) {
            if (!strncmp(at + 1, word, size) && at[1 + size] == ' ') {
                return habit->hint;
            }
        }
    }
    return NULL;
}

const char *habit_of_name(const char *name) {
    static const Habit habits[] = {
        {" CUBE CUBOID ", "; did you mean 'BOX'?"},
        {" LIGHT ", "; the lights are SUN, LAMP and SPOT"},
        {" sleep delay ", "; did you mean 'wait'?"},
        {" random rand ", "; did you mean 'uniform'?"},
        {" null NULL nil ", "; did you mean 'NONE'?"},
        {" now ", "; did you mean 'time'?"},
        {" append push ", "; 'list += [x]' appends"},
        {0},
    };
    return look_up(habits, name, strlen(name));
}

const char *habit_of_list_member(const char *name) {
    static const Habit habits[] = {
        {" append push add ", "; 'list += [x]' appends"},
        {" length len count ", "; len(list) counts it"},
        {" pop remove ", "; without(list, i) leaves an element out"},
        {0},
    };
    return look_up(habits, name, strlen(name));
}

static bool ends_in(const char *start, const char *end, const char *tail) {
    size_t size = strlen(tail);
    return (size_t)(end - start) >= size && !memcmp(end - size, tail, size);
}

// Whether nothing but a counter's declaration stands between "for (" and `found`.
static bool opens_counting_loop(const char *start, const char *found) {
    while (found > start && (isalnum((unsigned char)found[-1]) || strchr(" _", found[-1]))) {
        found--;
    }
    return ends_in(start, found, "for (") || ends_in(start, found, "for(");
}

const char *habit_of_syntax(const char *start, const char *found) {
    static const Habit words[] = {{" and ", "; write &&"}, {" or ", "; write ||"}, {0}};
    if (opens_counting_loop(start, found)) {
        return "; a loop is written for (i in 0..n) or for (x in list)";
    }
    if (*found == '*' && ends_in(start, found, "*")) {
        return "; a power is pow(x, y)";
    }
    if (ends_in(start, found, " not ") || ends_in(start, found, "(not ")) {
        return "; 'not' is written !";
    }
    size_t size = 0;
    while (isalnum((unsigned char)found[size]) || found[size] == '_') {
        size++;
    }
    return look_up(words, found, size);
}
