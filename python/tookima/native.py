"""The structures and functions of tookima.h that the package uses, under their own names."""
import functools
import os
from ctypes import (CDLL, CFUNCTYPE, POINTER, Structure, c_bool, c_char_p, c_double, c_int,
                    c_int64, c_size_t, c_uint32, c_uint64, c_void_p)
from pathlib import Path
from typing import Any

from .errors import TookimaError

OK, FAILED, BAD_CALL, CANCELLED = range(4)
NOTE, WARNING, ERROR = range(3)
NONE, NUMBER, BOOL, TEXT, VEC, ACTOR, LIST = range(7)
CSV, JSON, TABLE = range(3)
PARTS, SERIES = range(2)
COUNT_MACHINES = 0

tk_room = c_uint64 * 8
Progress = CFUNCTYPE(c_bool, c_void_p, c_size_t, c_size_t)
Body = CFUNCTYPE(None, c_void_p)


class tk_message(Structure):
    _fields_ = [("severity", c_int), ("text", c_char_p), ("file", c_char_p), ("line", c_int),
                ("column", c_int), ("end_line", c_int), ("end_column", c_int),
                ("formatted", c_char_p)]


OnMessage = CFUNCTYPE(None, c_void_p, POINTER(tk_message))
OnPrint = CFUNCTYPE(None, c_void_p, c_void_p, c_size_t)


class tk_host(Structure):
    _fields_ = [("message", OnMessage), ("print", OnPrint), ("check_file", c_void_p),
                ("resize", c_void_p), ("context", c_void_p), ("reserved", tk_room)]


class tk_vec(Structure):
    _fields_ = [("x", c_double), ("y", c_double), ("z", c_double)]


class tk_actor(Structure):
    _fields_ = [("id", c_uint64)]


class tk_list(Structure):
    _fields_ = [("length", c_size_t), ("id", c_uint64), ("item_type", c_uint32)]


class tk_value(Structure):
    _fields_ = [("type", c_int), ("number", c_double), ("truth", c_bool), ("text", c_char_p),
                ("vec", tk_vec), ("actor", tk_actor), ("list", tk_list)]


class tk_script(Structure):
    _fields_ = [("path", c_char_p), ("text", c_char_p)]


class tk_function(Structure):
    _fields_ = [("name", c_char_p), ("body", Body), ("data", c_void_p)]


class tk_program_options(Structure):
    _fields_ = [("scripts", POINTER(tk_script)), ("script_count", c_size_t),
                ("functions", POINTER(tk_function)), ("function_count", c_size_t),
                ("find_body", c_void_p), ("find_context", c_void_p), ("host", tk_host),
                ("replay", c_char_p), ("reserved", tk_room)]


class tk_definition(Structure):
    _fields_ = [("name", c_char_p), ("value", c_char_p)]


class tk_world_options(Structure):
    _fields_ = [("seed", c_uint64), ("definitions", POINTER(tk_definition)),
                ("definition_count", c_size_t), ("fps", c_double), ("width", c_int),
                ("height", c_int), ("filming", c_bool), ("timeline", c_bool), ("endless", c_bool),
                ("check_wiring", c_bool), ("host", tk_host), ("warmup", c_double),
                ("replication", c_int64), ("reserved", c_uint64 * 6)]


class tk_settings(Structure):
    _fields_ = [("start", c_double), ("end", c_double), ("fps", c_double),
                ("frame_count", c_int64), ("width", c_int), ("height", c_int),
                ("reserved", tk_room)]


class tk_quality(Structure):
    _fields_ = [("samples_per_pixel", c_int), ("threads", c_int), ("reserved", tk_room)]


class tk_film_options(Structure):
    _fields_ = [("path", c_char_p), ("quality", tk_quality), ("frame_count", c_int64),
                ("completes_run", c_bool), ("wrote", c_void_p), ("context", c_void_p),
                ("reserved", tk_room)]


class tk_machine_info(Structure):
    _fields_ = [("name", c_char_p), ("is_private", c_bool), ("class_number", c_size_t),
                ("state", c_size_t), ("is_blocked", c_bool), ("timer", c_double),
                ("reserved", tk_room)]


class tk_sweep(Structure):
    _fields_ = [("name", c_char_p), ("values", POINTER(c_char_p)), ("value_count", c_size_t)]


class tk_study_options(Structure):
    _fields_ = [("world", tk_world_options), ("title", c_char_p), ("sweeps", POINTER(tk_sweep)),
                ("sweep_count", c_size_t), ("replications", c_int64),
                ("first_replication", c_int64), ("warmup", c_double), ("events", c_char_p),
                ("threads", c_int), ("shard", c_int64), ("shards", c_int64),
                ("checksums", c_void_p), ("progress", Progress), ("context", c_void_p),
                ("reserved", tk_room)]


class tk_study_shape(Structure):
    _fields_ = [("sweep_count", c_size_t), ("design_count", c_size_t),
                ("replication_count", c_size_t), ("figure_count", c_size_t), ("from_", c_double),
                ("to", c_double), ("reserved", tk_room)]


class tk_figure(Structure):
    _fields_ = [("subject", c_char_p), ("measure", c_char_p), ("is_in_design", c_bool),
                ("mean", c_double), ("half_width", c_double), ("difference", c_double),
                ("difference_half_width", c_double), ("reserved", tk_room)]


class tk_page_film(Structure):
    _fields_ = [("mp4", c_char_p), ("size", c_size_t), ("first_frame", c_int64),
                ("frame_count", c_int64), ("reserved", tk_room)]


class tk_verify_options(Structure):
    _fields_ = [("outside", POINTER(c_char_p)), ("outside_count", c_size_t),
                ("max_states", c_size_t), ("max_bytes", c_size_t), ("trials", c_size_t),
                ("control_only", c_bool), ("progress", Progress), ("context", c_void_p),
                ("timed", c_bool), ("reserved", c_uint64 * 7)]


