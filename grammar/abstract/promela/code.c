// Expressions and statements in Promela.
#include "grammar/abstract/promela/writer.h"
#include "runtime/vm/forms.h"

#include <ctype.h>

#define MAX_CALL_DEPTH 20
#define MAX_TURNS 1000
#define MAX_TEXT ((size_t)16 << 20)

static Expression express(Writer *writer, Term *term);

void refuse(const Writer *writer, Place place) {
    world_fail_at(&writer->simulation->world, heap_copy(writer->heap, &place, 1, sizeof place),
                  "this cannot be exported to Promela; docs/verify.md lists what can");
}

void say(const Writer *writer, const char *format, ...) {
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

const char *identifier(const Writer *writer, const char *name, size_t number) {
    char *made = heap_format(writer->heap, "%s%.60s_%zu", isalpha((unsigned char)*name) ? "" : "x",
                             name, number);
    for (char *at = made; *at; at++) {
        *at = isalnum((unsigned char)*at) ? *at : '_';
    }
    return made;
}

const char *variable_name(const Writer *writer, const Variable *variable, uint32_t self) {
    return identifier(writer, variable->name, self + variable->slot);
}

const char *text_for(const Writer *writer, Expression expression, Place place) {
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
        refuse(writer, place);
    }
    return heap_format(writer->heap, value.number < 0 ? "(%d)" : "%d", (int)value.number);
}

static const char *text_of_term(Writer *writer, Term *term) {
    return text_for(writer, express(writer, term), term->place);
}

static Value known(Writer *writer, Term *term) {
    Expression expression = express(writer, term);
    if (expression.text) {
        refuse(writer, term->place);
    }
    return expression.value;
}

Term *body_at(const Writer *writer, Entry entry) {
    size_t at = 0;
    while (writer->slicer->made.items[at]->entry != entry) {
        at++;
    }
    return writer->slicer->originals.items[at]->body;
}

const char *expression_at(Writer *writer, Entry entry) {
    return entry ? text_of_term(writer, body_at(writer, entry)->a) : "1";
}

