#include "runtime/frame/formula.h"

#include "runtime/base/maths.h"
#include "runtime/base/unicode.h"

#include <stdio.h>
#include <string.h>

// In ems. Fraction bars lie on the axis, level with a minus sign.
#define AXIS 0.31
#define RULE 0.06
#define CLEARANCE 0.14
#define SMALLEST 0.5

// Each name is followed by what it shows.
static const char symbols[] =
    " alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι"
    " kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ"
    " omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω"
    " cdot ⋅ times × div ÷ pm ± mp ∓ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ equiv ≡"
    " propto ∝ ll ≪ gg ≫ in ∈ to → rightarrow → leftarrow ← Rightarrow ⇒ infty ∞ partial ∂ nabla ∇"
    " sum ∑ prod ∏ int ∫ circ ∘ ldots … dots … cdots ⋯ hbar ℏ ell ℓ perp ⊥ langle ⟨ rangle ⟩ ";
static const char functions[] =
    " sin cos tan arcsin arccos arctan sinh cosh tanh exp log ln min max lim det ";
static const char relations[] = " = < > ≤ ≥ ≠ ≈ ∼ ≡ ∝ ≪ ≫ ∈ → ← ⇒ ";
static const char operators[] = " + − ⋅ × ÷ ± ∓ ";
static const char openers[] = " ( [ { ⟨ , ";

// The strokes of accents, from the middle of their foot.
static const struct {
    const char *name;
    int count;
    TextRule strokes[3];
} accents[] = {
    {"dot", 1, {{{0, 0}, {0.03, 0.03}, 0.12}}},
    {"ddot", 2, {{{-0.1, -0.1}, {0.03, 0.03}, 0.12}, {{0.1, 0.1}, {0.03, 0.03}, 0.12}}},
    {"bar", 1, {{{-0.2, 0.2}, {0, 0}, RULE}}},
    {"hat", 2, {{{-0.15, 0}, {0, 0.13}, RULE}, {{0, 0.15}, {0.13, 0}, RULE}}},
    {"vec",
     3,
     {{{-0.2, 0.22}, {0.06, 0.06}, 0.05},
      {{0.12, 0.22}, {0.14, 0.06}, 0.05},
      {{0.12, 0.22}, {-0.02, 0.06}, 0.05}}},
};

typedef struct {
    Heap *heap;
    const Font *font;
    TextLayout *layout;
    const char *at, *end;
    int depth;
    bool upright, failed;
} Typesetter;

// What an atom is to its neighbours, which decides the space between them.
typedef enum { ATOM_PLAIN, ATOM_OPENER, ATOM_OPERATOR, ATOM_RELATION, ATOM_FUNCTION } AtomRole;

static TextPiece set_row(Typesetter *setter, double scale);
static TextPiece set_atom(Typesetter *setter, double scale, AtomRole *role);

TextPiece piece_open(const TextLayout *layout) {
    size_t glyphs = layout->glyphs.count, rules = layout->rules.count;
    return (TextPiece){glyphs, glyphs, rules, rules, {0, 0, 0}};
}

TextPiece piece_close(const TextLayout *layout, TextPiece piece) {
    piece.end_glyph = layout->glyphs.count;
    piece.end_rule = layout->rules.count;
    return piece;
}

void piece_place(TextLayout *layout, TextPiece *whole, TextPiece part, double x, double y) {
    for (size_t i = part.first_glyph; i < part.end_glyph; i++) {
        layout->glyphs.items[i].x += x;
        layout->glyphs.items[i].y += y;
    }
    for (size_t i = part.first_rule; i < part.end_rule; i++) {
        for (int end = 0; end < 2; end++) {
            layout->rules.items[i].x[end] += x;
            layout->rules.items[i].y[end] += y;
        }
    }
    whole->extent.width = greater(whole->extent.width, x + part.extent.width);
    whole->extent.ascent = greater(whole->extent.ascent, part.extent.ascent + y);
    whole->extent.descent = greater(whole->extent.descent, part.extent.descent - y);
}

