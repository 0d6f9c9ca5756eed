// Actors, constructors and attributes.
#include "grammar/checker.h"
#include "runtime/scene/actor.h"
#include "runtime/vm/forms.h"

#include <string.h>

#define MAX_ATTRIBUTES 4000

// An attribute as one use of it sees it.
typedef struct {
    int id; // -1 after an error
    Type type;
} AttributeUse;

int add_attribute(const Context *context, AttributeInfo info, SourceSpan span) {
    Bytecode *bytecode = &context->checker->program->bytecode;
    if (bytecode->attributes.count == MAX_ATTRIBUTES) {
        check_error(context, span, "there are over %d attributes, which is the limit",
                    MAX_ATTRIBUTES);
        return 0;
    }
    info.name = heap_format(context->checker->heap, "%s", info.name);
    ARRAY_PUSH(context->checker->heap, bytecode->attributes, info);
    return (int)bytecode->attributes.count - 1;
}

IrNode *ir_set_default(const Context *context, int attribute, IrNode *value) {
    IrNode *set = ir_native(context->unit, &form_default, TYPE_VOID, value->span, value, NULL);
    set->detail = attribute;
    return set;
}

void declare_attributes(Checker *checker) {
    Context context = context_in(checker, NULL);
    Entry routine = begin_routine(&context, 0, "");
    IrNode *body = context.routine->body =
        ir_new(context.unit, IR_SEQUENCE, TYPE_VOID, (SourceSpan){0});
    ARRAY_EACH (CatalogueEntry *, at, checker->module->catalogue.entries) {
        CatalogueEntry *entry = *at;
        if (entry->role != ROLE_ATTRIBUTE) {
            continue;
        }
        const Node *syntax = catalogue_syntax(checker->scratch, entry);
        Type type = check_type(&context, syntax->a);
        int id = add_attribute(&context, (AttributeInfo){entry->name, type, true, entry->builtin},
                               syntax->span);
        entry->number = id + 1;
        if (syntax->b) {
            IrNode *value =
                convert(&context, check_optional(&context, syntax->b, type), type, "the default");
            ir_add(context.unit, body, ir_set_default(&context, id, value));
        }
    }
    ir_relocate(body, (SourceSpan){0});
    add_setup(checker->unit, (Setup){.kind = SETUP_RUN, .name = "", .entry = routine});
}

// Parameters of one name and type are one attribute, and so is a general one that agrees.
static int parameter_attribute(const Context *context, const Parameter *parameter) {
    const Bytecode *bytecode = &context->checker->program->bytecode;
    for (size_t id = 0; id < bytecode->attributes.count; id++) {
        const AttributeInfo *info = &bytecode->attributes.items[id];
        bool is_settable = info->builtin ? !info->builtin->read : !info->general;
        if (is_settable && type_held(info->type) == type_held(parameter->type) &&
            strcmp(info->name, parameter->name) == 0) {
            return (int)id;
        }
    }
    return add_attribute(context, (AttributeInfo){.name = parameter->name, .type = parameter->type},
                         (SourceSpan){0});
}

static int constructor_number(const Context *context, CatalogueEntry *entry) {
    Checker *checker = context->checker;
    if (!entry->number) {
        Constructor constructor = {.name = heap_format(checker->heap, "%s", entry->name),
                                   .kind = entry->builtin->kind};
        ARRAY_EACH (const Parameter, parameter, entry->signature->parameters) {
            int id = parameter_attribute(context, parameter);
            ARRAY_PUSH(checker->heap, constructor.parameters, id);
        }
        ARRAY_PUSH(checker->heap, checker->program->bytecode.constructors, constructor);
        entry->number = (int)checker->program->bytecode.constructors.count;
        use_entry(checker, entry);
        for (const char *const *name = entry->builtin->uses; name && *name; name++) {
            CatalogueEntry *used = map_get(&checker->module->catalogue.names, *name);
            used = used ? used : map_get(&checker->module->catalogue.attributes, *name);
            use_entry(checker, used);
            if (used->role == ROLE_CONSTRUCTOR) {
                entry_signature(checker, used);
                constructor_number(context, used);
            }
        }
    }
    return entry->number - 1;
}

static CatalogueEntry *constructor_called(const Context *context, const Node *shape) {
    if (shape->kind != NODE_CALL || shape->a->kind != NODE_NAME) {
        return NULL;
    }
    const Symbol *symbol = symbol_find(context->scope, shape->a->name);
    CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names, shape->a->name);
    bool is_hidden = symbol && symbol->kind == SYMBOL_FUNCTION;
    return entry && entry->role == ROLE_CONSTRUCTOR && !is_hidden ? entry : NULL;
}

