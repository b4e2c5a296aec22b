"""Where `run` and `series` write, and how their files become a result."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ._call import Call
from ._errors import BlockwalkError
from ._notebook import is_in_notebook
from ._options import for_engine
from ._replies import Report, RunReply
from ._results import RunResult

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


def output_options(options: Mapping[str, object], call: Call) -> dict[str, object]:
    """The options for the engine. Without `out` the files are temporary. A notebook gets the report to show."""
    if options.get("format") not in (None, "csv", "parquet"):
        raise BlockwalkError("BAD_OPTION", 'format must be "csv" or "parquet". The command writes the other formats.')
    defaults: dict[str, object] = {"tempDir": str(call.scratch)}
    if "out" not in options:
        defaults |= {"out": str(call.scratch / "results"), "format": "parquet"}
    if is_in_notebook():
        defaults["report"] = True
    return defaults | for_engine(options)


def result_of(reply: RunReply, options: Mapping[str, object], call: Call) -> RunResult[pd.DataFrame | pl.DataFrame]:
    """`options` are those that the engine got."""
    from ._frames_out import as_kind, read_level

    report = cast(Report, call.all_shown(reply["report"]))
    call.warn(report["warnings"])
    folder = Path(str(options["out"])).absolute()
    paths = {file["name"]: folder / file["name"] for file in report["files"]}
    is_guarded, has_year = options.get("formulaGuard") is not False, options.get("layout") == "row"
    tables = {
        path.stem: as_kind(read_level(path, is_guarded=is_guarded, has_year=has_year), call.kind_wanted())
        for path in paths.values()
        if path.suffix in (".csv", ".parquet")
    }
    codebook, html = (
        paths[name].read_text(encoding="utf-8") if name in paths else None for name in ("codebook.txt", "report.html")
    )
    kept = None if folder.is_relative_to(call.scratch) else folder
    return RunResult(tables, report, call.warnings, codebook, html, kept, reply["seconds"])
