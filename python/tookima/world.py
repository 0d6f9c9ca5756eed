"""One run of a script, which Python steps, reads, steers and draws."""
import contextlib
import os
import tempfile
import threading
import time
from ctypes import byref, c_void_p, create_string_buffer
from typing import TYPE_CHECKING, Any, Callable, Iterator, Mapping, Optional, Union

from . import native
from .errors import UsageError
from .host import Host
from .media import MEDIA_TYPES, Film
from .program import Path, Program, Script, compiled
from .values import Actor, from_native, to_native, world_options

if TYPE_CHECKING:
    import numpy
    import numpy.typing

# A long advance is cut into calls of about this many seconds, between which Ctrl-C can stop it.
SLICE_SECONDS = 0.05


class World:
    """`filming=False` leaves out what is only for the eye, and then nothing can be drawn.

    `endless` lets time go on past the script's end, and `quiet` drops what it prints.
    """

    def __init__(self, script: Script, params: Optional[Mapping[str, Any]] = None, *,
                 seed: int = 1, size: Optional[tuple[int, int]] = None,
                 fps: Optional[float] = None, filming: bool = True, endless: bool = False,
                 events: Optional[Path] = None, quiet: bool = False) -> None:
        self.handle = c_void_p()
        host = Host(quiet)
        options = world_options(host.callbacks, params, seed, filming, size, fps)
        options.endless = endless
        self._open(compiled(script), host, options, events)

    @classmethod
    def from_options(cls, program: Program, host: Host, options: native.tk_world_options,
                     events: Optional[Path]) -> "World":
        """For a study, which works out the options of its first run."""
        world = cls.__new__(cls)
        world.handle = c_void_p()
        world._open(program, host, options, events)
        return world

    def _open(self, program: Program, host: Host, options: native.tk_world_options,
              events: Optional[Path]) -> None:
        self.library, self.program, self.host = native.library(), program, host
        self.is_endless: bool = options.endless
        self.stride = 1e-3
        self.lock = threading.RLock()
        self.depth = 0
        with host.holding_ctrl_c():
            status = self.library.tk_open(program.handle, byref(options), byref(self.handle))
        host.check(status, program.bodies.take_exception())
        if events:
            self.call(self.library.tk_load_events, native.encode(os.fspath(events)))

    @contextlib.contextmanager
    def _using(self) -> Iterator[c_void_p]:
        with self.lock:
            if not self.handle:
                raise UsageError("the world is closed")
            self.depth += 1
            try:
                yield self.handle
            finally:
                self.depth -= 1

    def call(self, function: Callable[..., int], *arguments: Any) -> None:
        """Calls a function of tookima.h that takes the world and gives a status."""
        with self._using() as handle:
            with self.host.holding_ctrl_c():
                status = function(handle, *arguments)
            # Within a script's function, the outer call reports what went wrong.
            if self.depth == 1:
                self.host.check(status, self.program.bodies.take_exception())
            elif status != native.OK:
                raise UsageError("the world refused a call from within a script's function")

    def close(self) -> None:
        if self.handle:
            with self._using():
                if self.depth > 1:
                    raise UsageError("a world cannot be closed while it runs")
                self.library.tk_close(self.handle)
                self.handle = c_void_p()

    def __enter__(self) -> "World":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    @property
    def settings(self) -> native.tk_settings:
        """Has `start`, `end`, `fps`, `frame_count`, `width` and `height`."""
        with self._using() as handle:
            settings: native.tk_settings = self.library.tk_world_settings(handle)
        return settings

    @property
    def time(self) -> float:
        with self._using() as handle:
            return float(self.library.tk_time(handle))

    def advance(self, until: float) -> None:
        """Runs up to and including that time, or to the end. After Ctrl-C it can go on."""
        now = self.time
        last = until if self.is_endless or until < now else min(until, self.settings.end)
        while True:
            now = now + self.stride if now + self.stride < last else last
            began = time.monotonic()
            self.call(self.library.tk_advance, now)
            if not now < last:
                return
            self.stride *= 2 if time.monotonic() - began < SLICE_SECONDS else 0.5
            self.stride = max(self.stride, 1e-6)

    def step(self, seconds: float) -> None:
        self.advance(self.time + seconds)

    def finish(self) -> None:
        """Runs to the end, and then runs AT_END."""
        self.advance(max(self.settings.end, self.time))
        self.call(self.library.tk_finish)

    def raise_event(self, event: str) -> None:
        """The machines answer in the next step, before time moves on."""
        self.call(self.library.tk_raise, native.encode(event))

    def _value(self, function: Callable[..., int], *arguments: Any) -> Any:
        value = native.tk_value()
        with self.lock:
            self.call(function, *arguments, byref(value))
            return from_native(self.handle.value or 0, value)

    def __getitem__(self, name: str) -> Any:
        """A variable or a constant ("count", "PRESS.made"), or a machine's state ("PRESS")."""
        return self._value(self.library.tk_read, native.encode(name))

    def states(self) -> dict[str, str]:
        """The state of each machine."""
        names = []
        info = native.tk_machine_info()
        with self._using() as handle:
            for number in range(self.library.tk_count(handle, native.COUNT_MACHINES)):
                self.library.tk_machine_at(handle, number, byref(info))
                names += [] if info.is_private else [native.decode(info.name)]
        return {name: self[name] for name in names}

    def _actor(self, actor: Union[str, Actor]) -> native.tk_actor:
        found = native.tk_actor(0 if isinstance(actor, str) else actor.id)
        if isinstance(actor, str):
            self.call(self.library.tk_find_actor, native.encode(actor), byref(found))
        return found

    def get(self, actor: Union[str, Actor], attribute: str) -> Any:
        return self._value(self.library.tk_get, self._actor(actor), native.encode(attribute))

    def set(self, actor: Union[str, Actor], attribute: str, value: Any) -> None:
        """As an assignment in the script."""
        self.call(self.library.tk_set, self._actor(actor), native.encode(attribute),
                  to_native(value))

    def render(self, samples: int = 4) -> "numpy.typing.NDArray[numpy.uint8]":
        """The scene as it stands, as height by width by red, green, blue and opacity."""
        import numpy
        settings = self.settings
        pixels = numpy.empty((settings.height, settings.width, 4), numpy.uint8)
        self.call(self.library.tk_render, native.tk_quality(samples), pixels.ctypes.data,
                  pixels.nbytes)
        return pixels

    def film(self, path: Optional[Path] = None, samples: int = 4) -> Film:
        """Films the whole run, to a path as after -o. With none, the film is an MP4 in memory."""
        with tempfile.TemporaryDirectory() as folder:
            name = os.fspath(path) if path else os.path.join(folder, "film.mp4")
            reason = create_string_buffer(512)
            if not self.library.tk_film_check_path(native.encode(name), reason, len(reason)):
                raise UsageError(native.decode(reason.value))
            self.call(self.library.tk_film_check)
            count = self.settings.frame_count
            self.call(self.library.tk_film_open, byref(native.tk_film_options(
                native.encode(name), native.tk_quality(samples), count, True)))
            for number in range(count):
                self.call(self.library.tk_film_add, number)
            self.call(self.library.tk_film_finish)
            media_type = MEDIA_TYPES.get(os.path.splitext(name)[1].lower())
            if not media_type or os.path.isdir(name):
                return Film(name)
            with open(name, "rb") as file:
                return Film(name if path else None, media_type, file.read())


def film(script: Script, path: Optional[Path] = None, params: Optional[Mapping[str, Any]] = None,
         *, seed: int = 1, size: Optional[tuple[int, int]] = None, fps: Optional[float] = None,
         samples: int = 4, events: Optional[Path] = None, quiet: bool = False) -> Film:
    """Runs a script and films it."""
    with World(script, params, seed=seed, size=size, fps=fps, events=events, quiet=quiet) as world:
        result = world.film(path, samples)
        world.finish()
    return result
