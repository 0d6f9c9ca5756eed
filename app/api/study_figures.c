// The figures of a study that has run, as values and as files.
#include "app/api/study.h"
#include "stats/report/export.h"
#include "stats/report/page.h"
#include "stats/report/table.h"

#include <string.h>

_Static_assert(TK_MAX_RUNS == MAX_RUNS, "the header states the limit");

// A shard's means would count the runs of the other shards as empty ones.
static bool has_figures(const tk_study *study) {
    return study->is_complete && !study->shard.count;
}

static tk_status need_figures(tk_study *study) {
    if (has_figures(study)) {
        return TK_OK;
    }
    return handle_refuse(&study->handle,
                         study->is_complete
                             ? "a shard has no figures until it is merged with the others"
                             : "the study has not run to its end");
}

static bool check_index(tk_study *study, const char *what, size_t index, size_t count) {
    if (index >= count) {
        handle_refuse(&study->handle, "there is no %s %zu; the study has %zu, from 0", what, index,
                      count);
    }
    return index < count;
}

static bool check_figure(tk_study *study, size_t figure, size_t design) {
    return need_figures(study) == TK_OK &&
           check_index(study, "figure", figure, study->results.rows.count) &&
           check_index(study, "design", design, results_designs(&study->results));
}

tk_study_shape tk_study_get_shape(const tk_study *study) {
    const Results *results = &study->results;
    return (tk_study_shape){.sweep_count = results->sweeps.count,
                            .design_count = results_designs(results),
                            .replication_count = (size_t)results->replications,
                            .figure_count = has_figures(study) ? results->rows.count : 0,
                            .from = results->from,
                            .to = results->to};
}

tk_status tk_study_design(tk_study *study, size_t design, size_t sweep, tk_definition *definition) {
    const Results *results = &study->results;
    if (!check_index(study, "design", design, results_designs(results)) ||
        !check_index(study, "sweep", sweep, results->sweeps.count)) {
        return TK_BAD_CALL;
    }
    *definition =
        (tk_definition){results->sweeps.items[sweep].name, design_value(results, design, sweep)};
    return TK_OK;
}

tk_status tk_study_find(tk_study *study, const char *subject, const char *measure, size_t *figure) {
    if (need_figures(study) != TK_OK) {
        return TK_BAD_CALL;
    }
    for (size_t at = 0; at < study->results.rows.count; at++) {
        const ResultRow *row = study->results.rows.items[at];
        if (!strcmp(row->subject, subject) && !strcmp(row->measure, measure)) {
            *figure = at;
            return TK_OK;
        }
    }
    return handle_refuse(&study->handle, "the study has no figure '%s' of '%s'", measure, subject);
}

tk_status tk_study_figure(tk_study *study, size_t figure, size_t design, tk_figure *result) {
    if (!check_figure(study, figure, design)) {
        return TK_BAD_CALL;
    }
    const Results *results = &study->results;
    const ResultRow *row = results->rows.items[figure];
    Estimate own = row_estimate(results, row, design),
             paired = row_difference(results, row, design);
    *result = (tk_figure){.subject = row->subject,
                          .measure = row->measure,
                          .is_in_design = row_is_in(results, row, design),
                          .mean = own.mean,
                          .half_width = own.half_width,
                          .difference = paired.mean,
                          .difference_half_width = paired.half_width};
    return TK_OK;
}

tk_status tk_study_value(tk_study *study, size_t figure, size_t design, size_t replication,
                         double *value) {
    const Results *results = &study->results;
    if (!check_figure(study, figure, design) ||
        !check_index(study, "replication", replication, (size_t)results->replications)) {
        return TK_BAD_CALL;
    }
    *value = row_value(results, results->rows.items[figure], design, replication);
    return TK_OK;
}

