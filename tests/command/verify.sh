# The examples' verdicts, replays, graphs and the export.
examples=$ROOT/examples
for name in biped quadruped robot_cell; do
    runs verify "$examples/$name.tk"
    shows "result: holds"
done
runs verify "$examples/assembly_line_bare.tk" -D room=1
runs verify "$examples/biped_slip.tk" -D posted=0
same "$(ls)" ""

# No run shows the slip, and its replay does.
runs "$examples/biped_slip.tk" --no-frames
ends 1 verify "$examples/biped_slip.tk"
shows "counterexample in 8 steps"
! grep -q "needs timings" "$OUT" || fail "the slip needs no other timings"
ends 1 "$examples/biped_slip.tk" --replay biped_slip.replay --size 64x36 --fps 2 -o slip
says "the invariant is broken at time 0.5"
same "$(count slip)" 6

# A replay brings its -D along.
ends 1 verify "$examples/robot_cell.tk" -D ordered=FALSE -o stuck.replay
runs "$examples/robot_cell.tk" --replay stuck.replay --no-frames
says 'ROBOT[1] waits in "asking" to send on CLAIM[0]'

# It steers draws, holds what is early, and makes the run long enough.
cat >late.tk <<'SCRIPT'
TIME_INTERVAL(0, 1)
VAR(k = 0)
DEF_ESM(M, "a")
INVARIANT(k != 77)
BEGIN_ESM(M)
ACTION(M, "a", AFTER(1), NO_TASK, "early")
ACTION(M, "a", AFTER(5), { wait(2); k = floor(uniform(0, 100)); print(time, k); }, "late")
END_ESM
SCRIPT
ends 1 verify late.tk
ends 1 late.tk --replay late.replay --no-frames
prints "7 77"

echo "// changed" >>late.tk
ends 1 late.tk --replay late.replay --no-frames
says "have changed"
sed -i 's/"version": 1/"version": 2/' late.replay
ends 1 late.tk --replay late.replay --no-frames
says "is of version 2"
echo "[]" >other.replay
ends 1 late.tk --replay other.replay --no-frames
says "is not a replay"
sed '0,/"on_motion"/s/"rank": 0/"rank": 40/' stuck.replay >bent.replay
ends 1 "$examples/robot_cell.tk" --replay bent.replay --no-frames
says "cannot take step 1 of the replay"
ends 2 verify late.tk --outside NOTHING

# The machines that only a filmed line has go their own way.
cat >full.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 1)
DEF_CHANNEL(A) DEF_CHANNEL(B) DEF_CHANNEL(C)
DEF_ESM(FEED, source(A, every = uniform(1, 2)))
DEF_ESM(STORE, buffer(A, B, capacity = 2))
DEF_ESM(MILL, station(B, C, work = uniform(1, 9)))
DEF_ESM(SHIP, sink(C))
INVARIANT(STORE != "full")
SCRIPT
ends 1 verify full.tk
ends 1 full.tk --replay full.replay --size 64x36 --fps 1 -o full
says "the invariant is broken"

# A script from a pipe can be read only once.
ends 1 verify <(cat full.tk) -o piped.replay
shows "result: broken"

ends 3 verify "$examples/biped_c.tk" "$examples/biped/swing.c" --max-states 2000
shows "this function is in C"

runs graph "$examples/biped.tk"
shows 'label="CONTROLLER"'
shows 'label="TO_LEFT"'
runs graph "$examples/biped.tk" -o biped.svg
grep -q ">watch left<" biped.svg || fail "the SVG lacks a state"
ends 2 graph "$examples/biped.tk" -o biped.jpg

runs verify "$examples/biped.tk" --promela biped.pml
spin -a biped.pml >/dev/null
ends 1 verify late.tk --promela late.pml
says "late.tk:7: this cannot be exported"
no_parts

# Whether an index is proved does not rest on where the compiler's data happen to lie.
cat >walk.tk <<'SCRIPT'
VAR(sizes = [1])
DEF_ESM(M, "a")
BEGIN_ESM(M)
FUNCTION(walk()) {
    sizes += [1];
SCRIPT
for _ in $(seq 100); do
    echo "    { var all = sizes; for (k in 0..len(all)) { var size = all[k]; } }"
done >>walk.tk
cat >>walk.tk <<'SCRIPT'
}
ACTION(M, "a", AFTER(1), walk(), "a")
END_ESM
SCRIPT
runs verify walk.tk
