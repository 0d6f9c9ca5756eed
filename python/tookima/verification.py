"""The search of every behaviour of a script."""
import itertools
import os
from ctypes import byref, c_char_p, c_void_p
from dataclasses import dataclass, field
from typing import Any, Literal, Mapping, Optional, Sequence

from . import native
from .errors import UsageError
from .program import Path, Script
from .world import World

Verdict = Literal["unknown", "holds", "broken"]
VERDICTS: tuple[Verdict, ...] = ("unknown", "holds", "broken")
FAULT, STEP, WAIT, TIMING, DOUBT = range(5)


@dataclass(frozen=True)
class Remark:
    text: str
    file: Optional[str]
    line: int


@dataclass(frozen=True, repr=False)
class Verification:
    """True only if the verdict is "holds". `steps` is the counterexample, from the start."""
    verdict: Verdict
    states: int
    fault: Optional[Remark]
    steps: list[Remark]
    doubts: list[Remark] = field(default_factory=list)
    report: str = ""

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return self.report.rstrip()


def remarks(handle: c_void_p, kind: int) -> list[Remark]:
    found = []
    remark = native.tk_remark()
    for index in itertools.count():
        if not native.library().tk_verification_remark(handle, kind, index, byref(remark)):
            break
        found.append(Remark(native.decode(remark.text), remark.file and os.fsdecode(remark.file),
                            remark.line))
    return found


def verify(script: Script, params: Optional[Mapping[str, Any]] = None, *,
           outside: Sequence[str] = (), max_states: Optional[int] = None,
           trials: Optional[int] = None, control_only: bool = False, timed: bool = False,
           replay: Optional[Path] = None) -> Verification:
    """As `tookima verify`. A counterexample is saved at `replay`, if that is given."""
    if (max_states is not None and max_states < 1) or (trials or 0) < 0:
        raise UsageError("max_states must be over 0, and trials cannot be negative")
    library = native.library()
    events = [outside] if isinstance(outside, str) else outside
    options = library.tk_verify_defaults()
    options.outside = (c_char_p * len(events))(*map(native.encode, events))
    options.outside_count, options.control_only = len(events), control_only
    options.timed = timed
    options.max_states = max_states or options.max_states
    options.trials = options.trials if trials is None else trials
    handle = c_void_p()
    with World(script, params, filming=False, quiet=True) as world:
        options.progress = world.host.progress
        try:
            world.host.check(world.host.run_cancellable(
                lambda: library.tk_verify(world.handle, byref(options), byref(handle))))
            findings = library.tk_verification_findings(handle)
            if replay and findings.has_replay:
                path = native.encode(os.fspath(replay))
                world.host.check(library.tk_verification_save_replay(handle, path))
            return Verification(VERDICTS[findings.verdict], findings.states,
                                next(iter(remarks(handle, FAULT)), None), remarks(handle, STEP),
                                remarks(handle, DOUBT), native.decode(findings.report))
        finally:
            library.tk_verification_free(handle)
