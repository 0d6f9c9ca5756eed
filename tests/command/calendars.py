"""Random calendars are on at the hours that a plain count gives, and damaged ones draw errors."""
import os
import random
import subprocess
from pathlib import Path

NAMES = "Mon Tue Wed Thu Fri Sat Sun".split()
HOURS = 21 * 24


def run(hours, closed):
    Path("a.tk").write_text(f"""INCLUDE("line.tk") TIME_INTERVAL(0, {HOURS} * HOUR)
DEF_ESM(DAYS, calendar("{hours}", closed = ["2001-01-{closed + 1:02}"]))
AT_START {{ for (k in 0..{HOURS}) {{ wait(1800); print(DAYS); wait(1800); }} }}""")
    return subprocess.run([os.environ["TOOKIMA"], "a.tk", "--no-frames"], timeout=20,
                          capture_output=True, text=True)


def main():
    for seed in range(int(os.environ.get("PROGRAMS", 12))):
        dice = random.Random(seed)
        closed, clauses, on = dice.randrange(21), [], set()
        for _ in range(dice.randint(1, 3)):
            first, days = dice.randrange(7), dice.randint(1, 7)
            start, length = dice.randrange(24), dice.randint(1, 24)
            clauses.append(f"{NAMES[first]}-{NAMES[(first + days - 1) % 7]} "
                           f"{start:02}:00-{(start + length) % 24:02}:00")
            for day in range(-1, 21):
                if (day - first) % 7 < days and day != closed:
                    on.update(range(24 * day + start, 24 * day + start + length))
        hours = "; ".join(clauses)
        want = ["on" if hour in on else "off" for hour in range(HOURS)]
        assert run(hours, closed).stdout.split() == want, (seed, hours)

        letters = list(hours)
        for _ in range(dice.randint(1, 3)):
            letters[dice.randrange(len(letters))] = dice.choice(["", *"-:;, 9x"])
        done = run("".join(letters), closed)
        assert done.returncode == 0 or "error: DAYS: " in done.stderr, (letters, done.stderr)


main()
