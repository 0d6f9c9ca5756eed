// Expressions and statements in Promela.
#include "runtime/vm/forms.h"
#include "verify/promela/writer.h"

#include <ctype.h>

#define MAX_CALL_DEPTH 20
#define MAX_TURNS 1000
#define MAX_TEXT ((size_t)16 << 20)

static Expression express(PromelaWriter *writer, IrNode *ir);

void refuse(const PromelaWriter *writer, SourceSpan span) {
    world_fail_at(&writer->simulation->world, heap_copy(writer->heap, &span, 1, sizeof span),
                  "this cannot be exported to Promela; docs/verify.md lists what can");
}

void say(const PromelaWriter *writer, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = heap_alloc(writer->heap, size + 1, 1);
    vsnprintf(text, size + 1, format, again);
    va_end(again);
    buffer_add(writer->heap, writer->out, text);
    heap_free(writer->heap, text);
    if (writer->out->count > MAX_TEXT) {
        heap_fail(writer->heap, "the Promela would take over %zu MB, which is the limit",
                  MAX_TEXT >> 20);
    }
}

const char *identifier(const PromelaWriter *writer, const char *name, size_t number) {
    char *made = heap_format(writer->heap, "%s%.60s_%zu", isalpha((unsigned char)*name) ? "" : "x",
                             name, number);
    for (char *at = made; *at; at++) {
        *at = isalnum((unsigned char)*at) ? *at : '_';
    }
    return made;
}

const char *variable_name(const PromelaWriter *writer, const Variable *variable, uint32_t self) {
    return identifier(writer, variable->name, self + variable->slot);
}

const char *text_for(const PromelaWriter *writer, Expression expression, SourceSpan span) {
    Value value = expression.value;
    if (expression.text) {
        return expression.text;
    }
    if (value_has_tag(value, TAG_TEXT)) {
        return heap_format(writer->heap, "%u /* %s */", (unsigned)value.bits,
                           identifier(writer, text_bytes(&writer->simulation->world, value),
                                      (unsigned)value.bits));
    }
    if (!(fabs(value.number) <= INT32_MAX) || value.number != floor(value.number)) {
        refuse(writer, span);
    }
    return heap_format(writer->heap, value.number < 0 ? "(%d)" : "%d", (int)value.number);
}

static const char *text_of_ir(PromelaWriter *writer, IrNode *ir) {
    return text_for(writer, express(writer, ir), ir->span);
}

static Value known(PromelaWriter *writer, IrNode *ir) {
    Expression expression = express(writer, ir);
    if (expression.text) {
        refuse(writer, ir->span);
    }
    return expression.value;
}

IrNode *body_at(const PromelaWriter *writer, Entry entry) {
    size_t at = 0;
    while (writer->simulation->program->routine_entries[at + 1] != entry) {
        at++;
    }
    return writer->slicer->originals.items[at]->body;
}

const char *expression_at(PromelaWriter *writer, Entry entry) {
    return entry ? text_of_ir(writer, body_at(writer, entry)->a) : "1";
}

static Expression variable(PromelaWriter *writer, IrNode *ir) {
    const Simulation *simulation = writer->simulation;
    uint32_t self = ir->a ? (uint32_t)known(writer, ir->a).number : ir->owner ? writer->self : 0;
    if (writer->message && self + ir->slot == writer->received) {
        return (Expression){.text = writer->message};
    }
    if (!holder_fact(writer->slicer, ir)->is_mutable) {
        return (Expression){.value = simulation->world.variables.items[self + ir->slot]};
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        if (ir->slot == SLOT_STATE && machine->self == self) {
            return (Expression){.text = identifier(writer, machine_name(machine), self)};
        }
    }
    ARRAY_EACH (const Variable, variable, simulation->program->classes.items[ir->owner].variables) {
        if (variable->slot == ir->slot && !type_depth(variable->type) &&
            type_width(variable->type) == 1) {
            return (Expression){.text = variable_name(writer, variable, self)};
        }
    }
    refuse(writer, ir->span);
}

