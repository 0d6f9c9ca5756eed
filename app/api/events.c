// Files of "time event" lines, as editors and spreadsheets save them and as the viewer records
// them.
#include "app/api/events.h"

#include "app/api/event_reader.h"
#include "runtime/base/file.h"
#include "runtime/base/spelling.h"
#include "runtime/base/unicode.h"
#include "runtime/builtins/data/date_builtins.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <uninorm.h>

enum {
    MAX_FILE_SIZE = 256 << 20,
    MAX_ERRORS = 20,

    TITLE_LINES = 100,
    TIME_WORDS = 8
};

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
static Word next_word(EventReader *reader) {
    while (!at_line_end(reader->at) && at_gap(reader->at, reader->at)) {
        utf8_next(&reader->at);
    }
    const char *start = reader->at;
    while (!at_line_end(reader->at) && !at_gap(reader->at, start)) {
        utf8_next(&reader->at);
    }
    size_t size = (size_t)(reader->at - start);
    Word word = {
        .span = {reader->source, (uint32_t)(start - reader->source->text), (uint32_t)size}};
    size_t kept = size < WORD_ROOM ? size : WORD_ROOM - 1;
    while (kept < size && (start[kept] & 0xc0) == 0x80) {
        kept--;
    }
    memcpy(word.text, start, kept);
    return word;
}

void events_complain(EventReader *reader, Severity severity, const Word *word, const char *format,
                     ...) {
    if (reader->is_surveying) {
        return;
    }
    Reporter reporter = handle_reporter(&reader->world->handle);
    va_list arguments;
    va_start(arguments, format);
    report_list(&reporter, severity, word->span, format, arguments);
    va_end(arguments);
    reader->errors += severity == SEVERITY_ERROR;
}

bool events_parse_number(Word word, double *number) {
    char *comma = strchr(word.text, ',');
    if (comma) {
        *comma = '.';
    }
    char *end = NULL;
    *number = strtod(word.text, &end);
    return *word.text && !*end && word.span.length < WORD_ROOM && !strpbrk(word.text, "xX") &&
           isfinite(*number);
}

static void add_cue(EventReader *reader, const Word *when, OutsideEvent outside) {
    Tick time = outside.time;
    const Simulation *simulation = reader->world->simulation;
    if (time < simulation->world.now) {
        events_complain(reader, SEVERITY_ERROR, when, "this is before %.10g, where the run %s",
                        tk_time(reader->world), simulation->started ? "stands" : "starts");
    } else if (time <= reader->end || simulation->options.endless) {
        ARRAY_PUSH(reader->scratch, reader->timed_events,
                   (TimedEvent){outside, reader->timed_events.count});
    } else if (!reader->warned_of_end) {
        reader->warned_of_end = true;
        events_complain(reader, SEVERITY_WARNING, when, "the run ends at %.10g, before this event",
                        tick_to_seconds(reader->end));
    }
}

static bool expect_line_end(EventReader *reader, const char *complaint) {
    Word more = next_word(reader);
    if (*more.text) {
        events_complain(reader, SEVERITY_ERROR, &more, "%s", complaint);
    }
    return !*more.text;
}

// "crate", or "crate:3" for the third of that name.
static bool read_actor(EventReader *reader, Gesture *gesture) {
    Word name = next_word(reader);
    char *colon = strchr(name.text, ':'), *end = NULL;
    long rank = colon ? strtol(colon + 1, &end, 10) : 1;
    if (!*name.text || rank < 1 || (end && *end)) {
        events_complain(reader, SEVERITY_ERROR, &name,
                        "expected an actor, such as ball or crate:2");
        return false;
    }
    gesture->actor =
        heap_format(&reader->world->handle.heap, "%.*s", (int)strcspn(name.text, ":"), name.text);
    gesture->namesakes = (size_t)rank - 1;
    return true;
}

static bool read_coordinate(EventReader *reader, double *coordinate) {
    Word word = next_word(reader);
    bool fits = events_parse_number(word, coordinate) && fabs(*coordinate) <= MAX_GESTURE_REACH;
    if (!fits) {
        events_complain(reader, SEVERITY_ERROR, &word, "expected x, y and z, each within %g of 0",
                        MAX_GESTURE_REACH);
    }
    return fits;
}

