"""One call of the engine, with the temporary folder that holds its frames."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ._bridge import Message, exchange
from ._documents import as_path, with_texts
from ._errors import BlockwalkError, warn
from ._progress import Progress, listening
from ._types import FrameKind, kind_of

if TYPE_CHECKING:
    from ._types import Frame

_UNFIT_IN_FILE_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.|[. ]$')
_MOST_NAME_BYTES = 200


class Call:
    def __init__(self, scratch: Path, options: Mapping[str, object]) -> None:
        self.scratch = scratch
        #: Nothing but frames is kept here, since their names are the user's.
        self.frame_folder = scratch / "frames"
        #: By the paths of their files.
        self.frames: dict[str, Frame] = {}
        #: The warnings given so far.
        self.warnings: list[str] = []
        self._options = options
        self._paths: dict[tuple[int, bool], str] = {}
        self.frame_folder.mkdir()

    def path_of(self, given: object, role: str, *, is_layer: bool = False) -> str:
        """A path as it is, or that of a file made from a frame. Messages name the frame by its `role`."""
        if kind_of(given) is None:
            return as_path(given, role, "a path or a data frame")
        key = (id(given), is_layer)
        if key not in self._paths:
            self._paths[key] = self._write(given, _UNFIT_IN_FILE_NAME.sub("_", f"data frame {role}"), is_layer)
        return self._paths[key]

    def paths_of(self, given: object, role: str) -> list[str]:
        """Of a path, a frame, a dict of frames by their names, or a list of those."""
        if isinstance(given, Mapping):
            return [self._named(frame, name) for name, frame in given.items()]
        if isinstance(given, Sequence) and not isinstance(given, (str, bytes)):
            return [path for at, item in enumerate(given) for path in self.paths_of(item, f"{role}[{at}]")]
        return [self.path_of(given, role)]

    def kind_wanted(self) -> FrameKind:
        """Polars comes out where nothing else went in."""
        asked = self._options.get("frames")
        if asked is not None:
            return cast(FrameKind, asked)
        return (
            "polars" if {kind_of(frame) for frame in self.frames.values()} - {"geopandas"} == {"polars"} else "pandas"
        )

    def ask(self, name: str, **arguments: object) -> object:
        with listening(cast("bool | Callable[[Progress], object] | None", self._options.get("progress"))) as show:

            def hear(message: Message) -> None:
                if "warning" in message:
                    self.warn([message["warning"]])
                else:
                    stage, subject, fraction = (message["progress"][key] for key in ("stage", "subject", "fraction"))
                    show(Progress(str(stage), self.shown(str(subject)), cast(float, fraction)))

            last = exchange({"name": name, **arguments}, self.scratch, hear)
        if "fault" in last:
            raise self.error_of(last["fault"])
        return last["result"]

    def warn(self, messages: Sequence[str]) -> None:
        fresh = [message for message in map(self.shown, messages) if message not in self.warnings]
        self.warnings += fresh
        warn(fresh)

    def shown(self, text: str) -> str:
        """Without the temporary folder, which leaves a frame's name."""
        return text.replace(f"{self.frame_folder}{os.sep}", "").replace(f"{self.scratch}{os.sep}", "")

    def all_shown(self, value: object) -> object:
        return with_texts(value, self.shown)

    def error_of(self, fault: Mapping[str, object]) -> BlockwalkError:
        file, line = cast("str | None", fault.get("file")), cast("int | None", fault.get("line"))
        reason = self.shown(str(fault["reason"]))
        if file is not None and line is not None and str(self.frame_folder / file) in self.frames and line > 1:
            reason = f"{reason} (line {line} is the frame's row {line - 2}, counted from 0)"
        return BlockwalkError(str(fault["code"]), reason, file and self.shown(file), line)

    def _named(self, frame: object, name: object) -> str:
        if kind_of(frame) is None:
            raise BlockwalkError("BAD_OPTION", f"{name!r} must name a data frame. Give a path without a name.")
        if not isinstance(name, str) or name == "" or _UNFIT_IN_FILE_NAME.search(name):
            raise BlockwalkError("BAD_OPTION", f"{name!r} cannot name a data frame. Use text that could name a file.")
        return self._write(frame, name, is_layer=False)

    def _write(self, frame: object, name: str, is_layer: bool) -> str:
        # pandas is loaded only now, so that the command starts without it.
        from ._frames_in import write_frame

        path = self.frame_folder / name
        if len(name.encode()) > _MOST_NAME_BYTES:
            raise BlockwalkError("BAD_OPTION", f"{name!r} is too long a name for a data frame")
        if path.exists():
            raise BlockwalkError("BAD_OPTION", f"two data frames are called {name!r}")
        self.frames[str(path)] = cast("Frame", frame)
        write_frame(self.frames[str(path)], path, is_layer=is_layer)
        return str(path)


@contextmanager
def calling(options: Mapping[str, object]) -> Iterator[Call]:
    parent = options.get("temp_dir")
    folder = None if parent is None else os.path.abspath(as_path(parent, "temp_dir"))
    try:
        temporary = tempfile.TemporaryDirectory(prefix="blockwalk-python-", dir=folder, ignore_cleanup_errors=True)
    except OSError as error:
        raise BlockwalkError("WRITE_FAILED", f"cannot hold temporary files: {error.strerror}", folder) from error
    with temporary as scratch:
        yield Call(Path(scratch), options)
