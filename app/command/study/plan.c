// From the command line to a study, and from a study to each run.
#include "app/api/handles.h"
#include "app/command/files.h"
#include "app/command/study/study.h"

#include <string.h>

const Option figure_options[] = {
    {"--stats", "FILE", "Writes the figures as .csv, .json or .txt; - is CSV on standard output.",
     .kind = OPTION_OUTPUT, .neutral = true},
    {"--table", NULL, "Prints the figures as a table.", .kind = OPTION_FLAG, .neutral = true},
    {"--warmup", "T", "Leaves the first T, such as 90 or 2h, out of the figures.",
     .kind = OPTION_TIME, 0, MAX_SECONDS},
    {"--replications", "N", "Repeats the run on N sets of random numbers, for 95% intervals.",
     .kind = OPTION_WHOLE, 1, MAX_RUNS},
    {"--replication", "K", "Runs replication K alone, from 1.", .kind = OPTION_WHOLE, 1, MAX_RUNS},
    {"--sweep", "NAME=A,B,C",
     "Compares values of a PARAM on the same random numbers. Several give every combination.",
     .kind = OPTION_TEXT},
    {0},
};

// Commas inside brackets or quotes belong to the value.
static const char *value_end(const char *at) {
    bool quoted = false;
    for (int depth = 0; *at && (*at != ',' || depth > 0 || quoted); at++) {
        quoted ^= *at == '"';
        depth += quoted ? 0 : (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    }
    return at;
}

static const char *trimmed(Heap *heap, const char *start, const char *end) {
    start += strspn(start, " ");
    while (end > start && end[-1] == ' ') {
        end--;
    }
    return heap_format(heap, "%.*s", (int)(end - start), start);
}

static Sweep read_sweep(Command *command, const char *text) {
    const char *at = strchr(text, '=');
    if (!at || at == text) {
        command_refuse(command, "--sweep takes NAME=A,B,C, not '%s'", text);
    }
    Sweep sweep = {.name = trimmed(command->heap, text, at)};
    while (*at) {
        const char *end = value_end(at + 1);
        const char *value = trimmed(command->heap, at + 1, end);
        if (!*value) {
            command_refuse(command, "--sweep %s has an empty value", text);
        }
        ARRAY_PUSH(command->heap, sweep.values, value);
        at = end;
    }
    return sweep;
}

// Of two sweeps of one name the last wins.
static void read_sweeps(Command *command, Results *results) {
    ARRAY_EACH (const GivenOption, given, command->given) {
        if (strcmp(given->option->name, "--sweep") != 0) {
            continue;
        }
        Sweep sweep = read_sweep(command, given->value);
        size_t at = 0;
        while (at < results->sweeps.count &&
               strcmp(results->sweeps.items[at].name, sweep.name) != 0) {
            at++;
        }
        if (at == results->sweeps.count) {
            ARRAY_PUSH(command->heap, results->sweeps, sweep);
        }
        results->sweeps.items[at] = sweep;
    }
    double runs = (double)results->replications;
    ARRAY_EACH (const Sweep, sweep, results->sweeps) {
        runs *= (double)sweep->values.count;
    }
    if (runs > MAX_RUNS) {
        command_refuse(command, "the study has %.0f runs, and the limit is %d", runs, MAX_RUNS);
    }
}

Study *study_plan(Run *run) {
    Command *command = run->command;
    Study *study = HEAP_NEW(command->heap, Study);
    *study = (Study){
        .run = run,
        .results = {.heap = command->heap,
                    .title = path_last_part(run->first_script),
                    .seed = run->options.seed,
                    .first_replication = (int64_t)option_whole(command, "--replication", 1),
                    .replications = (int64_t)option_whole(command, "--replications", 1)},
        .warmup = option_number(command, "--warmup", 0),
        .options = run->options,
    };
    // One share of one is a shard too, so that a recipe for N workers holds for N = 1.
    const char *path = option_text(command, "--stats");
    study->is_shard = run->shards > 1 ||
                      (option_text(command, "--shard") && path && path_has_extension(path, "json"));
    if (study->is_shard) {
        study->identity = identity_of(run);
    }
    Results *results = &study->results;
    if (option_text(command, "--replication")) {
        if (option_text(command, "--replications") &&
            results->first_replication > results->replications) {
            command_refuse(command, "there is no replication %jd of %jd",
                           (intmax_t)results->first_replication, (intmax_t)results->replications);
        }
        results->replications = 1;
    }
    read_sweeps(command, results);
    return study;
}

tk_world_options study_options(const Study *study, Heap *heap, size_t number) {
    const Results *results = &study->results;
    size_t designs = results_designs(results);
    tk_world_options options = study->options;
    options.seed =
        replication_seed(results->seed, results->first_replication + (int64_t)(number / designs));
    options.check_wiring = number < designs;
    tk_definition *definitions =
        HEAP_ARRAY(heap, tk_definition, options.definition_count + results->sweeps.count);
    for (size_t at = 0; at < options.definition_count; at++) {
        definitions[at] = options.definitions[at];
    }
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        definitions[options.definition_count++] = (tk_definition){
            results->sweeps.items[sweep].name, design_value(results, number % designs, sweep)};
    }
    options.definitions = definitions;
    return options;
}

typedef struct {
    Simulation *simulation;
    Tick warmup;
    Figures *figures;
} Measuring;

static void open_figures(void *context) {
    Measuring *measuring = context;
    measuring->figures = figures_open(measuring->simulation, measuring->warmup);
}

tk_status study_measure(const Study *study, tk_world *world, Figures **figures) {
    const Settings *settings = &world_runtime(world)->settings;
    Measuring measuring = {world->simulation, tick_from_seconds(study->warmup), NULL};
    if (measuring.warmup && measuring.warmup >= settings->end - settings->start) {
        return world_refuse(world, "--warmup %.10g leaves nothing of a run of %.10g seconds",
                            study->warmup, tick_to_seconds(settings->end - settings->start));
    }
    tk_status status = world_try(world, open_figures, &measuring);
    *figures = measuring.figures;
    return status;
}

typedef struct {
    Figures *figures;
    FigureList list;
} Listing;

static void list_figures(void *context) {
    Listing *listing = context;
    listing->list = figures_list(listing->figures);
}

tk_status study_list(tk_world *world, Figures *figures, FigureList *list) {
    Listing listing = {figures, {0}};
    tk_status status = world_try(world, list_figures, &listing);
    *list = listing.list;
    return status;
}

void study_add(Study *study, size_t number, const tk_settings *settings, const FigureList *list) {
    if (number == 0) {
        study->results.from = settings->start + study->warmup;
        study->results.to = settings->end;
    }
    results_add_run(&study->results, number, list);
}
