"""Every test runs the installed wheel, in a folder of its own, with no Node on the path and no host but loopback."""

import functools
import json
import os
import shutil
import sys
import tempfile
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from support import ROOT, printed

import blockwalk
from blockwalk._engine import engine_command

SYSTEM_PATH = os.environ["PATH"]
#: What R's start-up script calls.
SHELL_TOOLS = ["sh", "sed", "uname", "which", "rm", "grep", "expr", "cat", "basename", "dirname", "readlink"]


def pytest_sessionstart():
    assert Path(blockwalk.__file__).is_relative_to(sys.prefix), "The tests are for the installed wheel."


@pytest.fixture(scope="session")
def tools(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tools")
    for name in SHELL_TOOLS:
        (folder / name).symlink_to(shutil.which(name, path=SYSTEM_PATH))
    return folder


@pytest.fixture(scope="session")
def system_path():
    return SYSTEM_PATH


@pytest.fixture(autouse=True)
def temporary(tmp_path, tools, monkeypatch):
    """The system's temporary folder, in which no call may leave anything."""
    for name in ("work", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{tools}")
    monkeypatch.setenv("NODE_OPTIONS", f"--require {json.dumps(str(ROOT / 'test/support/loopback-only.cjs'))}")
    for name in ("CENSUS_FILES", "CENSUS_API", "IPUMS"):
        monkeypatch.setenv(f"BLOCKWALK_{name}_URL", "http://127.0.0.1:1")
    for name in [name for name in os.environ if name.lower().endswith(("_proxy", "_api_key"))]:
        monkeypatch.delenv(name)
    yield tmp_path / "temporary"
    assert list((tmp_path / "temporary").glob("blockwalk*")) == []


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        self.server.asked.append(self.path)


@pytest.fixture(scope="session")
def bureau_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bureau")
    printed(engine_command("main.js")[0], Path(__file__).with_name("write-bureau.mjs"), folder)
    return folder


@pytest.fixture
def bureau(bureau_files, monkeypatch):
    """Serves the made-up states of test/support in the Bureau's place. Gives the paths that were asked for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=bureau_files)) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        monkeypatch.setenv("BLOCKWALK_CENSUS_FILES_URL", f"http://127.0.0.1:{server.server_port}")
        yield server.asked
        server.shutdown()
