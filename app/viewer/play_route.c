// Play is one reply that carries many frames, each sent when it is due. A request for every frame
// would cost a browser as much as decoding it, and leave the renderer idle in between.
#include "app/viewer/exchange.h"

#define PLAY_TYPE "application/octet-stream"
#define MOST_SHOWN_A_SECOND 60
#define MAX_COUNT 1e9
// In seconds. Play that falls behind first tries to catch up, then skips, and then slows down.
#define LONGEST_LAG 0.1
#define LONGEST_SKIP 0.1
// A play that starts this soon where the last one stopped keeps its beat.
#define LONGEST_BREAK 0.5

static double least_step(const Play *play) {
    return greater(floor(1 / (MOST_SHOWN_A_SECOND * play->period) + 0.01), 1);
}

static double until_due(const Viewing *viewing) {
    const Play *play = &viewing->play;
    return play->due + least_step(play) * play->period - viewing_clock(viewing);
}

double viewing_may_rest(const Viewing *viewing) {
    // A frame that is long overdue has a reader that is stuck, or gone.
    bool is_awaited = viewing->play.frames_left && until_due(viewing) > -LONGEST_BREAK;
    return is_awaited ? until_due(viewing) : INFINITY;
}

static void begin_play(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    Play *play = &viewing->play;
    double speed = exchange_number_or(exchange, "speed", 1e-3, 1e6, 1);
    double count = exchange_number_or(exchange, "count", 1, MAX_COUNT, MAX_COUNT);
    exchange_place_playhead(exchange);
    int64_t first = viewing_shown_frame(viewing, viewing->playhead);
    double period = 1 / (viewing->settings.fps * speed);
    double now = viewing_clock(viewing);
    bool goes_on = count > 1 && first == play->frame + 1 && period == play->period &&
                   now < play->due + LONGEST_BREAK;
    if (!goes_on) {
        play->period = period;
        play->frame = first - (int64_t)least_step(play);
        play->due = now - least_step(play) * period;
    }
    play->watched_before = count > 1 ? viewing->recording.take.watched : TICK_NEVER;
    play->number++;
    play->frames_left = (int64_t)count;
}

static void add_part(Viewing *viewing, const Cached *part) {
    buffer_printf(viewing->heap, &viewing->play.bytes, "%zu\n", part->size);
    buffer_append(viewing->heap, &viewing->play.bytes, part->bytes, part->size);
}

static void add_next_frame(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    Play *play = &viewing->play;
    double latest = viewing_clock(viewing) - LONGEST_LAG;
    double needed = ceil((latest - play->due) / play->period);
    double step = greater(lesser(needed, round(LONGEST_SKIP / play->period)), least_step(play));
    int64_t frame = play->frame + (int64_t)step;
    int64_t left = play->frames_left - 1;
    viewing_go_to_frame(viewing, frame);
    add_part(viewing, exchange_preview(exchange));
    add_part(viewing, exchange_moment(exchange));
    bool is_at_end = viewing->is_cut
                         ? frame >= viewing_last_frame(viewing) || viewing->film_frame < 0
                         : !viewing->is_endless && viewing->playhead == viewing->end;
    bool is_over = is_at_end || viewing_shown_frame(viewing, viewing->playhead) < frame;
    play->frames_left = is_over ? 0 : left;
    play->frame = frame;
    play->due = greater(play->due + step * play->period, latest);
}

void route_play(Exchange *exchange) {
    Play *play = &exchange->viewing->play;
    int64_t bookmark = exchange->request->bookmark;
    if (!bookmark) {
        begin_play(exchange);
    }
    bool is_current = !bookmark || bookmark == play->number;
    play->bytes.count = 0;
    if (is_current && play->frames_left && until_due(exchange->viewing) < 1e-3) {
        add_next_frame(exchange);
    }
    exchange->reply = (Reply){HTTP_OK, PLAY_TYPE, buffer_text(&play->bytes), play->bytes.count,
                              is_current && play->frames_left ? play->number : 0};
}

// Play runs ahead of its reader, and the frames that were never shown are no part of the recording.
void route_pause(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    exchange_place_playhead(exchange);
    viewing->play.frames_left = 0;
    Take *take = &viewing->recording.take;
    Tick shown = tick_max(viewing->play.watched_before, viewing->playhead);
    take->watched = tick_min(take->watched, shown);
    viewing->play.watched_before = TICK_NEVER;
    // The frames past it must be run again to count as watched.
    cache_forget(&viewing->cache, CACHED_ALL, take->watched + 1);
}
