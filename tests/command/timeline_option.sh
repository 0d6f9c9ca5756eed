# --timeline adds a panel, but never a second one.
ball_script >plain.tk
echo 'DEF_ESM(M, "a") BEGIN_ESM(M) ACTION(M, "a", AFTER(0.3), NO_TASK, "b") END_ESM' >>plain.tk
echo 'TIMELINE(title = "Mine")' | cat plain.tk - >own.tk
picture() {
    runs "$@" --size 320x180 --frames 5 -o still.png
    cksum <still.png
}
[ "$(picture plain.tk --timeline)" != "$(picture plain.tk)" ] || fail "the option drew nothing"
same "$(picture own.tk --timeline)" "$(picture own.tk)"
