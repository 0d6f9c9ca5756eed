// The IR nodes whose outcome a replay decides. A stored replay names them by what the script says,
// and not by any number of the compiler's, so that it outlasts changes to the compiler and the
// library.
#include "runtime/base/map.h"
#include "verify/slice/slicer.h"

typedef struct {
    Slicer *slicer;
    const char *owner; // the name of the machine whose code is at hand
    Map taken;         // names, each to how often it has come up
} Namer;

uint32_t site_number(const Fact *fact, SitePart part) {
    return SITE_PART_COUNT * fact->number + 1 + part;
}

uint32_t site_of(Slicer *slicer, const IrNode *ir, SitePart part) {
    Fact *fact = fact_of(slicer, ir);
    fact->is_site[part] = true;
    return site_number(fact, part);
}

IrNode *make_delay_site(Slicer *slicer, const IrNode *ir) {
    return make_number(slicer, ir, slicer->is_timed ? site_of(slicer, ir, SITE_DELAY) : 0);
}

// A library's lines move from release to release, so its code is quoted.
static const char *describe(const Slicer *slicer, SourceSpan span) {
    if (!span.source) {
        return "";
    }
    if (span.source->is_library) {
        return heap_format(slicer->heap, "%.*s", (int)span.length, span.source->text + span.offset);
    }
    int script = 1;
    for (const Source **source = slicer->unit->program->sources.items; *source != span.source;
         source++) {
        script += !(*source)->is_library;
    }
    return heap_format(slicer->heap, "script %d, line %d, column %d, length %u", script,
                       span_line(span), span_column(span), span.length);
}

static const char *new_name(Namer *namer, const IrNode *ir, SitePart part) {
    static const char *const endings[] = {
        [SITE_VALUE] = "", [SITE_INDEX] = ", its index", [SITE_DELAY] = ", its delay"};
    Slicer *slicer = namer->slicer;
    char *name = heap_format(slicer->unit->heap, "%s%s%s%s", namer->owner,
                             *namer->owner ? ": " : "", describe(slicer, ir->span), endings[part]);
    int *uses = map_get(&namer->taken, name);
    if (!uses) {
        uses = HEAP_NEW(slicer->heap, int);
        map_put(slicer->heap, &namer->taken, name, uses);
    }
    return ++*uses == 1 ? name : heap_format(slicer->unit->heap, "%s (%d)", name, *uses);
}

static void name_ir(IrNode *ir, void *context) {
    Namer *namer = context;
    const Fact *fact = fact_of(namer->slicer, ir);
    const char **names = namer->slicer->model->site_names;
    for (SitePart part = 0; part < SITE_PART_COUNT; part++) {
        if (fact->is_site[part] && !names[site_number(fact, part)]) {
            names[site_number(fact, part)] = new_name(namer, ir, part);
        }
    }
    ir_each_part(ir, name_ir, namer);
}

static const char *class_path(const Slicer *slicer, int class_number) {
    if (class_number == 0) {
        return "";
    }
    const MachineClass *class = class_at(slicer->unit, class_number);
    const char *outer = class_path(slicer, class->parent);
    return heap_format(slicer->heap, "%s%s%s", outer, *outer ? "." : "", class->name);
}

void name_sites(Slicer *slicer) {
    slicer->model->site_names =
        HEAP_ARRAY(slicer->unit->heap, const char *, SITE_PART_COUNT * slicer->facts.count + 1);
    Namer namer = {.slicer = slicer};
    ARRAY_EACH (Routine *, routine, slicer->originals) {
        namer.owner = class_path(slicer, (*routine)->owner);
        name_ir((*routine)->body, &namer);
    }
}
