# The timed examples' verdicts and replays.
crossing=$ROOT/examples/level_crossing.tk
biped=$ROOT/examples/biped_timers.tk

# The barriers flash for 2.5 s and fall for 4 s at most.
runs verify --timed "$crossing" --trials 1
shows "longest response: 6.5 s"
runs verify --timed "$crossing" --trials 1 -D warning=6.51
ends 1 verify --timed "$crossing" -D warning=6.5
ends 1 verify --timed "$crossing" -D warning=5
shows "at 6 s: TRAIN \"coming\" -> \"crossing\""
ends 1 "$crossing" --replay level_crossing.replay --no-frames
says "the invariant is broken at time 6;"
ends 1 verify --timed "$crossing" -D deadline=6.4
shows "to 7.5 s: time passes"
ends 2 verify --timed "$crossing" --promela a.pml

# The pause must exceed the jitter of 0.07 s.
runs verify --timed "$biped" --trials 1 -D pause=0.071
ends 1 verify --timed "$biped" -D pause=0.069
ends 1 "$biped" --replay biped_timers.replay --no-frames
says "the invariant is broken"

# A replay gives each wait of a task its own length, and the motion runs its course.
cat >slow.tk <<'SCRIPT'
ACTOR(box, BOX())
DEF_ESM(M, "a")
LEADS_TO(M == "b", M == "c", within = 4.5)
BEGIN_ESM(M)
FUNCTION(go()) { wait(uniform(1, 2)); print(time); move(box.position.x, to = 3, over = uniform(1, 3)); print(time); }
ACTION(M, "a", TRUE, go(), "b")
ACTION(M, "b", DONE, NO_TASK, "c")
END_ESM
AT_START { wait(3.5); print(box.position.x); }
SCRIPT
ends 1 verify --timed slow.tk
ends 1 slow.tk --replay slow.replay --no-frames
prints "2
1.5
5"
says "the deadline is missed at time 4.5"

# Symmetry brings nine users of a lock within reach.
runs verify --timed "$ROOT/tests/bench/fischer.tk" --max-states 50000 --trials 0
sed 's/uniform(0, 2)/uniform(0, 3.5)/' "$ROOT/tests/bench/fischer.tk" >hasty.tk
ends 1 verify --timed hasty.tk --max-states 200000 -D users=7
ends 1 hasty.tk --replay hasty.replay --no-frames
says "the invariant is broken"

# What holds for all delays needs no zones.
runs verify --timed "$ROOT/examples/junction.tk" --max-states 30000 --trials 0
