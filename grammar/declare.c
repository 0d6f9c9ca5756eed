// Enters each declaration's name in its scope, and makes a class for each DEF_ESM.
#include "grammar/checker.h"

#include <string.h>

#define MAX_CLASSES 100000
#define MAX_MACHINE_DEPTH 30

Context context_in(Checker *checker, Scope *scope) {
    return (Context){.checker = checker,
                     .unit = checker->unit,
                     .scope = scope,
                     .owner = scope ? scope->owner : 0};
}

bool is_word(const Node *node, const char *word) {
    return (node->kind == NODE_NAME || node->kind == NODE_DECLARATION) &&
           strcmp(node->name, word) == 0;
}

Symbol *symbol_find(const Scope *scope, const char *name) {
    for (; scope; scope = scope->outer) {
        Symbol *symbol = map_get(&scope->names, name);
        if (symbol) {
            return symbol;
        }
    }
    return NULL;
}

void suggest_keys(const Map *map, Speller *speller) {
    for (size_t at = 0; at < map->capacity; at++) {
        if (map->entries[at].key) {
            speller_try(speller, map->entries[at].key);
        }
    }
}

void suggest_names(const Context *context, Speller *speller) {
    for (const Local *local = context->locals; local; local = local->outer) {
        speller_try(speller, local->name);
    }
    for (const Scope *scope = context->scope; scope; scope = scope->outer) {
        suggest_keys(&scope->names, speller);
    }
    suggest_keys(&context->checker->module->catalogue.names, speller);
}

static Symbol *symbol_add(Checker *checker, Scope *scope, SymbolKind kind, const Node *name) {
    Symbol *symbol = HEAP_NEW(checker->scratch, Symbol);
    *symbol = (Symbol){.kind = kind,
                       .name = heap_format(checker->heap, "%s", name->name),
                       .span = name->name_span,
                       .scope = scope,
                       .value_scope = scope};
    ARRAY_PUSH(checker->scratch, checker->module->symbols, symbol);
    Map *map = kind == SYMBOL_FIELD ? &scope->fields : &scope->names;
    const Symbol *earlier = map_get(map, name->name);
    if (earlier) {
        Context context = context_in(checker, scope);
        check_error(&context, symbol->span, "'%s' is declared twice", name->name);
        check_note(checker, earlier->span, "the other declaration is here");
    } else {
        map_put(checker->scratch, map, symbol->name, symbol);
    }
    return symbol;
}

static void add_declaration(Checker *checker, Scope *scope, const Node *node, Symbol *symbol) {
    count_part(checker->unit, node->span);
    if (symbol) {
        symbol->declaration = node;
    }
    ARRAY_PUSH(checker->scratch, checker->declarations, (Declaration){node, scope, symbol});
}

static void declare_value(const Context *context, const Node *node, const Node *item,
                          SymbolKind kind) {
    bool is_typed = item->kind == NODE_TYPED && !item->has_items;
    if (!(argument_name(item) ||
          (is_typed && (item->b || kind == SYMBOL_VARIABLE || kind == SYMBOL_FIELD)))) {
        check_error(context, item->span, "write %s(name = value) or %s(type name = value)",
                    node->name, node->name);
        return;
    }
    Symbol *symbol = symbol_add(context->checker, context->scope, kind, is_typed ? item : item->a);
    symbol->type = is_typed ? check_type(context, item->a) : TYPE_VOID;
    symbol->value = item->b;
    add_declaration(context->checker, context->scope, node, symbol);
}

// The name may be that of a family.
static void declare_thing(const Context *context, const Node *node, const Node *item,
                          SymbolKind kind) {
    const Node *name = item->kind == NODE_INDEX ? item->a : item;
    if (name->kind != NODE_NAME) {
        check_error(context, item->span, "expected a name, or name[count] for a family");
        return;
    }
    Symbol *symbol = symbol_add(context->checker, context->scope, kind, name);
    symbol->count = item->kind == NODE_INDEX ? item->b : NULL;
    add_declaration(context->checker, context->scope, node, symbol);
}

static const Node *signature_name(const Node *signature) {
    const Node *name = signature->kind == NODE_CALL ? signature->a : signature;
    bool is_fit =
        name->kind == NODE_NAME || (name->kind == NODE_TYPED && name->has_items && !name->b);
    return is_fit ? name : NULL;
}

