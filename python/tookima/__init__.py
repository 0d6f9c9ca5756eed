"""Runs, measures, verifies and films tookima scripts. docs/python.md is the manual."""
from .errors import ScriptError, ScriptWarning, TookimaError, UsageError
from .media import Film, Page
from .native import version
from .program import Program
from .studies import Figure, Study, page, study
from .values import Actor
from .verification import Remark, Verification, verify
from .world import World, film

__all__ = ["Actor", "Figure", "Film", "Page", "Program", "Remark", "ScriptError", "ScriptWarning",
           "Study", "TookimaError", "UsageError", "Verification", "World", "film", "page", "study",
           "verify", "version"]
