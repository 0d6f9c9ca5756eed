// tookima lsp: a language server on standard input and output.
#include "app/command/command.h"
#include "app/command/lsp/framing.h"
#include "app/command/lsp/replies.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { PARSE_ERROR = -32700, METHOD_NOT_FOUND = -32601, INTERNAL_ERROR = -32603 };
enum { READ_SIZE = 1 << 16, SIGNAL_CHECK_MS = 100, WHOLE_TEXT_SYNC = 1 };

typedef struct {
    Command *command;
    Documents *documents;
    Buffer input, output;
    json_t *message; // the one being handled
    Heap *handling;  // of that message
    bool has_shut_down, has_exited;
} LanguageServer;

static const struct {
    const char *method;
    tk_question question;
    json_t *(*reply)(const Asked *asked);
} questions[] = {
    {"textDocument/hover", TK_ASK_MEANING, reply_hover},
    {"textDocument/definition", TK_ASK_MEANING, reply_definition},
    {"textDocument/references", TK_ASK_REFERENCES, reply_references},
    {"textDocument/completion", TK_ASK_COMPLETIONS, reply_completions},
    {"textDocument/signatureHelp", TK_ASK_SIGNATURES, reply_signatures},
    {"textDocument/documentSymbol", TK_ASK_OUTLINE, reply_outline},
};

static void send_message(LanguageServer *server, json_t *message) {
    json_object_set_new(message, "jsonrpc", json_string("2.0"));
    json_write(server->command->heap, &server->output, message);
    printf("Content-Length: %zu\r\n\r\n%s", server->output.count, server->output.items);
    server->has_exited |= fflush(stdout) != 0;
}

static void send_result(LanguageServer *server, json_t *result) {
    send_message(server, json_pack("{sO? so?}", "id", json_object_get(server->message, "id"),
                                   "result", result));
}

static void send_error(LanguageServer *server, int code, const char *text) {
    send_message(server, json_pack("{sO? s{si so}}", "id", json_object_get(server->message, "id"),
                                   "error", "code", code, "message", json_text(text)));
}

static void publish(LanguageServer *server, const char *uri, json_t *diagnostics) {
    send_message(server, json_pack("{ss s{ss so}}", "method", "textDocument/publishDiagnostics",
                                   "params", "uri", uri, "diagnostics", diagnostics));
}

static void publish_changes(void *context) {
    LanguageServer *server = context;
    documents_analyse(server->documents);
    ARRAY_EACH (Document, document, server->documents->open) {
        tk_analysis *analysis = document_analysis(server->documents, document);
        bool is_due = document->is_unpublished;
        document->is_unpublished = false;
        if (is_due && analysis &&
            tk_analysis_ask(analysis, TK_ASK_MESSAGES, NULL, (tk_position){0}) == TK_OK) {
            publish(server, document->uri,
                    reply_diagnostics(
                        &(Asked){server->handling, server->documents, document, analysis, NULL}));
        }
    }
}

static json_t *capabilities(void) {
    return json_pack("{s{s{sb si sb} sb sb sb sb s{s[ss]} s{s[ss]}} s{ss ss}}", "capabilities",
                     "textDocumentSync", "openClose", true, "change", WHOLE_TEXT_SYNC, "save", true,
                     "hoverProvider", true, "definitionProvider", true, "referencesProvider", true,
                     "documentSymbolProvider", true, "completionProvider", "triggerCharacters", ".",
                     "\"", "signatureHelpProvider", "triggerCharacters", "(", ",", "serverInfo",
                     "name", "tookima", "version", tk_version());
}

static int coordinate(const json_t *parameters, const char *name) {
    json_int_t number =
        json_integer_value(json_object_get(json_object_get(parameters, "position"), name));
    return number < 0 ? 0 : number > INT_MAX ? INT_MAX : (int)number;
}

static void handle_request(LanguageServer *server, const char *method, const json_t *parameters,
                           const char *uri) {
    for (size_t at = 0; at < COUNT_OF(questions); at++) {
        if (strcmp(method, questions[at].method) != 0) {
            continue;
        }
        documents_analyse(server->documents);
        const Document *document = document_at(server->documents, uri);
        tk_analysis *analysis = document ? document_analysis(server->documents, document) : NULL;
        tk_position position = {coordinate(parameters, "line"),
                                coordinate(parameters, "character")};
        bool has_answers = analysis && tk_analysis_ask(analysis, questions[at].question,
                                                       document->path, position) == TK_OK;
        send_result(server, has_answers
                                ? questions[at].reply(&(Asked){server->handling, server->documents,
                                                               document, analysis, parameters})
                                : NULL);
        return;
    }
    if (!strcmp(method, "initialize")) {
        send_result(server, capabilities());
    } else if (!strcmp(method, "shutdown")) {
        server->has_shut_down = true;
        send_result(server, NULL);
    } else {
        send_error(server, METHOD_NOT_FOUND, "tookima has no such method");
    }
}

