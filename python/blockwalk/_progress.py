"""Shows how far a call is, in a notebook or a terminal."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import Protocol

from ._errors import BlockwalkError
from ._notebook import Panel, is_in_notebook

_REDRAW_SECONDS = 0.1
_VERBS = {
    "download": "downloading",
    "read": "reading",
    "rollup": "rolling up",
    "interpolate": "joining",
    "write": "writing",
}


@dataclass(frozen=True)
class Progress:
    """`fraction` rises to 1 over the whole job. The stage "download" comes before the job, and has its own."""

    stage: str
    subject: str
    fraction: float

    def __str__(self) -> str:
        return f"{int(self.fraction * 100)}% {_VERBS.get(self.stage, self.stage)} {self.subject}"


class _Bar(Protocol):
    def draw(self, progress: Progress) -> None: ...
    def clear(self) -> None: ...


class _NotebookBar:
    def __init__(self) -> None:
        self._panel = Panel()

    def draw(self, progress: Progress) -> None:
        bar = f'<progress value="{progress.fraction:.3f}"></progress> {escape(str(progress))}'
        self._panel.show(bar, str(progress))

    def clear(self) -> None:
        self._panel.clear()


class _TerminalBar:
    def __init__(self) -> None:
        self._width = 0

    def draw(self, progress: Progress) -> None:
        # A line that wraps could not be redrawn.
        self._write(str(progress)[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        print(line.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(line)


@contextmanager
def listening(wish: bool | Callable[[Progress], object] | None) -> Iterator[Callable[[Progress], object]]:
    """`wish` is the option `progress`. By default there is a bar wherever someone can see it."""
    if callable(wish):
        yield wish
        return
    if wish not in (None, True, False):
        raise BlockwalkError("BAD_OPTION", "progress must be True, False or a function")
    is_watched = is_in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched if wish is None else wish):
        yield lambda _: None
        return
    bar: _Bar = _NotebookBar() if is_in_notebook() else _TerminalBar()
    drawn_at, drawn_stage = 0.0, ""

    def show(progress: Progress) -> None:
        nonlocal drawn_at, drawn_stage
        if progress.stage != drawn_stage or time.monotonic() - drawn_at >= _REDRAW_SECONDS:
            drawn_at, drawn_stage = time.monotonic(), progress.stage
            bar.draw(progress)

    try:
        yield show
    finally:
        if drawn_stage:
            bar.clear()
