"""What counts as a path or a data frame."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

FrameKind: TypeAlias = Literal["pandas", "polars", "geopandas"]
FilePath: TypeAlias = "str | os.PathLike[str]"
Frame: TypeAlias = "pd.DataFrame | pl.DataFrame | pl.LazyFrame"
PathOrFrame: TypeAlias = "FilePath | Frame"
NamedFrames: TypeAlias = "Mapping[str, Frame]"
Data: TypeAlias = "PathOrFrame | NamedFrames | Sequence[PathOrFrame | NamedFrames]"

_CLASSES: list[tuple[FrameKind, str]] = [
    ("geopandas", "GeoDataFrame"),
    ("pandas", "DataFrame"),
    ("polars", "DataFrame"),
    ("polars", "LazyFrame"),
]


def kind_of(value: object) -> FrameKind | None:
    """It imports nothing: whoever has a frame has loaded its library."""
    for library, name in _CLASSES:
        if isinstance(value, getattr(sys.modules.get(library), name, ())):
            return library
    return None
