import csv

import pandas as pd
import polars as pl
import pytest
from support import EXAMPLES, failure_of, printed, quietly, real_data

import blockwalk

PERSONS = pd.DataFrame(
    {
        "ZIP": pd.Categorical(["02903", "02903", "NA", None]),
        "AGE": pd.array([4, 30, 70, None], "Int64"),
        "RENTS": [True, False, True, True],
        "INCOME": [float("nan"), 0.1, 0.7, 5],
        "W": [1, 2, 3, 4],
    }
)


def group(column, **fields):
    expression = {"column_name": column}
    return {"variable_type": "GroupOnVariable", "output_name": column, "column_expression": expression, **fields}


def measure(method, column=None):
    expression = {"column_expression": {"column_name": column}} if column else {}
    return {"variable_type": "TabulationVariable", "output_name": method, "aggregation_method": method, **expression}


def test_a_file_gives_the_table_of_the_command():
    request, data = EXAMPLES / "flights/departures-worst.json", EXAMPLES / "flights/flights.csv"
    names, *rows = csv.reader(printed("blockwalk", "tabulate", request, "--data", data).splitlines())
    table = blockwalk.tabulate(request, data).table
    assert (list(table.columns), len(rows)) == (names, 10)
    assert table.iloc[:, 0].astype(str).tolist() == [airport for airport, _ in rows]
    assert table.iloc[:, 1].tolist() == [float(delay) for _, delay in rows]


def test_a_frame_keeps_its_text_its_types_and_its_missing_values():
    variables = [group("ZIP"), group("AGE"), group("RENTS"), measure("count"), measure("max", "INCOME")]
    result = blockwalk.tabulate({"variables": variables, "weight": "W"}, pl.from_pandas(PERSONS))
    rows = [
        ("02903", 4, True, 1, None),
        ("02903", 30, False, 2, 0.1),
        ("NA", 70, True, 3, 0.7),
        (None, None, True, 4, 5),
    ]
    assert result.table.rows() == rows
    assert result.table.dtypes == [pl.String, pl.Int64, pl.Boolean, pl.Int64, pl.Float64]
    assert any("W" in note for note in result.notes)
    from_pandas = blockwalk.tabulate({"variables": variables, "weight": "W"}, PERSONS)
    assert pl.from_pandas(from_pandas.table).rows() == rows
    assert "<table" in from_pandas._repr_html_()


def test_buckets_keep_the_order_of_the_dict_and_totals_are_marked():
    buckets = {65: {"operator": ">=", "value": 65}, 0: {"operator": "<", "value": 65}}
    variables = [group("AGE", group_on_bucket={"bucket_dict": buckets, "order": "written"}), measure("count")]
    result = blockwalk.tabulate({"variables": variables, "totals": True}, PERSONS)
    assert (result.table.to_numpy().tolist(), result.total_rows) == ([["65", 1], ["0", 2], ["Total", 3]], [2])


def test_named_frames_are_stacked_and_whole_sums_keep_every_digit():
    data = {"a": pd.DataFrame({"X": [2**53, 1]}), "b": pd.DataFrame({"X": [3]})}
    table = quietly(blockwalk.tabulate, {"variables": [group("dataset"), measure("sum", "X")]}, data).table
    assert table.to_numpy().tolist() == [["a", 2**53 + 1], ["b", 3]]


def test_an_empty_table_has_its_columns():
    table = quietly(
        blockwalk.tabulate, {"variables": [group("ZIP"), measure("count")], "filter": "W > 9"}, PERSONS
    ).table
    assert (list(table.columns), len(table)) == (["ZIP", "count"], 0)


def test_a_bad_request_names_no_temporary_file():
    error = failure_of(blockwalk.tabulate, {"variables": [measure("mode")]}, PERSONS)
    assert (error.code, error.file, error.line) == ("BAD_REQUEST", None, None)
    assert "aggregation_method" in str(error)


def test_a_real_extract_leaves_out_its_missing_codes_however_it_arrives():
    folder = real_data("microdata")
    extract = next(folder.glob("cps_00160.dat*"))
    request = {"variables": [measure("mean", "INCTOT")], "weight": "ASECWT"}
    imported = blockwalk.import_microdata(extract, "cps.parquet")
    frame = pd.read_parquet(imported.path)
    from_frame = blockwalk.import_microdata(frame, "frame.parquet", ddi=folder / "cps_00160.xml")
    assert imported.rows == from_frame.rows == 10_883
    for data in (extract, imported.path, from_frame.path):
        assert quietly(blockwalk.tabulate, request, data).table["mean"][0] == pytest.approx(40_845, abs=0.5)
