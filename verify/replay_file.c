#include "verify/replay_file.h"

#include "runtime/base/file.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT_NAME "tookima replay"
#define FORMAT_VERSION 1
#define MAX_FILE_SIZE ((size_t)1 << 30)

static const char *const kind_names[] = {[REPLAY_START] = "start",
                                         [REPLAY_ACTION] = "action",
                                         [REPLAY_TASK] = "task",
                                         [REPLAY_TIME] = "time",
                                         [REPLAY_END] = "end"};
static const char *const stretch_names[] = {
    [STRETCH_HELD] = "held", [STRETCH_FREE] = "free", [STRETCH_SKIPPED] = "skipped"};

static void release_json(void *memory) {
    json_decref(*(json_t **)memory);
}

// The heap frees what is put there.
static json_t **json_holder(Heap *heap) {
    return heap_alloc_finalized(heap, sizeof(json_t *), release_json);
}

static void append(Heap *heap, json_t *object, const char *key, json_t *item) {
    if (!json_object_get(object, key)) {
        json_object_set_new(object, key, json_array());
    }
    if (json_array_append_new(json_object_get(object, key), item) != 0) {
        heap_fail(heap, "the replay's \"%s\" cannot be written as JSON", key);
    }
}

static json_t *pack_action(ActionName name) {
    return json_pack("{ss ss ss si}", "machine", name.machine, "from", name.from, "to", name.to,
                     "rank", name.rank);
}

static void put_step(Heap *heap, json_t *object, const ReplayStep *step) {
    if (step->kind == REPLAY_ACTION) {
        json_object_update_new(object, json_pack("{so sb}", "action", pack_action(step->action),
                                                 "on_motion", step->is_on_motion));
    } else if (step->kind == REPLAY_TIME) {
        json_object_update_new(object, json_pack("{sf sf}", "least_delay", step->least_delay,
                                                 "least_time", step->least_time));
    }
    ARRAY_EACH (const int, number, step->stretches) {
        append(heap, object, "waits", json_integer(*number));
    }
    ARRAY_EACH (const ActionName, timer, step->timers) {
        append(heap, object, "timers", pack_action(*timer));
    }
    ARRAY_EACH (const char *const, event, step->events) {
        append(heap, object, "events", json_string(*event));
    }
    ARRAY_EACH (const Stretch, stretch, step->begun) {
        append(heap, object, "begun", json_string(stretch_names[*stretch]));
    }
    ARRAY_EACH (const Decision, decision, step->decisions) {
        append(heap, object, "decisions",
               json_pack("[so?]", decision->site, json_real(decision->value)));
    }
}

void replay_write(Heap *heap, const Replay *replay, const char *path) {
    json_t **root = json_holder(heap);
    *root = json_pack("{ss si ss sb}", "format", FORMAT_NAME, "version", FORMAT_VERSION, "scripts",
                      heap_format(heap, "%016" PRIx64, replay->digest), "thorough",
                      replay->is_thorough);
    if (replay->is_timed) {
        json_object_set_new(*root, "timed", json_true());
    }
    ARRAY_EACH (const Definition, definition, replay->definitions) {
        append(heap, *root, "definitions", json_pack("[ss]", definition->name, definition->value));
    }
    ARRAY_EACH (const ReplayStep, step, replay->steps) {
        json_t *object =
            json_pack("{ss so?}", "kind", kind_names[step->kind], "text", json_string(step->text));
        append(heap, *root, "steps", object);
        put_step(heap, object, step);
    }
    OutputFile *file = output_open(heap, path);
    json_dumpf(*root, file->stream, JSON_INDENT(1));
    fputc('\n', file->stream);
    output_commit(heap, file);
    heap_free(heap, root);
}

typedef struct {
    Heap *heap;
    const char *path;
} ReplayReader;

static void require(const ReplayReader *reader, bool is_well, const char *part) {
    if (!is_well) {
        heap_fail(reader->heap, "the replay '%s' is damaged in its %s", reader->path, part);
    }
}

static int position_among(const ReplayReader *reader, const json_t *text, const char *const *names,
                          size_t count) {
    size_t at = 0;
    while (at < count &&
           (!json_is_string(text) || strcmp(json_string_value(text), names[at]) != 0)) {
        at++;
    }
    require(reader, at < count, "steps");
    return (int)at;
}

static int read_number(const ReplayReader *reader, const json_t *number) {
    require(reader,
            json_is_integer(number) && json_integer_value(number) >= 0 &&
                json_integer_value(number) <= INT32_MAX,
            "numbers");
    return (int)json_integer_value(number);
}

static const char *read_name(const ReplayReader *reader, const json_t *name) {
    require(reader, json_is_string(name), "names");
    return heap_format(reader->heap, "%s", json_string_value(name));
}

