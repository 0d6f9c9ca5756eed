// Videos, which the ffmpeg program encodes from frames on its standard input. It writes to a hidden
// name, so an earlier film stays until the new one is whole.
#include "render/output/container.h"
#include "render/output/outlet.h"
#include "render/view.h"
#include "runtime/base/file.h"
#include "runtime/base/process.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MAX_WORDS = 96,
    RATE_UNIT = 1001 * 60, // rates are given as fractions over this, which needs no decimal mark
    FASTEST_GIF = 50,      // viewers slow down delays of under 0.02 s
};

#define MAX_GIF_STORE ((size_t)2 << 30)

// Players assume these colours, so the conversion and the tags must both say so.
#define TO_BT709 "scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd"
#define BT709_TAGS \
    "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv"
// From version 7.1, ffmpeg takes the tags from the frames and drops those of the options.
#define BT709_FRAMES \
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
#define MP4 " -movflags +faststart -f mp4"
#define VP9 "-c:v libvpx-vp9 -crf 24 -b:v 0 -deadline realtime -cpu-used 6 -row-mt 1"
#define PNG_STREAM "-f image2pipe -c:v png"

typedef struct {
    const char *words;
    const char *note;            // NULL for H.264
    int least_side, most_blocks; // of 16 by 16 pixels; 0 for no limit
} VideoEncoder;

// The best comes first. Some systems leave H.264 out of their ffmpeg, and the last is built in.
static const VideoEncoder mp4_encoders[] = {
    {.words = "-c:v libx264 -preset veryfast -crf 17"},
    {.words = "-c:v libopenh264 -b:v 100M -qmin 16 -qmax 20",
     .least_side = 16,
     .most_blocks = 36864},
    {.words = VP9, .note = "VP9, which browsers play and some other players do not"},
    {.words = "-c:v mpeg4 -q:v 2", .note = "MPEG-4 Part 2, which most browsers do not play"},
};

typedef struct {
    Outlet outlet;
    const FilmOptions *options;
    OutputFile *file;
    Process *ffmpeg; // started at the first picture, whose channels it must know
    const char *encoding;
    const char *sound_codec, *subtitle_codec, *container; // NULL where it has no such tracks
    int64_t frames;
    bool (*is_whole)(FILE *file, uint64_t size);
    ARRAY(Buffer) kept;
    size_t kept_size;
} Video;

typedef struct {
    const char *words[MAX_WORDS]; // ended by NULL
    int count;
} EncoderCommand;

static void add_words(Heap *heap, EncoderCommand *command, const char *text) {
    char *rest = NULL;
    for (char *word = strtok_r(heap_format(heap, "%s", text), " ", &rest); word;
         word = strtok_r(NULL, " ", &rest)) {
        command->words[command->count++] = word;
    }
}

// The prefix keeps ffmpeg from reading a name as an option or an address.
static void add_file(Heap *heap, EncoderCommand *command, const OutputFile *file) {
    command->words[command->count++] =
        heap_format(heap, "file:%s", file->temporary_path ? file->temporary_path : file->path);
}

static double frame_rate(const Video *video) {
    double rate = video->options->frames_per_second;
    return rate > 0 && isfinite(rate) ? clamp(rate, 0.01, 10000) : 30;
}

static EncoderCommand reading(Heap *heap, const Video *video, const char *format) {
    EncoderCommand command = {0};
    add_words(heap, &command,
              heap_format(heap, "ffmpeg -nostdin -loglevel error -y %s -framerate %ld/%d -i pipe:0",
                          format, lround(frame_rate(video) * RATE_UNIT), RATE_UNIT));
    return command;
}

// Colour is stored for blocks of two by two, so an odd side repeats its last row or column.
static const char *conversion(Heap *heap, const Image *image) {
    bool alpha = image->channels == 4;
    int right = image->width % 2;
    int bottom = image->height % 2;
    const char *padding = heap_format(
        heap, "format=%s,pad=%d:%d,fillborders=right=%d:bottom=%d:mode=smear,",
        alpha ? "gbrap" : "gbrp", image->width + right, image->height + bottom, right, bottom);
    return heap_format(heap, "-vf %s" TO_BT709 ",format=%s," BT709_FRAMES,
                       right || bottom ? padding : "", alpha ? "yuva420p" : "yuv420p");
}

static void put_raw(Heap *heap, Outlet *outlet, const Picture *picture) {
    Video *video = (Video *)outlet;
    const Image *image = picture->image;
    if (!video->ffmpeg) {
        EncoderCommand command = reading(
            heap, video,
            heap_format(heap, "-f rawvideo -pixel_format %s -video_size %dx%d",
                        image->channels == 4 ? "rgba" : "rgb24", image->width, image->height));
        add_words(heap, &command, conversion(heap, image));
        add_words(heap, &command, video->encoding);
        add_words(heap, &command, video->options->is_scrubbed ? "-g 12" : "");
        // The encoders' bytes depend on their number of threads, so that is fixed.
        add_words(heap, &command, BT709_TAGS " -threads 4 -fflags +bitexact");
        add_file(heap, &command, video->file);
        video->ffmpeg = process_start(heap, command.words);
    }
    process_write(heap, video->ffmpeg, image->pixels, image_size(image));
    video->frames++;
}

