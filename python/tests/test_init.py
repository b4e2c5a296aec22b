import pandas as pd
import pytest
from support import EXAMPLES, SPLIT, failure_of, figures, people, quietly, real_data

import blockwalk

CROSSWALK = pd.DataFrame(SPLIT).rename(columns={"old": "tr2010ge", "new": "tr2020ge", "area": "parea"})


def test_a_draft_of_a_folder_runs():
    draft = quietly(blockwalk.init, EXAMPLES / "downloads")
    assert (draft.is_complete, draft.errors, draft.questions) == (True, [], [])
    assert [release["year"] for release in draft.job["releases"]] == [1990, 2000, 2010]
    assert len(quietly(blockwalk.run, draft.job).tables["tract"]) > 0


def test_a_draft_holds_its_frames_and_asks_by_their_names():
    source = people()
    CROSSWALK.to_csv("crosswalk.csv", index=False)
    files = ["crosswalk.csv", {"people": source}]
    with pytest.warns(blockwalk.BlockwalkWarning):
        open_draft = blockwalk.init(files)
    assert not open_draft.is_complete
    assert "people:year=" in open_draft.questions[0]
    assert "blockwalk-python" not in repr(open_draft)
    draft = blockwalk.init(files, tell={"people": {"year": 2010}})
    assert draft.job["releases"][0]["source"]["file"] is source
    assert figures(blockwalk.run(draft.job).tables["county"]) == {"01001": 11900}


def test_a_draft_with_an_error_warns_of_it():
    broken = CROSSWALK.assign(weight=[1, 0.9, 0.9])
    with pytest.warns(blockwalk.BlockwalkWarning, match="the draft cannot run: walk"):
        draft = blockwalk.init({"people_2010": people(), "walk": broken})
    assert [(error.code, error.file) for error in draft.errors] == [("BAD_WEIGHT", "walk")]


@pytest.mark.parametrize("files", [{"../people": people()}, {"people": "people.csv"}, [{"a": people()}] * 2, 5])
def test_bad_names_are_refused(files):
    assert failure_of(blockwalk.init, files).code == "BAD_OPTION"


def test_frames_of_wyoming_give_the_figures_that_nhgis_publishes():
    folder = real_data("wyoming")
    draft = quietly(blockwalk.init, folder)
    release = draft.job["releases"][0]
    for role in ("source", "crosswalk"):
        release[role]["file"] = pd.read_csv(release[role]["file"], low_memory=False)
    state = quietly(blockwalk.run, draft.job).tables["state"].set_index("id").loc["56"]
    assert state["POP_1990"] == pytest.approx(453_587.13, abs=0.11)
    assert (state["POP_1990_lower"], state["POP_1990_upper"]) == (453_482, 453_725)
