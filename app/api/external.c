#include "app/api/external.h"

#include "app/api/values.h"
#include "runtime/builtins/motion/move.h"

#include <stdalign.h>
#include <string.h>

typedef struct {
    Builtin builtin;
    tk_function function;
    const Type *parameters;
    size_t parameter_count;
    Type result;
} External;

// What a call keeps from one stage to the next.
typedef struct {
    Activity activity; // frees it if the task is stopped
    int64_t stage;
    size_t size;
    alignas(16) char memory[];
} Progress;

struct tk_call {
    const External *external;
    tk_world *world;
    const Value *arguments;
    Progress *progress; // NULL until it is needed
    Task *task;         // NULL unless it waits
    Tick wait;          // -1 for none
    Value result[3];
    bool returned, failed;
    Error error;
};

static void follow_task(World *runtime, Activity *activity, ActivityNews news) {
    if (news == ACTIVITY_STOPPED) {
        heap_free(runtime->heap, activity);
    }
}

static void keep_progress(Heap *heap, tk_call *call, size_t size) {
    if (!call->progress) {
        call->progress = heap_alloc(heap, 1, sizeof(Progress) + size);
        call->progress->activity.tell = follow_task;
        call->progress->size = size;
    } else if (size > call->progress->size) {
        heap_fail(heap, "tk_memory must ask for all of its bytes at first, in stage 0");
    }
}

static void call_external(Call *native) {
    World *runtime = native->world;
    const External *external = (const External *)native->builtin;
    const char *name = external->function.name;
    tk_call call = {.external = external,
                    .world = world_handle(runtime),
                    .arguments = native->slots,
                    .wait = -1};
    if (!call.world) {
        world_fail(runtime, "'%s' is written in C, and cannot run here", name);
    }
    if (!external->result && runtime->tasks.running) {
        call.task = runtime->tasks.running;
        call.progress = call.task->resumption;
        call.task->resumption = NULL;
    }
    tk_call *outer = call.world->call;
    call.world->call = &call;
    external->function.body(&call);
    call.world->call = outer;

    if (call.failed) {
        world_fail(runtime, "in '%s': %s", name, call.error.message);
    }
    if (external->result && !call.returned) {
        world_fail(runtime, "'%s' ended without tk_return", name);
    }
    if (call.wait < 0) {
        heap_free(runtime->heap, call.progress);
        slots_copy(native->slots, call.result, type_width(external->result));
        return;
    }
    keep_progress(runtime->heap, &call, 0);
    call.progress->stage++;
    task_add_activity(call.task, &call.progress->activity);
    task_wait_and_repeat(runtime, call.wait)->resumption = call.progress;
}

const Builtin *external_new(Heap *heap, const tk_function *function, const Type *parameters,
                            size_t parameter_count, Type result) {
    External *external = HEAP_NEW(heap, External);
    *external = (External){
        .function = *function,
        .parameters = heap_copy(heap, parameters, parameter_count, sizeof *parameters),
        .parameter_count = parameter_count,
        .result = result,
    };
    external->function.name = heap_format(heap, "%s", function->name);
    external->builtin = (Builtin){
        .signature = external->function.name,
        .call = call_external,
        .effects = EFFECT_READS | EFFECT_SCENE | (result ? 0 : EFFECT_CHANGES | EFFECT_WAITS),
        TRIED,
        .intrinsic = result ? INTRINSIC_NONE : INTRINSIC_HOST_TASK,
    };
    return &external->builtin;
}

bool call_has_failed(const tk_call *call) {
    return call->failed;
}

tk_status call_may_change(tk_call *call) {
    return call->external->result
               ? world_refuse(call->world, "a function with a result cannot change or wait")
               : TK_OK;
}

tk_world *tk_call_world(const tk_call *call) {
    return call->world;
}

void *tk_data(const tk_call *call) {
    return call->external->function.data;
}

tk_value tk_argument(const tk_call *call, size_t index) {
    const External *external = call->external;
    if (index >= external->parameter_count) {
        return (tk_value){.type = TK_NONE};
    }
    const Value *slots = call->arguments;
    for (size_t before = 0; before < index; before++) {
        slots += type_width(external->parameters[before]);
    }
    return value_from_slots(world_runtime(call->world), external->parameters[index], slots);
}

void tk_fail(tk_call *call, const char *message) {
    if (!call->failed) {
        error_set(&call->error, "%s", message);
    }
    call->failed = true;
}

// A request of a body, for the functions that carry it out under world_run.
typedef struct {
    tk_call *call;
    tk_value value;
    double seconds;
    Attribute attribute;
    const char *ease;
    tk_curve *curve;
    const void *data;
    size_t size;
} MotionRequest;

