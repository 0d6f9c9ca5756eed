#include "runtime/geometry/import/companion.h"

#include "runtime/base/array.h"
#include "runtime/base/file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_plain_file(const char *path) {
    struct stat status;
    return !stat(path, &status) && S_ISREG(status.st_mode);
}

// Respells `part`, which ends `path`, as its folder has it. Of several, the first in byte order.
static void mend_case(char *path, char *part) {
    char first = *part;
    *part = '\0';
    DIR *folder = opendir(*path ? path : ".");
    *part = first;
    if (!folder) {
        return;
    }
    bool found = false;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        if (!strcasecmp(entry->d_name, part) && (!found || strcmp(entry->d_name, part) < 0)) {
            memcpy(part, entry->d_name, strlen(part) + 1);
            found = true;
        }
    }
    closedir(folder);
}

static bool find_in_any_case(char *path) {
    for (char *part = path; *part; part += strspn(part, "/")) {
        char *end = part + strcspn(part, "/");
        char kept = *end;
        *end = '\0';
        if (part < end && access(path, F_OK)) {
            mend_case(path, part);
        }
        *end = kept;
        part = end;
    }
    return is_plain_file(path);
}

static char *with_plain_separators(Heap *heap, const char *name) {
    char *plain = heap_format(heap, "%s", name);
    char *to = plain;
    for (; *name; name++) {
        if (*name == '%' && strspn(name + 1, "0123456789abcdefABCDEF") >= 2) {
            *to++ = (char)strtol((char[]){name[1], name[2], '\0'}, NULL, 16);
            name += 2;
        } else if (*name != '"') {
            *to++ = *name == '\\' ? '/' : *name;
        }
    }
    *to = '\0';
    return plain;
}

const char *companion_find(Heap *heap, const char *model, const char *name, bool is_relative) {
    const char *base = is_relative ? model : "";
    const char *exact = path_beside(heap, base, name);
    if (is_plain_file(exact)) {
        return exact;
    }
    const char *plain = with_plain_separators(heap, name);
    const char *slash = strrchr(plain, '/');
    const char *last = slash ? slash + 1 : plain;
    char *guesses[] = {path_beside(heap, base, plain), path_beside(heap, model, last),
                       path_beside(heap, model, heap_format(heap, "textures/%s", last))};
    for (size_t i = 0; i < COUNT_OF(guesses); i++) {
        if (find_in_any_case(guesses[i])) {
            return guesses[i];
        }
    }
    return NULL;
}
