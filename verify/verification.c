#include "verify/verification.h"

#include "verify/errors.h"
#include "verify/promela/promela.h"
#include "verify/timed/verdicts.h"

#include <stdio.h>
#include <string.h>

// Of a longer counterexample, only so many steps at each end are shown.
#define SHOWN_STEPS 100

typedef struct {
    Slicer *slicer;
    Simulation *simulation;
    Buffer text;
} Export;

static void write_export(void *context) {
    Export *export = context;
    simulation_build(export->simulation);
    promela_write(&export->text, export->slicer, export->simulation);
}

Buffer export_promela(Heap *heap, const CheckedModule *module, const VerifyOptions *options) {
    Heap *own = heap_scratch(heap);
    Slicer *slicer = slice_and_emit(own, module, 0);
    RunOptions run = {.definitions = options->definitions,
                      .definition_count = options->definition_count};
    Export export = {slicer, simulation_new(own, slicer->model->program, &run), {0}};
    if (!heap_try(own, write_export, &export)) {
        const SourceSpan *span = export.simulation->world.span;
        if (span && span->source) {
            heap_fail(heap, "%s:%d: %s", span->source->path, span_line(*span), own->error.message);
        }
        heap_fail_with(heap, &own->error);
    }
    return export.text;
}

static const char *name_trusted_files(Heap *heap, const Program *program) {
    Buffer names = {0};
    ARRAY_EACH (const Source *const, source, program->sources) {
        if ((*source)->is_trusted) {
            const char *slash = strrchr((*source)->path, '/');
            buffer_printf(heap, &names, "%s%s", names.count ? ", " : "",
                          slash ? slash + 1 : (*source)->path);
        }
    }
    return names.count ? buffer_text(&names) : NULL;
}

static bool holds_in_run_order(Heap *heap, const CheckedModule *module,
                               const VerifyOptions *options) {
    VerifyOptions ordered = second_opinion_options(options);
    ordered.is_timed = false;
    ordered.in_run_order = true;
    return verify_model(heap, module_model(heap, module, 0), &ordered)->verdict == VERDICT_HOLDS;
}

Findings *verify_module(Heap *heap, const CheckedModule *module, Simulation *filmed,
                        const VerifyOptions *options) {
    Findings *findings = options->is_timed
                             ? verify_timed(heap, module, options)
                             : verify_model(heap, module_model(heap, module, 0), options);
    if (findings->verdict != VERDICT_BROKEN) {
        findings = look_for_errors(heap, module, filmed, *options, findings);
    } else if (filmed && !filmed->phases && !options->is_timed) {
        findings->needs_other_order = holds_in_run_order(heap, module, options);
    }
    if (findings->timing.count) {
        VerifyOptions timed = second_opinion_options(options);
        findings =
            weigh_second_opinion(heap, findings, verify_module(heap, module, filmed, &timed));
        findings->replay.definitions.count = 0;
    }
    findings->trusted = name_trusted_files(heap, module->unit.program);
    for (size_t at = 0; at < options->definition_count; at++) {
        ARRAY_PUSH(heap, findings->replay.definitions, options->definitions[at]);
    }
    return findings;
}

static void describe(Heap *heap, Buffer *out, const char *indent, const char *label,
                     Remark remark) {
    buffer_add(heap, out, indent);
    if (remark.span.source) {
        buffer_printf(heap, out, "%s:%d: ", remark.span.source->path, span_line(remark.span));
    }
    buffer_printf(heap, out, "%s%s\n", label, remark.text);
}

static void describe_all(Heap *heap, Buffer *out, const char *indent, const char *label,
                         const Remarks *remarks) {
    ARRAY_EACH (const Remark, remark, *remarks) {
        describe(heap, out, indent, label, *remark);
    }
}

static void describe_counterexample(Heap *heap, Buffer *out, const Findings *findings) {
    size_t steps = findings->counterexample.count - 1;
    buffer_printf(heap, out, "counterexample in %zu step%s:\n", steps, steps == 1 ? "" : "s");
    for (size_t at = 0; at <= steps; at++) {
        if (at > SHOWN_STEPS && at + SHOWN_STEPS <= steps) {
            buffer_add(heap, out,
                       at == SHOWN_STEPS + 1 ? "     ... (the replay holds them all)\n" : "");
            continue;
        }
        buffer_add(heap, out, at && at == findings->loop_start ? "     and then, for ever:\n" : "");
        char number[32];
        snprintf(number, sizeof number, "%3zu. ", at);
        describe(heap, out, number, "", findings->counterexample.items[at]);
    }
    if (findings->timing.count) {
        buffer_add(
            heap, out,
            "note: this counterexample needs timings that the script's delays do not allow:\n");
        describe_all(heap, out, "     ", "", &findings->timing);
    }
    if (findings->needs_other_order) {
        buffer_add(
            heap, out,
            "note: this counterexample needs an order of actions that no run takes; in a run "
            "the first machine that can act does so, and the search finds no fault in that "
            "order\n");
    }
    if (findings->replay.is_timed) {
        describe_all(heap, out, "", "note: ", &findings->notes);
    }
    if (findings->timed) {
        buffer_printf(heap, out, "timed: %s\n", findings->timed);
    }
}

void describe_findings(Heap *heap, Buffer *out, const Findings *findings) {
    buffer_printf(heap, out, "states: %zu\n", findings->states);
    if (findings->verdict == VERDICT_BROKEN) {
        SourceSpan span = findings->finding.span;
        describe(heap, out, "", "", findings->finding);
        if (span.source) {
            const char *text = span.source->text + span.offset;
            size_t length = strcspn(text, "\n");
            buffer_printf(heap, out, "     %.*s\n",
                          (int)(length < span.length ? length : span.length), text);
        }
        describe_all(heap, out, "     ", "", &findings->waits);
        if (findings->counterexample.count) {
            describe_counterexample(heap, out, findings);
        } else if (findings->trials) {
            buffer_printf(heap, out, "counterexample: a plain run with --seed %zu\n",
                          findings->trials);
        }
        return;
    }
    buffer_printf(heap, out, "trial runs: %zu\n", findings->trials);
    if (findings->trusted) {
        buffer_printf(heap, out, "trusted: only trial runs look for run-time errors in %s\n",
                      findings->trusted);
    }
    describe_all(heap, out, "", "", &findings->responses);
    describe_all(heap, out, "", "never reached: ", &findings->unreached);
    describe_all(heap, out, "", "note: ", &findings->notes);
    describe_all(heap, out, "", "unknown: ", &findings->doubts);
}

const char *verdict_name(Verdict verdict) {
    return verdict == VERDICT_HOLDS ? "holds" : verdict == VERDICT_BROKEN ? "broken" : "unknown";
}
