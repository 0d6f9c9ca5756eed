ball_script >ball.tk
runs ball.tk -o whole
runs ball.tk -o whole.gif

# Shards in folders of their own, and more shards than frames in one folder.
for k in 1 2 3; do runs ball.tk --shard $k/3 --threads $k -o s$k; done
same "$(count s1) $(count s2) $(count s3)" "4 3 3"
runs merge s3 s1 s2 -o joined
diff -r whole joined
runs merge s1 s2 s3 -o joined.gif
cmp whole.gif joined.gif
for k in {1..12}; do runs ball.tk --shard $k/12 -o shared; done
runs merge shared -o shared
diff -r whole shared

ends 1 merge s1 s3 -o never
says "shard 2/3 is missing (frames 4 to 6)"
sed 's/red/blue/' ball.tk >other.tk
while IFS=: read -r arguments cause; do
    # shellcheck disable=SC2086
    runs $arguments --shard 2/3 -o stranger
    ends 1 merge stranger s1 s3 -o never
    says "shard 2/3 in 'stranger' came from $cause"
done <<'CASES'
ball.tk --seed 2:another seed
other.tk:another script
ball.tk -D speed=2:other options
ball.tk --aa 1:other options
CASES
echo damage >>s2/frame_0005.png
ends 1 merge s1 s2 s3 -o never
says "shard 2/3 is unfinished or damaged: frame 5"
ends 1 merge s1 s3 absent -o never
says "'absent' does not exist"
ends 2 merge s1
[ ! -e never ]

# --resume draws what is missing or damaged, and nothing else.
runs ball.tk --shard 2/3 --resume -o s2
says "wrote 1 frame "
cp -r whole again
rm again/frame_0003.png
cp again/frame_0000.png again/frame_0007.png
runs ball.tk --resume -o again
says "wrote 2 frames"
prints "done 1"
diff -r whole again
sed -i '/^frame 4 /i later kind of line' again/.tookima-frames
runs ball.tk --resume -o again
says "wrote 0 frames"
runs ball.tk --resume --seed 2 -o again
says "another seed"
says "wrote 10 frames"

# A changed mesh counts, wherever the run is started from.
mkdir model
printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >model/part.obj
echo 'SAMPLES(2) RESOLUTION(16, 16) ACTOR(a, MESH("part.obj"))' >model/a.tk
runs model/a.tk
(cd model && runs a.tk --resume -o ../a_frames)
says "wrote 0 frames"
sed -i 's/v 1 0 0/v 2 0 0/' model/part.obj
runs model/a.tk --resume
says "another 'model/part.obj'"
says "wrote 2 frames"
