#include "grammar/catalogue.h"

#include <string.h>

extern const BuiltinTable placement_builtins;

static const Builtin forms[] = {
    {"PARAM(name = value)", "A constant that -D replaces.", .call = NULL},
    {"CONST(name = value)", "A constant.", .call = NULL},
    {"VAR(name = value)", "A variable; with a type before the name, the value may be left out.",
     .call = NULL},
    {"FIELD(name = value)", "An attribute of the script's own, which every actor has.",
     .call = NULL},
    {"FUNCTION(type name(parameters)) { ... }", "A function; with no body, an external one.",
     .call = NULL},
    {"ACTOR(name, shape, attribute = value, ...)", "A thing in the scene.", .call = NULL},
    {"PROTOTYPE(name, shape, attribute = value, ...)", "A model for other actors; it is not drawn.",
     .call = NULL},
    {"DEF_ESM(name, \"initial state\")",
     "A machine; or, given a reusable one, an instance of that.", .call = NULL},
    {"DEF_EVENT(name)", "An event.", .call = NULL},
    {"DEF_CHANNEL(name, capacity = 0, shared = FALSE)", "A one-way channel.", .call = NULL},
    {"BEGIN_ESM(name)",
     "Opens a machine's block; with parameters and a state, a reusable machine's.", .call = NULL},
    {"END_ESM", "Closes a machine's block.", .call = NULL},
    {"ACTION(machine, \"from\", guard, operation, \"to\", phase = 0)",
     "A step that the machine can take, from a state, a list of states or ANY. A phase moves it "
     "earlier or later within an instant.",
     .call = NULL},
    {"ANY", "As an ACTION's source: every state that has no parent.", .call = NULL},
    {"STATE(\"parent\", [\"child\", ...], history = \"none\")",
     "A state that holds others. Entering it goes on into its first child, or with the history "
     "\"shallow\" or \"deep\" to where the machine last was.",
     .call = NULL},
    {"ON_ENTRY(\"state\", operation)", "Runs whenever the machine enters the state.", .call = NULL},
    {"ON_EXIT(\"state\", operation)", "Runs whenever the machine leaves the state.", .call = NULL},
    {"CHANNEL(name)", "Lists a channel that the machine uses.", .call = NULL},
    {"EVENT(name)", "Lists an event that the machine uses.", .call = NULL},
    {"REST(\"state\", ...)", "Marks states in which standing still is no deadlock.", .call = NULL},
    {"CLOSED(\"state\" or condition, ...)",
     "Marks the time that does not count as open for the machine's utilisation.", .call = NULL},
    {"BUSY(\"state\", ...)",
     "Marks states that count as work, although the machine listens or offers in them.",
     .call = NULL},
    {"ORDERED",
     "For verify: of the machine's enabled actions, only the first is taken, as in a run.",
     .call = NULL},
    {"FILM_ONLY", "For verify: the machine only watches the others, so the search leaves it out.",
     .call = NULL},
    {"LIBRARY",
     "At the start of a file: its names may be hidden, and its errors are told at its user's "
     "lines.",
     .call = NULL},
    {"TRUSTED",
     "At the start of a file: verify leaves the run-time errors of its code to trial runs.",
     .call = NULL},
    {"INVARIANT(condition)", "Must hold after every step.", .call = NULL},
    {"LEADS_TO(condition, consequence, within = NONE)",
     "For verify: whenever the first holds, the second follows. With `within`, it follows in so "
     "many seconds at most, and runs check that too.",
     .call = NULL},
    {"AT_START { ... }", "A task that begins with the run.", .call = NULL},
    {"AT_END { ... }", "Statements that run after the last instant.", .call = NULL},
    {"INCLUDE(\"file.tk\")", "Reads a file from beside this one, or from the library, once.",
     .call = NULL},
    {"START_SIMULATION", "May stand before the machines; it does nothing.", .call = NULL},
    {"END_SIMULATION", "May stand after the machines; it does nothing.", .call = NULL},
    {"MATCH(channel, value)", "Trigger: the next message equals the value.", .call = NULL,
     .traits = TRAIT_TRIGGER},
    {"RECEIVE(channel, variable)", "Trigger: there is a message, which goes into the variable.",
     .call = NULL, .traits = TRAIT_TRIGGER},
    {"AFTER(duration)", "Trigger: that long has passed since the machine entered its state.",
     .call = NULL, .traits = TRAIT_TRIGGER},
    {"AT(time)", "Trigger: it is that time.", .call = NULL, .traits = TRAIT_TRIGGER},
    {"DONE", "Trigger: the machine's tasks have all ended.", .call = NULL, .traits = TRAIT_TRIGGER},
    {"HIT(a, b)", "Trigger: the two actors came into contact in this instant.", .call = NULL,
     .traits = TRAIT_TRIGGER},
    {"NO_TASK", "The operation that does nothing.", .call = NULL},
    {"TRUE", "The truth value.", .call = NULL},
    {"FALSE", "The truth value.", .call = NULL},
    {"NONE", "No actor, or no channel.", .call = NULL},
    {"NAME", "In a machine's block: its name, such as \"DRILL[1]\".", .call = NULL},
    {"IN(machine, \"state\")", "Whether the machine is in that state, at any depth.", .call = NULL},
    {"GIVEN(parameter)", "In a reusable machine: whether its DEF_ESM gave that argument.",
     .call = NULL},
    {"time", "The simulated time, in seconds.", .call = NULL},
    {"move(actor.attribute, to, over, ease = \"linear\")",
     "Changes an attribute over time; `by =` may replace `to`.", .call = NULL},
    {"KEYS(time: value, ..., ease = \"linear\", loop = FALSE)",
     "A value as a function of time; the ease may be \"spline\".", .call = NULL},
    {"spawn(prototype, attribute = value, ...)", "Makes an actor, and gives it.", .call = NULL},
    {"live(value)", "Makes an attribute that is set in a function follow the expression.",
     .call = NULL},
};
const BuiltinTable language_builtins = {"The language's own forms", forms, COUNT_OF(forms), NULL};

