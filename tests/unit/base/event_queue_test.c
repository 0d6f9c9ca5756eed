#include "runtime/base/event_queue.h"
#include "runtime/base/random.h"
#include "tests/support/support.h"

enum { ITEMS = 60, CHANGES = 10000 };

typedef struct {
    Tick due; // TICK_NEVER while it is out
    int set_at;
    EventHandle event_handle;
} Item;

static Item *first_by_search(Item *items) {
    Item *first = items;
    for (Item *item = items; item < items + ITEMS; item++) {
        if (item->due < first->due || (item->due == first->due && item->set_at < first->set_at)) {
            first = item;
        }
    }
    return first;
}

START_TEST(it_agrees_with_a_search_under_random_changes) {
    Heap heap = heap_open(&system_allocator);
    Random random = {1};
    EventQueue event_queue = {0};
    Item items[ITEMS];
    for (int at = 0; at < ITEMS; at++) {
        items[at] = (Item){TICK_NEVER};
    }
    for (int change = 0; change < CHANGES; change++) {
        Item *item = &items[random_bits(&random) % ITEMS];
        uint64_t choice = random_bits(&random) % 5;
        if (choice == 0) {
            event_queue_cancel(&event_queue, &item->event_handle);
            item->due = TICK_NEVER;
        } else if (choice == 1 && event_queue_next(&event_queue) < TICK_NEVER) {
            item = first_by_search(items);
            ck_assert_ptr_eq(CONTAINER_OF(event_queue_pop(&event_queue), Item, event_handle), item);
            item->due = TICK_NEVER;
        } else {
            item->due = (Tick)(random_bits(&random) % 12) - 3;
            item->set_at = change;
            event_queue_set(&heap, &event_queue, &item->event_handle, item->due);
        }
        ck_assert(event_queue_due(&event_queue, &item->event_handle) == item->due &&
                  event_queue_next(&event_queue) == first_by_search(items)->due);
    }
    heap_close(&heap);
}

START_TEST(usual_periods_are_whole_ticks) {
    static const int rates[] = {3, 10, 24, 25, 30, 60, 144, 240, 1000, 44100, 48000};
    for (size_t at = 0; at < COUNT_OF(rates); at++) {
        ck_assert_int_eq(rates[at] * tick_from_seconds(1.0 / rates[at]), TICKS_PER_SECOND);
    }
    ck_assert_int_eq(tick_from_seconds(1e300), TICK_NEVER);
    ck_assert_int_eq(tick_from_seconds(-1e300), -TICK_NEVER);
}

Suite *event_queue_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("event_queue", &tests);
    tcase_add_test(tests, it_agrees_with_a_search_under_random_changes);
    tcase_add_test(tests, usual_periods_are_whole_ticks);
    return suite;
}
