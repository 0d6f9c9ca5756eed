// From the machines' actions, the properties and the declarations to a model's routines.
#include "runtime/base/random.h"
#include "runtime/vm/forms.h"
#include "verify/slice/slicer.h"

static IrNode *result_of(const Slicer *slicer, Entry entry) {
    return original_at(slicer, entry)->body->a;
}

// Starts on the model's version of a routine, and gives the body of the original.
static IrNode *begin_root(Slicer *slicer, Entry entry) {
    slicer->routine = slicer->made.items[entry - 1];
    return original_at(slicer, entry)->body;
}

static void give(Slicer *slicer, IrNode *value) {
    slicer->routine->body = ir_return(slicer->unit, value);
}

static void perform(Slicer *slicer, IrNode *effects) {
    if (effects) {
        slicer->routine->body = effects;
    }
}

static void keep_effects(Slicer *slicer, Entry entry) {
    if (entry) {
        perform(slicer, effects_of(slicer, begin_root(slicer, entry)));
    }
}

// If nothing waits for a task to end, it is kept only when machines can tell what it does.
static void keep_deeds(Slicer *slicer, Entry entry) {
    if (entry && (fact_of(slicer, original_at(slicer, entry))->deeds & DEED_GLOBAL)) {
        keep_effects(slicer, entry);
    }
}

static void keep_sure(Slicer *slicer, Entry entry) {
    if (entry) {
        give(slicer, make_sure(slicer, value_of(slicer, begin_root(slicer, entry)->a, MODE_EXACT)));
    }
}

static void keep_address(Slicer *slicer, const Address *address) {
    keep_sure(slicer, address->candidates.entry);
    keep_sure(slicer, address->chosen.entry);
    if (address->chosen.entry && original_at(slicer, address->chosen.entry)->effects) {
        slicer->routine->body->a->effects = EFFECT_READS;
    }
}

static void keep_delay(Slicer *slicer, const Action *action, int number) {
    IrNode *body = begin_root(slicer, action->first.entry);
    IrNode *delay = body->a;
    bool is_checked = slicer->is_thorough && ir_effects(delay) && !is_blurred(slicer, delay);

    IrNode *seconds = is_checked || slicer->is_timed ? value_of(slicer, delay, MODE_EXACT)
                                                     : estimate_of(slicer, delay);
    IrNode *made = make_native(slicer, &model_delay, 0, TYPE_NUMBER, delay, seconds,
                               make_number(slicer, delay, number));
    made->span = action->guard_span;
    give(slicer, add_item(slicer, made, make_delay_site(slicer, body)));
}

static void keep_trigger(Slicer *slicer, int class, const Action *action) {
    keep_address(slicer, &action->source);
    if (action->trigger == TRIGGER_MATCH ||
        (action->trigger == TRIGGER_RECEIVE && received_fact(slicer, class, action)->is_wanted)) {
        establish(slicer,
                  &message_type_fact(slicer, result_of(slicer, action->source.chosen.entry)->type)
                       ->is_wanted);
    }
    if (action->trigger == TRIGGER_MATCH) {
        give(slicer, value_of(slicer, begin_root(slicer, action->first.entry)->a, MODE_EXACT));
    } else if (action->trigger == TRIGGER_AFTER) {
        keep_delay(slicer, action, (int)(action - class_at(slicer->unit, class)->actions.items));
    } else if (action->trigger == TRIGGER_AT || action->trigger == TRIGGER_HIT) {
        IrNode *time = begin_root(slicer, action->first.entry)->a;
        bool is_fixed =
            action->trigger == TRIGGER_AT && !ir_effects(time) && !is_blurred(slicer, time);
        give(slicer,
             make_native(slicer, is_fixed ? &model_milestone : &model_moment, 0, TYPE_NUMBER, time,
                         is_fixed ? make_sure(slicer, value_of(slicer, time, MODE_EXACT)) : NULL,
                         NULL));
    }
}