BuiltinRole builtin_role(const Builtin *builtin) {
    char after_name = builtin->signature[strcspn(builtin->signature, "(=")];
    if (builtin->kind && !builtin->call) {
        return ROLE_CONSTRUCTOR;
    }
    if (builtin->call) {
        return after_name == '(' ? ROLE_FUNCTION : ROLE_VALUE;
    }
    return builtin->read || after_name == '=' ? ROLE_ATTRIBUTE : ROLE_FORM;
}

const char *builtin_name(const Builtin *builtin, size_t *size) {
    const char *signature = builtin->signature;
    const char *end = signature + strcspn(signature, "(={");
    while (end[-1] == ' ') {
        end--;
    }
    const char *start = end;
    while (start > signature && start[-1] != ' ') {
        start--;
    }
    *size = (size_t)(end - start);
    return start;
}

static void add_table(Heap *heap, Catalogue *catalogue, const BuiltinTable *table) {
    CatalogueEntry *entries = HEAP_ARRAY(heap, CatalogueEntry, table->count);
    for (size_t at = 0; at < table->count; at++) {
        const Builtin *builtin = &table->entries[at];
        size_t size;
        const char *name = builtin_name(builtin, &size);
        CatalogueEntry *entry = &entries[at];
        *entry = (CatalogueEntry){.builtin = builtin,
                                  .table = table,
                                  .role = builtin_role(builtin),
                                  .name = heap_format(heap, "%.*s", (int)size, name)};
        ARRAY_PUSH(heap, catalogue->entries, entry);
        Map *map = entry->role == ROLE_ATTRIBUTE ? &catalogue->attributes : &catalogue->names;
        CatalogueEntry *earlier = map_get(map, entry->name);
        if (!earlier) {
            map_put(heap, map, entry->name, entry);
            continue;
        }
        while (earlier->overload) {
            earlier = earlier->overload;
        }
        earlier->overload = entry;
    }
}

void catalogue_open(Heap *heap, Catalogue *catalogue) {
    // Its attributes come first, to get the ids of CoreAttribute.
    add_table(heap, catalogue, &placement_builtins);
    for (const BuiltinTable *const *table = builtin_tables; *table; table++) {
        if (*table != &placement_builtins) {
            add_table(heap, catalogue, *table);
        }
    }
}

const Builtin *catalogue_intrinsic(const Catalogue *catalogue, Intrinsic intrinsic) {
    CatalogueEntry *const *entry = catalogue->entries.items;
    while ((*entry)->builtin->intrinsic != intrinsic) {
        entry++;
    }
    return (*entry)->builtin;
}

static void fail_on_signature(void *heap, Severity severity, SourceSpan span, const char *message) {
    (void)severity;
    heap_fail(heap, "the built-in \"%s\" is wrongly declared: %s", span.source->text, message);
}

const Node *catalogue_syntax(Heap *heap, CatalogueEntry *entry) {
    if (!entry->syntax) {
        const char *text = entry->builtin->signature;
        Source *source = source_new(heap, "<built-in>", text, strlen(text));
        source->is_embedded = source->is_library = source->is_trusted = true;
        Map words = {0};
        Reporter reporter = {fail_on_signature, heap};
        Parser parser = {.heap = heap, .reporter = &reporter, .words = &words, .source = source};
        entry->syntax = parse_signature(&parser);
        heap_free(heap, words.entries);
    }
    return entry->syntax;
}
