"""Places and small inputs that several tests use."""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

import blockwalk

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
ANNEXATION = EXAMPLES / "annexation" / "job.json"
OLD = ["01001020100", "01001020500"]
NEW = ["01001020100", "01001020501", "01001020502"]
SPLIT = {"old": [OLD[0], OLD[1], OLD[1]], "new": NEW, "weight": [1, 0.6, 0.4], "area": [1, 0.5, 0.5]}


def people(**columns):
    return pd.DataFrame({"GEOID": OLD, "POP": [1900, 10000], **columns})


def split_job(source, crosswalk=None, column="POP"):
    """One tract stays, and another is split in two."""
    file = pd.DataFrame(SPLIT) if crosswalk is None else crosswalk
    release = {
        "year": 2010,
        "source": {"file": source, "id": "GEOID"},
        "crosswalk": {"file": file, "from": "old", "to": "new", "weight": "weight", "area": "area"},
        "variables": {"POP": [column]},
    }
    return {"target": {"year": 2020, "levels": {"tract": "tract"}}, "releases": [release]}


def copy_job(source, **fields):
    """Gives the source's units as they are."""
    release = {"year": 2020, "source": {"file": source, "id": "id"}, "variables": {"N": ["N"]}}
    return {"target": {"year": 2020, "levels": {"unit": "target"}}, "releases": [release], **fields}


def figures(table, column="POP_2010"):
    return dict(zip(table["id"], table[column], strict=True))


def failure_of(function, *arguments, **options):
    with pytest.raises(blockwalk.BlockwalkError) as caught:
        function(*arguments, **options)
    return caught.value


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", blockwalk.BlockwalkWarning)
        return function(*arguments, **options)


def finished(*command, **settings):
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False, **settings)


def printed(*command, **settings):
    process = finished(*command, **settings)
    assert process.returncode == 0, process.stderr
    return process.stdout


def python(code, *arguments):
    return printed(sys.executable, "-c", code, *arguments)


def needed(path, what):
    """Elsewhere a test may lack its data or its program, but not in CI."""
    if path is None or not Path(path).exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"there is no {what}")
    return Path(path)


def real_data(name):
    folder = Path(os.environ.get("BLOCKWALK_TEST_DATA", ROOT.parent / "shared" / "data"))
    return needed(folder / name, f"real data in {folder}")
