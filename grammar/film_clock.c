// Keeps the film out of the story: only what is for the eye may follow `film_time`, and only a SHOT
// may ask `when` something will happen.
#include "grammar/checker.h"
#include "runtime/builtins/stage/shots.h"
#include "runtime/vm/forms.h"

typedef enum {
    READS_FILM_TIME = 1,
    READS_CUE = 2,
    READS_FOLLOWER = 4, // an attribute that follows film_time
    READS_FRAMES = 8,   // when they fall
    LAST_READING = READS_FRAMES
} FilmReading;

typedef struct {
    const Symbol *actor;
    int attribute;
} FilmFollower;

typedef struct {
    Checker *checker;
    unsigned *of_routines; // by number
    ARRAY(FilmFollower) followers;
    bool has_grown;
} FilmAudit;

// What some code reads that is not allowed within it, and the first place of each.
typedef struct {
    FilmAudit *audit;
    unsigned readings;
    const IrNode *places[LAST_READING + 1];
} FilmWalk;

// An attribute that is worked out, such as world_position, may rest on any other.
static bool is_follower(const FilmAudit *audit, const Symbol *actor, int attribute) {
    const Builtin *builtin = audit->checker->program->bytecode.attributes.items[attribute].builtin;
    ARRAY_EACH (const FilmFollower, follower, audit->followers) {
        if (follower->actor == actor &&
            (follower->attribute == attribute ||
             (builtin && builtin->read && follower->attribute <= ATTRIBUTE_LOOK_AT))) {
            return true;
        }
    }
    return false;
}

static const Symbol *actor_of_access(const IrNode *ir) {
    return ir->actor ? ir->actor : root_symbol(ir->items.items[0]);
}

static unsigned own_readings(const FilmAudit *audit, const IrNode *ir) {
    if (ir->kind == IR_CALL) {
        return audit->of_routines[ir->routine->number];
    }
    if (ir->kind != IR_NATIVE || !ir->builtin) {
        return 0;
    }
    if (ir->builtin == &form_get) {
        return is_follower(audit, actor_of_access(ir), ir->detail) ? READS_FOLLOWER : 0;
    }
    return builtin_is_film_time(ir->builtin)  ? READS_FILM_TIME
           : builtin_is_cue(ir->builtin)      ? READS_CUE
           : has_trait(ir, TRAIT_SEES_FRAMES) ? READS_FRAMES
                                              : 0;
}

static void add_readings(FilmWalk *walk, unsigned readings, const IrNode *const *places,
                         const IrNode *place) {
    for (unsigned reading = 1; reading <= LAST_READING; reading *= 2) {
        if (readings & ~walk->readings & reading) {
            walk->places[reading] = places ? places[reading] : place;
        }
    }
    walk->readings |= readings;
}

// Any live attribute may look at a follower, as a sign that faces the camera does. Outside a
// picture `film_time` does not depend on the film, so the story is safe from what this lets
// through.
static unsigned allowed_readings(const Kind *kind) {
    return READS_FOLLOWER | (!kind                       ? 0
                             : kind_is_shot(kind)        ? READS_CUE
                             : kind_is_for_the_eye(kind) ? READS_FILM_TIME
                                                         : 0);
}

static void find_readings(IrNode *ir, void *context) {
    FilmWalk *walk = context;
    FilmAudit *audit = walk->audit;
    if (ir->kind != IR_NATIVE || ir->builtin != &form_bind) {
        add_readings(walk, own_readings(audit, ir), NULL, ir);
        ir_each_part(ir, find_readings, walk);
        return;
    }
    find_readings(ir->items.items[0], walk);
    FilmWalk formula = {.audit = audit};
    find_readings(ir->items.items[1], &formula);
    add_readings(walk, formula.readings & ~allowed_readings(ir->actor_kind), formula.places, NULL);
    const Symbol *actor = actor_of_access(ir);
    if ((formula.readings & (READS_FILM_TIME | READS_FOLLOWER)) && actor &&
        !is_follower(audit, actor, ir->detail)) {
        ARRAY_PUSH(audit->checker->scratch, audit->followers, (FilmFollower){actor, ir->detail});
        audit->has_grown = true;
    }
}

static FilmWalk walk_routine(FilmAudit *audit, const Routine *routine) {
    FilmWalk walk = {.audit = audit};
    find_readings(routine->body, &walk);
    return walk;
}

static void refuse_readings(Checker *checker, const FilmWalk *walk) {
    static const char *const complaints[] = {
        [READS_FILM_TIME] = "this reads film_time, which only the live attributes of cameras, "
                            "lights and overlays may follow; the story goes by 'time'",
        [READS_CUE] = "this asks when something will happen, which only a SHOT may do",
        [READS_FOLLOWER] = "this reads an attribute that follows film_time, which the story must "
                           "not depend on",
        [READS_FRAMES] = "this asks when frames fall, which only a FILM_ONLY machine may do"};
    unsigned reading = walk->readings & -walk->readings;
    if (reading) {
        Context context = context_in(checker, NULL);
        check_error(&context, walk->places[reading]->span, "%s", complaints[reading]);
    }
}

void check_film_clock(Checker *checker) {
    if (!map_get(&checker->words, "film_time") && !map_get(&checker->words, "when") &&
        !map_get(&checker->words, "when_raised") && !map_get(&checker->words, "on_film")) {
        return;
    }
    const RoutineList *routines = &checker->unit->routines;
    FilmAudit audit = {checker, HEAP_ARRAY(checker->scratch, unsigned, routines->count + 1),
                       .has_grown = true};
    while (audit.has_grown) {
        audit.has_grown = false;
        ARRAY_EACH (Routine *, routine, *routines) {
            unsigned readings = walk_routine(&audit, *routine).readings;
            audit.has_grown |= readings != audit.of_routines[(*routine)->number];
            audit.of_routines[(*routine)->number] = readings;
        }
    }
    // A function may read anything, and answers for it where it is called.
    ARRAY_EACH (Routine *, routine, *routines) {
        if (!(*routine)->is_function) {
            FilmWalk walk = walk_routine(&audit, *routine);
            if (class_at(checker->unit, (*routine)->owner)->is_film_only) {
                walk.readings &= ~(unsigned)READS_FRAMES;
            }
            refuse_readings(checker, &walk);
        }
    }
}
