#include "runtime/vm/time_formula.h"
#include "runtime/vm/world.h"

#include <string.h>

#define NATIVE_FUEL 12

// A closure is a list: these, and then the registers that it captured.
enum { CLOSURE_ENTRY, CLOSURE_SELF, CLOSURE_HEADER };

// Where a run starts, and where it stopped if it waits.
typedef struct {
    const Instruction *pc;
    Value *registers, *top;
    uint32_t self;
    bool may_collect;
} Activation;

typedef union {
    Value value;
    const Instruction *instruction;
} ReturnSlot;

static const SourceSpan *place_at(const World *world, const Instruction *pc) {
    return &world->bytecode->spans.items[pc - world->bytecode->code.items];
}

static _Noreturn void fail_at(World *world, const Instruction *pc, const char *message) {
    world_fail_at(world, place_at(world, pc), "%s", message);
}

static _Noreturn void fail_index(World *world, const Instruction *pc, double index, size_t count) {
    const SourceSpan *span = place_at(world, pc);
    if (index != floor(index)) {
        world_fail_at(world, span, "the index %.10g is not a whole number", index);
    }
    if (count == 0) {
        world_fail_at(world, span, "the index %.10g is out of range: the list is empty", index);
    }
    world_fail_at(world, span, "the index %.10g is out of range: it must be from 0 to %zu", index,
                  count - 1);
}

static void refuel(World *world, const Instruction *pc, Value *registers, bool may_collect) {
    world->span = place_at(world, pc);
    world->vm.frame = registers;
    world->fuel += world->vm.spare_fuel;
    world->vm.spare_fuel = 0;
    if (world->fuel < 0) {
        world_fail(world, "this loop or recursion never ends: it has run for the limit of about "
                          "a billion operations while no time passed");
    }
    if (world->store.bytes > 2 * (size_t)MAX_STORE_SIZE) {
        world_fail(world, "the script's lists and texts take over %d MB, which is the limit",
                   MAX_STORE_SIZE >> 20);
    }
    if (may_collect && world->store.bytes > world->store.threshold) {
        world->vm.top = registers + world->bytecode->largest_frame;
        store_collect(world);
    }
}

static void depend_on_slots(World *world, uint32_t slot, int width) {
    for (int part = 0; part < width; part++) {
        observer_watch(world, &world->variable_signals[slot + part]);
    }
}

static Value make_closure(World *world, const Instruction *pc, uint32_t self,
                          const Value *registers) {
    Value closure = list_new(world, CLOSURE_HEADER + pc->other, 1);
    Value *slots = list_of(world, closure)->slots;
    slots[CLOSURE_ENTRY].bits = (uint64_t)(pc + 1 - world->bytecode->code.items);
    slots[CLOSURE_SELF].bits = self;
    for (uint32_t at = 0; at < pc->other; at++) {
        slots[CLOSURE_HEADER + at] = registers[at];
        value_share(world, registers[at]);
    }
    return closure;
}

static inline bool same(Value a, Value b) {
    return a.bits == b.bits || a.number == b.number;
}

#define A (registers[pc->a])
#define B (registers[pc->b])
#define C (registers[pc->c])
#define OTHER (registers[pc->other])
#define DISPATCH() __extension__({ goto *labels[pc->op]; })
#define NEXT() \
    pc++;      \
    DISPATCH()
#define JUMP_IF(condition) \
    if (condition) {       \
        pc += pc->jump;    \
        DISPATCH();        \
    }                      \
    NEXT()
#define ARITHMETIC(expression)      \
    {                               \
        double result = expression; \
        if (!isfinite(result)) {    \
            goto not_finite;        \
        }                           \
        A.number = result;          \
        NEXT();                     \
    }
#define VEC_ARITHMETIC(expression)     \
    {                                  \
        Vec3 result = expression;      \
        if (!vec3_is_finite(result)) { \
            goto not_finite;           \
        }                              \
        slots_set_vec(&A, result);     \
        NEXT();                        \
    }
