// libtookima: compiles .tk scripts, runs them and draws them. docs/embedding.md is the manual.
//
// The library never prints or exits, and keeps no state outside its handles. Any number of worlds
// on any threads may share a program; one world belongs to one thread at a time. Every call, with
// the callbacks that it makes, runs under the "C" locale. Texts are UTF-8 and times are seconds.
//
// Later versions keep every struct's size and layout, and may add values to an enum. New members
// take the place of `reserved`, with zero for the earlier behaviour, so start from a zeroed struct.
#ifndef TOOKIMA_H
#define TOOKIMA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
#define TK_API extern "C" __attribute__((visibility("default")))
#else
#define TK_API __attribute__((visibility("default")))
#endif

#define TK_VERSION "0.1.0"

// The version of the library that is running.
TK_API const char *tk_version(void);

typedef struct tk_program tk_program;
typedef struct tk_world tk_world;
typedef struct tk_call tk_call;
typedef struct tk_event_header tk_event_header;

// Room for later members. A call that finds it not zero is TK_BAD_CALL.
typedef struct {
    uint64_t words[8];
} tk_room;

// TK_FAILED and TK_BAD_CALL come with a message to the host.
typedef enum {
    TK_OK,
    TK_FAILED, // a fault in the script or its files; after a run-time error a world can only close
    TK_BAD_CALL, // the caller asked for something that does not fit; nothing has changed
    TK_CANCELLED // a `progress` function asked to stop
} tk_status;

// ---- The host

typedef enum { TK_NOTE, TK_WARNING, TK_ERROR } tk_severity;

// Only the library makes these, so later versions may add members at the end.
typedef struct {
    tk_severity severity;
    const char *text;
    const char *file;         // NULL where the message has no place
    int line, column;         // from 1; a column is a character
    int end_line, end_column; // just past the place
    const char *formatted;    // "file:line:column: error: text", the line and a caret
} tk_message;

// Any function may be NULL. Their arguments last for the call, and they must not use the world.
typedef struct {
    void (*message)(void *context, const tk_message *message);
    void (*print)(void *context, const char *line, size_t size); // with its line end
    // Hears of each file that the script needs. Gives NULL, or the reason not to read it.
    const char *(*check_file)(void *context, const char *path);
    // Acts as realloc, and as free when size is 0. Any thread may call it.
    void *(*resize)(void *context, void *memory, size_t size);
    void *context;
    tk_room reserved;
} tk_host;

// ---- Values

typedef struct {
    double x, y, z;
} tk_vec;

// A zeroed one is no actor. Using a removed one is TK_BAD_CALL.
typedef struct {
    uint64_t id;
} tk_actor;

typedef struct {
    size_t length;
    uint64_t id; // this and the next are the library's own
    uint32_t item_type;
} tk_list;

typedef enum { TK_NONE, TK_NUMBER, TK_BOOL, TK_TEXT, TK_VEC, TK_ACTOR, TK_LIST } tk_type;

// A text or list that the library gives lasts until the script next runs.
typedef struct {
    tk_type type;
    double number;
    bool truth;
    const char *text; // also an event's label
    tk_vec vec;       // also an sRGB colour
    tk_actor actor;
    tk_list list;
} tk_value;

TK_API tk_value tk_number_value(double number);
TK_API tk_value tk_bool_value(bool truth);
TK_API tk_value tk_text_value(const char *text);
TK_API tk_value tk_vec_value(double x, double y, double z);
TK_API tk_value tk_actor_value(tk_actor actor);
// TK_NONE past the end.
TK_API tk_value tk_list_item(tk_world *world, tk_list list, size_t index);

// ---- Programs

typedef struct {
    const char *path;
    const char *text; // NULL to read the file
} tk_script;

// The body in C of a function that the script declares with FUNCTION and no body.
typedef void tk_body(tk_call *call);

typedef struct {
    const char *name;
    tk_body *body;
    void *data; // for tk_data
} tk_function;

typedef struct {
    const tk_script *scripts;
    size_t script_count;
    const tk_function *functions;
    size_t function_count;
    // Is asked for names that are not among `functions`. May be NULL.
    tk_body *(*find_body)(void *context, const char *name);
    void *find_context;
    tk_host host;
    // A file that `tookima verify` wrote, or NULL. Every world of the program then takes its steps.
    const char *replay;
    tk_room reserved;
} tk_program_options;

// Nothing in the options needs to outlast the call, except the host's `resize` and context.
TK_API tk_status tk_compile(const tk_program_options *options, tk_program **program);
// Close its worlds first. Accepts NULL.
TK_API void tk_program_free(tk_program *program);
// The program's files in turn, includes too, with their text as UTF-8. False past the last.
TK_API bool tk_program_script(const tk_program *program, size_t index, tk_script *script);
// A checksum of those texts. It guards against accidents, not forgery.
TK_API uint64_t tk_program_checksum(const tk_program *program);
// Whether its runs yield nothing but pictures: it has no print, invariant or function in C.
TK_API bool tk_program_is_silent(const tk_program *program);

// ---- Worlds

// Replaces a PARAM, as -D does.
typedef struct {
    const char *name, *value;
} tk_definition;

