// Gives each declaration its type, its slot and the code that sets it up.
#include "grammar/checker.h"

#include <string.h>

// Each level may be as deep as MAX_NESTING, and the stack must hold them all.
#define MAX_FORWARD_HEIGHT 2000

Entry begin_routine(Context *context, unsigned forbidden, const char *purpose) {
    context->routine = add_routine(context->unit, context->owner);
    context->routine->forbidden = forbidden;
    context->routine->purpose = purpose;
    context->locals = NULL;
    return context->routine->number;
}

IrNode *declare_index(Context *context, const Symbol *symbol) {
    Local *index = local_add(context, symbol->count ? "index" : "", symbol->span, TYPE_NUMBER);
    index->is_fixed = true;
    ARRAY_PUSH(context->checker->scratch, context->routine->parameters, index);
    return ir_local(context->unit, index, symbol->span);
}

static void give_slot(Checker *checker, Symbol *symbol, Setup setup) {
    symbol->slot = add_variable(checker->unit, symbol->scope->owner,
                                (Variable){.name = symbol->name,
                                           .type = symbol->type,
                                           .is_constant = symbol->kind != SYMBOL_VARIABLE,
                                           .span = symbol->span});
    setup.owner = symbol->scope->owner;
    setup.name = symbol->name;
    setup.slot = symbol->slot;
    symbol->setup = add_setup(checker->unit, setup);
    symbol->progress = RESOLVED;
}

static void resolve_field(Context *context, Symbol *symbol, IrNode *value, Entry entry) {
    symbol->detail = add_attribute(
        context, (AttributeInfo){.name = symbol->name, .type = symbol->declared, .general = true},
        symbol->span);
    context->routine->body = ir_set_default(context, symbol->detail, value);
    add_setup(
        context->unit,
        (Setup){.kind = SETUP_RUN, .name = symbol->name, .entry = entry, .span = symbol->span});
    symbol->progress = RESOLVED;
}

static void resolve_value(Checker *checker, Symbol *symbol) {
    Context context = context_in(checker, symbol->value_scope);
    Entry entry = begin_routine(&context, EFFECT_WAITS, "a declaration");
    context.is_declaring = true;
    Type declared = symbol->type;
    IrNode *value =
        check_initial_value(&context, symbol->value, declared, symbol->name, symbol->span);
    symbol->type = declared == TYPE_VOID || type_base(declared) == TYPE_CHANNEL
                       ? value->type
                       : type_stored(declared);
    symbol->declared = declared == TYPE_VOID ? symbol->type : declared;
    if (type_base(symbol->type) == TYPE_CHANNEL && symbol->kind != SYMBOL_CONSTANT) {
        check_error(&context, symbol->span,
                    "only a CONST can hold a channel; keep an index in the variable instead");
    }
    if (type_base(symbol->type) == TYPE_CHANNEL && type_detail(symbol->type) == 0) {
        symbol->type |= new_message_type(checker);
    }
    if (symbol->kind == SYMBOL_FIELD) {
        resolve_field(&context, symbol, value, entry);
        return;
    }
    bool is_parameter = symbol->kind == SYMBOL_PARAMETER;
    give_slot(checker, symbol,
              (Setup){.kind = is_parameter ? SETUP_PARAMETER : SETUP_RUN,
                      .type = symbol->declared,
                      .entry = entry,
                      .span = symbol->span});
    IrNode *slot =
        ir_slot(context.unit, NULL, symbol->scope->owner, symbol->slot, symbol->type, symbol->span);
    context.routine->body =
        is_parameter ? ir_return(context.unit, value)
                     : ir_of(context.unit, IR_ASSIGN, TYPE_VOID, symbol->span, slot, value);
    if (symbol->kind == SYMBOL_CONSTANT && value->kind == IR_CONSTANT) {
        symbol->literal = ir_retyped(context.unit, value, symbol->type);
    }
}

static void resolve_thing(Checker *checker, Symbol *symbol) {
    Setup setup = {.span = symbol->declaration->span};
    if (symbol->kind == SYMBOL_MACHINE) {
        setup.kind = SETUP_MACHINES;
        setup.detail = symbol->detail;
        symbol->type = TYPE_MACHINE | (Type)symbol->detail << TYPE_DETAIL_SHIFT;
    } else if (symbol->kind == SYMBOL_CHANNEL) {
        setup.kind = SETUP_CHANNELS;
        setup.type = symbol->type = TYPE_CHANNEL | new_message_type(checker);
    } else {
        setup.kind = symbol->kind == SYMBOL_EVENT ? SETUP_EVENTS : SETUP_ACTORS;
        setup.detail = is_word(symbol->declaration, "PROTOTYPE");
        symbol->type = symbol->kind == SYMBOL_EVENT ? TYPE_EVENT : TYPE_ACTOR;
    }
    if (symbol->count) {
        Context context = context_in(checker, symbol->scope);
        setup.count = begin_routine(&context, EFFECTS_OF_ACTING, "a family's size");
        context.routine->body = ir_return(
            context.unit, check_as(&context, symbol->count, TYPE_NUMBER, "a family's size"));
        symbol->type = type_list_of(symbol->type);
    }
    give_slot(checker, symbol, setup);
}

