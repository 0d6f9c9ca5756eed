// Adding to a unit's tables, and copying a unit.
#include "grammar/ir.h"
#include "runtime/base/intern_table.h"

#define MAX_PARTS 3000000

// Gives an array that was copied by assignment items of its own.
#define UNSHARE(heap, array)                                                                    \
    ((array).capacity = (array).count,                                                          \
     (array).items = (array).count                                                              \
                         ? heap_copy(heap, (array).items, (array).count, sizeof *(array).items) \
                         : NULL)

void count_part(IrUnit *unit, SourceSpan span) {
    if (++unit->parts > MAX_PARTS) {
        report(&unit->reporter, SEVERITY_ERROR, span,
               "with its reusable machines and defaults written out, the script has over "
               "%d parts, which is the limit; a family counts only once",
               MAX_PARTS);
        heap_fail(unit->heap, "%s", "");
    }
}

Routine *add_routine(IrUnit *unit, int owner) {
    Routine *routine = HEAP_NEW(unit->scratch, Routine);
    *routine = (Routine){.owner = owner,
                         .number = (uint32_t)unit->routines.count + 1,
                         .body = ir_new(unit, IR_SEQUENCE, TYPE_VOID, (SourceSpan){0})};
    ARRAY_PUSH(unit->scratch, unit->routines, routine);
    return routine;
}

uint32_t add_variable(IrUnit *unit, int owner, Variable variable) {
    MachineClass *class = class_at(unit, owner);
    variable.slot = class->block_size;
    class->block_size += (uint32_t)type_width(variable.type);
    ARRAY_PUSH(unit->heap, class->variables, variable);
    return variable.slot;
}

int add_setup(IrUnit *unit, Setup setup) {
    ARRAY_PUSH(unit->heap, unit->program->setups, setup);
    return (int)unit->program->setups.count;
}

void use_module(IrUnit *unit, const Module *module) {
    Bytecode *bytecode = &unit->program->bytecode;
    ARRAY_EACH (const Module *, known, bytecode->modules) {
        if (*known == module) {
            return;
        }
    }
    if (module) {
        ARRAY_PUSH(unit->heap, bytecode->modules, module);
    }
}

int message_type_root(const IrUnit *unit, Type channel) {
    int at = (int)type_detail(channel) - 1;
    while (at >= 0 && unit->message_types.items[at].same_as != at) {
        at = unit->message_types.items[at].same_as;
    }
    return at;
}

IrUnit *unit_copy_tables(Heap *heap, const IrUnit *original, Reporter reporter) {
    IrUnit *unit = heap_copy(heap, original, 1, sizeof *unit);
    Program *program = heap_copy(heap, original->program, 1, sizeof *program);
    unit->heap = unit->scratch = heap;
    unit->reporter = reporter;
    unit->program = program;
    UNSHARE(heap, program->bytecode.texts);
    UNSHARE(heap, program->bytecode.modules);
    UNSHARE(heap, program->setups);
    UNSHARE(heap, program->clauses);
    UNSHARE(heap, program->classes);
    ARRAY_EACH (MachineClass, class, program->classes) {
        UNSHARE(heap, class->states);
        UNSHARE(heap, class->actions);
        UNSHARE(heap, class->variables);
        UNSHARE(heap, class->closings);
    }
    return unit;
}

typedef struct {
    IrUnit *unit;
    InternTable originals; // numbers their addresses
    ARRAY(IrNode *) copies;
} IrCopier;

// A node that stands in several places has one copy, since analyses tell nodes by their address.
static IrNode *copy_node(IrCopier *copier, const IrNode *original) {
    if (!original) {
        return NULL;
    }
    Heap *heap = copier->unit->scratch;
    uint32_t number =
        intern_table_number(heap, &copier->originals, &(uint64_t){(uintptr_t)original}, 1);
    if (number < copier->copies.count) {
        return copier->copies.items[number];
    }
    IrNode *copy = heap_copy(heap, original, 1, sizeof *copy);
    ARRAY_PUSH(heap, copier->copies, copy);
    copy->a = copy_node(copier, original->a);
    copy->b = copy_node(copier, original->b);
    copy->c = copy_node(copier, original->c);
    UNSHARE(heap, copy->items);
    ARRAY_EACH (IrNode *, item, copy->items) {
        *item = copy_node(copier, *item);
    }
    if (copy->routine) {
        copy->routine = copier->unit->routines.items[copy->routine->number - 1];
    }
    return copy;
}

IrUnit *unit_copy(Heap *heap, const IrUnit *original, Reporter reporter) {
    IrUnit *unit = unit_copy_tables(heap, original, reporter);
    Heap *scratch = unit->scratch = heap_scratch(heap);
    if (unit->texts.capacity) {
        unit->texts.entries =
            heap_copy(scratch, unit->texts.entries, unit->texts.capacity, sizeof(MapEntry));
    }
    UNSHARE(scratch, unit->routines);
    ARRAY_EACH (Routine *, routine, unit->routines) {
        *routine = heap_copy(scratch, *routine, 1, sizeof **routine);
    }
    IrCopier copier = {.unit = unit};
    ARRAY_EACH (Routine *, routine, unit->routines) {
        (*routine)->body = copy_node(&copier, (*routine)->body);
        UNSHARE(scratch, (*routine)->callers);
        ARRAY_EACH (Routine *, caller, (*routine)->callers) {
            *caller = unit->routines.items[(*caller)->number - 1];
        }
    }
    return unit;
}