typedef struct {
    uint64_t seed;
    const tk_definition *definitions;
    size_t definition_count;
    double fps;        // over 0, it replaces FPS and SAMPLES
    int width, height; // over 0, they replace RESOLUTION
    bool filming;      // the script's FILMING; pictures need it
    bool timeline;     // lay the machines' states over the pictures
    bool endless;      // time goes on past the end of TIME_INTERVAL
    bool check_wiring; // warn of channels with one end and the like
    tk_host host;
    // A study sets these two for its runs.
    double warmup;       // the script's warmup_time, which figure() leaves out
    int64_t replication; // the script's replication; 0 for 1
    struct {
        uint64_t words[6];
    } reserved;
} tk_world_options;

// Seed 1, filming, and the wiring checked.
TK_API tk_world_options tk_world_defaults(void);
// Carries out the declarations. No time has passed, and no action has been taken.
TK_API tk_status tk_open(const tk_program *program, const tk_world_options *options,
                         tk_world **world);
// Abandons a film that is not finished. Accepts NULL.
TK_API void tk_close(tk_world *world);

typedef struct {
    double start, end;
    double fps;
    int64_t frame_count;
    int width, height;
    tk_room reserved;
} tk_settings;

// Where a world that is filming has shots or a stretch, the frames are those of its film, and their
// times may stand still or go back.
TK_API tk_settings tk_world_settings(const tk_world *world);
TK_API double tk_frame_time(const tk_world *world, int64_t number);
TK_API double tk_time(const tk_world *world);
// The seconds in a number or a duration such as "2h". NAN for anything else.
TK_API double tk_parse_seconds(const char *text);

// Runs every instant up to and including `time`, or up to the end if that comes first. How a run
// is cut into steps changes nothing.
TK_API tk_status tk_advance(tk_world *world, double time);
// Advances to the end and runs AT_END.
TK_API tk_status tk_finish(tk_world *world);
// Whether the run has ended in a run-time error.
TK_API bool tk_has_failed(const tk_world *world);

// Raises an event now. The machines answer in the next step, before time moves on.
TK_API tk_status tk_raise(tk_world *world, const char *event);
// Raises the events of a file of "time event" lines, each when its time comes.
TK_API tk_status tk_load_events(tk_world *world, const char *path);
// Puts the file's @param lines before the options' definitions, which so have the last word, and
// sets the seed from its @seed line. The header holds the new definitions. Faults in the file are
// left for tk_load_events to report.
TK_API tk_status tk_event_header_read(const char *path, tk_world_options *options,
                                      tk_event_header **header);
// Accepts NULL.
TK_API void tk_event_header_free(tk_event_header *header);
// Writes a line of JSON to the stream for each action from now on. NULL ends the last line and the
// trace. The stream stays the caller's, to flush and close. A write error ends the run.
TK_API tk_status tk_trace(tk_world *world, FILE *stream);

// "ball", or "leg[2]" in a family.
TK_API tk_status tk_find_actor(tk_world *world, const char *name, tk_actor *actor);
TK_API tk_status tk_get(tk_world *world, tk_actor actor, const char *attribute, tk_value *value);
// As a script's assignment. A colour may be a text and a scale a number.
TK_API tk_status tk_set(tk_world *world, tk_actor actor, const char *attribute, tk_value value);
// A variable or constant ("count", "PRESS.made"), or a machine's state ("PRESS", "LEG[1]").
TK_API tk_status tk_read(tk_world *world, const char *name, tk_value *value);

// ---- Pictures

#define TK_MAX_SIDE 16384 // pixels
#define TK_MAX_SAMPLES 16
#define TK_DEFAULT_SAMPLES 4
#define TK_MAX_THREADS 256

typedef struct {
    int samples_per_pixel; // 0 for 4
    int threads;           // 0 for one a core
    tk_room reserved;
} tk_quality;

// Draws the scene as it stands: the settings' width by height pixels of red, green, blue (sRGB) and
// opacity, a byte each, in rows from the top. `size` is the room at `rgba`.
TK_API tk_status tk_render(tk_world *world, tk_quality quality, uint8_t *rgba, size_t size);

typedef struct {
    const char *path; // as after -o: a folder, a video, a contact sheet, or "-"
    tk_quality quality;
    int64_t frame_count; // how many will be added
    bool completes_run;  // the folder holds the others, so frames past the end are left-overs
    // Hears, on any thread but one at a time, of each PNG file that is in place in a folder. May be
    // NULL.
    void (*wrote)(void *context, int64_t number, const void *png, size_t size);
    void *context;
    tk_room reserved;
} tk_film_options;

// A world has one film at a time, which threads draw while the world runs ahead.
TK_API tk_status tk_film_open(tk_world *world, const tk_film_options *options);
// Advances to the time of that frame and adds it. Numbers rise from call to call.
TK_API tk_status tk_film_add(tk_world *world, int64_t number);
TK_API tk_status tk_film_finish(tk_world *world);
// Before the first frame is added, claims frames `first` up to but without `end` of a folder that
// other processes fill too. They must give the same checksum of what decides the pictures.
TK_API tk_status tk_film_share(tk_world *world, int64_t first, int64_t end, uint64_t checksum);

// The film's own clock: docs/directing.md. A NAN leaves that part as in the plain film.
typedef struct {
    double from, to;
    double speed; // simulated seconds for each second of film
    tk_room reserved;
} tk_stretch;