// Other words prove nothing, since some encoders and loaders chatter when all is well.
static const char *find_write_error(const char *said) {
    static const char *const signs[] = {"No space left on device", "Disk quota exceeded",
                                        "File too large",          "Input/output error",
                                        "Error writing trailer",   "Error closing file"};
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (strstr(said, signs[i])) {
            return signs[i];
        }
    }
    return NULL;
}

static Buffer end_ffmpeg(Heap *heap, Video *video) {
    if (!video->ffmpeg) {
        heap_fail(heap, "cannot write '%s': there are no frames", video->options->path);
    }
    Buffer said = {0};
    Buffer output = process_finish_with_errors(heap, video->ffmpeg, &said);
    const char *error = find_write_error(buffer_text(&said));
    if (error) {
        heap_fail(heap, "cannot write '%s': ffmpeg says \"%s\"", video->options->path, error);
    }
    return output;
}

static void check_whole(Heap *heap, const Video *video) {
    FILE *file = fopen(video->file->temporary_path, "rbe");
    if (!file) {
        heap_fail(heap, "cannot read '%s' back: %s", video->options->path, strerror(errno));
    }
    struct stat status;
    bool is_whole =
        fstat(fileno(file), &status) == 0 && video->is_whole(file, (uint64_t)status.st_size);
    fclose(file);
    if (!is_whole) {
        heap_fail(heap, "cannot write '%s': ffmpeg left it cut short; is the disk full?",
                  video->options->path);
    }
}

// It is never committed, so it lasts only as long as the outlet.
static OutputFile *aside(Heap *heap, const Video *video, const char *ending, const Buffer *bytes) {
    OutputFile *file = output_open(heap, heap_format(heap, "%s.%s", video->file->path, ending));
    fwrite(buffer_text(bytes), 1, bytes->count, file->stream);
    if (fflush(file->stream) != 0 || ferror(file->stream)) {
        heap_fail(heap, "cannot write '%s': %s", video->options->path, strerror(errno));
    }
    return file;
}

// When the run plays its sounds is known only at its end. So a second pass copies the pictures into
// a new file, beside the other tracks.
static void add_tracks(Heap *heap, Video *video) {
    Soundtrack *track = video->container ? video->options->soundtrack : NULL;
    bool has_sound = track && track->files.count;
    bool has_subtitles = track && video->options->has_subtitle_track && track->subtitle_count;
    if (!has_sound && !has_subtitles) {
        return;
    }
    EncoderCommand command = {0};
    add_words(heap, &command, "ffmpeg -nostdin -loglevel error -y -i");
    add_file(heap, &command, video->file);
    if (has_sound) {
        add_words(
            heap, &command,
            heap_format(heap, "-f s16le -ar %d -ac %d -i pipe:0", SOUND_RATE, SOUND_CHANNELS));
    }
    if (has_subtitles) {
        add_words(heap, &command, "-f srt -i");
        add_file(heap, &command, aside(heap, video, "subtitles", &track->subtitles));
    }
    for (int input = 0; input <= has_sound + has_subtitles; input++) {
        add_words(heap, &command, heap_format(heap, "-map %d", input));
    }
    add_words(heap, &command,
              heap_format(heap, "-c:v copy -c:a %s -b:a 192k -c:s %s -fflags +bitexact %s",
                          video->sound_codec, video->subtitle_codec, video->container));
    video->file = output_open(heap, video->options->path);
    add_file(heap, &command, video->file);
    video->ffmpeg = process_start(heap, command.words);
    if (has_sound) {
        soundtrack_mix(heap, track, (double)video->frames / frame_rate(video), video->ffmpeg);
    }
    end_ffmpeg(heap, video);
    check_whole(heap, video);
}

static void finish_video(Heap *heap, Outlet *outlet) {
    Video *video = (Video *)outlet;
    end_ffmpeg(heap, video);
    if (video->file->temporary_path) { // a pipe or a device cannot be read back
        check_whole(heap, video);
        add_tracks(heap, video);
    }
    output_commit(heap, video->file);
}

// One palette serves the whole film, so that still areas do not flicker. It is known only at the
// end, and until then the frames are kept compressed, which ffmpeg by itself would not do.
static void put_gif(Heap *heap, Outlet *outlet, const Picture *picture) {
    Video *video = (Video *)outlet;
    if (!video->ffmpeg) {
        EncoderCommand command = reading(heap, video, PNG_STREAM);
        add_words(heap, &command, "-vf palettegen " PNG_STREAM " pipe:1");
        video->ffmpeg = process_start(heap, command.words);
    }
    size_t size = picture->png->count;
    video->kept_size += size;
    if (video->kept_size > MAX_GIF_STORE) {
        heap_fail(heap, "the frames for '%s' pass the limit of %zu GB; make it shorter or an .mp4",
                  video->options->path, MAX_GIF_STORE >> 30);
    }
    Buffer copy = {heap_copy(heap, picture->png->items, size, 1), size, size};
    ARRAY_PUSH(heap, video->kept, copy);
    process_write(heap, video->ffmpeg, copy.items, size);
}

