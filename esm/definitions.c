// -D name=value
#include "esm/scheduler.h"
#include "runtime/frame/color.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool skip(const char **at, const char *word) {
    *at += strspn(*at, " \t");
    bool found = strncasecmp(*at, word, strlen(word)) == 0;
    *at += found ? strlen(word) : 0;
    return found;
}

// Fractions are allowed, as in step=1/240, and so are times with a unit, as in end=2h.
static bool read_number(const char **at, Value *out) {
    char *end = NULL, word[64];
    out->number = strtod(*at, &end);
    bool found = end != *at;
    size_t size = strcspn(*at, ",)]");
    if (found && *end && strchr("smhd", *end) && size < sizeof word) {
        snprintf(word, sizeof word, "%.*s", (int)size, *at);
        out->number = seconds_parse(word);
        *at += size;
        return isfinite(out->number);
    }
    *at = end;
    if (found && skip(at, "/")) {
        out->number /= strtod(*at, &end);
        *at = end;
    }
    return found && isfinite(out->number);
}

static bool read_vec(const char **at, Value *out) {
    bool bracketed = skip(at, "(");
    return read_number(at, out) && skip(at, ",") && read_number(at, out + 1) && skip(at, ",") &&
           read_number(at, out + 2) && (!bracketed || skip(at, ")"));
}

// Without quotes, a text runs up to any of `ends`.
static bool read_text(World *world, const char **at, const char *ends, Value *out) {
    bool quoted = **at == '"' || (*ends && skip(at, "\""));
    *at += quoted && !*ends;
    size_t size = strcspn(*at, quoted ? "\"" : ends);
    *out = text_new(world, *at, size);
    *at += size;
    return !quoted || skip(at, "\"");
}

static bool read_value(World *world, const char **at, Type type, const char *ends, Value *out);

static bool read_list(World *world, const char **at, Type element, Value *out) {
    bool bracketed = skip(at, "[");
    *out = list_new(world, 0, type_width(element));
    if (bracketed && skip(at, "]")) {
        return true;
    }
    do {
        Value value[3];
        if (!read_value(world, at, element, ",]", value)) {
            return false;
        }
        list_append(world, *out, value);
    } while (skip(at, ","));
    return !bracketed || skip(at, "]");
}

static bool read_value(World *world, const char **at, Type type, const char *ends, Value *out) {
    Vec3 color;
    if (type_depth(type)) {
        return read_list(world, at, type_element(type), out);
    }
    if (type == TYPE_COLOR && color_parse(*at, &color)) {
        slots_set_vec(out, color);
        *at += strlen(*at);
        return true;
    }
    switch (type_held(type)) {
    case TYPE_NUMBER:
        return read_number(at, out);
    case TYPE_BOOL:
        out->number = skip(at, "TRUE") || skip(at, "1");
        return out->number != 0 || skip(at, "FALSE") || skip(at, "0");
    case TYPE_VEC:
        return read_vec(at, out);
    case TYPE_TEXT:
    case TYPE_EVENT:
        return read_text(world, at, ends, out);
    default:
        return false;
    }
}

static const char *example_of(Type type) {
    if (type_depth(type)) {
        return "a list such as [1, 2]";
    }
    switch (type_held(type)) {
    case TYPE_NUMBER:
        return "a number such as 2.5";
    case TYPE_BOOL:
        return "TRUE or FALSE";
    case TYPE_VEC:
        return "a vec such as (1, 2, 3)";
    case TYPE_TEXT:
        return "a text";
    default:
        return "of a type that -D cannot give";
    }
}

bool definition_apply(Simulation *simulation, const Setup *parameter, Value *value) {
    for (size_t left = simulation->options.definition_count; left > 0; left--) {
        const Definition *definition = &simulation->options.definitions[left - 1];
        if (strcmp(definition->name, parameter->name) != 0) {
            continue;
        }
        const char *at = definition->value;
        if (!read_value(&simulation->world, &at, parameter->type, "", value) ||
            at[strspn(at, " \t")]) {
            simulation->bad_definition = true;
            world_fail(&simulation->world, "-D %s=%.200s does not fit: %s is %s", definition->name,
                       definition->value, definition->name, example_of(parameter->type));
        }
        return true;
    }
    return false;
}

void definitions_check_names(Simulation *simulation) {
    for (size_t at = 0; at < simulation->options.definition_count; at++) {
        const char *name = simulation->options.definitions[at].name;
        Speller speller = speller_for(name);
        bool known = false;
        ARRAY_EACH (const Setup, setup, simulation->program->setups) {
            if (setup->kind == SETUP_PARAMETER) {
                known |= strcmp(setup->name, name) == 0;
                speller_try(&speller, setup->name);
            }
        }
        if (!known) {
            simulation->bad_definition = true;
            world_fail(
                &simulation->world, "-D names '%.200s', which is not a PARAM of the script%s", name,
                speller.best ? speller_hint(&speller) : "; declare it with PARAM(name = value)");
        }
    }
}
