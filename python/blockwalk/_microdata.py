from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, cast, overload

from ._call import calling
from ._documents import as_path, plain
from ._errors import BlockwalkError
from ._options import ImportOptions, TabulateOptions, check_frames, checked, for_engine
from ._replies import ImportReply, TabulateReply
from ._results import ImportResult, Tabulation

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd
    import polars as pl
    from typing_extensions import Unpack

    from ._types import Data, FilePath

    Request = FilePath | Mapping[str, object]

_REQUEST_FILE = "request in a dict"


@overload
def tabulate(
    request: Request, data: Data, *, frames: Literal["pandas"], **options: Unpack[TabulateOptions]
) -> Tabulation[pd.DataFrame]: ...
@overload
def tabulate(
    request: Request, data: Data, *, frames: Literal["polars"], **options: Unpack[TabulateOptions]
) -> Tabulation[pl.DataFrame]: ...
@overload
def tabulate(
    request: Request,
    data: FilePath | pd.DataFrame | Sequence[FilePath],
    *,
    frames: None = None,
    **options: Unpack[TabulateOptions],
) -> Tabulation[pd.DataFrame]: ...
@overload
def tabulate(
    request: Request, data: Data, *, frames: None = None, **options: Unpack[TabulateOptions]
) -> Tabulation[pd.DataFrame | pl.DataFrame]: ...
def tabulate(
    request: Request, data: Data, *, frames: str | None = None, **options: Unpack[TabulateOptions]
) -> Tabulation[pd.DataFrame | pl.DataFrame]:
    """Makes a table of microdata.

    `request` is a dict, or the path of a request file. `data` is a frame, a file, a dict of frames by their datasets'
    names, or a list of those to stack. A frame has no codebook, so a code such as 9999999 counts as a number in it.
    """
    from ._frames_out import as_kind, read_cells

    given = checked(options, TabulateOptions)
    check_frames(frames)
    with calling({**given, "frames": frames}) as call:
        if isinstance(request, Mapping):
            # Only in a file do buckets with names such as "5" keep their order.
            path = str(call.scratch / _REQUEST_FILE)
            Path(path).write_text(json.dumps(plain(request, "BAD_REQUEST")), encoding="utf-8")
        else:
            path = as_path(request, "the request", "a path or a dict")
        settings = {**for_engine(given), "data": call.paths_of(data, "data"), "tempDir": str(call.scratch)}
        try:
            reply = cast(TabulateReply, call.ask("tabulate", request=path, options=settings))
        except BlockwalkError as error:
            if error.file == _REQUEST_FILE:
                raise BlockwalkError(error.code, error.reason) from None
            raise
        call.warn(reply.get("warnings", []))
        table = as_kind(read_cells(reply["columns"], reply["rows"]), call.kind_wanted())
        notes = [call.shown(note) for note in reply.get("notes", [])]
        return Tabulation(table, reply["columns"], reply.get("totalRows", []), notes, call.warnings)


def import_microdata(files: Data, out: FilePath, **options: Unpack[ImportOptions]) -> ImportResult:
    """Flattens an extract of IPUMS, or the files of the PUMS, into one Parquet file that keeps its labels and codes.

    A frame gets those from the codebook that `ddi` names.
    """
    given = checked(options, ImportOptions)
    path = as_path(out, "out")
    with calling(given) as call:
        settings = {**for_engine(given), "out": path, "tempDir": str(call.scratch)}
        if "household" in given:
            settings["household"] = call.paths_of(given["household"], "household")
        reply = cast(ImportReply, call.ask("import", files=call.paths_of(files, "files"), options=settings))
        notes = [call.shown(note) for note in reply["notes"]]
        return ImportResult(Path(path).absolute(), reply["rows"], reply["variables"], notes)