// Films only that stretch, in place of any SHOT. Call it before any time passes.
TK_API tk_status tk_film_stretch(tk_world *world, tk_stretch stretch);
// Tells the host if the stretch or the shots make no film, as tk_film_open does too. It also takes
// in the events that were raised or scheduled before the start, which may change the number of
// frames.
TK_API tk_status tk_film_check(tk_world *world);
// Whether shots or a stretch decide the frames.
TK_API bool tk_film_is_cut(const tk_world *world);

#define TK_MAX_TILES 36

typedef struct {
    tk_world *world; // filming, with no time passed; the film's own world may be among them
    const char *label;
    tk_room reserved;
} tk_tile;

// These two come after tk_film_open and before the first frame.
// Makes each frame a grid of these worlds, all at the times of the film's own world. Close the
// others after that one, and do not use them meanwhile.
TK_API tk_status tk_film_tiles(tk_world *world, const tk_tile *tiles, size_t count);
// Takes the captions at the bottom out of the pictures. They become a track of the video, or
// tk_film_finish writes them to the stream in SubRip's format, or both. The stream may be NULL.
TK_API tk_status tk_film_subtitles(tk_world *world, bool as_track, FILE *srt);

TK_API bool tk_film_is_folder(const char *path);
// False, with the reason in the `size` bytes at `reason`, if the path asks for a format that is not
// written.
TK_API bool tk_film_check_path(const char *path, char *reason, size_t size);
// Writes the path of a frame of a film in a folder. False if `size` bytes are too few.
TK_API bool tk_frame_path(const char *folder, int64_t number, int64_t frame_count, char *path,
                          size_t size);

// A film that is made of PNG frames that were drawn before, with no world.
typedef struct tk_montage tk_montage;

// The settings are those of the world that drew the frames.
TK_API tk_status tk_montage_open(const char *path, const tk_settings *settings, const tk_host *host,
                                 tk_montage **montage);
// Adds the next frame, from 0. The bytes are copied.
TK_API tk_status tk_montage_add(tk_montage *montage, const void *png, size_t size);
// Puts the film in place, once all its frames are added.
TK_API tk_status tk_montage_finish(tk_montage *montage);
// Abandons a film that is not finished. Accepts NULL.
TK_API void tk_montage_close(tk_montage *montage);

// ---- Studies
//
// A study runs each design of its sweeps in each replication, and keeps the figures. It belongs to
// one thread at a time, and starts threads of its own. Their number changes no figure or message.

typedef struct tk_study tk_study;

#define TK_MAX_RUNS 1000000

// The values of a PARAM to compare, each as -D takes it. For a number, one may also be a range:
// "1:5", or "0:1:0.25" with a step.
typedef struct {
    const char *name;
    const char *const *values;
    size_t value_count;
} tk_sweep;

// Shards merge only if they agree in these, besides the version, the scripts and the seed.
typedef struct {
    uint64_t code;    // of the functions in C
    uint64_t options; // of all else that decides the figures; 0 merges with nothing
} tk_checksums;

typedef struct {
    tk_world_options world; // what all runs share; its host hears them in the order of the runs
    const char *title;      // NULL for the name of the first script
    const tk_sweep *sweeps; // each combination is a design; of two with one name the last wins
    size_t sweep_count;
    int64_t replications, first_replication; // 0 for 1
    double warmup;                           // is left out of the figures
    const char *events;                      // a file that each run loads, or NULL
    int threads;                             // 0 for one a core
    int64_t shard, shards;         // with `shards` over 0, it does only share `shard`, from 1
    const tk_checksums *checksums; // NULL to have them made from these options
    // Is called often, on any thread but one at a time, and gives false to cancel. May be NULL.
    bool (*progress)(void *context, size_t runs_done, size_t runs);
    void *context;
    tk_room reserved;
} tk_study_options;

// Nothing runs yet. The options are copied, and the program must last through tk_study_run.
TK_API tk_status tk_study_open(const tk_program *program, const tk_study_options *options,
                               tk_study **study);

// What a study works out for itself. A figure is named as "SUBJECT.MEASURE".
typedef struct {
    const char *goal;          // the figure by which to find the best design, or NULL
    bool minimizes;            // otherwise the highest is the best
    bool chooses_warmup;       // in place of the options' warm-up
    double precision;          // over 0, the share of a mean that its half-width must come within
    const char *precision_of;  // that figure; NULL for the goal
    int64_t most_replications; // 0 for 640 to find the best, and 10,000 for a precision
    tk_room reserved;
} tk_study_aims;

// As tk_study_open, but it makes pilot runs to choose a warm-up, or to search sweeps with over
// 1,000 designs. With a goal or a precision, `replications` is how many to begin with, and 0 is 10.
TK_API tk_status tk_study_open_with_aims(const tk_program *program, const tk_study_options *options,
                                         const tk_study_aims *aims, tk_study **study);
// Does the runs, once. After anything but TK_OK the study has no figures.
TK_API tk_status tk_study_run(tk_study *study);
// Joins files in the format TK_SHARD into the study that a single process would have made.
TK_API tk_status tk_study_merge(const char *const *paths, size_t count, const tk_host *host,
                                tk_study **study);
// Accepts NULL.
TK_API void tk_study_close(tk_study *study);

// A row for each part that ends, or for each time of the script's RECORDs.
typedef enum { TK_PARTS, TK_SERIES } tk_record_kind;

