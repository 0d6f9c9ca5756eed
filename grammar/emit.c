// From terms to bytecode. Registers are taken and given back like a stack, so a call's arguments
// always lie at the top of the frame.
#include "grammar/term.h"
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
    Loop *loop;
    ARRAY(CallSite) calls;
} Emitter;

static int push(Emitter *emitter, const Term *term);
static void compute(Emitter *emitter, const Term *term, int target);
static void perform(Emitter *emitter, const Term *term);

static size_t emit(Emitter *emitter, const Term *term, Instruction instruction) {
    ARRAY_PUSH(emitter->heap, emitter->bytecode->code, instruction);
    ARRAY_PUSH(emitter->heap, emitter->bytecode->places, term->place);
    return emitter->bytecode->code.count - 1;
}

static void emit_abc(Emitter *emitter, const Term *term, Opcode op, int a, int b, int c) {
    emit(emitter, term, (Instruction){.op = op, .a = a, .b = b, .c = c});
}

static void aim(Emitter *emitter, size_t jump, size_t target) {
    emitter->bytecode->code.items[jump].jump = (int32_t)((int64_t)target - (int64_t)jump);
}

static void land(Emitter *emitter, size_t jump) {
    aim(emitter, jump, emitter->bytecode->code.count);
}

static void land_all(Emitter *emitter, Jumps *jumps) {
    ARRAY_EACH (size_t, jump, *jumps) {
        land(emitter, *jump);
    }
    heap_free(emitter->heap, jumps->items);
}

static void add_jump(Emitter *emitter, const Term *term, Jumps *jumps, Instruction instruction) {
    size_t at = emit(emitter, term, instruction);
    ARRAY_PUSH(emitter->heap, *jumps, at);
}

static int reserve(Emitter *emitter, const Term *term, int width) {
    emitter->top += width;
    if (emitter->top > MAX_REGISTERS) {
        report(emitter->reporter, SEVERITY_ERROR, term->place,
               "this needs over %d values at once, which is the limit", MAX_REGISTERS);
        heap_fail(emitter->heap, "%s", "");
    }
    // A built-in may write a vec where it took less.
    if (emitter->top + 4 > emitter->bytecode->largest_frame) {
        emitter->bytecode->largest_frame = emitter->top + 4;
    }
    return emitter->top - width;
}

static void copy(Emitter *emitter, const Term *term, int target, int source) {
    if (target != source && type_width(term->type)) {
        emit_abc(emitter, term, type_width(term->type) == 1 ? OP_MOVE : OP_MOVE_VEC, target, source,
                 0);
    }
}

// A register that holds the value: a local's own, or else a new one.
static int operand(Emitter *emitter, const Term *term) {
    if (term->kind == TERM_LOCAL) {
        return term->local->position;
    }
    if (term->kind == TERM_COMPONENT) {
        return operand(emitter, term->a) + term->detail;
    }
    return push(emitter, term);
}

static bool is_constant(const Term *term) {
    return term->kind == TERM_CONSTANT;
}