// The constructor of a declared actor, through its prototypes; NULL where only the run can tell.
static CatalogueEntry *known_constructor(Checker *checker, const Symbol *symbol) {
    for (int depth = 0; depth < MAX_NESTING && symbol && symbol->kind == SYMBOL_ACTOR; depth++) {
        const Node *shape = symbol->declaration->first->next;
        Context context = context_in(checker, symbol->scope);
        if (!shape || (shape->kind != NODE_NAME && shape->kind != NODE_INDEX)) {
            return shape ? constructor_called(&context, shape) : NULL;
        }
        shape = shape->kind == NODE_INDEX ? shape->a : shape;
        symbol = shape->kind == NODE_NAME ? symbol_find(symbol->scope, shape->name) : NULL;
    }
    return NULL;
}

const Kind *known_kind(Checker *checker, const Symbol *actor) {
    const CatalogueEntry *constructor = known_constructor(checker, actor);
    return constructor ? constructor->builtin->kind : NULL;
}

static const Parameter *parameter_of(Checker *checker, CatalogueEntry *constructor,
                                     const char *name, Speller *speller) {
    for (; constructor; constructor = constructor->overload) {
        ARRAY_EACH (const Parameter, parameter, entry_signature(checker, constructor)->parameters) {
            if (strcmp(parameter->name, name) == 0) {
                return parameter;
            }
            speller_try(speller, parameter->name);
        }
    }
    return NULL;
}

// Among the constructors that the script names, with a shape's parameter before any other.
static const Parameter *any_parameter(Checker *checker, const char *name, Speller *speller) {
    const Parameter *found = NULL;
    ARRAY_EACH (CatalogueEntry *, entry, checker->module->catalogue.entries) {
        if ((*entry)->role != ROLE_CONSTRUCTOR || !map_get(&checker->words, (*entry)->name)) {
            continue;
        }
        const Parameter *parameter = parameter_of(checker, *entry, name, speller);
        if (parameter && (*entry)->builtin->kind->build) {
            return parameter;
        }
        found = found ? found : parameter;
    }
    return found;
}

static Symbol *find_field(const Context *context, const char *name) {
    for (const Scope *scope = context->scope; scope; scope = scope->outer) {
        Symbol *field = map_get(&scope->fields, name);
        if (field) {
            return field;
        }
    }
    return NULL;
}

static AttributeUse find_attribute(const Context *context, CatalogueEntry *constructor,
                                   const Node *name) {
    Checker *checker = context->checker;
    Speller speller = speller_for(name->name);
    Symbol *field = note_symbol(context, name, find_field(context, name->name));
    if (field) {
        symbol_resolve(checker, field);
        if (field->progress != RESOLVED) {
            check_error(context, name->name_span, "the value of '%s' depends on itself",
                        field->name);
            return (AttributeUse){-1, TYPE_INVALID};
        }
        return (AttributeUse){field->detail,
                              checker->program->bytecode.attributes.items[field->detail].type};
    }
    const Parameter *parameter = parameter_of(checker, constructor, name->name, &speller);
    const CatalogueEntry *general = map_get(&checker->module->catalogue.attributes, name->name);
    if (!parameter && general) {
        use_entry(checker, general);
        return (AttributeUse){
            general->number - 1,
            checker->program->bytecode.attributes.items[general->number - 1].type};
    }
    parameter = parameter || constructor ? parameter : any_parameter(checker, name->name, &speller);
    if (parameter && !parameter->callback) {
        return (AttributeUse){parameter_attribute(context, parameter), parameter->type};
    }
    for (const Scope *scope = context->scope; scope; scope = scope->outer) {
        suggest_keys(&scope->fields, &speller);
    }
    suggest_keys(&checker->module->catalogue.attributes, &speller);
    if (parameter) {
        check_error(context, name->name_span,
                    "'%s' is a function, which only its constructor takes", name->name);
    } else if (strchr("xyz", name->name[0]) && !name->name[1]) {
        check_error(context, name->name_span,
                    "%s has no attribute '%s'; did you mean 'position.%s'?",
                    constructor ? constructor->name : "an actor", name->name, name->name);
    } else {
        check_error(context, name->name_span, "%s has no attribute '%s'%s",
                    constructor ? constructor->name : "an actor", name->name,
                    speller.best ? speller_hint(&speller)
                                 : "; FIELD(name = value) declares one of your own");
    }
    return (AttributeUse){-1, TYPE_INVALID};
}

