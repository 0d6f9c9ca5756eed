#include "runtime/vm/world.h"

#include <string.h>

#define LEAST_THRESHOLD ((size_t)2 << 20)
// Short lists all have this much room, so that a dead one's memory can serve the next.
#define SHORT_LIST_SLOTS 16

static size_t text_cost(const Text *text) {
    return sizeof *text + text->size;
}

static size_t list_cost(const List *list) {
    return sizeof *list + (list->dropped + list->capacity) * list->width * sizeof(Value);
}

void store_charge(World *world, size_t bytes) {
    world->store.bytes += bytes;
    if (world->store.bytes > world->store.threshold && world->fuel > 0) {
        // The interpreter stops for fuel at its next loop or call, and collects there.
        world->vm.spare_fuel += world->fuel;
        world->fuel = 0;
    }
}

static void link_text(Store *store, uint32_t index) {
    Text *text = store->texts.items[index];
    uint32_t *bucket = &store->buckets.items[text->hash & (store->buckets.count - 1)];
    text->next = *bucket;
    *bucket = index + 1;
}

static void rebuild_buckets(World *world) {
    Store *store = &world->store;
    size_t count = 64;
    while (count < 2 * store->texts.count) {
        count *= 2;
    }
    ARRAY_RESERVE(world->heap, store->buckets, count);
    store->buckets.count = count;
    memset(store->buckets.items, 0, count * sizeof *store->buckets.items);
    for (uint32_t index = 0; index < store->texts.count; index++) {
        if (store->texts.items[index]) {
            link_text(store, index);
        }
    }
}

void store_open(World *world) {
    world->store.threshold = LEAST_THRESHOLD;
    rebuild_buckets(world);
    ARRAY_EACH (const char *const, text, world->bytecode->texts) {
        text_from(world, *text);
    }
    world->store.constant_texts = world->store.texts.count;
}

Value text_new(World *world, const char *bytes, size_t size) {
    Store *store = &world->store;
    if (size > MAX_TEXT_SIZE) {
        world_fail(world, "a text may hold %d bytes at most", MAX_TEXT_SIZE);
    }
    uint64_t hash = hash_bytes(bytes, size);
    for (uint32_t at = store->buckets.items[hash & (store->buckets.count - 1)]; at;) {
        const Text *text = store->texts.items[at - 1];
        if (text->hash == hash && text->size == size && memcmp(text->bytes, bytes, size) == 0) {
            return value_handle(TAG_TEXT, at - 1);
        }
        at = text->next;
    }
    if (store->texts.count >= store->buckets.count) {
        rebuild_buckets(world);
    }
    Text *text = heap_alloc(world->heap, 1, sizeof *text + size + 1);
    *text = (Text){.hash = hash, .event = -1, .size = (uint32_t)size};
    memcpy(text->bytes, bytes, size);
    uint32_t index = (uint32_t)store->texts.count;
    if (store->free_texts.count) {
        index = store->free_texts.items[--store->free_texts.count];
        store->texts.items[index] = text;
    } else {
        ARRAY_PUSH(world->heap, store->texts, text);
    }
    link_text(store, index);
    store_charge(world, text_cost(text));
    world->fuel -= (int64_t)(size / 2);
    return value_handle(TAG_TEXT, index);
}

Value text_from(World *world, const char *text) {
    return text_new(world, text, strlen(text));
}

// These two take any bits, since stale stack slots are scanned too.
static Text *find_text(const Store *store, Value value) {
    uint32_t index = (uint32_t)value.bits;
    return value_has_tag(value, TAG_TEXT) && index < store->texts.count ? store->texts.items[index]
                                                                        : NULL;
}

static List *find_list(const Store *store, Value value) {
    uint32_t index = (uint32_t)value.bits;
    return value_has_tag(value, TAG_LIST) && index < store->lists.count ? store->lists.items[index]
                                                                        : NULL;
}

Text *text_of(World *world, Value text) {
    Text *found = find_text(&world->store, text);
    if (!found) {
        world_fail(world, "a text is used before it has a value");
    }
    return found;
}

