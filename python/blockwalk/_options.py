"""Each function's options, which are the command's flags with `_` for `-`. The engine checks their values."""

from __future__ import annotations

import difflib
import importlib.util
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from ._documents import as_path, plain
from ._errors import BlockwalkError

if TYPE_CHECKING:
    from ._progress import Progress
    from ._types import FilePath, PathOrFrame

_PATHS = {"out", "cache", "ddi", "base_dir"}
#: These are not the engine's, or their function passes them on in another form.
_KEPT_IN_PYTHON = {"progress", "frames", "temp_dir", "shapes", "population", "household"}
_ENGINE_NAMES = {"source_id": "from", "target_id": "to"}


class _MachineOptions(TypedDict, total=False):
    threads: int
    memory: float
    temp_dir: FilePath
    progress: bool | Callable[[Progress], object]


class _TableOptions(_MachineOptions, total=False):
    out: FilePath
    format: Literal["csv", "parquet"]
    layout: Literal["column", "row", "file"]
    ids: Literal["geoid", "gisjoin"]
    decimals: int
    integers: bool
    change: bool
    codebook: bool
    formula_guard: bool
    strict: bool
    report: bool


class RunOptions(_TableOptions, total=False):
    base_dir: FilePath
    shapes: PathOrFrame | Sequence[PathOrFrame]
    shape_id: str | Sequence[str]
    shape_name: str | Sequence[str]
    shape_layer: str | Sequence[str]


class SeriesOptions(_TableOptions, total=False):
    state: str | Sequence[str]
    county: str | Sequence[str]
    years: int | Sequence[int]
    acs: int | Sequence[int]
    geography: int
    level: str | Sequence[str]
    shapes: PathOrFrame
    shape_id: str
    shape_name: str
    split_blocks: bool
    variables: str | Sequence[str]
    dollars: int
    crosswalks: Literal["bureau", "nhgis"]
    route: Literal["files", "api"]
    allow_gaps: bool
    name: str
    maps: bool
    cache: FilePath
    offline: bool
    retries: int
    retry_wait: float
    timeout: float


class InitOptions(_MachineOptions, total=False):
    year: int
    variables: Sequence[str]
    tell: Mapping[str, Mapping[str, object]]


class TransferOptions(TypedDict, total=False):
    source_id: str
    target_id: str
    sum: str | Sequence[str]
    mean: str | Sequence[str]
    shares: str | Sequence[str]
    by: str | Sequence[str]
    keep: str | Sequence[str]
    na: str | Sequence[str]
    missing: Literal["empty", "skip"]
    decimals: int
    rescale: bool
    population: PathOrFrame
    population_layer: str
    count: str
    latitude: str
    longitude: str
    whole: bool
    least_cover: float
    overlapping: bool
    sliver: float
    source_crs: str
    target_crs: str
    source_layer: str
    target_layer: str
    threads: int
    temp_dir: FilePath


class TabulateOptions(TypedDict, total=False):
    encoding: str
    s3_endpoint: str
    temp_dir: FilePath


class ImportOptions(TabulateOptions, total=False):
    ddi: FilePath
    record: str
    household: PathOrFrame | Sequence[PathOrFrame]
    join: Mapping[str, str]
    implied: Mapping[str, int]


def checked(options: Mapping[str, object], form: type) -> dict[str, object]:
    """The options that were given. None asks for the default."""
    known = list(form.__annotations__)
    for name, value in options.items():
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            advice = f"Did you mean {near[0]}?" if near else f"There are {', '.join(sorted(known))}."
            raise BlockwalkError("BAD_OPTION", f"{name} is not an option here. {advice}")
        # The engine takes some flags by their truth, and "False" is true.
        is_flag = getattr(form.__annotations__[name], "__forward_arg__", None) == "bool"
        if is_flag and value is not None and not isinstance(plain(value, "BAD_OPTION", name), bool):
            raise BlockwalkError("BAD_OPTION", f"{name} must be True or False")
    return {name: value for name, value in options.items() if value is not None}


def check_frames(frames: str | None, kinds: Sequence[str] = ("pandas", "polars")) -> None:
    """Fails before the work, and not after it."""
    if frames is None:
        return
    if frames not in kinds:
        raise BlockwalkError("BAD_OPTION", f"frames must be one of {', '.join(map(repr, kinds))}")
    if importlib.util.find_spec(frames) is None:
        raise BlockwalkError("BAD_OPTION", f"frames={frames!r} needs that library. Run: pip install {frames}")


def for_engine(options: Mapping[str, object]) -> dict[str, object]:
    return {
        _ENGINE_NAMES.get(name) or re.sub(r"_(.)", lambda mark: mark[1].upper(), name): (
            as_path(value, name) if name in _PATHS else plain(value, "BAD_OPTION", name)
        )
        for name, value in options.items()
        if name not in _KEPT_IN_PYTHON
    }