const char *own_attribute_hint(const Context *context, const char *name) {
    Checker *checker = context->checker;
    const Symbol *actor = context->actor;
    if (!actor || strchr(actor->name, '#')) { // a script cannot write that name
        return NULL;
    }
    Speller unused = speller_for(name);
    bool has_it = find_field(context, name) ||
                  map_get(&checker->module->catalogue.attributes, name) ||
                  parameter_of(checker, known_constructor(checker, actor), name, &unused);
    return has_it ? heap_format(checker->scratch, "; the actor's own is '%s%s.%s'", actor->name,
                                actor->count ? "[index]" : "", name)
                  : NULL;
}

IrNode *check_attribute(Context *context, IrNode *actor, const Node *member) {
    AttributeUse found =
        find_attribute(context, known_constructor(context->checker, root_symbol(actor)), member);
    IrNode *get =
        ir_native(context->unit, &form_get, type_stored(found.type), member->span, actor, NULL);
    get->detail = found.id;
    get->declared = found.type;
    return get;
}

void check_writable(const Context *context, int attribute, SourceSpan span) {
    const AttributeInfo *info = &context->checker->program->bytecode.attributes.items[attribute];
    if (info->builtin && info->builtin->read) {
        check_error(context, span, "'%s' can only be read", info->name);
    }
}

static bool calls_form(const Context *context, const Node *node, const char *form) {
    return node->kind == NODE_CALL && is_word(node->a, form) && form_named(context, node->a);
}

const Node *without_live(const Context *context, const Node *node) {
    return calls_form(context, node, "live") && node->count == 1 ? node->first : node;
}

bool is_live_value(const Context *context, const Node *node, const IrNode *value, Type type) {
    // An attribute that takes a point, and is given an actor, follows that actor.
    bool follows =
        type == TYPE_POINT && value->builtin == &form_get && value->declared == TYPE_VOID;
    return follows || calls_form(context, node, "live") || calls_form(context, node, "KEYS");
}

IrNode *check_attribute_value(Context *context, const Node *node, Type type, const char *name) {
    node = without_live(context, node);
    IrNode *value =
        type == TYPE_POINT ? check_optional(context, node, type) : check_value(context, node, type);
    return convert(context, value, type, heap_format(context->checker->scratch, "'%s'", name));
}

IrNode *ir_set_attribute(const Context *context, IrNode *actor, int attribute, IrNode *value,
                         bool is_live) {
    bool binds = (is_live || context->is_declaring) && value->kind != IR_CLOSURE;
    if (binds) {
        value = ir_of(context->unit, IR_CLOSURE, TYPE_FUNCTION, value->span,
                      ir_return(context->unit, value), NULL);
        value->is_formula = true;
        value->may_be_plain = !is_live;
    }
    IrNode *set = ir_native(context->unit, binds ? &form_bind : &form_set, TYPE_VOID, value->span,
                            actor, value);
    set->detail = attribute;
    return set;
}

// An actor that is being made: its IR nodes so far, and the attributes that have been given.
typedef struct {
    IrNode *steps, *actor;
    CatalogueEntry *constructor;
    Map given;
} Construction;

static void give_attributes(Context *context, Construction *making, const Node *first,
                            const Signature *except) {
    for (const Node *node = first; node; node = node->next) {
        const char *name = argument_name(node);
        if (except && (!name || parameter_number(except, name) >= 0)) {
            continue;
        }
        if (!name) {
            check_error(context, node->span, "attributes go by name, as in position = (0, 1, 0)");
            continue;
        }
        if (map_get(&making->given, name)) {
            check_error(context, node->a->span, "'%s' is given twice", name);
        }
        map_put(context->checker->scratch, &making->given, name, making);
        AttributeUse found = find_attribute(context, making->constructor, node->a);
        if (found.id >= 0) {
            check_writable(context, found.id, node->a->span);
            IrNode *value = check_attribute_value(context, node->b, found.type, name);
            ir_add(context->unit, making->steps,
                   ir_set_attribute(context, making->actor, found.id, value,
                                    is_live_value(context, node->b, value, found.type)));
        }
    }
}