static ActionName read_action(const ReplayReader *reader, const json_t *object) {
    return (ActionName){read_name(reader, json_object_get(object, "machine")),
                        read_name(reader, json_object_get(object, "from")),
                        read_name(reader, json_object_get(object, "to")),
                        read_number(reader, json_object_get(object, "rank"))};
}

static double read_seconds(const json_t *object, const char *key) {
    return clamp(json_number_value(json_object_get(object, key)), -MAX_SECONDS / 4,
                 MAX_SECONDS / 4);
}

#define EACH_ITEM(item, object, key) \
    for (size_t at_ = 0; ((item) = json_array_get(json_object_get(object, key), at_)); at_++)

static ReplayStep read_step(const ReplayReader *reader, const json_t *object) {
    Heap *heap = reader->heap;
    const char *text = json_string_value(json_object_get(object, "text"));
    ReplayStep step = {.kind = position_among(reader, json_object_get(object, "kind"), kind_names,
                                              COUNT_OF(kind_names)),
                       .text = heap_format(heap, "%s", text ? text : ""),
                       .is_on_motion = json_is_true(json_object_get(object, "on_motion")),
                       .least_delay = read_seconds(object, "least_delay"),
                       .least_time = read_seconds(object, "least_time")};
    if (step.kind == REPLAY_ACTION) {
        step.action = read_action(reader, json_object_get(object, "action"));
    }
    const json_t *item;
    EACH_ITEM(item, object, "waits") {
        ARRAY_PUSH(heap, step.stretches, read_number(reader, item));
    }
    EACH_ITEM(item, object, "timers") {
        ARRAY_PUSH(heap, step.timers, read_action(reader, item));
    }
    EACH_ITEM(item, object, "events") {
        ARRAY_PUSH(heap, step.events, read_name(reader, item));
    }
    EACH_ITEM(item, object, "begun") {
        ARRAY_PUSH(heap, step.begun,
                   position_among(reader, item, stretch_names, COUNT_OF(stretch_names)));
    }
    EACH_ITEM(item, object, "decisions") {
        const json_t *value = json_array_get(item, 1);
        ARRAY_PUSH(heap, step.decisions,
                   (Decision){read_name(reader, json_array_get(item, 0)),
                              json_is_number(value) ? json_number_value(value) : NAN});
    }
    return step;
}

static void read_steps(const ReplayReader *reader, const json_t *root, Replay *replay) {
    const json_t *item;
    size_t count = json_array_size(json_object_get(root, "steps"));
    require(reader, count >= 2, "steps");
    EACH_ITEM(item, root, "steps") {
        ReplayStep step = read_step(reader, item);
        require(reader,
                (step.kind == REPLAY_START) == (replay->steps.count == 0) &&
                    (step.kind == REPLAY_END) == (replay->steps.count == count - 1),
                "steps");
        ARRAY_PUSH(reader->heap, replay->steps, step);
        replay->finding = step.text;
    }
}

const Replay *replay_read(Heap *heap, const char *path) {
    ReplayReader reader = {heap, path};
    Buffer text = file_read(heap, path, MAX_FILE_SIZE);
    json_t **root = json_holder(heap);
    *root = json_loadb(buffer_text(&text), text.count, 0, NULL);
    const char *format = "", *digest = "";
    int version = 0, is_thorough = 0;
    if (json_unpack(*root, "{ss si}", "format", &format, "version", &version) != 0 ||
        strcmp(format, FORMAT_NAME) != 0) {
        heap_fail(heap, "'%s' is not a replay that 'tookima verify' wrote", path);
    }
    if (version != FORMAT_VERSION) {
        heap_fail(heap, "the replay '%s' is of version %d, and this tookima reads version %d", path,
                  version, FORMAT_VERSION);
    }
    require(&reader,
            json_unpack(*root, "{ss sb}", "scripts", &digest, "thorough", &is_thorough) == 0,
            "heading");
    Replay *replay = HEAP_NEW(heap, Replay);
    *replay = (Replay){.digest = strtoull(digest, NULL, 16),
                       .is_thorough = is_thorough,
                       .is_timed = json_is_true(json_object_get(*root, "timed"))};
    json_t *item;
    EACH_ITEM(item, *root, "definitions") {
        const char *name = "", *value = "";
        require(&reader, json_unpack(item, "[ss]", &name, &value) == 0, "definitions");
        ARRAY_PUSH(heap, replay->definitions,
                   (Definition){heap_format(heap, "%s", name), heap_format(heap, "%s", value)});
    }
    read_steps(&reader, *root, replay);
    heap_free(heap, root);
    heap_free(heap, text.items);
    return replay;
}
