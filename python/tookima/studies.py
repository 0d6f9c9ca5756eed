"""Studies: every design of a sweep, over every replication, with its figures."""
import contextlib
import csv
import io
import os
import tempfile
from ctypes import byref, c_char_p, c_double, c_void_p
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any, Iterable, Iterator, Mapping, Optional

from . import native
from .errors import UsageError
from .host import Host, c_stream, written_text
from .media import Page
from .program import Path, Program, Script, compiled
from .values import parameter_text, plain, world_options
from .world import World

Row = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    """`half_width` is that of the 95% interval, and `difference` is from the first design."""
    design: Row
    subject: str
    measure: str
    mean: float
    half_width: float
    difference: float
    difference_half_width: float
    values: list[float]


def as_table(rows: list[Row]) -> Any:
    """A pandas frame where pandas is installed, and otherwise the rows as they are."""
    try:
        import pandas
    except ImportError:
        return rows
    return pandas.DataFrame(rows)


def cell_value(text: str) -> Any:
    """The library puts an apostrophe before a text that could pass for a number."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            if text[-1:].isdigit() and "_" not in text:
                return kind(text)
    return {"": None, "TRUE": True, "FALSE": False}.get(text, text.removeprefix("'"))


class Study:
    """Printing it gives the command's table."""

    def __init__(self, figures: list[Figure], table: str, records: dict[str, str]) -> None:
        self._figures, self._table, self._records = figures, table, records

    def __repr__(self) -> str:
        return self._table.rstrip()

    def figure(self, subject: str, measure: str, /, **design: Any) -> Figure:
        """With a sweep, name the design too: `figure("parts", "throughput", room=2)`."""
        found = [figure for figure in self._figures
                 if (figure.subject, figure.measure) == (subject, measure)]
        if not found:
            measures = {figure.measure for figure in self._figures if figure.subject == subject}
            known = sorted(measures or {figure.subject for figure in self._figures})
            raise UsageError(f"there is no figure {subject} {measure}; try {', '.join(known)}")
        chosen = [figure for figure in found
                  if all(figure.design.get(name) == plain(design[name]) for name in design)]
        if len(chosen) != 1:
            raise UsageError(f"{design} fits {len(chosen)} designs; name one of "
                             f"{[figure.design for figure in found][:20]}")
        return chosen[0]

    @property
    def figures(self) -> Any:
        """A row for each figure of each design, with the columns of the command's CSV file."""
        columns = ["subject", "measure", "mean", "half_width"]
        paired = ["difference", "difference_half_width"]
        return as_table([
            {**figure.design,
             **{name: getattr(figure, name) for name in columns + paired * bool(figure.design)}}
            for figure in self._figures])

    def _recorded(self, name: str) -> Any:
        if name not in self._records:
            raise UsageError(f"ask for them before the runs: study(..., {name}=True)")
        return as_table([{column: cell_value(cell) for column, cell in row.items()}
                         for row in csv.DictReader(io.StringIO(self._records[name]))])

    @property
    def parts(self) -> Any:
        """A row for each part that ended."""
        return self._recorded("parts")

    @property
    def series(self) -> Any:
        """A row for each time of the script's RECORDs."""
        return self._recorded("series")