static int time_against(Emitter *emitter, const Term *time, int bound) {
    int position = reserve(emitter, time, 1);
    emit_abc(emitter, time, OP_TIME_AGAINST, position, bound, 0);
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

static Instruction comparison_jump(Emitter *emitter, const Term *term, bool sense) {
    Operator op = term->op;
    if (is_constant(term->b) && term->a->kind != TERM_TIME) {
        return (Instruction){
            .op = jump_on_constant(op, sense), .a = operand(emitter, term->a), .k = term->b->value};
    }
    int left;
    int right;
    if (term->a->kind == TERM_TIME) {
        right = operand(emitter, term->b);
        left = time_against(emitter, term->a, right);
    } else {
        left = operand(emitter, term->a);
        right = term->b->kind == TERM_TIME ? time_against(emitter, term->b, left)
                                           : operand(emitter, term->b);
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
static void branch(Emitter *emitter, const Term *term, bool sense, Jumps *jumps) {
    int top = emitter->top;
    if (term->kind == TERM_CONSTANT) {
        if ((term->value.number != 0) == sense) {
            add_jump(emitter, term, jumps, (Instruction){.op = OP_JUMP});
        }
    } else if (term->kind == TERM_COMPARE) {
        add_jump(emitter, term, jumps, comparison_jump(emitter, term, sense));
    } else if (term->kind != TERM_LOGIC) {
        add_jump(emitter, term, jumps,
                 (Instruction){.op = sense ? OP_IF_NOT_EQUAL_K : OP_IF_EQUAL_K,
                               .a = operand(emitter, term),
                               .k = value_number(0)});
    } else if (term->op == OPERATOR_NOT) {
        branch(emitter, term->a, !sense, jumps);
    } else if (sense == (term->op == OPERATOR_OR)) {
        branch(emitter, term->a, sense, jumps);
        branch(emitter, term->b, sense, jumps);
    } else {
        Jumps settled = {0};
        branch(emitter, term->a, !sense, &settled);
        branch(emitter, term->b, sense, jumps);
        land_all(emitter, &settled);
    }
    emitter->top = top;
}

static void compute_truth(Emitter *emitter, const Term *term, int target) {
    Jumps to_false = {0};
    branch(emitter, term, false, &to_false);
    emit(emitter, term, (Instruction){.op = OP_CONSTANT, .a = target, .k = value_number(1)});
    size_t to_end = emit(emitter, term, (Instruction){.op = OP_JUMP});
    land_all(emitter, &to_false);
    emit(emitter, term, (Instruction){.op = OP_CONSTANT, .a = target, .k = value_number(0)});
    land(emitter, to_end);
}

static void compute_choice(Emitter *emitter, const Term *term, int target) {
    Jumps to_other = {0};
    branch(emitter, term->a, false, &to_other);
    compute(emitter, term->b, target);
    size_t to_end = emit(emitter, term, (Instruction){.op = OP_JUMP});
    land_all(emitter, &to_other);
    compute(emitter, term->c, target);
    land(emitter, to_end);
}

// Each of these gives the same bits as the two instructions that it stands for.
static bool compute_fused(Emitter *emitter, const Term *term, int target) {
    const Term *right = term->b;
    bool is_sum = term->op == OPERATOR_ADD || term->op == OPERATOR_SUBTRACT;
    double sign = term->op == OPERATOR_SUBTRACT ? -1 : 1;
    Instruction fused = {.a = target};
    if (is_constant(right) && (is_sum || term->op == OPERATOR_MULTIPLY)) {
        fused.op = is_sum ? OP_ADD_K : OP_MULTIPLY_K;
        fused.b = operand(emitter, term->a);
        fused.k.number = sign * right->value.number;
    } else if (is_sum && right->kind == TERM_ARITHMETIC && right->op == OPERATOR_MULTIPLY &&
               is_constant(right->b)) {
        fused.op = OP_ADD_PRODUCT_K;
        fused.b = operand(emitter, term->a);
        fused.c = operand(emitter, right->a);
        fused.k.number = sign * right->b->value.number;
    } else {
        return false;
    }
    emit(emitter, term, fused);
    return true;
}

static bool compute_time_sum(Emitter *emitter, const Term *term, int target) {
    bool time_is_first = term->a->kind == TERM_TIME;
    if ((term->op != OPERATOR_ADD && term->op != OPERATOR_SUBTRACT) ||
        (!time_is_first && term->b->kind != TERM_TIME)) {
        return false;
    }
    Term *other = time_is_first ? term->b : term->a;
    // The clock would be read too late if the other side took time.
    if (time_is_first && (term_effects(other) & EFFECT_WAITS)) {
        return false;
    }
    TimeSum sum = term->op == OPERATOR_ADD ? TIME_PLUS : time_is_first ? TIME_MINUS : TIME_UNTIL;
    emit_abc(emitter, term, OP_TIME_WITH, target, operand(emitter, other), sum);
    return true;
}

static void compute_arithmetic(Emitter *emitter, const Term *term, int target) {
    static const Opcode on_numbers[] = {OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_MODULO};
    static const Opcode on_vecs[] = {OP_VEC_ADD, OP_VEC_SUBTRACT, OP_VEC_MULTIPLY, OP_VEC_DIVIDE};
    bool is_vec = type_width(term->type) == 3;
    if (!is_vec &&
        (compute_time_sum(emitter, term, target) || compute_fused(emitter, term, target))) {
        return;
    }
    Opcode op = (is_vec ? on_vecs : on_numbers)[term->op - OPERATOR_ADD];
    if (op == OP_VEC_MULTIPLY && type_width(term->b->type) == 1) {
        op = OP_VEC_SCALE;
    }
    int left = operand(emitter, term->a);
    emit_abc(emitter, term, op, target, left, operand(emitter, term->b));
}

// `part` is the variable itself or a component of it.
static void access(Emitter *emitter, const Term *part, bool stores, int position) {
    const Term *variable = part->kind == TERM_COMPONENT ? part->a : part;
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

static void declare(Emitter *emitter, Local *local, int position) {
    local->position = position;
    emitter->locals_top = emitter->top;
}

static void emit_body(Emitter *emitter, const LocalList *parameters, const Term *body) {
    ARRAY_EACH (Local *const, parameter, *parameters) {
        declare(emitter, *parameter, reserve(emitter, body, type_width((*parameter)->type)));
    }
    perform(emitter, body);
    emit_abc(emitter, body, OP_RETURN, 0, 0, 0);
}

static void compute_closure(Emitter *emitter, const Term *term, int target) {
    int captured = emitter->locals_top;
    size_t jump =
        emit(emitter, term, (Instruction){.op = OP_CLOSURE, .a = target, .other = captured});
    emitter->top = captured;
    emit_body(emitter, &term->parameters, term->a);
    emitter->locals_top = captured;
    land(emitter, jump);
}

static void compute(Emitter *emitter, const Term *term, int target) {
    int top = emitter->top;
    switch (term->kind) {
    case TERM_CONSTANT:
        emit(emitter, term, (Instruction){.op = OP_CONSTANT, .a = target, .k = term->value});
        break;
    case TERM_VARIABLE:
        access(emitter, term, false, target);
        break;
    case TERM_SELF:
    case TERM_TIME:
        emit_abc(emitter, term, term->kind == TERM_SELF ? OP_SELF : OP_TIME, target, 0, 0);
        break;
    case TERM_ARITHMETIC:
        compute_arithmetic(emitter, term, target);
        break;
    case TERM_COMPARE:
    case TERM_LOGIC:
        compute_truth(emitter, term, target);
        break;
    case TERM_CHOICE:
        compute_choice(emitter, term, target);
        break;
    case TERM_ELEMENT: {
        int list = operand(emitter, term->a);
        emit_abc(emitter, term, OP_ELEMENT, target, list, operand(emitter, term->b));
        break;
    }
    case TERM_CLOSURE:
        compute_closure(emitter, term, target);
        break;
    default:
        copy(emitter, term, target, operand(emitter, term));
    }
    emitter->top = top;
}

static void push_items(Emitter *emitter, const Term *term, size_t first, size_t end) {
    for (size_t at = first; at < end; at++) {
        push(emitter, term->items.items[at]);
    }
}

static void call_native(Emitter *emitter, const Term *term, const Builtin *builtin, int base,
                        int detail) {
    emit(
        emitter, term,
        (Instruction){
            .op = OP_NATIVE, .a = base, .b = emitter->top - base, .c = detail, .builtin = builtin});
}

static void push_list(Emitter *emitter, const Term *term, int base) {
    int width = type_width(type_element(term->type));
    size_t count = term->items.count;
    for (size_t first = 0; first == 0 || first < count; first += LIST_CHUNK) {
        push_items(emitter, term, first, first + LIST_CHUNK < count ? first + LIST_CHUNK : count);
        call_native(emitter, term, first ? &form_list_extend : &form_list, base, width ? width : 1);
        emitter->top = base + 1;
    }
}

static void push_call(Emitter *emitter, const Term *term, int base) {
    reserve(emitter, term, FRAME_HEADER);
    push_items(emitter, term, 0, term->items.count);
    Instruction call = {.op = term->a ? OP_CALL_MEMBER : OP_CALL, .a = base};
    call.other = term->a ? operand(emitter, term->a) : 0;
    CallSite site = {emit(emitter, term, call), term->routine};
    ARRAY_PUSH(emitter->heap, emitter->calls, site);
}

static void push_sequence(Emitter *emitter, const Term *term, int base) {
    int locals_top = emitter->locals_top;
    for (size_t at = 0; at + 1 < term->items.count; at++) {
        perform(emitter, term->items.items[at]);
    }
    copy(emitter, term, base, operand(emitter, term->items.items[term->items.count - 1]));
    emitter->locals_top = locals_top;
}

static int push(Emitter *emitter, const Term *term) {
    int base = emitter->top;
    int width = type_width(term->type);
    switch (term->kind) {
    case TERM_PACK:
        push_items(emitter, term, 0, term->items.count);
        while (emitter->top < base + width) {
            emit(emitter, term, (Instruction){.op = OP_CONSTANT, .a = reserve(emitter, term, 1)});
        }
        break;
    case TERM_LIST:
        push_list(emitter, term, base);
        break;
    case TERM_CALL:
        push_call(emitter, term, base);
        break;
    case TERM_NATIVE:
        push_items(emitter, term, 0, term->items.count);
        call_native(emitter, term, term->builtin, base, term->detail);
        break;
    case TERM_SEQUENCE:
        push_sequence(emitter, term, base);
        break;
    default:
        compute(emitter, term, reserve(emitter, term, width));
    }
    emitter->top = base;
    return reserve(emitter, term, width);
}

static void perform_scoped(Emitter *emitter, const Term *term) {
    int top = emitter->top;
    int locals_top = emitter->locals_top;
    if (term->kind == TERM_SEQUENCE) {
        ARRAY_EACH (Term *const, item, term->items) {
            perform(emitter, *item);
        }
    } else {
        perform(emitter, term);
    }
    emitter->top = top;
    emitter->locals_top = locals_top;
}

static void perform_if(Emitter *emitter, const Term *term) {
    Jumps to_other = {0};
    branch(emitter, term->a, false, &to_other);
    perform_scoped(emitter, term->b);
    size_t to_end = term->c ? emit(emitter, term, (Instruction){.op = OP_JUMP}) : 0;
    land_all(emitter, &to_other);
    if (term->c) {
        perform_scoped(emitter, term->c);
        land(emitter, to_end);
    }
}

static void perform_loop(Emitter *emitter, const Term *term) {
    Loop loop = {0};
    Loop *outer = emitter->loop;
    int locals_top = emitter->locals_top;
    Instruction again = {.op = OP_LOOP};
    size_t start = emitter->bytecode->code.count;
    if (term->kind == TERM_FOR) {
        int counter = push(emitter, term->a);
        int end = push(emitter, term->b);
        declare(emitter, term->local, counter);
        add_jump(emitter, term, &loop.breaks,
                 (Instruction){.op = OP_IF_NOT_LESS, .a = counter, .other = end});
        again = (Instruction){.op = OP_FOR_NEXT, .a = counter};
        start = emitter->bytecode->code.count;
    } else {
        branch(emitter, term->a, false, &loop.breaks);
    }
    emitter->loop = &loop;
    perform_scoped(emitter, term->c);
    emitter->loop = outer;
    land_all(emitter, &loop.continues);
    aim(emitter, emit(emitter, term, again), start);
    land_all(emitter, &loop.breaks);
    emitter->locals_top = locals_top;
}

static void perform_assignment(Emitter *emitter, const Term *term) {
    const Term *whole = term->a->kind == TERM_COMPONENT ? term->a->a : term->a;
    if (whole->kind == TERM_LOCAL) {
        compute(emitter, term->b, operand(emitter, term->a));
    } else {
        access(emitter, term->a, true, operand(emitter, term->b));
    }
}

static void perform_as_task(Emitter *emitter, const Term *term, Opcode op) {
    size_t jump = emit(emitter, term, (Instruction){.op = op, .a = emitter->top});
    perform_scoped(emitter, term);
    emit_abc(emitter, term, OP_RETURN, 0, 0, 0);
    land(emitter, jump);
}

static void perform(Emitter *emitter, const Term *term) {
    int top = emitter->top;
    switch (term->kind) {
    case TERM_DECLARE:
        declare(emitter, term->local, push(emitter, term->a));
        return;
    case TERM_SEQUENCE:
        perform_scoped(emitter, term);
        break;
    case TERM_ASSIGN:
        perform_assignment(emitter, term);
        break;
    case TERM_CHOICE:
        perform_if(emitter, term);
        break;
    case TERM_WHILE:
    case TERM_FOR:
        perform_loop(emitter, term);
        break;
    case TERM_BREAK:
    case TERM_CONTINUE:
        add_jump(emitter, term,
                 term->kind == TERM_BREAK ? &emitter->loop->breaks : &emitter->loop->continues,
                 (Instruction){.op = OP_JUMP});
        break;
    case TERM_RETURN:
        emit_abc(emitter, term, OP_RETURN, term->a ? operand(emitter, term->a) : 0, 0,
                 term->a ? type_width(term->a->type) : 0);
        break;
    case TERM_START:
        perform_as_task(emitter, term->a, OP_START);
        break;
    case TERM_TOGETHER:
        ARRAY_EACH (Term *const, item, term->items) {
            perform_as_task(emitter, *item, OP_FORK);
        }
        emit_abc(emitter, term, OP_JOIN, top, 0, 0);
        break;
    default:
        operand(emitter, term);
    }
    emitter->top = top;
}

void emit_routines(Heap *heap, Bytecode *bytecode, const RoutineList *routines,
                   const Reporter *reporter) {
    Emitter emitter = {.heap = heap, .bytecode = bytecode, .reporter = reporter};
    const Term nowhere = {0};
    reserve(&emitter, &nowhere, 1);
    emit_abc(&emitter, &nowhere, OP_HALT, 0, 0, 0);
    emit_abc(&emitter, &nowhere, OP_HALT, 0, 0, 0);
    ARRAY_EACH (Routine *const, routine, *routines) {
        emitter.top = emitter.locals_top = 0;
        (*routine)->entry = (Entry)bytecode->code.count;
        emit_body(&emitter, &(*routine)->parameters, (*routine)->body);
    }
    ARRAY_EACH (CallSite, site, emitter.calls) {
        aim(&emitter, site->at, site->routine->entry);
    }
    heap_free(heap, emitter.calls.items);
}
