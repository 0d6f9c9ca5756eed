// From the command line to a program and a world.
#include "app/command/run.h"

#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/plugins.h"
#include "runtime/base/platform.h"
#include "runtime/base/tick.h"

#include <string.h>

const Option program_options[] = {
    {"-D", "NAME=VALUE", "Replaces a PARAM.", .kind = OPTION_TEXT, .alias = "--define"},
    {"--strict", NULL, "Makes warnings errors.", .kind = OPTION_FLAG, .neutral = true},
    {0},
};

const Option world_options[] = {
    {"--seed", "N", "Seeds the random draws; 1 by default.", .kind = OPTION_WHOLE, 0, 0x1p64},
    {"--size", "WxH", "Replaces RESOLUTION.", .kind = OPTION_PAIR, 1, TK_MAX_SIDE},
    {"--fps", "R", "Replaces FPS and SAMPLES.", .kind = OPTION_NUMBER, 1e-6, 1e6},
    {"--aa", "N", "Samples a pixel; 4 by default.", .kind = OPTION_WHOLE, 1, TK_MAX_SAMPLES},
    {"--timeline", NULL, "Lays the machines' states over the pictures.", .kind = OPTION_FLAG},
    {"--threads", "N", "Threads to work on; one a core by default.", .kind = OPTION_WHOLE, 1,
     TK_MAX_THREADS, .neutral = true},
    {0},
};

const Option stretch_options[] = {
    {"--from", "T", "Films from this time of the run, such as 90 or 10min, in place of any SHOT.",
     .kind = OPTION_TIME, -MAX_SECONDS, MAX_SECONDS},
    {"--to", "T", "Films up to this time.", .kind = OPTION_TIME, -MAX_SECONDS, MAX_SECONDS},
    {"--speed", "X", "Films X simulated seconds, such as 0.1 or 8min, in each second.",
     .kind = OPTION_TIME, 1e-6, 1e9},
    {0},
};

static void close_run(void *memory) {
    Run *run = memory;
    tk_close(run->world);
    tk_program_free(run->program);
}

static void read_definitions(Run *run) {
    Command *command = run->command;
    tk_definition *definitions = HEAP_ARRAY(command->heap, tk_definition, command->given.count);
    run->options.definitions = definitions;
    ARRAY_EACH (const GivenOption, given, command->given) {
        if (strcmp(given->option->name, "-D") != 0) {
            continue;
        }
        const char *equals = strchr(given->value, '=');
        if (!equals || equals == given->value) {
            command_refuse(command, "-D takes NAME=VALUE, not '%s'", given->value);
        }
        definitions[run->options.definition_count++] = (tk_definition){
            heap_format(command->heap, "%.*s", (int)(equals - given->value), given->value),
            equals + 1};
    }
}

static void read_options(Run *run) {
    Command *command = run->command;
    if (option_text(command, "--strict")) {
        console_be_strict(command->console);
    }
    run->options = tk_world_defaults();
    run->options.host = command_host(command);
    run->options.seed = option_whole(command, "--seed", run->options.seed);
    run->options.fps = option_number(command, "--fps", 0);
    run->options.timeline = option_text(command, "--timeline") != NULL;
    int64_t width = 0, height = 0;
    option_pair(command, "--size", &width, &height);
    run->options.width = (int)width;
    run->options.height = (int)height;
    read_definitions(run);

    int cores = platform_core_count() < TK_MAX_THREADS ? platform_core_count() : TK_MAX_THREADS;
    run->quality.threads = (int)option_whole(command, "--threads", (uint64_t)cores);
    run->quality.samples_per_pixel = (int)option_whole(command, "--aa", TK_DEFAULT_SAMPLES);
    run->shard = run->shards = 1;
    if (option_pair(command, "--shard", &run->shard, &run->shards) && run->shard > run->shards) {
        command_refuse(command, "there is no shard %jd of %jd", (intmax_t)run->shard,
                       (intmax_t)run->shards);
    }
}

static bool names_pictures(const char *path) {
    static const char *const extensions[] = {"mp4", "webm", "gif", "png"};
    for (size_t index = 0; index < COUNT_OF(extensions); index++) {
        if (path_has_extension(path, extensions[index])) {
            return true;
        }
    }
    return false;
}

Run *run_new(Command *command) {
    Heap *lasting = heap_scratch(command->heap);
    Plugins *plugins = plugins_new(lasting);
    Run *run = heap_alloc_finalized(command->heap, sizeof *run, close_run);
    *run = (Run){.command = command, .lasting = lasting, .plugins = plugins};
    read_options(run);
    ARRAY_EACH (const char *, path, command->operands) {
        if (names_pictures(*path)) {
            command_refuse(command, "'%s' is no script; did you mean '-o %s'?", *path, *path);
        }
        if (!path_is_plugin(*path)) {
            ARRAY_PUSH(command->heap, run->scripts, (tk_script){*path, NULL});
        }
    }
    if (!run->scripts.count) {
        command_refuse(command, "no script is given; usage: tookima %s%s%s (see 'tookima --help')",
                       command->verb->name, *command->verb->name ? " " : "",
                       command->verb->operands);
    }
    if (command->operands.count - run->scripts.count > MAX_PLUGINS) {
        command_refuse(command, "there are more .c and .so files than the limit of %d",
                       MAX_PLUGINS);
    }
    run->first_script = run->scripts.items[0].path;
    ARRAY_EACH (const char *, path, command->operands) {
        if (path_is_plugin(*path)) {
            plugins_load(command, plugins, *path);
        }
    }
    return run;
}

const char *run_default_output(const Run *run, const char *ending) {
    const char *name = path_last_part(run->first_script);
    size_t extension = strlen(path_extension(name));
    int stem = (int)(strlen(name) - (extension ? extension + 1 : 0));
    const char *path = heap_format(run->command->heap, "%.*s%s", stem, name, ending);
    files_add_output(run->command->files, path);
    return path;
}

static tk_program_options run_program_options(const Run *run) {
    return (tk_program_options){.scripts = run->scripts.items,
                                .script_count = run->scripts.count,
                                .find_body = plugins_find,
                                .find_context = run->plugins,
                                .host = run->options.host,
                                .replay = option_text(run->command, "--replay")};
}

tk_status run_compile(Run *run) {
    close_run(run);
    run->world = NULL;
    tk_program_options options = run_program_options(run);
    return tk_compile(&options, &run->program);
}

tk_status run_open(Run *run) {
    tk_close(run->world);
    tk_status status = tk_open(run->program, &run->options, &run->world);
    tk_stretch stretch = {.from = option_number(run->command, "--from", NAN),
                          .to = option_number(run->command, "--to", NAN),
                          .speed = option_number(run->command, "--speed", NAN)};
    bool is_given = !isnan(stretch.from) || !isnan(stretch.to) || !isnan(stretch.speed);
    return status == TK_OK && is_given && run->options.filming
               ? tk_film_stretch(run->world, stretch)
               : status;
}

Run *run_prepare(Command *command) {
    Run *run = run_new(command);
    command_need(command, run_compile(run));
    run->options.filming = false;
    run->options.host.print = NULL;
    command_need(command, run_open(run));
    return run;
}