static void keep_send(Slicer *slicer, const Action *action) {
    keep_address(slicer, &action->target);
    keep_effects(slicer, action->prepare);
    IrNode *message = begin_root(slicer, action->message.entry)->a;
    if (message_type_fact(slicer, result_of(slicer, action->target.chosen.entry)->type)
            ->is_wanted) {
        give(slicer, value_of(slicer, message, MODE_EXACT));
        return;
    }
    IrNode *blank = type_width(message->type) == 1
                        ? make_number(slicer, message, 0)
                        : ir_new(slicer->unit, IR_PACK, message->type, message->span);
    give(slicer, make_after(slicer, effects_of(slicer, message), blank));
}

static void keep_class(Slicer *slicer, int number) {
    const MachineClass *class = class_at(slicer->unit, number);
    bool hears_done = false;
    keep_effects(slicer, class->raise_listed);
    ARRAY_EACH (const Action, action, class->actions) {
        hears_done |= action->trigger == TRIGGER_DONE;
    }
    ARRAY_EACH (const Action, action, class->actions) {
        keep_trigger(slicer, number, action);
        keep_sure(slicer, action->condition.entry);
        if (action->operation == OPERATION_SEND) {
            keep_send(slicer, action);
        }
        (hears_done ? keep_effects : keep_deeds)(slicer, action->perform);
    }
}

// A variable outside the slice still gets its value if it never changes, since a delay may depend
// on it.
static IrNode *initial_value(Slicer *slicer, const Setup *setup, IrNode *value) {
    const Fact *fact = variable_fact(slicer, setup->owner, setup->slot);
    return fact->is_wanted ? value_of(slicer, value, MODE_EXACT)
           : fact->is_mutable
               ? make_after(slicer, effects_of(slicer, value), make_anything(slicer, value, 0))
               : estimate_of(slicer, value);
}

static IrNode *with_sure_items(Slicer *slicer, IrNode *ir) {
    IrNode *made = make_copy(slicer, ir);
    ARRAY_EACH (IrNode *, item, ir->items) {
        add_item(slicer, made, make_sure(slicer, value_of(slicer, *item, MODE_EXACT)));
    }
    return made;
}

static void keep_setup(Slicer *slicer, const Setup *setup) {
    if (setup->count && setup->kind == SETUP_MACHINES && is_film_only(slicer, setup->detail)) {
        give(slicer, make_number(slicer, begin_root(slicer, setup->count), 0));
        return;
    }
    if (is_film_only(slicer, setup->owner)) {
        return;
    }
    keep_sure(slicer, setup->count);
    if (!setup->entry) {
        return;
    }
    IrNode *body = begin_root(slicer, setup->entry);
    if (setup->kind == SETUP_PARAMETER) {
        give(slicer, initial_value(slicer, setup, body->a));
    } else if (setup->kind == SETUP_CHANNELS) {
        give(slicer, with_sure_items(slicer, body->a));
    } else if (has_trait(body, TRAIT_SETS_CLOCK)) {
        perform(slicer, with_sure_items(slicer, body));
    } else if (body->kind == IR_ASSIGN) {
        IrNode *value = body->a->slot == SLOT_STATE
                            ? make_sure(slicer, value_of(slicer, body->b, MODE_EXACT))
                            : initial_value(slicer, setup, body->b);
        perform(slicer, ir_of(slicer->unit, IR_ASSIGN, TYPE_VOID, body->span, body->a, value));
    } else {
        keep_effects(slicer, setup->entry);
    }
}

Routine *add_made(Slicer *slicer, int owner) {
    Routine *routine = HEAP_NEW(slicer->unit->scratch, Routine);
    *routine = (Routine){.owner = owner, .number = (uint32_t)slicer->made.count + 1};
    ARRAY_PUSH(slicer->unit->scratch, slicer->made, routine);
    return routine;
}