// Has the runs write that table as CSV while they go, in their order. Call it before tk_study_watch
// and tk_study_run. The stream stays the caller's, to flush, check for errors and close.
TK_API tk_status tk_study_record(tk_study *study, tk_record_kind kind, FILE *stream);

// To film, trace or steer the first run, open a world with these options, load its events, and have
// the study watch it before any time passes. tk_study_run then finishes that world and takes its
// figures. Close the world after the last tk_study_write_page, and before the study.
TK_API tk_world_options tk_study_first_options(const tk_study *study);
// The same for each design of the first replication, for tk_film_tiles. They last as the study
// does.
TK_API tk_status tk_study_design_options(tk_study *study, size_t design, tk_world_options *options);
// `for_page` also records the machines' states, which a page shows as its timeline.
TK_API tk_status tk_study_watch(tk_study *study, tk_world *world, bool for_page);

typedef struct {
    size_t sweep_count, design_count, replication_count;
    size_t figure_count; // 0 until a whole study has run
    double from, to;     // the time that the first run measured
    tk_room reserved;
} tk_study_shape;

typedef struct {
    const char *subject, *measure;
    bool is_in_design;       // false if no run of the design had it
    double mean, half_width; // of the 95% interval; NAN where there are too few values
    double difference, difference_half_width; // from the first design, paired by replication
    tk_room reserved;
} tk_figure;

// Figures, designs, sweeps and replications count from 0. Texts last as long as the study.
TK_API tk_study_shape tk_study_get_shape(const tk_study *study);
// What a sweep sets in a design. The last sweep changes fastest.
TK_API tk_status tk_study_design(tk_study *study, size_t design, size_t sweep,
                                 tk_definition *definition);
TK_API tk_status tk_study_find(tk_study *study, const char *subject, const char *measure,
                               size_t *figure);
TK_API tk_status tk_study_figure(tk_study *study, size_t figure, size_t design, tk_figure *result);
// The figure in one run: NAN where there was nothing to measure.
TK_API tk_status tk_study_value(tk_study *study, size_t figure, size_t design, size_t replication,
                                double *value);

typedef struct {
    int64_t replications; // a design that is clearly not the best gets fewer than the others
    double from, to;      // the time that it measured
    bool is_contender;    // it is the best, or cannot be told from the best
    tk_room reserved;
} tk_design_info;

TK_API tk_status tk_study_inspect_design(tk_study *study, size_t design, tk_design_info *info);

typedef struct {
    size_t design;
    double shortfall; // with 95% confidence, no design of the study is better by more than this
    size_t searched;  // how many designs a search tried before it kept these; 0 without one
    tk_room reserved;
} tk_best;

// The study must have had a goal.
TK_API tk_status tk_study_best(tk_study *study, tk_best *best);

// A shard has only TK_SHARD, and a whole study has the others. TK_RANKING needs a goal: it is a
// line such as "best: a=3 b=2", and then how sure that is.
typedef enum { TK_CSV, TK_JSON, TK_TABLE, TK_SHARD, TK_RANKING } tk_figure_format;

// The stream stays the caller's, to flush, check for errors and close.
TK_API tk_status tk_study_write(tk_study *study, tk_figure_format format, FILE *stream);

typedef struct {
    const void *mp4; // the bytes of a film of the watched world
    size_t size;
    int64_t first_frame, frame_count;
    tk_room reserved;
} tk_page_film;

// One HTML file with the film, which may be NULL, the watched world's timeline and the figures.
TK_API tk_status tk_study_write_page(tk_study *study, const tk_page_film *film, FILE *stream);

// ---- Fitting distributions

typedef struct tk_fit tk_fit;

typedef struct {
    const char *path, *column; // of a table, as read_numbers takes it; NULL to fit `values`
    char decimal;              // '.' or ',' to settle the table's decimal mark, or 0
    const char *clock;         // "hm" or "ms" to settle 06:30, or NULL
    const double *values;
    size_t value_count;
    tk_host host;
    tk_room reserved;
} tk_fit_options;

typedef struct {
    const char *name, *expression; // "weibull", and "weibull(3.01, 40.2)"
    double parameters[3];
    size_t parameter_count;
    double log_likelihood, bic;
    double distance, p_value; // Kolmogorov and Smirnov's
    tk_room reserved;
} tk_fitted;

TK_API tk_status tk_fit_open(const tk_fit_options *options, tk_fit **fit);
// The best comes first. False past the last; values that are all equal have none.
TK_API bool tk_fit_at(const tk_fit *fit, size_t index, tk_fitted *fitted);
// As `tookima fit` prints it. Texts last as long as the fit.
TK_API const char *tk_fit_report(const tk_fit *fit);
// Accepts NULL.
TK_API void tk_fit_close(tk_fit *fit);

// ---- Verifying
//
// These take a world in which no time has passed, for its scripts, its definitions and its host.
// They do not change it. docs/verify.md says what the verdicts promise.

typedef struct tk_verification tk_verification;

#define TK_MAX_STATES 1500000000

typedef struct {
    // Events that may come at any time, besides those that the script gives to keys and pointers.
    const char *const *outside;
    size_t outside_count;
    size_t max_states, max_bytes; // past either, the verdict is unknown
    size_t trials;                // real runs to make as well, at most
    bool control_only;            // a run-time error that is not ruled out is only a note
    // Is called now and then, and gives false to cancel. `depth` is 0 once the search looks for
    // loops and errors. May be NULL.
    bool (*progress)(void *context, size_t states, size_t depth);
    void *context;
    union {
        tk_room reserved;
        bool timed; // each delay keeps to its range, and deadlines are checked
    };
} tk_verify_options;

