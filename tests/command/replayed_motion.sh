# A replay plays a motion whose length the search could not work out.
hoist() {
    cat >hoist.tk <<SCRIPT
TIME_INTERVAL(0, 1) CONST(floors = [0, 2, 5]) ACTOR(cab, BOX()) DEF_EVENT(BELL)
DEF_ESM(Hoist, "idle")
BEGIN_ESM(Hoist)
VAR(level = 0)
ACTION(Hoist, "idle", level < 2, { raise(BELL); $1 }, "rising")
ACTION(Hoist, "rising", DONE, { level += 1; print(time, cab.position.y); }, "idle")
END_ESM
SCRIPT
    ends 1 verify hoist.tk
    runs hoist.tk --replay hoist.replay --no-frames
    same "$(xargs <"$OUT")" "$2"
}
rise='move(cab.position.y, to = floors[level + 1], over = floors[level + 1] - floors[level]);'
hoist "$rise" "2 2 5 5"
says "the replay reaches its deadlock at time 5"
same "$(grep -c 'Hoist waits in "idle" for level < 2' "$ERR")" 1
hoist "if (cab.position.y < 9) { $rise } level += 0;" "2 2 5 5"
hoist "for (i in 0..floor(cab.scale.x)) { $rise }" "2 2 5 5"
# One that is cut short, after 10 s, jumps to its end.
hoist "${rise/over = /over = 60 * cab.scale.x + }" "10 2 20 5"

# Where the run itself would tell of the deadlock too, it is told once.
ends 1 verify "$ROOT/examples/robot_cell.tk" -D ordered=FALSE
runs "$ROOT/examples/robot_cell.tk" --replay robot_cell.replay --no-frames
same "$(grep -cF 'ROBOT[0] waits' "$ERR")" 1

# The search had the event and the motion's end in one instant. The event still counts.
cat >bell.tk <<'SCRIPT'
ACTOR(cab, BOX()) DEF_EVENT(BELL) DEF_ESM(Hoist, "idle") DEF_ESM(Porter, "deaf")
BEGIN_ESM(Hoist)
VAR(trip = 0)
ACTION(Hoist, "idle", TRUE, { raise(BELL); move(cab.position.y, to = 3, over = 3 * cab.scale.x); }, "rising")
ACTION(Hoist, "rising", DONE, trip += 1, "up")
END_ESM
BEGIN_ESM(Porter)
VAR(heard = FALSE)
ACTION(Porter, "deaf", AFTER(100), NO_TASK, "deaf")
ACTION(Porter, "deaf", BELL && Hoist.trip == 1, { heard = TRUE; print(time, cab.position.y); }, "awake")
END_ESM
INVARIANT(!Porter.heard)
SCRIPT
ends 1 verify bell.tk
ends 1 bell.tk --replay bell.replay --no-frames
says "the invariant is broken at time 3"
prints "3 3"