static void declare_function(const Context *context, const Node *node) {
    Checker *checker = context->checker;
    const Node *name = node->count == 1 ? signature_name(node->first) : NULL;
    if (!name) {
        check_error(context, node->span, "write FUNCTION(type name(type parameter, ...)) { ... }");
        return;
    }
    // An external declaration and a body make one function.
    Symbol *symbol = map_get(&context->scope->names, name->name);
    if (!symbol || symbol->kind != SYMBOL_FUNCTION || (symbol->value && node->a)) {
        symbol = symbol_add(checker, context->scope, SYMBOL_FUNCTION, name);
        add_declaration(checker, context->scope, node, symbol);
    }
    if (node->a || (!symbol->value && node->first->kind != NODE_NAME)) {
        symbol->signature = check_signature(context, node->first);
        symbol->value = node->a;
        symbol->span = name->name_span;
    }
}

static void declare_block(const Context *context, const Node *node) {
    const Node *first = node->first;
    if (first && first->kind == NODE_CALL && first->a->kind == NODE_NAME && node->count == 2 &&
        node->last->kind == NODE_TEXT) {
        if (context->owner != 0) {
            check_error(context, node->span, "a reusable machine stands outside any other block");
        }
        Symbol *symbol = symbol_add(context->checker, context->scope, SYMBOL_TEMPLATE, first->a);
        symbol->declaration = node;
        symbol->signature = check_signature(context, first);
    } else if (node->count == 1 &&
               (first->kind == NODE_INDEX ? first->a : first)->kind == NODE_NAME) {
        add_declaration(context->checker, context->scope, node, NULL);
    } else {
        check_error(context, node->span,
                    "write BEGIN_ESM(name), or BEGIN_ESM(name(parameters), \"initial state\")");
    }
}

// `CAMERA(...)` by itself is an ACTOR under a name that no script can write, and so takes its turn
// among the others.
static bool declare_nameless_actor(Checker *checker, Scope *scope, const Node *node) {
    CatalogueEntry *entry = map_get(&checker->module->catalogue.names, node->name);
    if (!entry || entry->role != ROLE_CONSTRUCTOR || node->a) {
        return false;
    }
    enum { WHOLE, NAME, CALL, CALLEE, NODES };
    Node *nodes = HEAP_ARRAY(checker->scratch, Node, NODES);
    nodes[WHOLE] = nodes[CALL] = *node;
    nodes[CALLEE] = (Node){.kind = NODE_NAME,
                           .name = node->name,
                           .span = node->name_span,
                           .name_span = node->name_span};
    nodes[NAME] = nodes[CALLEE];
    nodes[NAME].name = heap_format(checker->scratch, "%s #%d", node->name, ++entry->declarations);
    nodes[NAME].next = &nodes[CALL];
    nodes[CALL].kind = NODE_CALL;
    nodes[CALL].a = &nodes[CALLEE];
    nodes[CALL].next = NULL;
    nodes[WHOLE].first = &nodes[NAME];
    add_declaration(checker, scope, nodes, symbol_add(checker, scope, SYMBOL_ACTOR, &nodes[NAME]));
    return true;
}

bool is_file_trait(const Node *node) {
    return is_word(node, "LIBRARY") || is_word(node, "TRUSTED");
}

static void declare_machine_trait(const Context *context, const Node *node) {
    MachineClass *class = class_at(context->unit, context->owner);
    if (context->owner == 0 || node->first || node->a) {
        check_error(context, node->span, "%s stands by itself between BEGIN_ESM and END_ESM",
                    node->name);
    } else if (is_word(node, "ORDERED")) {
        class->is_ordered = true;
    } else if (class->is_family || class->is_film_only) {
        class->is_film_only = true;
    } else {
        check_error(context, class->span,
                    "a FILM_ONLY machine is declared as a family: write %s[FILMING ? 1 : 0]",
                    class->name);
    }
}

void declare(Checker *checker, Scope *scope, const Node *node) {
    static const struct {
        const char *word;
        SymbolKind kind;
        bool is_value, takes_several, is_outer;
    } words[] = {
        {"VAR", SYMBOL_VARIABLE, true, true, false},
        {"CONST", SYMBOL_CONSTANT, true, true, false},
        {"PARAM", SYMBOL_PARAMETER, true, true, true},
        {"FIELD", SYMBOL_FIELD, true, true, true},
        {"DEF_EVENT", SYMBOL_EVENT, false, true, false},
        {"DEF_ESM", SYMBOL_MACHINE, false, false, false},
        {"DEF_CHANNEL", SYMBOL_CHANNEL, false, false, false},
        {"ACTOR", SYMBOL_ACTOR, false, false, false},
        {"PROTOTYPE", SYMBOL_ACTOR, false, false, false},
    };
    Context context = context_in(checker, scope);
    for (size_t at = 0; at < COUNT_OF(words); at++) {
        if (!is_word(node, words[at].word)) {
            continue;
        }
        if (!node->first || node->a) {
            check_error(&context, node->span, "write %s(name ...), with no block after it",
                        node->name);
        } else if (words[at].is_outer && scope->owner != 0) {
            check_error(&context, node->span, "%s stands outside any machine's block", node->name);
        }
        for (const Node *item = node->first; item;
             item = words[at].takes_several ? item->next : NULL) {
            (words[at].is_value ? declare_value : declare_thing)(&context, node, item,
                                                                 words[at].kind);
        }
        return;
    }
    if (is_word(node, "FUNCTION")) {
        declare_function(&context, node);
    } else if (is_word(node, "BEGIN_ESM")) {
        declare_block(&context, node);
    } else if (is_word(node, "ORDERED") || is_word(node, "FILM_ONLY")) {
        declare_machine_trait(&context, node);
    } else if (is_file_trait(node)) {
        check_error(&context, node->span, "%s stands by itself at the start of its file",
                    node->name);
    } else if (!declare_nameless_actor(checker, scope, node)) {
        add_declaration(checker, scope, node, NULL);
    }
}

