#include "runtime/frame/font.h"

#include "runtime/base/embedded.h"
#include "runtime/base/maths.h"
#include "runtime/base/unicode.h"

#include <fontconfig/fontconfig.h>
#include <fribidi.h>
#include <hb.h>
#include <string.h>

enum { MAX_TYPEFACES = 32, SHAPED_SLOTS = 128, SHORT_TEXT = 24 };

// Between a letter and an accent that its font does not place, in ems.
#define ACCENT_GAP 0.06

typedef struct {
    FT_Face face;
    hb_font_t *font;
    const FcPattern *source; // NULL unless it is one of the system's
} Typeface;

// Charts repeat a few short names in every frame, so those are shaped once.
typedef struct {
    char text[SHORT_TEXT];
    size_t size, count;
    bool leftwards;
    TextExtent extent;
    PlacedGlyph glyphs[SHORT_TEXT];
} ShapedText;

typedef struct Shaper {
    ShapedText shaped[SHAPED_SLOTS];
    Typeface faces[MAX_TYPEFACES]; // the font's own, the built-in one, and then the system's
    int face_count;
    hb_buffer_t *buffer;
    FcConfig *config; // loaded only when a character needs it
    FcFontSet *system;
} Shaper;

// Characters that one call of HarfBuzz can shape.
typedef struct {
    int start, end;
    FriBidiLevel level;
    hb_script_t script;
    const Typeface *typeface;
} ScriptRun;

static void close_font(void *memory) {
    Font *font = memory;
    Shaper *shaper = font->shaper;
    for (int i = 0; i < shaper->face_count; i++) {
        hb_font_destroy(shaper->faces[i].font);
    }
    hb_buffer_destroy(shaper->buffer);
    if (shaper->system) {
        FcFontSetDestroy(shaper->system);
    }
    if (shaper->config) {
        FcConfigDestroy(shaper->config);
    }
    FT_Done_FreeType(font->library);
    block_release(font->file);
}

// Takes the blob. NULL if it holds no outlines that can be read.
static Typeface *add_typeface(const Font *font, hb_blob_t *blob, int index) {
    Shaper *shaper = font->shaper;
    unsigned size;
    const FT_Byte *bytes = (const FT_Byte *)hb_blob_get_data(blob, &size);
    Typeface *added = NULL;
    FT_Face face = NULL;
    if (shaper->face_count < MAX_TYPEFACES &&
        !FT_New_Memory_Face(font->library, bytes, size, index, &face) && FT_IS_SCALABLE(face)) {
        hb_face_t *tables = hb_face_create(blob, (unsigned)index & 0xffff);
        added = &shaper->faces[shaper->face_count++];
        *added = (Typeface){face, hb_font_create(tables), NULL};
        hb_face_destroy(tables);
    } else if (face) {
        FT_Done_Face(face);
    }
    hb_blob_destroy(blob);
    return added;
}

static Typeface *add_from_memory(const Font *font, const unsigned char *bytes, size_t size) {
    return add_typeface(
        font,
        hb_blob_create((const char *)bytes, (unsigned)size, HB_MEMORY_MODE_READONLY, NULL, NULL),
        0);
}

Font *font_open(Heap *heap, const FontFile *file) {
    Font *font = heap_alloc_finalized(heap, sizeof *font + sizeof(Shaper), close_font);
    font->shaper = (Shaper *)(font + 1);
    font->shaper->buffer = hb_buffer_create();
    block_retain(file);
    font->file = file;
    if (FT_Init_FreeType(&font->library) ||
        (file && !add_from_memory(font, file->bytes, file->size)) ||
        !add_from_memory(font, embedded_fonts[0].bytes, embedded_fonts[0].size)) {
        heap_fail(heap, "the font is not a TrueType or OpenType font that can be read");
    }
    font->face = font->shaper->faces[0].face;
    return font;
}

static const FcFontSet *system_fonts(Shaper *shaper) {
    if (!shaper->config && (shaper->config = FcInitLoadConfigAndFonts())) {
        // The language is named so that the order does not follow the locale.
        FcPattern *wish = FcNameParse((const FcChar8 *)"sans-serif:lang=en:weight=80:slant=0");
        if (wish) {
            FcResult result;
            FcConfigSubstitute(shaper->config, wish, FcMatchPattern);
            shaper->system = FcFontSort(shaper->config, wish, FcFalse, NULL, &result);
            FcPatternDestroy(wish);
        }
    }
    return shaper->system;
}

static bool has_character(const Typeface *typeface, uint32_t character) {
    hb_codepoint_t glyph;
    return hb_font_get_nominal_glyph(typeface->font, character, &glyph);
}

static const Typeface *system_typeface(const Font *font, const FcPattern *pattern) {
    for (int i = 0; i < font->shaper->face_count; i++) {
        if (font->shaper->faces[i].source == pattern) {
            return &font->shaper->faces[i];
        }
    }
    FcChar8 *path;
    FcBool coloured = FcFalse;
    int index = 0;
    FcPatternGetBool(pattern, FC_COLOR, 0, &coloured);
    FcPatternGetInteger(pattern, FC_INDEX, 0, &index);
    if (coloured || FcPatternGetString(pattern, FC_FILE, 0, &path) != FcResultMatch) {
        return NULL;
    }
    Typeface *added = add_typeface(font, hb_blob_create_from_file((const char *)path), index);
    if (added) {
        added->source = pattern;
    }
    return added;
}

