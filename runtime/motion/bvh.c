#include "runtime/base/file.h"
#include "runtime/motion/clip.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SPACES " \t\r\n\f\v"

enum { MAX_FILE_SIZE = 1 << 30, MAX_CHANNELS = 6, MAX_POSES = 20000000 };

typedef struct {
    int count;
    struct {
        int axis;
        bool turns;
    } items[MAX_CHANNELS];
} BvhChannels;

typedef struct {
    Heap *heap, *scratch;
    const char *path, *text, *at;
    ARRAY(Bone) bones;
    ARRAY(BvhChannels) channels; // of each bone
    size_t row_size;
} BvhReader;

static _Noreturn void fail_here(const BvhReader *reader, const char *cause) {
    if (!*reader->at) {
        heap_fail(reader->heap, "cannot read '%s': it ends too soon", reader->path);
    }
    size_t line = 1;
    for (const char *at = reader->text; at < reader->at; at++) {
        line += *at == '\n' || (*at == '\r' && at[1] != '\n');
    }
    heap_fail(reader->heap, "cannot read '%s': line %zu %s", reader->path, line, cause);
}

static void skip_spaces(BvhReader *reader) {
    reader->at += strspn(reader->at, SPACES);
}

// Keywords come in any letter case.
static bool take_word(BvhReader *reader, const char *word) {
    skip_spaces(reader);
    bool is_next = !strncasecmp(reader->at, word, strlen(word));
    reader->at += is_next ? strlen(word) : 0;
    return is_next;
}

static void require_word(BvhReader *reader, const char *word) {
    if (!take_word(reader, word)) {
        fail_here(reader, heap_format(reader->scratch, "lacks '%s'", word));
    }
}

static double read_number(BvhReader *reader) {
    skip_spaces(reader);
    char *end;
    double number = strtod(reader->at, &end);
    if (end == reader->at || !strchr(SPACES "}", *end)) {
        fail_here(reader, "lacks a number");
    }
    if (!(fabs(number) < 1e30)) {
        fail_here(reader, "has a number that is not finite");
    }
    reader->at = end;
    return number;
}

// A name runs to the end of its line, or to the brace.
static const char *read_name(BvhReader *reader) {
    skip_spaces(reader);
    const char *name = reader->at;
    size_t size = strcspn(name, "{\r\n");
    reader->at += size;
    while (size && strchr(SPACES, name[size - 1])) {
        size--;
    }
    return heap_format(reader->heap, "%.*s", (int)size, name);
}

static void read_channels(BvhReader *reader, BvhChannels *channels) {
    static const char *const names[] = {"Xposition", "Yposition", "Zposition",
                                        "Xrotation", "Yrotation", "Zrotation"};
    double count = read_number(reader);
    if (count < 0 || count > MAX_CHANNELS - channels->count || count != floor(count)) {
        fail_here(reader, "must give a joint from 0 to 6 channels");
    }
    for (int i = 0; i < (int)count; i++, reader->row_size++) {
        int which = 0;
        while (!take_word(reader, names[which])) {
            if (++which == COUNT_OF(names)) {
                fail_here(reader, "lacks a channel, such as Xrotation");
            }
        }
        channels->items[channels->count].axis = which % 3;
        channels->items[channels->count++].turns = which >= 3;
    }
}

static int open_bone(BvhReader *reader, const char *name, int parent) {
    if (reader->bones.count == CLIP_MAX_BONES) {
        heap_fail(reader->heap, "cannot read '%s': it has over %d joints", reader->path,
                  CLIP_MAX_BONES);
    }
    require_word(reader, "{");
    ARRAY_PUSH(reader->heap, reader->bones, (Bone){.name = name, .parent = parent});
    ARRAY_PUSH(reader->scratch, reader->channels, (BvhChannels){0});
    return (int)reader->bones.count - 1;
}

static void read_hierarchy(BvhReader *reader) {
    require_word(reader, "HIERARCHY");
    require_word(reader, "ROOT");
    for (int open = open_bone(reader, read_name(reader), -1); open >= 0;) {
        Bone *bone = &reader->bones.items[open];
        if (take_word(reader, "OFFSET")) {
            bone->rest.position.x = read_number(reader);
            bone->rest.position.y = read_number(reader);
            bone->rest.position.z = read_number(reader);
        } else if (take_word(reader, "CHANNELS")) {
            read_channels(reader, &reader->channels.items[open]);
        } else if (take_word(reader, "JOINT")) {
            open = open_bone(reader, read_name(reader), open);
        } else if (take_word(reader, "End")) {
            reader->at += strcspn(reader->at, "{\r\n");
            open = open_bone(reader, heap_format(reader->heap, "EndSite_%s", bone->name), open);
        } else {
            require_word(reader, "}");
            open = bone->parent;
        }
    }
    if (take_word(reader, "ROOT")) {
        fail_here(reader, "starts a second skeleton, and a file may have only one");
    }
}