static int add_class(Checker *checker, MachineClass class, Symbol *symbol, Scope *scope) {
    ClassNotes *notes = HEAP_NEW(checker->scratch, ClassNotes);
    *notes = (ClassNotes){.symbol = symbol, .scope = scope};
    class.block_size = BLOCK_HEADER;
    class.is_film_only = class.parent && class_at(checker->unit, class.parent)->is_film_only;
    ARRAY_PUSH(checker->heap, checker->program->classes, class);
    ARRAY_PUSH(checker->scratch, checker->module->classes, notes);
    return (int)checker->module->classes.count - 1;
}

void declare_outer_level(Checker *checker) {
    add_class(checker, (MachineClass){.name = ""}, NULL, &checker->module->script);
}

static Scope *scope_new(Checker *checker, Scope *outer, int owner, bool has_index,
                        SourceSpan span) {
    Scope *scope = HEAP_NEW(checker->scratch, Scope);
    *scope = (Scope){.outer = outer, .owner = owner};
    if (has_index) {
        Symbol *index = symbol_add(checker, scope, SYMBOL_CONSTANT,
                                   &(Node){.name = "index", .name_span = span});
        index->progress = RESOLVED;
        index->type = TYPE_NUMBER;
        index->slot = SLOT_INDEX;
    }
    return scope;
}

// Arguments see the names round the DEF_ESM, and defaults those of the reusable machine.
static void declare_arguments(Checker *checker, Symbol *machine, const Symbol *model,
                              Scope *inside) {
    const Node *call = machine->declaration->last;
    Context context = context_in(checker, machine->scope);
    Arguments arguments = {.call = call, .first = call->first};
    bool is_bound = bind_arguments(&context, model->signature, &arguments);
    Scope *header =
        scope_new(checker, machine->scope, inside->owner, machine->count, machine->span);
    for (size_t at = 0; at < model->signature->parameters.count; at++) {
        const Parameter *parameter = &model->signature->parameters.items[at];
        const Node *given = is_bound ? arguments.bound[at].node : NULL;
        Symbol *symbol =
            symbol_add(checker, inside, parameter->callback ? SYMBOL_FUNCTION : SYMBOL_CONSTANT,
                       &(Node){.name = parameter->name, .name_span = parameter->span});
        symbol->value = given ? given : parameter->fallback;
        symbol->value_scope = given ? header : inside;
        symbol->type = symbol->value ? parameter->type : TYPE_INVALID;
        symbol->signature = parameter->callback;
        symbol->is_argument = true;
        add_declaration(checker, inside, machine->declaration, symbol);
    }
}

static const Symbol *find_model(const Context *context, const Node *use) {
    const Node *name = use->kind == NODE_CALL ? use->a : use;
    const Symbol *model = name->kind == NODE_NAME ? symbol_find(context->scope, name->name) : NULL;
    if (model && model->kind == SYMBOL_OWN_STATE) {
        check_error(context, name->span, "'%s' cannot contain itself", name->name);
    } else if (model && model->kind == SYMBOL_TEMPLATE) {
        note_use(context, name, (Use){.symbol = model});
        return model;
    } else if (use->kind == NODE_CALL && name->kind == NODE_NAME) {
        Speller speller = speller_for(name->name);
        suggest_keys(&context->checker->module->script.names, &speller);
        suggest_keys(&context->checker->module->library.names, &speller);
        check_error(context, name->span, "there is no reusable machine '%s'%s", name->name,
                    speller.best ? speller_hint(&speller) : "; is an INCLUDE missing?");
    } else {
        check_error(context, use->span,
                    "write DEF_ESM(name, \"initial state\"), with the state in quotes");
    }
    return NULL;
}

