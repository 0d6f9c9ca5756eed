// The files that the editor has open, and their analyses.
#pragma once

#include "app/tookima.h"
#include "runtime/base/array.h"

typedef struct {
    char *uri, *path, *text;
    tk_analysis *analysis; // NULL after a change, until documents_analyse
    bool is_unpublished;   // the editor has not heard its latest messages
} Document;

typedef struct {
    Heap *heap;
    ARRAY(Document) open;
    const char *library_folder; // NULL until it is needed
} Documents;

// The analyses end with the heap.
Documents *documents_new(Heap *heap);
// NULL if it is not open.
Document *document_at(const Documents *documents, const char *uri);
// Opens or changes a document. A NULL text closes it.
void documents_set(Documents *documents, const char *uri, const char *text);
// For when files may have changed on disk.
void documents_forget(Documents *documents);
void documents_analyse(Documents *documents);
// An included file lacks the names of the script that includes it. So if such a script is open,
// this gives its analysis. It may be NULL when memory has run out.
tk_analysis *document_analysis(const Documents *documents, const Document *document);
// A file of the built-in library is first written to the cache, for the editor to open.
const char *documents_uri(Documents *documents, Heap *heap, const char *path);
