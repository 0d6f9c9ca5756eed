// The language server's framing, and an editor's questions about a text that may be anything.
#include "app/command/lsp/framing.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>
#include <string.h>

static const char *refuse_files(void *context, const char *path) {
    (void)context;
    (void)path;
    return "no file may be read";
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    LspFrame frame = lsp_frame((const char *)bytes, size);
    if (frame.state == FRAMING_WHOLE && frame.body + frame.size > size) {
        abort();
    }
    char *text = strndup((const char *)bytes, size);
    tk_analysis *analysis = NULL;
    tk_analyse(&(tk_script){"a.tk", text}, 1, &(tk_host){.check_file = refuse_files}, &analysis);
    for (int turn = 0; analysis && turn < 4 * (TK_ASK_SIGNATURES + 1); turn++) {
        tk_position position = {turn % 3, (int)(size * turn % 61)};
        tk_analysis_ask(analysis, (tk_question)(turn % (TK_ASK_SIGNATURES + 1)), "a.tk", position);
    }
    tk_analysis_free(analysis);
    free(text);
    return 0;
}