static bool is_letter(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

static bool is_in_word(char byte) {
    return is_letter(byte) || (byte >= '0' && byte <= '9');
}

// Prices and the names of shell variables must not pass for formulas.
size_t formula_size(const char *text, const char *at) {
    if (*at != '$' || at[1] == ' ' || (at > text && is_in_word(at[-1]))) {
        return 0;
    }
    size_t inside = strcspn(at + 1, "$\n");
    const char *last = at + 1 + inside;
    if (*last != '$' || last[-1] == ' ' || is_in_word(last[1])) {
        return 0;
    }
    bool is_maths = strcspn(at + 1, "\\_^=\t$") < inside || (inside == 1 && is_letter(at[1]));
    return is_maths ? inside + 2 : 0;
}

// Ends the reading, so that every loop stops.
static TextPiece refuse(Typesetter *setter, const char *cause, const char *name) {
    if (!setter->failed) {
        snprintf(setter->layout->mistake, sizeof setter->layout->mistake, "%s%s", cause, name);
    }
    setter->failed = true;
    setter->at = setter->end;
    return piece_open(setter->layout);
}

static char peek(Typesetter *setter) {
    while (setter->at < setter->end && *setter->at == ' ') {
        setter->at++;
    }
    return setter->at < setter->end ? *setter->at : (char)0;
}

static bool take(Typesetter *setter, char byte) {
    bool found = peek(setter) == byte;
    setter->at += found;
    return found;
}

// What follows the word in a list that spaces part, or NULL.
static const char *after_word(const char *list, const char *word, size_t size) {
    char sought[40];
    snprintf(sought, sizeof sought, " %.*s ", (int)size, word);
    const char *found = strstr(list, sought);
    return found ? found + strlen(sought) : NULL;
}

static TextPiece set_text(Typesetter *setter, const char *text, size_t size, double scale,
                          bool slanted) {
    TextLayout *layout = setter->layout;
    TextPiece piece = piece_open(layout);
    TextExtent full = font_shape(setter->heap, setter->font, text, size, false, layout);
    piece.extent = (TextExtent){full.width * scale, full.ascent * scale, full.descent * scale};
    for (size_t i = piece.first_glyph; i < layout->glyphs.count; i++) {
        PlacedGlyph *placed = &layout->glyphs.items[i];
        placed->x = (placed->x + (slanted ? FONT_SLANT * (placed->y - AXIS) : 0)) * scale;
        placed->y *= scale;
        placed->scale = scale;
        placed->slanted = slanted;
    }
    return piece_close(layout, piece);
}

static TextPiece set_symbol(Typesetter *setter, const char *text, size_t size, double scale,
                            AtomRole *role) {
    *role = after_word(relations, text, size)   ? ATOM_RELATION
            : after_word(operators, text, size) ? ATOM_OPERATOR
            : after_word(openers, text, size)   ? ATOM_OPENER
                                                : ATOM_PLAIN;
    const char *reader = text;
    uint32_t character = utf8_next(&reader);
    bool is_variable = is_letter(*text) || (character >= 0x3b1 && character <= 0x3f5);
    return set_text(setter, text, size, scale, is_variable && !setter->upright);
}

static void add_rule(Typesetter *setter, double x0, double y0, double x1, double y1, double width) {
    ARRAY_PUSH(setter->heap, setter->layout->rules, (TextRule){{x0, x1}, {y0, y1}, width});
}

static TextPiece set_argument(Typesetter *setter, double scale) {
    AtomRole role;
    return set_atom(setter, greater(scale, SMALLEST), &role);
}

static TextPiece set_fraction(Typesetter *setter, double scale) {
    TextPiece whole = piece_open(setter->layout);
    TextPiece over = set_argument(setter, scale * 0.9);
    TextPiece under = set_argument(setter, scale * 0.9);
    double width = greater(over.extent.width, under.extent.width) + 0.4 * scale;
    piece_place(setter->layout, &whole, over, (width - over.extent.width) / 2,
                (AXIS + CLEARANCE) * scale + greater(over.extent.descent, 0.1 * scale));
    piece_place(setter->layout, &whole, under, (width - under.extent.width) / 2,
                (AXIS - CLEARANCE) * scale - greater(under.extent.ascent, 0.68 * scale));
    add_rule(setter, 0.12 * scale, AXIS * scale, width - 0.12 * scale, AXIS * scale, RULE * scale);
    whole.extent.width = width;
    return piece_close(setter->layout, whole);
}

static TextPiece set_root(Typesetter *setter, double scale) {
    TextPiece whole = piece_open(setter->layout);
    TextPiece degree = whole;
    if (take(setter, '[')) {
        const char *end = memchr(setter->at, ']', (size_t)(setter->end - setter->at));
        if (!end) {
            return refuse(setter, "a [ has no ]", "");
        }
        degree = set_text(setter, setter->at, (size_t)(end - setter->at), scale * SMALLEST, false);
        setter->at = end + 1;
    }
    TextPiece body = set_argument(setter, scale);
    double top = greater(body.extent.ascent, 0.6 * scale) + CLEARANCE * scale;
    double foot = -body.extent.descent - 0.03 * scale;
    double hook = foot + 0.45 * (top - foot);
    double x = greater(degree.extent.width - 0.25 * scale, 0) + 0.06 * scale;
    piece_place(setter->layout, &whole, degree, 0, hook + CLEARANCE * scale);
    piece_place(setter->layout, &whole, body, x + 0.62 * scale, 0);
    double rule = RULE * scale;
    add_rule(setter, x, hook - rule, x + 0.12 * scale, hook, rule);
    add_rule(setter, x + 0.12 * scale, hook, x + 0.3 * scale, foot, 1.4 * rule);
    add_rule(setter, x + 0.3 * scale, foot, x + 0.55 * scale, top, rule);
    add_rule(setter, x + 0.55 * scale, top, whole.extent.width + rule, top, rule);
    whole.extent = (TextExtent){whole.extent.width + 2 * rule,
                                greater(whole.extent.ascent, top + rule), rule - foot};
    return piece_close(setter->layout, whole);
}

static TextPiece set_accent(Typesetter *setter, size_t accent, double scale) {
    TextPiece body = set_argument(setter, scale);
    double y = body.extent.ascent + 0.12 * scale;
    double x = body.extent.width / 2 + FONT_SLANT * (y - AXIS * scale);
    for (int i = 0; i < accents[accent].count; i++) {
        const TextRule *stroke = &accents[accent].strokes[i];
        add_rule(setter, x + stroke->x[0] * scale, y + stroke->y[0] * scale,
                 x + stroke->x[1] * scale, y + stroke->y[1] * scale, stroke->width * scale);
    }
    body.extent.ascent = y + 0.15 * scale;
    return piece_close(setter->layout, body);
}

static TextPiece set_words(Typesetter *setter, double scale) {
    const char *end =
        take(setter, '{') ? memchr(setter->at, '}', (size_t)(setter->end - setter->at)) : NULL;
    if (!end) {
        return refuse(setter, "\\text needs its words between { and }", "");
    }
    const char *words = setter->at;
    setter->at = end + 1;
    return set_text(setter, words, (size_t)(end - words), scale, false);
}

static TextPiece set_space(const Typesetter *setter, double width) {
    TextPiece space = piece_open(setter->layout);
    space.extent.width = width;
    return space;
}

// After its backslash.
static TextPiece set_command(Typesetter *setter, double scale, AtomRole *role) {
    char name[32] = "";
    size_t size = 0;
    while (setter->at < setter->end && is_letter(*setter->at) && size + 1 < sizeof name) {
        name[size++] = *setter->at++;
    }
    if (!size) {
        if (setter->at == setter->end || !strchr(",; {}_%&#", *setter->at)) {
            return refuse(setter, "a backslash has no name after it", "");
        }
        const char *sign = setter->at++;
        return strchr(",; ", *sign) ? set_space(setter, (*sign == ',' ? 0.17 : 0.3) * scale)
                                    : set_symbol(setter, sign, 1, scale, role);
    }
    const char *symbol = after_word(symbols, name, size);
    if (symbol) {
        return set_symbol(setter, symbol, strcspn(symbol, " "), scale, role);
    }
    if (after_word(functions, name, size)) {
        *role = ATOM_FUNCTION;
        return set_text(setter, name, size, scale, false);
    }
    for (size_t accent = 0; accent < COUNT_OF(accents); accent++) {
        if (strcmp(name, accents[accent].name) == 0) {
            return set_accent(setter, accent, scale);
        }
    }
    if (strcmp(name, "mathrm") == 0) {
        bool was_upright = setter->upright;
        setter->upright = true;
        TextPiece body = set_argument(setter, scale);
        setter->upright = was_upright;
        return body;
    }
    if (after_word(" left right ", name, size)) {
        return take(setter, '.') ? set_space(setter, 0) : set_atom(setter, scale, role);
    }
    return strcmp(name, "frac") == 0   ? set_fraction(setter, scale)
           : strcmp(name, "sqrt") == 0 ? set_root(setter, scale)
           : strcmp(name, "text") == 0 ? set_words(setter, scale)
           : strcmp(name, "quad") == 0 ? set_space(setter, scale)
                                       : refuse(setter, "there is no command \\", name);
}

// One character with the accents that follow it.
static TextPiece set_character(Typesetter *setter, double scale, AtomRole *role) {
    const char *start = setter->at;
    if (*start == '-' || *start == '\'') {
        const char *sign = *setter->at++ == '-' ? "−" : "′";
        return set_symbol(setter, sign, strlen(sign), scale, role);
    }
    utf8_next(&setter->at);
    while (setter->at < setter->end && (unsigned char)*setter->at == 0xcc) {
        utf8_next(&setter->at);
    }
    return set_symbol(setter, start, (size_t)(setter->at - start), scale, role);
}

static TextPiece set_atom(Typesetter *setter, double scale, AtomRole *role) {
    *role = ATOM_PLAIN;
    char next = peek(setter);
    if (!next || strchr("}_^", next)) {
        return refuse(setter, "a command, a _ or a ^ lacks what should follow it", "");
    }
    if (next == '\t') {
        return refuse(setter, "it has a tab; in a script, write each backslash twice", "");
    }
    if (setter->depth == FORMULA_MAX_DEPTH) {
        return refuse(setter, "it nests more than the limit of 16 deep", "");
    }
    setter->depth++;
    TextPiece atom;
    if (take(setter, '{')) {
        atom = set_row(setter, scale);
        if (!take(setter, '}')) {
            refuse(setter, "a { has no }", "");
        }
    } else {
        atom = take(setter, '\\') ? set_command(setter, scale, role)
                                  : set_character(setter, scale, role);
    }
    setter->depth--;
    return atom;
}

static TextPiece add_scripts(Typesetter *setter, TextPiece base, double scale) {
    TextExtent bare = base.extent;
    bool seen[2] = {false, false};
    while (peek(setter) == '^' || peek(setter) == '_') {
        bool raised = *setter->at++ == '^';
        if (seen[raised]) {
            return refuse(setter, "two subscripts or superscripts in a row need { and }", "");
        }
        seen[raised] = true;
        TextPiece script = set_argument(setter, scale * 0.7);
        double up = greater(0.42 * scale, bare.ascent - 0.35 * scale);
        double down = greater(0.22 * scale, bare.descent - 0.05 * scale);
        piece_place(setter->layout, &base, script, bare.width + (raised ? 0.05 * scale : 0),
                    raised ? greater(up, script.extent.descent + 0.2 * scale)
                           : -greater(down, script.extent.ascent - 0.35 * scale));
    }
    return piece_close(setter->layout, base);
}

static double space_between(AtomRole left, AtomRole right) {
    if (left == ATOM_RELATION || right == ATOM_RELATION) {
        return left == right ? 0 : 0.25;
    }
    if (left == ATOM_OPERATOR || right == ATOM_OPERATOR) {
        return 0.18;
    }
    bool parts_words = (left == ATOM_FUNCTION && right != ATOM_OPENER) ||
                       (right == ATOM_FUNCTION && left != ATOM_OPENER);
    return parts_words ? 0.17 : 0;
}

static TextPiece set_row(Typesetter *setter, double scale) {
    TextPiece row = piece_open(setter->layout);
    AtomRole last = ATOM_OPENER;
    for (char next; (next = peek(setter)) && next != '}';) {
        AtomRole role = ATOM_PLAIN;
        TextPiece atom = strchr("_^", next) ? set_space(setter, 0) : set_atom(setter, scale, &role);
        atom = add_scripts(setter, atom, scale);
        if (role == ATOM_OPERATOR && last != ATOM_PLAIN) {
            role = ATOM_OPENER; // it is a sign, as in -x
        }
        double space = row.extent.width > 0 && scale > 0.75 ? space_between(last, role) : 0;
        piece_place(setter->layout, &row, atom, row.extent.width + space * scale, 0);
        row.extent.width += next == ',' ? 0.17 * scale : 0;
        last = role;
    }
    return piece_close(setter->layout, row);
}

bool formula_set(Heap *heap, const Font *font, const char *at, size_t size, TextLayout *layout,
                 TextExtent *extent) {
    Typesetter setter = {heap, font, layout, at + 1, .end = at + size - 1};
    if (size > FORMULA_MAX_BYTES) {
        refuse(&setter, "it is longer than the limit of 1000 bytes", "");
    }
    TextPiece row = set_row(&setter, 1);
    if (peek(&setter)) {
        refuse(&setter, "a } has no {", "");
    }
    if (setter.failed) {
        layout->glyphs.count = row.first_glyph;
        layout->rules.count = row.first_rule;
    }
    *extent = row.extent;
    return !setter.failed;
}
