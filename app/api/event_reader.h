// What the reading of an event file's lines shares with the reading of their times.
#pragma once

#include "app/api/event_table.h"
#include "app/api/handles.h"

enum { WORD_ROOM = 256 };

typedef struct {
    OutsideEvent outside;
    size_t order;
} TimedEvent;

typedef struct {
    tk_world *world;
    const char *path;
    Heap *scratch;
    const Source *source;
    const char *at;
    ARRAY(TimedEvent) timed_events;
    Tick end;
    int errors;
    bool warned_of_end, warned_of_comma, has_gestures, has_content;

    EventTable table;
    const char *body; // where the titles end
    CsvStyle style;
    bool is_surveying; // only to learn the style from all the times
    bool has_surveyed, has_dates, warned_of_doubt;
} EventReader;

typedef struct {
    char text[WORD_ROOM];
    SourceSpan span;
} Word;

void events_complain(EventReader *reader, Severity severity, const Word *word, const char *format,
                     ...) PRINTF_LIKE(4, 5);
// A plain number, with a decimal point or comma.
bool events_parse_number(Word word, double *number);
// Any time in the file may show how the others are written, so the first doubt looks at them all.
void events_survey(EventReader *reader);
// In seconds; NAN after an error.
double events_read_time(EventReader *reader, const Word *when);
