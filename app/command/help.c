// --help, tookima help, and the manual page.
#include "app/command/help.h"

#include <string.h>

enum { PAGE_WIDTH = 79, HELP_COLUMN = 24 };

#define SUMMARY "compile state machines, run them and render the animation"
#define EXIT_STATUS                                                                              \
    "The exit status is 0, or 1 for a fault in the script or its files, or 2 for a wrong call, " \
    "or 3 where verify cannot tell."

void help_print_wrapped(const char *text, int column) {
    for (int at = column; *text; text += strspn(text, " \n")) {
        int length = (int)strcspn(text, " \n");
        if (at > column && at + 1 + length > PAGE_WIDTH) {
            printf("\n%*s", column, "");
            at = column;
        }
        at += printf("%s%.*s", at > column ? " " : "", length, text);
        text += length;
    }
    putchar('\n');
}

static void print_row(const char *name, const char *value, const char *help) {
    int width = printf("  %s %s", name, value ? value : "");
    if (width >= HELP_COLUMN) {
        putchar('\n');
        width = 0;
    }
    printf("%*s", HELP_COLUMN - width, "");
    help_print_wrapped(help, HELP_COLUMN);
}

static const Verb *verb_named(const char *name) {
    for (const Verb *const *verb = verbs; name && *verb; verb++) {
        if (!strcmp((*verb)->name, name)) {
            return *verb;
        }
    }
    return NULL;
}

void help_print_usage(const char *name) {
    const Verb *verb = verb_named(name) ? verb_named(name) : verbs[0];
    printf("usage: tookima %s%s%s%s\n\n", verb->name, *verb->name ? " " : "", verb->operands,
           verb->options ? " [OPTION]..." : "");
    help_print_wrapped(verb->help, 0);
    fputs(verb->options ? "\nOptions:\n" : "", stdout);
    EACH_OPTION(option, verb) {
        print_row(option->name, option->value, option->help);
    }
    if (verb != verbs[0]) {
        return;
    }
    print_row("--help, --version", NULL, "Print this, or the version.");
    puts("\nVerbs ('tookima VERB --help' gives their options):");
    for (const Verb *const *other = verbs + 1; *other; other++) {
        print_row((*other)->name, NULL, (*other)->help);
    }
    putchar('\n');
    help_print_wrapped(EXIT_STATUS, 0);
}

static void print_roff(const char *before, const char *text, const char *after) {
    printf("%s\\&", before);
    for (; *text; text++) {
        if (*text == '-' || *text == '\\' || *text == '\'') {
            fputs(*text == '-' ? "\\-" : *text == '\\' ? "\\e" : "\\(aq", stdout);
        } else {
            putchar(*text);
        }
    }
    fputs(after, stdout);
}

static void print_roff_call(const Verb *verb) {
    print_roff(*verb->name ? "\\fBtookima " : "\\fBtookima", verb->name, "\\fR ");
    print_roff("", verb->operands, "\n");
}

static void print_roff_options(const Verb *verb) {
    EACH_OPTION(option, verb) {
        print_roff(".TP\n\\fB", option->name, "\\fR");
        if (option->alias) {
            print_roff(", \\fB", option->alias, "\\fR");
        }
        print_roff(" \\fI", option->value ? option->value : "", "\\fR\n");
        print_roff("", option->help, "\n");
    }
}

static void print_manual(void) {
    printf(".TH TOOKIMA 1 \"\" \"tookima %s\" \"User Commands\"\n.nh\n.ad l\n", tk_version());
    puts(".SH NAME\ntookima \\- " SUMMARY "\n.SH SYNOPSIS");
    for (const Verb *const *verb = verbs; *verb; verb++) {
        print_roff_call(*verb);
        puts(".br");
    }
    print_roff(".SH DESCRIPTION\n", verbs[0]->help, "\n");
    puts("Standard output carries only what the script prints or the command was asked for.\n"
         "Of two values for one option the last wins.\n.SH OPTIONS");
    print_roff_options(verbs[0]);
    puts(".SH VERBS");
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        printf(".SS %s\n", (*verb)->name);
        print_roff("", (*verb)->help, "\n");
        print_roff_options(*verb);
    }
    puts(".SH ENVIRONMENT\n.TP\n.BR CC \", \" CFLAGS\nCompile the .c files on the command line.\n"
         ".TP\n.B XDG_CACHE_HOME\nHolds the results, under tookima/.\n"
         ".SH EXIT STATUS\n" EXIT_STATUS "\n"
         ".SH SEE ALSO\nThe manual and the examples are installed in share/doc/tookima.");
}

static const Option help_options[] = {
    {"--names", NULL, "Lists the names that have help, one a line.", .kind = OPTION_FLAG},
    {"--markdown", NULL, "Writes the reference of all built-ins.", .kind = OPTION_FLAG},
    {"--man", NULL, "Writes the manual page.", .kind = OPTION_FLAG},
    {0},
};

static int help(Command *command) {
    if (option_text(command, "--man")) {
        print_manual();
    } else if (option_text(command, "--markdown")) {
        reference_print_markdown(command->heap);
    } else if (option_text(command, "--names")) {
        reference_print_names(command->heap, true);
    } else if (!command->operands.count) {
        help_print_usage(NULL);
        puts("\nBuilt-ins ('tookima help NAME' describes one):");
        reference_print_names(command->heap, false);
    }
    ARRAY_EACH (const char *, name, command->operands) {
        bool is_verb = verb_named(*name) != NULL;
        if (is_verb) {
            help_print_usage(*name);
        }
        if (!reference_print_entry(command->heap, *name) && !is_verb) {
            command_refuse(command, "there is no help for '%s'%s", *name,
                           reference_hint(command->heap, *name));
        }
    }
    return 0;
}

const Verb help_verb = {"help", "[NAME]...", "Describes a built-in, a topic or a verb.",
                        (const Option *const[]){help_options, NULL}, help};
