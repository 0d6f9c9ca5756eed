// Which designs a study has: the values of its ranges, and the combinations that meet its REQUIREs.
#include "app/api/study.h"

#include <stdlib.h>
#include <string.h>

static bool is_number_parameter(const tk_study *study, const char *name) {
    ARRAY_EACH (const Setup, setup, study->program->compiled->setups) {
        if (setup->kind == SETUP_PARAMETER && !strcmp(setup->name, name)) {
            return setup->type == TYPE_NUMBER;
        }
    }
    return false;
}

void study_refuse(tk_study *study, const char *format, ...) {
    study->was_misused = true;
    va_list arguments;
    va_start(arguments, format);
    heap_fail_list(&study->handle.heap, format, arguments);
}

static void add_range(tk_study *study, ParameterSweep *sweep, const char *text) {
    Heap *heap = &study->handle.heap;
    double numbers[3] = {0};
    size_t count = 0;
    bool is_sound = true;
    for (const char *at = text - 1; is_sound && (!count || *at); at += 1 + strcspn(at + 1, ":")) {
        double number = seconds_parse(heap_format(heap, "%.*s", (int)strcspn(at + 1, ":"), at + 1));
        is_sound = count < 3 && isfinite(number);
        numbers[count++ % 3] = number;
    }
    double first = numbers[0], last = numbers[1];
    double step = count == 3 ? numbers[2] : last < first ? -1 : 1;
    double steps = floor((last - first) / step + 1e-9);
    if (!is_sound || step == 0 || steps < 0) {
        study_refuse(
            study,
            "a range is FIRST:LAST, or FIRST:LAST:STEP with a step towards the last, not '%.200s'",
            text);
    }
    if (steps + (double)sweep->values.count >= MAX_RUNS) {
        study_refuse(study, "the sweep of '%s' has over %d values, which is the limit", sweep->name,
                     MAX_RUNS);
    }
    for (int at = 0; at <= (int)steps; at++) {
        double value = first + at * step;
        ARRAY_PUSH(heap, sweep->values,
                   heap_format(heap, "%.13g", fabs(value) < 1e-9 * fabs(step) ? 0 : value));
    }
}

// A later sweep of the same name takes the place of the earlier one.
void study_add_sweep(tk_study *study, const tk_sweep *given) {
    Heap *heap = &study->handle.heap;
    ParameterSweep sweep = {.name = heap_format(heap, "%s", given->name)};
    for (size_t at = 0; at < given->value_count; at++) {
        if (strchr(given->values[at], ':') && is_number_parameter(study, sweep.name)) {
            add_range(study, &sweep, given->values[at]);
        } else {
            ARRAY_PUSH(heap, sweep.values, heap_format(heap, "%s", given->values[at]));
        }
    }
    ARRAY_EACH (ParameterSweep, earlier, study->results.sweeps) {
        if (!strcmp(earlier->name, sweep.name)) {
            *earlier = sweep;
            return;
        }
    }
    ARRAY_PUSH(heap, study->results.sweeps, sweep);
}

static void ignore(void *context, Severity severity, SourceSpan span, const char *message) {
    (void)context, (void)severity, (void)span, (void)message;
}

static void build(void *simulation) {
    simulation_build(simulation);
}

// Any other fault of the design waits for its runs, which tell it in full.
bool study_allows(tk_study *study, uint64_t point) {
    if (!study->has_requirements) {
        return true;
    }
    Heap *heap = heap_scratch(&study->handle.heap);
    tk_world_options given = study_point_options(study, heap, point);
    Definition *definitions = HEAP_ARRAY(heap, Definition, given.definition_count);
    for (size_t at = 0; at < given.definition_count; at++) {
        definitions[at] = (Definition){given.definitions[at].name, given.definitions[at].value};
    }
    RunOptions options = {.seed = given.seed,
                          .definitions = definitions,
                          .definition_count = given.definition_count,
                          .warmup = tick_from_seconds(given.warmup),
                          .reporter = {ignore, NULL}};
    Simulation *simulation = simulation_new(heap, study->program->compiled, &options);
    if (!simulation_try(simulation, build, simulation) && heap->error.kind == ERROR_OUT_OF_MEMORY) {
        heap_fail_with(&study->handle.heap, &heap->error);
    }
    bool is_allowed = !simulation->is_ruled_out;
    heap_free(&study->handle.heap, heap);
    return is_allowed;
}

void study_list_designs(tk_study *study) {
    Results *results = &study->results;
    double points = results_points(results);
    for (uint64_t point = 0; (double)point < points && points <= MAX_RUNS; point++) {
        if (!results->sweeps.count || study_allows(study, point)) {
            results_add_design(results, point);
        }
    }
    double runs = (double)results->replications *
                  (points > MAX_RUNS ? points : (double)results_designs(results));
    if (runs > MAX_RUNS) {
        study_refuse(study, "the study has %.0f runs, and the limit is %d", runs, MAX_RUNS);
    }
    if (!results_designs(results)) {
        heap_fail(&study->handle.heap, "no design of the sweeps meets the script's REQUIREs");
    }
    results->ruled_out = (size_t)points - results_designs(results);
}
