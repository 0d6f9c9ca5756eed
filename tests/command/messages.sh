printf 'DEF_EVENT(UNUSED)\nAT_END { print("ran"); }\n' >warns.tk
printf 'VAR(größe = 1)\nAT_END { print("é", grösse); }\n' >broken.tk

runs check warns.tk
says "warns.tk:1:"
says "warning: "
prints ""
ends 1 warns.tk --strict
says "error: "
prints ""
[ ! -e warns_frames ]

ends 1 check broken.tk --json
same "$(cat "$ERR")" ""
same "$(jq -c '[.version, (.messages[0] | .severity, .file, .line, .column, .end_column)]' "$OUT")" \
    '[1,"error","broken.tk",2,21,27]'
ends 1 check --json absent.tk
same "$(jq -r '.messages[0].severity' "$OUT")" error
ends 1 check --json --strict warns.tk
same "$(jq -r '.messages[0].severity' "$OUT")" error
ball_script >ball.tk
runs check --json ball.tk
same "$(jq -c .messages "$OUT")" "[]"

# Eight warnings at one place show as five and a count.
for n in {0..7}; do
    printf 'mtllib absent.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >"part$n.obj"
done
echo 'ACTOR(a[8], MESH("part" + index + ".obj")) AT_END { for (b in a) { print(b.area); } }' >many.tk
runs many.tk --no-frames
same "$(grep -c 'many.tk:1:.*warning' "$ERR")" 5
says "3 more messages like those above were left out"

printf 'DEF_EVENT(E%d)\n' {1..300} >wide.tk
runs check wide.tk
same "$(grep -c warning: "$ERR")" 200
says "warnings past the limit of 200 are left out"

# Paths as they are written on Windows.
mkdir -p parts/new
echo 'CONST(times = read_numbers("new\times.csv", "t"))' >parts/top.tk
printf 't\n4\n' >parts/new/times.csv
echo 'INCLUDE(".\parts\top.tk") AT_END { print(times); }' >windows.tk
runs windows.tk --no-frames
prints "[4]"
