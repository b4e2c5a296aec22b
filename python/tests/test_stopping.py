"""However a call is stopped, it leaves no process, no partial output and no temporary file."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from support import copy_job, failure_of

import blockwalk

WAITING = """
import blockwalk
try:
    blockwalk.series(state="RI", years=2020, level="place", out="out")
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.fixture(scope="module")
def long_job():
    return copy_job(pd.DataFrame({"id": np.arange(1_000_000) + 7_000_000, "N": 1}), ids="text")


@pytest.fixture
def waiting(monkeypatch):
    """A script in a process group of its own, as in a terminal, and its engine, which waits for a silent server."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        monkeypatch.setenv("BLOCKWALK_CENSUS_FILES_URL", f"http://127.0.0.1:{server.getsockname()[1]}")
        start = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){WAITING}"
        with subprocess.Popen([sys.executable, "-c", start], stdout=subprocess.PIPE, start_new_session=True) as script:
            try:
                with server.accept()[0]:
                    [engine] = psutil.Process(script.pid).children()
                    yield script, engine
            finally:
                script.kill()


def test_ctrl_c_raises_keyboard_interrupt(waiting):
    script, engine = waiting
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=30)[0] == b"interrupted\n"
    assert not engine.is_running()
    assert not Path("out").exists()


def test_an_engine_that_does_not_answer_is_killed_by_a_second_ctrl_c(waiting):
    script, engine = waiting
    engine.suspend()
    script.send_signal(signal.SIGINT)
    with pytest.raises(subprocess.TimeoutExpired):
        script.wait(1)
    script.send_signal(signal.SIGINT)
    assert script.communicate(timeout=30)[0] == b"interrupted\n"
    assert not engine.is_running()


def test_the_engine_cleans_up_after_a_python_that_was_killed(waiting, temporary):
    script, engine = waiting
    assert list(temporary.iterdir()) != []
    script.kill()
    for _ in range(300):
        if psutil.wait_procs([engine], timeout=0.1)[0] or engine.status() == psutil.STATUS_ZOMBIE:
            break
    else:
        engine.kill()
        pytest.fail("the engine went on")
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("stage", ["read", "interpolate"])
def test_an_interrupted_run_leaves_the_earlier_tables(long_job, stage):
    blockwalk.run(copy_job(pd.DataFrame({"id": ["a"], "N": [1]})), out="out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}

    def interrupt(progress):
        if progress.stage == stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        blockwalk.run(long_job, out="out", progress=interrupt, memory=1, threads=2)
    assert psutil.Process().children(recursive=True) == []
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_an_engine_that_is_killed_is_an_error(long_job):
    def kill(_):
        for engine in psutil.Process().children():
            engine.kill()

    error = failure_of(blockwalk.run, long_job, progress=kill)
    assert (error.code, "status -9" in error.reason) == ("INTERNAL", True)
