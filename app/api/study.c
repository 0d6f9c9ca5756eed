// Planning a study, and taking it through its runs.
#include "app/api/study.h"

#include "app/api/events.h"

#include <string.h>

// A goal's sweeps are searched if they have more combinations than this.
enum { MOST_TRIED_IN_FULL = 1000, FIRST_STAGE = 10, MOST_PROFILES = 300 };
#define MAX_POINTS 1e15

tk_world_options study_point_options(const tk_study *study, Heap *heap, uint64_t point) {
    const Results *results = &study->results;
    tk_world_options options = study->options.world;
    options.warmup = study->options.warmup;
    tk_definition *definitions =
        HEAP_ARRAY(heap, tk_definition, options.definition_count + results->sweeps.count);
    for (size_t at = 0; at < options.definition_count; at++) {
        definitions[at] = options.definitions[at];
    }
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        definitions[options.definition_count++] =
            (tk_definition){results->sweeps.items[sweep].name, point_value(results, point, sweep)};
    }
    options.definitions = definitions;
    return options;
}

tk_world_options study_run_options(const tk_study *study, Heap *heap, size_t number) {
    const Results *results = &study->results;
    size_t designs = results_designs(results);
    tk_world_options options =
        study_point_options(study, heap, results->designs.items[number % designs].point);
    options.replication = results->first_replication + (int64_t)(number / designs);
    options.seed = replication_seed(results->seed, options.replication);
    options.check_wiring &= number < designs;
    return options;
}

typedef struct {
    Simulation *simulation;
    Tick warmup;
    const tk_study *study;
    size_t run;
    RecordSink sink;
    Figures *figures;
} Measuring;

static void open_figures(void *context) {
    Measuring *measuring = context;
    measuring->figures = figures_open(measuring->simulation, measuring->warmup);
    if (measuring->study->keeps_profiles) {
        profile_open(measuring->figures);
    }
    study_open_records(measuring->study, measuring->run, measuring->figures,
                       measuring->simulation->world.heap, measuring->sink);
}

tk_status study_measure(const tk_study *study, size_t run, tk_world *world, RecordSink sink,
                        Figures **figures) {
    const Settings *settings = &world_runtime(world)->settings;
    Measuring measuring = {
        world->simulation, tick_from_seconds(study->options.warmup), study, run, sink, NULL};
    if (measuring.warmup && measuring.warmup >= settings->end - settings->start) {
        return world_refuse(world, "--warmup %.10g leaves nothing of a run of %.10g seconds",
                            study->options.warmup,
                            tick_to_seconds(settings->end - settings->start));
    }
    tk_status status = world_run(world, open_figures, &measuring);
    *figures = measuring.figures;
    return status;
}

typedef struct {
    Figures *figures;
    RunOutcome *outcome;
} FigureListing;

static void list_figures(void *context) {
    FigureListing *listing = context;
    records_flush(listing->figures);
    listing->outcome->figures = figures_list(listing->figures);
    listing->outcome->profile = profile_close(listing->figures);
}

tk_status study_finish_run(tk_world *world, Figures *figures, RunOutcome *outcome) {
    *outcome = (RunOutcome){.settings = tk_world_settings(world)};
    tk_status status = tk_finish(world);
    return status == TK_OK ? world_try(world, list_figures, &(FigureListing){figures, outcome})
                           : status;
}

void study_add(tk_study *study, size_t number, const RunOutcome *outcome) {
    Results *results = &study->results;
    Design *design = &results->designs.items[number % results_designs(results)];
    if (number < results_designs(results)) {
        design->from = outcome->settings.start + study->options.warmup;
        design->to = outcome->settings.end;
    }
    if (number == 0) {
        results->from = design->from;
        results->to = design->to;
    }
    if (outcome->profile) {
        design->profile = design->profile ? design->profile : HEAP_NEW(results->heap, Profile);
        profile_merge(results->heap, design->profile, outcome->profile);
    }
    results_add_run(results, number, &outcome->figures);
}

static const char *copy_text(tk_study *study, const char *text) {
    return text ? heap_format(&study->handle.heap, "%s", text) : NULL;
}

