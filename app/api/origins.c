// What the user declared, for the machines and actors that a library has made, and its figures.
#include "app/api/inspecting.h"
#include "stats/gathering.h"

#include <string.h>

bool class_is_library(const MachineClass *class) {
    const Source *source = class->actions.count ? class->actions.items[0].span.source : NULL;
    return source && source->is_library;
}

typedef struct {
    tk_world *world;
    const Machine *machine;
    tk_machine_origin *origin;
} OriginQuery;

// A span may cover only a name, so this takes the whole of its lines.
static const char *lines_of(Heap *heap, SourceSpan span) {
    const char *text = span.source->text, *start = text + span.offset, *end = start + span.length;
    while (start > text && start[-1] != '\n') {
        start--;
    }
    end += strcspn(end, "\r\n");
    return heap_format(heap, "%.*s", (int)(end - start), start);
}

static void find_origin(void *context) {
    const OriginQuery *query = context;
    const MachineClass *class = query->machine->class;
    SourceSpan span = machine_span_for_reader(query->machine, class->span);
    *query->origin =
        (tk_machine_origin){.kind = class->template_name,
                            .file = span.source ? span.source->path : NULL,
                            .line = span.source ? span_line(span) : 0,
                            .text = span.source ? lines_of(brief_heap(query->world), span) : "",
                            .is_library = class_is_library(class)};
}

tk_status tk_origin_of(tk_world *world, size_t machine, tk_machine_origin *origin) {
    const Simulation *simulation = world->simulation;
    if (check_number(world, "machine", machine, simulation->machines.count) != TK_OK) {
        return TK_BAD_CALL;
    }
    return world_try(world, find_origin,
                     &(OriginQuery){world, &simulation->machines.items[machine], origin});
}

// The innermost public library machine in whose block the actor is declared.
static size_t declarer_of(const Simulation *simulation, const Actor *actor) {
    size_t found = TK_TOP_LEVEL, longest = 0;
    if (!actor->name || !strchr(actor->name, '.')) {
        return found;
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        const char *name = machine_name(machine);
        size_t length = strlen(name);
        if (length > longest && !strncmp(actor->name, name, length) && actor->name[length] == '.' &&
            !name_is_private(name) && class_is_library(machine->class)) {
            found = (size_t)machine->number;
            longest = length;
        }
    }
    return found;
}

tk_status tk_owner_of(tk_world *world, tk_actor actor, size_t *machine, tk_actor *whole) {
    Actor *at;
    if (check_actor(world, actor, &at) != TK_OK) {
        return TK_BAD_CALL;
    }
    // A part of a prototype belongs to its instance, but a load does not belong to its carrier.
    while (at->parent && at->prototype && at->prototype->parent) {
        at = at->parent;
    }
    *machine = declarer_of(world->simulation, at);
    while (*machine != TK_TOP_LEVEL && at->parent &&
           declarer_of(world->simulation, at->parent) == *machine) {
        at = at->parent;
    }
    *whole = *machine == TK_TOP_LEVEL ? actor : (tk_actor){at->handle.bits};
    return TK_OK;
}

static void open_figures(void *simulation) {
    figures_open(simulation, 0);
}

tk_status tk_gather_figures(tk_world *world) {
    if (world->simulation->started || figures_of(world_runtime(world))) {
        return world_refuse(world, "a world begins to gather figures once, before it starts");
    }
    return world_run(world, open_figures, world->simulation);
}

typedef struct {
    tk_world *world;
    const char *subject;
    ARRAY(tk_figure) found;
} FiguresQuery;

static void find_figures(void *context) {
    FiguresQuery *query = context;
    World *runtime = world_runtime(query->world);
    FigureList all = figures_list(figures_of(runtime));
    Heap *heap = brief_heap(query->world);
    ARRAY_EACH (const Figure, figure, all) {
        if (!strcmp(figure->subject, query->subject)) {
            ARRAY_PUSH(heap, query->found,
                       (tk_figure){.subject = figure->subject,
                                   .measure = figure->measure,
                                   .is_in_design = true,
                                   .mean = figure->value,
                                   .half_width = NAN,
                                   .difference = NAN,
                                   .difference_half_width = NAN});
        }
    }
    heap_free(runtime->heap, all.items);
}

tk_status tk_figures_so_far(tk_world *world, const char *subject, const tk_figure **figures,
                            size_t *count) {
    if (!figures_of(world_runtime(world))) {
        return world_refuse(world, "the world gathers no figures; call tk_gather_figures first");
    }
    FiguresQuery query = {.world = world, .subject = subject};
    tk_status status = world_try(world, find_figures, &query);
    *figures = query.found.items;
    *count = status == TK_OK ? query.found.count : 0;
    return status;
}
