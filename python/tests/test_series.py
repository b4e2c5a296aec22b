import json
from pathlib import Path

import geopandas as gpd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal
from shapely import box
from support import failure_of, printed, quietly

import blockwalk

CHOICES = {"state": "RI", "years": [2010, 2020], "level": "place"}


def test_it_gives_the_table_of_the_command_and_warns_of_a_missing_map(bureau):
    steps = []
    with pytest.warns(blockwalk.BlockwalkWarning, match="no map of level place"):
        result = blockwalk.series(**CHOICES, variables=("POP", "HISPANIC"), out="module", progress=steps.append)
    flags = ["--state", "RI", "--years", "2010,2020", "--level", "place", "--variables", "POP,HISPANIC"]
    printed("blockwalk", "series", *flags, "--out", "command", "--offline")
    assert Path("module/place.csv").read_bytes() == Path("command/place.csv").read_bytes()
    assert list(result.tables["place"].columns[:3]) == ["id", "name", "POP_2010"]
    assert result.tables["place"]["id"].str.fullmatch(r"44\d{5}").all()
    assert steps[0].stage == "download"


def test_without_out_it_downloads_no_map_and_keeps_only_the_cache(bureau):
    table = blockwalk.series(**CHOICES, frames="polars", cache="kept").tables["place"]
    assert (table.schema["id"], table.schema["POP_2020"]) == (pl.String, pl.Float64)
    assert [path.name for path in Path().iterdir()] == ["kept"]
    assert bureau
    assert [path for path in bureau if "cb_" in path] == []


def test_the_job_for_a_frame_of_areas_repeats_after_the_call(bureau):
    areas = gpd.GeoDataFrame({"area": ["01"]}, geometry=[box(-170, 0, -1, 80)], crs=4326)
    options = {"shapes": areas, "shape_id": "area", "level": "state", "report": False, "out": "out"}
    tables = quietly(blockwalk.series, state="RI", years=2020, **options).tables
    assert tables["shapes"][["id", "POP_2020"]].to_numpy().tolist() == [["01", tables["state"]["POP_2020"][0]]]
    assert "blockwalk-python" not in json.dumps(Path("out/job.json").read_text())
    assert_frame_equal(quietly(blockwalk.run, "out/job.json").tables["shapes"], tables["shapes"])


def test_errors_keep_their_codes():
    assert failure_of(blockwalk.series, **CHOICES, variables="MALE").code == "BAD_KEY"
    assert failure_of(blockwalk.series, **CHOICES, retries=0).code == "DOWNLOAD_FAILED"
