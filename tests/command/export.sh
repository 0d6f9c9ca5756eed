# What goes out as glTF passes Khronos's validator, and comes back in with the same motion.
valid() {
    NODE_PATH=$ROOT/tests/gltf/node_modules node -e '
        require("gltf-validator").validateBytes(new Uint8Array(fs.readFileSync(process.argv[1])))
            .then(report => console.log(JSON.stringify(report.issues)))' "$1" >issues.json
    same "$(jq -c '[.numErrors, (.messages[] | select(.severity == 0))][:4]' issues.json)" "[0]"
}
json_of() { head -c $((20 + $(od -An -tu4 -j12 -N4 "$1"))) "$1" | tail -c +21; }

cat >a.tk <<'END'
TIME_INTERVAL(0, 2) FPS(10)
ACTOR(hub, BOX(0.2), position = (time, 0, 0), rotation = (0, 0, 45 * time), checker = 0.1)
ACTOR(tip, BOX(0.2), parent = hub, position = (2, 0, 0), color = (time / 2, 0, 0), glow = 3)
ACTOR(twin[2], SPHERE(), position = (0, 5, index), opacity = 0.5)
ACTOR(growing, BOX(1 + time), position = (0, -5, 0))
ACTOR(blinker, BOX(), position = (0, 20, 0), visible = time >= 0.5 && time < 1)
ACTOR(load, BOX(), position = (0, 0, 3))
ACTOR(eye, CAMERA(), position = (0, 0, 9))
ACTOR(spot, SPOT(), position = (0, 9, 0))
FOG(40)
AT_START { wait(1); load.parent = hub; }
END
runs a.tk -o a.glb
says "cannot carry these: fog"
valid a.glb
# A steady motion needs two keys, and equal shapes share a mesh.
same "$(json_of a.glb | jq -c '. as $f | (.nodes | map(.name) | index("hub")) as $hub
    | [.animations[0] | .samplers[.channels[] | select(.target.node == $hub).sampler].input
       | $f.accessors[.].count], ([.nodes[] | select(.name | test("twin")).mesh] | unique | length)' |
    xargs)" "[2,2] 1"
cat >b.tk <<'END'
ACTOR(m, MESH("a.glb"))
FUNCTION(want(text what, vec got, vec right)) { if (length(got - right) > 1e-3) { print(what, got); } }
AT_START {
    start play(m, blend = 0);
    wait(0.4);
    want("not yet", (m.bounds_max.y < 10 ? 1 : 0, 0, 0), (1, 0, 0));
    wait(0.1);
    want("shown", child(m, "blinker").bounds_max, (0.5, 20.5, 0.5));
    wait(0.5);
    want("gone", (m.bounds_max.y < 10 ? 1 : 0, 0, 0), (1, 0, 0));
    want("grown", child(m, "growing").bounds_max, (1, -4, 1));
    wait(1);
    want("tip", child(m, "tip").world_position, (2, 2, 0));
    want("carried", child(m, "load").world_position, (2, 0, 3));
    print(child(m, "tip").parent.name);
}
END
runs b.tk --no-frames
prints hub

# A skin goes out as a skin, also after it has come in.
python3 "$ROOT/tests/gltf/strip.py" >strip.gltf
cat >c.tk <<'END'
PARAM(file = "strip.gltf")
TIME_INTERVAL(0, 1) FPS(4)
ACTOR(m, MESH(file))
AT_START { start play(m, blend = 0); }
AT_END { print(length(m.bounds_max - (sqrt(0.5), 1 + sqrt(0.5), 2)) < 1e-4); }
END
runs c.tk -o c.glb
valid c.glb
same "$(json_of c.glb | jq '.skins | length')" 1
runs c.tk -D file=c.glb --no-frames
prints TRUE

for example in character/runner flag assembly_line; do
    runs "$ROOT/examples/$example.tk" --fps 2 --to 5 -o example.glb
    valid example.glb
done
ends 2 a.tk -o a.gltf
says "written as .glb"
no_parts
