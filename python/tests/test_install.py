"""What one `pip install` of the wheel gives."""

import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import time
import urllib.request
import zipfile
from pathlib import Path

from support import ANNEXATION, EXAMPLES, ROOT, finished, needed, printed, python

import blockwalk
from blockwalk._engine import engine_command

PACKAGE = json.loads((ROOT / "package.json").read_text())
ENGINE = Path(blockwalk.__file__).parent / "engine"
FLIGHTS = EXAMPLES / "flights"


def test_the_wheel_alone_gives_the_command_and_tables(monkeypatch):
    programs = needed(os.environ.get("BLOCKWALK_TEST_BARE_VENV"), "environment with only the wheel") / "bin"
    monkeypatch.setenv("PATH", str(programs))
    assert shutil.which("node") is None
    printed("blockwalk", "run", ANNEXATION, "--out", "out")
    assert Path("out/tract.csv").read_text().startswith("id,POP_2000,")
    script = """
import sys, blockwalk
print(blockwalk.run(sys.argv[1]).tables["county"]["id"].tolist())
try:
    blockwalk.run(sys.argv[1], frames="polars")
except blockwalk.BlockwalkError as error:
    print(error)
"""
    assert printed("python", "-c", script, ANNEXATION).splitlines() == [
        "['99001']",
        "frames='polars' needs that library. Run: pip install polars",
    ]


def test_the_command_keeps_its_version_and_exit_statuses():
    assert shutil.which("node") is None
    assert printed(sys.executable, "-m", "blockwalk", "--version").strip() == PACKAGE["version"]
    assert blockwalk.__version__ == importlib.metadata.version("blockwalk") == PACKAGE["version"]
    assert finished("blockwalk", "run", "absent.json", "--out", "out").returncode == 1
    assert finished("blockwalk", "run", "--nonsense").returncode == 2


def test_the_command_starts_without_pandas():
    assert python("import sys, blockwalk.__main__; print('pandas' in sys.modules)") == "False\n"


def test_every_library_loads_from_what_the_wheel_kept_of_it():
    modules = [f"./{path.relative_to(ENGINE)}" for path in (ENGINE / "dist").glob("*/**/index.js")]
    names = [name for name in PACKAGE["dependencies"] if name != "@esri/proj-codes"]
    script = f"for (const name of {json.dumps([*names, *modules])}) await import(name); console.log('loaded')"
    assert printed(engine_command("main.js")[0], "--input-type=module", "-e", script, cwd=ENGINE) == "loaded\n"


def test_threads_spilling_workbooks_events_and_extracts_work():
    spilled = finished("blockwalk", "run", ANNEXATION, "-o", "a", "--threads", "2", "--memory", "0", "--format", "xlsx")
    assert "spilling" in spilled.stderr
    assert "xl/workbook.xml" in zipfile.ZipFile("a/tables.xlsx").namelist()
    printed("blockwalk", "events", EXAMPLES / "trips/trips.json", "--out", "trips.csv")
    assert Path("trips.csv").read_text().startswith("time,region,")
    Path("cases.json").write_text('{ "variables": ["DEP_DELAY"] }')
    printed("blockwalk", "extract", "cases.json", "--data", FLIGHTS / "flights.csv", "--out", "cases.zip")
    assert "data.csv" in zipfile.ZipFile("cases.zip").namelist()


def test_the_server_has_its_page_and_stops_on_a_signal():
    blockwalk.import_microdata(FLIGHTS / "flights.csv", "data/flights.parquet")
    log = Path("log")
    with log.open("w") as errors:
        server = subprocess.Popen(["blockwalk", "serve", "--data", "data", "--port", "0"], stderr=errors)
    try:
        deadline = time.monotonic() + 60
        while not (address := re.search(r"http://127\.0\.0\.1:\d+", log.read_text())):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline
            time.sleep(0.05)
        with urllib.request.urlopen(address[0]) as page:
            assert b"<title>" in page.read()
        request = (FLIGHTS / "departures-worst.json").read_bytes()
        url, headers = f"{address[0]}/api/datasets/flights/tabulate", {"content-type": "application/json"}
        with urllib.request.urlopen(urllib.request.Request(url, request, headers)) as reply:
            assert len(json.load(reply)["rows"]) == 10
    finally:
        server.terminate()
        status = server.wait(30)
    assert status == 0


def test_it_is_tagged_lean_and_has_every_licence():
    wheel = importlib.metadata.distribution("blockwalk")
    assert re.search(r"Tag: py3-none-(?!any)", wheel.read_text("WHEEL"))
    natives = [path.name for path in wheel.files if path.suffix == ".node"]
    assert sorted(natives) == ["classic-level.node", "duckdb.node"]
    assert [path for path in wheel.files if path.name.endswith((".ts", ".map"))] == []
    notices = wheel.read_text("licenses/THIRD-PARTY.txt")
    folders = [*ENGINE.glob("node_modules/[!@]*/package.json"), *ENGINE.glob("node_modules/@*/*/package.json")]
    packages = [json.loads(path.read_text()) for path in folders]
    assert len(packages) > 100
    assert [each["name"] for each in packages if f"\n{each['name']} {each['version']}\n" not in notices] == []
    assert "The LevelDB Authors" in notices


def test_a_type_checker_knows_the_installed_module():
    Path("script.py").write_text(
        """import blockwalk
reveal_type(blockwalk.run("job.json").tables["tract"])
reveal_type(blockwalk.series(state="RI", frames="polars").tables["tract"])
blockwalk.run("job.json", decimals="two")
"""
    )
    settings = ["--config-file", ROOT / "python/mypy.ini", "--cache-dir", ROOT / ".cache/mypy"]
    lines = finished("mypy", *settings, "script.py").stdout.splitlines()
    assert re.match(r'script.py:2: note: Revealed type is "pandas\..*DataFrame"', lines[0])
    assert re.match(r'script.py:3: note: Revealed type is "polars\..*DataFrame"', lines[1])
    assert lines[2].startswith("script.py:4: error:")
