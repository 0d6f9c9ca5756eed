# tookima fit recovers known distributions, and says when none fits.
source "$ROOT/tests/command/figures.bash"
python3 - <<'PYTHON'
import random
random.seed(5)
draws = {"exponential": lambda: random.expovariate(1 / 7), "gamma": lambda: random.gammavariate(2.5, 4),
         "weibull": lambda: random.weibullvariate(30, 1.8), "lognormal": lambda: random.lognormvariate(2, 0.5),
         "normal": lambda: random.gauss(-3, 2), "uniform": lambda: random.uniform(2, 9),
         "triangular": lambda: random.triangular(10, 40, 15), "same": lambda: 2.5,
         "humps": lambda: random.gauss(random.choice([10, 20]), 1)}
with open("t.csv", "w") as file:
    print(*draws, sep=",", file=file)
    for _ in range(3000):
        print(*(draw() for draw in draws.values()), sep=",", file=file)
PYTHON
fits() {
    runs fit t.csv "$1"
    read -ra found < <(head -n 1 "$OUT" | tr '(,)' '   ')
    same "${found[0]}" "$1"
    for at in $(seq 2 $#); do near "${found[at - 1]} / ${!at}" 1 0.06; done
    echo "AT_END { print($(head -n 1 "$OUT")); }" >a.tk
    runs a.tk --no-frames
}
fits exponential 7
fits gamma 2.5 4
fits weibull 1.8 30
fits lognormal 8.373 4.462
fits normal -3 2
fits uniform 2 9
fits triangular 10 15 40
runs fit t.csv same
same "$(head -n 1 "$OUT")" 2.5
runs fit t.csv humps
shows "Even the first fits badly"
ends 1 fit t.csv hump
head -n 4 t.csv >few.csv
ends 1 fit few.csv gamma
says "at least 5 values"
ends 2 fit t.csv