#define BURN_FUEL()                                         \
    if (--world->fuel < 0) {                                \
        refuel(world, pc, registers, context->may_collect); \
    }

// True when the routine has returned, and false when its task waits.
// NOLINTNEXTLINE(readability-function-size): threaded dispatch needs every opcode in one function
static bool interpret(World *world, Activation *context) {
#define OPCODE_LABEL(name) __extension__ &&op_##name,
    static const void *const labels[] = {OPCODES(OPCODE_LABEL)};
#undef OPCODE_LABEL
    const Instruction *pc = context->pc;
    Value *registers = context->registers;
    uint32_t self = context->self;
    const Value *limit = world->vm.stack + STACK_SLOTS - 2 * world->bytecode->largest_frame;
    uint32_t slot;
    DISPATCH();

op_MOVE:
    A = B;
    NEXT();
op_MOVE_VEC:
    slots_set_vec(&A, slots_vec(&B));
    NEXT();
op_CONSTANT:
    A = pc->k;
    NEXT();
op_SELF:
    A.number = self;
    NEXT();
op_TIME:
    world_depend_on_time(world);
    A.number = tick_to_seconds(world->now);
    NEXT();
op_TIME_AGAINST:
    if (world->observer) {
        world_depend_until(world, tick_of_next_comparison(world->now, B.number));
    }
    A.number = tick_to_seconds(world->now);
    NEXT();
op_TIME_WITH:
    world_depend_on_time(world);
    ARITHMETIC(time_with(world->now, pc->c, B.number))

op_LOAD_OWN:
    slot = self + pc->slot;
    goto load;
op_LOAD_GLOBAL:
    slot = pc->slot;
load:
    if (world->observer && pc->b) {
        depend_on_slots(world, slot, pc->c);
    }
    A = world->variables.items[slot];
    if (pc->c > 1) {
        slots_copy(&A, &world->variables.items[slot], 3);
    }
    NEXT();
op_LOAD_MEMBER:
    slot = (uint32_t)B.number + pc->slot;
    if (world->observer) {
        depend_on_slots(world, slot, pc->c);
    }
    slots_copy(&A, &world->variables.items[slot], pc->c);
    NEXT();
op_STORE_OWN:
    world_store(world, self + pc->slot, &A, pc->c);
    NEXT();
op_STORE_GLOBAL:
    world_store(world, pc->slot, &A, pc->c);
    NEXT();
op_STORE_MEMBER:
    world_store(world, (uint32_t)B.number + pc->slot, &A, pc->c);
    NEXT();

op_ADD:
    ARITHMETIC(B.number + C.number)
op_SUBTRACT:
    ARITHMETIC(B.number - C.number)
op_MULTIPLY:
    ARITHMETIC(B.number * C.number)
op_DIVIDE:
    if (C.number == 0) {
        goto division_by_zero;
    }
    ARITHMETIC(B.number / C.number)
op_MODULO:
    if (C.number == 0) {
        goto division_by_zero;
    }
    A.number = modulo(B.number, C.number);
    NEXT();
op_ADD_K:
    ARITHMETIC(B.number + pc->k.number)
op_MULTIPLY_K:
    ARITHMETIC(B.number * pc->k.number)
op_ADD_PRODUCT_K:
    ARITHMETIC(B.number + C.number * pc->k.number)
op_VEC_ADD:
    VEC_ARITHMETIC(vec3_add(slots_vec(&B), slots_vec(&C)))
op_VEC_SUBTRACT:
    VEC_ARITHMETIC(vec3_sub(slots_vec(&B), slots_vec(&C)))
op_VEC_MULTIPLY:
    VEC_ARITHMETIC(vec3_mul(slots_vec(&B), slots_vec(&C)))
op_VEC_SCALE:
    VEC_ARITHMETIC(vec3_scale(slots_vec(&B), C.number))
op_VEC_DIVIDE:
    if (C.number == 0) {
        goto division_by_zero;
    }
    VEC_ARITHMETIC(vec3(B.number / C.number, (&B)[1].number / C.number, (&B)[2].number / C.number))
op_ELEMENT : {
    world->vm.frame = registers;
    const List *list = list_of(world, B);
    double index = C.number;
    if (!(index >= 0 && index < (double)list->count) || index != (int32_t)index) {
        fail_index(world, pc, index, list->count);
    }
    slots_copy(&A, list->slots + (size_t)index * list->width, list->width);
    NEXT();
}

op_LOOP:
    BURN_FUEL()
op_JUMP:
    pc += pc->jump;
    DISPATCH();
op_IF_LESS:
    JUMP_IF(A.number < OTHER.number);
op_IF_NOT_LESS:
    JUMP_IF(A.number >= OTHER.number);
op_IF_EQUAL:
    JUMP_IF(same(A, OTHER));
op_IF_NOT_EQUAL:
    JUMP_IF(!same(A, OTHER));
op_IF_LESS_K:
    JUMP_IF(A.number < pc->k.number);
op_IF_NOT_LESS_K:
    JUMP_IF(A.number >= pc->k.number);
op_IF_MORE_K:
    JUMP_IF(A.number > pc->k.number);
op_IF_NOT_MORE_K:
    JUMP_IF(A.number <= pc->k.number);
op_IF_EQUAL_K:
    JUMP_IF(same(A, pc->k));
op_IF_NOT_EQUAL_K:
    JUMP_IF(!same(A, pc->k));
op_FOR_NEXT:
    BURN_FUEL()
    JUMP_IF(++A.number < (&A)[1].number);

op_CALL_MEMBER:
    slot = (uint32_t)OTHER.number;
    goto call;
op_CALL:
    slot = self;
call:
    BURN_FUEL()
    registers += pc->a + FRAME_HEADER;
    if (registers > limit) {
        world->vm.frame = NULL;
        fail_at(world, pc, "calls nest too deeply: the stack's limit of 8 MB is reached");
    }
    registers[-2] = (ReturnSlot){.instruction = pc}.value;
    registers[-1].bits = self;
    self = slot;
    pc += pc->jump;
    DISPATCH();
op_RETURN : {
    const Instruction *caller = (ReturnSlot){.value = registers[-2]}.instruction;
    self = (uint32_t)registers[-1].bits;
    registers[-2] = A;
    if (pc->c > 1) {
        slots_copy(registers - 1, &A + 1, 2);
    }
    registers -= caller->a + FRAME_HEADER;
    pc = caller;
    NEXT();
}
op_NATIVE : {
    Call call = {.world = world,
                 .slots = &A,
                 .next = &A,
                 .count = pc->b,
                 .detail = pc->c,
                 .builtin = pc->builtin};
    world->vm.top = &A + pc->b + 3;
    world->span = place_at(world, pc);
    world->vm.frame = registers;
    world->fuel -= NATIVE_FUEL;
    pc->builtin->call(&call);
    if (world->vm.suspend == SUSPEND_NOT) {
        NEXT();
    }
    context->top = &A + pc->b + 3;
    pc += world->vm.suspend == SUSPEND_AFTER;
    world->vm.suspend = SUSPEND_NOT;
    goto wait;
}
op_CLOSURE:
    world->vm.frame = registers;
    A = make_closure(world, pc, self, registers);
    pc += pc->jump;
    DISPATCH();
op_FORK:
op_START:
    world->vm.top = &A;
    world->span = place_at(world, pc);
    world->vm.frame = registers;
    task_fork(world, pc->op == OP_START, pc + 1, self, registers, pc->a);
    pc += pc->jump;
    DISPATCH();
op_JOIN:
    if (world->tasks.running->children == 0) {
        NEXT();
    }
    world->tasks.running->joining = true;
    context->top = &A;
    pc++;
wait:
    context->pc = pc;
    context->registers = registers;
    context->self = self;
    return false;
op_HALT:
    return true;

division_by_zero:
    world->vm.frame = registers;
    fail_at(world, pc, "division by zero");
not_finite:
    world->vm.frame = registers;
    fail_at(world, pc, "the result is not a finite number");
}

