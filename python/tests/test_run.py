"""`run`: its tables, files, paths, warnings and errors."""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal
from support import (
    ANNEXATION,
    NEW,
    SPLIT,
    copy_job,
    failure_of,
    figures,
    people,
    printed,
    python,
    quietly,
    split_job,
)

import blockwalk

EXPECTED = dict(zip(NEW, [1900, 6000, 4000], strict=True))
ODD_IDS = ["007", "NA", "null", "nan", "=1+1", "-5", "'-5", "-", "@a", "'t Zandt", 'a,"b"', "1e5", "Añasco", "a\nb"]


def test_it_writes_the_same_files_as_the_command():
    printed("blockwalk", "run", ANNEXATION, "--out", "command", "--change")
    result = quietly(blockwalk.run, ANNEXATION, out=Path("module"), change=True)
    written = {path.name: path.read_bytes() for path in result.out.iterdir()}
    assert written == {path.name: path.read_bytes() for path in Path("command").iterdir()}
    assert result.report == json.loads(written["report.json"])
    assert result.codebook == written["codebook.txt"].decode()
    assert_frame_equal(result.tables["tract"], pd.read_csv("command/tract.csv", dtype={"id": str}), check_dtype=False)


def test_without_out_it_keeps_no_file():
    result = quietly(blockwalk.run, ANNEXATION)
    assert (list(result.tables), result.out, list(Path().iterdir())) == (["county", "tract", "place"], None, [])
    assert "tables['county']: 1 row\ntables['tract']: 2 rows" in repr(result)


@pytest.mark.parametrize(
    "options", [{}, {"out": "out"}, {"out": "out", "formula_guard": False}, {"out": "out", "frames": "polars"}]
)
def test_odd_ids_and_floats_come_back_as_they_went_in(options):
    source = pd.DataFrame({"id": ODD_IDS, "N": [round(at / 7 + 0.1, 12) for at in range(len(ODD_IDS))]})
    table = blockwalk.run(copy_job(source, ids="text"), decimals=12, **options).tables["unit"]
    assert figures(table, "N_2020") == figures(source, "N")


@pytest.mark.parametrize(("layout", "names"), [("column", ["unit"]), ("row", ["unit"]), ("file", ["unit_2020"])])
def test_csv_and_parquet_give_equal_frames(layout, names):
    source = pd.DataFrame({"id": ["01", "02", "03"], "N": [1.25, None, 3], "town": ["=x", None, "NA"]})
    job = copy_job(source, ids="text")
    job["target"] |= {"header": {"file": source, "id": "id"}, "levels": {"unit": {"level": "target", "name": "town"}}}
    ours, written = (quietly(blockwalk.run, job, layout=layout, out=out).tables for out in (None, "out"))
    assert list(ours) == list(written) == names
    assert_frame_equal(ours[names[0]], written[names[0]], check_exact=True)
    assert ours[names[0]]["name"].fillna("none").tolist() == ["=x", "none", "NA"]


def test_polars_comes_out_where_only_polars_went_in():
    source, crosswalk = pl.from_pandas(people()), pl.DataFrame(SPLIT, strict=False)
    table = blockwalk.run(split_job(source.lazy(), crosswalk)).tables["tract"]
    assert (table.schema["id"], figures(table)) == (pl.String, EXPECTED)
    assert isinstance(blockwalk.run(split_job(source)).tables["tract"], pd.DataFrame)


def test_paths_beside_frames_start_from_the_working_folder(monkeypatch):
    folder = Path("Census (new) [1]")
    (folder / "scripts").mkdir(parents=True)
    pd.DataFrame(SPLIT).to_csv(folder / "walk.csv", index=False)
    assert figures(blockwalk.run(split_job(people(), "walk.csv"), base_dir=folder).tables["tract"]) == EXPECTED
    monkeypatch.chdir(folder / "scripts")
    for file in (Path("../walk.csv"), ["../w*.csv"]):
        assert figures(blockwalk.run(split_job(people(), file)).tables["tract"]) == EXPECTED


def test_a_dict_of_paths_is_the_job_file():
    job = json.loads(ANNEXATION.read_text())
    from_dict = quietly(blockwalk.run, job, base_dir=ANNEXATION.parent)
    assert from_dict.report == quietly(blockwalk.run, ANNEXATION).report


