from __future__ import annotations

from typing import TYPE_CHECKING, Literal, cast, overload

from ._call import calling
from ._options import TransferOptions, check_frames, checked, for_engine
from ._replies import TransferReply
from ._results import TransferResult
from ._types import kind_of

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import polars as pl
    from typing_extensions import Unpack

    from ._types import FilePath, PathOrFrame


@overload
def transfer(
    source: PathOrFrame, target: PathOrFrame, *, frames: Literal["geopandas"], **options: Unpack[TransferOptions]
) -> TransferResult[gpd.GeoDataFrame]: ...
@overload
def transfer(
    source: PathOrFrame, target: PathOrFrame, *, frames: Literal["pandas"], **options: Unpack[TransferOptions]
) -> TransferResult[pd.DataFrame]: ...
@overload
def transfer(
    source: PathOrFrame, target: PathOrFrame, *, frames: Literal["polars"], **options: Unpack[TransferOptions]
) -> TransferResult[pl.DataFrame]: ...
@overload
def transfer(
    source: PathOrFrame, target: gpd.GeoDataFrame, *, frames: None = None, **options: Unpack[TransferOptions]
) -> TransferResult[gpd.GeoDataFrame]: ...
@overload
def transfer(
    source: FilePath | pd.DataFrame, target: FilePath, *, frames: None = None, **options: Unpack[TransferOptions]
) -> TransferResult[pd.DataFrame]: ...
@overload
def transfer(
    source: PathOrFrame, target: PathOrFrame, *, frames: None = None, **options: Unpack[TransferOptions]
) -> TransferResult[pd.DataFrame | pl.DataFrame]: ...
def transfer(
    source: PathOrFrame, target: PathOrFrame, *, frames: str | None = None, **options: Unpack[TransferOptions]
) -> TransferResult[pd.DataFrame | pl.DataFrame]:
    """Moves the attributes of one layer of polygons onto another, as estimates with bounds.

    `source_id` and `target_id` name the layers' id fields. The table has the target's shapes if either layer is a
    GeoDataFrame, or with `frames="geopandas"`.
    """
    from ._frames_out import as_kind, read_with_shapes, read_without_shapes

    given = checked(options, TransferOptions)
    check_frames(frames, ("pandas", "polars", "geopandas"))
    with calling({**given, "frames": frames}) as call:
        layers = {
            role: call.path_of(layer, role, is_layer=True) for role, layer in [("source", source), ("target", target)]
        }
        kind = "geopandas" if frames is None and "geopandas" in map(kind_of, (source, target)) else call.kind_wanted()
        out = call.scratch / "result.parquet"
        settings = {**for_engine(given), "out": str(out)}
        if "population" in given:
            # With its columns of latitudes and longitudes, it is read as a table.
            settings["population"] = call.path_of(given["population"], "population", is_layer="latitude" not in given)
        reply = cast(TransferReply, call.ask("transfer", **layers, options=settings))
        call.warn(reply["warnings"])
        table = (
            read_with_shapes(out, None if "target_crs" in given else target)
            if kind == "geopandas"
            else as_kind(read_without_shapes(out, reply["columns"]), kind)
        )
        return TransferResult(table, reply["ledger"], reply["uncoveredShare"], call.warnings)
