// Where a cursor stands, from the text alone: what is being typed there seldom parses.
#pragma once

#include "runtime/base/source.h"

// A call whose closing bracket comes after the cursor. A span that is absent has no length.
typedef struct {
    SourceSpan callee, owner; // `owner` is the M of M.f( and of M[i].f(
    int argument;             // from 0
    SourceSpan argument_name; // of `name = ...`
    bool is_at_argument_start;
} EnclosingCall;

typedef struct {
    SourceSpan word;     // the name or the inside of the text that the cursor touches
    SourceSpan owner;    // the name before the dot, if the word is a member
    SourceSpan compared; // the name before == or !=, if the word follows one
    bool is_member, is_in_text, is_in_comment;
    EnclosingCall call;       // the innermost
    ARRAY(SourceSpan) blocks; // the names in the BEGIN_ESM lines round it, outermost first
    uint32_t declaration;     // where the declaration that holds it starts
} Cursor;

Cursor cursor_at(Heap *heap, const Source *source, uint32_t offset);

bool is_name_byte(char byte);
char *span_text(Heap *heap, SourceSpan span);
bool span_reads(SourceSpan span, const char *text);

static inline bool is_same_start(SourceSpan a, SourceSpan b) {
    return a.source == b.source && a.offset == b.offset;
}
