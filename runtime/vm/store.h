// Texts and lists. Those that no slot refers to any more are collected between instructions, never
// while C code is at work; a Module that keeps a value for longer marks it.
#pragma once

#include "runtime/base/array.h"
#include "runtime/vm/value.h"

typedef struct World World;

typedef struct {
    uint64_t hash;
    uint32_t next; // in its hash bucket, from 1
    int32_t event; // the event that it labels, or -1
    uint32_t size;
    bool marked;
    char bytes[];
} Text;

// Lists are values: one that two slots may hold is `shared`, and is copied before a change.
typedef struct {
    Value *slots;
    size_t count, capacity; // in elements, from `slots` on
    size_t dropped;         // elements before `slots` that are gone, while their memory is not
    int width;              // slots an element
    bool shared, marked;
    Value room[]; // for the slots of a short one
} List;

#define MAX_LIST_LENGTH 50000000
#define MAX_TEXT_SIZE 100000000
#define MAX_STORE_SIZE (1536 << 20)

typedef struct {
    ARRAY(Text *) texts; // NULL where free
    ARRAY(List *) lists;
    ARRAY(uint32_t) free_texts, free_lists;
    ARRAY(uint32_t) buckets;
    ARRAY(List *) unscanned, spare_lists;
    // The new ones, if `notes_young` is set; whoever set it empties this.
    ARRAY(uint32_t) young_lists;
    bool notes_young;
    size_t constant_texts;
    size_t bytes, threshold; // a collection is due when the first passes the second
} Store;

// Enters the bytecode's texts, each under its index.
void store_open(World *world);
// Counts memory towards the next collection.
void store_charge(World *world, size_t bytes);

Value text_new(World *world, const char *bytes, size_t size);
Value text_from(World *world, const char *text);
Text *text_of(World *world, Value text);
static inline const char *text_bytes(World *world, Value text) {
    return text_of(world, text)->bytes;
}

// The elements are zero.
Value list_new(World *world, size_t count, int width);
List *list_of(World *world, Value list);
// The list itself if nothing else holds it, or else a copy.
Value list_to_change(World *world, Value list);
void list_append(World *world, Value list, const Value *element);
// Appends so many elements, which must not be the list's own.
void list_append_all(World *world, Value list, const Value *elements, size_t count);
// Takes out the elements from `first` up to `end`, at the cost of the shorter rest.
void list_remove(World *world, List *list, size_t first, size_t end);
// Frees a list at once, for a caller who knows that nothing will read it again. The index is that
// of its handle.
void list_free(World *world, uint32_t index);
// Notes that one more slot holds the value, if it is a list.
void value_share(World *world, Value value);

// Lists compare by their elements.
bool slots_equal(World *world, const Value *a, const Value *b, int width);
// Appends the value as `print` writes it.
void slots_format(World *world, Buffer *out, Type type, const Value *slots);

void store_mark(World *world, const Value *slots, size_t count);
// Frees what is out of reach. `world->vm.top` bounds the live part of the stack.
void store_collect(World *world);
