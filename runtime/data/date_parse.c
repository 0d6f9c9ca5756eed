// From a text to a date.
#include "runtime/data/time_text.h"

#include <string.h>

// One of a date's three parts.
typedef struct {
    int number;
    int digits; // 0 for the name of a month
} DateField;

// A date as it is written, before the order of its fields is known.
typedef struct {
    DateField fields[3];
    char separator; // after the first field
    int weekday;    // or -1
    Clock clock;
    int zone;
    bool has_zone;
} Written;

static int place_among(const char *name, const char *const *names, int count) {
    while (count-- && strcmp(name, names[count]) != 0) {
    }
    return count;
}

bool date_order_named(const char *name, DateOrder *order) {
    static const char *const names[] = {"", "dmy", "mdy", "ymd"};
    int place = place_among(name, names, COUNT_OF(names));
    *order = place < 0 ? ORDER_OPEN : (DateOrder)place;
    return place >= 0;
}

bool clock_form_named(const char *name, ClockForm *clock) {
    static const char *const names[] = {"", "hm", "ms"};
    int place = place_among(name, names, COUNT_OF(names));
    *clock = place < 0 ? CLOCK_OPEN : (ClockForm)place;
    return place >= 0;
}

// The one entry that has a name which begins with the word at `at`, or -1.
static int take_name(const char **at, const char *const *entries, int count) {
    size_t size = strspn(*at, LETTERS);
    int found = -1;
    for (int entry = 0; entry < count && size >= 3; entry++) {
        for (const char *name = entries[entry]; name; name = strchr(name + 1, ' ')) {
            if (!strncmp(name + (*name == ' '), *at, size)) {
                if (found >= 0 && found != entry) {
                    return -1;
                }
                found = entry;
            }
        }
    }
    *at += found < 0 ? 0 : size;
    return found;
}

static bool take_field(const char **at, DateField *field) {
    // In English, German, French, Spanish, Italian, Portuguese and Dutch.
    static const char *const months[] = {"january januar janvier enero gennaio janeiro januari",
                                         "february februari fevrier febrero febbraio fevereiro",
                                         "march marz mrz mars marzo marco maart mrt",
                                         "april avril abril aprile",
                                         "may mai mayo maggio maio mei",
                                         "june juni juin junio giugno junho",
                                         "july juli juillet julio luglio julho",
                                         "august aout agosto augustus",
                                         "september septembre septiembre settembre setembro",
                                         "october oktober octobre octubre ottobre outubro",
                                         "november novembre noviembre novembro",
                                         "december dezember decembre diciembre dicembre dezembro"};
    if (take_word(at, "of de")) {
        take_mark(at, " ");
    }
    *field = (DateField){take_name(at, months, COUNT_OF(months)) + 1, 0};
    if (!field->number) {
        field->digits = take_digits(at, 4, &field->number);
        take_word(at, "st nd rd th er");
    }
    return field->number || field->digits;
}

// Names that stand for more than one zone, such as CST, IST and BST, are left out.
static bool take_zone_name(const char **at, int *zone) {
    static const struct {
        const char *names;
        int hours;
    } zones[] = {{"z utc gmt ut wet", 0},
                 {"cet mez west", 1},
                 {"cest mesz eet", 2},
                 {"eest", 3},
                 {"jst kst", 9},
                 {"aest", 10},
                 {"aedt", 11},
                 {"edt", -4},
                 {"est", -5},
                 {"mdt", -6},
                 {"mst pdt", -7},
                 {"pst", -8}};
    for (size_t entry = 0; entry < COUNT_OF(zones); entry++) {
        if (take_word(at, zones[entry].names)) {
            *zone = zones[entry].hours * SECONDS_AN_HOUR;
            return true;
        }
    }
    return false;
}

static void take_zone(const char **at, Written *written) {
    const char *next = *at + (**at == ' ');
    if (take_zone_name(&next, &written->zone)) {
        written->has_zone = true;
        *at = next;
    }
    int sign = *next == '-' ? -1 : 1, hours = 0, minutes = 0;
    int digits = !written->zone && take_mark(&next, "+-") ? take_digits(&next, 4, &hours) : 0;
    if (digits > 2) {
        minutes = hours % 100;
        hours /= 100;
    } else if (!digits || (take_mark(&next, ":") && take_digits(&next, 2, &minutes) != 2)) {
        return;
    }
    if (hours > 14 || minutes > 59) {
        return;
    }
    written->zone = sign * (hours * SECONDS_AN_HOUR + minutes * SECONDS_A_MINUTE);
    written->has_zone = true;
    // A name after the offset only repeats it.
    const char *name = next + (*next == ' ');
    size_t size = *name == '(' || *name == '[' ? strcspn(name, ")]") : strspn(name, LETTERS);
    bool is_half = take_word(&(const char *){name}, "am pm");
    *at = size && !is_half ? name + size + (name[size] == ')' || name[size] == ']') : next;
}

