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