class OpenStudy:
    """The library's handle, with what it needs for as long as it is open."""

    def __init__(self, program: Program, host: Host, world: native.tk_world_options,
                 sweep: Optional[Mapping[str, Iterable[Any]]], replications: int, warmup: float,
                 threads: int, events: Optional[Path]) -> None:
        if not 1 <= replications < 2**31 or not 0 <= threads < 2**31:
            raise UsageError("replications must be from 1, and threads from 0")
        self.library, self.program, self.host = native.library(), program, host
        self.handle = c_void_p()
        self.swept = {name: {parameter_text(value): plain(value) for value in values}
                      for name, values in (sweep or {}).items()}
        sweeps = [native.tk_sweep(native.encode(name),
                                  (c_char_p * len(values))(*map(native.encode, values)),
                                  len(values)) for name, values in self.swept.items()]
        self.options = native.tk_study_options(
            world, sweeps=(native.tk_sweep * len(sweeps))(*sweeps), sweep_count=len(sweeps),
            replications=replications, warmup=warmup, threads=threads, progress=host.progress,
            events=native.encode(os.fspath(events)) if events else None)
        host.check(self.library.tk_study_open(program.handle, byref(self.options),
                                              byref(self.handle)))

    def close(self) -> None:
        self.library.tk_study_close(self.handle)

    def run(self) -> None:
        status = self.host.run_cancellable(lambda: self.library.tk_study_run(self.handle))
        self.host.check(status, self.program.bodies.take_exception())

    def design(self, number: int) -> Row:
        design, set_ = {}, native.tk_definition()
        for sweep in range(len(self.swept)):
            self.host.check(self.library.tk_study_design(self.handle, number, sweep, byref(set_)))
            name, text = native.decode(set_.name), native.decode(set_.value)
            design[name] = self.swept[name].get(text, text)
        return design

    def figures(self) -> Iterator[Figure]:
        shape = self.library.tk_study_get_shape(self.handle)
        found, value = native.tk_figure(), c_double()
        for number in range(shape.design_count):
            design = self.design(number)
            for figure in range(shape.figure_count):
                self.host.check(
                    self.library.tk_study_figure(self.handle, figure, number, byref(found)))
                values = []
                for run in range(shape.replication_count):
                    self.library.tk_study_value(self.handle, figure, number, run, byref(value))
                    values.append(value.value)
                if found.is_in_design:
                    yield Figure(design, native.decode(found.subject), native.decode(found.measure),
                                 found.mean, found.half_width, found.difference,
                                 found.difference_half_width, values)


def study(script: Script, params: Optional[Mapping[str, Any]] = None, *,
          sweep: Optional[Mapping[str, Iterable[Any]]] = None, replications: int = 1,
          warmup: float = 0, seed: int = 1, threads: int = 0, events: Optional[Path] = None,
          parts: bool = False, series: bool = False, quiet: bool = False) -> Study:
    """Runs each combination of the swept values in each replication, on all cores."""
    host = Host(quiet)
    world = world_options(host.callbacks, params, seed, filming=False)
    wanted = {name: kind for name, kind, is_wanted
              in [("parts", native.PARTS, parts), ("series", native.SERIES, series)] if is_wanted}
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(OpenStudy(
            compiled(script), host, world, sweep, replications, warmup, threads, events)) as opened:
        library = opened.library
        with contextlib.ExitStack() as streams:
            for name, kind in wanted.items():
                stream = streams.enter_context(c_stream(FilePath(folder, name)))
                host.check(library.tk_study_record(opened.handle, kind, stream))
            opened.run()
        table = written_text(
            lambda stream: host.check(library.tk_study_write(opened.handle, native.TABLE, stream)))
        return Study(list(opened.figures()), table,
                     {name: FilePath(folder, name).read_text("utf-8-sig") for name in wanted})


def page(script: Script, params: Optional[Mapping[str, Any]] = None, *,
         sweep: Optional[Mapping[str, Iterable[Any]]] = None, replications: int = 1,
         warmup: float = 0, seed: int = 1, threads: int = 0, events: Optional[Path] = None,
         film: bool = True, size: Optional[tuple[int, int]] = None, fps: Optional[float] = None,
         quiet: bool = False) -> Page:
    """The same study as a page, with the timeline and the film of its first run."""
    host, program = Host(quiet), compiled(script)
    options = world_options(host.callbacks, params, seed, film, size, fps)
    with contextlib.closing(OpenStudy(program, host, options, sweep, replications, warmup, threads,
                                      events)) as opened:
        library = opened.library
        first = library.tk_study_first_options(opened.handle)
        with World.from_options(program, host, first, events) as world:
            host.check(library.tk_study_watch(opened.handle, world.handle, True))
            video = world.film().data if film else b""
            shown = native.tk_page_film(video, len(video), 0, world.settings.frame_count)
            world.advance(max(world.settings.end, world.time))
            opened.run()
            return Page(written_text(lambda stream: host.check(library.tk_study_write_page(
                opened.handle, byref(shown) if film else None, stream))))