// 20260302T0630, with or without seconds.
static bool take_compact(const char **at, Written *written) {
    int day = 0, time = 0;
    if (strspn(*at, DIGITS) != 8 || (*at)[8] != 't') {
        return false;
    }
    take_digits(at, 8, &day);
    ++*at;
    int digits = take_digits(at, 6, &time);
    time *= digits == 4 ? 100 : 1;
    *written = (Written){.fields = {{day / 10000, 4}, {day / 100 % 100, 2}, {day % 100, 2}},
                         .weekday = -1,
                         .clock = {{time / 10000, time / 100 % 100, time % 100}, .count = 3}};
    take_zone(at, written);
    return digits == 4 || digits == 6;
}

static bool take_time(const char **at, Written *written) {
    Clock clock;
    if (!take_clock(at, &clock)) {
        return false;
    }
    written->clock = clock;
    take_zone(at, written);
    return true;
}

static bool read_written(const char *at, Written *written) {
    static const char *const weekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                           "friday", "saturday", "sunday"};
    *written = (Written){.weekday = take_name(&at, weekdays, COUNT_OF(weekdays))};
    if (written->weekday >= 0) {
        at += strspn(at, "., ");
    } else if (take_compact(&at, written)) {
        return !*at;
    }
    for (int field = 0; field < 3; field++) {
        // C's asctime has the year after the time.
        if (field == 2 && !written->fields[0].digits && take_time(&at, written)) {
            take_mark(&at, " ");
        }
        if (!take_field(&at, &written->fields[field])) {
            return false;
        }
        written->separator = (char)(field ? written->separator : *at);
        at += field < 2 ? strspn(at, " ,./-") : 0;
    }
    if (*at && !written->clock.count) {
        at += strspn(at, " ,.:_-");
        if (take_word(&at, "t at")) {
            take_mark(&at, " ");
        }
        return take_time(&at, written) && !*at;
    }
    return !*at;
}

// The order that the fields' own shapes show, or else the given one.
static DateOrder order_of(const Written *written, DateOrder given) {
    const DateField *fields = written->fields;
    if (fields[0].digits == 4 || (given == ORDER_YMD && fields[0].digits && fields[2].digits < 4)) {
        return ORDER_YMD;
    }
    return !fields[0].digits ? ORDER_MDY : !fields[1].digits ? ORDER_DMY : given;
}

static bool settle(const Written *written, DateOrder order, Date *date) {
    static const int places[][3] = {
        [ORDER_DMY] = {2, 1, 0}, [ORDER_MDY] = {2, 0, 1}, [ORDER_YMD] = {0, 1, 2}};
    DateField year = written->fields[places[order][0]], month = written->fields[places[order][1]],
              day = written->fields[places[order][2]];
    if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || month.number < 1 ||
        month.number > 12 || !day.digits || day.digits > 2 || day.number < 1) {
        return false;
    }
    // Two digits count as in POSIX.
    year.number += year.digits == 4 ? 0 : year.number < 69 ? 2000 : 1900;
    int64_t days = days_from_civil(year.number, month.number, day.number);
    const Clock *clock = &written->clock;
    int64_t time = (int64_t)clock->parts[0] * SECONDS_AN_HOUR +
                   (int64_t)clock->parts[1] * SECONDS_A_MINUTE + clock->parts[2];
    *date = (Date){days * SECONDS_A_DAY + time, clock->fraction, written->zone, written->has_zone};
    return days < days_from_civil(year.number, month.number + 1, 1) && time <= SECONDS_A_DAY &&
           clock->parts[1] < 60 && clock->parts[2] <= 60 &&
           (!clock->has_fraction || clock->count == 3) &&
           (written->weekday < 0 || written->weekday == weekday_of(days));
}

bool date_parse(const char *text, DateOrder order, Date *date) {
    Written written;
    if (!read_written(plain_text(text).text, &written)) {
        return false;
    }
    order = order_of(&written, order);
    if (order != ORDER_OPEN) {
        return settle(&written, order, date);
    }
    // 26-03-02 is as often written with the year first.
    bool year_may_lead = written.separator == '-';
    int readings = 0;
    for (order = ORDER_DMY; order <= (year_may_lead ? ORDER_YMD : ORDER_MDY); order++) {
        Date reading;
        if (settle(&written, order, &reading) && (!readings || reading.seconds != date->seconds)) {
            *date = reading;
            readings++;
        }
    }
    return readings == 1;
}

const char *date_complaint(const char *text) {
    Date date;
    Written written;
    if (date_parse(text, ORDER_DMY, &date) || date_parse(text, ORDER_MDY, &date)) {
        return "may have the day or the month first; write the year first, as in 2026-03-02";
    }
    return read_written(plain_text(text).text, &written)
               ? "is not in the calendar"
               : "is not a date such as 2026-03-02, 2026-03-02 06:30 or 2026-03-02 06:30:00+01:00";
}

double date_since(Date start, Date date) {
    int shift = date.has_zone ? start.zone - date.zone : 0;
    return (double)(date.seconds + shift - start.seconds) + (date.fraction - start.fraction);
}