typedef enum { TK_UNKNOWN, TK_HOLDS, TK_BROKEN } tk_verdict;

typedef struct {
    tk_verdict verdict;
    size_t states, trials; // where a trial run failed, `trials` is its seed
    size_t loop_start;     // the step from which the counterexample repeats for ever, or 0
    bool has_replay;
    const char *report; // as `tookima verify` prints it
    union {
        tk_room reserved;
        // Where the delays do not allow the counterexample: the verdict of a timed search.
        tk_verdict timed_verdict;
    };
} tk_findings;

typedef enum {
    TK_REMARK_FAULT,     // what is broken; there is one at most
    TK_REMARK_STEP,      // of the counterexample; step 0 is the start
    TK_REMARK_WAIT,      // of a machine in a deadlock
    TK_REMARK_TIMING,    // a delay that does not allow the counterexample
    TK_REMARK_DOUBT,     // why the verdict is unknown
    TK_REMARK_UNREACHED, // a state or action that no behaviour comes to
    TK_REMARK_NOTE,
    TK_REMARK_RESPONSE // the longest that a timed search found for a deadline
} tk_remark_kind;

typedef struct {
    const char *text;
    const char *file; // NULL where it has no place
    int line, column;
    tk_room reserved;
} tk_remark;

// Ten million states, 1024 MB and 20 trials.
TK_API tk_verify_options tk_verify_defaults(void);
// TK_OK comes with any verdict. Free the verification before the program; it may outlast the world.
TK_API tk_status tk_verify(tk_world *world, const tk_verify_options *options,
                           tk_verification **verification);
// Texts last as long as the verification.
TK_API tk_findings tk_verification_findings(const tk_verification *verification);
// False past the last of that kind.
TK_API bool tk_verification_remark(const tk_verification *verification, tk_remark_kind kind,
                                   size_t index, tk_remark *remark);
// Writes the counterexample, whole or not at all, for the `replay` of tk_program_options.
TK_API tk_status tk_verification_save_replay(tk_verification *verification, const char *path);
// Accepts NULL.
TK_API void tk_verification_free(tk_verification *verification);

// Whether a world that plays a replay has come to a broken invariant or a missed deadline. Its run
// goes on after that.
TK_API bool tk_replay_broke_invariant(const tk_world *world);

// The machines as a model for SPIN, and as a graph in Graphviz's DOT. The text lasts until the next
// call of either on that world. The graph may be taken at any time.
TK_API tk_status tk_promela(tk_world *world, const tk_verify_options *options, const char **text);
TK_API tk_status tk_graph(tk_world *world, const char **text);

// ---- The reference of built-ins

typedef struct tk_reference tk_reference;

typedef struct {
    const char *topic, *name, *signature;
    const char *role; // "function", "attribute", "machine" and so on
    const char *help;
    tk_room reserved;
} tk_article;

TK_API tk_status tk_reference_open(const tk_host *host, tk_reference **reference);
// The articles in turn, topic by topic. Texts last as long as the reference. False past the last.
TK_API bool tk_reference_article(const tk_reference *reference, size_t index, tk_article *article);
// Accepts NULL.
TK_API void tk_reference_close(tk_reference *reference);

// ---- Editing
//
// An analysis checks a script as far as its faults allow, runs nothing, and answers an editor's
// questions. As in editors, and unlike in messages, lines count from 0 and columns count UTF-16
// units from 0.

typedef struct tk_analysis tk_analysis;

typedef struct {
    int line, column;
} tk_position;

typedef enum {
    TK_ASK_MESSAGES,    // of all the files; a note follows the message that it belongs to
    TK_ASK_OUTLINE,     // the file's declarations, each before those in its block
    TK_ASK_MEANING,     // of the name at the position, with its declaration as the place
    TK_ASK_REFERENCES,  // to that name, in all the files; the declaration is `is_active`
    TK_ASK_COMPLETIONS, // what may be written at the position
    TK_ASK_SIGNATURES   // of the call round the position, each followed by its parameters
} tk_question;

typedef enum {
    TK_KIND_ERROR,
    TK_KIND_WARNING,
    TK_KIND_NOTE,
    TK_KIND_VARIABLE,
    TK_KIND_CONSTANT,
    TK_KIND_FUNCTION,
    TK_KIND_PARAMETER,
    TK_KIND_MACHINE,
    TK_KIND_STATE,
    TK_KIND_CHANNEL,
    TK_KIND_EVENT,
    TK_KIND_ACTOR,
    TK_KIND_ATTRIBUTE,
    TK_KIND_KEYWORD
} tk_kind;

// Only the library makes these, so later versions may add members at the end.
typedef struct {
    tk_kind kind;
    const char *name;   // or a message's text
    const char *detail; // a signature or a declaration as written; may be ""
    const char *help;   // may be ""
    const char *file;   // NULL where it has no place; "<library>/NAME" in the built-in library
    tk_position from, to;
    tk_position whole_from, whole_to; // in an outline, of all the declaration
    int depth;                        // 1 or more within the answer before it that has less
    bool is_active;                   // for a parameter, that it is the one being written
} tk_answer;