static double work_out(Operator op, Value left, Value right) {
    double a = left.number, b = right.number;
    bool is_same = left.bits == right.bits || a == b;
    // clang-format off
    double results[] = {[OPERATOR_ADD] = a + b,
                        [OPERATOR_SUBTRACT] = a - b,
                        [OPERATOR_MULTIPLY] = a * b,
                        [OPERATOR_DIVIDE] = b != 0 ? a / b : NAN,
                        [OPERATOR_MODULO] = b != 0 ? a - b * floor(a / b) : NAN,
                        [OPERATOR_LESS] = a < b,
                        [OPERATOR_LESS_OR_EQUAL] = a <= b,
                        [OPERATOR_MORE] = a > b,
                        [OPERATOR_MORE_OR_EQUAL] = a >= b,
                        [OPERATOR_EQUAL] = is_same,
                        [OPERATOR_NOT_EQUAL] = !is_same};
    // clang-format on
    return results[op];
}

static Expression operation(PromelaWriter *writer, IrNode *ir) {
    Expression left = express(writer, ir->a);
    bool is_logic = ir->kind == IR_LOGIC;
    if (ir->op == OPERATOR_NOT) {
        return left.text ? (Expression){.text = heap_format(writer->heap, "(!%s)", left.text)}
                         : (Expression){.value.number = left.value.number == 0};
    }
    if (is_logic && !left.text) {
        return (left.value.number != 0) == (ir->op == OPERATOR_OR) ? left : express(writer, ir->b);
    }
    Expression right = express(writer, ir->b);
    if (!left.text && !right.text) {
        return (Expression){.value.number = work_out(ir->op, left.value, right.value)};
    }
    const char *a = text_for(writer, left, ir->span);
    const char *b = text_for(writer, right, ir->span);
    if (ir->op == OPERATOR_DIVIDE ||
        (ir->op == OPERATOR_MODULO && (right.text || right.value.number == 0))) {
        refuse(writer, ir->span);
    }
    return (Expression){
        .text = ir->op == OPERATOR_MODULO
                    ? heap_format(writer->heap, "((%s %% %s + %s) %% %s)", a, b, b, b)
                    : heap_format(writer->heap, "(%s %s %s)", a, operator_text(ir->op), b)};
}

static void bind(PromelaWriter *writer, const Local *local, Expression expression) {
    Binding binding = {local, expression, writer->bindings};
    writer->bindings = heap_copy(writer->heap, &binding, 1, sizeof binding);
}

// Gives the block in which the routine runs.
static uint32_t enter_call(PromelaWriter *writer, IrNode *ir) {
    if (++writer->depth > MAX_CALL_DEPTH) {
        refuse(writer, ir->span);
    }
    return ir->a ? (uint32_t)known(writer, ir->a).number : writer->self;
}

static Expression call(PromelaWriter *writer, IrNode *ir) {
    IrNode *body = ir->routine->body;
    body = body->kind == IR_SEQUENCE && body->items.count == 1 ? body->items.items[0] : body;
    if (body->kind != IR_RETURN) {
        refuse(writer, ir->span);
    }
    PromelaWriter inner = *writer;
    inner.self = enter_call(&inner, ir);
    for (size_t at = 0; at < ir->items.count; at++) {
        bind(&inner, ir->routine->parameters.items[at], express(writer, ir->items.items[at]));
    }
    return express(&inner, body->a);
}

static Expression native(PromelaWriter *writer, IrNode *ir) {
    if (ir->builtin == &form_share) {
        return express(writer, ir->items.items[0]);
    }
    if (!is_intrinsic(ir, INTRINSIC_LENGTH)) {
        refuse(writer, ir->span);
    }
    Value whole = known(writer, ir->items.items[0]);
    if (value_has_tag(whole, TAG_LIST)) {
        return (Expression){.value.number =
                                (double)list_of(&writer->simulation->world, whole)->count};
    }
    if (isnan(whole.number)) {
        refuse(writer, ir->span);
    }
    const Channel *channel = &writer->simulation->channels.items[(size_t)whole.number];
    return channel->capacity
               ? (Expression){.text = heap_format(
                                  writer->heap, "%s_count",
                                  identifier(writer, channel->name, (size_t)channel->number))}
               : (Expression){0};
}

static Expression element(PromelaWriter *writer, IrNode *ir) {
    const List *list = list_of(&writer->simulation->world, known(writer, ir->a));
    double index = known(writer, ir->b).number;
    if (!(index >= 0 && index < (double)list->count)) {
        refuse(writer, ir->span);
    }
    return (Expression){.value = list->slots[(size_t)index]};
}

