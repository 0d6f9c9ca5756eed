# A name that asks for a format that is not written does not become a folder.
ball_script >ball.tk
runs ball.tk -o frames
for name in a.pdf a.CSV a.fbx a.mov a.zip; do
    ends 2 ball.tk -o $name
    says "for a folder of that name, write '$name/'"
    [ ! -e $name ]
done
ends 2 merge frames -o a.html
[ ! -e a.html ]
mkdir b.mov
for name in a.pdf/ b.mov take.2 take.final; do
    runs ball.tk -o $name
    same "$(count $name)" 10
done

# A Git LFS pointer is called one, whatever reads it.
pointer() { printf 'version https://git-lfs.github.com/spec/v1\noid sha256:%064d\nsize 9\n' 7 >"$1"; }
reads() {
    pointer "$1"
    echo "SAMPLES(1) RESOLUTION(16, 16) $2" >reader.tk
    ends 1 reader.tk "${@:3}"
    says "$1' is a Git LFS pointer"
}
for model in m.glb m.obj m.stl m.ply; do
    reads $model "ACTOR(a, MESH(\"$model\"))"
done
printf 'mtllib n.mtl\nusemtl x\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >n.obj
reads n.mtl 'ACTOR(a, MESH("n.obj"))' --strict
reads t.png 'ACTOR(a, BOX(), texture = "t.png")' --strict
sed 's/"data:[^"]*"/"arm.bin"/' "$ROOT/tests/scripts/shapes/files/arm.gltf" >arm.gltf
reads arm.bin 'ACTOR(a, MESH("arm.gltf"))'
reads w.bvh 'ACTOR(a, MOCAP("w.bvh"))'
reads more.tk 'INCLUDE("more.tk")'
reads events "" --events events
reads code.so "" code.so
pointer frames/frame_0003.png
ends 1 merge frames -o joined
says "frame_0003.png' is a Git LFS pointer"
