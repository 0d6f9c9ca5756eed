"""The way into the library: its messages become exceptions, and Ctrl-C stops it between steps."""
import contextlib
import os
import signal
import sys
import tempfile
import threading
import warnings
from ctypes import string_at
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple, Optional

from . import native
from .errors import ScriptError, ScriptWarning, UsageError

MOST_MESSAGES = 200


class Message(NamedTuple):
    severity: int
    formatted: str
    text: str
    file: Optional[str]
    line: int
    column: int


class Host:
    """Hears one handle. An exception cannot cross the library, so it waits here for `check`."""

    def __init__(self, quiet: bool = False) -> None:
        self.messages: list[Message] = []
        self.exception: Optional[BaseException] = None
        self.is_cancelled = False
        self.progress = native.Progress(lambda _context, _done, _all: not self.is_cancelled)
        self.callbacks = native.tk_host(native.OnMessage(self._hear))
        if not quiet:
            self.callbacks.print = native.OnPrint(self._print)

    def _hear(self, _context: int, pointer: Any) -> None:
        said = pointer.contents
        if len(self.messages) < MOST_MESSAGES or said.severity == native.ERROR:
            self.messages.append(Message(
                said.severity, native.decode(said.formatted).rstrip(), native.decode(said.text),
                said.file and os.fsdecode(said.file), said.line, said.column))

    def _print(self, _context: int, line: int, size: int) -> None:
        try:
            sys.stdout.write(native.decode(string_at(line, size)))
        except (OSError, ValueError) as failure:
            self.exception, self.is_cancelled = failure, True

    def check(self, status: int, cause: Optional[BaseException] = None) -> None:
        """Passes on what the call said, and raises if it did not succeed."""
        messages, self.messages = self.messages, []
        first = next((at for at, said in enumerate(messages) if said.severity == native.ERROR),
                     len(messages))
        reports: list[str] = []
        for at, said in enumerate(messages[:first]):
            if at > 0 and said.severity == native.NOTE and said.file:
                reports[-1] += "\n" + said.formatted
            else:
                reports.append(said.formatted)
        for report in reports:
            warnings.warn(report, ScriptWarning, stacklevel=depth_of_caller())
        if self.exception:
            exception, self.exception, self.is_cancelled = self.exception, None, False
            raise exception
        kind = UsageError if status == native.BAD_CALL else ScriptError
        if first < len(messages):
            report = "\n".join(said.formatted for said in messages[first:])
            raise kind(report, *messages[first][2:]) from cause
        if status != native.OK:
            raise kind("the call failed") from cause

    @contextlib.contextmanager
    def holding_ctrl_c(self) -> Iterator[None]:
        """Python would raise KeyboardInterrupt inside a callback, where it would be lost."""
        def hold(_number: int, _frame: object) -> None:
            self.exception, self.is_cancelled = KeyboardInterrupt(), True

        if (threading.current_thread() is not threading.main_thread()
                or signal.getsignal(signal.SIGINT) is not signal.default_int_handler):
            yield
            return
        signal.signal(signal.SIGINT, hold)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def run_cancellable(self, call: Callable[[], Any]) -> int:
        """Makes a long call on another thread, since only a waiting main thread sees Ctrl-C."""
        statuses: list[int] = []
        is_over = threading.Event()

        def work() -> None:
            try:
                statuses.append(call())
            finally:
                is_over.set()

        threading.Thread(target=work).start()
        while not is_over.is_set():
            try:
                is_over.wait()
            except BaseException as interruption:  # The handles must outlast the call.
                self.exception, self.is_cancelled = interruption, True
        return statuses[0]


def depth_of_caller() -> int:
    """The stack level of the first frame outside this package, as `warnings` counts."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth


@contextlib.contextmanager
def c_stream(path: Path) -> Iterator[int]:
    library = native.library()
    stream = library.fopen(os.fsencode(path), b"wb")
    if not stream:
        raise OSError(f"cannot write {path}")
    try:
        yield stream
    finally:
        has_failed = library.ferror(stream) | library.fclose(stream)
    if has_failed:
        raise OSError(f"cannot write all of {path}")


def written_text(write: Callable[[int], None]) -> str:
    """What a call of the library writes to a stream."""
    with tempfile.TemporaryDirectory() as folder:
        with c_stream(Path(folder, "text")) as stream:
            write(stream)
        return Path(folder, "text").read_text(encoding="utf-8-sig")
