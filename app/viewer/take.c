#include "app/viewer/take.h"

#include <string.h>

static const char *copy_text(Heap *heap, const char *text) {
    return text ? heap_format(heap, "%s", text) : NULL;
}

void take_add(Take *take, Cue cue) {
    cue.event = copy_text(take->heap, cue.event);
    cue.gesture.actor = copy_text(take->heap, cue.gesture.actor);
    cue.gesture.span = (SourceSpan){0};
    ARRAY_PUSH(take->heap, take->cues, cue);
    take->is_unsaved = true;
}

bool take_goes_past(const Take *take, Tick time) {
    return take->cues.count && take->cues.items[take->cues.count - 1].time > time;
}

void take_cut_after(Take *take, Tick time) {
    while (take_goes_past(take, time)) {
        const Cue *cue = &take->cues.items[--take->cues.count];
        heap_free(take->heap, (void *)cue->event);
        heap_free(take->heap, (void *)cue->gesture.actor);
        take->is_unsaved = true;
    }
}

void take_adopt(Take *take, const Simulation *simulation) {
    const OutsideEvent *outside;
    for (size_t at = 0; (outside = simulation_outside_event(simulation, at)); at++) {
        take_add(take, outside->gesture
                           ? (Cue){outside->time, .gesture = *outside->gesture}
                           : (Cue){outside->time,
                                   .event = simulation->events.items[outside->event].name});
    }
}

void cue_schedule(const Cue *cue, Simulation *simulation) {
    if (cue->time < simulation->world.now) {
        return; // an edit has moved the start
    }
    Heap *heap = simulation->world.heap;
    if (!cue->event) {
        Gesture *gesture = heap_copy(heap, &cue->gesture, 1, sizeof *gesture);
        gesture->actor = copy_text(heap, gesture->actor);
        simulation_schedule_outside(simulation, (OutsideEvent){cue->time, .gesture = gesture});
        return;
    }
    const Event *event = event_named(simulation, cue->event);
    if (event) {
        simulation_schedule(simulation, cue->time, event);
    }
}

static tk_definition *find_parameter(const Take *take, const char *name) {
    ARRAY_EACH (tk_definition, parameter, take->parameters) {
        if (!strcmp(parameter->name, name)) {
            return parameter;
        }
    }
    return NULL;
}

const char *take_parameter(const Take *take, const char *name) {
    const tk_definition *parameter = find_parameter(take, name);
    return parameter ? parameter->value : NULL;
}

void take_set_parameter(Take *take, const char *name, const char *value) {
    tk_definition *old = find_parameter(take, name);
    if (old) {
        heap_free(take->heap, (void *)old->name);
        heap_free(take->heap, (void *)old->value);
        *old = take->parameters.items[--take->parameters.count];
    }
    if (value) {
        ARRAY_PUSH(take->heap, take->parameters,
                   (tk_definition){copy_text(take->heap, name), copy_text(take->heap, value)});
    }
    take->is_unsaved = true;
}

// Ten decimals tell any tick from the next. The whole seconds go apart, as a double has too few.
static void write_time(Heap *heap, Buffer *out, Tick time) {
    Tick size = time < 0 ? -time : time;
    buffer_printf(heap, out, "%s%jd.%010.0f", time < 0 ? "-" : "",
                  (intmax_t)(size / TICKS_PER_SECOND),
                  tick_to_seconds(size % TICKS_PER_SECOND) * 1e10);
    while (out->items[out->count - 1] == '0') {
        out->count--;
    }
    out->count -= out->items[out->count - 1] == '.';
}

static void write_gesture(Heap *heap, Buffer *out, const Gesture *gesture) {
    const GestureForm *form = &gesture_forms[gesture->kind];
    buffer_printf(heap, out, " %s", form->word);
    if (form->has_actor) {
        buffer_printf(heap, out, " %s", gesture->actor);
    }
    if (gesture->namesakes) {
        buffer_printf(heap, out, ":%zu", gesture->namesakes + 1);
    }
    if (form->has_point) {
        buffer_printf(heap, out, " %.15g %.15g %.15g", gesture->point.x, gesture->point.y,
                      gesture->point.z);
    }
}

static bool still_fits(const Cue *cue, const Simulation *simulation) {
    bool is_known = !cue->event;
    ARRAY_EACH (const Event, event, simulation->events) {
        is_known = is_known || !strcmp(event->name, cue->event);
    }
    return is_known && cue->time >= simulation->world.settings.start;
}

void take_write(const Take *take, const Simulation *simulation, Tick end, Buffer *out) {
    Heap *heap = take->heap;
    const RunOptions *options = &simulation->options;
    buffer_printf(heap, out, "# Recorded by 'tookima view', for --events.\n@seed %ju\n",
                  (uintmax_t)options->seed);
    for (size_t at = 0; at < options->definition_count; at++) {
        buffer_printf(heap, out, "@param %s %s\n", options->definitions[at].name,
                      options->definitions[at].value);
    }
    if (end != TICK_NEVER) {
        buffer_add(heap, out, "@end ");
        write_time(heap, out, end);
        buffer_add(heap, out, "\n");
    }
    ARRAY_EACH (const Cue, cue, take->cues) {
        if (!still_fits(cue, simulation)) {
            continue;
        }
        write_time(heap, out, cue->time);
        if (cue->event) {
            buffer_printf(heap, out, " %s", cue->event);
        } else {
            write_gesture(heap, out, &cue->gesture);
        }
        buffer_add(heap, out, "\n");
    }
}
