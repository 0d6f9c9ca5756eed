// The trace: a line of JSON for each action. A line stays open until the next one begins, so that
// it can list the events that were dropped meanwhile, and they need no lines of their own.
#include "app/api/handles.h"
#include "runtime/base/json_text.h"

#include <errno.h>
#include <string.h>

enum { TRACE_VERSION = 1 };

typedef struct Trace {
    Monitor monitor;
    Simulation *simulation;
    FILE *stream;
    Buffer line, value;
    Buffer *messages;   // for each machine, the keys for what its present action sent and received
    Buffer early_drops; // before the first action
    bool has_line, lists_drops;
} Trace;

static Heap *heap_of(const Trace *trace) {
    return trace->simulation->world.heap;
}

static void add_quoted(Heap *heap, Buffer *out, const char *text) {
    buffer_add(heap, out, "\"");
    for (JsonPiece piece = {.rest = text}; json_next_piece(&piece);) {
        buffer_append(heap, out, piece.bytes, piece.size);
    }
    buffer_add(heap, out, "\"");
}

static void add_key(Heap *heap, Buffer *out, const char *key, const char *text) {
    buffer_add(heap, out, ",\"");
    buffer_add(heap, out, key);
    buffer_add(heap, out, "\":");
    add_quoted(heap, out, text);
}

static void open_object(const Trace *trace, Buffer *out) {
    buffer_printf(heap_of(trace), out, "{\"t\":%.15g",
                  tick_to_seconds(trace->simulation->world.now));
}

static void note_message(Trace *trace, const char *key, const Port *port, const Value *message) {
    if (!trace->stream) {
        return;
    }
    Heap *heap = heap_of(trace);
    Type type = port->channel->type;
    Buffer *out = &trace->messages[port->machine->number];
    trace->value.count = 0;
    slots_format(&trace->simulation->world, &trace->value, type, message);
    buffer_printf(heap, out, ",\"%s\":{\"message\":", key);
    if (type == TYPE_NUMBER) {
        buffer_add(heap, out, buffer_text(&trace->value));
    } else if (type == TYPE_BOOL) {
        buffer_add(heap, out, message->number != 0 ? "true" : "false");
    } else {
        add_quoted(heap, out, buffer_text(&trace->value));
    }
    add_key(heap, out, "channel", port->channel->name);
    buffer_add(heap, out, "}");
}

static void note_send(Monitor *monitor, const Port *sender, const Value *message) {
    note_message((Trace *)monitor, "sent", sender, message);
}

static void note_receive(Monitor *monitor, const Port *receiver, const Value *message) {
    note_message((Trace *)monitor, "received", receiver, message);
}

static void end_line(const Trace *trace) {
    if (trace->has_line) {
        fputs(trace->lists_drops ? "]}\n" : "}\n", trace->stream);
    }
}

static void begin_line(Trace *trace) {
    end_line(trace);
    fputs(trace->line.items, trace->stream);
    trace->lists_drops = !trace->has_line && trace->early_drops.count;
    if (!trace->has_line) {
        fprintf(trace->stream, ",\"version\":%d%s", TRACE_VERSION,
                buffer_text(&trace->early_drops));
    }
    trace->has_line = true;
    if (ferror(trace->stream)) {
        trace->simulation->world.span = NULL; // no line of the script is to blame
        heap_fail(heap_of(trace), "cannot write the trace: %s", strerror(errno));
    }
}

static void note_action(Monitor *monitor, const Machine *machine, const Action *action) {
    Trace *trace = (Trace *)monitor;
    if (!trace->stream) {
        return;
    }
    Heap *heap = heap_of(trace);
    Buffer *line = &trace->line;
    line->count = 0;
    open_object(trace, line);
    add_key(heap, line, "esm", machine_name(machine));
    add_key(heap, line, "from", machine->states[machine_state_before(machine, action)].name);
    add_key(heap, line, "to", machine_state(machine)->name);
    buffer_printf(heap, line, ",\"line\":%d", span_line(action->span));
    const Source *source = action->span.source;
    if (source != trace->simulation->program->sources.items[0]) {
        const char *slash = strrchr(source->path, '/');
        add_key(heap, line, "file", slash ? slash + 1 : source->path);
    }
    Buffer *messages = &trace->messages[machine->number];
    buffer_add(heap, line, buffer_text(messages));
    messages->count = 0;
    begin_line(trace);
}

static void note_drop(Monitor *monitor, const Event *event) {
    Trace *trace = (Trace *)monitor;
    if (!trace->stream) {
        return;
    }
    Heap *heap = heap_of(trace);
    trace->line.count = 0;
    Buffer *out = trace->has_line ? &trace->line : &trace->early_drops;
    buffer_add(heap, out, trace->lists_drops ? "," : ",\"dropped\":[");
    open_object(trace, out);
    add_key(heap, out, "event", event->name);
    buffer_add(heap, out, "}");
    trace->lists_drops = true;
    if (trace->has_line) {
        fputs(out->items, trace->stream);
    }
}

static void end_trace(Trace *trace) {
    if (!trace->has_line && trace->early_drops.count) {
        fprintf(trace->stream,
                "{\"t\":%.15g,\"esm\":null,\"from\":null,\"to\":null,\"line\":0,\"version\":%d%s",
                tick_to_seconds(trace->simulation->world.now), TRACE_VERSION,
                trace->early_drops.items);
        trace->has_line = true;
    }
    end_line(trace);
    trace->has_line = trace->lists_drops = false;
    trace->early_drops.count = 0;
}

typedef struct {
    tk_world *world;
    FILE *stream;
} Redirection;

static void redirect(void *context) {
    const Redirection *redirection = context;
    tk_world *world = redirection->world;
    if (!world->trace && redirection->stream) {
        Heap *heap = &world->handle.heap;
        Trace *trace = HEAP_NEW(heap, Trace);
        trace->monitor = (Monitor){.acted = note_action,
                                   .sent = note_send,
                                   .received = note_receive,
                                   .dropped = note_drop};
        trace->simulation = world->simulation;
        trace->messages = HEAP_ARRAY(heap, Buffer, world->simulation->machines.count);
        simulation_add_monitor(world->simulation, &trace->monitor);
        world->trace = trace;
    }
    if (world->trace) {
        end_trace(world->trace);
        world->trace->stream = redirection->stream;
    }
}

tk_status tk_trace(tk_world *world, FILE *stream) {
    return world_try(world, redirect, &(Redirection){world, stream});
}
