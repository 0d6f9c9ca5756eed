# Runs one test of the built command, with the words that the tests share.
#
# usage: support.bash TEST.sh EMPTY_FOLDER      from the project's root, with $TOOKIMA set
set -Eeuo pipefail
ROOT=$PWD
test_file=$(realpath "$1")
cd "$2"
mkdir .home work
export XDG_CACHE_HOME=$PWD/.home PARALLEL_HOME=$PWD/.home
OUT=$PWD/out ERR=$PWD/err
cd work
trap 'echo "line $LINENO: $BASH_COMMAND" >&2' ERR

fail() {
    echo "line ${BASH_LINENO[-3]}: $*" >&2
    exit 1
}

# ends STATUS ARGUMENT...: runs the command, and keeps its output in $OUT and $ERR.
ends() {
    local want=$1 got=0
    shift
    "$TOOKIMA" "$@" >"$OUT" 2>"$ERR" || got=$?
    [ "$got" = "$want" ] || fail "status $got, want $want: $(head -c 600 "$ERR")"
}
runs() { ends 0 "$@"; }
says() { grep -qF -- "$1" "$ERR" || fail "'$1' is not in: $(head -c 600 "$ERR")"; }
shows() { grep -qF -- "$1" "$OUT" || fail "'$1' is not in: $(head -c 600 "$OUT")"; }
same() { [ "$1" = "$2" ] || fail "got '$1', want '$2'"; }
prints() { same "$(cat "$OUT")" "$1"; }
count() { find "$1" -name 'frame_*.png' | wc -l; }
no_parts() { same "$(find . -name '*.part*')" ""; }

# Waits for a condition, for half a minute at most.
await() {
    for _ in $(seq 1500); do
        if eval "$1"; then return; fi
        sleep 0.02
    done
    fail "never came true: $1"
}

# A small film of ten frames that all differ.
ball_script() {
    cat <<'SCRIPT'
PARAM(end = 1) PARAM(speed = 1)
TIME_INTERVAL(0, end) FPS(10) RESOLUTION(48, 32)
ACTOR(ball, SPHERE(radius = 0.5), position = (sin(speed * time), uniform(0, 0.5), 0), color = "red")
ACTOR(eye, CAMERA(), position = (0, 0, 4))
AT_END { print("done", speed); }
SCRIPT
}

# shellcheck disable=SC1090
source "$test_file"
