# Frames are drawn from within steps, and must leave no trace in any kind of motion.
cat >all.tk <<'SCRIPT'
TIME_INTERVAL(0, 1) RESOLUTION(8, 8) SKY_LIGHT() SUN(shadows = FALSE)
ACTOR(ground, PLANE(9, 9), body = FIXED())
ACTOR(hook, GROUP(), position = (sin(time), 2, 0))
ACTOR(bob, SPHERE(0.2, 6), position = (0.5, 1, 0), body = PARTICLE(restitution = 0.5))
SPRING(hook, bob, stiffness = 5, length = 1)
ACTOR(sheet, CLOTH(segments = 4), position = (0.5, 1.4, 0), rotation = (-80, 0, 0))
ACTOR(jet, EMITTER(speed = 3, restitution = 0.5), position = (0, 0.1, 0))
ACTOR(box[3], BOX(0.3), position = (2 + index / 8, 0.2 + index / 2, 0), body = RIGID())
ACTOR(arm, BOX((0.1, 1, 0.1)), parent = hook, angle = 80, body = RIGID(), joint = HINGE(pivot = (0, 0.5, 0)))
DEF_ESM(M, "on")
BEGIN_ESM(M)
ACTION(M, "on", HIT(box[1], box[2]), print(time), "on")
END_ESM
AT_END { print(bob.position, points_of(sheet)[3], points_of(jet)[5], box[2].position, arm.angle); }
SCRIPT
runs all.tk --no-frames
story=$(cat "$OUT")
[ "$(wc -l <"$OUT")" -ge 2 ]
for fps in 1 37 240; do
    runs all.tk --fps $fps -o "at$fps"
    prints "$story"
done
