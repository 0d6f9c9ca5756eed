#include "verify/timed/symmetry.h"

#include <string.h>

// Sorting takes the square of this for each move.
#define MAX_MEMBERS 64

typedef struct {
    ARRAY(Field *) fields; // its machine's, and its variables'
    // For each holder, whether it names this member; then each field's length and words.
    Words value;
} FamilyMember;

struct Symmetry {
    Search *search;
    size_t first, count; // the machines' numbers
    FamilyMember members[MAX_MEMBERS];
    size_t order[MAX_MEMBERS]; // which member each place takes its value from
    size_t place[MAX_MEMBERS]; // and the way back
    ARRAY(Field *) holders;
    Words held;
};

// Queues and events know machines by their place, and a task knows its machine's block.
static bool acts_alone(const MachineClass *class) {
    ARRAY_EACH (const Action, action, class->actions) {
        if ((action->trigger != TRIGGER_NONE && action->trigger != TRIGGER_AFTER) ||
            action->operation == OPERATION_SEND) {
            return false;
        }
    }
    return !class->inner_classes.count && class->parent == 0;
}

static void add_fields(Symmetry *symmetry, const MachineClass *class) {
    Search *search = symmetry->search;
    ARRAY_EACH (Field, field, search->snapshot->fields) {
        if (field->machine && field->machine->class == class) {
            size_t member = (size_t)field->machine->number - symmetry->first;
            ARRAY_PUSH(search->heap, symmetry->members[member].fields, field);
        }
        ARRAY_EACH (const uint32_t, slot, search->model->index_holders) {
            if (field->kind == FIELD_VARIABLE && field->slot == *slot) {
                ARRAY_PUSH(search->heap, symmetry->holders, field);
            }
        }
    }
}

Symmetry *symmetry_new(Search *search) {
    const Simulation *simulation = search->simulation;
    int number = search->model->symmetric_class;
    const MachineClass *class = &simulation->program->classes.items[number];
    size_t count = simulation->blocks[number].count;
    if (count < 2 || count > MAX_MEMBERS || !acts_alone(class) || search->snapshot->lone_tasks) {
        return NULL;
    }
    ARRAY_EACH (const Deadline, deadline, simulation->invariants.deadlines) {
        if (deadline->property.clause->owner == number) {
            return NULL;
        }
    }
    Symmetry *symmetry = HEAP_NEW(search->heap, Symmetry);
    *symmetry = (Symmetry){.search = search, .count = count};
    while (simulation->machines.items[symmetry->first].class != class) {
        symmetry->first++;
    }
    add_fields(symmetry, class);
    return symmetry;
}

static int compare_members(const Symmetry *symmetry, size_t a, size_t b) {
    const Words *left = &symmetry->members[a].value, *right = &symmetry->members[b].value;
    if (left->count != right->count) {
        return left->count < right->count ? -1 : 1;
    }
    return memcmp(left->items, right->items, left->count * sizeof(uint64_t));
}

static bool names(uint64_t word, size_t member) {
    return (Value){.bits = word}.number == (double)member;
}

static void read_member(Symmetry *symmetry, size_t number) {
    Search *search = symmetry->search;
    FamilyMember *member = &symmetry->members[number];
    member->value.count = 0;
    ARRAY_EACH (const uint64_t, word, symmetry->held) {
        ARRAY_PUSH(search->heap, member->value, names(*word, number));
    }
    ARRAY_EACH (Field *, field, member->fields) {
        size_t length = member->value.count;
        ARRAY_PUSH(search->heap, member->value, 0);
        snapshot_get_packed(search->snapshot, *field, search->heap, &member->value);
        member->value.items[length] = member->value.count - length - 1;
    }
}

static void move_member(Symmetry *symmetry, size_t from, size_t to) {
    Snapshot *snapshot = symmetry->search->snapshot;
    const uint64_t *run = symmetry->members[from].value.items;
    ARRAY_EACH (Field *, holder, symmetry->holders) {
        if (*run++) {
            uint64_t index = value_number((double)to).bits;
            snapshot_set_packed(snapshot, *holder, &index, 1);
        }
    }
    ARRAY_EACH (Field *, field, symmetry->members[to].fields) {
        snapshot_set_packed(snapshot, *field, run + 1, *run);
        run += *run + 1;
    }
}

void symmetry_sort(Symmetry *symmetry) {
    Search *search = symmetry->search;
    size_t *order = symmetry->order;
    symmetry->held.count = 0;
    ARRAY_EACH (Field *, holder, symmetry->holders) {
        snapshot_get_packed(search->snapshot, *holder, search->heap, &symmetry->held);
    }
    for (size_t member = 0; member < symmetry->count; member++) {
        read_member(symmetry, member);
        size_t at = member;
        for (; at && compare_members(symmetry, order[at - 1], member) > 0; at--) {
            order[at] = order[at - 1];
        }
        order[at] = member;
    }
    for (size_t at = 0; at < symmetry->count; at++) {
        symmetry->place[order[at]] = at;
        if (order[at] != at) {
            move_member(symmetry, order[at], at);
        }
    }
}

// `count` or more for a clock of no member.
static size_t member_of(const Symmetry *symmetry, const MovedClock *moved) {
    return moved->clock.kind == TIMES_TIMER ? moved->clock.owner - symmetry->first : SIZE_MAX;
}

void symmetry_rename(const Symmetry *symmetry, MovedClock *clocks, size_t count) {
    for (size_t at = 0; at < count; at++) {
        size_t member = member_of(symmetry, &clocks[at]);
        if (member < symmetry->count) {
            clocks[at].clock.owner = (uint32_t)(symmetry->first + symmetry->place[member]);
        }
    }
}

static bool comes_before(const MovedClock *a, const MovedClock *b, Dbm before) {
    if (a->clock.least != b->clock.least || a->clock.most != b->clock.most) {
        return a->clock.least != b->clock.least ? a->clock.least < b->clock.least
                                                : a->clock.most < b->clock.most;
    }
    return *dbm_at(before, a->source, b->source) < *dbm_at(before, b->source, a->source);
}

// Members that are alike stand side by side, and have as many timers each.
void symmetry_order_clocks(const Symmetry *symmetry, MovedClocks *clocks, Dbm before) {
    MovedClock *items = clocks->items;
    for (size_t first = 0, each = 1; first < clocks->count; first += each) {
        size_t member = member_of(symmetry, &items[first]);
        for (each = 1; first + each < clocks->count && member < symmetry->count &&
                       member_of(symmetry, &items[first + each]) == member;) {
            each++;
        }
        for (size_t at = first;
             member && member < symmetry->count &&
             !compare_members(symmetry, symmetry->order[member - 1], symmetry->order[member]) &&
             comes_before(&items[at], &items[at - each], before);
             at -= each, member--) {
            for (size_t timer = at; timer < at + each; timer++) {
                MovedClock later = items[timer];
                items[timer] = items[timer - each];
                items[timer - each] = later;
                items[timer].clock.owner++;
                items[timer - each].clock.owner--;
            }
        }
    }
}