static void read_gesture(EventReader *reader, const Word *when, Tick time, const Word *name) {
    Gesture gesture = {.span = name->span};
    Speller speller = speller_for(name->text);
    while (gesture.kind < GESTURE_KINDS &&
           strcmp(gesture_forms[gesture.kind].word, name->text) != 0) {
        speller_try(&speller, gesture_forms[gesture.kind++].word);
    }
    if (gesture.kind == GESTURE_KINDS) {
        events_complain(reader, SEVERITY_ERROR, name, "there is no gesture '%s'%s", name->text,
                        speller_hint(&speller));
        return;
    }
    const GestureForm *form = &gesture_forms[gesture.kind];
    Vec3 *point = &gesture.point;
    if ((!form->has_actor || read_actor(reader, &gesture)) &&
        (!form->has_point ||
         (read_coordinate(reader, &point->x) && read_coordinate(reader, &point->y) &&
          read_coordinate(reader, &point->z))) &&
        expect_line_end(reader, "the gesture is complete before this")) {
        reader->has_gestures = true;
        const Gesture *kept = heap_copy(&reader->world->handle.heap, &gesture, 1, sizeof gesture);
        add_cue(reader, when, (OutsideEvent){.time = time, .gesture = kept});
    }
}

static bool parse_seed(Word word, uint64_t *seed) {
    char *end = NULL;
    errno = 0;
    *seed = strtoull(word.text, &end, 10);
    return is_digit(*word.text) && !*end && !errno;
}

static void read_parameter(EventReader *reader) {
    const RunOptions *options = &reader->world->simulation->options;
    Word name = next_word(reader);
    for (size_t at = 0; at < options->definition_count; at++) {
        if (!strcmp(options->definitions[at].name, name.text)) {
            return;
        }
    }
    events_complain(reader, *name.text ? SEVERITY_WARNING : SEVERITY_ERROR, &name, "%s",
                    *name.text ? "the run was opened without this value; give it with -D"
                               : "expected the name of a PARAM, and its value");
}

static void read_end(EventReader *reader) {
    const Simulation *simulation = reader->world->simulation;
    Word word = next_word(reader);
    double seconds = 0;
    if (!events_parse_number(word, &seconds) ||
        tick_from_seconds(seconds) < simulation->world.now || seconds > MAX_SECONDS / 2) {
        events_complain(reader, SEVERITY_ERROR, &word, "expected a time from %.10g to %g",
                        tk_time(reader->world), MAX_SECONDS / 2);
    } else if (reader->timed_events.count || simulation->started) {
        events_complain(reader, SEVERITY_ERROR, &word,
                        "@end must come before any event, and any step");
    } else {
        reader->end = tick_from_seconds(seconds);
    }
}

static void read_heading(EventReader *reader, const Word *heading) {
    uint64_t seed = 0;
    if (!strcmp(heading->text, "@param")) {
        read_parameter(reader);
    } else if (!strcmp(heading->text, "@end")) {
        read_end(reader);
    } else if (!strcmp(heading->text, "@order")) {
        if (!date_order_named(next_word(reader).text, &reader->style.order)) {
            events_complain(reader, SEVERITY_ERROR, heading, "@order takes dmy, mdy or ymd");
        }
    } else if (!strcmp(heading->text, "@clock")) {
        if (!clock_form_named(next_word(reader).text, &reader->style.clock)) {
            events_complain(reader, SEVERITY_ERROR, heading, "@clock takes hm or ms");
        }
    } else if (strcmp(heading->text, "@seed") != 0) {
        events_complain(reader, SEVERITY_ERROR, heading,
                        "expected a time, @param, @seed, @end, @order or @clock");
    } else if (!parse_seed(next_word(reader), &seed)) {
        events_complain(reader, SEVERITY_ERROR, heading, "@seed takes a whole number");
    } else if (seed != reader->world->simulation->options.seed) {
        events_complain(reader, SEVERITY_WARNING, heading, "the run has another seed than this");
    }
}

