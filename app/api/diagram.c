// How a class's states nest, and the layout of their diagram.
#include "app/api/inspecting.h"
#include "film/diagram_layout.h"

typedef struct {
    tk_world *world;
    const MachineClass *class;
    tk_diagram_info *info;
} DiagramQuery;

tk_status tk_state_parent(tk_world *world, size_t class_number, size_t state, size_t *parent) {
    const MachineClass *class = class_numbered(world, class_number);
    if (!class || check_number(world, "state", state, class->states.count) != TK_OK) {
        return TK_BAD_CALL;
    }
    int found = class->states.items[state].parent;
    *parent = found == NO_PARENT ? TK_NO_STATE : (size_t)found;
    return TK_OK;
}

static tk_diagram_arrow public_arrow(Heap *heap, const DiagramArrow *arrow) {
    double *points = HEAP_ARRAY(heap, double, 2 * arrow->points.count);
    for (size_t at = 0; at < arrow->points.count; at++) {
        points[2 * at] = arrow->points.items[at].x;
        points[2 * at + 1] = arrow->points.items[at].y;
    }
    return (tk_diagram_arrow){.from =
                                  arrow->from == DIAGRAM_START ? TK_NO_STATE : (size_t)arrow->from,
                              .to = (size_t)arrow->to,
                              .points = points,
                              .point_count = arrow->points.count,
                              .label = arrow->label,
                              .label_x = arrow->label_box.x,
                              .label_y = arrow->label_box.y + arrow->label_box.height / 2};
}

static void describe_diagram(void *context) {
    const DiagramQuery *query = context;
    size_t count = diagram_state_count(query->class);
    *query->info = (tk_diagram_info){0};
    if (count == 0 || count > MAX_DIAGRAM_STATES) {
        return;
    }
    Heap *heap = brief_heap(query->world);
    DiagramLayout layout = diagram_lay_out(heap, query->class, NULL);
    tk_diagram_node *nodes = HEAP_ARRAY(heap, tk_diagram_node, layout.nodes.count);
    tk_diagram_arrow *arrows = HEAP_ARRAY(heap, tk_diagram_arrow, layout.arrows.count);
    *query->info = (tk_diagram_info){.width = layout.width,
                                     .height = layout.height,
                                     .nodes = nodes,
                                     .node_count = layout.nodes.count,
                                     .arrows = arrows,
                                     .arrow_count = layout.arrows.count};
    ARRAY_EACH (const DiagramNode, node, layout.nodes) {
        *nodes++ = (tk_diagram_node){.state = (size_t)node->state,
                                     .x = node->box.x,
                                     .y = node->box.y,
                                     .width = node->box.width,
                                     .height = node->box.height,
                                     .name = node->name,
                                     .name_x = node->name_at.x,
                                     .name_y = node->name_at.y};
    }
    ARRAY_EACH (const DiagramArrow, arrow, layout.arrows) {
        *arrows++ = public_arrow(heap, arrow);
    }
}

tk_status tk_diagram(tk_world *world, size_t class_number, tk_diagram_info *info) {
    const MachineClass *class = class_numbered(world, class_number);
    return class ? world_try(world, describe_diagram, &(DiagramQuery){world, class, info})
                 : TK_BAD_CALL;
}
