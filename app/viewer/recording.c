#include "app/viewer/recording.h"

#include "runtime/base/tick_text.h"

#include <string.h>

enum { MAX_UNDOS = 20 };

static const char *copy_text(Heap *heap, const char *text) {
    return text ? heap_format(heap, "%s", text) : NULL;
}

void recording_append(InputRecording *recording, tk_input input) {
    input.name = copy_text(recording->heap, input.name);
    ARRAY_PUSH(recording->heap, recording->take.inputs, input);
    recording->is_unsaved = true;
}

Tick recording_last_time(const InputRecording *recording) {
    size_t count = recording->take.inputs.count;
    return count ? tick_from_seconds(recording->take.inputs.items[count - 1].time) : -TICK_NEVER;
}

bool recording_goes_past(const InputRecording *recording, Tick time) {
    return recording_last_time(recording) > time;
}

void recording_cut_after(InputRecording *recording, Tick time) {
    while (recording_goes_past(recording, time)) {
        const tk_input *input = &recording->take.inputs.items[--recording->take.inputs.count];
        heap_free(recording->heap, (void *)input->name);
        recording->is_unsaved = true;
    }
}

static void free_take(Heap *heap, const Take *take) {
    ARRAY_EACH (const tk_input, input, take->inputs) {
        heap_free(heap, (void *)input->name);
    }
    heap_free(heap, take->inputs.items);
}

static void push_take(Heap *heap, Takes *takes, Take take) {
    if (takes->count == MAX_UNDOS) {
        free_take(heap, takes->items);
        memmove(takes->items, takes->items + 1, --takes->count * sizeof take);
    }
    ARRAY_PUSH(heap, *takes, take);
}

void recording_back_up(InputRecording *recording) {
    Take copy = {.watched = recording->take.watched};
    ARRAY_EACH (const tk_input, input, recording->take.inputs) {
        tk_input own = *input;
        own.name = copy_text(recording->heap, input->name);
        ARRAY_PUSH(recording->heap, copy.inputs, own);
    }
    push_take(recording->heap, &recording->to_undo, copy);
}

void recording_restore(InputRecording *recording, Takes *from, Takes *to) {
    push_take(recording->heap, to, recording->take);
    recording->take = from->items[--from->count];
    recording->is_unsaved = true;
}

void recording_adopt(InputRecording *recording, tk_world *world) {
    tk_input input;
    size_t count = tk_count(world, TK_COUNT_INPUTS);
    for (size_t at = 0; at < count && tk_input_at(world, at, &input) == TK_OK; at++) {
        recording_append(recording, input);
    }
}

bool input_still_fits(const tk_input *input, tk_world *world) {
    bool is_known = input->kind != TK_INPUT_EVENT;
    tk_event_info event;
    for (size_t at = 0; !is_known && at < tk_count(world, TK_COUNT_EVENTS); at++) {
        is_known = tk_event_at(world, at, &event) == TK_OK && !strcmp(event.name, input->name);
    }
    return is_known && input->time >= tk_world_settings(world).start;
}

static tk_definition *find_parameter(const InputRecording *recording, const char *name) {
    ARRAY_EACH (tk_definition, parameter, recording->parameters) {
        if (!strcmp(parameter->name, name)) {
            return parameter;
        }
    }
    return NULL;
}

const char *recording_parameter(const InputRecording *recording, const char *name) {
    const tk_definition *parameter = find_parameter(recording, name);
    return parameter ? parameter->value : NULL;
}

void recording_set_parameter(InputRecording *recording, const char *name, const char *value) {
    tk_definition *old = find_parameter(recording, name);
    if (old) {
        heap_free(recording->heap, (void *)old->name);
        heap_free(recording->heap, (void *)old->value);
        *old = recording->parameters.items[--recording->parameters.count];
    }
    if (value) {
        ARRAY_PUSH(
            recording->heap, recording->parameters,
            (tk_definition){copy_text(recording->heap, name), copy_text(recording->heap, value)});
    }
    recording->is_unsaved = true;
}

void recording_write(const InputRecording *recording, tk_world *world, uint64_t seed, Tick end,
                     Buffer *out) {
    Heap *heap = recording->heap;
    buffer_printf(heap, out, "# Recorded by 'tookima view', for --events.\n@seed %ju\n",
                  (uintmax_t)seed);
    tk_definition definition;
    size_t count = tk_count(world, TK_COUNT_DEFINITIONS);
    for (size_t at = 0; at < count && tk_definition_at(world, at, &definition) == TK_OK; at++) {
        buffer_printf(heap, out, "@param %s %s\n", definition.name, definition.value);
    }
    if (end != TICK_NEVER) {
        buffer_add(heap, out, "@end ");
        tick_write(heap, out, end);
        buffer_add(heap, out, "\n");
    }
    ARRAY_EACH (const tk_input, input, recording->take.inputs) {
        const char *line = NULL;
        if (!input_still_fits(input, world)) {
            continue;
        }
        if (tk_input_line(world, input, &line) != TK_OK) {
            heap_fail(heap, "cannot write the recording");
        }
        buffer_printf(heap, out, "%s\n", line);
    }
}
