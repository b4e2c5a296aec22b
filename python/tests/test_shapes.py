"""GeoDataFrames in `transfer`, in levels of shapes and in maps."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import polars as pl
import pytest
from shapely import Point, box
from support import EXAMPLES, failure_of, figures, quietly, real_data

import blockwalk

IDS = {"source_id": "GEOID", "target_id": "WARD"}


def strips(edges, **columns):
    """In metres, in St. Louis."""
    shapes = [box(744_000 + left, 4_280_000, 744_000 + right, 4_281_000) for left, right in edges]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=26915)


TRACTS = strips([(0, 2000), (2000, 4000)], GEOID=["001", "002"], POP=[100, 40])
WARDS = strips([(0, 3000), (3000, 4000)], WARD=["01", "NA"], NAME=["=West", None])


@pytest.mark.parametrize(
    "crs", [26915, 4326, 4269, "ESRI:102696", "+proj=aea +lat_1=30 +lat_2=45 +lon_0=-90 +datum=NAD83"]
)
def test_the_table_has_the_shapes_and_the_system_of_the_target(crs):
    target = WARDS.to_crs(crs)
    table = quietly(blockwalk.transfer, TRACTS, target, **IDS, sum="POP", keep="NAME").table
    assert (table["WARD"].tolist(), table["NAME"].fillna("none").tolist()) == (["01", "NA"], ["=West", "none"])
    assert table["POP"].tolist() == pytest.approx([120, 20], abs=0.05)
    assert table.crs == target.crs
    assert table.to_crs(WARDS.crs).hausdorff_distance(WARDS).max() < 0.01


def test_the_active_geometry_counts_and_the_id_may_be_the_index():
    target = WARDS.assign(outline=WARDS.geometry, geometry=WARDS.centroid).set_geometry("outline").set_index("WARD")
    result = blockwalk.transfer(TRACTS.set_axis([9, 3]), target, **IDS, sum=["POP"], frames="polars")
    assert result.table.rows() == [("01", 120, 100, 140), ("NA", 20, 0, 40)]
    assert (result.ledger[0]["allocated"], result.uncovered_share) == (140, 0)


def test_a_missing_value_empties_its_targets_and_numeric_ids_become_text():
    source, target = TRACTS.assign(POP=[float("nan"), 40]), WARDS.assign(WARD=[1.0, 2.0])
    with pytest.warns(blockwalk.BlockwalkWarning, match="POP is missing in 1 source unit"):
        table = blockwalk.transfer(source, target, **IDS, sum="POP").table
    assert (table["WARD"].tolist(), table["POP"].fillna(-1).tolist()) == (["1", "2"], [-1, 20])


def test_files_and_frames_of_wkb_need_no_geopandas():
    TRACTS.to_file("tracts.gpkg")
    WARDS.to_file("wards.shp")
    table = blockwalk.transfer("tracts.gpkg", Path("wards.shp"), **IDS, sum="POP", threads=2).table
    assert (type(table), table["POP"].tolist()) == (pd.DataFrame, [120, 20])
    source = pl.from_pandas(pd.DataFrame(TRACTS.to_wkb()))
    table = blockwalk.transfer(source, "wards.shp", **IDS, sum="POP", source_crs="EPSG:26915").table
    assert (type(table), table["POP"].to_list()) == (pl.DataFrame, [120, 20])


def test_a_population_may_be_points_or_a_table_of_them():
    places = [Point(744_000 + x, 4_280_500) for x in (500, 2500, 3500)]
    points = gpd.GeoDataFrame({"N": [5, 1, 3]}, geometry=places, crs=26915).to_crs(4326)
    table = pd.DataFrame({"N": points["N"], "x": points.geometry.x, "y": points.geometry.y})
    for options in ({"population": points}, {"population": table, "longitude": "x", "latitude": "y"}):
        result = blockwalk.transfer(TRACTS, WARDS, **IDS, sum="POP", count="N", **options)
        assert result.table["POP"].tolist() == [110, 30]


def test_errors_name_the_frame():
    error = failure_of(blockwalk.transfer, TRACTS, WARDS, **IDS, sum="POPS")
    assert (error.code, error.file) == ("UNKNOWN_COLUMN", "data frame source")
    unplaced = TRACTS.set_crs(None, allow_override=True)
    assert failure_of(blockwalk.transfer, unplaced, WARDS.to_crs(4326), **IDS, sum="POP").code == "LAYERS_APART"


def test_a_frame_serves_as_a_level_of_shapes_and_as_a_map(temporary):
    blocks = pd.DataFrame({"id": ["a", "b"], "N": [7, 2]})
    centres = gpd.GeoSeries([Point(744_000 + x, 4_280_500) for x in (500, 3500)], crs=26915).to_crs(4326)
    header = {"file": blocks.assign(INTPTLAT=centres.y, INTPTLON=centres.x), "id": "id"}
    job = {
        "target": {"year": 2020, "header": header, "levels": {"shapes": {"shapes": WARDS, "id": "WARD"}}},
        "releases": [{"year": 2020, "source": {"file": blocks, "id": "id"}, "variables": {"N": ["N"]}}],
    }
    assert figures(blockwalk.run(job).tables["shapes"], "N_2020") == {"01": 7, "NA": 2}

    folder = EXAMPLES / "neighborhoods"
    shapes = gpd.read_file(folder / "neighborhoods.geojson")
    page = quietly(blockwalk.run, folder / "job.json", shapes=shapes, shape_id="ID").html
    from_file = quietly(blockwalk.run, folder / "job.json", shapes=folder / "neighborhoods.geojson", shape_id="ID").html
    assert page == from_file
    assert str(temporary) not in page


def test_frames_of_st_louis_give_the_figures_that_areal_publishes():
    folder = real_data("st-louis")
    tracts, wards = (gpd.read_file(next(folder.glob(f"*{name}*"))) for name in ("race", "wards"))
    table = quietly(blockwalk.transfer, tracts, wards, **IDS, sum="TOTAL_E", rescale=True).table
    expected = pd.read_csv(folder / "expected.csv", dtype={"WARD": str}).set_index("WARD").iloc[:, 0]
    assert table.set_index("WARD")["TOTAL_E"].to_dict() == pytest.approx(expected.to_dict(), abs=0.02)
