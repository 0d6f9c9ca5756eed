// From IR nodes to bytecode. Registers are taken and given back like a stack, so a call's arguments
// always lie at the top of the frame.
#include "grammar/ir.h"
#include "grammar/time_formula.h"
#include "runtime/vm/forms.h"

#define MAX_REGISTERS 60000
#define LIST_CHUNK 32

typedef ARRAY(size_t) Jumps;

typedef struct {
    Jumps breaks, continues;
} Loop;

typedef struct {
    size_t at;
    const Routine *routine;
} CallSite;

typedef struct {
    Heap *heap;
    Bytecode *bytecode;
    const Reporter *reporter;
    int top;        // the first free register
    int locals_top; // above the last local
    int *registers; // of the locals, by their serial numbers
    Loop *loop;
    ARRAY(CallSite) calls;
} CodeEmitter;

static int push(CodeEmitter *emitter, const IrNode *ir);
static void compute(CodeEmitter *emitter, const IrNode *ir, int target);
static void perform(CodeEmitter *emitter, const IrNode *ir);
static void call_native(CodeEmitter *emitter, const IrNode *ir, const Builtin *builtin, int base,
                        int detail);

static size_t emit(CodeEmitter *emitter, const IrNode *ir, Instruction instruction) {
    ARRAY_PUSH(emitter->heap, emitter->bytecode->code, instruction);
    ARRAY_PUSH(emitter->heap, emitter->bytecode->spans, ir->span);
    return emitter->bytecode->code.count - 1;
}

static void emit_abc(CodeEmitter *emitter, const IrNode *ir, Opcode op, int a, int b, int c) {
    emit(emitter, ir, (Instruction){.op = op, .a = a, .b = b, .c = c});
}

static void aim(CodeEmitter *emitter, size_t jump, size_t target) {
    emitter->bytecode->code.items[jump].jump = (int32_t)((int64_t)target - (int64_t)jump);
}

static void land(CodeEmitter *emitter, size_t jump) {
    aim(emitter, jump, emitter->bytecode->code.count);
}

static void land_all(CodeEmitter *emitter, Jumps *jumps) {
    ARRAY_EACH (size_t, jump, *jumps) {
        land(emitter, *jump);
    }
    heap_free(emitter->heap, jumps->items);
}

static void add_jump(CodeEmitter *emitter, const IrNode *ir, Jumps *jumps,
                     Instruction instruction) {
    size_t at = emit(emitter, ir, instruction);
    ARRAY_PUSH(emitter->heap, *jumps, at);
}

static int reserve(CodeEmitter *emitter, const IrNode *ir, int width) {
    emitter->top += width;
    if (emitter->top > MAX_REGISTERS) {
        report(emitter->reporter, SEVERITY_ERROR, ir->span,
               "this needs over %d values at once, which is the limit", MAX_REGISTERS);
        heap_fail(emitter->heap, "%s", "");
    }
    // A built-in's result may be wider than its arguments, so the frame has room to spare.
    if (emitter->top + 4 > emitter->bytecode->largest_frame) {
        emitter->bytecode->largest_frame = emitter->top + 4;
    }
    return emitter->top - width;
}

static void copy(CodeEmitter *emitter, const IrNode *ir, int target, int source) {
    if (target != source && type_width(ir->type)) {
        emit_abc(emitter, ir, type_width(ir->type) == 1 ? OP_MOVE : OP_MOVE_VEC, target, source, 0);
    }
}

// A register that holds the value: a local's own, or else a new one.
static int operand(CodeEmitter *emitter, const IrNode *ir) {
    if (ir->kind == IR_LOCAL) {
        return emitter->registers[ir->local->serial];
    }
    if (ir->kind == IR_COMPONENT) {
        return operand(emitter, ir->a) + ir->detail;
    }
    return push(emitter, ir);
}

static bool is_constant(const IrNode *ir) {
    return ir->kind == IR_CONSTANT;
}

