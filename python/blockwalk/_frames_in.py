"""Writes a frame as Parquet, which keeps text as text and every digit of a float."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pandas as pd
from pandas.api.extensions import ExtensionArray
from pandas.api.types import infer_dtype, is_bool_dtype, is_complex_dtype, is_numeric_dtype

from ._errors import BlockwalkError
from ._types import kind_of

if TYPE_CHECKING:
    import polars as pl

    from ._types import Frame

#: Python objects that Parquet stores as they are.
_STORED_OBJECTS = {"string", "bytes", "boolean", "decimal", "date"}
_NUMBER_OBJECTS = {"integer", "floating", "mixed-integer-float"}


def write_frame(frame: Frame, path: Path, *, is_layer: bool) -> None:
    """Only a layer keeps its shapes."""
    try:
        if kind_of(frame) == "polars":
            _write_polars(cast("pl.DataFrame | pl.LazyFrame", frame), path)
        else:
            _write_pandas(cast(pd.DataFrame, frame), path, is_layer)
    except OSError as error:
        raise BlockwalkError("WRITE_FAILED", f"cannot be copied to the temporary folder: {error}", path.name) from error


def _write_polars(given: pl.DataFrame | pl.LazyFrame, path: Path) -> None:
    import polars as pl

    frame = given.collect() if isinstance(given, pl.LazyFrame) else given
    _check_names(frame.columns, path.name)
    columns = []
    for column in frame.get_columns():
        if column.dtype.is_float():
            column = column.fill_nan(None)
        elif column.dtype in (pl.Categorical, pl.Enum, pl.Null):
            column = column.cast(pl.String)
        elif column.dtype == pl.Object:
            texts = [None if value is None else str(value) for value in column]
            column = pl.Series(column.name, texts, dtype=pl.String)
        columns.append(column)
    with path.open("wb") as file:
        pl.DataFrame(columns).write_parquet(file, compression="snappy")


def _write_pandas(frame: pd.DataFrame, path: Path, is_layer: bool) -> None:
    if frame.columns.nlevels > 1:
        raise BlockwalkError("UNKNOWN_COLUMN", "its columns have several levels. Give each one name.", path.name)
    named = [(str(name), column.array) for name, column in frame.items()]
    taken = {name for name, _ in named}
    levels = [(at, str(name)) for at, name in enumerate(frame.index.names) if name is not None]
    named[:0] = [(name, frame.index.get_level_values(at).array) for at, name in levels if name not in taken]
    _check_names([name for name, _ in named], path.name)

    shapes = {name: column for name, column in named if column.dtype.name == "geometry"}
    table = pd.DataFrame({name: _stored(column) for name, column in named if name not in shapes}, copy=False)
    if is_layer and shapes:
        import geopandas as gpd

        active = str(frame.active_geometry_name) if isinstance(frame, gpd.GeoDataFrame) else next(iter(shapes))
        if active not in shapes:
            raise BlockwalkError("BAD_SHAPE", "it has no active geometry. Choose one with set_geometry.", path.name)
        table[active] = shapes[active]
        table = gpd.GeoDataFrame(table, geometry=active)
    with path.open("wb") as file:
        table.to_parquet(file, index=False)


def _check_names(names: Sequence[str], frame: str) -> None:
    if not names:
        raise BlockwalkError("UNREADABLE_FILE", "it has no columns", frame)
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise BlockwalkError("UNKNOWN_COLUMN", f'it has {count} columns called "{name}"', frame)


def _stored(given: ExtensionArray) -> ExtensionArray:
    """A column's values in a type that Parquet has. None, NaN, NaT and NA all become null."""
    column = pd.Series(given, dtype=object if given.dtype.name == "object" else None, copy=False)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    elif isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    dtype = column.dtype
    if dtype.name == "float16":
        return column.astype("float32").array
    is_number = is_bool_dtype(dtype) or (is_numeric_dtype(dtype) and not is_complex_dtype(dtype))
    if is_number or isinstance(dtype, pd.StringDtype):
        return cast(ExtensionArray, column.array)
    values = column.astype(object).where(column.notna(), None)
    held = infer_dtype(values, skipna=True)
    if held in _STORED_OBJECTS:
        return pd.arrays.NumpyExtensionArray(values.to_numpy(dtype=object))
    if held in _NUMBER_OBJECTS and (values.dropna().astype("float64").abs() < 2**53).all():
        return values.astype("Int64" if held == "integer" else "float64").array
    # The engine reads text as it reads CSV, so a number among words keeps its value.
    return pd.array([None if value is None else str(value) for value in values], dtype="string")
