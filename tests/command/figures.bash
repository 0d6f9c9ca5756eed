# Words for the tests of figures.

# figure FILE SUBJECT MEASURE [COLUMN]: a cell of a --stats file, the mean by default.
figure() { awk -F, -v s="$2" -v m="$3" -v c="${4:-3}" '$1 == s && $2 == m { print $c }' "$1"; }

# is_near GOT WANT WITHIN. WANT may be an expression.
is_near() { [ -n "$1" ] && awk "BEGIN { gap = $1 - ($2); exit !(gap <= $3 && -gap <= $3) }"; }
near() { is_near "$@" || fail "got '$1', want $2 within $3"; }

# has SUBJECT MEASURE WANT [WITHIN], in s.csv.
has() {
    local got
    got=$(figure s.csv "$1" "$2")
    is_near "$got" "$3" "${4:-1e-9}" || fail "$1 $2 is '$got', want $3"
}

# Exponential stations in a row, which block after service.
serial_script() {
    cat <<'SCRIPT'
PARAM(room = 1) PARAM(end = 300) PARAM(fails = FALSE)
TIME_INTERVAL(0, end)
DEF_ESM(HEAD, "busy") DEF_ESM(TAIL, "idle") DEF_CHANNEL(LINK, capacity = room)
BEGIN_ESM(HEAD) ACTION(HEAD, "busy", AFTER(exponential(1)), LINK = time, "busy") END_ESM
BEGIN_ESM(TAIL)
VAR(sent = 0) VAR(made = 0)
ACTION(TAIL, "idle", RECEIVE(LINK, sent), NO_TASK, "busy")
ACTION(TAIL, "busy", AFTER(exponential(1)), { made += 1; tally("age", time - sent); }, "idle")
END_ESM
AT_END {
    print(TAIL.made, TAIL.sent);
    if (TAIL.made % 5 == 0) { tally("rare", 1); }
    if (fails && TAIL.made % 7 == 0) { fail("unlucky"); }
}
SCRIPT
}