static void call_formula(CodeEmitter *emitter, const IrNode *ir, const TimeFormula *formula,
                         const Builtin *form, int base) {
    for (int at = 0; at < formula->count; at++) {
        push(emitter, formula->operands[at]);
    }
    call_native(emitter, ir, form, base, (int)formula->stages);
}

// Whether the time at which `side` passes `other` can be solved for.
static bool is_clock(const IrNode *side, IrNode *other) {
    return side->kind == IR_TIME ||
           (other->kind != IR_TIME && find_time_formula(side, &(TimeFormula){0}) &&
            only_looks(other));
}

static int time_against(CodeEmitter *emitter, const IrNode *clock, int bound) {
    int position = reserve(emitter, clock, 1);
    TimeFormula formula = {0};
    find_time_formula(clock, &formula);
    if (formula.count) {
        copy(emitter, clock, position, bound);
        call_formula(emitter, clock, &formula, &form_time_compared, position);
        emitter->top = position + 1;
    } else {
        emit_abc(emitter, clock, OP_TIME_AGAINST, position, bound, 0);
    }
    return position;
}

static Opcode jump_on_constant(Operator op, bool sense) {
    switch (op) {
    case OPERATOR_LESS:
    case OPERATOR_MORE_OR_EQUAL:
        return sense == (op == OPERATOR_LESS) ? OP_IF_LESS_K : OP_IF_NOT_LESS_K;
    case OPERATOR_MORE:
    case OPERATOR_LESS_OR_EQUAL:
        return sense == (op == OPERATOR_MORE) ? OP_IF_MORE_K : OP_IF_NOT_MORE_K;
    default:
        return sense == (op == OPERATOR_EQUAL) ? OP_IF_EQUAL_K : OP_IF_NOT_EQUAL_K;
    }
}

static Instruction comparison_jump(CodeEmitter *emitter, const IrNode *ir, bool sense) {
    Operator op = ir->op;
    if (is_constant(ir->b) && !is_clock(ir->a, ir->b)) {
        return (Instruction){
            .op = jump_on_constant(op, sense), .a = operand(emitter, ir->a), .k = ir->b->value};
    }
    int left;
    int right;
    if (is_clock(ir->a, ir->b)) {
        right = operand(emitter, ir->b);
        left = time_against(emitter, ir->a, right);
    } else {
        left = operand(emitter, ir->a);
        right =
            is_clock(ir->b, ir->a) ? time_against(emitter, ir->b, left) : operand(emitter, ir->b);
    }
    if (op == OPERATOR_EQUAL || op == OPERATOR_NOT_EQUAL) {
        return (Instruction){.op = sense == (op == OPERATOR_EQUAL) ? OP_IF_EQUAL : OP_IF_NOT_EQUAL,
                             .a = left,
                             .other = right};
    }
    bool swapped = op == OPERATOR_MORE || op == OPERATOR_LESS_OR_EQUAL;
    bool is_strict = op == OPERATOR_LESS || op == OPERATOR_MORE;
    return (Instruction){.op = sense == is_strict ? OP_IF_LESS : OP_IF_NOT_LESS,
                         .a = swapped ? right : left,
                         .other = swapped ? left : right};
}

// Jumps when the condition's truth is `sense`, and goes on otherwise.
static void branch(CodeEmitter *emitter, const IrNode *ir, bool sense, Jumps *jumps) {
    int top = emitter->top;
    if (ir->kind == IR_CONSTANT) {
        if ((ir->value.number != 0) == sense) {
            add_jump(emitter, ir, jumps, (Instruction){.op = OP_JUMP});
        }
    } else if (ir->kind == IR_COMPARE) {
        add_jump(emitter, ir, jumps, comparison_jump(emitter, ir, sense));
    } else if (ir->kind != IR_LOGIC) {
        add_jump(emitter, ir, jumps,
                 (Instruction){.op = sense ? OP_IF_NOT_EQUAL_K : OP_IF_EQUAL_K,
                               .a = operand(emitter, ir),
                               .k = value_number(0)});
    } else if (ir->op == OPERATOR_NOT) {
        branch(emitter, ir->a, !sense, jumps);
    } else if (sense == (ir->op == OPERATOR_OR)) {
        branch(emitter, ir->a, sense, jumps);
        branch(emitter, ir->b, sense, jumps);
    } else {
        Jumps settled = {0};
        branch(emitter, ir->a, !sense, &settled);
        branch(emitter, ir->b, sense, jumps);
        land_all(emitter, &settled);
    }
    emitter->top = top;
}