// The first script is analysed. The texts of the others stand in for files that it includes.
TK_API tk_status tk_analyse(const tk_script *scripts, size_t count, const tk_host *host,
                            tk_analysis **analysis);
// Whether the file is the script or one of its includes.
TK_API bool tk_analysis_covers(const tk_analysis *analysis, const char *file);
// Replaces the answers. There are none for a file that it does not cover.
TK_API tk_status tk_analysis_ask(tk_analysis *analysis, tk_question question, const char *file,
                                 tk_position position);
// NULL past the last. It lasts until the next question.
TK_API const tk_answer *tk_analysis_answer(const tk_analysis *analysis, size_t index);
// Accepts NULL.
TK_API void tk_analysis_free(tk_analysis *analysis);

// ---- Functions in C
//
// A body may use tk_time, tk_read, tk_find_actor and tk_get on its world. If the function has no
// result it may also use tk_set and tk_raise, and take time. Any call that does not succeed ends
// the run with an error at the script's line once the body returns, so a body need not test them.

// Begins a body that the command finds in a .c or .so file: TK_FUNCTION(hop) { ... }
#define TK_FUNCTION(name)                          \
    TK_API void tk_function_##name(tk_call *call); \
    void tk_function_##name(tk_call *call)

TK_API tk_world *tk_call_world(const tk_call *call);
TK_API void *tk_data(const tk_call *call);
// Counts from 0. TK_NONE past the last.
TK_API tk_value tk_argument(const tk_call *call, size_t index);
TK_API void tk_return(tk_call *call, tk_value value);
TK_API void tk_fail(tk_call *call, const char *message);

// After the body returns, its task waits, and then the body is called again for its next stage.
// The function is over when the body returns with no wait.
TK_API void tk_wait(tk_call *call, double seconds);
// How often the function has waited.
TK_API int64_t tk_stage(const tk_call *call);
// Memory that starts zeroed and lasts through the stages of this call. NULL if there is none left.
TK_API void *tk_memory(tk_call *call, size_t size);

// Both drive a number or vec attribute for `seconds`, and make the stage's wait at least that long,
// so those of one stage run side by side. They follow pause(), resume() and stop().
// `ease` is as for the script's move; NULL is "linear".
TK_API void tk_move(tk_call *call, tk_actor actor, const char *attribute, tk_value to,
                    double seconds, const char *ease);
// Gives the value `seconds` into a motion. It may be asked for any time, in any order.
typedef tk_value tk_curve(const void *data, double seconds);
// Copies the `size` bytes at `data` for the curve, aligned as for a double.
TK_API void tk_follow(tk_call *call, tk_actor actor, const char *attribute, double seconds,
                      tk_curve *curve, const void *data, size_t size);

// ---- Inspecting: docs/inspecting.md
//
// The things of a world are numbered from 0, in the order of their declarations, and a number past
// the last is TK_BAD_CALL. Names last as long as the world. What is marked "brief" lasts until the
// next call of this section that gives something brief. The calls that only list may also be used
// in a callback, and after a run-time error.

typedef enum {
    TK_COUNT_MACHINES,
    TK_COUNT_CLASSES,
    TK_COUNT_CHANNELS,
    TK_COUNT_EVENTS,
    TK_COUNT_KEYS,
    TK_COUNT_PARAMETERS,
    TK_COUNT_DEFINITIONS,
    TK_COUNT_INPUTS,
    TK_COUNT_REPLAY_STEPS
} tk_countable;

TK_API size_t tk_count(const tk_world *world, tk_countable what);

typedef struct {
    bool started, finished;
    double next_instant; // when something next happens, as far as is known; may be infinite
    double solver_step;  // the physics may have looked this far ahead
    bool has_pointer;    // the script has a POINTER
    bool is_replay;      // it plays a counterexample
    const char *finding; // what that shows, or NULL
    tk_room reserved;
} tk_world_info;

TK_API tk_world_info tk_inspect_world(const tk_world *world);
// Whether the script calls TIME_INTERVAL or SAMPLES, or plays a replay.
TK_API bool tk_program_has_end(const tk_program *program);
TK_API bool tk_program_has_parameter(const tk_program *program, const char *name);

// The states and actions that the machines of one declaration share. Class 0 is the script's top
// level, which has only variables.
typedef struct {
    size_t state_count, action_count, variable_count;
    tk_room reserved;
} tk_class_info;

typedef struct {
    const char *name;
    tk_vec color; // in sRGB, as timelines show it
    tk_room reserved;
} tk_state_info;

typedef struct {
    size_t from, to;               // states
    const char *guard, *operation; // as written, or ""; brief
    int line;
    tk_room reserved;
} tk_action_info;

#define TK_NO_STATE SIZE_MAX

// A diagram is measured from its top left, for names of size 15 and labels of size 12.
typedef struct {
    size_t state;
    double x, y, width, height;
    const char *name;
    double name_x, name_y; // its middle
    tk_room reserved;
} tk_diagram_node;

// It stands for all the actions between two states.
typedef struct {
    size_t from, to;      // the arrow from TK_NO_STATE marks a first child or the initial state
    const double *points; // x and y in turn, up to the tip
    size_t point_count;
    const char *label;       // may have several lines
    double label_x, label_y; // the middle of its left side
    tk_room reserved;
} tk_diagram_arrow;