def test_a_job_may_have_lists_of_frames_and_numpy_values_and_is_left_as_it_was():
    parts = [people().iloc[:1], people().iloc[1:]]
    job = split_job(parts)
    job["releases"][0] |= {"year": np.int64(2010), "variables": {"file": people().columns[1:]}}
    assert figures(blockwalk.run(job).tables["tract"], "file_2010") == EXPECTED
    assert job["releases"][0]["source"]["file"] is parts


def test_no_file_or_message_names_a_temporary_file(temporary):
    source = people(GEOID=["01001020100", "01001099900"])
    result = quietly(blockwalk.run, split_job(source), out="out", report=True)
    texts = [path.read_text() for path in Path("out").iterdir()]
    assert [text for text in [*texts, *result.warnings] if temporary.name in text or "blockwalk-python" in text] == []
    assert "data frame releases[0].source" in result.codebook


def test_each_warning_points_at_the_caller_every_time():
    job = split_job(people(GEOID=["01001020100", "01001099900"]))
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("default")
        results = [blockwalk.run(job) for _ in range(2)]
    assert "10,000" in results[0].warnings[0]
    assert [str(each.message) for each in heard] == 2 * results[0].report["warnings"]
    assert {(each.category, each.filename) for each in heard} == {(blockwalk.BlockwalkWarning, __file__)}
    assert failure_of(blockwalk.run, job, strict=True).code == "DATA_LOST"


def test_an_error_keeps_its_code_file_and_line():
    people(POP=["1900", "many"]).to_csv("people.csv", index=False)
    pd.DataFrame(SPLIT).to_csv("walk.csv", index=False)
    error = pickle.loads(pickle.dumps(failure_of(blockwalk.run, split_job("people.csv", "walk.csv"), out="out")))
    assert (error.code, error.file, error.line) == ("NOT_A_NUMBER", "people.csv", 3)
    assert str(error) == f"people.csv, line 3: {error.reason}"
    assert not Path("out").exists()


def test_an_error_in_a_frame_names_the_frame_and_its_row():
    error = failure_of(blockwalk.run, split_job(people(POP=["1900", "many"])))
    assert (error.code, error.file, error.line) == ("NOT_A_NUMBER", "data frame releases[0].source", 3)
    assert "the frame's row 1," in error.reason


@pytest.mark.parametrize(
    ("job", "options", "code", "words"),
    [
        (ANNEXATION, {"decimal": 3}, "BAD_OPTION", "Did you mean decimals?"),
        (ANNEXATION, {"decimals": 30}, "BAD_OPTION", "from 0 to 12"),
        (ANNEXATION, {"strict": "False"}, "BAD_OPTION", "strict must be True or False"),
        (ANNEXATION, {"format": "xlsx"}, "BAD_OPTION", "The command writes"),
        (ANNEXATION, {"frames": "arrow"}, "BAD_OPTION", "'pandas', 'polars'"),
        (ANNEXATION, {"progress": "yes"}, "BAD_OPTION", "True, False or a function"),
        (ANNEXATION, {"temp_dir": "absent"}, "WRITE_FAILED", "cannot hold temporary files"),
        (people(), {}, "BAD_OPTION", "must be a path or a dict"),
        ({"releases": [{"source": people()}]}, {}, "BAD_JOB", "releases[0].source cannot be a data frame"),
        ({"shards": float("nan")}, {}, "BAD_JOB", "shards cannot be nan"),
        ({"name": {"a"}}, {}, "BAD_JOB", "of type set"),
        (split_job(people(), column="POPS"), {}, "UNKNOWN_COLUMN", '"POP"'),
    ],
)
def test_bad_input_gets_a_clear_error(job, options, code, words):
    error = failure_of(blockwalk.run, job, **options)
    assert error.code == code
    assert words in str(error)


def test_progress_rises_to_one_and_is_silent_in_a_script(capfd):
    steps = []
    blockwalk.run(split_job(people()), progress=steps.append)
    fractions = [step.fraction for step in steps]
    assert (fractions, fractions[-1]) == (sorted(fractions), 1)
    assert "data frame releases[0].source" in [step.subject for step in steps]
    blockwalk.run(split_job(people()))
    assert capfd.readouterr() == ("", "")
    blockwalk.run(split_job(people()), progress=True)
    assert "% reading data frame" in capfd.readouterr().err


def test_it_works_under_a_limit_on_addresses():
    script = """
import resource, sys, blockwalk
resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))
print(list(blockwalk.run(sys.argv[1]).tables))
"""
    assert python(script, ANNEXATION) == "['county', 'tract', 'place']\n"