static inline bool run(World *world, Activation *context) {
    Value *top = world->vm.top;
    const SourceSpan *span = world->span;
    const Value *frame = world->vm.frame;
    context->may_collect &= world->vm.nested_runs == 0 && !world->observer;
    if (++world->vm.nested_runs > MAX_NESTED_RUNS) {
        world_fail(world, "tasks or live attributes nest over %d deep, which is the limit",
                   MAX_NESTED_RUNS);
    }
    // A built-in that has asked to wait may go on to read live attributes.
    int suspend = world->vm.suspend;
    world->vm.suspend = SUSPEND_NOT;
    bool returned = interpret(world, context);
    world->vm.suspend = suspend;
    world->vm.nested_runs--;
    world->vm.top = top;
    world->span = span;
    world->vm.frame = frame;
    return returned;
}

static inline Value *claim_stack(World *world, size_t count) {
    size_t used = (size_t)(world->vm.top - world->vm.stack);
    if (used + count + 2 * (size_t)world->bytecode->largest_frame > STACK_SLOTS) {
        world_fail(world, "calls nest too deeply: the stack's limit of 8 MB is reached");
    }
    return world->vm.top;
}

void vm_recover(World *world) {
    Interpreter *vm = &world->vm;
    *vm = (Interpreter){.stack = vm->stack, .top = vm->stack, .spare_fuel = vm->spare_fuel};
    world->tasks.running = NULL;
}

