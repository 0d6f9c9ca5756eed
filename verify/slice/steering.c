// Makes a script play a replay: the same slicing finds the same sites and stretches, and the
// script's own IR nodes get calls to the replay driver around them.
#include "runtime/base/map.h"
#include "verify/slice/slicer.h"

static IrNode *marker(Slicer *slicer, const Builtin *builtin, const IrNode *at) {
    return builtin ? make_native(slicer, builtin, 0, TYPE_VOID, at, NULL, NULL) : NULL;
}

// Either built-in may be NULL.
static void surround(Slicer *slicer, IrNode *ir, const Builtin *before, const Builtin *after) {
    ir = ir->kind == IR_DECLARE ? ir->a : ir;
    IrNode *inner = ir_retyped(slicer->unit, ir, ir->type);
    IrNode *whole = make_sequence(slicer, ir->type, ir);
    add_item(slicer, whole, marker(slicer, before, ir));
    IrNode *result = ir->type == TYPE_VOID ? NULL : ir_hold(slicer->unit, whole, inner);
    add_item(slicer, whole, result ? NULL : inner);
    add_item(slicer, whole, marker(slicer, after, ir));
    *ir = *add_item(slicer, whole, result);
}

static IrNode *decided(Slicer *slicer, IrNode *value, uint32_t site) {
    return make_native(slicer, &replay_decide, 0, value->type, value, value,
                       make_number(slicer, value, site));
}

// 0 unless the replay decides it.
static uint32_t decided_site(const Slicer *slicer, const Fact *fact, SitePart part,
                             const Map *decided_names) {
    uint32_t site = site_number(fact, part);
    const char *name = fact->ir && fact->is_site[part] ? slicer->model->site_names[site] : NULL;
    return name && map_get(decided_names, name) ? site : 0;
}

// A node's index or delay is steered first, because steering the node itself replaces it with a
// wrapper.
static void steer_sites(Slicer *slicer, const Map *decided_names) {
    ARRAY_EACH (Fact *const, fact, slicer->facts) {
        IrNode *ir = (*fact)->ir;
        uint32_t site = decided_site(slicer, *fact, SITE_INDEX, decided_names);
        if (site && (ir->kind == IR_ELEMENT || ir->items.count > 1)) {
            IrNode **index = ir->kind == IR_ELEMENT ? &ir->b : &ir->items.items[1];
            *index = decided(slicer, *index, site);
        }
        site = decided_site(slicer, *fact, SITE_DELAY, decided_names);
        if (site) {
            IrNode **delay = ir->kind == IR_RETURN ? &ir->a : &ir->items.items[delay_argument(ir)];
            *delay = decided(slicer, *delay, site);
        }
        site = decided_site(slicer, *fact, SITE_VALUE, decided_names);
        if (site && (ir->type == TYPE_BOOL || ir->type == TYPE_NUMBER) && ir->kind != IR_LOCAL &&
            ir->kind != IR_VARIABLE && ir->kind != IR_COMPONENT) {
            *ir = *decided(slicer, ir_retyped(slicer->unit, ir, ir->type), site);
        }
    }
}

static void add_lengthening(Slicer *slicer) {
    Routine *routine = add_routine(slicer->unit, 0);
    routine->body = marker(slicer, &replay_lengthen, routine->body);
    add_setup(slicer->unit, (Setup){.kind = SETUP_RUN, .name = "", .entry = routine->number});
}

const Program *module_steered(Heap *heap, const CheckedModule *module, const Replay *replay,
                              Reporter reporter, Playback **playback) {
    unsigned traits =
        (replay->is_thorough ? MODEL_THOROUGH : 0) | (replay->is_timed ? MODEL_TIMED : 0);
    Slicer *slicer = slice(heap, module, traits, reporter);
    IrUnit *unit = slicer->unit;
    if (slicer->model->digest != replay->digest) {
        heap_fail(unit->heap, "the replay was made from other scripts, or they have changed "
                              "since; run 'tookima verify' again");
    }
    Map decided_names = {0};
    ARRAY_EACH (const ReplayStep, step, replay->steps) {
        ARRAY_EACH (const Decision, decision, step->decisions) {
            map_put(unit->scratch, &decided_names, decision->site, slicer);
        }
    }
    steer_sites(slicer, &decided_names);
    ARRAY_EACH (const IdleStretch, stretch, slicer->idle_stretches) {
        Fact *fact = fact_of(slicer, stretch->first);
        if (!fact->is_busy) {
            fact->is_busy = true;
            surround(slicer, stretch->first, &replay_enter, NULL);
            surround(slicer, stretch->last, NULL, &replay_leave);
        }
    }
    ARRAY_EACH (const Clause, clause, unit->program->clauses) {
        if (clause->kind == CLAUSE_INVARIANT) {
            IrNode *body = original_at(slicer, clause->entry)->body;
            body->a =
                ir_native(slicer->unit, &replay_witness, TYPE_BOOL, clause->span, body->a, NULL);
        }
    }
    add_lengthening(slicer);
    *playback = HEAP_NEW(heap, Playback);
    playback_init(*playback, replay, slicer->model->site_names);
    use_module_first(unit, &(*playback)->module);
    link_program(unit);
    heap_free(heap, slicer->heap);
    return unit->program;
}