static void compute_truth(CodeEmitter *emitter, const IrNode *ir, int target) {
    Jumps to_false = {0};
    branch(emitter, ir, false, &to_false);
    emit(emitter, ir, (Instruction){.op = OP_CONSTANT, .a = target, .k = value_number(1)});
    size_t to_end = emit(emitter, ir, (Instruction){.op = OP_JUMP});
    land_all(emitter, &to_false);
    emit(emitter, ir, (Instruction){.op = OP_CONSTANT, .a = target, .k = value_number(0)});
    land(emitter, to_end);
}

static void compute_choice(CodeEmitter *emitter, const IrNode *ir, int target) {
    Jumps to_other = {0};
    branch(emitter, ir->a, false, &to_other);
    compute(emitter, ir->b, target);
    size_t to_end = emit(emitter, ir, (Instruction){.op = OP_JUMP});
    land_all(emitter, &to_other);
    compute(emitter, ir->c, target);
    land(emitter, to_end);
}

// Each of these gives the same bits as the two instructions that it stands for.
static bool compute_fused(CodeEmitter *emitter, const IrNode *ir, int target) {
    const IrNode *right = ir->b;
    bool is_sum = ir->op == OPERATOR_ADD || ir->op == OPERATOR_SUBTRACT;
    double sign = ir->op == OPERATOR_SUBTRACT ? -1 : 1;
    Instruction fused = {.a = target};
    if (is_constant(right) && (is_sum || ir->op == OPERATOR_MULTIPLY)) {
        fused.op = is_sum ? OP_ADD_K : OP_MULTIPLY_K;
        fused.b = operand(emitter, ir->a);
        fused.k.number = sign * right->value.number;
    } else if (is_sum && right->kind == IR_ARITHMETIC && right->op == OPERATOR_MULTIPLY &&
               is_constant(right->b)) {
        fused.op = OP_ADD_PRODUCT_K;
        fused.b = operand(emitter, ir->a);
        fused.c = operand(emitter, right->a);
        fused.k.number = sign * right->b->value.number;
    } else {
        return false;
    }
    emit(emitter, ir, fused);
    return true;
}

static bool compute_time_sum(CodeEmitter *emitter, const IrNode *ir, int target) {
    bool time_is_first = ir->a->kind == IR_TIME;
    if ((ir->op != OPERATOR_ADD && ir->op != OPERATOR_SUBTRACT) ||
        (!time_is_first && ir->b->kind != IR_TIME)) {
        return false;
    }
    IrNode *other = time_is_first ? ir->b : ir->a;
    // The clock would be read too late if the other side took time.
    if (time_is_first && (ir_effects(other) & EFFECT_WAITS)) {
        return false;
    }
    TimeSum sum = ir->op == OPERATOR_ADD ? TIME_PLUS : time_is_first ? TIME_MINUS : TIME_UNTIL;
    emit_abc(emitter, ir, OP_TIME_WITH, target, operand(emitter, other), sum);
    return true;
}

static void compute_arithmetic(CodeEmitter *emitter, const IrNode *ir, int target) {
    static const Opcode on_numbers[] = {OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_MODULO};
    static const Opcode on_vecs[] = {OP_VEC_ADD, OP_VEC_SUBTRACT, OP_VEC_MULTIPLY, OP_VEC_DIVIDE};
    bool is_vec = type_width(ir->type) == 3;
    if (!is_vec && (compute_time_sum(emitter, ir, target) || compute_fused(emitter, ir, target))) {
        return;
    }
    Opcode op = (is_vec ? on_vecs : on_numbers)[ir->op - OPERATOR_ADD];
    if (op == OP_VEC_MULTIPLY && type_width(ir->b->type) == 1) {
        op = OP_VEC_SCALE;
    }
    int left = operand(emitter, ir->a);
    emit_abc(emitter, ir, op, target, left, operand(emitter, ir->b));
}

