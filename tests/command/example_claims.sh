# What the examples say of themselves.
runs verify "$ROOT/examples/junction.tk"
shows "result: holds"
ends 1 verify "$ROOT/examples/junction.tk" -D careful=FALSE
shows "the invariant is broken"
runs verify "$ROOT/examples/lift.tk"
shows "result: holds"

# After a minute, a ball that the juggler carries still lies where the first one lay in its palm.
cat >later.tk <<'SCRIPT'
TIME_INTERVAL(0, 60)
AT_END { for (b in ball) { if (b.parent != NONE) { print(text(hypot(b.position.x, b.position.y), 3)); } } }
SCRIPT
runs "$ROOT/examples/juggler.tk" later.tk --no-frames
prints 0.080

# The film of the bare line shows a breakdown that blocks the drill and starves the painter.
cat >jam.tk <<'SCRIPT'
DEF_ESM(WATCH, "well") BEGIN_ESM(WATCH)
ACTION(WATCH, "well", PRESS == "broken" && DRILL == "blocked" && PAINT == "starved", NO_TASK, "jam")
ACTION(WATCH, "jam", PRESS != "broken", NO_TASK, "well")
ACTION(WATCH, "jam", AFTER(2), print("jammed"), "seen")
END_ESM
SCRIPT
runs "$ROOT/examples/assembly_line_bare.tk" jam.tk --no-frames
shows jammed

# The capper jams within the film.
echo 'AT_END { print(CAPPER.failures > 0); }' >count.tk
runs "$ROOT/examples/bottling.tk" count.tk --no-frames
prints TRUE

# The cell with modes is safe whenever its buttons are pressed.
runs verify "$ROOT/examples/cell_modes.tk" --outside STOP --outside RESET --outside MODE
shows "result: holds"