// Editors and file systems store an accented letter whole or in parts.
static const Event *find_event(const EventReader *reader, const char *name) {
    const uninorm_t forms[] = {UNINORM_NFC, UNINORM_NFD};
    const Event *event = event_named(reader->world->simulation, name);
    for (size_t at = 0; at < COUNT_OF(forms) && !event; at++) {
        uint8_t other[4 * WORD_ROOM]; // a form is at most three times as long
        size_t size = sizeof other;
        if (u8_normalize(forms[at], (const uint8_t *)name, strlen(name) + 1, other, &size)) {
            event = event_named(reader->world->simulation, (const char *)other);
        }
    }
    return event;
}

static bool begins_with(const char *text, const char *start) {
    return !strncasecmp(text, start, strlen(start));
}

// "time,event", "Time (s);Event name", or a spreadsheet's "sep=;".
static bool is_header(EventReader *reader, const Word *first, Word word) {
    while (begins_with(first->text, "time") && *word.text && !begins_with(word.text, "event")) {
        word = next_word(reader);
    }
    return begins_with(first->text, "sep=") ||
           (begins_with(first->text, "time") && begins_with(word.text, "event"));
}

// What a spreadsheet writes for a broken formula would otherwise pass for a comment.
static void check_comment(EventReader *reader, Word empty) {
    static const char *const errors[] = {"#N/A",  "#REF!",  "#VALUE!", "#DIV/0!",
                                         "#NUM!", "#NAME?", "#NULL!"};
    for (size_t at = 0; at < COUNT_OF(errors); at++) {
        if (begins_with(reader->at, errors[at])) {
            empty.span.length = (uint32_t)strlen(errors[at]);
            events_complain(reader, SEVERITY_ERROR, &empty, "expected a time in seconds, not '%s'",
                            errors[at]);
        }
    }
}

static void pass_line(EventReader *reader) {
    reader->at += strcspn(reader->at, "\n");
    reader->at += *reader->at == '\n';
}

// A gesture, or else an event, with the rest of its line still to read if `has_rest`.
static void take_line(EventReader *reader, const Word *when, const Word *name, bool has_rest) {
    if (reader->is_surveying) {
        csv_learn_style(when->text, &reader->style);
        return;
    }
    double seconds = events_read_time(reader, when);
    reader->has_content = true;
    const Event *event = find_event(reader, name->text);
    if (isnan(seconds)) {
        return;
    }
    if (!*name->text) {
        events_complain(reader, SEVERITY_ERROR, name, "expected an event after the time");
    } else if (*name->text == '@' && has_rest) {
        read_gesture(reader, when, tick_from_seconds(seconds), name);
    } else if (!event) {
        Error error;
        describe_unknown_event(&error, reader->world->simulation, name->text);
        events_complain(reader, SEVERITY_ERROR, name, "%s", error.message);
    } else if (!has_rest ||
               expect_line_end(reader, "a line holds one time and one event; other "
                                       "columns need a header such as time,event,note")) {
        add_cue(reader, when, (OutsideEvent){tick_from_seconds(seconds), event->number, NULL});
    }
}

static bool is_action(const EventReader *reader, const Word *name) {
    return *name->text == '@' || find_event(reader, name->text);
}

static bool is_time(const Word *when) {
    return events_parse_number(*when, &(double){0}) || csv_is_value(when->text);
}

// A time such as 2 March 2026 6:30 PM has several words, and its event comes after them.
static void extend_time(EventReader *reader, Word *when, Word *name) {
    Word longer = *when, last = *name;
    const char *end = reader->at;
    for (int words = 1; words < TIME_WORDS && *last.text; words++) {
        if (is_action(reader, name) && is_time(when)) {
            break;
        }
        longer.span = span_join(when->span, last.span);
        snprintf(longer.text, sizeof longer.text, "%.*s", (int)longer.span.length,
                 reader->source->text + longer.span.offset);
        last = next_word(reader);
        if (*last.text && is_time(&longer)) {
            *when = longer;
            *name = last;
            end = reader->at;
        }
    }
    reader->at = end;
}