static Expression choice(PromelaWriter *writer, IrNode *ir) {
    Expression condition = express(writer, ir->a);
    if (!condition.text) {
        return express(writer, condition.value.number != 0 ? ir->b : ir->c);
    }
    const char *then = text_of_ir(writer, ir->b);
    return (Expression){.text = heap_format(writer->heap, "(%s -> %s : %s)", condition.text, then,
                                            text_of_ir(writer, ir->c))};
}

static Expression express(PromelaWriter *writer, IrNode *ir) {
    for (const Binding *binding = writer->bindings; binding; binding = binding->outer) {
        if (ir->kind == IR_LOCAL && binding->local == ir->local) {
            return binding->expression;
        }
    }
    switch (type_width(ir->type) == 1 && !is_blurred(writer->slicer, ir) ? ir->kind : IR_PACK) {
    case IR_CONSTANT:
        return (Expression){.value = ir->value};
    case IR_SELF:
        return (Expression){.value.number = writer->self};
    case IR_VARIABLE:
        return variable(writer, ir);
    case IR_ARITHMETIC:
    case IR_COMPARE:
    case IR_LOGIC:
        return operation(writer, ir);
    case IR_CHOICE:
        return choice(writer, ir);
    case IR_ELEMENT:
        return element(writer, ir);
    case IR_CALL:
        return call(writer, ir);
    case IR_NATIVE:
        return native(writer, ir);
    default:
        refuse(writer, ir->span);
    }
}

// A truth that rests on a draw or on motion is either.
static bool is_toss(IrNode *ir) {
    return ir->type == TYPE_BOOL && (ir_effects(ir) & (EFFECT_RANDOM | EFFECT_SCENE));
}

static void assign(PromelaWriter *writer, const char *name, IrNode *value) {
    if (is_toss(value)) {
        say(writer, "if :: %s = 0 :: %s = 1 fi; ", name, name);
    } else {
        say(writer, "%s = %s; ", name, text_of_ir(writer, value));
    }
}

// One that need not outlast a wait is no part of SPIN's states.
static Expression hold(PromelaWriter *writer, const Local *local, IrNode *value, bool outlasts) {
    Expression expression = is_toss(value) ? (Expression){.text = ""} : express(writer, value);
    if (expression.text || fact_of(writer->slicer, local)->is_mutable) {
        expression.text = identifier(writer, "held", (size_t)writer->temporaries++);
        expression.text = heap_format(writer->heap, "%sh", expression.text);
        buffer_printf(writer->heap, &writer->declarations, "%sint %s;\n", outlasts ? "" : "hidden ",
                      expression.text);
        assign(writer, expression.text, value);
    }
    return expression;
}

void write_wait(PromelaWriter *writer) {
    size_t job = (size_t)(writer->job - writer->jobs.items);
    int wait = ++writer->job->waits;
    writer->owes_wait = false;
    if (wait == 1) {
        say(writer, "assert(!task%zu) /* the export runs a task once at a time */; ", job);
    }
    say(writer, "task%zu = %d; ", job, wait);
    if (writer->out == &writer->resumptions) {
        say(writer, "check() }\n");
    }
    writer->out = &writer->resumptions;
    say(writer,
        "    :: atomic { task%zu == %d && task%zu_due && !task%zu_paused ->\n        task%zu_due = "
        "0; ",
        job, wait, job, job, job);
}

static void write_raise(PromelaWriter *writer, IrNode *ir) {
    Simulation *simulation = writer->simulation;
    int event = text_of(&simulation->world, known(writer, ir->items.items[0]))->event;
    if (event < 0) {
        refuse(writer, ir->span);
    }
    for (const Port *port = simulation->events.items[event].listeners.first; port;
         port = port->next) {
        if (port->use_counter == port) {
            say(writer, "%s_at%d++; ", identifier(writer, port->event->name, (size_t)event),
                port->machine->number);
        }
    }
}

static void write_native(PromelaWriter *writer, IrNode *ir) {
    if (is_intrinsic(ir, INTRINSIC_RAISE)) {
        write_raise(writer, ir);
        return;
    }
    if (ir->builtin == &form_raise_listed) {
        uint32_t self = writer->self;
        if (writer->machine && writer->machine->class->raise_listed) {
            writer->self = writer->machine->self;
            write_code(writer, body_at(writer, writer->machine->class->raise_listed));
        }
        writer->self = self;
        return;
    }
    if (!(ir->builtin->effects & EFFECT_STEERS)) {
        refuse(writer, ir->span);
    }
    ARRAY_EACH (const PromelaJob, job, writer->jobs) {
        size_t number = (size_t)(job - writer->jobs.items);
        if (!job->machine || job->machine != writer->machine ||
            (job == writer->job && writer->out == &writer->resumptions)) {
            continue;
        }
        if (is_intrinsic(ir, INTRINSIC_STOP)) {
            say(writer, "task%zu = 0; task%zu_due = 0; ", number, number);
        }
        say(writer, "task%zu_paused = %d && task%zu; ", number, is_intrinsic(ir, INTRINSIC_PAUSE),
            number);
    }
}

