"""A condition on a formula of the time changes at the very ticks at which polling finds it to."""
import os
import random
import subprocess
from pathlib import Path


def formula(dice):
    text = "CLOCK"
    for _ in range(dice.randint(0, 2)):
        k = dice.choice(["0.7", "3", "1.1", "-2"])
        text = "(" + dice.choice(["{x} + {k}", "{x} - {k}", "{k} - {x}", "{k} * {x}", "{x} / {k}"]
                                 ).format(x=text, k=k) + ")"
    side = dice.choice(["<", "<=", ">", ">="])
    return dice.choice([f"{text} % 2.3 {side} 0.9", f"-0.4 {side} {text} % -1.3",
                        f"floor({text}) % 2 == 0", f"{text} % 5 % 2 {side} 0.5"])


def changes(condition, start):
    Path("a.tk").write_text(f"""TIME_INTERVAL({start}, {start} + 12) DEF_ESM(M, "off")
FUNCTION(number polled()) {{ return time; }}
FUNCTION(tell()) {{ print(format("%.10f", time - {start})); }}
BEGIN_ESM(M)
ACTION(M, "off", {condition}, tell(), "on") ACTION(M, "on", !({condition}), tell(), "off")
END_ESM""")
    return subprocess.run([os.environ["TOOKIMA"], "a.tk", "--no-frames"], check=True,
                          capture_output=True, text=True).stdout.split()


def main():
    seen = 0
    for seed in range(int(os.environ.get("PROGRAMS", 40))):
        dice = random.Random(seed)
        condition, start = formula(dice), dice.choice(["-6", "0", "86400", "3000000"])
        solved = changes(condition.replace("CLOCK", "time"), start)
        assert solved == changes(condition.replace("CLOCK", "polled()"), start), (seed, condition)
        seen += len(solved)
    assert seen > 200, "the conditions change too seldom"


main()
