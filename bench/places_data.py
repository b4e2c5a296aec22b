"""Makes the inputs of the events and overlay benchmarks."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.csv
import shapely

random = np.random.default_rng(2015)


def read_regions(path: str) -> gpd.GeoDataFrame:
    lines = iter(Path(path).read_text().splitlines())
    ids, shapes = [], []
    for region in filter(None, lines):
        rings = [[next(lines).split() for _ in range(int(next(lines)))] for _ in range(int(next(lines)))]
        ids.append(region.strip())
        parts = [shapely.make_valid(shapely.Polygon(np.array(ring, dtype=float))) for ring in rings]
        shape = parts[0]
        for part in parts[1:]:
            shape = shape.symmetric_difference(part)
        shapes.append(shape)
    return gpd.GeoDataFrame({"zip": ids}, geometry=shapes, crs=4326)


def make_events(folder: Path, count: int, regions: str) -> None:
    """A month of trips in no order, thickest in Midtown."""
    read_regions(regions).to_parquet(folder / "regions.parquet")
    spread = np.where(random.random(count) < 0.8, 0.025, 0.09)
    table = pa.table(
        {
            "pickup": np.datetime64("2015-01-01T00:00:00") + random.integers(0, 31 * 86400, count),
            "passengers": random.integers(1, 7, count),
            "lon": np.round(-73.97 + spread * random.standard_normal(count), 8),
            "lat": np.round(40.75 + spread * random.standard_normal(count), 8),
            "fare": random.integers(250, 6000, count) / 100,
        }
    )
    pyarrow.csv.write_csv(table, folder / "trips.csv")


def make_layer(path: Path, count: int) -> None:
    """Voronoi cells with wavy edges of about 75 points, which neighbours share."""
    side = 1000 * count**0.5
    frame = shapely.box(0, 0, side, side)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(side * random.random((count, 2))), extend_to=frame))
    cells = shapely.segmentize(shapely.intersection(cells, frame), 55.5)
    cells = shapely.transform(cells, lambda points: np.round(points + 8 * np.sin(points[:, ::-1] / 37), 3))
    cells = np.where(shapely.is_valid(cells), cells, shapely.buffer(cells, 0))
    gpd.GeoDataFrame({"id": [f"{path.stem[0]}{n}" for n in range(count)]}, geometry=cells, crs=5070).to_file(path)
    print(f"{path}: {shapely.get_num_coordinates(cells).mean():.0f} points a shape", file=sys.stderr)


if sys.argv[1] == "events":
    make_events(Path(sys.argv[2]), int(sys.argv[3]), sys.argv[4])
else:
    for name in ("source.shp", "target.shp"):
        make_layer(Path(sys.argv[2]) / name, int(sys.argv[3]))
