"""In a real IPython kernel."""

import html
import re
import socket

import psutil
import pytest
from jupyter_client.manager import start_new_kernel
from support import EXAMPLES


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    manager, client = start_new_kernel(startup_timeout=120)
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def outputs_of(client, cell):
    outputs = []
    while True:
        message = client.get_iopub_msg(timeout=120)
        if message["parent_header"].get("msg_id") != cell:
            continue
        if message["content"].get("execution_state") == "idle":
            return outputs
        outputs.append((message["msg_type"], message["content"]))


def test_a_cell_shows_progress_and_then_the_report_and_can_be_stopped(kernel):
    manager, client = kernel
    job = EXAMPLES / "neighborhoods/job.json"
    outputs = outputs_of(client, client.execute(f"import blockwalk\nblockwalk.run({str(job)!r})"))
    bars = [(kind, content["data"]["text/html"]) for kind, content in outputs if kind.endswith("display_data")]
    assert [kind for kind, _ in bars] == ["display_data", *(len(bars) - 1) * ["update_display_data"]]
    assert all(bar.startswith("<progress") for _, bar in bars[:-1])
    assert bars[-1][1] == ""
    [shown] = [content["data"]["text/html"] for kind, content in outputs if kind == "execute_result"]
    page = html.unescape(re.search(r'<iframe [^>]*srcdoc="([^"]*)"></iframe>$', shown)[1])
    assert page.lower().startswith("<!doctype html>")

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        address = f"http://127.0.0.1:{server.getsockname()[1]}"
        client.execute(f"import os; os.environ['BLOCKWALK_CENSUS_FILES_URL'] = {address!r}")
        cell = client.execute("blockwalk.series(state='RI', years=2020, level='place')")
        with server.accept()[0]:
            manager.interrupt_kernel()
            outputs = outputs_of(client, cell)
    assert [content["ename"] for kind, content in outputs if kind == "error"] == ["KeyboardInterrupt"]
    assert psutil.Process(manager.provisioner.pid).children() == []
