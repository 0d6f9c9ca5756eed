// What the results of a command line depend on.
#include "app/command/plugins.h"
#include "app/command/run.h"

#include <string.h>

// A sum, since the order of definitions does not matter once the overridden ones are left out.
static Digest digest_definitions(const tk_world_options *options) {
    Digest sum = 0;
    for (size_t index = 0; index < options->definition_count; index++) {
        const tk_definition *definition = &options->definitions[index];
        bool overridden = false;
        for (size_t later = index + 1; later < options->definition_count; later++) {
            overridden |= !strcmp(options->definitions[later].name, definition->name);
        }
        if (!overridden) {
            sum += digest_text(digest_text(DIGEST_EMPTY, definition->name), definition->value);
        }
    }
    return sum;
}

static Digest digest_options(const Run *run) {
    Digest digest = DIGEST_EMPTY;
    EACH_OPTION(option, run->command->verb) {
        const char *value = option_text(run->command, option->name);
        if (!value || option->neutral || !strcmp(option->name, "-D") ||
            !strcmp(option->name, "--seed")) {
            continue;
        }
        digest = digest_text(digest, option->name);
        if (option->kind != OPTION_INPUT) {
            digest = digest_text(digest, value);
        } else if (!(digest = digest_file(digest, value))) {
            return 0;
        }
    }
    return digest + digest_definitions(&run->options);
}

Identity identity_of(const Run *run) {
    return (Identity){{[IDENTITY_VERSION] = digest_text(DIGEST_EMPTY, tk_version()),
                       [IDENTITY_SCRIPT] = tk_program_checksum(run->program),
                       [IDENTITY_CODE] = plugins_digest(run->plugins),
                       [IDENTITY_SEED] = run->options.seed,
                       [IDENTITY_OPTIONS] = digest_options(run)}};
}
