"""What the functions give. The warnings in a result have also been given as Python's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from ._errors import BlockwalkError
from ._notebook import framed_page, html_lines, html_table
from ._replies import Report, TableColumn, TransferLedger

Table_co = TypeVar("Table_co", covariant=True)


def _warned(warnings: list[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]


@dataclass(frozen=True, repr=False, eq=False)
class RunResult(Generic[Table_co]):
    """The tables of `run` or `series`."""

    tables: dict[str, Table_co]
    """By level. The column `id` is text."""
    report: Report
    """The content of report.json, with the ledger."""
    warnings: list[str]
    codebook: str | None
    """The method, the variables and the sources to cite."""
    html: str | None
    """The text of report.html, if that was made."""
    out: Path | None
    """The folder of the files, if they were kept."""
    seconds: float

    def _lines(self) -> list[str]:
        sizes = {Path(file["name"]).stem: file["rows"] for file in self.report["files"] if "rows" in file}
        return [f"tables[{level!r}]: {rows:,} {'row' if rows == 1 else 'rows'}" for level, rows in sizes.items()]

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), *_warned(self.warnings)])

    def _repr_html_(self) -> str:
        on_page = self.report["warnings"] if self.html else []
        others = _warned([warning for warning in self.warnings if warning not in on_page])
        return html_lines([*self._lines(), *others]) + (framed_page(self.html) if self.html else "")


@dataclass(frozen=True, repr=False, eq=False)
class Draft:
    """The job that `init` drafted."""

    job: dict[str, object]
    """What `run` takes. It holds the frames that `init` was given."""
    notes: list[str]
    """What was inferred, and what was left out."""
    questions: list[str]
    """What could not be told. The option `tell` answers them."""
    warnings: list[str]
    errors: list[BlockwalkError]
    """Any of these would stop a run."""
    is_complete: bool
    """Whether the job has no error, no question is open, and every crosswalk is used."""

    def __repr__(self) -> str:
        verdict = "The job runs." if self.is_complete else "The draft is not ready, or leaves a crosswalk unused."
        return "\n".join([*self.notes, *_warned(self.warnings), verdict])


@dataclass(frozen=True, repr=False, eq=False)
class TransferResult(Generic[Table_co]):
    table: Table_co
    """A row for each target. Its first column is the id, as text."""
    ledger: list[TransferLedger]
    """Where each sum went."""
    uncovered_share: float
    """The share of the source's area that no target covers."""
    warnings: list[str]

    def __repr__(self) -> str:
        return "\n".join([str(self.table), *_warned(self.warnings)])

    def _repr_html_(self) -> str:
        return html_table(self.table) + html_lines(_warned(self.warnings))


@dataclass(frozen=True, repr=False, eq=False)
class Tabulation(Generic[Table_co]):
    table: Table_co
    columns: list[TableColumn]
    """What each column of the table is."""
    total_rows: list[int]
    """The places of the rows that are totals, from 0."""
    notes: list[str]
    """Its weight, its filter and the rows that it left out."""
    warnings: list[str]

    def __repr__(self) -> str:
        return "\n".join([str(self.table), *self.notes, *_warned(self.warnings)])

    def _repr_html_(self) -> str:
        return html_table(self.table) + html_lines([*self.notes, *_warned(self.warnings)])


@dataclass(frozen=True)
class ImportResult:
    path: Path
    """The Parquet file, which `tabulate` takes."""
    rows: int
    variables: int
    notes: list[str]
    """What was assumed, and what was left out."""
