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

# Forty warnings at one place show as five and a count.
cat >many.tk <<'SCRIPT'
DEF_CHANNEL(C[40], capacity = 1)
DEF_ESM(M[40], "a")
BEGIN_ESM(M) ACTION(M, "a", TRUE, C[index] = 1, "b") END_ESM
SCRIPT
runs check many.tk
same "$(grep -c 'many.tk:1:.*warning' "$ERR")" 5
says "35 more messages"
