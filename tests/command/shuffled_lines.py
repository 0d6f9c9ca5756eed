"""A line full of ties gives the same figures in whatever order its pieces are declared."""
import os
import random
import subprocess
import sys
from pathlib import Path

# Which of two pieces wins a shared channel does go by declaration, so none is contested here.
OWN_CLOCK = ('DEF_ESM(CLOCK, "day") BEGIN_ESM(CLOCK) '
             'ACTION(CLOCK, "day", AFTER(4), is_open = FALSE, "night") '
             'ACTION(CLOCK, "night", AFTER(2), is_open = TRUE, "day") END_ESM')


def piece(dice, k):
    def delay():
        return dice.choice(["1", "2", "3", "0", "0.1", "uniform_whole(1, 2)"])

    ends, side = f"C[{k}], C[{k + 1}]", f"SIDE[{k}]"
    station = f"station({ends}, work = {delay()}"
    return dice.choice([
        station + ")", station + ', open = DAYS == "on")', station + ", open = is_open)",
        station + ', open = CLOCK == "night", setup = 1)',
        station + f', operators = CREW[{k}], open = DAYS == "on")',
        station + f", uptime = 3, repair = {delay()}, repairers = CREW[{k}])",
        station + f", scrap = 0.3, rejects = {side})",
        station + ', open = DAYS == "on", at_close = "pause", setup = 1)',
        station + ', open = time % 7 < 4, at_close = "pause")',
        station + f', open = WEEKDAYS == "on", at_close = "pause", operators = CREW[{k}])',
        station + f', uptime = 3, repair = {delay()}, uptime_clock = "calendar")',
        station + f", stops = [JAM{k}, OIL{k}], ideal = 1, scrap = 0.2)",
        station + ", preempt = part.number % 3)",
        station + f", operators = CREW[{k}], urgency = part.number)",
        f"delay({ends}, seconds = {delay()}, capacity = 3)",
        f"buffer({ends}, capacity = 3, patience = 2, reneged = {side})",
        f'merge([C[{k}]], C[{k + 1}], rule = "turns")',
        f"seize({ends}, CARDS[{k}])",
        f'station({ends}, work = DAYS == "on" ? 1 : 2)', f"buffer({ends}, capacity = 3)",
        f"buffer({ends}, capacity = 3, priority = part.number % 3)",
        f"buffer({ends}, last_in = TRUE)", f"conveyor({ends}, length = 1.8)",
        f"conveyor({ends}, length = 2, pitch = 1, accumulating = FALSE)",
        f"transporter({ends}, length = 1, capacity = {dice.choice('12')})",
        f"arm({ends}, swing = {delay()})", f"batch({ends}, size = 3, timeout = 2)",
        f"router(C[{k}], [C[{k + 1}], {side}], shortest = TRUE)",
        f"router(C[{k}], [C[{k + 1}], {side}], rule = len(C[{k + 1}]) > 0 ? 1 : 0)"])


def declarations(dice):
    count = dice.randint(1, 4)
    sizes = [dice.choice([0, 0, 1, 2]) for _ in range(count + 1)]
    head = ['INCLUDE("line.tk") TIME_INTERVAL(0, 60) FIELD(number = 0) VAR(is_open = TRUE)',
            "FUNCTION(stamp(actor part, number n)) { part.number = n; }",
            f"DEF_CHANNEL(C[{count + 1}], capacity = {sizes}[index])",
            f"DEF_CHANNEL(SIDE[{count}]) DEF_CHANNEL(CREW[{count}])",
            f"DEF_CHANNEL(CARDS[{count}], capacity = 20, shared = TRUE)"]
    at_close = dice.choice(["", ', at_close = "pause"'])
    arrivals = dice.choice(["every = 1", "every = 2, lose = TRUE", "every = 0.6, lose = TRUE",
                            "times = [0, 0, 3, 4, 6, 6, 12], lose = TRUE"])
    pieces = [f"DEF_ESM(FEED, source(C[0], {arrivals}, then = stamp(part, n)))", OWN_CLOCK,
              f"DEF_ESM(SHIP, sink(C[{count}], then = print(time, part.number)))",
              'DEF_ESM(WEEKDAYS, calendar("00:00:02-00:00:09, 00:00:12-00:00:40"))',
              f"DEF_ESM(DAYS, shifts({dice.choice(['[6, 3]', '[0, 2, 4, 0, 2, 4]'])}))"]
    kinds = set()
    for k in range(count):
        text = piece(dice, k)
        # Two pieces that each wait to see what the other chooses go by declaration too.
        while text.startswith(("router", "buffer", "batch")) and text.split("(")[0] in kinds:
            text = piece(dice, k)
        kinds.add(text.split("(")[0])
        pieces += [f"DEF_ESM(P{k}, {text})", f"DEF_ESM(BIN{k}, sink(SIDE[{k}]))",
                   f'DEF_ESM(HAND{k}, operator(CREW[{k}], open = DAYS == "on"{at_close}))']
        if "stops" in text:
            pieces += [f"DEF_ESM(JAM{k}, downtime(P{k}, uptime = 3, lasts = {dice.choice('012')}))",
                       f'DEF_ESM(OIL{k}, downtime(P{k}, 6, 1, "calendar", planned = TRUE))']
    return head, pieces


def results(lines):
    Path("a.tk").write_text("\n".join(lines))
    done = subprocess.run([os.environ["TOOKIMA"], "a.tk", "--no-frames", "--stats", "a.csv"],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    # Of equally busy machines, the first declared is named the bottleneck.
    figures = [row for row in Path("a.csv").read_text().split("\n") if "bottleneck" not in row]
    return done.stdout.split("\n") + sorted(figures)


def main():
    shipped = 0
    for seed in range(int(os.environ.get("PROGRAMS", 60))):
        dice = random.Random(seed)
        head, pieces = declarations(dice)
        want = results(head + pieces)
        shipped += want.index("")
        for _ in range(4):
            dice.shuffle(pieces)
            got = results(head + pieces)
            if got != want:
                first = next(pair for pair in zip(got, want) if pair[0] != pair[1])
                sys.exit(f"seed {seed}: got {first[0]}, want {first[1]}\n" + "\n".join(pieces))
    assert shipped > 300, "the lines do too little"


main()
