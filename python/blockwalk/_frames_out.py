"""Reads what the engine wrote into frames."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypedDict

import pandas as pd

from ._replies import TableColumn
from ._types import FrameKind

if TYPE_CHECKING:
    import geopandas as gpd
    import polars as pl

#: The apostrophe that src/common/csv.ts puts before a formula. A signed number never gets one.
_GUARD = re.compile(r"^'(?='*[-=+@\t\r][\s\S])(?!'*[-+]([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\Z)")
_WHOLE = re.compile(r"-?[0-9]{1,18}")


class _Precision(TypedDict, total=False):
    float_precision: Literal["round_trip"]


#: Before 3.1 pandas reads the last digit of a float exactly only when asked to. Since then it warns if it is asked.
_EXACT_FLOATS: _Precision = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}


def as_kind(table: pd.DataFrame, kind: FrameKind) -> pd.DataFrame | pl.DataFrame:
    if kind != "polars":
        return table
    import polars as pl

    return pl.from_pandas(table)


def read_level(path: Path, *, is_guarded: bool, has_year: bool) -> pd.DataFrame:
    """CSV and Parquet give equal frames."""
    table = _read_parquet(path) if path.suffix == ".parquet" else _read_csv(path, is_guarded)
    if "name" in table.columns:
        table["name"] = table["name"].mask(table["name"] == "")
    return table.astype({"year": "int64"}) if has_year else table


def _read_parquet(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        return pd.read_parquet(file)


def _read_csv(path: Path, is_guarded: bool) -> pd.DataFrame:
    with path.open(encoding="utf-8", newline="") as file:
        names = next(csv.reader(file))
    labels = names[:2] if names[1:2] == ["name"] else names[:1]
    table = pd.read_csv(
        path,
        dtype={name: "str" if name in labels else "float64" for name in names},
        # "NA" and "null" are ids like any other.
        keep_default_na=False,
        na_values={name: [""] for name in names if name not in labels},
        **_EXACT_FLOATS,
    )
    if not is_guarded:
        return table
    for label in labels:
        if table[label].str.startswith("'").any():
            table[label] = table[label].str.replace(_GUARD, lambda _: "", regex=True)
    return table.rename(columns=lambda name: _GUARD.sub("", name))


def read_without_shapes(path: Path, columns: Sequence[str]) -> pd.DataFrame:
    with path.open("rb") as file:
        return pd.read_parquet(file, columns=list(columns))


def read_with_shapes(path: Path, target: object) -> gpd.GeoDataFrame:
    """In the coordinate system of `target`, if that is a frame which has one."""
    import geopandas as gpd

    layer = gpd.read_parquet(path)
    if not isinstance(target, gpd.GeoDataFrame) or target.crs is None:
        return layer
    # The engine keeps the target's coordinates, but for a system that GeoParquet cannot state.
    is_in_degrees = layer.crs is not None and layer.crs.equals("OGC:CRS84", ignore_axis_order=True)
    return layer.to_crs(target.crs) if is_in_degrees else layer.set_crs(target.crs, allow_override=True)


def read_cells(columns: Sequence[TableColumn], rows: Sequence[Sequence[str | None]]) -> pd.DataFrame:
    """A tabulation's numbers come as text, so whole ones keep all their digits."""
    return pd.concat([_typed(column, [row[at] for row in rows]) for at, column in enumerate(columns)], axis="columns")


def _typed(column: TableColumn, cells: list[str | None]) -> pd.DataFrame:
    def framed(convert: Callable[[str], object], dtype: str) -> pd.DataFrame:
        return pd.DataFrame({column["name"]: [None if cell is None else convert(cell) for cell in cells]}, dtype=dtype)

    is_complete = None not in cells
    if column["type"] == "text":
        return framed(str, "str")
    if column["type"] == "boolean":
        return framed(lambda cell: cell == "true", "bool" if is_complete else "boolean")
    if (is_complete or column["role"] == "group") and all(cell is None or _WHOLE.fullmatch(cell) for cell in cells):
        return framed(int, "int64" if is_complete else "Int64")
    return framed(float, "float64")