// Anything else is an expression for the initial state.
static bool names_model(const Context *context, const Node *node) {
    const Node *name = node->kind == NODE_CALL ? node->a : node;
    const Symbol *symbol = name->kind == NODE_NAME ? symbol_find(context->scope, name->name) : NULL;
    return symbol ? symbol->kind == SYMBOL_TEMPLATE || symbol->kind == SYMBOL_OWN_STATE
                  : name->kind == NODE_NAME;
}

static void declare_contents(Checker *checker, Scope *scope, const Node *block) {
    NODE_EACH (node, block->a) {
        declare(checker, scope, node);
    }
}

static bool is_film_only(const Symbol *model) {
    NODE_EACH (node, model->declaration->a) {
        if (is_word(node, "FILM_ONLY")) {
            return true;
        }
    }
    return false;
}

static void expand_machines(Checker *checker, size_t first, int depth);

static void expand_machine(Checker *checker, Symbol *machine, int depth) {
    Context context = context_in(checker, machine->scope);
    const Node *node = machine->declaration;
    if (checker->module->classes.count == MAX_CLASSES || depth == MAX_MACHINE_DEPTH) {
        check_give_up(checker, node->span, "the limit is %d DEF_ESM, %d deep", MAX_CLASSES,
                      MAX_MACHINE_DEPTH);
    }
    bool is_plain = node->count == 2 && !names_model(&context, node->last);
    const Symbol *model =
        is_plain ? NULL : find_model(&context, node->count == 2 ? node->last : node);
    int number = (int)checker->module->classes.count;
    Scope *scope = scope_new(checker, model ? model->scope : machine->scope, number,
                             model || machine->count, machine->span);
    scope->machine = machine;
    machine->detail = add_class(checker,
                                (MachineClass){.name = machine->name,
                                               .template_name = model ? model->name : NULL,
                                               .parent = machine->scope->owner,
                                               .is_family = machine->count != NULL,
                                               .span = node->span},
                                machine, scope);
    ARRAY_PUSH(checker->heap, class_at(checker->unit, machine->scope->owner)->inner_classes,
               number);
    checker->module->classes.items[number]->model = model;
    checker->module->classes.items[number]->is_broken = !is_plain && !model;
    if (is_plain && node->last->kind != NODE_TEXT) {
        checker->module->classes.items[number]->initial = node->last;
    } else if (is_plain || model) {
        state_number(checker, number, model ? model->declaration->last : node->last);
    }

    // The views of the built-in library are most of the work, and an editor shows nothing of them.
    if (is_for_editor(checker) && node->span.source->is_embedded && model && is_film_only(model)) {
        checker->module->classes.items[number]->is_broken = true;
        return;
    }
    size_t first = checker->declarations.count;
    if (model) {
        declare_arguments(checker, machine, model, scope);
        declare_contents(checker, scope, model->declaration);
        if (!map_get(&scope->names, model->name)) {
            symbol_add(checker, scope, SYMBOL_OWN_STATE, model->declaration->first->a);
        }
    }
    ARRAY_EACH (const Node *, block, machine->blocks) {
        if (model) {
            check_error(&context, (*block)->span,
                        "%s has its actions from '%s', and no block of its own", machine->name,
                        model->name);
        } else {
            declare_contents(checker, scope, *block);
        }
    }
    expand_machines(checker, first, depth + 1);
}

static void attach_block(Checker *checker, Declaration block) {
    const Node *name =
        block.node->first->kind == NODE_INDEX ? block.node->first->a : block.node->first;
    Context context = context_in(checker, block.scope);
    Symbol *machine = note_symbol(&context, name, map_get(&block.scope->names, name->name));
    if (machine && machine->kind == SYMBOL_MACHINE) {
        ARRAY_PUSH(checker->scratch, machine->blocks, block.node);
        return;
    }
    Speller speller = speller_for(name->name);
    suggest_keys(&block.scope->names, &speller);
    check_error(&context, name->span, "no DEF_ESM declares the machine '%s'%s%s", name->name,
                block.scope->machine ? " in this block" : "", speller_hint(&speller));
}

// For the declarations of one level, which are those from `first` on.
static void expand_machines(Checker *checker, size_t first, int depth) {
    size_t end = checker->declarations.count;
    for (size_t at = first; at < end; at++) {
        if (is_word(checker->declarations.items[at].node, "BEGIN_ESM")) {
            attach_block(checker, checker->declarations.items[at]);
        }
    }
    for (size_t at = first; at < end; at++) {
        Symbol *symbol = checker->declarations.items[at].symbol;
        if (symbol && symbol->kind == SYMBOL_MACHINE) {
            expand_machine(checker, symbol, depth);
        }
    }
}

void declare_machine_blocks(Checker *checker) {
    expand_machines(checker, 0, 0);
}
