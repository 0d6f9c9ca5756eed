// An analysis: its messages, its positions, and the way in for each question.
#include "app/api/editing/analysis.h"
#include "runtime/base/file.h"
#include "runtime/base/unicode.h"

#include <string.h>

typedef struct {
    tk_analysis *analysis;
    const tk_script *scripts;
    size_t count;
} AnalysisRequest;

typedef struct {
    tk_analysis *analysis;
    tk_question question;
    const Source *source;
    tk_position position;
} Inquiry;

typedef ARRAY(SourceSpan) BrokenSpans;

static void keep_message(void *context, Severity severity, SourceSpan span, const char *text) {
    tk_analysis *analysis = context;
    Heap *heap = &analysis->handle.heap;
    ARRAY_PUSH(heap, analysis->messages,
               (KeptMessage){severity, span, heap_format(heap, "%s", text), false});
}

static void keep_syntax_error(void *context, Severity severity, SourceSpan span, const char *text) {
    tk_analysis *analysis = context;
    keep_message(analysis, severity, span, text);
    analysis->messages.items[analysis->messages.count - 1].is_of_syntax = true;
}

static void note_file(void *analysis, const char *path) {
    handle_note_file(&((tk_analysis *)analysis)->handle.heap, path);
}

static void analyse(void *context) {
    const AnalysisRequest *request = context;
    Heap *heap = &request->analysis->handle.heap;
    ScriptFile *files = HEAP_ARRAY(heap, ScriptFile, request->count);
    for (size_t at = 0; at < request->count; at++) {
        files[at] = (ScriptFile){request->scripts[at].path, request->scripts[at].text};
    }
    request->analysis->module = check_module(
        heap, &(CheckOptions){.files = files,
                              .file_count = 1,
                              .unsaved = files + 1,
                              .unsaved_count = request->count - 1,
                              .syntax_reporter = {keep_syntax_error, request->analysis},
                              .note_file = note_file,
                              .context = request->analysis,
                              .reporter = {keep_message, request->analysis}});
}

tk_status tk_analyse(const tk_script *scripts, size_t count, const tk_host *host,
                     tk_analysis **analysis) {
    *analysis = handle_new(host, sizeof **analysis);
    if (!*analysis) {
        return TK_FAILED;
    }
    Handle *handle = &(*analysis)->handle;
    tk_status status =
        !room_is_empty(&host->reserved) ? handle_refuse(handle, ROOM_IN_USE)
        : !count                        ? handle_refuse(handle, "there is no script to analyse")
                 : handle_try(handle, analyse, &(AnalysisRequest){*analysis, scripts, count});
    if (status != TK_OK) {
        tk_analysis_free(*analysis);
        *analysis = NULL;
    }
    return status;
}

void tk_analysis_free(tk_analysis *analysis) {
    if (analysis) {
        handle_free(&analysis->handle);
    }
}

static const Source *source_at(const tk_analysis *analysis, const char *file) {
    ARRAY_EACH (const Source *const, source, analysis->module->unit.program->sources) {
        if (file && file_is_same((*source)->path, file)) {
            return *source;
        }
    }
    return NULL;
}

bool tk_analysis_covers(const tk_analysis *analysis, const char *file) {
    return source_at(analysis, file) != NULL;
}

static int utf16_units(const char **at) {
    return utf8_next(at) > 0xffff ? 2 : 1;
}

tk_position position_of(const Source *source, uint32_t offset) {
    tk_position position = {span_line((SourceSpan){source, offset, 0}) - 1, 0};
    for (const char *at = source->text + source->line_starts.items[position.line];
         at < source->text + offset && *at;) {
        position.column += utf16_units(&at);
    }
    return position;
}

// A position past the end of its line stands for that end.
static uint32_t offset_of(const Source *source, tk_position position) {
    if (position.line < 0 || (size_t)position.line >= source->line_starts.count) {
        return position.line < 0 ? 0 : (uint32_t)source->size;
    }
    const char *at = source->text + source->line_starts.items[position.line];
    for (int column = 0; column < position.column && *at && *at != '\n';) {
        column += utf16_units(&at);
    }
    return (uint32_t)(at - source->text);
}

tk_answer *answer_add(tk_analysis *analysis, tk_answer answer, SourceSpan span) {
    answer.detail = answer.detail ? answer.detail : "";
    answer.help = answer.help ? answer.help : "";
    if (span.source) {
        answer.file = span.source->path;
        answer.from = answer.whole_from = position_of(span.source, span.offset);
        answer.to = answer.whole_to = position_of(span.source, span.offset + span.length);
    }
    ARRAY_PUSH(analysis->answering, analysis->answers, answer);
    return &analysis->answers.items[analysis->answers.count - 1];
}