static void write_call(PromelaWriter *writer, IrNode *ir) {
    const Binding *outer = writer->bindings;
    uint32_t self = writer->self;
    uint32_t inner = enter_call(writer, ir);
    Expression *arguments = HEAP_ARRAY(writer->heap, Expression, ir->items.count);
    for (size_t at = 0; at < ir->items.count; at++) {
        const Local *local = ir->routine->parameters.items[at];
        if (fact_of(writer->slicer, local)->is_wanted) {
            arguments[at] = hold(writer, local, ir->items.items[at], waits(ir));
        } else {
            write_code(writer, ir->items.items[at]);
        }
    }
    for (size_t at = 0; at < ir->items.count; at++) {
        bind(writer, ir->routine->parameters.items[at], arguments[at]);
    }
    writer->self = inner;
    write_code(writer, ir->routine->body);
    writer->self = self;
    writer->bindings = outer;
    writer->depth--;
}

static void write_if(PromelaWriter *writer, IrNode *ir) {
    Expression condition = is_toss(ir->a) ? (Expression){.text = "skip"} : express(writer, ir->a);
    IrNode *sides[] = {ir->b, ir->c};
    writer->branches += condition.text != NULL;
    for (int side = 0; side < 2; side++) {
        if (condition.text) {
            say(writer, side ? ":: %s -> " : "if :: %s -> ",
                side && !is_toss(ir->a) ? "else" : condition.text);
        }
        if (sides[side] && (condition.text || (condition.value.number == 0) == side)) {
            write_code(writer, sides[side]);
        }
        say(writer, "%s", !condition.text ? "" : side ? "skip fi; " : "skip ");
    }
    writer->branches -= condition.text != NULL;
}

static void write_for(PromelaWriter *writer, IrNode *ir) {
    double first = known(writer, ir->a).number;
    double turns = ceil(known(writer, ir->b).number - first);
    if (!(turns <= MAX_TURNS)) {
        refuse(writer, ir->span);
    }
    for (int turn = 0; turn < turns; turn++) {
        bind(writer, ir->local, (Expression){.value.number = first + turn});
        write_code(writer, ir->c);
    }
}

static void write_sequence(PromelaWriter *writer, IrNode *ir) {
    ARRAY_EACH (IrNode *, item, ir->items) {
        bool is_declaration = (*item)->kind == IR_DECLARE;
        if (!is_declaration || !fact_of(writer->slicer, (*item)->local)->is_wanted) {
            write_code(writer, is_declaration ? (*item)->a : *item);
            continue;
        }
        if (writer->owes_wait) {
            write_wait(writer);
        }
        bind(writer, (*item)->local, hold(writer, (*item)->local, (*item)->a, waits(ir)));
    }
}

void write_code(PromelaWriter *writer, IrNode *ir) {
    if (!deeds_of(writer->slicer, ir)) {
        if (waits(ir) && (writer->branches || !writer->job)) {
            refuse(writer, ir->span);
        }
        writer->owes_wait |= waits(ir);
        return;
    }
    if (writer->owes_wait && ir->kind != IR_SEQUENCE) {
        write_wait(writer);
    }
    if (ir->kind == IR_SEQUENCE) {
        write_sequence(writer, ir);
    } else if (ir->kind == IR_ASSIGN && holder_fact(writer->slicer, ir->a)->is_wanted) {
        assign(writer, text_of_ir(writer, ir->a), ir->b);
    } else if (ir->kind == IR_CHOICE) {
        write_if(writer, ir);
    } else if (ir->kind == IR_FOR) {
        write_for(writer, ir);
    } else if (ir->kind == IR_CALL) {
        write_call(writer, ir);
    } else if (ir->kind == IR_NATIVE) {
        write_native(writer, ir);
    } else {
        refuse(writer, ir->span);
    }
}