typedef struct {
    double width, height;
    const tk_diagram_node *nodes; // each parent before what it holds
    const tk_diagram_arrow *arrows;
    size_t node_count, arrow_count;
    tk_room reserved;
} tk_diagram_info;

typedef struct {
    const char *name;
    bool is_private; // a part of its name starts with "_"
    size_t class_number, state;
    bool is_blocked; // it has committed to an action and waits to send
    double timer;    // when its next AFTER is ready; infinite if it has none
    tk_room reserved;
} tk_machine_info;

typedef struct {
    const char *name;
    bool is_private;
    size_t count, capacity; // in messages
    tk_room reserved;
} tk_channel_info;

typedef struct {
    const char *name;
    bool is_private;
    tk_room reserved;
} tk_event_info;

typedef struct {
    const char *key, *press, *release; // the last two are events, and `release` may be NULL
    tk_room reserved;
} tk_key_info;

// A variable, parameter, attribute or message.
typedef struct {
    const char *name; // NULL for a message
    tk_value value;
    const char *text; // as print writes it, but "[17 items]" for a list of over 16; brief
    tk_room reserved;
} tk_value_info;

// In place of a machine's number, for the variables of class 0.
#define TK_TOP_LEVEL SIZE_MAX

TK_API tk_status tk_class_at(tk_world *world, size_t class_number, tk_class_info *info);
TK_API tk_status tk_state_at(tk_world *world, size_t class_number, size_t state,
                             tk_state_info *info);
TK_API tk_status tk_action_at(tk_world *world, size_t class_number, size_t action,
                              tk_action_info *info);
// Gives TK_NO_STATE for a state that has no parent.
TK_API tk_status tk_state_parent(tk_world *world, size_t class_number, size_t state,
                                 size_t *parent);
// The layout that DIAGRAM draws; brief. It is empty for a class of over 40 states.
TK_API tk_status tk_diagram(tk_world *world, size_t class_number, tk_diagram_info *info);
TK_API tk_status tk_machine_at(tk_world *world, size_t machine, tk_machine_info *info);
// Such as "to send on BELT"; brief.
TK_API tk_status tk_waits_for(tk_world *world, size_t machine, const char **text);
// Constants and private variables are not listed.
TK_API tk_status tk_variable_at(tk_world *world, size_t machine, size_t variable,
                                tk_value_info *info);
TK_API tk_status tk_channel_at(tk_world *world, size_t channel, tk_channel_info *info);
// Message 0 is the next to be received.
TK_API tk_status tk_message_at(tk_world *world, size_t channel, size_t message,
                               tk_value_info *info);
TK_API tk_status tk_event_at(tk_world *world, size_t event, tk_event_info *info);
TK_API tk_status tk_key_at(tk_world *world, size_t key, tk_key_info *info);
TK_API tk_status tk_parameter_at(tk_world *world, size_t parameter, tk_value_info *info);
// Those that the world was opened with, and then a replay's.
TK_API tk_status tk_definition_at(tk_world *world, size_t number, tk_definition *definition);
TK_API tk_status tk_replay_step_at(tk_world *world, size_t step, const char **text);

typedef struct {
    const char *name; // may be NULL; it lasts as long as the actor
    const char *kind; // "BOX"
    const char *file; // NULL where it has no place
    int line;
    uint64_t serial; // the same in every run that goes the same way
    bool is_movable; // it is, or is a part of, a body that can be grabbed
    size_t attribute_count;
    tk_room reserved;
} tk_actor_info;

// Writes up to `room` of the living actors, oldest first, and gives how many there are.
TK_API size_t tk_list_actors(const tk_world *world, tk_actor *actors, size_t room);
// A zeroed one if no living actor has that serial.
TK_API tk_actor tk_actor_with_serial(const tk_world *world, uint64_t serial);
// These two may run the script, for live attributes.
TK_API tk_status tk_inspect_actor(tk_world *world, tk_actor actor, tk_actor_info *info);
TK_API tk_status tk_attribute_at(tk_world *world, tk_actor actor, size_t attribute,
                                 tk_value_info *info);

// Where the user's script declares a machine.
typedef struct {
    const char *kind; // the reusable machine that it is made from, such as "station", or NULL
    const char *file;
    int line;
    const char *text; // the declaration as written; brief
    bool is_library;  // its actions are a library's, and so say little to the user
    tk_room reserved;
} tk_machine_origin;

TK_API tk_status tk_origin_of(tk_world *world, size_t machine, tk_machine_origin *origin);
// The public library machine that an actor helps to show, and the outermost actor of that picture.
// For any other actor they are TK_TOP_LEVEL and the actor itself.
TK_API tk_status tk_owner_of(tk_world *world, tk_actor actor, size_t *machine, tk_actor *whole);
// Has a world gather figures, with no warm-up. It must not have started, nor be a study's.
TK_API tk_status tk_gather_figures(tk_world *world);
// The figures of one subject up to now, each with its value as `mean`; brief. Each call keeps some
// memory until the world closes.
TK_API tk_status tk_figures_so_far(tk_world *world, const char *subject, const tk_figure **figures,
                                   size_t *count);

// The latest actions of a run. It outlasts its worlds: one that runs again from the start, the same
// way, adds only what is new. It leaves out private machines, reports, and actions that only poll.
typedef struct tk_history tk_history;

