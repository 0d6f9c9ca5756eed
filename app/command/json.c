#include "app/command/json.h"

json_t *json_text(const char *text) {
    json_t *string = json_string(text);
    if (text && !string) {
        Error ascii;
        error_set(&ascii, "%s", text);
        for (char *at = ascii.message; *at; at++) {
            *at = (unsigned char)*at < 0x80 ? *at : '?';
        }
        string = json_string(ascii.message);
    }
    return string;
}

json_t *json_message(const tk_message *message) {
    static const char *const severities[] = {
        [TK_NOTE] = "note", [TK_WARNING] = "warning", [TK_ERROR] = "error"};
    return json_pack("{ss so? so? si si si si}", "severity", severities[message->severity],
                     "message", json_text(message->text), "file", json_text(message->file), "line",
                     message->line, "column", message->column, "end_line", message->end_line,
                     "end_column", message->end_column);
}

void json_write(Heap *heap, Buffer *out, json_t *value) {
    size_t size = json_dumpb(value, out->items, out->capacity, JSON_COMPACT);
    if (size >= out->capacity) {
        ARRAY_RESERVE(heap, *out, size + 1);
        json_dumpb(value, out->items, out->capacity, JSON_COMPACT);
    }
    json_decref(value);
    out->items[out->count = size] = 0;
}