void symbol_resolve(Checker *checker, Symbol *symbol) {
    if (symbol->progress != UNRESOLVED || symbol->kind == SYMBOL_FUNCTION) {
        return;
    }
    const Node *checked = symbol->count ? symbol->count : symbol->value;
    int height = (checked ? checked->height : 0) + 2;
    if (checker->forward_height + height > MAX_FORWARD_HEIGHT) {
        check_give_up(checker, symbol->span,
                      "too many declarations in a row rest on later ones (the limit is about %d); "
                      "move '%s' up",
                      MAX_FORWARD_HEIGHT / 3, symbol->name);
    }
    symbol->progress = RESOLVING;
    checker->forward_height += height;
    if (symbol->kind <= SYMBOL_PARAMETER || symbol->kind == SYMBOL_FIELD) {
        resolve_value(checker, symbol);
    } else {
        resolve_thing(checker, symbol);
    }
    checker->forward_height -= height;
}

static void check_channel(Checker *checker, const Symbol *symbol) {
    if (!checker->channel_signature) {
        checker->channel_signature =
            signature_from_text(checker, "DEF_CHANNEL(number capacity = 0, bool shared = FALSE)");
    }
    const Signature *signature = checker->channel_signature;
    Context context = context_in(checker, symbol->scope);
    Entry entry = begin_routine(&context, EFFECTS_OF_ACTING, "a channel's declaration");
    declare_index(&context, symbol);
    Arguments arguments = {.call = symbol->declaration, .first = symbol->declaration->first->next};
    IrNode *both = ir_new(context.unit, IR_PACK, TYPE_VEC, symbol->span);
    if (bind_arguments(&context, signature, &arguments)) {
        ir_add(context.unit, both, check_argument(&context, signature, &arguments, 0));
        ir_add(context.unit, both, check_argument(&context, signature, &arguments, 1));
    }
    context.routine->body = ir_return(context.unit, both);
    checker->program->setups.items[symbol->setup - 1].entry = entry;
}

static Entry check_property(Context *context, const Node *condition, const char *purpose) {
    Entry entry = begin_routine(context, EFFECTS_OF_ACTING | EFFECT_RANDOM, purpose);
    context->routine->body =
        ir_return(context->unit, check_as(context, condition, TYPE_BOOL, purpose));
    return entry;
}

// The third argument of a LEADS_TO, or NULL if it has no such argument.
static const Node *deadline_of(const Node *node) {
    const Node *last = node->count == 3 ? node->last : NULL;
    if (!last || last->kind != NODE_ASSIGN) {
        return last;
    }
    return last->a->kind == NODE_NAME && is_word(last->a, "within") ? last->b : NULL;
}

static Entry check_deadline(Context *context, const Node *seconds) {
    const char *purpose = "a deadline";
    Entry entry = begin_routine(
        context, EFFECTS_OF_ACTING | EFFECT_RANDOM | EFFECT_READS | EFFECT_SCENE, purpose);
    context->routine->body =
        ir_return(context->unit, check_as(context, seconds, TYPE_NUMBER, purpose));
    return entry;
}

static void check_clause(Context *context, const Node *node, ClauseKind kind) {
    Clause clause = {.kind = kind, .owner = context->owner, .span = node->span};
    bool is_block = kind == CLAUSE_AT_START || kind == CLAUSE_AT_END;
    const Node *deadline = kind == CLAUSE_LEADS_TO ? deadline_of(node) : NULL;
    int count = is_block ? 0 : kind == CLAUSE_LEADS_TO ? 2 + (deadline != NULL) : 1;
    if (is_block != (node->a != NULL) || node->count != count) {
        const CatalogueEntry *entry =
            map_get(&context->checker->module->catalogue.names, node->name);
        check_error(context, node->span, "write %s", entry->builtin->signature);
        return;
    }
    if (is_block) {
        clause.entry = begin_routine(context, kind == CLAUSE_AT_END ? EFFECT_WAITS : 0, "AT_END");
        context->routine->body = check_statement(context, node->a);
    } else if (kind == CLAUSE_INVARIANT) {
        clause.entry = check_property(context, node->first, "an invariant");
    } else {
        clause.entry = check_property(context, node->first, "a property");
        clause.consequence = check_property(context, node->first->next, "a property");
        clause.within = deadline ? check_deadline(context, deadline) : 0;
    }
    ARRAY_PUSH(context->checker->heap, context->checker->program->clauses, clause);
}

static bool can_stand_alone(const CatalogueEntry *entry) {
    return entry->role == ROLE_CONSTRUCTOR || (entry->builtin->effects & EFFECT_DECLARES);
}

