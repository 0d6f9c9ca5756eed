# Skins, morph targets and clips, against closed forms; then captures and gaits on a character.
python3 "$ROOT/tests/gltf/strip.py" >strip.gltf
cp "$ROOT/examples/character/runner.glb" .
cat >a.tk <<'END'
ACTOR(m, MESH("strip.gltf"))
ACTOR(twin, m, position = (10, 0, 0))
ACTOR(small, MESH("strip.gltf", fit = 1, up = "z"))
FUNCTION(want(text what, vec got, vec right)) { if (length(got - right) > 1e-5) { print(what, got); } }
AT_START {
    print(clips(m), clip_length(m, "bend"));
    want("default", m.bounds_max, (0, 2, 2));
    start play(m, "bend", blend = 0);
    start play(small, "bend", blend = 0);
    wait(1);
    want("linear", m.bounds_max, (sqrt(0.5), 1 + sqrt(0.5), 2));
    want("fitted", small.bounds_max, (sqrt(0.5) / 2, 1, 0));
    want("twin", twin.bounds_max, (10, 2, 2));
    child(m, "knee").rotation = (0, 0, -45);
    want("turn", m.bounds_max, (1, 1, 2));
    child(m, "knee").rotation = (0, 0, 0);
    start play(m, "jump", blend = 0);
    wait(1.9);
    want("step", m.bounds_max, (0, 2, 2));
    wait(0.1);
    want("stepped", m.bounds_max, (0, 7, 2));
    start play(m, "curve", blend = 0, loop = TRUE);
    wait(3.5);
    want("cubic", m.bounds_min, (1.5 * 1.5 * 1.5, 0, 0));
    start play(m, "swell", blend = 0);
    wait(0.5);
    want("weights", m.bounds_max, (0, 2, 1.5));
    m.morph = [2];
    want("morph", m.bounds_max, (0, 2, 5));
    m.morph = [0.5];
    start play(twin, "bend", from = 2, blend = 2);
    wait(1);
    want("fade", twin.bounds_max, (10 + sqrt(0.5), 1 + sqrt(0.5), 2));
}
END
runs a.tk --no-frames
prints '[bend, jump, curve, swell] 2'
echo 'ACTOR(m, MESH("strip.gltf")) AT_START { play(m, "Bend"); }' >b.tk
ends 1 b.tk --no-frames
says 'no clip "Bend"; it has "bend", "jump"'

# The capture has other names, legs of 20 units and arms that are out. It crouches over still feet
# while its left arm goes from sideways to straight up.
limbs() {
    echo "JOINT $1Hip { OFFSET $2 0 0 CHANNELS 1 Xrotation JOINT $1Knee { OFFSET 0 -10 0 CHANNELS 1 Xrotation
          JOINT $1Ankle { OFFSET 0 -10 0 CHANNELS 1 Xrotation End Site { OFFSET 0 0 2 } } } }"
}
arm() {
    echo "JOINT $1Shoulder { OFFSET $2 4 0 CHANNELS 1 Zrotation JOINT $1Elbow { OFFSET $2 0 0 CHANNELS 1 Zrotation
          JOINT $1Wrist { OFFSET $2 0 0 CHANNELS 1 Zrotation End Site { OFFSET $2 0 0 } } } }"
}
cat >crouch.bvh <<END
HIERARCHY ROOT Pelvis { OFFSET 0 0 0 CHANNELS 1 Yposition $(limbs Left 2) $(limbs Right -2)
JOINT Back { OFFSET 0 6 0 CHANNELS 1 Xrotation $(arm Left 5) $(arm Right -5) }
JOINT Tail { OFFSET 0 0 -1 CHANNELS 1 Xrotation End Site { OFFSET 0 0 -5 } } }
MOTION
Frames: 2
Frame Time: 1
20 0 0 0 0 0 0 0 0 0 0 0 0 0 0
10 -60 120 -60 -60 120 -60 0 90 0 0 0 0 0 30
END
cat >c.tk <<'END'
TIME_INTERVAL(0, 2)
ACTOR(m, MESH("runner.glb"))
ACTOR(waver, m, position = (5, 0, 0))
ACTOR(ball, SPHERE(), position = (5.3, 1.4, 0.3))
FUNCTION(vec at(text bone)) { return child(m, bone).world_position; }
AT_START {
    print(abs(clip_speed(m, from = 3, to = 4) - 1) < 0.02, abs(clip_speed(m, from = 5) - 3) < 0.06);
    start play(m, "crouch.bvh", blend = 0);
    start play(waver, from = 3, to = 4, loop = TRUE);
    start track(child(waver, "LeftHand"), ball);
    var foot = at("LeftFoot");
    print(abs(at("LeftHand").y - at("LeftArm").y) < 0.001);
    wait(1.21);
    print(distance(at("LeftFoot"), foot) < 0.001, abs(at("Hips").y - 0.5) < 0.002,
          length((at("LeftHand") - at("LeftArm")) * (1, 0, 1)) < 0.001, at("LeftLeg").z > 0.3);
    print(distance(child(waver, "LeftHand"), ball) < 0.002);
}
END
runs c.tk --no-frames
prints $'TRUE TRUE\nTRUE\nTRUE TRUE TRUE TRUE\nTRUE'
says "find no partner in 'runner.glb': Tail;"

cat >d.tk <<'END'
INCLUDE("gait.tk")
TIME_INTERVAL(0, 3)
ACTOR(body, GROUP(), position = (0, 0.84, 0))
ACTOR(m, MESH("runner.glb"), parent = body, position = (0, -0.92, 0), rotation = (0, 90, 0))
DEF_ESM(W, walker(body, paired([(0, 0, -0.1)]), paired([(1, 0, 0)]), 0.42, 0.42, radius = 0.08))
AT_START {
    var foot = child(m, "LeftFoot");
    pin(foot, W.foot[0], W.knee[0]);
    W.gait(BIPED);
    W.go([(3, 0, 1)]);
    var worst = 0;
    for (i in 0..25) { wait(0.1); worst = max(worst, distance(foot, W.foot[0])); }
    print(worst < 1e-4, foot.world_position.x > 0.5);
}
END
runs d.tk --no-frames
prints "TRUE TRUE"

# Two captures whose joints have other names: the skeleton crouches too, with its feet on the ground.
sed 's/Hip /UpLeg /g; s/Knee /Leg /g; s/Ankle /Foot /g; s/^10 -60 .*/20 0 0 0 0 0 0 0 0 0 0 0 0 0 0/' crouch.bvh >stand.bvh
cat >e.tk <<'END'
ACTOR(m, MOCAP("stand.bvh"))
AT_START {
    play(m, "crouch.bvh", blend = 0);
    print(distance(child(m, "LeftFoot"), (2, 0, 0)) < 1e-6, distance(child(m, "Pelvis"), (0, 10, 0)) < 1e-6);
}
END
runs e.tk --no-frames
prints "TRUE TRUE"