static tk_status check_options(Handle *handle, const tk_study_options *options) {
    if (!room_is_empty(&options->reserved) ||
        !words_are_zero(&options->world.reserved, sizeof options->world.reserved) ||
        !room_is_empty(&options->world.host.reserved)) {
        return handle_refuse(handle, ROOM_IN_USE);
    }
    if (options->replications < 1 || options->first_replication < 1 ||
        options->first_replication > MAX_RUNS) {
        return handle_refuse(handle, "replications count from 1 to %d", MAX_RUNS);
    }
    if (!(options->warmup >= 0 && options->warmup <= MAX_SECONDS)) {
        return handle_refuse(handle, "a warm-up lasts from 0 to %g seconds", (double)MAX_SECONDS);
    }
    if (options->threads < 0 || options->threads > TK_MAX_THREADS) {
        return handle_refuse(handle, "a study takes from 0 to %d threads", TK_MAX_THREADS);
    }
    if ((options->shard || options->shards) &&
        (options->shard < 1 || options->shard > options->shards || options->shards > MAX_SHARDS)) {
        return handle_refuse(handle, "there is no shard %jd of %jd", (intmax_t)options->shard,
                             (intmax_t)options->shards);
    }
    for (size_t at = 0; at < options->sweep_count; at++) {
        if (!options->sweeps[at].value_count) {
            return handle_refuse(handle, "the sweep of '%s' has no values",
                                 options->sweeps[at].name);
        }
    }
    return TK_OK;
}

static tk_status check_aims(Handle *handle, const tk_study_options *options,
                            const tk_study_aims *aims) {
    if (!room_is_empty(&aims->reserved)) {
        return handle_refuse(handle, ROOM_IN_USE);
    }
    if (!(aims->precision >= 0 && aims->precision < 1) ||
        (aims->precision > 0 && !aims->precision_of && !aims->goal)) {
        return handle_refuse(handle,
                             "a precision is a share under 100%% of a figure that is named");
    }
    if (aims->most_replications < 0 ||
        (aims->most_replications && aims->most_replications < options->replications)) {
        return handle_refuse(handle, "the most replications, %jd, are fewer than the first %jd",
                             (intmax_t)aims->most_replications, (intmax_t)options->replications);
    }
    if (aims->goal && !options->sweep_count) {
        return handle_refuse(handle, "to find the best design, sweep a PARAM");
    }
    if ((aims->goal || aims->precision > 0) && options->shards) {
        return handle_refuse(handle, "a study with a goal or a precision picks its runs as it "
                                     "goes, so shards cannot share it");
    }
    return TK_OK;
}

static const char *default_title(const tk_program *program) {
    ARRAY_EACH (const Source *const, source, program->compiled->sources) {
        if (!(*source)->is_embedded) {
            const char *slash = strrchr((*source)->path, '/');
            return slash ? slash + 1 : (*source)->path;
        }
    }
    return "";
}

// The shard's file itself lists the sweeps and replications. The steps of a replay have no
// checksum here, so such shards merge with nothing.
static Digest digest_options(const tk_study *study) {
    const tk_study_options *options = &study->options;
    const tk_world_options *world = &options->world;
    double numbers[] = {options->warmup, world->fps, world->width, world->height, world->endless};
    Digest digest = digest_bytes(DIGEST_EMPTY, numbers, sizeof numbers);
    for (size_t at = 0; at < world->definition_count; at++) {
        digest = digest_text(digest, world->definitions[at].name);
        digest = digest_text(digest, world->definitions[at].value);
    }
    if (study->program->playback) {
        return 0;
    }
    return options->events ? digest_file(digest, options->events) : digest;
}

static ShardLabel label_shard(const tk_study *study) {
    const tk_study_options *options = &study->options;
    tk_checksums checksums =
        options->checksums ? *options->checksums : (tk_checksums){.options = digest_options(study)};
    return (ShardLabel){.number = options->shard,
                        .count = options->shards,
                        .identity = {{[IDENTITY_VERSION] = digest_text(DIGEST_EMPTY, tk_version()),
                                      [IDENTITY_SCRIPT] = tk_program_checksum(study->program),
                                      [IDENTITY_CODE] = checksums.code,
                                      [IDENTITY_SEED] = options->world.seed,
                                      [IDENTITY_OPTIONS] = checksums.options}}};
}

static void choose_designs(tk_study *study) {
    Results *results = &study->results;
    const tk_study_options *options = &study->options;
    double points = results_points(results);
    bool repeats = points * (double)results->replications > 1 || options->shards ||
                   study->aims.chooses_warmup || study->aims.precision > 0;
    if (repeats && options->events && events_come_once(options->events)) {
        study_refuse(study, "each run of a study reads the events, so '%s' must be a file",
                     options->events);
    }
    study->has_requirements = program_has_requirements(study->program->compiled);
    if (study->aims.goal && points > MAX_POINTS) {
        study_refuse(study, "the sweeps have %g designs, and a search takes up to %g", points,
                     MAX_POINTS);
    }
    if (study->aims.goal && points > MOST_TRIED_IN_FULL) {
        study_search(study);
        if (results_runs(results) > MAX_RUNS) {
            study_refuse(study, "the study has %zu runs, and the limit is %d",
                         results_runs(results), MAX_RUNS);
        }
        return;
    }
    study_list_designs(study);
    if (study->aims.chooses_warmup) {
        uint64_t *listed = HEAP_ARRAY(results->heap, uint64_t, results_designs(results));
        for (size_t at = 0; at < results_designs(results); at++) {
            listed[at] = results->designs.items[at].point;
        }
        study_choose_warmup(study, listed, results_designs(results));
    }
}

