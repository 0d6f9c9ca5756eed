// Reading the command line.
#include "app/command/command.h"
#include "runtime/base/spelling.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// NULL unless the text begins with a whole number in the option's range.
static const char *skip_whole(const Option *option, const char *text, uint64_t *number) {
    char *end = NULL;
    errno = 0;
    *number = strtoull(text, &end, 10);
    bool in_range = (double)*number >= option->least && (double)*number <= option->most;
    return *text >= '0' && *text <= '9' && !errno && in_range ? end : NULL;
}

static bool parse_pair(const Option *option, const char *text, uint64_t *first, uint64_t *second) {
    text = skip_whole(option, text, first);
    if (text && !*text && option->kind == OPTION_RANGE) {
        *second = *first;
        return true;
    }
    if (!text || strncasecmp(text, option->value + 1, 1) != 0) {
        return false;
    }
    text = skip_whole(option, text + 1, second);
    return text && !*text;
}

static void check_value(Command *command, const Option *option, const char *value) {
    uint64_t first = 0, second = 0;
    if (option->word && !strcmp(value, option->word)) {
        return;
    }
    if (option->kind == OPTION_WHOLE) {
        const char *end = skip_whole(option, value, &first);
        if (!end || *end) {
            uint64_t most = option->most < 0x1p64 ? (uint64_t)option->most : UINT64_MAX;
            command_refuse(command, "%s takes a whole number from %.0f to %ju, not '%s'",
                           option->name, option->least, (uintmax_t)most, value);
        }
    } else if (option->kind == OPTION_NUMBER) {
        char *end = NULL;
        double number = strtod(value, &end);
        if (end == value || *end || !(number >= option->least && number <= option->most)) {
            command_refuse(command, "%s takes a number from %.10g to %.10g, not '%s'", option->name,
                           option->least, option->most, value);
        }
    } else if (option->kind == OPTION_TIME) {
        double seconds = tk_parse_seconds(value);
        if (!(seconds >= option->least && seconds <= option->most)) {
            command_refuse(command,
                           "%s takes a time such as 90, 90s, 15min, 2h or 3d, from %.10g to %.10g "
                           "seconds, not '%s'",
                           option->name, option->least, option->most, value);
        }
    } else if ((option->kind == OPTION_PAIR || option->kind == OPTION_RANGE) &&
               !parse_pair(option, value, &first, &second)) {
        command_refuse(command, "%s takes %s, two whole numbers from %.0f to %.0f, not '%s'",
                       option->name, option->value, option->least, option->most, value);
    }
}

static const Option *find_option(const Verb *verb, const char *name) {
    EACH_OPTION(option, verb) {
        if (!strcmp(option->name, name) || (option->alias && !strcmp(option->alias, name))) {
            return option;
        }
    }
    return NULL;
}

static _Noreturn void refuse_option(Command *command, const char *name) {
    for (const Verb *const *verb = verbs; *verb; verb++) {
        if (find_option(*verb, name)) {
            command_refuse(command, "%s belongs to %s%s%s", name,
                           *(*verb)->name ? "'tookima " : "a run, with no verb", (*verb)->name,
                           *(*verb)->name ? "'" : "");
        }
    }
    Speller speller = speller_for(name);
    speller_try(&speller, "--help");
    speller_try(&speller, "--version");
    EACH_OPTION(option, command->verb) {
        speller_try(&speller, option->name);
        if (option->alias) {
            speller_try(&speller, option->alias);
        }
    }
    command_refuse(command, "there is no option %s%s", name,
                   speller.best ? speller_hint(&speller) : "; see 'tookima --help'");
}

// Gives how many arguments it took. `arguments` ends with NULL.
static int take_option(Command *command, char *const *arguments) {
    const char *word = arguments[0];
    bool is_long = word[1] == '-';
    int length = is_long ? (int)strcspn(word, "=") : 2;
    const char *name = heap_format(command->heap, "%.*s", length, word);
    const char *value = word[length] ? word + length + is_long : NULL;
    const Option *option = find_option(command->verb, name);
    if (!option ||
        (!is_long && find_option(command->verb, heap_format(command->heap, "-%s", word)))) {
        refuse_option(command, is_long ? name : word);
    }
    if (option->kind == OPTION_FLAG && value) {
        command_refuse(command, "%s takes no value", name);
    }
    bool takes_next = option->kind != OPTION_FLAG && !value && arguments[1] &&
                      strncmp(arguments[1], "--", 2) != 0;
    value = takes_next ? arguments[1] : value ? value : "";
    if (option->kind != OPTION_FLAG && !*value) {
        command_refuse(command, "%s needs its %s", name, option->value);
    }
    check_value(command, option, value);
    ARRAY_PUSH(command->heap, command->given, (GivenOption){option, value});
    return 1 + takes_next;
}

static const Verb *choose_verb(Command *command, const char *word, const char *next) {
    bool is_followed = next && *next != '-';
    Speller speller = speller_for(word);
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        if (!strcmp((*verb)->name, word)) {
            return *verb;
        }
        speller_try(&speller, (*verb)->name);
    }
    if (strpbrk(word, "./-") || file_exists(word)) {
        return verbs[0];
    }
    if (file_exists(heap_format(command->heap, "%s.tk", word))) {
        command_refuse(command, "'%s' is no verb and no file; did you mean '%s.tk'?", word, word);
    }
    if (speller.best || is_followed) {
        command_refuse(command, "'%s' is no verb and no file%s", word,
                       speller.best ? speller_hint(&speller)
                                    : "; a run needs no verb, and 'tookima --help' lists them");
    }
    return verbs[0];
}

void command_parse(Command *command, int count, char **arguments) {
    command->verb = count > 1 ? choose_verb(command, arguments[1], arguments[2]) : verbs[0];
    bool options_ended = false;
    for (int at = command->verb == verbs[0] ? 1 : 2; at < count;) {
        const char *word = arguments[at];
        if (options_ended || word[0] != '-' || !word[1]) {
            ARRAY_PUSH(command->heap, command->operands, word);
            at++;
        } else if (!strcmp(word, "--")) {
            options_ended = true;
            at++;
        } else {
            at += take_option(command, arguments + at);
        }
    }
}

static const GivenOption *last_given(const Command *command, const char *name) {
    for (size_t index = command->given.count; index--;) {
        if (!strcmp(command->given.items[index].option->name, name)) {
            return &command->given.items[index];
        }
    }
    return NULL;
}

const char *option_text(const Command *command, const char *name) {
    const GivenOption *given = last_given(command, name);
    return given ? given->value : NULL;
}

uint64_t option_whole(const Command *command, const char *name, uint64_t otherwise) {
    const char *text = option_text(command, name);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

double option_number(const Command *command, const char *name, double otherwise) {
    const char *text = option_text(command, name);
    return text ? tk_parse_seconds(text) : otherwise;
}

bool option_pair(const Command *command, const char *name, int64_t *first, int64_t *second) {
    const GivenOption *given = last_given(command, name);
    uint64_t pair[2];
    if (!given || !parse_pair(given->option, given->value, &pair[0], &pair[1])) {
        return false;
    }
    *first = (int64_t)pair[0];
    *second = (int64_t)pair[1];
    return true;
}