// The choice does not depend on which fallbacks are open, so a frame drawn alone is the same.
static const Typeface *typeface_for(const Font *font, uint32_t character) {
    Shaper *shaper = font->shaper;
    for (int i = 0; i < shaper->face_count && !shaper->faces[i].source; i++) {
        if (has_character(&shaper->faces[i], character)) {
            return &shaper->faces[i];
        }
    }
    const FcFontSet *system = system_fonts(shaper);
    for (int i = 0; system && i < system->nfont; i++) {
        FcCharSet *characters;
        if (FcPatternGetCharSet(system->fonts[i], FC_CHARSET, 0, &characters) == FcResultMatch &&
            FcCharSetHasChar(characters, character)) {
            const Typeface *typeface = system_typeface(font, system->fonts[i]);
            if (typeface && has_character(typeface, character)) {
                return typeface;
            }
        }
    }
    return shaper->faces;
}

bool text_runs_leftwards(const char *text, size_t size) {
    for (const char *end = text + size; text < end;) {
        FriBidiCharType type = fribidi_get_bidi_type(utf8_next(&text));
        if (FRIBIDI_IS_LETTER(type)) {
            return FRIBIDI_IS_RTL(type);
        }
    }
    return false;
}

// Unicode's bidirectional algorithm: odd levels run from right to left.
static FriBidiLevel *embedding_levels(Heap *heap, const uint32_t *characters, int count,
                                      bool leftwards) {
    FriBidiLevel *levels = HEAP_ARRAY(heap, FriBidiLevel, (size_t)count);
    FriBidiCharType *types = HEAP_ARRAY(heap, FriBidiCharType, (size_t)count);
    fribidi_get_bidi_types(characters, count, types);
    bool mixed = leftwards;
    for (int i = 0; i < count; i++) {
        mixed = mixed || FRIBIDI_IS_RTL(types[i]) || FRIBIDI_IS_ARABIC(types[i]);
    }
    if (mixed) {
        FriBidiBracketType *brackets = HEAP_ARRAY(heap, FriBidiBracketType, (size_t)count);
        FriBidiParType direction = leftwards ? FRIBIDI_PAR_RTL : FRIBIDI_PAR_LTR;
        fribidi_get_bracket_types(characters, count, types, brackets);
        if (!fribidi_get_par_embedding_levels_ex(types, brackets, count, &direction, levels)) {
            heap_fail_out_of_memory(heap);
        }
    }
    return levels;
}

static int split_runs(const Font *font, const uint32_t *characters, const FriBidiLevel *levels,
                      int count, ScriptRun *runs) {
    hb_unicode_funcs_t *unicode = hb_buffer_get_unicode_funcs(font->shaper->buffer);
    int run_count = 0;
    for (int i = 0; i < count; i++) {
        ScriptRun *last = run_count ? &runs[run_count - 1] : NULL;
        hb_script_t script = hb_unicode_script(unicode, characters[i]);
        // Accents and joiners stay with their letter.
        bool clings = last && script == HB_SCRIPT_INHERITED &&
                      (has_character(last->typeface, characters[i]) ||
                       hb_unicode_general_category(unicode, characters[i]) ==
                           HB_UNICODE_GENERAL_CATEGORY_FORMAT);
        const Typeface *typeface = clings ? last->typeface : typeface_for(font, characters[i]);
        if (script == HB_SCRIPT_INHERITED || script == HB_SCRIPT_COMMON) {
            script = last ? last->script : HB_SCRIPT_COMMON;
        }
        if (last && last->level == levels[i] && last->typeface == typeface &&
            (last->script == script || last->script == HB_SCRIPT_COMMON)) {
            last->end = i + 1;
            last->script = script;
        } else {
            runs[run_count++] = (ScriptRun){i, i + 1, levels[i], script, typeface};
        }
    }
    return run_count;
}

// From the order of reading to that from left to right.
static void reorder_runs(ScriptRun *runs, int count) {
    int deepest = 0;
    for (int i = 0; i < count; i++) {
        deepest = runs[i].level > deepest ? runs[i].level : deepest;
    }
    for (int level = deepest; level > 0; level--) {
        for (int start = 0, end = 0; start < count; start = ++end) {
            while (end < count && runs[end].level >= level) {
                end++;
            }
            for (int a = start, b = end - 1; a < b; a++, b--) {
                ScriptRun moved = runs[a];
                runs[a] = runs[b];
                runs[b] = moved;
            }
        }
    }
}

