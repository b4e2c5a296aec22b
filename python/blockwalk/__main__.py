"""The `blockwalk` command."""

import os
import signal
import subprocess
import sys
from typing import NoReturn

from ._engine import engine_command


def main() -> NoReturn:
    command = [*engine_command("main.js"), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Its console sends Ctrl-C to both, and the engine needs time to clean up.
        signal.signal(signal.SIGINT, lambda _number, _frame: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
