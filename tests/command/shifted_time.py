"""Random scripts tell the same story from a late or a negative start as they do from 0."""
import os
import random
import subprocess
import sys
from pathlib import Path

STARTS = ["1709539200.1", "-2400000000", "2499990000.25", "12800000", "-7.5"]
DELAYS = ["0.1", "0.3", "1 / 3", "0.7", "1", "2.5"]


def controller(dice, name):
    def delay():
        return dice.choice(DELAYS)

    def action(source, target):
        guard = dice.choice([
            f"AFTER({delay()})", "time >= due", "AT(due)", "AFTER(max(due - time, 0))",
            f"AT(exact_time(zero + turn * {delay()}))", "GO", "RECEIVE(LINK, turn)"])
        deed = dice.choice(["", f"start {{ wait({delay()}); raise(GO); }}"])
        return (f'ACTION({name}, "{source}", {guard}, {{ turn += 1; print(NAME, time - zero); '
                f'due = exact_time(time + {delay()}); {deed} }}, "{target}")')

    return "\n".join([
        f'DEF_ESM({name}, "a") BEGIN_ESM({name}) VAR(turn = 1) VAR(due = exact_time(zero + 0.2))',
        action("a", "b"), action("a", "b"), action("b", "a"),
        f'ACTION({name}, "b", AFTER({delay()}), LINK = turn, "a")', "END_ESM"])


def script(seed):
    dice = random.Random(seed)
    times = ", ".join(f"exact_time(zero + {tenths / 10})"
                      for tenths in sorted(dice.sample(range(150), 12)))
    arrivals = dice.choice([f"times = [{times}]", f"every = {dice.choice(DELAYS)}"])
    return "\n".join([
        'INCLUDE("line.tk") PARAM(zero = 0) TIME_INTERVAL(zero, zero + 20) DEF_EVENT(GO)',
        "DEF_CHANNEL(LINK, capacity = 2, shared = TRUE) DEF_CHANNEL(C[4])",
        *(controller(dice, name) for name in "PQR"),
        f"DEF_ESM(FEED, source(C[0], {arrivals}, lose = TRUE))",
        f"DEF_ESM(BELT, conveyor(C[0], C[1], length = {dice.choice(DELAYS)}, pitch = 0.3, "
        f"accumulating = {dice.choice(['TRUE', 'FALSE'])}))",
        f'DEF_ESM(MILL, station(C[1], C[2], work = {dice.choice(DELAYS)}, open = DAYS == "on"))',
        "DEF_ESM(HEAP, buffer(C[2], C[3])) DEF_ESM(DAYS, shifts([2.1, 0.6]))",
        "DEF_ESM(SHIP, sink(C[3], then = print(time - zero)))"])


def story(start):
    return subprocess.run(
        [os.environ["TOOKIMA"], "a.tk", "--no-frames", "-D", f"zero={start}", "--stats", "a.csv"],
        capture_output=True, text=True, check=True).stdout + Path("a.csv").read_text()


def main():
    lines = 0
    for seed in range(int(os.environ.get("PROGRAMS", 25))):
        Path("a.tk").write_text(script(seed))
        want = story(0)
        lines += want.count("\nP ")
        for start in STARTS:
            got = story(start)
            if got != want:
                first = next(pair for pair in zip(got.split("\n"), want.split("\n"))
                             if pair[0] != pair[1])
                sys.exit(f"seed {seed} from {start}: got {first[0]}, want {first[1]}")
    assert lines > 100, "the scripts do too little"


main()
