"""What a notebook shows. It needs no widgets, so it works in any front end of an IPython kernel."""

import sys
import uuid
from collections.abc import Sequence
from html import escape

#: A notebook keeps its output, and grows slow with much more.
_MOST_PAGE_CHARACTERS = 20_000_000


def is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Panel:
    """A place in a cell's output that can be redrawn."""

    def __init__(self) -> None:
        self._id = uuid.uuid4().hex
        self._is_shown = False

    def show(self, html: str, text: str) -> None:
        content = {"text/html": html, "text/plain": text}
        sys.modules["IPython.display"].display(content, raw=True, display_id=self._id, update=self._is_shown)
        self._is_shown = True

    def clear(self) -> None:
        self.show("", "")


def framed_page(page: str) -> str:
    """The sandbox keeps the report's script and styles apart from the notebook's."""
    if len(page) > _MOST_PAGE_CHARACTERS:
        return "<p>The report is too large for a notebook. Give <code>out</code>, and open its report.html.</p>"
    return (
        '<iframe title="Blockwalk report" sandbox="allow-scripts allow-downloads" '
        f'style="width: 100%; height: 900px; border: 0; background: white" srcdoc="{escape(page)}"></iframe>'
    )


def html_lines(lines: Sequence[str]) -> str:
    return "".join(f"<div>{escape(line)}</div>" for line in lines)


def html_table(table: object) -> str:
    """pandas and Polars both draw their own, unless the user has turned that off."""
    draw = getattr(table, "_repr_html_", None)
    return str((draw and draw()) or f"<pre>{escape(str(table))}</pre>")