static void plan(void *context) {
    tk_study *study = context;
    Heap *heap = &study->handle.heap;
    tk_study_options *options = &study->options;
    Results *results = &study->results;
    results->title =
        copy_text(study, options->title ? options->title : default_title(study->program));
    results->seed = options->world.seed;
    results->first_replication = options->first_replication;
    results->replications = options->replications;
    for (size_t at = 0; at < options->sweep_count; at++) {
        study_add_sweep(study, &options->sweeps[at]);
    }
    tk_definition *definitions = HEAP_ARRAY(heap, tk_definition, options->world.definition_count);
    for (size_t at = 0; at < options->world.definition_count; at++) {
        const tk_definition *given = &options->world.definitions[at];
        definitions[at] =
            (tk_definition){copy_text(study, given->name), copy_text(study, given->value)};
        ARRAY_PUSH(heap, results->definitions,
                   (Definition){definitions[at].name, definitions[at].value});
    }
    options->world.definitions = definitions;
    options->events = copy_text(study, options->events);
    study->aims.goal = copy_text(study, study->aims.goal);
    study->aims.precision_of =
        study->aims.precision_of ? copy_text(study, study->aims.precision_of) : study->aims.goal;
    results->choice.sign = study->aims.minimizes ? -1 : 1;
    choose_designs(study);
    results->warmup = options->warmup;
    if (options->shards) {
        ShardLabel label = label_shard(study);
        label.inputs = study->shard.inputs; // planning may have read some
        study->shard = label;
    }
    study->first_options = study_run_options(study, heap, 0);
    study->first_options.host = study_first_host(study);
}

tk_study *study_new(const tk_host *host) {
    tk_study *study = handle_new(host, sizeof *study);
    if (study) {
        study->results.heap = &study->handle.heap;
        study->log.heap = heap_open(&study->handle.allocator);
        pthread_mutex_init(&study->log.lock, NULL);
    }
    return study;
}

void tk_study_close(tk_study *study) {
    if (study) {
        pthread_mutex_destroy(&study->log.lock);
        heap_close(&study->log.heap);
        handle_free(&study->handle);
    }
}

static tk_status keep_if_sound(tk_study **study, tk_status status) {
    if (status != TK_OK) {
        tk_study_close(*study);
        *study = NULL;
    }
    return status;
}

static tk_status study_try(tk_study *study, void (*body)(void *context), void *context) {
    if (handle_try(&study->handle, body, context) == TK_OK) {
        return TK_OK;
    }
    return study->was_cancelled ? TK_CANCELLED : study->was_misused ? TK_BAD_CALL : TK_FAILED;
}

tk_status tk_study_open_with_aims(const tk_program *program, const tk_study_options *options,
                                  const tk_study_aims *aims, tk_study **study) {
    tk_study *made = *study = study_new(&options->world.host);
    if (!made) {
        return TK_FAILED;
    }
    made->program = program;
    made->options = *options;
    made->aims = *aims;
    int64_t first_stage = aims->most_replications > 0 && aims->most_replications < FIRST_STAGE
                              ? aims->most_replications
                              : FIRST_STAGE;
    if (!options->replications) {
        made->options.replications = aims->goal || aims->precision > 0 ? first_stage : 1;
    }
    made->options.first_replication = options->first_replication ? options->first_replication : 1;
    tk_status status = check_options(&made->handle, &made->options);
    status = status == TK_OK ? check_aims(&made->handle, &made->options, aims) : status;
    return keep_if_sound(study, status == TK_OK ? study_try(made, plan, made) : status);
}

tk_status tk_study_open(const tk_program *program, const tk_study_options *options,
                        tk_study **study) {
    return tk_study_open_with_aims(program, options, &(tk_study_aims){0}, study);
}

tk_world_options tk_study_first_options(const tk_study *study) {
    return study->first_options;
}

typedef struct {
    tk_study *study;
    size_t design;
    tk_world_options *options;
} DesignQuery;

static void make_design_options(void *context) {
    const DesignQuery *query = context;
    *query->options = study_run_options(query->study, &query->study->handle.heap, query->design);
}

tk_status tk_study_design_options(tk_study *study, size_t design, tk_world_options *options) {
    if (!study->program || design >= results_designs(&study->results)) {
        return handle_refuse(&study->handle, "the study has no design %zu to run", design);
    }
    return handle_try(&study->handle, make_design_options, &(DesignQuery){study, design, options});
}