// `maker` is the built-in that gives the actor its constructor, and makes it unless it is there.
static void construct(Context *context, Construction *making, const Node *call,
                      const Builtin *maker) {
    Arguments arguments = {.call = call, .first = call->first, .takes_attributes = true};
    CatalogueEntry *entry = choose_overload(context, making->constructor, &arguments);
    IrNode *make = ir_native(context->unit, maker, making->actor ? TYPE_VOID : TYPE_ACTOR,
                             call->span, making->actor, NULL);
    if (making->actor) {
        ir_add(context->unit, making->steps, make);
    } else {
        making->actor = ir_hold(context->unit, making->steps, make);
    }
    if (!entry) {
        return;
    }
    make->detail = constructor_number(context, entry);
    for (size_t at = 0; at < entry->signature->parameters.count; at++) {
        const Node *written = arguments.bound[at].node;
        arguments.bound[at].node = written ? without_live(context, written) : NULL;
        IrNode *value = check_argument(context, entry->signature, &arguments, at);
        bool is_live = written && is_live_value(context, written, value,
                                                entry->signature->parameters.items[at].type);
        int attribute = context->checker->program->bytecode.constructors.items[make->detail]
                            .parameters.items[at];
        ir_add(context->unit, making->steps,
               ir_set_attribute(context, making->actor, attribute, value, is_live));
    }
    give_attributes(context, making, call->first, entry->signature);
}

static IrNode *finish(const Context *context, const Construction *making) {
    ARRAY_EACH (IrNode *, step, making->steps->items) {
        (*step)->actor_kind = making->constructor ? making->constructor->builtin->kind : NULL;
    }
    SourceSpan span = making->steps->span;
    ir_add(context->unit, making->steps,
           ir_native(context->unit, &form_appear, TYPE_VOID, span, making->actor, NULL));
    return making->steps->type == TYPE_VOID ? making->steps
                                            : ir_add(context->unit, making->steps, making->actor);
}

IrNode *check_construction(Context *context, const Node *node, CatalogueEntry *entry) {
    Construction making = {.steps = ir_new(context->unit, IR_SEQUENCE, TYPE_ACTOR, node->span),
                           .constructor = entry};
    construct(context, &making, node, &form_hidden_actor);
    return finish(context, &making);
}

// `shape` is a constructor or a prototype, and the attributes follow it.
static IrNode *make_actor(Context *context, Construction *making, const Node *shape) {
    making->constructor = constructor_called(context, shape);
    if (making->constructor) {
        note_use(context, shape->a, (Use){.builtin = making->constructor});
        construct(context, making, shape, making->actor ? &form_construct : &form_spawn);
    } else {
        IrNode *prototype = check_as(context, shape, TYPE_ACTOR, "the shape");
        making->constructor = known_constructor(context->checker, root_symbol(prototype));
        if (making->actor) {
            ir_add(context->unit, making->steps,
                   ir_native(context->unit, &form_inherit, TYPE_VOID, shape->span, making->actor,
                             prototype));
        } else {
            making->actor = ir_hold(context->unit, making->steps,
                                    ir_native(context->unit, &form_spawn, TYPE_ACTOR,
                                              making->steps->span, prototype, NULL));
        }
    }
    give_attributes(context, making, shape->next, NULL);
    return finish(context, making);
}

IrNode *check_spawn(Context *context, const Node *node) {
    if (!node->first || argument_name(node->first)) {
        return check_error(context, node->span, "write spawn(prototype, attribute = value, ...)");
    }
    Context inside = *context;
    inside.is_declaring = false;
    Construction making = {.steps = ir_new(context->unit, IR_SEQUENCE, TYPE_ACTOR, node->span)};
    return make_actor(&inside, &making, node->first);
}

void check_actor_parts(Checker *checker, Symbol *symbol) {
    const Node *node = symbol->declaration;
    const Node *shape = node->first->next;
    Context context = context_in(checker, symbol->scope);
    if (!shape || argument_name(shape)) {
        check_error(&context, node->span,
                    "write %s(name, shape, attribute = value, ...); GROUP() is no shape at all",
                    node->name);
        return;
    }
    Entry entry = begin_routine(&context, EFFECT_WAITS, "an actor's declaration");
    context.is_declaring = true;
    context.actor = symbol;
    IrNode *index = declare_index(&context, symbol);
    Construction making = {.steps = ir_new(context.unit, IR_SEQUENCE, TYPE_VOID, node->span)};
    IrNode *actor = ir_variable(&context, symbol, NULL, symbol->span);
    if (symbol->count) {
        actor = ir_of(context.unit, IR_ELEMENT, TYPE_ACTOR, symbol->span, actor, index);
    }
    making.actor = actor;
    context.routine->body = make_actor(&context, &making, shape);
    Setup parts = checker->program->setups.items[symbol->setup - 1];
    parts.kind = SETUP_ACTOR_PARTS;
    parts.entry = entry;
    symbol->parts_setup = add_setup(checker->unit, parts);
}
