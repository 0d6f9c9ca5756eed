#include "app/command/lsp/replies.h"

#include <string.h>

#define EACH_ANSWER(answer, asked) \
    for (size_t at = 0; ((answer) = tk_analysis_answer((asked)->analysis, at)); at++)

// The protocol's numbers for a kind, in a list of completions and in an outline.
static const struct {
    int completion, symbol;
} kinds[] = {
    [TK_KIND_VARIABLE] = {6, 13},  [TK_KIND_CONSTANT] = {21, 14}, [TK_KIND_FUNCTION] = {3, 12},
    [TK_KIND_PARAMETER] = {5, 8},  [TK_KIND_MACHINE] = {7, 5},    [TK_KIND_STATE] = {20, 22},
    [TK_KIND_CHANNEL] = {8, 11},   [TK_KIND_EVENT] = {23, 24},    [TK_KIND_ACTOR] = {4, 19},
    [TK_KIND_ATTRIBUTE] = {10, 7}, [TK_KIND_KEYWORD] = {14, 20}};

static json_t *range(tk_position from, tk_position to) {
    return json_pack("{s{sisi} s{sisi}}", "start", "line", from.line, "character", from.column,
                     "end", "line", to.line, "character", to.column);
}

static const char *uri_of(const Asked *asked, const tk_answer *answer) {
    return answer->file ? documents_uri(asked->documents, asked->heap, answer->file) : "";
}

static json_t *location(const Asked *asked, const tk_answer *answer) {
    return json_pack("{so so}", "uri", json_text(uri_of(asked, answer)), "range",
                     range(answer->from, answer->to));
}

// A fault in another file is shown at this document's first note on it, or else at its top.
static json_t *diagnostic(const Asked *asked, size_t first) {
    const tk_answer *message = tk_analysis_answer(asked->analysis, first), *place = NULL, *part;
    json_t *related = json_array();
    for (size_t at = first; (part = tk_analysis_answer(asked->analysis, at)) &&
                            (at == first || part->kind == TK_KIND_NOTE);
         at++) {
        if (!place && !strcmp(uri_of(asked, part), asked->document->uri)) {
            place = part;
        }
        if (part->file && (at > first || place != part)) {
            json_array_append_new(related, json_pack("{so so}", "location", location(asked, part),
                                                     "message", json_text(part->name)));
        }
    }
    bool is_own_analysis = asked->analysis == asked->document->analysis;
    if (!place && (!is_own_analysis || (message->file && message->kind != TK_KIND_ERROR))) {
        json_decref(related);
        return NULL;
    }
    const char *text = place == message || !message->file
                           ? message->name
                           : heap_format(asked->heap, "%s:%d: %s", message->file,
                                         message->from.line + 1, message->name);
    return json_pack("{so si ss so so}", "range",
                     place ? range(place->from, place->to)
                           : range((tk_position){0}, (tk_position){0}),
                     "severity", message->kind == TK_KIND_ERROR ? 1 : 2, "source", "tookima",
                     "message", json_text(text), "relatedInformation", related);
}

json_t *reply_diagnostics(const Asked *asked) {
    json_t *list = json_array();
    const tk_answer *answer;
    EACH_ANSWER(answer, asked) {
        if (answer->kind != TK_KIND_NOTE) {
            json_array_append_new(list, diagnostic(asked, at));
        }
    }
    return list;
}

json_t *reply_hover(const Asked *asked) {
    Buffer text = {0};
    const tk_answer *answer;
    EACH_ANSWER(answer, asked) {
        buffer_printf(asked->heap, &text, "```tookima\n%s\n```\n%s\n\n", answer->detail,
                      answer->help);
    }
    return text.count ? json_pack("{s{ss so}}", "contents", "kind", "markdown", "value",
                                  json_text(text.items))
                      : json_null();
}

json_t *reply_definition(const Asked *asked) {
    const tk_answer *answer = tk_analysis_answer(asked->analysis, 0);
    return answer && answer->file ? location(asked, answer) : json_null();
}

json_t *reply_references(const Asked *asked) {
    bool with_declaration = json_is_true(
        json_object_get(json_object_get(asked->parameters, "context"), "includeDeclaration"));
    json_t *list = json_array();
    const tk_answer *answer;
    EACH_ANSWER(answer, asked) {
        if (with_declaration || !answer->is_active) {
            json_array_append_new(list, location(asked, answer));
        }
    }
    return list;
}

json_t *reply_completions(const Asked *asked) {
    json_t *list = json_array();
    const tk_answer *answer;
    EACH_ANSWER(answer, asked) {
        bool is_argument = answer->kind == TK_KIND_PARAMETER;
        json_array_append_new(
            list,
            json_pack(
                "{so si so so so so}", "label", json_text(answer->name), "kind",
                kinds[answer->kind].completion, "detail", json_text(answer->detail),
                "documentation", json_text(answer->help), "insertText",
                json_text(heap_format(asked->heap, "%s%s", answer->name, is_argument ? " = " : "")),
                "sortText",
                json_text(heap_format(asked->heap, "%d%s", !is_argument, answer->name))));
    }
    return list;
}

json_t *reply_signatures(const Asked *asked) {
    json_t *signatures = json_array(), *parameters = NULL;
    size_t signature = 0, parameter = SIZE_MAX;
    const tk_answer *answer;
    EACH_ANSWER(answer, asked) {
        if (answer->depth == 0) {
            parameters = json_array();
            json_array_append_new(signatures,
                                  json_pack("{so so sO}", "label", json_text(answer->detail),
                                            "documentation", json_text(answer->help), "parameters",
                                            parameters));
            json_decref(parameters);
            continue;
        }
        if (answer->is_active && parameter == SIZE_MAX) {
            signature = json_array_size(signatures) - 1;
            parameter = json_array_size(parameters);
        }
        json_array_append_new(parameters, json_pack("{so}", "label", json_text(answer->detail)));
    }
    if (!json_array_size(signatures)) {
        json_decref(signatures);
        return json_null();
    }
    size_t past_last =
        json_array_size(json_object_get(json_array_get(signatures, 0), "parameters"));
    return json_pack("{so si si}", "signatures", signatures, "activeSignature", (int)signature,
                     "activeParameter", (int)(parameter == SIZE_MAX ? past_last : parameter));
}

// Takes the answers of one depth from `*at` on, each with those within it.
static json_t *outline_level(const Asked *asked, size_t *at, int depth) {
    json_t *list = json_array();
    for (const tk_answer *answer;
         (answer = tk_analysis_answer(asked->analysis, *at)) && answer->depth >= depth;) {
        ++*at;
        json_array_append_new(list, json_pack("{so si so so so}", "name",
                                              json_text(*answer->name ? answer->name : "\"\""),
                                              "kind", kinds[answer->kind].symbol, "range",
                                              range(answer->whole_from, answer->whole_to),
                                              "selectionRange", range(answer->from, answer->to),
                                              "children", outline_level(asked, at, depth + 1)));
    }
    return list;
}

json_t *reply_outline(const Asked *asked) {
    size_t at = 0;
    return outline_level(asked, &at, 0);
}
