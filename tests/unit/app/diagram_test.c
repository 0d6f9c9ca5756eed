// The layout of diagrams, on random charts.
#include "app/tookima.h"
#include "runtime/base/array.h"
#include "runtime/base/random.h"
#include "tests/support/support.h"

typedef struct {
    double x, y, width, height;
} Area;

static Area area_of(const tk_diagram_node *node) {
    return (Area){node->x, node->y, node->width, node->height};
}

static bool covers(Area area, double x, double y, double margin) {
    return x > area.x - margin && x < area.x + area.width + margin && y > area.y - margin &&
           y < area.y + area.height + margin;
}

static bool overlap(Area a, Area b) {
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height &&
           b.y < a.y + a.height;
}

static tk_world *world_of(const char *text, tk_program **program) {
    tk_world *world = NULL;
    tk_script script = {"chart.tk", text};
    ck_assert_int_eq(
        tk_compile(&(tk_program_options){.scripts = &script, .script_count = 1}, program), TK_OK);
    tk_world_options options = tk_world_defaults();
    ck_assert_int_eq(tk_open(*program, &options, &world), TK_OK);
    return world;
}

static bool holds(tk_world *world, size_t outer, size_t inner) {
    while (inner != outer && inner != TK_NO_STATE) {
        ck_assert(!tk_state_parent(world, 1, inner, &inner));
    }
    return inner == outer;
}

static const char *random_chart(Heap *heap, uint64_t seed) {
    Random random = random_stream(seed, "chart");
    Buffer text = {0};
    unsigned parents = (unsigned)seed % 4, count = 3 * parents + 3;
    buffer_add(heap, &text, "DEF_ESM(M, \"s0\") BEGIN_ESM(M)\n");
    for (unsigned at = 0; at < parents; at++) {
        buffer_printf(heap, &text, "STATE(\"s%u\", [\"s%u\", \"s%u\", \"s%u\"])\n",
                      3 * at + (unsigned)(random_bits(&random) % 3), 3 * at + 3, 3 * at + 4,
                      3 * at + 5);
    }
    for (unsigned at = 0; at < 2 * count; at++) {
        unsigned from = (unsigned)(random_bits(&random) % count);
        buffer_printf(heap, &text, "ACTION(M, \"s%u\", AFTER(1), NO_TASK, \"s%u\")\n", from,
                      (unsigned)(random_bits(&random) % count));
    }
    buffer_add(heap, &text, "END_ESM");
    return buffer_text(&text);
}

static void check_arrow(tk_world *world, const tk_diagram_arrow *arrow,
                        const tk_diagram_node *node) {
    const double *tip = arrow->points + 2 * arrow->point_count - 2;
    Area area = area_of(node);
    if (node->state == arrow->to) {
        ck_assert(covers(area, tip[0], tip[1], 0.1) && !covers(area, tip[0], tip[1], -2.1));
    }
    if (node->state == arrow->from) {
        ck_assert(covers(area, arrow->points[0], arrow->points[1], 0.1));
    }
    if (!holds(world, node->state, arrow->from) && !holds(world, node->state, arrow->to)) {
        for (const double *at = arrow->points; at <= tip; at += 2) {
            ck_assert(!covers(area, at[0], at[1], 0));
        }
        ck_assert(!*arrow->label ||
                  !overlap(area, (Area){arrow->label_x, arrow->label_y - 6, 55, 12}));
    }
}

START_TEST(boxes_nest_and_arrows_keep_clear_of_other_states) {
    for (uint64_t seed = 0; seed < 24; seed++) {
        Heap heap = heap_open(&system_allocator);
        tk_program *program;
        tk_world *world = world_of(random_chart(&heap, seed), &program);
        tk_diagram_info diagram;
        ck_assert(!tk_diagram(world, 1, &diagram) && diagram.node_count > 0);
        for (const tk_diagram_node *a = diagram.nodes; a < diagram.nodes + diagram.node_count;
             a++) {
            for (const tk_diagram_node *b = diagram.nodes; b < a; b++) {
                ck_assert(holds(world, b->state, a->state)
                              ? covers(area_of(b), a->x, a->y, 0) &&
                                    covers(area_of(b), a->x + a->width, a->y + a->height, 0)
                              : !overlap(area_of(a), area_of(b)));
            }
            for (size_t at = 0; at < diagram.arrow_count; at++) {
                check_arrow(world, &diagram.arrows[at], a);
            }
        }
        tk_close(world);
        tk_program_free(program);
        heap_close(&heap);
    }
}

static double side_of(const double *from, const double *point) {
    return (from[2] - from[0]) * (point[1] - from[1]) - (from[3] - from[1]) * (point[0] - from[0]);
}

static bool cross(const tk_diagram_arrow *a, const tk_diagram_arrow *b) {
    for (const double *p = a->points; p < a->points + 2 * a->point_count - 2; p += 2) {
        for (const double *q = b->points; q < b->points + 2 * b->point_count - 2; q += 2) {
            if ((side_of(p, q) < 0) != (side_of(p, q + 2) < 0) &&
                (side_of(q, p) < 0) != (side_of(q, p + 2) < 0)) {
                return true;
            }
        }
    }
    return false;
}

START_TEST(a_ring_with_a_common_stop_has_no_crossings) {
    tk_program *program;
    tk_world *world = world_of(
        "DEF_EVENT(STOP) DEF_ESM(M, \"a\") BEGIN_ESM(M)\n"
        "ACTION(M, \"c\", AFTER(1), NO_TASK, \"d\") ACTION(M, \"a\", AFTER(1), NO_TASK, \"b\")\n"
        "ACTION(M, \"e\", AFTER(1), NO_TASK, \"a\") ACTION(M, \"b\", AFTER(1), NO_TASK, \"c\")\n"
        "ACTION(M, \"d\", AFTER(1), NO_TASK, \"e\")\n"
        "ACTION(M, [\"b\", \"c\", \"d\"], STOP, NO_TASK, \"a\") END_ESM",
        &program);
    tk_diagram_info diagram;
    ck_assert(!tk_diagram(world, 1, &diagram) && diagram.arrow_count == 8);
    for (size_t at = 0; at < diagram.arrow_count; at++) {
        for (size_t other = 0; other < at; other++) {
            ck_assert(!cross(&diagram.arrows[at], &diagram.arrows[other]));
        }
    }
    tk_close(world);
    tk_program_free(program);
}

Suite *diagram_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("diagram", &tests);
    tcase_add_test(tests, boxes_nest_and_arrows_keep_clear_of_other_states);
    tcase_add_test(tests, a_ring_with_a_common_stop_has_no_crossings);
    return suite;
}
