// The declarations of a file, each within the machine that holds it.
#include "app/api/editing/analysis.h"

#include <stdlib.h>

typedef struct {
    const Symbol *symbol; // NULL for a state
    const char *state;
    SourceSpan name, whole;
} OutlineItem;

typedef ARRAY(OutlineItem) OutlineItems;

static int compare_items(const void *first, const void *second) {
    const OutlineItem *a = first, *b = second;
    return a->whole.offset != b->whole.offset
               ? (a->whole.offset > b->whole.offset) - (a->whole.offset < b->whole.offset)
               : (a->name.offset > b->name.offset) - (a->name.offset < b->name.offset);
}

static SourceSpan with_body(const Node *declaration) {
    const Node *body = declaration->a;
    if (body && !body->span.source && body->last) {
        return span_join(declaration->span, with_body(body->last));
    }
    return body ? span_join(declaration->span, body->span) : declaration->span;
}

// A machine with a block of its own is shown at that block, which holds what it declares.
static void list_symbol(Heap *heap, OutlineItems *outline, const Symbol *symbol) {
    OutlineItem item = {symbol, NULL, symbol->span,
                        span_join(with_body(symbol->declaration), symbol->span)};
    if (symbol->blocks.count) {
        item.name = symbol->blocks.items[0]->first->span;
        item.whole = with_body(symbol->blocks.items[0]);
    } else if (item.whole.source != item.name.source || item.whole.offset > item.name.offset ||
               (!symbol->declaration->a && symbol->declaration->count > 1 &&
                symbol->kind <= SYMBOL_PARAMETER)) {
        item.whole = item.name;
    }
    ARRAY_PUSH(heap, *outline, item);
}

// A state is shown at the first action that leaves it. Actions lie in order of their states.
static void list_states(Heap *heap, OutlineItems *outline, const MachineClass *class) {
    int last = -1;
    ARRAY_EACH (const Action, action, class->actions) {
        if (action->from != last && action->span.source) {
            last = action->from;
            ARRAY_PUSH(
                heap, *outline,
                (OutlineItem){NULL, class->states.items[last].name, action->span, action->span});
        }
    }
}

void answer_outline(tk_analysis *analysis, const Source *source) {
    Heap *heap = analysis->answering;
    OutlineItems outline = {0};
    ARRAY_EACH (Symbol *const, symbol, analysis->module->symbols) {
        if (symbol_is_written(*symbol)) {
            list_symbol(heap, &outline, *symbol);
        }
    }
    ARRAY_EACH (const MachineClass, class, analysis->module->unit.program->classes) {
        list_states(heap, &outline, class);
    }
    if (outline.count) {
        qsort(outline.items, outline.count, sizeof *outline.items, compare_items);
    }
    ARRAY(uint32_t) open_ends = {0};
    SourceSpan last = {0};
    ARRAY_EACH (const OutlineItem, item, outline) {
        if (item->name.source != source || is_same_start(item->name, last)) {
            continue;
        }
        uint32_t end = item->whole.offset + item->whole.length;
        while (open_ends.count && open_ends.items[open_ends.count - 1] < end) {
            open_ends.count--;
        }
        tk_answer *answer =
            answer_add(analysis,
                       item->symbol ? symbol_answer(heap, item->symbol)
                                    : (tk_answer){.kind = TK_KIND_STATE, item->state},
                       last = item->name);
        answer->whole_from = position_of(source, item->whole.offset);
        answer->whole_to = position_of(source, end);
        answer->depth = (int)open_ends.count;
        if (answer->kind == TK_KIND_MACHINE) {
            ARRAY_PUSH(heap, open_ends, end);
        }
    }
}
