"""Puts files in place of the frames in a job."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from ._call import Call
from ._documents import as_path, plain
from ._types import kind_of

# By their whole path, since a variable or a level may be called "file" too.
_TABLE_FIELD = re.compile(r"(target\.header|releases\[\d+]\.(source(\.margins)?|crosswalk(\[\d+])?(\.density)?))\.file")
_LAYER_FIELD = re.compile(r"target\.(shapes\.file|levels\..+\.shapes)")
_GLOB = re.compile(r"[*?[{]")
_SPECIAL_IN_GLOB = re.compile(r"[*?[\]{}()!+@|]")


def stage_job(job: Mapping[str, object], folder: str, call: Call) -> tuple[object, str]:
    """Gives the job as JSON can hold it, and the folder that its paths then start from.

    The engine calls a file what the job does, in the codebook and the report too. So a job with frames starts from
    their folder, where each has a plain name, and its other paths become absolute.
    """

    def stage(given: object, role: str, is_layer: bool) -> object:
        if kind_of(given) is not None:
            return Path(call.path_of(given, role, is_layer=is_layer))
        return as_path(given, role) if isinstance(given, (str, os.PathLike)) else given

    def place(staged: object, _role: str, is_layer: bool) -> object:
        if isinstance(staged, Path):
            return staged.name
        return _absolute(staged, folder, may_be_glob=not is_layer) if isinstance(staged, str) and staged else staged

    staged = _with_files(job, "", stage)
    if not call.frames:
        return plain(staged, "BAD_JOB"), folder
    return plain(_with_files(staged, "", place), "BAD_JOB"), str(call.frame_folder)


def _with_files(value: object, field: str, change: Callable[[object, str, bool], object]) -> object:
    is_layer = _LAYER_FIELD.fullmatch(field) is not None and not isinstance(value, Mapping)
    if is_layer or _TABLE_FIELD.fullmatch(field):
        role = field.removesuffix(".file")
        if isinstance(value, (list, tuple)):
            return [change(item, f"{field}[{at}]", is_layer) for at, item in enumerate(value)]
        return change(value, role, is_layer)
    if isinstance(value, Mapping):
        return {key: _with_files(item, f"{field}.{key}".lstrip("."), change) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_with_files(item, f"{field}[{at}]", change) for at, item in enumerate(value)]
    return value


def _absolute(path: str, folder: str, *, may_be_glob: bool) -> str:
    if os.path.isabs(path):
        return path
    whole = os.path.abspath(os.path.join(folder, path))
    if not may_be_glob or not _GLOB.search(path) or os.path.exists(whole):
        return whole
    start, pattern = Path(os.path.abspath(folder)), os.path.normpath(path).replace(os.sep, "/")
    while pattern.startswith("../"):
        start, pattern = start.parent, pattern[3:]
    # Brackets in the folder's name, as in "Census (new)", are no part of the pattern.
    escaped = _SPECIAL_IN_GLOB.sub(r"\\\g<0>", start.as_posix())
    return f"{escaped.rstrip('/')}/{pattern}"