static Expression variable(Writer *writer, Term *term) {
    const Simulation *simulation = writer->simulation;
    uint32_t self = term->a       ? (uint32_t)known(writer, term->a).number
                    : term->owner ? writer->self
                                  : 0;
    if (writer->message && self + term->slot == writer->received) {
        return (Expression){.text = writer->message};
    }
    if (!holder_fact(writer->slicer, term)->is_mutable) {
        return (Expression){.value = simulation->world.variables.items[self + term->slot]};
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        if (term->slot == SLOT_STATE && machine->self == self) {
            return (Expression){.text = identifier(writer, machine_name(machine), self)};
        }
    }
    ARRAY_EACH (const Variable, variable,
                simulation->program->classes.items[term->owner].variables) {
        if (variable->slot == term->slot && !type_depth(variable->type) &&
            type_width(variable->type) == 1) {
            return (Expression){.text = variable_name(writer, variable, self)};
        }
    }
    refuse(writer, term->place);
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

static Expression operation(Writer *writer, Term *term) {
    Expression left = express(writer, term->a);
    bool is_logic = term->kind == TERM_LOGIC;
    if (term->op == OPERATOR_NOT) {
        return left.text ? (Expression){.text = heap_format(writer->heap, "(!%s)", left.text)}
                         : (Expression){.value.number = left.value.number == 0};
    }
    if (is_logic && !left.text) {
        return (left.value.number != 0) == (term->op == OPERATOR_OR) ? left
                                                                     : express(writer, term->b);
    }
    Expression right = express(writer, term->b);
    if (!left.text && !right.text) {
        return (Expression){.value.number = work_out(term->op, left.value, right.value)};
    }
    const char *a = text_for(writer, left, term->place);
    const char *b = text_for(writer, right, term->place);
    if (term->op == OPERATOR_DIVIDE ||
        (term->op == OPERATOR_MODULO && (right.text || right.value.number == 0))) {
        refuse(writer, term->place);
    }
    return (Expression){
        .text = term->op == OPERATOR_MODULO
                    ? heap_format(writer->heap, "((%s %% %s + %s) %% %s)", a, b, b, b)
                    : heap_format(writer->heap, "(%s %s %s)", a, operator_text(term->op), b)};
}

static void bind(Writer *writer, const Local *local, Expression expression) {
    Binding binding = {local, expression, writer->bindings};
    writer->bindings = heap_copy(writer->heap, &binding, 1, sizeof binding);
}

// Gives the block in which the routine runs.
static uint32_t enter_call(Writer *writer, Term *term) {
    if (++writer->depth > MAX_CALL_DEPTH) {
        refuse(writer, term->place);
    }
    return term->a ? (uint32_t)known(writer, term->a).number : writer->self;
}

static Expression call(Writer *writer, Term *term) {
    Term *body = term->routine->body;
    body = body->kind == TERM_SEQUENCE && body->items.count == 1 ? body->items.items[0] : body;
    if (body->kind != TERM_RETURN) {
        refuse(writer, term->place);
    }
    Writer inner = *writer;
    inner.self = enter_call(&inner, term);
    for (size_t at = 0; at < term->items.count; at++) {
        bind(&inner, term->routine->parameters.items[at], express(writer, term->items.items[at]));
    }
    return express(&inner, body->a);
}

static Expression native(Writer *writer, Term *term) {
    if (term->builtin == &form_share) {
        return express(writer, term->items.items[0]);
    }
    if (term->builtin != &form_length && !is_call_of(writer->slicer, term, "len")) {
        refuse(writer, term->place);
    }
    Value whole = known(writer, term->items.items[0]);
    if (value_has_tag(whole, TAG_LIST)) {
        return (Expression){.value.number =
                                (double)list_of(&writer->simulation->world, whole)->count};
    }
    if (isnan(whole.number)) {
        refuse(writer, term->place);
    }
    const Channel *channel = &writer->simulation->channels.items[(size_t)whole.number];
    return channel->capacity
               ? (Expression){.text = heap_format(
                                  writer->heap, "%s_count",
                                  identifier(writer, channel->name, (size_t)channel->number))}
               : (Expression){0};
}

static Expression element(Writer *writer, Term *term) {
    const List *list = list_of(&writer->simulation->world, known(writer, term->a));
    double index = known(writer, term->b).number;
    if (!(index >= 0 && index < (double)list->count)) {
        refuse(writer, term->place);
    }
    return (Expression){.value = list->slots[(size_t)index]};
}

static Expression choice(Writer *writer, Term *term) {
    Expression condition = express(writer, term->a);
    if (!condition.text) {
        return express(writer, condition.value.number != 0 ? term->b : term->c);
    }
    const char *then = text_of_term(writer, term->b);
    return (Expression){.text = heap_format(writer->heap, "(%s -> %s : %s)", condition.text, then,
                                            text_of_term(writer, term->c))};
}

static Expression express(Writer *writer, Term *term) {
    for (const Binding *binding = writer->bindings; binding; binding = binding->outer) {
        if (term->kind == TERM_LOCAL && binding->local == term->local) {
            return binding->expression;
        }
    }
    switch (type_width(term->type) == 1 && !is_blurred(writer->slicer, term) ? term->kind
                                                                             : TERM_PACK) {
    case TERM_CONSTANT:
        return (Expression){.value = term->value};
    case TERM_SELF:
        return (Expression){.value.number = writer->self};
    case TERM_VARIABLE:
        return variable(writer, term);
    case TERM_ARITHMETIC:
    case TERM_COMPARE:
    case TERM_LOGIC:
        return operation(writer, term);
    case TERM_CHOICE:
        return choice(writer, term);
    case TERM_ELEMENT:
        return element(writer, term);
    case TERM_CALL:
        return call(writer, term);
    case TERM_NATIVE:
        return native(writer, term);
    default:
        refuse(writer, term->place);
    }
}

// A truth that rests on a draw or on motion is either.
static bool is_toss(Term *term) {
    return term->type == TYPE_BOOL && (term_effects(term) & (EFFECT_RANDOM | EFFECT_SCENE));
}

static void assign(Writer *writer, const char *name, Term *value) {
    if (is_toss(value)) {
        say(writer, "if :: %s = 0 :: %s = 1 fi; ", name, name);
    } else {
        say(writer, "%s = %s; ", name, text_of_term(writer, value));
    }
}

// One that need not outlast a wait is no part of SPIN's states.
static Expression hold(Writer *writer, const Local *local, Term *value, bool outlasts) {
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

void write_wait(Writer *writer) {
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

static void write_raise(Writer *writer, Term *term) {
    Simulation *simulation = writer->simulation;
    int event = text_of(&simulation->world, known(writer, term->items.items[0]))->event;
    if (event < 0) {
        refuse(writer, term->place);
    }
    for (const Port *port = simulation->events.items[event].listeners.first; port;
         port = port->next) {
        if (port->use_counter == port) {
            say(writer, "%s_at%d++; ", identifier(writer, port->event->name, (size_t)event),
                port->machine->number);
        }
    }
}

static void write_native(Writer *writer, Term *term) {
    if (is_call_of(writer->slicer, term, "raise")) {
        write_raise(writer, term);
        return;
    }
    if (term->builtin == &form_raise_listed) {
        uint32_t self = writer->self;
        if (writer->machine && writer->machine->class->raise_listed) {
            writer->self = writer->machine->self;
            write_code(writer, body_at(writer, writer->machine->class->raise_listed));
        }
        writer->self = self;
        return;
    }
    if (!(term->builtin->effects & EFFECT_STEERS)) {
        refuse(writer, term->place);
    }
    ARRAY_EACH (const Job, job, writer->jobs) {
        size_t number = (size_t)(job - writer->jobs.items);
        if (!job->machine || job->machine != writer->machine ||
            (job == writer->job && writer->out == &writer->resumptions)) {
            continue;
        }
        if (is_call_of(writer->slicer, term, "stop")) {
            say(writer, "task%zu = 0; task%zu_due = 0; ", number, number);
        }
        say(writer, "task%zu_paused = %d && task%zu; ", number,
            is_call_of(writer->slicer, term, "pause"), number);
    }
}

static void write_call(Writer *writer, Term *term) {
    const Binding *outer = writer->bindings;
    uint32_t self = writer->self;
    uint32_t inner = enter_call(writer, term);
    Expression *arguments = HEAP_ARRAY(writer->heap, Expression, term->items.count);
    for (size_t at = 0; at < term->items.count; at++) {
        const Local *local = term->routine->parameters.items[at];
        if (fact_of(writer->slicer, local)->is_wanted) {
            arguments[at] = hold(writer, local, term->items.items[at], waits(term));
        } else {
            write_code(writer, term->items.items[at]);
        }
    }
    for (size_t at = 0; at < term->items.count; at++) {
        bind(writer, term->routine->parameters.items[at], arguments[at]);
    }
    writer->self = inner;
    write_code(writer, term->routine->body);
    writer->self = self;
    writer->bindings = outer;
    writer->depth--;
}

static void write_if(Writer *writer, Term *term) {
    Expression condition =
        is_toss(term->a) ? (Expression){.text = "skip"} : express(writer, term->a);
    Term *sides[] = {term->b, term->c};
    writer->branches += condition.text != NULL;
    for (int side = 0; side < 2; side++) {
        if (condition.text) {
            say(writer, side ? ":: %s -> " : "if :: %s -> ",
                side && !is_toss(term->a) ? "else" : condition.text);
        }
        if (sides[side] && (condition.text || (condition.value.number == 0) == side)) {
            write_code(writer, sides[side]);
        }
        say(writer, "%s", !condition.text ? "" : side ? "skip fi; " : "skip ");
    }
    writer->branches -= condition.text != NULL;
}

static void write_for(Writer *writer, Term *term) {
    double first = known(writer, term->a).number;
    double turns = ceil(known(writer, term->b).number - first);
    if (!(turns <= MAX_TURNS)) {
        refuse(writer, term->place);
    }
    for (int turn = 0; turn < turns; turn++) {
        bind(writer, term->local, (Expression){.value.number = first + turn});
        write_code(writer, term->c);
    }
}

static void write_sequence(Writer *writer, Term *term) {
    ARRAY_EACH (Term *, item, term->items) {
        bool is_declaration = (*item)->kind == TERM_DECLARE;
        if (!is_declaration || !fact_of(writer->slicer, (*item)->local)->is_wanted) {
            write_code(writer, is_declaration ? (*item)->a : *item);
            continue;
        }
        if (writer->owes_wait) {
            write_wait(writer);
        }
        bind(writer, (*item)->local, hold(writer, (*item)->local, (*item)->a, waits(term)));
    }
}

void write_code(Writer *writer, Term *term) {
    if (!deeds_of(writer->slicer, term)) {
        if (waits(term) && (writer->branches || !writer->job)) {
            refuse(writer, term->place);
        }
        writer->owes_wait |= waits(term);
        return;
    }
    if (writer->owes_wait && term->kind != TERM_SEQUENCE) {
        write_wait(writer);
    }
    if (term->kind == TERM_SEQUENCE) {
        write_sequence(writer, term);
    } else if (term->kind == TERM_ASSIGN && holder_fact(writer->slicer, term->a)->is_wanted) {
        assign(writer, text_of_term(writer, term->a), term->b);
    } else if (term->kind == TERM_CHOICE) {
        write_if(writer, term);
    } else if (term->kind == TERM_FOR) {
        write_for(writer, term);
    } else if (term->kind == TERM_CALL) {
        write_call(writer, term);
    } else if (term->kind == TERM_NATIVE) {
        write_native(writer, term);
    } else {
        refuse(writer, term->place);
    }
}