// Whether the text holds the name as a whole word.
static bool has_word(SourceSpan lines, const char *name, size_t size) {
    const char *start = lines.source->text + lines.offset;
    for (size_t at = 0; size && at + size <= lines.length; at++) {
        if (!memcmp(start + at, name, size) && !is_name_byte(start[at + size]) &&
            (at == 0 || !is_name_byte(start[at - 1]))) {
            return true;
        }
    }
    return false;
}

// A declaration with a syntax error is left out, and its name would be unknown at every use. So an
// error that starts or ends with one of its words is held back until it has been mended.
static bool may_follow_from(SourceSpan error, SourceSpan broken) {
    const char *text = error.source->text + error.offset;
    size_t first = 0, last = 0;
    while (first < error.length && is_name_byte(text[first])) {
        first++;
    }
    while (last < error.length && is_name_byte(text[error.length - 1 - last])) {
        last++;
    }
    return has_word(broken, text, first) || has_word(broken, text + error.length - last, last);
}

static bool is_held_back(const KeptMessage *message, const BrokenSpans *broken) {
    if (message->is_of_syntax || !broken->count) {
        return false;
    }
    bool is_held = message->severity == SEVERITY_WARNING;
    ARRAY_EACH (const SourceSpan, declaration, *broken) {
        is_held = is_held || (message->span.source && may_follow_from(message->span, *declaration));
    }
    return is_held;
}

static BrokenSpans broken_declarations(const tk_analysis *analysis) {
    BrokenSpans broken = {0};
    ARRAY_EACH (const KeptMessage, message, analysis->messages) {
        SourceSpan span = message->span;
        if (message->is_of_syntax && span.source) {
            uint32_t from = cursor_at(analysis->answering, span.source, span.offset).declaration;
            uint32_t to = span.offset + (uint32_t)strcspn(span.source->text + span.offset, "\n");
            ARRAY_PUSH(analysis->answering, broken, (SourceSpan){span.source, from, to - from});
        }
    }
    return broken;
}

static void answer_messages(tk_analysis *analysis) {
    static const tk_kind kinds[] = {[SEVERITY_NOTE] = TK_KIND_NOTE,
                                    [SEVERITY_WARNING] = TK_KIND_WARNING,
                                    [SEVERITY_ERROR] = TK_KIND_ERROR};
    BrokenSpans broken = broken_declarations(analysis);
    bool is_held = false;
    ARRAY_EACH (const KeptMessage, message, analysis->messages) {
        is_held = message->severity == SEVERITY_NOTE ? is_held : is_held_back(message, &broken);
        if (!is_held) {
            answer_add(analysis, (tk_answer){.kind = kinds[message->severity], message->text},
                       message->span);
        }
    }
}

static void answer(void *context) {
    static void (*const at_cursor[])(tk_analysis *,
                                     const Cursor *) = {[TK_ASK_MEANING] = answer_meaning,
                                                        [TK_ASK_REFERENCES] = answer_references,
                                                        [TK_ASK_COMPLETIONS] = answer_completions,
                                                        [TK_ASK_SIGNATURES] = answer_signatures};
    const Inquiry *inquiry = context;
    tk_analysis *analysis = inquiry->analysis;
    analysis->answering = heap_scratch(&analysis->handle.heap);
    if (inquiry->question == TK_ASK_MESSAGES) {
        answer_messages(analysis);
    } else if (inquiry->source && inquiry->question == TK_ASK_OUTLINE) {
        answer_outline(analysis, inquiry->source);
    } else if (inquiry->source) {
        Cursor cursor = cursor_at(analysis->answering, inquiry->source,
                                  offset_of(inquiry->source, inquiry->position));
        if (!cursor.is_in_comment) {
            at_cursor[inquiry->question](analysis, &cursor);
        }
    }
}

tk_status tk_analysis_ask(tk_analysis *analysis, tk_question question, const char *file,
                          tk_position position) {
    if ((unsigned)question > TK_ASK_SIGNATURES) {
        return handle_refuse(&analysis->handle, "there is no question %d", (int)question);
    }
    heap_free(&analysis->handle.heap, analysis->answering);
    analysis->answering = NULL;
    memset(&analysis->answers, 0, sizeof analysis->answers);
    return handle_try(&analysis->handle, answer,
                      &(Inquiry){analysis, question, source_at(analysis, file), position});
}

const tk_answer *tk_analysis_answer(const tk_analysis *analysis, size_t index) {
    return index < analysis->answers.count ? &analysis->answers.items[index] : NULL;
}
