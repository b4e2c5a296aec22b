"""The shapes of the engine's results, under its own names. src/sinks/report.ts defines the report."""

from collections.abc import Mapping
from typing import Literal, TypedDict


class _NamedFile(TypedDict):
    name: str


class OutputFile(_NamedFile, total=False):
    """Only a table has `rows`."""

    rows: int
    sha256: str


class VariableLedger(TypedDict):
    """`input` is the sum of the five terms after it."""

    input: float
    allocated: float
    notInCrosswalk: float
    weightShortOfOne: float
    inNoUnit: float
    weightOverOne: float
    missingValues: int
    emptiedUnits: int
    boundsMoved: int


class LevelLedger(TypedDict):
    units: int
    variables: dict[str, VariableLedger]
    blocks: dict[str, dict[str, object]]


class ReleaseReport(TypedDict):
    year: int
    sourceRows: int
    restoredIds: int
    repeatedRows: int
    levels: dict[str, LevelLedger]


class Report(TypedDict):
    """The content of report.json."""

    version: int
    targetYear: int
    warnings: list[str]
    inputs: list[dict[str, object]]
    releases: list[ReleaseReport]
    files: list[OutputFile]


class RunReply(TypedDict):
    report: Report
    seconds: float


class SeriesReply(RunReply):
    warnings: list[str]


class InitReply(TypedDict):
    job: object
    notes: list[str]
    questions: list[str]
    warnings: list[str]
    errors: list[Mapping[str, object]]
    isComplete: bool


class TransferLedger(TypedDict):
    """input = allocated + inNoTarget + withoutShape - countedAgain."""

    field: str
    input: float
    allocated: float
    inNoTarget: float
    withoutShape: float
    countedAgain: float


class TransferReply(TypedDict):
    columns: list[str]
    ledger: list[TransferLedger]
    uncoveredShare: float
    warnings: list[str]


class TableColumn(TypedDict):
    name: str
    role: Literal["group", "measure"]
    type: Literal["number", "text", "boolean"]


class _Cells(TypedDict):
    columns: list[TableColumn]
    rows: list[list[str | None]]


class TabulateReply(_Cells, total=False):
    totalRows: list[int]
    notes: list[str]
    warnings: list[str]


class ImportReply(TypedDict):
    rows: int
    variables: int
    notes: list[str]