// Whether the line is complete without any header: a time and an event, or a gesture.
static bool stands_alone(EventReader *reader) {
    const char *start = reader->at;
    Word when = next_word(reader), name = next_word(reader);
    extend_time(reader, &when, &name);
    bool is_whole = is_time(&when) && is_action(reader, &name) &&
                    (*name.text == '@' || !*next_word(reader).text);
    reader->at = start;
    return is_whole;
}

static Word word_of(const EventReader *reader, CsvCell cell) {
    Word word = {.span = {reader->source, cell.offset, (uint32_t)strlen(cell.text)}};
    snprintf(word.text, sizeof word.text, "%s", word.span.length < WORD_ROOM ? cell.text : "...");
    // Single quotes are ignored, as they are between words.
    size_t quotes = strspn(word.text, "'"), size = strlen(word.text + quotes);
    size -= size && word.text[quotes + size - 1] == '\'';
    memmove(word.text, word.text + quotes, size);
    word.text[size] = '\0';
    word.span.offset += *cell.text && reader->source->text[cell.offset] == '"';
    size_t room = strcspn(reader->source->text + word.span.offset, "\n");
    word.span.length = word.span.length < room ? word.span.length : (uint32_t)room;
    return word;
}

// Gives false for a line under a header that is not one of its rows.
static bool read_row(EventReader *reader) {
    const char *start = reader->at + strspn(reader->at, " \t");
    bool is_marked = *start == '#' || *start == '@';
    if (at_line_end(start) && (*start != '#' || strchr(" #\n", start[1]))) {
        return false;
    }
    EventRow row = event_table_row(&reader->table, reader->at);
    Word when = word_of(reader, row.time), name = word_of(reader, row.event);
    if (row.is_empty) {
        return true;
    }
    if (row.fault || !is_time(&when) || !find_event(reader, name.text)) {
        EventReader ahead = *reader;
        Word first = next_word(&ahead), second = next_word(&ahead);
        if (is_marked || (reader->table.time == 0 && !*first.text) ||
            (stands_alone(reader) && (reader->table.is_time_first || *second.text == '@')) ||
            is_header(&ahead, &first, second) || event_table_adopt(&reader->table, reader->at)) {
            return false;
        }
    }
    reader->at = row.end;
    if (row.fault) {
        events_complain(reader, SEVERITY_ERROR, &when, "%s", row.fault);
        return true;
    }
    if (*start == '#' && !reader->warned_of_doubt) {
        reader->warned_of_doubt = true;
        events_complain(
            reader, SEVERITY_WARNING, &name,
            "this row is read, though it begins with #; a comment has a space after that");
    }
    take_line(reader, &when, &name, false);
    return true;
}

static void read_line(EventReader *reader) {
    if (csv_is_fence(reader->at) || (reader->table.separator && read_row(reader))) {
        return;
    }
    const char *start = reader->at;
    bool is_titles = reader->at < reader->body;
    Word when = next_word(reader);
    if (*when.text == '@') {
        reader->has_content = true;
        if (!reader->is_surveying) {
            read_heading(reader, &when);
        }
        return;
    }
    Word name = next_word(reader);
    // A title is passed over, but not a line that only has a slip in its time or in its event.
    if (is_titles &&
        !(*name.text && (events_parse_number(when, &(double){0}) || is_action(reader, &name)) &&
          !*next_word(&(EventReader){.source = reader->source, .at = reader->at}).text)) {
        return;
    }
    if (!events_parse_number(when, &(double){0}) && event_table_adopt(&reader->table, start)) {
        reader->at = reader->table.header_end;
        if (reader->table.fault) {
            events_complain(reader, SEVERITY_ERROR, &when, "%s", reader->table.fault);
        }
    } else if (!*when.text) {
        check_comment(reader, when);
    } else if (!is_header(&(EventReader){.source = reader->source, .at = reader->at}, &when,
                          name)) {
        extend_time(reader, &when, &name);
        take_line(reader, &when, &name, true);
    }
}

void events_survey(EventReader *reader) {
    if (reader->has_surveyed) {
        return;
    }
    EventReader scout = *reader;
    scout.is_surveying = true;
    scout.table = (EventTable){.heap = reader->scratch, .source = reader->source};
    for (scout.at = scout.body; *scout.at; pass_line(&scout)) {
        read_line(&scout);
    }
    reader->style = scout.style;
    reader->has_surveyed = true;
}

