/* tests/bench/diners.tk in Promela. */
#define SEATS 12
#define FIRST (_pid < SEATS - 1 -> _pid : 0)
#define SECOND (_pid < SEATS - 1 -> _pid + 1 : _pid)
bool taken[SEATS];

active [SEATS] proctype diner() {
    do
    :: d_step { !taken[FIRST]; taken[FIRST] = true }
       d_step { !taken[SECOND]; taken[SECOND] = true }
       taken[FIRST] = false;
       taken[SECOND] = false
    od
}
