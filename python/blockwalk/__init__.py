"""Puts census data from any year on one geography, with an estimate and bounds for every unit.

Every figure comes from the same engine as the command's. This package only carries data frames to it and back.
"""

from ._engine import engine_version
from ._errors import BlockwalkError, BlockwalkWarning
from ._init import init
from ._microdata import import_microdata, tabulate
from ._progress import Progress
from ._results import Draft, ImportResult, RunResult, Tabulation, TransferResult
from ._run import run
from ._series import series
from ._transfer import transfer

__all__ = [
    "BlockwalkError",
    "BlockwalkWarning",
    "Draft",
    "ImportResult",
    "Progress",
    "RunResult",
    "Tabulation",
    "TransferResult",
    "import_microdata",
    "init",
    "run",
    "series",
    "tabulate",
    "transfer",
]

__version__ = engine_version()
