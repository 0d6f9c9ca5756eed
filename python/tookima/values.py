"""Between Python's values and a script's."""
import numbers
from dataclasses import dataclass
from typing import Any, Iterable, Mapping, Optional

from . import native
from .errors import UsageError


@dataclass(frozen=True)
class Actor:
    """An actor of one world, for its `get` and `set`."""
    id: int


def from_native(world: int, value: native.tk_value) -> Any:
    if value.type == native.NUMBER:
        return value.number
    if value.type == native.BOOL:
        return value.truth
    if value.type == native.TEXT:
        return native.decode(value.text)
    if value.type == native.VEC:
        return (value.vec.x, value.vec.y, value.vec.z)
    if value.type == native.LIST:
        return [from_native(world, native.library().tk_list_item(world, value.list, index))
                for index in range(value.list.length)]
    return Actor(value.actor.id) if value.type == native.ACTOR and value.actor.id else None


def plain(value: Any) -> Any:
    """NumPy's scalars and arrays become Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value


def to_native(value: Any) -> native.tk_value:
    value = plain(value)
    if isinstance(value, bool):
        return native.tk_value(native.BOOL, truth=value)
    if isinstance(value, numbers.Real):
        return native.tk_value(native.NUMBER, number=float(value))
    if isinstance(value, str):
        return native.tk_value(native.TEXT, text=native.encode(value))
    if value is None or isinstance(value, Actor):
        return native.tk_value(native.ACTOR, actor=native.tk_actor(value.id if value else 0))
    if isinstance(value, (tuple, list)) and len(value) == 3:
        return native.tk_value(native.VEC, vec=native.tk_vec(*map(float, value)))
    raise TypeError(f"a script takes a number, a bool, a text, three numbers or an actor, "
                    f"and not {value!r:.80}")


def parameter_text(value: Any) -> str:
    """As -D takes it. A tuple is a vec, and any other sequence is a list."""
    value = plain(value)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str):
        return value
    if not isinstance(value, Iterable):
        return str(value)
    items = ", ".join(f'"{item}"' if isinstance(item, str) else parameter_text(item)
                      for item in value)
    return f"({items})" if isinstance(value, tuple) else f"[{items}]"


def world_options(host: native.tk_host, params: Optional[Mapping[str, Any]], seed: int,
                  filming: bool, size: Optional[tuple[int, int]] = None,
                  fps: Optional[float] = None) -> native.tk_world_options:
    # ctypes would wrap a number that does not fit, and say nothing.
    if not 0 <= seed < 2**64:
        raise UsageError("a seed is from 0 to 2**64 - 1")
    if size and not all(0 < side < 2**31 for side in size):
        raise UsageError("a size is two whole numbers over 0")
    pairs = [native.tk_definition(native.encode(name), native.encode(parameter_text(value)))
             for name, value in (params or {}).items()]
    options: native.tk_world_options = native.library().tk_world_defaults()
    options.definitions = (native.tk_definition * len(pairs))(*pairs)
    options.definition_count = len(pairs)
    options.host, options.seed, options.filming, options.fps = host, seed, filming, fps or 0
    options.width, options.height = size or (0, 0)
    return options