List *list_of(World *world, Value list) {
    List *found = find_list(&world->store, list);
    if (!found) {
        world_fail(world, "a list is used before it has a value");
    }
    return found;
}

static void check_length(World *world, size_t count) {
    if (count > MAX_LIST_LENGTH) {
        world_fail(world, "a list may hold %d elements at most", MAX_LIST_LENGTH);
    }
}

static Value *block_of(const List *list) {
    return list->slots - list->dropped * list->width;
}

static bool is_short(const List *list) {
    return block_of(list) == list->room;
}

static List *list_with_room(World *world, size_t count, int width) {
    Store *store = &world->store;
    if (count * width > SHORT_LIST_SLOTS) {
        List *list = HEAP_NEW(world->heap, List);
        *list = (List){.count = count, .capacity = count, .width = width};
        list->slots = HEAP_ARRAY(world->heap, Value, count * width);
        return list;
    }
    List *list = store->spare_lists.count
                     ? store->spare_lists.items[--store->spare_lists.count]
                     : heap_alloc(world->heap, 1, sizeof(List) + SHORT_LIST_SLOTS * sizeof(Value));
    *list = (List){.slots = list->room,
                   .count = count,
                   .capacity = width > 1 ? SHORT_LIST_SLOTS / (size_t)width : SHORT_LIST_SLOTS,
                   .width = width};
    memset(list->room, 0, SHORT_LIST_SLOTS * sizeof(Value));
    return list;
}

void list_free(World *world, uint32_t index) {
    Store *store = &world->store;
    List *list = store->lists.items[index];
    ARRAY_PUSH(world->heap, store->free_lists, index);
    store->lists.items[index] = NULL;
    store->bytes -= list_cost(list);
    if (is_short(list)) {
        ARRAY_PUSH(world->heap, store->spare_lists, list);
    } else {
        heap_free(world->heap, block_of(list));
        heap_free(world->heap, list);
    }
}

Value list_new(World *world, size_t count, int width) {
    Store *store = &world->store;
    check_length(world, count);
    List *list = list_with_room(world, count, width);
    uint32_t index = (uint32_t)store->lists.count;
    if (store->free_lists.count) {
        index = store->free_lists.items[--store->free_lists.count];
        store->lists.items[index] = list;
    } else {
        ARRAY_PUSH(world->heap, store->lists, list);
    }
    if (store->notes_young) {
        ARRAY_PUSH(world->heap, store->young_lists, index);
    }
    store_charge(world, list_cost(list));
    world->fuel -= (int64_t)(count * width / 2 + 16);
    return value_handle(TAG_LIST, index);
}

void value_share(World *world, Value value) {
    List *list = find_list(&world->store, value);
    if (list) {
        list->shared = true;
    }
}

Value list_to_change(World *world, Value list) {
    const List *old = list_of(world, list);
    if (!old->shared) {
        return list;
    }
    Value copy = list_new(world, old->count, old->width);
    Value *slots = list_of(world, copy)->slots;
    memcpy(slots, old->slots, old->count * old->width * sizeof *slots);
    for (size_t at = 0; at < old->count * old->width; at++) {
        value_share(world, slots[at]);
    }
    return copy;
}

// Leaves room for as many elements again, so that the cost of moving them is constant for each.
static void make_room(World *world, List *list, size_t count) {
    check_length(world, count);
    size_t element_size = list->width * sizeof(Value);
    if (list->dropped) {
        list->slots = memmove(block_of(list), list->slots, list->count * element_size);
        list->capacity += list->dropped;
        list->dropped = 0;
    }
    size_t wanted = count + list->count < MAX_LIST_LENGTH ? count + list->count : MAX_LIST_LENGTH;
    if (wanted <= list->capacity) {
        return;
    }
    Value *slots =
        heap_resize(world->heap, is_short(list) ? NULL : list->slots, wanted, element_size);
    if (is_short(list)) {
        memcpy(slots, list->room, list->count * element_size);
    }
    store_charge(world, (wanted - list->capacity) * element_size);
    list->slots = slots;
    list->capacity = wanted;
}

