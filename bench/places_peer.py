"""The events job in GeoPandas and the overlay in tobler, each from its files to a CSV file."""

import sys
import time
from pathlib import Path

import geopandas as gpd
import pandas as pd
from tobler.area_weighted.area_interpolate import _area_tables_binning
from usage import note_usage


def events(folder: Path) -> pd.DataFrame:
    regions = gpd.read_parquet(folder / "regions.parquet")
    trips = pd.read_csv(folder / "trips.csv", usecols=["pickup", "lon", "lat", "fare"], engine="pyarrow")
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(trips.lon, trips.lat), crs=regions.crs)
    # With the regions on the left, each is prepared once and tried against a tree of the points.
    first = gpd.sjoin(regions[["geometry"]], points, predicate="intersects").reset_index(names="region").groupby("index_right").region.min()
    trips["region"] = first.reindex(trips.index, fill_value=-1)
    cells = trips.groupby([trips.pickup.dt.floor("D"), "region"]).fare.agg(["size", "sum"]).reset_index()
    cells["region"] = cells.region.map(regions.zip).fillna("")
    return cells.groupby(["pickup", "region"]).sum().reset_index()


def overlay(folder: Path) -> pd.DataFrame:
    source, target = (gpd.read_file(folder / name) for name in ("source.shp", "target.shp"))
    table = _area_tables_binning(source, target, "auto").tocoo()
    shares = table.data / source.area.to_numpy()[table.row]
    ids = {"from": source["id"].to_numpy()[table.row], "to": target["id"].to_numpy()[table.col]}
    return pd.DataFrame({**ids, "weight": shares, "area": shares})


start = time.perf_counter()
{"events": events, "overlay": overlay}[sys.argv[1]](Path(sys.argv[2])).to_csv(sys.argv[3], index=False)
note_usage(sys.argv[1], workSeconds=time.perf_counter() - start)