static const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static void handle_message(void *context) {
    LanguageServer *server = context;
    const char *method = text_at(server->message, "method");
    const json_t *parameters = json_object_get(server->message, "params");
    const json_t *document = json_object_get(parameters, "textDocument");
    const json_t *changes = json_object_get(parameters, "contentChanges");
    const char *uri = text_at(document, "uri");
    if (json_object_get(server->message, "id")) {
        handle_request(server, method, parameters, uri);
    } else if (!strcmp(method, "textDocument/didOpen")) {
        documents_set(server->documents, uri, text_at(document, "text"));
    } else if (!strcmp(method, "textDocument/didChange") && json_array_size(changes)) {
        documents_set(server->documents, uri,
                      text_at(json_array_get(changes, json_array_size(changes) - 1), "text"));
    } else if (!strcmp(method, "textDocument/didClose")) {
        documents_set(server->documents, uri, NULL);
        publish(server, uri, json_array());
    } else if (!strcmp(method, "textDocument/didSave") ||
               !strcmp(method, "workspace/didChangeWatchedFiles")) {
        documents_forget(server->documents);
    } else if (!strcmp(method, "exit")) {
        server->has_exited = true;
    }
}

// A failure, such as a cache that cannot be written, ends only its own request.
static void attempt(LanguageServer *server, void (*body)(void *context)) {
    Heap *heap = server->command->heap;
    server->handling = heap_scratch(heap);
    if (!heap_try(heap, body, server)) {
        fprintf(stderr, "tookima: error: %s\n", heap->error.message);
        if (json_object_get(server->message, "id")) {
            send_error(server, INTERNAL_ERROR, heap->error.message);
        }
    }
    heap_free(heap, server->handling);
}

static void take_message(LanguageServer *server, LspFrame frame) {
    json_error_t error;
    server->message =
        json_loadb(server->input.items + frame.body, frame.size, JSON_ALLOW_NUL, &error);
    server->input.count -= frame.body + frame.size;
    memmove(server->input.items, server->input.items + frame.body + frame.size,
            server->input.count);
    if (server->message) {
        attempt(server, handle_message);
    } else {
        send_error(server, PARSE_ERROR, error.text);
    }
    json_decref(server->message);
    server->message = NULL;
}

static bool has_input(int milliseconds) {
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, milliseconds) > 0;
}

// Messages are published only when no input waits, so a burst of keystrokes is checked once.
static void await_input(LanguageServer *server) {
    if (!has_input(0)) {
        attempt(server, publish_changes);
    }
    while (!has_input(SIGNAL_CHECK_MS)) {
        command_need(server->command, TK_OK);
    }
    ARRAY_RESERVE(server->command->heap, server->input, server->input.count + READ_SIZE);
    ssize_t size = read(STDIN_FILENO, server->input.items + server->input.count, READ_SIZE);
    server->input.count += size > 0 ? (size_t)size : 0;
    server->has_exited |= size == 0 || (size < 0 && errno != EINTR && errno != EAGAIN);
}

static int serve(Command *command) {
    if (command->operands.count) {
        command_refuse(command, "lsp takes no files; the editor names them");
    }
    LanguageServer server = {command, .documents = documents_new(command->heap)};
    while (!server.has_exited) {
        LspFrame frame = lsp_frame(buffer_text(&server.input), server.input.count);
        if (frame.state == FRAMING_BROKEN) {
            heap_fail(
                command->heap,
                "a message needs a Content-Length of at most %d MB, within %d bytes of header",
                MAX_LSP_BODY >> 20, MAX_LSP_HEADER);
        }
        if (frame.state == FRAMING_WHOLE) {
            take_message(&server, frame);
        } else {
            await_input(&server);
        }
    }
    return server.has_shut_down ? 0 : STATUS_FAULT;
}

static const Option lsp_options[] = {
    {"--stdio", NULL, "Changes nothing; some editors pass it to every server.",
     .kind = OPTION_FLAG},
    {0},
};

const Verb lsp_verb = {"lsp", "",
                       "Serves an editor as a language server, on standard input and output.",
                       (const Option *const[]){lsp_options, NULL}, serve};
