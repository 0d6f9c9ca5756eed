"""A machine that is said to have locked up takes no step if the run goes on for longer."""

import json
import os
import re
import subprocess
from pathlib import Path

import programs


def run(text, *options):
    Path("random.tk").write_text(text)
    command = [os.environ["TOOKIMA"], "random.tk", "--no-frames", *options]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


checked = 0
for name, text in programs.scripts():
    if "TIME_INTERVAL(0, 30)" not in text or "though others still run" not in (said := run(text)):
        continue
    run(text.replace("TIME_INTERVAL(0, 30)", "TIME_INTERVAL(0, 300)"), "--trace", "longer.jsonl")
    steps = map(json.loads, Path("longer.jsonl").read_text().splitlines())
    went_on = {step.get("esm") for step in steps if step.get("t", 0) > 30}
    named = set(re.findall(r"note: (\S+) waits in", said))
    assert named and not named & went_on, (name, named, went_on)
    checked += 1
assert checked >= 10, checked
