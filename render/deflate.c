// RFC 1950 and RFC 1951 give the formats.
#include "render/deflate.h"

#include <libdeflate.h>
#include <string.h>

enum {
    END_OF_BLOCK = 256,
    FIRST_RUN_SYMBOL = 257,
    SYMBOLS = 285,
    LONGEST_CODE = 14, // so that four of them and an unfinished byte fit into 64 bits
    WORD = 8,          // bytes that are compared at a time; a run is a whole number of words
    LONGEST_RUN = 256,
    ROWS_A_SAMPLE = 7, // odd, so as not to keep in step with patterns
    ROOM_FOR_HEADER = 256,
};

typedef struct {
    uint32_t bits, length;
} Code;

typedef struct {
    Code symbols[SYMBOLS];
    Code runs[LONGEST_RUN / WORD + 1]; // by words: the symbol, its extra bits and the distance
} Codes;

typedef struct {
    uint8_t *next;
    uint64_t bits; // that are not yet before `next`
    uint32_t length;
} BitWriter;

static inline void put(BitWriter *writer, Code code) {
    writer->bits |= (uint64_t)code.bits << writer->length;
    writer->length += code.length;
}

// It needs a word's room.
static inline void flush(BitWriter *writer) {
#pragma GCC unroll 8
    for (int i = 0; i < WORD; i++) {
        writer->next[i] = (uint8_t)(writer->bits >> 8 * i);
    }
    writer->next += writer->length / 8;
    writer->bits >>= writer->length & ~7U;
    writer->length %= 8;
}

static void write_bits(BitWriter *writer, Code code) {
    put(writer, code);
    flush(writer);
}

// The bytes from `at` on that repeat those a period before them.
static inline size_t run_at(const Rows *rows, const uint8_t *row, size_t at) {
    size_t end = at + LONGEST_RUN < rows->size ? at + LONGEST_RUN : rows->size;
    size_t past = at;
    while (at && past + WORD <= end && !memcmp(row + past, row + past - rows->period, WORD)) {
        past += WORD;
    }
    return past - at;
}

// Each doubling of the length has four symbols, and the extra bits tell the rest.
static int run_symbol(size_t length, Code *extra) {
    uint32_t excess = (uint32_t)length - 3;
    uint32_t shift = excess < 8 ? 0 : 29 - (uint32_t)__builtin_clz(excess);
    *extra = (Code){excess & ((1U << shift) - 1), shift};
    return (int)(FIRST_RUN_SYMBOL + 4 * shift + (excess >> shift));
}

static void count_row(const Rows *rows, const uint8_t *row, uint32_t counts[SYMBOLS]) {
    for (size_t at = 0; at < rows->size;) {
        size_t run = run_at(rows, row, at);
        if (run) {
            counts[run_symbol(run, &(Code){0})]++;
            at += run;
            continue;
        }
        for (size_t end = at + WORD; at < end && at < rows->size; at++) {
            counts[row[at]]++;
        }
    }
}

// Huffman's lengths, where no symbol counts less than `floor`. False if one is too long.
static bool fit_lengths(const uint32_t counts[SYMBOLS], uint32_t floor, Code codes[SYMBOLS]) {
    enum { NODES = 2 * SYMBOLS - 1 };
    // The leaves in rising order, and then the joints, which rise by themselves.
    uint64_t weights[NODES];
    int symbols[SYMBOLS];
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        uint64_t weight = (uint64_t)counts[symbol] + floor;
        int place = symbol;
        for (; place > 0 && weights[place - 1] > weight; place--) {
            weights[place] = weights[place - 1];
            symbols[place] = symbols[place - 1];
        }
        weights[place] = weight;
        symbols[place] = symbol;
    }
    int parents[NODES];
    for (int node = SYMBOLS, leaf = 0, joint = SYMBOLS; node < NODES; node++) {
        weights[node] = 0;
        for (int side = 0; side < 2; side++) {
            bool takes_leaf = leaf < SYMBOLS && (joint == node || weights[leaf] <= weights[joint]);
            int child = takes_leaf ? leaf++ : joint++;
            weights[node] += weights[child];
            parents[child] = node;
        }
    }
    uint32_t depths[NODES] = {0};
    bool fits = true;
    for (int node = NODES - 2; node >= 0; node--) {
        depths[node] = depths[parents[node]] + 1;
        fits &= depths[node] <= LONGEST_CODE;
    }
    for (int leaf = 0; leaf < SYMBOLS; leaf++) {
        codes[symbols[leaf]].length = depths[leaf];
    }
    return fits;
}

