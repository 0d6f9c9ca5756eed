"""Compares a build with the pins: what the release gave for the examples and for random scripts.

usage: check.py [--write] [--only PATTERN] COMMAND...

COMMAND runs tookima, and may begin with an emulator. A pin is rewritten, with --write, only in a
commit that says which wrong result it corrects.
"""
import argparse
import csv
import fnmatch
import hashlib
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import programs

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "examples"
PINS = HERE / "pins.tsv"

# Later releases may add measures and keys, and the library's lines may move.
PINNED_MEASURES = re.compile(
    r"share:.*|blocked:.*|utilisation|bottleneck|throughput|(mean|sd|min|max|count|p\d\d)"
    r"(_(length|wait|work_in_progress|flow_time|loss|scrap))?")
PINNED_KEYS = ["t", "esm", "from", "to", "sent", "received", "dropped"]
COMPANIONS = {"biped_c": ["biped/swing.c"]}


def digest(data):
    return hashlib.sha256(data if isinstance(data, bytes) else data.encode()).hexdigest()[:16]


def read_figures(path):
    if not path.exists():
        return ""
    with open(path, encoding="utf-8-sig") as file:
        return "\n".join(sorted(f"{row['subject']},{row['measure']},{row['mean']}"
                                for row in csv.DictReader(file)
                                if PINNED_MEASURES.fullmatch(row["measure"])))


def read_steps(path):
    if not path.exists():
        return []
    with open(path, encoding="utf-8") as file:
        return [[step.get(key) for key in PINNED_KEYS] for step in map(json.loads, file)]


def story_pins(command, files, folder):
    stats, trace = Path(folder, "figures.csv"), Path(folder, "trace.jsonl")
    run = [*command, *files, "--no-frames", "--seed", "7"]
    traced = subprocess.run([*run, "--stats", stats, "--trace", trace], capture_output=True)
    # A run that nothing watches may take a faster way through the scheduler.
    plain = subprocess.run(run, capture_output=True)
    steps = read_steps(trace)
    by_machine = sorted(steps, key=lambda step: step[1] or "")
    return {"status": str(traced.returncode), "output": digest(traced.stdout),
            "plain": digest(plain.stdout), "figures": digest(read_figures(stats)),
            "steps": digest(json.dumps(by_machine, sort_keys=True)),
            "order": digest(json.dumps(steps, sort_keys=True))}


def frame_pins(command, files, _folder):
    done = subprocess.run([*command, *files, "--size", "160x90", "--fps", "2", "--frames", "3:4",
                           "-o", "-"], capture_output=True)
    return {"status": str(done.returncode), "frames": digest(done.stdout)}


def measure(command, name, texts):
    kind, _, rest = name.partition("/")
    with tempfile.TemporaryDirectory() as folder:
        if kind == "random":
            files = [Path(folder, rest + ".tk")]
            files[0].write_text(texts[rest])
        elif kind == "bits":
            files = [HERE / "bits.tk"]
        else:
            files = [EXAMPLES / file for file in [rest + ".tk", *COMPANIONS.get(rest, [])]]
        return (frame_pins if kind == "film" else story_pins)(command, files, folder)


def read_pins():
    rows = (line.split("\t") for line in PINS.read_text().splitlines())
    return {name: dict(cell.split("=") for cell in cells) for name, *cells in rows}


def write_pins(pins):
    PINS.write_text("".join("\t".join([name, *(f"{key}={value}" for key, value in pin.items())])
                            + "\n" for name, pin in pins.items()))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--only", default="*")
    parser.add_argument("command", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    pins, texts = read_pins(), dict(programs.scripts())
    names = fnmatch.filter(pins, options.only)
    with ThreadPoolExecutor(2) as pool:
        found = dict(zip(names, pool.map(lambda n: measure(options.command, n, texts), names)))
    moved = [name for name in names if found[name] != pins[name]]
    for name in moved:
        print(name + ":", *(key for key in found[name] if found[name][key] != pins[name].get(key)),
              file=sys.stderr)
    print(f"{len(names) - len(moved)} of {len(names)} pins hold", file=sys.stderr)
    if options.write:
        write_pins({**pins, **found})
    return 0 if options.write or (names and not moved) else 1


if __name__ == "__main__":
    sys.exit(main())
