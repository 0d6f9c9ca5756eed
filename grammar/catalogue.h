// The built-in tables, by name.
#pragma once

#include "grammar/ir.h"

typedef enum {
    ROLE_FUNCTION,
    ROLE_VALUE,
    ROLE_CONSTRUCTOR,
    ROLE_ATTRIBUTE,
    ROLE_FORM, // part of the language, such as `move` or ACTION: its entry is only for the reader
} BuiltinRole;

BuiltinRole builtin_role(const Builtin *builtin);
// Where its name starts in the signature.
const char *builtin_name(const Builtin *builtin, size_t *size);

typedef struct CatalogueEntry {
    const Builtin *builtin;
    const BuiltinTable *table;
    const char *name;
    BuiltinRole role;
    const Node *syntax; // its signature, once it is needed
    const Signature *signature;
    int number;       // a constructor's or an attribute's, from 1 once it has one
    int declarations; // how often it has stood as one
    struct CatalogueEntry *overload;
} CatalogueEntry;

typedef struct {
    Map names, attributes;
    ARRAY(CatalogueEntry *) entries;
} Catalogue;

void catalogue_open(Heap *heap, Catalogue *catalogue);
// For the calls that the checker adds to a script.
const Builtin *catalogue_intrinsic(const Catalogue *catalogue, Intrinsic intrinsic);
const Node *catalogue_syntax(Heap *heap, CatalogueEntry *entry);
