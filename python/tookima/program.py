"""Compiled scripts, and the Python functions that they call."""
import inspect
import itertools
import os
from ctypes import byref, c_uint64, c_void_p, sizeof
from typing import Any, Callable, Iterator, Mapping, Optional, Union

from . import native
from .host import Host
from .values import from_native, to_native

Path = Union[str, "os.PathLike[str]"]


class Bodies:
    """Calls Python functions for a script. A generator takes time: it yields seconds to wait."""

    def __init__(self) -> None:
        self.exception: Optional[BaseException] = None
        self.waiting: dict[int, Iterator[float]] = {}
        self.tickets = itertools.count()

    def wrap(self, function: Callable[..., Any]) -> Any:
        def body(call: int) -> None:
            try:
                self.run(call, function)
            except BaseException as exception:  # It cannot cross the library.
                self.exception = exception
                said = f"{type(exception).__name__}: {exception}".replace("\0", "")
                native.library().tk_fail(call, native.encode(said))
        return native.Body(body)

    def run(self, call: int, function: Callable[..., Any]) -> None:
        library = native.library()
        if library.tk_stage(call):
            self.resume(call, self.waiting.pop(self.ticket(call).value))
            return
        given = itertools.takewhile(lambda value: value.type != native.NONE,
                                    (library.tk_argument(call, at) for at in itertools.count()))
        result = function(*(from_native(library.tk_call_world(call), value) for value in given))
        if inspect.isgenerator(result):
            self.ticket(call).value = next(self.tickets)
            self.resume(call, result)
        elif result is not None:
            library.tk_return(call, to_native(result))

    def resume(self, call: int, generator: Iterator[float]) -> None:
        for seconds in generator:
            self.waiting[self.ticket(call).value] = generator
            native.library().tk_wait(call, float(seconds))
            return

    @staticmethod
    def ticket(call: int) -> c_uint64:
        address = native.library().tk_memory(call, sizeof(c_uint64))
        if not address:
            raise MemoryError()
        return c_uint64.from_address(address)

    def take_exception(self) -> Optional[BaseException]:
        exception, self.exception = self.exception, None
        return exception


class Program:
    """Script files, and then `text` as one more, compiled once for any number of runs.

    `functions` gives the bodies of those that the script declares with FUNCTION and no body.
    `replay` is a counterexample, whose steps every world of the program then takes.
    """

    def __init__(self, *paths: Path, text: Optional[str] = None,
                 functions: Optional[Mapping[str, Callable[..., Any]]] = None,
                 replay: Optional[Path] = None) -> None:
        self.handle = c_void_p()
        self.library = native.library()
        self.host = Host()
        self.bodies = Bodies()
        scripts = [native.tk_script(native.encode(os.fspath(path)), None) for path in paths]
        if text is not None:
            scripts.append(native.tk_script(b"script.tk", native.encode(text)))
        entries = [native.tk_function(native.encode(name), self.bodies.wrap(function))
                   for name, function in (functions or {}).items()]
        # The library calls the bodies for as long as the program lasts, so they are kept here.
        self.options = native.tk_program_options(
            (native.tk_script * len(scripts))(*scripts), len(scripts),
            (native.tk_function * len(entries))(*entries), len(entries), host=self.host.callbacks,
            replay=native.encode(os.fspath(replay)) if replay else None)
        with self.host.holding_ctrl_c():
            status = self.library.tk_compile(byref(self.options), byref(self.handle))
        self.host.check(status)

    def __del__(self) -> None:
        if self.handle:
            self.library.tk_program_free(self.handle)


Script = Union[Path, Program]


def compiled(script: Script) -> Program:
    return script if isinstance(script, Program) else Program(script)
