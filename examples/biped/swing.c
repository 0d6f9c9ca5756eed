// Carries a foot forward as a point of a rolling wheel goes, so that it starts and ends at rest.
#include <math.h>
#include <tookima.h>

#define TURN 6.283185307179586
#define HEIGHT 0.09
// The share of a step in which only the heel lifts.
#define PUSH_OFF 0.15

typedef struct {
    tk_vec from, to;
    double seconds;
} Swing;

static tk_value swing_at(const void *data, double seconds) {
    const Swing *swing = data;
    double share = fmax(seconds / swing->seconds - PUSH_OFF, 0) / (1 - PUSH_OFF);
    double ahead = share - sin(TURN * share) / TURN;
    return tk_vec_value(swing->from.x + (swing->to.x - swing->from.x) * ahead,
                        HEIGHT * share * sin(TURN * share / 2) * 2, swing->to.z);
}

TK_FUNCTION(fly_foot) {
    if (tk_stage(call) > 0) {
        return;
    }
    tk_actor toe = tk_argument(call, 0).actor;
    tk_value from;
    tk_get(tk_call_world(call), toe, "position", &from);
    Swing swing = {from.vec, tk_argument(call, 1).vec, tk_argument(call, 2).number};
    tk_follow(call, toe, "position", swing.seconds, swing_at, &swing, sizeof swing);
}
