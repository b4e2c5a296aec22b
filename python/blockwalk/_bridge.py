"""Makes one call in a process of the engine. src/cli/bridge.ts is the other end."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TypedDict, cast

from ._engine import engine_command
from ._errors import BlockwalkError

_POLL_SECONDS = 0.1
_CLEAN_UP_SECONDS = 5
_MOST_TRACE_CHARACTERS = 4000


class Message(TypedDict, total=False):
    progress: Mapping[str, object]
    warning: str
    result: object
    fault: Mapping[str, object]


def exchange(call: Mapping[str, object], scratch: Path, hear: Callable[[Message], None]) -> Message:
    """Gives the result or the fault, and passes the messages before it to `hear`. No process outlives this."""
    request = json.dumps({"call": call, "scratch": str(scratch)}, allow_nan=False).encode() + b"\n"
    log = scratch / ".engine.log"
    with log.open("wb") as errors:
        engine = _start(errors.fileno())
    try:
        assert engine.stdin
        # If it has died already, its log says why.
        with suppress(OSError):
            engine.stdin.write(request)
            engine.stdin.flush()
        for line in _lines_of(engine):
            message = cast(Message, json.loads(line))
            if "result" in message or "fault" in message:
                return message
            hear(message)
        status = engine.wait()
        trace = log.read_text(encoding="utf-8", errors="replace")[-_MOST_TRACE_CHARACTERS:]
        cause = ", as when the system runs out of memory" if status == -9 else ""
        raise BlockwalkError("INTERNAL", f"the engine stopped with status {status}{cause}. {trace}".strip())
    finally:
        _stop(engine)


def _start(log: int) -> "subprocess.Popen[bytes]":
    """In a group of its own, so that Ctrl-C reaches only Python, which then decides."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    return subprocess.Popen(
        engine_command("bridge.js"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        start_new_session=True,
        creationflags=flags,
    )


def _lines_of(engine: "subprocess.Popen[bytes]") -> Iterator[bytes]:
    """A thread reads them, since on Windows nothing interrupts a read. It also keeps the pipe from filling."""
    lines: SimpleQueue[bytes] = SimpleQueue()

    def read() -> None:
        assert engine.stdout
        with engine.stdout:
            for line in engine.stdout:
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            line = lines.get(timeout=_POLL_SECONDS)
        except Empty:
            continue
        if not line.endswith(b"\n"):
            return
        yield line


def _stop(engine: "subprocess.Popen[bytes]") -> None:
    """The end of its input asks it to clean up. It is killed if that takes too long, or on a second Ctrl-C."""
    try:
        assert engine.stdin
        with suppress(OSError):
            engine.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            engine.wait(_CLEAN_UP_SECONDS)
    finally:
        if engine.poll() is None:
            if sys.platform == "win32":
                engine.kill()
            else:
                # Under `ulimit -v` the work is done by a child.
                os.killpg(engine.pid, signal.SIGKILL)
            engine.wait()
