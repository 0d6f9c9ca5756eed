#include "runtime/base/unicode.h"

#include "runtime/base/file.h"

#include <iconv.h>
#include <string.h>

uint32_t utf8_next(const char **text) {
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    if (bytes[0] < 0x80) {
        return bytes[0];
    }
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    int more = bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : 1;
    uint32_t character = bytes[0] & (0x3fU >> more);
    for (int i = 1; i <= more; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return UNICODE_REPLACEMENT;
        }
        character = character << 6 | (bytes[i] & 0x3fU);
    }
    bool surrogate = character >= 0xd800 && character < 0xe000;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || character < least[more] || character > 0x10ffff ||
        surrogate) {
        return UNICODE_REPLACEMENT;
    }
    *text += more;
    return character;
}

void utf8_append(Heap *heap, Buffer *buffer, uint32_t character) {
    static const uint32_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    char bytes[4] = {(char)(lead[more] | character >> (6 * more))};
    for (int i = 1; i <= more; i++) {
        bytes[i] = (char)(0x80 | (character >> (6 * (more - i)) & 0x3f));
    }
    buffer_append(heap, buffer, bytes, (size_t)more + 1);
}

size_t utf8_length(const char *text, size_t size) {
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        length += (text[i] & 0xc0) != 0x80;
    }
    return length;
}

// Returns NULL where the bytes do not say: they are then UTF-8 or Windows-1252.
static const char *evident_encoding(const char *bytes, size_t size) {
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } marks[] = {
        {"\xff\xfe\0\0", 4, "UTF-32LE"}, {"\0\0\xfe\xff", 4, "UTF-32BE"},
        {"\xff\xfe", 2, "UTF-16LE"},     {"\xfe\xff", 2, "UTF-16BE"},
        {"\xef\xbb\xbf", 3, "UTF-8"},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (size >= marks[i].size && memcmp(bytes, marks[i].mark, marks[i].size) == 0) {
            return marks[i].encoding;
        }
    }
    // Unmarked UTF-16 and UTF-32 show in the zero bytes of each ASCII character.
    size_t zeros[4] = {0};
    for (size_t i = 0; i < size; i++) {
        zeros[i % 4] += bytes[i] == 0;
    }
    size_t even = zeros[0] + zeros[2];
    size_t odd = zeros[1] + zeros[3];
    if (size % 2 || even + odd <= size / 8) {
        return NULL;
    }
    if (size % 4 == 0 && even > size / 8 && odd > size / 8) {
        return zeros[3] > zeros[0] ? "UTF-32LE" : "UTF-32BE";
    }
    return odd > even ? "UTF-16LE" : "UTF-16BE";
}

// `text` has room for three bytes for each one given, which no conversion exceeds.
static bool convert(const char *encoding, const char *bytes, size_t size, Buffer *text) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *in = (char *)bytes;
    char *out = text->items;
    size_t room = text->capacity - 1;
    bool whole = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    text->count = (size_t)(out - text->items);
    *out = '\0';
    return whole;
}

static bool copy_if_utf8(const char *bytes, size_t size, Buffer *text) {
    memcpy(text->items, bytes, size);
    text->items[size] = '\0';
    for (const char *at = text->items; at < text->items + size;) {
        const char *before = at;
        if (utf8_next(&at) == UNICODE_REPLACEMENT && at == before + 1) {
            text->count = (size_t)(before - text->items);
            return false;
        }
    }
    text->count = size;
    return true;
}

// Windows-1252 text hardly ever has these pairs, so a file that does is damaged UTF-8.
static bool has_utf8_letters(const char *bytes, size_t size) {
    for (size_t at = 0; at + 1 < size; at++) {
        if ((bytes[at] == '\xc3' && (bytes[at + 1] & 0xc0) == 0x80) ||
            (bytes[at] == '\xe2' && bytes[at + 1] == '\x80')) {
            return true;
        }
    }
    return false;
}

// Western text has accents among plain letters. Whole words of other bytes are in another code
// page, and the bytes do not say which. Gives an offset in the first such word, or else `size`.
static size_t find_foreign_word(const char *bytes, size_t size) {
    enum { WORD_SIZE = 4 };
    size_t run = 0;
    for (size_t at = 0; at < size; at++) {
        // A ruler made of one sign is no word.
        run = !(bytes[at] & 0x80) ? 0 : run && bytes[at] == bytes[at - 1] ? run : run + 1;
        if (run == WORD_SIZE) {
            return at;
        }
    }
    return size;
}

// Drops the byte-order mark and an old end-of-file mark, and turns each line end into "\n".
static void tidy(Buffer *text) {
    size_t end = text->count - (text->count && text->items[text->count - 1] == '\x1a');
    size_t kept = 0;
    for (size_t i = strncmp(text->items, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; i < end; i++) {
        char byte = text->items[i];
        if (byte == '\r') {
            byte = '\n';
            // "\r\r\n" is what a second conversion to Windows line ends makes.
            i += strncmp(text->items + i, "\r\r\n", 3) == 0 ? 2 : text->items[i + 1] == '\n';
        }
        text->items[kept++] = byte;
    }
    text->items[kept] = '\0';
    text->count = kept;
}

Buffer unicode_decode(Heap *heap, const char *bytes, size_t size, const char *path) {
    Buffer text = {0};
    ARRAY_RESERVE(heap, text, 3 * size + 1);
    const char *encoding = evident_encoding(bytes, size);
    bool whole =
        encoding ? convert(encoding, bytes, size, &text) : copy_if_utf8(bytes, size, &text);
    if (!whole && !encoding && has_utf8_letters(bytes, size)) {
        encoding = "UTF-8";
    } else if (!whole && !encoding) {
        size_t western = find_foreign_word(bytes, size);
        whole = convert("CP1252", bytes, western, &text) && western == size;
    }
    tidy(&text);
    if (!whole || strlen(text.items) < text.count) {
        int line = 1;
        for (const char *at = text.items; *at; at++) {
            line += *at == '\n';
        }
        heap_fail(heap, "'%s' is not %s text at line %d; save it as plain text in UTF-8", path,
                  encoding ? encoding : "UTF-8, UTF-16 or Windows-1252", line);
    }
    return text;
}

Buffer unicode_read_file(Heap *heap, const char *path, size_t max_size) {
    Buffer bytes = file_read(heap, path, max_size);
    Buffer text = unicode_decode(heap, bytes.items, bytes.count, path);
    heap_free(heap, bytes.items);
    return text;
}
