// What may be written at the cursor, and the signatures of the call round it.
#include "app/api/editing/analysis.h"

#include <string.h>

typedef struct {
    const char *text; // as the signature has it
    const char *name;
    bool has_name; // an argument may give it by name
} WrittenParameter;

typedef ARRAY(WrittenParameter) WrittenParameters;
typedef ARRAY(tk_answer) Callees;

typedef struct {
    tk_analysis *analysis;
    const Cursor *cursor;
    Map offered;
} Completer;

// In "number work(actor part) = 1" the name is the last word before the bracket or the default.
static WrittenParameter parameter_from(Heap *heap, const char *from, const char *to) {
    from += strspn(from, " ");
    char *text = heap_format(heap, "%.*s", (int)(to - from), from);
    size_t end = strcspn(text, "(=");
    bool has_more = text[end] != '\0';
    while (end > 0 && text[end - 1] == ' ') {
        end--;
    }
    size_t start = end;
    while (start > 0 && is_name_byte(text[start - 1])) {
        start--;
    }
    return (WrittenParameter){text, heap_format(heap, "%.*s", (int)(end - start), text + start),
                              start < end && (start ? text[start - 1] == ' ' : has_more)};
}

// The language's own forms have signatures only for the reader, so all are taken apart as text.
static WrittenParameters parameters_of(Heap *heap, const char *signature) {
    WrittenParameters parameters = {0};
    const char *from = strchr(signature, '(');
    bool is_quoted = false;
    int depth = 0;
    for (const char *at = from; at && *at; at++) {
        is_quoted ^= *at == '"';
        depth += is_quoted ? 0 : (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        if (!is_quoted && (depth == 0 || (depth == 1 && *at == ',')) && at > from + 1) {
            ARRAY_PUSH(heap, parameters, parameter_from(heap, from + 1, at));
            from = at;
        }
        if (depth == 0) {
            break;
        }
    }
    return parameters;
}

static Callees builtin_callees(const tk_analysis *analysis, const char *name) {
    Callees callees = {0};
    for (const CatalogueEntry *entry = map_get(&analysis->module->catalogue.names, name); entry;
         entry = entry->overload) {
        ARRAY_PUSH(analysis->answering, callees, builtin_answer(entry));
    }
    return callees;
}

// A variable does not hide a built-in function.
static Callees callees_at(const tk_analysis *analysis, const Cursor *cursor) {
    const Symbol *symbol = symbol_named(analysis, cursor, cursor->call.owner, cursor->call.callee);
    if (!symbol || (symbol->kind != SYMBOL_FUNCTION && symbol->kind != SYMBOL_TEMPLATE) ||
        !symbol_is_written(symbol)) {
        return builtin_callees(analysis, span_text(analysis->answering, cursor->call.callee));
    }
    Callees callees = {0};
    ARRAY_PUSH(analysis->answering, callees, symbol_answer(analysis->answering, symbol));
    return callees;
}

void answer_signatures(tk_analysis *analysis, const Cursor *cursor) {
    const EnclosingCall *call = &cursor->call;
    Callees callees = callees_at(analysis, cursor);
    ARRAY_EACH (const tk_answer, callee, callees) {
        answer_add(analysis, *callee, (SourceSpan){0});
        WrittenParameters parameters = parameters_of(analysis->answering, callee->detail);
        bool is_named = false;
        ARRAY_EACH (const WrittenParameter, parameter, parameters) {
            is_named |= parameter->has_name && span_reads(call->argument_name, parameter->name);
        }
        ARRAY_EACH (const WrittenParameter, parameter, parameters) {
            bool is_active = is_named ? span_reads(call->argument_name, parameter->name)
                                      : parameter - parameters.items == call->argument;
            answer_add(analysis,
                       (tk_answer){.kind = TK_KIND_PARAMETER,
                                   parameter->name,
                                   parameter->text,
                                   .depth = 1,
                                   .is_active = is_active},
                       (SourceSpan){0});
        }
    }
}

// Inner names are offered first, and hide outer ones. A library's private names are left out.
static void offer(Completer *completer, tk_answer answer) {
    Heap *heap = completer->analysis->answering;
    char *key = heap_format(heap, "%s%s", answer.name, answer.kind == TK_KIND_PARAMETER ? "=" : "");
    bool is_private = *answer.name == '_' && !completer->cursor->word.source->is_library;
    if (!is_private && !map_get(&completer->offered, key)) {
        map_put(heap, &completer->offered, key, key);
        answer_add(completer->analysis, answer, (SourceSpan){0});
    }
}

static void offer_symbols(Completer *completer, const Map *names) {
    for (size_t at = 0; at < names->capacity; at++) {
        const Symbol *symbol = names->entries[at].key ? names->entries[at].value : NULL;
        if (symbol && !strchr(symbol->name, ' ')) {
            tk_answer answer = symbol_answer(completer->analysis->answering, symbol);
            answer.kind = symbol->is_argument ? TK_KIND_CONSTANT : answer.kind;
            offer(completer, answer);
        }
    }
}

static void offer_builtins(Completer *completer, bool attributes) {
    ARRAY_EACH (CatalogueEntry *const, entry, completer->analysis->module->catalogue.entries) {
        if ((*entry)->builtin->help && ((*entry)->role == ROLE_ATTRIBUTE) == attributes) {
            offer(completer, builtin_answer(*entry));
        }
    }
}

static void offer_attributes(Completer *completer) {
    offer_symbols(completer, &completer->analysis->module->script.fields);
    offer_symbols(completer, &completer->analysis->module->library.fields);
    offer_builtins(completer, true);
}

static void offer_parameters(Completer *completer, Callees callees, tk_kind kind) {
    ARRAY_EACH (const tk_answer, callee, callees) {
        WrittenParameters parameters =
            parameters_of(completer->analysis->answering, callee->detail);
        ARRAY_EACH (const WrittenParameter, parameter, parameters) {
            if (parameter->has_name) {
                offer(completer, (tk_answer){.kind = kind, parameter->name, parameter->text});
            }
        }
    }
}

static void offer_members(Completer *completer) {
    const tk_analysis *analysis = completer->analysis;
    const Symbol *owner =
        symbol_named(analysis, completer->cursor, (SourceSpan){0}, completer->cursor->owner);
    const ClassNotes *class = symbol_class(analysis->module, owner);
    if (class) {
        offer_symbols(completer, &class->scope->names);
        return;
    }
    // The parameters of an actor's shape are attributes too.
    const Node *shape =
        owner && owner->kind == SYMBOL_ACTOR ? owner->declaration->first->next : NULL;
    if (shape && shape->kind == NODE_CALL && shape->a->kind == NODE_NAME) {
        offer_parameters(completer, builtin_callees(analysis, shape->a->name), TK_KIND_ATTRIBUTE);
    }
    offer_attributes(completer);
}

static void offer_locals(Completer *completer) {
    const Cursor *cursor = completer->cursor;
    ARRAY_EACH (const Use, use, completer->analysis->module->uses) {
        if (use->local && use->span.source == cursor->word.source &&
            use->span.offset >= cursor->declaration && use->span.offset < cursor->word.offset) {
            offer(completer, (tk_answer){.kind = TK_KIND_VARIABLE,
                                         span_text(completer->analysis->answering, use->span)});
        }
    }
}

void answer_completions(tk_analysis *analysis, const Cursor *cursor) {
    Completer completer = {analysis, .cursor = cursor};
    if (cursor->is_in_text) {
        const ClassNotes *class = cursor_state_class(analysis, cursor);
        for (size_t at = 0; class && at < class->states.capacity; at++) {
            const MapEntry *state = &class->states.entries[at];
            // The half-typed name is a state too, as far as the checker knows.
            if (state->key &&
                !is_same_start(class->state_spans.items[*(const int *)state->value],
                               (SourceSpan){cursor->word.source, cursor->word.offset - 1, 0})) {
                offer(&completer, (tk_answer){.kind = TK_KIND_STATE, state->key});
            }
        }
        return;
    }
    if (cursor->is_member) {
        offer_members(&completer);
        return;
    }
    const EnclosingCall *call = &cursor->call;
    if (call->is_at_argument_start) {
        offer_parameters(&completer, callees_at(analysis, cursor), TK_KIND_PARAMETER);
        if (call->argument > 0 &&
            (span_reads(call->callee, "ACTOR") || span_reads(call->callee, "PROTOTYPE") ||
             span_reads(call->callee, "spawn"))) {
            offer_attributes(&completer);
        }
    }
    offer_locals(&completer);
    for (const Scope *scope = cursor_scope(analysis, cursor); scope; scope = scope->outer) {
        offer_symbols(&completer, &scope->names);
    }
    offer_builtins(&completer, false);
}