tk_status tk_study_inspect_design(tk_study *study, size_t design, tk_design_info *info) {
    const Results *results = &study->results;
    if (need_figures(study) != TK_OK ||
        !check_index(study, "design", design, results_designs(results))) {
        return TK_BAD_CALL;
    }
    const Design *entry = &results->designs.items[design];
    *info = (tk_design_info){.replications = entry->replications,
                             .from = entry->from,
                             .to = entry->to,
                             .is_contender = !entry->is_dropped};
    return TK_OK;
}

tk_status tk_study_best(tk_study *study, tk_best *best) {
    const BestChoice *choice = &study->results.choice;
    if (need_figures(study) != TK_OK) {
        return TK_BAD_CALL;
    }
    if (!choice->row) {
        return handle_refuse(&study->handle, "only a study with a goal has a best design");
    }
    *best = (tk_best){
        .design = choice->best, .shortfall = choice->shortfall, .searched = choice->searched};
    return TK_OK;
}

typedef struct {
    tk_study *study;
    FILE *stream;
    tk_figure_format format;
    const tk_page_film *film;
} FigureOutput;

static void write_figures(void *context) {
    const FigureOutput *output = context;
    const Results *results = &output->study->results;
    if (output->format == TK_CSV) {
        results_write_csv(output->stream, results);
    } else if (output->format == TK_JSON) {
        results_write_json(output->stream, results, true);
    } else if (output->format == TK_RANKING) {
        results_write_ranking(output->stream, results);
    } else if (output->format == TK_TABLE) {
        results_write_table(output->stream, results);
    } else {
        shard_write(output->stream, results, &output->study->shard);
    }
}

tk_status tk_study_write(tk_study *study, tk_figure_format format, FILE *stream) {
    if ((unsigned)format > TK_RANKING || (format == TK_RANKING && !study->aims.goal) ||
        (format == TK_SHARD && !study->shard.count)) {
        return handle_refuse(&study->handle, "the study cannot be written in format %d",
                             (int)format);
    }
    if (!(format == TK_SHARD && study->is_complete) && need_figures(study) != TK_OK) {
        return TK_BAD_CALL;
    }
    return handle_try(&study->handle, write_figures, &(FigureOutput){study, stream, format, NULL});
}

// The parts of the film's cuts that lie within the page's frames.
static void list_cuts(Heap *heap, const tk_world *world, const tk_page_film *given,
                      PageFilm *film) {
    for (size_t at = 0; at < edit_cut_count(&world->edit); at++) {
        FilmCut cut = edit_cut(&world->edit, at);
        int64_t first = cut.first > given->first_frame ? cut.first : given->first_frame;
        int64_t end = cut.first + cut.count - given->first_frame;
        int64_t frames = (end < film->frames ? end : film->frames) - (first - given->first_frame);
        if (frames > 0) {
            ARRAY_PUSH(heap, film->cuts,
                       (PageCut){first - given->first_frame, frames, tk_frame_time(world, first),
                                 cut.speed});
        }
    }
}

static void write_page(void *context) {
    const FigureOutput *output = context;
    tk_study *study = output->study;
    PageFilm film = {0};
    if (output->film) {
        film = (PageFilm){.mp4 = {(char *)output->film->mp4, output->film->size, 0},
                          .start = tk_frame_time(study->watched, output->film->first_frame),
                          .seconds_a_frame = 1 / tk_world_settings(study->watched).fps,
                          .frames = output->film->frame_count};
        list_cuts(&study->handle.heap, study->watched, output->film, &film);
    }
    page_write(output->stream, &study->results, study->time_series, &film);
}

tk_status tk_study_write_page(tk_study *study, const tk_page_film *film, FILE *stream) {
    if (need_figures(study) != TK_OK) {
        return TK_BAD_CALL;
    }
    if (!study->time_series) {
        return handle_refuse(&study->handle, "a page needs a world that was watched for it");
    }
    if (film && !room_is_empty(&film->reserved)) {
        return handle_refuse(&study->handle, ROOM_IN_USE);
    }
    return handle_try(&study->handle, write_page,
                      &(FigureOutput){.study = study, .stream = stream, .film = film});
}