static void unknown_declaration(const Context *context, const Node *node) {
    Speller speller = speller_for(node->name);
    ARRAY_EACH (CatalogueEntry *, entry, context->checker->module->catalogue.entries) {
        if (can_stand_alone(*entry) || ((*entry)->role == ROLE_FORM && *(*entry)->name < 'a')) {
            speller_try(&speller, (*entry)->name);
        }
    }
    bool is_statement = symbol_find(context->scope, node->name) ||
                        map_get(&context->checker->module->catalogue.names, node->name);
    check_error(context, node->name_span, "'%s' is not a declaration%s", node->name,
                is_statement ? "; statements stand in a FUNCTION or in AT_START { ... }"
                             : speller_hint(&speller));
}

static void check_builtin_declaration(Context *context, const Node *node) {
    Checker *checker = context->checker;
    CatalogueEntry *entry = map_get(&checker->module->catalogue.names, node->name);
    if (!entry || !can_stand_alone(entry)) {
        unknown_declaration(context, node);
        return;
    }
    if (node->a) {
        check_error(context, node->a->span, "%s takes no block", node->name);
    }
    Entry routine = begin_routine(context, EFFECT_WAITS, "a declaration");
    context->is_declaring = true;
    context->routine->body = check_builtin_call(context, node, entry);
    add_setup(checker->unit, (Setup){.kind = SETUP_RUN,
                                     .owner = context->owner,
                                     .entry = routine,
                                     .span = node->span,
                                     .comes_first = entry->builtin->traits & TRAIT_COMES_FIRST,
                                     .name = heap_format(checker->heap, "%s %d", node->name,
                                                         ++entry->declarations)});
}

static bool check_machine_line(Context *context, const Node *node) {
    bool is_listing = is_word(node, "CHANNEL") || is_word(node, "EVENT");
    bool is_hook = is_word(node, "ON_ENTRY") || is_word(node, "ON_EXIT");
    bool is_mark = is_word(node, "REST") || is_word(node, "CLOSED") || is_word(node, "BUSY");
    if (!is_listing && !is_hook && !is_mark && !is_word(node, "ACTION") &&
        !is_word(node, "STATE")) {
        return false;
    }
    if (context->owner == 0 || node->a) {
        check_error(context, node->span,
                    "%s(...) stands between BEGIN_ESM and END_ESM, with no block after it",
                    node->name);
    } else if (is_listing) {
        check_listing(context, node);
    } else if (is_word(node, "ACTION")) {
        check_action(context, node);
    } else if (is_hook) {
        ARRAY_PUSH(context->checker->scratch,
                   context->checker->module->classes.items[context->owner]->hooks, node);
    } else if (is_mark) {
        ARRAY_PUSH(context->checker->scratch,
                   context->checker->module->classes.items[context->owner]->rests, node);
    }
    return true;
}

static void check_nameless(Checker *checker, Declaration declaration) {
    static const char *const clauses[] = {[CLAUSE_INVARIANT] = "INVARIANT",
                                          [CLAUSE_AT_START] = "AT_START",
                                          [CLAUSE_AT_END] = "AT_END",
                                          [CLAUSE_LEADS_TO] = "LEADS_TO"};
    const Node *node = declaration.node;
    Context context = context_in(checker, declaration.scope);
    for (size_t kind = 0; kind < COUNT_OF(clauses); kind++) {
        if (is_word(node, clauses[kind])) {
            check_clause(&context, node, (ClauseKind)kind);
            return;
        }
    }
    if (is_word(node, "END_ESM")) {
        check_error(&context, node->span, "there is no BEGIN_ESM for this END_ESM");
    } else if (is_word(node, "INCLUDE")) {
        check_error(&context, node->span, "INCLUDE stands outside any machine's block");
    } else if (!is_word(node, "BEGIN_ESM") && !is_word(node, "START_SIMULATION") &&
               !is_word(node, "END_SIMULATION") && !check_machine_line(&context, node)) {
        check_builtin_declaration(&context, node);
    }
}

void check_declarations(Checker *checker) {
    declare_attributes(checker);
    declare_parents(checker);
    // Fields come first, so that their defaults are there for every actor.
    ARRAY_EACH (const Declaration, declaration, checker->declarations) {
        if (declaration->symbol && declaration->symbol->kind == SYMBOL_FIELD) {
            symbol_resolve(checker, declaration->symbol);
        }
    }
    ARRAY_EACH (const Declaration, declaration, checker->declarations) {
        if (declaration->symbol) {
            symbol_resolve(checker, declaration->symbol);
        }
    }
    ARRAY_EACH (const Declaration, declaration, checker->declarations) {
        Symbol *symbol = declaration->symbol;
        if (!symbol) {
            check_nameless(checker, *declaration);
        } else if (symbol->kind == SYMBOL_FUNCTION) {
            check_function(checker, symbol);
        } else if (symbol->kind == SYMBOL_ACTOR) {
            check_actor_parts(checker, symbol);
        } else if (symbol->kind == SYMBOL_CHANNEL) {
            check_channel(checker, symbol);
        }
    }
    finish_classes(checker);
}