// `part` is the variable itself or a component of it.
static void access(CodeEmitter *emitter, const IrNode *part, bool stores, int position) {
    const IrNode *variable = part->kind == IR_COMPONENT ? part->a : part;
    Instruction instruction = {.a = position,
                               .b = !variable->is_fixed,
                               .c = type_width(part->type),
                               .slot = variable->slot + (part == variable ? 0 : part->detail)};
    if (variable->a) {
        instruction.op = stores ? OP_STORE_MEMBER : OP_LOAD_MEMBER;
        instruction.b = operand(emitter, variable->a);
    } else if (variable->owner == 0) {
        instruction.op = stores ? OP_STORE_GLOBAL : OP_LOAD_GLOBAL;
    } else {
        instruction.op = stores ? OP_STORE_OWN : OP_LOAD_OWN;
    }
    emit(emitter, part, instruction);
}

static void declare(CodeEmitter *emitter, const Local *local, int position) {
    emitter->registers[local->serial] = position;
    emitter->locals_top = emitter->top;
}

static void emit_body(CodeEmitter *emitter, const LocalList *parameters, const IrNode *body) {
    ARRAY_EACH (Local *const, parameter, *parameters) {
        declare(emitter, *parameter, reserve(emitter, body, type_width((*parameter)->type)));
    }
    perform(emitter, body);
    emit_abc(emitter, body, OP_RETURN, 0, 0, 0);
}

static void compute_closure(CodeEmitter *emitter, const IrNode *ir, int target) {
    int captured = emitter->locals_top;
    size_t jump =
        emit(emitter, ir, (Instruction){.op = OP_CLOSURE, .a = target, .other = captured});
    emitter->top = captured;
    emit_body(emitter, &ir->parameters, ir->a);
    emitter->locals_top = captured;
    land(emitter, jump);
}

static void compute(CodeEmitter *emitter, const IrNode *ir, int target) {
    int top = emitter->top;
    switch (ir->kind) {
    case IR_CONSTANT:
        emit(emitter, ir, (Instruction){.op = OP_CONSTANT, .a = target, .k = ir->value});
        break;
    case IR_VARIABLE:
        access(emitter, ir, false, target);
        break;
    case IR_SELF:
    case IR_TIME:
        emit_abc(emitter, ir, ir->kind == IR_SELF ? OP_SELF : OP_TIME, target, 0, 0);
        break;
    case IR_ARITHMETIC:
        compute_arithmetic(emitter, ir, target);
        break;
    case IR_COMPARE:
    case IR_LOGIC:
        compute_truth(emitter, ir, target);
        break;
    case IR_CHOICE:
        compute_choice(emitter, ir, target);
        break;
    case IR_ELEMENT: {
        int list = operand(emitter, ir->a);
        emit_abc(emitter, ir, OP_ELEMENT, target, list, operand(emitter, ir->b));
        break;
    }
    case IR_CLOSURE:
        compute_closure(emitter, ir, target);
        break;
    default:
        copy(emitter, ir, target, operand(emitter, ir));
    }
    emitter->top = top;
}

static void push_items(CodeEmitter *emitter, const IrNode *ir, size_t first, size_t end) {
    for (size_t at = first; at < end; at++) {
        push(emitter, ir->items.items[at]);
    }
}

static void call_native(CodeEmitter *emitter, const IrNode *ir, const Builtin *builtin, int base,
                        int detail) {
    emit(
        emitter, ir,
        (Instruction){
            .op = OP_NATIVE, .a = base, .b = emitter->top - base, .c = detail, .builtin = builtin});
}