// A position channel replaces that part of the offset.
static Pose read_pose(BvhReader *reader, int bone) {
    const BvhChannels *channels = &reader->channels.items[bone];
    Vec3 offset = reader->bones.items[bone].rest.position;
    double place[3] = {offset.x, offset.y, offset.z};
    Quat rotation = QUAT_IDENTITY;
    for (int i = 0; i < channels->count; i++) {
        int axis = channels->items[i].axis;
        double number = read_number(reader);
        if (channels->items[i].turns) {
            Vec3 about = vec3(axis == 0, axis == 1, axis == 2);
            rotation = quat_mul(rotation, quat_from_axis(about, radians(fmod(number, 720))));
        } else {
            place[axis] = number;
        }
    }
    return (Pose){{place[0], place[1], place[2]}, quat_unit(rotation)};
}

static size_t count_words(const char *text) {
    size_t count = 0;
    for (text += strspn(text, SPACES); *text; text += strspn(text, SPACES), count++) {
        text += strcspn(text, SPACES);
    }
    return count;
}

// Some programs count one frame more than they write.
static int frames_present(BvhReader *reader, double promised) {
    double words = (double)count_words(reader->at);
    double row = (double)reader->row_size;
    double frames = floor(promised) - (words == (promised - 1) * row);
    if (frames < 1 || !reader->row_size) {
        heap_fail(reader->heap, "cannot read '%s': it holds no frames", reader->path);
    }
    if (words < frames * row) {
        heap_fail(reader->heap, "cannot read '%s': it ends too soon, after %.0f of its %.0f frames",
                  reader->path, floor(words / row), promised);
    }
    if (frames * (double)reader->bones.count > MAX_POSES) {
        heap_fail(reader->heap,
                  "cannot read '%s': its joints times its frames pass the limit of %d",
                  reader->path, MAX_POSES);
    }
    return (int)frames;
}

Clip *clip_parse(Heap *heap, const char *path, const char *text) {
    BvhReader reader = {heap, heap_scratch(heap), path, text, .at = text};
    take_word(&reader, "\xef\xbb\xbf");
    read_hierarchy(&reader);
    require_word(&reader, "MOTION");
    require_word(&reader, "Frames");
    require_word(&reader, ":");
    double promised = read_number(&reader);
    require_word(&reader, "Frame");
    require_word(&reader, "Time");
    require_word(&reader, ":");
    // Single precision keeps the instants at which released versions end a clip.
    double frame_time = (float)read_number(&reader);
    if (!(frame_time > 0)) {
        heap_fail(heap, "cannot read '%s': its Frame Time must be more than 0", path);
    }
    size_t frames = (size_t)frames_present(&reader, promised);
    Skeleton *skeleton = HEAP_NEW(heap, Skeleton);
    *skeleton =
        (Skeleton){heap_format(heap, "%s", path), (int)reader.bones.count, reader.bones.items};
    Pose *poses = HEAP_ARRAY(reader.scratch, Pose, reader.bones.count * frames);
    for (size_t frame = 0; frame < frames; frame++) {
        for (int bone = 0; bone < skeleton->bone_count; bone++) {
            poses[bone * frames + frame] = read_pose(&reader, bone);
        }
    }
    Clip *clip = clip_new(heap, skeleton->path, skeleton);
    clip->root = 0;
    for (int bone = 0; bone < skeleton->bone_count; bone++) {
        skeleton->bones[bone].rest =
            bone_pose((Pose){skeleton->bones[bone].rest.position, QUAT_IDENTITY});
        clip_set_frames(heap, clip, bone, poses + bone * frames, frames, frame_time);
    }
    heap_free(heap, reader.scratch);
    return clip;
}

Clip *clip_read(Heap *heap, const char *path) {
    if (strcasecmp(path_extension(path), "bvh") != 0) {
        heap_fail(heap, "cannot read '%s': a motion capture must be a .bvh file", path);
    }
    Buffer file = file_read(heap, path, MAX_FILE_SIZE);
    Clip *clip = clip_parse(heap, path, buffer_text(&file));
    heap_free(heap, file.items);
    return clip;
}
