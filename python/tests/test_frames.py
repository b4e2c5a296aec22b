"""The many forms that a frame's ids and numbers take."""

from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal
from shapely import Point
from support import NEW, OLD, SPLIT, copy_job, failure_of, figures, people, quietly, split_job

import blockwalk

NUMBERS = [int(each) for each in OLD]
SOURCES = {
    "integer ids": people(GEOID=NUMBERS),
    "float ids": people(GEOID=np.array(NUMBERS, "float64")),
    "nullable ids": people(GEOID=pd.array(NUMBERS, "Int64")),
    "mixed ids": people(GEOID=[OLD[0], NUMBERS[1]]),
    "categorical ids": people(GEOID=pd.Categorical(OLD, categories=["unused", *reversed(OLD)])),
    "categorical counts": people(POP=pd.Categorical([1900, 10000])),
    "objects": people().astype(object),
    "mixed counts": people(POP=["1900", 10000.0]),
    "decimals": people(POP=[Decimal("1900.0"), Decimal(10000)]),
    "half floats": people(POP=np.array([1900, 10000], "float16")),
    "sparse": people(POP=pd.arrays.SparseArray([1900, 10000], fill_value=1900)),
    "Arrow": people().astype({"GEOID": pd.ArrowDtype(pa.string()), "POP": "int32[pyarrow]"}),
    "ids in the index": people().set_index("GEOID"),
    "ids in both": people().set_index("GEOID", drop=False),
    "several levels of index": people(year=2010).set_index(["year", "GEOID"]),
    "a repeated index": people().set_axis([7, 7]).iloc[::-1],
    "odd other columns": people(a=[[1], {}], b=None, c=pd.cut([1, 2], 2), d=pd.Timestamp(0), e=1j, f=[10**30, 1]),
    "shapes": gpd.GeoDataFrame(people(), geometry=[Point(0, 0), None]),
    "Polars categories": pl.DataFrame({"GEOID": pl.Series(OLD, dtype=pl.Categorical), "POP": [1900, 10000]}),
    "Polars numbers": pl.DataFrame({"GEOID": NUMBERS, "POP": pl.Series([1900, 10000], dtype=pl.UInt16)}),
    "odd Polars columns": pl.from_pandas(people()).with_columns(a=None, b=[1], c=pl.Series([object(), None])),
}


def test_every_form_of_a_source_gives_the_same_table():
    job = split_job(people())
    job["releases"] = [
        split_job(source)["releases"][0] | {"variables": {name: ["POP"]}} for name, source in SOURCES.items()
    ]
    table = quietly(blockwalk.run, job).tables["tract"]
    expected = dict(zip(NEW, [1900, 6000, 4000], strict=True))
    assert {name: figures(table, f"{name}_2010") for name in SOURCES} == dict.fromkeys(SOURCES, expected)


def test_every_kind_of_missing_value_stays_missing():
    columns = [
        [5, np.nan],
        pd.array([5, pd.NA], "Int64"),
        pd.array(["5", pd.NA], "string"),
        pd.Categorical([5, None]),
        pd.array([5, None], "float64[pyarrow]"),
        *(pd.Series([five, gap], dtype=object) for five in (5, "5") for gap in (None, pd.NA, np.nan)),
    ]
    sources = [people(POP=column) for column in columns]
    sources += [pl.DataFrame({"GEOID": OLD, "POP": [5.0, gap]}) for gap in (None, float("nan"))]
    job = split_job(people())
    job["releases"] = [
        split_job(each)["releases"][0] | {"variables": {f"V{at}": ["POP"]}} for at, each in enumerate(sources)
    ]
    table = quietly(blockwalk.run, job).tables["tract"].fillna(-1)
    assert [table[f"V{at}_2010"].tolist() for at in range(len(sources))] == len(sources) * [[5, -1, -1]]


@pytest.mark.parametrize("new", [[NEW[0], NEW[1], None], [float(NEW[0]), float(NEW[1]), np.nan]])
def test_a_missing_target_is_no_unit(new):
    result = quietly(blockwalk.run, split_job(people(), pd.DataFrame({**SPLIT, "new": new})))
    assert figures(result.tables["tract"]) == {NEW[0]: 1900, NEW[1]: 6000}
    assert result.report["releases"][0]["levels"]["tract"]["variables"]["POP"]["inNoUnit"] == 4000


def test_namibia_is_a_country():
    source = pd.DataFrame({"id": ["NA", "ZA"], "N": [3, 60]})
    assert figures(blockwalk.run(copy_job(source)).tables["unit"], "N_2020") == {"NA": 3, "ZA": 60}


def test_floats_with_three_decimals_are_not_taken_for_thousands():
    source = pd.DataFrame({"id": ["a", "b", "c"], "N": [1.234, 5.678, 123.456]})
    assert blockwalk.run(copy_job(source), decimals=3).tables["unit"]["N_2020"].tolist() == [1.234, 5.678, 123.456]


def test_a_column_may_be_named_by_a_number_and_the_frame_is_left_as_it_was():
    source = people().rename(columns={"POP": 2010}).set_index("GEOID")
    before = source.copy()
    assert quietly(blockwalk.run, split_job(source, column="2010")).tables["tract"]["POP_2010"].sum() == 11900
    assert_frame_equal(source, before)


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [
        (people(GEOID=np.array(NUMBERS, "float32")), "BAD_ID", "digits"),
        (people(POP=[1, np.inf]), "NOT_A_NUMBER", "Infinity"),
        (people(POP=[True, False]), "NOT_A_NUMBER", "true"),
        (pd.concat([people(), people()["POP"]], axis="columns"), "UNKNOWN_COLUMN", '2 columns called "POP"'),
        (people().groupby("GEOID").agg(["sum"]), "UNKNOWN_COLUMN", "several levels"),
        (people().set_index("GEOID").rename_axis(None), "UNKNOWN_COLUMN", "GEOID"),
        (pd.DataFrame(), "UNREADABLE_FILE", "no columns"),
    ],
)
def test_a_frame_that_cannot_be_read_rightly_is_refused(source, code, words):
    error = failure_of(blockwalk.run, split_job(source))
    assert (error.code, error.file) == (code, "data frame releases[0].source")
    assert words in error.reason