static void translate_all(Slicer *slicer) {
    const Program *program = slicer->unit->program;
    settle_deeds(slicer);
    slicer->made = (RoutineList){0};
    slicer->idle_stretches.count = slicer->model->gaps.count = 0;
    ARRAY_EACH (Routine *, original, slicer->originals) {
        Fact *fact = fact_of(slicer, *original);
        Routine *root = add_made(slicer, (*original)->owner);
        root->parameters = (*original)->parameters;
        root->body = make_sequence(slicer, TYPE_VOID, (*original)->body);
        for (int version = 0; version < VERSION_COUNT; version++) {
            fact->versions[version] = NULL;
        }
    }
    ARRAY_EACH (const Setup, setup, program->setups) {
        keep_setup(slicer, setup);
    }

    for (int class = 1; class < (int)program->classes.count; class ++) {
        if (!is_film_only(slicer, class)) {
            keep_class(slicer, class);
        }
    }
    ARRAY_EACH (const Clause, clause, program->clauses) {
        if (is_film_only(slicer, clause->owner)) {
            continue;
        }
        if (clause->kind == CLAUSE_AT_START) {
            keep_deeds(slicer, clause->entry);
        } else if (clause->kind != CLAUSE_AT_END) {
            keep_sure(slicer, clause->entry);
            keep_sure(slicer, clause->consequence);
            keep_sure(slicer, clause->within);
        }
    }
    translate_due(slicer);
}

static bool is_never_abstract(const IrNode *ir) {
    return ir->kind == IR_CONSTANT ||
           (ir->kind == IR_VARIABLE &&
            (ir->slot < BLOCK_HEADER || (ir->symbol && ir->symbol->kind == SYMBOL_EVENT)));
}

// The scheduler's own comparison knows nothing of abstract values, so where they may come, a MATCH
// becomes a RECEIVE with a condition.
static void spell_out_match(Slicer *slicer, int class, Action *action) {
    IrUnit *unit = slicer->unit;
    Routine *routine = original_at(slicer, action->first.entry);
    IrNode *value = routine->body->a;
    uint32_t slot = add_variable(
        unit, class,
        (Variable){.name = "", .type = value->type, .is_hidden = true, .span = value->span});
    IrNode *received = ir_slot(unit, NULL, class, slot, value->type, value->span);
    IrNode *test =
        ir_equality(unit, OPERATOR_EQUAL, value->type, received, value, action->guard_span);
    if (action->condition.entry) {
        test = ir_logic(unit, OPERATOR_AND, test, result_of(slicer, action->condition.entry),
                        action->guard_span);
    }
    routine->body = ir_return(unit, test);
    routine->effects = ir_effects(routine->body);
    action->condition = action->first;
    action->first = (Thunk){0};
    action->trigger = TRIGGER_RECEIVE;
    action->received.levels_up = 0;
    action->received.slot = slot;
    action->received_width = type_width(value->type);
}

static void spell_out_matches(Slicer *slicer) {
    const Program *program = slicer->unit->program;
    ARRAY_EACH (const MachineClass, class, program->classes) {
        ARRAY_EACH (const Action, action, class->actions) {
            if (action->operation == OPERATION_SEND &&
                !is_never_abstract(result_of(slicer, action->message.entry))) {
                message_type_fact(slicer, result_of(slicer, action->target.chosen.entry)->type)
                    ->is_blurred = true;
            }
        }
    }
    ARRAY_EACH (const MachineClass, class, program->classes) {
        ARRAY_EACH (Action, action, class->actions) {
            if (action->trigger == TRIGGER_MATCH &&
                (message_type_fact(slicer, result_of(slicer, action->source.chosen.entry)->type)
                     ->is_blurred ||
                 !is_never_abstract(result_of(slicer, action->first.entry)))) {
                spell_out_match(slicer, (int)(class - program->classes.items), action);
            }
        }
    }
}

Slicer *slice(Heap *heap, const CheckedModule *module, unsigned traits, Reporter reporter) {
    IrUnit *unit = unit_copy(heap, &module->unit, reporter);
    Model *model = HEAP_NEW(heap, Model);
    model->program = unit->program;
    Slicer *slicer = HEAP_NEW(unit->scratch, Slicer);
    *slicer = (Slicer){.module = module,
                       .unit = unit,
                       .heap = unit->scratch,
                       .is_thorough = traits & MODEL_THOROUGH,
                       .is_timed = traits & MODEL_TIMED,
                       .originals = unit->routines,
                       .model = model};
    ARRAY_EACH (const Source *, source, unit->program->sources) {
        if (!(*source)->is_library) {
            model->digest =
                hash_combine(model->digest, hash_bytes((*source)->text, (*source)->size));
        }
    }
    slicer->failure_text = ir_text(slicer->unit, (SourceSpan){0}, "the script calls fail()");
    spell_out_matches(slicer);
    survey(slicer);
    // Each round's IR nodes lie on a heap of their own.
    for (Heap *round = NULL; !round || slicer->has_changed;) {
        heap_free(slicer->heap, round);
        round = unit->scratch = heap_scratch(slicer->heap);
        slicer->has_changed = false;
        translate_all(slicer);
        unit->scratch = slicer->heap;
    }
    check_film_only(slicer);
    name_sites(slicer);
    return slicer;
}

