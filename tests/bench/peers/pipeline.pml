/* tests/bench/pipeline.tk in Promela. */
#define STAGES 12
chan link[STAGES - 1] = [0] of { bit };

active proctype head() {
    do
    :: skip; link[0] ! 0
    :: skip; link[0] ! 1
    od
}

active [STAGES - 2] proctype stage() {
    do
    :: link[_pid - 1] ? 0; link[_pid] ! 0
    :: link[_pid - 1] ? 1; link[_pid] ! 1
    od
}

active proctype tail() {
    do
    :: link[STAGES - 2] ? 0; skip
    :: link[STAGES - 2] ? 1; skip
    od
}
