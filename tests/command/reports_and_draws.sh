# A draw in a guard does not depend on how many repeated reports the frame rate makes.
cat >a.tk <<'SCRIPT'
PARAM(room = 0) PARAM(heard = "listening")
TIME_INTERVAL(0, 40)
DEF_CHANNEL(NEWS, capacity = room) DEF_EVENT(TICK)
DEF_ESM(LAMP, "on")
BEGIN_ESM(LAMP) ACTION(LAMP, "on", TRUE, NEWS = LAMP, "on") END_ESM
DEF_ESM(EAR, "listening")
BEGIN_ESM(EAR)
VAR(text news)
ACTION(EAR, "listening", TICK && bernoulli(0.5), print(time), "listening")
ACTION(EAR, "listening", RECEIVE(NEWS, news) && heard == "listening", NO_TASK, "listening")
ACTION(EAR, "listening", RECEIVE(NEWS, news), NO_TASK, "thinking")
ACTION(EAR, "thinking", TRUE, NO_TASK, "listening")
END_ESM
AT_START { while (TRUE) { wait(0.73); raise(TICK); } }
SCRIPT
for options in "" "-D room=1" "-D heard=thinking"; do
    runs a.tk --no-frames --fps 30 $options
    want=$(cat "$OUT")
    [ "$(wc -l <"$OUT")" -gt 10 ]
    for fps in 1 7; do
        runs a.tk --no-frames --fps $fps $options
        prints "$want"
    done
done
