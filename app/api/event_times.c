// The times in an event file, and the doubts that they raise.
#include "app/api/event_reader.h"

#include <math.h>
#include <string.h>

// As in 1,250. Between semicolons a comma is surely decimal.
static void check_comma(EventReader *reader, const Word *when, double seconds) {
    const char *comma = strchr(when->text, ',');
    const char *after = reader->source->text + when->span.offset + when->span.length;
    bool may_group = comma && comma - when->text <= 3 && *when->text != '0' &&
                     strlen(comma + 1) == 3 && after[*after == '"'] != ';';
    if (may_group && !reader->warned_of_comma) {
        reader->warned_of_comma = true;
        events_complain(reader, SEVERITY_WARNING, when,
                        "this is read as %.10g; write times with no mark between thousands",
                        seconds);
    }
}

static void doubt(EventReader *reader, const Word *when, double seconds, const char *why) {
    if (!reader->warned_of_doubt) {
        reader->warned_of_doubt = true;
        events_complain(reader, SEVERITY_WARNING, when, "this is read as %.10g seconds; %s",
                        seconds, why);
    }
}

// A spreadsheet whose cells have lost their format saves dates as days since 1899-12-30.
static bool is_serial_near_start(const EventReader *reader, double number) {
    enum { SERIAL_OF_2001 = 36892, NEAR_DAYS = 730 };
    double start = SERIAL_OF_2001 + (double)reader->style.start.seconds / SECONDS_A_DAY;
    return reader->style.has_start && fabs(number - start) < NEAR_DAYS;
}

static void check_number(EventReader *reader, const Word *when, double seconds) {
    check_comma(reader, when, seconds);
    const CsvStyle grouped = {.mark = ','};
    char separator = reader->table.separator;
    if ((separator == ';' || separator == '\t') && strchr(when->text, '.') &&
        !isnan(csv_value(when->text, &grouped).number)) {
        events_survey(reader);
        if (reader->style.mark != '.') {
            doubt(reader, when, seconds, "write times with no mark between thousands");
        }
    }
    if (reader->table.has_other_unit) {
        doubt(reader, when, seconds, "the header's unit does not count, so write it as in 15min");
    } else if (separator && !reader->has_content && is_serial_near_start(reader, seconds)) {
        doubt(reader, when, seconds, "if it is a spreadsheet's count of days, save it as a date");
    }
}

static void refuse_time(EventReader *reader, const Word *when, const CsvStyle *style) {
    static const char *const reasons[] = {
        [FAULT_OPEN_ORDER] = "may have the day or the month first; say which with a first line "
                             "@order dmy or @order mdy",
        [FAULT_OTHER_ORDER] = "does not fit the order of day and month in the other dates",
        [FAULT_OPEN_CLOCK] = "may be hours and minutes, or minutes and seconds; say which with a "
                             "first line @clock hm or @clock ms",
        [FAULT_OTHER_MARK] = "does not fit the decimal mark of the other times",
        [FAULT_FALSE_DATE] = "is how a spreadsheet shows a duration as a date; give it the format "
                             "[h]:mm:ss",
        [FAULT_NO_VALUE] = NULL};
    const char *reason = reasons[csv_fault(when->text, style)];
    if (reason) {
        events_complain(reader, SEVERITY_ERROR, when, "'%s' %s", when->text, reason);
    } else {
        events_complain(reader, SEVERITY_ERROR, when, "expected a time in seconds, not '%s'",
                        when->text);
    }
}

double events_read_time(EventReader *reader, const Word *when) {
    double seconds = 0;
    if (events_parse_number(*when, &seconds)) {
        check_number(reader, when, seconds);
        return seconds;
    }
    events_survey(reader);
    CsvStyle style = reader->style, other = style;
    style.mark = (char)(style.mark ? style.mark : '.');
    other.mark = ',';
    CsvValue value = csv_value(when->text, &style);
    if (isnan(value.number) || strpbrk(when->text, "%$")) {
        refuse_time(reader, when, &style);
        return NAN;
    }
    if (!reader->style.mark && fabs(csv_value(when->text, &other).number - value.number) > 0) {
        doubt(reader, when, value.number, "write times with no mark between thousands");
    }
    if (value.kind == VALUE_DATE && !style.has_start && !reader->has_dates) {
        events_complain(reader, SEVERITY_WARNING, when,
                        "the script has no START_DATE, so this date counts from 2001-01-01");
    } else if (value.kind != VALUE_DATE && style.start.seconds % SECONDS_A_DAY &&
               strchr(when->text, ':') && value.number >= SECONDS_AN_HOUR) {
        doubt(reader, when, value.number,
              "time 0 is not midnight, so give a time of day with its date");
    }
    reader->has_dates |= value.kind == VALUE_DATE;
    return value.number;
}
