// A URDF file, from its bytes to a tree of links.
#include "runtime/geometry/import/urdf.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>

typedef struct {
    Heap heap;
    const char *text;
    size_t size;
} RobotReading;

static size_t count_links(const UrdfLink *link) {
    size_t count = 1;
    for (const UrdfLink *child = link->first_child; child; child = child->next_sibling) {
        count += count_links(child);
    }
    return count;
}

static void read_robot(void *context) {
    RobotReading *reading = context;
    const Urdf *robot = urdf_parse(&reading->heap, "a.urdf", reading->text, reading->size);
    if (count_links(robot->root) != robot->links.count) {
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    RobotReading reading = {heap_open(&system_allocator), (const char *)bytes, size};
    heap_try(&reading.heap, read_robot, &reading);
    heap_close(&reading.heap);
    return 0;
}
