from __future__ import annotations

from typing import TYPE_CHECKING, Literal, cast, overload

from ._call import calling
from ._options import SeriesOptions, check_frames, checked
from ._output import output_options, result_of
from ._replies import SeriesReply
from ._results import RunResult

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    from typing_extensions import Unpack


@overload
def series(*, frames: Literal["pandas"] = "pandas", **options: Unpack[SeriesOptions]) -> RunResult[pd.DataFrame]: ...
@overload
def series(*, frames: Literal["polars"], **options: Unpack[SeriesOptions]) -> RunResult[pl.DataFrame]: ...
def series(*, frames: str = "pandas", **options: Unpack[SeriesOptions]) -> RunResult[pd.DataFrame | pl.DataFrame]:
    """Downloads some states and years, and puts them on one geography.

    For example: `series(state="RI", years=[2000, 2010, 2020], level="place", variables=["POP", "HISPANIC"])`.
    With `out` it keeps the files, and the job.json that repeats it.
    """
    given = checked(options, SeriesOptions)
    check_frames(frames)
    with calling({**given, "frames": frames}) as call:
        settings = output_options(given, call)
        # No maps are downloaded for a page that no one will see.
        settings.setdefault("report", "out" in given)
        if "shapes" in given:
            settings["shapes"] = call.path_of(given["shapes"], "shapes", is_layer=True)
        reply = cast(SeriesReply, call.ask("series", areShapesTemporary=bool(call.frames), options=settings))
        call.warn(reply["warnings"])
        return result_of(reply, settings, call)
