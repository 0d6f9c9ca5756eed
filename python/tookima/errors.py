"""What goes wrong, with its place in the script."""
from typing import Optional


class TookimaError(Exception):
    """The text is the library's whole report. The members describe its first error."""

    def __init__(self, report: str, message: str = "", file: Optional[str] = None,
                 line: int = 0, column: int = 0) -> None:
        super().__init__(report)
        self.message = message or report
        self.file = file
        self.line = line
        self.column = column


class ScriptError(TookimaError):
    """A fault in a script or its files, found while compiling or running."""


class UsageError(TookimaError, ValueError):
    """A call that does not fit, such as an unknown name. Nothing has changed."""


class ScriptWarning(UserWarning):
    """A warning about a script, or a note such as that a run has locked up."""