// A Huffman code goes out from its highest bit, and all else from the lowest.
static Code reversed(uint32_t bits, uint32_t length) {
    Code code = {0, length};
    for (uint32_t i = 0; i < length; i++) {
        code.bits = code.bits << 1 | (bits >> i & 1);
    }
    return code;
}

// Every symbol gets a code, since the sample may have missed it.
static void fit_codes(const Rows *rows, uint8_t *row, Codes *codes) {
    uint32_t counts[SYMBOLS] = {0};
    for (int y = rows->count / 2 % ROWS_A_SAMPLE; y < rows->count; y += ROWS_A_SAMPLE) {
        rows->read(rows->context, y, row);
        count_row(rows, row, counts);
    }
    for (uint32_t floor = 1; !fit_lengths(counts, floor, codes->symbols);) {
        floor *= 2;
    }
    for (uint32_t length = 1, next = 0; length <= LONGEST_CODE; length++, next *= 2) {
        for (Code *code = codes->symbols; code < codes->symbols + SYMBOLS; code++) {
            *code = code->length == length ? reversed(next++, length) : *code;
        }
    }
    for (size_t words = 1; words < COUNT_OF(codes->runs); words++) {
        Code extra;
        Code symbol = codes->symbols[run_symbol(words * WORD, &extra)];
        // The distance has the code 0, of one bit.
        codes->runs[words] =
            (Code){symbol.bits | extra.bits << symbol.length, symbol.length + extra.length + 1};
    }
}

static void write_header(BitWriter *writer, const Codes *codes, int period) {
    write_bits(writer, (Code){0x0178, 16});    // zlib, at its fastest
    write_bits(writer, (Code){1 | 2 << 1, 3}); // the last block, with codes of its own
    write_bits(writer, (Code){SYMBOLS - FIRST_RUN_SYMBOL, 5});
    write_bits(writer, (Code){(uint32_t)period, 5});
    // The lengths of the codes take four bits each; the three symbols for repeats go unused.
    write_bits(writer, (Code){15, 4});
    for (int i = 0; i < 19; i++) {
        write_bits(writer, (Code){i < 3 ? 0 : 4, 3});
    }
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        write_bits(writer, reversed(codes->symbols[symbol].length, 4));
    }
    // A second distance, never used, makes that code complete, as some readers demand.
    for (int distance = 1; distance <= period + 1; distance++) {
        write_bits(writer, reversed(distance >= period, 4));
    }
}

// The arguments are copies, which the stores cannot be taken to change.
static BitWriter write_row(BitWriter writer, Rows rows, const uint8_t *row, const Codes *codes) {
    size_t at = 0;
    while (at + WORD <= rows.size) {
        size_t run = run_at(&rows, row, at);
        if (run) {
            write_bits(&writer, codes->runs[run / WORD]);
            at += run;
            continue;
        }
#pragma GCC unroll 8
        for (int i = 1; i <= WORD; i++) {
            put(&writer, codes->symbols[row[at++]]);
            if (i % 4 == 0) {
                flush(&writer);
            }
        }
    }
    for (; at < rows.size; at++) {
        write_bits(&writer, codes->symbols[row[at]]);
    }
    return writer;
}

static void make_room(Heap *heap, Buffer *out, BitWriter *writer, size_t room) {
    ARRAY_RESERVE(heap, *out, out->count + room);
    writer->next = (uint8_t *)out->items + out->count;
}

static void note_written(Buffer *out, const BitWriter *writer) {
    out->count = (size_t)(writer->next - (uint8_t *)out->items);
}

void deflate_rows(Heap *heap, const Rows *rows, Buffer *out) {
    uint8_t *row = heap_alloc(heap, rows->size, 1);
    Codes codes;
    fit_codes(rows, row, &codes);
    BitWriter writer = {0};
    make_room(heap, out, &writer, ROOM_FOR_HEADER);
    write_header(&writer, &codes, rows->period);
    uint32_t check = 1;
    for (int y = 0; y < rows->count; y++) {
        note_written(out, &writer);
        make_room(heap, out, &writer, 2 * rows->size + 4 * (size_t)WORD); // and for the ending
        rows->read(rows->context, y, row);
        check = libdeflate_adler32(check, row, rows->size);
        writer = write_row(writer, *rows, row, &codes);
    }
    write_bits(&writer, codes.symbols[END_OF_BLOCK]);
    write_bits(&writer, (Code){0, -writer.length % 8});
    write_bits(&writer, (Code){__builtin_bswap32(check), 32});
    note_written(out, &writer);
    heap_free(heap, row);
}
