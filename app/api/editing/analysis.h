// What the files that answer an editor's questions share.
#pragma once

#include "app/api/editing/cursor.h"
#include "app/api/handles.h"

typedef struct {
    Severity severity;
    SourceSpan span;
    const char *text;
    bool is_of_syntax;
} KeptMessage;

struct tk_analysis {
    Handle handle;
    const CheckedModule *module;
    ARRAY(KeptMessage) messages;
    Heap *answering; // of the last question
    ARRAY(tk_answer) answers;
};

// Adds the answer with that place, which may be nowhere. The result lasts until the next is added.
tk_answer *answer_add(tk_analysis *analysis, tk_answer answer, SourceSpan span);
tk_position position_of(const Source *source, uint32_t offset);

// meanings.c
// These give no place.
tk_answer symbol_answer(Heap *heap, const Symbol *symbol);
tk_answer builtin_answer(const CatalogueEntry *entry);
// The script's own declaration of it, rather than the compiler's or a reusable machine's argument.
bool symbol_is_written(const Symbol *symbol);
// The class of a machine, or of the first instance of a reusable one. NULL for anything else.
const ClassNotes *symbol_class(const CheckedModule *module, const Symbol *symbol);
const Scope *cursor_scope(const tk_analysis *analysis, const Cursor *cursor);
// What the name stands for at the cursor, or among the members of `owner` if that has a length.
const Symbol *symbol_named(const tk_analysis *analysis, const Cursor *cursor, SourceSpan owner,
                           SourceSpan name);
// The machine whose state the text at the cursor names, or NULL.
const ClassNotes *cursor_state_class(const tk_analysis *analysis, const Cursor *cursor);
void answer_meaning(tk_analysis *analysis, const Cursor *cursor);
void answer_references(tk_analysis *analysis, const Cursor *cursor);

// outline.c
void answer_outline(tk_analysis *analysis, const Source *source);

// completions.c
void answer_completions(tk_analysis *analysis, const Cursor *cursor);
void answer_signatures(tk_analysis *analysis, const Cursor *cursor);