static void finish_gif(Heap *heap, Outlet *outlet) {
    Video *video = (Video *)outlet;
    Buffer colors = end_ffmpeg(heap, video);
    OutputFile *palette = aside(heap, video, "palette", &colors);

    double rate = lesser(frame_rate(video), FASTEST_GIF);
    double seconds = (double)video->kept.count / frame_rate(video);
    double last_start = greater(round(seconds * rate) - 1, 0) / rate;
    long last_delay = lround(100 * seconds) - lround(100 * last_start);
    EncoderCommand command = reading(heap, video, PNG_STREAM);
    add_words(heap, &command, PNG_STREAM " -i");
    add_file(heap, &command, palette);
    // An ordered dither stays the same from frame to frame.
    add_words(
        heap, &command,
        heap_format(heap,
                    "-lavfi [0]%s[film];[film][1]paletteuse=dither=bayer:bayer_scale=4:"
                    "diff_mode=rectangle -final_delay %ld -f gif",
                    rate < frame_rate(video) ? heap_format(heap, "fps=%d", FASTEST_GIF) : "null",
                    last_delay < 2 ? 2 : last_delay));
    add_file(heap, &command, video->file);
    video->ffmpeg = process_start(heap, command.words);
    ARRAY_EACH (const Buffer, png, video->kept) {
        process_write(heap, video->ffmpeg, png->items, png->count);
    }
    finish_video(heap, outlet);
}

static Outlet *video_open(Heap *storage, const FilmOptions *options, Video kind) {
    Video *video = heap_copy(storage, &kind, 1, sizeof kind);
    video->options = options;
    video->file = output_open(storage, options->path);
    if (options->soundtrack && kind.container && !video->file->temporary_path &&
        (options->soundtrack->files.count || options->has_subtitle_track)) {
        heap_fail(storage, "cannot write '%s': sound and subtitles need an ordinary file",
                  options->path);
    }
    return &video->outlet;
}

typedef struct {
    Heap *heap;
    const VideoEncoder *encoder;
} EncoderTrial;

static void encode_a_frame(void *context) {
    const EncoderTrial *trial = context;
    static const uint8_t frame[32 * 32 * 3 / 2] = {0};
    EncoderCommand command = {0};
    add_words(trial->heap, &command,
              "ffmpeg -nostdin -loglevel error -f rawvideo -video_size 32x32 -i pipe:0");
    add_words(trial->heap, &command, trial->encoder->words);
    add_words(trial->heap, &command, "-f null /dev/null");
    process_run(trial->heap, command.words, frame, sizeof frame);
}

static bool takes_size(const VideoEncoder *encoder, const FilmOptions *options) {
    int blocks = divide_up(options->width, 16) * divide_up(options->height, 16);
    return int_min(options->width, options->height) >= encoder->least_side &&
           (!encoder->most_blocks || blocks <= encoder->most_blocks);
}

// Each is tried, because ffmpeg also lists an encoder whose library is only a stub. If none works,
// the first is left to say why.
static const VideoEncoder *choose_mp4_encoder(const Heap *storage, const FilmOptions *options) {
    for (size_t i = 0; i < COUNT_OF(mp4_encoders); i++) {
        Heap heap = heap_open(storage->allocator);
        bool works = takes_size(&mp4_encoders[i], options) &&
                     heap_try(&heap, encode_a_frame, &(EncoderTrial){&heap, &mp4_encoders[i]});
        heap_close(&heap);
        if (works) {
            return &mp4_encoders[i];
        }
    }
    return mp4_encoders;
}

Outlet *mp4_open(Heap *storage, const FilmOptions *options) {
    const VideoEncoder *encoder = choose_mp4_encoder(storage, options);
    if (encoder->note && options->note) {
        options->note(options->listener,
                      heap_format(storage, "ffmpeg has no H.264 encoder for this film, so it is %s",
                                  encoder->note));
    }
    Outlet outlet = {.put = put_raw, .finish = finish_video};
    return video_open(storage, options,
                      (Video){.outlet = outlet,
                              .encoding = heap_format(storage, "%s" MP4, encoder->words),
                              .sound_codec = "aac",
                              .subtitle_codec = "mov_text",
                              .container = MP4,
                              .is_whole = mp4_is_whole});
}

Outlet *webm_open(Heap *storage, const FilmOptions *options) {
    Outlet outlet = {.takes_alpha = true, .put = put_raw, .finish = finish_video};
    return video_open(storage, options,
                      (Video){.outlet = outlet,
                              .encoding = VP9 " -f webm",
                              .sound_codec = "libopus",
                              .subtitle_codec = "webvtt",
                              .container = "-f webm",
                              .is_whole = webm_is_whole});
}

Outlet *gif_open(Heap *storage, const FilmOptions *options) {
    Outlet outlet = {.takes_png = true, .takes_alpha = true, .put = put_gif, .finish = finish_gif};
    return video_open(storage, options, (Video){.outlet = outlet, .is_whole = gif_is_whole});
}
