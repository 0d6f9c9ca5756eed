#include "app/command/lsp/documents.h"

#include "app/command/plugins.h"
#include "runtime/base/digest.h"
#include "runtime/base/embedded.h"
#include "runtime/base/file.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FILE_SCHEME "file://"
#define LIBRARY_PREFIX "<library>/"

// A document that was never saved has no path, and goes by its URI.
static char *path_of(Heap *heap, const char *uri) {
    bool is_file = !strncmp(uri, FILE_SCHEME, strlen(FILE_SCHEME));
    const char *at = is_file ? strchr(uri + strlen(FILE_SCHEME), '/') : NULL;
    char *path = heap_format(heap, "%s", at ? at : uri), *out = path;
    for (; at && *at; at++) {
        bool is_escape =
            *at == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
        *out++ = is_escape ? (char)strtol((char[]){at[1], at[2], 0}, NULL, 16) : *at;
        at += is_escape ? 2 : 0;
    }
    if (at) {
        *out = '\0';
    }
    return path;
}

static void forget(Document *document) {
    tk_analysis_free(document->analysis);
    document->analysis = NULL;
}

void documents_forget(Documents *documents) {
    ARRAY_EACH (Document, document, documents->open) {
        forget(document);
    }
}

static void end_documents(void *documents) {
    documents_forget(documents);
}

Documents *documents_new(Heap *heap) {
    // The blocks of a heap end newest first, so the list outlasts the finalizer that reads it.
    Heap *own = heap_scratch(heap);
    Documents *documents = heap_alloc_finalized(heap, sizeof *documents, end_documents);
    documents->heap = own;
    return documents;
}

Document *document_at(const Documents *documents, const char *uri) {
    ARRAY_EACH (Document, document, documents->open) {
        if (!strcmp(document->uri, uri)) {
            return document;
        }
    }
    return NULL;
}

void documents_set(Documents *documents, const char *uri, const char *text) {
    Heap *heap = documents->heap;
    if (!document_at(documents, uri)) {
        Document opened = {heap_format(heap, "%s", uri), .path = path_of(heap, uri)};
        ARRAY_PUSH(heap, documents->open, opened);
    }
    Document *changed = document_at(documents, uri);
    ARRAY_EACH (Document, document, documents->open) {
        if (document == changed ||
            (document->analysis && tk_analysis_covers(document->analysis, changed->path))) {
            forget(document);
        }
        document->is_unpublished = true;
    }
    heap_free(heap, changed->text);
    changed->text = text ? heap_format(heap, "%s", text) : NULL;
    if (!text) {
        heap_free(heap, changed->uri);
        heap_free(heap, changed->path);
        *changed = documents->open.items[--documents->open.count];
    }
}

void documents_analyse(Documents *documents) {
    size_t count = documents->open.count;
    tk_script *scripts = HEAP_ARRAY(documents->heap, tk_script, count + 1);
    for (size_t at = 0; at < count; at++) {
        scripts[at + 1] =
            (tk_script){documents->open.items[at].path, documents->open.items[at].text};
    }
    ARRAY_EACH (Document, document, documents->open) {
        if (!document->analysis) {
            scripts[0] = (tk_script){document->path, document->text};
            tk_analyse(scripts, count + 1, &(tk_host){0}, &document->analysis);
            document->is_unpublished = true;
        }
    }
    heap_free(documents->heap, scripts);
}

tk_analysis *document_analysis(const Documents *documents, const Document *document) {
    const Document *root = document;
    ARRAY_EACH (const Document, other, documents->open) {
        if (other->analysis && root->analysis && tk_analysis_covers(other->analysis, root->path) &&
            !tk_analysis_covers(root->analysis, other->path)) {
            root = other;
        }
    }
    return root->analysis;
}

// The folder's name holds a checksum, so that two versions of tookima can share the cache.
static const char *write_library(Heap *heap) {
    Digest digest = DIGEST_EMPTY;
    for (const EmbeddedFile *file = embedded_library; file->name; file++) {
        digest = digest_text(digest, (const char *)file->bytes);
    }
    const char *folder = heap_format(heap, "%s/library-%016" PRIx64, cache_folder(heap), digest);
    mkdir(folder, S_IRWXU);
    for (const EmbeddedFile *file = embedded_library; file->name; file++) {
        const char *path = heap_format(heap, "%s/%s", folder, file->name);
        if (!file_exists(path)) {
            OutputFile *output = output_open(heap, path);
            fwrite(file->bytes, 1, file->size, output->stream);
            output_commit(heap, output);
            chmod(path, S_IRUSR);
        }
    }
    return folder;
}

const char *documents_uri(Documents *documents, Heap *heap, const char *path) {
    if (!strncmp(path, LIBRARY_PREFIX, strlen(LIBRARY_PREFIX))) {
        if (!documents->library_folder) {
            documents->library_folder = write_library(documents->heap);
        }
        path = heap_format(heap, "%s/%s", documents->library_folder, path + strlen(LIBRARY_PREFIX));
    }
    ARRAY_EACH (const Document, document, documents->open) {
        if (file_is_same(document->path, path)) {
            return document->uri;
        }
    }
    char *real = realpath(path, NULL);
    const char *plain = heap_format(heap, "%s", real ? real : path);
    free(real);
    Buffer uri = {0};
    buffer_add(heap, &uri, FILE_SCHEME);
    for (const char *at = plain; *at; at++) {
        if (isalnum((unsigned char)*at) || strchr("/-._~", *at)) {
            buffer_append(heap, &uri, at, 1);
        } else {
            buffer_printf(heap, &uri, "%%%02X", (unsigned char)*at);
        }
    }
    return uri.items;
}
