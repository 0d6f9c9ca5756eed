#include "stats/report/page.h"

#include "runtime/base/embedded.h"
#include "runtime/base/file.h"
#include "stats/report/export.h"
#include "stats/state_colors.h"

#include <string.h>

extern const EmbeddedFile embedded_page[];

static void write_files(FILE *stream, const char *extension) {
    for (const EmbeddedFile *file = embedded_page; file->name; file++) {
        if (!strcmp(path_extension(file->name), extension)) {
            fwrite(file->bytes, 1, file->size, stream);
        }
    }
}

static void write_base64(FILE *stream, const Buffer *bytes) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes->count; at += 3) {
        unsigned char three[3] = {0};
        size_t size = bytes->count - at < 3 ? bytes->count - at : 3;
        memcpy(three, bytes->items + at, size);
        unsigned bits = (unsigned)(three[0] << 16 | three[1] << 8 | three[2]);
        for (size_t digit = 0; digit < 4; digit++) {
            fputc(digit <= size ? digits[bits >> (18 - 6 * digit) & 63] : '=', stream);
        }
    }
}

static void write_lane(FILE *stream, const Lane *lane, bool with_slices) {
    fputs("{\"name\": ", stream);
    json_write_text(stream, lane->name);
    fprintf(stream, ", \"senders\": %s", lane->is_of_senders ? "true" : "false");
    fprintf(stream, ", \"machine\": %d, \"states\": [", lane->machine ? lane->machine->number : -1);
    for (size_t state = 0; lane->machine && state < lane->machine->class->states.count; state++) {
        fputs(state ? "," : "", stream);
        json_write_text(stream, lane->machine->class->states.items[state].name);
    }
    fputs("], \"changes\": [", stream);
    ARRAY_EACH (const Change, change, lane->changes) {
        fprintf(stream, "%s[%.12g,%.6g]", change == lane->changes.items ? "" : ",",
                tick_to_seconds(change->time), change->value);
    }
    fputs("], \"slices\": [", stream);
    for (size_t at = 0; with_slices && at < TIME_SERIES_SLICES * lane->width; at++) {
        fprintf(stream, "%s%.3g%s",
                at % lane->width ? ","
                : at             ? ",["
                                 : "[",
                lane->slices[at], (at + 1) % lane->width ? "" : "]");
    }
    fputs("]}", stream);
}

static void write_time_series(FILE *stream, const TimeSeries *time_series) {
    const Settings *settings = &time_series->simulation->world.settings;
    fprintf(stream, "{\"start\": %.12g, \"end\": %.12g, \"exactUntil\": %.12g, \"leftOut\": %zu",
            tick_to_seconds(settings->start), tick_to_seconds(settings->end),
            tick_to_seconds(tick_min(time_series->full_at, settings->end)), time_series->left_out);
    fputs(", \"lanes\": [", stream);
    ARRAY_EACH (Lane *const, lane, time_series->lanes) {
        fputs(lane == time_series->lanes.items ? "\n" : ",\n", stream);
        write_lane(stream, *lane, time_series->full_at != TICK_NEVER);
    }
    fputs("],\n\"passages\": [", stream);
    ARRAY_EACH (const Passage, passage, time_series->passages) {
        fprintf(stream, "%s[%.12g,%d,", passage == time_series->passages.items ? "" : ",",
                tick_to_seconds(passage->time), passage->port->machine->number);
        json_write_text(stream, passage->port->channel->name);
        if (passage->message) {
            fputc(',', stream);
            json_write_text(stream, passage->message);
        }
        fputc(']', stream);
    }
    fputs("]}", stream);
}

static void write_state_colors(FILE *stream) {
    for (size_t row = 0; row < USUAL_STATE_ROWS; row++) {
        for (const char *const *name = usual_states[row].names; *name; name++) {
            fprintf(stream, "stateColors.set(\"%s\", \"%s\");\n", *name,
                    usual_states[row].on_paper);
        }
    }
}

static void write_parent_states(FILE *stream, const Simulation *simulation) {
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        ARRAY_EACH (const State, state, machine->class->states) {
            if (state_is_parent(state)) {
                fputs("parentStates.add(JSON.stringify([", stream);
                json_write_text(stream, machine_name(machine));
                fputc(',', stream);
                json_write_text(stream, state->name);
                fputs("]));\n", stream);
            }
        }
    }
}

// All that comes from the script is inside JSON strings, and the page's code sets it as text.
void page_write(FILE *stream, const Results *results, const TimeSeries *time_series,
                const PageFilm *film) {
    write_files(stream, "html");
    fputs("<style>\n", stream);
    write_files(stream, "css");
    fputs("</style>\n<script type=\"application/json\" id=\"data\">{\"results\": ", stream);
    results_write_json(stream, results, page_pairs_designs(results));
    fputs(", \"study\": ", stream);
    page_write_study(stream, results);
    fputs(", \"logbook\": ", stream);
    write_time_series(stream, time_series);
    fprintf(stream, ",\n\"film\": {\"start\": %.12g, \"step\": %.12g, \"frames\": %jd, \"cuts\": [",
            film->start, film->seconds_a_frame, (intmax_t)film->frames);
    ARRAY_EACH (const PageCut, cut, film->cuts) {
        fprintf(stream, "%s{\"first\": %jd, \"frames\": %jd, \"from\": %.15g, \"speed\": %.12g}",
                cut == film->cuts.items ? "" : ", ", (intmax_t)cut->first, (intmax_t)cut->frames,
                cut->from, cut->speed);
    }
    fputs("]}}</script>\n", stream);
    fputs("<script type=\"text/plain\" id=\"mp4\">", stream);
    write_base64(stream, &film->mp4);
    fputs("</script>\n<script>\n\"use strict\";\n", stream);
    write_files(stream, "js");
    write_state_colors(stream);
    write_parent_states(stream, time_series->simulation);
    fputs("start();\n</script>\n", stream);
}
