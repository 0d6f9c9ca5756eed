// What names stand for, where they are declared and where they are used.
#include "app/api/editing/analysis.h"

#include <string.h>

#define LONGEST_DETAIL 1000

// The text on one line, without its comments.
static const char *condensed(Heap *heap, SourceSpan span) {
    Buffer text = {0};
    const char *at = span.source->text + span.offset, *end = at + span.length;
    for (bool is_quoted = false; at < end && (text.count < LONGEST_DETAIL || (*at & 0xc0) == 0x80);
         at++) {
        is_quoted ^= *at == '"';
        if (!is_quoted && at[0] == '/' && at[1] == '/') {
            at += strcspn(at, "\n") - 1;
        } else if (is_quoted || !strchr(" \t\n", *at)) {
            buffer_append(heap, &text, at, 1);
        } else if (text.count && text.items[text.count - 1] != ' ') {
            buffer_add(heap, &text, " ");
        }
    }
    return buffer_text(&text);
}

static SourceSpan line_of(SourceSpan span, int line) {
    uint32_t start = span.source->line_starts.items[line - 1];
    start += (uint32_t)strspn(span.source->text + start, " \t");
    return (SourceSpan){span.source, start, (uint32_t)strcspn(span.source->text + start, "\n")};
}

// The comment at the end of its line, or else those right above it.
static const char *comment_on(Heap *heap, SourceSpan span) {
    const char *rest = span.source->text + span.offset + span.length;
    rest += strspn(rest, " \t");
    if (!strncmp(rest, "// ", 3)) {
        return heap_format(heap, "%.*s", (int)strcspn(rest + 3, "\n"), rest + 3);
    }
    int line = span_line(span), first = line;
    while (first > 1 && !strncmp(span.source->text + line_of(span, first - 1).offset, "// ", 3)) {
        first--;
    }
    Buffer text = {0};
    for (int at = first; at < line; at++) {
        SourceSpan comment = line_of(span, at);
        buffer_append(heap, &text, span.source->text + comment.offset + 2, comment.length - 2);
    }
    return text.count ? text.items + 1 : "";
}

bool symbol_is_written(const Symbol *symbol) {
    return symbol->declaration && !symbol->is_argument && span_reads(symbol->span, symbol->name);
}

tk_answer symbol_answer(Heap *heap, const Symbol *symbol) {
    static const tk_kind kinds[] = {
        [SYMBOL_VARIABLE] = TK_KIND_VARIABLE,  [SYMBOL_CONSTANT] = TK_KIND_CONSTANT,
        [SYMBOL_PARAMETER] = TK_KIND_CONSTANT, [SYMBOL_MACHINE] = TK_KIND_MACHINE,
        [SYMBOL_CHANNEL] = TK_KIND_CHANNEL,    [SYMBOL_EVENT] = TK_KIND_EVENT,
        [SYMBOL_ACTOR] = TK_KIND_ACTOR,        [SYMBOL_FUNCTION] = TK_KIND_FUNCTION,
        [SYMBOL_TEMPLATE] = TK_KIND_MACHINE,   [SYMBOL_OWN_STATE] = TK_KIND_MACHINE,
        [SYMBOL_FIELD] = TK_KIND_ATTRIBUTE};
    tk_answer answer = {.kind = symbol->is_argument ? TK_KIND_PARAMETER : kinds[symbol->kind],
                        symbol->name};
    if (symbol_is_written(symbol)) {
        const Node *node = symbol->declaration;
        bool is_called = symbol->kind == SYMBOL_FUNCTION || symbol->kind == SYMBOL_TEMPLATE;
        answer.detail = condensed(heap, is_called ? node->first->span : node->span);
        answer.help = comment_on(heap, node->span);
    }
    return answer;
}

tk_answer builtin_answer(const CatalogueEntry *entry) {
    static const tk_kind kinds[] = {[ROLE_FUNCTION] = TK_KIND_FUNCTION,
                                    [ROLE_VALUE] = TK_KIND_CONSTANT,
                                    [ROLE_CONSTRUCTOR] = TK_KIND_ACTOR,
                                    [ROLE_ATTRIBUTE] = TK_KIND_ATTRIBUTE,
                                    [ROLE_FORM] = TK_KIND_KEYWORD};
    return (tk_answer){
        .kind = kinds[entry->role], entry->name, entry->builtin->signature, entry->builtin->help};
}

const ClassNotes *symbol_class(const CheckedModule *module, const Symbol *symbol) {
    if (symbol && symbol->kind == SYMBOL_OWN_STATE) {
        return module->classes.items[symbol->scope->owner];
    }
    for (size_t at = 1; symbol && at < module->classes.count; at++) {
        const char *model = module->unit.program->classes.items[at].template_name;
        if (module->classes.items[at]->symbol == symbol ||
            (symbol->kind == SYMBOL_TEMPLATE && model == symbol->name)) {
            return module->classes.items[at];
        }
    }
    return NULL;
}

const Scope *cursor_scope(const tk_analysis *analysis, const Cursor *cursor) {
    const CheckedModule *module = analysis->module;
    const Scope *scope = cursor->word.source->is_library ? &module->library : &module->script;
    ARRAY_EACH (const SourceSpan, name, cursor->blocks) {
        const ClassNotes *class =
            symbol_class(module, symbol_find(scope, span_text(analysis->answering, *name)));
        scope = class ? class->scope : scope;
    }
    return scope;
}

const Symbol *symbol_named(const tk_analysis *analysis, const Cursor *cursor, SourceSpan owner,
                           SourceSpan name) {
    const Scope *scope = cursor_scope(analysis, cursor);
    const char *text = span_text(analysis->answering, name);
    if (!owner.length) {
        return symbol_find(scope, text);
    }
    const ClassNotes *class =
        symbol_class(analysis->module, symbol_find(scope, span_text(analysis->answering, owner)));
    return class ? map_get(&class->scope->names, text) : NULL;
}

