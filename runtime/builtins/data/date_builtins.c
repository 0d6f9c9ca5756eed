#include "runtime/builtins/data/date_builtins.h"

#include <string.h>

Date world_start_date(World *world) {
    world->settings.start_date_is_used = true;
    return world->settings.start_date;
}

static Date take_date(Call *call) {
    const char *text = take_text(call);
    Date date;
    if (!date_parse(text, ORDER_OPEN, &date)) {
        world_fail(call->world, "\"%.100s\" %s", text, date_complaint(text));
    }
    return date;
}

static void start_date(Call *call) {
    Settings *settings = &call->world->settings;
    if (settings->has_start_date) {
        world_fail(call->world, "there is a START_DATE already");
    }
    if (settings->start_date_is_used) {
        world_fail(call->world, "START_DATE cannot rest on another date, or on the scene");
    }
    settings->start_date = take_date(call);
    settings->has_start_date = true;
}

static void date(Call *call) {
    give_number(call, date_since(world_start_date(call->world), take_date(call)));
}

static void format_date(Call *call) {
    World *world = call->world;
    double seconds = take_number(call);
    const char *pattern = take_text(call);
    const char *fault = date_pattern_fault(pattern);
    if (fault) {
        world_fail(world,
                   "\"%%%.*s\" is no part of a date; use strftime's letters, as in "
                   "\"%%Y-%%m-%%d %%H:%%M:%%S\", and %%%% for a percent sign",
                   fault[1] > ' ' && fault[1] <= '~', fault + 1);
    }
    world->fuel -= 10 * (int64_t)strlen(pattern);
    Buffer *text = &world->scratch_text;
    text->count = 0;
    date_format(world->heap, text, world_start_date(world), seconds, pattern);
    give_value(call, text_new(world, buffer_text(text), text->count));
}

static void give_constant(Call *call) {
    give_number(call, call->builtin->constant);
}

static bool is_date(const char *text) {
    return date_parse(text, ORDER_OPEN, &(Date){0});
}

static bool is_pattern(const char *text) {
    return !date_pattern_fault(text);
}

static const Builtin entries[] = {
    {"number MINUTE", "60 seconds.", .call = give_constant, .constant = SECONDS_A_MINUTE, SAFE},
    {"number HOUR", "3,600 seconds.", .call = give_constant, .constant = SECONDS_AN_HOUR, SAFE},
    {"number DAY", "24 hours.", .call = give_constant, .constant = SECONDS_A_DAY, SAFE},
    {"number WEEK", "7 days.", .call = give_constant, .constant = 7 * SECONDS_A_DAY, SAFE},
    {"START_DATE(text date)", "The date at time 0; Monday 2001-01-01 00:00 by default.",
     .call = start_date, .effects = EFFECT_DECLARES, TRIED,
     .traits = TRAIT_SETS_CLOCK | TRAIT_COMES_FIRST},
    {"number date(text date)", "That moment as a time, counted from `START_DATE`.", .call = date,
     SAFE, .domain = {NEEDS(DOMAIN_TEXT, "the text may not be a date", .accepts = is_date)}},
    {"text format_date(number time, text pattern = \"%Y-%m-%d %H:%M:%S\")",
     "The time as a date, with the letters of C's strftime, in English.", .call = format_date, SAFE,
     .domain = {NULL, NEEDS(DOMAIN_TEXT, "the pattern may have an unknown letter",
                            .accepts = is_pattern)}},
};
const BuiltinTable date_builtins = {"Dates and times", entries, COUNT_OF(entries), NULL};