class tk_findings(Structure):
    _fields_ = [("verdict", c_int), ("states", c_size_t), ("trials", c_size_t),
                ("loop_start", c_size_t), ("has_replay", c_bool), ("report", c_char_p),
                ("reserved", tk_room)]


class tk_remark(Structure):
    _fields_ = [("text", c_char_p), ("file", c_char_p), ("line", c_int), ("column", c_int),
                ("reserved", tk_room)]


# The result and then the parameters of each function. Every pointer is an address.
ADDRESS = c_void_p
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "tk_version": (c_char_p,),
    "tk_list_item": (tk_value, ADDRESS, tk_list, c_size_t),
    "tk_compile": (c_int, ADDRESS, ADDRESS),
    "tk_program_free": (None, ADDRESS),
    "tk_world_defaults": (tk_world_options,),
    "tk_open": (c_int, ADDRESS, ADDRESS, ADDRESS),
    "tk_close": (None, ADDRESS),
    "tk_world_settings": (tk_settings, ADDRESS),
    "tk_time": (c_double, ADDRESS),
    "tk_advance": (c_int, ADDRESS, c_double),
    "tk_finish": (c_int, ADDRESS),
    "tk_raise": (c_int, ADDRESS, c_char_p),
    "tk_load_events": (c_int, ADDRESS, c_char_p),
    "tk_find_actor": (c_int, ADDRESS, c_char_p, ADDRESS),
    "tk_get": (c_int, ADDRESS, tk_actor, c_char_p, ADDRESS),
    "tk_set": (c_int, ADDRESS, tk_actor, c_char_p, tk_value),
    "tk_read": (c_int, ADDRESS, c_char_p, ADDRESS),
    "tk_count": (c_size_t, ADDRESS, c_int),
    "tk_machine_at": (c_int, ADDRESS, c_size_t, ADDRESS),
    "tk_render": (c_int, ADDRESS, tk_quality, ADDRESS, c_size_t),
    "tk_film_check": (c_int, ADDRESS),
    "tk_film_open": (c_int, ADDRESS, ADDRESS),
    "tk_film_add": (c_int, ADDRESS, c_int64),
    "tk_film_finish": (c_int, ADDRESS),
    "tk_film_check_path": (c_bool, c_char_p, ADDRESS, c_size_t),
    "tk_call_world": (ADDRESS, ADDRESS),
    "tk_argument": (tk_value, ADDRESS, c_size_t),
    "tk_return": (None, ADDRESS, tk_value),
    "tk_fail": (None, ADDRESS, c_char_p),
    "tk_wait": (None, ADDRESS, c_double),
    "tk_stage": (c_int64, ADDRESS),
    "tk_memory": (ADDRESS, ADDRESS, c_size_t),
    "tk_study_open": (c_int, ADDRESS, ADDRESS, ADDRESS),
    "tk_study_record": (c_int, ADDRESS, c_int, ADDRESS),
    "tk_study_run": (c_int, ADDRESS),
    "tk_study_close": (None, ADDRESS),
    "tk_study_first_options": (tk_world_options, ADDRESS),
    "tk_study_watch": (c_int, ADDRESS, ADDRESS, c_bool),
    "tk_study_get_shape": (tk_study_shape, ADDRESS),
    "tk_study_design": (c_int, ADDRESS, c_size_t, c_size_t, ADDRESS),
    "tk_study_figure": (c_int, ADDRESS, c_size_t, c_size_t, ADDRESS),
    "tk_study_value": (c_int, ADDRESS, c_size_t, c_size_t, c_size_t, ADDRESS),
    "tk_study_write": (c_int, ADDRESS, c_int, ADDRESS),
    "tk_study_write_page": (c_int, ADDRESS, ADDRESS, ADDRESS),
    "tk_verify_defaults": (tk_verify_options,),
    "tk_verify": (c_int, ADDRESS, ADDRESS, ADDRESS),
    "tk_verification_findings": (tk_findings, ADDRESS),
    "tk_verification_remark": (c_bool, ADDRESS, c_int, c_size_t, ADDRESS),
    "tk_verification_save_replay": (c_int, ADDRESS, c_char_p),
    "tk_verification_free": (None, ADDRESS),
    # The C library's, for the calls that write to a stream.
    "fopen": (ADDRESS, c_char_p, c_char_p),
    "ferror": (c_int, ADDRESS),
    "fclose": (c_int, ADDRESS),
}


def library_path() -> str:
    """`make install` leaves a note of where it put the library, which the loader may not know."""
    note = Path(__file__).with_name("library_path.txt")
    installed = note.read_text().strip() if note.exists() else ""
    return os.environ.get("TOOKIMA_LIBRARY") or (
        installed if os.path.exists(installed) else "libtookima.so.0")


@functools.cache
def library() -> CDLL:
    try:
        loaded = CDLL(library_path())
        for name, (result, *parameters) in PROTOTYPES.items():
            function = getattr(loaded, name)
            function.restype, function.argtypes = result, parameters
    except (OSError, AttributeError) as cause:
        raise TookimaError(f"libtookima is missing or too old ({cause}); install tookima, or set "
                           "TOOKIMA_LIBRARY to the library's path") from cause
    return loaded


def version() -> str:
    """The version of the library that is loaded."""
    return decode(library().tk_version())


def encode(text: str) -> bytes:
    if "\0" in text:
        raise ValueError("a text for tookima cannot hold a NUL character")
    return text.encode("utf-8", "surrogateescape")


def decode(text: bytes) -> str:
    return text.decode("utf-8", "replace")
