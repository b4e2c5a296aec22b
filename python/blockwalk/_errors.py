"""The engine's errors and warnings, as Python's."""

import inspect
import warnings
from collections.abc import Iterable


class BlockwalkError(Exception):
    """A failure that its message explains. `code` is stable, and `reason` is the message without the file and line."""

    __module__ = "blockwalk"

    def __init__(self, code: str, reason: str, file: str | None = None, line: int | None = None) -> None:
        # With all of them in `args`, it survives the way back from another process.
        super().__init__(code, reason, file, line)
        self.code = code
        self.reason = reason
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.reason
        return f"{self.file}: {self.reason}" if self.line is None else f"{self.file}, line {self.line}: {self.reason}"


class BlockwalkWarning(UserWarning):
    """Something that may make a figure wrong."""

    __module__ = "blockwalk"


def warn(messages: Iterable[str]) -> None:
    """Warns at the user's own line. It keeps no registry, so a loop's second result warns as its first did."""
    caller = inspect.currentframe()
    while caller and caller.f_globals.get("__package__") == __package__:
        caller = caller.f_back
    file, line = (caller.f_code.co_filename, caller.f_lineno) if caller else ("blockwalk", 0)
    module = str(caller.f_globals.get("__name__")) if caller else "blockwalk"
    for message in messages:
        warnings.warn_explicit(message, BlockwalkWarning, file, line, module)