static void push_list(CodeEmitter *emitter, const IrNode *ir, int base) {
    int width = type_width(type_element(ir->type));
    size_t count = ir->items.count;
    for (size_t first = 0; first == 0 || first < count; first += LIST_CHUNK) {
        push_items(emitter, ir, first, first + LIST_CHUNK < count ? first + LIST_CHUNK : count);
        call_native(emitter, ir, first ? &form_list_extend : &form_list, base, width ? width : 1);
        emitter->top = base + 1;
    }
}

static void push_call(CodeEmitter *emitter, const IrNode *ir, int base) {
    reserve(emitter, ir, FRAME_HEADER);
    push_items(emitter, ir, 0, ir->items.count);
    Instruction call = {.op = ir->a ? OP_CALL_MEMBER : OP_CALL, .a = base};
    call.other = ir->a ? operand(emitter, ir->a) : 0;
    CallSite site = {emit(emitter, ir, call), ir->routine};
    ARRAY_PUSH(emitter->heap, emitter->calls, site);
}

static void push_sequence(CodeEmitter *emitter, const IrNode *ir, int base) {
    int locals_top = emitter->locals_top;
    for (size_t at = 0; at + 1 < ir->items.count; at++) {
        perform(emitter, ir->items.items[at]);
    }
    copy(emitter, ir, base, operand(emitter, ir->items.items[ir->items.count - 1]));
    emitter->locals_top = locals_top;
}

static int push(CodeEmitter *emitter, const IrNode *ir) {
    int base = emitter->top;
    int width = type_width(ir->type);
    switch (ir->kind) {
    case IR_PACK:
        push_items(emitter, ir, 0, ir->items.count);
        while (emitter->top < base + width) {
            emit(emitter, ir, (Instruction){.op = OP_CONSTANT, .a = reserve(emitter, ir, 1)});
        }
        break;
    case IR_LIST:
        push_list(emitter, ir, base);
        break;
    case IR_CALL:
        push_call(emitter, ir, base);
        break;
    case IR_NATIVE: {
        TimeFormula formula = {0};
        if (is_intrinsic(ir, INTRINSIC_FLOOR) && find_time_formula(ir->items.items[0], &formula)) {
            call_formula(emitter, ir, &formula, &form_time_floored, base);
        } else {
            push_items(emitter, ir, 0, ir->items.count);
            call_native(emitter, ir, ir->builtin, base, ir->detail);
        }
        break;
    }
    case IR_SEQUENCE:
        push_sequence(emitter, ir, base);
        break;
    default:
        compute(emitter, ir, reserve(emitter, ir, width));
    }
    emitter->top = base;
    return reserve(emitter, ir, width);
}

static void perform_scoped(CodeEmitter *emitter, const IrNode *ir) {
    int top = emitter->top;
    int locals_top = emitter->locals_top;
    if (ir->kind == IR_SEQUENCE) {
        ARRAY_EACH (IrNode *const, item, ir->items) {
            perform(emitter, *item);
        }
    } else {
        perform(emitter, ir);
    }
    emitter->top = top;
    emitter->locals_top = locals_top;
}

static void perform_if(CodeEmitter *emitter, const IrNode *ir) {
    Jumps to_other = {0};
    branch(emitter, ir->a, false, &to_other);
    perform_scoped(emitter, ir->b);
    size_t to_end = ir->c ? emit(emitter, ir, (Instruction){.op = OP_JUMP}) : 0;
    land_all(emitter, &to_other);
    if (ir->c) {
        perform_scoped(emitter, ir->c);
        land(emitter, to_end);
    }
}

static void perform_loop(CodeEmitter *emitter, const IrNode *ir) {
    Loop loop = {0};
    Loop *outer = emitter->loop;
    int locals_top = emitter->locals_top;
    Instruction again = {.op = OP_LOOP};
    size_t start = emitter->bytecode->code.count;
    if (ir->kind == IR_FOR) {
        int counter = push(emitter, ir->a);
        int end = push(emitter, ir->b);
        declare(emitter, ir->local, counter);
        add_jump(emitter, ir, &loop.breaks,
                 (Instruction){.op = OP_IF_NOT_LESS, .a = counter, .other = end});
        again = (Instruction){.op = OP_FOR_NEXT, .a = counter};
        start = emitter->bytecode->code.count;
    } else {
        branch(emitter, ir->a, false, &loop.breaks);
    }
    emitter->loop = &loop;
    perform_scoped(emitter, ir->c);
    emitter->loop = outer;
    land_all(emitter, &loop.continues);
    aim(emitter, emit(emitter, ir, again), start);
    land_all(emitter, &loop.breaks);
    emitter->locals_top = locals_top;
}

