#include "app/api/editing/cursor.h"

#include "grammar/syntax.h"

#include <ctype.h>
#include <string.h>

// An open bracket, with the name that stood before it.
typedef struct {
    EnclosingCall call;
    bool is_call;
} Bracket;

typedef struct {
    Heap *heap;
    Cursor cursor;
    ARRAY(Bracket) brackets;
    SourceSpan name;  // the last token, if it is a name or ends `name[...]`
    SourceSpan owner; // of that name
    char previous;    // the last token's last byte
} CursorScan;

bool is_name_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || (byte & 0x80);
}

char *span_text(Heap *heap, SourceSpan span) {
    return heap_format(heap, "%.*s", (int)span.length,
                       span.source ? span.source->text + span.offset : "");
}

bool span_reads(SourceSpan span, const char *text) {
    return span.source && strlen(text) == span.length &&
           !memcmp(span.source->text + span.offset, text, span.length);
}

static EnclosingCall *innermost(CursorScan *scan) {
    return scan->brackets.count ? &scan->brackets.items[scan->brackets.count - 1].call : NULL;
}

// Such a word ends whatever was left open.
static bool begins_declaration(SourceSpan name) {
    return is_declaration_word(name.source->text + name.offset, name.length) ||
           span_reads(name, "VAR") || span_reads(name, "CONST") || span_reads(name, "PARAM");
}

static void pass_name(CursorScan *scan, SourceSpan name) {
    Cursor *cursor = &scan->cursor;
    if (!scan->brackets.count || begins_declaration(name)) {
        scan->brackets.count = 0;
        cursor->declaration = name.offset;
    }
    const EnclosingCall *call = innermost(scan);
    if (span_reads(name, "END_ESM") && cursor->blocks.count) {
        cursor->blocks.count--;
    } else if (call && span_reads(call->callee, "BEGIN_ESM") && scan->previous == '(') {
        ARRAY_PUSH(scan->heap, cursor->blocks, name);
    }
    scan->owner = cursor->owner;
    scan->name = name;
}

static void pass_sign(CursorScan *scan, const char *sign) {
    EnclosingCall *call = innermost(scan);
    SourceSpan name = scan->name;
    scan->name = (SourceSpan){0};
    if (strchr("([{", *sign)) {
        Bracket opened = {{name, .owner = scan->owner}, *sign == '(' && name.length};
        ARRAY_PUSH(scan->heap, scan->brackets, opened);
    } else if (strchr(")]}", *sign) && call) {
        scan->name = *sign == ']' ? call->callee : scan->name;
        scan->brackets.count--;
    } else if (*sign == ',' && call) {
        call->argument++;
        call->argument_name = (SourceSpan){0};
    } else if (*sign == '=' && sign[1] != '=' && call && !call->argument_name.length) {
        call->argument_name = name;
    }
}

// A text that is not closed ends with its line.
static uint32_t token_end(const char *text, uint32_t at) {
    const char *start = text + at, *end = start + 1;
    if (start[0] == '/' && start[1] == '/') {
        end = start + strcspn(start, "\n");
    } else if (start[0] == '/' && start[1] == '*') {
        end = strstr(start + 2, "*/");
        end = end ? end + 2 : start + strlen(start);
    } else if (*start == '"') {
        for (; *end && *end != '"' && *end != '\n'; end++) {
            end += end[0] == '\\' && end[1] && end[1] != '\n';
        }
        end += *end == '"';
    } else if (is_name_byte(*start)) {
        while (is_name_byte(*end)) {
            end++;
        }
    } else if ((strchr("=!<>", *start) && *end == '=') || (*start == '.' && *end == '.')) {
        end++;
    }
    return (uint32_t)(end - text);
}

// False if the cursor lies beyond the token.
static bool stop_in(Cursor *cursor, SourceSpan token, uint32_t offset) {
    const char *start = token.source->text + token.offset;
    uint32_t end = token.offset + token.length;
    if (is_name_byte(*start) && offset <= end) {
        cursor->word = token;
        return true;
    }
    if (offset == token.offset) {
        return true;
    }
    if (*start == '"') {
        bool is_closed = token.length > 1 && start[token.length - 1] == '"';
        cursor->is_in_text = offset <= end - is_closed;
        if (cursor->is_in_text) {
            cursor->word =
                (SourceSpan){token.source, token.offset + 1, token.length - 1 - is_closed};
        }
    } else if (*start == '/' && token.length > 1) {
        cursor->is_in_comment = offset < end + (start[1] == '/');
    }
    return cursor->is_in_text || cursor->is_in_comment;
}

static void pass_token(CursorScan *scan, SourceSpan token) {
    Cursor *cursor = &scan->cursor;
    const char *start = token.source->text + token.offset;
    if (isspace((unsigned char)*start) || (*start == '/' && token.length > 1)) {
        return;
    }
    SourceSpan before = scan->name;
    if (is_name_byte(*start)) {
        pass_name(scan, token);
    } else {
        pass_sign(scan, start);
    }
    // The dot of a number has no member after it.
    cursor->is_member =
        span_reads(token, ".") &&
        !(before.length && isdigit((unsigned char)before.source->text[before.offset]));
    cursor->owner = cursor->is_member ? before : (SourceSpan){0};
    cursor->compared =
        span_reads(token, "==") || span_reads(token, "!=") ? before : (SourceSpan){0};
    scan->previous = start[token.length - 1];
}

Cursor cursor_at(Heap *heap, const Source *source, uint32_t offset) {
    CursorScan scan = {.heap = heap, .cursor.word = {source, offset, 0}};
    for (uint32_t at = 0; at <= offset && at < source->size;) {
        SourceSpan token = {source, at, token_end(source->text, at) - at};
        if (stop_in(&scan.cursor, token, offset)) {
            break;
        }
        pass_token(&scan, token);
        at += token.length;
    }
    for (size_t depth = scan.brackets.count; depth > 0; depth--) {
        if (scan.brackets.items[depth - 1].is_call) {
            scan.cursor.call = scan.brackets.items[depth - 1].call;
            scan.cursor.call.is_at_argument_start =
                depth == scan.brackets.count && (scan.previous == '(' || scan.previous == ',');
            break;
        }
    }
    return scan.cursor;
}