static const Action *holding_action(const Slicer *slicer, const MachineClass *class,
                                    uint32_t slot) {
    ARRAY_EACH (const Action, action, class->actions) {
        const IrNode *body = action->prepare ? original_at(slicer, action->prepare)->body : NULL;
        for (size_t at = 0; body && at < body->items.count; at++) {
            const IrNode *item = body->items.items[at];
            if (item->kind == IR_ASSIGN && item->a->slot == slot) {
                return action;
            }
        }
    }
    return NULL;
}

static void list_tracked(Slicer *slicer, int owner) {
    const MachineClass *class = class_at(slicer->unit, owner);
    ARRAY_EACH (const Variable, variable, class->variables) {
        const Fact *fact = variable_fact(slicer, owner, variable->slot);
        const Action *holder =
            variable->is_hidden ? holding_action(slicer, class, variable->slot) : NULL;
        if (fact->is_wanted && (holder || !variable->is_hidden)) {
            ARRAY_PUSH(
                slicer->unit->heap, slicer->model->tracked,
                (Tracked){owner, variable, holder, !fact->is_mutable, counter_modulus(fact)});
        }
    }
}

static void list_checked(Slicer *slicer) {
    Model *model = slicer->model;
    Heap *heap = slicer->unit->heap;
    for (size_t number = 0; number < slicer->facts.count; number++) {
        IrNode *ir = slicer->facts.items[number]->ir;
        if (ir && may_fail(slicer, ir)) {
            ARRAY_PUSH(heap, model->checked, ir->span);
        } else if (ir && is_left_to_motion(slicer, ir)) {
            ARRAY_PUSH(heap, model->unchecked, ir->span);
        }
    }
    ARRAY_EACH (const MachineClass, class, slicer->unit->program->classes) {
        ARRAY_EACH (const Action, action, class->actions) {
            if (action->trigger == TRIGGER_AFTER) {
                ARRAY_PUSH(heap, model->checked, action->guard_span);
            }
        }
    }
}

static void fail_with_report(void *heap, Severity severity, SourceSpan span, const char *message) {
    (void)severity;
    (void)span;
    heap_fail(heap, "%s", message);
}

Slicer *slice_and_emit(Heap *heap, const CheckedModule *module, unsigned traits) {
    Slicer *slicer = slice(heap, module, traits, (Reporter){fail_with_report, heap});
    IrUnit *unit = slicer->unit;
    slicer->model->is_network = is_network(slicer);
    if (slicer->is_timed) {
        find_symmetric_class(slicer);
    }
    if (slicer->is_thorough) {
        list_checked(slicer);
    }
    ARRAY_EACH (MachineClass, class, unit->program->classes) {
        list_tracked(slicer, (int)(class - unit->program->classes.items));
        ARRAY_EACH (Action, action, class->actions) {
            action->trigger = action->trigger == TRIGGER_HIT ? TRIGGER_AT : action->trigger;
            action->second = (Thunk){0};
        }
        ARRAY_EACH (State, state, class->states) {
            state->has_hits = false;
        }
    }
    unit->routines = slicer->made;
    settle_effects(unit);
    use_module_first(unit, &chooser_module);
    link_program(unit);
    return slicer;
}

void use_module_first(IrUnit *unit, const Module *module) {
    Bytecode *bytecode = &unit->program->bytecode;
    use_module(unit, module);
    for (size_t at = bytecode->modules.count - 1; at > 0; at--) {
        bytecode->modules.items[at] = bytecode->modules.items[at - 1];
    }
    bytecode->modules.items[0] = module;
}

const Model *module_model(Heap *heap, const CheckedModule *module, unsigned traits) {
    Slicer *slicer = slice_and_emit(heap, module, traits);
    const Model *model = slicer->model;
    heap_free(heap, slicer->heap);
    return model;
}