static void open_time_series(void *context) {
    tk_study *study = context;
    study->time_series = time_series_open(study->watched_figures);
}

// The figures of any other world would pass for those of the first run.
static bool is_first_run(const tk_study *study, const tk_world *world) {
    const RunOptions *given = &world->simulation->options;
    const tk_world_options *wanted = &study->first_options;
    bool agrees = world->program == study->program && given->seed == wanted->seed &&
                  given->warmup == tick_from_seconds(wanted->warmup) &&
                  given->definition_count >= wanted->definition_count;
    for (size_t at = 0; agrees && at < wanted->definition_count; at++) {
        agrees = !strcmp(given->definitions[at].name, wanted->definitions[at].name) &&
                 !strcmp(given->definitions[at].value, wanted->definitions[at].value);
    }
    return agrees;
}

tk_status tk_study_watch(tk_study *study, tk_world *world, bool for_page) {
    if (study->shard.count || study->watched || study->has_begun) {
        return handle_refuse(&study->handle,
                             "only a whole study watches a world, once, before it runs");
    }
    if (world->has_advanced) {
        return handle_refuse(&study->handle, "a study must watch a world from its start");
    }
    if (!is_first_run(study, world)) {
        return handle_refuse(&study->handle, "open the watched world with tk_study_first_options");
    }
    world->is_for_page = for_page;
    study->keeps_profiles = for_page && results_designs(&study->results) <= MOST_PROFILES;
    tk_status status =
        study_measure(study, 0, world, (RecordSink){.take = study_write_records, .context = study},
                      &study->watched_figures);
    if (status == TK_OK && for_page) {
        status = world_try(world, open_time_series, study);
    }
    study->watched = status == TK_OK ? world : NULL;
    return status;
}

static void close_time_series(void *time_series) {
    time_series_close(time_series);
}

static tk_status add_watched_run(tk_study *study) {
    RunOutcome outcome;
    tk_status status = study_finish_run(study->watched, study->watched_figures, &outcome);
    if (status != TK_OK) {
        return status;
    }
    study_add(study, 0, &outcome);
    return study->time_series ? world_try(study->watched, close_time_series, study->time_series)
                              : TK_OK;
}

typedef struct {
    tk_study *study;
    const char *const *paths; // of the shards to merge
    size_t path_count;
    tk_status status;
} StudyWork;

static void do_runs(void *context) {
    StudyWork *work = context;
    tk_study *study = work->study;
    IndexRange runs = {study->watched ? 1 : 0, (int64_t)results_runs(&study->results)};
    if (study->shard.count) {
        runs = shard_runs(&study->results, study->shard.number, study->shard.count);
    }
    work->status = study->watched ? add_watched_run(study) : TK_OK;
    if (work->status == TK_OK) {
        work->status = study_perform(study, (size_t)runs.first, (size_t)runs.end);
    }
    if (work->status == TK_OK) {
        work->status = study_pursue_aims(study);
    }
    if (work->status == TK_OK && study->log.left_out) {
        Reporter reporter = handle_reporter(&study->handle);
        report(&reporter, SEVERITY_NOTE, (SourceSpan){0}, "%zu more messages are left out",
               study->log.left_out);
    }
    if (work->status == TK_OK && results_runs(&study->results) > 1) {
        study_tell_lock_ups(study);
    }
}

static tk_status complete(StudyWork work, void (*body)(void *context)) {
    work.study->has_begun = true;
    tk_status status = study_try(work.study, body, &work);
    status = status == TK_OK ? work.status : status;
    work.study->is_complete = status == TK_OK;
    return status;
}

tk_status tk_study_run(tk_study *study) {
    return study->has_begun ? handle_refuse(&study->handle, "a study runs only once")
                            : complete((StudyWork){.study = study}, do_runs);
}

static void merge_shards(void *context) {
    StudyWork *work = context;
    Reporter reporter = handle_reporter(&work->study->handle);
    if (shards_merge(&work->study->results, work->paths, work->path_count, &reporter)) {
        study_tell_lock_ups(work->study);
        work->status = TK_OK;
    }
}

tk_status tk_study_merge(const char *const *paths, size_t count, const tk_host *host,
                         tk_study **study) {
    *study = study_new(host);
    if (!*study) {
        return TK_FAILED;
    }
    if (!count || !room_is_empty(&host->reserved)) {
        return keep_if_sound(
            study, handle_refuse(&(*study)->handle, count ? ROOM_IN_USE : "no shard is given"));
    }
    return keep_if_sound(study,
                         complete((StudyWork){*study, paths, count, TK_FAILED}, merge_shards));
}