static void keep_result(void *context) {
    const MotionRequest *request = context;
    tk_call *call = request->call;
    value_to_slots(world_runtime(call->world), call->external->result, request->value,
                   call->result);
    call->returned = true;
}

void tk_return(tk_call *call, tk_value value) {
    Type result = call->external->result;
    const char *wanted =
        result ? value_misfit(world_runtime(call->world), result, value) : "left out";
    if (wanted) {
        world_refuse(call->world, "the result must be %s", wanted);
    } else {
        world_run(call->world, keep_result, &(MotionRequest){call, .value = value});
    }
}

static Tick lengthen_wait(const MotionRequest *request) {
    tk_call *call = request->call;
    World *runtime = world_runtime(call->world);
    if (!call->task) {
        world_fail(runtime, "only a task can take time");
    }
    if (!isfinite(request->seconds)) {
        fail_not_finite(runtime);
    }
    Tick duration = duration_from_seconds(runtime, request->seconds);
    call->wait = tick_max(call->wait, duration);
    return duration;
}

static void begin_wait(void *request) {
    lengthen_wait(request);
}

void tk_wait(tk_call *call, double seconds) {
    if (call_may_change(call) == TK_OK) {
        world_run(call->world, begin_wait, &(MotionRequest){call, .seconds = seconds});
    }
}

int64_t tk_stage(const tk_call *call) {
    return call->progress ? call->progress->stage : 0;
}

static void take_memory(void *context) {
    const MotionRequest *request = context;
    size_t size = request->size < SIZE_MAX / 2 ? request->size : SIZE_MAX / 2;
    keep_progress(&request->call->world->handle.heap, request->call, size);
}

void *tk_memory(tk_call *call, size_t size) {
    return world_try(call->world, take_memory, &(MotionRequest){call, .size = size}) == TK_OK
               ? call->progress->memory
               : NULL;
}

static void require_movable(const Attribute *attribute) {
    Type held = type_held(attribute->info->type);
    if (held != TYPE_NUMBER && held != TYPE_VEC) {
        world_fail(attribute->runtime, "'%s' is no number or vec, and cannot move",
                   attribute->info->name);
    }
}

static Motion *begin_motion(const MotionRequest *request, MotionCurve *curve, size_t data_size) {
    const Attribute *attribute = &request->attribute;
    Tick duration = lengthen_wait(request);
    return motion_begin(attribute->runtime, request->call->task, attribute->actor, attribute->id,
                        type_width(attribute->info->type) == 3 ? ALL_COMPONENTS : 1, duration,
                        curve, data_size);
}

static void begin_move(void *context) {
    const MotionRequest *request = context;
    const Attribute *attribute = &request->attribute;
    require_movable(attribute);
    Value goal[3] = {{0}};
    value_to_slots(attribute->runtime, attribute->info->type, request->value, goal);
    Tween move = move_plan(attribute->runtime, attribute->actor, attribute->id, slots_vec(goal),
                           false, ease_named(attribute->runtime, request->ease));
    *(Tween *)begin_motion(request, move_curve, sizeof move)->data = move;
}

void tk_move(tk_call *call, tk_actor actor, const char *attribute, tk_value to, double seconds,
             const char *ease) {
    MotionRequest request = {call, to, seconds, .ease = ease ? ease : "linear"};
    if (attribute_to_write(call->world, actor, attribute, &to, &request.attribute) == TK_OK) {
        world_run(call->world, begin_move, &request);
    }
}

typedef struct {
    tk_curve *curve;
    const AttributeInfo *info;
    const SourceSpan *span;
    double data[];
} Course;

static void course_at(World *runtime, const Motion *motion, double seconds, Value *out) {
    const Course *course = motion->data;
    tk_value value = course->curve(course->data, seconds);
    const char *wanted = value_misfit(runtime, course->info->type, value);
    if (wanted) {
        world_fail_at(runtime, course->span, "the curve for '%s' must give %s", course->info->name,
                      wanted);
    }
    value_to_slots(runtime, course->info->type, value, out);
}

static void begin_course(void *context) {
    const MotionRequest *request = context;
    require_movable(&request->attribute);
    Course *course = begin_motion(request, course_at, sizeof *course + request->size)->data;
    *course = (Course){request->curve, request->attribute.info, request->attribute.runtime->span};
    if (request->size) {
        memcpy(course->data, request->data, request->size);
    }
}

void tk_follow(tk_call *call, tk_actor actor, const char *attribute, double seconds,
               tk_curve *curve, const void *data, size_t size) {
    MotionRequest request = {call, .seconds = seconds, .curve = curve, .data = data, .size = size};
    if (attribute_to_write(call->world, actor, attribute, NULL, &request.attribute) == TK_OK) {
        world_run(call->world, begin_course, &request);
    }
}
