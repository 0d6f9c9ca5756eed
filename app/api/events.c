// Files of "time event" lines, as editors and spreadsheets save them.
#include "app/api/handles.h"
#include "runtime/base/unicode.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_FILE_SIZE = 256 << 20, MAX_ERRORS = 20, WORD_ROOM = 256 };

typedef struct {
    Tick time;
    const Event *event;
    size_t order;
} Cue;

typedef struct {
    tk_world *world;
    const char *path;
    Heap *scratch;
    const Source *source;
    const char *at;
    ARRAY(Cue) cues;
    int errors;
    bool warned_of_end;
} Reader;

typedef struct {
    char text[WORD_ROOM];
    Place place;
} Word;

static bool is_digit(uint32_t character) {
    return character >= '0' && character <= '9';
}

static bool is_gap(uint32_t character) {
    bool is_wide_space = character == 0xa0 || (character >= 0x2000 && character <= 0x200b) ||
                         character == 0x202f || character == 0x3000 || character == 0xfeff;
    return is_wide_space ||
           (character < 0x80 && character && strchr(" \t\f\v,;\"'", (int)character));
}

static bool at_line_end(const char *at) {
    return !*at || *at == '\n' || *at == '#' || (at[0] == '/' && at[1] == '/');
}

// A comma between digits is a decimal comma: no event's name begins with a digit.
static bool at_gap(const char *at, const char *word_start) {
    bool is_decimal_comma = *at == ',' && at > word_start && is_digit(at[-1]) && is_digit(at[1]);
    return !is_decimal_comma && is_gap(utf8_next(&at));
}

// Empty at the end of the line.
static Word next_word(Reader *reader) {
    while (!at_line_end(reader->at) && at_gap(reader->at, reader->at)) {
        utf8_next(&reader->at);
    }
    const char *start = reader->at;
    while (!at_line_end(reader->at) && !at_gap(reader->at, start)) {
        utf8_next(&reader->at);
    }
    size_t size = (size_t)(reader->at - start);
    Word word = {
        .place = {reader->source, (uint32_t)(start - reader->source->text), (uint32_t)size}};
    size_t kept = size < WORD_ROOM ? size : WORD_ROOM - 1;
    while (kept < size && (start[kept] & 0xc0) == 0x80) {
        kept--;
    }
    memcpy(word.text, start, kept);
    return word;
}

static void complain(Reader *reader, Severity severity, const Word *word, const char *format, ...)
    PRINTF_LIKE(4, 5);
static void complain(Reader *reader, Severity severity, const Word *word, const char *format, ...) {
    Reporter reporter = handle_reporter(&reader->world->handle);
    va_list arguments;
    va_start(arguments, format);
    report_list(&reporter, severity, word->place, format, arguments);
    va_end(arguments);
    reader->errors += severity == SEVERITY_ERROR;
}

static bool parse_seconds(Word word, double *seconds) {
    char *comma = strchr(word.text, ',');
    if (comma) {
        *comma = '.';
    }
    char *end = NULL;
    *seconds = strtod(word.text, &end);
    return !*end && word.place.length < WORD_ROOM && !strpbrk(word.text, "xX") &&
           isfinite(*seconds);
}

static void add_cue(Reader *reader, const Word *when, Tick time, const Event *event) {
    const Simulation *simulation = reader->world->simulation;
    if (time < simulation->world.now) {
        complain(reader, SEVERITY_ERROR, when, "this is before %.10g, where the run %s",
                 tk_time(reader->world), simulation->started ? "stands" : "starts");
    } else if (time <= simulation->world.settings.end || simulation->options.endless) {
        ARRAY_PUSH(reader->scratch, reader->cues, (Cue){time, event, reader->cues.count});
    } else if (!reader->warned_of_end) {
        reader->warned_of_end = true;
        complain(reader, SEVERITY_WARNING, when, "the run ends at %.10g, before this event",
                 tick_to_seconds(simulation->world.settings.end));
    }
}

static void read_line(Reader *reader) {
    Word when = next_word(reader);
    Word name = next_word(reader);
    Word more = next_word(reader);
    bool is_header = !strcasecmp(when.text, "time") && !strcasecmp(name.text, "event");
    if (!*when.text || is_header) {
        return;
    }
    double seconds = 0;
    const Event *event = event_named(reader->world->simulation, name.text);
    if (!parse_seconds(when, &seconds)) {
        complain(reader, SEVERITY_ERROR, &when, "expected a time in seconds, not '%s'", when.text);
    } else if (!*name.text) {
        complain(reader, SEVERITY_ERROR, &name, "expected an event after the time");
    } else if (!event) {
        Error error;
        describe_unknown_event(&error, reader->world->simulation, name.text);
        complain(reader, SEVERITY_ERROR, &name, "%s", error.message);
    } else if (*more.text) {
        complain(reader, SEVERITY_ERROR, &more, "a line holds one time and one event");
    } else {
        add_cue(reader, &when, tick_from_seconds(seconds), event);
    }
}

static int compare_cues(const void *first, const void *second) {
    const Cue *a = first, *b = second;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->order > b->order) - (a->order < b->order);
}

static void read_file(void *context) {
    Reader *reader = context;
    reader->scratch = heap_scratch(&reader->world->handle.heap);
    Buffer text = unicode_read_file(reader->scratch, reader->path, MAX_FILE_SIZE);
    reader->source = source_new(reader->scratch, reader->path, buffer_text(&text), text.count);
    for (reader->at = reader->source->text; *reader->at && reader->errors < MAX_ERRORS;) {
        read_line(reader);
        reader->at += strcspn(reader->at, "\n");
        reader->at += *reader->at == '\n';
    }
    if (reader->errors || !reader->cues.count) {
        return;
    }
    qsort(reader->cues.items, reader->cues.count, sizeof(Cue), compare_cues);
    ARRAY_EACH (const Cue, cue, reader->cues) {
        simulation_schedule(reader->world->simulation, cue->time, cue->event);
    }
}

tk_status tk_read_events(tk_world *world, const char *path) {
    tk_status status = world_may_step(world);
    if (status != TK_OK) {
        return status;
    }
    Reader reader = {.world = world, .path = path};
    status = world_try(world, read_file, &reader);
    heap_free(&world->handle.heap, reader.scratch);
    return reader.errors ? TK_FAILED : status;
}
