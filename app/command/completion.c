// tookima completion: a script for the shell, from the tables of verbs and options.
#include "app/command/command.h"

#include <string.h>

static bool takes_file(const Option *option) {
    return option->kind == OPTION_INPUT || option->kind == OPTION_OUTPUT;
}

// A verb whose operands are not files lists them when asked.
static const char *operand_lister(const Verb *verb) {
    return !strcmp(verb->name, "help")         ? "tookima help --names"
           : !strcmp(verb->name, "completion") ? "echo bash zsh fish"
                                               : NULL;
}

static void print_bash_case(const Verb *verb) {
    printf("    %s)\n        options='--help", *verb->name ? verb->name : "*");
    EACH_OPTION(option, verb) {
        printf(" %s", option->name);
    }
    fputs("'\n        valued='", stdout);
    EACH_OPTION(option, verb) {
        if (option->value && !takes_file(option)) {
            printf(" %s", option->name);
        }
    }
    puts(" '");
    if (operand_lister(verb)) {
        printf("        words=$(%s)\n", operand_lister(verb));
    }
    puts("        ;;");
}

static void print_bash(void) {
    puts("_tookima() {\n"
         "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}\n"
         "    local options valued words= found\n"
         "    case ${COMP_WORDS[1]} in");
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        print_bash_case(*verb);
    }
    print_bash_case(verbs[0]);
    fputs("    esac\n"
          "    COMPREPLY=()\n"
          "    if [[ $valued == *\" $before \"* ]]; then\n"
          "        return\n"
          "    elif [[ $word == -* ]]; then\n"
          "        COMPREPLY=($(compgen -W \"$options\" -- \"$word\"))\n"
          "    elif [[ -n $words && $COMP_CWORD -gt 1 ]]; then\n"
          "        COMPREPLY=($(compgen -W \"$words\" -- \"$word\"))\n"
          "    else\n"
          "        while IFS= read -r found; do COMPREPLY+=(\"$found\"); done < <(\n"
          "            compgen -f -- \"$word\"\n"
          "            [[ $COMP_CWORD -gt 1 ]] || compgen -W '",
          stdout);
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        printf(" %s", (*verb)->name);
    }
    puts("' -- \"$word\"\n"
         "        )\n"
         "    fi\n"
         "}\n"
         "complete -o filenames -F _tookima tookima");
}

// For inside single quotes, and zsh's square brackets.
static void print_description(const char *help) {
    for (; *help; help++) {
        if (!strchr("'[]\\:", *help)) {
            putchar(*help);
        }
    }
}

static void print_zsh_case(const Verb *verb) {
    printf("%s)\n    %s_arguments -S", *verb->name ? verb->name : "*",
           *verb->name ? "shift words; (( CURRENT-- ))\n    " : "");
    EACH_OPTION(option, verb) {
        printf(" \\\n        '*%s[", option->name);
        print_description(option->help);
        printf("]%s'", !option->value ? "" : takes_file(option) ? ":file:_files" : ":value: ");
    }
    if (operand_lister(verb)) {
        printf(" \\\n        '*:name:{compadd $(%s)}'\n    ;;\n", operand_lister(verb));
    } else {
        puts(" \\\n        '*:file:_files'\n    ;;");
    }
}

static void print_zsh(void) {
    fputs("#compdef tookima\n(( CURRENT > 2 )) || compadd", stdout);
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        printf(" %s", (*verb)->name);
    }
    puts("\ncase $words[2] in");
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        print_zsh_case(*verb);
    }
    print_zsh_case(verbs[0]);
    puts("esac");
}

static void begin_fish_line(const Verb *verb) {
    printf("complete -c tookima -n '%s__fish_seen_subcommand_from %s", *verb->name ? "" : "not ",
           verb->name);
    for (const Verb *const *other = verbs + 1; *other && !*verb->name; other++) {
        printf(" %s", (*other)->name);
    }
    putchar('\'');
}

static void print_fish(void) {
    for (const Verb *const *verb = verbs; *verb; verb++) {
        if (*(*verb)->name) {
            printf("complete -c tookima -n __fish_use_subcommand -a %s -d '", (*verb)->name);
            print_description((*verb)->help);
            puts("'");
        }
        if (operand_lister(*verb)) {
            begin_fish_line(*verb);
            printf(" -f -a '(%s | string split \" \")'\n", operand_lister(*verb));
        }
        EACH_OPTION(option, *verb) {
            bool is_long = option->name[1] == '-';
            begin_fish_line(*verb);
            printf(" -%c %s%s -d '", is_long ? 'l' : 's', option->name + 1 + is_long,
                   !option->value       ? ""
                   : takes_file(option) ? " -r"
                                        : " -x");
            print_description(option->help);
            puts("'");
        }
    }
}

static int complete(Command *command) {
    const char *shell = command->operands.count == 1 ? command->operands.items[0] : "";
    if (!strcmp(shell, "bash")) {
        print_bash();
    } else if (!strcmp(shell, "zsh")) {
        print_zsh();
    } else if (!strcmp(shell, "fish")) {
        print_fish();
    } else {
        command_refuse(command, "usage: tookima completion %s", command->verb->operands);
    }
    return 0;
}

const Verb completion_verb = {"completion", "bash | zsh | fish",
                              "Writes a script that completes this command in a shell.", NULL,
                              complete};