typedef struct {
    int64_t first, end; // it holds the actions with these numbers, without `end`
    int64_t taken;      // how many the world that it follows has taken
    int64_t steps;      // likewise, but the replay's steps if that world plays one
    double since;       // it holds every action after this time
    tk_room reserved;
} tk_history_info;

typedef struct {
    double time;
    size_t machine, action;
    size_t state; // that it led to
    tk_room reserved;
} tk_history_entry;

// `stepped` may be NULL. It is called each time `steps` rises, and may list the world's things.
TK_API tk_status tk_history_new(const tk_host *host, void (*stepped)(void *context), void *context,
                                tk_history **history);
// Close the worlds that it has followed first. Accepts NULL.
TK_API void tk_history_free(tk_history *history);
// The world must not have started. The one that it followed before must not run on.
TK_API tk_status tk_history_follow(tk_history *history, tk_world *world);
// Drops what comes after the present of that world, which it follows, as the run will now differ.
TK_API void tk_history_cut(tk_history *history, const tk_world *world);
// Drops everything, before it follows a world of another script, seed or parameters.
TK_API void tk_history_clear(tk_history *history);
TK_API tk_history_info tk_inspect_history(const tk_history *history);
// False for a number that it does not hold.
TK_API bool tk_history_at(const tk_history *history, int64_t number, tk_history_entry *entry);
// The machine's state at the time `since`.
TK_API size_t tk_history_first_state(const tk_history *history, size_t machine);
// When the machine of that action next became blocked, which lasts until its next action. It is
// infinite if it did not. With a negative number, the same for `machine` before its first action.
TK_API double tk_history_blocked_at(const tk_history *history, int64_t number, size_t machine);

// A way of looking that counts from the script's camera, and so moves with it. A zeroed one is that
// camera, at the settings' size. The calls that take one need `filming`.
typedef struct {
    int width, height;
    double yaw, pitch; // in degrees, round the focus
    double zoom;       // the distance is halved this many times
    tk_vec pan;
    tk_room reserved;
} tk_view;

typedef struct {
    double yaw, pitch, zoom;
    double right, up; // in heights of the picture
    tk_room reserved;
} tk_view_change;

typedef struct {
    int width, height;
    const uint8_t *bytes; // they last until the world next draws
    size_t size;
    tk_room reserved;
} tk_picture;

typedef enum { TK_PICTURE_RGB, TK_PICTURE_PNG } tk_picture_format;

// In shares of the picture, from its top left.
typedef struct {
    bool is_known; // false if the actor has no shape, or reaches behind the camera
    double left, top, right, bottom;
    tk_room reserved;
} tk_box;

// The point that views orbit. With no CAMERA, the first call or picture settles the framing.
TK_API tk_status tk_view_focus(tk_world *world, tk_vec *focus);
// While the world stands at the time of that frame of the film, views show it with its shot's
// camera, its fade and its `film_time`. A negative number ends that.
TK_API tk_status tk_view_film_frame(tk_world *world, int64_t number);
// Adds the change to the view, which stops short of looking straight up or down.
TK_API tk_status tk_view_move(tk_world *world, tk_view *view, tk_view_change change);
TK_API tk_status tk_view_draw(tk_world *world, const tk_view *view, tk_quality quality,
                              tk_picture_format format, tk_picture *picture);
// The actor that is drawn at a place, or a zeroed one. x and y run from 0 to 1, from the top left.
// A LABEL gives the actor that it stands on.
TK_API tk_status tk_view_pick(tk_world *world, const tk_view *view, double x, double y,
                              tk_actor *actor);
TK_API tk_status tk_view_box(tk_world *world, const tk_view *view, tk_actor actor, tk_box *box);

typedef enum {
    TK_INPUT_POINT,
    TK_INPUT_PRESS,
    TK_INPUT_RELEASE,
    TK_INPUT_GRAB,
    TK_INPUT_DRAG,
    TK_INPUT_DROP,
    TK_INPUT_EVENT
} tk_input_kind;

// One line of an event file. It holds names and no handles, so another world can be given it.
typedef struct {
    double time;
    tk_input_kind kind;
    const char *name; // of the event or the actor; NULL for a drag or a drop
    size_t namesakes; // how many earlier actors have that name
    tk_vec point;     // in the world
    tk_room reserved;
} tk_input;

// What a mouse does over a view.
typedef struct {
    tk_input_kind kind;
    double x, y;
    tk_actor actor;                   // to grab
    tk_vec plane_point, plane_normal; // a grab sets these, for the drags that follow it
    tk_room reserved;
} tk_gesture;

// Gives the inputs that the gesture stands for, at the present time, and schedules nothing. There
// may be none, or several for a script with several pointers. They are brief.
TK_API tk_status tk_view_gesture(tk_world *world, const tk_view *view, tk_gesture *gesture,
                                 const tk_input **inputs, size_t *count);
// Its time must not be past.
TK_API tk_status tk_schedule(tk_world *world, const tk_input *input);
// Those that were loaded, raised or scheduled, past ones too, in order of time.
TK_API tk_status tk_input_at(tk_world *world, size_t number, tk_input *input);
// As a line of an event file, with no line end. It lasts until the next such call.
TK_API tk_status tk_input_line(tk_world *world, const tk_input *input, const char **line);

#endif