static void shape_run(const Font *font, const ScriptRun *run, const uint32_t *characters,
                      int count) {
    hb_buffer_t *buffer = font->shaper->buffer;
    hb_buffer_clear_contents(buffer);
    hb_buffer_set_cluster_level(buffer, HB_BUFFER_CLUSTER_LEVEL_MONOTONE_CHARACTERS);
    hb_buffer_add_utf32(buffer, characters, count, (unsigned)run->start, run->end - run->start);
    hb_buffer_set_direction(buffer, run->level % 2 ? HB_DIRECTION_RTL : HB_DIRECTION_LTR);
    hb_buffer_set_script(buffer, run->script);
    // Latin needs no ligatures, and a solid TEXT keeps its width without them.
    hb_feature_t plain = {HB_TAG('l', 'i', 'g', 'a'), 0, 0, HB_FEATURE_GLOBAL_END};
    hb_shape(run->typeface->font, buffer, &plain, run->script == HB_SCRIPT_LATIN);
}

static void place_run(Heap *heap, const Font *font, const Typeface *typeface,
                      const uint32_t *characters, TextLayout *layout, TextExtent *extent) {
    unsigned count;
    const hb_glyph_info_t *glyphs = hb_buffer_get_glyph_infos(font->shaper->buffer, &count);
    const hb_glyph_position_t *steps = hb_buffer_get_glyph_positions(font->shaper->buffer, NULL);
    double em = hb_face_get_upem(hb_font_get_face(typeface->font));
    double letter_top = 0, letter_middle = 0;
    for (unsigned i = 0; i < count; i++) {
        uint32_t character = characters[glyphs[i].cluster];
        PlacedGlyph placed = {typeface->face, glyphs[i].codepoint,
                              extent->width + steps[i].x_offset / em, steps[i].y_offset / em,
                              .scale = 1};
        hb_glyph_extents_t ink = {0};
        hb_font_get_glyph_extents(typeface->font, placed.glyph, &ink);
        double middle = (ink.x_bearing + ink.width / 2.0) / em;
        double bottom = (ink.y_bearing + ink.height) / em;
        // Fonts often lack the anchor for an accent on a Greek letter, and it would sink in.
        bool is_accent = character >= 0x300 && character <= 0x314;
        if (is_accent && bottom > 0.4 && placed.y + bottom < letter_top) {
            placed.x = letter_middle - middle;
            placed.y = letter_top + ACCENT_GAP - bottom;
        }
        letter_top = placed.y + ink.y_bearing / em;
        letter_middle = placed.x + middle;
        extent->ascent = greater(extent->ascent, letter_top);
        extent->descent = greater(extent->descent, -placed.y - bottom);
        extent->width += steps[i].x_advance / em;
        if (!placed.glyph && !layout->missing) {
            layout->missing = character;
        }
        ARRAY_PUSH(heap, layout->glyphs, placed);
    }
}

static TextExtent shape_afresh(Heap *heap, const Font *font, const char *text, size_t size,
                               bool leftwards, TextLayout *layout) {
    TextExtent extent = {0};
    Heap *scratch = heap_scratch(heap);
    uint32_t *characters = HEAP_ARRAY(scratch, uint32_t, size);
    int count = 0;
    for (const char *end = text + size; text < end;) {
        uint32_t character = utf8_next(&text);
        characters[count++] = character == '\t' ? ' ' : character;
    }
    ScriptRun *runs = HEAP_ARRAY(scratch, ScriptRun, (size_t)count);
    int run_count = split_runs(
        font, characters, embedding_levels(scratch, characters, count, leftwards), count, runs);
    reorder_runs(runs, run_count);
    for (int i = 0; i < run_count; i++) {
        shape_run(font, &runs[i], characters, count);
        if (!hb_buffer_allocation_successful(font->shaper->buffer)) {
            heap_fail_out_of_memory(heap);
        }
        place_run(heap, font, runs[i].typeface, characters, layout, &extent);
    }
    heap_free(heap, scratch);
    return extent;
}

TextExtent font_shape(Heap *heap, const Font *font, const char *text, size_t size, bool leftwards,
                      TextLayout *layout) {
    if (!size) {
        return (TextExtent){0};
    }
    size_t hash = 0;
    for (size_t i = 0; i < size; i++) {
        hash = hash * 31 + (unsigned char)text[i];
    }
    ShapedText *slot = &font->shaper->shaped[hash % SHAPED_SLOTS];
    if (slot->size == size && slot->leftwards == leftwards && !memcmp(slot->text, text, size)) {
        for (size_t i = 0; i < slot->count; i++) {
            ARRAY_PUSH(heap, layout->glyphs, slot->glyphs[i]);
        }
        return slot->extent;
    }
    size_t first = layout->glyphs.count;
    TextExtent extent = shape_afresh(heap, font, text, size, leftwards, layout);
    size_t count = layout->glyphs.count - first;
    if (size <= SHORT_TEXT && count && count <= SHORT_TEXT && !layout->missing) {
        *slot =
            (ShapedText){.size = size, .count = count, .leftwards = leftwards, .extent = extent};
        memcpy(slot->text, text, size);
        memcpy(slot->glyphs, layout->glyphs.items + first, count * sizeof(PlacedGlyph));
    }
    return extent;
}