Value vm_outermost_return(const World *world) {
    return (ReturnSlot){.instruction = world->bytecode->code.items}.value;
}

static inline Activation outermost_frame(World *world, Entry entry, uint32_t self) {
    Value *base = claim_stack(world, FRAME_HEADER);
    base[0] = vm_outermost_return(world);
    base[1].bits = 0;
    return (Activation){world->bytecode->code.items + entry, base + FRAME_HEADER, NULL, self, true};
}

const Value *vm_run(World *world, Entry entry, uint32_t self) {
    Activation context = outermost_frame(world, entry, self);
    run(world, &context);
    return world->vm.top;
}

const Value *vm_run_with(World *world, Entry entry, uint32_t self, Value argument) {
    Activation context = outermost_frame(world, entry, self);
    context.registers[0] = argument;
    run(world, &context);
    return world->vm.top;
}

const Value *vm_call(World *world, Value closure, const Value *arguments, int slot_count) {
    const List *list = list_of(world, closure);
    int captured = (int)list->count - CLOSURE_HEADER;
    Activation context = outermost_frame(world, (Entry)list->slots[CLOSURE_ENTRY].bits,
                                         (uint32_t)list->slots[CLOSURE_SELF].bits);
    context.may_collect = false;
    slots_copy(context.registers, list->slots + CLOSURE_HEADER, captured);
    slots_copy(context.registers + captured, arguments, slot_count);
    run(world, &context);
    return world->vm.top;
}

SourceSpan vm_calling_span(const World *world) {
    for (const Value *frame = world->vm.frame; frame;) {
        const Instruction *caller = (ReturnSlot){.value = frame[-FRAME_HEADER]}.instruction;
        if (caller == world->bytecode->code.items) {
            break;
        }
        if (!place_at(world, caller)->source->is_library) {
            return *place_at(world, caller);
        }
        frame -= caller->a + FRAME_HEADER;
    }
    return (SourceSpan){0};
}

bool vm_continue(World *world, Task *task) {
    Value *base = claim_stack(world, task->stack.count);
    memcpy(base, task->stack.items, task->stack.count * sizeof *base);
    task->stack.count = 0;
    Activation context = {task->pc, base + task->frame, NULL, task->self, true};
    if (run(world, &context)) {
        return true;
    }
    size_t count = (size_t)(context.top - base);
    ARRAY_RESERVE(world->heap, task->stack, count);
    memcpy(task->stack.items, base, count * sizeof *base);
    task->stack.count = count;
    task->pc = context.pc;
    task->self = context.self;
    task->frame = (uint32_t)(context.registers - base);
    return false;
}