void list_append(World *world, Value list, const Value *element) {
    List *to = list_of(world, list);
    if (to->count == to->capacity) {
        make_room(world, to, to->count + 1);
    }
    slots_copy(to->slots + to->count++ * to->width, element, to->width);
}

void list_append_all(World *world, Value list, const Value *elements, size_t count) {
    List *to = list_of(world, list);
    if (to->count + count > to->capacity) {
        make_room(world, to, to->count + count);
    }
    memcpy(to->slots + to->count * to->width, elements, count * to->width * sizeof(Value));
    to->count += count;
    world->fuel -= (int64_t)count;
}

void list_remove(World *world, List *list, size_t first, size_t end) {
    size_t width = (size_t)list->width, gone = end - first, after = list->count - end;
    if (first < after) {
        memmove(list->slots + gone * width, list->slots, first * width * sizeof(Value));
        list->slots += gone * width;
        list->dropped += gone;
        list->capacity -= gone;
    } else {
        memmove(list->slots + first * width, list->slots + end * width,
                after * width * sizeof(Value));
    }
    list->count -= gone;
    world->fuel -= (int64_t)(first < after ? first : after) / 8;
}

void store_mark(World *world, const Value *slots, size_t count) {
    Store *store = &world->store;
    for (size_t at = 0; at < count; at++) {
        Text *text = find_text(store, slots[at]);
        List *list = find_list(store, slots[at]);
        if (text) {
            text->marked = true;
        } else if (list && !list->marked) {
            list->marked = true;
            ARRAY_PUSH(world->heap, store->unscanned, list);
        } else if (value_has_tag(slots[at], TAG_ACTOR)) {
            world->hooks.mark_actor(world, slots[at]);
        }
    }
}

// Returns the size of the roots, which the next collection's cost is spread over.
static size_t mark_roots(World *world) {
    size_t slots = world->variables.count + (size_t)(world->vm.top - world->vm.stack);
    store_mark(world, world->variables.items, world->variables.count);
    store_mark(world, world->vm.stack, (size_t)(world->vm.top - world->vm.stack));
    for (Task *task = world->tasks.first; task; task = task->next_alive) {
        store_mark(world, task->stack.items, task->stack.count);
        slots += task->stack.count;
    }
    if (world->hooks.mark_roots) {
        slots += world->hooks.mark_roots(world);
    }
    MODULES_TELL(world, mark, );
    return slots * sizeof(Value);
}

static size_t sweep_values(World *world) {
    Store *store = &world->store;
    size_t kept = 0;
    for (uint32_t at = (uint32_t)store->constant_texts; at < store->texts.count; at++) {
        Text *text = store->texts.items[at];
        if (text && (text->marked || text->event >= 0)) {
            text->marked = false;
            kept += text_cost(text);
        } else if (text) {
            ARRAY_PUSH(world->heap, store->free_texts, at);
            store->texts.items[at] = NULL;
            heap_free(world->heap, text);
        }
    }
    for (uint32_t at = 0; at < store->lists.count; at++) {
        List *list = store->lists.items[at];
        if (list && list->marked) {
            list->marked = false;
            kept += list_cost(list);
        } else if (list) {
            list_free(world, at);
        }
    }
    rebuild_buckets(world);
    return kept;
}

void store_collect(World *world) {
    Store *store = &world->store;
    size_t root_bytes = mark_roots(world);
    while (store->unscanned.count) {
        const List *list = store->unscanned.items[--store->unscanned.count];
        store_mark(world, list->slots, list->count * list->width);
    }
    world->hooks.sweep_actors(world);
    store->bytes = sweep_values(world);
    store->threshold = 2 * store->bytes + root_bytes + LEAST_THRESHOLD;
    if (store->bytes > MAX_STORE_SIZE) {
        world_fail(world, "the script's lists and texts take over %d MB, which is the limit",
                   MAX_STORE_SIZE >> 20);
    }
}