static void perform_assignment(CodeEmitter *emitter, const IrNode *ir) {
    const IrNode *whole = ir->a->kind == IR_COMPONENT ? ir->a->a : ir->a;
    if (whole->kind == IR_LOCAL) {
        compute(emitter, ir->b, operand(emitter, ir->a));
    } else {
        access(emitter, ir->a, true, operand(emitter, ir->b));
    }
}

static void perform_as_task(CodeEmitter *emitter, const IrNode *ir, Opcode op) {
    size_t jump = emit(emitter, ir, (Instruction){.op = op, .a = emitter->top});
    perform_scoped(emitter, ir);
    emit_abc(emitter, ir, OP_RETURN, 0, 0, 0);
    land(emitter, jump);
}

static void perform(CodeEmitter *emitter, const IrNode *ir) {
    int top = emitter->top;
    switch (ir->kind) {
    case IR_DECLARE:
        declare(emitter, ir->local, push(emitter, ir->a));
        return;
    case IR_SEQUENCE:
        perform_scoped(emitter, ir);
        break;
    case IR_ASSIGN:
        perform_assignment(emitter, ir);
        break;
    case IR_CHOICE:
        perform_if(emitter, ir);
        break;
    case IR_WHILE:
    case IR_FOR:
        perform_loop(emitter, ir);
        break;
    case IR_BREAK:
    case IR_CONTINUE:
        add_jump(emitter, ir,
                 ir->kind == IR_BREAK ? &emitter->loop->breaks : &emitter->loop->continues,
                 (Instruction){.op = OP_JUMP});
        break;
    case IR_RETURN:
        emit_abc(emitter, ir, OP_RETURN, ir->a ? operand(emitter, ir->a) : 0, 0,
                 ir->a ? type_width(ir->a->type) : 0);
        break;
    case IR_START:
        perform_as_task(emitter, ir->a, OP_START);
        break;
    case IR_TOGETHER:
        ARRAY_EACH (IrNode *const, item, ir->items) {
            perform_as_task(emitter, *item, OP_FORK);
        }
        emit_abc(emitter, ir, OP_JOIN, top, 0, 0);
        break;
    default:
        operand(emitter, ir);
    }
    emitter->top = top;
}

void emit_routines(const IrUnit *unit) {
    Heap *heap = unit->heap;
    Bytecode *bytecode = &unit->program->bytecode;
    Entry *entries = HEAP_ARRAY(heap, Entry, unit->routines.count + 1);
    unit->program->routine_entries = entries;
    CodeEmitter emitter = {.heap = heap,
                           .bytecode = bytecode,
                           .reporter = &unit->reporter,
                           .registers = HEAP_ARRAY(heap, int, unit->local_count + 1)};
    const IrNode nowhere = {0};
    reserve(&emitter, &nowhere, 1);
    emit_abc(&emitter, &nowhere, OP_HALT, 0, 0, 0);
    emit_abc(&emitter, &nowhere, OP_HALT, 0, 0, 0);
    ARRAY_EACH (Routine *const, routine, unit->routines) {
        emitter.top = emitter.locals_top = 0;
        entries[(*routine)->number] = (Entry)bytecode->code.count;
        emit_body(&emitter, &(*routine)->parameters, (*routine)->body);
    }
    ARRAY_EACH (CallSite, site, emitter.calls) {
        aim(&emitter, site->at, entries[site->routine->number]);
    }
    heap_free(heap, emitter.calls.items);
    heap_free(heap, emitter.registers);
}
