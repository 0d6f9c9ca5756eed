"""Measures tookima beside its peers, and checks that both sides did the same work.

usage: run.py TOOKIMA [GROUP...]
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "examples"
TOOKIMA = Path(sys.argv[1]).resolve()
REPEATS = 3


@dataclass(order=True)
class Run:
    seconds: float
    megabytes: float
    out: str

    @property
    def numbers(self) -> list[float]:
        return [float(word) for word in self.out.strip().splitlines()[-1].split()]


def once(*command: object, keep: bool = True) -> Run:
    # GNU time starts it, since a child of this process would inherit its peak of memory.
    began = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", "-o", "peak", *map(str, command)], text=True,
                          stdout=subprocess.PIPE if keep else subprocess.DEVNULL, stderr=subprocess.PIPE)
    require(done.returncode == 0, f"{command[0]} failed:\n{done.stderr}")
    return Run(time.perf_counter() - began, int(Path("peak").read_text()) / 1024, done.stdout or "")


def best(*command: object, keep: bool = True) -> Run:
    """The quickest of up to 20 runs. It stops at 8 s in all, or at 1 s once it has three."""
    runs: list[Run] = []
    while len(runs) < 20 and sum(run.seconds for run in runs) < (8 if len(runs) < REPEATS else 1):
        runs.append(once(*command, keep=keep))
    return min(runs)


def simulate(script: str, *options: object) -> Run:
    return best(TOOKIMA, HERE / script, "--no-frames", *options)


def tell(what: str, figure: str) -> None:
    print(f"{what:<44} {figure}", flush=True)


def tell_race(what: str, ours: float, peer: str, theirs: float) -> None:
    tell(what, f"{ours:.3f} s; {peer} {theirs:.3f} s; {theirs / ours:.2f} times its speed")


def require(holds: bool, problem: str) -> None:
    if not holds:
        sys.exit(f"bench: {problem}")


def line() -> None:
    once("c++", "-O2", "-std=c++17", HERE / "peers/line.cpp", "-o", "line", "-lsystemc")
    ours = simulate("line_bare.tk")
    systemc = best("./line", 1e6)
    simpy = once(sys.executable, HERE / "peers/line.py", 1e6)
    for name, peer in ("SystemC", systemc), ("SimPy", simpy):
        require(abs(peer.numbers[0] - ours.numbers[0]) < 0.003, f"the throughput of {name} differs")
        tell_race("line of five stations", ours.seconds, name, peer.seconds)
    library = simulate("line_library.tk")
    require(abs(float(library.out.split()[-1]) - ours.numbers[0]) < 0.003, "the library's throughput differs")
    tell("the same line from the library", f"{library.seconds:.3f} s; {library.seconds / ours.seconds:.2f} times as long")


def services(*options: object) -> float:
    once(TOOKIMA, HERE / "line_bare.tk", "--no-frames", "--stats", "figures.csv", *options)
    rows = re.findall(r"^QUEUE\S*,throughput,([^,]+)", Path("figures.csv").read_text(), re.M)
    return sum(map(float, rows))


def growth() -> None:
    costs = []
    for stations, horizon in (10, 500000), (10000, 4500):
        options = "-D", f"stations={stations}", "-D", f"horizon={horizon}"
        costs.append(simulate("line_bare.tk", *options).seconds / (services(*options) * horizon) * 1e9)
    tell("a service among 10 and 10,000 stations", f"{costs[0]:.0f} and {costs[1]:.0f} ns; {costs[1] / costs[0]:.2f} times")


def functions() -> None:
    ours, lua = simulate("functions.tk"), best("lua5.4", HERE / "peers/functions.lua")
    require(all(abs(a - b) < 1e-8 for a, b in zip(ours.numbers, lua.numbers, strict=True)), "Lua's results differ")
    tell_race("calls and arithmetic", ours.seconds, "Lua 5.4", lua.seconds)


def draw() -> None:
    once("cc", "-O2", HERE / "peers/balls.c", "-o", "balls", "-lOSMesa", "-lm")
    seconds, their_sky = min(once("./balls").numbers for _ in range(REPEATS))
    last = subprocess.run([TOOKIMA, HERE / "balls.tk", "-o", "-", "--frames", "59:59"], check=True, capture_output=True).stdout
    sky = sum(last[at:at + 3] == b"\0\0\xff" for at in range(0, len(last), 3)) / (1280 * 720)
    require(0.05 < sky < 0.95 and abs(sky - their_sky) < 0.005, "llvmpipe's picture differs")
    raw = best(TOOKIMA, HERE / "balls.tk", "-o", "-", keep=False)
    tell_race("60 frames of 100,000 triangles", raw.seconds, "llvmpipe", seconds)
    tell_race("the same, with PNG files written", best(TOOKIMA, HERE / "balls.tk", "-o", "frames").seconds, "llvmpipe", seconds)


def verify() -> None:
    for name in "pipeline", "diners":
        shutil.copy(HERE / f"peers/{name}.pml", ".")
        once("spin", "-a", f"{name}.pml")
        once("cc", "-O2", "-DSAFETY", "-DNOREDUCE", "pan.c", "-o", "pan")
        ours, spin = best(TOOKIMA, "verify", HERE / f"{name}.tk"), best("./pan", "-m1000000", "-w22")
        require(f"states: {3 ** 12}" in ours.out and f"{3 ** 12} states, stored" in spin.out, "the counts of states differ")
        tell_race(f"531,441 states of {name}.tk", ours.seconds, "SPIN", spin.seconds)
        empty = once(TOOKIMA, "check", HERE / f"{name}.tk")
        tell("memory for each state", f"{(ours.megabytes - empty.megabytes) * 2 ** 20 / 3 ** 12:.0f} bytes")


def zones() -> None:
    for size in 6, 9:
        run = best(TOOKIMA, "verify", "--timed", HERE / "fischer.tk", f"-Dusers={size}")
        require("result: holds" in run.out, "the lock does not hold")
        tell(f"Fischer's protocol for {size}", f"{run.out.split()[1]} zones, {run.seconds:.2f} s, {run.megabytes:.0f} MB")


def films() -> None:
    for name in "biped", "assembly_line":
        run = best(TOOKIMA, EXAMPLES / f"{name}.tk", "-o", name)
        length = len(list(Path(name).glob("*.png"))) / 30
        tell(f"{name}.tk to 720p PNG files", f"{run.seconds:.1f} s for {length:.0f} s of film; {length / run.seconds:.1f} times real time; {run.megabytes:.0f} MB")
    tell("start-up and first frame of first.tk", f"{best(TOOKIMA, EXAMPLES / 'first.tk', '-o', 'first', '--frames', '0:0').seconds * 1000:.0f} ms")
    one, two = (best(TOOKIMA, EXAMPLES / "biped.tk", "-o", "biped", "--frames", "0:89", "--threads", count) for count in (1, 2))
    tell("two threads against one", f"{one.seconds / two.seconds:.2f} times")


def time_lapse() -> None:
    # A film of one tiny frame at the end costs all that a time-lapse does besides its frames.
    for name, *options in ("shift.tk",), ("machine_shop.tk", "-D", "end=28800"):
        script = (TOOKIMA, EXAMPLES / name, *options)
        run = best(*script, "--no-frames").seconds
        between = best(*script, "--from", 28799, "--fps", 1, "--size", "16x9", "-o", "-", keep=False).seconds
        whole = best(*script, "--speed", 480, "-o", "-", keep=False).seconds
        tell(f"{name}, 8 hours in 1,800 frames", f"{whole:.1f} s, of which {between:.2f} s between frames; {run:.2f} s with none")
        tell("against its frames plus that run", f"{whole / (whole - between + run):.2f} times")


def tell_growth(what: str, small: Run, large: Run) -> None:
    tell(f"ten times the {what}", f"{small.seconds:.2f} to {large.seconds:.2f} s, {large.seconds / small.seconds:.1f} times; "
                                  f"{small.megabytes:.0f} to {large.megabytes:.0f} MB, {large.megabytes / small.megabytes:.1f} times")


def scale() -> None:
    def full_hd(script: Path, *options: object) -> Run:
        return once(TOOKIMA, script, "-o", "-", "--size", "1920x1080", *options, keep=False)

    def balls(*definitions: str) -> Run:
        return full_hd(HERE / "balls.tk", "-Dseconds=1", *(f"-D{each}" for each in definitions))

    def long_script(lines: int) -> Run:
        Path("long.tk").write_text("".join(f"VAR(v{n} = {n}) FUNCTION(number f{n}()) {{ return v{n} * 2; }}\n" for n in range(lines)))
        return best(TOOKIMA, "long.tk", "--no-frames")

    base = min(balls() for _ in range(REPEATS))
    tell("30 frames of 100 balls at 1080p", f"{base.seconds:.2f} s, {base.megabytes:.0f} MB")
    tell_growth("actors", base, balls("side=32"))
    tell_growth("triangles", base, balls("segments=102"))
    tell_growth("frames", base, balls("seconds=10"))
    tell_growth("script, from 5,000 lines", long_script(5000), long_script(50000))
    for name in "biped", "assembly_line":
        tell(f"memory for {name}.tk at 1080p", f"{full_hd(EXAMPLES / f'{name}.tk', '--frames', '0:119').megabytes:.0f} MB")


def motion() -> None:
    for name in "particles", "cloth", "boxes", "chain", "lamp_jump":
        text = (HERE / f"{name}.tk").read_text()
        interval = re.search(r"TIME_INTERVAL\(0, ([\d.]+)\)", text)
        tell(f"{name}.tk", f"{simulate(f'{name}.tk').seconds:.2f} s for {interval[1] if interval else 10} s")


def characters() -> None:
    run = best(TOOKIMA, HERE / "crowd.tk", "-o", "-", keep=False)
    tell("100 characters at 720p", f"{run.seconds:.1f} s for 4 s of film; {run.megabytes:.0f} MB")
    tell("the same for an hour with no frames", f"{simulate('crowd.tk', '-Dend=3600').seconds:.2f} s")


def imports() -> None:
    print(once(HERE / "import.sh", TOOKIMA).out, end="", flush=True)


def viewer() -> None:
    os.environ["TOOKIMA"] = str(TOOKIMA)
    for row in once(sys.executable, "-B", HERE.parent / "viewer/measure.py").out.splitlines():
        tell(*row.split("\t"))


def editing() -> None:
    median, worst = once(sys.executable, HERE / "editing.py", TOOKIMA).numbers
    tell("a change to 1,000 lines, in tookima lsp", f"{1000 * median:.0f} ms; worst {1000 * worst:.0f} ms")


GROUPS: dict[str, Callable[[], None]] = {
    group.__name__: group for group in (line, growth, functions, draw, verify, zones, films, time_lapse, scale, motion, characters, imports, viewer, editing)
}

for chosen in sys.argv[2:] or GROUPS:
    require(chosen in GROUPS, f"the groups are {', '.join(GROUPS)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        GROUPS[chosen]()