// Titles stand above a header, and above any event.
static const char *find_body(EventReader reader) {
    const char *start = reader.at;
    for (int line = 0; line < TITLE_LINES && *reader.at && !stands_alone(&reader); line++) {
        if (event_table_adopt(&reader.table, reader.at)) {
            return reader.at;
        }
        pass_line(&reader);
    }
    return start;
}

static int compare_timed_events(const void *first, const void *second) {
    const TimedEvent *a = first, *b = second;
    Tick early = a->outside.time, late = b->outside.time;
    return early != late ? (early > late) - (early < late)
                         : (a->order > b->order) - (a->order < b->order);
}

static void load(EventReader *reader, Heap *parent) {
    reader->scratch = heap_scratch(parent);
    Buffer text = unicode_read_file(reader->scratch, reader->path, MAX_FILE_SIZE);
    reader->source = source_new(reader->scratch, heap_format(reader->scratch, "%s", reader->path),
                                buffer_text(&text), text.count);
    reader->at = reader->source->text;
}

static void read_file(void *context) {
    EventReader *reader = context;
    Simulation *simulation = reader->world->simulation;
    reader->end = simulation->world.settings.end;
    reader->style = (CsvStyle){.start = world_start_date(&simulation->world),
                               .has_start = simulation->world.settings.has_start_date};
    load(reader, &reader->world->handle.heap);
    reader->table = (EventTable){.heap = reader->scratch, .source = reader->source};
    reader->body = find_body(*reader);
    for (; *reader->at && reader->errors < MAX_ERRORS; pass_line(reader)) {
        read_line(reader);
    }
    if (reader->errors) {
        return;
    }
    if (!reader->has_content) {
        events_complain(reader, SEVERITY_WARNING, &(Word){0}, "'%s' holds no events", reader->path);
    }
    Settings *settings = &simulation->world.settings;
    if (settings->end != reader->end) {
        settings->fps = sample_rate(settings);
        settings->samples = 0;
        settings->end = reader->end;
    }
    if (reader->timed_events.count) {
        qsort(reader->timed_events.items, reader->timed_events.count, sizeof(TimedEvent),
              compare_timed_events);
    }
    ARRAY_EACH (const TimedEvent, timed, reader->timed_events) {
        simulation_schedule_outside(simulation, timed->outside);
    }
}

bool events_come_once(const char *path) {
    struct stat file;
    return !stat(path, &file) && !S_ISREG(file.st_mode);
}

void events_read_options(Heap *heap, const char *path, bool takes_seed, tk_world_options *options) {
    if (!file_exists(path) || events_come_once(path)) {
        return;
    }
    ARRAY(tk_definition) definitions = {0};
    EventReader reader = {.path = path};
    for (load(&reader, heap); *reader.at; pass_line(&reader)) {
        Word heading = next_word(&reader), word = next_word(&reader);
        uint64_t seed = 0;
        if (!strcmp(heading.text, "@param") && *word.text) {
            const char *value = reader.at + strspn(reader.at, " \t");
            ARRAY_PUSH(
                heap, definitions,
                (tk_definition){heap_format(heap, "%s", word.text),
                                heap_format(heap, "%.*s", (int)strcspn(value, "\n"), value)});
        } else if (takes_seed && !strcmp(heading.text, "@seed") && parse_seed(word, &seed)) {
            options->seed = seed;
        }
    }
    heap_free(heap, reader.scratch);
    for (size_t at = 0; at < options->definition_count; at++) {
        ARRAY_PUSH(heap, definitions, options->definitions[at]);
    }
    options->definitions = definitions.items;
    options->definition_count = definitions.count;
}

tk_status tk_load_events(tk_world *world, const char *path) {
    tk_status status = world_may_step(world);
    if (status != TK_OK) {
        return status;
    }
    EventReader reader = {.world = world, .path = path};
    status = world_try(world, read_file, &reader);
    if (!reader.has_gestures) { // their warnings quote the file
        heap_free(&world->handle.heap, reader.scratch);
    }
    return reader.errors ? TK_FAILED : status == TK_OK ? world_settle_edit(world) : status;
}
