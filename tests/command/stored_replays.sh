# Replays that a release wrote must play in every later one, so these files never change.
stored=$ROOT/tests/stored/replay-1
plays() {
    ends 1 "$stored/$1.tk" --replay "$stored/$1.replay" "${@:3}"
    says "the invariant is broken at time"
    prints "$2"
}
plays draws "77 20" --no-frames
plays events "2 over" --no-frames
plays pieces "TRUE TRUE" --no-frames
plays pieces "TRUE TRUE" --size 32x18 --fps 0.2 -o film
