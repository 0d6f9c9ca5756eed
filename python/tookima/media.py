"""Films and pages, which a notebook shows in place."""
import base64
import html
import os
import secrets
from dataclasses import dataclass, field
from typing import Optional

from .program import Path

MEDIA_TYPES = {".mp4": "video/mp4", ".webm": "video/webm", ".gif": "image/gif", ".png": "image/png"}


def save_whole(path: Path, data: bytes) -> None:
    """The file gets its name only when it is whole, so a failure leaves the earlier one."""
    target = os.path.realpath(path)
    part = os.path.join(os.path.dirname(target), f".tookima-{secrets.token_hex(8)}.part")
    try:
        with open(part, "xb") as file:
            file.write(data)
        os.replace(part, target)
    finally:
        if os.path.exists(part):
            os.remove(part)


@dataclass(frozen=True)
class Film:
    """A video or a contact sheet. A folder of frames has a path and no data."""
    path: Optional[str]
    media_type: str = ""
    data: bytes = field(default=b"", repr=False)

    def save(self, path: Path) -> None:
        if not self.data:
            raise ValueError(f"the frames are already in the folder {self.path}")
        save_whole(path, self.data)

    def _repr_html_(self) -> Optional[str]:
        source = f"data:{self.media_type};base64,{base64.b64encode(self.data).decode()}"
        if self.media_type.startswith("video"):
            return f'<video controls loop style="max-width: 100%" src="{source}"></video>'
        return f'<img style="max-width: 100%" src="{source}">' if self.data else None


@dataclass(frozen=True)
class Page:
    """One HTML file with a run's film and timeline, and a study's figures."""
    html: str = field(repr=False)

    def save(self, path: Path) -> None:
        save_whole(path, self.html.encode())

    def _repr_html_(self) -> str:
        return ('<iframe sandbox="allow-scripts" style="width: 100%; height: 800px; border: 0" '
                f'srcdoc="{html.escape(self.html)}"></iframe>')