const ClassNotes *cursor_state_class(const tk_analysis *analysis, const Cursor *cursor) {
    static const char *const own[] = {"REST", "CLOSED", "STATE", "ON_ENTRY", "ON_EXIT"};
    const EnclosingCall *call = &cursor->call;
    SourceSpan machine = cursor->compared;
    bool is_own =
        span_reads(call->callee, "ACTION") && (call->argument == 1 || call->argument == 4);
    for (size_t at = 0; at < COUNT_OF(own); at++) {
        is_own |= span_reads(call->callee, own[at]);
    }
    if (span_reads(call->callee, "IN") && call->argument == 1) {
        uint32_t first = call->callee.offset + call->callee.length;
        first += (uint32_t)strspn(call->callee.source->text + first, "( ");
        machine = cursor_at(analysis->answering, call->callee.source, first).word;
    }
    if (machine.length) {
        return symbol_class(analysis->module,
                            symbol_named(analysis, cursor, (SourceSpan){0}, machine));
    }
    int owner = cursor_scope(analysis, cursor)->owner;
    return is_own && owner ? analysis->module->classes.items[owner] : NULL;
}

// The checker has seen nothing of a line that does not parse, so there the name is looked up.
static Use use_at(const tk_analysis *analysis, const Cursor *cursor) {
    const CheckedModule *module = analysis->module;
    SourceSpan word = cursor->word;
    if (!word.length || cursor->is_in_text) {
        return (Use){0};
    }
    ARRAY_EACH (Symbol *const, symbol, module->symbols) {
        if ((*symbol)->span.source == word.source && (*symbol)->span.offset == word.offset &&
            symbol_is_written(*symbol)) {
            return (Use){word, .symbol = *symbol};
        }
    }
    const Use *known = module_use_at(module, word.source, word.offset);
    if (known) {
        return *known;
    }
    const char *name = span_text(analysis->answering, word);
    Use use = {.span = word};
    if (cursor->owner.length || !cursor->is_member) {
        use.symbol = symbol_named(analysis, cursor, cursor->owner, word);
    }
    use.symbol = use.symbol ? use.symbol : map_get(&module->script.fields, name);
    use.symbol = use.symbol ? use.symbol : map_get(&module->library.fields, name);
    use.builtin = use.symbol || cursor->is_member ? NULL : map_get(&module->catalogue.names, name);
    use.builtin =
        use.symbol || use.builtin ? use.builtin : map_get(&module->catalogue.attributes, name);
    return use;
}

// Nowhere for a built-in, and for a parameter of one.
static SourceSpan declared_at(const CheckedModule *module, const Use *use) {
    SourceSpan span = use->symbol      ? use->symbol->span
                      : use->local     ? use->local->span
                      : use->parameter ? use->parameter->span
                                       : (SourceSpan){0};
    ARRAY_EACH (const Source *const, source, module->unit.program->sources) {
        if (*source == span.source) {
            return span;
        }
    }
    return (SourceSpan){0};
}

static void answer_state(tk_analysis *analysis, const Cursor *cursor) {
    const ClassNotes *class = cursor_state_class(analysis, cursor);
    const char *name = span_text(analysis->answering, cursor->word);
    const int *number = class ? map_get(&class->states, name) : NULL;
    if (number) {
        const char *detail =
            heap_format(analysis->answering, "state \"%s\" of %s", name, class->symbol->name);
        answer_add(analysis, (tk_answer){.kind = TK_KIND_STATE, name, detail},
                   class->state_spans.items[*number]);
    }
}

void answer_meaning(tk_analysis *analysis, const Cursor *cursor) {
    if (cursor->is_in_text) {
        answer_state(analysis, cursor);
        return;
    }
    Heap *heap = analysis->answering;
    Use use = use_at(analysis, cursor);
    for (const CatalogueEntry *entry = use.builtin; entry; entry = entry->overload) {
        answer_add(analysis, builtin_answer(entry), (SourceSpan){0});
    }
    SourceSpan span = declared_at(analysis->module, &use);
    if (use.symbol && symbol_is_written(use.symbol)) {
        answer_add(analysis, symbol_answer(heap, use.symbol), span);
    } else if (span.source) {
        tk_kind kind = use.local ? TK_KIND_VARIABLE : TK_KIND_PARAMETER;
        answer_add(analysis,
                   (tk_answer){.kind = kind,
                               span_text(heap, span),
                               condensed(heap, line_of(span, span_line(span)))},
                   span);
    }
}

// A declaration in a reusable machine has a symbol for each instance, so places are compared.
void answer_references(tk_analysis *analysis, const Cursor *cursor) {
    const CheckedModule *module = analysis->module;
    Use wanted = use_at(analysis, cursor);
    SourceSpan declaration = declared_at(module, &wanted);
    const char *name = span_text(analysis->answering, cursor->word);
    if (declaration.source && span_reads(declaration, name)) {
        answer_add(analysis, (tk_answer){.kind = TK_KIND_VARIABLE, name, .is_active = true},
                   declaration);
    }
    SourceSpan last = {0};
    ARRAY_EACH (const Use, use, module->uses) {
        bool is_wanted = span_reads(use->span, name) &&
                         (declaration.source ? is_same_start(declared_at(module, use), declaration)
                                             : use->builtin && wanted.builtin);
        if (is_wanted && !is_same_start(use->span, last) &&
            !is_same_start(use->span, declaration)) {
            answer_add(analysis, (tk_answer){.kind = TK_KIND_VARIABLE, name}, last = use->span);
        }
    }
}
